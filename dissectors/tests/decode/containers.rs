//! File formats, and files that are damaged or no captures at all.

use std::io::Write;

use crate::*;

/// One section, with an unused interface before the Ethernet one, whose clock ticks 2^20 times a second.
pub(crate) fn pcapng(frames: &[Frame], big_endian: bool) -> Vec<u8> {
    let word = |value: u32| if big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
    let halves = |first: u32, second: u32| word(if big_endian { first << 16 | second } else { second << 16 | first });
    let block = |kind: u32, body: Vec<u8>| {
        let body = wire::padded(body);
        [&word(kind)[..], &word(body.len() as u32 + 12), &body, &word(body.len() as u32 + 12)].concat()
    };
    let mut file = block(0x0A0D_0D0A, [word(0x1A2B_3C4D), halves(1, 0), [255; 4], [255; 4]].concat());
    file.extend(block(1, [halves(140, 0), word(0)].concat()));
    file.extend(block(1, [halves(1, 0), word(0), halves(9, 1), [0x94, 0, 0, 0], [0; 4]].concat()));
    for frame in frames {
        let (ticks, len) = ((wire::EPOCH_SECONDS << 20) + (frame.micros << 20) / 1_000_000, frame.bytes.len() as u32);
        file.extend(block(
            6,
            [[1, (ticks >> 32) as u32, ticks as u32, len, len].map(word).concat(), frame.bytes.clone()].concat(),
        ));
    }
    file
}

#[test]
fn every_container_gives_the_same_messages_at_the_same_times() {
    let frames = call(Standard::Ansi).frames();
    let plain = wire::pcap(1, &frames);
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&plain).unwrap();
    let two_sections = [pcapng(&frames[..2], false), pcapng(&frames[2..], true)].concat();
    for file in [plain, gzip.finish().unwrap(), pcapng(&frames, false), pcapng(&frames, true), two_sections] {
        let decoded = decode(&file);
        assert_eq!((decoded.names(), decoded.notices.len()), (CALL.map(String::from).to_vec(), 0));
        let elapsed =
            decoded.messages[4].0.time.seconds_after(Time::from_unix_nanos(wire::EPOCH_SECONDS as i64 * 1_000_000_000));
        assert!((elapsed - 0.08).abs() < 1e-5, "{elapsed}");
    }
}

#[test]
fn a_file_cut_anywhere_yields_its_whole_frames_and_names_the_byte() {
    let frames = call(Standard::Ansi).frames();
    let file = wire::pcap(1, &frames);
    let ends: Vec<usize> = (0..=frames.len()).map(|count| wire::pcap(1, &frames[..count]).len()).collect();
    for len in ends[0]..file.len() {
        let (decoded, whole) = (decode(&file[..len]), ends.partition_point(|&end| end <= len) - 1);
        assert_eq!(decoded.names(), CALL[..whole]);
        assert_eq!(decoded.notices.concat().contains(&format!("at byte {} ", ends[whole])), len != ends[whole]);
    }
}

#[test]
fn reading_resumes_after_damage_in_the_middle() {
    let frames = call(Standard::Ansi).frames();
    for write in [|frames: &[Frame]| wire::pcap(1, frames), |frames: &[Frame]| pcapng(frames, false)] {
        let (mut file, at) = (write(&frames), write(&frames[..1]).len());
        file[at..at + 16].fill(0xEE);
        let decoded = decode(&file);
        assert_eq!(decoded.names(), ["IAM", "ANM", "REL", "RLC"]);
        assert!(decoded.notices[0].contains(&format!("damaged at byte {at}")) && decoded.losses[0].link.is_none());
    }
}

#[test]
fn what_is_no_capture_is_called_what_it_is() {
    let cases: [(&[u8], &str); 4] =
        [(b"", "empty"), (b"hello\n", "text"), (b"PK\x03\x04", "zip"), (b"\xd4\xc3\xb2\xa1\x02", "after 5 bytes")];
    for (file, expected) in cases {
        assert!(Reader::new(file).err().unwrap().to_string().contains(expected), "{expected}");
    }
}
