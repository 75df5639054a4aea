//! Reading the profile, and the verdicts that depend on it.

use trunkscope_callmodel::profile::decode_text;
use trunkscope_callmodel::{Family, Profile, Verdict};

use crate::support::{WithProfile, run, run_as};
use crate::*;

#[test]
fn an_unknown_key_or_a_bad_value_is_named_with_its_line() {
    let cases = [
        ("[nodes.241-1-2]\nname = 'a'\nnmae = 'b'", "line 3: unknown key `nmae`"),
        ("[nodes.241-1-2.timers]\nt7 = 'soon'", "line 2: \"soon\" is not a time"),
        ("\n[nodes.999-1-2]", "line 2: \"999-1-2\" is not a node"),
        ("[[waivers]]\nrequirement = 'ISUP-99'\nreason = 'x'", "line 2: no requirement is called"),
        ("format = 2", "line 1: this release reads profile format 1"),
    ];
    for (text, expected) in cases {
        let error = Profile::parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn text_saved_on_windows_reads_the_same() {
    let (plain, windows) = ("[nodes.101]\nname = 'Köln'\n", "\u{FEFF}[nodes.101]\r\nname = 'Köln'\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [
        windows.into(),
        utf16(windows, u16::to_le_bytes),
        utf16(windows, u16::to_be_bytes),
        utf16(plain, u16::to_le_bytes),
    ] {
        assert_eq!(decode_text(&bytes).unwrap(), plain);
    }
    assert_eq!(decode_text(b"a = 1\nname = 'K\xF6ln'").unwrap_err().line, Some(2));
}

#[test]
fn the_example_of_every_key_is_accepted() {
    for key in Profile::keys() {
        let path = key.path.replacen("nodes.*", "nodes.241-1-2", 1).replace('*', "a");
        let required = if path.starts_with("trunk_groups") && !path.ends_with(".switch") {
            "trunk_groups.a.switch = 5"
        } else {
            ""
        };
        let profile = Profile::parse(&format!("{required}\n{path} = {}", key.example))
            .unwrap_or_else(|error| panic!("{path}: {error}"));
        assert!(profile.gives(&key.path), "{path}");
    }
}

#[test]
fn each_verdict_has_its_cause() {
    let run = run(ansi().talking().back(anm()).forward(rel(16)));
    let verdicts = ["ISUP-9", "ISUP-1", "ISUP-19", "ISUP-30", "ISUP-12", "CAIN-15"].map(|id| run.verdict(id));
    assert_eq!(verdicts, Verdict::ALL[..6]);
}

#[test]
fn a_family_that_is_not_named_is_not_applied() {
    let run = run_as(&[Family::Psn], ansi().talking().back(anm()));
    assert_eq!(
        (run.report.calls, run.verdict("ISUP-9"), run.verdict("ISUP-12")),
        (1, Verdict::NotExercised, Verdict::NotExercised)
    );
}

#[test]
fn a_waived_deviation_stays_listed_with_its_reason() {
    let waiver = |node| format!("[[waivers]]\nrequirement = 'ISUP-9'\nnode = '{node}'\nreason = 'known'");
    let waived = run(ansi().talking().back(anm()).profile(&waiver("241-1-2"))).report;
    assert_eq!((waived.findings.len(), waived.waived[0].waiver.as_deref()), (0, Some("known")));
    assert_eq!(run(ansi().talking().back(anm()).profile(&waiver("241-1-1"))).findings(), ["ISUP-9@4"]);
}

#[test]
fn the_example_profile_is_read() {
    let profile = Profile::parse(include_str!("../../../assets/example-profile.toml")).unwrap();
    assert!(profile.gives("nodes.*.cain.stream"));
}
