//! A switch that keeps to ITU-T Q.764: basic calls, dual seizure, blocking, the timers, and resets after surprises.

use trunkscope_samples::isup::*;
use trunkscope_samples::{Standard, UserPart};

use super::{Fault, LAST_CALL, MILLISECOND, PLANTED, SECOND, World};

const CIRCUITS: usize = 24;
const T7: u64 = 25 * SECOND;
/// T1, T12, T14 and T16.
const REPEAT: u64 = 15 * SECOND;

const IAM: u8 = 0x01;
const ACM: u8 = 0x06;
const ANM: u8 = 0x09;
const REL: u8 = 0x0C;
const RLC: u8 = 0x10;
const RSC: u8 = 0x12;
const BLO: u8 = 0x13;
const UBL: u8 = 0x14;
const BLA: u8 = 0x15;
const UBA: u8 = 0x16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Idle,
    Calling,
    Waiting,
    Offered,
    Ringing,
    Talking,
    Releasing,
    Resetting,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Blocking {
    #[default]
    None,
    Asked,
    Blocked,
    Lifting,
}

#[derive(Clone, Copy, Debug, Default)]
struct Circuit {
    state: State,
    /// Counts changes of state and of blocking, so that a timer can tell that it is stale.
    turns: [u32; 2],
    /// When it last became idle, and when it was last seized from there.
    idle: (u64, u64),
    selector: u8,
    blocking: Blocking,
    is_blocked_by_peer: bool,
    ignores_blocking: bool,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    Call,
    Block,
    CallTimer(usize, u32),
    BlockingTimer(usize, u32),
}

pub(super) struct Switch {
    side: usize,
    circuits: [Circuit; CIRCUITS],
    selectors: u8,
    pub calls: u64,
    pub has_shown_fault: bool,
    outbox: Vec<UserPart>,
}

impl Switch {
    pub(super) fn new(side: usize, world: &mut World<'_>) -> Switch {
        for (event, from) in [(Event::Call, 3), (Event::Block, 10)] {
            let delay = world.between(from * SECOND, 2 * from * SECOND);
            world.after(delay, super::Event::Switch(side, event));
        }
        let (circuits, outbox) = Default::default();
        Switch { side, circuits, selectors: 0, calls: 0, has_shown_fault: false, outbox }
    }

    fn send(&mut self, cic: usize, message: Isup, world: &World<'_>) {
        let mut part = message.on_circuit(cic as u16 + 1, world.plan.standard);
        if world.plan.standard == Standard::Ansi {
            part.sls = self.circuits[cic].selector;
        }
        self.outbox.push(part);
    }

    fn enter(&mut self, cic: usize, state: State, timer: Option<(u64, u64)>, world: &mut World<'_>) {
        let circuit = &mut self.circuits[cic];
        // ANSI chooses a link for each call. A circuit whose blocking is under way keeps its own, to keep the order.
        if circuit.state == State::Idle && circuit.blocking == Blocking::None && !circuit.is_blocked_by_peer {
            self.selectors = (self.selectors + 1) % 32;
            circuit.selector = self.selectors;
        }
        match (circuit.state, state) {
            (_, State::Idle) => circuit.idle.0 = world.now,
            (State::Idle, State::Offered) => circuit.idle.1 = world.now,
            _ => {}
        }
        (circuit.state, circuit.turns[0]) = (state, circuit.turns[0] + 1);
        if let Some((low, high)) = timer {
            let delay = world.between(low, high + 1);
            world.after(delay, super::Event::Switch(self.side, Event::CallTimer(cic, circuit.turns[0])));
        }
    }

    fn clear(&mut self, cic: usize, state: State, message: Isup, world: &mut World<'_>) {
        if state == State::Resetting {
            self.cancel_blocking(cic);
        }
        self.enter(cic, state, Some((REPEAT, REPEAT)), world);
        self.send(cic, message, world);
    }

    fn cancel_blocking(&mut self, cic: usize) {
        let circuit = &mut self.circuits[cic];
        (circuit.blocking, circuit.is_blocked_by_peer, circuit.turns[1]) =
            (Blocking::None, false, circuit.turns[1] + 1);
    }

    fn block(&mut self, cic: usize, blocking: Blocking, world: &mut World<'_>) {
        let circuit = &mut self.circuits[cic];
        (circuit.blocking, circuit.turns[1]) = (blocking, circuit.turns[1] + 1);
        world.after(REPEAT, super::Event::Switch(self.side, Event::BlockingTimer(cic, circuit.turns[1])));
        match blocking {
            Blocking::Asked => self.send(cic, blo(), world),
            Blocking::Lifting => self.send(cic, ubl(), world),
            _ => {}
        }
    }

    fn is_free(&self, cic: usize) -> bool {
        let circuit = &self.circuits[cic];
        circuit.state == State::Idle && circuit.blocking == Blocking::None && !circuit.is_blocked_by_peer
    }

    fn shows(&mut self, fault: Fault, world: &World<'_>) -> bool {
        let shows = self.side == 1 && world.plan.fault == Some(fault) && world.now > PLANTED && !self.has_shown_fault;
        self.has_shown_fault |= shows;
        shows
    }

