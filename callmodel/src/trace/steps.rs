//! What a replay shows: for each message, what the model did and the state that it left.

use std::time::Duration;

use trunkscope_dissectors::{Node, Time};

use crate::PartId;
use crate::switch::bcsm::{Arming, Half, Point};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    /// The call's nodes in ladder order, caller first, each with the role that it seems to have.
    pub nodes: Vec<(Node, &'static str)>,
    /// The switch of which the capture shows most.
    pub focus: Option<Node>,
    pub steps: Vec<Step>,
}

impl Trace {
    /// The state before a step is the state after the one before it.
    pub fn before(&self, step: usize) -> Option<&Snapshot> {
        self.steps.get(step.checked_sub(1)?).map(|previous| &previous.after)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    /// `None` for what a message outside the call did to it, such as a group reset.
    pub message: Option<u64>,
    pub frame: u64,
    pub time: Time,
    pub moves: Vec<Move>,
    /// What it means for an operator call, in order.
    pub milestones: Vec<Milestone>,
    /// What else happened, in words: timers started and stopped, hardware seized and freed, a join, a refusal.
    pub notes: Vec<String>,
    pub after: Snapshot,
}

/// A turn in an operator call, in a word or two for a ladder: "held", "coin collected", "floated".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Milestone {
    /// The switch that brought it about.
    pub switch: Node,
    pub name: &'static str,
}

/// One transition of one half call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub switch: Node,
    pub from: Point,
    pub to: Point,
    /// No message shows it, but the call cannot have got further without it.
    pub inferred: bool,
}

impl Move {
    pub fn half(&self) -> Half {
        self.to.half()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub switches: Vec<SwitchState>,
    /// Every part that has begun.
    pub parts: Vec<PartState>,
    /// Who hears whom.
    pub connections: Vec<Connection>,
    pub timers: Vec<RunningTimer>,
    pub hardware: Vec<Held>,
    /// What may come next.
    pub next: Vec<Expected>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SwitchState {
    pub switch: Node,
    /// `None` while the capture does not show where the half call is.
    pub originating: Option<Point>,
    pub terminating: Option<Point>,
    /// Each armed event: its name, its detection point, and how it is armed.
    pub armed: Vec<(&'static str, Point, Arming)>,
    /// The call configuration, for a switch that handles parties.
    pub configuration: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PartState {
    pub part: PartId,
    pub state: String,
}

/// Parties that one switch has joined.
#[derive(Clone, Debug, PartialEq)]
pub struct Connection {
    pub switch: Node,
    pub parties: Vec<Party>,
    /// Whether it goes through a conference circuit.
    pub bridged: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Party {
    /// A leg, a port, a line or an announcement.
    pub name: String,
    pub hears: bool,
    pub is_heard: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RunningTimer {
    pub name: &'static str,
    pub owner: Node,
    pub part: PartId,
    pub started: Time,
    /// `None` if neither a document nor the profile gives it.
    pub limit: Option<Duration>,
    pub waits_for: &'static str,
}

/// Hardware that the call holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Held {
    pub switch: Node,
    pub resource: &'static str,
    pub count: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expected {
    pub part: PartId,
    pub from: Node,
    pub messages: Vec<&'static str>,
}
