//! The hardware that a call holds in its switch. The documents give outcomes only, so the moments are our reading.

use trunkscope_dissectors::Time;
use trunkscope_dissectors::ain::{Block, Op, ext, tag};

use super::{CallTimeline, Package};
use crate::Resource;
use crate::switch::hardware::Hold;

const UNAVAILABLE: u64 = 2;
const FLASH: u8 = 14;
const THREE_PARTIES: u8 = 10;

impl CallTimeline<'_> {
    pub(crate) fn hardware(&self) -> Vec<Hold> {
        let mut holds = Vec::new();
        let last = self.packages.last().map(|package| package.position.time);
        let released = self.incoming().and_then(|iam| self.leg(iam).end).map(|end| end.time);
        let is_shortage = |package: &Package<'_>| package.parameters().integer(tag::FAILURE_CAUSE) == Some(UNAVAILABLE);
        for interaction in &self.interactions {
            let (request, end) = (self.request_of(interaction), self.end_of(interaction));
            let Some(block) = request.own_block().filter(|_| !self.is_refused(request)) else { continue };
            let collects = match block {
                Block::Digits(prompt) => prompt.maximum_digits() != Some(0),
                _ => request
                    .virtual_ip()
                    .flatten()
                    .is_some_and(|list| list.entries().any(|entry| entry.bounds().is_some())),
            };
            // With no leg to show the end of a last announcement, it counts for an instant.
            let until = end
                .map(|end| end.position.time)
                .or(released)
                .or(last.filter(|_| request.is_response() && self.incoming().is_none()));
            let hold = |resource, refused| Hold { resource, from: request.position.time, until, refused };
            if end.is_some_and(|end| is_shortage(end) || end.clear_cause() == Some(11)) {
                holds.push(hold(
                    if collects && end.is_some_and(is_shortage) {
                        Resource::DigitReceiver
                    } else {
                        Resource::Announcement
                    },
                    true,
                ));
            } else if end.and_then(Package::clear_cause) != Some(14) {
                holds.push(hold(Resource::Announcement, false));
                holds.extend(collects.then(|| hold(Resource::DigitReceiver, false)));
            }
        }
        for package in self.packages.iter().filter(|package| !package.from_switch) {
            let hold = |resource, until: Option<Time>| Hold {
                resource,
                from: package.position.time,
                until: until.or(released),
                refused: false,
            };
            if let Some(list) = package.find(Op::RequestReport).filter(|_| package.after.requests.has(FLASH)) {
                let disarmed = self.disarming(package).map(|later| later.position.time);
                let legs = list.extensions.integer(ext::SHFELEGS).map_or(1, |legs| (legs & 7).count_ones());
                holds.extend((0..legs).map(|_| hold(Resource::ToneReceiver, disarmed)));
            }
            if package.op == Op::MergeCall && package.after.configuration == THREE_PARTIES && !self.is_refused(package)
            {
                let failure = self.reaction(package).filter(|next| next.op == Op::FailureOutcome);
                let reduced = self
                    .rest(package)
                    .find(|later| later.after.configuration != THREE_PARTIES || later.op == Op::Disconnect);
                let left = self
                    .legs
                    .iter()
                    .filter_map(|leg| leg.end)
                    .map(|end| end.time)
                    .filter(|&time| time > package.position.time)
                    .min();
                let until = reduced.map(|later| later.position.time).or(left).or(last.filter(|_| self.legs.is_empty()));
                holds.extend(
                    failure
                        .is_none_or(is_shortage)
                        .then(|| Hold { refused: failure.is_some(), ..hold(Resource::ThreePortCircuit, until) }),
                );
            }
        }
        holds
    }
}
