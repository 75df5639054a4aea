//! Writes a load for benchmarks to standard output: `load cain 100000 > busy.pcap`.

use std::io::{self, BufWriter};

use trunkscope_samples::load::Load;

fn main() -> io::Result<()> {
    let argument = |index: usize| std::env::args().nth(index).unwrap_or_default();
    let load = Load::NAMED.into_iter().find(|named| named.0 == argument(1));
    let Some(((_, load), calls)) = load.zip(argument(2).parse().ok()) else {
        return Err(io::Error::other(format!("usage: load {} CALLS", Load::NAMED.map(|named| named.0).join("|"))));
    };
    load.write(calls, &mut BufWriter::with_capacity(1 << 20, io::stdout().lock()))
}
