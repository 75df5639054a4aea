//! Calls, states and hardware.

use trunkscope_callmodel::trace::Trace;
use trunkscope_callmodel::{Resource, Severity, Verdict, replay};
use trunkscope_samples::Scenario;

use crate::BOOK;
use crate::support::{Case, Run, run};

fn clean(script: &str) -> Run {
    let run = run(BOOK.case(script));
    assert!(run.report.findings.is_empty(), "{}", run.explain());
    run
}

fn trace(run: &Run) -> Trace {
    replay(&run.calls[0], &run.settings)
}

fn states(trace: &Trace) -> Vec<String> {
    let states = |step: &trunkscope_callmodel::trace::Step| {
        step.after.parts.iter().map(|part| part.state.clone()).collect::<Vec<_>>().join(" | ")
    };
    trace.steps.iter().map(states).collect()
}

#[test]
fn the_walk_through_of_chapter_4_gives_its_states() {
    let run = clean(
        "$NEW; scu Collect_Digits A digits:; ok; psn Digits_Collected A got:12; scu Connect A to:220; psn Route_Selected A B
        scu Hold A; ok; psn Off_Hook B; scu Reconnect A B; ok; scu Mute A; ok; scu Mute A; ok; psn On_Hook B; scu Disconnect A; ok",
    );
    let mut states = states(&trace(&run));
    states.dedup();
    let expected = [
        "Answered, Held",
        "Answered, Held, collecting",
        "Answered, Held",
        "Answered, connecting",
        "Answered, Linked | Seized, Linked",
        "Answered, Held | Seized, Held",
        "Answered, Held | Answered, Held",
        "Answered, Linked | Answered, Linked",
        "Answered, Listening | Answered, Linked",
        "Answered, Linked | Answered, Linked",
        "Answered, Held | Idle",
        "Idle | Idle",
    ];
    assert_eq!(states, expected);
}

#[test]
fn a_muted_party_hears_and_is_not_heard() {
    let trace = trace(&clean("$TALK; scu Mute A; ok"));
    let parties = &trace.steps.last().unwrap().after.connections[0].parties;
    let roles: Vec<_> = parties.iter().map(|party| (party.name.as_str(), party.hears, party.is_heard)).collect();
    assert_eq!(roles, [("port 670/15", true, false), ("port 220/3", true, true)]);
}

#[test]
fn six_port_circuits_are_chained_and_repacked() {
    let peak = |script: &str| {
        clean(script)
            .report
            .pools
            .iter()
            .find(|pool| pool.resource == Resource::SixPortCircuit)
            .map_or(0, |pool| pool.peak)
    };
    for (others, circuits) in [(0, 0), (1, 1), (4, 1), (5, 2), (8, 2), (9, 3), (28, 7)] {
        assert_eq!(peak(&format!("$TALK; scu Bridge A ports:{others}; ok")), circuits, "{others} more");
    }
    assert_eq!(peak("$TALK; scu Bridge A ports:28 15=message:; ok"), 8);
    let held = trace(&clean("$TALK; scu Bridge A B 15=message:; ok; +2; psn Message_Played A"))
        .steps
        .into_iter()
        .map(|step| step.after.hardware.len());
    assert_eq!(held.collect::<Vec<_>>(), [0, 0, 0, 0, 0, 2, 2, 0]);
}

#[test]
fn a_shortage_stands_beside_the_occupancy() {
    let run = clean("$TALK; scu Collect_Digits A digits:; ok; +1; scu Collect_Digits B digits:; no 18");
    assert_eq!(run.report.pools[0].shortages.iter().map(|shortage| shortage.1).collect::<Vec<_>>(), [1]);
}

#[test]
fn legs_a_query_and_ports_are_one_call() {
    let (_, sample) = trunkscope_samples::captures::all().into_iter().find(|sample| sample.0 == "psn.pcap").unwrap();
    let run = run(sample);
    let outline = &run.calls[0].outline;
    assert_eq!((run.calls.len(), outline.legs.len(), outline.transactions.len(), outline.ports.len()), (2, 2, 1, 2));
    assert_eq!(run.findings(), ["PSN-4.5@60"]);
    assert_eq!(run.report.findings[0].culprit.to_string(), "192.0.2.20");
}

