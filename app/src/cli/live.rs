//! The flags of a live capture.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;

use crate::live::{HISTORY, Origin, Plan, Ring, Storage};
use crate::output::is_pipe;
use crate::source::Input;

const MEGABYTE: f64 = 1e6;

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Live capture")]
pub(super) struct Live {
    /// Capture on this interface; `trunkscope interfaces` lists them
    #[arg(short, long, value_name = "NAME", conflicts_with = "files")]
    pub interface: Option<String>,
    /// Only the packets that pass this filter, in tcpdump's syntax
    #[arg(short = 'f', long, value_name = "EXPR", requires = "interface")]
    bpf: Option<String>,
    /// Stop after this long: 90, 90s, 15min or 2h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    duration: Option<Duration>,
    /// Stop after this many messages
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// Write the packets to this pcapng file as they come
    #[arg(short, long, value_name = "PATH")]
    write: Option<PathBuf>,
    /// Write a ring of this many numbered files [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=500))]
    ring_files: Option<u16>,
    /// The size of each file of the ring, in megabytes [default: 100]
    #[arg(long, value_name = "MB", value_parser = megabytes)]
    ring_size: Option<u64>,
    /// How many messages the lists keep [default: 2000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    history: Option<u32>,
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    crate::filter::duration(text).ok_or("write 90, 90s, 15min or 2h")
}

fn megabytes(text: &str) -> Result<u64, &'static str> {
    text.parse::<f64>()
        .map(|size| (size * MEGABYTE) as u64)
        .ok()
        .filter(|&bytes| bytes > 0)
        .ok_or("it must be a size above 0")
}

impl Live {
    /// The window spools a pipe unasked. A command does not, since its pipe is mostly a file that is stored already.
    pub(super) fn inputs(&self, files: &[PathBuf], for_window: bool) -> Result<Vec<Input>> {
        let origin = match (&self.interface, files) {
            (Some(name), _) => Origin::Interface(name.clone(), self.bpf.clone().unwrap_or_default()),
            (None, [path]) if path.as_os_str() == "-" => Origin::Stdin,
            (None, [path]) if is_pipe(path) => Origin::Pipe(path.clone()),
            _ => {
                ensure!(
                    *self == Live::default(),
                    "the flags of a live capture need `-i NAME`, or one pipe such as `-`"
                );
                return Ok(files.iter().map(|path| path.as_path().into()).collect());
            }
        };
        let (usual, is_endless) = (Ring::default(), for_window || self.interface.is_some());
        let ring = Ring {
            files: self.ring_files.map_or(usual.files, usize::from),
            bytes: self.ring_size.unwrap_or(usual.bytes),
        };
        let storage = match self.write.clone() {
            path if self.ring_files.is_some() || self.ring_size.is_some() => Storage::Ring(path, ring),
            Some(path) => Storage::File(path),
            None if is_endless => Storage::Ring(None, ring),
            None => Storage::Nowhere,
        };
        let is_bounded = is_endless || matches!(storage, Storage::Ring(..));
        let history = self.history.map(|history| history as usize).or(is_bounded.then_some(HISTORY));
        Ok(vec![Input::live(origin, Plan { storage, duration: self.duration, messages: self.count, history })])
    }
}
