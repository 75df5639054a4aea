//! Link layers, SCTP, the adaptation layers, variants and duplicates.

use trunkscope_samples::{Exchange, Peer};

use crate::*;

fn msu(exchange: &Exchange) -> Vec<u8> {
    let [opc, dpc] = [exchange.from, exchange.to].map(|peer| u64::from(peer.point_code(exchange.standard)));
    let (width, len) = [(24, 7), (14, 4), (16, 5)][exchange.standard as usize];
    [&[0x80 | exchange.user_part.service], &(dpc | opc << width).to_le_bytes()[..len], &exchange.user_part.bytes]
        .concat()
}

fn signal_unit(fsn: usize, msu: &[u8], checksum: bool) -> Vec<u8> {
    let mut unit = [&[0, fsn as u8, msu.len().min(63) as u8], msu].concat();
    let sum = crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&unit);
    unit.extend(&sum.to_le_bytes()[..2 * usize::from(checksum)]);
    unit
}

fn sigtran(kind: [u8; 2], body: &[u8]) -> Vec<u8> {
    [&[1, 0], &kind[..], &(8 + body.len() as u32).to_be_bytes(), body].concat()
}

fn parameter(tag: u16, value: &[u8]) -> Vec<u8> {
    wire::padded([&tag.to_be_bytes()[..], &(4 + value.len() as u16).to_be_bytes(), value].concat())
}

fn over_sctp(tsn: usize, data: &[u8]) -> Vec<u8> {
    wire::sctp_frame(Peer(1), Peer(2), &wire::data_chunk(tsn as u32, 0, 0, data))
}

/// One call in each form that carries MSUs.
pub(crate) fn forms(standard: Standard) -> Vec<(&'static str, Vec<u8>)> {
    let scenario = call(standard);
    let msus: Vec<Vec<u8>> = scenario.exchanges.iter().map(msu).collect();
    let each = |link_type, wrap: &dyn Fn(usize, &[u8]) -> Vec<u8>| {
        capture(link_type, msus.iter().enumerate().map(|(index, msu)| wrap(index, msu)))
    };
    let syslog = |msu: &[u8]| {
        let text = format!("<135> itp:1,msu={}", msu.iter().map(|byte| format!("{byte:02X}")).collect::<String>());
        let mut frame = Vec::new();
        etherparse::PacketBuilder::ipv4([192, 0, 2, 1], [192, 0, 2, 2], 9)
            .udp(7890, 7890)
            .write(&mut frame, text.as_bytes())
            .unwrap();
        frame
    };
    vec![
        ("MTP3", each(141, &|_, msu| msu.to_vec())),
        ("MTP2", each(140, &|index, msu| signal_unit(index, msu, false))),
        ("MTP2 with checksum", each(140, &|index, msu| signal_unit(index, msu, true))),
        (
            "MTP2 with pseudo-header",
            each(139, &|index, msu| [vec![1, 0, 0, 7], signal_unit(index, msu, true)].concat()),
        ),
        (
            "M2PA",
            each(1, &|index, msu| {
                over_sctp(index, &sigtran([11, 1], &[&[0, 0, 0, 0, 0, 0, 0, index as u8, 0], msu].concat()))
            }),
        ),
        ("M2UA", each(1, &|index, msu| over_sctp(index, &sigtran([6, 1], &parameter(0x300, msu))))),
        ("M3UA draft 6", each(1, &|index, msu| over_sctp(index, &sigtran([1, 1], &parameter(2, msu))))),
        ("syslog", each(101, &|_, msu| syslog(msu))),
    ]
}

#[test]
fn every_carrier_of_msus_is_read_in_every_variant_with_no_settings() {
    for (standard, variant) in
        [(Standard::Ansi, Variant::Ansi), (Standard::Itu, Variant::Itu), (Standard::Japan, Variant::Japan)]
    {
        for (name, file) in forms(standard) {
            let decoded = decode(&file);
            assert_eq!(decoded.names(), CALL, "{name} {variant}");
            assert_eq!(decoded.summary.links[0].variants, [(variant, Certainty::Detected)], "{name}");
            assert_eq!(decoded.notices, [""; 0], "{name}");
            assert_eq!(
                decoded.trees(&file)[0].1.find("OPC").unwrap().value,
                if standard == Standard::Ansi { "241-1-1" } else { "101" }
            );
        }
    }
}

#[test]
fn a_checksum_is_found_behind_a_saturated_length_indicator() {
    let long = msu(&Scenario::itu().forward(iam("1234", "5678").with(0x20, [7; 60])).exchanges[0]);
    for checksum in [false, true] {
        assert_eq!(decode(&capture(140, [signal_unit(0, &long, checksum)])).message(0).payload, &long[5..]);
    }
}

