//! Ctrl-C, `kill` and a terminal that closes.

use std::time::{Duration, Instant};

use trunkscope_samples::load::Load;
use trunkscope_samples::wire;

use crate::files::contents;
use crate::live::{PATIENCE, Running, report};
use crate::*;

/// `disposition` is a flag of `env`, so that it does not matter which signals the test itself was started with.
fn start(folder: &TempDir, disposition: &str, arguments: &str) -> Running {
    let mut command = Command::new("env");
    command.args([disposition, env!("CARGO_BIN_EXE_trunkscope")]).args(arguments.split(' '));
    Running::of(command.current_dir(folder))
}

#[test]
fn a_signal_ends_a_live_capture_with_its_report() {
    for signal in ["HUP", "TERM", "INT"] {
        let folder = TempDir::new().unwrap();
        let mut audit = start(&folder, "--default-signal", "audit - --format json -o report");
        audit.send(&call().wait(5.0).back(anm()).pcap());
        audit.wait_for("ISUP-7 at frame 6");
        audit.signal(signal);
        assert_eq!(audit.end().0, 1, "{signal}");
        assert_eq!(report(&std::fs::read_to_string(folder.path().join("report")).unwrap())["messages"], 6);
    }
}

#[test]
fn a_capture_under_nohup_outlives_the_terminal() {
    let (folder, early) = (TempDir::new().unwrap(), || call().wait(5.0).back(anm()));
    let (start_of_it, whole) = (early().pcap(), early().wait(5.0).back(acm()).pcap());
    let mut audit = start(&folder, "--ignore-signal=HUP", "audit - --format json");
    audit.send(&start_of_it);
    audit.wait_for("at frame 6");
    audit.signal("HUP");
    // A capture that has been told to stop reads on for 0.4 s.
    std::thread::sleep(Duration::from_secs(1));
    audit.send(&whole[start_of_it.len()..]);
    audit.input = None;
    assert_eq!(report(&audit.end().1)["messages"], 7);
}

#[test]
fn a_signal_in_the_middle_of_an_export_leaves_the_old_file_and_no_other() {
    let folder = TempDir::new().unwrap();
    file(&folder, "load", wire::pcap(wire::ETHERNET, &Load::Cain.frames(2_000).collect::<Vec<_>>()));
    file(&folder, "list", "old");
    let before = contents(&folder);
    for signal in ["INT", "TERM", "HUP"] {
        let (export, started) = (start(&folder, "--default-signal", "messages load --detail -o list"), Instant::now());
        while folder.path().read_dir().unwrap().count() == before.len() {
            assert!(started.elapsed() < 4 * PATIENCE, "the export has not begun");
            std::thread::sleep(Duration::from_millis(2));
        }
        export.signal(signal);
        assert_eq!(export.end().0, -1, "{signal} must end it as a signal does");
        assert!(contents(&folder) == before, "after {signal}: {:?}", contents(&folder).keys());
    }
}
