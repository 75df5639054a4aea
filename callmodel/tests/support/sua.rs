//! Carries a scenario's SCCP in SUA instead, frame for frame, so that it must give the same findings.

use std::collections::HashMap;

use trunkscope_dissectors::Variant;
use trunkscope_dissectors::sccp::{Address, Sccp};
use trunkscope_samples::Peer;
use trunkscope_samples::wire::{self, Frame};

use super::forms::{parameter, sigtran};

const SOURCE: usize = 29;
const DESTINATION: usize = 33;
const CHUNK: usize = 46;
const TSN: usize = 50;
const M3UA: usize = 62;
const SERVICE: usize = 82;
const USER_PART: usize = 86;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    /// Each query is routed on a global title, with no point code for its destination.
    Titled,
    /// Each package comes in two segments.
    Segmented,
}

fn address(tag: u16, address: &Address<'_>, is_titled: bool) -> Vec<u8> {
    let title = address.title.map(|title| {
        let count = 2 * title.octets.len() as u8 - u8::from(title.odd);
        [
            &[0, 0, 0, title.indicator, count, title.translation_type.unwrap_or(0), title.plan.unwrap_or(0), 0],
            title.octets,
        ]
        .concat()
    });
    let title = title.or(is_titled.then(|| vec![0, 0, 0, 2, 2, 0, 0, 0, 0x99]));
    let point_code = address.point_code.filter(|_| !is_titled).map(|point| point.value.to_be_bytes().to_vec());
    let parts =
        [(0x8001, title), (0x8002, point_code), (0x8003, address.subsystem.map(|number| vec![0, 0, 0, number]))];
    let routing = vec![0, if is_titled || !address.routes_on_subsystem { 1 } else { 2 }, 0, 0];
    let parts = parts.into_iter().filter_map(|(tag, value)| Some(parameter(tag, &value?)));
    parameter(tag, &[routing].into_iter().chain(parts).collect::<Vec<_>>().concat())
}

/// `None` for a frame that holds no SCCP.
fn messages(frame: &[u8], form: Form, reference: u8) -> Option<Vec<Vec<u8>>> {
    frame.get(SERVICE).filter(|&&service| service == 3 && frame[23] == 132 && frame[CHUNK] == 0)?;
    let sccp = Sccp::parse(&frame[USER_PART..], Variant::Ansi);
    let data = sccp.data.of(sccp.bytes);
    let is_titled = matches!(form, Form::Titled) && matches!(data[0], 0xE2 | 0xE3) && frame[SOURCE] == 2;
    let addresses = [address(0x0102, &sccp.calling()?, false), address(0x0103, &sccp.called()?, is_titled)].concat();
    let message = |segment: Option<u8>, data: &[u8]| {
        let segment = segment.map(|flags| parameter(0x0117, &[flags, 0, 0, reference])).unwrap_or_default();
        sigtran([7, 1], &[&addresses[..], &segment, &parameter(0x010B, data)].concat())
    };
    let (first, last) = data.split_at(data.len() / 2);
    Some(match form {
        Form::Titled => vec![message(None, data)],
        Form::Segmented => vec![message(Some(0x81), first), message(Some(0), last)],
    })
}

pub(crate) fn recarried(frames: &[Frame], form: Form) -> Vec<Frame> {
    let mut added = HashMap::<(u8, u8), u32>::new();
    let recarry = |(index, frame): (usize, &Frame)| {
        let bytes = &frame.bytes;
        if bytes[23] != 132 || bytes[CHUNK] != 0 {
            return frame.clone();
        }
        let messages = messages(bytes, form, index as u8).unwrap_or(vec![bytes[M3UA..].to_vec()]);
        let added = added.entry((bytes[SOURCE], bytes[DESTINATION])).or_default();
        let first = u32::from_be_bytes(*bytes[TSN..].first_chunk().unwrap()) + *added;
        *added += messages.len() as u32 - 1;
        let chunks: Vec<_> =
            messages.iter().zip(first..).map(|(data, tsn)| wire::data_chunk(tsn, 0, 0, data)).collect();
        Frame {
            micros: frame.micros,
            bytes: wire::sctp_frame(Peer(bytes[SOURCE]), Peer(bytes[DESTINATION]), &chunks.concat()),
        }
    };
    frames.iter().enumerate().map(recarry).collect()
}
