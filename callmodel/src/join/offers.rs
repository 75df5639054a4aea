//! Parts that wait for another to join them, found by switch and number without a scan.

use std::collections::VecDeque;

use foldhash::HashMap;
use smallvec::SmallVec;
use trunkscope_dissectors::{Digits, PointCode, Time};

use super::numbers::SIGNIFICANT;
use crate::call::CallRef;
use crate::{JoinReason, Numbers, PartId};

#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub call: CallRef,
    pub part: PartId,
    pub numbers: Numbers,
    pub until: Time,
    pub reason: JoinReason,
}

type Key = (PointCode, Digits);

#[derive(Debug, Default)]
pub(super) struct Offers {
    by_key: HashMap<Key, SmallVec<[Offer; 1]>>,
    lapses: VecDeque<(Time, Key)>,
}

impl Offers {
    pub(super) fn add(&mut self, switch: PointCode, offer: Offer, now: Time) {
        while let Some((_, key)) = self.lapses.pop_front_if(|(until, _)| *until < now) {
            if self.by_key.get(&key).is_some_and(|offers| offers.last().is_none_or(|last| last.until < now)) {
                self.by_key.remove(&key);
            }
        }
        let key = (switch, offer.numbers.called.last(SIGNIFICANT));
        let offers = self.by_key.entry(key).or_default();
        offers.retain(|other| other.until >= now && (other.call, other.part) != (offer.call, offer.part));
        offers.push(offer);
        self.lapses.push_back((offer.until, key));
    }

    /// Takes the offer that fits, unless two do.
    pub(super) fn take_only(
        &mut self,
        switch: PointCode,
        numbers: &Numbers,
        now: Time,
        stands: impl Fn(&Offer) -> bool,
        fits: impl Fn(&Offer) -> bool,
    ) -> Option<Offer> {
        let offers = self.by_key.get_mut(&(switch, numbers.called.last(SIGNIFICANT)))?;
        let mut fitting =
            offers.iter().enumerate().filter(|(_, offer)| offer.until >= now && fits(offer) && stands(offer));
        let (index, _) = fitting.next().filter(|_| fitting.next().is_none())?;
        Some(offers.remove(index))
    }
}
