//! ISUP circuits: a state machine for each, which cuts the traffic into legs and judges the basic procedures.

mod call_control;
mod group;
mod maintenance;
mod operator;
mod release;
mod seizure;
mod state;
mod timers;
mod turn;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use foldhash::{HashMap, HashSet};
pub use state::CircuitState;
use state::{Circuit, CircuitKey, Side};
pub(crate) use timers::Timer;
use trunkscope_dissectors::isup::Isup;
use trunkscope_dissectors::{Message, PointCode, Time};
use turn::Turn;

use crate::audit::{Mark, Witness};
use crate::engine::World;
use crate::{Family, Placement, limits};

/// A message sent this soon after one from the other side may have crossed it in flight.
pub(crate) const CROSSING: Duration = Duration::from_secs(1);
/// Added to every upper timer bound.
pub(crate) const SLACK: Duration = Duration::from_secs(2);

/// This many circuits heard from one end only suggest that the other direction uses a link that is not tapped.
const HALF_SEEN_CIRCUITS: usize = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Circuits {
    circuits: Vec<Circuit>,
    by_key: HashMap<CircuitKey, u32>,
    /// When each circuit next needs its timers looked at. An entry may be earlier than necessary.
    alarms: BinaryHeap<Reverse<(Time, u32)>>,
}

impl Circuits {
    pub(crate) fn take(&mut self, world: &mut World, mark: Mark, message: &Message<'_>, isup: &Isup<'_>) {
        let Some(label) = message.envelope.label() else { return };
        world.families_seen.insert(Family::Isup);
        let (from, to) = (label.origin(), label.destination());
        let key = CircuitKey { low: from.min(to), high: from.max(to), cic: isup.cic.unwrap_or(0) };
        let side = if from == key.low { Side::Low } else { Side::High };
        let index = if isup.cic.is_some() && from != to { self.find_or_add(key, world, mark) } else { None };
        let Some(index) = index else {
            if message.envelope.duplicate.is_none() {
                Turn::new(&mut Circuit::new(key, &world.settings), world, mark, side).judge_format(message, isup);
            }
            return;
        };

        let circuit = &mut self.circuits[index as usize];
        if circuit.link[side].replace(message.envelope.link) != Some(message.envelope.link) {
            world.coverage.saw(from.into(), to.into(), message.envelope.link, mark.frame);
        }
        let mut turn = Turn::new(circuit, world, mark, side);
        let group_effect = if message.envelope.duplicate.is_some() {
            turn.take_duplicate(message);
            None
        } else {
            turn.take(message, isup)
        };
        if let Some(leg) = turn.leg {
            let (accepted, state, timers) = (turn.accepted, turn.circuit.state, turn.circuit.call_timers());
            world.calls.add_message(
                leg.call,
                mark.message,
                message,
                Placement { part: leg.part(), accepted, state, timers, from_switch: false },
            );
        }
        self.set_alarm(index);
        if let Some(effect) = group_effect {
            self.apply_to_group(world, mark, key, side, &effect);
        }
    }

    #[inline]
    fn find_or_add(&mut self, key: CircuitKey, world: &mut World, mark: Mark) -> Option<u32> {
        if let Some(&index) = self.by_key.get(&key) {
            return Some(index);
        }
        if self.circuits.len() >= limits::CIRCUITS {
            world.notices.once("circuits", mark.frame, || {
                format!("The limit of {} circuits was reached; further ones are not followed.", limits::CIRCUITS)
            });
            return None;
        }
        let index = self.circuits.len() as u32;
        self.circuits.push(Circuit::new(key, &world.settings));
        self.by_key.insert(key, index);
        Some(index)
    }

    #[inline]
    fn set_alarm(&mut self, index: u32) {
        let circuit = &mut self.circuits[index as usize];
        if let Some(deadline) = circuit.waits.iter().map(|wait| wait.deadline).min().filter(|&at| at < circuit.alarm) {
            circuit.alarm = deadline;
            self.alarms.push(Reverse((deadline, index)));
        }
    }

    #[inline]
    pub(crate) fn expire_timers(&mut self, world: &mut World) {
        while let Some(&Reverse((at, index))) = self.alarms.peek().filter(|alarm| alarm.0.0 < world.now) {
            self.alarms.pop();
            let circuit = &mut self.circuits[index as usize];
            if circuit.alarm == at {
                circuit.alarm = Time::MAX;
                while let Some(position) = circuit.waits.iter().position(|wait| wait.deadline < world.now) {
                    let wait = circuit.waits.remove(position);
                    Turn::new(circuit, world, wait.cause, wait.owner).expire(&wait);
                }
                self.set_alarm(index);
            }
        }
    }

    /// The end of the capture is not an expiry.
    pub(crate) fn abandon_timers(&mut self, world: &mut World) {
        for wait in self.circuits.iter_mut().flat_map(|circuit| circuit.waits.drain(..)) {
            world.ledger.unsettled(wait.rule());
        }
    }

    /// Circuits whose other direction the capture seems not to hold, though it holds that of other circuits.
    pub(crate) fn half_seen(&self) -> HashSet<Witness> {
        let one_way = || self.circuits.iter().filter(|circuit| circuit.heard.contains(0));
        let mut counts: HashMap<(PointCode, PointCode), usize> = HashMap::default();
        for circuit in one_way().filter(|circuit| circuit.heard.any(|count| count > 1)) {
            *counts.entry((circuit.key.low, circuit.key.high)).or_default() += 1;
        }
        one_way()
            .filter(|circuit| counts.get(&(circuit.key.low, circuit.key.high)) >= Some(&HALF_SEEN_CIRCUITS))
            .map(|circuit| circuit.key.witness())
            .collect()
    }
}
