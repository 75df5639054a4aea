//! Field trees: names, values and the bytes that they point at.

use trunkscope_dissectors::ber::{self, Oid};
use trunkscope_samples::{Peer, UserPart};

use crate::*;

/// The value of a field of the one message, and its bytes.
fn field(scenario: Scenario, name: &str) -> (String, Vec<u8>) {
    let file = scenario.pcap();
    let (dissection, tree) = decode(&file).trees(&file).remove(0);
    let field = tree.find(name).unwrap_or_else(|| panic!("no {name} in {tree:#?}"));
    (field.value.clone(), field.span.of(&dissection.sources[0].bytes).to_vec())
}

fn raw(service: u8, bytes: &str) -> Scenario {
    Scenario::ansi().send(Peer(1), Peer(2), UserPart { service, sls: 0, bytes: hex(bytes) })
}

#[test]
fn fields_have_words_and_point_at_their_bytes() {
    let (ansi, call) = (|message| Scenario::ansi().forward(message), || iam("9725550142", "214555010"));
    let returned = "0a 01 03080d 05c3f80901f1 05890a120455 01 00";
    let cases = [
        (ansi(call()), "Calling party number", "214555010", "0a07 8313 1254551000"),
        (ansi(call().continuity(2)), "Continuity check", "on a previous circuit (2)", "08"),
        (ansi(call().with(0xEA, [27])), "Information digits", "network-controlled coin (27)", "1b"),
        (ansi(call().with(0xFB, [1, 2])), "Parameter 0xFB", "01 02", "fb020102"),
        (ansi(fac().with(0x33, [0x82])), "Feature code", "coin collect (130)", "82"),
        (ansi(rel(17)), "Cause", "User busy (17)", "91"),
        (ansi(rel(26).variable([0xC0, 0x9A])), "Cause", "Misrouted call to a ported number (26)", "9a"),
        (ansi(cgb(0, 9, &[5, 2])), "Status bits set", "+0 +2 +9", "0502"),
        (ansi(message(0x7E, &[1, 2], &[])), "Other bytes", "01 02 00", "010200"),
        (
            ansi(rel(16).overwrite(1, 9)),
            "Malformed",
            "the pointer to mandatory parameter 0x12 is 9, which leads to no parameter",
            "09",
        ),
        (Scenario::itu().forward(call()), "Medium", "speech (0)", "00"),
        (raw(0, "14 0301f1"), "Affected point code", "241-1-3", "0301f1"),
        (raw(2, "11 20 abcd"), "Test pattern", "ab cd", "abcd"),
        (raw(3, returned), "Return cause", "no translation for this address (1)", "01"),
        (raw(3, returned), "Global title", "4055", "120455"),
        (raw(3, "09 00 030507 02c101 02c101 06 02f80901f100"), "SCCP management", "SSP", "02f80901f100"),
    ];
    for (scenario, name, value, bytes) in cases {
        assert_eq!(field(scenario, name), (value.to_owned(), hex(bytes)), "{name}");
    }
}

#[test]
fn the_ber_walker_agrees_with_rasn() {
    for value in [0, 127, 128, -129, i64::MAX] {
        let bytes = rasn::ber::encode(&vec![value; 200]).unwrap();
        let parts: Vec<_> = ber::elements(&bytes, 0).next().unwrap().children().collect();
        assert_eq!((parts.len(), parts[0].signed(), parts[199].span.range().end), (200, Some(value), bytes.len()));
    }
    let oid = rasn::ber::encode(&rasn::types::ObjectIdentifier::new(vec![2, 16, 840, 1, 113_545]).unwrap()).unwrap();
    assert_eq!(Oid(&oid[2..]).to_string(), "2.16.840.1.113545");
}

#[test]
fn the_ber_walker_follows_indefinite_lengths_and_says_where_it_fails() {
    let bytes = hex("bf810b 80 3080 0500 0000 0000 0405 01");
    let mut elements = ber::elements(&bytes, 10);
    assert_eq!(
        elements.by_ref().map(|element| (element.number, element.content.len())).collect::<Vec<_>>(),
        [(139, 6), (4, 1)]
    );
    assert_eq!(elements.fault, Some(ber::Fault::Overrun { at: 22, promised: 5, present: 1 }));
}
