//! Reads and dissects on a second core, a few batches ahead of the replay. The order of events is unchanged.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use branches::{prefetch_read_data, prefetch_write_data};
use trunkscope_callmodel::{Pending, Worker};
use trunkscope_dissectors::{Carrier, Decoder, Envelope, LinkEvent, Loss, Notice, Sink, Span, Time};

use super::{Direct, Ending, Files, Receiver, Status};

/// A batch stays within a core's own cache.
const FRAMES: usize = 1_024;
const BYTES: usize = 256 << 10;
const BATCHES_AHEAD: usize = 8;
const FORESEEN: usize = 32;

enum Event {
    /// With the place of its payload, if its carrier is a frame, and else of its carrier.
    Message {
        envelope: Envelope,
        place: Span,
        ends_frame: bool,
    },
    Frame(u64, Time),
    Notice(Notice),
    Loss(Loss),
    Link(Box<LinkEvent>),
}

/// The cache lines of the event that lies `count` further on.
fn lines_after(event: *const Event, count: usize) -> [*const u8; 2] {
    [0, 64].map(|offset| event.wrapping_add(count).cast::<u8>().wrapping_add(offset))
}

#[derive(Default)]
struct Batch {
    events: Vec<Event>,
    bytes: Vec<u8>,
}

impl Sink for Batch {
    #[inline]
    fn message(&mut self, envelope: &Envelope, carrier: &[u8]) {
        let bytes = if envelope.carrier == Carrier::Frame { envelope.payload.of(carrier) } else { carrier };
        let place = Span::new(self.bytes.len(), bytes.len());
        // The other core has read these places, and takes its time to give them up.
        lines_after(self.events.as_ptr_range().end, 8).into_iter().for_each(prefetch_write_data::<u8, 0>);
        prefetch_write_data::<u8, 0>(self.bytes.as_ptr_range().end.wrapping_add(512));
        self.events.push(Event::Message { envelope: *envelope, place, ends_frame: false });
        self.bytes.extend_from_slice(bytes);
    }

    #[inline]
    fn frame_seen(&mut self, frame: u64, time: Time) {
        match self.events.last_mut() {
            Some(Event::Message { envelope, ends_frame, .. }) if (envelope.frame, envelope.time) == (frame, time) => {
                *ends_frame = true
            }
            _ => self.events.push(Event::Frame(frame, time)),
        }
    }

    fn notice(&mut self, notice: Notice) {
        self.events.push(Event::Notice(notice));
    }

    fn loss(&mut self, loss: Loss) {
        self.events.push(Event::Loss(loss));
    }

    fn link_event(&mut self, event: LinkEvent) {
        self.events.push(Event::Link(Box::new(event)));
    }
}

impl Batch {
    fn empty_into(&mut self, receiver: &mut impl Receiver) {
        let mut messages = Vec::with_capacity(FORESEEN);
        for events in self.events.chunks(FORESEEN) {
            messages.clear();
            messages.extend(events.iter().filter_map(|event| match event {
                Event::Message { envelope, place, .. } => {
                    (envelope.carrier == Carrier::Frame).then(|| (envelope, place.of(&self.bytes)))
                }
                _ => None,
            }));
            receiver.engine().prefetch(&messages);
            for event in events {
                match event {
                    Event::Message { envelope, place, ends_frame } => {
                        lines_after(event, FORESEEN + 8).into_iter().for_each(prefetch_read_data::<u8, 0>);
                        prefetch_read_data::<u8, 0>(place.of(&self.bytes).as_ptr().wrapping_add(2_048));
                        match envelope.carrier {
                            Carrier::Frame => receiver.take(envelope, place.of(&self.bytes)),
                            _ => Direct(receiver).message(envelope, place.of(&self.bytes)),
                        }
                        if *ends_frame {
                            receiver.engine().frame_seen(envelope.frame, envelope.time);
                        }
                    }
                    Event::Frame(frame, time) => Direct(receiver).frame_seen(*frame, *time),
                    Event::Notice(notice) => Direct(receiver).notice(notice.clone()),
                    Event::Loss(loss) => Direct(receiver).loss(*loss),
                    Event::Link(event) => Direct(receiver).link_event((**event).clone()),
                }
            }
        }
        self.events.clear();
        self.bytes.clear();
    }
}

struct Reading {
    files: Files,
    decoder: Decoder,
    is_over: bool,
}

impl Reading {
    /// With the damage met so far. `None` after the last batch.
    fn fill(&mut self, mut batch: Batch) -> Option<Result<(Batch, Status, Option<String>)>> {
        if self.is_over {
            return None;
        }
        for _ in 0..FRAMES {
            self.is_over = !self.files.step(&mut self.decoder, &mut batch);
            if self.is_over || batch.bytes.len() > BYTES {
                break;
            }
        }
        if self.is_over {
            self.decoder.flush(&mut batch);
        }
        let status = Status { summary: self.decoder.summary(), bytes_read: self.files.bytes_read(), is_live: false };
        Some(self.files.flush().map(|()| (batch, status, self.files.damage.0.clone())))
    }
}

pub(super) fn read<R: Receiver>(files: Files, decoder: Decoder, receiver: &mut R) -> Ending {
    // A pipe may keep its reader for good, so that gets a thread which nobody else needs.
    let mut own_worker = files.size().is_none().then(Worker::default);
    let reading = Arc::new(Mutex::new(Reading { files, decoder, is_over: false }));
    let mut order = |receiver: &mut R, batch: Batch| {
        let (worker, reading) = (own_worker.as_mut().unwrap_or(receiver.engine().worker()), reading.clone());
        worker.run(move || reading.lock().ok()?.fill(batch))
    };
    let mut ordered: VecDeque<_> = (0..BATCHES_AHEAD).map(|_| order(receiver, Batch::default())).collect();
    let (mut summary, mut damage) = Default::default();
    while let Some(filled) = ordered.pop_front().and_then(Pending::wait) {
        let (mut batch, status, damage_so_far) = match filled {
            Ok(filled) => filled,
            Err(error) => return Ending { summary, damage, outcome: Err(error) },
        };
        batch.empty_into(receiver);
        ordered.push_back(order(receiver, batch));
        (summary, damage) = (status.summary.clone(), damage_so_far);
        if receiver.pause(status).is_break() {
            break;
        }
    }
    Ending { summary, damage, outcome: Ok(()) }
}
