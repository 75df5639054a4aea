//! Writes a live capture to pcapng as it comes: to one file, or to a ring of them.

use std::collections::{BTreeMap, VecDeque};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use trunkscope_dissectors::Time;
use trunkscope_dissectors::container::{Direction, Frame};

use super::{Recording, Ring, Storage, folder, lock, ring};
use crate::pcapng;
use crate::source::Shelf;

const WAITING_BYTES: usize = 256 << 10;

/// One file, which can be read without the others.
struct Part {
    path: PathBuf,
    file: File,
    /// Its offset on the shelf, and how much of it is on disk.
    start: u64,
    written: u64,
    /// The number in this file of each interface of the source, which goes by its own number and link type.
    interfaces: BTreeMap<(u32, u16), u32>,
    /// The counts of its first interface.
    packets: u64,
    dropped: u64,
}

pub(super) struct Spool {
    recording: Arc<Recording>,
    shelf: Option<Arc<Shelf>>,
    base: PathBuf,
    ring: Option<Ring>,
    part: Part,
    parts: u64,
    /// The shelf offsets of the ring's files.
    starts: VecDeque<u64>,
    /// Whole blocks, yet to be written.
    waiting: Vec<u8>,
    /// A gap that reaches beyond the packets so far. The next file must tell of it too.
    missing_until: Time,
    /// The source has flagged the next frame.
    pub next_is_corrupt: bool,
}

impl Part {
    /// A ring replaces no file, so that it cannot take another's for its own and remove it later.
    fn create(base: &Path, number_in_ring: Option<u64>, start: u64) -> Result<Part> {
        let path = number_in_ring.map_or_else(|| base.to_owned(), |number| ring::file(base, number));
        let file = if number_in_ring.is_some() { File::create_new(&path) } else { File::create(&path) };
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Part { path, file, start, written: 0, interfaces: BTreeMap::new(), packets: 0, dropped: 0 })
    }
}

impl Spool {
    /// `None` if the capture is not to be stored. With a shelf, frames can be read back from it.
    pub(super) fn create(recording: &Arc<Recording>, shelf: Option<Arc<Shelf>>) -> Result<Option<Spool>> {
        let (base, ring) = match recording.plan.storage.clone() {
            Storage::Nowhere => return Ok(None),
            Storage::File(path) => (path, None),
            Storage::Ring(Some(path), ring) => (path, Some(ring)),
            Storage::Ring(None, ring) => {
                let (folder, claim) = folder::create().context("cannot make a folder for the capture")?;
                *lock(&recording.claim) = Some(claim);
                (folder::ring_base(&folder), Some(ring))
            }
        };
        let part = Part::create(&base, ring.map(|_| 1), 0)?;
        let (recording, (starts, waiting)) = (recording.clone(), Default::default());
        let mut spool = Spool {
            recording,
            shelf,
            base,
            ring,
            part,
            parts: 1,
            starts,
            waiting,
            missing_until: Time::MIN,
            next_is_corrupt: false,
        };
        spool.begin_part()?;
        Ok(Some(spool))
    }

    fn begin_part(&mut self) -> Result<()> {
        let Part { path, start, .. } = &self.part;
        if let Some(shelf) = &self.shelf {
            shelf.add(*start, File::open(path).with_context(|| format!("cannot read {}", path.display()))?);
        }
        let mut files = lock(&self.recording.files);
        files.push_back(path.clone());
        self.starts.push_back(*start);
        if self.ring.is_some_and(|ring| files.len() > ring.files) {
            // The user may have moved it away already.
            files.pop_front().into_iter().for_each(|oldest| _ = fs::remove_file(oldest));
            self.starts.pop_front();
            self.shelf.iter().zip(&self.starts).for_each(|(shelf, &start)| shelf.forget_before(start));
        }
        drop(files);
        pcapng::section(&format!("Live capture from {}", self.recording.origin), &mut self.waiting)?;
        self.flush()
    }

