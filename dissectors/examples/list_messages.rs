//! Prints a line for each message of a capture.
//!
//! `cargo run -p trunkscope-dissectors --example list_messages samples/captures/cain-faults.pcap`

use std::error::Error;
use std::fs::File;

use trunkscope_dissectors::{DecoderOptions, Envelope, Loss, Message, Notice, Sink, Time, decode_all};

struct Printer;

impl Sink for Printer {
    fn message(&mut self, envelope: &Envelope, carrier: &[u8]) {
        let message = Message::parse(envelope, envelope.payload.of(carrier));
        let ends = message.ends().map(|(from, to)| format!(" from {from} to {to}")).unwrap_or_default();
        let values: String = message.summary().iter().map(|it| format!(", {} {}", it.label, it.value)).collect();
        println!("frame {}: {}{ends}{values}", envelope.frame, message.name());
    }

    fn frame_seen(&mut self, _frame: u64, _time: Time) {}

    fn notice(&mut self, notice: Notice) {
        eprintln!("frame {}: {}", notice.frame, notice.text);
    }

    fn loss(&mut self, _loss: Loss) {}
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("give the path of a capture")?;
    let summary = decode_all(File::open(path)?, DecoderOptions::default(), &mut Printer)?;
    println!("{} messages in {} frames", summary.messages, summary.frames);
    Ok(())
}
