//! The layers under a user part: M3UA, SCTP, UDP, IPv4, Ethernet and the pcap file.

use std::collections::HashMap;

use crc::{CRC_32_ISCSI, Crc};
use etherparse::{IpFragOffset, IpHeaders, IpNumber, Ipv4Header, PacketBuilder};

use crate::{Exchange, Peer, Transport};

pub const ETHERNET: u32 = 1;
/// Scenarios start at 2026-01-15 09:00:00 UTC.
pub const EPOCH_SECONDS: u64 = 1_768_467_600;
const FRAGMENT: usize = 1_480;
const M3UA_PORT: u16 = 2905;
const M3UA_PROTOCOL: u32 = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Counted from [`EPOCH_SECONDS`].
    pub micros: u64,
    pub bytes: Vec<u8>,
}

/// Numbers the DATA chunks of each direction of each association.
#[derive(Debug, Default)]
pub struct Associations {
    sent: HashMap<(Peer, Peer), u32>,
    datagrams: u16,
}

impl Associations {
    /// One frame, or several for a datagram that needs fragments.
    pub fn frames(&mut self, exchange: &Exchange) -> Vec<Frame> {
        let payload = &exchange.user_part.bytes[..];
        let (protocol, header) = match exchange.transport {
            Transport::Sigtran => return vec![self.frame(exchange)],
            Transport::Udp(from, to) => (IpNumber::UDP, vec![from, to, 8 + payload.len() as u16, 0]),
            Transport::Tcp(from, to) => (IpNumber::TCP, vec![from, to, 0, 1, 0, 1, 0x5018, 4_096, 0, 0]),
        };
        let packet: Vec<u8> = header.into_iter().flat_map(u16::to_be_bytes).chain(payload.iter().copied()).collect();
        self.datagrams = self.datagrams.wrapping_add(1);
        let fragment = |(index, piece): (usize, &[u8])| {
            let mut ip =
                Ipv4Header::new(0, 64, protocol, exchange.from.address(), exchange.to.address()).expect("a header");
            (ip.identification, ip.dont_fragment) = (self.datagrams, false);
            ip.more_fragments = (index + 1) * FRAGMENT < packet.len();
            ip.fragment_offset = IpFragOffset::try_new((index * FRAGMENT / 8) as u16).expect("an offset");
            let mut bytes = Vec::new();
            let ethernet = PacketBuilder::ethernet2([2, 0, 0, 0, 0, exchange.from.0], [2, 0, 0, 0, 0, exchange.to.0]);
            ethernet
                .ip(IpHeaders::Ipv4(ip, Default::default()))
                .write(&mut bytes, protocol, piece)
                .expect("a fragment fits");
            Frame { micros: exchange.micros, bytes }
        };
        packet.chunks(FRAGMENT).enumerate().map(fragment).collect()
    }

    pub fn frame(&mut self, exchange: &Exchange) -> Frame {
        let sent = self.sent.entry((exchange.from, exchange.to)).or_default();
        let chunk = data_chunk(1000 + *sent, *sent as u16, M3UA_PROTOCOL, &m3ua_data(exchange));
        *sent += 1;
        Frame { micros: exchange.micros, bytes: sctp_frame(exchange.from, exchange.to, &chunk) }
    }
}

pub fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

pub fn m3ua_data(exchange: &Exchange) -> Vec<u8> {
    let part = &exchange.user_part;
    let mut parameter = [0x0210, 16 + part.bytes.len() as u16].map(u16::to_be_bytes).concat();
    parameter.extend(exchange.from.point_code(exchange.standard).to_be_bytes());
    parameter.extend(exchange.to.point_code(exchange.standard).to_be_bytes());
    parameter.extend([part.service, 2, 0, part.sls]);
    parameter.extend(&part.bytes);
    let parameter = padded(parameter);
    [&[1, 0, 1, 1], &(8 + parameter.len() as u32).to_be_bytes()[..], &parameter].concat()
}

/// A whole, ordered message on stream 1.
pub fn data_chunk(tsn: u32, stream_sequence: u16, protocol: u32, data: &[u8]) -> Vec<u8> {
    let mut chunk = vec![0, 3];
    chunk.extend((16 + data.len() as u16).to_be_bytes());
    chunk.extend(tsn.to_be_bytes());
    chunk.extend([1, stream_sequence].map(u16::to_be_bytes).concat());
    chunk.extend(protocol.to_be_bytes());
    chunk.extend(data);
    padded(chunk)
}

pub fn sctp_frame(from: Peer, to: Peer, chunks: &[u8]) -> Vec<u8> {
    static CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
    let mut packet = [M3UA_PORT, M3UA_PORT].map(u16::to_be_bytes).concat();
    packet.extend([0x5A, 0x5A, from.0, to.0, 0, 0, 0, 0]);
    packet.extend(chunks);
    let checksum = CHECKSUM.checksum(&packet).to_le_bytes();
    packet[8..12].copy_from_slice(&checksum);

    let mut frame = Vec::new();
    PacketBuilder::ethernet2([2, 0, 0, 0, 0, from.0], [2, 0, 0, 0, 0, to.0])
        .ipv4(from.address(), to.address(), 64)
        .write(&mut frame, IpNumber::SCTP, &packet)
        .expect("the packet fits in IPv4");
    frame
}

/// A frame with no signalling in it.
pub fn heartbeat(micros: u64) -> Frame {
    Frame { micros, bytes: sctp_frame(Peer(1), Peer(2), &[4, 0, 0, 12, 0, 1, 0, 8, 0, 0, 0, 0]) }
}

pub fn pcap_header(link_type: u32) -> Vec<u8> {
    [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, link_type].map(u32::to_le_bytes).concat()
}

pub fn pcap_record(frame: &Frame) -> Vec<u8> {
    let (seconds, micros) = (EPOCH_SECONDS + frame.micros / 1_000_000, frame.micros % 1_000_000);
    let len = frame.bytes.len() as u32;
    [&[seconds as u32, micros as u32, len, len].map(u32::to_le_bytes).concat()[..], &frame.bytes].concat()
}

pub fn pcap(link_type: u32, frames: &[Frame]) -> Vec<u8> {
    pcap_header(link_type).into_iter().chain(frames.iter().flat_map(pcap_record)).collect()
}
