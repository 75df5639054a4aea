//! Event reports: only what was armed, and only in its turn (chapter 3, section 5.2).

use super::super::model;
use super::super::prelude::*;
use super::is_assumed;
use crate::dialects::CARRIER_AIN;
use crate::dialects::ain::event::O_DISCONNECT;

pub(super) fn check_report(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (op, before) = (package.op, &package.before);
    let site = package.site().assumed_if(is_assumed(timeline, op));
    if model::check_event(j, &CARRIER_AIN, timeline, package, site) {
        model::check_timer(j, &CARRIER_AIN, timeline, package, site);
    }
    model::check_parties(j, &CARRIER_AIN, timeline, package);
    if !before.is_known() {
        return;
    }
    if let Some(notifies) = package
        .parameters()
        .boolean(tag::NOTIFICATION_INDICATOR)
        .filter(|_| op == Op::ODisconnect && before.armed().has(O_DISCONNECT))
    {
        let holds = if notifies { before.notifications } else { before.requests }.has(O_DISCONNECT);
        expect!(
            j,
            package.at_parameter(tag::NOTIFICATION_INDICATOR).in_context(),
            [CAIN_495],
            holds,
            "O_Disconnect reported in the way that it was armed",
            "the other way"
        );
    }
    let group = |package: &Package<'_>| package.parameters().user()?.trunk_group();
    if let (Some(first), Some(now), false) =
        (timeline.package(before.opening).and_then(group), group(package), package.after.flashed)
    {
        expect!(
            j,
            package.at_parameter(tag::USER_ID).in_context(),
            [CAIN_451],
            first == now,
            "the trunk group of the query, {first}",
            "{now}"
        );
    }
}
