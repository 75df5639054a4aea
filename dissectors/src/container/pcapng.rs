//! The pcapng format: sections in either byte order, each with its own interfaces.

use pcap_parser::{Block, InterfaceStatisticsBlock, PcapNGOption, parse_block_be, parse_block_le};

use super::input::Input;
use super::{Direction, Flaw, Found, OpenError, Record};
use crate::table::{big_endian, little_endian};
use crate::{Time, limits};

const SECTION: u32 = 0x0A0D_0D0A;
const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;
/// The bits of a packet's flags for a wrong checksum, length, alignment or symbol.
const CORRUPT: u64 = 0b1001_0111 << 24;
const BYTE_ORDER: [u8; 4] = [0x1A, 0x2B, 0x3C, 0x4D];

struct Interface {
    link_type: u16,
    snap_len: u32,
    ticks_per_second: u128,
    offset_seconds: i64,
    dropped: u64,
    /// When `dropped` was last reported.
    counted_at: Time,
    packets: u64,
}

impl Interface {
    #[inline]
    fn time(&self, ticks: u64) -> Time {
        let nanos = match self.ticks_per_second {
            1_000_000 => i128::from(ticks) * 1_000,
            1_000_000_000 => ticks.into(),
            rate => (u128::from(ticks) * 1_000_000_000 / rate) as i128,
        };
        let nanos = nanos + i128::from(self.offset_seconds) * 1_000_000_000;
        Time::from_unix_nanos(nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    }
}

#[derive(Default)]
pub(super) struct Pcapng {
    big_endian: bool,
    interfaces: Vec<Interface>,
    /// Interfaces of earlier sections, so that each has a number of its own.
    earlier_interfaces: u32,
    /// Simple packets have no time of their own.
    latest: Time,
    /// A packet's own drop count has been reported, and the packet is next.
    drops_reported: bool,
}

impl Pcapng {
    pub(super) fn open(input: &mut Input<'_>) -> Result<Pcapng, OpenError> {
        match input.peek(28) {
            bytes if bytes.len() < 28 => Err(OpenError::Truncated(bytes.len())),
            bytes if section_order(bytes).is_none() => Err(OpenError::Unknown(bytes[..12].to_vec())),
            _ => Ok(Pcapng::default()),
        }
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        if self.big_endian { big_endian(bytes) } else { little_endian(bytes) }
    }

    /// The type and length of the block at the head of the input, if both of its length fields agree.
    fn frame_block(&mut self, input: &mut Input<'_>) -> Result<(u32, usize), Found> {
        let head = input.peek(12).get(..12).ok_or(Found::End)?;
        self.big_endian = section_order(head).unwrap_or(self.big_endian);
        let (kind, len) = (self.number(&head[..4]) as u32, self.number(&head[4..8]) as usize);
        if len < 12 || !len.is_multiple_of(4) || len > limits::BLOCK {
            return Err(Found::Damage("a block has an impossible length"));
        }
        let block = input.peek(len);
        match block.get(len - 4..len) {
            Some(trailer) if self.number(trailer) as usize == len => Ok((kind, len)),
            // No signalling packet is longer, and one that is cut off has no other inside it. Else the length is wrong.
            None if len < 4_096 && !(4..block.len()).step_by(4).any(|at| self.starts_with_packet(&block[at..])) => {
                Err(Found::End)
            }
            _ => Err(Found::Damage("a block's two length fields disagree")),
        }
    }

    pub(super) fn read(&mut self, input: &mut Input<'_>) -> Found {
        let (kind, len) = match self.frame_block(input) {
            Ok(block) => block,
            Err(found) => return found,
        };
        let bytes = &input.buffered()[..len];
        if kind == SECTION {
            self.earlier_interfaces = self.earlier_interfaces.wrapping_add(self.interfaces.len() as u32);
            self.interfaces.clear();
            return Found::Other { len, numbered: false };
        }
        let parsed = if self.big_endian { parse_block_be(bytes) } else { parse_block_le(bytes) };
        let found = match parsed.ok().map(|(_, block)| block) {
            Some(Block::InterfaceDescription(block)) if self.interfaces.len() < limits::INTERFACES => {
                let resolution = self.option(&block.options, 9).map_or(6, |value| value as u8);
                let base: u128 = if resolution & 0x80 == 0 { 10 } else { 2 };
                self.interfaces.push(Interface {
                    link_type: block.linktype.0 as u16,
                    snap_len: block.snaplen,
                    ticks_per_second: base.saturating_pow(u32::from(resolution & 0x7F)),
                    offset_seconds: self.option(&block.options, 14).unwrap_or(0) as i64,
                    dropped: 0,
                    counted_at: Time::MIN,
                    packets: 0,
                });
                Some(Found::Other { len, numbered: false })
            }
            Some(Block::EnhancedPacket(block)) => {
                let count = self.option(&block.options, 4).unwrap_or(0);
                if count > 0 && !std::mem::replace(&mut self.drops_reported, true) {
                    return Found::Dropped { len: 0, count, since: self.latest, until: self.latest };
                }
                self.drops_reported = false;
                self.packet(block.if_id, bytes, self.option(&block.options, 2).unwrap_or(0))
            }
            _ if kind == OBSOLETE_PACKET && len >= 32 => self.packet(self.number(&bytes[8..10]) as u32, bytes, 0),
            Some(Block::SimplePacket(block)) => self.simple_packet(block.origlen, len),
            Some(Block::InterfaceStatistics(block)) => Some(self.statistics(&block, len)),
            _ if matches!(kind, INTERFACE | SIMPLE_PACKET | ENHANCED_PACKET) => None,
            _ => Some(Found::Other { len, numbered: matches!(kind, 9 | 0xBAD | 0x4000_0BAD) }),
        };
        found.unwrap_or(Found::Damage("a block is malformed, or names an interface that was not described"))
    }

