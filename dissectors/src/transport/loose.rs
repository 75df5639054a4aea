//! Bytes with no capture around them, as a switch's log gives them: which layer they start with, and their fields.
//!
//! Each layer is tried by putting made-up headers before the bytes and decoding the result as a frame.

use std::fmt;
use std::str::FromStr;

use super::{Decoder, DecoderOptions, Dissection, describe};
use crate::ain::Codes;
use crate::container::Frame;
use crate::{Body, Envelope, Field, Loss, Message, Mtp3Variant, Notice, Sink, Span, Time, Variant, psn};

/// Where loose bytes start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Ethernet,
    Ip,
    Sigtran,
    Tcap,
    Sccp,
    /// The service information octet.
    Mtp3,
    Mtp2,
    /// The CIC.
    Isup,
    /// The message type, with no CIC before it.
    IsupBody,
    /// The custom layer header of a datagram from the switch.
    PsnEvent,
    /// The same, to the switch. The two directions share their codes.
    PsnPrimitive,
}

impl Layer {
    /// Those that are hardest to mistake come first, and win a tie.
    pub const ALL: [Layer; 11] = {
        use Layer::*;
        [Ethernet, Ip, Sigtran, PsnEvent, PsnPrimitive, Tcap, Sccp, Mtp3, Mtp2, Isup, IsupBody]
    };

