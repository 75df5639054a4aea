//! The basic call state model of ATIS-1000667.2002, section 5.3.2: an originating and a terminating half call.

mod half_call;
mod tables;

pub(crate) use half_call::HalfCall;
pub use tables::{TRANSITIONS, Transition, TransitionKind};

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
