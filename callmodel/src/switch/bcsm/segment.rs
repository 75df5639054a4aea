//! A call segment: two half calls, and the indications that pass between them (ATIS-1000667.2002, section 5.3.3.3).

use super::Point::{self, *};
use super::half_call::Log;
use super::{Half, HalfCall, Input, Points, Unseen};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Segment {
    pub originating: HalfCall,
    pub terminating: HalfCall,
    /// The leg to its called party, while the capture shows one.
    pub leg: Option<usize>,
}

/// The event that the switch is about to report. A half call that meets it stays at its detection point.
pub(super) type Upcoming = Option<Point>;

impl Segment {
    pub(super) fn new(half: fn(Half) -> HalfCall) -> Segment {
        Segment { originating: half(Half::Originating), terminating: half(Half::Terminating), leg: None }
    }

    pub(crate) fn half(&self, half: Half) -> &HalfCall {
        if half == Half::Originating { &self.originating } else { &self.terminating }
    }

    pub(super) fn half_mut(&mut self, half: Half) -> &mut HalfCall {
        if half == Half::Originating { &mut self.originating } else { &mut self.terminating }
    }

    /// The switch sends the call out on a leg.
    pub(super) fn send(&mut self, leg: usize, log: &mut Log) {
        let (o, t) = (&mut self.originating, &mut self.terminating);
        let is_another_attempt = self.leg.replace(leg).is_some() || o.position() > Some(SendCall);
        if is_another_attempt {
            o.reach(SelectRoute, Unseen::Features, true, log);
        }
        o.reach(SendCall, Unseen::Features, false, log);
        if t.at >= Some(PresentCall) || t.at == Some(TBusy) {
            t.reach(TNull, Unseen::Events, true, log);
        }
        t.reach(PresentCall, Unseen::Progress, false, log);
    }

    /// Whatever concerns a called party, the call has been sent to one.
    pub(super) fn infer_sent(&mut self, log: &mut Log) {
        let is_short_of_it = |at: Point| at < SendCall || matches!(at, OCalledPartyBusy | OException);
        if self.originating.position().is_some_and(is_short_of_it) {
            self.originating.reach(SendCall, Unseen::Features, true, log);
        }
    }

    /// Alerting, answer, suspension or resumption by the called party. A repeat of one changes nothing.
    pub(super) fn progress(&mut self, input: Input, upcoming: Upcoming, log: &mut Log) {
        let at = self.originating.position();
        let is_news = match input {
            Input::Alerting => at < Some(OTermSeized),
            Input::Answer => !self.originating.seems_answered(),
            Input::Suspend => matches!(at, None | Some(OAnswer | OActive)),
            _ => matches!(at, None | Some(OSuspend | OSuspended)),
        };
        if !is_news {
            // The switch's word to the caller made it likely, and the called party's makes it certain.
            let halves = [&mut self.originating, &mut self.terminating];
            for half in halves.into_iter().filter(|half| input == Input::Answer && half.seems_answered()) {
                half.possible = half.possible & super::half_call::ANSWERED;
            }
            return;
        }
        self.infer_sent(log);
        for half in [&mut self.terminating, &mut self.originating] {
            if half.take(input, half.ways_on(), log) && half.at != upcoming {
                half.proceed(log);
            }
        }
    }

    /// The caller has hung up: a disconnect after answer, and else an abandon, which has no detection point.
    pub(super) fn caller_releases(&mut self, upcoming: Upcoming, log: &mut Log) {
        let o = &mut self.originating;
        if o.at.is_none() {
            o.reach(upcoming.filter(|&point| point == ODisconnect).unwrap_or(ONull), Unseen::Events, false, log);
        } else if !o.is_idle() && o.at != Some(ODisconnect) {
            if !o.take(Input::CallerRelease, Unseen::Progress, log) {
                o.reach(ONull, Unseen::Events, false, log);
            }
            if o.at != upcoming {
                o.proceed(log);
            }
        }
        self.end_terminating(Input::CallerRelease, log);
    }

