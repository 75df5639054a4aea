//! The field tree of one message, from its frame down.

use super::ip::{self, Packet};
use super::link_layer::{self, Next};
use super::{Link, mtp2, sctp, udp};
use crate::sigtran::{Carried, Sigtran};
use crate::table::{HEX, ascii_text, be16, describe_integers};
use crate::{Carrier, Content, Envelope, Field, Message, Span, mtp3};

/// One run of bytes and the fields in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub name: &'static str,
    pub bytes: Vec<u8>,
    pub fields: Vec<Field>,
}

/// The frame, and then the reassembled bytes if there are any. The message's payload lies in the last source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dissection {
    pub sources: Vec<Source>,
}

/// `carrier` is the bytes that `message.envelope.carrier` stands for.
pub fn describe(message: &Message<'_>, link: &Link, frame: &[u8], carrier: &[u8]) -> Dissection {
    let envelope = &message.envelope;
    let in_frame = envelope.carrier == Carrier::Frame;
    let mut outer = Layers { envelope, link, bytes: frame, fields: Vec::new(), holds_payload: in_frame };
    outer.frame(link.link_type);
    let mut sources = vec![Source { name: "Frame", bytes: frame.to_vec(), fields: outer.fields }];
    if !in_frame {
        let mut inner = Layers { envelope, link, bytes: carrier, fields: Vec::new(), holds_payload: true };
        let whole = Span::new(0, carrier.len());
        match envelope.carrier {
            Carrier::IpPayload(protocol) => inner.transport(protocol, whole),
            Carrier::Sigtran => inner.sigtran(whole),
            Carrier::Msu => inner.msu(0),
            Carrier::Frame | Carrier::Segments => {}
        }
        let name = if envelope.carrier == Carrier::Msu { "Logged MSU" } else { "Reassembled" };
        sources.push(Source { name, bytes: carrier.to_vec(), fields: inner.fields });
    }
    if let Some(last) = sources.last_mut() {
        last.fields.extend(message.describe().into_iter().map(|field| field.shifted(envelope.payload.start as usize)));
    }
    Dissection { sources }
}

struct Layers<'a> {
    envelope: &'a Envelope,
    link: &'a Link,
    bytes: &'a [u8],
    fields: Vec<Field>,
    holds_payload: bool,
}

