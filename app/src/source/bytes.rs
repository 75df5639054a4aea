//! Where the bytes of a capture can be read again: in its own files, or in temporary ones.
//!
//! Files are read by position and never mapped, since captures get rotated and truncated while open.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};

/// A place is a shelf's index above this many bits of offset.
const OFFSET_BITS: u32 = 48;

/// Files that read as one run of bytes, each with the offset at which it starts. The oldest can be taken off.
#[derive(Debug, Default)]
pub(crate) struct Shelf(Mutex<VecDeque<(u64, File)>>);

impl Shelf {
    pub(super) fn of(file: Option<File>) -> Shelf {
        Shelf(Mutex::new(file.map(|file| (0, file)).into_iter().collect()))
    }

    fn files(&self) -> MutexGuard<'_, VecDeque<(u64, File)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn add(&self, start: u64, file: File) {
        self.files().push_back((start, file));
    }

    /// Closes the files that end before `offset`.
    pub(crate) fn forget_before(&self, offset: u64) {
        let mut files = self.files();
        while files.get(1).is_some_and(|next| next.0 <= offset) {
            files.pop_front();
        }
    }

    pub(crate) fn first_offset(&self) -> u64 {
        self.files().front().map_or(0, |first| first.0)
    }

    fn read(&self, offset: u64, least: u32, most: u32) -> io::Result<Vec<u8>> {
        let mut files = self.files();
        let (start, file) = files.iter_mut().rfind(|entry| entry.0 <= offset).ok_or(io::ErrorKind::NotFound)?;
        let mut bytes = Vec::with_capacity(most as usize);
        file.seek(SeekFrom::Start(offset - *start))?;
        file.take(most.into()).read_to_end(&mut bytes)?;
        if bytes.len() < least as usize { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(bytes) }
    }
}

/// Temporary files for bytes that have no other home.
#[derive(Default)]
pub(crate) struct Scratch {
    shelf: Arc<Shelf>,
    /// The newest file, and the offset at which it starts.
    file: Option<(u64, File)>,
    waiting: Vec<u8>,
    written: u64,
}

impl Scratch {
    /// A live capture frees its scratch files one at a time.
    const FILE_SIZE: u64 = 256 << 20;

    pub(crate) fn shelf(&self) -> Arc<Shelf> {
        self.shelf.clone()
    }

    /// Returns the offset at which the bytes can be read after the next `flush`.
    pub(crate) fn keep(&mut self, bytes: &[u8]) -> u64 {
        self.waiting.extend_from_slice(bytes);
        self.written + (self.waiting.len() - bytes.len()) as u64
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let outcome = self.write();
        self.written += self.waiting.len() as u64;
        self.waiting.clear();
        outcome.context("cannot keep the capture's bytes in a temporary file")
    }

    fn write(&mut self) -> io::Result<()> {
        let (_, file) = match self.file.take().filter(|file| self.written - file.0 < Scratch::FILE_SIZE) {
            Some(file) => self.file.insert(file),
            None => {
                let named = tempfile::NamedTempFile::new()?;
                self.shelf.add(self.written, named.reopen()?);
                self.file.insert((self.written, named.into_file()))
            }
        };
        file.write_all(&self.waiting)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Bytes {
    shelves: Vec<Arc<Shelf>>,
}

impl Bytes {
    pub(super) fn new(shelves: Vec<Arc<Shelf>>) -> Bytes {
        Bytes { shelves }
    }

    pub(crate) fn place(shelf: usize, offset: u64) -> u64 {
        (shelf as u64) << OFFSET_BITS | offset
    }

    /// Returns the shelf's index.
    pub(crate) fn add(&mut self, shelf: Arc<Shelf>) -> usize {
        self.shelves.push(shelf);
        self.shelves.len() - 1
    }

    fn find(&self, place: u64) -> io::Result<(&Shelf, u64)> {
        let shelf = self.shelves.get((place >> OFFSET_BITS) as usize).ok_or(io::ErrorKind::NotFound)?;
        Ok((shelf, place & ((1 << OFFSET_BITS) - 1)))
    }

    pub(crate) fn read(&self, place: u64, len: u32) -> io::Result<Vec<u8>> {
        self.find(place).and_then(|(shelf, offset)| shelf.read(offset, len, len))
    }

    /// Whether a ring has yet to overwrite the place.
    pub(crate) fn holds(&self, place: u64) -> bool {
        self.find(place).is_ok_and(|(shelf, offset)| shelf.first_offset() <= offset)
    }

    pub(crate) fn forget_before(&self, place: u64) {
        self.find(place).into_iter().for_each(|(shelf, offset)| shelf.forget_before(offset));
    }
}

/// The stretch of each shelf that was read last, which spares a scan a system call for every message.
#[derive(Debug, Default)]
pub(crate) struct ReadAhead {
    stretches: BTreeMap<u64, (u64, Vec<u8>)>,
}

impl ReadAhead {
    const STRETCH: u32 = 8 << 10;

    pub(crate) fn read(&mut self, bytes: &Bytes, place: u64, len: u32) -> io::Result<Vec<u8>> {
        let (start, stretch) = self.stretches.entry(place >> OFFSET_BITS).or_default();
        if place < *start || place + u64::from(len) > *start + stretch.len() as u64 {
            let (shelf, offset) = bytes.find(place)?;
            (*start, *stretch) = (place, shelf.read(offset, len, len.max(Self::STRETCH))?);
        }
        Ok(stretch[(place - *start) as usize..][..len as usize].to_vec())
    }
}
