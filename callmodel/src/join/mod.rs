//! Which call a new part belongs to. No identifier ties parts together, so joins rest on switch, numbers and time.

mod numbers;
mod offers;

use std::time::Duration;

use numbers::Agreement;
use offers::{Offer, Offers};
use trunkscope_dissectors::Time;

use crate::audit::Mark;
use crate::call::{CallRef, Calls};
use crate::{Join, JoinReason, Leg, PartId, limits};

/// A switch routes a call, or acts on an instruction, within this time.
pub(crate) const JOIN_WINDOW: Duration = Duration::from_secs(5);

#[derive(Debug, Default)]
pub(crate) struct Joins {
    /// Incoming legs that their switch has yet to route.
    unrouted: Offers,
}

impl Joins {
    /// Puts a leg that begins with an IAM into the call that it continues, or into a new one.
    pub(crate) fn add_leg(&mut self, calls: &mut Calls, mut leg: Leg, mark: Mark) -> (CallRef, u8) {
        let awaits_routing = |offer: &Offer| {
            let PartId::Leg(index) = offer.part;
            let outline = calls
                .get(offer.call)
                .map(|call| &call.outline)
                .filter(|outline| outline.part_count() < limits::PARTS_PER_CALL);
            let incoming = outline.and_then(|outline| outline.legs.get(usize::from(index)));
            incoming
                .is_some_and(|incoming| incoming.is_live() && incoming.address_complete.or(incoming.answered).is_none())
        };
        let found = self.unrouted.take_only(leg.from, &leg.numbers, mark.time, awaits_routing, |offer| {
            offer.numbers.agreement(&leg.numbers) == Agreement::Full
        });
        leg.join = found.map(|offer| Join { to: offer.part, reason: offer.reason });
        let call = found.map_or_else(|| calls.begin(mark), |offer| offer.call);
        let mut index = 0;
        if let Some(entry) = calls.get_mut(call) {
            index = entry.outline.legs.len() as u8;
            entry.outline.legs.push(leg);
        }
        self.offer_leg(calls, call, index, mark.time);
        (call, index)
    }

    /// The leg has brought its switch a number to route, or more of one.
    pub(crate) fn offer_leg(&mut self, calls: &Calls, call: CallRef, index: u8, time: Time) {
        self.offer(calls, call, index, time, JoinReason::Transit);
    }

    /// An outgoing leg came to nothing, so its switch may try another circuit.
    pub(crate) fn attempt_failed(&mut self, calls: &Calls, call: CallRef, index: u8, time: Time) {
        let join = calls.get(call).and_then(|entry| entry.outline.legs.get(usize::from(index))?.join);
        if let Some(Join { to: PartId::Leg(incoming), .. }) = join {
            self.offer(calls, call, incoming, time, JoinReason::RepeatAttempt);
        }
    }

    fn offer(&mut self, calls: &Calls, call: CallRef, index: u8, time: Time, reason: JoinReason) {
        if let Some(leg) = calls.get(call).and_then(|entry| entry.outline.legs.get(usize::from(index))) {
            let offer =
                Offer { call, part: PartId::Leg(index), numbers: leg.numbers, until: time + JOIN_WINDOW, reason };
            self.unrouted.add(leg.to, offer, time);
        }
    }
}
