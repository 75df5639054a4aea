//! Telling the SCP that a call is over (sections 5.3 and 5.7).

use trunkscope_dissectors::ain::connect_time;

use super::super::prelude::*;
use super::errors::TIMER_EXPIRED;
use super::{is_assumed, is_office_code, office};
use crate::switch::history::SwitchHistory;

fn echo(package: &Package<'_>) -> Option<u64> {
    package
        .ops
        .iter()
        .rfind(|invocation| matches!(invocation.op, Op::SendNotification | Op::TerminationNotification))?
        .parameters
        .integer(tag::ECHO_DATA)
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, history: &SwitchHistory) {
    // Calls that share an EchoData may have been given each other's notifications.
    let trusted = j.trusts_history;
    j.trusts_history &= !timeline.packages.iter().filter_map(echo).any(|echo| history.is_echo_reused(echo));
    check_each(j, timeline);
    j.trusts_history = trusted;
}

fn check_each(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    let requests = || {
        timeline.packages.iter().filter(|package| !package.from_switch && package.find(Op::SendNotification).is_some())
    };
    let notifications =
        || timeline.packages.iter().filter(|package| package.op == Op::TerminationNotification && package.from_switch);
    let assumed = is_assumed(timeline, Op::SendNotification);
    for request in requests().take(32) {
        let mut answers = notifications()
            .filter(|notification| echo(notification) == echo(request) && notification.index > request.index);
        let (first, second) = (answers.next(), answers.next());
        let site = second.or(first).unwrap_or(request).at_parameter(tag::ECHO_DATA).assumed_if(assumed).in_context();
        // One that comes with a fatal error still counts (section 9.24).
        let counts = |later: &Package<'_>| {
            !timeline.is_refused(later) || notifications().any(|notification| echo(notification) == echo(later))
        };
        let successor = timeline
            .rest(request)
            .filter(|later| later.find(Op::SendNotification).is_some())
            .find(|later| counts(later));
        if !request.ops[0].op.is_call_related() {
            expect!(
                j,
                site,
                [CAIN_688],
                first.is_none(),
                "no notification for a Send_Notification that did not follow an instruction",
                "one"
            );
        } else if is_office_code(timeline, request) {
            expect!(j, site, [CAIN_687], first.is_none(), "no notification for a portability query", "one");
        } else if let Some(successor) = successor {
            let holds = first.is_none() || echo(successor) == echo(request);
            expect!(
                j,
                site,
                [CAIN_665; CAIN_664],
                holds,
                "only the transaction's last Send_Notification to be answered",
                "an earlier one's EchoData"
            );
        } else if let Some(first) = first {
            timely(j, timeline, first);
            let asked = requests().filter(|other| echo(other) == echo(request)).count();
            expect!(
                j,
                site,
                [CAIN_689; CAIN_664],
                second.is_none() || asked > 1,
                "one notification for the transaction",
                "a second"
            );
        } else if let Some(release) = timeline
            .released()
            .filter(|_| request.before.is_known() && was_read(timeline, request) && echo(request).is_some())
        {
            owed(j, timeline, request, release, requests().take_while(|other| other.index < request.index).count());
        }
    }
    if let (Some(last), Some(limit)) = (notifications().next_back(), office(timeline, |cain| cain.notification_limit)) {
        let count = notifications().count();
        expect!(
            j,
            last.site().in_context(),
            [CAIN_666],
            count <= usize::from(limit),
            "at most {limit} notifications for one call",
            "{count}"
        );
    }
    let is_paid = requests().next_back().is_some_and(|last| notifications().any(|other| echo(other) == echo(last)));
    for notification in notifications().filter(|notification| notification.readable) {
        let known = requests().any(|request| echo(request) == echo(notification));
        // If the call has had its own, this one is another call's.
        if is_paid && !known {
            continue;
        }
        // A call that began before the capture may have had other requests.
        if requests().next().is_some()
            && timeline.legs.iter().all(|leg| leg.from_start)
            && timeline.incoming().is_some()
        {
            expect!(
                j,
                notification.at_parameter(tag::ECHO_DATA).in_context(),
                [CAIN_691],
                known,
                "the EchoData of a Send_Notification of the call",
                "another"
            );
        }
        contents(j, timeline, notification);
    }
}

/// A request has had no notification by the call's release. `place` counts the requests before it.
fn owed(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, request: &Package<'_>, release: &Signal<'_>, place: usize) {
    let assumed = is_assumed(timeline, Op::SendNotification);
    let limit = office(timeline, |cain| cain.notification_limit).map(usize::from);
    // An office may accept only so many, and the first is always within that.
    if place == 0 || place < limit.unwrap_or(usize::MAX) {
        let due = release.position.time.max(request.position.time) + REACTION * 2;
        let site = release.site().assumed_if(assumed || place > 0 && limit.is_none()).calls_for(
            "Termination_Notification",
            timeline.switch,
            request.service,
            due,
        );
        expect!(
            j,
            site,
            [CAIN_689; CAIN_664],
            false,
            "Termination_Notification once the call is released",
            "none with its EchoData"
        );
    }
}

