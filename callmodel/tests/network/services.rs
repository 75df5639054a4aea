//! The findings of the service families consult the network too.

use trunkscope_samples::{Peer, Scenario, UserPart};

use crate::support::run_as;
use crate::{BOOK, NONE};

const STP: Peer = Peer(7);
const TFP: u8 = 0x14;
/// The switch owes an Application_Error.
const UNREFUSED: &str = "$ASK; <C Cancel_Resource_Event";

/// The missing messages of a script, with one message from an STP as it begins.
fn findings(script: &str, news: Option<UserPart>) -> Vec<String> {
    let told = news.into_iter().fold(Scenario::ansi(), |it, part| it.send(STP, Peer(2), part));
    let earlier = BOOK.scenario(5, "$ASK; <R $ROUTE");
    let mut scenario = earlier.alongside(100.0, told).alongside(100.1, BOOK.scenario(0, script));
    scenario.runs_until = Some(300_000_000);
    run_as(BOOK.families, scenario)
        .report
        .findings
        .iter()
        .filter(|it| it.missing.is_some())
        .map(|it| it.rule.to_string())
        .collect()
}

fn prohibited(member: u8) -> Option<UserPart> {
    Some(UserPart { service: 0, sls: 0, bytes: vec![TFP, member, 1, 241] })
}

fn subsystem_prohibited(member: u8) -> Option<UserPart> {
    let management = |member| [5, 0xC3, 1, member, 1, 241];
    let bytes =
        [&[0x09, 0, 3, 8, 13][..], &management(2), &management(STP.0), &[6, 2, 248, member, 1, 241, 0]].concat();
    Some(UserPart { service: 3, sls: 0, bytes })
}

#[test]
fn a_switch_that_cannot_reach_its_service_is_not_accused_of_silence() {
    assert_ne!(findings(UNREFUSED, None), NONE);
    for news in [prohibited(10), subsystem_prohibited(10)] {
        assert_eq!(findings(UNREFUSED, news), NONE);
    }
    assert_eq!(findings(UNREFUSED, prohibited(77)), findings(UNREFUSED, None));
}
