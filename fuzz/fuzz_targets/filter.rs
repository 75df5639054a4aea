//! What a user types or pastes: filters and hex dumps.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| trunkscope_app::fuzzing::typed(text));
