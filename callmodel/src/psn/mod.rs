//! Programmable Service Nodes: each switch's ports, conferences and link to its SCUs (Nortel 297-2621-380).
//!
//! A datagram joins its call and has its format judged as it passes. It is replayed a few seconds of capture time
//! later, when its reply and whatever crossed it are known. So nothing is ever undone, and a rule can look ahead.

mod agent;
mod budget;
mod events;
mod intake;
mod link;
mod log;
mod loss;
mod ports;
mod primitives;
mod resync;
mod tags;
mod view;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

pub(crate) use agent::{Agent, Doom, Home, Idled, Reports, Request, Routing, State, Step};
pub(crate) use events::{AUDIT_CYCLE, signalling_type};
use intake::Intake;
pub(crate) use link::{Arbitrator, Control, Link, changes_switch_id, named_arbitrator};
pub(crate) use log::{Fate, INVALID_IN_STATE, Item, Log, NOT_AN_AGENT, Outcome, Reply};
pub(crate) use loss::{Gap, Loss};
pub(crate) use ports::Ports;
pub(crate) use primitives::{needs_answer, target};
use smallvec::SmallVec;
use trunkscope_dissectors::psn::{Datagram, Port, Unit};
use trunkscope_dissectors::{Message, Node, Notice, Route, Time};
pub(crate) use view::{View, views};

use crate::audit::{Judge, Ledger, Mark, Witness};
use crate::engine::World;
use crate::network::User;
use crate::profile::{Psn, TrunkGroup};
use crate::rules::psn as rules;
use crate::{Families, Family, Profile, Report, Settings, cache, limits};

/// The document sets no deadline for a reply. This is ours.
pub(crate) const DEADLINE: Duration = Duration::from_secs(5);
const HINDSIGHT: Duration = Duration::from_secs(6);
/// How often the replay catches up.
const STRIDE: Duration = Duration::from_millis(250);
const FORESEEN: usize = 16;
/// With this many datagrams from a peer, most of them undecodable, the fault is more likely in our layouts.
const MANY: u64 = 8;

/// What the profile says of one switch.
#[derive(Clone, Copy)]
pub(crate) struct Office<'a> {
    pub profile: &'a Profile,
    pub switch: Ipv4Addr,
}

impl<'a> Office<'a> {
    pub(crate) fn node(self) -> Node {
        Node::Host(self.switch)
    }

    pub(crate) fn get<T>(self, pick: impl Fn(&'a Psn) -> Option<T>) -> Option<T> {
        self.profile.of_node(self.node(), |node| pick(node.psn.as_ref()?))
    }

    /// Its trunk groups may be listed under its address or under its point code.
    pub(crate) fn group(self, number: u16) -> Option<&'a TrunkGroup> {
        let point = self.get(|psn| psn.point_code.as_ref());
        self.profile.trunk_groups().find(|group| {
            group.number == Some(number.into())
                && group.switch.as_ref().is_some_and(|name| name.matches(self.node()) || Some(name) == point)
        })
    }
}

/// One primitive or event at its turn in the replay, with the state that it finds.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub item: &'a Item,
    pub unit: &'a Unit<'a>,
    pub log: &'a Log,
    pub ports: &'a Ports,
    pub office: Office<'a>,
    /// When the capture began, and how far it has run.
    pub started: Time,
    pub horizon: Time,
}

