//! One half call, moved along the transition tables as evidence arrives.

use std::collections::VecDeque;

use super::{Half, Point, TRANSITIONS, TransitionKind};

/// Where a half call is. Most points take no time on the wire, so it moves by finding the way to the next one seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HalfCall {
    /// `None` until the capture shows it.
    pub at: Option<Point>,
}

impl HalfCall {
    pub(crate) const UNKNOWN: HalfCall = HalfCall { at: None };

    pub(crate) fn null(half: Half) -> HalfCall {
        HalfCall { at: Some(if half == Half::Originating { Point::ONull } else { Point::TNull }) }
    }

    /// Whether it has left its null point and not come back.
    pub(crate) fn is_engaged(self) -> bool {
        !matches!(self.at, Some(Point::ONull | Point::TNull))
    }

    /// The points after `from` on the shortest way to `to`. Where the tables have none, it is a single step.
    pub(crate) fn way(from: Point, to: Point) -> Vec<Point> {
        let exits = |point: Point| TRANSITIONS.iter().filter(move |row| row.from == point);
        if exits(from).any(|row| row.to.contains(&to)) {
            return vec![to];
        }
        let mut came_from: Vec<Option<Point>> = vec![None; Point::ALL.len()];
        let mut queue = VecDeque::from([from]);
        while let Some(point) = queue.pop_front() {
            for &next in exits(point).filter(|row| row.kind == TransitionKind::Basic).flat_map(|row| row.to) {
                if next == from || came_from[next as usize].is_some() {
                    continue;
                }
                came_from[next as usize] = Some(point);
                // A mid-call event or the end of the call is never assumed just to shorten the way.
                if !matches!(next, Point::OMidCall | Point::TMidCall | Point::ONull | Point::TNull) {
                    queue.push_back(next);
                }
            }
        }
        let mut way: Vec<Point> = std::iter::successors(Some(to), |&point| came_from[point as usize]).collect();
        if way.len() > 1 {
            way.pop();
        }
        way.reverse();
        way
    }
}

#[cfg(test)]
mod tests {
    use super::Point::*;
    use super::*;

    #[test]
    fn the_way_to_send_call_passes_every_set_up_point() {
        let expected = [
            AuthorizeOrigination,
            CollectInformation,
            CollectedInformation,
            AnalyzeInformation,
            AnalyzedInformation,
            SelectRoute,
            AuthorizeCallSetup,
            SendCall,
        ];
        assert_eq!(HalfCall::way(OriginationAttempt, SendCall), expected);
        assert_eq!(HalfCall::way(SendCall, OActive), [OAnswer, OActive]);
    }

    #[test]
    fn every_point_can_be_reached_and_left_within_its_half() {
        for &point in Point::ALL {
            assert!(TRANSITIONS.iter().any(|row| row.to.contains(&point)), "{point:?}");
            let exits: Vec<_> = TRANSITIONS.iter().filter(|row| row.from == point).flat_map(|row| row.to).collect();
            assert!(!exits.is_empty() && exits.iter().all(|exit| exit.half() == point.half()), "{point:?}");
        }
    }
}