    pub(super) fn handle(&mut self, event: Event, world: &mut World<'_>) -> Vec<UserPart> {
        match event {
            Event::Call | Event::Block if world.now > LAST_CALL => {}
            Event::Call => {
                // Both ends hunt from the bottom, which brings dual seizures and quick reuse.
                if let Some(cic) = (0..CIRCUITS).find(|&cic| self.is_free(cic)) {
                    self.calls += 1;
                    self.enter(cic, State::Calling, Some((T7, T7)), world);
                    let called = format!("97255501{:02}", world.dice.below(3));
                    self.send(cic, iam(&called, "2145550101"), world);
                }
                let longest = [SECOND / 2, 8 * SECOND][world.dice.below(2)];
                let delay = world.between(MILLISECOND, longest);
                world.after(delay, super::Event::Switch(self.side, event));
            }
            Event::Block => {
                if let Some(cic) = Some(world.dice.below(CIRCUITS / 2) + CIRCUITS / 3).filter(|&cic| self.is_free(cic))
                {
                    self.block(cic, Blocking::Asked, world);
                }
                let delay = world.between(5 * SECOND, 20 * SECOND);
                world.after(delay, super::Event::Switch(self.side, event));
            }
            Event::CallTimer(cic, turn) if turn == self.circuits[cic].turns[0] => self.expire(cic, world),
            Event::BlockingTimer(cic, turn) if turn == self.circuits[cic].turns[1] => match self.circuits[cic].blocking
            {
                Blocking::None => {}
                Blocking::Asked => self.block(cic, Blocking::Asked, world),
                Blocking::Blocked | Blocking::Lifting => self.block(cic, Blocking::Lifting, world),
            },
            _ => {}
        }
        std::mem::take(&mut self.outbox)
    }

    fn expire(&mut self, cic: usize, world: &mut World<'_>) {
        match self.circuits[cic].state {
            State::Idle => {}
            State::Calling => self.clear(cic, State::Releasing, rel(102), world),
            State::Offered if world.dice.below(4) == 0 => self.clear(cic, State::Releasing, rel(17), world),
            State::Offered => {
                self.enter(cic, State::Ringing, Some((SECOND / 2, 6 * SECOND)), world);
                self.send(cic, acm(), world);
            }
            State::Ringing => {
                self.enter(cic, State::Talking, Some((SECOND, 30 * SECOND)), world);
                self.send(cic, anm(), world);
                // Nothing crosses the messages of a call that found its circuit quiet and is answered quickly.
                let (idle, seized) = self.circuits[cic].idle;
                let is_plain = seized > idle.max(PLANTED) + 2 * SECOND && world.now < seized + 3 * SECOND;
                if is_plain && self.shows(Fault::SecondAnswer, world) {
                    self.send(cic, anm(), world);
                }
            }
            State::Waiting | State::Talking | State::Releasing => self.clear(cic, State::Releasing, rel(16), world),
            State::Resetting => self.clear(cic, State::Resetting, rsc(), world),
        }
    }

    pub(super) fn receive(&mut self, message: &UserPart, world: &mut World<'_>) -> Vec<UserPart> {
        let cic = usize::from(message.bytes[0]) - 1;
        let Circuit { state, blocking, ignores_blocking, .. } = self.circuits[cic];
        let controls = (cic + 1) % 2 != self.side;
        match (message.bytes[2], state) {
            (IAM, State::Calling) if controls => {}
            (IAM, State::Idle | State::Calling) => {
                self.circuits[cic].is_blocked_by_peer = false;
                self.enter(cic, State::Offered, Some((20 * MILLISECOND, 200 * MILLISECOND)), world);
            }
            (ACM, State::Calling) => self.enter(cic, State::Waiting, Some((4 * SECOND, 20 * SECOND)), world),
            (ANM, State::Calling | State::Waiting) => {
                self.enter(cic, State::Talking, Some((SECOND, 30 * SECOND)), world)
            }
            (ACM | ANM, State::Idle) => self.clear(cic, State::Resetting, rsc(), world),
            (kind @ (REL | RSC), _) => {
                if kind == RSC {
                    self.cancel_blocking(cic);
                }
                self.send(cic, rlc(), world);
                if state != State::Resetting && (kind == RSC || state != State::Releasing) {
                    self.enter(cic, State::Idle, None, world);
                }
            }
            (RLC, State::Releasing | State::Resetting) => self.enter(cic, State::Idle, None, world),
            (BLO, _) if ignores_blocking || self.shows(Fault::IgnoresBlocking, world) => {
                // It takes the circuit out of use, so that no call lifts the request.
                (self.circuits[cic].ignores_blocking, self.circuits[cic].is_blocked_by_peer) = (true, true);
            }
            (kind @ (BLO | UBL), _) => {
                self.circuits[cic].is_blocked_by_peer = kind == BLO;
                self.send(cic, if kind == BLO { bla() } else { uba() }, world);
            }
            (BLA, _) if blocking == Blocking::Asked => self.block(cic, Blocking::Blocked, world),
            (UBA, _) if blocking == Blocking::Lifting => self.block(cic, Blocking::None, world),
            _ => {}
        }
        std::mem::take(&mut self.outbox)
    }
}
