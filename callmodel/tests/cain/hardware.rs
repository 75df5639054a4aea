//! What is observed of a querying switch's hardware.

use trunkscope_callmodel::{Family, Resource};

use crate::BOOK;
use crate::support::{Run, WithProfile, run_as};

const THREE_WAY: &str = "$FLASHED; <C $CTR $COLLECT; +2; >C $CC cause=0 digits=0.0:1234; <C $THIRD, $EVENTS; +2
    >C O_Mid_Call $U cc=4 notify=0; <C Merge_Call, $EVENTS";
const PLAYED: &str = "$CALL; <C $STR $PLAY; +10; >C $RC cause=0; <R Disconnect; a<clear";
const REFUSED: &str = "$CALL; <C $STR $PLAY; >C $RC cause=11; <R Disconnect; a<clear";
const AT_PERIPHERAL: &str = "$IN; $Q_IC; <C $STR $TO_IP; $SEND; $IP_EARLY; +10";

/// Each script is a call, which begins so many seconds into the capture.
fn observe(pools: &str, calls: &[(f64, &str)]) -> Run {
    let scenarios = (0..).zip(calls).map(|(index, &(start, script))| (start, BOOK.scenario(index, script)));
    let all = scenarios.reduce(|all, (start, next)| (0.0, all.1.alongside(start, next))).unwrap().1;
    run_as(&[Family::Isup, Family::Cain, Family::Nbip], all.profile(&format!("[nodes.\"*\".pools]\n{pools}")))
}

#[test]
fn a_three_way_call_needs_a_circuit() {
    let observed = |size: u32, ending: &str| {
        observe(&format!("three_port_circuits = {size}"), &[(0.0, &format!("{THREE_WAY}; {ending}"))]).observed()
    };
    assert_eq!(observed(0, "+5; >R $CLOSE_"), ["hardware-over-capacity"]);
    assert_eq!(observed(1, "+5; >R $CLOSE_"), [""; 0]);
    // The capture ends before the switch shows what it did.
    assert_eq!(observed(0, "+0.1"), [""; 0]);
    // A conference from before the capture may hold the circuit.
    assert_eq!(observed(1, ">C Failure_Outcome $U failure=2"), ["hardware-exhausted"]);
}

#[test]
fn only_different_announcements_need_channels_of_their_own() {
    let other = PLAYED.replace("$PLAY", "resource=0 block={0={1={0=0x0002}}}");
    let run = observe("announcements = 1", &[(0.0, PLAYED), (3.0, &other)]);
    assert_eq!((run.observed(), run.observations[0].holders()), (vec!["hardware-over-capacity"], &[1, 2][..]));
    assert_eq!(observe("announcements = 1", &[(0.0, PLAYED), (3.0, PLAYED)]).observed(), [""; 0]);
    assert_eq!(observe("announcements = 1", &[(0.0, PLAYED), (20.0, &other)]).observed(), [""; 0]);
}

#[test]
fn a_refusal_is_while_free_only_once_earlier_prompts_must_be_over() {
    let observed = |calls: &[(f64, &str)]| observe("announcements = 1", calls).observed();
    assert_eq!(observed(&[(0.0, PLAYED), (400.0, REFUSED)]), ["hardware-refused-while-free"]);
    assert_eq!(observed(&[(0.0, PLAYED), (100.0, REFUSED)]), ["hardware-exhausted"]);
    assert_eq!(observed(&[(0.0, PLAYED), (397.0, PLAYED), (400.0, REFUSED)]), ["hardware-exhausted"]);
}

#[test]
fn busy_channels_to_a_peripheral_imply_their_number() {
    let served = format!("{AT_PERIPHERAL}; p<clear result{{}}; >C $RC cause=0; <R Disconnect; a<clear");
    let busy = "$IN; $Q_IC; <C $STR $TO_IP; >C $RC cause=9; <R Disconnect; a<clear";
    let run = observe("", &[(0.0, &served), (6.0, busy)]);
    assert_eq!((run.observed(), run.observations[0].holders()), (vec!["hardware-exhausted"], &[1][..]));
    let pool = &run.report.pools[0];
    assert_eq!((pool.resource, pool.implied_size), (Resource::PeripheralChannel, Some(1)));
}

#[test]
fn a_channel_that_outlasts_its_caller_is_held_long() {
    let observed = |seconds: u32| {
        observe("", &[(0.0, &format!("{AT_PERIPHERAL}; a>clear; +{seconds}; p<clear; >R $RC cause=6"))]).observed()
    };
    assert_eq!([observed(400), observed(1)], [vec!["hardware-held-long"], vec![]]);
}