/// Whether the switch took in a package: it had not given up on it, and TCAP did not turn it down.
fn was_read(timeline: &CallTimeline<'_>, package: &Package<'_>) -> bool {
    let gave_up = |next: &Package<'_>| {
        matches!(next.op, Op::Reject | Op::Abort) || next.parameters().error_cause() == Some(TIMER_EXPIRED)
    };
    package.before.phase != Phase::Ended
        && !(timeline.is_refused(package) && timeline.reaction(package).is_some_and(gave_up))
}

/// A call whose two parties stay connected is not over.
fn timely(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, notification: &Package<'_>) {
    let until = notification.position.time + REACTION;
    // A leg whose end was not captured proves nothing, since its release may be off the tap.
    let stays =
        |leg: &crate::Leg| leg.start < notification.position.time && leg.end.is_some_and(|end| end.time > until);
    if timeline.incoming().is_some_and(|iam| stays(timeline.leg(iam)))
        && timeline.called_legs().any(stays)
        && timeline.packages.iter().all(|package| package.op != Op::OriginateCall)
    {
        expect!(
            j,
            notification.site().until(until),
            [CAIN_689; CAIN_664],
            false,
            "Termination_Notification only once the call is released",
            "it with both legs up"
        );
    }
}

fn contents(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, notification: &Package<'_>) {
    let (parameters, at) = (notification.parameters(), |tag| notification.at_parameter(tag));
    let (timed, busy, no_flag) = (
        parameters.has(tag::CONNECT_TIME),
        parameters.has(tag::BUSY_CAUSE),
        parameters.integer(tag::TERMINATION_INDICATOR) == Some(0),
    );
    let site = at(tag::TERMINATION_INDICATOR);
    expect!(
        j,
        site,
        [CAIN_697],
        !(no_flag || timed && busy),
        "exactly one reason for the end of the call",
        "none, or both answer and busy"
    );
    if timed {
        expect!(
            j,
            site,
            [CAIN_702],
            !no_flag && !busy,
            "ConnectTime only for an answered call",
            "it beside another reason, or none"
        );
    }
    if busy {
        expect!(
            j,
            site,
            [CAIN_704],
            !no_flag && !timed,
            "BusyCause only for a busy call",
            "it beside another reason, or none"
        );
    }
    let Some(caller) = timeline.incoming().map(|iam| timeline.leg(iam)) else { return };
    if let Some(reported) = parameters.content(tag::CONNECT_TIME).and_then(connect_time) {
        let site = at(tag::CONNECT_TIME).in_context();
        let mut answered = timeline.called_legs().filter(|leg| leg.answered.is_some());
        let was_answered = caller.answered.is_some() || timeline.legs.iter().any(|leg| leg.answered.is_some());
        if j.coverage.sees(caller.to.into(), caller.from.into()) {
            expect!(
                j,
                site,
                [CAIN_702],
                was_answered || reported.is_zero(),
                "ConnectTime only for an answered call",
                "it for one never answered"
            );
        }
        // AMAMeasure starts the timing at a resource, and a third party can keep the call up.
        let is_plain =
            |package: &Package<'_>| package.op != Op::OriginateCall && !package.parameters().has(tag::AMA_MEASURE);
        if let (Some(leg), None, Some(end)) = (answered.next(), answered.next(), caller.end)
            && timeline.packages.iter().all(is_plain)
            && let Some(start) = leg.answered.filter(|&start| caller.answered.is_none_or(|at| at >= start))
        {
            let talk = leg.end.map_or(end.time, |other| other.time.min(end.time)).since(start);
            let until_caller = end.time.since(start);
            // The call may be timed until the caller leaves, if it is kept after the called party has.
            let holds = reported.abs_diff(talk) <= REACTION || reported.abs_diff(until_caller) <= REACTION;
            let talk = talk.as_secs_f64();
            expect!(
                j,
                site,
                [CAIN_701],
                holds,
                "the time from answer to release, {talk:.1} s",
                "{:.1} s",
                reported.as_secs_f64()
            );
        }
    }
    let mut causes = timeline
        .called_legs()
        .filter(|leg| leg.end.is_some_and(|end| !end.by_caller))
        .filter_map(|leg| leg.cause())
        .map(|cause| cause.value)
        .peekable();
    if let (Some(&[_, value]), Some(&received)) = (parameters.content(tag::BUSY_CAUSE), causes.peek()) {
        let value = value & 0x7F;
        expect!(
            j,
            at(tag::BUSY_CAUSE).in_context(),
            [CAIN_703],
            matches!(value, 17 | 34) || causes.any(|cause| cause == value),
            "the cause that was received, {received}",
            "{value}"
        );
    }
}
