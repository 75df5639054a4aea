//! Parts that joined a call although one of their numbers differs. A stranger's call would look the same.

use trunkscope_dissectors::Time;

use crate::tolerances::REACTION;
use crate::{Call, JoinReason, Leg, PartId};

/// The first part of a call that was joined by one number alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    pub frame: u64,
    pub time: Time,
    /// Whether such a leg went its own way, as a stranger's would.
    pub is_contradicted: bool,
}

/// Whether the answers and releases of two legs are not those of one call.
fn go_separate_ways(incoming: &Leg, outgoing: &Leg) -> bool {
    let follows = |cause: Option<Time>, effect: Option<Time>| {
        cause.is_none_or(|cause| effect.is_some_and(|effect| effect <= cause + REACTION))
    };
    let (caller_left, callee_left) = (incoming.end.map(|end| end.time), outgoing.end.map(|end| end.time));
    let meanwhile = |&time: &Time| time > outgoing.start && callee_left.is_none_or(|left| time < left);
    let answers_agree = match incoming.answered.filter(meanwhile) {
        Some(answer) => follows(Some(answer), outgoing.answered) && follows(outgoing.answered, Some(answer)),
        // A peripheral's answer reaches the caller only as an open path.
        None => follows(outgoing.answered, incoming.progress().or(caller_left)),
    };
    !answers_agree || !follows(caller_left, callee_left)
}

impl Call {
    pub(crate) fn guess(&self) -> Option<Guess> {
        let legs = &self.outline.legs;
        let guessed = || self.outline.joins().filter(|(_, join)| join.reason == JoinReason::OnlyCandidate);
        guessed().next()?;
        let first = self.events().iter().find(|event| guessed().any(|(part, _)| part == event.placement.part))?;
        let is_contradicted = guessed().any(|(part, _)| {
            let PartId::Leg(index) = part else { return false };
            let outgoing = &legs[usize::from(index)];
            let incoming = legs.iter().find(|leg| leg.to == outgoing.from && leg.start <= outgoing.start);
            incoming.is_some_and(|incoming| go_separate_ways(incoming, outgoing))
        });
        Some(Guess { frame: first.envelope.frame, time: first.envelope.time, is_contradicted })
    }
}
