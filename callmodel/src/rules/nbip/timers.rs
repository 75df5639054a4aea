//! The timers of a connection to a peripheral: TDISC after a cancel, long call duration and TSTRC (chapters 2 and 3).

use std::time::Duration;

use trunkscope_dissectors::ain::Remote;
use trunkscope_dissectors::tcap::ComponentKind as Component;
use trunkscope_dissectors::{PointCode, Time};

use super::super::prelude::*;
use super::connection::ResourceConnection;
use super::endings::{ABANDON, CANCELLED, Ending, IP_TIMEOUT, Outcome, Why};
use super::tandem;
use crate::position::MessagePosition;
use crate::profile::{Cain, TrunkGroup};

const MINUTE: Duration = Duration::from_secs(60);

/// The switch next to the peripheral, which alone runs TDISC and TSTRC.
#[derive(Clone, Copy)]
struct Keeper {
    switch: PointCode,
    /// Its leg to the peripheral, if that is captured.
    leg: Option<usize>,
}

impl<'a> ResourceConnection<'_, 'a> {
    fn group(&self) -> Option<&'a TrunkGroup> {
        self.timeline.profile.group_of(self.timeline.switch, self.iam.receiver, self.timeline.leg(self.iam).cic)
    }

    fn keeper(&self) -> Keeper {
        let last = tandem::chain(self).last().copied().unwrap_or(self.iam.leg);
        if last == self.iam.leg && self.group().is_some_and(|group| group.ip_trunk == Some(false)) {
            return Keeper { switch: self.iam.receiver, leg: None };
        }
        Keeper { switch: self.timeline.legs[last].from, leg: Some(last) }
    }
}

impl Keeper {
    fn timer(self, timeline: &CallTimeline<'_>, pick: impl Fn(&Cain) -> Option<Duration>) -> Option<Duration> {
        timeline.profile.of_node(self.switch.into(), |node| pick(node.cain.as_ref()?))
    }

    fn owes_release(self, timeline: &CallTimeline<'_>, cause: MessagePosition, due: Time) -> FindingSite {
        let to = self.leg.map_or(timeline.switch, |leg| timeline.legs[leg].to);
        FindingSite::new(cause, self.switch).calls_for("REL", self.switch, to, due)
    }
}

