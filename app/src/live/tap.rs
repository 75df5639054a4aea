//! The process that reads an interface. It opens it, gives up its privilege, and copies packets to standard output as
//! pcapng until its standard input closes. It looks inside none of them. What else it has to say goes to standard error.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use pcap::{Active, Capture, Error};
use serde::{Deserialize, Serialize};
use trunkscope_dissectors::{Time, limits};

use super::{privilege, wall_clock};
use crate::pcapng;

/// Holds some seconds of the busiest link while the replay is held up.
const KERNEL_BUFFER: i32 = 128 << 20;
/// The kernel hands packets over after this long at the latest, and we allow it several times that.
const KERNEL_DELAY_MS: i32 = 25;
const IN_FLIGHT: Duration = Duration::from_millis(250);
const COUNT_EVERY: Duration = Duration::from_millis(200);
const NAP: Duration = Duration::from_millis(10);

/// Why the capture may lack packets. The tap writes each as a line of JSON on standard error.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Warning {
    NotPromiscuous {
        reason: String,
    },
    /// With the time of the last count that succeeded, in nanoseconds since 1970.
    DropsUncounted {
        since: i64,
        reason: String,
    },
}

impl Warning {
    fn send(&self) -> io::Result<()> {
        crate::export::json::line(self, &mut io::stderr())
    }

    pub(super) fn text(&self) -> String {
        let (what, reason, effect) = match self {
            Warning::NotPromiscuous { reason } => (
                "The interface is not in promiscuous mode",
                reason,
                "so packets for other machines, such as those of a mirror port, may be missing",
            ),
            Warning::DropsUncounted { reason, .. } => (
                "The count of dropped packets cannot be read",
                reason,
                "so whatever a drop could explain is inconclusive from here on",
            ),
        };
        if reason.is_empty() { format!("{what}, {effect}.") } else { format!("{what} ({reason}), {effect}.") }
    }
}

fn open(name: &str) -> Result<Capture<Active>> {
    let attempt = |promiscuous: bool| {
        let inactive = Capture::from_device(name)?.promisc(promiscuous).snaplen(limits::PACKET as i32);
        inactive.buffer_size(KERNEL_BUFFER).timeout(KERNEL_DELAY_MS).open()?.setnonblock()
    };
    // A mirror port needs promiscuous mode, which `any` does not have.
    let fall_back = |refusal| {
        let capture = attempt(false)?;
        Warning::NotPromiscuous { reason: reason(refusal) }.send()?;
        Ok(capture)
    };
    attempt(true).or_else(fall_back).map_err(|error| match reason(error) {
        text if text.to_lowercase().contains("permi") => {
            anyhow!("there is no permission to capture. {}", privilege::remedy())
        }
        text if text.contains("No such device") => {
            anyhow!("there is no such interface; `trunkscope interfaces` lists them")
        }
        text => anyhow!(text),
    })
}

fn reason(error: Error) -> String {
    if let Error::PcapError(text) = error { text } else { error.to_string() }
}

pub(crate) fn run(name: &str, filter: &str) -> Result<()> {
    // When the drops were last counted. `None` once a count has failed.
    let mut counted_until = Some(wall_clock());
    let mut capture = open(name)?;
    privilege::drop_all().context("cannot give up the privilege to capture")?;
    capture.filter(filter, true).map_err(|error| anyhow!("the BPF filter is wrong: {}", reason(error)))?;

    let (is_wanted, mut out) =
        (Arc::new(AtomicBool::new(true)), BufWriter::with_capacity(1 << 16, io::stdout().lock()));
    let wanted = is_wanted.clone();
    std::thread::spawn(move || {
        // However standard input ends, our reader has stopped or died.
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        wanted.store(false, Ordering::Relaxed);
    });
    pcapng::section("", &mut out)?;
    // Raw IP is the one common link type whose number in a file differs from libpcap's own.
    pcapng::interface(
        match capture.get_datalink().0 {
            12 | 14 => 101,
            other => other as u16,
        },
        &mut out,
    )?;

    let (mut delivered, mut counted, mut stopped) = (0, Instant::now(), None);
    loop {
        let now = wall_clock();
        let (is_idle, reached) = match capture.next_packet() {
            Ok(packet) => {
                let (seconds, micros) = (packet.header.ts.tv_sec as u64, packet.header.ts.tv_usec as u64);
                let time = Time::default() + Duration::from_secs(seconds) + Duration::from_micros(micros);
                pcapng::Packet { interface: 0, time, bytes: packet.data, original_len: packet.header.len }
                    .write(&[], &mut out)?;
                delivered += 1;
                (false, time)
            }
            Err(Error::TimeoutExpired) => (true, now - IN_FLIGHT),
            Err(error) => return Err(anyhow!(reason(error))),
        };
        stopped = stopped.or((!is_wanted.load(Ordering::Relaxed)).then_some(now));
        let is_done = stopped.is_some_and(|stopped| reached >= stopped || now < stopped);
        if is_done || counted.elapsed() >= COUNT_EVERY {
            counted = Instant::now();
            match capture.stats() {
                Ok(stats) => {
                    let dropped = u64::from(stats.dropped) + u64::from(stats.if_dropped);
                    counted_until = counted_until.and(Some(reached));
                    pcapng::statistics(wall_clock(), dropped, None, &mut out)?;
                    if is_idle {
                        pcapng::statistics(reached, dropped, Some(delivered), &mut out)?;
                    }
                }
                Err(error) => {
                    if let Some(since) = counted_until.take() {
                        Warning::DropsUncounted { since: since.unix_nanos(), reason: reason(error) }.send()?;
                    }
                }
            }
            out.flush()?;
        }
        if is_done {
            return Ok(());
        } else if is_idle {
            out.flush()?;
            std::thread::sleep(NAP);
        }
    }
}
