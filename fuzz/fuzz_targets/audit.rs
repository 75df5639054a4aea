//! A whole capture through the engine, with families detected and forced, and the replay of each call.
#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use trunkscope_callmodel::{Engine, Family, Profile, Settings, replay};
use trunkscope_dissectors::decode_all;

static OFFICE: LazyLock<Profile> =
    LazyLock::new(|| Profile::parse(include_str!("../../assets/example-profile.toml")).unwrap());

fn audit(file: &[u8], settings: &Settings) {
    let mut engine = Engine::keeping_calls(settings.clone());
    if decode_all(file, settings.profile.decoder_options(), &mut engine).is_err() {
        return;
    }
    engine.visit_changed(|call| _ = black_box(call.outline.summary()));
    let report = engine.finish();
    for finding in &report.findings {
        assert!(finding.message < report.messages, "{} points at no message", finding.rule);
        black_box(finding.text());
    }
    for call in engine.take_ended() {
        black_box(call.outline.summary().outcome_text(|node| node.to_string()));
        black_box(replay(&call, settings));
    }
}

fuzz_target!(|file: &[u8]| {
    audit(file, &Settings::default());
    // A pcap's time zone field is unused and usually 0, which here means every family.
    let left_out = file.get(8).copied().unwrap_or(0);
    let mut settings = Settings::default();
    settings.profile = OFFICE.clone();
    settings.families = Some(Family::ALL.into_iter().filter(|&family| left_out >> family as u8 & 1 == 0).collect());
    audit(file, &settings);
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    trunkscope_fuzz::mutate_capture(data, size, max_size, seed)
});
