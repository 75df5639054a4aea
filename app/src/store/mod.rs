//! An index of a capture: a small row for each message and an outline for each call. Bytes are read again on demand.

mod audit;
mod bytes;
mod load;

use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use anyhow::{Context, Result, ensure};
pub(crate) use audit::{Audit, rules_of, verdict_name};
use bytes::Bytes;
pub(crate) use bytes::ReadAhead;
pub(crate) use load::{Progress, load};
use trunkscope_callmodel::{Call, Outline, Placement};
use trunkscope_dissectors::{Carrier, Dissection, Envelope, Link, Loss, Message, Summary, Time, describe};

use crate::options::Options;
use crate::source::Input;
use crate::task::Watch;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub envelope: Envelope,
    /// The call's number, or 0.
    call: u32,
    placement: Option<Placement>,
    /// Of the payload, to notice a file that has changed since.
    checksum: u16,
}

impl Row {
    pub(crate) fn call(&self) -> Option<u64> {
        (self.call != 0).then_some(self.call.into())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CallEntry {
    pub outline: Outline,
    messages: Box<[u32]>,
}

impl CallEntry {
    /// The indices of its messages, in capture order.
    pub(crate) fn messages(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.messages.iter().map(|&index| index as usize)
    }
}

#[derive(Default)]
pub(crate) struct Capture {
    pub options: Options,
    pub inputs: Vec<Input>,
    rows: Vec<Row>,
    /// Call `n` is at `n - 1`.
    calls: Vec<CallEntry>,
    /// Where the capture is known to lack messages.
    pub losses: Vec<Loss>,
    pub summary: Summary,
    /// Empty until the capture has been read.
    pub audit: Arc<Audit>,
    bytes: Arc<Bytes>,
    /// The place and length of each carrier that is not a frame, by message.
    carriers: Vec<(u32, u64, u32)>,
}

/// A message with its bytes.
pub(crate) struct Loaded {
    pub row: Row,
    pub carrier: Vec<u8>,
    codes: trunkscope_dissectors::ain::Codes,
}

impl Loaded {
    pub(crate) fn message(&self) -> Message<'_> {
        Message { codes: self.codes, ..Message::parse(&self.row.envelope, self.row.envelope.payload.of(&self.carrier)) }
    }
}

fn checksum(payload: &[u8]) -> u16 {
    use std::hash::BuildHasher;
    foldhash::fast::FixedState::default().hash_one(payload) as u16
}

pub(crate) fn read(shared: &RwLock<Capture>) -> RwLockReadGuard<'_, Capture> {
    shared.read().unwrap_or_else(PoisonError::into_inner)
}

/// Goes through `count` items a stretch at a time, so that loading is never held up for long.
pub(crate) fn in_stretches(
    shared: &RwLock<Capture>,
    count: impl FnOnce(&Capture) -> usize,
    watch: &Watch,
    mut visit: impl FnMut(&Capture, Range<usize>) -> Result<()>,
) -> Result<()> {
    const STRETCH: usize = 512;
    let count = count(&read(shared));
    (0..count).step_by(STRETCH).try_for_each(|start| {
        watch.at(start, count)?;
        visit(&read(shared), start..count.min(start + STRETCH))
    })
}

impl Capture {
    /// The times of the first message and the last.
    pub(crate) fn span(&self) -> Option<(Time, Time)> {
        Some((self.rows.first()?.envelope.time, self.rows.last()?.envelope.time))
    }

    /// A time as the reader has chosen to see it.
    pub(crate) fn time(&self, time: Time) -> String {
        self.options.notation.time(time, self.span().map_or(time, |span| span.0))
    }

