//! A Programmable Service Node under an SCU's control.

use super::staggered;
use crate::Scenario;

const START_UP: &str = "psn In_Service 4; scu Set_IP_Address nil address: 0; scu Heartbeat
    +10; scu Heartbeat; +10; scu Heartbeat; +10; scu Heartbeat; +10; scu Heartbeat; +10; scu Heartbeat; +10; scu Heartbeat";

/// The SCP hands the call to the SCU, which asks for a PIN and a number, and warns when the card runs low.
const DEBIT_CARD: &str = "a>iam 8005550100 2145550101
    >Q Info_Analyzed user={5=670} bearer=0 called=:8005550100 trigger=102 calling=:2145550101
    <R Continue ext{scu}
    psn New_Call A @type=2 7=called:8005550100 7=calling:002145550101
    scu New_Call_Accepted A address:; scu Transmit_Siginfo A isup:acm; a<acm; ok
    scu PPCD A digits:4.4 message:10; ok; +4; psn Digits_Collected A got:4821
    scu PPCD A digits:10.10 message:11; ok; +7; psn Digits_Collected A got:9725550142
    scu Connect A to:220 25=iam:9725550142.2145550101; b>iam 9725550142 2145550101; psn Route_Selected A B
    b<acm; psn Signaling_Event B isup:acm; +3; b<anm; psn Off_Hook B 25=isup:anm
    scu Transmit_Siginfo A isup:anm; a<anm; ok
    +20; scu Bridge A B 15=message:12; ok; +4; psn Message_Played A
    +10; scu Disconnect A 25=isup:rel, Disconnect B 25=isup:rel; a<clear; ok @for=2; b>clear; ok";

/// The SCU calls seven parties for a caller, which takes two chained circuits. It mutes one whom it has held.
fn conference() -> String {
    let parties = || (1..=7).map(|member| format!("300/{member}"));
    let dial = |port: String| {
        format!(
            "scu Connect A to:300 25=0x0001+stream:46955501{:0>2}; psn Route_Selected A {port}; +1; psn Off_Hook {port}",
            &port[4..]
        )
    };
    let leave = |port: String| format!("+1; psn On_Hook {port}");
    format!(
        "psn New_Call A 7=called:8005550199 7=calling:003125550123; scu New_Call_Accepted A address:; {}
        scu Bridge A ports:7; ok; scu Monitor A mask:2; ok; +8; psn Tone_Detected A 2
        scu Hold 300/4; ok; +2; scu Mute 300/4; no 15; +2; scu Bridge A 300/4; ok; +12; {}; scu Disconnect A; ok",
        parties().map(dial).collect::<Vec<_>>().join("\n"),
        parties().map(leave).collect::<Vec<_>>().join("\n")
    )
}

pub(super) fn calls() -> Scenario {
    staggered(2.0, [Scenario::script(0, START_UP), Scenario::script(0, DEBIT_CARD), Scenario::script(1, &conference())])
}
