//! Finds the calls at a switch that share the end of a number, without a scan.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use trunkscope_dissectors::{Digits, PointCode, Time};

use super::numbers::SIGNIFICANT;
use crate::call::CallRef;
use crate::limits;

pub(super) type Candidates = SmallVec<[CallRef; 4]>;

/// The last eight digits of a number, which rule most strangers out before their calls are looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Ending {
    digits: u32,
    len: u8,
}

impl Ending {
    fn of(number: Digits) -> Ending {
        Ending { digits: number.ending(), len: number.len().min(8) as u8 }
    }

    /// The switch, and the digits that two matching numbers always share.
    fn key(self, switch: PointCode) -> u64 {
        let digits = u64::from(self.digits >> (32 - 4 * SIGNIFICANT)) << 8 | u64::from(self.len.min(SIGNIFICANT as u8));
        u64::from(switch.value) << 32 | (switch.variant as u64) << 28 | digits
    }

    fn may_match(self, other: Ending) -> bool {
        (self.digits ^ other.digits).leading_zeros() >= 4 * u32::from(self.len.min(other.len))
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    call: CallRef,
    until: Time,
    ending: Ending,
}

#[derive(Clone, Debug)]
struct Bucket {
    entries: SmallVec<[Entry; 1]>,
    /// Until then it has had to forget a call that may still count, so nothing in it is the only candidate.
    crowded_until: Time,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    buckets: HashMap<u64, Bucket>,
    /// Many switches are only ever seen to receive calls. Their entries wait, with their keys, until one is searched.
    searched: HashSet<PointCode>,
    waiting: Vec<(u64, Entry)>,
    /// When it is next cleared out, and how many entries it has been given since the last time.
    sweep_at: Time,
    added: usize,
    /// Whether no call stays beyond its time.
    is_brief: bool,
}

/// Each number once.
fn endings(numbers: &[Digits]) -> impl Iterator<Item = Ending> {
    let is_new = |&(position, number): &(usize, &Digits)| !number.is_empty() && !numbers[..position].contains(number);
    numbers.iter().enumerate().filter(is_new).map(|(_, &number)| Ending::of(number))
}

impl Index {
    pub(super) fn brief() -> Index {
        Index { is_brief: true, ..Index::default() }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.buckets.is_empty() && self.waiting.is_empty()
    }

    /// The call can be found under each of `numbers` at least until the time given, and for as long as it `stays`.
    pub(super) fn add(&mut self, switch: PointCode, numbers: &[Digits], call: CallRef, until: Time) {
        let can_wait = !self.searched.contains(&switch) && self.searched.len() < limits::PATHS;
        for ending in endings(numbers) {
            self.added += 1;
            let (key, entry) = (ending.key(switch), Entry { call, until, ending });
            if can_wait && self.waiting.len() < limits::OPEN_CALLS {
                self.waiting.push((key, entry));
            } else {
                self.insert(key, entry);
            }
        }
    }

    #[inline]
    fn insert(&mut self, key: u64, entry: Entry) {
        let bucket =
            self.buckets.entry(key).or_insert_with(|| Bucket { entries: SmallVec::new(), crowded_until: Time::MIN });
        match bucket.entries.iter_mut().rfind(|other| (other.call, other.ending) == (entry.call, entry.ending)) {
            Some(known) => known.until = entry.until,
            None => bucket.entries.push(entry),
        }
        if bucket.entries.len() > limits::JOIN_CANDIDATES {
            // A crowded bucket is not searched, so half can go at once.
            bucket.entries.drain(..limits::JOIN_CANDIDATES / 2);
            bucket.crowded_until = entry.until;
        }
    }

    /// Forgets what has lapsed, but not before `again` if it has just done so.
    #[inline]
    pub(super) fn expire(&mut self, now: Time, again: Time, stays: impl Fn(CallRef) -> bool) {
        if self.sweep_at < now || self.sweep_at > again {
            self.sweep(now, again, stays);
        }
    }

    #[inline(never)]
    fn sweep(&mut self, now: Time, again: Time, stays: impl Fn(CallRef) -> bool) {
        // A large index waits for entries in proportion, so that a clock that leaps cannot make this quadratic.
        if self.buckets.capacity() + self.waiting.len() <= 64 * self.added + 1_024 {
            (self.sweep_at, self.added) = (again, 0);
            self.buckets.retain(|_, bucket| {
                bucket.entries.retain(|entry| entry.until >= now || stays(entry.call));
                !bucket.entries.is_empty()
            });
            self.waiting.retain(|(_, entry)| entry.until >= now || stays(entry.call));
            self.buckets.shrink_to(4 * self.buckets.len() + 256);
        }
    }

    /// Adds the calls under any of `numbers` to `found`, and drops those that no longer `matter`. False if too many.
    pub(super) fn find(
        &mut self,
        switch: PointCode,
        numbers: &[Digits],
        now: Time,
        found: &mut Candidates,
        matters: impl Fn(CallRef) -> bool,
    ) -> bool {
        if self.searched.len() < limits::PATHS && self.searched.insert(switch) {
            std::mem::take(&mut self.waiting).into_iter().for_each(|(key, entry)| self.insert(key, entry));
        }
        let mut sure = true;
        for ending in endings(numbers) {
            let Some(bucket) = self.buckets.get_mut(&ending.key(switch)) else { continue };
            // A crowd under one number does no harm if the other number picks out a few.
            if bucket.crowded_until >= now {
                sure = false;
                continue;
            }
            let is_crowding = bucket.entries.len() > limits::JOIN_CANDIDATES / 2;
            bucket.entries.retain(|entry| {
                if self.is_brief && entry.until < now {
                    return false;
                }
                let may_match = entry.ending.may_match(ending);
                let stays = !(may_match || is_crowding) || matters(entry.call);
                if stays && may_match && !found.contains(&entry.call) {
                    found.push(entry.call);
                }
                stays
            });
        }
        sure
    }
}
