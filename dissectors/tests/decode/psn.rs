//! PSN datagrams, written out byte by byte, and the T1 IN arguments that number their own fields.

use trunkscope_samples::{Peer, Transport};

use crate::*;

fn values(scenario: &Scenario, names: &[&str]) -> Vec<String> {
    let file = scenario.pcap();
    let (_, tree) = decode(&file).trees(&file).pop().unwrap();
    names.iter().map(|name| tree.find(name).unwrap_or_else(|| panic!("no {name} in {tree:#?}")).value.clone()).collect()
}

fn event(bytes: &str) -> Scenario {
    Scenario::ansi().datagram(Peer(2), Peer(20), Transport::Udp(30_726, 5_000), hex(bytes))
}

fn primitive(bytes: &str) -> Scenario {
    Scenario::ansi().datagram(Peer(20), Peer(2), Transport::Udp(5_000, 30_726), hex(bytes))
}

#[test]
fn a_new_call_has_named_fields() {
    let offer = event("42021f00 061b000f00 411100040106 9e020f00 070c00 410a1e00a85a551aaa");
    let names = ["Event", "SPI version", "Switch", "Access type", "Call type", "Port Info", "Digits Collected"];
    assert_eq!(values(&offer, &names), ["New_Call", "2", "17", "PTS FGD (1)", "N00 (6)", "670/15", "8005550100"]);
}

#[test]
fn a_macro_shows_each_primitive() {
    let both = primitive(
        "44023400 00300002 011c001700 019b0000 05 03 9e020f00 dc000300 dd000700 0f05000801 0610000000 019b0000 06 9e020f00 0520",
    );
    assert_eq!(
        values(&both, &["Macro", "Session", "Message", "Detect *"]),
        ["2 primitives in 48 bytes", "155", "8", "yes (1)"]
    );
}

#[test]
fn the_same_tag_and_code_differ_by_direction_and_version() {
    assert_eq!(values(&primitive("44010900 1305000000"), &["PSN"]), ["Heartbeat"]);
    assert_eq!(values(&event("44010a00 0306000000 05"), &["Event", "Reason"]), ["In_Service", "heartbeat failed (5)"]);
    let cause = |version| values(&event(&format!("4{version}020b00 0207000000 1600")), &["Cause"]);
    assert_eq!([cause(2), cause(3)].concat(), ["no scratchpad block (22)", "no primitive block (22)"]);
}

#[test]
fn embedded_signalling_is_decoded() {
    let connect = |signalling: &str| Scenario::script(0, &format!("scu Connect A to:220 25={signalling}"));
    assert_eq!(values(&connect("iam:9725550142"), &["Called party number"]), ["9725550142"]);
    assert_eq!(values(&connect("0x0001+stream:1202"), &["Digits To Outpulse"]), ["1202"]);
    assert_eq!(
        values(&connect("0x030c00010000000003011f00090a01"), &["PRI message", "Called number"]),
        ["SETUP", "901"]
    );
}

#[test]
fn assumed_fields_say_so_beside_their_bytes() {
    let file = Scenario::script(0, "scu Collect_Digits A digits:1.4.10.5").pcap();
    let (_, tree) = decode(&file).trees(&file).remove(0);
    let collection = tree.find("Digit Collection").unwrap();
    assert!(collection.find("Maximum digits").unwrap().assumed);
    assert_eq!(collection.find("Bytes").unwrap().value, "01 04 0a 25");
}

#[test]
fn a_fragmented_datagram_is_one_message() {
    let decoded = decode(&Scenario::script(0, "scu Heartbeat @tail=fill:2990").pcap());
    assert_eq!((decoded.summary.frames, decoded.names()), (3, vec!["Heartbeat".to_owned()]));
}

#[test]
fn operations_from_itu_have_their_own_fields() {
    let report = Scenario::script(0, ">C Call_Information_Report 0={seq{0=30 1={30=0x8090}}}");
    assert!(values(&report, &["releaseCause"])[0].contains("16"));
    let filter = Scenario::script(0, "<Q Activate_Service_Filtering 0={0=0x01} 1={1=20} 2={0=100} 3={0=:8005550100}");
    assert_eq!(values(&filter, &["numberOfCalls", "duration", "dialledNumber"]), ["20", "100", "8005550100"]);
}
