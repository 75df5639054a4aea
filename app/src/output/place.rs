//! Telling whether two names are one file, through links, redirections and different spellings.

use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// Linux follows no more links than this either.
const LINKS_FOLLOWED: usize = 40;

/// A way to reach a file.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place<'a> {
    Path(&'a Path),
    Stdin,
    Stdout,
    Stderr,
}

#[derive(Debug, PartialEq, Eq)]
enum Identity {
    Existing(system::FileId),
    /// A file that is not there yet goes by its folder and its name.
    Planned(system::FileId, OsString),
}

impl Place<'_> {
    pub(super) fn metadata(self) -> io::Result<Metadata> {
        if let Place::Path(path) = self { fs::metadata(path) } else { system::stream_metadata(self) }
    }

    fn identity(self) -> Option<Identity> {
        match (system::file_id(self), self) {
            (Some(id), _) => Some(Identity::Existing(id)),
            (None, Place::Path(path)) => {
                let target = target_of(path);
                let folder = system::file_id(Place::Path(target.parent()?))?;
                Some(Identity::Planned(folder, target.file_name()?.to_owned()))
            }
            (None, _) => None,
        }
    }

    pub(super) fn is(self, other: Place<'_>) -> bool {
        self.identity().is_some_and(|identity| Some(identity) == other.identity())
    }

    /// Whether writing here spoils what `other` holds. A terminal, a socket and `/dev/null` can be shared.
    pub(super) fn spoils(self, other: Place<'_>) -> bool {
        self.is(other) && !self.metadata().is_ok_and(|metadata| system::is_shareable(&metadata))
    }
}

/// The path, and then each path that a symbolic link leads on to.
fn chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(std::path::absolute(path).ok(), follow).take(LINKS_FOLLOWED)
}

/// Where the path's links end, even if no file is there.
pub(super) fn target_of(path: &Path) -> PathBuf {
    chain(path).last().unwrap_or_else(|| path.to_owned())
}

/// Whether the path stands for a file that is open already, as `/dev/stdout` and `/dev/fd/3` do.
pub(super) fn names_descriptor(path: &Path) -> bool {
    let lists_descriptors =
        |folder: PathBuf| folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd");
    chain(path).filter_map(|step| step.parent()?.canonicalize().ok()).any(lists_descriptors)
}

pub(crate) fn is_pipe(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| system::is_pipe(&metadata))
}

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    use super::Place;

    /// The device and the inode.
    pub(super) type FileId = (u64, u64);

    pub(super) fn file_id(place: Place<'_>) -> Option<FileId> {
        place.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
    }

    pub(super) fn stream_metadata(stream: Place<'_>) -> io::Result<Metadata> {
        let descriptor = match stream {
            Place::Stdin => io::stdin().as_fd().try_clone_to_owned(),
            Place::Stdout => io::stdout().as_fd().try_clone_to_owned(),
            _ => io::stderr().as_fd().try_clone_to_owned(),
        };
        File::from(descriptor?).metadata()
    }

    pub(super) fn is_shareable(metadata: &Metadata) -> bool {
        metadata.file_type().is_char_device() || metadata.file_type().is_socket()
    }

    pub(super) fn is_pipe(metadata: &Metadata) -> bool {
        metadata.file_type().is_fifo()
    }
}

/// Elsewhere the standard library tells files apart only by their paths.
#[cfg(not(unix))]
mod system {
    use std::fs::Metadata;
    use std::io;

    use super::Place;

    pub(super) type FileId = std::path::PathBuf;

    pub(super) fn file_id(place: Place<'_>) -> Option<FileId> {
        if let Place::Path(path) = place { path.canonicalize().ok() } else { None }
    }

    pub(super) fn stream_metadata(_: Place<'_>) -> io::Result<Metadata> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn is_shareable(metadata: &Metadata) -> bool {
        !metadata.is_file()
    }

    pub(super) fn is_pipe(_: &Metadata) -> bool {
        false
    }
}
