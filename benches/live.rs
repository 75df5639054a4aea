//! Sends 50,000 messages a second for a minute over the loopback interface, while an audit captures and spools them.
//! It needs the right to capture.

mod loads;

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use trunkscope_samples::load::Load;

const RATE: u64 = 50_000;
const CALLS: u32 = 250_000;
const MESSAGES: u64 = CALLS as u64 * 12;

fn main() {
    let mut load = pcap::Capture::from_file(loads::file(Load::Cain, CALLS)).expect("the load");
    let socket = pcap::Capture::from_device("lo").and_then(|device| device.snaplen(64).open());
    let mut socket = socket.expect("the right to capture on lo");
    socket.filter("less 1", true).expect("a filter that keeps nothing");
    let spool = tempfile::tempdir().expect("a folder for the spool");
    let mut audit = Command::new("time")
        .args(["-f", "%U s user, %S s system, %M KiB at most", env!("CARGO_BIN_EXE_trunkscope")])
        .args(["audit", "-i", "lo", "-f", "sctp and net 192.0.2.0/24", "--format", "json"])
        .args(["--count", &MESSAGES.to_string(), "--duration", "90s"])
        .env("TRUNKSCOPE_SPOOL", spool.path())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("GNU time");
    let (mut errors, mut said) = (BufReader::new(audit.stderr.take().expect("a pipe")), String::new());
    errors.read_line(&mut said).expect("a first line");
    assert!(said.contains("capturing on lo"), "{said}");
    let rest = std::thread::spawn(move || errors.read_to_string(&mut said).map(|_| said));

    let start = Instant::now();
    for sent in 0..MESSAGES {
        if sent.is_multiple_of(100) {
            std::thread::sleep(Duration::from_micros(sent * 1_000_000 / RATE).saturating_sub(start.elapsed()));
        }
        socket.sendpacket(load.next_packet().expect("a packet").data).expect("a packet sent");
    }
    let seconds = start.elapsed().as_secs_f64();
    let report: Value = serde_json::from_slice(&audit.wait_with_output().expect("an end").stdout).expect("a report");
    println!("{}", rest.join().expect("a reader").expect("text"));
    println!(
        "Sent {MESSAGES} messages in {seconds:.1} s; the report came {:.1} s later.",
        start.elapsed().as_secs_f64() - seconds
    );
    println!(
        "Audited {} messages in {} calls; findings {}, notices {}.",
        report["messages"], report["calls"], report["findings"], report["notices"]
    );
    assert_eq!(report["messages"], MESSAGES, "messages were dropped");
}
