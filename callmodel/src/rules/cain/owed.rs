//! What a list of armed events obliges the switch to send (chapter 3, section 5.3.1).

use super::super::prelude::*;
use super::events::{ANSWER, DISCONNECT, SUPPORTED};
use super::{PATIENCE, binds, is_office_code};

pub(super) fn check(j: &mut Judge<'_>, story: &Story<'_>) {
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
