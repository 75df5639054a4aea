use trunkscope_samples::{Peer, wire};

use crate::*;

fn matching(arguments: &[&str], input: &[u8], filter: &str, key: &str) -> Vec<u64> {
    let (code, output, error) = run(&[arguments, &["--format", "jsonl", "--filter", filter]].concat(), input);
    assert_eq!(code, 0, "{filter}: {error}");
    lines(&output).iter().map(|line| line[key].as_u64().unwrap()).collect()
}

#[test]
fn a_filter_selects_calls() {
    let cases: [(&str, &[u64]); 30] = [
        ("(214) 555-0145", &[6]),
        ("+1 214.555.0145", &[6]),
        ("\u{202A}214‑555‑0145\u{202C}", &[6]),
        ("(214) 555-0145 || (555-0117)", &[2, 6]),
        ("called == 1-800-555-0110", &[1]),
        ("called == 5550110", &[]),
        ("routed_to == 469*", &[2, 3]),
        ("241-1-5", &[4]),
        ("241.001.005", &[4]),
        ("15794437", &[4]),
        ("0xF10105", &[4]),
        ("CAIN-58", &[6]),
        ("r4-39", &[6]),
        ("[58] or finding == NBIP-1.27", &[3, 6]),
        ("finding == CAIN-72", &[6]),
        ("!finding", &[2, 5, 7]),
        ("cause == 21 && duration < 5s", &[6]),
        ("cause = 41 and duration < 3 s", &[]),
        ("not answered && setup", &[4]),
        ("talk >= 0:25 && talk < 30000ms", &[2]),
        ("answered && cause != 16 || result == failed", &[6, 7]),
        ("released_by == 241-1-4", &[5]),
        ("start >= 9:00:05 && start < 2026-01-15T10:00:08+01:00", &[4, 5]),
        ("isup.cause == 17", &[5]),
        ("busy", &[1, 5]),
        ("outcome contains \"temporary failure\"", &[7]),
        ("hardware ~ conference", &[1]),
        ("field.collecteddigits.digits == 0123", &[1]),
        ("field.cause_indicators.cause >= 41", &[7]),
        ("response > 1s", &[]),
    ];
    for (filter, expected) in cases {
        assert_eq!(matching(&["calls", CAIN_SAMPLE], b"", filter, "call"), expected, "{filter}");
    }
}

#[test]
fn a_node_goes_by_its_name_in_the_profile() {
    let folder = TempDir::new().unwrap();
    let profile = file(&folder, "office.toml", "[nodes.241-1-5]\nname = \"Voice mail\"");
    let arguments = ["calls", CAIN_SAMPLE, "--profile", profile.to_str().unwrap()];
    assert_eq!(matching(&arguments, b"", "to == voice mail", "call"), [4]);
}

/// Two calls whose messages share every frame.
pub(crate) fn bundled() -> Vec<u8> {
    let other = Scenario::ansi().cic(102).forward(iam("9725550143", "2145550102")).back(acm()).back(anm());
    let pairs = call().frames().into_iter().zip(other.forward(rel(31)).back(rlc()).frames());
    let mut sent = [0_u32; 2];
    let frames = pairs.zip([0, 1, 1, 0, 1]).map(|((one, other), way)| {
        let chunks = [&one, &other].map(|frame| {
            sent[way] += 1;
            wire::data_chunk(sent[way], sent[way] as u16, 3, &frame.bytes[62..])
        });
        let ends = [Peer(1), Peer(2)];
        wire::Frame { micros: one.micros, bytes: wire::sctp_frame(ends[way], ends[1 - way], &chunks.concat()) }
    });
    wire::pcap(1, &frames.collect::<Vec<_>>())
}

#[test]
fn a_message_is_matched_and_not_its_frame() {
    let found = |filter| matching(&["messages", "-"], &bundled(), filter, "message");
    assert_eq!(found("isup.cic == 101"), [1, 3, 5, 7, 9]);
    assert_eq!(found("isup.cic == 101 && isup.cause == 31"), [0; 0]);
    assert_eq!(found("cause == 31 && sender == 241-1-1"), [2, 8]);
    assert_eq!(found("frame == 4 && name == rel"), [7, 8]);
}

#[test]
fn a_faulty_filter_is_pointed_at() {
    let (code, _, error) = run(&["calls", SAMPLE, "--filter", "answered && casue == 34"], b"");
    assert_eq!(code, 2);
    assert!(error.ends_with("did you mean `cause`?\n  answered && casue == 34\n              ^^^^^\n"), "{error}");
}
