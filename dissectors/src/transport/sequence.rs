//! The sequence numbers of one direction of SCTP, M2PA or MTP2: what is new, what is sent again and what is missing.

use std::hash::BuildHasher;
use std::time::Duration;

use foldhash::fast::FixedState;

use crate::{Time, limits};

#[inline]
pub(super) fn hash(bytes: &[u8]) -> u64 {
    FixedState::default().hash_one(bytes)
}

/// A short hash of a payload, and never 0.
#[inline]
pub(super) fn digest(payload: &[u8]) -> u32 {
    hash(payload) as u32 | 1
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrival {
    InOrder,
    Retransmission {
        first: Time,
    },
    /// Messages were missed since `since`; `count` is 0 if the numbering jumped too far to tell.
    AfterGap {
        count: u32,
        since: Time,
    },
    /// It fills a gap that began then, or is from before the first number seen.
    Late {
        gap: Option<Time>,
    },
}

/// What is remembered of one number.
#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    number: u32,
    /// `UNUSED`, `SKIPPED` or the payload's digest.
    digest: u32,
    /// When it was first seen, in `ticks`.
    ticks: u32,
}

const UNUSED: u32 = 0;
const SKIPPED: u32 = 2;
/// A tick is about a millisecond.
const TICK_BITS: u32 = 20;

#[inline]
fn ticks(time: Time) -> u32 {
    (time.unix_nanos() >> TICK_BITS) as u32
}

impl Slot {
    fn time(self, now: Time) -> Time {
        let age = ticks(now).wrapping_sub(self.ticks).cast_signed().max(0).unsigned_abs();
        now - Duration::from_nanos(u64::from(age) << TICK_BITS)
    }
}

#[derive(Debug)]
pub(super) struct Sequence {
    /// The largest number; the next is 0.
    mask: u32,
    pub last: Option<u32>,
    /// When `last` was last known to be the newest.
    pub latest: Time,
    /// At the number modulo the length.
    seen: Vec<Slot>,
    count: usize,
    /// The probe does not record true numbers.
    pub constant: bool,
}

/// A jump beyond this is a new numbering, not a loss that can be counted.
const LONGEST_GAP: u32 = 1 << 20;
/// Level 2 fails a link sooner than it would send a message again this late (ITU-T Q.703, timers T6 and T7).
const LONGEST_RETRANSMISSION: Duration = Duration::from_secs(10);

impl Sequence {
    pub(super) fn new(bits: u32) -> Sequence {
        let seen = vec![Slot::default(); if bits < 24 { 128 } else { 32 }];
        Sequence { mask: u32::MAX >> (32 - bits), last: None, latest: Time::MIN, seen, count: 0, constant: false }
    }

    /// Numbering begins anew, so no earlier payload can be sent again.
    pub(super) fn restart(&mut self) {
        if self.last.take().is_some() {
            self.seen = vec![Slot::default(); self.seen.len().min(128)];
        }
        (self.count, self.constant) = (0, false);
    }

    /// The number that stands before the first message of a link that has just aligned.
    pub(super) fn initial(&self) -> u32 {
        self.mask
    }

    /// How far numbers may lie apart and still be compared.
    pub(super) fn reach(&self) -> u32 {
        1_024.min(self.mask / 2)
    }

    pub(super) fn distance(&self, from: u32, to: u32) -> u32 {
        to.wrapping_sub(from) & self.mask
    }

    /// How far `number` is ahead of the last one, modulo the range.
    #[inline]
    pub(super) fn ahead(&self, number: u32) -> Option<u32> {
        self.last.map(|last| self.distance(last, number))
    }

    pub(super) fn behind(&self, number: u32) -> Option<u32> {
        self.last.map(|last| self.distance(number, last))
    }

    pub(super) fn is_near(&self, number: u32) -> bool {
        self.ahead(number).is_some_and(|ahead| ahead.min(self.mask - ahead) < 4_096)
    }

    #[inline]
    fn place(&self, number: u32) -> usize {
        number as usize & (self.seen.len() - 1)
    }

