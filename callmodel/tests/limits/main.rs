//! Each limit of docs/limits.md is reached, is reported, and keeps memory under a cap.

mod budget;
mod containers;
mod length;
mod model;
mod network;
mod sent;
mod transport;

use sent::Sent;
use trunkscope_callmodel::{Engine, Report, Settings};
use trunkscope_dissectors::{DecoderOptions, decode_all};
use trunkscope_samples::Scenario;
use trunkscope_samples::isup::*;
use trunkscope_samples::wire::{self, Frame};

/// Fails if `work` ever holds more than this many MiB. The count is for one thread, so tests can run side by side.
#[track_caller]
fn under_cap<T>(mebibytes: u64, work: impl FnOnce() -> T) -> T {
    let mut result = None;
    let peak = allocation_counter::measure(|| result = Some(work())).bytes_max;
    println!("peak: {:.1} MiB", peak as f64 / f64::from(1 << 20));
    assert!(peak <= mebibytes << 20, "{peak} bytes is over the cap of {mebibytes} MiB");
    result.unwrap()
}

fn audit(file: impl std::io::Read + Send) -> Report {
    let mut engine = Engine::new(Settings::default());
    decode_all(file, DecoderOptions::default(), &mut engine).unwrap();
    engine.finish()
}

#[track_caller]
fn assert_notice(report: &Report, expected: &str) {
    let texts = || report.notices.iter().map(|notice| &notice.text);
    assert!(
        texts().any(|text| text.contains(expected)),
        "no {expected:?} in {:#?}",
        texts().take(9).collect::<Vec<_>>()
    );
}

fn call() -> Scenario {
    Scenario::ansi().forward(iam("9725550142", "2145550101")).back(acm()).back(anm()).forward(rel(16)).back(rlc())
}

/// All at one instant, so that nothing is given up for its age.
fn capture(link_type: u32, frames: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut file = wire::pcap_header(link_type);
    frames.into_iter().for_each(|bytes| file.extend_from_slice(&wire::pcap_record(&Frame { micros: 0, bytes })));
    file
}
