//! How much of each kind of hardware a call holds at any time.

use std::time::Duration;

use trunkscope_dissectors::Time;

use crate::Resource;
use crate::switch::hardware::Hold;

/// Each list is in order.
struct Usage {
    resource: Resource,
    seized: Vec<Time>,
    freed: Vec<Time>,
    refused: Vec<Time>,
}

pub(super) struct Timeline(Vec<Usage>);

impl Timeline {
    pub(super) fn of(holds: &[Hold]) -> Timeline {
        let mut all: Vec<Usage> = Vec::new();
        for &Hold { resource, from, until, refused } in holds {
            let at = all.iter().position(|usage| usage.resource == resource).unwrap_or_else(|| {
                all.push(Usage { resource, seized: Vec::new(), freed: Vec::new(), refused: Vec::new() });
                all.len() - 1
            });
            if refused {
                all[at].refused.push(from);
            } else if until.is_none_or(|until| until >= from) {
                all[at].seized.push(from);
                // A hold too short to measure is shown at its own instant.
                all[at].freed.extend(until.map(|until| until.max(from + Duration::from_nanos(1))));
            }
        }
        for usage in &mut all {
            [&mut usage.seized, &mut usage.freed, &mut usage.refused].into_iter().for_each(|times| times.sort());
        }
        Timeline(all)
    }

    pub(super) fn held(&self, now: Time) -> impl Iterator<Item = (Resource, u32)> + '_ {
        let so_far = move |times: &[Time]| times.partition_point(|&time| time <= now) as u32;
        let counts = self.0.iter().map(move |it| (it.resource, so_far(&it.seized).saturating_sub(so_far(&it.freed))));
        counts.filter(|held| held.1 > 0)
    }

    pub(super) fn refused(&self, now: Time) -> impl Iterator<Item = Resource> + '_ {
        self.0.iter().filter(move |usage| usage.refused.binary_search(&now).is_ok()).map(|usage| usage.resource)
    }
}
