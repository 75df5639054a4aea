//! Event reports: only what was armed, and all that is owed (chapter 3, section 5.2).

use std::time::Duration;

use super::super::prelude::*;
use super::{PATIENCE, binds, is_assumed, is_office_code};
use crate::story::event_bits;

const ANSWER: u8 = 3;
const DISCONNECT: u8 = 11;
/// The events that Carrier AIN can arm.
const SUPPORTED: u32 = 0b10_0101_1001_0000_1111;

pub(super) fn check_report(j: &mut Judge<'_>, story: &Story<'_>, package: &Package<'_>) {
    let (op, before) = (package.op, &package.before);
    let spot = package.spot().assumed_if(is_assumed(story, op)).in_context();
    let rule = by_op!(op, NetworkBusy CAIN_184, OCalledPartyBusy CAIN_204, ONoAnswer CAIN_231, OAnswer CAIN_330, OTermSeized CAIN_342, OMidCall CAIN_462B,
        ODisconnect CAIN_491, Timeout CAIN_499, OAbandon CAIN_779);
    if let Some(rule) = rule {
        let in_query = package.after.opening == Some(package.index as u16);
        if before.is_known() && before.phase != Phase::Ended
            || in_query && !matches!(op, Op::NetworkBusy | Op::OCalledPartyBusy | Op::ONoAnswer | Op::OMidCall)
        {
            // An event met just before a new list arrived was armed by the old one.
            let crossed = story
                .package(before.arming)
                .filter(|list| package.mark.time <= list.mark.time + CROSSING)
                .map_or(0, |list| list.before.armed().0);
            let armed = (before.armed().0 | crossed) & event_bits(op).0 & SUPPORTED != 0;
            expect!(j, spot, [rule], armed, "{op} only when it is armed", "{} armed", before.armed());
        }
        out_of_turn(j, story, package, rule, spot);
        timers(j, story, package, spot);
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
        (story.package(before.opening).and_then(group), group(package), package.after.flashed)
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
fn out_of_turn(j: &mut Judge<'_>, story: &Story<'_>, package: &Package<'_>, rule: RuleId, spot: Spot) {
    let (op, time) = (package.op, package.mark.time);
    let two_party =
        !story.earlier(package).any(|earlier| earlier.op == Op::OriginateCall) && story.packages[0].after.is_known();
    let talking = story.called_legs().any(|leg| {
        leg.answered.is_some_and(|at| at + CROSSING < time) && leg.end.is_none_or(|end| end.time > time + REACTION)
    });
    let answer_reported = package.before.reported.has(ANSWER);
    match op {
        Op::NetworkBusy | Op::OCalledPartyBusy | Op::ONoAnswer
            if two_party && (story.called_legs().next().is_some() || answer_reported) =>
        {
            expect!(
                j,
                spot,
                [rule],
                !(talking || answer_reported && op == Op::ONoAnswer),
                "{op} only before the called party answers",
                "it on an answered call"
            );
        }
        Op::OTermSeized if answer_reported && story.called_legs().count() <= 1 => {
            let crossed =
                story.package(package.before.previous).is_some_and(|previous| time <= previous.mark.time + CROSSING);
            expect!(j, spot, [rule], crossed, "O_Term_Seized before O_Answer", "it after");
        }
        _ => {}
    }
}

fn timers(j: &mut Judge<'_>, story: &Story<'_>, package: &Package<'_>, spot: Spot) {
    let Some((arming, list)) =
        story.package(package.before.arming).and_then(|arming| Some((arming, arming.find(Op::RequestReport)?)))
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
        let (op, after) = (package.op, package.mark.time.since(arming.mark.time));
        // The far end can say that nobody answers before the timer runs out.
        let told = op == Op::ONoAnswer
            && story.called_legs().any(|leg| {
                leg.end
                    .is_some_and(|end| !end.by_caller && end.time >= arming.mark.time && end.time <= package.mark.time)
            });
        expect!(
            j,
            spot,
            [rule],
            told || after + Duration::from_secs(1) >= Duration::from_secs(seconds),
            "{op} no sooner than {seconds} s after arming",
            "it after {:.1} s",
            after.as_secs_f64()
        );
    }
}

pub(super) fn check_owed(j: &mut Judge<'_>, story: &Story<'_>) {
    let lists = story.packages.iter().filter(|package| {
        !package.from_switch && package.is_conversation() && package.find(Op::RequestReport).is_some()
    });
    for list in lists.filter(|list| list.after.is_known() && binds(j, story, list)).collect::<Vec<_>>() {
        let owed = |cause: crate::audit::Mark, name, wait| {
            Spot::new(cause, story.switch).calls_for(name, story.switch, list.service, cause.time + wait)
        };
        let replaced = story.rest(list).find(|later| later.after.arming != list.after.arming);
        if list.after.armed().0 & SUPPORTED == 0 {
            let closed = story.rest(list).any(|later| later.after.phase == Phase::Ended);
            expect!(
                j,
                owed(list.mark, "Close", PATIENCE).assumed(),
                [CAIN_365],
                closed,
                "Close, since the list arms no supported event",
                "none"
            );
            continue;
        }
        // An event that the list was in force for, well before anything replaced it.
        let in_force = |signal: &&Signal<'_>| {
            signal.mark.time > list.mark.time + CROSSING
                && replaced.is_none_or(|next| next.mark.time >= signal.mark.time)
        };
        let reported = |op: Op, signal: &Signal<'_>| {
            story
                .rest(list)
                .any(|later| later.from_switch && later.op == op && later.mark.time + CROSSING >= signal.mark.time)
        };
        let excused = |signal: &Signal<'_>| {
            replaced.is_some_and(|next| {
                next.mark.time <= signal.mark.time + REACTION && next.op != Op::Close || next.is_error()
            })
        };
        let answers = story.signals.iter().filter(|signal| {
            signal.is_answer() && signal.receiver == story.switch && !story.is_peripheral_leg(signal.leg)
        });
        let caller_left = |signal: &Signal<'_>| {
            story.departures().any(|departure| departure.mark.time <= signal.mark.time + CROSSING)
                || story.leg(signal).end.is_some_and(|end| end.time <= signal.mark.time + CROSSING)
        };
        if let Some(answer) =
            answers.filter(in_force).find(|answer| list.after.notifications.has(ANSWER) && !caller_left(answer))
        {
            expect!(
                j,
                owed(answer.mark, "O_Answer", REACTION),
                [CAIN_330],
                reported(Op::OAnswer, answer) || excused(answer),
                "O_Answer, as it was armed",
                "none after the ANM"
            );
        }
        let setting_up = matches!(list.after.configuration, 4..=7);
        let connected = |departure: &&Signal<'_>| {
            story.called_legs().any(|leg| {
                leg.answered.is_some_and(|at| at + CROSSING < departure.mark.time)
                    && leg.end.is_none_or(|end| end.time >= departure.mark.time)
            })
        };
        let departure = story
            .departures()
            .filter(in_force)
            .find(|departure| story.leg(departure).answered.is_some())
            .filter(connected);
        if let Some(departure) = departure.filter(|_| list.after.armed().has(DISCONNECT) && !setting_up) {
            let holds = reported(Op::ODisconnect, departure) || excused(departure);
            expect!(
                j,
                owed(departure.mark, "O_Disconnect", REACTION),
                [CAIN_491],
                holds,
                "O_Disconnect, as it was armed",
                "none after the REL"
            );
        }
        close(j, story, list, replaced);
    }
}