    /// The slot of a number, unless it is unknown or too old to be sent again.
    fn recent(&self, number: u32, now: Time) -> Option<Slot> {
        let longest = match self.mask {
            _ if self.constant => Duration::from_secs(1),
            u32::MAX => Duration::MAX,
            _ => LONGEST_RETRANSMISSION,
        };
        // A skipped number bears the time of the message before the gap, which may be much earlier.
        let age = |slot: &Slot| now.since(if slot.digest == SKIPPED { self.latest } else { slot.time(now) });
        Some(self.seen[self.place(number)])
            .filter(|slot| slot.number == number && slot.digest != UNUSED && age(slot) <= longest)
    }

    /// Whether this very message has been seen, and may now be sent again.
    pub(super) fn holds(&self, number: u32, digest: u32, now: Time) -> bool {
        self.recent(number, now).is_some_and(|slot| slot.digest == digest)
    }

    #[inline(always)]
    pub(super) fn arrive(&mut self, number: u32, digest: u32, time: Time, memory: &mut usize) -> Arrival {
        let arrival = match self.ahead(number) {
            None | Some(1) => {
                self.constant = false;
                Arrival::InOrder
            }
            Some(ahead) => self.out_of_turn(number, ahead, digest, time),
        };
        if matches!(arrival, Arrival::Retransmission { .. }) {
            return arrival;
        }
        let place = self.place(number);
        self.seen[place] = Slot { number, digest, ticks: ticks(time) };
        if !matches!(arrival, Arrival::Late { .. }) {
            (self.last, self.latest) = (Some(number), time);
            self.count += 1;
            if self.count == self.seen.len() {
                self.grow(memory);
            }
        }
        arrival
    }

    #[cold]
    fn grow(&mut self, memory: &mut usize) {
        if self.count < limits::REMEMBERED_ON_LINK.min(self.mask as usize) && self.count <= *memory {
            *memory -= self.count;
            self.seen.extend_from_within(..);
        }
    }

    #[cold]
    fn out_of_turn(&mut self, number: u32, ahead: u32, digest: u32, time: Time) -> Arrival {
        let behind = self.mask - ahead.saturating_sub(1);
        let is_behind = ahead == 0 || behind < ahead.min(LONGEST_GAP);
        // Only SCTP sends again what is older than all that is remembered of it.
        let may_be_unseen = self.mask == u32::MAX && behind as usize <= limits::REMEMBERED_ON_LINK
            || self.seen[self.place(number)].digest == UNUSED
                && behind < self.reach() / 4
                && time <= self.latest + LONGEST_RETRANSMISSION;
        match self.recent(number, time) {
            Some(slot) if slot.digest == digest => Arrival::Retransmission { first: slot.time(time) },
            Some(slot) if slot.digest == SKIPPED && is_behind => Arrival::Late { gap: Some(slot.time(time)) },
            _ if self.constant || ahead == 0 && self.count > 0 => {
                self.constant = true;
                Arrival::InOrder
            }
            None if is_behind && (may_be_unseen || ahead == 0) => Arrival::Late { gap: None },
            _ => {
                let count = if ahead < LONGEST_GAP { ahead - 1 } else { 0 };
                self.skip(count);
                Arrival::AfterGap { count, since: self.latest }
            }
        }
    }

    /// Marks the numbers after the last as missed. After a long gap they go unmarked, to bound the work.
    fn skip(&mut self, count: u32) {
        for offset in 1..=count.min(128) {
            let number = self.last.unwrap_or(0).wrapping_add(offset) & self.mask;
            let place = self.place(number);
            self.seen[place] = Slot { number, digest: SKIPPED, ticks: ticks(self.latest) };
        }
    }

    /// The peer acknowledges `number`, or the sender says that it was the last sent. Returns how many were missed.
    pub(super) fn reach_to(&mut self, number: u32) -> Option<u32> {
        let count = self.ahead(number).filter(|&ahead| !self.constant && ahead > 0 && ahead < self.reach())?;
        self.skip(count);
        self.last = Some(number);
        Some(count)
    }

    /// The number, digest and time of each remembered message after `number`, oldest first.
    pub(super) fn after(&self, number: u32, now: Time) -> impl Iterator<Item = (u32, u32, Time)> + '_ {
        let count = self.behind(number).unwrap_or(0).min(self.seen.len().min(1_024) as u32 - 1);
        (0..count).rev().filter_map(move |back| {
            let number = self.last?.wrapping_sub(back) & self.mask;
            let slot = self.seen[self.place(number)];
            (slot.number == number && slot.digest & 1 == 1).then(|| (number, slot.digest, slot.time(now)))
        })
    }
}