    fn len(&self) -> u64 {
        self.part.written + self.waiting.len() as u64
    }

    /// Returns the offset on the shelf at which the frame's bytes can be read after the next `flush`.
    pub(super) fn frame(&mut self, frame: &Frame<'_>) -> Result<u64> {
        let is_full = self.ring.is_some_and(|ring| self.len() >= ring.bytes) && !self.part.interfaces.is_empty();
        if is_full || self.waiting.len() > WAITING_BYTES {
            self.flush()?;
        }
        if is_full {
            self.parts += 1;
            self.part = Part::create(&self.base, Some(self.parts), self.part.start + self.part.written)?;
            self.begin_part()?;
        }
        let known = self.part.interfaces.len() as u32;
        let interface = *self.part.interfaces.entry((frame.interface, frame.link_type)).or_insert(known);
        if interface == known {
            pcapng::interface(frame.link_type, &mut self.waiting)?;
        }
        let offset = self.part.start + self.len() + pcapng::Packet::OFFSET;
        let direction = frame.direction.map_or(0, |direction| if direction == Direction::Inbound { 1 } else { 2 });
        let flags = direction | if std::mem::take(&mut self.next_is_corrupt) { pcapng::CRC_ERROR } else { 0 };
        let bytes = flags.to_le_bytes();
        let options = (flags != 0).then_some((pcapng::PACKET_FLAGS, &bytes[..]));
        let packet =
            pcapng::Packet { interface, time: frame.time, bytes: frame.bytes, original_len: frame.original_len };
        packet.write(options.as_slice(), &mut self.waiting)?;
        self.part.packets += u64::from(interface == 0);
        if known == 0 && frame.time < self.missing_until {
            self.gap(frame.time, self.missing_until, 0)?;
        }
        Ok(offset)
    }

    /// pcapng can tell of a gap only as dropped packets, so one of unknown size counts as one.
    pub(super) fn gap(&mut self, from: Time, to: Time, dropped: u64) -> Result<()> {
        let is_told = dropped == 0 && self.part.dropped > 0 && to <= self.missing_until;
        self.missing_until = self.missing_until.max(to);
        if !self.part.interfaces.is_empty() && !is_told {
            pcapng::statistics(from, self.part.dropped, None, &mut self.waiting)?;
            self.part.dropped = self.part.dropped.saturating_add(dropped.max(1));
            pcapng::statistics(to, self.part.dropped, None, &mut self.waiting)?;
        }
        Ok(())
    }

    pub(super) fn silence(&mut self, until: Time) -> Result<()> {
        if !self.part.interfaces.is_empty() {
            pcapng::statistics(until, self.part.dropped, Some(self.part.packets), &mut self.waiting)?;
        }
        Ok(())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        let (Part { path, file, written, .. }, waiting) = (&mut self.part, &mut self.waiting);
        // Whoever copies the files sees only whole blocks.
        let _files = lock(&self.recording.files);
        let outcome = file.write_all(waiting);
        if outcome.is_ok() {
            *written += waiting.len() as u64;
        } else {
            // Keep the blocks that fitted whole, so that other programs can still read the file. A device has no length.
            let fitted = file.metadata().map_or(0, |metadata| metadata.len().saturating_sub(*written));
            let _ = file.set_len(*written + whole_blocks(&waiting[..waiting.len().min(fitted as usize)]));
        }
        waiting.clear();
        outcome.with_context(|| {
            format!("the capture was stopped, and what was written is kept: cannot write {}", path.display())
        })
    }
}

/// The length of the blocks that `bytes` holds whole.
fn whole_blocks(bytes: &[u8]) -> u64 {
    let next = |&at: &usize| Some(at + u32::from_le_bytes(*bytes.get(at + 4..)?.first_chunk()?) as usize);
    std::iter::successors(Some(0), next).take_while(|&end| end <= bytes.len()).last().unwrap_or(0) as u64
}
