//! A call lent to a resource: from the request to whatever ends it.

use smallvec::SmallVec;
use trunkscope_dissectors::ain::{Block, Op, VirtualIp, tag};

use super::{CallTimeline, Package};
use crate::calls::matches;

pub(crate) struct Interaction {
    pub request: usize,
    /// The switch's next package that is no intermediate information: the Clear, if all goes well. Or the service's error.
    pub end: Option<usize>,
    /// The attempts to reach a peripheral; the last is the one that counts.
    pub legs: SmallVec<[usize; 1]>,
}

impl<'a> Package<'a> {
    pub(crate) fn is_resource_request(&self) -> bool {
        matches!(self.op, Op::SendToResource | Op::ConnectToResource) && !self.from_switch
    }

    pub(crate) fn is_clear(&self) -> bool {
        matches!(self.op, Op::ResourceClear | Op::CtrClear) && self.from_switch
    }

    pub(crate) fn clear_cause(&self) -> Option<u64> {
        self.parameters().integer(tag::CLEAR_CAUSE)
    }

    /// Whether a resource request sends the call to a peripheral.
    pub(crate) fn is_for_peripheral(&self) -> bool {
        self.parameters().has(tag::DESTINATION_ADDRESS)
    }

    /// The block of a request that the switch serves itself.
    pub(crate) fn own_block(&self) -> Option<Block<'a>> {
        self.parameters().block().filter(|_| !self.is_for_peripheral())
    }

    pub(crate) fn maximum_digits(&self) -> Option<u64> {
        if let Block::Digits(prompt) = self.own_block()? { prompt.maximum_digits() } else { None }
    }

    /// Whether it is a flex block for the switch itself, and the authority that it names.
    pub(crate) fn virtual_ip(&self) -> Option<Option<VirtualIp<'a>>> {
        if let Block::Flex(block) = self.own_block()? { Some(VirtualIp::find(&block)) } else { None }
    }
}

impl<'a> CallTimeline<'a> {
    pub(super) fn find_interactions(&self) -> Vec<Interaction> {
        let interaction = |request: &Package<'_>| {
            let ends = |later: &&Package<'_>| match later.from_switch {
                true => later.op != Op::CallInfoFromResource && !later.before.is_notification(later),
                false => !later.is_conversation(),
            };
            let end = self.rest(request).find(ends);
            let address = request.parameters().digits(tag::DESTINATION_ADDRESS);
            // A wrong number is still the peripheral's leg if the switch has nothing else to call.
            let leads_there = |iam: &&super::Signal<'_>| {
                request.is_conversation() || matches(address, self.leg(iam).numbers.called) == Some(true)
            };
            // A terminating trigger may come between the request and its IAM.
            let is_caused = |iam: &&super::Signal<'_>| {
                self.cause_of(iam).is_some_and(|cause| {
                    cause.index == request.index
                        || cause.op == Op::AuthorizeTermination
                            && (request.index..end.map_or(usize::MAX, |end| end.index)).contains(&cause.index)
                            && matches(address, self.leg(iam).numbers.called) == Some(true)
                })
            };
            Interaction {
                request: request.index,
                end: end.map(|end| end.index),
                legs: match request.is_for_peripheral() {
                    true => self
                        .outgoing()
                        .after(request.position)
                        .filter(leads_there)
                        .filter(is_caused)
                        .map(|iam| iam.leg)
                        .collect(),
                    false => SmallVec::new(),
                },
            }
        };
        self.packages
            .iter()
            .filter(|package| package.is_resource_request() && package.before.resource.is_none())
            .map(interaction)
            .collect()
    }

    pub(crate) fn request_of(&self, interaction: &Interaction) -> &Package<'a> {
        &self.packages[interaction.request]
    }

    pub(crate) fn end_of(&self, interaction: &Interaction) -> Option<&Package<'a>> {
        self.packages.get(interaction.end?)
    }

    pub(crate) fn clear_of(&self, interaction: &Interaction) -> Option<&Package<'a>> {
        self.end_of(interaction).filter(|end| end.is_clear())
    }

    /// The packages between the request and its end.
    pub(crate) fn during<'s>(&'s self, interaction: &Interaction) -> Scan!('s, Package<'a>, 'a) {
        self.rest(self.request_of(interaction)).up_to(interaction.end.unwrap_or(usize::MAX))
    }
}
