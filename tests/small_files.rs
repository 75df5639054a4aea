//! A small gzip that expands to many messages cannot fill memory with their rows.

use std::io::Write;
use std::process::Command;

use trunkscope_samples::isup::ucic;
use trunkscope_samples::{Scenario, wire};

const MESSAGES: usize = 50_000;

/// How many lines `messages` lists, and what it says on standard error.
fn list(capture: &[u8], memory: &str) -> (usize, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("capture");
    std::fs::write(&file, capture).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_trunkscope"));
    let output = command.arg("messages").arg(&file).args(["--memory", memory]).output().unwrap();
    (String::from_utf8(output.stdout).unwrap().lines().count(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn listing_stops_with_a_notice_unless_the_budget_or_the_file_is_large_enough() {
    let frame = Scenario::ansi().forward(ucic()).frames().remove(0);
    let plain = [wire::pcap_header(wire::ETHERNET), wire::pcap_record(&frame).repeat(MESSAGES)].concat();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&plain).unwrap();
    let small = gzip.finish().unwrap();

    let (lines, said) = list(&small, "1M");
    assert!((1_000..MESSAGES).contains(&lines), "{lines} lines");
    assert!(said.contains("has outgrown its part of the memory budget"), "{said}");
    for (capture, memory) in [(&small, "16M"), (&plain, "1M")] {
        let (lines, said) = list(capture, memory);
        assert!(lines >= MESSAGES && !said.contains("outgrown"), "{lines} lines: {said}");
    }
}
