//! The call model under T1 IN, and how its switches are told apart.

use trunkscope_callmodel::bcsm::Point::{self, *};
use trunkscope_callmodel::{Dialect, Family, JoinReason, Severity, replay};

use crate::BOOK;
use crate::support::{Run, run, run_as};

fn audit(script: &str) -> Run {
    let run = run_as(&[Family::Isup, Family::In], BOOK.case(script));
    assert!(run.report.findings.is_empty(), "{}", run.explain());
    run
}

/// The points that the switch's half calls reach on evidence, in order.
fn path(script: &str) -> Vec<Point> {
    let run = audit(script);
    let trace = replay(&run.calls[0], &run.settings);
    let moves = trace.steps.iter().flat_map(|step| &step.moves);
    moves.filter(|step| !step.inferred && step.switch.to_string() == BOOK.switch).map(|step| step.to).collect()
}

fn passes(path: &[Point], wanted: &[Point]) {
    let mut rest = path.iter();
    assert!(wanted.iter().all(|point| rest.any(|reached| reached == point)), "{wanted:?} in {path:?}");
}

#[test]
fn a_terminating_trigger_drives_the_terminating_half() {
    let path = path(
        "$TERM; <C Authorize_Termination, $ARM notices=bits:6.7; >C Term_Resource_Available $CALLED notify=1; a<acm; a<anm; >R T_Answer $CALLED notify=1",
    );
    passes(
        &path,
        &[TerminationAttempt, AuthorizeTermination, FacilitySelected, PresentCall, TAlerting, TAnswer, TActive],
    );
}

#[test]
fn offer_call_presents_a_call_that_met_busy() {
    passes(
        &path("$IAM; >Q T_Busy $CALLED called=:8005550100 trigger=26 $WHO 94=0; <R Offer_Call"),
        &[TBusy, PresentCall],
    );
}

#[test]
fn forward_call_starts_a_new_originating_half() {
    passes(
        &path("$TERM; <R Forward_Call called=:4695550177; $OUT; $RINGS"),
        &[TerminationAttempt, AnalyzeInformation, SendCall, OAlerting],
    );
}

#[test]
fn ringing_goes_on_after_continue_at_no_answer() {
    let path = path(
        "$ASK; <C $ROUTE, $ARM requests=bits:1; $OUT; $RINGS; +20; >C O_No_Answer $K notify=0; <R Continue; $ANSWERS",
    );
    passes(&path, &[OAlerting, ONoAnswer, OAlerting, OAnswer, OActive]);
}

#[test]
fn a_request_erases_the_armed_events() {
    let run = audit("$ASK; <C $ROUTE, $ARM requests=bits:0.1 notices=bits:3; >C O_No_Answer $K notify=0");
    let trace = replay(&run.calls[0], &run.settings);
    let armed =
        trace.steps.iter().map(|step| step.after.switches.iter().map(|switch| switch.armed.len()).sum::<usize>());
    assert_eq!(armed.collect::<Vec<_>>(), [0, 0, 3, 0]);
    assert!(
        trace.steps[3]
            .after
            .next
            .iter()
            .any(|next| next.messages.contains(&"Analyze_Route") && !next.messages.contains(&"Forward_Call"))
    );
}

#[test]
fn a_peripheral_joins_the_call_by_its_correlation_id() {
    let run = audit("$DIRECT; >Q Assist_Request_Instructions echo=0x010203040506 @switch=5");
    assert_eq!(run.calls.len(), 1);
    assert!(run.calls[0].outline.joins().any(|(_, join)| join.reason == JoinReason::Correlated));
}

#[test]
fn only_its_own_operations_show_that_a_switch_speaks_t1_in() {
    let wrong = "$ASK; <R Authorize_Termination";
    let undecided = run(BOOK.case(wrong));
    assert_eq!((undecided.findings(), undecided.report.switches[0].dialect), (vec![], None));
    assert!(undecided.report.notices[0].text.contains("--spec in"));
    let decided = run(BOOK.case(&format!("{wrong}; +60; <Q $FILTER; >R Result")));
    assert_eq!(
        (decided.findings(), decided.report.switches[0].dialect),
        (vec!["IN-7.4.3.8-1@3".to_owned()], Some(Dialect::In))
    );
}

#[test]
fn what_the_text_only_recommends_is_advisory() {
    let severities = |script: &str| {
        let findings = run_as(BOOK.families, BOOK.case(script)).report.findings;
        findings.iter().map(|finding| finding.severity).collect::<Vec<_>>()
    };
    for script in [
        "$IAM EA=7; >Q $TA; <R Authorize_Termination",
        "$ASK; <C $STR $PLAY; a<anm; +1; >C Resource_Clear cause=0; <R Disconnect",
        "$ASK; <C $ROUTE, $ARM requests=bits:0; $OUT; b<clear 34; >C O_Called_Party_Busy $K busy=0x80a2 notify=0",
    ] {
        assert_eq!(severities(script), [Severity::Advisory], "{script}");
    }
    assert_eq!(severities("$IAM EA=7; >Q $IA; <R Continue"), [Severity::Violation]);
}
