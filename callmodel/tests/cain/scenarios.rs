//! The scenarios of NIS D354-1 chapter 9. Each is conformant, is one call, and passes the points that its text names.

use trunkscope_callmodel::bcsm::Point::{self, *};
use trunkscope_callmodel::trace::Trace;
use trunkscope_callmodel::{Family, Resource, replay};

use crate::BOOK;
use crate::support::{Run, run, run_as};

fn replayed(script: &str) -> (Run, Trace) {
    let run = run_as(&[Family::Isup, Family::Cain, Family::Nbip], BOOK.case(script));
    assert!(run.report.findings.is_empty(), "{}", run.explain());
    assert_eq!(run.calls.len(), 1);
    let trace = replay(&run.calls[0], &run.settings);
    (run, trace)
}

fn assert_passes(script: &str, points: &[Point]) {
    let trace = replayed(script).1;
    let moves = trace.steps.iter().flat_map(|step| &step.moves).filter(|step| step.switch.to_string() == "241-1-2");
    let path: Vec<Point> = moves.map(|step| step.to).collect();
    let mut rest = path.iter();
    assert!(points.iter().all(|point| rest.any(|reached| reached == point)), "{path:?}");
}

macro_rules! scenarios {
    ($($name:ident $script:literal $points:tt)*) => {$(
        #[test]
        fn $name() {
            assert_passes($script, &$points);
        }
    )*};
}

