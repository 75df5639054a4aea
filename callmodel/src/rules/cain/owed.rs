//! What a list of armed events obliges the switch to send (chapter 3, section 5.3.1).

use super::super::model::Obligations;
use super::super::prelude::*;
use super::{PATIENCE, binds, is_assumed, is_office_code};
use crate::dialects::CARRIER_AIN;
use crate::dialects::ain::{event, events};

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    let (binds_at, is_assumed) =
        (&|j: &Judge<'_>, list: &Package<'_>, _| binds(j, timeline, list), &|op| is_assumed(timeline, op));
    Obligations { dialect: &CARRIER_AIN, timeline, binds: binds_at, is_assumed }.check(j);
    for list in timeline.packages.iter().filter(|package| !package.from_switch && package.is_conversation()) {
        if list.find(Op::RequestReport).is_none() || !list.after.is_known() || !binds(j, timeline, list) {
            continue;
        }
        if list.after.armed().0 & (CARRIER_AIN.requests.0 | CARRIER_AIN.notifications.0) != 0 {
            close(j, timeline, list, timeline.disarming(list));
            continue;
        }
        let closed = timeline.rest(list).any(|later| later.after.phase == Phase::Ended);
        let site = FindingSite::new(list.position, timeline.switch).calls_for(
            "Close",
            timeline.switch,
            list.service,
            list.position.time + PATIENCE,
        );
        expect!(j, site.assumed(), [CAIN_365], closed, "Close, since the list arms no supported event", "none");
    }
}

/// A transaction whose events can no longer come must be closed.
fn close(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, list: &Package<'_>, replaced: Option<&Package<'_>>) {
    const AFTER_ANSWER: u32 = events(&[event::O_DISCONNECT, event::SWITCH_HOOK_FLASH, event::TIMEOUT]).0;
    let treated = timeline
        .later(list)
        .filter(|later| later.op == Op::Disconnect)
        .find(|later| later.transaction != list.transaction && !timeline.is_refused(later));
    let exhausted = timeline.rest(list).up_to(replaced.map_or(usize::MAX, |next| next.index)).find(|later| {
        let is_last =
            later.op == Op::ODisconnect || later.op == Op::OAnswer && later.after.armed().0 & AFTER_ANSWER == 0;
        is_last && !later.after.originated
    });
    // A list may arrive after the caller has gone.
    let released = timeline
        .released()
        .map(|release| if release.is_after(list.position) { release.position } else { list.position });
    let causes = [treated.map(|it| it.position), exhausted.map(|it| it.position), released];
    let Some(cause) = causes.into_iter().flatten().min_by_key(|position| position.message) else { return };
    let portability = treated.is_some_and(|treated| treated.position == cause && is_office_code(timeline, treated));
    let own: &[RuleId] = if portability { &[CAIN_575, CAIN_165] } else { &[CAIN_165] };
    // Once the call is released, a capture that goes on proves the Close missing sooner.
    let due =
        released.map_or(cause.time + PATIENCE, |release| (release.time + REACTION * 2).min(cause.time + PATIENCE));
    let site = FindingSite::new(cause, timeline.switch).calls_for("Close", timeline.switch, list.service, due);
    expect!(
        j,
        site,
        Rules { own, general: &[] },
        replaced.is_some(),
        "Close once no armed event can come",
        "the transaction left open"
    );
}
