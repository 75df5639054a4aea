//! Writes a load for benchmarks to standard output: `load cain 100000 > busy.pcap`.

use std::io::{self, BufWriter, Write};

use trunkscope_samples::load::Load;
use trunkscope_samples::wire;

fn main() -> io::Result<()> {
    let argument = |index: usize| std::env::args().nth(index).unwrap_or_default();
    let load = Load::NAMED.into_iter().find(|named| named.0 == argument(1));
    let Some(((_, load), calls)) = load.zip(argument(2).parse().ok()) else {
        return Err(io::Error::other(format!("usage: load {} CALLS", Load::NAMED.map(|named| named.0).join("|"))));
    };
    let mut out = BufWriter::with_capacity(1 << 20, io::stdout().lock());
    out.write_all(&wire::pcap_header(wire::ETHERNET))?;
    load.frames(calls).try_for_each(|frame| out.write_all(&wire::pcap_record(&frame)))?;
    out.flush()
}
