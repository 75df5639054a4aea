//! How calls read that end in less usual ways.

use trunkscope_callmodel::Family;
use trunkscope_samples::isup::*;
use trunkscope_samples::{Peer, Scenario, UserPart};

use crate::support::{Run, run, run_as};
use crate::{NONE, call, outcomes};

const CAUSE: u8 = 0x12;
const CALLING_NUMBER: u8 = 0x0A;

fn results(run: &Run) -> Vec<&'static str> {
    run.calls.iter().map(|call| call.outline.summary().result()).collect()
}

#[test]
fn the_loser_of_a_dual_seizure_does_not_share_the_winners_release() {
    let crossed = || Scenario::ansi().forward(call()).back(iam("2145550177", "9725550188"));
    // The lower point code keeps an odd circuit, unless a refusal shows otherwise.
    let cases = [
        (crossed().back(rel(17)).forward(rlc()), ["Busy", "Failed"]),
        (crossed().forward(rel(17)).back(rlc()), ["Failed", "Busy"]),
        (crossed().forward(rel(16)).back(rlc()), ["Abandoned", "Failed"]),
    ];
    for (scenario, expected) in cases {
        let run = run(scenario.wait(70.0));
        assert_eq!((results(&run), run.findings()), (expected.to_vec(), vec![]));
        assert!(outcomes(&run)[usize::from(expected[1] == "Failed")].starts_with("Dual seizure"));
    }
}

#[test]
fn a_cause_in_an_acm_or_cpg_is_the_outcome() {
    let hung_up = |scenario: Scenario| run(scenario.wait(6.0).forward(rel(16)).back(rlc())).calls[0].outline.summary();
    let seized = || Scenario::itu().forward(call());
    let busy = hung_up(seized().back(acm().with(CAUSE, [0x8A, 0x91])));
    assert_eq!((busy.result(), busy.ringing, busy.outcome.unwrap().by_caller), ("Busy", None, Some(false)));
    let unanswered = hung_up(seized().back(acm()).wait(20.0).back(cpg(3).with(CAUSE, [0x8A, 0x93])));
    assert_eq!((unanswered.result(), unanswered.ringing.is_some()), ("No answer", true));
    assert_eq!(hung_up(seized().back(acm())).result(), "Abandoned");
    assert_eq!(hung_up(seized().back(acm().with(CAUSE, [0x8A, 0x91])).back(anm())).result(), "Answered");
}

#[test]
fn a_stray_answer_after_a_hardware_block_begins_no_call() {
    let blocked = || Scenario::ansi().forward(call()).back(acm()).back(cgb(1, 7, &[255])).forward(cgba(1, 7, &[255]));
    for seconds in [2.0, 50.0] {
        assert_eq!(run(blocked().wait(seconds).back(anm()).forward(rsc()).back(rlc())).report.calls, 1);
    }
    let unblocked = blocked().wait(5.0).back(cgu(1, 7, &[255])).forward(cgua(1, 7, &[255]));
    assert_eq!(run(unblocked.wait(5.0).back(anm())).report.calls, 2);
}

#[test]
fn a_calling_number_that_comes_in_an_inf_is_the_calls() {
    let information = message(0x04, &[0x23, 0], &[]).with(CALLING_NUMBER, number(NATIONAL, 3, "2145550123"));
    let run =
        run(Scenario::ansi().forward(iam("9725550142", "")).back(message(0x03, &[1, 0], &[])).forward(information));
    assert_eq!(run.calls[0].outline.summary().calling.to_string(), "2145550123");
}

#[test]
fn a_returned_query_gives_its_cause_and_accuses_nobody() {
    let asked = || crate::BOOK.scenario(0, "$ASK");
    let query = asked().exchanges.pop().unwrap();
    let mut bytes = query.user_part.bytes.clone();
    // A UDTS has the cause in place of the class, and the addresses the other way round.
    (bytes[0], bytes[1], bytes[2], bytes[3]) = (0x0A, 4, bytes[3] + 1, bytes[2] - 1);
    let returned = asked().send(query.to, Peer(2), UserPart { bytes, ..query.user_part });
    let run = run_as(&[Family::Cain], returned.wait(100.0));
    assert_eq!(run.findings(), NONE);
    assert!(outcomes(&run)[0].starts_with("Returned undelivered (unequipped user)"), "{:?}", outcomes(&run));
    assert_eq!((run.observed(), run.observations[0].call), (vec!["destination-unavailable"], Some(1)));
}