scenarios! {
    s02_routing "$CALL; <R $ROUTE; $OUT" [AnalyzedInformation, SelectRoute, SendCall]
    s03_default_routing "$CALL; <R Continue; b>iam 9725550142 2145550101" [AnalyzedInformation, SelectRoute, SendCall]
    s04_disconnected "$ASK; <R Disconnect" [AnalyzedInformation, ONull]
    s05_scp_failure "$ASK; +3; >U Report_Error error={why=2}; office error_action='treat'" [AnalyzedInformation, OException]
    s06_conversation "$Q_IC; <C $STR $COLLECT; >C $RC cause=0 digits=0.0:1234; <R $ROUTE" [CollectedInformation, AnalyzeInformation]
    s07_peripheral "$IN; $Q_IC; <C $STR $TO_IP; $SEND; $IP_EARLY; p<clear result{}; >C $RC cause=0; <R $ROUTE; $OUT"
        [CollectedInformation, SelectRoute, SendCall]
    s08_cancelled "$IN; $Q_IC; <C $STR $TO_IP; $SEND; $IP_EARLY; <C Cancel_Resource_Event; p>far cancel; p<clear result{}
        >C $RC cause=3; <R $ROUTE; $OUT" [CollectedInformation, SelectRoute, SendCall]
    s09_requery "$ASK; +3; >U Report_Error error={why=2}; $ASK ext{t1Overflow}; <R $ROUTE; $OUT" [AnalyzedInformation, SelectRoute]
    s10_office_code "$CALL; <R $ROUTE; >Q Info_Analyzed $U called=:4695550177 trigger=37 $CHARGE $CALLING; <R $ROUTE; $OUT"
        [AnalyzedInformation, AnalyzedInformation, SendCall]
    s11_ported "$CALL; <R $ROUTE generics={generic=0xC0+:9725550142} forward=0x0010; $OUT C0=0xC0+:9725550142" [AnalyzedInformation, SendCall]
    s12_event_request "$CALL; <C $ROUTE, $EVENTS; $OUT; b<clear 17; >C $OCB_; <R Analyze_Route called=:3125550123; c>iam 3125550123 2145550101"
        [SendCall, OCalledPartyBusy, SelectRoute, SendCall]
    s13_notifications "$Q_OA; <C Continue, $EVENTS; +5; $C_OTS; +3; $C_ANS; $R_CLOSE" [OriginationAttempt, OTermSeized, OAnswer, OActive]
    s14_both_halves "$IN; $Q_IC; <R $ROUTE; $TERMINATING; <R Authorize_Termination; $OUT" [CollectedInformation, TerminationAttempt, PresentCall]
    s15_termination_denied "$Q_OA; <C Continue, $EVENTS; +1; $TERMINATING; <R Disconnect; >R1 $CLOSE_" [OriginationAttempt, TerminationAttempt, TNull]
    s16_reorigination "$CALL; <R $ROUTE; $OUT; b<acm; a<acm; +20; $Q_ONA; <C $STR $PLAY; +1; $REORIGINATED; >R2 $RC cause=6; <R Collect_Information"
        [ONoAnswer, OMidCall, CollectInformation]
    s17_intermediate_information "$IN; $Q_IC; <C $STR $TO_IP; $SEND; $IP_EARLY; $EXCHANGE; +1; p<clear result{}; >C $RC cause=0; <R $ROUTE; $OUT"
        [CollectedInformation, SendCall]
    s18_connect_to_resource "$REORIGINATED; <C $CTR $COLLECT; >C $CC cause=0 digits=0.0:1234; <R $ROUTE" [OMidCall, AnalyzeInformation]
    s19_events_and_office_code "$IN; $Q_OA; <C Continue, $EVENTS; >Q $LNP; <R $ROUTE; $OUT; >C1 $OTS_; $UP; >C1 $ANS_; >R1 $CLOSE_"
        [OriginationAttempt, AnalyzedInformation, OAnswer, OActive]
    s22_notification_of_a_card_call "$IN; $Q_OFR; <C $STR $COLLECT; >C $RC cause=0 digits=0.0:1234; <R $ROUTE, $NOTIFY; $OUT; $UP; $DOWN; >U $ENDED"
        [CollectInformation, OActive, ONull]
    s23_notification_after_release "$CALL; a>clear; <C $STR $COLLECT, $NOTIFY; >R $RC cause=6; >U $ENDED" [AnalyzedInformation, ONull]
    s24_notification_of_a_failure "$IN; $Q_OFR; <C $STR $COLLECT; >C $RC cause=0 digits=0.0:1234; <R $ROUTE, $NOTIFY; a<clear 31; >U $ENDED"
        [CollectInformation, ONull]
    s25_several_notifications "$CALL; <R $ROUTE, $NOTIFY; $OUT; b<clear 34; $Q_NB; <R $ROUTE, Send_Notification echo=0x0A0A0A0A0A0A
        c>iam 4695550177 2145550101; c<acm; a<acm; +20; $Q_ONA; <R Disconnect; a<clear; c>clear; >U1 $ENDED
        >U2 Termination_Notification echo=0x0A0A0A0A0A0A ended=0x01" [RouteSelectFailure, OAlerting, ONoAnswer, ONull]
    s26_timeout "$TIMED; <C $CTR $PLAY; +3; >C $CC cause=0; <C Continue, $EVENTS" [OActive, OMidCall, OActive]
    s27_transfer_after_answer "$CONNECTED; >C $CC cause=0; <C $THIRD, $EVENTS; +2; $C_ANS; +2; >C O_Mid_Call $U cc=6 notify=0
        <C Merge_Call, $EVENTS; +2; $C_DIS; <C Disconnect_Leg leg=0" [OActive, OMidCall, OActive, ODisconnect]
    s28_transfer_before_answer "$CONNECTED; >C $CC cause=0; <C $THIRD, $EVENTS; +2; >C O_Abandon $U cc=4 pic=8 notify=0; <R Merge_Call"
        [OActive, OMidCall, SendCall, OAlerting]
}

#[test]
fn s20_and_s21_a_control_is_counted_and_a_restore_is_no_call() {
    let (run, _) = replayed("$CALL; <R $ROUTE, $GAP; >U $OVERFLOW; $OUT; $RESTORE; >R Result");
    assert_eq!(run.report.switches[0].gap_controls, 1);
}

