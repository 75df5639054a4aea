//! ISUP as evidence: what each message on a leg tells the machine of the switch at one of its ends.

use trunkscope_dissectors::isup::MessageType as M;

use super::{Run, is_weakly_joined};
use crate::dialects::isup;
use crate::switch::bcsm::{Input, LegEnding, Step};
use crate::switch::timeline::{CallTimeline, Signal};
use crate::tolerances::REACTION;
use crate::{Ending, Leg};

impl Run {
    /// Ends the legs that something outside the call has ended, such as a group reset.
    pub(crate) fn end_legs_before(&mut self, timeline: &CallTimeline<'_>, frame: u64) {
        let called = |index: usize| self.machine.segments().get(index).and_then(|segment| segment.leg);
        for index in [called(0), called(1), self.machine.caller].into_iter().flatten() {
            if let Some(end) = timeline.legs[index].end.filter(|end| end.frame < frame) {
                self.begin(timeline, end.time);
                self.end_leg(timeline, index);
                self.machine.leg_is_idle(index);
            }
        }
    }

    fn end_leg(&mut self, timeline: &CallTimeline<'_>, index: usize) {
        let leg = &timeline.legs[index];
        let Some(end) = leg.end else { return };
        let how = match end.how {
            Ending::Released(cause) => LegEnding::Released {
                by_switch: leg.ended_by() == Some(timeline.switch),
                class: isup::release_class(cause),
                is_user_busy: cause.is_some_and(|cause| cause.value == isup::USER_BUSY),
            },
            Ending::ContinuityFailed | Ending::LostDualSeizure => LegEnding::Unusable,
            _ => LegEnding::Failed,
        };
        if self.machine.caller == Some(index) {
            self.caller_left = Some(end.time);
        }
        self.machine.leg_ends(index, how);
    }

    /// `None` for a message between two other nodes.
    pub(crate) fn take_signal(&mut self, timeline: &CallTimeline<'_>, signal: &Signal<'_>) -> Option<Step> {
        let (leg, index) = (timeline.leg(signal), signal.leg);
        if leg.from != timeline.switch && leg.to != timeline.switch {
            return None;
        }
        self.end_legs_before(timeline, signal.position.frame);
        self.begin(timeline, signal.position.time);
        let is_callers = leg.to == timeline.switch;
        // A peripheral's leg is no called party, and moves nothing in the switch that lent the call to it.
        if !is_callers && timeline.is_peripheral_leg(index) {
            return Some(self.machine.finish());
        }
        let is_live = leg.end.is_none_or(|end| end.frame >= signal.position.frame);
        if !leg.from_start && is_live {
            self.machine.found(index, is_callers);
        }
        if signal.accepted && is_live {
            self.follow_leg(timeline, signal, is_callers);
            if is_weakly_joined(leg) {
                self.machine.widen();
            }
        }
        if signal.ends_leg && isup::may_end_leg(signal.kind) {
            self.end_leg(timeline, index);
        }
        if signal.leaves_idle {
            self.machine.leg_is_idle(index);
        }
        Some(self.machine.finish())
    }

    fn follow_leg(&mut self, timeline: &CallTimeline<'_>, signal: &Signal<'_>, is_callers: bool) {
        let leg = timeline.leg(signal);
        let has_failed = leg.failure.is_some() && leg.answered.is_none();
        if has_failed && matches!(signal.kind, M::ACM | M::CPG) && signal.isup.cause().is_some() {
            self.machine.treated();
        }
        match (isup::progress(&signal.isup), is_callers) {
            (None, true) if signal.kind == M::IAM => {
                self.caller_left = None;
                self.machine.offered(signal.leg);
            }
            (None, false) if signal.kind == M::IAM => {
                let now = signal.position.time;
                let first = self.machine.segments()[0].leg.map(|leg| &timeline.legs[leg]);
                let talks = |leg: &Leg| leg.answered.is_some_and(|at| at <= now) && leg.lasts_until(now + REACTION);
                self.has_placed_leg = true;
                self.machine.placed(signal.leg, first.is_some_and(talks));
            }
            (None, _) => {}
            // An operator's ACM stands for the answer.
            (Some(Input::Alerting), false) if leg.is_answered_by_operator(timeline.legs) => {
                self.machine.progress(signal.leg, Input::Answer)
            }
            (Some(input), false) => self.machine.progress(signal.leg, input),
            // A prompt is not the called party, and a switch that will place a leg learns of that party from it.
            (Some(Input::Alerting), true) if signal.isup.indicates_user_network_interaction() => {}
            (Some(_), true) if self.last_placed > Some(signal.position.message) => {}
            (Some(input), true) => self.machine.progress_told(input),
        }
    }
}
