//! The basic call state model of ATIS-1000667.2002, section 5.3.2: an originating and a terminating half call.

use crate::switch::bcsm::ROWS;
pub use crate::switch::bcsm::{Arming, Fit, Half, Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransitionKind {
    /// Taken with no service logic.
    Basic,
    /// Taken only on an instruction.
    Extended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition {
    pub from: Point,
    pub kind: TransitionKind,
    pub to: &'static [Point],
}

const POINTS: usize = Point::ALL.len();

/// The points that the table leads to from one, and how many they are. A basic transition is not listed as extended too.
const fn targets(from: Point, is_extended: bool) -> ([Point; POINTS], usize) {
    let (mut targets, mut count, mut to) = ([from; POINTS], 0, 0);
    while to < POINTS {
        let (mut rows, mut found) = (ROWS, [false; 2]);
        while let [row, rest @ ..] = rows {
            found[row.input.is_instruction() as usize] |= row.to as usize == to && row.from.has(from);
            rows = rest;
        }
        if if is_extended { found[1] && !found[0] } else { found[0] } {
            (targets[count], count) = (Point::ALL[to], count + 1);
        }
        to += 1;
    }
    (targets, count)
}

/// The basic and then the extended targets of each point.
const TARGETS: &[([Point; POINTS], usize)] = &{
    let (mut all, mut index) = ([([Point::ONull; POINTS], 0); 2 * POINTS], 0);
    while index < all.len() {
        all[index] = targets(Point::ALL[index / 2], index % 2 == 1);
        index += 1;
    }
    all
};

/// Every pair of points that a row of the switch model's table joins, without the inputs.
pub const TRANSITIONS: &[Transition] = {
    const LISTED: &([Transition; 2 * POINTS], usize) = &{
        let blank = Transition { from: Point::ONull, kind: TransitionKind::Basic, to: &[] };
        let (mut all, mut count, mut index) = ([blank; 2 * POINTS], 0, 0);
        while index < all.len() {
            let to = TARGETS[index].0.split_at(TARGETS[index].1).0;
            let kind = if index % 2 == 1 { TransitionKind::Extended } else { TransitionKind::Basic };
            all[count] = Transition { from: Point::ALL[index / 2], kind, to };
            (count, index) = (count + !to.is_empty() as usize, index + 1);
        }
        (all, count)
    };
    LISTED.0.split_at(LISTED.1).0
};
