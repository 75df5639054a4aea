//! Messages that go straight to the engine, since a million frames are slow in a debug build.

use std::time::Duration;

use trunkscope_dissectors::{Envelope, Loss, Notice, Route, Sink, Span, Time};

use crate::*;

/// A message to send again and again. Its time stands still, so nothing leaves for its age.
#[derive(Clone)]
pub(crate) struct Sent {
    pub envelope: Envelope,
    pub payload: Vec<u8>,
}

impl Sent {
    pub(crate) fn all(scenario: Scenario) -> Vec<Sent> {
        Sent::read(&scenario.pcap())
    }

    pub(crate) fn read(capture: &[u8]) -> Vec<Sent> {
        struct All(Vec<Sent>);
        impl Sink for All {
            fn message(&mut self, envelope: &Envelope, carrier: &[u8]) {
                self.0.push(Sent { envelope: *envelope, payload: envelope.payload.of(carrier).to_vec() });
            }
            fn frame_seen(&mut self, _: u64, _: Time) {}
            fn notice(&mut self, _: Notice) {}
            fn loss(&mut self, _: Loss) {}
        }
        let mut all = All(Vec::new());
        decode_all(capture, DecoderOptions::default(), &mut all).unwrap();
        all.0
    }

    pub(crate) fn script(text: &str) -> Sent {
        Sent::all(Scenario::script(0, text)).remove(0)
    }

    pub(crate) fn to(&self, engine: &mut Engine) {
        engine.message(&Envelope { payload: Span::new(0, self.payload.len()), ..self.envelope }, &self.payload);
    }

    pub(crate) fn by(&mut self, opc: usize) -> &mut Sent {
        if let Route::Labelled(label) = &mut self.envelope.route {
            label.opc = opc as u32;
        }
        self
    }

    pub(crate) fn addressed_to(&mut self, dpc: usize) -> &mut Sent {
        if let Route::Labelled(label) = &mut self.envelope.route {
            label.dpc = dpc as u32;
        }
        self
    }

    pub(crate) fn later(mut self, by: Duration) -> Sent {
        self.envelope.time = self.envelope.time + by;
        self
    }

    /// Makes an On_Hook of another port for each number.
    pub(crate) fn on_hooks() -> impl Fn(usize) -> Sent {
        let (first, other) = (Sent::script("psn On_Hook 1/1"), Sent::script("psn On_Hook 2/2"));
        let differing: Vec<usize> =
            (0..first.payload.len()).filter(|&at| first.payload[at] != other.payload[at]).collect();
        move |port| {
            let mut event = first.clone();
            for (&at, value) in differing.iter().zip([1 + port / 300, 1 + port % 300]) {
                event.payload[at..at + 2].copy_from_slice(&(value as u16).to_le_bytes());
            }
            event
        }
    }

    pub(crate) fn on_circuit(&mut self, number: usize) -> &mut Sent {
        self.payload[..2].copy_from_slice(&(number as u16 % 4_096).to_le_bytes());
        self.by(1 + number / 4_096)
    }
}
