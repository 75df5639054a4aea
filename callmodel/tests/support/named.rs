//! Rule tests by name: the snapshots of their findings, and a way to look at one.
//!
//! ```text
//! INSTA_UPDATE=always cargo test -p trunkscope-callmodel                       rewrites the snapshots
//! CASE=busy-route cargo test -p trunkscope-callmodel --test cain -- --ignored --nocapture show_case
//! ```
//!
//! `CASE` is a whole name, or its first parts. With `SAVE_TO=FOLDER`, each case is also saved as a capture and a profile.

use std::path::{Path, PathBuf};

use trunkscope_callmodel::Family;
use trunkscope_samples::wire;

use super::{Case, Run, run_as, run_file};

/// Compares findings, or a trace, with `FOLDER/NAME.snap`. The folder is counted from the file that uses this.
macro_rules! assert_findings {
    ($folder:expr, $name:expr, $findings:expr) => {
        insta::with_settings!({ snapshot_path => $folder, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!($name, $findings);
        })
    };
}

macro_rules! named_case_tests {
    ($cases:expr) => {
        #[test]
        #[ignore = "prints the case that CASE names, and saves it in SAVE_TO"]
        fn show_case() {
            let name = std::env::var("CASE").expect("CASE must name a case");
            let folder = std::env::var_os("SAVE_TO").map(std::path::PathBuf::from);
            print!("{}", $crate::support::named::show(&$cases, &name, folder.as_deref()));
        }

        #[test]
        fn a_saved_case_gives_the_findings_that_are_shown() {
            $crate::support::named::assert_saving_keeps_findings(&$cases);
        }
    };
}

pub(crate) struct NamedCase {
    pub name: String,
    /// With every `$NAME` expanded.
    pub script: String,
    pub families: Vec<Family>,
    pub case: Case,
}

impl NamedCase {
    pub(crate) fn run(&self) -> Run {
        run_as(&self.families, self.case.clone())
    }

    /// Where its capture and its profile are saved.
    fn files(&self, folder: &Path) -> [PathBuf; 2] {
        ["pcap", "toml"].map(|extension| folder.join(format!("{}.{extension}", self.name.replace('/', "_"))))
    }
}

/// The script, profile and findings of each case that `name` selects.
pub(crate) fn show(cases: &[NamedCase], name: &str, save_to: Option<&Path>) -> String {
    let mut text = String::new();
    for named in cases.iter().filter(|named| Path::new(&named.name).starts_with(name)) {
        let lines = named.script.lines().chain(named.case.profile.lines()).filter(|line| !line.is_empty());
        let lines: String = lines.map(|line| format!("\n  {line}")).collect();
        text += &format!("\n{}{lines}\nFindings:{}\n", named.name, named.run().explain());
        if let Some(folder) = save_to {
            let [capture, profile] = named.files(folder);
            std::fs::create_dir_all(folder).unwrap();
            std::fs::write(&capture, wire::pcap(wire::ETHERNET, &named.case.frames)).unwrap();
            std::fs::write(&profile, &named.case.profile).unwrap();
            text += &format!("Saved as {} and {}\n", capture.display(), profile.display());
        }
    }
    assert!(!text.is_empty(), "no case is named {name}");
    text
}

pub(crate) fn assert_saving_keeps_findings(cases: &[NamedCase]) {
    let named = cases.iter().find(|named| !named.case.profile.is_empty()).expect("a case with office data");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("saved-case-{}", std::process::id()));
    let shown = show(cases, &named.name, Some(&folder));
    let [capture, profile] = named.files(&folder).map(|file| std::fs::read(file).unwrap());
    std::fs::remove_dir_all(&folder).unwrap();
    let findings = run_file(&named.families, str::from_utf8(&profile).unwrap(), &capture).explain();
    assert!(!findings.is_empty() && shown.contains(&findings), "{findings}\nis not in{shown}");
}
