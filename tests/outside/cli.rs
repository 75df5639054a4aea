use std::io::Write;

use serde_json::json;
use trunkscope_samples::wire;

use crate::*;

#[test]
fn the_text_audit_and_ladder_read_well() {
    let (code, audit, _) = run(&["audit", SAMPLE], b"");
    assert_eq!(code, 1);
    insta::assert_snapshot!(audit + &run(&["ladder", SAMPLE, "--call", "3"], b"").1);
}

#[test]
fn the_json_audit_keeps_its_contract() {
    let (code, output, _) = run(&["audit", "-", "--format", "json"], &call().wait(5.0).back(anm()).pcap());
    let report = &lines(&output)[0];
    assert_eq!(code, 1);
    assert_has(report, json!({"schema": 1, "frames": 6, "messages": 6, "calls": 1, "notices": []}));
    assert_has(
        &report["findings"][0],
        json!({"requirement": "ISUP-7", "frame": 6, "severity": "violation", "basis": "specified", "culprit": "241-1-2"}),
    );
    assert_has(
        &report["requirements"][6],
        json!({"id": "ISUP-7", "verdict": "failed", "passed": 2, "failed": 1, "inconclusive": 0}),
    );
    assert_has(&report["requirements"][4], json!({"verdict": "needs-profile", "needs": ["trunk_groups.*.cics"]}));
    assert_eq!(run(&["audit", "-"], &call().pcap()).0, 0);
}

#[test]
fn messages_and_calls_keep_their_contract_through_gzip_and_a_retransmission() {
    let mut frames = call().frames();
    frames.push(wire::Frame { micros: 3_000_000, ..frames[3].clone() });
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&wire::pcap(1, &frames)).unwrap();
    let gzip = gzip.finish().unwrap();
    let messages = lines(&run(&["messages", "-", "--format", "jsonl"], &gzip).1);
    let first = json!({"frame": 1, "protocol": "isup", "name": "IAM", "call": 1, "duplicate": false, "opc": 15794433, "dpc": 15794434,
        "cic": 101, "code": 1, "called": "9725550142", "calling": "2145550101"});
    assert_has(&messages[0], first);
    assert_has(&messages[5], json!({"name": "REL", "cause": 16, "call": 1, "duplicate": true}));
    assert_has(
        &lines(&run(&["calls", "-", "--format", "jsonl"], &gzip).1)[0],
        json!({"call": 1, "result": "Answered", "cause": 16, "setup": 0.02}),
    );
    assert!(run(&["messages", "-", "--call", "1", "--detail"], &gzip).1.contains("Nature of address: national (3)"));
}

#[test]
fn several_files_are_merged_by_time() {
    let (folder, frames) = (TempDir::new().unwrap(), call().frames());
    let [forward, backward] = [("a", [0, 3].as_slice()), ("b", &[1, 2, 4])].map(|(name, indices)| {
        file(&folder, name, wire::pcap(1, &indices.iter().map(|&index| frames[index].clone()).collect::<Vec<_>>()))
    });
    let messages =
        lines(&run(&["messages", backward.to_str().unwrap(), forward.to_str().unwrap(), "--format", "jsonl"], b"").1);
    assert_eq!(
        messages.iter().map(|message| message["name"].as_str().unwrap()).collect::<Vec<_>>(),
        ["IAM", "ACM", "ANM", "REL", "RLC"]
    );
}

#[test]
fn a_requirement_is_found_by_its_label_and_all_six_catalogues_are_listed() {
    let found = &lines(&run(&["requirements", "R4-39", "--format", "json"], b"").1)[0][0];
    assert_has(found, json!({"id": "CAIN-58", "label": "R4-39 [58]", "family": "cain", "visibility": "wire"}));
    assert_eq!(run(&["requirements"], b"").1.lines().count(), 1_627);
}

