//! Runs one call through the switch model again, this time keeping every step.

mod hardware;
mod legs;
mod operator;
mod ports;
mod service;
mod steps;
mod switch;

use legs::LegReplay;
use operator::OperatorReplay;
pub use steps::*;
use switch::Switch;
use trunkscope_dissectors::{Node, PointCode};

use crate::switch::timeline::CallTimeline;
use crate::{Call, Event, PartId, Profile, Settings};

/// The trace of one call. Traces are never kept for a whole capture: ask for the one that is looked at.
pub fn replay(call: &Call, settings: &Settings) -> Trace {
    let legs = call.outline.legs.iter().zip(0..).map(|(leg, index)| LegReplay::new(leg, index)).collect();
    let timelines = CallTimeline::of_each_switch(call, &settings.profile).collect::<Vec<_>>();
    let mut replay = Replay {
        call,
        settings,
        legs,
        timelines: &timelines,
        holds: timelines.iter().map(|timeline| hardware::Timeline::of(&timeline.hardware())).collect(),
        ports: ports::views(call, settings),
        operator: OperatorReplay::of(call),
        reached: 0,
        switches: Vec::new(),
        step: Step::default(),
        steps: Vec::new(),
    };
    for event in call.events() {
        replay.end_legs_before(event.envelope.frame);
        replay.take(event);
    }
    replay.end_legs_before(u64::MAX);
    let nodes = nodes(call, &settings.profile);
    let involvement = |node: &Node| {
        call.events()
            .iter()
            .filter_map(|event| event.envelope.ends())
            .filter(|ends| ends.0 == *node || ends.1 == *node)
            .count()
    };
    let focus = timelines.first().map(|timeline| timeline.switch.into()).or(nodes
        .iter()
        .rev()
        .map(|node| node.0)
        .max_by_key(involvement));
    Trace { focus, nodes, steps: replay.steps }
}

struct Replay<'a> {
    call: &'a Call,
    settings: &'a Settings,
    legs: Vec<LegReplay<'a>>,
    timelines: &'a [CallTimeline<'a>],
    /// The hardware of each timeline, which takes too long to work out at every step.
    holds: Vec<hardware::Timeline>,
    /// The PSN ports after each of their messages.
    ports: std::collections::BTreeMap<u64, ports::View>,
    operator: Option<OperatorReplay<'a>>,
    /// The number of the latest message replayed, plus one.
    reached: u64,
    switches: Vec<Switch>,
    /// The step being made.
    step: Step,
    steps: Vec<Step>,
}

impl Replay<'_> {
    fn take(&mut self, event: &Event) {
        let envelope = &event.envelope;
        self.step =
            Step { message: Some(event.message), frame: envelope.frame, time: envelope.time, ..Step::default() };
        let message = self.call.message(event);
        self.reached = event.message + 1;
        if envelope.duplicate.is_some() {
            self.step.notes.push("A duplicate: it is replayed once.".to_owned());
        } else {
            match event.placement.part {
                PartId::Leg(index) => {
                    self.take_isup(usize::from(index), event, &message);
                    if let Some(operator) = &mut self.operator {
                        operator.take(index, event.message, &mut self.step);
                    }
                }
                PartId::Transaction(_) => self.take_package(event),
                PartId::Port(_) => self.take_datagram(event),
            }
        }
        self.finish_step();
    }

    fn take_datagram(&mut self, event: &Event) {
        let outline = &self.call.outline;
        for (port, index) in outline.ports.iter().zip(0..=u8::MAX).filter(|(port, _)| port.start == event.envelope.time)
        {
            let note = |join: crate::Join| {
                format!(
                    "{} joins {}: {}.",
                    outline.describe_part(PartId::Port(index)),
                    outline.describe_part(join.to),
                    join.reason.text()
                )
            };
            self.step.notes.extend(port.join.map(note));
        }
        self.step.notes.extend(self.ports.get(&event.message).into_iter().flat_map(|view| view.notes.clone()));
    }

    fn finish_step(&mut self) {
        let mut after = Snapshot::default();
        for switch in &self.switches {
            after.switches.push(switch.state());
            after.connections.extend(self.connection(switch));
        }
        for leg in &self.legs {
            leg.show(&mut after, &self.settings.profile);
        }
        if let Some(operator) = &self.operator {
            let is_live = |index: u8| self.legs.get(usize::from(index)).is_some_and(LegReplay::is_live);
            operator.show(&mut after, &self.settings.profile, is_live);
        }
        if let Some((_, view)) = self.ports.range(..self.reached).next_back() {
            let ports = view.snapshot.clone();
            // The SCU decides who hears whom, whatever the legs have signalled.
            after.connections = ports.connections;
            after.parts.extend(ports.parts);
            after.timers.extend(ports.timers);
            after.hardware.extend(ports.hardware);
            after.next.extend(ports.next);
        }
        self.show_service(&mut after);
        let before = self.steps.last().map_or(&[][..], |step| &step.after.timers);
        let stopped = before.iter().filter(|timer| !after.timers.contains(timer)).map(|timer| (timer, "stopped"));
        let started = after.timers.iter().filter(|timer| !before.contains(timer)).map(|timer| (timer, "started"));
        for (timer, change) in stopped.chain(started) {
            self.step.notes.push(format!("{} {change} at {}.", timer.name, timer.owner));
        }
        self.steps.push(Step { after, ..std::mem::take(&mut self.step) });
    }

    /// The model of one switch and the step to record its moves in. `from_start` says whether its call began in view.
    fn switch(&mut self, point: PointCode, from_start: bool) -> switch::Driver<'_> {
        let index = self.switches.iter().position(|switch| switch.point == point).unwrap_or_else(|| {
            self.switches.push(Switch::new(point, from_start));
            self.switches.len() - 1
        });
        switch::Driver { switch: &mut self.switches[index], moves: &mut self.step.moves }
    }
}

