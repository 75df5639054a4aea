//! Event reports: only what was armed, and only in its turn (chapter 3, section 5.2).

use std::time::Duration;

use super::super::prelude::*;
use super::is_assumed;
use crate::switch::timeline::event_bits;

pub(super) const ANSWER: u8 = 3;
pub(super) const DISCONNECT: u8 = 11;
/// The events that Carrier AIN can arm.
pub(super) const SUPPORTED: u32 = 0b10_0101_1001_0000_1111;

pub(super) fn check_report(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (op, before) = (package.op, &package.before);
    let site = package.site().assumed_if(is_assumed(timeline, op)).in_context();
    let rule = by_op!(op, NetworkBusy CAIN_184, OCalledPartyBusy CAIN_204, ONoAnswer CAIN_231, OAnswer CAIN_330, OTermSeized CAIN_342, OMidCall CAIN_462B,
        ODisconnect CAIN_491, Timeout CAIN_499, OAbandon CAIN_779);
    if let Some(rule) = rule {
        let in_query = package.after.opening == Some(package.index as u16);
        // A call waits for its answer, so no event can cross a Response that gives one.
        let is_over = timeline.package(before.ending).is_some_and(|ending| match ending.op {
            Op::Close => ending.from_switch,
            Op::AnalyzeRoute | Op::Continue | Op::CollectInformation | Op::MergeCall | Op::DisconnectLeg => {
                ending.before.request.is_some() && !j.is_faulty(ending.position)
            }
            _ => false,
        });
        if before.is_known() && (before.phase != Phase::Ended || is_over)
            || in_query && !matches!(op, Op::NetworkBusy | Op::OCalledPartyBusy | Op::ONoAnswer | Op::OMidCall)
        {
            // An event met just before a new list arrived was armed by the old one.
            let crossed = timeline
                .package(before.arming)
                .filter(|list| package.position.time <= list.position.time + SERVICE_CROSSING)
                .map_or(0, |list| list.before.armed().0);
            let armed = (before.armed().0 | crossed) & event_bits(op).0 & SUPPORTED != 0;
            expect!(j, site, [rule], armed, "{op} only when it is armed", "{} armed", before.armed());
        }
        out_of_turn(j, timeline, package, rule, site);
        timers(j, timeline, package, site);
    }
    if !before.is_known() {
        return;
    }
    if let Some(notifies) = package
        .parameters()
        .boolean(tag::NOTIFICATION_INDICATOR)
        .filter(|_| op == Op::ODisconnect && before.armed().has(DISCONNECT))
    {
        let holds = if notifies { before.notifications } else { before.requests }.has(DISCONNECT);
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

/// Events that the state of the call rules out.
fn out_of_turn(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, rule: RuleId, site: FindingSite) {
    let (op, time) = (package.op, package.position.time);
    let two_party = !timeline.earlier(package).any(|earlier| earlier.op == Op::OriginateCall)
        && timeline.packages[0].after.is_known();
    let talking = timeline.called_legs().any(|leg| {
        leg.answered.is_some_and(|at| at + SERVICE_CROSSING < time)
            && leg.end.is_none_or(|end| end.time > time + REACTION)
    });
    let answer_reported = package.before.reported.has(ANSWER);
    // The attempt that the list in force set off, if the far end has been heard on it.
    let attempt = timeline.package(package.before.arming).and_then(|list| {
        let latest = timeline.called_legs().rfind(|leg| leg.start <= time)?;
        (latest.start >= list.position.time && latest.address_complete.is_some()).then_some(latest)
    });
    match op {
        Op::OAnswer | Op::Timeout if two_party || op == Op::OAnswer => {
            let Some(leg) = attempt.filter(|leg| leg.end.is_none_or(|end| end.time > time + SERVICE_CROSSING)) else {
                return;
            };
            let holds = leg.answered.is_some_and(|at| at <= time + SERVICE_CROSSING);
            let site = site.until(time + SERVICE_CROSSING);
            expect!(j, site, [rule], holds, "{op} only once the called party has answered", "it with no ANM");
        }
        Op::OAbandon if two_party => {
            let answered = attempt.map_or(answer_reported, |leg| {
                leg.answered.is_some_and(|at| at + REACTION < time)
                    && leg.end.is_none_or(|end| end.time + REACTION > time)
            });
            if attempt.is_some() || answered {
                expect!(
                    j,
                    site,
                    [rule],
                    !answered,
                    "{op} only before the called party answers",
                    "it on an answered call"
                );
            }
        }
        Op::NetworkBusy | Op::OCalledPartyBusy | Op::ONoAnswer
            if two_party && (timeline.called_legs().next().is_some() || answer_reported) =>
        {
            expect!(
                j,
                site,
                [rule],
                !(talking || answer_reported && op == Op::ONoAnswer),
                "{op} only before the called party answers",
                "it on an answered call"
            );
        }
        Op::OTermSeized if answer_reported && timeline.called_legs().count() <= 1 => {
            let crossed = timeline
                .package(package.before.previous)
                .is_some_and(|previous| time <= previous.position.time + SERVICE_CROSSING);
            expect!(j, site, [rule], crossed, "O_Term_Seized before O_Answer", "it after");
        }
        _ => {}
    }
}

fn timers(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, site: FindingSite) {
    let Some((arming, list)) =
        timeline.package(package.before.arming).and_then(|arming| Some((arming, arming.find(Op::RequestReport)?)))
    else {
        return;
    };
    let (rule, seconds) = match package.op {
        Op::ONoAnswer => {
            (CAIN_361, list.parameters.integer(tag::O_NO_ANSWER_TIMER).filter(|seconds| (1..=120).contains(seconds)))
        }
        // The document counts minutes and Bellcore seconds, so only what is early by both is early.
        Op::Timeout => (CAIN_364, list.parameters.timeout_interval().filter(|seconds| (1..=86_400).contains(seconds))),
        _ => return,
    };
    if let Some(seconds) = seconds {
        // The timeout timer does not start before the answer.
        let answers = timeline.called_legs().filter_map(|leg| leg.answered);
        let answer = answers.filter(|&at| package.op == Op::Timeout && at <= package.position.time).min();
        let (op, after) =
            (package.op, package.position.time.since(arming.position.time.max(answer.unwrap_or(arming.position.time))));
        // The far end can say that nobody answers before the timer runs out.
        let told = op == Op::ONoAnswer
            && timeline.called_legs().any(|leg| {
                leg.end.is_some_and(|end| {
                    !end.by_caller
                        && end.time >= arming.position.time
                        && end.time <= package.position.time + SERVICE_CROSSING
                })
            });
        expect!(
            j,
            site,
            [rule],
            told || after + Duration::from_secs(1) >= Duration::from_secs(seconds),
            "{op} no sooner than {seconds} s after its timer starts",
            "it after {:.1} s",
            after.as_secs_f64()
        );
    }
}
