//! Calls under the T1 Intelligent Network.

use super::staggered;
use crate::Scenario;

const USER: &str = "user={5=101} bearer=0";

fn query(called: &str, calling: &str) -> String {
    format!(
        "a>iam {called} {calling}; >Q Info_Analyzed {USER} called=:{called} trigger=8 charge=:{calling} calling=:{calling} oli=23"
    )
}

/// A prepaid call: a PIN, a route with its events armed, a warning when the time is up, and a report for the bill.
fn prepaid() -> String {
    format!(
        "{}
        <C Send_To_Resource resource=1 block={{1={{0=4 1={{0=0x000100}}}}}}; +4; >C Resource_Clear cause=0 digits=0.0:4821
        <C Analyze_Route called=:4695550177, Request_Report_BCM_Event requests=bits:0.1.17 notices=bits:3 timeout={{0=30}}, \
           Call_Information_Request 0={{raw=0x0a01020a011e}}
        b>iam 4695550177 2145550101; b<acm; a<acm; +3; b<anm; a<anm; >C O_Answer {USER} notify=1
        +30; >C Timeout {USER} notify=0; <C Disconnect; a<clear; b>clear
        >R Call_Information_Report 0={{seq{{0=2 1={{2=300}}}} seq{{0=30 1={{30=0x8090}}}}}}",
        query("8005550100", "2145550101")
    )
}

/// The switch reports no answer after 12 of the 30 seconds that it was given.
fn impatient() -> String {
    format!(
        "{}
        <C Analyze_Route called=:4695550188, Request_Report_BCM_Event requests=bits:1 ring=30
        b>iam 4695550188 3125550123; b<acm; a<acm; +12; >C O_No_Answer {USER} notify=0; <R Continue
        +4; b<anm; a<anm; +15; a>clear; b>clear",
        query("8005550199", "3125550123")
    )
}

pub(super) fn calls() -> Scenario {
    staggered(2.0, [Scenario::script(0, &prepaid()), Scenario::script(1, &impatient())])
}
