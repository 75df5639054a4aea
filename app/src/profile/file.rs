//! A profile on disk.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use trunkscope_callmodel::Profile;
use trunkscope_callmodel::profile::decode_text;

use crate::output::InUse;

const LARGEST: u64 = 16 << 20;

/// How the file was saved, so that it is saved that way again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16Little,
    Utf16Big,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ProfileFile {
    pub path: PathBuf,
    /// With plain line feeds.
    pub text: String,
    encoding: Encoding,
    carriage_returns: bool,
}

impl ProfileFile {
    pub(crate) fn read(path: &Path) -> Result<ProfileFile> {
        let mut bytes = Vec::new();
        File::open(path)?.take(LARGEST + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= LARGEST, "it is larger than the limit of 16 MiB");
        let encoding = match bytes[..] {
            [0xEF, 0xBB, 0xBF, ..] => Encoding::Utf8WithMark,
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Encoding::Utf16Little,
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Encoding::Utf16Big,
            _ => Encoding::Utf8,
        };
        let carriage_returns = bytes.windows(2).any(|pair| matches!(pair, [b'\r', b'\n' | 0]));
        Ok(ProfileFile { path: path.to_owned(), text: decode_text(&bytes)?, encoding, carriage_returns })
    }

    /// Changes the profile as it is on disk now, or starts one. Nothing is written unless the result is a valid profile.
    pub(crate) fn update(path: &Path, in_use: &InUse, change: impl FnOnce(&str) -> Result<String>) -> Result<()> {
        let output = in_use.output(Some(path))?;
        let changed = || {
            let mut file = if path.exists() { ProfileFile::read(path)? } else { ProfileFile::default() };
            file.text = change(&file.text)?;
            Profile::parse(&file.text)?;
            anyhow::Ok(file.bytes())
        };
        let bytes = changed().with_context(|| format!("cannot save profile {}", path.display()))?;
        output.write(|out| Ok(out.write_all(&bytes)?))
    }

    fn bytes(&self) -> Vec<u8> {
        let text = if self.carriage_returns { self.text.replace('\n', "\r\n") } else { self.text.clone() };
        let marked = format!("\u{FEFF}{text}");
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf8WithMark => marked.into_bytes(),
            Encoding::Utf16Little => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_keeps_its_encoding_and_line_ends_and_is_never_left_invalid() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("office.toml");
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        std::fs::write(&path, utf16("\u{FEFF}# Zürich\r\n")).unwrap();
        ProfileFile::update(&path, &InUse::default(), |text| Ok(format!("{text}format = 1\n"))).unwrap();
        let error =
            ProfileFile::update(&path, &InUse::default(), |text| Ok(format!("{text}colour = 1\n"))).unwrap_err();
        assert!(format!("{error:#}").contains("line 3: unknown key `colour`"));
        assert_eq!(std::fs::read(&path).unwrap(), utf16("\u{FEFF}# Zürich\r\nformat = 1\r\n"));
    }
}
