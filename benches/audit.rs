//! Times the full audit beside tshark on the same loads. It needs tshark and GNU time.

mod loads;

use std::path::Path;
use std::process::{Command, Output};
use std::time::Instant;

use serde_json::Value;
use trunkscope_samples::load::Load;

const CALLS: u32 = 100_000;
const ROUNDS: usize = 5;
const AUDITS_IN_A_ROUND: usize = 3;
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

/// The audit's runs and tshark's, each fastest first. They take turns, because a shared machine's speed drifts.
fn race(capture: &Path) -> [Vec<Measure>; 2] {
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        ours.extend((0..AUDITS_IN_A_ROUND).map(|_| run(AUDIT, capture)));
        theirs.push(run(TSHARK, capture));
    }
    [ours, theirs].map(fastest_first)
}

fn fastest_first(mut runs: Vec<Measure>) -> Vec<Measure> {
    assert!(runs.iter().all(|measure| measure.output == runs[0].output), "two runs' reports differ");
    runs.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
    runs
}

fn describe(audit: &Measure) -> String {
    let report: Value = serde_json::from_slice(&audit.output).expect("a report");
    let failed = report["requirements"].as_array().into_iter().flatten().filter_map(|row| row["failed"].as_u64()).max();
    format!("{} | {} | {:.2} s | {:.0} MB", report["messages"], failed.unwrap_or(0), audit.seconds, audit.megabytes)
}

fn main() {
    println!(
        "| Load | Messages | Breaches | Audit | Memory | tshark | Memory | Speed | Share of memory | Range of the audit |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|");
    let mut audits = Vec::new();
    for (name, load) in Load::NAMED {
        let capture = loads::file(load, CALLS);
        let runs = race(&capture);
        let (fastest, slowest) = (runs[0][0].seconds, runs[0][runs[0].len() - 1].seconds);
        let [ours, theirs] = runs.map(|mut all| all.swap_remove(all.len() / 2));
        let (speed, share) = (theirs.seconds / ours.seconds, 100.0 * ours.megabytes / theirs.megabytes);
        println!(
            "| {name} | {} | {:.1} s | {:.0} MB | {speed:.1}× | {share:.0}% | {fastest:.2} to {slowest:.2} s |",
            describe(&ours),
            theirs.seconds,
            theirs.megabytes
        );
        audits.push((name, load, ours));
    }
    println!("\n| Ten times the load | Messages | Breaches | Audit | Memory | Growth of time | Growth of memory |");
    println!("|---|---|---|---|---|---|---|");
    for (name, load, small) in audits {
        // The first run may have to fetch the file from disk.
        let capture = loads::file(load, CALLS * 10);
        let large = fastest_first((0..3).map(|_| run(AUDIT, &capture)).collect()).swap_remove(1);
        let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
        println!("| {name} | {} | {time:.1}× | {memory:.2}× |", describe(&large));
    }
}
