//! What the instructions of service logic do to a call.

use super::Machine;
use crate::switch::bcsm::Point::{self, *};
use crate::switch::bcsm::half_call::Log;
use crate::switch::bcsm::{Fit, Half, HalfCall, Input, Parties, Party, PartyInput, Unseen};

impl Machine {
    /// An instruction answers a request that was made at `point` of a segment, if that was captured.
    pub(crate) fn instruct(&mut self, input: Input, asked: Option<(usize, Point)>) {
        let (index, point) = asked.map_or((self.latest, None), |(index, point)| (index, Some(point)));
        let asked_in = point.map_or(Half::Originating, Point::half);
        let half = match input {
            Input::Authorize | Input::Offer => Half::Terminating,
            Input::Continue | Input::Release => asked_in,
            _ => Half::Originating,
        };
        self.is_held = false;
        self.concern(index, half);
        if self.is_over() {
            return self.doubt(Fit::Crossed);
        }
        let has_row = |point: Point| point.half() == half && input.sources().has(point);
        match input {
            Input::Release => self.release(half),
            Input::Continue => self.go_on(index, half),
            Input::Forward => self.forward(index),
            _ if point.is_none_or(has_row) => self.redirect(index, half, input),
            _ => {
                self.lose_track();
                self.doubt(Fit::Unknown);
            }
        }
    }

    fn go_on(&mut self, index: usize, half: Half) {
        let (upcoming, segment, log) = (self.upcoming, &mut self.segments[index], &mut self.log);
        let still_rings = !segment.terminating.is_idle();
        let half = segment.half_mut(half);
        match half.at {
            // Further triggers at the same detection point come first.
            at if at == upcoming && at != Some(OMidCall) => {}
            Some(at @ (ONoAnswer | TNoAnswer)) => {
                half.take(if still_rings { Input::Continue } else { Input::Proceed }, Unseen::Progress, log);
                half.possible |= Input::Continue.targets(at) | Input::Proceed.targets(at);
            }
            _ => half.proceed(log),
        }
    }

    fn redirect(&mut self, index: usize, half: Half, input: Input) {
        self.revive();
        let (segment, log) = (&mut self.segments[index], &mut self.log);
        if !segment.half_mut(half).take(input, Unseen::Features, log) {
            segment.half_mut(half).widen();
            log.jumped = true;
        }
        if half == Half::Originating {
            segment.leg = None;
            segment.end_terminating(Input::CallerRelease, log);
        }
        if input == Input::Offer {
            self.parties = Parties::Waiting;
        }
    }

    /// Ends the terminating half, and starts a new originating one toward the new number.
    fn forward(&mut self, index: usize) {
        self.revive();
        self.parties = Parties::Forwarded;
        let (segment, log) = (&mut self.segments[index], &mut self.log);
        segment.end_terminating(Input::Forward, log);
        (segment.originating, segment.leg) = (HalfCall::null(Half::Originating), None);
        segment.originating.take(Input::SetUp, Unseen::Progress, log);
        segment.originating.take(Input::Analyze, Unseen::Progress, log);
    }

    fn release(&mut self, half: Half) {
        self.note_release();
        let release = |half: &mut HalfCall, log: &mut Log| {
            if !half.is_idle() {
                half.take(Input::Release, Unseen::Progress, log);
            }
        };
        // To the originating half, a terminating one that is turned away is only a failed attempt.
        let goes_on = half == Half::Terminating && self.upcoming.is_some();
        self.each_segment(|segment, log| {
            release(&mut segment.terminating, log);
            if !goes_on {
                release(&mut segment.originating, log);
            }
            segment.leg = None;
        });
    }

    pub(crate) fn handle_parties(&mut self, input: PartyInput) {
        (self.is_held, self.earlier_parties) = (false, self.parties);
        self.revive();
        self.each_segment(|segment, log| segment.originating.resume(log));
        self.parties = match input {
            PartyInput::Originate => Parties::Held,
            PartyInput::Merge if self.controller_left => Parties::Transferred,
            PartyInput::Merge => Parties::Conference,
            PartyInput::Drop(Some(Party::Controlling)) => Parties::Transferred,
            PartyInput::Drop(_) => Parties::Two,
            PartyInput::Acknowledge => self.parties,
        };
        self.had_third_party |= input != PartyInput::Acknowledge;
        if input == PartyInput::Originate {
            self.open_second_segment();
            let (segment, log) = self.concern(1, Half::Originating);
            segment.originating.take(Input::SetUp, Unseen::Progress, log);
            segment.originating.take(Input::Analyze, Unseen::Progress, log);
        } else if self.latest == 1 && !self.parties.are_three() {
            self.close_segment(usize::from(input == PartyInput::Drop(Some(Party::Third))));
        } else {
            self.concern(self.latest, Half::Originating);
        }
    }

    /// One of three parties has gone, and the other two stay joined in the other segment.
    fn close_segment(&mut self, index: usize) {
        self.latest = 1 - index;
        let (segment, log) = self.concern(index, Half::Originating);
        segment.caller_releases(None, log);
        segment.originating.proceed(log);
        if index == 1 {
            segment.leg = None;
        }
    }
}
