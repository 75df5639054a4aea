//! SCCP or SUA with TCAP and AIN inside, and TCAP by itself.
#![no_main]

use trunkscope_dissectors::{Content, Variant};
use trunkscope_fuzz::dissect;

libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    for variant in [Variant::Ansi, Variant::Itu] {
        dissect(Content::Sccp, variant, payload);
    }
    dissect(Content::Sua, Variant::Itu, payload);
    if let Some((&len, rest)) = payload.split_first() {
        dissect(Content::SegmentedSccp(rest.len().min(len.into()) as u16), Variant::Ansi, rest);
    }
    // A long unitdata message around it, so that TCAP can grow and shrink without breaking SCCP.
    let header = [0x13, 0, 15, 7, 0, 7, 0, 7, 0, 0, 0, 1, 0, 1, 0];
    dissect(Content::Sccp, Variant::Ansi, &[&header[..], &(payload.len() as u16).to_le_bytes(), payload].concat());
});
