//! Numbers in what the user wrote: the names of nodes and files, waivers, and the rest of a profile.

use std::path::PathBuf;

use crate::*;

const NUMBER: &str = "6173928465";

/// A capture and a profile that hold the number wherever a user can write one.
fn inputs(folder: &Path, written: &str) -> (PathBuf, String) {
    let (capture, profile) = (folder.join(format!("complaint {written}.pcap")), folder.join("office.toml"));
    std::fs::copy(CAIN_SAMPLE, &capture).unwrap();
    let text = format!(
        r#"# Ask {written}
        [nodes."241-1-2"]
        name = "Tandem of {written}"
        cain.pseudo_anis = ["{NUMBER}"]
        [nodes.241-100-200]
        timers.t5 = 1800
        [trunk_groups."PBX {written}"]
        switch = "241-100-200"
        cics = "1001-1024"
        [[waivers]]
        requirement = "CAIN-58"
        reason = "Complaint from {written}, reported to the vendor"
        "#
    );
    std::fs::write(&profile, text).unwrap();
    (capture, profile.to_str().unwrap().to_owned())
}

#[test]
fn a_number_is_hidden_however_it_is_written() {
    for written in [NUMBER, "617-392-8465", "+1 (617) 392 8465", "61.73.92.84.65"] {
        let folder = tempfile::tempdir().unwrap();
        let (capture, profile) = inputs(folder.path(), written);
        for command in every_format(&capture) {
            assert!(leak(&printed(&with(&command, &["--profile", &profile])), NUMBER).is_some(), "{command:?}");
            let masked = printed(&with(&command, &["--profile", &profile, "--mask"]));
            assert_eq!(leak(&masked, NUMBER), None, "{command:?}");
            assert!(masked.contains("Tandem of"), "{command:?}");
        }
    }
}

#[test]
fn a_masked_picture_does_not_depend_on_the_number() {
    let picture = |written: &str, more: &[&str]| {
        let folder = tempfile::tempdir().unwrap();
        let profile = inputs(folder.path(), written).1;
        run(&[&["ladder", CAIN_SAMPLE, "--call", "6", "--format", "png", "--profile", &profile], more].concat())
    };
    assert!(picture(NUMBER, &[]) != picture("2125550199", &[]));
    assert!(picture(NUMBER, &["--mask"]) == picture("2125550199", &["--mask"]));
}

#[test]
fn a_quoted_profile_keeps_its_nodes_circuits_and_timers() {
    let folder = tempfile::tempdir().unwrap();
    let profile = inputs(folder.path(), NUMBER).1;
    let report = printed(&["audit", CAIN_SAMPLE, "--format", "html", "--profile", &profile, "--mask"]);
    for kept in ["[nodes.241-100-200]", "t5 = 1800", "1001-1024", "Complaint from xxxxxxxxxx, reported"] {
        assert!(report.contains(kept), "{kept}");
    }
}
