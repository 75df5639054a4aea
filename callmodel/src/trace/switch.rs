//! One switch's two half calls, and the indications that pass between them (ATIS-1000667.2002, section 5.3.2).

use trunkscope_dissectors::PointCode;

use super::steps::{Move, SwitchState};
use crate::switch::bcsm::Point::{self, *};
use crate::switch::bcsm::{Half, HalfCall};

/// Causes that mean no way through, rather than a busy or absent party.
const ROUTE_BUSY: [u8; 12] = [3, 25, 29, 34, 38, 41, 42, 47, 95, 102, 111, 127];

pub(super) struct Switch {
    pub point: PointCode,
    pub originating: HalfCall,
    pub terminating: HalfCall,
}

impl Switch {
    pub(super) fn new(point: PointCode, from_start: bool) -> Switch {
        let half = |half| if from_start { HalfCall::null(half) } else { HalfCall::UNKNOWN };
        Switch { point, originating: half(Half::Originating), terminating: half(Half::Terminating) }
    }

    pub(super) fn state(&self) -> SwitchState {
        SwitchState {
            switch: self.point.into(),
            originating: self.originating.at,
            terminating: self.terminating.at,
            armed: Vec::new(),
            configuration: None,
        }
    }
}

/// Moves a switch's half calls and records each transition.
pub(super) struct Driver<'a> {
    pub switch: &'a mut Switch,
    pub moves: &'a mut Vec<Move>,
}

impl Driver<'_> {
    /// Walks to a point that the message shows. The points on the way are inferred.
    pub(super) fn reach(&mut self, to: Point) {
        self.walk(to, false);
    }

    /// Walks to a point that follows from the message without being shown by it.
    pub(super) fn infer(&mut self, to: Point) {
        self.walk(to, true);
    }

    fn walk(&mut self, to: Point, inferred: bool) {
        let switch = self.switch.point.into();
        let half =
            if to.half() == Half::Originating { &mut self.switch.originating } else { &mut self.switch.terminating };
        let Some(mut from) = half.at.replace(to).filter(|&from| from != to) else { return };
        for next in HalfCall::way(from, to) {
            self.moves.push(Move { switch, from, to: next, inferred: inferred || next != to });
            from = next;
        }
    }

    pub(super) fn at(&self) -> Option<Point> {
        self.switch.originating.at
    }

    fn is_answered(&self) -> bool {
        matches!(self.at(), Some(OAnswer | OActive | OSuspend | OSuspended | ODisconnect))
    }

    pub(super) fn send_call(&mut self) {
        if matches!(self.at(), Some(OCalledPartyBusy | ONoAnswer | RouteSelectFailure | OMidCall | ODisconnect)) {
            self.infer(SelectRoute);
        }
        self.reach(SendCall);
        if self.switch.terminating.at > Some(PresentCall) {
            self.infer(TNull);
        }
        self.reach(PresentCall);
    }

    pub(super) fn alert(&mut self) {
        if self.at() < Some(OAlerting) {
            if self.at().is_some_and(|at| at < SendCall) {
                self.infer(SendCall);
            }
            self.reach(TAlerting);
            self.reach(OTermSeized);
            self.reach(OAlerting);
        }
    }

    pub(super) fn answer(&mut self) {
        if !self.is_answered() {
            if self.at().is_some_and(|at| at < SendCall) {
                self.infer(SendCall);
            }
            self.reach(TAnswer);
            self.reach(TActive);
            self.reach(OAnswer);
            self.reach(OActive);
        }
    }

    pub(super) fn suspend(&mut self) {
        if matches!(self.at(), None | Some(OActive)) {
            self.reach(TSuspended);
            self.reach(OSuspend);
            self.reach(OSuspended);
        }
    }

    pub(super) fn resume(&mut self) {
        if matches!(self.at(), None | Some(OSuspended)) {
            self.reach(TActive);
            self.reach(OActive);
        }
    }

    /// The caller has hung up: a disconnect after answer, else an abandon, which has no detection point.
    pub(super) fn caller_releases(&mut self) {
        if self.is_answered() {
            self.reach(ODisconnect);
        }
        self.reach(ONull);
        self.reach(TNull);
    }

    /// The called side has released. The originating half stops where the switch can still try another way.
    pub(super) fn called_releases(&mut self, cause: Option<u8>) {
        let Some(at) = self.at().filter(|&at| at != ONull) else { return self.reach(TNull) };
        if self.is_answered() {
            if self.switch.terminating.is_engaged() {
                self.reach(TSuspended);
                self.reach(TNull);
            }
            return self.reach(if at == ODisconnect { ODisconnect } else { OSuspended });
        }
        let event = match cause {
            Some(18 | 19) => ONoAnswer,
            Some(cause) if at != OAlerting && ROUTE_BUSY.contains(&cause) => SelectRoute,
            _ => OCalledPartyBusy,
        };
        self.end_terminating_half();
        self.reach(event);
    }

    /// The switch releases toward the caller, on its own account or passing a release on.
    pub(super) fn releases_back(&mut self, cause: Option<u8>) {
        match self.at() {
            None | Some(ONull) => return self.caller_releases(),
            Some(SelectRoute) => self.reach(RouteSelectFailure),
            Some(OCalledPartyBusy | ONoAnswer | RouteSelectFailure | OException) => {}
            Some(at) if at < SendCall => match cause {
                Some(17) => {
                    self.infer(SendCall);
                    self.infer(TBusy);
                    self.called_releases(cause);
                }
                Some(cause) if ROUTE_BUSY.contains(&cause) => self.infer(RouteSelectFailure),
                _ => {}
            },
            Some(_) => self.called_releases(cause),
        }
        if self.is_answered() {
            self.caller_releases();
        } else {
            self.fail();
        }
    }

    /// A reset or another fault ends the call.
    pub(super) fn fail(&mut self) {
        self.end_terminating_half();
        if self.switch.originating.is_engaged() {
            self.reach(OException);
        }
    }

    /// The outgoing circuit failed before the call got anywhere: the switch looks for another.
    pub(super) fn lose_circuit(&mut self) {
        if self.switch.terminating.at == Some(PresentCall) {
            self.reach(SelectFacility);
        }
    }

    fn end_terminating_half(&mut self) {
        if self.switch.terminating.is_engaged() {
            self.reach(TException);
            self.infer(TNull);
        }
    }

    /// The switch has no circuit of the call left.
    pub(super) fn go_idle(&mut self) {
        match self.at() {
            Some(SelectRoute) => self.infer(RouteSelectFailure),
            Some(OSuspended) => self.infer(ODisconnect),
            _ => {}
        }
        self.infer(ONull);
        self.infer(TNull);
    }
}
