//! Conformant traffic of a busy switch that looks like a fault. Each test also shows that the fault itself is still found.

use trunkscope_samples::Scenario;

use crate::BOOK;
use crate::support::{Case, run_as};

const NOTIFY: &str = "Send_Notification echo=0x010203040506";

fn broken(case: impl Into<Case>) -> Vec<&'static str> {
    run_as(BOOK.families, case).report.findings.iter().map(|finding| finding.rule.requirement().id).collect()
}

#[track_caller]
fn assert_excused(script: &str, excuse: &str, rule: &str) {
    assert_eq!(broken(BOOK.case(&script.replace("_excuse", excuse))), [""; 0]);
    assert!(broken(BOOK.case(script)).contains(&rule));
}

#[test]
fn no_notification_is_due_if_the_caller_left_before_it_was_asked_for() {
    let script = format!("$ASK; _excuse; <R $ROUTE, {NOTIFY}; +1; _later; +40");
    assert_eq!(broken(BOOK.case(&script.replace("_excuse", "a>clear"))), [""; 0]);
    assert!(broken(BOOK.case(&script.replace("_later", "$OUT; $CLEARS"))).contains(&"IN-7.4.3.44-1"));
}

#[test]
fn no_notification_is_due_if_an_error_report_with_no_id_may_have_refused_it() {
    let asked = BOOK.scenario(0, &format!("$ASK; +0.1; <R Disconnect, {NOTIFY}; +1; a<clear; +40"));
    let other = |report: &str| {
        BOOK.scenario(1, &format!(">Q Info_Analyzed $K called=:8005550177 trigger=8 charge=:3125550101 calling=:3125550101 oli=23; +0.2; <R Disconnect; {report}"))
    };
    assert!(!broken(asked.clone().alongside(0.0, other(">U Report_Error error={why=0}"))).contains(&"IN-7.4.3.44-1"));
    assert_eq!(broken(asked.alongside(0.0, other(""))), ["IN-7.4.3.44-1"]);
}

#[test]
fn a_reply_may_bring_the_id_of_a_transaction_that_has_ended() {
    let call = BOOK.scenario(0, "$ASK; <R $ROUTE; $OUT; $RINGS; $ANSWERS");
    let watch = |end: &str| -> Scenario {
        call.clone()
            .alongside(5.0, BOOK.scenario(0, &format!("<Q $WATCH; >C Monitor_Success status=0; +11; {end}; +90")))
    };
    assert_eq!(broken(watch(">R Status_Reported status=0 66=1")), [""; 0]);
    assert_eq!(broken(watch("")), ["IN-7.4.3.47-1"]);
}

#[test]
fn a_request_for_a_report_may_be_refused_until_its_timer_runs_out() {
    let script =
        "$ASK; <C $ROUTE, $TIMES, $ARM requests=bits:11; +3; _excuse; +1; >C O_Disconnect $K; <R Disconnect; +1";
    assert_excused(script, ">C Error @id=3", "IN-7.4.3.11-3");
}

#[test]
fn the_last_monitor_mode_in_a_package_applies() {
    let script = "$ASK; <C $ROUTE, Request_Notification_Charging_Event seq{0=0x01 1=2} _excuse; +1; >C Event_Notification_Charging 0=0x01";
    assert_excused(script, ", Request_Notification_Charging_Event seq{0=0x01 1=1}", "IN-7.4.3.18-1");
}

#[test]
fn the_interval_of_a_filter_that_is_changed_may_run_on() {
    assert_excused("<Q $FILTER; >R Result; _excuse; +6; >U $COUNTED 3=0; +5", ">U $COUNTED", "IN-7.4.3.2-3");
}

#[test]
fn a_query_that_crossed_a_gap_control_does_not_start_its_interval() {
    let query = ">Q $IA acg=0x86 $TITLE; <R Disconnect";
    let after = |pause: &str| broken(BOOK.case(&format!("$GAP; {pause}; {query}; +1; {query}")));
    assert_eq!((after("+0.1"), after("+1")), (vec![], vec!["IN-7.4.3.1-2"]));
}
