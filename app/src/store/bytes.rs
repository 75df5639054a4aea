//! The bytes behind the index: in the capture files, or in a temporary file for those that have no other home.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

/// A place is a file's index above this many bits of offset.
const OFFSET_BITS: u32 = 48;

/// Files are read by position and never mapped, since captures get rotated and truncated while open.
#[derive(Debug, Default)]
pub(super) struct Bytes {
    /// One for each input, then the spool.
    files: Vec<Mutex<Option<File>>>,
}

impl Bytes {
    pub(super) fn new(inputs: Vec<Option<File>>) -> Bytes {
        Bytes { files: inputs.into_iter().chain([None]).map(Mutex::new).collect() }
    }

    pub(super) fn place(file: usize, offset: u64) -> u64 {
        (file as u64) << OFFSET_BITS | offset
    }

    pub(super) fn spool_index(&self) -> usize {
        self.files.len() - 1
    }

    pub(super) fn append(&self, bytes: &[u8]) -> io::Result<()> {
        let mut slot = self.files[self.spool_index()].lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &mut *slot {
            Some(file) => file,
            None => slot.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::End(0))?;
        file.write_all(bytes)
    }

    pub(super) fn read(&self, place: u64, len: u32) -> io::Result<Vec<u8>> {
        self.read_between(place, len, len)
    }

    fn read_between(&self, place: u64, least: u32, most: u32) -> io::Result<Vec<u8>> {
        let slot = self.files.get((place >> OFFSET_BITS) as usize).ok_or(io::ErrorKind::NotFound)?;
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let file = slot.as_mut().ok_or(io::ErrorKind::NotFound)?;
        let mut bytes = Vec::with_capacity(most as usize);
        file.seek(SeekFrom::Start(place & ((1 << OFFSET_BITS) - 1)))?;
        file.take(most.into()).read_to_end(&mut bytes)?;
        if bytes.len() < least as usize { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(bytes) }
    }
}

/// The stretch of each file that was read last, which spares a scan a system call for every message.
#[derive(Debug, Default)]
pub(crate) struct ReadAhead {
    stretches: BTreeMap<u64, (u64, Vec<u8>)>,
}

impl ReadAhead {
    const STRETCH: u32 = 8 << 10;

    pub(super) fn read(&mut self, bytes: &Bytes, place: u64, len: u32) -> io::Result<Vec<u8>> {
        let (start, stretch) = self.stretches.entry(place >> OFFSET_BITS).or_default();
        if place < *start || place + u64::from(len) > *start + stretch.len() as u64 {
            (*start, *stretch) = (place, bytes.read_between(place, len, len.max(Self::STRETCH))?);
        }
        Ok(stretch[(place - *start) as usize..][..len as usize].to_vec())
    }
}