#[derive(Clone, Debug)]
struct Switch {
    address: Ipv4Addr,
    intake: Intake,
    log: Log,
    ports: Ports,
    link: Link,
    watches: rules::Watches,
    recurrence: rules::Recurrence,
    /// Kept apart until it is known whether our layouts fit.
    ledger: Ledger,
    /// For each sender: its datagrams, and those that decode.
    senders: BTreeMap<Ipv4Addr, (u64, u64)>,
    first_frame: u64,
    usage: budget::Usage,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Switches {
    all: BTreeMap<Ipv4Addr, Switch>,
    caught_up: Time,
}

fn judge<'a>(ledger: &'a mut Ledger, world: &'a World, switch: Ipv4Addr, call: Option<u64>, since: Time) -> Judge<'a> {
    let families: Families = [Family::Psn].into_iter().filter(|&family| world.settings.allows(family)).collect();
    Judge::new(ledger, &world.coverage, families, call, Witness::Switch(Node::Host(switch)), since, world.now)
}

impl Switches {
    pub(crate) fn take(&mut self, world: &mut World, mark: Mark, message: &Message<'_>, datagram: &Datagram<'_>) {
        let Route::Hosts(from, to) = message.envelope.route else { return };
        let (address, scu) = if datagram.reading.from_switch { (*from.ip(), to) } else { (*to.ip(), from) };
        if self.all.len() >= limits::SWITCHES && !self.all.contains_key(&address) {
            let text =
                || format!("The limit of {} PSN switches was reached; further ones are not audited.", limits::SWITCHES);
            return world.notices.once("PSN switches", mark.frame, text);
        }
        world.coverage.saw(Node::Host(*from.ip()), Node::Host(*to.ip()), message.envelope.link, mark.frame);
        if let Some(pair) = world.network.pair(Node::Host(*from.ip()), Node::Host(*to.ip())) {
            world.network.hear(pair, Node::Host(*from.ip()), User::Service, (mark.frame, mark.time), &world.coverage);
        }
        world.coverage.saw_service(Node::Host(address), datagram.reading.from_switch);
        let switch = self.all.entry(address).or_insert_with(|| Switch {
            address,
            intake: Intake::default(),
            log: Log::default(),
            ports: Ports::default(),
            link: Link::default(),
            watches: rules::Watches::default(),
            recurrence: rules::Recurrence::default(),
            ledger: Ledger::provisional(),
            senders: BTreeMap::new(),
            first_frame: mark.frame,
            usage: budget::Usage::default(),
        });
        switch.usage.note(mark.message, datagram);
        if !message.envelope.cut_short
            && (switch.senders.len() < limits::SWITCHES || switch.senders.contains_key(from.ip()))
        {
            let counts = switch.senders.entry(*from.ip()).or_default();
            *counts = (counts.0 + 1, counts.1 + u64::from(datagram.is_well_framed()));
        }
        switch.take(world, mark, message, datagram, scu);
        if switch.log.waiting() > limits::PSN_BACKLOG {
            world.notices.once("PSN backlog", mark.frame, || {
                format!(
                    "More than the limit of {} PSN messages came within 6 s, so they are inconclusive.",
                    limits::PSN_BACKLOG
                )
            });
            world.coverage.lost(Some(message.envelope.link), mark.time - HINDSIGHT, mark.time);
            switch.catch_up(world, Time::MAX, &mut |_, _| {});
        }
    }

    #[inline]
    pub(crate) fn advance(&mut self, world: &mut World) {
        if !self.all.is_empty() && (world.now > self.caught_up + STRIDE || world.now < self.caught_up) {
            self.caught_up = world.now;
            self.all.values_mut().for_each(|switch| switch.catch_up(world, world.now - HINDSIGHT, &mut |_, _| {}));
        }
    }

    pub(crate) fn finish(&mut self, world: &mut World) {
        for switch in self.all.values_mut() {
            switch.catch_up(world, Time::MAX, &mut |_, _| {});
            switch.expire(world, Time::MAX);
            switch.ports.free_all(world.now);
            switch.settle_calls(world);
        }
    }

    /// Judges what ties a call's ports to its ISUP legs and CAIN transactions.
    pub(crate) fn judge_call(&mut self, world: &World, call: crate::call::CallRef) {
        if self.all.is_empty() || world.calls.overflowed(call) {
            return;
        }
        let Some(whole) = world.calls.whole(call) else { return };
        if let Some(switch) = whole.outline.ports.first().and_then(|port| self.all.get_mut(&port.switch)) {
            let office = Office { profile: &world.settings.profile, switch: switch.address };
            let judge = judge(&mut switch.ledger, world, switch.address, Some(call.serial()), whole.outline.start);
            rules::check_trunks(&mut rules::LossJudge::new(judge, &mut switch.recurrence, None), &whole, office);
        }
    }