    fn statistics(&mut self, block: &InterfaceStatisticsBlock<'_>, len: usize) -> Found {
        let [by_interface, by_system, delivered] = [5, 7, 8].map(|code| self.option(&block.options, code));
        let total = by_interface.unwrap_or(0).saturating_add(by_system.unwrap_or(0));
        let Some(interface) = self.interfaces.get_mut(block.if_id as usize) else {
            return Found::Other { len, numbered: false };
        };
        let time = interface.time(u64::from(block.ts_high) << 32 | u64::from(block.ts_low));
        let count = total.saturating_sub(std::mem::replace(&mut interface.dropped, total));
        let since = std::mem::replace(&mut interface.counted_at, time.min(self.latest));
        if count > 0 {
            // A full buffer drops packets that are newer than those still waiting in it.
            Found::Dropped { len, count, since, until: time.max(self.latest) }
        } else if delivered == Some(interface.packets) {
            // The count shows that nobody has taken packets out of the file since.
            Found::Silence { len, until: time }
        } else {
            Found::Other { len, numbered: false }
        }
    }

    fn option(&self, options: &[PcapNGOption<'_>], code: u16) -> Option<u64> {
        let option = options.iter().find(|option| option.code.0 == code)?;
        option.value.get(..usize::from(option.len)).map(|value| self.number(value))
    }

    fn packet(&mut self, id: u32, block: &[u8], flags: u64) -> Option<Found> {
        let direction = match flags & 3 {
            1 => Some(Direction::Inbound),
            2 => Some(Direction::Outbound),
            _ => None,
        };
        let word = |at: usize| block.get(at..at + 4).map(|bytes| self.number(bytes));
        let (ticks, len, original_len) = (word(12)? << 32 | word(16)?, word(20)? as usize, word(24)? as u32);
        let interface = self.interfaces.get_mut(id as usize)?;
        interface.packets += 1;
        self.latest = interface.time(ticks);
        (len <= limits::PACKET && len + 32 <= block.len()).then_some(Found::Frame(Record {
            time: self.latest,
            link_type: interface.link_type,
            interface: self.earlier_interfaces.wrapping_add(id),
            direction,
            offset: 28,
            len,
            original_len,
            record_len: block.len(),
            flaw: (flags & CORRUPT != 0).then_some(Flaw::Corrupt),
        }))
    }

    fn simple_packet(&self, original_len: u32, record_len: usize) -> Option<Found> {
        let interface = self.interfaces.first()?;
        let snap_len = if interface.snap_len == 0 { u32::MAX } else { interface.snap_len };
        let len = (original_len.min(snap_len) as usize).min(record_len.checked_sub(16)?).min(limits::PACKET);
        let (link_type, interface) = (interface.link_type, self.earlier_interfaces);
        Some(Found::Frame(Record {
            time: self.latest,
            link_type,
            interface,
            direction: None,
            offset: 12,
            len,
            original_len,
            record_len,
            flaw: Some(Flaw::Untimed),
        }))
    }

    pub(super) fn starts_with_packet(&self, bytes: &[u8]) -> bool {
        let word = |at: usize| bytes.get(at..)?.get(..4).map(|word| self.number(word) as usize);
        word(0) == Some(ENHANCED_PACKET as usize) && word(4).is_some_and(|len| len >= 32 && word(len - 4) == Some(len))
    }

    pub(super) fn resumes(&mut self, input: &mut Input<'_>) -> bool {
        let kind = input.peek(4).get(..4).map(|kind| self.number(kind) as u32);
        matches!(kind, Some(SECTION | INTERFACE | SIMPLE_PACKET | ENHANCED_PACKET)) && self.frame_block(input).is_ok()
    }
}

/// Whether a section header says big-endian; `None` for any other block.
fn section_order(block: &[u8]) -> Option<bool> {
    let magic = block.get(8..12).filter(|_| block.starts_with(&SECTION.to_be_bytes()))?;
    if magic == BYTE_ORDER { Some(true) } else { magic.iter().rev().eq(&BYTE_ORDER).then_some(false) }
}
