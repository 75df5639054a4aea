//! When each circuit next needs its timers looked at.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::time::Duration;

use trunkscope_dissectors::Time;

/// Most timers are stopped within this time, and so never need a place in the heap.
const PROBATION: Duration = Duration::from_secs(1);

/// An entry of either queue counts only while it agrees with `deadlines`.
#[derive(Clone, Debug, Default)]
pub(super) struct Alarms {
    deadlines: Vec<Time>,
    /// When each was set, its deadline and its circuit.
    new: VecDeque<(Time, Time, u32)>,
    lasting: BinaryHeap<Reverse<(Time, u32)>>,
}

impl Alarms {
    #[inline]
    pub(super) fn prefetch_read(&self, circuit: u32) {
        self.deadlines.get(circuit as usize).into_iter().for_each(crate::prefetch::prefetch_read);
    }

    /// `Time::MAX` clears it.
    #[inline]
    pub(super) fn set(&mut self, circuit: u32, deadline: Time, now: Time) {
        if self.deadlines.len() <= circuit as usize {
            self.deadlines.resize(circuit as usize + 1, Time::MAX);
        }
        if std::mem::replace(&mut self.deadlines[circuit as usize], deadline) == deadline || deadline == Time::MAX {
            return;
        }
        if deadline <= now + PROBATION {
            self.lasting.push(Reverse((deadline, circuit)));
        } else {
            self.new.push_back((now, deadline, circuit));
        }
        // While the clock stands still, nothing else clears stale entries out.
        if self.new.len() + self.lasting.len() > 4 * self.deadlines.len() + 1_024 {
            self.new.clear();
            self.lasting = self
                .deadlines
                .iter()
                .zip(0..)
                .filter(|entry| *entry.0 != Time::MAX)
                .map(|(&at, circuit)| Reverse((at, circuit)))
                .collect();
        }
    }

    /// A circuit whose alarm has gone off, and is now cleared.
    #[inline]
    pub(super) fn next_due(&mut self, now: Time) -> Option<u32> {
        while let Some((_, deadline, circuit)) =
            self.new.pop_front_if(|entry| entry.0 + PROBATION < now || entry.0 > now)
        {
            self.new.get(4).into_iter().for_each(|later| self.prefetch_read(later.2));
            if self.deadlines[circuit as usize] == deadline {
                self.lasting.push(Reverse((deadline, circuit)));
            }
        }
        while let Some(&Reverse((deadline, circuit))) = self.lasting.peek().filter(|alarm| alarm.0.0 < now) {
            self.lasting.pop();
            if self.deadlines[circuit as usize] == deadline {
                self.deadlines[circuit as usize] = Time::MAX;
                return Some(circuit);
            }
        }
        None
    }
}
