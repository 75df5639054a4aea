//! What sequence numbers, acknowledgements and link status show.

use trunkscope_callmodel::Verdict;
use trunkscope_samples::isup::*;

use crate::links::{A, B, Links, links};
use crate::{NONE, call, duplicates, outcomes};

const ALIGNING: u8 = 0;
const COO: u8 = 0x11;
const COA: u8 = 0x21;

fn talking(links: Links) -> Links {
    links.send(A, call()).send(B, acm()).wait(3.0).send(B, anm()).wait(10.0)
}

fn idle(links: Links) -> Links {
    talking(links).send(A, rel(16)).send(B, rlc()).wait(5.0)
}

#[test]
fn an_acknowledgement_shows_that_a_direction_was_tapped_late() {
    let capture = |start: Links| start.pause(2.0).send(B, anm()).send(A, rel(16)).send(B, rlc()).without_fill_in();
    let late = capture(links().send(A, call()).send(B, acm()).missed()).on_two_interfaces().run();
    assert_eq!((late.findings(), late.verdict("ISUP-10")), (vec![], Verdict::Inconclusive));
    assert!(late.report.notices[0].text.contains("skip 1 message, which was not captured"));
    assert_eq!(late.observed(), ["probe-loss"]);

    let whole = capture(links().send(A, call())).on_two_interfaces().run();
    assert_eq!((whole.findings(), whole.report.notices.len()), (vec!["ISUP-10@2".to_owned()], 0));
}

#[test]
fn an_acknowledgement_shows_that_the_last_message_was_missed() {
    let run = talking(idle(links())).send(A, rel(16)).send(B, rlc()).missed().pause(70.0).accepted_by(A).run();
    assert_eq!((run.findings(), run.observed()), (vec![], vec!["probe-loss"]));
}

#[test]
fn a_peer_that_acknowledges_a_blocking_and_never_answers_is_at_fault() {
    let repeated = |links: Links| links.wait(40.0).send(A, blo()).wait(30.0);
    assert_eq!(repeated(idle(links()).send(A, blo())).run().findings(), ["ISUP-30@17"]);

    let unheard = idle(links()).undelivered(A, blo()).pause(70.0).accepted_by(A).run();
    assert_eq!(unheard.findings(), NONE);
    assert!(unheard.report.notices[0].text.contains("never acknowledged"));
}

#[test]
fn a_link_that_aligns_excuses_silence_and_says_why_a_call_was_not_answered() {
    let run = idle(links()).undelivered(A, call()).pause(1.0).status(ALIGNING).pause(70.0).status(ALIGNING).run();
    assert_eq!((run.findings(), run.observed()), (vec![], vec!["link-down"]));
    assert_eq!(outcomes(&run)[1], "No answer: link down");
    assert_eq!([0, 1].map(|index| run.observations[0].touches(&run.calls[index])), [false, true]);
    assert_eq!(
        run.observations[0].text,
        "The link between 101 and 102 (interface 0 link 0) was down for 70.0 s, to the end of the capture: it was aligning."
    );
}

#[test]
fn a_link_that_aligns_before_it_has_carried_anything_is_only_starting() {
    assert_eq!(idle(links().status(ALIGNING).wait(0.6)).run().observed(), NONE);
}

#[test]
fn after_alignment_the_same_numbers_and_octets_are_new_and_faults_are_found() {
    let aligned = |links: Links| links.status(ALIGNING).wait(0.6);
    let brief = |links: Links| links.send(A, call()).send(B, rel(17)).send(A, rlc());
    let both = talking(brief(aligned(brief(aligned(links())))).wait(5.0)).send(B, anm());
    for run in [both.run(), both.without_fill_in().run()] {
        assert_eq!((run.report.calls, duplicates(&run), &run.report.notices), (3, 0, &vec![]));
        assert_eq!((run.verdict("ISUP-9"), run.observed()), (Verdict::Failed, vec!["link-down"]));
    }
}

