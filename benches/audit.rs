//! Times the full audit beside tshark on the same loads. It needs tshark and GNU time.

mod loads;

use std::path::Path;
use std::process::{Command, Output};
use std::time::Instant;

use serde_json::Value;
use trunkscope_samples::load::Load;

const CALLS: u32 = 100_000;
const RUNS: usize = 5;
const TSHARK_RUNS: usize = 3;
const AUDIT: &[&str] = &[env!("CARGO_BIN_EXE_trunkscope"), "audit", "--format", "json"];
const TSHARK: &[&str] =
    &["tshark", "-n", "-q", "-z", "expert", "-o", "mtp3.standard:ANSI", "-o", "sccp.default_payload:ansi_tcap", "-r"];

struct Measure {
    seconds: f64,
    megabytes: f64,
    output: Vec<u8>,
}

fn run(command: &[&str], capture: &Path) -> Measure {
    let start = Instant::now();
    let Output { status, stdout, stderr } =
        Command::new("time").args(["-f", "%M"]).args(command).arg(capture).output().expect("GNU time");
    let (seconds, errors) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&stderr));
    assert!(matches!(status.code(), Some(0 | 1)), "{} failed: {errors}", command[0]);
    let kibibytes: f64 = errors.lines().last().and_then(|line| line.parse().ok()).expect("a peak from GNU time");
    Measure { seconds, megabytes: kibibytes * 1_024.0 / 1e6, output: stdout }
}

/// The run with the median time.
fn median(command: &[&str], capture: &Path, runs: usize) -> Measure {
    let mut all: Vec<Measure> = (0..runs).map(|_| run(command, capture)).collect();
    assert!(all.iter().all(|measure| measure.output == all[0].output), "the runs of {} differ", command[0]);
    all.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
    all.swap_remove(runs / 2)
}

fn describe(audit: &Measure) -> String {
    let report: Value = serde_json::from_slice(&audit.output).expect("a report");
    let failed = report["requirements"].as_array().into_iter().flatten().filter_map(|row| row["failed"].as_u64()).max();
    format!("{} | {} | {:.2} s | {:.0} MB", report["messages"], failed.unwrap_or(0), audit.seconds, audit.megabytes)
}

fn main() {
    println!("| Load | Messages | Breaches | Audit | Memory | tshark | Memory | Speed | Share of memory |");
    println!("|---|---|---|---|---|---|---|---|---|");
    let mut audits = Vec::new();
    for (name, load) in Load::NAMED {
        let capture = loads::file(load, CALLS);
        let (ours, theirs) = (median(AUDIT, &capture, RUNS), median(TSHARK, &capture, TSHARK_RUNS));
        let (speed, share) = (theirs.seconds / ours.seconds, 100.0 * ours.megabytes / theirs.megabytes);
        println!(
            "| {name} | {} | {:.1} s | {:.0} MB | {speed:.1}× | {share:.0}% |",
            describe(&ours),
            theirs.seconds,
            theirs.megabytes
        );
        audits.push((name, load, ours));
    }
    println!("\n| Ten times the load | Messages | Breaches | Audit | Memory | Growth of time | Growth of memory |");
    println!("|---|---|---|---|---|---|---|");
    for (name, load, small) in audits {
        let large = run(AUDIT, &loads::file(load, CALLS * 10));
        let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
        println!("| {name} | {} | {time:.1}× | {memory:.2}× |", describe(&large));
    }
}
