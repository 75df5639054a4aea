//! A release's profiles, filters and captures still open.

use crate::*;

/// What a listing of messages says of each, apart from what the call model adds.
fn messages(listing: &[u8]) -> Vec<[Value; 6]> {
    let facts = |message: &Value| ["time", "name", "opc", "dpc", "cic", "otid"].map(|key| message[key].clone());
    json(listing).iter().map(facts).collect()
}

#[track_caller]
fn assert_holds_the_messages(release: &Path, capture: &Path) {
    let listing = printed(release, &["messages", capture.to_str().unwrap(), "--format", "jsonl"]);
    assert_eq!(messages(&listing), messages(&export(release, "messages.jsonl")));
}

#[test]
fn a_profile_with_every_key_is_read_and_applied() {
    for release in releases() {
        let audit =
            &json(&printed(&release, &["audit", "cain.pcap", "--profile", "every-key.toml", "--format", "json"]))[0];
        assert_eq!(audit["waived"][0]["waiver"], "Reported to the vendor");
        assert!(audit["findings"].as_array().unwrap().iter().any(|finding| finding["culprit_name"] == "Dallas tandem"));
    }
}

#[test]
fn every_filter_is_understood() {
    for release in releases() {
        let is_refused = |filter: &&str| !run(&release, &["calls", "osnc.pcap", "--filter", filter]).status.success();
        assert!(is_refused(&"no_such_field == 1"));
        let filters = fs::read_to_string(release.join("filters.txt")).unwrap();
        assert_eq!(filters.lines().filter(is_refused).collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
fn a_spool_holds_its_messages() {
    for release in releases() {
        let folder = entries(&release.join("spool")).next().unwrap();
        assert_holds_the_messages(&release, &folder.join("live-000001.pcapng"));
    }
}

#[test]
fn the_window_offers_a_spool_and_opens_it() {
    use egui_kittest::kittest::Queryable;
    use trunkscope_app::Window;

    let spools = tempfile::tempdir().unwrap();
    for folder in releases().iter().flat_map(|release| entries(&release.join("spool"))) {
        let copy = spools.path().join(folder.file_name().unwrap());
        fs::create_dir_all(&copy).unwrap();
        entries(&folder).for_each(|file| _ = fs::copy(&file, copy.join(file.file_name().unwrap())).unwrap());
    }
    Window::capture_with(PROGRAM.into(), spools.path().into());
    let builder = egui_kittest::Harness::builder().with_size([1280.0, 800.0]);
    let mut driver = builder.build_ui_state(|ui, window: &mut Window| window.show(ui), Window::opening(&[]));
    driver.run_steps(3);
    driver.get_all_by_label_contains("Until ").last().unwrap().click();
    driver.run_steps(3);
    while driver.state().is_busy() {
        driver.step();
    }
    driver.run_steps(3);
    assert!(driver.query_all_by_label_contains("94 messages").next().is_some());
}

#[test]
fn an_exported_capture_holds_its_messages() {
    for release in releases() {
        assert_holds_the_messages(&release, Path::new("exports/messages.pcapng.gz"));
    }
}
