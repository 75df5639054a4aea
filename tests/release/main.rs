//! What each release wrote or accepted still opens, and nothing that it offered has gone. Each folder here is one release.

mod exports;
mod inputs;
#[cfg(target_os = "linux")]
mod settings;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

const PROGRAM: &str = env!("CARGO_BIN_EXE_trunkscope");

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn releases() -> Vec<PathBuf> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release");
    let folders: Vec<PathBuf> = entries(&here).filter(|path| path.is_dir()).collect();
    assert!(!folders.is_empty());
    folders
}

fn run(release: &Path, arguments: &[&str]) -> Output {
    Command::new(PROGRAM).args(arguments).current_dir(release).output().unwrap()
}

/// What a command that must be able to do its job prints.
#[track_caller]
fn printed(release: &Path, arguments: &[&str]) -> Vec<u8> {
    let output = run(release, arguments);
    assert!(matches!(output.status.code(), Some(0 | 1)), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// What the release wrote.
fn export(release: &Path, name: &str) -> Vec<u8> {
    let (file, mut bytes) = (File::open(release.join(format!("exports/{name}.gz"))).unwrap(), Vec::new());
    flate2::read::GzDecoder::new(file).read_to_end(&mut bytes).unwrap();
    bytes
}

/// One document, or one for each line.
fn json(bytes: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(bytes).into_iter().map(Result::unwrap).collect()
}

#[track_caller]
fn assert_none_gone(what: &str, old: BTreeSet<String>, new: BTreeSet<String>) {
    let gone: Vec<_> = old.difference(&new).collect();
    assert!(!old.is_empty() && gone.is_empty(), "of {} in {what}, these have gone: {gone:#?}", old.len());
}
