//! Switches that ask service logic over TCAP: their transactions as they pass, and their calls once they are over.

mod gapping;
mod memory;
mod switches;
mod transactions;

pub(crate) use gapping::{Control, Controls};
pub(crate) use memory::{Filter, Memory};
pub(crate) use switches::Switches;
pub use switches::{Dialect, SwitchReport};
pub(crate) use transactions::Transactions;

use crate::audit::{Judge, Witness};
use crate::call::CallRef;
use crate::engine::World;
use crate::story::Story;
use crate::{Families, Family, rules};

/// Replays a call that is over through the rules of each family that applies to its switches, or may turn out to.
pub(crate) fn judge(world: &mut World, call: CallRef) {
    let World { calls, settings, switches, ledger, coverage, pools, now, .. } = world;
    let Some(whole) =
        calls.whole(call).filter(|whole| whole.outline.transactions.iter().any(|transaction| transaction.is_ain))
    else {
        return;
    };
    for story in Story::of_each_switch(&whole, &settings.profile) {
        pools.add(story.switch.into(), &story.hardware(), *now);
        let Some(record) = switches.record(story.switch) else { continue };
        record.learn(&story);
        let chosen = record.chosen(settings, story.switch);
        for dialect in [Dialect::Cain, Dialect::In] {
            let families: Families =
                dialect.families().iter().copied().filter(|&family| settings.allows(family)).collect();
            let ledger = match record.ledgers.for_dialect(dialect, chosen, record.evidence, ledger) {
                Some(ledger) if families != Families::default() => ledger,
                _ => continue,
            };
            let (serial, witness) =
                (Some(call.serial).filter(|_| !call.is_hidden()), Witness::Switch(story.switch.into()));
            let mut judge = Judge::new(ledger, coverage, families, serial, witness, whole.outline.start, *now);
            judge.trusts_history =
                !calls.overflowed(call) && whole.events().is_sorted_by_key(|event| event.envelope.time);
            if dialect == Dialect::In {
                rules::inap::check(&mut judge, &story, &record.memory);
                continue;
            }
            rules::cain::check(&mut judge, &story, &record.memory.controls);
            if families.contains(Family::Nbip) {
                rules::nbip::check(&mut judge, &story);
            }
        }
    }
}
