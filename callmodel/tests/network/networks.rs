//! Several networks in one capture, national variants, and frames with no time.

use trunkscope_callmodel::{Engine, Profile, Settings};
use trunkscope_dissectors::container::Reader;
use trunkscope_dissectors::{Decoder, DecoderOptions, Variant};
use trunkscope_samples::isup::*;
use trunkscope_samples::wire::{self, Frame};
use trunkscope_samples::{Exchange, Peer, Scenario, Standard};

use crate::forms::{self, parameter, sigtran};
use crate::support::{Run, run_file};
use crate::{NONE, call};

fn whole_call(scenario: Scenario) -> Scenario {
    scenario.forward(call()).back(acm()).wait(3.0).back(anm()).wait(10.0).forward(rel(16)).back(rlc())
}

/// The network indicator, the appearance and the association of a message.
type Place = (u8, Option<u32>, u8);

fn placed(scenario: &Scenario, place: impl Fn(usize, &Exchange) -> Place) -> Run {
    let mut sent = std::collections::HashMap::<_, u32>::new();
    let frame = |(index, exchange): (usize, &Exchange)| {
        let ((indicator, appearance, association), mut data) = (place(index, exchange), wire::m3ua_data(exchange));
        data[21] = indicator;
        let appearance = appearance.map(|value| parameter(0x0200, &value.to_be_bytes())).unwrap_or_default();
        let hosts = [exchange.from, exchange.to].map(|peer| Peer(peer.0 + 10 * association));
        let tsn = sent.entry(hosts).and_modify(|tsn| *tsn += 1).or_default();
        let chunk = wire::data_chunk(*tsn, 0, 3, &sigtran([1, 1], &[&appearance[..], &data[8..]].concat()));
        Frame { micros: exchange.micros, bytes: wire::sctp_frame(hosts[0], hosts[1], &chunk) }
    };
    run_file(
        &[],
        "",
        &wire::pcap(wire::ETHERNET, &scenario.exchanges.iter().enumerate().map(frame).collect::<Vec<_>>()),
    )
}

#[test]
fn the_same_circuit_in_two_networks_is_two_circuits() {
    let overlapping = whole_call(Scenario::itu()).alongside(5.001, whole_call(Scenario::itu()));
    let in_turn = |places: [Place; 2]| placed(&overlapping, |_, it| places[usize::from(it.micros % 20_000 != 0)]);
    for run in [in_turn([(0, None, 0), (2, None, 0)]), in_turn([(2, Some(1), 0), (2, Some(2), 0)])] {
        assert_eq!((run.report.calls, run.findings(), run.report.notices.len()), (2, vec![], 0));
        assert_eq!(run.calls[1].outline.legs[0].to_string(), "CIC 101 from 101 in network 2 to 102 in network 2");
    }
    assert_eq!(in_turn([(2, Some(1), 0); 2]).findings()[0], "ISUP-6@4");
}

#[test]
fn a_leg_does_not_join_one_of_another_network() {
    let transit = Scenario::itu()
        .forward(call())
        .back(acm())
        .alongside(0.01, Scenario::itu().circuit(Peer(2), Peer(3), 7).forward(call()));
    let earlier = whole_call(Scenario::itu().cic(9)).wait(10.0).alongside(30.0, transit);
    let calls =
        |onward: u8| placed(&earlier, |_, it| (if it.to == Peer(3) { onward } else { 2 }, None, 0)).report.calls;
    assert_eq!((calls(2), calls(0)), (2, 3));
}

#[test]
fn one_network_may_be_marked_differently_in_each_direction_and_on_each_association() {
    let scenario = whole_call(whole_call(Scenario::itu()).wait(5.0));
    let is_forward = |exchange: &Exchange| exchange.from == Peer(1);
    let runs = [
        placed(&scenario, |_, it| (if is_forward(it) { 2 } else { 0 }, None, 0)),
        placed(&scenario, |_, it| (2, is_forward(it).then_some(7), 0)),
        placed(&scenario, |index, _| (2, Some(index as u32 % 2), index as u8 % 2)),
    ];
    for run in runs {
        assert_eq!((run.report.calls, run.findings()), (2, vec![]));
    }
}

