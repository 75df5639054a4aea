//! One half call: where it may be, and how it gets to where a message shows it.

use super::Point::{self, *};
use super::{Half, Input, Points, Unseen};

const NULL: Points = Points::of(&[ONull, TNull]);
const MID_CALL: Points = Points::of(&[OMidCall, TMidCall]);
/// The points that only an answered call can be at.
pub(super) const ANSWERED: Points = Points::of(&[OAnswer, OActive, OSuspend, OSuspended, ODisconnect])
    .union(Points::of(&[TAnswer, TActive, TMidCall, TSuspended]));

/// One row of the table, taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Move {
    pub segment: u8,
    pub from: Point,
    pub to: Point,
    /// No message shows it.
    pub inferred: bool,
}

/// What the half calls did for one message.
#[derive(Debug, Default)]
pub(super) struct Log {
    pub segment: u8,
    /// `None` if nobody wants them, as in an audit.
    pub moves: Option<Vec<Move>>,
    /// A party or the network must have done something that no message shows.
    pub assumed: bool,
    /// The half call was put at a point with no known way there.
    pub jumped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HalfCall {
    /// The likeliest of the possible points, which is the one shown. `None` until the capture shows any.
    pub at: Option<Point>,
    /// Where it may have been left by the latest message. It may have gone on from there unseen.
    pub possible: Points,
    /// The points that this attempt has been through, whose reports may still be on their way.
    pub passed: Points,
    /// At O_Mid_Call, the likeliest point that the event interrupted. `possible` has all of those.
    interrupted: Option<Point>,
}

impl HalfCall {
    pub(super) fn unknown(half: Half) -> HalfCall {
        HalfCall { at: None, possible: Points::all(half), passed: Points::NONE, interrupted: None }
    }

    pub(super) fn null(half: Half) -> HalfCall {
        let null = Points::all(half) & NULL;
        HalfCall { at: null.first(), possible: null, ..HalfCall::unknown(half) }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.at.is_some_and(|at| NULL.has(at))
    }

    /// The point in call that it is shown in, even while a mid-call event interrupts it.
    pub(super) fn position(&self) -> Option<Point> {
        self.interrupted.or(self.at)
    }

    pub(crate) fn seems_answered(&self) -> bool {
        self.position().is_some_and(|at| ANSWERED.has(at))
    }

    pub(crate) fn is_answered(&self) -> bool {
        self.possible.is_within(ANSWERED)
    }

    /// The points that it can get to with no instruction.
    pub(crate) fn reachable(&self) -> Points {
        reachable(self.possible)
    }

    /// Something that could have moved it anywhere was not captured.
    pub(super) fn widen(&mut self) {
        self.possible = self.possible.first().map_or(self.possible, |point| Points::all(point.half()));
    }

    /// Takes an input, by the shortest way to a point that has a row for it. Returns whether there was one.
    pub(super) fn take(&mut self, input: Input, unseen: Unseen, log: &mut Log) -> bool {
        let sources = input.sources() & self.half();
        if !self.at.is_some_and(|at| sources.has(at)) {
            self.resume(log);
        }
        let from = match self.at {
            Some(_) => self.approach(sources, unseen, false, log),
            None => sources.first(),
        };
        let Some(to) = from.and_then(|from| input.targets(from).first()) else { return false };
        self.enter(to, false, log);
        true
    }

    /// Goes to a point that a message shows or, if `inferred`, implies. With no way there, it is simply put there.
    pub(super) fn reach(&mut self, to: Point, unseen: Unseen, inferred: bool, log: &mut Log) {
        if self.at != Some(to) {
            self.resume(log);
            if self.approach(Points::one(to), unseen, !inferred, log).is_none() {
                (self.at, self.passed, log.jumped) = (Some(to), Points::NONE, true);
            }
        }
        if to != OMidCall {
            self.possible = Points::one(to);
        }
    }

    /// Stops at O_Mid_Call, from the point in call that it is in or from any in `others`.
    pub(super) fn interrupt(&mut self, others: Points, log: &mut Log) {
        self.resume(log);
        let (sources, possible) = (Input::MidCall.sources() & self.half(), self.possible);
        let from = self.approach(sources, self.ways_on(), false, log);
        self.at = from;
        self.enter(OMidCall, false, log);
        self.interrupted = from.or(Some(OActive));
        self.possible = from.map_or(sources, |from| (possible | others | Points::one(from)) - MID_CALL);
    }

    /// What may have moved it on unseen. Ringing goes on after no answer by an instruction, which may not have been captured.
    pub(super) fn ways_on(&self) -> Unseen {
        if matches!(self.at, Some(ONoAnswer | TNoAnswer)) { Unseen::Features } else { Unseen::Events }
    }

