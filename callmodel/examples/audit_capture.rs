//! Audits a capture, with a profile if one is given, and prints its findings.
//!
//! `cargo run -p trunkscope-callmodel --example audit_capture samples/captures/cain-faults.pcap [PROFILE]`

use std::error::Error;
use std::fs::{self, File};

use trunkscope_callmodel::{Engine, Profile, Settings};
use trunkscope_dissectors::decode_all;

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args_os().skip(1);
    let capture = File::open(paths.next().ok_or("give the path of a capture")?)?;
    let mut settings = Settings::default();
    if let Some(path) = paths.next() {
        settings.profile = Profile::parse(&fs::read_to_string(path)?)?;
    }

    let options = settings.profile.decoder_options();
    let mut engine = Engine::new(settings);
    decode_all(capture, options, &mut engine)?;
    let report = engine.finish();

    for notice in &report.notices {
        eprintln!("frame {}: {}", notice.frame, notice.text);
    }
    for finding in &report.findings {
        println!("{} at frame {}, by {}: {}", finding.rule, finding.frame, finding.culprit, finding.text());
    }
    println!("{} findings in {} calls", report.findings.len(), report.calls);
    Ok(())
}