/// ITU ISUP under the labels that ANSI would have.
fn chinese(scenario: &Scenario) -> Vec<Exchange> {
    scenario.exchanges.iter().map(|exchange| Exchange { standard: Standard::Ansi, ..exchange.clone() }).collect()
}

fn file(link_type: u32, exchanges: &[Exchange], bytes: impl Fn(u32, &Exchange) -> Vec<u8>) -> Vec<u8> {
    let frames: Vec<_> =
        (0..).zip(exchanges).map(|(index, it)| Frame { micros: it.micros, bytes: bytes(index, it) }).collect();
    wire::pcap(link_type, &frames)
}

#[test]
fn itu_isup_under_wide_labels_is_detected_whichever_message_comes_first() {
    let exchanges = chinese(&whole_call(whole_call(Scenario::itu()).wait(5.0)).back(rlc()));
    for start in [0, 1, 3] {
        let m2ua = |index, it: &Exchange| {
            let chunk = wire::data_chunk(index, 0, 2, &sigtran([6, 1], &parameter(0x0300, &forms::msu(it))));
            wire::sctp_frame(Peer(1), Peer(2), &chunk)
        };
        for file in [file(141, &exchanges[start..], |_, it| forms::msu(it)), file(1, &exchanges[start..], m2ua)] {
            let run = run_file(&[], "", &file);
            assert_eq!(run.findings(), [format!("ISUP-20@{}", 11 - start)]);
            assert_eq!(run.calls[1].outline.legs[0].from.variant, Variant::Itu);
        }
    }
}

fn forced(file: &[u8], variant: &str) -> Vec<String> {
    let formats = Profile::parse(&format!("variant = '{variant}'")).unwrap().link_formats();
    let (mut decoder, mut engine) =
        (Decoder::with_formats(DecoderOptions::default(), &formats), Engine::new(Settings::default()));
    let mut reader = Reader::new(file).unwrap();
    while let Some(frame) = reader.next_frame(&mut drop) {
        decoder.frame(&frame, &mut engine);
    }
    decoder.flush(&mut engine);
    let report = engine.finish();
    [format!("{} calls", report.calls)]
        .into_iter()
        .chain(report.findings.iter().map(|it| it.rule.to_string()))
        .collect()
}

#[test]
fn china_and_high_speed_links_can_be_forced() {
    let exchanges = chinese(&whole_call(Scenario::itu()));
    let high_speed = file(140, &exchanges, |index, it| forms::signal_unit([0, 300 + index], &forms::msu(it), true));
    for variant in ["china+hsl", "china", "hsl"] {
        assert_eq!(forced(&high_speed, variant), ["1 calls"], "{variant}");
    }
    assert_eq!(forced(&high_speed, "ansi+hsl")[1], "ISUP-2");
    assert_eq!(forced(&high_speed, "china+lsl"), ["0 calls"]);
    assert!(Profile::parse("variant = 'hsl+lsl'").is_err());
}

#[test]
fn simple_packet_blocks_give_no_durations() {
    let packet = |frame: &Frame| forms::block(3, &[frame.bytes.len() as u32], &frame.bytes, &[]);
    let packets = whole_call(Scenario::ansi()).frames().iter().flat_map(packet).collect();
    let run = run_file(&[], "", &[forms::section(), forms::block(1, &[1, 0], &[], &[]), packets].concat());
    let (outline, summary) = (&run.calls[0].outline, run.calls[0].outline.summary());
    assert_eq!([summary.setup, summary.ringing, summary.talk, outline.duration()], [None; 4]);
    assert_eq!((summary.result(), run.findings()), ("Answered", NONE.map(str::to_owned).to_vec()));
    assert!(run.report.notices[0].text.contains("no timestamps"));
}
