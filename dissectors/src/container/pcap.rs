//! The classic pcap format.

use pcap_parser::parse_pcap_header;

use super::input::Input;
use super::{Found, OpenError, Record};
use crate::{Time, limits};

const HEADER: usize = 24;
/// After damage, a record is believed only this close to the last good one.
const RESUME_SECONDS: u32 = 86_400;

pub(super) struct Pcap {
    big_endian: bool,
    nanos_per_tick: u32,
    record_header: usize,
    link_type: u16,
    last_seconds: Option<u32>,
}

/// A record header, which is read by itself so that it can be doubted before its packet is waited for.
struct Header {
    seconds: u32,
    ticks: u32,
    len: usize,
    original_len: u32,
}

impl Pcap {
    pub(super) fn open(input: &mut Input<'_>) -> Result<Pcap, OpenError> {
        let bytes = input.peek(HEADER);
        if bytes.len() < HEADER {
            return Err(OpenError::Truncated(bytes.len()));
        }
        let (_, header) = parse_pcap_header(bytes).map_err(|_| OpenError::Unknown(bytes[..4].to_vec()))?;
        input.consume(HEADER);
        Ok(Pcap {
            big_endian: header.is_bigendian(),
            nanos_per_tick: if header.is_nanosecond_precision() { 1 } else { 1_000 },
            record_header: if header.is_modified_format() { 24 } else { 16 },
            // The upper half may describe a trailing checksum.
            link_type: header.network.0 as u16,
            last_seconds: None,
        })
    }

    #[inline]
    fn header(&self, bytes: &[u8]) -> Option<Header> {
        let (words, _) = bytes.first_chunk::<16>()?.as_chunks::<4>();
        let word = |index: usize| {
            if self.big_endian { u32::from_be_bytes(words[index]) } else { u32::from_le_bytes(words[index]) }
        };
        Some(Header { seconds: word(0), ticks: word(1), len: word(2) as usize, original_len: word(3) })
    }

    #[inline(always)]
    pub(super) fn read(&mut self, input: &mut Input<'_>) -> Found {
        let Some(header) = self.header(input.peek(self.record_header)) else { return Found::End };
        let far_off = self.last_seconds.is_some_and(|last| last.abs_diff(header.seconds) > RESUME_SECONDS);
        if header.len > limits::PACKET {
            return Found::Damage("a record claims more than the limit of 262,144 bytes");
        }
        if header.len == 0 && header.original_len == 0 || far_off && !self.is_sound(&header) {
            return Found::Damage("a record header makes no sense");
        }
        let record_len = self.record_header + header.len;
        if input.peek(record_len).len() < record_len {
            let wrong_length = header.len > header.original_len as usize;
            return if wrong_length { Found::Damage("a record claims more bytes than follow") } else { Found::End };
        }
        if header.len > header.original_len as usize && !self.is_followed(input, record_len) {
            return Found::Damage("a record is longer than its packet");
        }
        self.last_seconds = Some(header.seconds);
        let nanos =
            i64::from(header.seconds) * 1_000_000_000 + i64::from(header.ticks) * i64::from(self.nanos_per_tick);
        Found::Frame(Record {
            time: Time::from_unix_nanos(nanos),
            link_type: self.link_type,
            interface: 0,
            direction: None,
            offset: self.record_header,
            len: header.len,
            original_len: header.original_len,
            record_len,
            flaw: None,
        })
    }

    pub(super) fn starts_with_packet(&self, bytes: &[u8]) -> bool {
        self.header(bytes)
            .is_some_and(|header| self.is_sound(&header) && self.record_header + header.len <= bytes.len())
    }

    fn is_sound(&self, header: &Header) -> bool {
        header.ticks < 1_000_000_000 / self.nanos_per_tick
            && (1..=header.original_len as usize).contains(&header.len)
            && header.original_len as usize <= limits::PACKET
    }

    /// Whether the stream ends, or has another record, after the one at its head.
    fn is_followed(&self, input: &mut Input<'_>, record_len: usize) -> bool {
        let bytes = input.peek(record_len + self.record_header);
        let near =
            |next: Header| self.header(bytes).is_some_and(|this| this.seconds.abs_diff(next.seconds) <= RESUME_SECONDS);
        bytes.get(record_len..).is_some_and(|rest| self.header(rest).is_none_or(near))
    }

    pub(super) fn resumes(&self, input: &mut Input<'_>) -> bool {
        self.header(input.peek(self.record_header)).is_some_and(|header| {
            self.is_sound(&header)
                && self.last_seconds.is_none_or(|last| last.abs_diff(header.seconds) <= RESUME_SECONDS)
                && self.is_followed(input, self.record_header + header.len)
        })
    }
}
