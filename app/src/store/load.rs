//! Fills the index from a source, while others read it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockWriteGuard};

use anyhow::Result;
use trunkscope_callmodel::{Call, Engine, Report};
use trunkscope_dissectors::ain::Codes;
use trunkscope_dissectors::{Envelope, Loss, Message, Notice, Sink, Summary};

use super::rows::NewRows;
use super::{Audit, CallEntry, Capture, Signature};
use crate::live::Pace;
use crate::options::Options;
use crate::source::{Bytes, Receiver, Scratch, Source, Status};

/// A file's index may take this part of the memory budget, and so many more bytes for each byte of the file. That is
/// more than any uncompressed file needs, so only a small one that expands a great deal is stopped.
const BUDGET_SHARE: u64 = 4;
const BYTES_PER_FILE_BYTE: u64 = 64;

#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub read: AtomicU64,
    /// 0 if unknown.
    pub size: AtomicU64,
    /// Set it to stop reading. What has been read is kept and judged.
    pub cancelled: AtomicBool,
    /// Options for what is still to come of a live capture.
    pub new_options: Mutex<Option<Options>>,
}

/// Is told how reading goes, and of each report while a capture is live.
type Observer<'a> = &'a mut dyn FnMut(&Status, Option<&Report>);

fn write(shared: &RwLock<Capture>) -> RwLockWriteGuard<'_, Capture> {
    shared.write().unwrap_or_else(PoisonError::into_inner)
}

/// Reads the source into `capture`, holding its lock only for moments. The inner error says why it stopped early.
pub(crate) fn load(
    mut source: Source,
    options: &Options,
    capture: &RwLock<Capture>,
    progress: &Progress,
    observer: Observer<'_>,
) -> Result<Result<()>> {
    progress.size.store(source.size().unwrap_or(0), Ordering::Relaxed);
    let (mut bytes, scratch, inputs) = (source.keep_bytes(), Scratch::default(), source.inputs.clone());
    let recording = inputs.first().and_then(|input| input.recording()).cloned();
    let mut loader = Loader {
        capture,
        progress,
        observer,
        engine: Engine::keeping_calls(options.settings.clone()),
        codes: options.settings.profile.codes(),
        history: recording.as_ref().and_then(|recording| recording.plan.history),
        scratch_shelf: bytes.add(scratch.shelf()),
        scratch,
        rows: NewRows::default(),
        carriers: Vec::new(),
        losses: Vec::new(),
        messages: 0,
        refresh: Pace::default(),
        failure: Ok(()),
        parts: 0,
        is_full: false,
    };
    *write(capture) = Capture { options: options.clone(), inputs, bytes: Arc::new(bytes), ..Capture::default() };

    let mut ending = source.read(options, &mut loader)?;
    if loader.is_full {
        let text = "Reading stopped here: the list of messages and calls has outgrown its part of the memory budget. A larger \
                    budget, or the file uncompressed, would let the rest be read.";
        ending.damage.get_or_insert_with(|| text.to_owned());
        loader.engine.notice(Notice { frame: ending.summary.frames, text: text.to_owned() });
    }
    if progress.cancelled.load(Ordering::Relaxed) && recording.is_none() {
        let text = "Reading was stopped here, before the end of the capture.".to_owned();
        loader.engine.notice(Notice { frame: ending.summary.frames, text });
    }
    let (mut report, calls) = (loader.engine.finish(), loader.engine.take_ended());
    loader.publish(calls, ending.summary, None);
    let mut capture = write(capture);
    if let Some(row) = capture.row(capture.messages().start).filter(|_| capture.messages().start > 0) {
        let text = "Earlier messages were judged, but are older than the history that a live capture keeps.".to_owned();
        report.notices.insert(0, Notice { frame: row.envelope.frame, text });
    }
    (capture.audit, capture.damage) = (Arc::new(Audit::new(report, loader.engine.observations())), ending.damage);
    Ok(ending.outcome.and(loader.failure))
}

struct Loader<'a> {
    capture: &'a RwLock<Capture>,
    progress: &'a Progress,
    observer: Observer<'a>,
    engine: Engine,
    codes: Codes,
    history: Option<usize>,
    /// For carriers that are not frames.
    scratch: Scratch,
    scratch_shelf: usize,
    // Not yet published:
    rows: NewRows,
    carriers: Vec<(usize, u64, u32)>,
    losses: Vec<Loss>,
    messages: usize,
    /// Of the calls that are still open, and of a live capture's audit.
    refresh: Pace,
    failure: Result<()>,
    /// The bytes that the entries of calls point to, forgotten ones included.
    parts: usize,
    /// Whether the index has taken all the memory that it may.
    is_full: bool,
}

