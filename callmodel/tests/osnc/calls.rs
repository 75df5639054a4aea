//! Operator calls: their legs, the operator switch, and the story that a replay tells.

use trunkscope_callmodel::trace::Trace;
use trunkscope_callmodel::{Basis, Family, JoinReason, Verdict, replay};
use trunkscope_samples::{Scenario, captures};

use crate::support::{Run, run, run_as};
use crate::{BOOK, clean};

fn story(trace: &Trace) -> String {
    trace.steps.iter().flat_map(|step| &step.milestones).map(|milestone| milestone.name).collect::<Vec<_>>().join(", ")
}

fn trace(run: &Run, call: usize) -> Trace {
    replay(&run.calls[call], &run.settings)
}

fn joins(run: &Run) -> Vec<Vec<JoinReason>> {
    run.calls.iter().map(|call| call.outline.joins().map(|(_, join)| join.reason).collect()).collect()
}

fn operator_switches(run: &Run) -> Vec<(String, bool)> {
    run.report.operator_switches.iter().map(|found| (found.switch.to_string(), found.inferred)).collect()
}

fn sample() -> Run {
    run(captures::all().into_iter().find(|sample| sample.0 == "osnc.pcap").unwrap().1)
}

#[test]
fn the_sample_tells_of_a_coin_call_a_bridge_and_an_intercept() {
    let run = sample();
    assert_eq!(run.findings(), ["OSNC-2.11@8"]);
    assert_eq!(
        story(&trace(&run, 0)),
        "at operator, held, completing, floated, answered, coin collected, coin done, recalled, keypad off, keypad on, \
         floated, on-hook, recalled, ringback, off-hook, coin collected, coin done, on-hook"
    );
    assert_eq!(story(&trace(&run, 1)), "at operator, held, completing, floated, hold ended, bridged");
    assert_eq!(story(&trace(&run, 2)), "intercept, held");
    assert_eq!(joins(&run)[1], [JoinReason::Transit, JoinReason::PlacedByOperator, JoinReason::Transit]);
}

#[test]
fn a_replay_shows_hold_its_timer_and_the_operator() {
    let trace = trace(&clean("$HELD; a>fac 33=0x8D; $END"), 0);
    let after = &trace.steps[2].after;
    assert!(after.parts[0].state.ends_with("at the operator; held, caller on-hook"), "{}", after.parts[0].state);
    assert_eq!(after.timers.iter().map(|timer| timer.name).collect::<Vec<_>>(), ["Connection hold timer"]);
    assert!(
        after.connections.iter().flat_map(|each| &each.parties).any(|party| party.name == "operator" && party.hears)
    );
    assert!(after.next.iter().all(|next| !next.messages.contains(&"ANM")));
    assert!(trace.steps[3].after.timers.iter().all(|timer| timer.name != "Connection hold timer"));
    assert_eq!(trace.nodes[1].1, "operator switch (inferred)");
}

#[test]
fn billing_inward_and_completion_legs_are_one_call_that_counts_as_answered() {
    let run = clean("$HELD; d>iam 4105550177 09=9; d<acm; d<anm; d>clear; $INWARD; $OUT; $CUT_THROUGH; $BOTH_END");
    assert_eq!(joins(&run), [[JoinReason::OnlyServedCall, JoinReason::OnlyServedCall, JoinReason::PlacedByOperator]]);
    assert_eq!(story(&trace(&run, 0)), "at operator, held, third number, inward, completing, floated, answered");
    assert_eq!(run.calls[0].outline.summary().result(), "Answered");
}

