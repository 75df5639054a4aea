//! The checks that read the steps of the switch model. Each is written once, and the dialect says which requirement it decides.

mod owed;
mod steps;
mod timers;

pub(super) use owed::Obligations;
pub(super) use steps::{check_answer, check_event, check_parties, check_resumption};
pub(super) use timers::check_timer;

use super::prelude::*;

/// Whether the switch must act on a package of service logic: it broke no rule and was not refused.
pub(super) fn binds(j: &Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) -> bool {
    package.readable && !j.is_faulty(package.position) && !timeline.is_refused(package)
}
