//! What the network model holds.

use trunkscope_samples::{Peer, UserPart};

use crate::*;

const OUTAGES: u32 = 50_000;

#[test]
fn outages_beyond_the_limit_count_as_a_loss() {
    let prohibited = |scenario: Scenario, code: u32| {
        let bytes = [&[0x14], &code.to_le_bytes()[..3]].concat();
        scenario.send(Peer(7), Peer(1), UserPart { service: 0, sls: 0, bytes })
    };
    let findings = |count| {
        let file = (0..count).fold(call(), prohibited).wait(10.0).back(rlc()).pcap();
        under_cap(64, || audit(&file[..])).findings.len()
    };
    assert_eq!([findings(100), findings(OUTAGES + 100)], [1, 0]);
}
