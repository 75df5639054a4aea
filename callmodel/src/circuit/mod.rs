//! ISUP circuits: a state machine for each, which cuts the traffic into legs and judges the basic procedures.

mod alarms;
mod call_control;
mod group;
mod maintenance;
mod operator;
mod release;
mod seizure;
mod shedding;
mod state;
mod timers;
mod traffic;
mod turn;
mod unheard;

use std::collections::VecDeque;
use std::time::Duration;

use alarms::Alarms;
use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
pub use state::CircuitState;
use state::{Circuit, CircuitKey, Side};
pub(crate) use timers::Timer;
use trunkscope_dissectors::isup::Isup;
use trunkscope_dissectors::{Content, Envelope, PointCode, Time};
use turn::Turn;

use crate::audit::{Mark, Witness};
use crate::call::{CallRef, Calls};
use crate::engine::World;
use crate::{Family, Placement, cache, limits};

/// A message sent this soon after one from the other side may have crossed it in flight.
pub(crate) const CROSSING: Duration = Duration::from_secs(1);
/// Added to every upper timer bound.
pub(crate) const SLACK: Duration = Duration::from_secs(2);

/// This many circuits heard from one end only suggest that the other direction uses a link that is not tapped.
const HALF_SEEN_CIRCUITS: usize = 3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Circuits {
    circuits: Vec<Circuit>,
    /// Each circuit's index, in blocks of neighbouring CICs, which keeps the map small enough for the cache.
    blocks: HashMap<(u64, u32), [u32; BLOCK as usize]>,
    /// The circuits that `foresee` has looked up, in the order of their messages.
    foreseen: VecDeque<u32>,
    alarms: Alarms,
    unheard: unheard::Unheard,
    /// Whether circuits have been forgotten to save memory.
    has_shed: bool,
}

const BLOCK: u16 = 16;
const VACANT: u32 = u32::MAX;

#[inline]
fn block_of(key: CircuitKey) -> ((u64, u32), usize) {
    let ends = u64::from(key.low.value) << 32 | u64::from(key.high.value);
    ((ends, (key.variant() as u32) << 16 | u32::from(key.cic / BLOCK)), usize::from(key.cic % BLOCK))
}

impl Circuits {
    pub(crate) fn take(&mut self, world: &mut World, mark: Mark, envelope: &Envelope, isup: &Isup<'_>) {
        let Some(label) = envelope.label() else { return };
        world.families_seen.insert(Family::Isup);
        let (from, to) = (label.origin(), label.destination());
        let key = CircuitKey::of(label, isup.cic.unwrap_or(0));
        let side = if from == key.low { Side::Low } else { Side::High };
        let index = if isup.cic.is_some() && from != to { self.find_or_add(key, world, mark) } else { None };
        let Some(index) = index else {
            if envelope.duplicate.is_none() {
                Turn::new(&mut Circuit::new(key, &world.settings), world, mark, side).judge_format(envelope, isup);
            }
            return;
        };

        let circuit = &mut self.circuits[index as usize];
        let has_changed_link = circuit.link[side].replace(envelope.link) != Some(envelope.link);
        if has_changed_link {
            world.coverage.saw(from.into(), to.into(), envelope.link, mark.frame);
        }
        let mut turn = Turn::new(circuit, world, mark, side);
        let group_effect = if envelope.duplicate.is_some() {
            turn.take_duplicate(envelope, isup, has_changed_link);
            None
        } else {
            turn.note_traffic(label, isup, has_changed_link);
            turn.take(envelope, isup)
        };
        if let Some(leg) = turn.leg {
            let (accepted, state, timers) = (turn.accepted, turn.circuit.state, turn.circuit.call_timers());
            world.calls.add_message(
                leg.call,
                mark.message,
                envelope,
                isup.bytes,
                Placement { part: leg.part(), accepted, state, timers, from_switch: false },
            );
        }
        self.set_alarm(index, world.now);
        if let Some(effect) = group_effect {
            self.apply_to_group(world, mark, key, side, &effect);
        }
    }

