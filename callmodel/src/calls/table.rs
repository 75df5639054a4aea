//! The calls that are still being put together.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::num::NonZeroU64;
use std::time::Duration;

use trunkscope_dissectors::{Envelope, Time};

use super::{Call, Join, Placement};
use crate::position::MessagePosition;
use crate::{footprint, limits, prefetch};

/// How long a call stays after its last part has ended. Late messages still find it, and by then the longest
/// deadline of any rule has passed.
const LINGER: Duration = Duration::from_secs(35);

/// Refers to a call for as long as it is in the table, and to nothing afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallRef(NonZeroU64);

/// A reference holds the serial above the slot.
const SLOT_BITS: u32 = 24;

impl CallRef {
    /// Serials count from 1.
    fn new(slot: usize, serial: u64) -> CallRef {
        CallRef(NonZeroU64::new(serial << SLOT_BITS | slot as u64).unwrap_or(NonZeroU64::MAX))
    }

    #[inline]
    fn slot(self) -> usize {
        self.0.get() as usize % (1 << SLOT_BITS)
    }

    #[inline]
    pub(crate) fn serial(self) -> u64 {
        self.0.get() >> SLOT_BITS
    }

    pub(crate) fn is_hidden(self) -> bool {
        self.serial() >= HIDDEN
    }
}

const NEWEST: usize = 64;
/// Further slots grow as they need, to save memory.
const ROOMY: usize = 30_000;

/// Serials from here up belong to no call.
const HIDDEN: u64 = 1 << (63 - SLOT_BITS);

/// The second test frees calls that a wild timestamp would otherwise hold for good.
fn has_lingered(leaves: Time, now: Time) -> bool {
    leaves < now || leaves > now + LINGER * 4
}

#[derive(Clone, Debug, Default)]
struct Slot {
    call: Call,
    /// When it may leave, once no part is open.
    leaves: Option<Time>,
    changed: bool,
    /// Whether messages of the call may be missing from it.
    incomplete: bool,
    /// The call that this one has turned out to belong to.
    parent: Option<CallRef>,
    children: Vec<(CallRef, Join)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Calls {
    slots: Vec<Slot>,
    /// The call in each slot. They are apart so that asking for a call that has gone is quick.
    occupants: Vec<Option<CallRef>>,
    free: Vec<usize>,
    /// Calls in the order in which they may leave. An entry is stale if the call has been active since.
    lingering: VecDeque<(Time, CallRef)>,
    /// The latest calls to begin.
    newest: VecDeque<(Time, CallRef)>,
    latest_start: Time,
    begun: u64,
    begun_hidden: u64,
    /// The serials of calls that were taken into others, in order, each with that other's.
    merged: Vec<(u64, u64)>,
    /// Whether `merged` has used up its part of the memory budget.
    pub refuses_merges: bool,
}

impl Calls {
    pub(crate) fn begin(&mut self, position: MessagePosition) -> CallRef {
        self.begun += 1;
        self.occupy(self.begun, position)
    }

    /// Gathers messages that are judged together but are no call, such as a gap control and its answer.
    pub(crate) fn begin_hidden(&mut self, position: MessagePosition) -> CallRef {
        self.begun_hidden += 1;
        self.occupy(HIDDEN + self.begun_hidden, position)
    }

    fn occupy(&mut self, serial: u64, position: MessagePosition) -> CallRef {
        let slot = self.free.pop().unwrap_or_else(|| {
            let call = if self.slots.len() < ROOMY { Call::roomy() } else { Call::default() };
            self.slots.push(Slot { call, ..Slot::default() });
            self.occupants.push(None);
            self.slots.len() - 1
        });
        let call = CallRef::new(slot, serial);
        self.occupants[slot] = Some(call);
        let outline = &mut self.slots[slot].call.outline;
        (outline.first_frame, outline.start, outline.latest) = (position.frame, position.time, position.time);
        self.latest_start = self.latest_start.max(position.time);
        if self.newest.len() >= NEWEST {
            self.newest.pop_front();
        }
        self.newest.push_back((position.time, call));
        call
    }

    pub(crate) fn count(&self) -> u64 {
        self.begun - self.merged.len() as u64
    }

    /// The number that users know a call by. It is final once no earlier call can still be merged.
    pub(crate) fn number(&self, mut serial: u64) -> u64 {
        loop {
            match self.merged.binary_search_by_key(&serial, |merged| merged.0) {
                Ok(index) => serial = self.merged[index].1,
                Err(earlier) => return serial - earlier as u64,
            }
        }
    }