impl Loader<'_> {
    fn publish(&mut self, calls: Vec<Call>, summary: Summary, audit: Option<Audit>) {
        if let Err(error) = self.scratch.flush() {
            self.failure = Err(error);
        }
        let mut capture = write(self.capture);
        self.rows.move_to(&mut capture.rows);
        capture.carriers.append(&mut self.carriers);
        self.losses.drain(..).for_each(|loss| capture.add_loss(loss));
        capture.summary = summary;
        for call in calls {
            let number = call.outline.number;
            let before = capture.parts_of(number);
            capture.put_call(call);
            self.parts = (self.parts + capture.parts_of(number)).saturating_sub(before);
        }
        self.history.into_iter().for_each(|history| capture.keep_only(history));
        let old_audit = audit.map(|audit| std::mem::replace(&mut capture.audit, Arc::new(audit)));
        drop((capture, old_audit));
    }

    /// A live capture has its history as a bound instead.
    fn has_outgrown(&self, bytes_read: u64) -> bool {
        let capture = super::read(self.capture);
        let calls = capture.calls.len() * size_of::<CallEntry>() + self.parts;
        let held = capture.rows.footprint() + calls + size_of_val(&capture.carriers[..]);
        let allowed = capture.options.settings.memory_budget / BUDGET_SHARE + BYTES_PER_FILE_BYTE * bytes_read;
        self.history.is_none() && held as u64 > allowed
    }
}

impl Capture {
    fn add_loss(&mut self, loss: Loss) {
        let is_full = self.losses.len() >= trunkscope_callmodel::limits::LOSSES;
        match self.losses.last_mut().filter(|_| is_full) {
            Some(last) => *last = Loss { link: None, from: last.from.min(loss.from), to: last.to.max(loss.to) },
            None => self.losses.push(loss),
        }
    }

    /// The bytes that a call's entry points to.
    fn parts_of(&self, number: u64) -> usize {
        self.call(number).map_or(0, |CallEntry { outline, offsets, .. }| {
            size_of_val(&outline.legs[..])
                + size_of_val(&outline.transactions[..])
                + size_of_val(&outline.ports[..])
                + size_of_val(&offsets[..])
        })
    }

    fn put_call(&mut self, call: Call) {
        let (number, kept) = (call.outline.number, self.messages().start);
        let Some(index) = (number as usize).checked_sub(1 + self.calls_forgotten) else { return };
        let messages = || call.events().iter().map(|event| event.message as usize).filter(|&message| message >= kept);
        call.events().iter().for_each(|event| self.rows.assign(event.message as usize, number, event.placement));
        let first = messages().min().unwrap_or(kept);
        let offsets = messages().map(|message| (message - first) as u32).collect();
        if self.calls.len() <= index {
            self.calls.resize_with(index + 1, CallEntry::default);
        }
        self.calls[index] =
            CallEntry { signature: Signature::of_call(&call.outline), outline: call.outline, first, offsets };
    }

    /// Forgets the messages beyond `history`, those that the ring has overwritten, and the calls that they began.
    fn keep_only(&mut self, history: usize) {
        let messages = self.messages();
        // An eighth goes at a time, since the rest has to move.
        let within_history =
            if messages.len() > history { messages.end - (history - history / 8) } else { messages.start };
        let first = within_history.max(self.rows.first_that_is_not(|place| !self.bytes.holds(place)));
        if first == messages.start {
            return;
        }
        self.rows.forget_before(first);
        self.carriers.drain(..self.carriers.partition_point(|carrier| carrier.0 < first));
        self.carriers.first().into_iter().for_each(|carrier| self.bytes.forget_before(carrier.1));
        let stale = self
            .calls
            .iter()
            .rposition(|call| call.outline.number != 0 && call.first < first)
            .map_or(0, |last| last + 1);
        self.calls.drain(..stale);
        self.calls_forgotten += stale;
    }
}

impl Receiver for Loader<'_> {
    fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    fn take(&mut self, envelope: &Envelope, payload: &[u8]) {
        self.messages += 1;
        self.rows.push(&Message { codes: self.codes, ..Message::parse(envelope, payload) });
        self.engine.take(envelope, payload);
    }

    fn note_carrier(&mut self, carrier: &[u8]) {
        let place = Bytes::place(self.scratch_shelf, self.scratch.keep(carrier));
        self.carriers.push((self.messages, place, carrier.len() as u32));
    }

    fn note_loss(&mut self, loss: Loss) {
        self.losses.push(loss);
    }

    fn pause(&mut self, status: Status) -> ControlFlow<()> {
        self.progress.read.store(status.bytes_read, Ordering::Relaxed);
        if let Some(options) = self.progress.new_options.lock().ok().and_then(|mut options| options.take()) {
            self.engine.change_settings(options.settings.clone());
            write(self.capture).options = options;
        }
        let mut calls = self.engine.take_ended();
        let audit = self.refresh.run(|| {
            self.engine.visit_changed(|call| calls.push(call.clone()));
            status.is_live.then(|| Audit::new(self.engine.report_so_far(), self.engine.observations()))
        });
        let audit = audit.flatten();
        (self.observer)(&status, audit.as_ref().map(|audit| &audit.report));
        self.publish(calls, status.summary, audit);
        self.is_full = self.has_outgrown(status.bytes_read);
        if self.is_full || self.failure.is_err() || self.progress.cancelled.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
