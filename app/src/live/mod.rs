//! Live capture from an interface or a pipe. docs/live.md describes it.
//!
//! An interface is read by a second process, the tap, so that the one that parses packets never holds the privilege.

mod feed;
pub(crate) mod folder;
pub(crate) mod interface;
pub(crate) mod privilege;
pub(crate) mod ring;
mod spool;
pub(crate) mod tap;

use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

pub(crate) use feed::Feed;
use trunkscope_dissectors::Time;

use crate::task::Watch;

/// How many messages of a live capture stay in the lists, unless the user says otherwise.
pub(crate) const HISTORY: usize = 2_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// With its BPF filter, which may be empty.
    Interface(String, String),
    Stdin,
    /// A named pipe.
    Pipe(PathBuf),
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::text::printable(&match self {
            Origin::Interface(name, _) => name.clone(),
            Origin::Stdin => "standard input".to_owned(),
            Origin::Pipe(path) => path.display().to_string(),
        }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ring {
    pub files: usize,
    /// Of each file.
    pub bytes: u64,
}

impl Default for Ring {
    fn default() -> Ring {
        Ring { files: 10, bytes: 100_000_000 }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    #[default]
    Nowhere,
    File(PathBuf),
    /// Numbered files beside this path, or else in a new folder of our own.
    Ring(Option<PathBuf>, Ring),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub storage: Storage,
    pub duration: Option<Duration>,
    pub messages: Option<u64>,
    /// How many messages the index keeps. With `None` it keeps all.
    pub history: Option<usize>,
}

impl Plan {
    /// For a capture that may run for days.
    pub(crate) fn endless() -> Plan {
        Plan { storage: Storage::Ring(None, Ring::default()), history: Some(HISTORY), ..Plan::default() }
    }
}

/// One live capture, as its reader and its owner both see it.
#[derive(Debug)]
pub(crate) struct Recording {
    pub origin: Origin,
    pub plan: Plan,
    /// Set it to end the capture.
    pub stop: Arc<AtomicBool>,
    /// Packets that the kernel or the probe has dropped.
    pub dropped: AtomicU64,
    /// Whether more may have been dropped, because the kernel did not give its count.
    pub has_uncounted_drops: AtomicBool,
    files: Mutex<VecDeque<PathBuf>>,
    /// Keeps other captures from clearing our folder away.
    claim: Mutex<Option<File>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Recording {
    pub(crate) fn new(origin: Origin, plan: Plan) -> Recording {
        let (stop, dropped, has_uncounted_drops, files, claim) = Default::default();
        Recording { origin, plan, stop, dropped, has_uncounted_drops, files, claim }
    }

    /// Writes the spool as one pcapng file, with a section for each of its own.
    pub(crate) fn copy(&self, out: &mut dyn Write, watch: &Watch) -> anyhow::Result<()> {
        // Opened all at once, they outlast their turn in the ring. Nothing is written to them meanwhile.
        let open = |path: &PathBuf| File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let files: Vec<(u64, File)> = lock(&self.files).iter().map(open).collect::<Result<_, _>>()?;
        anyhow::ensure!(!files.is_empty(), "nothing has been captured");
        files.iter().enumerate().try_for_each(|(done, (len, file))| {
            watch.at(done, files.len())?;
            Ok(std::io::copy(&mut file.take(*len), out).map(drop)?)
        })
    }

    /// The spool's files, oldest first.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        lock(&self.files).iter().cloned().collect()
    }
}

fn wall_clock() -> Time {
    Time::default() + SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// Spaces out work whose cost grows with the traffic, so that it takes no more than a fifth of the time.
#[derive(Debug, Default)]
pub(crate) struct Pace {
    due: Option<Instant>,
}

impl Pace {
    const SHORTEST: Duration = Duration::from_millis(400);

    pub(crate) fn run<T>(&mut self, work: impl FnOnce() -> T) -> Option<T> {
        let start = Instant::now();
        let outcome = self.due.is_none_or(|due| start >= due).then(work)?;
        self.due = Some(Instant::now() + Pace::SHORTEST.max(start.elapsed() * 4));
        Some(outcome)
    }
}
