//! SCTP (RFC 9260): bundling, fragments and retransmissions, and the SIGTRAN messages inside.

use foldhash::HashMap;

use super::flow::{FlowId, Numbering};
use super::gate::Raw;
use super::ip::Packet;
use super::level2::Channel;
use super::link_layer::CUT_SHORT;
use super::links::{Endpoints, LinkKey};
use super::sequence::digest;
use super::{Abandoned, Decoder, Reassemblies, Skipped, Walk, crowded_notice};
use crate::sigtran::{Carried, Sigtran};
use crate::table::{be16, be32};
use crate::{Carrier, Duplicate, LinkId, Loss, Sink, Span, limits};

pub(super) const HEADER: usize = 12;
pub(super) const DATA_HEADER: usize = 16;
const DATA: u8 = 0;
const FIRST: u8 = 2;
const LAST: u8 = 1;

/// Each chunk's type and span, as long as it says, of the packet at `packet`.
#[inline]
pub(super) fn chunks(bytes: &[u8], packet: Span) -> impl Iterator<Item = (u8, Span)> + use<'_> {
    let (mut at, end) = (packet.start as usize + HEADER, packet.range().end);
    std::iter::from_fn(move || {
        let len = usize::from(be16(bytes, at + 2)?);
        let chunk = (len >= 4 && at + len <= end).then(|| (bytes[at], Span::new(at, len)))?;
        at += len.next_multiple_of(4);
        Some(chunk)
    })
}

struct Piece {
    tsn: u32,
    flags: u8,
    data: Vec<u8>,
}

#[derive(Default)]
pub(super) struct Chunks {
    /// By ports and verification tag.
    pub by_tag: HashMap<((u16, u16), u32), FlowId>,
    /// By association and stream.
    pieces: Reassemblies<(FlowId, u16), Vec<Piece>>,
}

impl Decoder {
    pub(super) fn sctp(&mut self, walk: Walk<'_>, packet: &Packet, sink: &mut dyn Sink) -> Result<(), Skipped> {
        let header = packet.payload.of(walk.bytes);
        let cut = header.len() < packet.payload.len as usize;
        let (ports, tag) = be16(header, 0).zip(be16(header, 2)).zip(be32(header, 4)).ok_or(if cut {
            CUT_SHORT
        } else {
            "malformed SCTP"
        })?;
        let ends = Endpoints { source: packet.source, destination: packet.destination, ports };
        let mut outcome = Err("SCTP control chunks");
        for (kind, chunk) in chunks(walk.bytes, packet.payload) {
            match kind {
                DATA => outcome = self.data(walk, ends, tag, chunk, sink),
                _ => self.control_chunk(kind, chunk.of(walk.bytes), ends, walk.frame, sink),
            }
        }
        if cut {
            self.cut_short(walk.frame, self.links.find(&LinkKey::Sctp(ends)), sink);
        }
        outcome
    }

    #[inline(never)]
    fn data(
        &mut self,
        walk: Walk<'_>,
        ends: Endpoints,
        tag: u32,
        chunk: Span,
        sink: &mut dyn Sink,
    ) -> Result<(), Skipped> {
        const FOREIGN: Skipped = "SCTP data that is not SS7";
        let bytes = chunk.of(walk.bytes);
        let (tsn, protocol) = be32(bytes, 4).zip(be32(bytes, 12)).ok_or("SCTP chunks cut short")?;
        let (flags, data) = (bytes[1], &bytes[DATA_HEADER..]);
        let span = Span::new(chunk.start as usize + DATA_HEADER, chunk.len as usize - DATA_HEADER);
        let whole = flags & (FIRST | LAST) == FIRST | LAST;
        // Some senders write the protocol identifier in their own byte order.
        let may_be_ss7 = matches!(protocol.min(protocol.swap_bytes()), 0 | 2..=5);
        let message = Sigtran::recognise(data, span.len as usize).filter(|_| whole && may_be_ss7);
        let starts_like_ss7 = !whole && may_be_ss7 && (protocol != 0 || data.starts_with(&[1, 0]));
        let link = if message.is_some() || starts_like_ss7 {
            self.link(LinkKey::Sctp(ends), walk.frame, sink)?
        } else {
            self.links.find(&LinkKey::Sctp(ends)).ok_or(FOREIGN)?
        };

        let flow = match self.links.state(link).association {
            Some((known, flow)) if known == tag => flow,
            _ => self.associate(link, ends, tag, tsn, walk.frame, sink),
        };
        let duplicate = self.arrive(flow, tsn, digest(data), walk.frame, sink);
        match message {
            Some(message) => self.sigtran(walk, link, message, span, duplicate, sink),
            None if whole && may_be_ss7 => Err(self.unreadable(walk, link, sink)),
            None if whole => Err(FOREIGN),
            None if duplicate.is_some() || data.len() < span.len as usize => Err("SCTP fragments"),
            None => {
                let stream = be16(bytes, 8).unwrap_or(0);
                self.piece(walk, link, (flow, stream), Piece { tsn, flags, data: data.to_vec() }, sink)
            }
        }
    }

