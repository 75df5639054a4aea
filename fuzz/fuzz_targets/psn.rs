//! A byte that says how to read a PSN datagram, and the datagram.
#![no_main]

use trunkscope_dissectors::psn::{Assumptions, Reading, Transport};
use trunkscope_dissectors::{Content, Variant};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&how, payload)) = input.split_first() else { return };
    let bit = |index: u8| how >> index & 1 == 1;
    let reading = Reading {
        from_switch: bit(0),
        assumptions: Assumptions { big_endian: bit(1), high_bit_first: bit(2), swapped_header: bit(3) },
        transport: [Transport::Udp, Transport::StrayUdp, Transport::Tcp][usize::from(how >> 4) % 3],
    };
    trunkscope_fuzz::dissect(Content::Psn(reading), Variant::Ansi, payload);
});
