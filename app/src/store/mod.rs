//! An index of a capture: a small row for each message and an outline for each call. Bytes are read again on demand.

mod bytes;
mod load;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
pub(crate) use load::{Progress, load};
use trunkscope_callmodel::{Call, Finding, Outline, Placement, Report};
use trunkscope_dissectors::{Carrier, Dissection, Envelope, Link, Message, Summary, describe};

use crate::options::Options;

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
    pub messages: Box<[u32]>,
}

/// The audit's result, with its findings indexed.
#[derive(Debug, Default)]
pub(crate) struct Audit {
    pub report: Report,
    /// Each defect's findings.
    pub defects: Vec<Range<usize>>,
    /// Indices into `defects`.
    by_call: BTreeMap<u64, Vec<usize>>,
}

impl Audit {
    fn new(report: Report) -> Audit {
        let (mut defects, mut by_call) = (Vec::<Range<usize>>::new(), BTreeMap::<u64, Vec<usize>>::new());
        for findings in report.defects() {
            let start = defects.last().map_or(0, |last| last.end);
            if let Some(call) = findings[0].call {
                by_call.entry(call).or_default().push(defects.len());
            }
            defects.push(start..start + findings.len());
        }
        Audit { report, defects, by_call }
    }

    /// The most specific first.
    pub(crate) fn defect(&self, index: usize) -> &[Finding] {
        self.defects.get(index).map_or(&[], |range| &self.report.findings[range.clone()])
    }

    pub(crate) fn of_call(&self, call: u64) -> &[usize] {
        self.by_call.get(&call).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn of_message(&self, message: u64) -> Range<usize> {
        let at = |range: &Range<usize>| self.report.findings[range.start].message;
        self.defects.partition_point(|range| at(range) < message)
            ..self.defects.partition_point(|range| at(range) <= message)
    }
}

#[derive(Default)]
pub(crate) struct Capture {
    pub options: Options,
    pub rows: Vec<Row>,
    /// Call `n` is at `n - 1`.
    pub calls: Vec<CallEntry>,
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
    carrier: Vec<u8>,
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

impl Capture {
    pub(crate) fn call(&self, number: u64) -> Option<&CallEntry> {
        self.calls.get(usize::try_from(number.checked_sub(1)?).ok()?).filter(|entry| entry.outline.number == number)
    }

    pub(crate) fn link(&self, envelope: &Envelope) -> Option<&Link> {
        self.summary.links.get(envelope.link.0 as usize)
    }

    pub(crate) fn load(&self, index: usize) -> Result<Loaded> {
        let row = *self.rows.get(index).context("there is no such message")?;
        let envelope = &row.envelope;
        let (place, len) = match self.carriers.binary_search_by_key(&(index as u32), |carrier| carrier.0) {
            Ok(found) => (self.carriers[found].1, self.carriers[found].2),
            Err(_) => (envelope.frame_position, envelope.frame_len),
        };
        let changed =
            || format!("frame {} cannot be read again: the file has changed since it was opened", envelope.frame);
        let carrier = self.bytes.read(place, len).with_context(changed)?;
        ensure!(checksum(envelope.payload.of(&carrier)) == row.checksum, changed());
        Ok(Loaded { row, carrier, codes: self.options.settings.profile.codes() })
    }

    pub(crate) fn dissect(&self, loaded: &Loaded) -> Result<Dissection> {
        let envelope = &loaded.row.envelope;
        let link = self.link(envelope).context("its link is not known yet")?;
        let frame = match envelope.carrier {
            Carrier::Frame => loaded.carrier.clone(),
            _ => self.bytes.read(envelope.frame_position, envelope.frame_len)?,
        };
        Ok(describe(&loaded.message(), link, &frame, &loaded.carrier))
    }

    /// Puts a call together again, for replay.
    pub(crate) fn rebuild(&self, number: u64) -> Result<Call> {
        let entry = self.call(number).with_context(|| {
            format!(
                "there is no call {number}: the capture has {}",
                crate::text::count(self.calls.len() as u64, "call")
            )
        })?;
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
