//! An index of a capture: a small row for each message and an outline for each call. Bytes are read again on demand.

mod audit;
mod load;
mod rows;
mod signature;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use anyhow::{Context, Result, ensure};
pub(crate) use audit::{Audit, rules_of, verdict_name};
pub(crate) use load::{Progress, load};
pub(crate) use rows::Row;
use rows::{Rows, checksum};
pub(crate) use signature::Signature;
use trunkscope_callmodel::{Call, Outline};
use trunkscope_dissectors::{Carrier, Dissection, Envelope, Link, Loss, Message, Node, Summary, Time, describe};

use crate::options::Options;
use crate::source::{Bytes, Input, ReadAhead};
use crate::task::Watch;

#[derive(Clone, Debug, Default)]
pub(crate) struct CallEntry {
    pub outline: Outline,
    pub signature: Signature,
    /// Its first message, and how many messages after that each of its own came.
    first: usize,
    offsets: Box<[u32]>,
}

impl CallEntry {
    /// The indices of its messages, in capture order.
    pub(crate) fn messages(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.offsets.iter().map(|&offset| self.first + offset as usize)
    }
}

#[derive(Default)]
pub(crate) struct Capture {
    pub options: Options,
    pub inputs: Vec<Input>,
    pub rows: Rows,
    /// Call `n` is at `n - 1 - calls_forgotten`.
    calls: VecDeque<CallEntry>,
    calls_forgotten: usize,
    /// Where the capture is known to lack messages.
    pub losses: Vec<Loss>,
    pub summary: Summary,
    /// Why an input could not be read whole.
    pub damage: Option<String>,
    /// Empty until a file has been read. While live, it is renewed as the packets come.
    pub audit: Arc<Audit>,
    bytes: Arc<Bytes>,
    /// The place and length of each carrier that is not a frame, by message.
    carriers: Vec<(usize, u64, u32)>,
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

pub(crate) fn read(shared: &RwLock<Capture>) -> RwLockReadGuard<'_, Capture> {
    shared.read().unwrap_or_else(PoisonError::into_inner)
}

/// Goes through items a stretch at a time, so that loading is never held up for long.
pub(crate) fn in_stretches<T>(
    shared: &RwLock<Capture>,
    items: &[T],
    watch: &Watch,
    mut visit: impl FnMut(&Capture, &[T]) -> Result<()>,
) -> Result<()> {
    const STRETCH: usize = 512;
    items.chunks(STRETCH).enumerate().try_for_each(|(done, stretch)| {
        watch.at(done * STRETCH, items.len())?;
        visit(&read(shared), stretch)
    })
}

impl Capture {
    /// The times of the first message and the last.
    pub(crate) fn span(&self) -> Option<(Time, Time)> {
        Some((self.rows.time(self.messages().next()?), self.rows.time(self.messages().next_back()?)))
    }

    /// A time as the reader has chosen to see it.
    pub(crate) fn time(&self, time: Time) -> String {
        self.options.notation.time(time, self.span().map_or(time, |span| span.0))
    }

    /// The indices of the messages. A live capture forgets its oldest.
    pub(crate) fn messages(&self) -> Range<usize> {
        self.rows.range()
    }

    /// The numbers of the calls, each less one.
    pub(crate) fn calls(&self) -> Range<usize> {
        self.calls_forgotten..self.calls_forgotten + self.calls.len()
    }

    /// What is left of a forgotten call belongs to none.
    pub(crate) fn row(&self, index: usize) -> Option<Row> {
        self.rows
            .get(index)
            .map(|row| if row.call as usize > self.calls_forgotten { row } else { Row { call: 0, ..row } })
    }

    /// `None` also for a call that has begun but is not published yet.
    pub(crate) fn call(&self, number: u64) -> Option<&CallEntry> {
        let index = usize::try_from(number).ok()?.checked_sub(1 + self.calls_forgotten)?;
        self.calls.get(index).filter(|entry| entry.outline.number == number)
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
        let row = self.row(index).context("that message is older than the history that a live capture keeps")?;
        let envelope = &row.envelope;
        let (place, len) = match self.carriers.binary_search_by_key(&index, |carrier| carrier.0) {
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
        let calls = || crate::text::count(self.calls().end as u64, "call");
        let is_forgotten = (1..=self.calls_forgotten as u64).contains(&number);
        ensure!(!is_forgotten, "call {number} is older than the history that a live capture keeps");
        self.call(number).with_context(|| format!("there is no call {number}: the capture has {}", calls()))
    }

    /// Puts a call together again, for replay.
    pub(crate) fn rebuild(&self, number: u64) -> Result<Call> {
        let entry = self.find_call(number)?;
        let mut call = Call::new(entry.outline.clone());
        for index in entry.messages() {
            let loaded = self.load(index)?;
            if let Some(placement) = loaded.row.placement {
                call.push(index as u64, &loaded.row.envelope, loaded.message().payload, placement);
            }
        }
        Ok(call)
    }

    /// Sender and receiver by name. An end with no point code goes by the address that its link has for it.
    pub(crate) fn ends(&self, message: &Message<'_>) -> [String; 2] {
        self.ends_named(message, |node| self.options.name(node))
    }

    pub(crate) fn ends_named(&self, message: &Message<'_>, name: impl Fn(Node) -> String) -> [String; 2] {
        let (nodes, hosts) = (message.ends().unzip(), self.link(&message.envelope).and_then(|link| link.ends).unzip());
        [(nodes.0, hosts.0, "sender"), (nodes.1, hosts.1, "receiver")].map(|(node, host, role)| {
            let node = node.filter(|node| !matches!(node, Node::Point(point) if !point.is_named()));
            node.map(&name).or(host.map(|address| address.ip().to_string())).unwrap_or_else(|| role.to_owned())
        })
    }

    /// The messages of no call that go with one: near it, between the same nodes, and about the same circuit.
    pub(crate) fn context(&self, index: usize) -> Result<Vec<usize>> {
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
            self.row(other).is_some_and(|row| row.call == 0)
                && self.load(other).is_ok_and(|loaded| subject(&loaded) == wanted)
        };
        let mut found: Vec<usize> = (index.saturating_sub(REACH)..index).rev().filter(fits).take(MOST).collect();
        found.reverse();
        found.extend((index..self.messages().end.min(index + REACH)).filter(fits).take(MOST));
        Ok(found)
    }
}
