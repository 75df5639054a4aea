//! Finds the calls at a switch that share the end of a number, without a scan.

use std::collections::VecDeque;

use foldhash::HashMap;
use smallvec::SmallVec;
use trunkscope_dissectors::{Digits, PointCode, Time};

use super::numbers::SIGNIFICANT;
use crate::call::CallRef;
use crate::limits;

pub(super) type Candidates = SmallVec<[CallRef; 4]>;

type Key = (PointCode, Digits);

#[derive(Clone, Debug, Default)]
struct Bucket {
    entries: SmallVec<[(CallRef, Time); 1]>,
    /// Until then it has had to forget a call that may still count, so nothing in it is the only candidate.
    crowded_until: Option<Time>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    buckets: HashMap<Key, Bucket>,
    lapses: VecDeque<(Time, Key)>,
}

impl Index {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.buckets.is_empty()
    }

    /// The call can be found under each of `numbers` until the time given, and afterwards for as long as it `stays`.
    pub(super) fn add(&mut self, switch: PointCode, numbers: &[Digits], call: CallRef, until: Time) {
        for (position, number) in numbers.iter().enumerate().filter(|(_, number)| !number.is_empty()) {
            if numbers[..position].contains(number) {
                continue;
            }
            let key = (switch, number.last(SIGNIFICANT));
            let bucket = self.buckets.entry(key).or_insert_with(|| {
                self.lapses.push_back((until, key));
                Bucket::default()
            });
            match bucket.entries.iter_mut().find(|entry| entry.0 == call) {
                Some(entry) => entry.1 = until,
                None => bucket.entries.push((call, until)),
            }
            if bucket.entries.len() > limits::JOIN_CANDIDATES {
                bucket.entries.remove(0);
                bucket.crowded_until = Some(until);
            }
        }
    }

    /// Forgets what has lapsed. A bucket with anything left is looked at again at `again`.
    #[inline]
    pub(super) fn expire(&mut self, now: Time, again: Time, stays: impl Fn(CallRef) -> bool) {
        while let Some((_, key)) = self.lapses.pop_front_if(|(until, _)| *until < now && again > now) {
            let Some(bucket) = self.buckets.get_mut(&key) else { continue };
            bucket.entries.retain(|&mut (call, until)| until >= now || stays(call));
            if bucket.entries.is_empty() {
                self.buckets.remove(&key);
            } else {
                self.lapses.push_back((again, key));
            }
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
        let mut sure = true;
        for number in numbers.iter().filter(|number| !number.is_empty()) {
            if let Some(bucket) = self.buckets.get_mut(&(switch, number.last(SIGNIFICANT))) {
                // A crowd under one number does no harm if the other number picks out a few.
                if bucket.crowded_until.is_some_and(|until| until >= now) {
                    sure = false;
                    continue;
                }
                bucket.entries.retain(|entry| matters(entry.0));
                for &(call, _) in &bucket.entries {
                    if !found.contains(&call) {
                        found.push(call);
                    }
                }
            }
        }
        sure
    }
}
