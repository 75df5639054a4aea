//! What the decoder holds. Each flood would overrun its cap if the limit did not work.

use trunkscope_dissectors::{Field, Layer, ain, limits, read_loose};

use crate::*;

const RAW_IP: u32 = 101;
const FLOOD: usize = 8 * limits::REASSEMBLIES;

fn sctp_in_ipv4(id: usize, fragment: u16, payload: &[u8]) -> Vec<u8> {
    let words = [0x4500, 20 + payload.len() as u16, id as u16, fragment, 0x4084, 0, 0xC000, 0x0201, 0xC000, 0x0202];
    [words.map(u16::to_be_bytes).as_flattened(), payload].concat()
}

fn chunk(port: usize, stream: usize, tsn: usize, flags: u8, data: &[u8]) -> Vec<u8> {
    let mut chunk = wire::data_chunk(tsn as u32, 0, 3, data);
    chunk[1] = flags;
    chunk[8..10].copy_from_slice(&(stream as u16).to_be_bytes());
    sctp_in_ipv4(0, 0, &[&(port as u16).to_be_bytes()[..], &[0x0B, 0x59], &[0; 8], &chunk].concat())
}

fn crowded(what: &str) -> String {
    format!("limit of {} unfinished {what}", limits::REASSEMBLIES)
}

#[test]
fn unfinished_ip_packets() {
    // Eight bytes at the far end claim the room of a whole packet.
    let file = capture(RAW_IP, (0..FLOOD).map(|id| sctp_in_ipv4(id, 0x2000 | 8_000, &[0; 8])));
    assert_notice(&under_cap(36, || audit(&file[..])), &crowded("IP packets"));
}

#[test]
fn unfinished_sctp_messages() {
    let file = capture(RAW_IP, (0..FLOOD).map(|stream| chunk(1, stream, stream, 2, &[1; 4_000])));
    assert_notice(&under_cap(4, || audit(&file[..])), &crowded("SCTP messages"));
}

#[test]
fn an_sctp_message_that_never_ends() {
    for (count, len) in [(FLOOD, 4_000), (limits::SCTP_FRAGMENTS + 1, 4)] {
        let file = capture(RAW_IP, (0..count).map(|tsn| chunk(1, 0, tsn, if tsn == 0 { 2 } else { 0 }, &vec![1; len])));
        let expected = format!("limit of {} bytes or {} fragments", limits::REASSEMBLED, limits::SCTP_FRAGMENTS);
        assert_notice(&under_cap(4, || audit(&file[..])), &expected);
    }
}

#[test]
fn unfinished_xudt_messages() {
    let first_segment = |reference: usize| {
        let [low, middle, ..] = reference.to_le_bytes();
        let addresses = [4, 0x43, 102, 0, 200, 4, 0x43, 101, 0, 200];
        [&[0x11, 0, 15, 4, 8, 12, 252][..], &addresses, &[240], &[0; 240], &[0x10, 4, 0x8F, low, middle, 0, 0]].concat()
    };
    let file = capture(142, (0..4 * FLOOD).map(first_segment));
    assert_notice(&under_cap(2, || audit(&file[..])), &crowded("SCCP messages"));
}

#[test]
fn links() {
    const ASP_UP: [u8; 8] = [1, 0, 3, 1, 0, 0, 0, 8];
    let file = capture(RAW_IP, (0..3 * limits::LINKS).map(|port| chunk(port, 0, 1, 3, &ASP_UP)));
    let report = under_cap(48, || audit(&file[..]));
    assert_notice(&report, &format!("limit of {} links", limits::LINKS));
    assert_eq!(report.messages, limits::LINKS as u64);
}

#[test]
fn nesting_in_ber() {
    fn faults(fields: &[Field]) -> String {
        let own = |field: &Field| if field.malformed { field.value.clone() } else { String::new() };
        fields.iter().map(|field| own(field) + &faults(&field.children)).collect()
    }
    let definite =
        |tag: u8, content: &[u8]| [&[tag, 0x82][..], &(content.len() as u16).to_be_bytes(), content].concat();
    let nestings = [
        ((0..10_000).fold(Vec::new(), |inner, _| definite(0x30, &inner)), "deeper than the limit of"),
        ([[0x30, 0x80].repeat(10_000), [0, 0].repeat(10_000)].concat(), "no end-of-contents mark within"),
    ];
    for (nested, expected) in nestings {
        let invoke = definite(0xA1, &[&[2, 1, 1, 2, 1, 0], &nested[..]].concat());
        let begin = definite(0x62, &[&[0x48, 1, 1], &definite(0x6C, &invoke)[..]].concat());
        let read = || read_loose(&begin, Some(Layer::Tcap), &DecoderOptions::default(), ain::Codes::ASSUMED);
        let faults = faults(&under_cap(2, read).unwrap().dissection.sources[0].fields);
        assert!(faults.contains(&format!("{expected} {} levels", limits::BER_DEPTH)), "{faults}");
    }
}
