//! What a switch that has queried may do next with a call: which numbers it may send an IAM for, and when.

use smallvec::SmallVec;
use trunkscope_dissectors::ain::{Invocation, Op, UserId, VirtualIp, ext, tag};
use trunkscope_dissectors::{Digits, PointCode, Time};

use super::numbers::{Agreement, matches};
use crate::Numbers;
use crate::tolerances::JOIN_WINDOW;

#[derive(Clone, Debug)]
pub(crate) struct Routing {
    pub switch: PointCode,
    /// The transaction that spoke last.
    pub transaction: u8,
    pub user: Option<UserId>,
    /// The originating trunk member.
    pub member: Option<u64>,
    /// Every calling and charge number that the call has had.
    pub callers: SmallVec<[Digits; 2]>,
    /// How many of those the call can be found under already.
    pub indexed_callers: usize,
    /// Every number dialled or instructed.
    pub called: SmallVec<[Digits; 4]>,
    pub latest: Time,
    /// No outgoing leg has joined since the last instruction, or the one that did has failed.
    pub expects_leg: bool,
    /// The caller has yet to dial, so neither the number nor the time of the next step is known.
    pub dialling: bool,
    /// The trigger that opened the latest transaction.
    pub trigger: Op,
}

/// Numbers of each kind. Beyond this the second oldest makes room.
pub(crate) const REMEMBERED: usize = 12;

fn remember<const N: usize>(known: &mut SmallVec<[Digits; N]>, digits: Digits) {
    if !digits.is_empty() && !known.contains(&digits) {
        if known.len() >= REMEMBERED {
            known.remove(1);
        }
        known.push(digits);
    }
}

pub(crate) fn trunk_member(query: &Invocation<'_>) -> Option<u64> {
    query.extensions.get(ext::ORIG_TRUNK_INFO)?.child(2)?.unsigned()
}

impl Routing {
    pub(crate) fn new(switch: PointCode, query: &Invocation<'_>, time: Time) -> Routing {
        let (callers, called) = Default::default();
        let user = query.parameters.user().filter(|_| query.op != Op::TerminationAttempt);
        Routing {
            switch,
            transaction: 0,
            user,
            member: trunk_member(query),
            callers,
            indexed_callers: 0,
            called,
            latest: time,
            expects_leg: true,
            dialling: false,
            trigger: query.op,
        }
    }

    pub(crate) fn learn_numbers(&mut self, numbers: &Numbers) {
        remember(&mut self.callers, numbers.calling);
        remember(&mut self.callers, numbers.charge);
        remember(&mut self.called, numbers.called);
    }

    pub(crate) fn learn(&mut self, invocation: &Invocation<'_>, from_switch: bool) {
        let parameters = &invocation.parameters;
        for tag in [tag::CALLING_PARTY_ID, tag::CHARGE_NUMBER] {
            remember(&mut self.callers, parameters.digits(tag));
        }
        for tag in [tag::CALLED_PARTY_ID, tag::COLLECTED_ADDRESS_INFO, tag::OUTPULSE_NUMBER, tag::DESTINATION_ADDRESS] {
            remember(&mut self.called, parameters.digits(tag));
        }
        let listed = parameters
            .listed(tag::CALLED_PARTY_ID)
            .filter_map(|entry| trunkscope_dissectors::ain::Number::parse(entry.content));
        for number in parameters.generic_addresses().map(|address| address.1).chain(listed) {
            remember(&mut self.called, number.digits);
        }
        let returned = parameters.get(tag::IP_RETURN_BLOCK).and_then(VirtualIp::find);
        for entry in returned.iter().flat_map(VirtualIp::entries).filter(|entry| entry.kind() == 1) {
            remember(
                &mut self.called,
                trunkscope_dissectors::ain::Number::parse(entry.0.content)
                    .map(|number| number.digits)
                    .unwrap_or_default(),
            );
        }
        if !from_switch && invocation.op.is_call_related() {
            let before_dialling = matches!(self.trigger, Op::OriginationAttempt | Op::OFeatureRequested | Op::OMidCall);
            self.dialling = invocation.op == Op::CollectInformation || invocation.op == Op::Continue && before_dialling;
        }
        // A notification, a Close or an exchange with a peripheral says nothing of what the switch will do next.
        let is_idle = from_switch
            && matches!(
                invocation.op,
                Op::OAnswer | Op::OTermSeized | Op::Close | Op::TerminationNotification | Op::AcgOverflow
            );
        let is_relayed = matches!(invocation.op, Op::CallInfoFromResource | Op::Result | Op::CancelResourceEvent);
        self.expects_leg |= !is_idle && !is_relayed;
    }

    pub(crate) fn is_recent(&self, now: Time) -> bool {
        self.dialling || now <= self.latest + JOIN_WINDOW
    }

    pub(crate) fn may_have_dialled(&self, dialled: &[Digits]) -> bool {
        let compared = dialled.iter().flat_map(|&digits| self.called.iter().map(move |&known| matches(known, digits)));
        self.dialling || compared.max().flatten() != Some(false)
    }

    /// `None` if there is nothing to compare. Three digits are only an area code.
    pub(crate) fn has_caller(&self, numbers: &Numbers) -> Option<bool> {
        let compare = |&known: &Digits| matches(known, numbers.calling).max(matches(known, numbers.charge));
        self.callers.iter().map(compare).max().flatten()
    }

    pub(crate) fn agreement(&self, numbers: &Numbers) -> Agreement {
        let called = self.called.iter().map(|&known| matches(known, numbers.called)).max().flatten();
        let only_area_code = self.callers.iter().all(|caller| caller.len() <= 3);
        Agreement::of(
            called.filter(|&matched| matched || !self.dialling),
            self.has_caller(numbers).filter(|&matched| matched || !only_area_code),
        )
    }
}
