//! What PSN switches take from the memory budget, and how they are forgotten.

use foldhash::HashSet;
use trunkscope_dissectors::Time;
use trunkscope_dissectors::psn::{Datagram, Port, Unit};

use super::{Switch, Switches};
use crate::audit::Ledger;
use crate::calls::CallRef;
use crate::engine::EngineState;
use crate::switch::psn::{Agent, Item};
use crate::{footprint, limits};

/// A port's entries in the tables of agents, seats, connections, linked calls and the log's index.
const PORT_ENTRIES: usize = 1_024;
/// An item's entries in the log's index, and a deadline that it has set.
const ITEM_ENTRIES: usize = 192;

#[derive(Clone, Debug, Default)]
pub(super) struct Usage {
    /// Every port that has been named. The replay will make an agent for most.
    ports: HashSet<Port>,
    /// The items that have been replayed, and the most that the log has had room for.
    pub replayed: u64,
    most_items: usize,
    latest_message: u64,
}

impl Usage {
    pub(super) fn note(&mut self, message: u64, datagram: &Datagram<'_>) {
        self.latest_message = message;
        if self.ports.len() < limits::PORTS {
            datagram.units.iter().flat_map(Unit::ports).for_each(|port| _ = self.ports.insert(port));
        }
    }
}

fn of_agent(agent: &Agent) -> usize {
    size_of::<Agent>()
        + footprint::list(&agent.homes)
        + footprint::list(&agent.instructions)
        + footprint::list(&agent.requests)
        + footprint::list(&agent.heard)
        + footprint::list(&agent.monitors)
        + footprint::list(&agent.hardware)
        + footprint::list(&agent.routings)
        + agent.routings.iter().map(|routing| footprint::list(&routing.controls)).sum::<usize>()
}

fn of_item(item: &Item) -> usize {
    let datagram = if item.index == 0 { footprint::block(item.bytes.len()) } else { 0 };
    ITEM_ENTRIES + datagram + footprint::spilled(&item.ports) + footprint::spilled(&item.port_refs)
}

impl Switch {
    fn footprint(&mut self) -> usize {
        let Switch { log, ports, usage, .. } = self;
        let items = (0..usage.replayed).rev().map_while(|seq| log.get(seq)).chain(log.coming(0));
        let (count, bytes) = items.fold((0, 0), |(count, bytes), item| (count + 1, bytes + of_item(item)));
        usage.most_items = usage.most_items.max(count);
        bytes
            + ports.hardware.footprint()
            + footprint::table::<Item>(count, 2 * usage.most_items)
            + usage.ports.iter().map(|&port| PORT_ENTRIES + of_agent(ports.agent(port))).sum::<usize>()
    }
}

impl Switches {
    pub(crate) fn footprint(&mut self) -> usize {
        self.all.values_mut().map(Switch::footprint).sum()
    }

    pub(crate) fn ledgers(&mut self) -> impl Iterator<Item = &mut Ledger> {
        self.all.values_mut().map(|switch| &mut switch.ledger)
    }

    /// Starts anew the switches that have been silent longest, and returns the calls that have their ports. A port's
    /// state rests on its partners' and on the link's, so part of a switch cannot be kept.
    pub(crate) fn shed_older_half(&mut self, model: &mut EngineState) -> Vec<CallRef> {
        let (mut excess, mut shed) = (self.footprint().div_ceil(2), HashSet::default());
        let mut switches: Vec<&mut Switch> = self.all.values_mut().collect();
        switches.sort_by_key(|switch| switch.usage.latest_message);
        for switch in switches {
            if excess == 0 {
                break;
            }
            excess = excess.saturating_sub(switch.footprint());
            switch.catch_up(model, Time::MAX, &mut |_, _| {});
            switch.ports.free_all(model.now);
            switch.settle_calls(model);
            (switch.intake, switch.log, switch.ports, switch.link, switch.watches, switch.usage) = Default::default();
            shed.insert(switch.address);
        }
        let has_port = |call: &CallRef| {
            model.calls.get(*call).is_some_and(|call| call.outline.ports.iter().any(|port| shed.contains(&port.switch)))
        };
        model.calls.all().into_iter().filter(has_port).collect()
    }
}
