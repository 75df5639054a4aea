//! Takes packets as they come, spools them, and keeps capture time running while the link is silent.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use trunkscope_dissectors::container::{Frame, Reader, Remark};
use trunkscope_dissectors::{Decoder, Notice, Sink, Time};

use super::interface::Tap;
use super::spool::Spool;
use super::tap::Warning;
use super::{Origin, Recording, Storage, wall_clock};
use crate::source::{Damage, Direct, Ending, Receiver, Scratch, Shelf, Status};

/// How often the spool is written and the receiver gets its say.
const TICK: Duration = Duration::from_millis(100);
/// A pipe that pauses for this long is live, and links whose variant is still open wait no longer.
const PAUSE: Duration = Duration::from_millis(500);
/// Capture time follows a silent pipe by this much, for packets that are still on their way.
const PIPE_DELAY: Duration = Duration::from_secs(2);
/// A pipe whose packets are this fresh is live.
const FRESH: Duration = Duration::from_secs(60);
/// How long a pipe's writer, and our own tap, get to pass on what they hold when the capture is stopped.
const LAST_WORDS: [Duration; 2] = [Duration::from_millis(300), Duration::from_secs(10)];
const SILENCE_SPOOLED_EVERY: Duration = Duration::from_secs(1);
const PIECES_WAITING: usize = 256;

#[derive(Default)]
struct Frames {
    /// Each with the length of its bytes.
    headers: Vec<(Frame<'static>, usize)>,
    bytes: Vec<u8>,
}

enum Piece {
    Opened,
    Failed(anyhow::Error),
    /// With whether the source has then stopped between two records.
    Frames(Frames, bool),
    Remark(Remark),
}

/// Waits for the source, on a thread of its own. It ends when nobody listens.
fn pump(open: impl FnOnce() -> Result<Reader<'static>>, pieces: &SyncSender<Piece>) -> Option<()> {
    let mut reader = open().map_err(|error| pieces.send(Piece::Failed(error))).ok()?;
    pieces.send(Piece::Opened).ok()?;
    let mut frames = Frames::default();
    loop {
        // Whether anybody still listens shows at the next frame.
        let mut hear = |remark| {
            _ = [Piece::Frames(std::mem::take(&mut frames), false), Piece::Remark(remark)]
                .map(|piece| pieces.send(piece))
        };
        let frame = reader.next_frame(&mut hear)?;
        frames.bytes.extend_from_slice(frame.bytes);
        frames.headers.push((Frame { bytes: &[], ..frame }, frame.bytes.len()));
        if frames.bytes.len() > 32 << 10 || frames.headers.len() >= 256 || !reader.has_frame_ready() {
            pieces.send(Piece::Frames(std::mem::take(&mut frames), reader.is_drained())).ok()?;
        }
    }
}

pub(crate) struct Feed {
    recording: Arc<Recording>,
    /// The tap's output comes before the tap, so that it closes first.
    tapped: Option<Reader<'static>>,
    tap: Option<Tap>,
    shelf: Option<Arc<Shelf>>,
    /// For frames that are to be read again, but are not spooled.
    scratch: Option<Scratch>,
}

/// What changes as the packets come.
struct Run {
    decoder: Decoder,
    spool: Option<Spool>,
    scratch: Option<Scratch>,
    /// The latest frame's time, when it came, and whether the source then stopped between two records.
    latest: Option<(Time, Instant, bool)>,
    /// How far capture time has run on with no packet, and how far the spool knows that.
    silent_until: Time,
    spooled_until: Time,
    has_been_late: bool,
    is_live: bool,
    bytes_read: u64,
    frames: u64,
    damage: Damage,
}

impl Feed {
    /// Opens an interface at once, and starts no thread.
    pub(crate) fn open(recording: Arc<Recording>) -> Result<Feed> {
        let (tap, tapped) = match &recording.origin {
            Origin::Interface(name, filter) => {
                Some(Tap::start(name, filter).with_context(|| format!("cannot capture on {}", recording.origin))?)
            }
            _ => None,
        }
        .unzip();
        Ok(Feed { recording, tapped, tap, shelf: None, scratch: None })
    }

    pub(crate) fn keep_bytes(&mut self) -> Arc<Shelf> {
        if self.recording.plan.storage == Storage::Nowhere {
            self.scratch.insert(Scratch::default()).shelf()
        } else {
            self.shelf.insert(Arc::default()).clone()
        }
    }

