//! The switch model as ladders and the window show it.

use egui::{Key, Modifiers};
use serde_json::json;

use crate::driver::*;
use crate::*;

const USER: &str = "user={5=101} bearer=0";

/// An answered call of a Carrier AIN switch, with every event armed that it will need, and then `rest`.
fn answered(folder: &TempDir, rest: &str) -> PathBuf {
    let script = format!(
        "a>iam 9725550142 2145550101
        >Q Info_Analyzed {USER} called=:9725550142 trigger=4 charge=:2145550101 calling=:2145550101 ext{{cainGroup=1}}
        <C Analyze_Route called=:4695550177, Request_Report_BCM_Event requests=bits:1.14
        b>iam 4695550177 2145550101; b<acm; a<acm; +1; b<anm; a<anm; +10; {rest}; +5"
    );
    file(folder, "call.pcap", Scenario::script(0, &script).pcap())
}

fn refused(folder: &TempDir) -> PathBuf {
    answered(folder, &format!(">C O_No_Answer {USER} notify=0; <R Continue"))
}

fn three_way(folder: &TempDir) -> PathBuf {
    let originate = "<C Originate_Call called=:3125550123, Request_Report_BCM_Event requests=bits:14";
    answered(folder, &format!(">C O_Mid_Call {USER} cc=2 notify=0; {originate}; c>iam 3125550123 2145550101"))
}

fn ladder(path: &std::path::Path, format: &str) -> String {
    run(&["ladder", path.to_str().unwrap(), "--call", "1", "--format", format], b"").1
}

fn arrows(path: &std::path::Path) -> Vec<Value> {
    serde_json::from_str::<Value>(&ladder(path, "json")).unwrap()["arrows"].as_array().unwrap().clone()
}

#[test]
fn a_refused_step_has_its_row_of_the_table_in_every_form() {
    const ROW: &str = "Table 1, from O_Active";
    let folder = TempDir::new().unwrap();
    let path = refused(&folder);
    let arrows = arrows(&path);
    let refusals: Vec<&Value> = arrows.iter().filter(|arrow| arrow["fit"] == "refused").collect();
    assert_eq!((refusals.len(), &refusals[0]["findings"]), (1, &json!(["CAIN-231"])));
    assert_eq!(refusals[0]["halves"]["241-1-2"], json!({"originating": "O_Active", "terminating": "T_Active"}));
    ["text", "svg", "mermaid", "json"]
        .iter()
        .for_each(|format| assert!(ladder(&path, format).contains(ROW), "{format}"));

    let mut driver = open(&[path]);
    click(&mut driver, "9725550142");
    press(&mut driver, Modifiers::NONE, Key::F8);
    driver.run_steps(8);
    assert_shows(&driver, &[ROW, "O_No_Answer, detection point: refused", "O_Active, point in call: present"]);
}

#[test]
fn both_segments_of_a_three_way_call_can_be_seen() {
    let folder = TempDir::new().unwrap();
    let path = three_way(&folder);
    let segments = &arrows(&path).pop().unwrap()["segments"]["241-1-2"];
    assert_eq!((&segments[0]["originating"], &segments[1]["originating"]), (&json!("O_Active"), &json!("Send_Call")));
    assert!(ladder(&path, "text").contains("[2: Send_Call]"));

    let mut driver = open(&[path]);
    click(&mut driver, "9725550142");
    click(&mut driver, "Last step");
    assert_shows(&driver, &["Send_Call, point in call: present"]);
    click(&mut driver, "Segment 1: O_Active");
    assert_shows(&driver, &["O_Active, point in call: present"]);
}

#[test]
fn a_terminating_query_is_labelled_with_its_own_half() {
    let script = format!("a>iam 8005550100 2145550101; >Q T_Busy {USER} called=:8005550100 calling=:2145550101");
    let folder = TempDir::new().unwrap();
    let query = &arrows(&file(&folder, "busy.pcap", Scenario::script(0, &script).pcap()))[1];
    assert_eq!(query["states"], json!({"241-1-2": "T_Busy"}));
    assert_eq!(query["halves"]["241-1-2"], json!({"originating": "Send_Call", "terminating": "T_Busy"}));
}

#[test]
fn a_psn_ladder_has_its_ports_and_their_hardware() {
    let sample = std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/captures/psn.pcap"));
    let arrows = arrows(sample);
    let holds = |arrow: &Value| arrow["hardware"].as_array().unwrap().iter().any(|held| held["count"] == 1);
    assert!(arrows.iter().any(holds));
    let last = arrows.last().unwrap()["ports"].as_object().unwrap();
    assert!(!last.is_empty() && last.values().all(|state| state == "idle"), "{last:?}");
    let text = ladder(sample, "text");
    assert!(text.contains(": answered, linked") && text.contains("Hardware held: 1 × "), "{text}");
}
