//! Has calls judged on another core while the next ones are followed.
//!
//! The bench travels with each docket, and whoever needs it first has every waiting case heard. So cases and all other
//! uses of the bench come in one order, whatever the threads do.

use std::sync::Arc;

use super::bench::{Bench, Case};
use crate::audit::Coverage;
use crate::call::CallRef;
use crate::engine::World;
use crate::{Call, Helper, Pending};

/// The cases that go to the helper at a time, and the bytes that their messages may have.
const DOCKET: usize = 256;
const DOCKET_BYTES: usize = 1 << 20;
/// Each case pays for copying this many entries of the coverage.
const COPIES_PER_CASE: u64 = 16;

/// Cases, and beyond them the buffers of earlier ones.
#[derive(Clone, Debug, Default)]
struct Docket {
    cases: Vec<Case>,
    len: usize,
    bytes: usize,
}

impl Docket {
    fn hear(&mut self, bench: &mut Bench, coverage: &Coverage) {
        let cases = &mut self.cases[..std::mem::take(&mut self.len)];
        self.bytes = 0;
        for index in 0..cases.len() {
            cases.get(index + 2).into_iter().for_each(crate::cache::warm);
            cases.get(index + 1).into_iter().for_each(|next| next.call.warm());
            bench.hear(&cases[index], coverage);
            // That spares the replay a wait for memory when it gets the buffers back.
            cases[index].call.routing.clear();
            cases[index].call.drop_if_large();
        }
    }
}

type Sitting = (Box<Bench>, Docket);

#[derive(Debug)]
pub(crate) struct Court {
    /// The bench and a spent docket, unless the helper has them.
    home: Option<Sitting>,
    away: Option<Pending<Sitting>>,
    pub helper: Helper,
    docket: Docket,
    /// The copy that the helper reads.
    coverage: Arc<Coverage>,
    cases_since_copy: u64,
}

impl Default for Court {
    fn default() -> Court {
        let (helper, docket, coverage) = Default::default();
        Court { home: Some(Sitting::default()), away: None, helper, docket, coverage, cases_since_copy: 0 }
    }
}

/// Only after `wait`.
impl Clone for Court {
    fn clone(&self) -> Court {
        let bench = self.home.as_ref().map(|home| home.0.clone()).expect("the bench is at home");
        let docket = Docket { cases: self.docket.cases[..self.docket.len].to_vec(), ..self.docket };
        let (home, coverage) = (Some((bench, Docket::default())), self.coverage.clone());
        Court { home, away: None, helper: Helper::default(), docket, coverage, ..*self }
    }
}

impl Court {
    fn recall(&mut self) -> Sitting {
        self.away.take().map(Pending::wait).or(self.home.take()).expect("the bench is away or at home")
    }

    /// With every case so far heard.
    pub(crate) fn bench(&mut self, coverage: &Coverage) -> &mut Bench {
        self.wait();
        let (bench, _) = self.home.get_or_insert_default();
        self.docket.hear(bench, coverage);
        bench
    }

    /// As `bench`, but the cases that have not been sent stay unheard, so that looking changes no result.
    pub(crate) fn idle_bench(&mut self) -> &mut Bench {
        self.wait();
        &mut self.home.get_or_insert_default().0
    }

    /// Until the bench is back. The cases that have not been sent stay as they are.
    pub(crate) fn wait(&mut self) {
        self.home = Some(self.recall());
    }

    fn send_docket(&mut self, coverage: &Coverage) {
        self.cases_since_copy += self.docket.len as u64;
        if self.coverage.changes() != coverage.changes() {
            // A coverage that is large and keeps changing takes longer to copy than the cases take to judge here.
            if coverage.changes() > self.cases_since_copy * COPIES_PER_CASE {
                self.bench(coverage);
                return;
            }
            (self.coverage, self.cases_since_copy) = (Arc::new(coverage.clone()), 0);
        }
        let (mut bench, spent) = self.recall();
        let (mut docket, coverage) = (std::mem::replace(&mut self.docket, spent), self.coverage.clone());
        self.away = Some(self.helper.run(move || {
            docket.hear(&mut bench, &coverage);
            (bench, docket)
        }));
    }
}

/// Has a call that is over judged, if it has an AIN transaction. That leaves nothing of it to read.
pub(crate) fn judge(world: &mut World, call: CallRef) {
    let World { calls, court, coverage, now, .. } = world;
    if !calls.whole(call).is_some_and(|whole| whole.outline.transactions.iter().any(|each| each.is_ain)) {
        return;
    }
    let Docket { cases, len, bytes } = &mut court.docket;
    cases.resize_with(cases.len().max(*len + 1), || Case { call: Call::roomy(), ..Case::default() });
    let case = &mut cases[*len];
    (case.serial, case.is_incomplete) = (Some(call.serial()).filter(|_| !call.is_hidden()), calls.overflowed(call));
    case.now = *now;
    calls.trade(call, &mut case.call);
    *len += 1;
    *bytes += case.call.bulk();
    cases.get(*len).into_iter().for_each(crate::cache::claim);
    if *len >= DOCKET || *bytes >= DOCKET_BYTES {
        court.send_docket(coverage);
    }
}
