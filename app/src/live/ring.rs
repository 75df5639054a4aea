//! The names of a ring's files: `trunk-000001.pcapng` and so on, for `-w trunk.pcapng`.

use std::path::{Path, PathBuf};

pub(crate) fn file(base: &Path, number: u64) -> PathBuf {
    let stem = base.file_stem().unwrap_or_default().to_string_lossy();
    base.with_file_name(format!("{stem}-{number:06}.pcapng"))
}

/// The number that the file would have if it belonged to a ring.
pub(crate) fn number_of(path: &Path) -> Option<u64> {
    path.file_stem()?.to_string_lossy().rsplit_once('-')?.1.parse().ok()
}

/// Oldest first.
pub(crate) fn files_on_disk(base: &Path) -> Vec<PathBuf> {
    let first = std::path::absolute(file(base, 1)).unwrap_or_default();
    let entries = first.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let number_in_ring =
        |path: PathBuf| number_of(&path).filter(|&number| file(base, number).file_name() == path.file_name());
    let mut numbers: Vec<u64> = entries.filter_map(|entry| number_in_ring(entry.path())).collect();
    numbers.sort_unstable();
    numbers.into_iter().map(|number| file(base, number)).collect()
}