    pub const fn name(self) -> &'static str {
        ["ethernet", "ip", "sigtran", "tcap", "sccp", "mtp3", "mtp2", "isup", "isup-body", "psn-event", "psn-primitive"]
            [self as usize]
    }

    /// The link type and the made-up bytes before `len` loose ones.
    fn headers(self, len: u16, variant: Variant) -> (u16, Vec<u8>) {
        let ip = |header: u16, protocol: u8| {
            [&[0x45, 0], &(20 + header + len).to_be_bytes()[..], &[0, 0, 0, 0, 1, protocol], &[0; 10]].concat()
        };
        let label = || [vec![0x85], vec![0; Mtp3Variant::from(variant).header_len() - 1]].concat();
        match self {
            Layer::Ethernet => (1, Vec::new()),
            Layer::Ip => (101, Vec::new()),
            Layer::Mtp2 => (140, Vec::new()),
            Layer::Mtp3 => (141, Vec::new()),
            Layer::Sccp => (142, Vec::new()),
            Layer::Isup => (141, label()),
            Layer::IsupBody => (141, [label(), vec![0, 0]].concat()),
            // A long unitdata message between two addresses that say nothing.
            Layer::Tcap => (142, [&[0x13, 0, 15, 7, 0, 7, 0, 7, 0, 0, 0, 1, 0, 1, 0][..], &len.to_le_bytes()].concat()),
            Layer::Sigtran => {
                (101, [&ip(28, 132)[..], &[0; 12], &[0, 3], &(len + 16).to_be_bytes(), &[0; 12]].concat())
            }
            Layer::PsnEvent | Layer::PsnPrimitive => {
                let ports = if self == Layer::PsnEvent { [psn::UDP_PORT, 1] } else { [1, psn::UDP_PORT] };
                (101, [ip(8, 17), [ports[0], ports[1], len + 8, 0].map(u16::to_be_bytes).concat()].concat())
            }
        }
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Layer {
    type Err = String;

    fn from_str(text: &str) -> Result<Layer, String> {
        let known = Layer::ALL.into_iter().find(|layer| layer.name().eq_ignore_ascii_case(text.trim()));
        known.ok_or_else(|| format!("{text:?} is not a layer: use {}", Layer::ALL.map(Layer::name).join(", ")))
    }
}

/// One way to read loose bytes.
#[derive(Clone, Debug)]
pub struct Reading {
    pub layer: Layer,
    pub variant: Variant,
    /// The name of each message in them.
    pub names: Vec<String>,
    pub dissection: Dissection,
    /// Whether every byte has its place and nothing is malformed.
    pub is_sound: bool,
    /// Another layer that fits as well, and what the bytes would then be.
    pub rival: Option<(Layer, String)>,
    score: i32,
}

/// The most loose bytes that are read.
pub const LONGEST_LOOSE: usize = 60_000;

/// The reading that fits best, of those that `layer` and `options` leave open. With no `layer`, bytes that resemble
/// nothing give `None`.
pub fn read_loose(bytes: &[u8], layer: Option<Layer>, options: &DecoderOptions, codes: Codes) -> Option<Reading> {
    let layers = Layer::ALL.into_iter().filter(|&other| layer.is_none_or(|layer| layer == other));
    let readings = layers.flat_map(|layer| {
        // Above IP the point codes tell the variant, and the decoder knows how.
        let is_known = options.variant.is_some() || matches!(layer, Layer::Ethernet | Layer::Ip | Layer::Sigtran);
        let variants = if is_known { vec![options.variant] } else { Variant::ALL.map(Some).to_vec() };
        variants.into_iter().filter_map(move |variant| {
            read_as(
                bytes,
                layer,
                DecoderOptions { variant, link_variants: Default::default(), ..options.clone() },
                codes,
            )
        })
    });
    let mut readings: Vec<Reading> = readings.filter(|reading| layer.is_some() || reading.score > 0).collect();
    readings.sort_by_key(|reading| -reading.score);
    let mut readings = readings.into_iter();
    let mut best = readings.next()?;
    let rival = readings.find(|other| other.score == best.score && other.layer != best.layer);
    best.rival = rival.map(|rival| (rival.layer, rival.names.join(", ")));
    Some(best)
}

#[derive(Default)]
struct Found(Vec<(Envelope, Vec<u8>)>);

impl Sink for Found {
    fn message(&mut self, envelope: &Envelope, carrier: &[u8]) {
        // Each is described with the whole frame, so their number needs a bound.
        if self.0.len() < 64 {
            self.0.push((*envelope, carrier.to_vec()));
        }
    }

    fn frame_seen(&mut self, _: u64, _: Time) {}

    fn notice(&mut self, _: Notice) {}

    fn loss(&mut self, _: Loss) {}
}

fn read_as(loose: &[u8], layer: Layer, options: DecoderOptions, codes: Codes) -> Option<Reading> {
    let len = (1..=LONGEST_LOOSE).contains(&loose.len()).then_some(loose.len() as u16)?;
    let (link_type, headers) = layer.headers(len, options.variant.unwrap_or(Variant::Ansi));
    let bytes = &[&headers, loose].concat();
    let (time, original_len) = (Time::default(), bytes.len() as u32);
    let frame = Frame { number: 1, time, link_type, interface: 0, direction: None, bytes, original_len, position: 0 };

    let (mut decoder, mut found) = (Decoder::new(options), Found::default());
    decoder.frame(&frame, &mut found);
    decoder.flush(&mut found);

    let (variant, dissection) = (found.0.first()?.0.variant(), Dissection::default());
    let mut reading =
        Reading { layer, variant, names: Vec::new(), dissection, is_sound: true, rival: None, score: i32::MIN };
    for (envelope, carrier) in &found.0 {
        let message = Message { codes, ..Message::parse(envelope, envelope.payload.of(carrier)) };
        if layer == Layer::Tcap && message.tcap().is_none() {
            return None;
        }
        let fit = fit(&message, layer, bytes.len());
        reading.score = reading.score.max(fit);
        reading.is_sound &= fit >= 4 && !message.describe().iter().any(has_fault);
        reading.names.push(message.name().into_owned());
        let mut sources = describe(&message, decoder.links().get(envelope.link.0 as usize)?, bytes, carrier).sources;
        let first = sources.first_mut()?;
        // The first field is the frame, which there never was.
        let fields = first.fields.drain(..).skip(1).filter(|it| layer != Layer::Tcap || it.name != "SCCP");
        first.fields = fields.filter_map(|field| past(field, headers.len() as u32)).collect();
        (first.name, first.bytes) = ("Pasted", loose.to_vec());
        let mut sources = sources.into_iter();
        if let Some(known) = reading.dissection.sources.first_mut() {
            let fresh: Vec<Field> =
                sources.next()?.fields.into_iter().filter(|it| !known.fields.contains(it)).collect();
            known.fields.extend(fresh);
        }
        reading.dissection.sources.extend(sources);
    }
    Some(reading)
}

fn has_fault(field: &Field) -> bool {
    field.malformed || field.children.iter().any(has_fault)
}

/// What is left of a field once the first `skip` bytes are gone.
fn past(mut field: Field, skip: u32) -> Option<Field> {
    let (start, end) = (field.span.start.saturating_sub(skip), field.span.range().end.checked_sub(skip as usize)?);
    if end == 0 && field.span.start < skip {
        return None;
    }
    field.span = Span::from(start as usize..end);
    field.children = field.children.into_iter().filter_map(|child| past(child, skip)).collect();
    Some(field)
}

/// At least 4 for a message that accounts for its bytes, above 0 for a damaged one that is still recognisable.
fn fit(message: &Message<'_>, layer: Layer, len: usize) -> i32 {
    let envelope = &message.envelope;
    let own = match &message.body {
        Body::Tcap(_, tcap) if layer == Layer::Tcap => {
            5 + i32::from(tcap.is_ansi() == (envelope.variant() == Variant::Ansi))
        }
        Body::Tcap(..) => 5 + crate::sccp::fit(message.payload, envelope.mtp3_variant()).max(0),
        Body::Sccp(_) => crate::sccp::fit(message.payload, envelope.mtp3_variant()).min(5) - 1,
        Body::Isup(isup) if isup.fit() > 0 => isup.fit() + 2,
        // A service octet that says ISUP, and a known type after the label, are not there by chance.
        Body::Isup(isup) => i32::from(layer == Layer::Mtp3 && isup.has_known_format()),
        Body::Psn(datagram) if datagram.is_well_framed() => {
            let in_its_class = datagram.class.is_some_and(|class| datagram.units[0].kind.travels_in(class));
            if in_its_class && !has_fault(&datagram.describe()) { 6 } else { 1 }
        }
        Body::Mtp3(mtp3) => (2 * mtp3.fit()).min(4),
        _ => 0,
    };
    match layer {
        Layer::Ethernet | Layer::Ip | Layer::Sigtran => 20 + own,
        Layer::Mtp2 if !matches!(len.saturating_sub(envelope.payload.range().end), 0 | 2) => 0,
        _ => own,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn stays_within(field: &Field, len: usize) -> bool {
        field.span.start as usize <= len && field.children.iter().all(|child| stays_within(child, len))
    }

    proptest! {
        #[test]
        fn no_field_starts_beyond_the_loose_bytes(bytes in prop::collection::vec(prop_oneof![0..20_u8, any::<u8>()], 0..60)) {
            for reading in Layer::ALL.into_iter().filter_map(|layer| read_loose(&bytes, Some(layer), &DecoderOptions::default(), Codes::ASSUMED)) {
                let source = &reading.dissection.sources[0];
                prop_assert!(source.bytes == bytes && source.fields.iter().all(|field| stays_within(field, bytes.len())), "{reading:?}");
            }
        }
    }
}
