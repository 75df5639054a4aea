//! Observations reach every report, the ladder and the window.

use serde_json::json;
use trunkscope_samples::{Peer, Standard, UserPart, wire};

use crate::driver::*;
use crate::*;

const UNAVAILABLE: &str = "Destination 241-1-2 was unavailable for 70.0 s, to the end of the capture, by a TFP";

/// A whole call, and then one whose IAM meets a TFP.
fn outage() -> Vec<u8> {
    let prohibited = UserPart { service: 0, sls: 0, bytes: vec![0x14, 2, 1, 241] };
    let cut_off = call().wait(10.0).forward(iam("9725550177", "")).send(Peer(7), Peer(1), prohibited);
    cut_off.wait(69.98).pcap()
}

#[test]
fn every_format_of_the_audit_tells_of_an_outage_and_none_fails_for_it() {
    for format in ["text", "json", "html", "junit", "csv"] {
        for mask in [&[][..], &["--mask"]] {
            let (code, output, error) = run(&[&["audit", "-", "--format", format], mask].concat(), &outage());
            assert_eq!(code, 0, "{format}");
            assert!(if format == "csv" { error } else { output }.contains(UNAVAILABLE), "{format} {mask:?}");
        }
    }
    let audit = lines(&run(&["audit", "-", "--format", "json"], &outage()).1).remove(0);
    let expected =
        json!({"kind": "destination-unavailable", "frame": 7, "call": null, "node": "241-1-2", "until": null});
    assert_has(&audit["observations"][0], expected);
}

#[test]
fn only_the_ladder_of_the_call_that_it_touched_shows_it() {
    for format in ["text", "json", "mermaid", "svg"] {
        let shows =
            |call| run(&["ladder", "-", "--call", call, "--format", format], &outage()).1.contains("was unavailable");
        assert_eq!([shows("1"), shows("2")], [false, true], "{format}");
    }
    let calls = lines(&run(&["calls", "-", "--format", "jsonl"], &outage()).1);
    assert_has(&calls[1], json!({"result": "Failed", "outcome": "No answer: destination unavailable"}));
}

#[test]
fn the_window_counts_observations_and_lists_them() {
    let folder = TempDir::new().unwrap();
    let mut driver = open(&[file(&folder, "outage.pcap", outage())]);
    click(&mut driver, "1 observation");
    assert_shows(&driver, &[UNAVAILABLE]);
}

#[test]
fn an_exported_call_accuses_nobody_of_what_an_outage_did() {
    let prohibited = UserPart { service: 0, sls: 0, bytes: vec![0x14, 2, 1, 241] };
    let talking = Scenario::ansi().forward(iam("9725550142", "")).back(acm()).back(anm()).wait(10.0);
    let released = talking.forward(rel(16)).send(Peer(7), Peer(1), prohibited).wait(20.0).forward(rel(16)).back(rlc());
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("call.pcapng");
    run(&["messages", "-", "--call", "1", "--format", "pcapng", "-o", path.to_str().unwrap()], &released.pcap());
    let audit = lines(&run(&["audit", path.to_str().unwrap(), "--format", "json"], b"").1).remove(0);
    assert_has(&audit, json!({"messages": 6, "findings": []}));
}

#[test]
fn china_is_named_and_can_be_forced() {
    let mut scenario = Scenario::itu().forward(iam("1055550142", "")).back(acm()).forward(rel(16)).back(rlc());
    scenario.exchanges.iter_mut().for_each(|exchange| exchange.standard = Standard::Ansi);
    let audit = |variant: &[&str]| {
        let capture = wire::pcap(wire::ETHERNET, &scenario.frames());
        let (code, output, _) = run(&[&["audit", "-", "--format", "json"], variant].concat(), &capture);
        (code, lines(&output)[0]["links"][0]["variants"][0].clone())
    };
    assert_eq!(audit(&[]), (0, json!({"variant": "china", "chosen": "detected"})));
    assert_eq!(audit(&["--variant", "china"]), (0, json!({"variant": "china", "chosen": "overridden"})));
    assert_eq!(audit(&["--variant", "ansi"]).0, 1);
}