/// A transaction whose events can no longer come must be closed.
fn close(j: &mut Judge<'_>, story: &Story<'_>, list: &Package<'_>, replaced: Option<&Package<'_>>) {
    const AFTER_ANSWER: u32 = 1 << 11 | 1 << 14 | 1 << 17;
    let treated = story
        .later(list)
        .find(|later| later.op == Op::Disconnect && later.transaction != list.transaction && !story.is_refused(later));
    let exhausted = story
        .rest(list)
        .find(|later| later.op == Op::OAnswer && later.after.armed().0 & AFTER_ANSWER == 0 && !later.after.originated);
    let released = story.released().filter(|release| release.is_after(list.mark));
    let Some(cause) = [treated.map(|it| it.mark), exhausted.map(|it| it.mark), released.map(|it| it.mark)]
        .into_iter()
        .flatten()
        .min_by_key(|mark| mark.message)
    else {
        return;
    };
    let portability = treated.is_some_and(|treated| treated.mark == cause && is_office_code(story, treated));
    let own: &[RuleId] = if portability { &[CAIN_575, CAIN_165] } else { &[CAIN_165] };
    // Once the call is released, a capture that goes on proves the Close missing sooner.
    let due =
        released.map_or(cause.time + PATIENCE, |release| (release.mark.time + REACTION * 2).min(cause.time + PATIENCE));
    let spot = Spot::new(cause, story.switch).calls_for("Close", story.switch, list.service, due);
    expect!(
        j,
        spot,
        Rules { own, general: &[] },
        replaced.is_some(),
        "Close once no armed event can come",
        "the transaction left open"
    );
}