#[test]
fn a_prompt_and_a_three_way_call_seize_hardware() {
    let (run, _) = replayed(
        "$FLASHED; <C $CTR $COLLECT; +2; >C $CC cause=0 digits=0.0:1234; <C $THIRD, $EVENTS; +2; >C O_Mid_Call $U cc=4 notify=0; <C Merge_Call, $EVENTS; +2; >R $CLOSE_",
    );
    let peak = |resource| run.report.pools.iter().find(|pool| pool.resource == resource).map(|pool| pool.peak);
    assert_eq!([Resource::Announcement, Resource::DigitReceiver, Resource::ThreePortCircuit].map(peak), [Some(1); 3]);
}

#[test]
fn a_switch_is_accused_only_once_it_shows_itself_to_speak_carrier_ain() {
    let wrong = "$ASK; <C Disconnect";
    let undecided = run(BOOK.case(wrong));
    assert_eq!((undecided.findings().len(), undecided.report.switches[0].dialect), (0, None));
    let decided = run(BOOK.case(&format!("{wrong}; +60; $ASK ext{{cainGroup=1}}; <R Disconnect")));
    assert!(decided.findings().contains(&"CAIN-58@2".to_owned()), "{}", decided.explain());
    // Lata came with UCS11, and a trunk group as UserID with V3.
    assert_eq!(
        (decided.report.switches[0].streams.clone(), decided.report.switches[0].versions.clone()),
        (11..=11, 3..=5)
    );
}

#[test]
fn a_result_that_crosses_the_end_of_a_connection_must_still_be_unchanged() {
    let script =
        "$EARLY; <C $STR $TO_IP; $SEND; $IP_EARLY; p<far result{result=0x01}; >C Call_Info_From_Resource result=0x02
        <C Result; p>clear; >C $RC cause=0";
    assert_eq!(run_as(&[Family::Cain, Family::Nbip], BOOK.case(script)).findings(), ["NBIP-2.32@9"]);
}

#[test]
fn the_samples_have_the_faults_that_they_were_given() {
    let findings = |name: &str| {
        let scenario = trunkscope_samples::captures::all().into_iter().find(|sample| sample.0 == name).unwrap().1;
        let run = run(scenario);
        assert_eq!(run.calls.len(), 7);
        run.report.defects().map(|defect| defect[0].rule.to_string()).collect::<std::collections::BTreeSet<_>>()
    };
    assert!(findings("cain-clean.pcap").is_empty());
    assert_eq!(Vec::from_iter(findings("cain-faults.pcap")), ["CAIN-512", "CAIN-58", "CAIN-799", "NBIP-1.27"]);
}

/// Each finding as `RULE by NODE`.
fn accused(script: &str) -> Vec<String> {
    let run = run_as(&[Family::Cain, Family::Nbip], BOOK.case(script));
    run.report.findings.iter().map(|finding| format!("{} by {}", finding.rule, finding.culprit)).collect()
}

