//! The same message on two hops, as a tap on both sides of an STP sees it.

use std::collections::VecDeque;
use std::time::Duration;

use super::sequence::hash;
use crate::{Content, Duplicate, Envelope, LinkId, Time, limits, sccp};

const WINDOW: Duration = Duration::from_secs(1);
const ECHO: Duration = Duration::from_micros(200);

#[derive(Clone, Copy, Debug)]
struct Sighting {
    /// A hash of the message.
    key: u64,
    time: Time,
    link: LinkId,
    opc: u32,
    dpc: u32,
}

impl Sighting {
    #[inline]
    fn is_within(&self, span: Duration, of: Time) -> bool {
        self.time <= of + span && of <= self.time + span
    }
}

/// The latest sightings in their order, each chained to the last one before it whose key has the same head. Unlike a
/// map, it is written from end to end and forgets without a search.
#[derive(Debug, Default)]
struct Recent {
    /// Each with the number of the next in its chain. They are numbered as they come, and the numbers wrap.
    log: VecDeque<(Sighting, u32)>,
    first: u32,
    heads: Vec<u32>,
}

impl Recent {
    /// Bounds the time that colliding keys can take.
    const LONGEST_CHAIN: usize = 32;

    #[inline]
    fn head(&self, key: u64) -> usize {
        (key ^ key >> 32) as usize & self.heads.len().wrapping_sub(1)
    }

    #[inline]
    fn numbered(&self, number: u32) -> Option<&(Sighting, u32)> {
        self.log.get(number.wrapping_sub(self.first) as usize)
    }

    #[inline]
    fn latest(&self, key: u64) -> Option<&Sighting> {
        let chain = std::iter::successors(self.numbered(*self.heads.get(self.head(key))?), |it| self.numbered(it.1));
        chain.take(Recent::LONGEST_CHAIN).map(|entry| &entry.0).find(|sighting| sighting.key == key)
    }

    #[inline]
    fn add(&mut self, sighting: Sighting) {
        // Frames may be a little out of order, and one wild timestamp must not clear the log.
        for _ in 0..2 {
            let is_full = self.log.len() >= limits::SIGHTINGS;
            let gone =
                self.log.pop_front_if(|oldest| is_full || !oldest.0.is_within(WINDOW + WINDOW / 2, sighting.time));
            self.first = self.first.wrapping_add(gone.is_some().into());
        }
        if self.heads.len() <= 4 * self.log.len() {
            self.spread();
        }
        self.append(sighting);
    }

    #[inline]
    fn append(&mut self, sighting: Sighting) {
        let (head, number) = (self.head(sighting.key), self.first.wrapping_add(self.log.len() as u32));
        let last = std::mem::replace(&mut self.heads[head], number);
        // A repeat takes the place of its forerunner in the chain.
        let next = self.numbered(last).filter(|entry| entry.0.key == sighting.key).map_or(last, |entry| entry.1);
        self.log.push_back((sighting, next));
    }

    #[cold]
    fn spread(&mut self) {
        self.heads = vec![self.first.wrapping_sub(1); (2 * self.heads.len()).max(64)];
        std::mem::take(&mut self.log).into_iter().for_each(|(sighting, _)| self.append(sighting));
    }
}

#[derive(Debug, Default)]
pub(super) struct Sightings {
    recent: Recent,
    last_datagram: Option<((LinkId, u64), Time)>,
}

impl Sightings {
    #[inline]
    pub(super) fn check(&mut self, envelope: &Envelope, payload: &[u8]) -> Option<Duplicate> {
        let time = envelope.time;
        let Some(label) = envelope.label() else { return self.check_datagram(envelope, payload) };
        // Title translation rewrites the label and the called address, and leaves the rest.
        let translatable = (envelope.content == Content::Sccp).then(|| sccp::fingerprint(payload)).flatten();
        let key = match translatable {
            Some(print) => hash(print.data) ^ hash(print.sender).rotate_left(17),
            None => {
                hash(payload) ^ (u64::from(label.opc) << 32 | u64::from(label.dpc)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            }
        };
        let this = Sighting { key, time, link: envelope.link, opc: label.opc, dpc: label.dpc };
        let is_repeated = |first: &Sighting| {
            let relayed = translatable.is_some_and(|print| {
                this.dpc != first.opc
                    && this.dpc != first.dpc
                    && (this.opc == first.dpc || this.opc == first.opc && print.opens_transaction)
            });
            first.is_within(WINDOW, time)
                && ((first.opc, first.dpc) == (this.opc, this.dpc) && first.link != this.link || relayed)
        };
        if self.recent.latest(key).is_some_and(is_repeated) {
            return Some(Duplicate::SecondSighting);
        }
        self.recent.add(this);
        None
    }

    /// A datagram has no sequence number, but a mirror port or a second interface repeats it at once.
    fn check_datagram(&mut self, envelope: &Envelope, payload: &[u8]) -> Option<Duplicate> {
        let this = matches!(envelope.content, Content::Psn(_)).then(|| (envelope.link, hash(payload)))?;
        let (last, time) = self.last_datagram.replace((this, envelope.time))?;
        (last == this && envelope.time.since(time) < ECHO).then_some(Duplicate::SecondSighting)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sighting(key: u64, millis: u64) -> Sighting {
        Sighting { key, time: Time::default() + Duration::from_millis(millis), link: LinkId(0), opc: 1, dpc: 2 }
    }

    #[test]
    fn a_busy_second_is_remembered_whole_while_the_numbers_wrap_and_what_is_older_goes() {
        let mut recent = Recent { first: u32::MAX - 4_500, ..Recent::default() };
        let key = |count: u64| hash(&count.to_be_bytes());
        (0..5_000).for_each(|count| recent.add(sighting(key(count), count)));
        let time_of = |count| recent.latest(key(count)).map(|found| found.time);
        assert!((4_000..5_000).all(|count| time_of(count) == Some(sighting(0, count).time)));
        assert!((0..3_000).all(|count| time_of(count).is_none()));
    }

    #[test]
    fn a_message_that_keeps_coming_does_not_hide_another_with_the_same_head() {
        let (mut recent, other) = (Recent::default(), 7 + (1 << 20));
        recent.add(sighting(other, 0));
        (0..100).for_each(|millis| recent.add(sighting(7, millis)));
        assert_eq!(
            [other, 7].map(|key| recent.latest(key).map(|it| it.time)),
            [0, 99].map(|at| Some(sighting(0, at).time))
        );
    }

    #[test]
    fn the_latest_with_a_key_is_found_even_after_a_wild_timestamp() {
        let mut recent = Recent::default();
        for (key, millis) in [(1, 0), (2, 0), (7, 1), (7, 2), (7 + 64, 3), (9, 1 << 40)] {
            recent.add(sighting(key, millis));
        }
        assert_eq!(recent.latest(7).map(|found| found.time), Some(sighting(7, 2).time));
    }
}