    /// Goes back from O_Mid_Call to the point that the event interrupted.
    pub(super) fn resume(&mut self, log: &mut Log) {
        if let Some(point) = self.interrupted.take() {
            let possible = self.possible;
            self.enter(point, false, log);
            self.possible = possible;
        }
    }

    /// Leaves a detection point as the switch would with no service logic.
    pub(super) fn proceed(&mut self, log: &mut Log) {
        if self.interrupted.is_some() {
            self.resume(log);
        } else if self.at.is_some_and(Point::is_detection_point) {
            self.take(Input::Proceed, Unseen::Progress, log);
        }
    }

    fn half(&self) -> Points {
        self.possible.first().map_or(Points::NONE, |point| Points::all(point.half()))
    }

    fn enter(&mut self, to: Point, inferred: bool, log: &mut Log) {
        match (self.at.replace(to), &mut log.moves) {
            (None, _) => log.jumped = true,
            (Some(from), Some(moves)) => moves.push(Move { segment: log.segment, from, to, inferred }),
            _ => {}
        }
        // What an earlier attempt passed can no longer be reported, nor what comes before answer once that is in.
        if matches!(to, OriginationAttempt | SelectRoute | TerminationAttempt | OAnswer | TAnswer) {
            self.passed = Points::NONE;
        }
        self.passed |= Points::one(to);
        (self.possible, self.interrupted) = (Points::one(to), None);
    }

    /// Walks to the nearest point of `goal`, assuming as little as will do. `is_shown` says that a message shows the last move.
    fn approach(&mut self, goal: Points, at_most: Unseen, is_shown: bool, log: &mut Log) -> Option<Point> {
        let from = self.at?;
        if goal.has(from) {
            return Some(from);
        }
        let mut came_from = [from; Point::ALL.len()];
        let mut kinds = Unseen::ALL.into_iter().filter(|&unseen| unseen <= at_most);
        let end = kinds.find_map(|unseen| search(from, goal, unseen, &mut came_from))?;
        self.walk(&came_from, from, end, is_shown, log);
        Some(end)
    }

    fn walk(&mut self, came_from: &[Point], from: Point, to: Point, is_shown: bool, log: &mut Log) {
        let previous = came_from[to as usize];
        if previous != from {
            self.walk(came_from, from, previous, false, log);
        }
        log.assumed |= !is_shown && !Unseen::Progress.successors(previous).has(to);
        self.enter(to, !is_shown, log);
    }
}

/// Finds the nearest point of `goal`, and notes the point before each on the way there.
fn search(from: Point, goal: Points, unseen: Unseen, came_from: &mut [Point]) -> Option<Point> {
    let (mut seen, mut edge) = (Points::one(from), Points::one(from));
    while !edge.is_empty() {
        let mut next = Points::NONE;
        for point in edge.iter() {
            let new = unseen.successors(point) - seen;
            new.iter().for_each(|successor| came_from[successor as usize] = point);
            (seen, next) = (seen | new, next | new);
        }
        if let Some(end) = (next & goal).first() {
            return Some(end);
        }
        // The end of the call is never assumed just to find a way, and a mid-call event only for a feature.
        edge = if unseen == Unseen::Features { next - NULL } else { next - NULL - MID_CALL };
    }
    None
}

/// The points that a half call can get to from any of these with no instruction, and before its call ends.
pub(crate) fn reachable(from: Points) -> Points {
    let (mut seen, mut edge) = (from, from);
    while !edge.is_empty() {
        let next = edge.iter().fold(Points::NONE, |all, point| all | Unseen::Events.successors(point)) - seen;
        (seen, edge) = (seen | next, next - NULL - MID_CALL);
    }
    seen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_to_send_call_passes_every_set_up_point() {
        let (mut half, mut log) = (HalfCall::null(Half::Originating), Log { moves: Some(vec![]), ..Log::default() });
        half.reach(SendCall, Unseen::Progress, false, &mut log);
        let moves = log.moves.unwrap();
        let expected = Points::span(OriginationAttempt, SendCall) - Points::one(RouteSelectFailure);
        assert_eq!(Vec::from_iter(moves.iter().map(|step| step.to)), Vec::from_iter(expected.iter()));
        assert!(moves.iter().all(|step| step.inferred == (step.to != SendCall)));
    }

    #[test]
    fn an_answered_call_cannot_get_back_to_set_up() {
        let reached = reachable(Points::one(OActive));
        assert!(reached.has(ODisconnect) && reached.has(OMidCall));
        assert!((reached & Points::span(OriginationAttempt, ONoAnswer)).is_empty());
    }
}