#[test]
fn what_a_changeover_retrieves_is_a_duplicate_and_what_had_arrived_is_not() {
    let ringing = || idle(links().on(1)).on(0).send(A, call()).send(B, acm()).wait(3.0);
    let retrieved = |links: Links| links.pause(1.4).on(1).change_over(B, COO).change_over(A, COA).send(B, anm());
    let run = talking(retrieved(ringing().undelivered(B, anm())).wait(20.0).cic(2)).send(B, anm()).run();
    assert_eq!((duplicates(&run), run.observed()), (1, vec!["changeover"]));
    assert_eq!(
        run.report.findings.iter().map(|it| (it.rule.to_string(), it.call)).collect::<Vec<_>>(),
        [("ISUP-9".into(), Some(3))]
    );

    let mut arrived = ringing().send(B, anm());
    arrived.packets.pop();
    assert_eq!(duplicates(&retrieved(arrived).run()), 0);
}

#[test]
fn a_link_that_stays_down_excuses_nothing_once_traffic_takes_another() {
    let failed = idle(idle(links()).on(1)).on(0).status(ALIGNING).on(1).wait(10.0);
    assert_eq!(talking(failed).send(B, anm()).run().verdict("ISUP-9"), Verdict::Failed);
}

#[test]
fn a_circuit_that_is_used_again_at_once_on_another_link_has_new_messages() {
    let busy = |links: Links| links.send(A, call()).send(B, rel(17)).send(A, rlc());
    let run = busy(busy(busy(links()).on(1)).on(0).wait(5.0)).run();
    assert_eq!((run.report.calls, duplicates(&run), run.findings()), (3, 0, vec![]));
}

#[test]
fn a_message_that_had_to_be_sent_again_may_be_crossed_later() {
    let ringing = || idle(links()).send(A, call()).send(B, acm()).wait(5.0);
    let held_up = |seconds| ringing().undelivered(A, rel(16)).pause(seconds).again(A, rel(16)).pause(0.7);
    for seconds in [0.5, 1.5] {
        assert_eq!(held_up(seconds).undelivered(B, anm()).accepted_by(B).send(B, rlc()).run().findings(), NONE);
    }
    assert_eq!(ringing().send(A, rel(16)).pause(1.2).send(B, anm()).run().verdict("ISUP-21"), Verdict::Failed);
}

#[test]
fn several_retransmissions_are_a_burst() {
    let resent = |links: Links| links.pause(0.1).again(A, call());
    let once = resent(idle(links()).undelivered(A, call()));
    assert_eq!(once.run().observed(), NONE);
    assert_eq!(resent(resent(once)).run().observed(), ["retransmission-burst"]);
}

#[test]
fn a_frame_that_the_probe_flagged_proves_nothing() {
    let garbled = || idle(links()).undelivered(A, call().overwrite(7, 200));
    assert_eq!(garbled().run().findings(), ["ISUP-3@17"]);
    let run = garbled().flagged().again(A, call()).send(B, acm()).run();
    assert_eq!((run.findings(), run.report.calls, duplicates(&run)), (vec![], 2, 0));
}

#[test]
fn a_tap_that_stops_before_the_others_proves_no_silence() {
    let waiting = || idle(idle(links()).on(1)).on(0).send(A, call());
    let run = waiting().on(1).wait(40.0).run();
    assert_eq!(run.findings(), NONE);
    assert!(run.report.notices[0].text.contains("stops before the others"));
    assert_eq!(waiting().wait(40.0).on(1).wait(0.0).run().verdict("ISUP-11"), Verdict::Failed);
}

#[test]
fn one_mislabelled_message_in_a_call_makes_no_second_network() {
    let mut links = talking(links()).send(A, far(1));
    let frame = links.packets.len() - 2;
    let unit = &mut links.packets[frame].bytes;
    // Without its checksum, and with the network indicator of the international network.
    unit.truncate(unit.len() - 2);
    unit[7] &= 0x3F;
    assert_eq!(links.send(A, rel(16)).send(B, rlc()).run().report.calls, 1);
}
