//! MTP2 signal units (ITU-T Q.703), with or without a pseudo-header and a trailing checksum.

use crc::{CRC_16_IBM_SDLC, Crc};

use super::gate::Raw;
use super::link_layer::CUT_SHORT;
use super::links::LinkKey;
use super::sequence::{Arrival, Sequence};
use super::{Decoder, Skipped, Walk};
use crate::container::{Direction, Frame};
use crate::table::little_endian;
use crate::{Duplicate, LinkId, Loss, Sink, Span};

#[derive(Clone, Copy, Debug)]
pub(super) struct PseudoHeader {
    pub sent: bool,
    /// Extended sequence numbers, as in Annex A.
    pub extended: bool,
    pub link: u16,
}

impl PseudoHeader {
    pub(super) const LEN: usize = 4;

    pub(super) fn parse(bytes: &[u8]) -> Option<PseudoHeader> {
        let &[sent, annex_a, high, low] = bytes.first_chunk()?;
        Some(PseudoHeader { sent: sent != 0, extended: annex_a == 1, link: u16::from_be_bytes([high, low]) })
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
}

fn ends_with_checksum(unit: &[u8]) -> bool {
    static CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
    unit.split_last_chunk().is_some_and(|(covered, sum)| CHECKSUM.checksum(covered) == u16::from_le_bytes(*sum))
}

impl Decoder {
    pub(super) fn mtp2(
        &mut self,
        walk: Walk<'_>,
        pseudo: Option<PseudoHeader>,
        sink: &mut dyn Sink,
    ) -> Result<(), Skipped> {
        let (frame, at) = (walk.frame, pseudo.map_or(0, |_| PseudoHeader::LEN));
        let unit = &walk.bytes[at..];
        let header = Header::parse(unit, pseudo.is_some_and(|pseudo| pseudo.extended)).ok_or(CUT_SHORT)?;
        let direction =
            pseudo.map(|pseudo| if pseudo.sent { Direction::Outbound } else { Direction::Inbound }).or(frame.direction);
        let key = LinkKey::Channel(frame.interface, pseudo.map(|pseudo| pseudo.link), direction);
        if header.length < 3 {
            // A fill-in unit repeats the number of the last MSU.
            if let Some(link) = self.links.find(&key).filter(|_| header.length == 0 && direction.is_some())
                && let [(_, sequence)] = &mut self.links.state(link).0.lanes[..]
                && let arrival @ Arrival::AfterGap { .. } = sequence.reached(header.fsn)
            {
                self.note_gap(arrival, &[link], "MTP2", frame, sink);
            }
            return Err("MTP2 fill-in and status units");
        }
        let link = self.link(key, frame, sink)?;
        self.links.get_mut(link).stack = "MTP2";

        let start = at + 3 * header.width;
        let following = walk.bytes.len().max(frame.original_len as usize) - start;
        let has_checksum = &mut self.links.state(link).0.has_checksum;
        let len = if header.width == 2 || header.length < 63 {
            *has_checksum = has_checksum.or(Some(following >= header.length + 2));
            header.length
        } else {
            // The length indicator stops at 63.
            following - 2 * usize::from(following >= 2 && has_checksum.unwrap_or_else(|| ends_with_checksum(unit)))
        };
        let corrupt = following == len + 2 && start + following == walk.bytes.len() && !ends_with_checksum(unit);
        let state = self.links.state(link).0;
        state.checksums_hold |= following == len + 2 && !corrupt;
        if len > following || corrupt && state.checksums_hold {
            // The receiver discards such a unit too, unless only the probe misread it.
            self.say("corrupt", 10, frame, sink, || {
                "An MTP2 signal unit has a wrong length or checksum, and is skipped.".to_owned()
            });
            self.gate.loss(Loss { link: Some(link), from: frame.time, to: frame.time }, sink);
            return Err("corrupt MTP2 signal units");
        }
        let payload = Span::new(start, len);
        let duplicate =
            self.forward_sequence(link, header.fsn, 2 + 5 * header.width as u32, payload.of(walk.bytes), frame, sink);
        self.deliver(walk, link, Raw::Msu, payload, duplicate, sink);
        Ok(())
    }

    /// Follows the FSNs of MTP2 or M2PA.
    pub(super) fn forward_sequence(
        &mut self,
        link: LinkId,
        fsn: u32,
        bits: u32,
        msu: &[u8],
        frame: &Frame<'_>,
        sink: &mut dyn Sink,
    ) -> Option<Duplicate> {
        let may_hold_both_ways = bits < 24 && frame.direction.is_none() && frame.link_type == 140;
        let (state, memory) = self.links.state(link);
        let (lanes, destination) = (&mut state.lanes, msu.get(1).copied().unwrap_or(0));
        let follows = |sequence: &Sequence| sequence.ahead(fsn) == Some(1);
        let known = (lanes.iter().position(|lane| lane.0 == destination && follows(&lane.1)))
            .or_else(|| {
                lanes
                    .iter()
                    .position(|lane| lane.0 == destination)
                    .filter(|_| lanes.len() == 1 || !lanes.iter().any(|lane| follows(&lane.1)))
            })
            .or_else(|| {
                lanes.iter().position(|lane| follows(&lane.1)).filter(|_| lanes.len() == 2 || !may_hold_both_ways)
            });
        let index = match known {
            Some(index) => index,
            None if lanes.len() < 1 + usize::from(may_hold_both_ways) => {
                lanes.push((destination, Sequence::new(bits)));
                lanes.len() - 1
            }
            None => (0..lanes.len()).min_by_key(|&index| lanes[index].1.ahead(fsn)).unwrap_or(0),
        };
        lanes[index].0 = destination;
        match lanes[index].1.arrive(fsn, msu, frame.time, memory) {
            Arrival::InOrder => None,
            Arrival::Retransmission => Some(Duplicate::Retransmission),
            arrival => {
                self.note_gap(arrival, &[link], if bits == 24 { "M2PA" } else { "MTP2" }, frame, sink);
                None
            }
        }
    }
}
