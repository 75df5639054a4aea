//! What a list of armed events obliges the switch to send (chapter 3, section 5.3.1).

use std::time::Duration;

use trunkscope_dissectors::Time;
use trunkscope_dissectors::ain::Invocation;

use super::super::prelude::*;
use super::events::{ANSWER, DISCONNECT, SUPPORTED};
use super::{PATIENCE, binds, is_assumed, is_office_code};
use crate::position::MessagePosition;

const BUSY: u8 = 0;
const NO_ANSWER: u8 = 1;
const SEIZED: u8 = 2;
const NETWORK_BUSY: u8 = 8;
const TIMEOUT: u8 = 17;

/// One list of events, for as long as it is in force.
#[derive(Clone, Copy)]
struct Watch<'s, 'a> {
    timeline: &'s CallTimeline<'a>,
    list: &'s Package<'a>,
    events: &'s Invocation<'a>,
    /// The package that disarmed it.
    replaced: Option<&'s Package<'a>>,
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    for list in timeline.packages.iter().filter(|package| !package.from_switch && package.is_conversation()) {
        let Some(events) = list.find(Op::RequestReport).filter(|_| list.after.is_known() && binds(j, timeline, list))
        else {
            continue;
        };
        let replaced = timeline.disarming(list);
        let watch = Watch { timeline, list, events, replaced };
        if list.after.armed().0 & SUPPORTED == 0 {
            let closed = timeline.rest(list).any(|later| later.after.phase == Phase::Ended);
            expect!(
                j,
                watch.owes(list.position, "Close", list.position.time + PATIENCE).assumed(),
                [CAIN_365],
                closed,
                "Close, since the list arms no supported event",
                "none"
            );
            continue;
        }
        watch.alerting(j);
        watch.busy(j);
        watch.answer(j);
        watch.timeout(j);
        watch.disconnect(j);
        close(j, timeline, list, replaced);
    }
}

impl<'s, 'a> Watch<'s, 'a> {
    fn owes(self, cause: MessagePosition, name: &'static str, due: Time) -> FindingSite {
        FindingSite::new(cause, self.timeline.switch).calls_for(name, self.timeline.switch, self.list.service, due)
    }

    /// Whether the switch surely had the list when the signal came: long before, or before it placed that leg.
    fn covers(self, signal: &Signal<'_>) -> bool {
        let (leg, armed) = (self.timeline.leg(signal), self.list.position.time);
        (signal.position.time > armed + SERVICE_CROSSING || leg.from == self.timeline.switch && leg.start > armed)
            && self.replaced.is_none_or(|next| next.position.time >= signal.position.time)
    }

    /// What called parties sent while the list was in force.
    fn heard(self) -> Scan!('s, Signal<'a>, 'a) {
        let (timeline, end) = (self.timeline, self.replaced.map_or(Time::MAX, |next| next.position.time));
        timeline.signals.iter().within(self.list.position.time, end).filter(|signal| signal.is_received).filter(
            move |signal| {
                timeline.leg(signal).from == timeline.switch
                    && !timeline.is_peripheral_leg(signal.leg)
                    && self.covers(signal)
            },
        )
    }

    /// Whether the signal's leg lasts until `time`, and no party leaves before.
    fn lasts(self, signal: &Signal<'_>, time: Time) -> bool {
        self.timeline.leg(signal).end.is_none_or(|end| end.time > time)
            && self.timeline.departures().all(|departure| {
                let leg = self.timeline.leg(departure);
                departure.position.time > time || leg.from == self.timeline.switch && leg.answered.is_none()
            })
    }

    /// Whether `op` was sent since `from`, or something else took the call over as the signal came.
    fn is_settled(self, op: Op, from: Time, signal: &Signal<'_>) -> bool {
        self.timeline.rest(self.list).since(from - SERVICE_CROSSING).with_op(op).any(|later| later.from_switch)
            || self.replaced.is_some_and(|next| {
                next.position.time <= signal.position.time + REACTION && next.op != Op::Close || next.is_error()
            })
    }

    /// Whether an actions extension lets the switch pass over its event. `None` leaves that to the office's defaults.
    fn may_ignore(self, actions: u8) -> Option<bool> {
        let &octet = self.events.extensions.content(actions)?.first()?;
        Some(octet & 0x03 == 0x01 || octet & 0x04 != 0 || octet & 0x18 == 0x08)
    }

    fn alerting(self, j: &mut Judge<'_>) {
        let acm = self.heard().find(|signal| signal.says_free());
        let Some(acm) = acm.filter(|acm| self.timeline.is_ringing(acm)) else { return };
        let rang = self.lasts(acm, acm.position.time + SERVICE_CROSSING) && !self.timeline.is_answered_at_once(acm);
        if self.list.after.notifications.has(SEIZED) && rang {
            expect!(
                j,
                self.owes(acm.position, "O_Term_Seized", acm.position.time + REACTION),
                [CAIN_342],
                self.is_settled(Op::OTermSeized, self.list.position.time, acm),
                "O_Term_Seized, as it was armed",
                "none after the ACM"
            );
        }
        let (timer, ignores) =
            (self.events.parameters.integer(tag::O_NO_ANSWER_TIMER), self.may_ignore(ext::O_NO_ANSWER_ACTIONS));
        let Some(seconds) = timer.filter(|_| self.list.after.requests.has(NO_ANSWER) && ignores != Some(true)) else {
            return;
        };
        let due = acm.position.time + Duration::from_secs(seconds) + REACTION;
        let triggered = self.timeline.later(self.list).any(|later| later.is_trigger() && later.op == Op::ONoAnswer);
        if self.timeline.leg(acm).answered.is_none_or(|at| at > due) && !triggered {
            self.expires(j, acm, due, Op::ONoAnswer, [CAIN_231, CAIN_361], ignores.is_none());
        }
    }

