//! What became of the events that a transaction has armed. `Dialogue` has the list that is in force.

use trunkscope_dissectors::Time;
use trunkscope_dissectors::ain::{Events, Op, tag};

use super::{Package, Phase};
use crate::dialects::ain::event_bits;
use crate::tolerances::{REACTION, SERVICE_CROSSING};

/// How the events stood when a report came.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Armed {
    /// Those of the list in force, and of one that went out of force so lately that the report may have crossed that.
    pub in_force: Events,
    pub ever: Events,
    /// Those that a request has erased, and no list has armed since.
    pub erased: Events,
    /// Those reported since the latest list or instruction.
    pub reported: Events,
    pub is_forwarded: bool,
    pub is_released: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ArmingHistory {
    /// A package is missing or cannot be read, so anything may be armed.
    is_unknown: bool,
    erased: u32,
    /// The events that went out of force last, and when.
    lapsed: Option<(u32, Time)>,
    /// The events of a list that came unasked, and so may cross a request, and when.
    unasked: Option<(u32, Time)>,
    /// The events reported, and how many instructions and lists the call had had by then.
    reported: (u32, usize),
    forwarded: Option<Time>,
    pub released: Option<Time>,
}

fn recent(events: Option<(u32, Time)>, now: Time) -> u32 {
    events.filter(|events| now <= events.1 + SERVICE_CROSSING).map_or(0, |events| events.0)
}

impl ArmingHistory {
    /// `instructions` counts the call's instructions and lists so far. The result is `None` where the capture cannot tell.
    pub(super) fn before(&self, report: &Package<'_>, instructions: usize, caller_left: Option<Time>) -> Option<Armed> {
        let (before, now) = (&report.before, report.position.time);
        let in_force = before.armed().0 | recent(self.lapsed, now);
        (before.is_known() && !self.is_unknown && !report.follows_missed_answer()).then(|| Armed {
            in_force: Events(in_force),
            ever: before.ever_armed(),
            erased: Events(self.erased & !in_force),
            reported: Events(if self.reported.1 == instructions { self.reported.0 } else { 0 }),
            is_forwarded: self.forwarded.is_some_and(|at| now > at + SERVICE_CROSSING),
            is_released: self.released.or(caller_left).is_some_and(|at| now > at + REACTION),
        })
    }

    /// `binds` is false for an instruction that the switch turned down.
    pub(super) fn take(&mut self, package: &Package<'_>, binds: bool, instructions: usize) {
        let (now, before, after) = (package.position.time, &package.before, &package.after);
        self.is_unknown |= !package.readable;
        if before.arming != after.arming && after.phase != Phase::Ended {
            self.lapsed = Some((before.armed().0 | recent(self.lapsed, now), now));
        }
        if package.from_switch {
            let earlier = if self.reported.1 == instructions { self.reported.0 } else { 0 };
            self.reported = (earlier | event_bits(package.op).0, instructions);
            if after.point != before.point {
                self.erased |= before.ever_armed().0 & !recent(self.unasked, now);
            }
            return;
        }
        if let Some(list) = package.find(Op::RequestReport).map(|list| &list.parameters) {
            let listed = list.events(tag::EDP_REQUEST).0 | list.events(tag::EDP_NOTIFICATION).0;
            self.erased &= !listed;
            let answers = before.request.is_some() && after.request.is_none();
            self.unasked = (!answers).then_some((listed, now));
        }
        match package.op {
            Op::ForwardCall if binds => self.forwarded = self.forwarded.or(Some(now)),
            Op::Disconnect if binds => self.released = Some(now),
            _ => {}
        }
    }
}
