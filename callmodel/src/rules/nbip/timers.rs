//! The timers of a connection to a peripheral: TDISC after a cancel, long call duration and TSTRC (chapters 2 and 3).

use std::time::Duration;

use trunkscope_dissectors::ain::Remote;
use trunkscope_dissectors::tcap::ComponentKind as Component;

use super::super::cain::office;
use super::super::prelude::*;
use super::connection::Connection;
use super::endings::{ABANDON, CANCELLED, Ending, IP_TIMEOUT, Outcome, Why};

/// An active 1129-style connection is cancelled by a FAR, and the peripheral has TDISC to release.
pub(super) fn cancelled(j: &mut Judge<'_>, outcome: &Outcome<'_, '_, '_>, why: Why) {
    let (it, mark, abandon) = (outcome.it, outcome.mark, why == Why::Abandon);
    let [asks, answered, expired] = if abandon {
        [it.rule(NBIP_2_53, NBIP_3_30), it.rule(NBIP_2_55, NBIP_3_31), it.rule(NBIP_2_57, NBIP_3_32)]
    } else {
        [NBIP_2_59, NBIP_2_60, NBIP_2_61]
    };
    let next = it.signals(true).find(|signal| {
        signal.is_after(mark)
            && (signal.mark.time > mark.time + CROSSING
                || signal.remote().is_none_or(|remote| !remote.invokes(Remote::SEND)))
    });
    let far = next.filter(|next| it.cancel().is_some_and(|cancel| cancel.mark == next.mark));
    let spot = next.map_or(it.owes(mark, "FAR", mark.time + REACTION), |next| next.spot().in_context());
    expect!(
        j,
        spot,
        [asks],
        far.is_some(),
        "a FAR with cancelIPResource",
        "{}",
        next.map_or("nothing".to_owned(), |next| next.kind.to_string())
    );
    let Some(far) = far else { return };

    let given = office(it.story, |cain| cain.tdisc).map(|seconds| seconds.0);
    // An office that has not given TDISC may have it anywhere from 1 to 4 s.
    let (shortest, longest) = (given.unwrap_or(Duration::from_secs(1)), given.unwrap_or(Duration::from_secs(4)));
    let deadline = far.mark.time + longest + Duration::from_secs(1);
    let release = it.release.filter(|release| release.mark.time <= deadline);
    let by_far_end = release.filter(|release| release.receiver == it.story.switch);
    // Behind a tandem, the switch next to the peripheral runs the timer and reports its expiry as an error.
    let remote_expiry =
        by_far_end.and_then(Signal::remote).is_some_and(|remote| remote.kind() == Some(Component::ReturnError));
    if by_far_end.is_some() || release.is_none_or(|release| release.mark.time + CROSSING >= far.mark.time + shortest) {
        let due = release.map_or(deadline, |release| release.mark.time);
        let spot = far.spot().assumed_if(given.is_none()).calls_for("REL", far.receiver, it.story.switch, due);
        expect!(j, spot, [NBIP_2_54], by_far_end.is_some(), "the peripheral to release within TDISC", "no REL from it");
    }
    let (outcome, sent) = (
        Outcome { mark: release.map_or(far.mark, |release| release.mark), ..*outcome },
        it.request.op == Op::SendToResource,
    );
    if let Some(clear) = it.clear.filter(|clear| {
        sent && clear.mark.time + CROSSING
            < release.map_or(deadline, |release| release.mark.time).min(far.mark.time + shortest)
    }) {
        expect!(
            j,
            clear.spot().in_context(),
            [answered],
            false,
            "the Clear to wait for the peripheral's release",
            "it before"
        );
        return;
    }
    match (release, by_far_end) {
        (None, _) => {
            _ = expect!(
                j,
                it.owes(far.mark, "REL", deadline).assumed_if(given.is_none()),
                [expired],
                false,
                "the leg released when TDISC expires",
                "no REL"
            )
        }
        (Some(_), None) => outcome
            .clear(j, &[expired], "ipTimeout", (sent || !abandon).then_some(!abandon), |cause| cause == IP_TIMEOUT),
        (_, Some(_)) if abandon => {
            outcome.clear(j, &[answered], "userAbandon", sent.then_some(false), |cause| cause == ABANDON)
        }
        (_, Some(release)) if !remote_expiry && release.remote().is_some() => outcome.cause(j, answered, &[CANCELLED]),
        _ => {}
    }
    let count = |sent: bool, test: &dyn Fn(Remote<'_>) -> bool| {
        it.signals(sent).filter(|signal| !signal.is_after(far.mark) && signal.remote().is_some_and(test)).count()
    };
    if let Some(release) = by_far_end.filter(|_| {
        count(true, &|remote| remote.invokes(Remote::SEND))
            <= count(false, &|remote| remote.kind() == Some(Component::ReturnResult))
    }) {
        let holds = release.remote().is_none_or(|remote| remote.kind() != Some(Component::ReturnResult));
        expect!(
            j,
            release.at(P::REMOTE_OPERATIONS).in_context(),
            [NBIP_2_75],
            holds,
            "no second result for a request that has had one",
            "one in the REL"
        );
    }
}

