//! The call model under T1 IN, and how its switches are told apart.

use trunkscope_callmodel::bcsm::Fit;
use trunkscope_callmodel::bcsm::Point::{self, *};
use trunkscope_callmodel::trace::ModelTrace;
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

/// The flows of the standard's procedures, each with every step of the switch's model.
#[test]
fn whole_traces() {
    let flows = [
        ("translation", "$ASK; <R $ROUTE; $OUT; $RINGS; $ANSWERS; +5; $CLEARS"),
        ("prompt", "$PROMPTED; >C Resource_Clear cause=0; <R $ROUTE; $OUT; $RINGS; $CLEARS"),
        ("peripheral", "$AT_IP; p<clear result{}; >C Resource_Clear cause=0; <R Disconnect; a<clear"),
        (
            "reroute on no answer",
            "$ASK; <C $ROUTE, $ARM requests=bits:1 ring=10; $OUT; $RINGS; +10; >C O_No_Answer $K notify=0
            <R Analyze_Route called=:4695550188; b>clear; c>iam 4695550188 2145550101; c<acm; +1; c<anm; a<anm",
        ),
        (
            "suspension",
            "$ASK; <C $ROUTE, $ARM requests=bits:9; $OUT; $RINGS; $ANSWERS; +3; b<sus; >C O_Suspended $K; <R Continue; +1; b<res",
        ),
        (
            "terminating line",
            "$TERM; <C Authorize_Termination, $ARM notices=bits:6.7; >C Term_Resource_Available $CALLED notify=1; a<acm; a<anm
            >R T_Answer $CALLED notify=1; +5; a>clear",
        ),
        ("call waiting", "$IAM; >Q T_Busy $CALLED called=:8005550100 trigger=26 $WHO 94=0; <R Offer_Call; a<acm; +2; a<anm"),
        ("forwarding", "$TERM; <R Forward_Call called=:4695550177; $OUT; $RINGS; $ANSWERS"),
    ];
    let traced = |(name, script): (&str, &str)| {
        let run = audit(script);
        assert_eq!(run.refusals(), [""; 0]);
        format!("{name}\n{}\n", run.whole_trace(BOOK.switch))
    };
    assert_findings!("traces", "flows", flows.map(traced).concat());
}

#[test]
fn continue_at_a_mid_call_event_does_not_answer_a_ringing_call() {
    let path = path(
        "$ASK; <C $ROUTE, $ARM requests=bits:19; $OUT; $RINGS; +1; >C O_DTMF_Entered $K notify=0 153=0.0:12; <R Continue",
    );
    assert_eq!(path[path.len() - 3..], [OAlerting, OMidCall, OAlerting]);
}

#[test]
fn a_refused_report_says_what_was_allowed_and_nothing_follows_from_it() {
    let script = "$ASK; <C $ROUTE, $ARM requests=bits:1.11; $OUT; $RINGS; $ANSWERS; +14; >C O_No_Answer $K notify=0
        <C Continue, $ARM requests=bits:11; +5; a>clear; >C O_Disconnect $K; <R Disconnect; b>clear; +5";
    let run = run_as(BOOK.families, BOOK.case(script));
    assert_eq!(run.findings(), ["IN-5.3.2.3-3@9"]);
    assert_eq!(run.refusals(), run.findings());
    assert_findings!("traces", "refusal", run.whole_trace(BOOK.switch));

    // Where the audit withholds the finding, as after a loss, the picture does not accuse either.
    let excused = ModelTrace::with_findings(&run.calls[0], &run.settings, []);
    assert_eq!(excused.steps.iter().map(|step| step.fit).max(), Some(Fit::Unknown));
}

#[test]
fn a_report_that_crosses_the_answer_is_not_refused() {
    let run =
        audit("$ASK; <C $ROUTE, $ARM notices=bits:2; $OUT; +1; $RINGS; $ANSWERS; >C O_Term_Seized $K notify=1; +3");
    assert_eq!(run.model_traces().next().unwrap().steps.last().unwrap().fit, Fit::Crossed);
}

#[test]
fn a_switch_of_no_known_dialect_is_replayed_and_never_refused() {
    let run = run(BOOK.case("$ASK; <R Authorize_Termination"));
    let steps = run.model_traces().next().unwrap().steps;
    assert_eq!(steps.iter().map(|step| step.fit).collect::<Vec<_>>(), [Fit::Legal, Fit::Legal, Fit::Unknown]);
}

#[test]
fn a_call_is_released_in_the_point_that_its_trace_shows() {
    let released_in = |script: &str| audit(script).calls[0].outline.summary().outcome.unwrap().at;
    assert_eq!(released_in("$ASK; <R Disconnect; a<clear"), Some(AnalyzedInformation));
    assert_eq!(released_in("$ASK; <R $ROUTE; $OUT; $RINGS; $CLEARS"), Some(OAlerting));
    assert_eq!(released_in("$TERM; a>clear"), Some(TerminationAttempt));
    // The ACM and ANM of a prompt are not a called party's.
    assert_eq!(
        released_in("$AT_IP; a<acm 29=0x80; a>clear; p>clear; >R Resource_Clear cause=6"),
        Some(AnalyzedInformation)
    );
    // The attempt that was busy is not where the call ended.
    let rerouted =
        "$ASK; <C $ROUTE, $ARM requests=bits:0; $OUT; b<clear 17; >C O_Called_Party_Busy $K busy=0x8091 notify=0
        <R Analyze_Route called=:4695550188; c>iam 4695550188 2145550101; c<anm; a<anm; +5; a>clear; c>clear";
    assert_eq!(released_in(rerouted), Some(OActive));
}

#[test]
fn nodes_have_their_true_roles() {
    let roles = |script: &str| {
        let run = audit(script);
        replay(&run.calls[0], &run.settings).nodes.into_iter().map(|node| node.1).collect::<Vec<_>>()
    };
    assert_eq!(roles("$AT_IP"), ["calling switch", "SSP", "SCP", "peripheral"]);
    assert_eq!(roles("$ASK $TITLE"), ["calling switch", "SSP", "STP"]);
}

#[test]
fn an_answer_that_one_half_call_reports_refuses_nothing_in_another() {
    let run = audit(
        "$ASK; <C Continue, $ARM notices=bits:3; >Q $TA; <C $STR $PLAY; >C1 O_Answer $K notify=1; +3; >C2 Resource_Clear cause=0
        <C2 Continue, $ARM requests=bits:5; +20; >C2 T_No_Answer $CALLED notify=0; <R2 Disconnect",
    );
    assert_eq!((run.calls.len(), run.refusals()), (1, vec![]));
}
