//! The event reports that the ISUP legs show to be due.

use super::prelude::*;

/// The release causes that mean route busy. Cause 3 may mean a busy party too.
pub(super) fn is_route_busy(release: &Signal<'_>) -> bool {
    release.isup.cause().is_some_and(|cause| match cause.coding {
        0 => matches!(cause.value, 29 | 34 | 38 | 41 | 42 | 47 | 95 | 102 | 111 | 127),
        coding => (coding, cause.value) == (2, 25),
    })
}

struct Owed<'s, 'a> {
    timeline: &'s CallTimeline<'a>,
    history: &'s SwitchHistory,
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, history: &SwitchHistory) {
    let owed = Owed { timeline, history };
    for signal in timeline.heard_from_called() {
        let leg = timeline.leg(signal);
        match signal.kind {
            M::ACM if timeline.is_ringing(signal) => {
                let is_reported =
                    timeline.between(signal.time(), signal.time() + REACTION).any(|it| it.op == Op::OTermSeized);
                if is_reported || !timeline.is_answered_at_once(signal) {
                    owed.require(j, signal, signal.time(), 2, Op::OTermSeized, IN_7_4_3_35_1);
                }
                owed.check_no_answer(j, signal);
            }
            M::ANM | M::CON => {
                owed.require(j, signal, signal.time(), 3, Op::OAnswer, IN_7_4_3_26_1);
                owed.check_timeout(j, signal);
            }
            M::SUS if leg.answered.is_some() && signal.isup.is_network_initiated() => {
                owed.require(j, signal, signal.time(), 9, Op::OSuspended, IN_7_4_3_34_1)
            }
            M::REL if leg.end.is_some_and(|end| end.frame == signal.position.frame) => owed.check_release(j, signal),
            _ => {}
        }
    }
    let talks = |release: &&Signal<'_>| {
        // A release that crosses the answer is an abandon.
        let is_answered = |leg: &crate::Leg| leg.answered.is_some_and(|at| at + SERVICE_CROSSING < release.time());
        timeline.out_legs().map(|iam| timeline.leg(iam)).any(|leg| is_answered(leg) && lives_until(leg, release.time()))
    };
    if let Some(release) = timeline.caller_release().filter(talks).filter(|release| release.cause() == Some(16)) {
        owed.require_any(j, release, release.time(), 11, &[Op::ODisconnect], IN_7_4_3_28_1);
    }
    timeline
        .packages
        .iter()
        .filter(|package| package.from_switch)
        .for_each(|package| owed.check_terminating(j, package));
}