#[test]
fn a_one_party_connect_begins_a_call_and_bridged_calls_count_apart() {
    let run = clean(
        "$CALL; scu Connect nil to:220; psn Route_Selected nil B; psn Route_Selected nil 220/4; psn Off_Hook 220/4; +1; scu Reconnect A 220/4; ok",
    );
    assert_eq!(
        run.calls.iter().map(|call| (call.outline.ports.len(), call.events().len())).collect::<Vec<_>>(),
        [(1, 4), (2, 5)]
    );
    assert!(trace(&run).steps[2].notes.iter().any(|note| note.contains("links the call to another")));
}

#[test]
fn several_switches_keep_their_own_ports() {
    let mut second = Scenario::script(0, "psn New_Call A; +1; psn On_Hook A");
    second.exchanges.iter_mut().for_each(|exchange| exchange.from.0 = 3);
    let run =
        run(Scenario::script(0, "psn New_Call A; +3; scu Play_Message A message:; ok; +1").alongside(0.5, second));
    assert_eq!((run.findings(), run.calls.len()), (vec![], 2));
}

/// The same call with the two halves of each header's first byte swapped.
fn swapped(profile: &str) -> Run {
    let script = "v2; psn New_Call 1/1; psn New_Call A; +1".to_owned()
        + &"; scu Query_Port A; psn Port_Status A 0x1202".repeat(8);
    let mut scenario = Scenario::script(0, &script);
    for exchange in &mut scenario.exchanges {
        let bytes = &mut exchange.user_part.bytes;
        bytes[0] = bytes[0].rotate_left(4);
        bytes[5..7].reverse();
    }
    run(Case { frames: scenario.frames(), profile: profile.to_owned() })
}

#[test]
fn another_layout_gives_one_notice_and_no_findings() {
    let run = swapped("");
    assert_eq!((run.findings(), run.verdict("PSN-12.1")), (vec![], Verdict::Inconclusive));
    assert_eq!(run.report.notices.len(), 1);
    assert!(run.report.notices[0].text.contains("layout may differ"));
}

#[test]
fn the_profile_can_flip_the_layout() {
    let run = swapped("[psn]\nbig_endian = true\nswapped_header = true");
    assert_eq!((run.report.notices.len(), run.calls.len(), run.verdict("PSN-14.1")), (0, 2, Verdict::Passed));
}

#[test]
fn the_profile_can_name_another_udp_port() {
    let frames = Scenario::script(0, "psn New_Call A @listen=4000").frames();
    let calls = |profile: &str| run(Case { frames: frames.clone(), profile: profile.to_owned() }).calls.len();
    assert_eq!((calls(""), calls("[psn]\nudp_ports = [4000]")), (0, 1));
}

#[test]
fn a_fault_that_a_lost_primitive_explains_is_advisory() {
    let severities = |script: &str| {
        let findings = run(BOOK.case(script)).report.findings;
        let of_switch = findings.iter().filter(|finding| finding.culprit.to_string() == BOOK.switch);
        of_switch.map(|finding| finding.severity).collect::<Vec<_>>()
    };
    for (unconfirmed, confirmed) in [
        ("$ARBITRATOR; +1; $NEW @host=21", "$ARBITRATOR; +1; $NEW; +1; psn New_Call C @host=21"),
        ("$CALL; psn On_Hook A @session=9", "$NEW; +1; scu Play_Message A message:; ok; +1; psn On_Hook A @session=9"),
        ("$CALL; scu Hold A; ok", "$TALK; scu Hold A; ok; +1; scu Mute A; ok"),
        (
            "scu Flow_Control 11=0x66; +1; scu Flow_Control 11=0x06; +2; $NEW 12=0",
            "$ARBITRATOR; scu Flow_Control 11=0x66; +20; scu Heartbeat; +20; $NEW 12=0; scu New_Call_Accepted A address:",
        ),
    ] {
        assert_eq!([unconfirmed, confirmed].map(severities), [[Severity::Advisory], [Severity::Violation]]);
    }
}

#[test]
fn a_primitive_that_its_port_refuses_is_a_refused_step() {
    let shown = |script: &str| run(BOOK.case(script)).refusals_shown();
    assert_eq!(shown("$TALK; psn On_Hook B; +1; scu Disconnect A; ok; +1"), [""; 0]);
    assert_eq!(
        shown("$TALK; psn On_Hook B; +2; scu Disconnect B; no 11; +1"),
        ["PSN-4.1: PSN Table 4-1, port state idle: allows Query_Port"]
    );
}