impl Layers<'_> {
    fn add(&mut self, name: &str, value: impl ToString, span: impl Into<Span>, children: Vec<Field>) {
        let span = span.into();
        let present = Span::new((span.start as usize).min(self.bytes.len()), span.of(self.bytes).len());
        self.fields.push(Field::new(name, value, present).with_children(children));
    }

    fn frame(&mut self, link_type: u16) {
        let bytes = self.bytes;
        self.add("Frame", format!("{}, {} bytes", self.envelope.frame, bytes.len()), 0..bytes.len(), Vec::new());
        match link_layer::next(link_type, bytes) {
            Next::Ip(at) => {
                self.link_header(link_type, at);
                self.ip(at);
            }
            Next::Mtp2(pseudo) => self.mtp2(pseudo),
            Next::Mtp3 => self.msu(0),
            Next::Sccp | Next::Other(_) => {}
        }
    }

    fn link_header(&mut self, link_type: u16, len: usize) {
        let bytes = self.bytes;
        let mut fields = Vec::new();
        if link_type == 1 && bytes.len() >= 12 {
            fields.extend([Field::bytes("Destination", &bytes[..6], 0), Field::bytes("Source", &bytes[6..12], 6)]);
        }
        if let Some((type_at, tags)) = link_layer::ether_type_place(link_type) {
            fields.extend(describe_integers(&[("Type", 2, HEX)], bytes, type_at));
            for at in (tags..len).step_by(4) {
                fields.extend(be16(bytes, at).map(|tag| Field::new("VLAN", tag & 0xFFF, at..at + 2)));
                fields.extend(describe_integers(&[("Type", 2, HEX)], bytes, at + 2));
            }
        }
        if len > 0 {
            self.add(link_layer::name(link_type), "", 0..len, fields);
        }
    }

    fn ip(&mut self, at: usize) {
        const PROTOCOLS: &str = "6 TCP; 17 UDP; 44 fragment; 132 SCTP";
        let Some(packet) = Packet::parse(self.bytes, at) else { return };
        let (name, addresses, width, mut fields) = if self.bytes[at] >> 4 == 4 {
            let layout = [
                ("Total length", 2, ""),
                ("Identification", 2, HEX),
                ("Flags and offset", 2, HEX),
                ("Time to live", 1, ""),
                ("Protocol", 1, PROTOCOLS),
                ("Checksum", 2, HEX),
            ];
            ("IPv4", at + 12, 4, describe_integers(&layout, self.bytes, at + 2))
        } else {
            let layout = [("Payload length", 2, ""), ("Next header", 1, PROTOCOLS), ("Hop limit", 1, "")];
            ("IPv6", at + 8, 16, describe_integers(&layout, self.bytes, at + 4))
        };
        fields.push(Field::new("Source", packet.source.ip(), Span::new(addresses, width)));
        fields.push(Field::new("Destination", packet.destination.ip(), Span::new(addresses + width, width)));
        self.add(
            name,
            format!("{} → {}", packet.source.ip(), packet.destination.ip()),
            at..packet.payload.start as usize,
            fields,
        );
        match packet.fragment {
            Some(fragment) => {
                self.add("Fragment", format!("at offset {}", fragment.offset.value() * 8), packet.payload, Vec::new())
            }
            None => self.transport(packet.protocol, packet.payload),
        }
    }

    fn transport(&mut self, protocol: u8, packet: Span) {
        let (bytes, at) = (self.bytes, packet.start as usize);
        let ports = format!("{} → {}", be16(bytes, at).unwrap_or(0), be16(bytes, at + 2).unwrap_or(0));
        let mut layout = vec![("Source port", 2, ""), ("Destination port", 2, "")];
        if protocol == ip::TCP {
            return self.add(
                "TCP",
                ports,
                at..self.envelope.payload.start as usize,
                describe_integers(&layout, bytes, at),
            );
        }
        if protocol == ip::UDP {
            layout.extend([("Length", 2, ""), ("Checksum", 2, HEX)]);
            self.add("UDP", ports, at..at + udp::HEADER, describe_integers(&layout, bytes, at));
            if self.envelope.carrier == Carrier::Msu {
                let text = Span::from(at + udp::HEADER..packet.range().end);
                self.fields.push(
                    Field::new(
                        "Syslog",
                        ascii_text(text.of(bytes)),
                        Span::new(text.start as usize, text.of(bytes).len()),
                    )
                    .private(),
                );
            }
            return;
        }
        layout.extend([("Verification tag", 4, HEX), ("Checksum", 4, HEX)]);
        self.add("SCTP", ports, at..at + sctp::HEADER, describe_integers(&layout, bytes, at));
        let payload = self.envelope.payload.start as usize;
        for (_, chunk) in sctp::chunks(bytes, packet).filter(|chunk| chunk.0 == 0) {
            let (start, end) = (chunk.start as usize, chunk.range().end);
            let holds_it = self.holds_payload && start < payload && payload <= end;
            if holds_it || !self.holds_payload {
                let layout = [
                    ("Type", 1, "0 DATA"),
                    ("Flags", 1, "0 middle; 1 last; 2 first; 3 whole; 7 whole, unordered"),
                    ("Length", 2, ""),
                    ("TSN", 4, ""),
                    ("Stream", 2, ""),
                    ("Stream sequence", 2, ""),
                    ("Payload protocol", 4, "0 unspecified; 2 M2UA; 3 M3UA; 4 SUA; 5 M2PA"),
                ];
                self.add("DATA chunk", "", chunk, describe_integers(&layout, bytes, start));
            }
            if holds_it {
                self.sigtran((start + sctp::DATA_HEADER..end).into());
            }
        }
    }

    fn sigtran(&mut self, span: Span) {
        if matches!(self.envelope.content, Content::Sua | Content::SigtranManagement) {
            return;
        }
        let (message, at) = (Sigtran::new(span.of(self.bytes)), span.start as usize);
        self.fields.push(message.describe(self.envelope.variant()).shifted(at));
        if let Some(Carried::Msu(msu)) = message.carried() {
            self.msu(at + msu.start as usize);
        }
    }

    fn mtp2(&mut self, pseudo: Option<mtp2::PseudoHeader>) {
        let at = pseudo.map_or(0, |_| mtp2::PseudoHeader::LEN);
        if pseudo.is_some() {
            let layout = [
                ("Direction", 1, "0 received; 1 sent"),
                ("Extended numbers", 1, "0 no; 1 yes; 2 unknown"),
                ("Link", 2, ""),
            ];
            self.add("Pseudo-header", "", 0..at, describe_integers(&layout, self.bytes, 0));
        }
        let Some(header) = mtp2::Header::parse(&self.bytes[at..], self.link.high_speed == Some(true)) else {
            return;
        };
        let values = [("BSN", header.bsn), ("FSN", header.fsn), ("Length indicator", header.length as u32)];
        let mut fields: Vec<Field> = values
            .iter()
            .zip(0..)
            .map(|(&(name, value), index)| Field::new(name, value, Span::new(at + index * header.width, header.width)))
            .collect();
        let end = self.envelope.payload.range().end;
        fields.extend(
            self.bytes
                .get(end..)
                .filter(|rest| self.holds_payload && rest.len() == 2)
                .map(|sum| Field::bytes("Checksum", sum, end)),
        );
        self.add("MTP2", format!("FSN {}", header.fsn), Span::new(at, 3 * header.width), fields);
        self.msu(at + 3 * header.width);
    }

    fn msu(&mut self, at: usize) {
        let variant = self.link.forced.unwrap_or(self.envelope.mtp3_variant());
        if let Some(msu) = self.bytes.get(at..) {
            self.fields.push(mtp3::describe_label(msu, at, variant));
        }
    }
}