#[test]
fn every_link_layer_and_ip_version_is_read() {
    type Change = fn(&[u8]) -> Vec<u8>;
    let ipv6: Change = |frame| {
        [
            &hex("60000000")[..],
            &(frame.len() as u16 - 34).to_be_bytes(),
            &[132, 9],
            &frame[26..30].repeat(4),
            &frame[30..34].repeat(4),
            &frame[34..],
        ]
        .concat()
    };
    let forms: [(u32, Change); 6] = [
        (1, |frame| [&frame[..12], &hex("88a8 0005 8100 0007"), &frame[12..], &[0xAA; 6]].concat()),
        (113, |frame| [&[0; 14], &frame[12..]].concat()),
        (276, |frame| [&frame[12..14], &[0; 18], &frame[14..]].concat()),
        (101, |frame| frame[14..].to_vec()),
        (0, |frame| [&[2, 0, 0, 0], &frame[14..]].concat()),
        (229, ipv6),
    ];
    for (link_type, change) in forms {
        let file = capture(link_type, call(Standard::Ansi).frames().iter().map(|frame| change(&frame.bytes)));
        assert_eq!(decode(&file).names(), CALL, "{link_type}");
    }
}

/// The IAM in IPv4 fragments, in IPv6 fragments and in SCTP fragments, each with its last part first.
pub(crate) fn fragmented() -> [Vec<u8>; 3] {
    let scenario = call(Standard::Ansi);
    let (frame, data) = (&scenario.frames()[0].bytes, wire::m3ua_data(&scenario.exchanges[0]));
    let parts = [(40, false, &frame[74..]), (0, true, &frame[34..74])];
    let v4 = |(offset, more, part): (u16, bool, &[u8])| {
        [
            &frame[14..16],
            &(20 + part.len() as u16).to_be_bytes(),
            &[0, 9],
            &(u16::from(more) << 13 | (offset / 8)).to_be_bytes(),
            &frame[22..34],
            part,
        ]
        .concat()
    };
    let v6 = |(offset, more, part): (u16, bool, &[u8])| {
        [
            &hex("60000000")[..],
            &(8 + part.len() as u16).to_be_bytes(),
            &[44, 9],
            &[1; 16],
            &[2; 16],
            &[132, 0],
            &(offset | u16::from(more)).to_be_bytes(),
            &[0, 0, 0, 9],
            part,
        ]
        .concat()
    };
    let chunk = |(tsn, flags, part): (u32, u8, &[u8])| {
        let mut chunk = wire::data_chunk(tsn, 0, 3, part);
        chunk[1] = flags;
        wire::sctp_frame(Peer(1), Peer(2), &chunk)
    };
    [
        capture(101, parts.map(v4)),
        capture(101, parts.map(v6)),
        capture(1, [(3, 1, &data[40..]), (1, 2, &data[..20]), (2, 0, &data[20..40])].map(chunk)),
    ]
}

#[test]
fn fragments_are_put_together_in_any_order() {
    for file in fragmented() {
        let decoded = decode(&file);
        assert_eq!(decoded.names(), ["IAM"]);
        let (dissection, tree) = &decoded.trees(&file)[0];
        assert_eq!(
            (dissection.sources.len(), tree.find("Called party number").unwrap().value.as_str()),
            (2, "9725550142")
        );
    }
}

#[test]
fn one_file_may_mix_variants_even_on_one_interface() {
    let mixed = call(Standard::Ansi).alongside(0.01, call(Standard::Itu));
    for file in [mixed.pcap(), capture(141, mixed.exchanges.iter().map(msu))] {
        let variants: Vec<Variant> = decode(&file).messages.iter().map(|message| message.0.variant()).collect();
        assert_eq!(variants, [Variant::Ansi, Variant::Itu].repeat(5));
    }
}

#[test]
fn small_ansi_point_codes_are_told_by_the_iam_even_for_messages_before_it() {
    let scenario = Scenario::ansi().back(anm()).forward(iam("9725550142", ""));
    let small =
        |(index, exchange)| over_sctp(index, &wire::m3ua_data(&Exchange { standard: Standard::Itu, ..exchange }));
    let file = capture(1, scenario.exchanges.into_iter().enumerate().map(small));
    assert_eq!(decode(&file).messages[0].0.variant(), Variant::Ansi);

    let mut forced = Decoded::default();
    let summary =
        decode_all(&file[..], DecoderOptions { variant: Some(Variant::Itu), ..DecoderOptions::default() }, &mut forced)
            .unwrap();
    assert_eq!(summary.links[0].variants, [(Variant::Itu, Certainty::Overridden)]);
}

