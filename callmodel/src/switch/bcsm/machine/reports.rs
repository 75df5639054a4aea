//! What the switch's own reports say of a call, and whether they can be true.

use trunkscope_dissectors::Time;

use super::Machine;
use crate::switch::bcsm::Point::{self, *};
use crate::switch::bcsm::half_call::ANSWERED;
use crate::switch::bcsm::{Fit, Half, Input, Parties, Party, Points, Segment, Unseen};
use crate::tolerances::SERVICE_CROSSING;

/// The events of an attempt to reach a called party, which concern the segment that was set up last.
const ATTEMPT: Points = Points::span(OriginationAttempt, OAnswer).union(Points::all(Half::Terminating));

/// The switch says that the call has met a detection point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Report {
    pub point: Point,
    /// Which of the call's relationships with service logic it is in.
    pub relationship: usize,
    /// The call waits there for an instruction.
    pub waits: bool,
    /// It opens a relationship, so the caller may have begun anew since the last message.
    pub is_trigger: bool,
    /// A party has left before answer, for which the table has no detection point.
    pub is_abandon: bool,
    /// The point in call that the report names.
    pub came_from: Option<Point>,
    pub party: Option<Party>,
    /// Whether the called party has answered, where the legs can tell.
    pub answered: Option<bool>,
}

impl Machine {
    /// The segment that a report concerns.
    fn reporting(&self, report: &Report) -> usize {
        let has_left = |index: &usize| matches!(self.segments[*index].originating.at, Some(ODisconnect | OSuspended));
        match report.point {
            _ if !self.parties.are_three() || !self.has_second => self.latest,
            ODisconnect => (0..2).find(has_left).unwrap_or(usize::from(report.party == Some(Party::Third))),
            point if ATTEMPT.has(point) || self.parties == Parties::Held => self.latest,
            _ => 0,
        }
    }

    pub(crate) fn report(&mut self, report: Report) {
        let Report { point, waits, .. } = report;
        let (index, was_over) = (self.reporting(&report), self.is_over());
        self.concern(index, point.half());
        self.is_held |= waits;
        self.controller_left =
            report.is_abandon || point == ODisconnect && report.party.is_none_or(|it| it == Party::Controlling);
        let fit = self.check(&report, index);
        self.doubt(fit);
        if was_over && !report.is_trigger && (point != ODisconnect || report.is_abandon) {
            return self.doubt(if report.is_abandon { Fit::Legal } else { Fit::Crossed });
        }
        if fit == Fit::Crossed && !waits {
            return;
        }
        if report.is_trigger && was_over {
            self.revive();
        }
        if matches!(point, OAnswer | TAnswer) {
            let is_known = self.segments[index].originating.is_answered();
            self.answered_at = self.answered_at.filter(|_| is_known).or(Some(self.now));
            self.answer_may_cross =
                (self.now + SERVICE_CROSSING).min(if is_known { self.answer_may_cross } else { Time::MAX });
        }
        let has_failed = self.step.in_order == Some(false) || self.step.answered == Some(false);
        // The legs outrank the report for what is shown, unless the switch has begun anew or says that it has an answer.
        let is_disproved = self.step.answered == Some(false) || self.segments[index].leg.is_some();
        if !has_failed || !is_disproved || report.is_trigger || point == OAnswer {
            let is_by_leg = self.segments[index].originating.is_answered() && self.answer_reported_in.is_none();
            self.follow(&report, index, was_over);
            let shows_answer = !is_by_leg && self.segments[index].originating.is_answered();
            self.answer_reported_in = shows_answer.then_some(report.relationship);
        }
        if has_failed {
            // Either the report or the model is wrong, so what follows may go on from either.
            self.widen();
            self.doubts_legs |= self.step.answered == Some(false);
        }
    }

