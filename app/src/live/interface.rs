//! The machine's interfaces, and starting a tap on one.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{OnceLock, mpsc};

use anyhow::{Context, Result, anyhow};
use serde::Serialize;
use trunkscope_dissectors::container::Reader;

use super::tap::Warning;

/// The program that serves as a tap, where that is not the one running.
pub(crate) static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

/// The keys are those of `interfaces --format json`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Interface {
    pub name: String,
    pub description: String,
    pub addresses: Vec<String>,
    pub up: bool,
    pub loopback: bool,
}

impl Interface {
    /// What helps to tell it from the others.
    pub(crate) fn about(&self) -> String {
        let flags =
            [(self.loopback, "loopback"), (!self.up, "down")].into_iter().filter(|flag| flag.0).map(|flag| flag.1);
        let facts = self.addresses.iter().map(String::as_str).chain([self.description.as_str()]).chain(flags);
        crate::text::printable(&facts.filter(|fact| !fact.is_empty()).collect::<Vec<_>>().join(", "))
    }
}

pub(crate) fn list() -> Result<Vec<Interface>> {
    // libpcap also offers buses, which carry no signalling.
    let is_network = |device: &pcap::Device| {
        !["dbus-", "bluetooth", "usbmon", "nflog", "nfqueue"].iter().any(|bus| device.name.starts_with(bus))
    };
    let describe = |device: pcap::Device| Interface {
        addresses: device.addresses.iter().map(|address| address.addr.to_string()).collect(),
        description: device.desc.unwrap_or_default(),
        up: device.flags.is_up(),
        loopback: device.flags.is_loopback(),
        name: device.name,
    };
    Ok(pcap::Device::list()
        .context("cannot list the interfaces")?
        .into_iter()
        .filter(is_network)
        .map(describe)
        .collect())
}

/// A running tap. Dropping it ends the process.
pub(super) struct Tap {
    process: Child,
    /// The lines of its standard error, once a thread reads them.
    lines: Option<mpsc::Receiver<String>>,
    /// Those of them that are no warnings.
    errors: Vec<String>,
}

impl Tap {
    /// Returns once the interface is open.
    pub(super) fn start(name: &str, filter: &str) -> Result<(Tap, Reader<'static>)> {
        let mut command = Command::new(PROGRAM.get().cloned().map_or_else(std::env::current_exe, Ok)?);
        command.args(["tap", "--", name, filter]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // Ctrl-C is for us alone, and we then let the tap finish.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let process = command.spawn().context("cannot start the capturing process")?;
        let mut tap = Tap { process, lines: None, errors: Vec::new() };
        let packets = tap.process.stdout.take().context("the capturing process has no output")?;
        match Reader::new(packets) {
            Ok(reader) => Ok((tap, reader)),
            Err(_) => {
                tap.last_warnings();
                Err(tap.complaint())
            }
        }
    }

    /// Asks it to pass on what it still holds, and end.
    pub(super) fn stop(&mut self) {
        self.process.stdin = None;
    }

    /// The first call starts a thread, so privilege must be given up before it.
    fn read_warnings(&mut self, next: fn(&mpsc::Receiver<String>) -> Option<String>) -> Vec<Warning> {
        let lines = self.lines.get_or_insert_with(|| {
            let ((sender, lines), stderr) = (mpsc::channel(), self.process.stderr.take());
            std::thread::spawn(move || {
                BufReader::new(stderr?).lines().map_while(Result::ok).try_for_each(|line| sender.send(line).ok())
            });
            lines
        });
        let sort = |line: String| {
            serde_json::from_str(&line).ok().or_else(|| {
                self.errors.push(line);
                None
            })
        };
        std::iter::from_fn(|| next(lines)).filter_map(sort).collect()
    }

    /// Those that have come since the last call.
    pub(super) fn warnings(&mut self) -> Vec<Warning> {
        self.read_warnings(|lines| lines.try_recv().ok())
    }

    /// Stops it, and waits for all that it has to say. Its packets must have been read, or their pipe closed.
    pub(super) fn last_warnings(&mut self) -> Vec<Warning> {
        self.stop();
        self.read_warnings(|lines| lines.recv().ok())
    }

    /// Why it has ended by itself, which is known after `last_warnings`.
    pub(super) fn complaint(&self) -> anyhow::Error {
        match self.errors.join(" ").trim().trim_start_matches("trunkscope: ") {
            "" => anyhow!("the capturing process has ended"),
            text => anyhow!("{text}"),
        }
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        // We may no longer signal it, but it ends when its input or output closes.
        self.stop();
        let _ = self.process.wait();
    }
}
