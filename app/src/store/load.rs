//! Fills a capture's index while others read it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use trunkscope_callmodel::{Call, Engine};
use trunkscope_dissectors::container::Frame;
use trunkscope_dissectors::{Carrier, Decoder, Envelope, Loss, Notice, Sink, Summary};

use super::{Audit, Bytes, CallEntry, Capture, Row, checksum};
use crate::options::Options;
use crate::source::{Input, Receiver, Source};

/// How often calls that are still open are shown anew.
const REFRESH: Duration = Duration::from_millis(400);

#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub read: AtomicU64,
    /// 0 if unknown.
    pub size: AtomicU64,
    /// Set it to stop reading. What has been read is kept and judged.
    pub cancelled: AtomicBool,
}

/// Reads the inputs into `capture`, holding its lock only for moments.
pub(crate) fn load(inputs: &[Input], options: &Options, capture: &RwLock<Capture>, progress: &Progress) -> Result<()> {
    let mut source = Source::open(inputs)?;
    progress.size.store(source.size().unwrap_or(0), Ordering::Relaxed);
    let files = source.take_files();
    let rereadable = files.iter().map(Option::is_some).collect();
    let bytes = Arc::new(Bytes::new(files));
    *capture.write().unwrap_or_else(PoisonError::into_inner) =
        Capture { options: options.clone(), inputs: inputs.to_vec(), bytes: bytes.clone(), ..Capture::default() };

    let mut loader = Loader {
        capture,
        progress,
        engine: Engine::keeping_calls(options.settings.clone()),
        bytes,
        rereadable,
        rows: Vec::new(),
        carriers: Vec::new(),
        losses: Vec::new(),
        spool: Vec::new(),
        spooled: 0,
        messages: 0,
        refreshed: Instant::now(),
        failure: None,
    };
    let summary = source.read(options, &mut loader);
    if progress.cancelled.load(Ordering::Relaxed) {
        loader.notice(Notice {
            frame: summary.frames,
            text: "Reading was stopped here, before the end of the capture.".to_owned(),
        });
    }
    let audit = Audit::new(loader.engine.finish());
    let calls = loader.engine.take_ended();
    loader.publish(calls, summary);
    capture.write().unwrap_or_else(PoisonError::into_inner).audit = Arc::new(audit);
    loader.failure.map_or(Ok(()), Err).context("cannot keep the capture's bytes in a temporary file")
}

struct Loader<'a> {
    capture: &'a RwLock<Capture>,
    progress: &'a Progress,
    engine: Engine,
    bytes: Arc<Bytes>,
    rereadable: Vec<bool>,
    // Not yet published:
    rows: Vec<Row>,
    carriers: Vec<(u32, u64, u32)>,
    losses: Vec<Loss>,
    spool: Vec<u8>,
    spooled: u64,
    messages: u32,
    refreshed: Instant,
    failure: Option<std::io::Error>,
}

impl Loader<'_> {
    fn keep(&mut self, bytes: &[u8]) -> u64 {
        let place = Bytes::place(self.bytes.spool_index(), self.spooled);
        self.spool.extend_from_slice(bytes);
        self.spooled += bytes.len() as u64;
        if self.spool.len() > 1 << 20 {
            self.flush_spool();
        }
        place
    }

    fn flush_spool(&mut self) {
        if !self.spool.is_empty() && self.failure.is_none() {
            self.failure = self.bytes.append(&self.spool).err();
        }
        self.spool.clear();
    }

    fn publish(&mut self, calls: Vec<Call>, summary: Summary) {
        self.flush_spool();
        let mut capture = self.capture.write().unwrap_or_else(PoisonError::into_inner);
        capture.rows.append(&mut self.rows);
        capture.carriers.append(&mut self.carriers);
        for loss in self.losses.drain(..) {
            let is_full = capture.losses.len() >= trunkscope_callmodel::limits::LOSSES;
            match capture.losses.last_mut().filter(|_| is_full) {
                Some(last) => *last = Loss { link: None, from: last.from.min(loss.from), to: last.to.max(loss.to) },
                None => capture.losses.push(loss),
            }
        }
        capture.summary = summary;
        for call in calls {
            let number = call.outline.number as usize;
            for event in call.events() {
                if let Some(row) = capture.rows.get_mut(event.message as usize) {
                    (row.call, row.placement) = (number as u32, Some(event.placement));
                }
            }
            if capture.calls.len() < number {
                capture.calls.resize_with(number, CallEntry::default);
            }
            let messages = call.events().iter().map(|event| event.message as u32).collect();
            capture.calls[number - 1] = CallEntry { outline: call.outline, messages };
        }
    }
}

impl Sink for Loader<'_> {
    fn message(&mut self, envelope: &Envelope, carrier: &[u8]) {
        if envelope.carrier != Carrier::Frame {
            let place = self.keep(carrier);
            self.carriers.push((self.messages, place, carrier.len() as u32));
        }
        self.messages += 1;
        self.rows.push(Row {
            envelope: *envelope,
            call: 0,
            placement: None,
            checksum: checksum(envelope.payload.of(carrier)),
        });
        self.engine.message(envelope, carrier);
    }

    fn frame_seen(&mut self, frame: u64, time: trunkscope_dissectors::Time) {
        self.engine.frame_seen(frame, time);
    }

    fn notice(&mut self, notice: Notice) {
        self.engine.notice(notice);
    }

    fn loss(&mut self, loss: Loss) {
        self.losses.push(loss);
        self.engine.loss(loss);
    }
}

impl Receiver for Loader<'_> {
    fn place(&mut self, input: usize, frame: &Frame<'_>) -> u64 {
        if self.rereadable[input] { Bytes::place(input, frame.position) } else { self.keep(frame.bytes) }
    }

    fn pause(&mut self, decoder: &Decoder, bytes_read: u64) -> ControlFlow<()> {
        self.progress.read.store(bytes_read, Ordering::Relaxed);
        let mut calls = self.engine.take_ended();
        if self.refreshed.elapsed() > REFRESH {
            self.engine.visit_changed(|call| calls.push(call.clone()));
            self.refreshed = Instant::now();
        }
        self.publish(calls, decoder.summary());
        // Messages are indexed by 32 bits, far more than memory holds rows for.
        if self.messages > u32::MAX / 2 {
            self.progress.cancelled.store(true, Ordering::Relaxed);
        }
        if self.failure.is_some() || self.progress.cancelled.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