    /// Makes `child` part of `parent`, an older call. Each keeps its slot, so that references to its parts hold.
    pub(crate) fn merge(&mut self, child: CallRef, parent: CallRef, join: Join) {
        if self.refuses_merges {
            return [child, parent].into_iter().for_each(|call| self.set_incomplete(call));
        }
        let in_order =
            self.merged.last().is_none_or(|last| last.0 < child.serial()) && parent.serial() < child.serial();
        if in_order
            && self.get(child).is_some()
            && self.depth(parent) < 4
            && let Some(slot) = self.slot_mut(parent)
        {
            slot.children.push((child, join));
            slot.changed = true;
            self.slots[child.slot()].parent = Some(parent);
            self.merged.push((child.serial(), parent.serial()));
        }
    }

    fn ancestors(&self, call: CallRef) -> impl Iterator<Item = CallRef> + '_ {
        std::iter::successors(Some(call), |call| self.slots[call.slot()].parent)
    }

    /// The call itself, or the one that it has been merged into.
    pub(crate) fn root(&self, call: CallRef) -> Option<CallRef> {
        self.get(call).and_then(|_| self.ancestors(call).last())
    }

    fn depth(&self, call: CallRef) -> usize {
        self.ancestors(call).count()
    }

    /// Whether the call and those merged into it are over and have lingered.
    fn is_over(&self, call: CallRef, now: Time) -> bool {
        let slot = &self.slots[call.slot()];
        slot.leaves.is_some_and(|leaves| has_lingered(leaves, now))
            && !slot.call.outline.is_open()
            && slot.children.iter().all(|&(child, _)| self.is_over(child, now))
    }