    fn start_pump(&mut self) -> mpsc::Receiver<Piece> {
        let ((sender, pieces), origin) = (mpsc::sync_channel(PIECES_WAITING), self.recording.origin.clone());
        let tapped = self.tapped.take();
        let open_pipe = move || {
            let pipe: Box<dyn Read + Send> = match &origin {
                Origin::Pipe(path) => Box::new(File::open(path)?),
                _ => Box::new(io::stdin()),
            };
            Ok(Reader::new(pipe)?)
        };
        std::thread::spawn(move || pump(|| tapped.map_or_else(open_pipe, Ok), &sender));
        pieces
    }

    fn is_over(&self, started: Instant) -> bool {
        self.recording.stop.load(Ordering::Relaxed)
            || self.recording.plan.duration.is_some_and(|most| started.elapsed() >= most)
    }

    pub(crate) fn read(mut self, decoder: Decoder, receiver: &mut Direct<'_, impl Receiver>) -> Result<Ending> {
        let (pieces, started, origin) = (self.start_pump(), Instant::now(), self.recording.origin.to_string());
        loop {
            match pieces.recv_timeout(TICK) {
                Ok(Piece::Failed(error)) => return Err(error.context(format!("cannot read {origin}"))),
                Err(RecvTimeoutError::Timeout) if self.is_over(started) => bail!("no capture came from {origin}"),
                Err(RecvTimeoutError::Timeout) => {}
                _ => break,
            }
        }
        let mut run = Run {
            decoder,
            spool: Spool::create(&self.recording, self.shelf.take())?,
            scratch: self.scratch.take(),
            latest: None,
            silent_until: Time::MIN,
            spooled_until: Time::MIN,
            has_been_late: false,
            is_live: self.tap.is_some(),
            bytes_read: 0,
            frames: 0,
            damage: Damage::default(),
        };
        let outcome = self.follow(&mut run, pieces, started, receiver);
        let heeded = self.heed_tap(Tap::last_warnings, &mut run, receiver);
        let outcome = outcome.and(heeded).and_then(|()| run.flush(Duration::ZERO));
        run.decoder.flush(receiver);
        let summary = run.decoder.summary();
        if let Err(error) = &outcome {
            let text = format!("Reading ended here: {error:#}.");
            run.damage.0.get_or_insert_with(|| text.clone());
            receiver.notice(Notice { frame: summary.frames.max(1), text });
        }
        Ok(Ending { summary, damage: run.damage.0, outcome })
    }

    fn heed_tap(
        &mut self,
        warnings: fn(&mut Tap) -> Vec<Warning>,
        run: &mut Run,
        receiver: &mut Direct<'_, impl Receiver>,
    ) -> Result<()> {
        for warning in self.tap.as_mut().map(warnings).unwrap_or_default() {
            run.remark(Remark::Notice(Notice { frame: run.frames.max(1), text: warning.text() }), receiver)?;
            if let Warning::DropsUncounted { since, .. } = warning {
                self.recording.has_uncounted_drops.store(true, Ordering::Relaxed);
                run.remark(Remark::Gap { from: Time::from_unix_nanos(since), to: Time::MAX, dropped: 0 }, receiver)?;
            }
        }
        Ok(())
    }

