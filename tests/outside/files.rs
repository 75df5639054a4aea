//! No output may harm a capture, a profile or any other file of the user's.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use egui::{Key, Modifiers};
use trunkscope_samples::load::Load;
use trunkscope_samples::wire;

use crate::driver::*;
use crate::live::Running;
use crate::*;

/// The capture `x` and the profile `p`, each with a hard link and a symbolic one, and some other files.
fn workplace() -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in [("x", fs::read(SAMPLE).unwrap()), ("p", b"format = 1\n".to_vec())] {
        fs::hard_link(file(&folder, name, bytes), folder.path().join(format!("{name}-hard"))).unwrap();
        symlink(name, folder.path().join(format!("{name}-soft"))).unwrap();
    }
    file(&folder, "log", "earlier\n");
    file(&folder, "hex", "65 00 10 00\n");
    fs::set_permissions(file(&folder, "locked", "mine"), fs::Permissions::from_mode(0o444)).unwrap();
    symlink("new", folder.path().join("new-soft")).unwrap();
    symlink(".", folder.path().join("here")).unwrap();
    folder
}

pub(crate) fn contents(folder: &TempDir) -> BTreeMap<String, Option<Vec<u8>>> {
    let entries = folder.path().read_dir().unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).ok())).collect()
}

/// Runs a line of shell in the folder, where `t` is the program.
fn shell(folder: &TempDir, line: &str) -> (i32, String, String) {
    let mut command = Command::new("sh");
    command.args(["-c", &format!(r#"t() {{ "$0" "$@"; }}; {line}"#), env!("CARGO_BIN_EXE_trunkscope")]);
    command.env("TRUNKSCOPE_SPOOL", folder.path().join("spool")).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let output = command.current_dir(folder).output().unwrap();
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    (output.status.code().unwrap(), printed, errors)
}

#[track_caller]
fn assert_refused(folder: &TempDir, reason: &str, lines: &[&str]) {
    let before = contents(folder);
    for line in lines {
        let (code, printed, errors) = shell(folder, line);
        let said = printed + &errors;
        assert!(code == 2 && said.contains(reason) && said.lines().count() <= 1, "{line}: {code}, {said}");
        assert!(contents(folder) == before, "{line} changed a file");
    }
}

#[test]
fn an_input_is_not_written_over_under_any_name() {
    let lines = [
        "t audit - -o x <x",
        "t audit - -w x <x",
        "t audit - -w x-hard <x",
        "t audit - -w x-soft <x-hard",
        "t audit - -w p --profile p-hard <x",
        "t audit /dev/stdin -o x <x",
        "t audit - -o /dev/stdin <x",
        "t audit - log -o x <x",
        "t audit x -o x-hard",
        "t audit x-soft -o here/here/x",
        "t audit x >>x",
        "t audit - <x >>x-hard",
        "t audit x -o /dev/fd/3 3>>x",
        "t calls x --profile p -o p-hard",
        "t messages - --format pcapng -o x <x",
        "t ladder x --call 1 --profile p >>p",
        "t decode 65001000 --profile p -o p",
        "t decode - -o hex <hex",
        "t - -w x <x",
        "t -i lo -w p --profile p",
    ];
    assert_refused(&workplace(), "would overwrite an input", &lines);
}

#[test]
fn not_even_the_refusal_is_written_into_an_input() {
    assert_refused(&workplace(), "standard error is redirected to an input", &["t audit x 2>>x"]);
    assert_refused(&workplace(), "", &["t audit x >>x 2>&1"]);
}

#[test]
fn the_report_and_the_live_capture_cannot_share_a_file() {
    let lines = [
        "t audit -i lo --duration 1 -w new -o ./new",
        "t audit - -w new -o here/new <x",
        "t audit - -w new-soft -o new <x",
        "t audit - -w new -o new-soft <x",
        "t audit - -w p -o p-hard <x",
        "t audit - -w /dev/stdout <x",
        "t audit - -w ring.pcapng --ring-files 3 -o here/ring-000007.pcapng <x",
    ];
    assert_refused(&workplace(), "would overwrite the capture", &lines);
    assert_refused(&workplace(), "cannot be appended", &["t audit - -w /dev/stdout -o new <x >>log"]);
    let (code, _, _) = shell(&workplace(), "t audit - -w log <x 2>>log; [ $? = 2 ] && grep -q earlier log");
    assert_eq!(code, 0);
}

#[test]
fn a_file_that_the_shell_has_opened_keeps_what_it_held() {
    let report = run(&["audit", SAMPLE], b"").1;
    for redirected in ["/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/3 3>>log", "log >>log", "- >>log"] {
        let folder = workplace();
        assert_eq!(shell(&folder, &format!("t audit x -o {redirected}; cat log")).1, format!("earlier\n{report}"));
    }
    let between = shell(&workplace(), "{ echo before; t audit x -o /dev/stdout; echo after; } >new; cat new").1;
    assert_eq!(between, format!("before\n{report}after\n"));
}

#[test]
fn what_does_no_harm_is_still_written() {
    let (folder, report) = (workplace(), run(&["audit", SAMPLE], b"").1);
    for line in [
        "t audit x -o new-soft; [ -L new-soft ] && cat new",
        "chmod 600 log; t audit x -o log; [ $(stat -c %a log) = 600 ] && cat log",
        "mkfifo pipe; cat pipe & t audit x -o pipe; wait",
        "t audit - -w /dev/null -o /dev/null <x >/dev/null; [ $? = 1 ] && t audit x",
    ] {
        assert_eq!(shell(&folder, line).1, report, "{line}");
    }
}

#[test]
fn findings_do_not_stream_into_a_capture_on_standard_output() {
    let folder = workplace();
    let mut command = Command::new("sh");
    command.args(["-c", r#"exec "$0" audit - -w /dev/stdout -o new >capture"#, env!("CARGO_BIN_EXE_trunkscope")]);
    let mut audit = Running::of(command.current_dir(&folder));
    audit.send(&call().wait(5.0).back(anm()).pcap());
    audit.wait_for("ISUP-7 at frame 6");
    audit.input = None;
    audit.end();
    assert_eq!(shell(&folder, "t audit capture --strict").0, 1);
}

#[test]
fn an_unwritable_output_is_refused_before_the_capture_starts() {
    let folder = workplace();
    let long_name = format!("t audit -i lo --duration 1 -w new -o {}", "n".repeat(300));
    for (reason, line) in [
        ("there is no folder", "t audit -i lo --duration 1 -w new -o absent/report"),
        ("there is no folder", "t audit -i lo --duration 1 -w absent/ring --ring-files 2"),
        ("there is no folder", "t -i lo -w absent/capture"),
        ("it is a folder", "t audit -i lo --duration 1 -w new -o here"),
        ("it needs a file name", "t audit -i lo --duration 1 -w new -o absent/"),
        ("it is read-only", "t calls -i lo --duration 1 -w new -o locked"),
        ("it is read-only", "t calls - -w locked <x"),
        ("no file can be made in /proc", "t audit -i lo --duration 1 -w new -o /proc/report"),
        ("too long", &long_name),
    ] {
        assert_refused(&folder, reason, &[line]);
    }
}

#[test]
fn a_ring_s_name_is_refused_while_files_of_an_earlier_run_have_it() {
    let folder = workplace();
    let ring = |name: &str| format!("t calls - -w {name} --ring-files 2 --ring-size 0.001 <x");
    assert_eq!(shell(&folder, &ring("ring.pcapng")).0, 0);
    assert!(!contents(&folder).contains_key("ring-000001.pcapng"));
    assert_refused(
        &folder,
        "is there already; move the earlier ring away",
        &[&ring("ring.pcapng"), &ring("here/ring")],
    );
    assert_eq!(shell(&folder, &ring("rin.pcapng")).0, 0);
}

#[test]
fn an_old_spool_is_cleared_without_what_the_user_saved_in_it() {
    let (folder, capture) = (workplace(), "t calls - --ring-files 2 <x >/dev/null");
    let line = format!(
        "{capture}; first=$(echo spool/*); cp x $first/call.pcapng; for n in 1 2 3 4; do {capture}; done; \
         ls $first; ls spool | wc -l"
    );
    assert_eq!(shell(&folder, &line).1, "call.pcapng\n4\n");
}

#[test]
fn samples_and_manual_pages_replace_nothing_of_the_user_s() {
    for (command, name) in [("samples", "example-profile.toml"), ("manual", "trunkscope.1")] {
        for make in ["cp log", "ln x", "ln -s x"] {
            let folder = workplace();
            shell(&folder, &format!("{make} {name}"));
            assert_refused(&folder, "is there already, and differs", &[&format!("t {command} .")]);
        }
    }
    let again =
        "t samples . && t samples . && t manual . && echo old >>trunkscope.1 && t manual . && tail -1 trunkscope.1";
    let (code, printed, errors) = shell(&workplace(), again);
    assert!(code == 0 && !printed.ends_with("old\n"), "{errors}");
}

#[test]
fn a_closed_pipe_ends_every_format_quietly_and_a_full_disk_does_not() {
    let folder = workplace();
    file(&folder, "load", wire::pcap(wire::ETHERNET, &Load::Cain.frames(400).collect::<Vec<_>>()));
    for capture in [SAMPLE, "load"] {
        for format in ["parquet", "csv", "jsonl", "text", "pcapng"] {
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            let mut command = Command::new(env!("CARGO_BIN_EXE_trunkscope"));
            command.args(["messages", capture, "--format", format]).current_dir(&folder);
            let output = command.stdout(writer).output().unwrap();
            assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{format}");
        }
    }
    assert_refused(&folder, "No space left", &["t messages load --format parquet >/dev/full"]);
    assert_refused(&folder, "too large", &["ulimit -f 1; t messages x -o log"]);
}

#[test]
fn the_window_writes_over_neither_its_capture_nor_its_profile() {
    let folder = workplace();
    let (before, path) = (contents(&folder), |name: &str| folder.path().join(name));
    let mut driver = drive(Window::opening(&[path("x")]).remembering_profile(path("p")));
    for name in ["x-hard", "here/x-soft", "p-hard", "p-soft"] {
        press(&mut driver, Modifiers::COMMAND, Key::E);
        fill(&mut driver, "Save as", path(name).to_str().unwrap());
        click_exactly(&mut driver, "Replace");
        assert_shows(&driver, &[&format!("{name}: the output would overwrite an input")]);
    }

    let mut driver = open(&[path("x")]);
    click(&mut driver, "No profile");
    fill(&mut driver, "name", "Dallas");
    fill(&mut driver, "Profile to save it in", path("x-hard").to_str().unwrap());
    click(&mut driver, "Save and audit again");
    assert_shows(&driver, &["the output would overwrite an input"]);
    assert!(contents(&folder) == before);
}
