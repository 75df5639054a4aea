//! Reads and dissects on a second core, a few batches ahead of the replay. The order of events is unchanged.

use std::sync::mpsc;

use trunkscope_dissectors::{Carrier, Decoder, DecoderOptions, Envelope, Loss, Notice, Sink, Span, Time};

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
            receiver.engine().foresee(&messages);
            for event in events {
                match event {
                    Event::Message { envelope, place, ends_frame } => {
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
                }
            }
        }
        self.events.clear();
        self.bytes.clear();
    }
}

pub(super) fn read(mut files: Files, options: DecoderOptions, receiver: &mut impl Receiver) -> Ending {
    let ((full, filled), (empty, emptied)) = (mpsc::sync_channel(BATCHES_AHEAD), mpsc::channel::<Batch>());
    // It is not waited for if reading is stopped, since a pipe may keep it for good.
    let reader = std::thread::spawn(move || {
        let (mut decoder, mut goes_on) = (Decoder::new(options), true);
        while goes_on {
            let mut batch = emptied.try_recv().unwrap_or_default();
            for _ in 0..FRAMES {
                goes_on = files.step(&mut decoder, &mut batch);
                if !goes_on || batch.bytes.len() > BYTES {
                    break;
                }
            }
            if !goes_on {
                decoder.flush(&mut batch);
            }
            files.flush()?;
            let status = Status { summary: decoder.summary(), bytes_read: files.bytes_read(), is_live: false };
            goes_on &= full.send((batch, status)).is_ok();
        }
        Ok(())
    });
    let mut summary = Default::default();
    for (mut batch, status) in filled {
        batch.empty_into(receiver);
        // The reader is gone after its last batch.
        let _ = empty.send(batch);
        summary = status.summary.clone();
        if receiver.pause(status).is_break() {
            return Ending { summary, outcome: Ok(()) };
        }
    }
    Ending { summary, outcome: reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) }
}
