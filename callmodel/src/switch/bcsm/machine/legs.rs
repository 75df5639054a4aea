//! What the legs to the caller and to called parties do to a call.

use super::Machine;
use crate::switch::bcsm::Point::{self, *};
use crate::switch::bcsm::{Half, Input, Parties, Segment, Unseen};
use crate::tolerances::REACTION;

/// How a leg ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LegEnding {
    /// Before answer, `class` is the event that its cause stands for: `Busy`, `RouteBusy` or `NoAnswer`.
    Released {
        by_switch: bool,
        class: Input,
        is_user_busy: bool,
    },
    /// The circuit could not be used, so the calling switch looks for another.
    Unusable,
    Failed,
}

impl Machine {
    /// A caller's leg arrives.
    pub(crate) fn offered(&mut self, leg: usize) {
        self.caller = Some(leg);
        self.revive();
        let (segment, log) = self.concern(0, Half::Originating);
        if matches!(segment.originating.at, None | Some(ONull | OException)) {
            segment.originating.reach(ONull, Unseen::Progress, true, log);
            segment.originating.take(Input::SetUp, Unseen::Progress, log);
        }
    }

    /// The switch places a leg to a called party. `is_beside` says that an answered one stays up as well.
    pub(crate) fn placed(&mut self, leg: usize, is_beside: bool) {
        if is_beside && self.latest == 0 {
            self.open_second_segment();
        }
        self.revive();
        self.is_held = false;
        let (segment, log) = self.concern(self.latest, Half::Originating);
        segment.send(leg, log);
    }

    /// A leg whose set-up was not captured.
    pub(crate) fn found(&mut self, leg: usize, is_callers: bool) {
        let known = if is_callers { &mut self.caller } else { &mut self.segments[self.latest].leg };
        known.get_or_insert(leg);
    }

    /// The called side of a leg alerts, answers, suspends or resumes. A leg that the switch has given up moves nothing.
    pub(crate) fn progress(&mut self, leg: usize, input: Input) {
        let Some(index) = self.segments.iter().position(|segment| segment.leg == Some(leg)) else { return };
        if input == Input::Answer && !self.segments[index].originating.is_answered() {
            (self.answered_at, self.answer_may_cross) = (Some(self.now), self.now + REACTION);
        }
        self.step.met = Some(input);
        self.answer_reported_in.take_if(|_| input == Input::Answer);
        let upcoming = self.upcoming;
        let (segment, log) = self.concern(index, Half::Originating);
        segment.progress(input, upcoming, log);
    }

    /// The switch tells the caller of progress. With no leg to the called party, that is all that shows of it.
    pub(crate) fn progress_told(&mut self, input: Input) {
        if self.is_held || self.has_second || self.segments[0].leg.is_some() || self.released_in.is_some() {
            return;
        }
        let upcoming = self.upcoming;
        let (segment, log) = self.concern(0, Half::Originating);
        let before = *segment;
        segment.progress(input, upcoming, log);
        // A switch may also answer the caller for a purpose of its own.
        segment.originating.possible |= before.originating.possible;
        segment.terminating.possible |= before.terminating.possible;
    }

    /// The caller is given a tone or an announcement in place of a called party, so the call has begun to end.
    pub(crate) fn treated(&mut self) {
        self.note_release();
    }

    pub(crate) fn leg_ends(&mut self, leg: usize, how: LegEnding) {
        if self.caller == Some(leg) {
            (self.caller, self.clearing) = (None, Some(leg));
            self.callers_leg_ends(how);
        } else if let Some(index) = self.segments.iter().position(|segment| segment.leg == Some(leg)) {
            (self.segments[index].leg, self.clearing) = (None, Some(leg));
            self.called_leg_ends(index, how);
        }
    }

    /// The event that a party's release is. While a party is held, it may be reported in either of two ways.
    fn event_of(&self, index: usize, how: LegEnding, after_answer: Input) -> Option<Input> {
        let LegEnding::Released { by_switch: false, class, .. } = how else { return None };
        let originating = &self.segments[index].originating;
        match originating.seems_answered() || originating.is_idle() && self.parties == Parties::Transferred {
            true => (self.parties != Parties::Held).then_some(after_answer),
            false => Some(class).filter(|&class| class != Input::NoAnswer),
        }
    }

    fn callers_leg_ends(&mut self, how: LegEnding) {
        // After a transfer the first segment is over, and its remaining party is the caller of the second.
        let index = usize::from(self.latest == 1 && self.segments[0].originating.is_idle());
        let (upcoming, stays) = (self.upcoming, self.parties.are_three());
        if !stays {
            self.note_release();
        }
        self.step.met = self.event_of(index, how, Input::CallerRelease).filter(|&met| met == Input::CallerRelease);
        let (segment, log) = self.concern(index, Half::Originating);
        match how {
            LegEnding::Released { by_switch: false, .. } if stays && segment.originating.seems_answered() => {
                segment.originating.reach(ODisconnect, Unseen::Events, false, log)
            }
            LegEnding::Released { by_switch: false, .. } => segment.caller_releases(upcoming, log),
            LegEnding::Released { class, is_user_busy, .. } => segment.releases_back(class, is_user_busy, log),
            LegEnding::Unusable | LegEnding::Failed => segment.fail(log),
        }
    }

    fn called_leg_ends(&mut self, index: usize, how: LegEnding) {
        let upcoming = self.upcoming;
        let is_kept = self.caller.is_some() || self.is_held || upcoming.is_some() || self.parties.are_three();
        if !self.parties.are_three() && (index == self.latest || self.segments[index].originating.is_idle()) {
            self.note_release();
            self.called_party_left = Some(self.now).filter(|_| is_kept);
        }
        self.step.met = self.event_of(index, how, Input::CalledRelease);
        let is_transferred = self.latest == 1 && self.segments[index].originating.is_idle();
        let (segment, log) = self.concern(if is_transferred { 1 } else { index }, Half::Originating);
        match how {
            LegEnding::Released { by_switch: false, .. } if is_transferred => segment.caller_releases(upcoming, log),
            // A terminating feature takes the event, and hides it from the originating half.
            _ if upcoming.is_some_and(|point| matches!(point, TBusy | TNoAnswer)) => {}
            LegEnding::Released { by_switch: false, class, .. } => segment.called_releases(class, upcoming, log),
            LegEnding::Released { .. } if is_kept => segment.end_terminating(Input::CallerRelease, log),
            LegEnding::Released { .. } => segment.caller_releases(None, log),
            LegEnding::Unusable => _ = segment.terminating.take(Input::RouteBusy, Unseen::Progress, log),
            LegEnding::Failed if is_kept && !segment.originating.seems_answered() => {
                segment.called_releases(Input::RouteBusy, upcoming, log)
            }
            LegEnding::Failed => segment.fail(log),
        }
    }

    /// A leg's circuit is idle again.
    pub(crate) fn leg_is_idle(&mut self, leg: usize) {
        let is_waiting = self.is_held && self.latest().originating.at.is_some_and(Point::is_detection_point);
        let has_legs = self.caller.is_some() || self.segments.iter().any(|segment| segment.leg.is_some());
        if self.clearing == Some(leg)
            && !has_legs
            && !is_waiting
            && self.upcoming.is_none()
            && !self.parties.are_three()
        {
            let (assumed, jumped) = (self.log.assumed, self.log.jumped);
            self.each_segment(Segment::go_idle);
            (self.log.assumed, self.log.jumped) = (assumed, jumped);
        }
    }
}
