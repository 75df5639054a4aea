//! The count of hardware, and what is observed of it.

use trunkscope_callmodel::{Pool, PoolCounter, Resource, Verdict};

use crate::BOOK;
use crate::support::{Run, run};

/// The switch comes into service, so no earlier call holds anything.
const START: &str = "psn In_Service 4; $ARBITRATOR; +1";
const SECOND_CALL: &str = "psn New_Call C; +1; scu New_Call_Accepted C address:; +1";
const ONE_COLLECTS: &str = "$TALK; scu Collect_Digits A digits:; ok; +2";
const TWO_MESSAGES: &str = "node pools.announcements=1; $TALK; scu Play_Message A message:8; ok; +2
    scu Play_Message B message:9; ok; +2; psn Message_Played A @tag=4; +1; psn Message_Played B @tag=5";
const FORGOTTEN: &str = "$TALK; scu Monitor B mask:2; ok; +1; psn On_Hook A; +400; scu Disconnect B; ok";

fn clean(script: &str) -> Run {
    let run = run(BOOK.case(script));
    assert!(run.report.findings.is_empty(), "{script}{}", run.explain());
    run
}

fn pool(run: &Run, resource: Resource) -> &Pool {
    run.report.pools.iter().find(|pool| pool.resource == resource).unwrap()
}

fn peak(script: &str, resource: Resource) -> (u32, u32) {
    let run = clean(script);
    (pool(&run, resource).peak_at_least, pool(&run, resource).peak)
}

#[test]
fn a_refusal_from_a_full_pool_names_the_calls_that_held_it() {
    let run = clean(&format!(
        "node pools.digit_receivers=1; {START}; {ONE_COLLECTS}; {SECOND_CALL}; scu Collect_Digits C digits:; no 18
        +1; scu Collect_Digits C digits:; no 18; +1; psn Digits_Collected A got:1234 @tag=5"
    ));
    assert_eq!(run.observed(), ["hardware-exhausted"]);
    let observation = &run.observations[0];
    assert_eq!((observation.call, observation.holders()), (Some(2), &[1][..]));
    assert_eq!(
        observation.text,
        "192.0.2.2 refused call 2 a digit receiver with 1 in use, in a pool of 1. Call 1 held the hardware. It happened \
         2 times in 1.0 s."
    );
    assert!(run.calls.iter().all(|call| observation.touches(call)));
}

#[test]
fn refused_while_free_needs_a_capture_that_can_know() {
    let observed = |before: &str, between: &str| {
        let refusal = "scu Monitor B mask:2; no 17";
        clean(&format!("node pools.tone_receivers=1; {before}; $TALK; {between}; {refusal}")).observed()
    };
    let reset = "office system_reset_drops_agents=true; scu Reset_Switch address:; ok; +1";
    assert_eq!(observed(START, "+1"), ["hardware-refused-while-free"]);
    assert_eq!(observed(reset, "+1"), ["hardware-refused-while-free"]);
    for (before, between) in [
        ("+1", "+1"),
        ("scu Reset_Switch address:; ok; +1", "+1"),
        (START, "psn In_Service 1; +1"),
        // The request of another port is missing, and only its reply shows.
        (START, "psn New_Call C; +1; psn Instruction_Completed C 0 @tag=99; +1"),
        // The receiver has only just been freed.
        (START, "scu Monitor A mask:2; ok; +2; scu Monitor A mask:0; ok"),
    ] {
        let case =
            BOOK.case(&format!("node pools.tone_receivers=1; {before}; $TALK; {between}; scu Monitor B mask:2; no 17"));
        assert_eq!(run(case).observed(), ["hardware-exhausted"], "{before}; {between}");
    }
}

#[test]
fn a_conference_may_need_more_circuits_than_are_free() {
    let observed = |others: u32| {
        let case =
            BOOK.case(&format!("node pools.six_port_circuits=1; {START}; $TALK; scu Bridge A ports:{others}; no 19"));
        run(case).observed()
    };
    assert_eq!([1, 5].map(observed), [["hardware-refused-while-free"], ["hardware-exhausted"]]);
}

#[test]
fn refusals_imply_the_size_of_a_pool() {
    let refused = clean(&format!(
        "{ONE_COLLECTS}; scu Collect_Digits B digits:; no 18; +1; psn Digits_Collected A got:1234 @tag=4"
    ));
    assert_eq!(pool(&refused, Resource::DigitReceiver).implied_size, Some(1));
    assert!(refused.observations[0].text.contains("with 1 in use, so the pool is probably 1"));
    let exceeded = clean(&format!(
        "{ONE_COLLECTS}; scu Collect_Digits B digits:; no 18; +1; scu Collect_Digits B digits:; ok; +1; psn Digits_Collected A got:1234 @tag=4"
    ));
    assert_eq!(pool(&exceeded, Resource::DigitReceiver).implied_size, None);
    assert!(exceeded.observations[0].text.contains("though it had 2 in use at another time"));
}