#[test]
fn a_duplicate_needs_the_same_number_and_the_same_payload() {
    let data: Vec<Vec<u8>> = call(Standard::Ansi).exchanges.iter().map(wire::m3ua_data).collect();
    let marks = |sent: &[(usize, usize)]| {
        decode(&capture(1, sent.iter().map(|&(tsn, message)| over_sctp(tsn, &data[message])))).duplicates()
    };
    assert_eq!(marks(&[(1, 0), (2, 3), (1, 0), (3, 3)]), [None, None, Some(Duplicate::Retransmission), None]);
    assert_eq!(marks(&[(0, 0), (0, 3), (0, 0)]), [None; 3]);
}

#[test]
fn a_bundle_gives_a_message_for_each_chunk_and_another_hop_a_second_sighting() {
    let data: Vec<Vec<u8>> = call(Standard::Ansi).exchanges.iter().map(wire::m3ua_data).collect();
    let bundle = [
        wire::data_chunk(1, 0, 3, &data[0]),
        hex("03000010 00000000 00010000 00000000"),
        wire::data_chunk(2, 0, 3, &data[3]),
    ]
    .concat();
    let decoded = decode(&capture(
        1,
        [
            wire::sctp_frame(Peer(1), Peer(9), &bundle),
            wire::sctp_frame(Peer(9), Peer(2), &wire::data_chunk(7, 0, 3, &data[0])),
        ],
    ));
    assert_eq!(decoded.messages.iter().map(|message| message.0.frame).collect::<Vec<_>>(), [1, 1, 2]);
    assert_eq!(decoded.duplicates(), [None, None, Some(Duplicate::SecondSighting)]);
}

#[test]
fn a_skipped_sequence_number_is_a_loss_since_the_last_message() {
    let rlc = msu(&call(Standard::Itu).exchanges[4]);
    let files = [
        capture(140, [1, 2, 4].map(|fsn| signal_unit(fsn, &rlc, false))),
        capture(1, [1, 2, 4].map(|tsn| over_sctp(tsn, &sigtran([6, 1], &parameter(0x300, &rlc))))),
    ];
    for decoded in files.map(|file| decode(&file)) {
        assert_eq!(decoded.losses.iter().map(|loss| loss.to.since(loss.from).as_millis()).collect::<Vec<_>>(), [20]);
        assert!(decoded.notices[0].contains("skip 1 message"));
    }
}

/// ITU TCAP with no settings on subsystem 200, in each thing that carries it.
pub(crate) fn tcap_forms() -> Vec<Vec<u8>> {
    let tcap = hex("6212 48020a0b 6c0c a10a 020101 020100 3002 8000");
    let (called, calling) = (hex("04 436600c8"), hex("04 436500c8"));
    let udt = [&hex("09 00 03070b")[..], &called, &calling, &[tcap.len() as u8], &tcap].concat();
    let ludt = [&hex("13 000f 0700 0a00 0d00 0000")[..], &called, &calling, &[tcap.len() as u8, 0], &tcap].concat();
    let segment = |flags: u8, data: &[u8]| {
        [
            &[0x11, 0, 15, 4, 8, 12, 12 + data.len() as u8][..],
            &called,
            &calling,
            &[data.len() as u8],
            data,
            &[0x10, 4, flags, 1, 2, 3, 0],
        ]
        .concat()
    };
    let address = |tag, point| {
        parameter(
            tag,
            &[hex("0002 0003"), parameter(0x8002, &[0, 0, 0, point]), parameter(0x8003, &[0, 0, 0, 200])].concat(),
        )
    };
    let sua = sigtran([7, 1], &[address(0x102, 101), address(0x103, 102), parameter(0x10B, &tcap)].concat());
    vec![
        capture(142, [udt]),
        capture(142, [ludt]),
        capture(142, [segment(0x81, &tcap[..9]), segment(0, &tcap[9..])]),
        capture(1, [over_sctp(1, &sua)]),
    ]
}

#[test]
fn tcap_is_recognised_in_udt_ludt_segmented_xudt_and_sua() {
    for file in tcap_forms() {
        let decoded = decode(&file);
        let last = decoded.message(decoded.messages.len() - 1);
        assert_eq!((last.name(), last.tcap().unwrap().otid.unwrap().to_string()), ("Begin".into(), "0a0b".to_owned()));
        assert_eq!(last.sccp().unwrap().calling().unwrap().to_string(), "101, SSN 200");
        assert_eq!(decoded.trees(&file).last().unwrap().1.find("Operation").unwrap().value, "0");
    }
}