/// An active 1129-style connection is cancelled by a FAR, and the peripheral has TDISC to release.
pub(super) fn cancelled(j: &mut Judge<'_>, outcome: &Outcome<'_, '_, '_>, why: Why) {
    let (it, position, abandon) = (outcome.it, outcome.position, why == Why::Abandon);
    let [asks, answered, expired] = if abandon {
        [it.rule(NBIP_2_53, NBIP_3_30), it.rule(NBIP_2_55, NBIP_3_31), it.rule(NBIP_2_57, NBIP_3_32)]
    } else {
        [NBIP_2_59, NBIP_2_60, NBIP_2_61]
    };
    let next = it.signals(true).find(|signal| {
        signal.is_after(position)
            && (signal.position.time > position.time + SERVICE_CROSSING
                || signal.remote().is_none_or(|remote| !remote.invokes(Remote::SEND)))
    });
    let far = next.filter(|next| it.cancel().is_some_and(|cancel| cancel.position == next.position));
    let site = next.map_or(it.owes(position, "FAR", position.time + REACTION), |next| {
        next.site().assumed_if(next.remote().is_some()).in_context()
    });
    expect!(
        j,
        site,
        [asks],
        far.is_some(),
        "a FAR with cancelIPResource",
        "{}",
        next.map_or("nothing".to_owned(), |next| next.kind.to_string())
    );
    let Some(far) = far else { return };

    let (timeline, keeper) = (it.timeline, it.keeper());
    let given = keeper.timer(timeline, |cain| Some(cain.tdisc?.0));
    // An office that has not given TDISC may have it anywhere from 1 to 4 s.
    let (shortest, longest) = (given.unwrap_or(Duration::from_secs(1)), given.unwrap_or(Duration::from_secs(4)));
    let deadline = far.position.time + longest + Duration::from_secs(1);
    let release = it.release.filter(|release| release.position.time <= deadline);
    let by_far_end = release.filter(|release| release.receiver == it.timeline.switch);
    // Behind a tandem, the switch next to the peripheral runs the timer and reports its expiry as an error.
    let remote_expiry =
        by_far_end.and_then(Signal::remote).is_some_and(|remote| remote.kind() == Some(Component::ReturnError));
    let last_leg = || keeper.leg.into_iter().flat_map(|leg| timeline.on_leg(leg));
    let last_release = last_leg().find(|signal| signal.kind == M::REL && signal.position.time <= deadline);
    let asked = last_leg().find(|signal| signal.remote().is_some_and(|remote| remote.invokes(Remote::CANCEL)));
    if let Some(asked) = asked {
        let holds = last_release.is_some_and(|release| release.sender == asked.receiver);
        if holds
            || last_release
                .is_none_or(|release| release.position.time + SERVICE_CROSSING >= asked.position.time + shortest)
        {
            let due = last_release.map_or(deadline, |release| release.position.time);
            let site = asked.site().assumed_if(given.is_none()).calls_for("REL", asked.receiver, keeper.switch, due);
            expect!(j, site, [NBIP_2_54], holds, "the peripheral to release within TDISC", "no REL from it");
        }
    }
    let (outcome, sent) = (
        Outcome { position: release.map_or(far.position, |release| release.position), ..*outcome },
        it.request.op == Op::SendToResource,
    );
    if let Some(clear) = it.clear.filter(|clear| {
        sent && clear.position.time + SERVICE_CROSSING
            < release.map_or(deadline, |release| release.position.time).min(far.position.time + shortest)
    }) {
        expect!(
            j,
            clear.site().in_context(),
            [answered],
            false,
            "the Clear to wait for the peripheral's release",
            "it before"
        );
        return;
    }
    match (release, by_far_end) {
        // A tandem that does not pass on the cancel or the release breaks other rules.
        (None, _) if last_release.is_some() || keeper.leg.is_some() && asked.is_none() => {}
        (None, _) => {
            _ = expect!(
                j,
                keeper.owes_release(timeline, far.position, deadline).assumed_if(given.is_none()),
                [if keeper.switch == timeline.switch { expired } else { NBIP_2_76 }],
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
    by_far_end.into_iter().for_each(|release| no_second_result(j, it, far, release));
}

/// The peripheral's release after the cancel `far` carries no result if each request has had one.
fn no_second_result(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>, far: &Signal<'_>, release: &Signal<'_>) {
    let count = |sent: bool, test: &dyn Fn(Remote<'_>) -> bool| {
        it.signals(sent).filter(|signal| !signal.is_after(far.position) && signal.remote().is_some_and(test)).count()
    };
    if count(true, &|remote| remote.invokes(Remote::SEND))
        <= count(false, &|remote| remote.kind() == Some(Component::ReturnResult))
    {
        let holds = release.remote().is_none_or(|remote| remote.kind() != Some(Component::ReturnResult));
        expect!(
            j,
            tandem::source(it.timeline, release).at(P::REMOTE_OPERATIONS).assumed().in_context(),
            [NBIP_2_75],
            holds,
            "no second result for a request that has had one",
            "one in the REL"
        );
    }
}

/// The timers that bound a connection: long call duration until answer, and TSTRC from then.
pub(super) fn lifetime(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>, first: Option<&Ending>) {
    let (timeline, ended) = (
        it.timeline,
        first.map(|first| first.position.time).or(it.timeline.end_of(it.interaction).map(|end| end.position.time)),
    );
    let outcome = first.filter(|first| first.why == Why::Unprompted).map(|first| Outcome {
        it,
        position: first.position,
        may_abandon: true,
        assumed: false,
    });
    let limit = it.group().and_then(|group| group.long_call_duration);
    if let Some(limit) = limit.map(|seconds| seconds.0) {
        let (rule, due) = (it.rule(NBIP_2_18, NBIP_3_13), it.iam.position.time + limit);
        let settled = it.answer.map(|answer| answer.position.time).into_iter().chain(ended).min();
        expect!(
            j,
            it.owes(it.iam.position, "REL", due + REACTION),
            [rule],
            settled.is_some_and(|at| at <= due + REACTION),
            "the attempt given up after the long call duration",
            "it go on"
        );
        if let Some(outcome) =
            outcome.as_ref().filter(|outcome| it.answer.is_none() && outcome.position.time + REACTION >= due)
        {
            let wanted = if it.request.op == Op::SendToResource { 20 } else { IP_TIMEOUT };
            let expected = if wanted == IP_TIMEOUT { "ipTimeout in a Response" } else { "strCancelled in a Response" };
            outcome.clear(j, &[rule], expected, Some(false), |cause| cause == wanted);
        }
    }
    let keeper = it.keeper();
    let given = keeper.timer(timeline, |cain| Some(cain.tstrc?.0));
    let (Some(answer), limit) = (it.answer, given.unwrap_or(MINUTE * 6)) else { return };
    if limit.is_zero() {
        return;
    }
    // TSTRC is set in minutes, so an expiry on the minute shows the office's value and no fault.
    let lasted = ended.map(|at| at.since(answer.position.time));
    let is_setting = |lasted: Duration| (1..=60).any(|count| count != 6 && lasted.abs_diff(MINUTE * count) <= REACTION);
    if given.is_none() && it.clear.and_then(Package::clear_cause) == Some(IP_TIMEOUT) && lasted.is_some_and(is_setting)
    {
        return j.unsettled(&[it.rule(NBIP_2_63, NBIP_3_33)]);
    }
    let (due, seconds) = (answer.position.time + limit, limit.as_secs());
    // An expiry waits for an answer that the SCP owes.
    let latest = timeline.during(it.interaction).take_while(|package| package.position.time <= due).last();
    let waits = latest.is_some_and(|latest| latest.after.asking.is_some());
    // Only a peripheral on the switch's own trunk is timed when it is connect-only.
    if (it.relays || it.group().is_some_and(|group| group.ip_trunk == Some(true))) && !waits {
        let site = keeper.owes_release(timeline, answer.position, due + REACTION).assumed_if(given.is_none());
        expect!(
            j,
            site,
            [it.rule(NBIP_2_63, NBIP_3_33)],
            ended.is_some_and(|at| at <= due + REACTION),
            "the connection ended at TSTRC, {seconds} s",
            "it go on"
        );
    }
    let (Some(outcome), Some(clear)) =
        (outcome.filter(|_| it.cancel().is_none() && keeper.switch == timeline.switch), it.clear)
    else {
        return;
    };
    let after = outcome.position.time.since(answer.position.time);
    if clear.clear_cause() == Some(IP_TIMEOUT) {
        let site = clear.at_parameter(tag::CLEAR_CAUSE).assumed_if(given.is_none()).in_context();
        expect!(
            j,
            site,
            [it.rule(NBIP_2_64, NBIP_3_33)],
            after + REACTION >= limit,
            "ipTimeout no sooner than TSTRC, {seconds} s",
            "it after {} s",
            after.as_secs()
        );
    }
    if after.abs_diff(limit) <= REACTION {
        Outcome { assumed: given.is_none(), ..outcome }.clear(
            j,
            &[it.rule(NBIP_2_63, NBIP_3_33)],
            "ipTimeout in a Conversation",
            Some(true),
            |cause| cause == IP_TIMEOUT,
        );
    }
}

/// Whether TSTRC can have run out by `time`, at the least that the office can have set.
pub(super) fn may_have_expired(it: &ResourceConnection<'_, '_>, time: Time) -> bool {
    let limit = it.keeper().timer(it.timeline, |cain| Some(cain.tstrc?.0)).unwrap_or(MINUTE);
    !limit.is_zero() && it.answer.is_some_and(|answer| answer.position.time + limit <= time + REACTION)
}