    /// The call with all that was merged into it.
    pub(crate) fn whole(&self, call: CallRef) -> Option<Cow<'_, Call>> {
        let mut whole = Cow::Borrowed(self.get(call)?);
        for &(child, join) in &self.slots[call.slot()].children {
            whole.to_mut().absorb(&*self.whole(child)?, join);
        }
        Some(whole)
    }

    /// Moves the whole call into `spent`, whose buffers its slot gets in return. Only `remove` may follow.
    pub(crate) fn trade(&mut self, call: CallRef, spent: &mut Call) {
        match self.whole(call) {
            Some(Cow::Owned(whole)) => *spent = whole,
            Some(Cow::Borrowed(_)) => self.slots[call.slot()].call.trade(spent),
            None => spent.clear(),
        }
    }

    /// A copy of the whole call for others to keep, under its number.
    pub(crate) fn export(&self, call: CallRef) -> Option<Call> {
        let mut whole = self.whole(call).filter(|_| !call.is_hidden())?.into_owned();
        whole.outline.number = self.number(call.serial());
        Some(whole)
    }

    #[inline]
    pub(crate) fn has(&self, call: CallRef) -> bool {
        self.occupants.get(call.slot()) == Some(&Some(call))
    }

    #[inline]
    fn slot_mut(&mut self, call: CallRef) -> Option<&mut Slot> {
        self.has(call).then(|| &mut self.slots[call.slot()])
    }

    #[inline]
    pub(crate) fn get(&self, call: CallRef) -> Option<&Call> {
        self.has(call).then(|| &self.slots[call.slot()].call)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, call: CallRef) -> Option<&mut Call> {
        let slot = self.slot_mut(call)?;
        slot.changed = true;
        Some(&mut slot.call)
    }

    #[inline]
    pub(crate) fn add_message(
        &mut self,
        call: CallRef,
        index: u64,
        envelope: &Envelope,
        payload: &[u8],
        placement: Placement,
    ) {
        if envelope.time < self.latest_start {
            self.note_late_message(call, envelope.time);
        }
        let Some(slot) = self.slot_mut(call) else { return };
        slot.changed = true;
        let is_full = slot.call.is_full();
        slot.incomplete |= is_full;
        if !is_full {
            slot.call.outline.latest = slot.call.outline.latest.max(envelope.time);
            slot.call.push(index, envelope, payload, placement);
        }
    }

    /// What was captured too early may have begun a call of its own for want of this message.
    #[cold]
    fn note_late_message(&mut self, call: CallRef, time: Time) {
        for place in (0..self.newest.len()).rev() {
            match self.newest[place] {
                (begun, other) if begun > time => [call, other].into_iter().for_each(|call| self.set_incomplete(call)),
                (_, other) if other == call => {}
                _ => break,
            }
        }
    }

    #[inline]
    pub(crate) fn warm_slot(&self, call: CallRef) {
        self.occupants.get(call.slot()).into_iter().for_each(prefetch::prefetch_read);
        self.slots.get(call.slot()).into_iter().for_each(prefetch::prefetch_read);
    }

    /// Best some time after `warm_slot`.
    #[inline]
    pub(crate) fn warm_parts(&self, call: CallRef, may_end: bool) {
        if let Some(Slot { call, .. }) = self.slots.get(call.slot()) {
            prefetch::prefetch_read(&call.outline.legs[..]);
            if may_end {
                prefetch::prefetch_read(&call.outline.transactions[..]);
            }
            prefetch::prefetch_write_end(&call.events, 2);
            prefetch::prefetch_write_end(&call.bytes, 32);
        }
    }

    /// To be called when a part of the call has closed.
    pub(crate) fn part_closed(&mut self, call: CallRef, now: Time) {
        if let Some(slot) = self.slot_mut(call).filter(|slot| !slot.call.outline.is_open()) {
            let is_queued = slot.leaves.replace(now + LINGER) == Some(now + LINGER);
            self.lingering.extend((!is_queued).then_some((now + LINGER, call)));
        }
        // While the clock all but stands still, stale entries never reach the front.
        if self.lingering.len() > 16 * self.slots.len() + 1_024 {
            self.drop_stale_lingering();
        }
    }

    #[cold]
    fn drop_stale_lingering(&mut self) {
        let Calls { lingering, slots, occupants, .. } = self;
        lingering.retain(|&(leaves, it)| occupants[it.slot()] == Some(it) && slots[it.slot()].leaves == Some(leaves));
    }

    /// The next call that is over and has lingered. Pass it to `remove` once it has been dealt with.
    #[inline]
    pub(crate) fn next_over(&mut self, now: Time) -> Option<CallRef> {
        while let Some((_, call)) = self.lingering.pop_front_if(|(leaves, _)| has_lingered(*leaves, now)) {
            self.lingering.get(2).into_iter().for_each(|next| self.warm_slot(next.1));
            self.lingering
                .front()
                .and_then(|next| self.get(next.1))
                .into_iter()
                .for_each(|next| next.outline.prefetch_read());
            if let Some(root) = self.root(call).filter(|&root| self.is_over(root, now)) {
                return Some(root);
            }
        }
        None
    }

    /// Whether the call is still there, and can take another part.
    pub(crate) fn has_room(&self, call: CallRef) -> bool {
        self.get(call).is_some_and(|call| call.outline.part_count() < limits::PARTS_PER_CALL)
    }

    pub(crate) fn open(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.open() >= limits::OPEN_CALLS
    }

    pub(crate) fn set_incomplete(&mut self, call: CallRef) {
        self.slot_mut(call).into_iter().for_each(|slot| slot.incomplete = true);
    }

    /// Whether some of the call's messages may be missing from it.
    pub(crate) fn overflowed(&self, call: CallRef) -> bool {
        self.slots
            .get(call.slot())
            .is_some_and(|slot| slot.incomplete || slot.children.iter().any(|child| self.overflowed(child.0)))
    }

    /// Every call in the table, oldest first.
    pub(crate) fn all(&self) -> Vec<CallRef> {
        let is_root = |call: &CallRef| self.slots[call.slot()].parent.is_none();
        let mut calls: Vec<CallRef> = self.occupants.iter().flatten().copied().filter(is_root).collect();
        calls.sort_unstable_by_key(|call| call.serial());
        calls
    }

    /// Whether the call has changed since this was last asked.
    pub(crate) fn take_changed(&mut self, call: CallRef) -> bool {
        self.slot_mut(call).is_some_and(|slot| std::mem::take(&mut slot.changed) || !slot.children.is_empty())
    }

    pub(crate) fn footprint(&self) -> usize {
        let own = |slot: &Slot| slot.call.footprint() + footprint::list(&slot.children);
        // A slot has an occupant, and may have a place among the free.
        footprint::table::<(Slot, CallRef, usize)>(self.open(), self.slots.capacity())
            + self.slots.iter().map(own).sum::<usize>()
            + footprint::queue(&self.lingering)
    }

    pub(crate) fn footprint_of_merges(&self) -> usize {
        footprint::vec(&self.merged)
    }

    /// Gives back the room of calls that have gone.
    pub(crate) fn shrink(&mut self) {
        self.drop_stale_lingering();
        self.lingering.shrink_to_fit();
        let len = self.occupants.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        self.slots.truncate(len);
        self.slots.shrink_to(len + len / 2);
        self.occupants.truncate(len);
        self.occupants.shrink_to(len + len / 2);
        // The first slots are filled first, so that the last can go next time.
        self.free = (0..len).rev().filter(|&slot| self.occupants[slot].is_none()).collect();
        self.free.iter().for_each(|&slot| self.slots[slot] = Slot::default());
    }

    /// Frees the slot, keeping its buffers for the next call.
    pub(crate) fn remove(&mut self, call: CallRef) {
        let Some(slot) = self.slot_mut(call) else { return };
        slot.call.clear();
        (slot.leaves, slot.changed, slot.incomplete, slot.parent) = (None, false, false, None);
        let children = std::mem::take(&mut slot.children);
        self.occupants[call.slot()] = None;
        self.free.push(call.slot());
        children.into_iter().for_each(|(child, _)| self.remove(child));
    }
}
