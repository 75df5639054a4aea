//! The captures that benchmarks read. Each is written once, into the target folder.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use trunkscope_samples::load::Load;

pub(crate) fn file(load: Load, calls: u32) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{load:?}-{calls}.pcap").to_lowercase());
    if !path.exists() {
        eprintln!("Writing {}", path.display());
        let unfinished = path.with_extension("part");
        let mut out = BufWriter::with_capacity(1 << 20, File::create(&unfinished).expect("a file for the load"));
        load.write(calls, &mut out).and_then(|()| std::fs::rename(unfinished, &path)).expect("room for the load");
    }
    path
}
