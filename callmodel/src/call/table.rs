//! The calls that are still being put together.

use std::collections::VecDeque;
use std::time::Duration;

use trunkscope_dissectors::{Message, Time};

use super::{Call, Placement};
use crate::audit::Mark;
use crate::limits;

/// How long a call stays after its last part has ended. Late messages still find it, and by then the longest
/// deadline of any rule has passed.
const LINGER: Duration = Duration::from_secs(35);

/// Refers to a call for as long as it is in the table, and to nothing afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallRef {
    slot: u32,
    pub serial: u64,
}

#[derive(Debug, Default)]
struct Slot {
    /// 0 for a free slot.
    serial: u64,
    call: Call,
    /// When it may leave, once no part is open.
    leaves: Option<Time>,
    changed: bool,
    overflowed: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Calls {
    slots: Vec<Slot>,
    free: Vec<u32>,
    /// Calls in the order in which they may leave. An entry is stale if the call has been active since.
    lingering: VecDeque<(Time, CallRef)>,
    begun: u64,
}

impl Calls {
    pub(crate) fn begin(&mut self, mark: Mark) -> CallRef {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() as u32 - 1
        });
        self.begun += 1;
        let entry = &mut self.slots[slot as usize];
        entry.serial = self.begun;
        let outline = &mut entry.call.outline;
        (outline.number, outline.first_frame, outline.start, outline.latest) =
            (self.begun, mark.frame, mark.time, mark.time);
        CallRef { slot, serial: self.begun }
    }

    pub(crate) fn count(&self) -> u64 {
        self.begun
    }

    #[inline]
    fn slot_mut(&mut self, call: CallRef) -> Option<&mut Slot> {
        self.slots.get_mut(call.slot as usize).filter(|slot| slot.serial == call.serial)
    }

    #[inline]
    pub(crate) fn get(&self, call: CallRef) -> Option<&Call> {
        self.slots.get(call.slot as usize).filter(|slot| slot.serial == call.serial).map(|slot| &slot.call)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, call: CallRef) -> Option<&mut Call> {
        let slot = self.slot_mut(call)?;
        slot.changed = true;
        Some(&mut slot.call)
    }

    #[inline]
    pub(crate) fn add_message(&mut self, call: CallRef, index: u64, message: &Message<'_>, placement: Placement) {
        let Some(slot) = self.slot_mut(call) else { return };
        slot.changed = true;
        slot.overflowed |= slot.call.events.len() >= limits::MESSAGES_PER_CALL;
        if !slot.overflowed {
            slot.call.outline.latest = slot.call.outline.latest.max(message.envelope.time);
            slot.call.push(index, &message.envelope, message.payload, placement);
        }
    }

    /// To be called when a part of the call has closed.
    pub(crate) fn part_closed(&mut self, call: CallRef, now: Time) {
        if let Some(slot) = self.slot_mut(call).filter(|slot| !slot.call.outline.is_open()) {
            slot.leaves = Some(now + LINGER);
            self.lingering.push_back((now + LINGER, call));
        }
    }

    /// The next call that is over and has lingered. Pass it to `remove` once it has been dealt with.
    #[inline]
    pub(crate) fn next_over(&mut self, now: Time) -> Option<CallRef> {
        // The second test frees calls that a wild timestamp would otherwise hold for good.
        while let Some((leaves, call)) = self.lingering.pop_front_if(|(at, _)| *at < now || *at > now + LINGER * 4) {
            if self.slot_mut(call).is_some_and(|slot| slot.leaves == Some(leaves) && !slot.call.outline.is_open()) {
                return Some(call);
            }
        }
        None
    }

    pub(crate) fn is_full(&self) -> bool {
        self.slots.len() - self.free.len() >= limits::OPEN_CALLS
    }

    /// Whether the call had more messages than are kept.
    pub(crate) fn overflowed(&self, call: CallRef) -> bool {
        self.slots.get(call.slot as usize).is_some_and(|slot| slot.overflowed)
    }

    /// Every call in the table, oldest first.
    pub(crate) fn all(&self) -> Vec<CallRef> {
        let used = self.slots.iter().zip(0..).filter(|(entry, _)| entry.serial != 0);
        let mut calls: Vec<CallRef> = used.map(|(entry, slot)| CallRef { slot, serial: entry.serial }).collect();
        calls.sort_unstable_by_key(|call| call.serial);
        calls
    }

    /// Whether the call has changed since this was last asked.
    pub(crate) fn take_changed(&mut self, call: CallRef) -> bool {
        self.slot_mut(call).is_some_and(|slot| std::mem::take(&mut slot.changed))
    }

    /// Frees the slot, keeping its buffers for the next call.
    pub(crate) fn remove(&mut self, call: CallRef) {
        let Some(slot) = self.slot_mut(call) else { return };
        let mut spent = std::mem::take(slot).call;
        if spent.bytes.capacity() <= 4_096 {
            spent.events.clear();
            spent.bytes.clear();
            spent.outline.legs.clear();
            slot.call = spent;
        }
        self.free.push(call.slot);
    }
}
