//! MTP2 signal units (ITU-T Q.703), with or without a pseudo-header and a trailing checksum.

use crc::{CRC_16_IBM_SDLC, Crc};

use super::flow::{Numbering, Trust};
use super::gate::Raw;
use super::level2::{Channel, Numbers};
use super::link_layer::CUT_SHORT;
use super::links::LinkKey;
use super::outage::LinkStatus;
use super::{Decoder, Skipped, Walk};
use crate::container::{Direction, Frame};
use crate::table::little_endian;
use crate::{LinkId, Loss, Sink, Span};

pub(super) static CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
/// An ordinary length indicator stops here.
const LONGEST_INDICATED: usize = 63;

#[derive(Clone, Copy, Debug)]
pub(super) struct PseudoHeader {
    pub sent: bool,
    /// Whether it has extended sequence numbers, as in Annex A, if the probe knows.
    pub extended: Option<bool>,
    pub link: u16,
}

impl PseudoHeader {
    pub(super) const LEN: usize = 4;

    pub(super) fn parse(bytes: &[u8]) -> Option<PseudoHeader> {
        let &[sent, annex_a, high, low] = bytes.first_chunk()?;
        let extended = (annex_a <= 1).then_some(annex_a == 1);
        Some(PseudoHeader { sent: sent != 0, extended, link: u16::from_be_bytes([high, low]) })
    }
}

pub(super) struct Header {
    pub bsn: u32,
    pub fsn: u32,
    pub length: usize,
    /// The octets of each of the three fields.
    pub width: usize,
}

impl Header {
    pub(super) fn parse(unit: &[u8], extended: bool) -> Option<Header> {
        let (width, sequence, length) = if extended { (2, 0xFFF, 0x1FF) } else { (1, 0x7F, 0x3F) };
        let field =
            |index: usize| unit.get(index * width..(index + 1) * width).map(|octets| little_endian(octets) as u32);
        Some(Header {
            bsn: field(0)? & sequence,
            fsn: field(1)? & sequence,
            length: (field(2)? & length) as usize,
            width,
        })
    }

    fn is_saturated(&self) -> bool {
        self.width == 1 && self.length == LONGEST_INDICATED
    }

    /// Whether the length indicator accounts for a unit of `len` octets, with or without a checksum.
    fn fits(&self, len: usize) -> bool {
        matches!(len.checked_sub(3 * self.width + self.length), Some(0 | 2))
    }
}

/// Whether a unit of `len` octets has the header of a high-speed link. `None` if it reads both ways, or neither.
fn has_extended_header(unit: &[u8], len: usize) -> Option<bool> {
    let ordinary = Header::parse(unit, false)?;
    let has_no_spare_bits = unit.get(..6).is_some_and(|head| (head[1] | head[3]) & 0x70 == 0 && head[5] & 0x3E == 0);
    let extended = has_no_spare_bits && Header::parse(unit, true).is_some_and(|header| header.fits(len));
    match (ordinary.fits(len), extended) {
        (true, false) => Some(false),
        (false, true) => Some(true),
        _ => None,
    }
}

pub(super) fn ends_with_checksum(unit: &[u8]) -> bool {
    unit.split_last_chunk().is_some_and(|(covered, sum)| CHECKSUM.checksum(covered) == u16::from_le_bytes(*sum))
}

/// The status field of a link status signal unit (ITU-T Q.703, 11.1.3).
fn link_status(field: u8) -> Option<LinkStatus> {
    Some(match field & 7 {
        0..=2 => LinkStatus::Reset("it was aligning"),
        3 => LinkStatus::Reset("it was out of service"),
        4 => LinkStatus::Paused("it had a processor outage"),
        5 => LinkStatus::Busy,
        _ => return None,
    })
}