#[test]
fn more_announcements_than_channels_are_observed() {
    assert_eq!(clean(TWO_MESSAGES).observed(), ["hardware-over-capacity"]);
    for (from, to) in [
        ("=1", "=2"),
        // Listeners may share one.
        ("message:9", "message:8"),
        // Its report may have been lost, or overtaken by the next grant.
        ("psn Message_Played A @tag=4", "scu Hold A; ok"),
        ("ok; +2; psn Message_Played A", "ok; psn Message_Played A"),
    ] {
        assert_eq!(clean(&TWO_MESSAGES.replace(from, to)).observed(), [""; 0], "{to}");
    }
}

#[test]
fn hardware_of_a_forgotten_port_is_held_long() {
    let run = clean(FORGOTTEN);
    assert_eq!((run.observed(), run.observations[0].holders()), (vec!["hardware-held-long"], &[1][..]));
    assert!(run.observations[0].text.contains("a tone receiver after the other parties had left, for 400.0 s"));
    let buffering = format!("{ONE_COLLECTS}; psn Digits_Collected A got:1234 @tag=4; +400; scu Disconnect A; ok");
    assert_eq!(clean(&buffering).observed(), ["hardware-held-long"]);
    for (from, to) in [
        ("+400", "+200"),
        ("psn On_Hook A;", ""),
        ("+400", "+1; scu Play_Message B message:; ok; +400"),
        // Each shows that the port was released unseen.
        ("scu Disconnect B; ok", "scu Disconnect B; no 11"),
        ("scu Disconnect B; ok", "psn New_Call B"),
    ] {
        assert_eq!(crate::support::run(BOOK.case(&FORGOTTEN.replace(from, to))).observed(), [""; 0], "{to}");
    }
}

#[test]
fn a_reset_frees_what_the_office_says() {
    let after_reset = |office: &str| {
        let script = format!(
            "{office}; $TALK; scu Monitor A mask:2; ok; +1; scu Reset_Switch address:; ok; +10; {SECOND_CALL}; scu Monitor C mask:2; ok"
        );
        peak(&script, Resource::ToneReceiver)
    };
    let offices = ["office system_reset_drops_agents=true", "+1", "office system_reset_drops_agents=false"];
    assert_eq!(offices.map(after_reset), [(1, 1), (1, 1), (1, 2)]);
}

#[test]
fn a_receiver_that_only_buffers_is_likely_and_not_sure() {
    let script = format!(
        "node pools.digit_receivers=1; {ONE_COLLECTS}; psn Digits_Collected A got:1234 @tag=4; +1; scu Collect_Digits B digits:; ok"
    );
    let run = clean(&script);
    let words = pool(&run, Resource::DigitReceiver).peak_in_words();
    assert_eq!(words, "at least 1 and likely 2 in use at the peak, in a pool of 1");
    let standing = run.report.standing(crate::support::rule("PSN-4.48")).unwrap();
    assert_eq!((standing.passed, standing.inconclusive), (1, 1));
}

#[test]
fn a_request_with_no_reply_counts_once_its_result_shows() {
    let asked =
        "node pools.digit_receivers=1; $TALK; scu Collect_Digits A digits:; +1; scu Collect_Digits B digits:; +8";
    let judged = |results: &str| {
        let run = run(BOOK.case(&format!("{asked}; {results}")));
        (pool(&run, Resource::DigitReceiver).peak_at_least, run.verdict("PSN-4.48") == Verdict::Failed)
    };
    assert_eq!(judged("psn Digits_Collected A got:1234 @tag=4"), (1, false));
    assert_eq!(judged("psn Digits_Collected A got:1234 @tag=4; +2; psn Digits_Collected B got:1234"), (2, true));
}

#[test]
fn chosen_calls_are_counted_as_the_audit_counts_them() {
    let run = clean(TWO_MESSAGES);
    let mut counter = PoolCounter::default();
    run.calls.iter().for_each(|call| counter.add(call, &run.settings));
    assert_eq!(counter.pools(&run.settings), run.report.pools);
}

#[test]
fn no_cut_or_lost_frame_makes_a_full_pool_look_otherwise() {
    let case = BOOK.case(&format!(
        "node pools.announcements=1; {START}; $TALK; scu Play_Message A message:8; ok; +2; scu Play_Message B message:9; no 20
        +2; psn Message_Played A @tag=5; +1; scu Play_Message B message:9; ok; +2; psn Message_Played B"
    ));
    assert_eq!(run(case.clone()).observed(), ["hardware-exhausted"]);
    for at in 0..case.frames.len() {
        for gone in [0..at, at..at + 1, at..case.frames.len()] {
            let mut damaged = case.clone();
            damaged.frames.drain(gone.clone());
            let observed = run(damaged).observed();
            assert!(observed.iter().all(|&kind| kind == "hardware-exhausted"), "without {gone:?}: {observed:?}");
        }
    }
}
