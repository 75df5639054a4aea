//! Encoders for the lower layers that the samples do not write.

use std::collections::BTreeMap;

use trunkscope_samples::{Exchange, Standard, wire};

pub(crate) const INIT: u8 = 1;
pub(crate) const ABORT: u8 = 6;
pub(crate) const COOKIE_ACK: u8 = 11;

pub(crate) fn msu(exchange: &Exchange) -> Vec<u8> {
    let [opc, dpc] = [exchange.from, exchange.to].map(|peer| u64::from(peer.point_code(exchange.standard)));
    let (width, len) = if exchange.standard == Standard::Ansi { (24, 7) } else { (14, 4) };
    let label = dpc | opc << width | u64::from(exchange.user_part.sls) << (2 * width);
    [&[0x80 | exchange.user_part.service], &label.to_le_bytes()[..len], &exchange.user_part.bytes].concat()
}

/// `numbers` are the backward and the forward one.
pub(crate) fn signal_unit(numbers: [u32; 2], content: &[u8], high_speed: bool) -> Vec<u8> {
    let fields = [numbers[0] as usize, numbers[1] as usize, content.len()];
    let mut unit = match high_speed {
        true => fields.map(|field| (field as u16).to_le_bytes()).concat(),
        false => vec![fields[0] as u8, fields[1] as u8, fields[2].min(63) as u8],
    };
    unit.extend(content);
    unit.extend(crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&unit).to_le_bytes());
    unit
}

pub(crate) fn sigtran(kind: [u8; 2], body: &[u8]) -> Vec<u8> {
    [&[1, 0], &kind[..], &(8 + body.len() as u32).to_be_bytes(), body].concat()
}

pub(crate) fn parameter(tag: u16, value: &[u8]) -> Vec<u8> {
    wire::padded([&tag.to_be_bytes()[..], &(4 + value.len() as u16).to_be_bytes(), value].concat())
}

pub(crate) fn m2pa(numbers: [u32; 2], msu: &[u8]) -> Vec<u8> {
    sigtran([11, 1], &[&numbers.map(u32::to_be_bytes).concat()[..], &[0], msu].concat())
}

/// A control chunk with nothing in it.
pub(crate) fn chunk(kind: u8) -> Vec<u8> {
    vec![kind, 0, 0, 4]
}

pub(crate) fn sack(tsn: u32) -> Vec<u8> {
    [[3, 0, 0, 16], tsn.to_be_bytes(), [0, 0, 255, 255], [0; 4]].concat()
}

#[derive(Clone, Debug)]
pub(crate) struct Packet {
    pub micros: u64,
    pub interface: u32,
    pub link_type: u16,
    pub bytes: Vec<u8>,
    pub flags: u32,
}

pub(crate) fn block(kind: u32, words: &[u32], data: &[u8], options: &[u32]) -> Vec<u8> {
    let bytes = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let body = [bytes(words), wire::padded(data.to_vec()), bytes(options)].concat();
    let len = body.len() as u32 + 12;
    [bytes(&[kind, len]), body, bytes(&[len])].concat()
}

pub(crate) fn section() -> Vec<u8> {
    block(0x0A0D_0D0A, &[0x1A2B_3C4D, 1, u32::MAX, u32::MAX], &[], &[])
}

pub(crate) fn pcapng(packets: &[Packet]) -> Vec<u8> {
    let (mut file, mut interfaces) = (section(), BTreeMap::new());
    for Packet { micros, interface, link_type, bytes, flags } in packets {
        let known = interfaces.len() as u32;
        let id = *interfaces.entry((interface, link_type)).or_insert(known);
        if id == known {
            file.extend(block(1, &[u32::from(*link_type), 0], &[], &[]));
        }
        let (time, len) = (wire::EPOCH_SECONDS * 1_000_000 + micros, bytes.len() as u32);
        let options = if *flags == 0 { &[][..] } else { &[2 | 4 << 16, *flags, 0] };
        file.extend(block(6, &[id, (time >> 32) as u32, time as u32, len, len], bytes, options));
    }
    file
}
