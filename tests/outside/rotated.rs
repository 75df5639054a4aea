//! The files of a rotated capture, opened together.

use trunkscope_samples::{captures, wire};

use crate::*;

fn audit(paths: &[PathBuf]) -> Value {
    let paths = paths.iter().map(|path| path.to_str().unwrap());
    serde_json::from_str(&run(&["audit", "--format", "json"].into_iter().chain(paths).collect::<Vec<_>>(), b"").1)
        .unwrap()
}

#[test]
fn they_make_one_capture_in_any_order_and_a_missing_one_accuses_nobody() {
    let folder = TempDir::new().unwrap();
    let frames = captures::all().into_iter().find(|sample| sample.0 == "cain-clean.pcap").unwrap().1.frames();
    let whole = audit(&[file(&folder, "whole.pcap", wire::pcap(wire::ETHERNET, &frames))]);
    for len in [7, 11, 19, 37] {
        let write = |(index, part)| file(&folder, &format!("{len}-{index}.pcap"), wire::pcap(wire::ETHERNET, part));
        let files: Vec<PathBuf> = frames.chunks(len).enumerate().map(write).rev().collect();
        let together = audit(&files);
        assert_has(
            &together,
            serde_json::json!({"calls": whole["calls"], "messages": whole["messages"], "findings": []}),
        );
        for missing in 1..files.len() - 1 {
            let rest = audit(&[&files[..missing], &files[missing + 1..]].concat());
            assert_eq!(rest["findings"], serde_json::json!([]), "without file {missing} of {len} frames each");
            assert!(rest["notices"].to_string().contains("No file covers"));
        }
    }
}
