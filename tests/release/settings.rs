//! The real window starts with a release's settings, and saves them again. What it could not read would be lost.

use crate::*;

/// The folder of the files that the saved settings name.
const SAVED_FOLDER: &str = "/tmp/office";
/// Starts the window, and presses Ctrl+Q until it closes.
const OPEN_AND_QUIT: &str = r#"
    timeout 120 "$0" "$1" & window=$!
    while kill -0 $window; do xdotool search --onlyvisible --name Trunkscope windowfocus key ctrl+q; sleep 1; done 2>/dev/null
    wait $window"#;

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_window_keeps_every_saved_setting() {
    for release in releases() {
        let folder = tempfile::tempdir().unwrap();
        let (home, settings) = (folder.path(), folder.path().join("trunkscope/app.ron"));
        let old = fs::read_to_string(release.join("app.ron")).unwrap().replace(SAVED_FOLDER, home.to_str().unwrap());
        fs::create_dir(settings.parent().unwrap()).unwrap();
        fs::write(&settings, &old).unwrap();
        fs::copy(release.join("office.toml"), home.join("office.toml")).unwrap();
        fs::copy(release.join("cain.pcap"), home.join("cain-faults.pcap")).unwrap();

        let mut window = Command::new("xvfb-run");
        window.args(["--auto-servernum", "sh", "-c", OPEN_AND_QUIT, PROGRAM]).arg(release.join("psn.pcap"));
        assert!(window.env("XDG_DATA_HOME", home).env_remove("WAYLAND_DISPLAY").status().unwrap().success());

        let new = fs::read_to_string(&settings).unwrap();
        assert!(new.contains("psn.pcap"), "the window saved nothing");
        let kept =
            ["cain-faults.pcap", "office.toml", "Decimal", "SinceStart", "udp port 30799", "theme_preference:Light"];
        for setting in kept {
            assert!(old.contains(setting) && new.contains(setting), "{setting} is not in {new}");
        }
    }
}