fn nodes(call: &Call, profile: &Profile) -> Vec<(Node, &'static str)> {
    let legs = &call.outline.legs;
    let mut nodes: Vec<(Node, &'static str)> = Vec::new();
    for point in legs.iter().flat_map(|leg| [leg.from, leg.to]) {
        let role = match (legs.iter().any(|leg| leg.to == point), legs.iter().any(|leg| leg.from == point)) {
            _ if legs.iter().all(|leg| !leg.from_start) => "switch",
            (true, true) if !nodes.is_empty() => "tandem",
            (_, true) => "calling switch",
            (_, false) => "called switch",
        };
        if nodes.iter().all(|(node, _)| *node != Node::Point(point)) {
            nodes.push((point.into(), operator::role_of(call, point, profile).unwrap_or(role)));
        }
    }
    for transaction in &call.outline.transactions {
        let (switch, role) = (Node::Point(transaction.switch), if transaction.is_ain { "SSP" } else { "" });
        let at = nodes.iter().position(|node| node.0 == switch).unwrap_or(nodes.len());
        nodes.splice(at..(at + 1).min(nodes.len()), [(switch, role)]);
    }
    // The service's nodes stand next to their switch.
    for event in call.events().iter().filter(|event| matches!(event.placement.part, PartId::Transaction(_))) {
        let PartId::Transaction(index) = event.placement.part else { continue };
        let Some((transaction, (from, to))) =
            call.outline.transactions.get(usize::from(index)).zip(call.message(event).ends())
        else {
            continue;
        };
        for node in [from, to] {
            if nodes.iter().all(|known| known.0 != node) {
                let role = if !transaction.is_ain {
                    ""
                } else if node == transaction.service.into() {
                    "SCP"
                } else {
                    "STP"
                };
                let beside = nodes.iter().position(|known| known.0 == transaction.switch.into()).map_or(0, |at| at + 1);
                let at = beside + nodes[beside..].iter().take_while(|known| matches!(known.1, "SCP" | "STP")).count();
                nodes.insert(at, (node, role));
            }
        }
    }
    for event in call.events().iter().filter(|event| matches!(event.placement.part, PartId::Port(_))) {
        let Some((from, to)) = event.envelope.ends() else { continue };
        let (switch, scu) = if event.placement.from_switch { (from, to) } else { (to, from) };
        for (node, role) in [(switch, "PSN"), (scu, "SCU")] {
            if nodes.iter().all(|known| known.0 != node) {
                let after_switch =
                    nodes.iter().rposition(|known| matches!(known.1, "tandem" | "SSP" | "SCP" | "STP" | "PSN" | "SCU"));
                nodes.insert(after_switch.map_or(nodes.len(), |at| at + 1), (node, role));
            }
        }
    }
    nodes
}
