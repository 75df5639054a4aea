//! Judges the calls that are over, by the rules of each family that applies to their switches or may turn out to.

use trunkscope_dissectors::Time;

use super::Dialect;
use super::switches::Switches;
use crate::audit::{Coverage, Judge, Ledger, Witness};
use crate::hardware::Pools;
use crate::story::Story;
use crate::{Call, Families, Family, Settings, rules, steps};

/// A call that is over, with what was known at that moment.
#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    pub call: Call,
    /// `None` for messages that are judged together but are no call.
    pub serial: Option<u64>,
    pub is_incomplete: bool,
    pub now: Time,
}

/// All that judging reads and writes beside its cases.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bench {
    pub settings: Settings,
    pub switches: Switches,
    pub ledger: Ledger,
    pub pools: Pools,
}

impl Bench {
    pub(super) fn hear(&mut self, case: &Case, coverage: &Coverage) {
        let (Bench { settings, switches, ledger, pools }, call) = (self, &case.call);
        let trusts_history = !case.is_incomplete && call.events().is_sorted_by_key(|event| event.envelope.time);
        let (start, horizon) = (call.outline.start, call.outline.horizon(case.now));
        for story in Story::of_each_switch(call, &settings.profile) {
            // It is only an estimate, on which no finding rests.
            let holds = steps::allow(story.len(), || story.hardware()).unwrap_or_default();
            pools.add(story.switch.into(), &holds, case.now);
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
                let witness = Witness::Switch(story.switch.into());
                let mut judge = Judge::new(ledger, coverage, families, case.serial, witness, start, horizon);
                (judge.trusts_history, judge.peers) = (trusts_history, story.peers());
                let check = || {
                    if dialect == Dialect::In {
                        return rules::inap::check(&mut judge, &story, &record.memory);
                    }
                    rules::cain::check(&mut judge, &story, &record.memory);
                    if families.contains(Family::Nbip) {
                        rules::nbip::check(&mut judge, &story);
                    }
                };
                let is_finished = story.is_whole && steps::allow(story.len(), check).is_some();
                drop(judge);
                if !is_finished {
                    ledger.note_unfinished(families, call.outline.first_frame);
                }
            }
        }
    }
}
