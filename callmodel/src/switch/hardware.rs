//! Pools of switch hardware, and how full they are over time. No link shows hardware, so occupancy is an estimate, and
//! no finding rests on it.

use std::collections::BTreeMap;

use trunkscope_dissectors::{Node, Time};

use crate::{Profile, limits};

/// A pool's history is kept to about this many points.
const POINTS: usize = 2_048;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Resource {
    DigitReceiver,
    ToneReceiver,
    Announcement,
    ThreePortCircuit,
    SixPortCircuit,
}

impl Resource {
    pub const fn name(self) -> &'static str {
        match self {
            Resource::DigitReceiver => "digit receiver",
            Resource::ToneReceiver => "tone receiver",
            Resource::Announcement => "announcement channel",
            Resource::ThreePortCircuit => "three-port conference circuit",
            Resource::SixPortCircuit => "six-port conference circuit",
        }
    }
}

/// One piece of hardware that a call held, or asked for in vain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hold {
    pub resource: Resource,
    pub from: Time,
    /// `None` if the capture does not show it freed.
    pub until: Option<Time>,
    /// The switch reported that it had none.
    pub refused: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pool {
    pub switch: Node,
    pub resource: Resource,
    /// From the profile.
    pub size: Option<u32>,
    pub seizures: u64,
    pub peak: u32,
    /// When the switch reported a shortage, and how many the model had in use then.
    pub shortages: Vec<(Time, u32)>,
    /// The most in use from each time until the next.
    pub occupancy: Vec<(Time, u32)>,
}

/// A change in occupancy. 0 marks a reported shortage.
type Change = (Time, i8);

#[derive(Clone, Debug, Default)]
struct Usage {
    /// Calls are judged out of order, so changes wait here until they are sorted and summed.
    changes: Vec<Change>,
    level: i64,
    seizures: u64,
    shortages: Vec<(Time, u32)>,
    occupancy: Vec<(Time, u32)>,
}

impl Usage {
    fn sum_up(&mut self, count: usize) {
        self.changes.sort_unstable_by_key(|&(time, change)| (time, change != 0, change));
        for (time, change) in self.changes.drain(..count) {
            self.level += i64::from(change);
            let (time, level) = (self.occupancy.last().map_or(time, |last| last.0.max(time)), self.level.max(0) as u32);
            if change != 0 {
                self.occupancy.push((time, level));
            } else if self.shortages.len() < POINTS {
                self.shortages.push((time, level));
            }
        }
        if let (Some(first), Some(last)) = (self.occupancy.first(), self.occupancy.last().copied())
            && self.occupancy.len() > POINTS
        {
            let (start, step) = (first.0, last.0.since(first.0).as_nanos() / POINTS as u128 + 1);
            let slot = |point: &(Time, u32)| point.0.since(start).as_nanos() / step;
            let merged = self
                .occupancy
                .chunk_by(|one, next| slot(one) == slot(next))
                .map(|run| (run[0].0, run.iter().map(|point| point.1).max().unwrap_or(0)));
            self.occupancy = merged.chain([last]).collect();
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pools {
    usage: BTreeMap<(Node, Resource), Usage>,
    waiting: usize,
}

impl Pools {
    /// `now` frees what the capture does not show freed.
    pub(crate) fn add(&mut self, switch: Node, holds: &[Hold], now: Time) {
        for hold in holds {
            if self.usage.len() >= limits::SWITCHES * 5 && !self.usage.contains_key(&(switch, hold.resource)) {
                continue;
            }
            let usage = self.usage.entry((switch, hold.resource)).or_default();
            if hold.refused {
                usage.changes.push((hold.from, 0));
            } else {
                usage.seizures += 1;
                // A hold too short to measure still counts.
                let until = hold.until.unwrap_or(now).max(hold.from + std::time::Duration::from_nanos(1));
                usage.changes.extend([(hold.from, 1), (until, -1)]);
            }
            self.waiting += 2;
        }
        if self.waiting > limits::HARDWARE_EVENTS {
            self.usage.values_mut().for_each(|usage| usage.sum_up(usage.changes.len() / 2));
            self.waiting /= 2;
        }
    }

    pub(crate) fn report(&self, profile: &Profile) -> Vec<Pool> {
        let pool = |(&(switch, resource), usage): (&(Node, Resource), &Usage)| {
            let mut usage = usage.clone();
            usage.sum_up(usage.changes.len());
            let size = profile.of_node(switch, |node| {
                let sizes = node.pools.as_ref()?;
                [
                    sizes.digit_receivers,
                    sizes.tone_receivers,
                    sizes.announcements,
                    sizes.three_port_circuits,
                    sizes.six_port_circuits,
                ][resource as usize]
            });
            let Usage { seizures, shortages, occupancy, .. } = usage;
            Pool {
                switch,
                resource,
                size,
                seizures,
                peak: occupancy.iter().map(|point| point.1).max().unwrap_or(0),
                shortages,
                occupancy,
            }
        };
        self.usage.iter().map(pool).collect()
    }
}
