//! The event reports that the ISUP legs show to be due.

use super::prelude::*;

use crate::dialects::isup::{USER_BUSY, is_surely_route_busy};

pub(super) fn check<'a>(j: &mut Judge<'_>, timeline: &CallTimeline<'a>, history: &SwitchHistory) {
    let binds = &|j: &Judge<'_>, list: &Package<'_>, time| timeline.binds(j, list) && !history.holds_back_events(time);
    let obligations = model::Obligations { dialect: &T1_IN, timeline, binds, is_assumed: &|_| false };
    obligations.check(j);
    for release in timeline.heard_from_called().filter(|signal| signal.kind == M::REL && signal.ends_leg) {
        check_busy_cause(j, timeline, release);
    }
    for package in timeline.packages.iter().filter(|package| package.from_switch) {
        check_terminating(j, &obligations, package);
    }
}

/// Whether a release is reported as the event that its cause stands for.
fn check_busy_cause(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, release: &Signal<'_>) {
    let due = release.time() + REACTION;
    let is_unalerted =
        !timeline.on_leg(release.leg).any(|signal| matches!(signal.kind, M::ACM | M::CPG | M::ANM | M::CON));
    let busy = timeline.between(release.time(), due).find(|package| package.op == Op::OCalledPartyBusy);
    let reported = busy
        .and_then(|busy| trunkscope_dissectors::isup::Cause::parse(busy.parameters().content(tag::BUSY_CAUSE)?))
        .map(|cause| cause.value);
    if is_unalerted && release.isup.cause().is_some_and(is_surely_route_busy) {
        let site = busy.map_or(release.site(), |busy| busy.site().in_context().advisory());
        expect!(
            j,
            site,
            [IN_5_3_2_1_7_2],
            reported != release.cause(),
            "route busy for this release cause",
            "oCalledPartyBusy with it"
        );
    }
    let had_list =
        timeline.packages.iter().any(|package| package.instructs() && package.destination_list().next().is_some());
    if let Some(busy) = busy.filter(|busy| {
        release.cause() == Some(USER_BUSY)
            && !had_list
            && timeline.outgoing().all(|iam| !iam.is_after(release.position) || iam.is_after(busy.position))
    }) {
        let holds = reported.map_or(busy.kind != Kind::Query, |cause| cause == USER_BUSY);
        expect!(
            j,
            busy.at_parameter(tag::BUSY_CAUSE).in_context(),
            [IN_7_4_3_27_2],
            holds,
            "the REL's cause 17 in BusyCause",
            "{}",
            reported.map_or("none".to_owned(), |cause| cause.to_string())
        );
    }
}

/// A line shows nothing, so only the switch's own words can prove a terminating event missed or late.
fn check_terminating(j: &mut Judge<'_>, obligations: &model::Obligations<'_, '_>, package: &Package<'_>) {
    const CALLED_PARTY_ANSWERED: u64 = 3;
    let timeline = obligations.timeline;
    let before = package.time() - Duration::from_nanos(1);
    if package.op == Op::Close && package.parameters().integer(tag::CLOSE_CAUSE) == Some(CALLED_PARTY_ANSWERED) {
        let answer = timeline.sent_back().until(package.time() + SERVICE_CROSSING).find(|signal| signal.is_answer());
        let is_armed = obligations
            .list_in_force(j, event::T_ANSWER, before, None)
            .is_some_and(|arming| arming.transaction == package.transaction);
        if answer.is_some() && is_armed {
            expect!(
                j,
                package.site().in_context(),
                [IN_7_4_3_48_1],
                false,
                "tAnswer, which is armed",
                "the transaction closed at answer without it"
            );
        }
    }
    if let Op::TNoAnswer | Op::TAnswer = package.op
        && let Some(arming) = obligations
            .list_in_force(j, event::T_NO_ANSWER, before, None)
            .filter(|arming| arming.transaction == package.transaction)
        && let Some(seconds) =
            arming.find(Op::RequestReport).and_then(|list| list.parameters.integer(tag::T_NO_ANSWER_TIMER))
        && let Some(selected) = timeline.past(package).find(|earlier| earlier.op == Op::TermResourceAvailable)
    {
        let progress =
            timeline.sent_back().rfind(|signal| matches!(signal.kind, M::ACM | M::CPG)).map(Signal::time).into_iter();
        let waited = package.time().since(progress.chain([selected.time(), arming.time()]).max().unwrap_or(Time::MAX));
        let holds = waited <= SECOND * seconds.min(86_400) as u32 + REACTION;
        expect!(
            j,
            package.site().in_context(),
            [IN_7_4_3_54_1],
            holds,
            "tNoAnswer after the {seconds} s instructed",
            "nothing for {:.1} s",
            waited.as_secs_f64()
        );
    }
}
