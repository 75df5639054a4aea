//! What circuits take from the memory budget, and how they are forgotten.

use foldhash::HashSet;

use super::state::Circuit;
use super::{BLOCK, Circuits, VACANT, block_of};
use crate::calls::CallRef;
use crate::engine::EngineState;
use crate::footprint;

/// A deadline, and the stale entries that the queues of alarms allow for each circuit.
type Alarm = [u64; 13];

impl Circuit {
    fn calls(&self) -> impl Iterator<Item = CallRef> + use<> {
        [self.leg, self.rival].into_iter().flatten().map(|leg| leg.call)
    }
}

impl Circuits {
    pub(crate) fn footprint(&self) -> usize {
        let own = |circuit: &Circuit| {
            footprint::list(&circuit.requests)
                + footprint::spilled(&circuit.waits)
                + footprint::spilled(&circuit.episode.reported)
        };
        footprint::vec(&self.circuits)
            + self.circuits.iter().map(own).sum::<usize>()
            + footprint::table::<Alarm>(self.circuits.len(), 0)
            + footprint::map::<((u64, u32), [u32; BLOCK as usize])>(self.blocks.len())
            + self.unheard.footprint()
    }

    /// Forgets the circuits that have been silent longest, and returns the calls that were on them.
    pub(crate) fn shed_older_half(&mut self, model: &mut EngineState) -> Vec<CallRef> {
        self.unheard = Default::default();
        let mut ages: Vec<_> = self.circuits.iter().map(|circuit| circuit.latest).zip(0..).collect();
        let middle = ages.len().saturating_sub(1) / 2;
        let last = (!ages.is_empty()).then(|| *ages.select_nth_unstable(middle).1);
        self.shed(model, |_, circuit, index| Some((circuit.latest, index)) <= last)
    }

    pub(crate) fn shed_those_of_shed_calls(&mut self, model: &mut EngineState) {
        let others = self.shed(model, |model, circuit, _| circuit.calls().any(|call| !model.calls.has(call)));
        // The other call of a dual seizure will hear no more of this circuit.
        others.into_iter().for_each(|call| model.calls.set_incomplete(call));
    }

    fn shed(&mut self, model: &mut EngineState, goes: impl Fn(&EngineState, &Circuit, usize) -> bool) -> Vec<CallRef> {
        let (mut calls, mut one_way, mut count) = (Vec::new(), HashSet::default(), 0);
        self.circuits.retain(|circuit| {
            count += 1;
            let goes = goes(model, circuit, count - 1);
            if goes {
                circuit.waits.iter().for_each(|wait| model.ledger.unsettled(wait.rule));
                calls.extend(circuit.calls());
                one_way.extend(circuit.heard.contains(0).then(|| circuit.key.scope()));
            }
            !goes
        });
        if count == self.circuits.len() {
            return calls;
        }
        // Only the end of the capture would have shown whether their other direction is tapped.
        model.ledger.silence(|reliance| one_way.contains(&reliance.scope));
        self.has_shed = true;
        self.circuits.shrink_to_fit();
        (self.blocks, self.prefetched, self.alarms) = Default::default();
        for index in 0..self.circuits.len() as u32 {
            let (block, place) = block_of(self.circuits[index as usize].key);
            self.blocks.entry(block).or_insert([VACANT; _])[place] = index;
            self.set_alarm(index, model.now);
        }
        calls
    }
}