    /// The document counts minutes and Bellcore seconds, so only what is late by both is late.
    fn timeout(self, j: &mut Judge<'_>) {
        let (timeline, state) = (self.timeline, &self.list.after);
        let Some(minutes) = self.events.parameters.timeout_interval().filter(|_| state.requests.has(TIMEOUT)) else {
            return;
        };
        let is_called = |signal: &&Signal<'_>| !state.originated && !timeline.is_peripheral_leg(signal.leg);
        if let Some(answer) =
            timeline.signals.iter().filter(|signal| signal.is_received && signal.is_answer()).find(is_called)
        {
            let due = answer.position.time.max(self.list.position.time)
                + Duration::from_secs(minutes.min(86_400) * 60)
                + REACTION;
            self.expires(j, answer, due, Op::Timeout, [CAIN_499, CAIN_364], false);
        }
    }

    /// A timer that `start` set off has run out by `due`.
    fn expires(
        self,
        j: &mut Judge<'_>,
        start: &Signal<'_>,
        due: Time,
        op: Op,
        [absent, late]: [RuleId; 2],
        assumed: bool,
    ) {
        if !self.lasts(start, due) || self.replaced.is_some_and(|next| next.position.time <= due) {
            return;
        }
        let (site, rule, seen) = match self.replaced.filter(|next| next.op == op) {
            Some(report) => (report.site().in_context(), late, "it later"),
            None => (self.owes(start.position, op.name(), due).assumed_if(assumed), absent, "none"),
        };
        expect!(j, site, [rule], false, "{op} when the timer that the SCP set runs out", "{seen}");
    }

    /// Only the release of the caller shows that the switch had no other route to try.
    fn busy(self, j: &mut Judge<'_>) {
        let timeline = self.timeline;
        let refusal =
            self.heard().filter(|signal| signal.kind == M::REL).rfind(|signal| timeline.leg(signal).answered.is_none());
        let Some(refusal) = refusal.filter(|refusal| timeline.leg(refusal).ended_by() == Some(refusal.sender)) else {
            return;
        };
        // Which causes mean a busy network is for the office to say.
        let (op, bit, actions, rule, assumed) = match refusal.isup.cause().map(|cause| cause.value) {
            Some(17) => {
                let op = Op::OCalledPartyBusy;
                (op, BUSY, ext::O_CALLED_PARTY_BUSY_ACTIONS, CAIN_204, is_assumed(timeline, op))
            }
            Some(34) => (Op::NetworkBusy, NETWORK_BUSY, ext::NETWORK_BUSY_ACTIONS, CAIN_184, true),
            _ => return,
        };
        let (time, ignores) = (refusal.position.time, self.may_ignore(actions));
        let dropped = timeline
            .incoming()
            .and_then(|iam| timeline.leg(iam).end)
            .is_some_and(|end| !end.by_caller && time <= end.time && end.time <= time + REACTION);
        let went_on = timeline.outgoing().after(refusal.position).next().is_some()
            || timeline.later(self.list).since(time).any(Package::is_trigger);
        if self.list.after.requests.has(bit) && ignores != Some(true) && dropped && !went_on {
            expect!(
                j,
                self.owes(refusal.position, op.name(), time + REACTION).assumed_if(assumed || ignores.is_none()),
                [rule],
                self.is_settled(op, time, refusal),
                "{op}, as it was armed",
                "the caller released without it"
            );
        }
    }

    fn answer(self, j: &mut Judge<'_>) {
        let mut answers =
            self.heard().filter(|signal| signal.is_answer()).filter(|_| self.list.after.notifications.has(ANSWER));
        if let Some(answer) = answers.find(|answer| self.lasts(answer, answer.position.time + SERVICE_CROSSING)) {
            expect!(
                j,
                self.owes(answer.position, "O_Answer", answer.position.time + REACTION),
                [CAIN_330],
                self.is_settled(Op::OAnswer, answer.position.time, answer),
                "O_Answer, as it was armed",
                "none after the ANM"
            );
        }
    }

    fn disconnect(self, j: &mut Judge<'_>) {
        let (timeline, state) = (self.timeline, &self.list.after);
        if !state.armed().has(DISCONNECT) || matches!(state.configuration, 4..=7) {
            return;
        }
        let connected = |departure: &&Signal<'_>| {
            timeline.called_legs().any(|leg| {
                leg.answered.is_some_and(|at| at + SERVICE_CROSSING < departure.position.time)
                    && leg.end.is_none_or(|end| end.time >= departure.position.time)
            })
        };
        let first = timeline
            .departures()
            .find(|departure| self.covers(departure) && timeline.leg(departure).answered.is_some());
        if let Some(departure) = first.filter(connected) {
            expect!(
                j,
                self.owes(departure.position, "O_Disconnect", departure.position.time + REACTION),
                [CAIN_491],
                self.is_settled(Op::ODisconnect, departure.position.time, departure),
                "O_Disconnect, as it was armed",
                "none after the REL"
            );
        }
    }
}

/// A transaction whose events can no longer come must be closed.
fn close(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, list: &Package<'_>, replaced: Option<&Package<'_>>) {
    const AFTER_ANSWER: u32 = 1 << 11 | 1 << 14 | 1 << 17;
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
