//! How much of each kind of hardware a call holds at any time.

use trunkscope_dissectors::Time;

use crate::switch::hardware::{HardwareUse, Pools, UseKind};
use crate::switch::timeline::CallTimeline;
use crate::{Call, Pool, Resource, Settings};

/// The pools as some of a capture's calls used them, counted as the audit counts all.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct PoolCounter(Pools);

impl PoolCounter {
    pub fn add(&mut self, call: &Call, settings: &Settings) {
        for timeline in CallTimeline::of_each_switch(call, &settings.profile) {
            self.0.add(timeline.switch.into(), timeline.hardware(), call.outline.latest, &settings.profile);
        }
        if !call.outline.ports.is_empty() {
            let (mut switches, mut model) = super::ports::load(call, settings);
            model.pools = std::mem::take(&mut self.0);
            switches.finish(&mut model);
            self.0 = model.pools;
        }
    }

    pub fn pools(&self, settings: &Settings) -> Vec<Pool> {
        self.0.report(&settings.profile)
    }
}

/// Each list is in order.
struct Usage {
    resource: Resource,
    seized: Vec<Time>,
    freed: Vec<Time>,
    refused: Vec<Time>,
}

pub(super) struct Timeline(Vec<Usage>);

impl Timeline {
    pub(super) fn of(uses: &[HardwareUse]) -> Timeline {
        let mut all: Vec<Usage> = Vec::new();
        for &HardwareUse { resource, time, kind, .. } in uses {
            let at = all.iter().position(|usage| usage.resource == resource).unwrap_or_else(|| {
                all.push(Usage { resource, seized: Vec::new(), freed: Vec::new(), refused: Vec::new() });
                all.len() - 1
            });
            match kind {
                UseKind::Refused(refusal) => all[at].refused.push(refusal.asked),
                UseKind::Held(hold) if hold.until.is_none_or(|until| until >= time) => {
                    all[at].seized.push(time);
                    all[at].freed.push(hold.end(time));
                }
                _ => {}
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
