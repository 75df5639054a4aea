//! Writing a file so that it is either whole or as it was.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;

/// The temporary files that are being written. `None` once the program is ending, so that no other is begun.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a program that is about to end while another thread may be writing.
pub(crate) fn remove_unfinished() {
    unfinished().take().into_iter().flatten().for_each(|path| _ = fs::remove_file(path));
}

/// Writes beside the file and renames. The file keeps its permissions.
pub(super) fn replace(target: &Path, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let create = |path: &Path| {
        let mut unfinished = unfinished();
        let listed = unfinished.as_mut().ok_or_else(|| io::Error::other("the program is ending"))?;
        // Created as any other file is, and not for its owner alone.
        File::create_new(path).inspect(|_| listed.push(path.to_owned()))
    };
    let new = tempfile::Builder::new().prefix(".trunkscope").make_in(target.parent().unwrap_or(target), create)?;
    let temporary = new.path().to_owned();
    let finish = || {
        if let Ok(old) = fs::metadata(target) {
            new.as_file().set_permissions(old.permissions())?;
        }
        fill(new.as_file())?;
        new.as_file().sync_all()?;
        new.persist(target).map_err(|error| error.error)?;
        Ok(())
    };
    let outcome = finish();
    unfinished().iter_mut().for_each(|listed| listed.retain(|path| *path != temporary));
    outcome
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report");
        replace(&path, |mut file| Ok(file.write_all(b"old")?)).unwrap();
        let failing = |mut file: &File| file.write_all(b"new").map_err(Into::into).and(Err(anyhow::anyhow!("no")));
        assert!(replace(&path, failing).is_err());
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"old".to_vec(), 1));
    }
}
