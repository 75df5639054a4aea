//! Conformant traffic that looks like a fault. Each test also shows that the fault itself is still found.

use crate::BOOK;
use crate::support::run;

/// The requirements that the switch is said to have broken.
fn broken(script: &str) -> Vec<&'static str> {
    let findings = run(BOOK.case(script)).report.findings;
    let of_switch = findings.iter().filter(|finding| finding.culprit.to_string() == BOOK.switch);
    of_switch.map(|finding| finding.rule.requirement().id).collect()
}

#[track_caller]
fn assert_apart(script: &str, innocent: &str, guilty: &str, rule: &str) {
    assert_eq!([innocent, guilty].map(|part| broken(&script.replace("_part", part))), [vec![], vec![rule]]);
}

#[test]
fn a_report_may_be_sent_until_the_primitive_that_stops_it_is_confirmed() {
    assert_apart(
        "$RINGING; scu Hold B 4=0xff0b00; _part",
        "+1; psn Off_Hook B; ok",
        "ok; +1; psn Off_Hook B",
        "PSN-16.1",
    );
}

#[test]
fn a_primitive_in_doubt_may_have_turned_a_report_on() {
    let script = "$RINGING; scu Hold B 4=0xff0300; ok; +1; _part; +1; psn Off_Hook B";
    assert_apart(script, "scu Set_Billing_Record B 0x0200 4=0xff0700; psn Error_Detected 0x1900", "", "PSN-16.1");
}

#[test]
fn control_info_for_a_party_that_does_not_exist_is_dropped() {
    let script =
        "$RINGING; scu Hold B 4=0xff0f00; ok; +1; scu Set_Billing_Record B 0x0200 4=_part; ok; +1; psn Off_Hook B";
    assert_apart(script, "0xff0b02", "0xff0b00", "PSN-16.1");
}

#[test]
fn control_info_of_version_2_may_be_for_another_port() {
    let script = "v2; $OLD_CALL; scu Connect A to:220 4=220/nil+0x0b; psn Route_Selected A B; +1; scu Hold A 4=_part+0x0f; ok; +1; psn Off_Hook B";
    assert_apart(script, "B", "A", "PSN-16.1");
}

#[test]
fn the_status_of_a_port_does_not_prove_it_active() {
    let script = "office blocks=1; $NEW; +20; psn New_Call C; scu Query_Port A 23=0x01000000; _part";
    assert_apart(script, "psn Port_Status A 0x0000 23=0x01000000", "psn On_Hook A", "PSN-10.5");
}

#[test]
fn a_query_for_another_number_is_another_call_of_the_same_caller() {
    let script = "$CIRCUITS; a>iam 8005550100 2145550101; $QUERY; <R Continue ext{scu}; $NEW @type=2; +1; scu New_Call_Accepted A address:; +2
        >Q Info_Analyzed user={5=670} bearer=0 called=:_part trigger=102 calling=:2145550101; <R Continue; a>clear; psn On_Hook A";
    assert_apart(script, "8005550199", "8005550100", "PSN-22.6");
}

#[test]
fn only_the_switchs_own_query_rules_out_signalling_info() {
    let script = "$CIRCUITS; _part
        $NEW @type=2 25=iam:8005550100.2145550101; +1; scu New_Call_Accepted A address:; +2; a>clear; psn On_Hook A";
    let upstream = "$QUERY @switch=1; <R Continue ext{scu} @switch=1; a>iam 8005550100 2145550101";
    assert_apart(script, upstream, "a>iam 8005550100 2145550101; $QUERY; <R Continue ext{scu}", "PSN-22.7");
}