    /// Asks the table whether the event can come where the call may be.
    fn check(&mut self, report: &Report, index: usize) -> Fit {
        let half = self.segments[index].half(report.point.half());
        let needs_answer = ANSWERED.has(report.point) && !report.is_abandon || report.came_from == Some(OActive);
        self.step.possible = half.possible;
        self.step.answered = report.answered.filter(|&answered| needs_answer && (answered || !self.doubts_legs));
        if self.step.answered == Some(false) {
            return Fit::Unknown;
        }
        let is_one_of_three = report.is_abandon && self.parties.are_three();
        if needs_answer
            || is_one_of_three
            || report.point == OMidCall
            || half.possible == Points::all(report.point.half())
        {
            return Fit::Legal;
        }
        // An abandon leaves from the same points as a failure to answer.
        let point = if report.is_abandon { ONoAnswer } else { report.point };
        let fit = if !half.is_answered() || half.passed.has(point) || half.reachable().has(point) {
            Fit::Legal
        } else if self.now <= self.answer_may_cross {
            Fit::Crossed
        } else if self.answer_reported_in.is_some_and(|other| other != report.relationship) {
            // One switch can hold several half calls of a call that it forwards, each with a relationship of its own.
            return Fit::Inferred;
        } else {
            Fit::Unknown
        };
        self.step.in_order = Some(fit != Fit::Unknown);
        fit
    }

    fn follow(&mut self, report: &Report, index: usize, was_over: bool) {
        let is_three = self.parties.are_three();
        if report.is_abandon && is_three {
            self.log.segment = self.latest as u8;
            if report.came_from == Some(OAlerting) {
                self.segments[self.latest].infer(Input::Alerting, &mut self.log);
            }
            self.log.segment = index as u8;
        }
        if report.point == ODisconnect && !is_three {
            self.note_release();
        }
        let (segment, log) = (&mut self.segments[index], &mut self.log);
        match report.point {
            ODisconnect if report.is_abandon && !is_three => segment.caller_releases(None, log),
            // The report came too late for the half call to wait for it.
            ODisconnect if was_over && report.waits => {
                (segment.originating.at, segment.originating.possible) = (None, Points::all(Half::Originating));
                segment.originating.reach(ODisconnect, Unseen::Events, false, log);
            }
            ODisconnect if was_over => {}
            OMidCall => {
                // With no leg in view, the parties may have got anywhere.
                let unseen = if segment.leg.is_none() { segment.originating.reachable() } else { Points::NONE };
                match report.came_from.or(segment.leg.is_none().then_some(OActive)) {
                    Some(OActive | OSuspended) if report.answered != Some(false) => segment.infer(Input::Answer, log),
                    Some(OAlerting) => segment.infer(Input::Alerting, log),
                    _ => segment.infer_sent(log),
                }
                let others = if report.came_from == Some(OActive) { Points::NONE } else { unseen };
                segment.originating.interrupt(others & Input::MidCall.sources(), log);
                if !report.waits {
                    segment.originating.resume(log);
                }
            }
            point => segment.meet(point, report.waits, log),
        }
    }

    /// The switch could not carry out the latest instruction about parties, and asks again.
    pub(crate) fn parties_failed(&mut self) {
        if self.parties != Parties::Held {
            self.parties = self.earlier_parties;
        }
        self.is_held = true;
        self.lose_track();
    }

    /// The switch names its call configuration. It sees parties that the capture may not.
    pub(crate) fn configuration_reported(&mut self, configuration: u8) {
        let Some(parties) = Parties::of_configuration(configuration).filter(|&it| it != self.parties) else { return };
        (self.parties, self.is_sure_of_parties) = (parties, false);
        self.had_third_party |= parties != Parties::Two;
    }

    /// The relationship has ended with no instruction. With `is_treated`, the office ends such a call.
    pub(crate) fn gives_up(&mut self, is_treated: bool) {
        if std::mem::take(&mut self.is_held) && is_treated {
            self.note_release();
            self.each_segment(Segment::fail);
        } else {
            self.each_segment(|segment, log| segment.originating.resume(log));
        }
    }

    /// The switch says that the call is over, where no leg shows it.
    pub(crate) fn call_ends(&mut self) {
        if self.caller.is_none() && self.upcoming.is_none() && self.segments.iter().all(|it| it.leg.is_none()) {
            self.note_release();
            self.concern(self.latest, Half::Originating);
            self.each_segment(|segment, log| {
                segment.caller_releases(None, log);
                segment.originating.proceed(log);
            });
        }
    }
}