    #[cold]
    fn unreadable(&mut self, walk: Walk<'_>, link: LinkId, sink: &mut dyn Sink) -> Skipped {
        if walk.bytes.len() >= walk.frame.original_len as usize {
            self.say("unreadable", 10, walk.frame, sink, || {
                "A SIGTRAN message is malformed, and may hide signalling.".to_owned()
            });
        }
        self.gate.loss(Loss { link: Some(link), from: walk.frame.time, to: walk.frame.time }, sink);
        "malformed SIGTRAN"
    }

    #[cold]
    fn piece(
        &mut self,
        walk: Walk<'_>,
        link: LinkId,
        key: (FlowId, u16),
        piece: Piece,
        sink: &mut dyn Sink,
    ) -> Result<(), Skipped> {
        const WAITING: Skipped = "SCTP fragments";
        while let Some(Abandoned { began, crowded, .. }) = self.chunks.pieces.abandon(walk.frame.time) {
            if crowded {
                self.say("SCTP messages", 1, walk.frame, sink, || crowded_notice("SCTP messages"));
            } else {
                self.say("pieces", 1, walk.frame, sink, || "An SCTP message lacks a fragment.".to_owned());
            }
            self.gate.loss(Loss { link: None, from: began, to: began }, sink);
        }
        let (began, mut pieces) = self.chunks.pieces.take(&key).unwrap_or((walk.frame.time, Vec::new()));
        let tsn = piece.tsn;
        pieces.push(piece);
        pieces.sort_by_key(|piece| piece.tsn.wrapping_sub(tsn) as i32);
        let follows = |one: &Piece, next: &Piece| {
            next.tsn.wrapping_sub(one.tsn) <= 1 && one.flags & LAST == 0 && next.flags & FIRST == 0
        };
        let mut at = 0;
        let complete = pieces.chunk_by(follows).find_map(|run| {
            at += run.len();
            (run[0].flags & FIRST != 0 && run[run.len() - 1].flags & LAST != 0).then(|| at - run.len()..at)
        });
        let message: Option<Vec<u8>> = complete.map(|run| pieces.drain(run).flat_map(|piece| piece.data).collect());
        if pieces.len() > limits::SCTP_FRAGMENTS
            || pieces.iter().map(|piece| piece.data.len()).sum::<usize>() > limits::REASSEMBLED
        {
            self.say("reassembly", 1, walk.frame, sink, || {
                format!(
                    "A message is over the reassembly limit of {} bytes or {} fragments.",
                    limits::REASSEMBLED,
                    limits::SCTP_FRAGMENTS
                )
            });
            self.gate.loss(Loss { link: Some(link), from: began, to: walk.frame.time }, sink);
        } else if !pieces.is_empty() {
            self.chunks.pieces.put(key, began, pieces);
        }
        let bytes = message.ok_or(WAITING)?;
        let walk = Walk { bytes: &bytes, carrier: Carrier::Sigtran, ..walk };
        let message = Sigtran::recognise(&bytes, bytes.len()).ok_or_else(|| self.unreadable(walk, link, sink))?;
        self.sigtran(walk, link, message, Span::new(0, bytes.len()), None, sink)
    }

    #[inline(always)]
    fn sigtran(
        &mut self,
        walk: Walk<'_>,
        link: LinkId,
        message: Sigtran<'_>,
        span: Span,
        mut duplicate: Option<Duplicate>,
        sink: &mut dyn Sink,
    ) -> Result<(), Skipped> {
        let carried = message.carried().ok_or_else(|| self.unreadable(walk, link, sink))?;
        let (whole, numbers) =
            (Span::new(0, span.len as usize), message.m2pa_numbers().filter(|_| duplicate.is_none()));
        let channel = Channel { link, numbering: Numbering::M2pa, is_shared: false };
        let (raw, payload) = match carried {
            Carried::Msu(msu) => (Raw::Msu, msu),
            Carried::UserPart(label, part) => (Raw::UserPart(label), part),
            Carried::Sua => {
                let hosts = self.links.get_mut(link).ends.map(|(from, to)| (from.ip(), to.ip()));
                (Raw::Sua(self.titles.label(message.bytes, hosts)), whole)
            }
            Carried::Management => (Raw::Management, whole),
            Carried::Nothing => {
                numbers.into_iter().for_each(|numbers| self.level2_idle(channel, numbers, walk.frame, sink));
                return Err("SIGTRAN heartbeats and acknowledgements");
            }
        };
        if payload.range().end > span.len as usize {
            return Err(self.unreadable(walk, link, sink));
        }
        let entry = self.links.get_mut(link);
        if entry.stack.is_empty() || !matches!(raw, Raw::Management) {
            entry.stack = message.layer();
        }
        match (numbers, raw) {
            _ if duplicate.is_some() => {}
            (Some(numbers), _) => {
                duplicate = self.level2_message(channel, numbers, payload.of(message.bytes), walk.frame, sink)
            }
            (_, Raw::Management) => self.adaptation_status(link, &message, walk.frame, sink),
            _ => self.recover_association(link, walk.frame, sink),
        }
        let appearance = message.network_appearance().map_or(0, |value| self.gate.networks.appearance(value, link));
        let walk = Walk { appearance, ..walk };
        self.deliver(walk, link, raw, payload.shifted(span.start as usize), duplicate, sink);
        Ok(())
    }
}
