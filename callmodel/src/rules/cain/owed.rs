//! What a list of armed events obliges the switch to send (chapter 3, section 5.3.1).

use std::time::Duration;

use trunkscope_dissectors::Time;
use trunkscope_dissectors::ain::Invocation;

use super::super::prelude::*;
use super::events::{ANSWER, DISCONNECT, SUPPORTED};
use super::{PATIENCE, binds, is_assumed, is_office_code};
use crate::audit::Mark;

const BUSY: u8 = 0;
const NO_ANSWER: u8 = 1;
const SEIZED: u8 = 2;
const NETWORK_BUSY: u8 = 8;
const TIMEOUT: u8 = 17;

/// One list of events, for as long as it is in force.
#[derive(Clone, Copy)]
struct Watch<'s, 'a> {
    story: &'s Story<'a>,
    list: &'s Package<'a>,
    events: &'s Invocation<'a>,
    /// The package that disarmed it.
    replaced: Option<&'s Package<'a>>,
}

pub(super) fn check(j: &mut Judge<'_>, story: &Story<'_>) {
    for list in story.packages.iter().filter(|package| !package.from_switch && package.is_conversation()) {
        let Some(events) = list.find(Op::RequestReport).filter(|_| list.after.is_known() && binds(j, story, list))
        else {
            continue;
        };
        let replaced = story.disarming(list);
        let watch = Watch { story, list, events, replaced };
        if list.after.armed().0 & SUPPORTED == 0 {
            let closed = story.rest(list).any(|later| later.after.phase == Phase::Ended);
            expect!(
                j,
                watch.owes(list.mark, "Close", list.mark.time + PATIENCE).assumed(),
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
        close(j, story, list, replaced);
    }
}

impl<'s, 'a> Watch<'s, 'a> {
    fn owes(self, cause: Mark, name: &'static str, due: Time) -> Spot {
        Spot::new(cause, self.story.switch).calls_for(name, self.story.switch, self.list.service, due)
    }

    /// Whether the switch surely had the list when the signal came: long before, or before it placed that leg.
    fn covers(self, signal: &Signal<'_>) -> bool {
        let (leg, armed) = (self.story.leg(signal), self.list.mark.time);
        (signal.mark.time > armed + CROSSING || leg.from == self.story.switch && leg.start > armed)
            && self.replaced.is_none_or(|next| next.mark.time >= signal.mark.time)
    }

    /// What called parties sent while the list was in force.
    fn heard(self) -> Scan!('s, Signal<'a>, 'a) {
        let (story, end) = (self.story, self.replaced.map_or(Time::MAX, |next| next.mark.time));
        story.signals.iter().within(self.list.mark.time, end).filter(|signal| signal.is_received).filter(
            move |signal| {
                story.leg(signal).from == story.switch && !story.is_peripheral_leg(signal.leg) && self.covers(signal)
            },
        )
    }

    /// Whether the signal's leg lasts until `time`, and no party leaves before.
    fn lasts(self, signal: &Signal<'_>, time: Time) -> bool {
        self.story.leg(signal).end.is_none_or(|end| end.time > time)
            && self.story.departures().all(|departure| {
                let leg = self.story.leg(departure);
                departure.mark.time > time || leg.from == self.story.switch && leg.answered.is_none()
            })
    }

    /// Whether `op` was sent since `from`, or something else took the call over as the signal came.
    fn is_settled(self, op: Op, from: Time, signal: &Signal<'_>) -> bool {
        self.story.rest(self.list).since(from - CROSSING).with_op(op).any(|later| later.from_switch)
            || self.replaced.is_some_and(|next| {
                next.mark.time <= signal.mark.time + REACTION && next.op != Op::Close || next.is_error()
            })
    }

    /// Whether an actions extension lets the switch pass over its event. `None` leaves that to the office's defaults.
    fn may_ignore(self, actions: u8) -> Option<bool> {
        let &octet = self.events.extensions.content(actions)?.first()?;
        Some(octet & 0x03 == 0x01 || octet & 0x04 != 0 || octet & 0x18 == 0x08)
    }

    fn alerting(self, j: &mut Judge<'_>) {
        let acm = self.heard().find(|signal| signal.says_free());
        let Some(acm) = acm.filter(|acm| self.story.is_ringing(acm)) else { return };
        let rang = self.lasts(acm, acm.mark.time + CROSSING) && !self.story.is_answered_at_once(acm);
        if self.list.after.notifications.has(SEIZED) && rang {
            expect!(
                j,
                self.owes(acm.mark, "O_Term_Seized", acm.mark.time + REACTION),
                [CAIN_342],
                self.is_settled(Op::OTermSeized, self.list.mark.time, acm),
                "O_Term_Seized, as it was armed",
                "none after the ACM"
            );
        }
        let (timer, ignores) =
            (self.events.parameters.integer(tag::O_NO_ANSWER_TIMER), self.may_ignore(ext::O_NO_ANSWER_ACTIONS));
        let Some(seconds) = timer.filter(|_| self.list.after.requests.has(NO_ANSWER) && ignores != Some(true)) else {
            return;
        };
        let due = acm.mark.time + Duration::from_secs(seconds) + REACTION;
        let triggered = self.story.later(self.list).any(|later| later.is_trigger() && later.op == Op::ONoAnswer);
        if self.story.leg(acm).answered.is_none_or(|at| at > due) && !triggered {
            self.expires(j, acm, due, Op::ONoAnswer, [CAIN_231, CAIN_361], ignores.is_none());
        }
    }

    /// The document counts minutes and Bellcore seconds, so only what is late by both is late.
    fn timeout(self, j: &mut Judge<'_>) {
        let (story, state) = (self.story, &self.list.after);
        let Some(minutes) = self.events.parameters.timeout_interval().filter(|_| state.requests.has(TIMEOUT)) else {
            return;
        };
        let is_called = |signal: &&Signal<'_>| !state.originated && !story.is_peripheral_leg(signal.leg);
        if let Some(answer) =
            story.signals.iter().filter(|signal| signal.is_received && signal.is_answer()).find(is_called)
        {
            let due =
                answer.mark.time.max(self.list.mark.time) + Duration::from_secs(minutes.min(86_400) * 60) + REACTION;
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
        if !self.lasts(start, due) || self.replaced.is_some_and(|next| next.mark.time <= due) {
            return;
        }
        let (spot, rule, seen) = match self.replaced.filter(|next| next.op == op) {
            Some(report) => (report.spot().in_context(), late, "it later"),
            None => (self.owes(start.mark, op.name(), due).assumed_if(assumed), absent, "none"),
        };
        expect!(j, spot, [rule], false, "{op} when the timer that the SCP set runs out", "{seen}");
    }

    /// Only the release of the caller shows that the switch had no other route to try.
    fn busy(self, j: &mut Judge<'_>) {
        let story = self.story;
        let refusal =
            self.heard().filter(|signal| signal.kind == M::REL).rfind(|signal| story.leg(signal).answered.is_none());
        let Some(refusal) = refusal.filter(|refusal| story.leg(refusal).ended_by() == Some(refusal.sender)) else {
            return;
        };
        // Which causes mean a busy network is for the office to say.
        let (op, bit, actions, rule, assumed) = match refusal.isup.cause().map(|cause| cause.value) {
            Some(17) => {
                let op = Op::OCalledPartyBusy;
                (op, BUSY, ext::O_CALLED_PARTY_BUSY_ACTIONS, CAIN_204, is_assumed(story, op))
            }
            Some(34) => (Op::NetworkBusy, NETWORK_BUSY, ext::NETWORK_BUSY_ACTIONS, CAIN_184, true),
            _ => return,
        };
        let (time, ignores) = (refusal.mark.time, self.may_ignore(actions));
        let dropped = story
            .incoming()
            .and_then(|iam| story.leg(iam).end)
            .is_some_and(|end| !end.by_caller && time <= end.time && end.time <= time + REACTION);
        let went_on = story.outgoing().after(refusal.mark).next().is_some()
            || story.later(self.list).since(time).any(Package::is_trigger);
        if self.list.after.requests.has(bit) && ignores != Some(true) && dropped && !went_on {
            expect!(
                j,
                self.owes(refusal.mark, op.name(), time + REACTION).assumed_if(assumed || ignores.is_none()),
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
        if let Some(answer) = answers.find(|answer| self.lasts(answer, answer.mark.time + CROSSING)) {
            expect!(
                j,
                self.owes(answer.mark, "O_Answer", answer.mark.time + REACTION),
                [CAIN_330],
                self.is_settled(Op::OAnswer, answer.mark.time, answer),
                "O_Answer, as it was armed",
                "none after the ANM"
            );
        }
    }

    fn disconnect(self, j: &mut Judge<'_>) {
        let (story, state) = (self.story, &self.list.after);
        if !state.armed().has(DISCONNECT) || matches!(state.configuration, 4..=7) {
            return;
        }
        let connected = |departure: &&Signal<'_>| {
            story.called_legs().any(|leg| {
                leg.answered.is_some_and(|at| at + CROSSING < departure.mark.time)
                    && leg.end.is_none_or(|end| end.time >= departure.mark.time)
            })
        };
        let first =
            story.departures().find(|departure| self.covers(departure) && story.leg(departure).answered.is_some());
        if let Some(departure) = first.filter(connected) {
            expect!(
                j,
                self.owes(departure.mark, "O_Disconnect", departure.mark.time + REACTION),
                [CAIN_491],
                self.is_settled(Op::ODisconnect, departure.mark.time, departure),
                "O_Disconnect, as it was armed",
                "none after the REL"
            );
        }
    }
}

/// A transaction whose events can no longer come must be closed.
fn close(j: &mut Judge<'_>, story: &Story<'_>, list: &Package<'_>, replaced: Option<&Package<'_>>) {
    const AFTER_ANSWER: u32 = 1 << 11 | 1 << 14 | 1 << 17;
    let treated = story
        .later(list)
        .filter(|later| later.op == Op::Disconnect)
        .find(|later| later.transaction != list.transaction && !story.is_refused(later));
    let exhausted = story.rest(list).up_to(replaced.map_or(usize::MAX, |next| next.index)).find(|later| {
        let is_last =
            later.op == Op::ODisconnect || later.op == Op::OAnswer && later.after.armed().0 & AFTER_ANSWER == 0;
        is_last && !later.after.originated
    });
    // A list may arrive after the caller has gone.
    let released = story.released().map(|release| if release.is_after(list.mark) { release.mark } else { list.mark });
    let causes = [treated.map(|it| it.mark), exhausted.map(|it| it.mark), released];
    let Some(cause) = causes.into_iter().flatten().min_by_key(|mark| mark.message) else { return };
    let portability = treated.is_some_and(|treated| treated.mark == cause && is_office_code(story, treated));
    let own: &[RuleId] = if portability { &[CAIN_575, CAIN_165] } else { &[CAIN_165] };
    // Once the call is released, a capture that goes on proves the Close missing sooner.
    let due =
        released.map_or(cause.time + PATIENCE, |release| (release.time + REACTION * 2).min(cause.time + PATIENCE));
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
