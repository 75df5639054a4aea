//! The same message on two hops, as a tap on both sides of an STP sees it.

use std::collections::hash_map::Entry;
use std::time::Duration;

use foldhash::HashMap;

use super::sequence::hash;
use crate::{Content, Duplicate, Envelope, LinkId, Time, limits, sccp};

const WINDOW: Duration = Duration::from_secs(1);
const ECHO: Duration = Duration::from_micros(200);

#[derive(Clone, Copy, Debug)]
struct Sighting {
    time: Time,
    link: LinkId,
    opc: u32,
    dpc: u32,
}

/// Two generations, so that old messages are forgotten without a search.
#[derive(Debug, Default)]
pub(super) struct Sightings {
    young: HashMap<u64, Sighting>,
    old: HashMap<u64, Sighting>,
    born: Time,
    last_datagram: Option<((LinkId, u64), Time)>,
}

impl Sightings {
    #[inline]
    pub(super) fn check(&mut self, envelope: &Envelope, payload: &[u8]) -> Option<Duplicate> {
        let time = envelope.time;
        let Some(label) = envelope.label() else { return self.check_datagram(envelope, payload) };
        if time > self.born + WINDOW || time + WINDOW < self.born || self.young.len() >= limits::SIGHTINGS {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.clear();
            self.born = time;
        }
        // Title translation rewrites the label and the called address, and leaves the rest.
        let translatable = (envelope.content == Content::Sccp).then(|| sccp::fingerprint(payload)).flatten();
        let key = match translatable {
            Some(print) => hash(print.data) ^ hash(print.sender).rotate_left(17),
            None => {
                hash(payload) ^ (u64::from(label.opc) << 32 | u64::from(label.dpc)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            }
        };
        let this = Sighting { time, link: envelope.link, opc: label.opc, dpc: label.dpc };
        let slot = match self.young.entry(key) {
            Entry::Occupied(slot) => slot.into_mut(),
            Entry::Vacant(slot) => match self.old.get(&key) {
                Some(&first) => slot.insert(first),
                None => {
                    slot.insert(this);
                    return None;
                }
            },
        };
        let (first, same_label) = (*slot, (slot.opc, slot.dpc) == (this.opc, this.dpc));
        let relayed = translatable.is_some_and(|print| {
            this.dpc != first.opc
                && this.dpc != first.dpc
                && (this.opc == first.dpc || this.opc == first.opc && print.opens_transaction)
        });
        if time.since(first.time).max(first.time.since(time)) <= WINDOW
            && (same_label && first.link != this.link || relayed)
        {
            return Some(Duplicate::SecondSighting);
        }
        *slot = this;
        None
    }

    /// A datagram has no sequence number, but a mirror port or a second interface repeats it at once.
    fn check_datagram(&mut self, envelope: &Envelope, payload: &[u8]) -> Option<Duplicate> {
        let this = matches!(envelope.content, Content::Psn(_)).then(|| (envelope.link, hash(payload)))?;
        let (last, time) = self.last_datagram.replace((this, envelope.time))?;
        (last == this && envelope.time.since(time) < ECHO).then_some(Duplicate::SecondSighting)
    }
}