    /// The called side has released, as `Busy`, `RouteBusy` or `NoAnswer` if it had not answered. The originating half stops
    /// where the switch can still try another way.
    pub(super) fn called_releases(&mut self, class: Input, upcoming: Upcoming, log: &mut Log) {
        if self.originating.seems_answered() {
            self.progress(Input::Suspend, upcoming, log);
            self.end_terminating(Input::CalledRelease, log);
            if upcoming == Some(ODisconnect) {
                self.originating.reach(ODisconnect, Unseen::Events, false, log);
            }
            return;
        }
        self.end_terminating(Input::Failure, log);
        let o = &mut self.originating;
        if o.position().is_some_and(|at| matches!(at, SendCall | OTermSeized | OAlerting)) {
            // Which cause is which event is for the office to say, and its report says it.
            let class = match upcoming {
                Some(OCalledPartyBusy) => Input::Busy,
                Some(ONoAnswer) => Input::NoAnswer,
                Some(RouteSelectFailure) => Input::RouteBusy,
                _ if class == Input::RouteBusy && o.position() != Some(SendCall) => Input::Busy,
                _ => class,
            };
            o.take(class, Unseen::Progress, log);
            o.possible |= Points::one(SendCall);
        }
    }

    /// The switch releases toward the caller, on its own account or passing a release on.
    pub(super) fn releases_back(&mut self, class: Input, is_user_busy: bool, log: &mut Log) {
        match self.originating.position() {
            None | Some(ONull) => return self.caller_releases(None, log),
            Some(at) if at < SendCall && at != RouteSelectFailure && is_user_busy => {
                self.infer_sent(log);
                self.terminating.reach(TBusy, Unseen::Events, true, log);
                self.called_releases(class, None, log);
            }
            Some(at) if at < SendCall && class == Input::RouteBusy => {
                self.originating.reach(RouteSelectFailure, Unseen::Events, at != SelectRoute, log);
            }
            Some(_) if self.leg.is_none() && !self.terminating.is_idle() => self.called_releases(class, None, log),
            Some(_) => {}
        }
        if self.originating.seems_answered() {
            self.originating.reach(ODisconnect, Unseen::Events, false, log);
            self.originating.proceed(log);
            self.end_terminating(Input::CallerRelease, log);
        } else {
            self.fail(log);
        }
    }

    /// A reset or another fault ends the call.
    pub(super) fn fail(&mut self, log: &mut Log) {
        self.end_terminating(Input::Failure, log);
        if !self.originating.is_idle() && self.originating.at != Some(ODisconnect) {
            self.originating.reach(OException, Unseen::Events, false, log);
        }
    }

    pub(super) fn end_terminating(&mut self, input: Input, log: &mut Log) {
        if !self.terminating.is_idle() {
            let is_taken = self.terminating.take(input, Unseen::Progress, log);
            self.terminating.reach(TNull, Unseen::Events, is_taken, log);
        }
    }

    /// The switch has nothing of the segment left.
    pub(super) fn go_idle(&mut self, log: &mut Log) {
        let o = &mut self.originating;
        match o.position() {
            Some(SelectRoute) => o.reach(RouteSelectFailure, Unseen::Events, true, log),
            Some(OSuspended) => o.reach(ODisconnect, Unseen::Events, true, log),
            _ => {}
        }
        if matches!(o.at, Some(RouteSelectFailure | OCalledPartyBusy | ONoAnswer)) {
            o.reach(OException, Unseen::Progress, true, log);
        }
        o.reach(ONull, Unseen::Events, true, log);
        self.terminating.reach(TNull, Unseen::Events, true, log);
    }

    /// Goes to a detection point that the switch reports, taking the other half along.
    pub(super) fn meet(&mut self, point: Point, waits: bool, log: &mut Log) {
        let upcoming = waits.then_some(point);
        if point.half() == Half::Terminating {
            self.infer_sent(log);
        }
        match point {
            OTermSeized => self.progress(Input::Alerting, upcoming, log),
            OAnswer | TAnswer => self.progress(Input::Answer, upcoming, log),
            ONoAnswer | TNoAnswer if self.leg.is_none() && self.half(point.half()).at != Some(point) => {
                self.infer(Input::Alerting, log)
            }
            OSuspend | ODisconnect | TMidCall => self.infer(Input::Answer, log),
            _ => {}
        }
        let half = self.half_mut(point.half());
        if !waits && half.passed.has(point) && half.at != Some(point) {
            return;
        }
        half.reach(point, Unseen::Events, false, log);
        if !waits {
            half.proceed(log);
        }
        if matches!(point, OCalledPartyBusy | RouteSelectFailure) && self.leg.is_none() {
            self.end_terminating(Input::Failure, log);
        }
    }

    /// Takes progress that no message shows, but that a report implies.
    pub(super) fn infer(&mut self, input: Input, log: &mut Log) {
        let (before, first) = (self.originating.at, log.moves.as_ref().map_or(0, Vec::len));
        self.progress(input, None, log);
        log.assumed |= self.originating.at != before;
        log.moves.iter_mut().flat_map(|moves| &mut moves[first..]).for_each(|step| step.inferred = true);
    }
}
