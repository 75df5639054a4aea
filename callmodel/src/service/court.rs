//! Has calls judged on another core while the next ones are followed.
//!
//! The bench travels with each docket, and whoever needs it first has every waiting case heard. So cases and all other
//! uses of the bench come in one order, whatever the threads do.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use super::bench::{Bench, Case};
use crate::audit::Coverage;
use crate::call::CallRef;
use crate::engine::World;

/// A smaller capture never starts the thread.
const DOCKET: usize = 256;

/// Cases, and beyond them the buffers of earlier ones.
#[derive(Clone, Debug, Default)]
struct Docket {
    cases: Vec<Case>,
    len: usize,
}

impl Docket {
    fn hear(&mut self, bench: &mut Bench, coverage: &Coverage) {
        let cases = &self.cases[..std::mem::take(&mut self.len)];
        for (index, case) in cases.iter().enumerate() {
            cases.get(index + 2).into_iter().for_each(crate::cache::warm);
            cases.get(index + 1).into_iter().for_each(|next| next.call.warm());
            bench.hear(case, coverage);
        }
    }
}

type Sitting = (Box<Bench>, Docket);

#[derive(Debug)]
struct Worker {
    work: Sender<(Sitting, Arc<Coverage>)>,
    done: Receiver<Sitting>,
}

impl Worker {
    fn start() -> Worker {
        let ((work, sittings), (finished, done)) = (mpsc::channel::<(Sitting, Arc<Coverage>)>(), mpsc::channel());
        std::thread::spawn(move || {
            sittings.into_iter().try_for_each(|((mut bench, mut docket), coverage)| {
                docket.hear(&mut bench, &coverage);
                finished.send((bench, docket)).ok()
            })
        });
        Worker { work, done }
    }
}

#[derive(Debug)]
pub(crate) struct Court {
    /// The bench and a spent docket, unless the worker has them.
    home: Option<Sitting>,
    worker: Option<Worker>,
    docket: Docket,
    /// The copy that the worker reads.
    coverage: Arc<Coverage>,
}

impl Default for Court {
    fn default() -> Court {
        Court { home: Some(Sitting::default()), worker: None, docket: Docket::default(), coverage: Arc::default() }
    }
}

/// Only after `wait`.
impl Clone for Court {
    fn clone(&self) -> Court {
        let bench = self.home.as_ref().map(|home| home.0.clone()).expect("the bench is at home");
        let docket = Docket { cases: self.docket.cases[..self.docket.len].to_vec(), len: self.docket.len };
        Court { home: Some((bench, Docket::default())), worker: None, docket, coverage: self.coverage.clone() }
    }
}

impl Court {
    fn recall(&mut self) -> Sitting {
        let from_worker = || self.worker.as_ref()?.done.recv().ok();
        self.home.take().or_else(from_worker).expect("only a panic ends the worker")
    }

    /// With every case so far heard.
    pub(crate) fn bench(&mut self, coverage: &Coverage) -> &mut Bench {
        self.wait();
        let (bench, _) = self.home.get_or_insert_default();
        self.docket.hear(bench, coverage);
        bench
    }

    /// Until the worker is idle. The cases that it has not been sent stay as they are.
    pub(crate) fn wait(&mut self) {
        self.home = Some(self.recall());
    }

    fn send_docket(&mut self, coverage: &Coverage) {
        if self.coverage.changes() != coverage.changes() {
            self.coverage = Arc::new(coverage.clone());
        }
        let (bench, spent) = self.recall();
        let sitting = (bench, std::mem::replace(&mut self.docket, spent));
        self.worker
            .get_or_insert_with(Worker::start)
            .work
            .send((sitting, self.coverage.clone()))
            .expect("only a panic ends the worker");
    }
}

/// Has a call that is over judged, if it has an AIN transaction.
pub(crate) fn judge(world: &mut World, call: CallRef) {
    let World { calls, court, coverage, now, .. } = world;
    let Some(whole) = calls.whole(call).filter(|whole| whole.outline.transactions.iter().any(|each| each.is_ain))
    else {
        return;
    };
    let Docket { cases, len } = &mut court.docket;
    cases.resize_with(cases.len().max(*len + 1), Case::default);
    let case = &mut cases[*len];
    (case.serial, case.is_incomplete) = (Some(call.serial).filter(|_| !call.is_hidden()), calls.overflowed(call));
    case.now = *now;
    // A copy leaves the call's own buffers, which are written a little at a time, with this core.
    case.call.copy_evidence(&whole);
    *len += 1;
    cases.get(*len + 1).into_iter().for_each(crate::cache::claim);
    cases.get(*len).into_iter().for_each(|next| next.call.claim_buffers());
    if *len >= DOCKET {
        court.send_docket(coverage);
    }
}
