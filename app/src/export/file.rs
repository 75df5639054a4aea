//! Writing a file so that it is either whole or as it was.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::Out;

pub(crate) fn protect_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let Ok(output) = output.canonicalize() else { return Ok(()) };
    let is_output = |path: &PathBuf| path.canonicalize().is_ok_and(|path| path == output);
    ensure!(!inputs.into_iter().any(is_output), "the output would overwrite an input");
    Ok(())
}

/// Writes beside the file and renames. A link is followed, and the file keeps its permissions.
pub(crate) fn replace_file(path: &Path, content: impl FnOnce(Out<'_>) -> Result<()>) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        content(&mut out).and_then(|()| Ok(out.flush()?))
    };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device cannot be replaced.
        return fill(&File::create(path)?);
    }
    ensure!(!old.as_ref().is_some_and(|old| old.permissions().readonly()), "it is read-only");
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    // Created as any other file is, and not for its owner alone.
    let new = tempfile::Builder::new().prefix(".trunkscope").make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    fill(new.as_file())?;
    new.as_file().sync_all()?;
    new.persist(&target).map_err(|error| error.error)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report");
        replace_file(&path, |out| Ok(out.write_all(b"old")?)).unwrap();
        let failing = |out: Out<'_>| out.write_all(&[0; 1 << 17]).map_err(Into::into).and(Err(anyhow::anyhow!("no")));
        assert!(replace_file(&path, failing).is_err());
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"old".to_vec(), 1));
    }
}