/// The timers that bound a connection: long call duration until answer, and TSTRC from then.
pub(super) fn lifetime(j: &mut Judge<'_>, it: &Connection<'_, '_>, first: Option<&Ending>) {
    let (story, ended) =
        (it.story, first.map(|first| first.mark.time).or(it.story.end_of(it.interaction).map(|end| end.mark.time)));
    let outcome = first.filter(|first| first.why == Why::Unprompted).map(|first| Outcome {
        it,
        mark: first.mark,
        may_abandon: true,
    });
    let limit = story
        .profile
        .group_of(story.switch, it.iam.receiver, story.leg(it.iam).cic)
        .and_then(|group| group.long_call_duration);
    if let Some(limit) = limit.map(|seconds| seconds.0) {
        let (rule, due) = (it.rule(NBIP_2_18, NBIP_3_13), it.iam.mark.time + limit);
        let settled = it.answer.map(|answer| answer.mark.time).into_iter().chain(ended).min();
        expect!(
            j,
            it.owes(it.iam.mark, "REL", due + REACTION),
            [rule],
            settled.is_some_and(|at| at <= due + REACTION),
            "the attempt given up after the long call duration",
            "it go on"
        );
        if let Some(outcome) =
            outcome.as_ref().filter(|outcome| it.answer.is_none() && outcome.mark.time + REACTION >= due)
        {
            let wanted = if it.request.op == Op::SendToResource { 20 } else { IP_TIMEOUT };
            outcome.clear(j, &[rule], &name_of(tag::CLEAR_CAUSE, Some(wanted)), Some(false), |cause| cause == wanted);
        }
    }
    let given = office(story, |cain| cain.tstrc).map(|seconds| seconds.0);
    let (Some(answer), limit) = (it.answer, given.unwrap_or(Duration::from_secs(360))) else { return };
    if limit.is_zero() {
        return;
    }
    let (due, seconds) = (answer.mark.time + limit, limit.as_secs());
    if it.relays {
        let spot = it.owes(answer.mark, "REL", due + REACTION).assumed_if(given.is_none());
        expect!(
            j,
            spot,
            [it.rule(NBIP_2_63, NBIP_3_33)],
            ended.is_some_and(|at| at <= due + REACTION),
            "the connection ended at TSTRC, {seconds} s",
            "it go on"
        );
    }
    let (Some(outcome), Some(clear)) = (outcome.filter(|_| it.cancel().is_none()), it.clear) else { return };
    let after = outcome.mark.time.since(answer.mark.time);
    if clear.clear_cause() == Some(IP_TIMEOUT) {
        let spot = clear.at_parameter(tag::CLEAR_CAUSE).assumed_if(given.is_none()).in_context();
        expect!(
            j,
            spot,
            [it.rule(NBIP_2_64, NBIP_3_33)],
            after + REACTION >= limit,
            "ipTimeout no sooner than TSTRC, {seconds} s",
            "it after {} s",
            after.as_secs()
        );
    }
    if after.abs_diff(limit) <= REACTION {
        outcome.clear(j, &[it.rule(NBIP_2_63, NBIP_3_33)], "ipTimeout in a Conversation", Some(true), |cause| {
            cause == IP_TIMEOUT
        });
    }
}