    /// Each pass asks for what the next one follows.
    pub(crate) fn foresee(&mut self, calls: &Calls, messages: &[(&Envelope, &[u8])], now: Time) {
        self.foreseen.clear();
        for (envelope, payload) in messages {
            if let Some(label) = envelope.label().filter(|_| envelope.content == Content::Isup)
                && let Some(cic) = Isup::cic_of(payload, label.variant)
            {
                let index = self.find(CircuitKey::of(label, cic)).unwrap_or(VACANT);
                self.alarms.warm(index);
                self.circuits.get(index as usize).into_iter().for_each(cache::warm);
                self.foreseen.push_back(index);
            }
        }
        // The call of a circuit that has just had a message is in the cache still.
        let mut cold = SmallVec::<[(CallRef, bool); 32]>::new();
        for circuit in self.foreseen.iter().filter_map(|&index| self.circuits.get(index as usize)) {
            if let Some(leg) = circuit
                .leg
                .filter(|leg| circuit.latest < now - CROSSING && cold.last().is_none_or(|last| last.0 != leg.call))
            {
                calls.warm_slot(leg.call);
                cold.push((leg.call, circuit.state == CircuitState::Answered));
            }
        }
        cold.iter().for_each(|&(call, may_end)| calls.warm_parts(call, may_end));
    }

    #[inline(always)]
    fn find(&self, key: CircuitKey) -> Option<u32> {
        let (block, place) = block_of(key);
        Some(self.blocks.get(&block)?[place]).filter(|&index| index != VACANT)
    }

    #[inline]
    fn find_or_add(&mut self, key: CircuitKey, world: &mut World, mark: Mark) -> Option<u32> {
        let foreseen = self
            .foreseen
            .pop_front()
            .filter(|&index| self.circuits.get(index as usize).is_some_and(|it| it.key == key));
        foreseen.or_else(|| self.find(key)).or_else(|| self.add(key, world, mark))
    }

    #[cold]
    fn add(&mut self, key: CircuitKey, world: &mut World, mark: Mark) -> Option<u32> {
        if self.circuits.len() >= limits::CIRCUITS {
            world.notices.once("circuits", mark.frame, || {
                format!("The limit of {} circuits was reached; further ones are not followed.", limits::CIRCUITS)
            });
            world.has_unjudged = true;
            return None;
        }
        let index = self.circuits.len() as u32;
        let mut circuit = Circuit::new(key, &world.settings);
        for message in self.unheard.messages(key) {
            Turn::new(&mut circuit, world, message.mark, message.side).take_group_action(message.action);
        }
        self.circuits.push(circuit);
        let (block, place) = block_of(key);
        self.blocks.entry(block).or_insert([VACANT; _])[place] = index;
        Some(index)
    }

    #[inline]
    fn set_alarm(&mut self, index: u32, now: Time) {
        let deadlines = self.circuits[index as usize].waits.iter().map(|wait| wait.deadline);
        self.alarms.set(index, deadlines.min().unwrap_or(Time::MAX), now);
    }

    #[inline]
    pub(crate) fn expire_timers(&mut self, world: &mut World) {
        while let Some(index) = self.alarms.next_due(world.now) {
            let circuit = &mut self.circuits[index as usize];
            while let Some(position) = circuit.waits.iter().position(|wait| wait.deadline < world.now) {
                let wait = circuit.waits.remove(position);
                Turn::new(circuit, world, wait.cause, wait.owner).expire(&wait);
            }
            self.set_alarm(index, world.now);
        }
    }

    /// The end of the capture is not an expiry.
    pub(crate) fn abandon_timers(&mut self, world: &mut World) {
        for wait in self.circuits.iter_mut().flat_map(|circuit| circuit.waits.drain(..)) {
            world.ledger.unsettled(wait.rule);
        }
    }

    /// Circuits whose other direction the capture seems not to hold, though it holds that of other circuits.
    pub(crate) fn half_seen(&self) -> HashSet<Witness> {
        let one_way = || self.circuits.iter().filter(|circuit| circuit.heard.contains(0) && !circuit.was_ignored);
        let mut counts: HashMap<(PointCode, PointCode), usize> = HashMap::default();
        for circuit in one_way().filter(|circuit| circuit.heard.any(|count| count > 1)) {
            *counts.entry((circuit.key.low, circuit.key.high)).or_default() += 1;
        }
        // Those that were forgotten may have made up the count.
        one_way()
            .filter(|it| self.has_shed || counts.get(&(it.key.low, it.key.high)) >= Some(&HALF_SEEN_CIRCUITS))
            .map(|circuit| circuit.key.witness())
            .collect()
    }
}
