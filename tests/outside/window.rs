use egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};

use crate::driver::*;
use crate::*;

#[test]
fn a_sample_opens_from_the_welcome_view() {
    let mut driver = open(&[]);
    click(&mut driver, "isup-faults.pcap");
    assert!(shows(&driver, "11 calls") && shows(&driver, "3 findings") && shows(&driver, "ANSI (detected)"));
}

#[test]
fn a_dropped_file_opens() {
    #[derive(Debug)]
    struct Dropped;
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &std::path::Path {
            SAMPLE.as_ref()
        }

        fn bytes(&self) -> Result<Vec<u8>, String> {
            Err("the window reads by path".to_owned())
        }
    }
    let mut driver = open(&[]);
    driver.input_mut().dropped_files.push(std::sync::Arc::new(Dropped));
    settle(&mut driver);
    assert!(shows(&driver, "11 calls"));
}

#[test]
fn a_path_can_be_typed_where_there_is_no_file_dialog() {
    let mut driver = open(&[]);
    press(&mut driver, Modifiers::COMMAND, Key::L);
    driver.event(egui::Event::Text(SAMPLE.to_owned()));
    press(&mut driver, Modifiers::NONE, Key::Enter);
    assert!(shows(&driver, "11 calls"));
}

#[test]
fn selecting_a_call_shows_its_ladder_and_the_replay_steps_through_it() {
    let mut driver = open(&[SAMPLE.into()]);
    click(&mut driver, "9725550102  ISUP");
    assert!(shows(&driver, "REL from 241-1-3 to 241-1-2. CIC 202, cause User busy (17)"));
    assert!(shows(&driver, "Origination_Attempt, detection point: present"));
    click(&mut driver, "Step forward");
    press(&mut driver, Modifiers::NONE, Key::ArrowRight);
    assert!(shows(&driver, "Step 3 of 6") && shows(&driver, "O_Called_Party_Busy, detection point: present"));
}

#[test]
fn the_call_list_sorts_both_ways() {
    let mut driver = open(&[SAMPLE.into()]);
    let first_row = |driver: &Driver| {
        driver.get_all_by_label_contains("  ISUP  ").next().unwrap().accesskit_node().label().unwrap()
    };
    click(&mut driver, "Column Calling");
    assert!(first_row(&driver).contains("2145550130"), "{}", first_row(&driver));
    click(&mut driver, "Column Calling");
    assert!(first_row(&driver).contains("2145550198"), "{}", first_row(&driver));
}

#[test]
fn a_finding_leads_to_its_message_field_and_bytes() {
    let mut driver = open(&[SAMPLE.into()]);
    press(&mut driver, Modifiers::COMMAND, Key::Num3);
    click(&mut driver, "ISUP-33  ");
    click(&mut driver, "Show in frame");
    assert!(shows(&driver, "CIC: 130") && shows(&driver, "bytes 86 to 87 selected"));
    click(&mut driver, "Message type: IAM");
    assert!(shows(&driver, "bytes 88 to 88 selected"));
}

#[test]
fn a_message_that_never_came_has_an_arrow() {
    let mut driver = open(&[SAMPLE.into()]);
    click(&mut driver, "9725550103  ISUP");
    press(&mut driver, Modifiers::NONE, Key::F8);
    press(&mut driver, Modifiers::NONE, Key::F8);
    driver.run_steps(8);
    click(&mut driver, "RLC expected from 241-1-3 to 241-1-2");
    assert!(shows(&driver, "violation by 241-1-3"));
}

#[test]
fn a_variant_can_be_overridden() {
    let mut driver = open(&[SAMPLE.into()]);
    click(&mut driver, "ANSI (detected)");
    click(&mut driver, "Variant of every link");
    click(&mut driver, "Japan");
    assert!(shows(&driver, "Japan (overridden)"));
}

#[test]
fn a_file_that_is_no_capture_gets_its_error_in_the_window() {
    let folder = TempDir::new().unwrap();
    let driver = open(&[file(&folder, "notes.pcap", "hello")]);
    assert!(shows(&driver, "it is text, not a pcap or pcapng capture") && shows(&driver, "Samples"));
}

#[test]
fn an_undecided_switch_is_audited_after_one_click() {
    let script = ">Q Info_Analyzed user={5=101} bearer=0 called=:8005550100 trigger=4; <C Disconnect; +1";
    let folder = TempDir::new().unwrap();
    let mut driver = open(&[file(&folder, "plain.pcap", Scenario::script(0, script).pcap())]);
    assert_shows(&driver, &["Nothing shows which protocol 241-1-2 speaks", "0 findings"]);
    click_exactly(&mut driver, "Carrier AIN");
    assert_shows(&driver, &["You have taken 241-1-2 for", "CAIN-58"]);
    click_exactly(&mut driver, "Carrier AIN");
    assert_shows(&driver, &["Nothing shows which protocol", "0 findings"]);
}

#[test]
fn an_operator_call_s_ladder_tells_its_story() {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/captures/osnc.pcap");
    let ladder = run(&["ladder", sample, "--call", "1,2"], b"").1;
    ["held", "recalled", "coin collected", "bridged"].iter().for_each(|word| assert!(ladder.contains(word), "{word}"));
}