impl<'a> Owed<'_, 'a> {
    /// The list that has the event armed at that time, if it binds the switch.
    fn arming(&self, j: &Judge<'_>, bit: u8, time: Time) -> Option<&Package<'a>> {
        let timeline = self.timeline;
        let last_of =
            |first: &Package<'_>| timeline.whole(first).until(time).rfind(|it| it.op != Op::TerminationNotification);
        let mut latest: smallvec::SmallVec<[&Package<'a>; 2]> =
            timeline.packages.iter().filter(|it| it.before.previous.is_none()).filter_map(last_of).collect();
        latest.sort_by_key(|last| last.index);
        let mut armed = latest
            .into_iter()
            .filter(|last| last.after.armed().has(bit) && !last.after.reported.has(bit))
            .filter_map(|last| timeline.package(last.after.arming));
        let is_in_force = |arming: &&Package<'_>| {
            let came_in_time = arming.instructs() && !timeline.later(arming).until(time).any(Package::instructs)
                || time > arming.time() + SERVICE_CROSSING;
            came_in_time && timeline.binds(j, arming) && !self.history.holds_back_events(time)
        };
        armed.find(is_in_force)
    }

    /// A report is owed if the call stays up.
    fn require(&self, j: &mut Judge<'_>, cause: &Signal<'_>, time: Time, bit: u8, op: Op, rule: RuleId) {
        let due = time + REACTION;
        let is_reported = self.timeline.between(cause.time() - SERVICE_CROSSING, due).with_op(op).next().is_some();
        if is_reported || self.timeline.caller_stays(due) && lives_until(self.timeline.leg(cause), due) {
            self.require_any(j, cause, time, bit, &[op], rule);
        }
    }

    /// One of `ops` is owed within the reaction time after `time`, for what began with `cause`.
    fn require_any(&self, j: &mut Judge<'_>, cause: &Signal<'_>, time: Time, bit: u8, ops: &[Op], rule: RuleId) {
        if let Some(arming) = self.arming(j, bit, cause.time() - SERVICE_CROSSING).or(self.arming(j, bit, cause.time()))
        {
            // The list of route busy causes is a recommendation.
            self.require_of(j, arming, recommended_if(cause.site(), rule == IN_7_4_3_42_1), time, ops, rule);
        }
    }

    fn require_of(
        &self,
        j: &mut Judge<'_>,
        arming: &Package<'_>,
        cause: FindingSite,
        time: Time,
        ops: &[Op],
        rule: RuleId,
    ) {
        let (timeline, due) = (self.timeline, time + REACTION);
        let following = || timeline.rest(arming).until(due);
        if ops.iter().any(|&op| following().with_op(op).any(|later| later.from_switch)) {
            return j.held(rule);
        }
        let supersedes = |later: &Package<'_>| {
            later.asks()
                || later.has_error()
                || !later.from_switch && (later.ends() || later.instructs() || later.has(Op::RequestReport))
        };
        let end = following().find(|later| later.ends());
        if !following().any(supersedes) && end.is_none_or(|end| end.time() >= time) {
            let op = name(ops[0]);
            let site = cause.calls_for(op, timeline.switch, arming.service, end.map_or(due, Package::time));
            expect!(j, site, [rule], false, "{op}, which is armed", "none");
        }
    }

    fn check_no_answer(&self, j: &mut Judge<'_>, ringing: &Signal<'_>) {
        let timeline = self.timeline;
        let Some(arming) = self.arming(j, 1, ringing.time()) else { return };
        let Some(seconds) =
            arming.find(Op::RequestReport).and_then(|list| list.parameters.integer(tag::O_NO_ANSWER_TIMER))
        else {
            return;
        };
        let progress =
            timeline.on_leg(ringing.leg).rfind(|signal| matches!(signal.kind, M::ACM | M::CPG)).map(Signal::time);
        let expiry = progress.unwrap_or(ringing.time()) + SECOND * seconds.min(120) as u32;
        if timeline.leg(ringing).answered.is_none_or(|answered| answered > expiry + REACTION) {
            self.require(j, ringing, expiry, 1, Op::ONoAnswer, IN_7_4_3_32_2);
        }
    }

    /// The interval runs from the answer, or from a list that comes later.
    fn check_timeout(&self, j: &mut Judge<'_>, answer: &Signal<'_>) {
        let timeline = self.timeline;
        if timeline.on_leg(answer.leg).any(|signal| signal.kind == M::SUS) {
            return;
        }
        let expiry = |arming: &Package<'_>| {
            let seconds = arming.find(Op::RequestReport)?.parameters.timeout_interval()?;
            let interval = SECOND * seconds.min(86_400) as u32;
            Some(answer.time().max(arming.time()) + interval + (slack(interval) - REACTION))
        };
        if let Some(time) = self.arming(j, 17, answer.time()).and_then(expiry) {
            self.require(j, answer, time, 17, Op::Timeout, IN_7_4_3_52_2);
        }
        // Any instruction but continue takes the call away from this leg.
        let later = || timeline.between(answer.time(), Time::MAX);
        let end =
            later().find(|later| later.instructs() && later.op != Op::Continue).map_or(usize::MAX, |end| end.index);
        for list in later().up_to(end).after(answer.position).filter(|later| later.has(Op::RequestReport)) {
            if let Some(time) = expiry(list)
                && timeline.caller_stays(time + REACTION)
                && lives_until(timeline.leg(answer), time + REACTION)
                && self.arming(j, 17, list.time() + SECOND).is_some_and(|arming| arming.index == list.index)
            {
                self.require_of(j, list, list.site(), time, &[Op::Timeout], IN_7_4_3_52_2);
            }
        }
    }

    fn check_release(&self, j: &mut Judge<'_>, release: &Signal<'_>) {
        let (timeline, leg, due) = (self.timeline, self.timeline.leg(release), release.time() + REACTION);
        let is_unalerted =
            !timeline.on_leg(release.leg).any(|signal| matches!(signal.kind, M::ACM | M::CPG | M::ANM | M::CON));
        let busy = timeline.between(release.time(), due).find(|package| package.op == Op::OCalledPartyBusy);
        let reported = busy
            .and_then(|busy| trunkscope_dissectors::isup::Cause::parse(busy.parameters().content(tag::BUSY_CAUSE)?))
            .map(|cause| cause.value);
        if is_unalerted && is_route_busy(release) {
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
        let is_last = timeline.outgoing().all(|iam| !iam.is_after(release.position) || iam.time() > due);
        if let Some(busy) = busy.filter(|busy| {
            release.cause() == Some(17)
                && !had_list
                && timeline.outgoing().all(|iam| !iam.is_after(release.position) || iam.is_after(busy.position))
        }) {
            let holds = reported.map_or(busy.kind != Kind::Query, |cause| cause == 17);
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
        let passed_back = timeline.sent_back().after(release.position).find(|signal| signal.kind == M::REL);
        let is_passed_at_once =
            is_last && passed_back.is_some_and(|back| back.time() <= due && back.cause() == release.cause());
        let is_due = |op| is_passed_at_once || timeline.between(release.time(), due).any(|package| package.op == op);
        match (leg.answered, release.cause()) {
            (None, Some(17)) if is_due(Op::OCalledPartyBusy) => {
                self.require_any(j, release, release.time(), 0, &[Op::OCalledPartyBusy], IN_7_4_3_27_1)
            }
            (None, _) if is_unalerted && is_route_busy(release) && is_due(Op::NetworkBusy) => {
                self.require_any(j, release, release.time(), 8, &[Op::NetworkBusy], IN_7_4_3_42_1)
            }
            // The switch may keep the call suspended for a while.
            (Some(_), Some(16)) => {
                if let Some(back) = passed_back.filter(|back| {
                    timeline.in_leg().and_then(|leg| leg.end).is_some_and(|end| end.frame == back.position.frame)
                }) {
                    self.require_any(j, release, back.time(), 10, &[Op::ODisconnect, Op::OSuspended], IN_7_4_3_28_1);
                }
            }
            _ => {}
        }
    }

    /// A line shows nothing, so only the switch's own words can prove a terminating event missed or late.
    fn check_terminating(&self, j: &mut Judge<'_>, package: &Package<'_>) {
        let timeline = self.timeline;
        let before = package.time() - Duration::from_nanos(1);
        if package.op == Op::Close && package.parameters().integer(tag::CLOSE_CAUSE) == Some(3) {
            let answer =
                timeline.sent_back().until(package.time() + SERVICE_CROSSING).find(|signal| signal.is_answer());
            let is_armed = self.arming(j, 7, before).is_some_and(|arming| arming.transaction == package.transaction);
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
            && let Some(arming) = self.arming(j, 5, before).filter(|arming| arming.transaction == package.transaction)
            && let Some(seconds) =
                arming.find(Op::RequestReport).and_then(|list| list.parameters.integer(tag::T_NO_ANSWER_TIMER))
            && let Some(selected) = timeline.past(package).find(|earlier| earlier.op == Op::TermResourceAvailable)
        {
            let progress = timeline
                .sent_back()
                .rfind(|signal| matches!(signal.kind, M::ACM | M::CPG))
                .map(Signal::time)
                .into_iter();
            let waited =
                package.time().since(progress.chain([selected.time(), arming.time()]).max().unwrap_or(Time::MAX));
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
}
