//! A call: its parts, the evidence that joined them, and its messages.

mod leg;
mod summary;
mod table;

pub use leg::{Ending, Leg, LegEnd};
pub use summary::{Outcome, Summary};
pub(crate) use table::{CallRef, Calls};
use trunkscope_dissectors::{Digits, Envelope, Message, Span, Time};

use crate::CircuitState;

/// One part of a call, by its place in the outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PartId {
    Leg(u8),
}

/// The numbers that a message gives. One that it does not carry is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Numbers {
    pub called: Digits,
    pub calling: Digits,
    pub charge: Digits,
}

/// Why a part belongs to its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Join {
    pub to: PartId,
    pub reason: JoinReason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum JoinReason {
    Transit,
    RepeatAttempt,
}

impl JoinReason {
    pub const fn text(self) -> &'static str {
        match self {
            JoinReason::Transit => "it left the switch within 5 s of the incoming IAM, and the numbers agree",
            JoinReason::RepeatAttempt => "it left within 5 s of a failed attempt for the same incoming call",
        }
    }
}

/// All that is known of a call but its messages. It is small enough to keep for every call of a capture.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// Counted from 1, in the order in which calls begin.
    pub number: u64,
    pub first_frame: u64,
    pub start: Time,
    /// The time of its latest message.
    pub latest: Time,
    pub legs: Vec<Leg>,
}

impl Outline {
    /// Whether any part has yet to end.
    pub fn is_open(&self) -> bool {
        self.legs.iter().any(|leg| leg.open)
    }

    pub fn part_count(&self) -> usize {
        self.legs.len()
    }

    /// Every part that was joined to an earlier one, with the evidence.
    pub fn joins(&self) -> impl Iterator<Item = (PartId, Join)> + '_ {
        self.legs.iter().zip(0..).filter_map(|(leg, index)| Some((PartId::Leg(index), leg.join?)))
    }

    pub fn describe_part(&self, part: PartId) -> String {
        match part {
            PartId::Leg(index) => self.legs.get(usize::from(index)).map(Leg::to_string),
        }
        .unwrap_or_default()
    }
}

/// Where a message belongs in its call, and how the circuit took it. Keep it to replay the call later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    pub part: PartId,
    /// False for a duplicate, and for a message that was malformed, out of order or too late to matter.
    pub accepted: bool,
    pub(crate) state: CircuitState,
    /// The ISUP timers that run afterwards, a bit for each.
    pub(crate) timers: u8,
}

/// One message of a call.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    /// Counted from 0 over all messages of the capture.
    pub message: u64,
    pub envelope: Envelope,
    pub placement: Placement,
    bytes: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    pub outline: Outline,
    events: Vec<Event>,
    bytes: Vec<u8>,
}

impl Call {
    /// A call with no messages yet. `push` them in capture order to replay it.
    pub fn new(outline: Outline) -> Call {
        Call { outline, ..Call::default() }
    }

    #[inline]
    pub fn push(&mut self, message: u64, envelope: &Envelope, payload: &[u8], placement: Placement) {
        let bytes = Span::new(self.bytes.len(), payload.len());
        self.bytes.extend_from_slice(payload);
        self.events.push(Event { message, envelope: *envelope, placement, bytes });
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub fn payload(&self, event: &Event) -> &[u8] {
        event.bytes.of(&self.bytes)
    }

    pub(crate) fn message(&self, event: &Event) -> Message<'_> {
        Message::parse(&event.envelope, self.payload(event))
    }
}