    pub(crate) fn message_count(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn call_count(&self) -> usize {
        self.calls.len()
    }

    pub(crate) fn row(&self, index: usize) -> Option<Row> {
        self.rows.get(index).copied()
    }

    /// `None` also for a call that has begun but is not published yet.
    pub(crate) fn call(&self, number: u64) -> Option<&CallEntry> {
        self.calls.get(usize::try_from(number.checked_sub(1)?).ok()?).filter(|entry| entry.outline.number == number)
    }

    pub(crate) fn link(&self, envelope: &Envelope) -> Option<&Link> {
        self.summary.links.get(envelope.link.0 as usize)
    }

    pub(crate) fn load(&self, index: usize) -> Result<Loaded> {
        self.load_with(index, |place, len| self.bytes.read(place, len))
    }

    /// As `load`, for a caller that goes through many messages in order.
    pub(crate) fn load_next(&self, index: usize, ahead: &mut ReadAhead) -> Result<Loaded> {
        self.load_with(index, |place, len| ahead.read(&self.bytes, place, len))
    }

    fn load_with(&self, index: usize, read: impl FnOnce(u64, u32) -> std::io::Result<Vec<u8>>) -> Result<Loaded> {
        let row = *self.rows.get(index).context("there is no such message")?;
        let envelope = &row.envelope;
        let (place, len) = match self.carriers.binary_search_by_key(&(index as u32), |carrier| carrier.0) {
            Ok(found) => (self.carriers[found].1, self.carriers[found].2),
            Err(_) => (envelope.frame_position, envelope.frame_len),
        };
        let changed =
            || format!("frame {} cannot be read again: the file has changed since it was opened", envelope.frame);
        let carrier = read(place, len).with_context(changed)?;
        ensure!(checksum(envelope.payload.of(&carrier)) == row.checksum, changed());
        Ok(Loaded { row, carrier, codes: self.options.settings.profile.codes() })
    }

    /// The frame that holds the message or completed it, and its link.
    pub(crate) fn frame(&self, loaded: &Loaded) -> Result<(Vec<u8>, &Link)> {
        let envelope = &loaded.row.envelope;
        let frame = match envelope.carrier {
            Carrier::Frame => loaded.carrier.clone(),
            _ => self.bytes.read(envelope.frame_position, envelope.frame_len)?,
        };
        Ok((frame, self.link(envelope).context("its link is not known yet")?))
    }

    pub(crate) fn dissect(&self, loaded: &Loaded) -> Result<Dissection> {
        let (frame, link) = self.frame(loaded)?;
        Ok(describe(&loaded.message(), link, &frame, &loaded.carrier))
    }

    /// As `call`, for a number that the user gave.
    pub(crate) fn find_call(&self, number: u64) -> Result<&CallEntry> {
        let calls = || crate::text::count(self.calls.len() as u64, "call");
        self.call(number).with_context(|| format!("there is no call {number}: the capture has {}", calls()))
    }

    /// Puts a call together again, for replay.
    pub(crate) fn rebuild(&self, number: u64) -> Result<Call> {
        let entry = self.find_call(number)?;
        let mut call = Call::new(entry.outline.clone());
        for &index in &entry.messages {
            let loaded = self.load(index as usize)?;
            if let Some(placement) = loaded.row.placement {
                call.push(index.into(), &loaded.row.envelope, loaded.message().payload, placement);
            }
        }
        Ok(call)
    }

    /// Sender and receiver by name. A message with no label has those of its link.
    pub(crate) fn ends(&self, message: &Message<'_>) -> [String; 2] {
        match (message.ends(), self.link(&message.envelope).and_then(|link| link.ends)) {
            (Some((from, to)), _) => [from, to].map(|node| self.options.name(node)),
            (None, Some((from, to))) => [from, to].map(|address| address.ip().to_string()),
            (None, None) => ["sender", "receiver"].map(str::to_owned),
        }
    }

    /// The messages of no call that go with one: near it, between the same nodes, and about the same circuit.
    pub(crate) fn context(&self, index: usize) -> Result<Vec<u32>> {
        const REACH: usize = 2_000;
        const MOST: usize = 40;
        let subject = |loaded: &Loaded| {
            let message = loaded.message();
            let mut ends = self.ends(&message);
            ends.sort();
            (ends, message.protocol(), message.isup().and_then(|isup| isup.cic))
        };
        let wanted = subject(&self.load(index)?);
        let fits = |&other: &usize| {
            self.rows[other].call == 0 && self.load(other).is_ok_and(|loaded| subject(&loaded) == wanted)
        };
        let mut found: Vec<usize> = (index.saturating_sub(REACH)..index).rev().filter(fits).take(MOST).collect();
        found.reverse();
        found.extend((index..self.rows.len().min(index + REACH)).filter(fits).take(MOST));
        Ok(found.into_iter().map(|index| index as u32).collect())
    }
}
