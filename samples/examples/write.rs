//! Writes the sample captures.

fn main() -> std::io::Result<()> {
    let write = |(name, scenario): (_, trunkscope_samples::Scenario)| {
        std::fs::write(format!("{}/captures/{name}", env!("CARGO_MANIFEST_DIR")), scenario.pcap())
    };
    trunkscope_samples::captures::all().into_iter().try_for_each(write)
}