impl Decoder {
    pub(super) fn mtp2(
        &mut self,
        walk: Walk<'_>,
        pseudo: Option<PseudoHeader>,
        is_flagged: bool,
        sink: &mut dyn Sink,
    ) -> Result<(), Skipped> {
        const NO_MESSAGE: Skipped = "MTP2 fill-in and status units";
        let (frame, at) = (walk.frame, pseudo.map_or(0, |_| PseudoHeader::LEN));
        let (unit, whole) = (&walk.bytes[at..], walk.bytes.len().max(frame.original_len as usize) - at);
        let direction =
            pseudo.map(|pseudo| if pseudo.sent { Direction::Outbound } else { Direction::Inbound }).or(frame.direction);
        let link =
            self.link(LinkKey::Channel(frame.interface, pseudo.map(|pseudo| pseudo.link), direction), frame, sink)?;
        if is_flagged {
            return Err(self.corrupt(link, frame, sink));
        }
        let extended = self.is_high_speed(link, pseudo, unit, whole);
        let header = Header::parse(unit, extended).ok_or(CUT_SHORT)?;
        let len = self.length_of(link, &header, unit, whole).ok_or_else(|| self.corrupt(link, frame, sink))?;

        let numbering = if extended { Numbering::HighSpeedMtp2 } else { Numbering::Mtp2 };
        let channel = Channel { link, numbering, is_shared: direction.is_none() };
        let numbers = Numbers { backward: header.bsn, forward: header.fsn };
        let payload = Span::new(at + 3 * header.width, len);
        match len {
            0 => self.level2_idle(channel, numbers, frame, sink),
            1 | 2 => {
                let status = payload.of(walk.bytes).first().copied().and_then(link_status);
                status.into_iter().for_each(|status| self.level2_status(link, status, frame, sink));
            }
            _ => {
                let duplicate = self.level2_message(channel, numbers, payload.of(walk.bytes), frame, sink);
                self.deliver(walk, link, Raw::Msu, payload, duplicate, sink);
                return Ok(());
            }
        }
        Err(NO_MESSAGE)
    }

    /// The user decides, or else the first unit that reads one way only. A probe that cannot know may say "no".
    fn is_high_speed(&mut self, link: LinkId, pseudo: Option<PseudoHeader>, unit: &[u8], len: usize) -> bool {
        let entry = self.links.get_mut(link);
        if entry.high_speed.is_none() {
            let stated = pseudo.and_then(|pseudo| pseudo.extended).filter(|&extended| extended);
            entry.high_speed = stated.or_else(|| has_extended_header(unit, len));
        }
        let extended = entry.high_speed == Some(true);
        entry.stack = if extended { "high-speed MTP2" } else { "MTP2" };
        extended
    }

    /// The length of what follows the header. `None` if that, or the checksum, is wrong.
    fn length_of(&mut self, link: LinkId, header: &Header, unit: &[u8], whole: usize) -> Option<usize> {
        let (following, state) = (whole - 3 * header.width, self.links.state(link));
        let len = if header.is_saturated() {
            let has_checksum = following >= 2 && state.has_checksum.unwrap_or_else(|| ends_with_checksum(unit));
            following - 2 * usize::from(has_checksum)
        } else {
            // Probes pad short units, so only a message tells.
            state.has_checksum = state.has_checksum.or((header.length > 2).then_some(following >= header.length + 2));
            header.length
        };
        let has_sum = following == len + 2 && whole == unit.len();
        let is_wrong = has_sum && !ends_with_checksum(unit);
        state.checksums_hold |= has_sum && !is_wrong;
        (len <= following && !(is_wrong && state.checksums_hold)).then_some(len)
    }

    /// The receiver discards such a unit too, unless only the probe misread it.
    #[cold]
    fn corrupt(&mut self, link: LinkId, frame: &Frame<'_>, sink: &mut dyn Sink) -> Skipped {
        self.say("corrupt", 10, frame, sink, || {
            "An MTP2 signal unit has a wrong length or checksum, and is skipped.".to_owned()
        });
        // Where acknowledgements can be followed, they tell whether it hid a message.
        if self.links.level2_flows(link).first().is_none_or(|&flow| self.trust(flow) < Trust::Following) {
            self.gate.loss(Loss { link: Some(link), from: frame.time, to: frame.time }, sink);
        }
        "corrupt MTP2 signal units"
    }
}
