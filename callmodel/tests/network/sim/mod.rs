//! A seeded simulation of conformant switches on links that delay, corrupt and fail, watched by imperfect taps.
//!
//! Two pairs of switches run side by side. Everything goes wrong for the first pair, and nothing for the second.

mod link_set;
mod switch;
mod tap;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use link_set::LinkSet;
use switch::Switch;
use tap::Tap;
use trunkscope_samples::{Peer, Standard};

use crate::support::damage::Dice;

pub(crate) const SECOND: u64 = 1_000_000;
const MILLISECOND: u64 = 1_000;
/// Links and taps misbehave only between these times, calls begin until the third, and the capture ends at the last.
const TROUBLE: (u64, u64) = (15 * SECOND, 120 * SECOND);
const LAST_CALL: u64 = 260 * SECOND;
const END: u64 = 340 * SECOND;
/// From then on a switch with a planted fault shows it, once.
const PLANTED: u64 = 200 * SECOND;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carriage {
    /// MTP2 with a pseudo-header that gives the link and the direction.
    Mtp2,
    HighSpeedMtp2,
    /// Each link has an interface, with nothing to tell its directions apart.
    Mtp2OnOneTap,
    /// Each direction of each link has an interface.
    Mtp2OnTwoTaps,
    M2pa,
    M3ua,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    SecondAnswer,
    /// It acknowledges a BLO at level 2, and never answers it.
    IgnoresBlocking,
}

/// All that is drawn for one run. Rates are in thousandths.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub seed: u64,
    standard: Standard,
    carriage: Carriage,
    links: usize,
    delay: u64,
    line_errors: usize,
    /// The link that fails, when, and for how long.
    failure: Option<(usize, u64, u64)>,
    /// Whether the probe keeps fill-in and status units, and SCTP's control chunks.
    keeps_fill_in: bool,
    drops: usize,
    /// A direction of the first link, and when its tap starts.
    late_start: Option<(usize, u64)>,
    /// The same, for one that stops for good.
    early_stop: Option<(usize, u64)>,
    untapped: Option<usize>,
    pub fault: Option<Fault>,
}

impl Plan {
    pub(crate) fn draw(seed: u64, fault: Option<Fault>) -> Plan {
        use Carriage::*;
        let dice = &mut Dice(seed);
        let moment = |dice: &mut Dice| TROUBLE.0 + dice.below(45_000) as u64 * MILLISECOND;
        let links = [1, 1, 2, 2, 4][dice.below(5)];
        Plan {
            seed,
            standard: [Standard::Ansi, Standard::Itu][dice.below(2)],
            carriage: [Mtp2, HighSpeedMtp2, Mtp2OnOneTap, Mtp2OnTwoTaps, M2pa, M3ua][dice.below(6)],
            links,
            delay: [2, 15, 60, 300][dice.below(4)] * MILLISECOND,
            line_errors: [0, 0, 20, 100][dice.below(4)],
            failure: (dice.below(2) == 0)
                .then(|| (dice.below(links), moment(dice), [3, 20, 58][dice.below(3)] * SECOND)),
            keeps_fill_in: dice.below(3) > 0,
            drops: [0, 0, 10, 80][dice.below(4)],
            late_start: (dice.below(4) == 0).then(|| (dice.below(2), moment(dice))),
            early_stop: (dice.below(8) == 0).then(|| (dice.below(2), moment(dice))),
            untapped: (links > 1 && dice.below(5) == 0).then(|| dice.below(links)),
            fault,
        }
    }

    fn calm(&self) -> Plan {
        let (failure, late_start, early_stop, untapped) = Default::default();
        Plan { links: 1, line_errors: 0, drops: 0, failure, late_start, early_stop, untapped, ..self.clone() }
    }

    /// Whether the first pair is wholly in view again once the trouble is over.
    pub(crate) fn recovers(&self) -> bool {
        self.early_stop.is_none() && self.untapped.is_none()
    }
}

/// What happens to one pair at some time. A side is 0 or 1.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Switch(usize, switch::Event),
    Link(link_set::Event),
}

/// What a pair's switches and links share.
struct World<'a> {
    now: u64,
    dice: Dice,
    agenda: BinaryHeap<Reverse<(u64, u64, Event)>>,
    scheduled: u64,
    plan: Plan,
    peers: [Peer; 2],
    tap: &'a mut Tap,
}

impl World<'_> {
    fn after(&mut self, delay: u64, event: Event) {
        self.scheduled += 1;
        self.agenda.push(Reverse((self.now + delay, self.scheduled, event)));
    }

    fn between(&mut self, low: u64, high: u64) -> u64 {
        low + self.dice.below((high - low) as usize) as u64
    }

    /// True so many times in a thousand, while there is trouble.
    fn goes_wrong(&mut self, rate: usize) -> bool {
        (TROUBLE.0..TROUBLE.1).contains(&self.now) && self.dice.below(1_000) < rate
    }
}

pub(crate) struct Outcome {
    pub capture: Vec<u8>,
    pub calls: u64,
    /// The switches that have shown their planted fault: that of the first pair, and that of the second.
    pub culprits: [Option<u32>; 2],
}

pub(crate) fn run(plan: &Plan) -> Outcome {
    let (mut tap, mut calls) = (Tap::default(), 0);
    let culprits = [(plan.clone(), 1), (plan.calm(), 5)].map(|(plan, first)| {
        let (peers, dice) = ([Peer(first), Peer(first + 1)], Dice(plan.seed ^ u64::from(first) << 40));
        let world = &mut World { now: 0, dice, agenda: BinaryHeap::new(), scheduled: 0, plan, peers, tap: &mut tap };
        let (mut links, mut switches) = (LinkSet::new(world), [0, 1].map(|side| Switch::new(side, world)));
        while let Some(Reverse((time, _, event))) = world.agenda.pop().filter(|next| next.0.0 < END) {
            world.now = time;
            let (side, sent) = match event {
                Event::Switch(side, event) => (side, switches[side].handle(event, world)),
                Event::Link(event) => match links.handle(event, world) {
                    Some((side, message)) => (side, switches[side].receive(&message, world)),
                    None => continue,
                },
            };
            sent.into_iter().for_each(|message| links.send(side, message, world));
        }
        calls += switches.iter().map(|switch| switch.calls).sum::<u64>();
        switches[1].has_shown_fault.then(|| peers[1].point_code(world.plan.standard))
    });
    Outcome { capture: tap.finish(), calls, culprits }
}
