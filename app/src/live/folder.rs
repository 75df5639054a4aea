//! Where live captures are spooled unless the user names a file. The latest few stay, so a crash loses none.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::ring;

const KEPT: usize = 3;
const PREFIX: &str = "capture-";
const CLAIM: &str = "in-use";

/// Set by a test, in place of the user's own.
pub(crate) static ROOT: OnceLock<Option<PathBuf>> = OnceLock::new();

fn root() -> Option<PathBuf> {
    let usual = || Some(eframe::storage_dir("trunkscope")?.join("spool"));
    ROOT.get().cloned().unwrap_or_else(|| std::env::var_os("TRUNKSCOPE_SPOOL").map(PathBuf::from).or_else(usual))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub(super) fn ring_base(folder: &Path) -> PathBuf {
    folder.join("live")
}

/// Whether the folder is one of ours, and so no place for the user's files.
pub(crate) fn is_spool(folder: &Path) -> bool {
    folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with(PREFIX)) && folder.join(CLAIM).exists()
}

/// Whatever the user has saved in the folder stays, and the folder with it.
fn clear(folder: &Path) -> io::Result<()> {
    ring::files_on_disk(&ring_base(folder)).into_iter().chain([folder.join(CLAIM)]).try_for_each(fs::remove_file)?;
    fs::remove_dir(folder)
}

/// The folders of captures that no program has open, newest first.
fn finished(root: &Path) -> impl Iterator<Item = PathBuf> {
    let is_free = |path: &PathBuf| File::open(path.join(CLAIM)).is_ok_and(|claim| claim.try_lock().is_ok());
    entries(root).into_iter().rev().filter(|path| is_spool(path)).filter(is_free)
}

/// The files of each earlier capture, newest capture first.
pub(crate) fn earlier() -> Vec<Vec<PathBuf>> {
    let files = |folder: PathBuf| ring::files_on_disk(&ring_base(&folder));
    root().iter().flat_map(|root| finished(root)).map(files).filter(|files| !files.is_empty()).collect()
}

/// A new folder that only the user can read, and the open file that marks it as in use.
pub(super) fn create() -> io::Result<(PathBuf, File)> {
    let create_in = |root: &Path| {
        let prefix = format!("{PREFIX}{}-", jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%.3fZ"));
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(&prefix).tempdir_in(root)?.keep();
        let claim = File::create(folder.join(CLAIM))?;
        claim.lock()?;
        Ok((folder, claim))
    };
    let in_root = root().ok_or(io::ErrorKind::NotFound.into()).and_then(|root| {
        fs::create_dir_all(&root)?;
        // One that cannot be removed now is tried again next time.
        finished(&root).skip(KEPT - 1).for_each(|old| _ = clear(&old));
        create_in(&root)
    });
    in_root.or_else(|_: io::Error| create_in(&std::env::temp_dir()))
}
