//! Profiles as people write and save them.

use egui::{Key, Modifiers};

use crate::driver::*;
use crate::*;

fn audit_with(profile: impl AsRef<[u8]>) -> (i32, String, String) {
    let folder = TempDir::new().unwrap();
    run(&["audit", CAIN_SAMPLE, "--profile", file(&folder, "office.toml", profile).to_str().unwrap()], b"")
}

#[test]
fn an_impossible_point_code_or_a_node_written_twice_is_an_error_with_its_line() {
    let too_large = "241001010 is too large for a point code, which has 24 bits at most: if you mean 241-1-10, write";
    for (text, line, expected) in [
        ("format = 1\n[nodes.241001010]\nname = 'SCP'", 2, too_large),
        ("[trunk_groups.a]\nswitch = '241-1-2'\nfar_end = 241001010", 3, too_large),
        ("[[waivers]]\nrequirement = 'CAIN-58'\nreason = 'x'\nnode = '241001010'", 4, too_large),
        ("[nodes.'192.0.2.1'.psn]\npoint_code = '0x1000000'", 2, "0x1000000 is too large for a point code"),
        ("[nodes.241-1-2]\n\n[nodes.15794434]", 3, r#""15794434" is the same node as "241-1-2" on line 1"#),
        (
            "[nodes.0xF10102]\n[nodes.'241.001.002'.timers]\nt7 = 20",
            2,
            r#""241.001.002" is the same node as "0xF10102""#,
        ),
        ("[nodes]\n241-1-2.name = 'a'\n241-001-002.name = 'b'", 3, r#""241-001-002" is the same node as "241-1-2""#),
        ("[nodes.4899]\n[nodes.2-100-3]", 2, r#""2-100-3" is the same node as "4899" on line 1"#),
    ] {
        let (code, _, errors) = audit_with(text);
        assert!(code == 2 && errors.contains(&format!("office.toml: line {line}: {expected}")), "{text}: {errors}");
    }
}

#[test]
fn a_character_that_only_looks_like_toml_is_named() {
    for (text, cause) in [("format =\u{A0}1", "a no-break space"), ("variant = “ansi”", "curly quotes")] {
        let (code, _, errors) = audit_with(text);
        assert!(code == 2 && errors.contains("line 1: ") && errors.contains(cause), "{errors}");
    }
}

#[test]
fn nodes_that_only_look_alike_are_accepted() {
    for text in [
        "variant = 'ansi'\n[nodes.4899]\n[nodes.2-100-3]",
        "[nodes.16777215]\n[nodes.'*']\n[nodes.1-1-1]\n[nodes.1-1-2]\n[nodes.'1.1.1.1']",
        "[nodes.241-1-2]\nname = 'a'\n[nodes.241-1-2.timers]\nt7 = 20\n[trunk_groups.a]\nswitch = 15794434",
    ] {
        let (code, _, errors) = audit_with(text);
        assert_eq!((code, &*errors), (1, ""), "{text}");
    }
}

#[test]
fn the_example_reads_the_same_however_it_was_saved() {
    let plain = include_str!("../../assets/example-profile.toml");
    let (windows, expected) = (format!("\u{FEFF}{}", plain.replace('\n', "\r\n")), audit_with(plain));
    assert!(expected.1.contains("Waived:"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), windows.clone().into_bytes()] {
        assert_eq!(audit_with(bytes), expected);
    }
}

#[test]
fn a_remembered_profile_with_an_error_is_reported_until_it_is_corrected_and_is_kept() {
    let (folder, wrong) = (TempDir::new().unwrap(), "# Ours\n[nodes.241001010]\nname = 'Plano SCP'\n");
    let profile = file(&folder, "office.toml", wrong);
    let mut driver = drive(Window::opening(&[]).remembering_profile(profile.clone()));
    click(&mut driver, "cain-faults.pcap");
    assert_shows(
        &driver,
        &["office.toml: line 2: 241001010 is too large", "Audits run without this profile", "4 findings"],
    );

    press(&mut driver, Modifiers::COMMAND, Key::E);
    fill(&mut driver, "Save as", profile.to_str().unwrap());
    click_exactly(&mut driver, "Replace");
    assert_shows(&driver, &["would overwrite an input"]);
    assert_eq!(std::fs::read_to_string(&profile).unwrap(), wrong);

    file(&folder, "office.toml", wrong.replace("241001010", "241-1-1000"));
    click_exactly(&mut driver, "Load it again");
    assert!(shows(&driver, "\"241-1-1000\" is not a node") && !shows(&driver, "is too large"));
    file(&folder, "office.toml", wrong.replace("241001010", "241-1-10"));
    click_exactly(&mut driver, "Load it again");
    assert!(shows(&driver, "from Plano SCP") && !shows(&driver, "Audits run without"));
}