#[test]
fn what_the_documents_excuse_accuses_nobody() {
    const AT_IP: &str = "$EARLY; <C $STR $TO_IP; $SEND; $IP_EARLY";
    let scripts = [
        // The IAM called an access number, or a routing number.
        "a>iam 8005550100 2145550101; $ASK ext{universal=:8005550100}; <R Disconnect; +10",
        "a>iam 4695550000 2145550101 C0=0xC0+:9725550142; $ASK; <R Disconnect; +10",
        // The SCP told the switch to pass over the event.
        "$CALL; <C $ROUTE, Request_Report_BCM_Event requests=bits:0 ext{20=0x04}; $OUT; b<clear 17; >R $CLOSE_; a<clear; +5",
        // The request crossed the expiry of T1.
        "$CALL; <C $STR $PLAY; >C $RC cause=0; +3; <R Continue, $NOTIFY; >R Report_Error error={why=2}; a<clear; +10",
        // The caller has transferred the call between two parties that are off the tap.
        "$CALL; <C $ROUTE, $EVENTS, $NOTIFY; a<acm; a<anm; +1; >C $OMC_; <C $THIRD, $EVENTS; +1; a>clear
            >C O_Abandon $U cc=4 notify=0; <C Merge_Call, $EVENTS; +60",
        // With no criteria it may be a portability query.
        ">Q Info_Analyzed $U $CALLED; office version='V2'",
        // The second Termination_Attempt still has the caller's bearer.
        "$ROUTED; >Q Termination_Attempt user={5=102} bearer=0 $CALLING; <R Authorize_Termination; $TERMINATING
            group $HERE number=101 bearer=0; group $HERE number=102 bearer=1",
        // AMAMeasure counts the time at the peripheral.
        "$EARLY; <C $STR $TO_IP measure=0, $NOTIFY; $SEND; $IP_EARLY; +19; p<clear result{}; >C $RC cause=0; <R $ROUTE; $OUT
            b<anm; a<anm; +10; $DOWN; >U $ENDED time=bcd:0000003000; +10",
        // TSTRC is not at its default.
        &format!("{AT_IP}; +119; p>clear; >C $RC cause=22; +10"),
        &format!("{AT_IP}; +599; p>clear; >C $RC cause=22; +10"),
        // TSTRC ran out while the SCP had yet to answer.
        &format!("{AT_IP}; +358; $ASKS_THE_SCP; +4; <C Result; p>clear; >C $RC cause=22; +10"),
    ];
    for script in scripts {
        assert_eq!(accused(script), [""; 0], "{script}");
    }
}

#[test]
fn a_fatal_error_may_be_reported_beside_an_unsupported_parameter() {
    let found = accused(">Q Info_Analyzed $U; <R Analyze_Route $CALLED cause=0; >U Report_Error error={why=1}");
    assert!(found.len() == 2 && found.iter().all(|finding| finding.ends_with("by 241-1-10")), "{found:?}");
}

#[test]
fn behind_a_tandem_the_fault_is_that_of_its_author() {
    let accused = |rest: &str| {
        accused(&format!(
            "$EARLY; <C $STR $TO_IP; $SEND; $ONWARD; t<acm; p<acm; t<anm; p<anm; a<acm 29=0x80; +1; {rest}; +10"
        ))
    };
    let cancelled = "<C Cancel_Resource_Event; p>far cancel; t>far cancel";
    assert_eq!(accused(&format!("{cancelled}; +4; t>clear; p<clear error; >C $RC cause=22")), ["NBIP-2.54 by 241-1-7"]);
    assert_eq!(accused("t<clear 32=0x910102; p<clear 32=0x910102; >C $RC cause=17"), ["NBIP-2.19 by 241-1-7"]);
    assert_eq!(accused("+400; t<clear result{}; p<clear result{}; >C $RC cause=0"), ["NBIP-2.63 by 241-1-5"]);
    let unreleased = accused(&format!("{cancelled}; +7; t<clear result{{}}; p<clear result{{}}; >C $RC cause=3"));
    assert_eq!(unreleased, ["NBIP-2.76 by 241-1-5", "NBIP-2.54 by 241-1-7"]);
}

#[test]
fn an_error_report_with_no_id_may_be_about_any_call_that_was_answered_lately() {
    let calls = "$ASK; <C $STR $VIP; >C $RC cause=0 $VIP_RESULT; >Q Info_Analyzed $U called=:3125550188 trigger=4 calling=:3125550100
        <R1 Continue; <R2 Disconnect";
    let is_accused = |rest: &str| {
        let run = run_as(&[Family::Cain, Family::Nbip], BOOK.case(&format!("{calls}; {rest}; +5")));
        run.findings().iter().any(|finding| finding.starts_with("NBIP-4.15"))
    };
    assert!(is_accused("") && !is_accused(">U Report_Error error={why=4}"));
}
