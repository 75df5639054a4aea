//! UDP, which carries PSN, and MSUs in the syslog of a Cisco ITP.

use std::net::IpAddr;

use super::gate::Raw;
use super::ip::Packet;
use super::links::{Endpoints, LinkKey};
use super::{Decoder, Skipped, Walk};
use crate::table::be16;
use crate::{Carrier, Sink, Span};

pub(super) const HEADER: usize = 8;

impl Decoder {
    pub(super) fn udp(&mut self, walk: Walk<'_>, packet: &Packet, sink: &mut dyn Sink) -> Result<(), Skipped> {
        let datagram = packet.payload.of(walk.bytes);
        let ports = be16(datagram, 0).zip(be16(datagram, 2)).ok_or("UDP")?;
        let ends = Endpoints { source: packet.source, destination: packet.destination, ports };
        let Some(msu) = logged_msu(datagram.get(HEADER..).unwrap_or_default()) else {
            return self.psn(walk, packet, ends, sink);
        };
        let link = self.link(LinkKey::Udp(ends), walk.frame, sink)?;
        self.links.get_mut(link).stack = "ITP syslog";
        let missing = (packet.payload.len as usize - datagram.len()).div_ceil(2);
        let walk = Walk { bytes: &msu, carrier: Carrier::Msu, ..walk };
        self.deliver(walk, link, Raw::Msu, Span::new(0, msu.len() + missing), None, sink);
        Ok(())
    }

    /// Whether a datagram that lacks a fragment may have been signalling.
    pub(super) fn is_signalling_udp(&self, source: IpAddr, destination: IpAddr, datagram: &[u8]) -> bool {
        datagram.get(HEADER..).and_then(logged_msu).is_some() || self.may_be_psn(source, destination, datagram)
    }
}

fn logged_msu(text: &[u8]) -> Option<Vec<u8>> {
    const MARKER: &[u8] = b"msu=";
    let at = text.strip_prefix(b"<")?.windows(MARKER.len()).take(256).position(|window| window == MARKER)?;
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let pairs = text[1 + at + MARKER.len()..].as_chunks::<2>().0.iter();
    let msu: Vec<u8> = pairs.map_while(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect();
    (msu.len() > 4).then_some(msu)
}