#[test]
fn a_call_that_is_handed_back_goes_on_as_the_same_call() {
    let by_release = clean("$HELD; a<clear 33=0x7F C0=4+:4105550177; f>iam 4105550177 2025550101; f<acm; f>clear");
    assert_eq!(joins(&by_release), [[JoinReason::HandedBack]]);
    assert_eq!(by_release.calls[0].outline.summary().result(), "Handed back");

    let request = "$HELD; a<fac 33=0x8A; a<far 17 04=:4105550177";
    let accepted = clean(&format!("{request}; a>faa 17; a>clear; f>iam 4105550177 2025550101"));
    assert_eq!(story(&trace(&accepted, 0)), "at operator, held, hold ended, transferred");
    assert_eq!(accepted.calls.len(), 1);
    assert_eq!(clean(&format!("{request}; a>frj 17; f>iam 4105550177 2025550101")).calls.len(), 2);
}

#[test]
fn neither_a_tandem_nor_a_carrier_is_taken_for_the_operator_switch() {
    let tops = [("241-1-2".to_owned(), true)];
    assert_eq!(operator_switches(&clean("$BEHIND_TANDEM")), tops);
    assert_eq!(operator_switches(&clean("$CARRIER_HOLDS")), tops);
    // This tandem translates the called number, so that the two legs do not join.
    assert_eq!(operator_switches(&clean("e>iam 411 2025550101 33=0x86; $IAM; $ACM; e<acm $OWN 33=0x88")), tops);
    // A called office that opens the voice path for a prompt.
    assert_eq!(operator_switches(&clean("a>iam $NUMBERS 33=0x86; a<acm 29=0x80")), []);
}

#[test]
fn the_profile_overrules_the_inference() {
    let wrong_acm = "$IAM; a<acm 29=0x80 33=0x88; $END";
    let inferred = run(BOOK.case(wrong_acm));
    let finding = &inferred.report.findings[0];
    assert_eq!((finding.basis, finding.seen.contains("inferred")), (Basis::Assumed, true));

    let named = run(BOOK.case(&format!("office operator_switch=true; {wrong_acm}")));
    assert_eq!((named.findings(), named.report.findings[0].basis), (inferred.findings(), Basis::Specified));
    assert_eq!(operator_switches(&named), [("241-1-2".to_owned(), false)]);
    assert_eq!(trace(&named, 0).nodes[1].1, "operator switch");

    for profile in ["office operator_switch=false", "node [nodes.\"241-1-7\".osnc] operator_switch=true"] {
        assert_eq!(operator_switches(&clean(&format!("{profile}; {wrong_acm}"))), []);
    }
}

#[test]
fn the_family_applies_only_to_osnc_calls_and_only_if_it_is_wanted() {
    let plain = clean("a>iam $NUMBERS nature=72; a<acm 29=0x80; a<anm; a>clear");
    assert!(!plain.report.families.contains(Family::Osnc));
    assert!(clean("$HELD").report.families.contains(Family::Osnc));

    let unwanted = run_as(&[Family::Isup], BOOK.case("$UNHELD; a<fac 33=0x95; $OUT; b<acm; $BOTH_END"));
    assert_eq!((unwanted.verdict("OSNC-1.4"), unwanted.calls.len()), (Verdict::NotExercised, 1));

    use trunkscope_samples::isup::{acm, iam};
    let itu = run(Scenario::itu().forward(iam("3015550142", "").with(0x33, [0x87])).back(acm().with(0x33, [0x88])));
    assert!(!itu.report.families.contains(Family::Osnc));
}

#[test]
fn no_answer_timer_runs_while_an_operator_has_the_call() {
    clean("node [nodes.\"*\".timers] t9=60; $BEHIND_TANDEM; +100; a<clear; e<clear");
}

#[test]
fn a_feature_code_that_needs_a_hold_is_refused_without_one() {
    let shown =
        |between: &str| run(BOOK.case(&format!("$HELD; +2; {between}; +2; a<fac 33=0x95; +2; $END"))).refusals_shown();
    assert_eq!(shown("a>fac 33=0x8D"), [""; 0]);
    let allowed = "held, coin collected, coin returned, keypad off, keypad on, handed back";
    assert_eq!(shown("a<fac 33=0x8A"), [format!("OSNC-1.4: OSNC connection hold, hold ended: allows {allowed}")]);
}
