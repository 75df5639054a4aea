//! The basic call state model of ATIS-1000667.2002, section 5.3.2: an originating and a terminating half call.

mod half_call;
mod machine;
mod parties;
mod segment;
mod set;
mod step;
mod table;

pub(crate) use half_call::{HalfCall, Move, reachable};
pub(crate) use machine::{LegEnding, Machine, Report};
pub(crate) use parties::{Parties, Party, PartyInput, configuration};
pub(crate) use segment::Segment;
pub(crate) use set::Points;
pub use step::Fit;
pub(crate) use step::Step;
pub(crate) use table::{Input, ROWS, TABLE_1, TABLE_2, Unseen};

pub use crate::calls::{Half, Point};

/// How an event detection point is armed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arming {
    /// The call waits for an instruction.
    Request,
    Notification,
}

impl Arming {
    pub const fn name(self) -> &'static str {
        match self {
            Arming::Request => "request",
            Arming::Notification => "notification",
        }
    }
}
