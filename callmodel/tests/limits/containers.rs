//! Sizes that a file claims, and files that are cut off or damaged.

use std::io::Write;

use trunkscope_dissectors::limits;

use crate::*;

fn block(kind: u32, body: &[u8]) -> Vec<u8> {
    let body = wire::padded(body.to_vec());
    let len = (body.len() as u32 + 12).to_le_bytes();
    [&kind.to_le_bytes()[..], &len, &body, &len].concat()
}

fn interface() -> Vec<u8> {
    block(1, &[1, 0, 0, 0, 0, 0, 0, 0])
}

fn pcapng(frames: &[Frame]) -> Vec<u8> {
    let section = block(0x0A0D_0D0A, &[0x1A2B_3C4D, 1, u32::MAX, u32::MAX].map(u32::to_le_bytes).concat());
    let packet = |Frame { micros, bytes }: &Frame| {
        let header = [0, 0, *micros as u32, bytes.len() as u32, bytes.len() as u32].map(u32::to_le_bytes);
        block(6, &[header.as_flattened(), bytes].concat())
    };
    [section, interface()].into_iter().chain(frames.iter().map(packet)).collect::<Vec<_>>().concat()
}

type Format = fn(&[Frame]) -> Vec<u8>;
const FORMATS: [Format; 2] = [|frames| wire::pcap(wire::ETHERNET, frames), pcapng];

/// The call in pcapng with `extra` after its first frame, and where that starts.
fn pcapng_with(extra: &[u8]) -> (Vec<u8>, usize) {
    let frames = call().frames();
    let (file, at) = (pcapng(&frames), pcapng(&frames[..1]).len());
    ([&file[..at], extra, &file[at..]].concat(), at)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn packet_size() {
    for write in FORMATS {
        for (len, frames_read) in [(limits::PACKET, 6), (limits::PACKET + 1, 5)] {
            let mut frames = call().frames();
            frames.insert(1, Frame { micros: 0, bytes: vec![0xEE; len] });
            let file = write(&frames);
            let report = under_cap(2, || audit(&file[..]));
            assert_eq!((report.frames, report.messages), (frames_read, 5));
            if len > limits::PACKET {
                assert_notice(&report, &format!("damaged at byte {}:", write(&frames[..1]).len()));
            }
        }
    }
}

#[test]
fn block_size() {
    let (largest, _) = pcapng_with(&block(0x99, &vec![0; limits::BLOCK - 12]));
    let report = under_cap(36, || audit(&largest[..]));
    assert_eq!((report.messages, report.notices.len()), (5, 0));

    for claimed in [limits::BLOCK as u32 + 4, u32::MAX - 3] {
        let (file, at) = pcapng_with(&[0x99, claimed, 0].map(u32::to_le_bytes).concat());
        let report = under_cap(2, || audit(&file[..]));
        assert_notice(&report, &format!("damaged at byte {at}: a block has an impossible length"));
        assert_eq!(report.messages, 5);
    }
}

#[test]
fn interfaces() {
    let (file, at) = pcapng_with(&interface().repeat(limits::INTERFACES));
    let report = under_cap(2, || audit(&file[..]));
    assert_notice(&report, &format!("damaged at byte {}:", at + (limits::INTERFACES - 1) * interface().len()));
    assert_eq!(report.messages, 5);
}

#[test]
fn gzip_expansion() {
    let mebibyte = gzip(&block(0x99, &vec![0; (1 << 20) - 12]));
    let file = [gzip(&pcapng(&call().frames())), mebibyte.repeat(4 * (limits::GZIP_FREE >> 20) as usize)].concat();
    let report = under_cap(4, || audit(&file[..]));
    assert_notice(&report, &format!("expands more than the limit of {} times", limits::GZIP_EXPANSION));
    assert_eq!(report.messages, 5);
}

#[test]
fn a_file_cut_anywhere_yields_its_whole_frames_and_names_the_byte() {
    let frames = &call().frames()[..3];
    for write in FORMATS {
        let (file, ends) = (write(frames), [0, 1, 2, 3].map(|count| write(&frames[..count]).len()));
        for len in (ends[0]..file.len()).filter(|len| !ends.contains(len)) {
            let (report, whole) = (audit(&file[..len]), ends.partition_point(|&end| end <= len) - 1);
            assert_eq!(report.messages, whole as u64);
            assert_notice(&report, &format!("cut off: the record at byte {} ", ends[whole]));
        }
    }
}

#[test]
fn a_gzip_file_that_is_cut_off_yields_what_it_holds() {
    let frames = call().frames();
    for write in FORMATS {
        let (file, at) = (write(&frames), write(&frames[..3]).len());
        let report = audit(&[&gzip(&file[..at])[..], &gzip(&file[at..])[..12]].concat()[..]);
        assert_eq!(report.messages, 3);
        assert_notice(&report, &format!("Reading stopped at byte {at}:"));
    }
}

#[test]
fn damage_to_any_record_costs_only_that_record_and_names_the_byte() {
    let frames = call().frames();
    for (write, fill) in FORMATS.into_iter().flat_map(|write| [(write, 0), (write, 0xEE)]) {
        for index in 0..frames.len() {
            let (mut file, at) = (write(&frames), write(&frames[..index]).len());
            file[at..at + 16].fill(fill);
            let report = audit(&file[..]);
            assert_eq!((report.messages, report.findings.len()), (4, 0), "{fill:#x} over record {index}");
            assert_notice(&report, &format!("damaged at byte {at}:"));
        }
    }
}

#[test]
fn a_length_that_points_past_the_end_hides_no_later_block() {
    let frames = call().frames();
    let (mut file, at) = (pcapng(&frames), pcapng(&frames[..2]).len());
    file[at + 4..at + 8].copy_from_slice(&2_000_u32.to_le_bytes());
    let report = audit(&file[..]);
    assert_eq!(report.messages, 4);
    assert_notice(&report, &format!("damaged at byte {at}:"));
}
