//! The ways in which a field capture falls short. None may turn a conformant scenario into an accusation.

use std::collections::BTreeMap;

use trunkscope_samples::Peer;
use trunkscope_samples::wire::{self, Frame};

const SOURCE: usize = 29;
const DESTINATION: usize = 33;
const TSN: usize = 50;
const SWITCH: u8 = 2;

/// A small seeded generator: SplitMix64.
pub(crate) struct Dice(pub u64);

impl Dice {
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 33) as usize % bound.max(1)
    }
}

fn is_data(frame: &Frame) -> bool {
    frame.bytes[23] == 132 && frame.bytes[46] == 0
}

fn tsn(frame: &Frame) -> u32 {
    u32::from_be_bytes(*frame.bytes[TSN..].first_chunk().unwrap())
}

/// Puts an M3UA heartbeat before and after each direction's messages, so that the loss of any of them leaves a gap.
fn framed(frames: &[Frame]) -> Vec<Frame> {
    let mut ranges = BTreeMap::<(u8, u8), (u32, u32)>::new();
    for frame in frames.iter().filter(|frame| is_data(frame)) {
        ranges.entry((frame.bytes[SOURCE], frame.bytes[DESTINATION])).or_insert((tsn(frame), 0)).1 = tsn(frame);
    }
    let beat = |(from, to): (u8, u8), tsn: u32, micros| {
        let chunk = wire::data_chunk(tsn, 0, 3, &[1, 0, 3, 3, 0, 0, 0, 8]);
        Frame { micros, bytes: wire::sctp_frame(Peer(from), Peer(to), &chunk) }
    };
    let before = ranges.iter().map(|(&ends, range)| beat(ends, range.0 - 1, frames[0].micros));
    let after = ranges.iter().map(|(&ends, range)| beat(ends, range.1 + 1, frames[frames.len() - 1].micros));
    before.chain(frames.iter().cloned()).chain(after).collect()
}

/// Each frame, and a millisecond later a copy that `change` has sent another way.
fn doubled(frames: &[Frame], change: impl Fn(&mut Vec<u8>)) -> Vec<Frame> {
    let copy = |frame: &Frame| {
        let mut bytes = frame.bytes.clone();
        change(&mut bytes);
        is_data(frame).then_some(Frame { micros: frame.micros + 1_000, bytes })
    };
    frames.iter().flat_map(|frame| [Some(frame.clone()), copy(frame)]).flatten().collect()
}

fn snapped(frames: &[Frame], length: usize) -> Vec<u8> {
    let record = |frame: &Frame| {
        let mut record = wire::pcap_record(frame);
        record.truncate(16 + length);
        let kept = record.len() as u32 - 16;
        record[8..12].copy_from_slice(&kept.to_le_bytes());
        record
    };
    wire::pcap_header(wire::ETHERNET).into_iter().chain(frames.iter().flat_map(record)).collect()
}

/// Each kind of damage once, by name.
pub(crate) fn captures(frames: &[Frame], dice: &mut Dice) -> Vec<(String, Vec<u8>)> {
    let file = |frames: Vec<Frame>| wire::pcap(wire::ETHERNET, &frames);
    let only = |end: usize| frames.iter().filter(|frame| frame.bytes[end] == SWITCH).cloned().collect();
    let mut all = vec![
        ("only from the switch".to_owned(), file(only(SOURCE))),
        ("only to the switch".to_owned(), file(only(DESTINATION))),
        (
            "a second address".to_owned(),
            file(doubled(frames, |bytes| [SOURCE, DESTINATION].into_iter().for_each(|at| bytes[at - 1] = 9))),
        ),
        (
            "both sides of an STP".to_owned(),
            file(doubled(frames, |bytes| [SOURCE, 38, 41, TSN].into_iter().for_each(|at| bytes[at] ^= 0x40))),
        ),
    ];
    let length = 46 + dice.below(90);
    all.push((format!("a snap length of {length}"), snapped(frames, length)));

    let at = dice.below(frames.len());
    if is_data(&frames[at]) {
        let remaining = framed(frames).into_iter().filter(|frame| *frame != frames[at]).collect();
        all.push((format!("frame {} lost", at + 1), file(remaining)));
    }
    let mut shuffled = frames.to_vec();
    if at + 1 < frames.len() && frames[at + 1].micros - frames[at].micros < 100_000 {
        shuffled.swap(at, at + 1);
        all.push((format!("frames {} and {} in the wrong order", at + 1, at + 2), file(shuffled)));
    }
    let stepped = |(index, frame): (usize, &Frame)| Frame {
        micros: frame.micros + if index < at { 7_000_000 } else { 0 },
        ..frame.clone()
    };
    // A step that a longer pause hides cannot be seen.
    if at > 0 && frames[at].micros - frames[at - 1].micros < 5_000_000 {
        all.push((
            format!("the clock set back before frame {}", at + 1),
            file(frames.iter().enumerate().map(stepped).collect()),
        ));
    }
    all
}
