//! Sequence numbers of SCTP, M2PA and MTP2: retransmissions and gaps.

use std::hash::BuildHasher;
use std::time::Duration;

use foldhash::fast::FixedState;

use super::Decoder;
use crate::container::Frame;
use crate::{LinkId, Loss, Sink, Time, limits};

#[inline]
pub(super) fn hash(bytes: &[u8]) -> u64 {
    FixedState::default().hash_one(bytes)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrival {
    InOrder,
    Retransmission,
    /// Messages were missed since `since`; `count` is 0 if the numbering jumped too far to tell.
    AfterGap {
        count: u32,
        since: Time,
    },
    /// It fills an earlier gap.
    Late,
}

#[derive(Debug)]
pub(super) struct Sequence {
    /// The largest number; the next is 0.
    mask: u32,
    last: Option<u32>,
    latest: Time,
    /// Number and payload hash, at the number modulo the length.
    seen: Vec<(u32, u32)>,
    count: usize,
    /// The probe does not record true numbers.
    constant: bool,
}

/// A jump beyond this is a new numbering, not a loss that can be counted.
const LONGEST_GAP: u32 = 1 << 20;

impl Sequence {
    pub(super) fn new(bits: u32) -> Sequence {
        Sequence {
            mask: u32::MAX >> (32 - bits),
            last: None,
            latest: Time::MIN,
            seen: vec![(0, 0); 128],
            count: 0,
            constant: false,
        }
    }

    /// How far `number` is ahead of the last one, modulo the range.
    pub(super) fn ahead(&self, number: u32) -> Option<u32> {
        self.last.map(|last| number.wrapping_sub(last) & self.mask)
    }

    pub(super) fn is_near(&self, number: u32) -> bool {
        self.ahead(number).is_some_and(|ahead| ahead.min(self.mask - ahead) < 4_096)
    }

    #[inline(always)]
    pub(super) fn arrive(&mut self, number: u32, payload: &[u8], time: Time, memory: &mut usize) -> Arrival {
        let entry = (number, hash(payload) as u32 | 1);
        let slot = number as usize & (self.seen.len() - 1);
        let earlier = std::mem::replace(&mut self.seen[slot], entry);
        let ahead = self.ahead(number).unwrap_or(1);
        let arrival = if ahead == 1 {
            Arrival::InOrder
        } else if earlier == entry && (!self.constant || time <= self.latest + Duration::from_secs(1)) {
            return Arrival::Retransmission;
        } else if self.constant || ahead == 0 && earlier.0 == number && earlier.1 != 0 {
            self.constant = true;
            Arrival::InOrder
        } else if ahead == 0
            || self.mask > 0x7F && self.mask - ahead < LONGEST_GAP && (earlier.0 != number || earlier.1 == 0)
        {
            return Arrival::Late;
        } else {
            Arrival::AfterGap { count: if ahead < LONGEST_GAP { ahead - 1 } else { 0 }, since: self.latest }
        };
        (self.last, self.latest) = (Some(number), time);
        self.count += 1;
        if self.count == self.seen.len()
            && self.count < limits::REMEMBERED_ON_LINK.min(self.mask as usize)
            && self.count <= *memory
        {
            *memory -= self.count;
            self.seen.extend_from_within(..);
        }
        arrival
    }

    /// The peer acknowledges `number`, or the sender says that it was the last sent.
    pub(super) fn reached(&mut self, number: u32) -> Arrival {
        match self.ahead(number).filter(|&ahead| !self.constant && ahead > 0 && ahead < 1_024.min(self.mask / 2)) {
            Some(count) => {
                self.last = Some(number);
                Arrival::AfterGap { count, since: self.latest }
            }
            None => Arrival::InOrder,
        }
    }
}

impl Decoder {
    /// Reports what `arrival` says is missing or late on `links`.
    #[cold]
    pub(super) fn note_gap(
        &mut self,
        arrival: Arrival,
        links: &[LinkId],
        layer: &str,
        frame: &Frame<'_>,
        sink: &mut dyn Sink,
    ) {
        let from = match arrival {
            Arrival::AfterGap { count, since } => {
                let Some(&first) = links.first() else { return };
                let link = self.links.get_mut(first);
                link.gaps += 1;
                let name = link.name.clone();
                self.say("gaps", 100, frame, sink, || {
                    let what = match count {
                        0 => "jump".to_owned(),
                        1 => "skip 1 message".to_owned(),
                        _ => format!("skip {count} messages"),
                    };
                    format!(
                        "The {layer} sequence numbers on {name} {what}, so what that could explain is inconclusive."
                    )
                });
                since
            }
            _ => frame.time,
        };
        for &link in links {
            self.gate.loss(Loss { link: Some(link), from, to: frame.time }, sink);
        }
    }
}