#[test]
fn what_cannot_be_done_gets_one_line_and_exit_2() {
    let folder = TempDir::new().unwrap();
    let (notes, profile) = (file(&folder, "notes.pcap", "hello"), file(&folder, "office.toml", "\n[nodez]"));
    let cases: [(&[&str], &str); 8] = [
        (&["audit", notes.to_str().unwrap()], "it is text, not a pcap"),
        (&["calls", "absent.pcap"], "cannot read absent.pcap"),
        (&["audit", folder.path().to_str().unwrap()], "it is a folder"),
        (&["audit", SAMPLE, "--profile", profile.to_str().unwrap()], "office.toml: line 2: unknown key `nodez`"),
        (&["ladder", SAMPLE, "--call", "99"], "there is no call 99"),
        (&["requirements", "CAIN-9999"], "no requirement is called"),
        (&["calls", notes.to_str().unwrap(), "-o", notes.to_str().unwrap()], "would overwrite an input"),
        (&[SAMPLE], "there is no display"),
    ];
    for (arguments, expected) in cases.into_iter().take(if cfg!(target_os = "linux") { 8 } else { 7 }) {
        let (code, output, error) = run(arguments, b"");
        assert!(
            code == 2 && output.is_empty() && error.lines().count() == 1 && error.contains(expected),
            "{arguments:?}: {error}"
        );
    }
}

#[test]
fn a_capture_with_no_signalling_says_what_it_held() {
    let (code, output, _) = run(&["audit", "-"], &wire::pcap(1, &[wire::heartbeat(0)]));
    assert!(
        code == 0 && output.contains("No signalling was found. The capture holds 1 frame: SCTP control chunks (1)."),
        "{output}"
    );
}

#[test]
fn the_memory_budget_can_be_set_wherever_captures_are_read() {
    let folder = TempDir::new().unwrap();
    let frames: Vec<_> = trunkscope_samples::load::Load::Cain.frames(1_000).collect();
    let capture = file(&folder, "load.pcap", wire::pcap(wire::ETHERNET, &frames));
    let said = |command: &str| {
        let (_, output, errors) = run(&command.split(' ').chain(capture.to_str()).collect::<Vec<_>>(), b"");
        output + &errors
    };
    for command in ["audit", "calls", "messages --call 1", "ladder --call 1"] {
        assert!(said(&format!("{command} --memory 1M")).contains("memory budget of 1 MiB was reached"), "{command}");
    }
    let roomy = said("audit --memory 4GiB");
    assert!(roomy.contains("1,000 calls") && !roomy.contains("memory budget"), "{roomy}");
    assert!(said("audit --memory 512").contains("such as 512M or 4GiB"));
    assert!(!cfg!(target_os = "linux") || said("--memory 512M").contains("there is no display"));
}

#[test]
fn a_name_from_the_profile_is_used_and_cannot_steer_the_terminal() {
    let folder = TempDir::new().unwrap();
    let profile = file(&folder, "office.toml", "[nodes.241-1-2]\nname = \"Dallas\\u001b[2J\"");
    let (_, ladder, _) = run(&["ladder", SAMPLE, "--call", "1", "--profile", profile.to_str().unwrap()], b"");
    assert!(ladder.contains("Dallas\\u{1b}[2J") && !ladder.contains('\x1b'));
}

#[test]
fn the_program_carries_its_samples_manual_and_completions() {
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    assert_eq!((run(&["samples", &path("")], b"").0, run(&["manual", &path("")], b"").0), (0, 0));
    let (code, report, _) = run(&["audit", &path("cain-faults.pcap"), "--profile", &path("example-profile.toml")], b"");
    assert!(code == 1 && report.contains("Waived:"), "{report}");
    assert!(std::fs::read_to_string(path("trunkscope-audit.1")).unwrap().contains("profile"));
    assert!(run(&["completions", "bash"], b"").1.contains("--ring-files"));

    file(&folder, "example-profile.toml", "# mine");
    assert_eq!(run(&["samples", &path("")], b"").0, 2);
    assert_eq!(std::fs::read_to_string(path("example-profile.toml")).unwrap(), "# mine");
}