    pub(crate) fn conclude(&self, settings: &Settings, ledger: &mut Ledger, report: &mut Report) {
        for switch in self.all.values().filter(|_| settings.allows(Family::Psn)) {
            let garbled = switch.senders.iter().find(|&(_, &(all, good))| all >= MANY && good * 2 < all);
            let unproven = switch.senders.iter().next().filter(|_| switch.senders.values().all(|counts| counts.1 == 0));
            match garbled.or(unproven) {
                None => ledger.absorb(&switch.ledger),
                Some((sender, (all, good))) => {
                    ledger.absorb_unsettled(&switch.ledger);
                    let text = format!(
                        "{} of {all} datagrams from {sender} do not decode as PSN. They may be another protocol, or their layout \
                         may differ from the one we assume, so switch {} is not audited. The profile's `[psn]` table can change \
                         byte order, bit order and the header.",
                        all - good,
                        switch.address
                    );
                    report.notices.push(Notice { frame: switch.first_frame, text });
                }
            }
            report.families.insert(Family::Psn);
        }
    }
}

impl Switch {
    /// Replays every message up to `until`, and shows `watch` the state after each.
    fn catch_up(&mut self, world: &mut World, until: Time, watch: &mut dyn FnMut(&Item, &Ports)) {
        // A message from the future is one from before the clock stepped back.
        while let Some(seq) = self.log.next_due(|time| time <= until || time > world.now + HINDSIGHT) {
            self.usage.replayed = seq + 1;
            if seq.is_multiple_of(FORESEEN as u64) {
                self.foresee();
            }
            self.expire(world, self.log[seq].mark.time);
            self.replay(world, seq);
            watch(&self.log[seq], &self.ports);
            self.settle_calls(world);
        }
        self.expire(world, until.min(world.now));
        self.log.forget_old();
    }

    /// Each pass asks for what a later one follows. It only saves time.
    fn foresee(&self) {
        self.log.coming(FORESEEN).take(FORESEEN).for_each(cache::warm);
        let items = self.log.coming(0).take(FORESEEN);
        items.clone().for_each(|item| cache::warm(&*item.bytes));
        let ports: SmallVec<[Port; FORESEEN]> = items.filter_map(Item::port).collect();
        let agents: SmallVec<[&Agent; FORESEEN]> = ports.iter().map(|&port| self.ports.agent(port)).collect();
        agents.iter().copied().for_each(cache::warm);
        self.log.warm(ports.iter().copied());
        agents.iter().for_each(|agent| self.ports.warm_parts(agent));
    }

    fn replay(&mut self, world: &World, seq: u64) {
        let Switch { address, log, ports, link, watches, recurrence, ledger, .. } = self;
        let item = &log[seq];
        let datagram = Datagram::parse(&item.bytes, item.reading);
        let Some(unit) = datagram.units.get(item.index) else { return };
        ports.resync_before(item, log);
        let since = item.ports.iter().filter_map(|&port| ports.agent(port).since).min().or(link.epoch);
        let mut judge =
            judge(ledger, world, *address, item.call(), since.unwrap_or(world.started).min(item.mark.time - DEADLINE));
        let office = Office { profile: &world.settings.profile, switch: *address };
        let turn = Turn { item, unit, log, ports, office, started: world.started, horizon: world.now };
        judge.trusts_history = !item.is_misplaced;
        let outcome = rules::check(&mut rules::LossJudge::new(judge, recurrence, Some(turn)), turn, link, watches);
        ports.resync_after(item);
        if item.reading.from_switch {
            link.take_event(item, unit, log, ports);
            ports.take_event(item, unit, log, office);
            ports.take_early_messages(item);
        } else {
            link.take_primitive(item, unit, outcome, ports);
            ports.take_primitive(item, unit, outcome, link);
        }
        real(&item.ports).filter(|_| item.is_misplaced).for_each(|port| ports.forget(port));
    }

    fn expire(&mut self, world: &World, until: Time) {
        while let Some(watch) = self.watches.next_due(until) {
            let judge = judge(&mut self.ledger, world, self.address, watch.call, watch.mark.time);
            watch.check(
                &mut rules::LossJudge::new(judge, &mut self.recurrence, None),
                &self.ports,
                &self.link,
                Office { profile: &world.settings.profile, switch: self.address },
            );
        }
    }

    /// Passes on what the replay has found out about calls and hardware.
    fn settle_calls(&mut self, world: &mut World) {
        for (seat, end) in self.ports.ended.drain(..) {
            if let Some(port) = seat.port(&mut world.calls) {
                port.end.get_or_insert(end);
                world.calls.part_closed(seat.call, world.now);
            }
        }
        if self.ports.is_full() {
            world.notices.once("ports", self.first_frame, || {
                format!(
                    "Switch {} names more than the limit of {} ports; the rest are not followed.",
                    self.address,
                    limits::PORTS
                )
            });
        }
        world.pools.add(Node::Host(self.address), &self.ports.freed, world.now);
        self.ports.freed.clear();
    }
}

/// The ports that an item names, without the nil one.
pub(crate) fn real(ports: &[Port]) -> impl Iterator<Item = Port> + '_ {
    ports.iter().copied().filter(|port| port.is_real())
}
