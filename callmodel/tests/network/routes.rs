//! What network management says of destinations, over M3UA.

use trunkscope_callmodel::Verdict;
use trunkscope_samples::isup::*;
use trunkscope_samples::wire::{self, Frame};
use trunkscope_samples::{Peer, Scenario, UserPart};

use crate::forms::{self, parameter, sigtran};
use crate::support::{Case, run};
use crate::{NONE, call, outcomes};

const STP: Peer = Peer(7);
const TFP: u8 = 0x14;
const TFA: u8 = 0x54;
const TCP: u8 = 0x24;
const TFC: u8 = 0x23;
const UPU: u8 = 0x1A;

fn talking(scenario: Scenario) -> Scenario {
    scenario.forward(call()).back(acm()).wait(3.0).back(anm()).wait(10.0)
}

/// A REL that is neither answered nor repeated, with `news` just after it.
fn unanswered(news: impl Fn(Scenario) -> Scenario) -> Scenario {
    news(talking(Scenario::ansi()).forward(rel(16))).wait(70.0)
}

fn told(scenario: Scenario, heading: u8, member: u8, more: &[u8]) -> Scenario {
    scenario.send(STP, Peer(1), UserPart { service: 0, sls: 0, bytes: [&[heading, member, 1, 241], more].concat() })
}

/// The capture with one more frame from the gateway, 10 ms after the REL.
fn with_chunk(scenario: Scenario, chunk: &[u8]) -> Case {
    let (micros, mut case) = (scenario.exchanges[3].micros + 10_000, Case::from(scenario));
    case.frames.insert(4, Frame { micros, bytes: wire::sctp_frame(Peer(2), Peer(1), chunk) });
    case
}

fn with_management(kind: [u8; 2], more: &[u8]) -> Case {
    let message = sigtran(kind, &[&parameter(0x0012, &[0, 241, 1, 2])[..], more].concat());
    with_chunk(unanswered(|it| it), &wire::data_chunk(1_002, 0, 3, &message))
}

#[test]
fn an_outage_excuses_the_silence_that_it_causes() {
    let unavailable = "destination-unavailable";
    let cases: [(Case, _); 10] = [
        (unanswered(|it| told(it, TFP, 2, &[])).into(), unavailable),
        (unanswered(|it| told(it, TCP, 0, &[])).into(), unavailable),
        (unanswered(|it| told(it, UPU, 2, &[0x25])).into(), unavailable),
        (unanswered(|it| told(it, TFC, 2, &[2])).into(), "congestion"),
        (with_management([2, 1], &[]), unavailable),
        (with_management([2, 5], &parameter(0x0204, &[0, 2, 0, 5])), unavailable),
        (with_management([2, 4], &[]), "congestion"),
        (with_management([4, 2], &[]), "link-down"),
        (with_management([3, 2], &[]), "link-down"),
        (with_chunk(unanswered(|it| it), &forms::chunk(forms::ABORT)), "link-down"),
    ];
    for (index, (case, kind)) in cases.into_iter().enumerate() {
        let run = run(case);
        assert_eq!((run.findings(), run.observed()), (vec![], vec![kind]), "case {index}");
        assert_eq!(run.verdict("ISUP-19"), Verdict::Inconclusive);
    }
}

#[test]
fn news_of_another_node_or_user_part_excuses_nothing() {
    let cases: [Case; 5] = [
        unanswered(|it| it).into(),
        unanswered(|it| told(it, TFP, 3, &[])).into(),
        unanswered(|it| told(it, TFA, 2, &[])).into(),
        unanswered(|it| told(it, UPU, 2, &[0x23])).into(),
        with_management([2, 4], &parameter(0x0205, &[0; 4])),
    ];
    assert_eq!(cases.map(|case| run(case).verdict("ISUP-19")), [Verdict::Failed; 5]);
}

#[test]
fn a_fault_is_found_once_the_destination_is_back_or_is_reached_another_way() {
    let prohibited = || told(Scenario::ansi(), TFP, 2, &[]).wait(20.0);
    let recovered =
        [told(prohibited(), TFA, 2, &[]).wait(2.0), prohibited(), told(Scenario::ansi(), UPU, 2, &[5]).wait(20.0)];
    for scenario in recovered {
        let later = talking(talking(scenario).cic(2)).forward(rel(16)).wait(70.0);
        assert_eq!(run(later).verdict("ISUP-19"), Verdict::Failed);
    }
}

#[test]
fn a_call_that_is_given_up_in_an_outage_says_so() {
    let given_up = |scenario: Scenario| scenario.wait(25.0).forward(rel(102)).back(rlc());
    let run_with = |scenario| run(given_up(scenario));
    let cut_off = run_with(told(Scenario::ansi().forward(call()), TFP, 2, &[]));
    assert!(outcomes(&cut_off)[0].starts_with("No answer: destination unavailable. "), "{:?}", outcomes(&cut_off));
    assert_eq!(cut_off.calls[0].outline.summary().cause().unwrap().value, 102);
    assert_eq!(cut_off.observations[0].node.unwrap().to_string(), "241-1-2");
    assert!(!outcomes(&run_with(Scenario::ansi().forward(call())))[0].contains("No answer"));
}

#[test]
fn a_tap_on_half_of_a_link_set_is_recognised_by_its_link_selectors() {
    let calls = |step: u8| {
        let mut scenario = (0..200).fold(Scenario::ansi(), |it, _| talking(it).forward(rel(16)).back(rlc()));
        for (index, exchange) in scenario.exchanges.iter_mut().enumerate() {
            exchange.user_part.sls = (index / 5) as u8 % (32 / step) * step;
        }
        run(talking(scenario).back(anm()))
    };
    let (half, whole) = (calls(2), calls(1));
    assert_eq!((half.findings(), half.observed()), (vec![], vec!["probe-loss"]));
    assert!(half.report.notices[0].text.contains("only some links of the link set"));
    assert_eq!((whole.verdict("ISUP-9"), whole.report.notices.len()), (Verdict::Failed, 0));
}

#[test]
fn calls_that_are_heard_from_one_side_only_show_a_missing_link_or_a_late_tap() {
    let whole = |it: Scenario| talking(it).forward(rel(16)).back(rlc()).wait(70.0);
    let one_sided = |it: Scenario| it.forward(call()).wait(50.0).forward(rlc()).wait(20.0);
    let missing = run(whole(one_sided(one_sided(whole(Scenario::ansi())))));
    assert_eq!(missing.findings(), NONE);
    assert!(missing.report.notices[0].text.contains("only some links of the link set"));

    let late = run(talking(whole(one_sided(one_sided(Scenario::ansi())))).back(anm()));
    assert_eq!(late.findings(), ["ISUP-9@13"]);
    assert!(late.report.notices[0].text.contains("for only part of the time"));
}

#[test]
fn a_switch_that_answers_nothing_is_not_taken_for_a_missing_link() {
    let ignored =
        |it: Scenario, cic| it.cic(cic).forward(call()).wait(25.0).forward(rel(102)).wait(15.0).forward(rel(102));
    let known = talking(Scenario::ansi().cic(9)).forward(rel(16)).back(rlc());
    assert_eq!(run((1..=3).fold(known, ignored)).verdict("ISUP-19"), Verdict::Failed);
}