    fn follow(
        &mut self,
        run: &mut Run,
        pieces: mpsc::Receiver<Piece>,
        started: Instant,
        receiver: &mut Direct<'_, impl Receiver>,
    ) -> Result<()> {
        let (mut tick, mut last_call) = (Instant::now(), None);
        while last_call.is_none_or(|last| Instant::now() < last) {
            match pieces.recv_timeout(tick.saturating_duration_since(Instant::now())) {
                Ok(Piece::Frames(frames, is_drained)) => {
                    let (mut bytes, now) = (&frames.bytes[..], Instant::now());
                    for (frame, len) in frames.headers {
                        let bytes = bytes.split_off(..len).unwrap_or_default();
                        run.frame(Frame { bytes, ..frame }, receiver)?;
                        run.latest = Some((frame.time, now, is_drained));
                        if self.recording.plan.messages.is_some_and(|most| run.decoder.messages() >= most) {
                            return Ok(());
                        }
                    }
                }
                Ok(Piece::Remark(remark)) => {
                    if let Remark::Gap { dropped, .. } = remark {
                        self.recording.dropped.fetch_add(dropped, Ordering::Relaxed);
                    }
                    run.damage.note(&self.recording.origin.to_string(), &remark);
                    run.remark(remark, receiver)?;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    self.heed_tap(Tap::last_warnings, run, receiver)?;
                    let failed = self.tap.as_ref().filter(|_| last_call.is_none());
                    return failed.map_or(Ok(()), |tap| Err(anyhow!("the capture has stopped: {}", tap.complaint())));
                }
                Err(RecvTimeoutError::Timeout) => run.wait(self.tap.is_none(), receiver)?,
                Ok(Piece::Opened | Piece::Failed(_)) => {}
            }
            if Instant::now() >= tick {
                self.heed_tap(Tap::warnings, run, receiver)?;
                run.flush(SILENCE_SPOOLED_EVERY)?;
                let is_refused = receiver.0.pause(run.status()).is_break();
                if last_call.is_none() && (is_refused || self.is_over(started)) {
                    self.tap.iter_mut().for_each(Tap::stop);
                    last_call = Some(Instant::now() + LAST_WORDS[usize::from(self.tap.is_some())]);
                }
                tick = Instant::now() + TICK;
            }
        }
        Ok(())
    }
}

impl Run {
    fn frame(&mut self, mut frame: Frame<'_>, receiver: &mut Direct<'_, impl Receiver>) -> Result<()> {
        if frame.time < self.silent_until {
            self.take_silence_back(&frame, receiver)?;
        }
        self.frames = frame.number;
        self.bytes_read += frame.bytes.len() as u64;
        if let Some(spool) = &mut self.spool {
            frame.position = spool.frame(&frame)?;
        } else if let Some(scratch) = &mut self.scratch {
            frame.position = scratch.keep(frame.bytes);
        }
        self.decoder.frame(&frame, receiver);
        Ok(())
    }

    /// The link was not silent after all, so no timer that ran out meanwhile proves anything.
    #[cold]
    fn take_silence_back(&mut self, frame: &Frame<'_>, receiver: &mut Direct<'_, impl Receiver>) -> Result<()> {
        if !std::mem::replace(&mut self.has_been_late, true) {
            let text = "Packets came late, so what ran out while they were held back is inconclusive. `tcpdump -U` holds none back.";
            self.decoder.remark(Remark::Notice(Notice { frame: frame.number, text: text.to_owned() }), receiver);
        }
        let to = std::mem::replace(&mut self.silent_until, Time::MIN);
        self.remark(Remark::Gap { from: frame.time, to, dropped: 0 }, receiver)
    }

    fn remark(&mut self, remark: Remark, receiver: &mut Direct<'_, impl Receiver>) -> Result<()> {
        match (&remark, &mut self.spool) {
            (&Remark::Gap { from, to, dropped }, Some(spool)) => spool.gap(from, to, dropped)?,
            (&Remark::Untimed(time), Some(spool)) => spool.gap(time, time, 0)?,
            (Remark::Corrupt, Some(spool)) => spool.next_is_corrupt = true,
            (&Remark::Silence(until), _) => self.silent_until = self.silent_until.max(until),
            _ => {}
        }
        self.decoder.remark(remark, receiver);
        Ok(())
    }

    /// Nothing has come for a tick. A tap tells how long its link is silent, but of a pipe only the wall clock does.
    fn wait(&mut self, is_pipe: bool, receiver: &mut Direct<'_, impl Receiver>) -> Result<()> {
        let Some((time, came, is_drained)) = self.latest.filter(|latest| latest.1.elapsed() >= PAUSE) else {
            return Ok(());
        };
        self.is_live = true;
        self.decoder.flush(receiver);
        // Half a record shows that the writer is holding packets back.
        match came.elapsed().checked_sub(PIPE_DELAY).filter(|_| is_pipe && is_drained) {
            Some(silence) => self.remark(Remark::Silence(time + silence), receiver),
            None => Ok(()),
        }
    }

    fn flush(&mut self, unspooled_silence: Duration) -> Result<()> {
        self.scratch.as_mut().map_or(Ok(()), Scratch::flush)?;
        let Some(spool) = &mut self.spool else { return Ok(()) };
        let known = self.latest.map_or(Time::MAX, |latest| latest.0).max(self.spooled_until);
        if self.silent_until > known + unspooled_silence {
            self.spooled_until = self.silent_until;
            spool.silence(self.silent_until)?;
        }
        spool.flush()
    }

    fn status(&mut self) -> Status {
        self.is_live |=
            self.latest.is_some_and(|latest| wall_clock().seconds_after(latest.0).abs() < FRESH.as_secs_f64());
        Status { summary: self.decoder.summary(), bytes_read: self.bytes_read, is_live: self.is_live }
    }
}
