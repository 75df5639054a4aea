//! The hardware that a call holds in its switch. The documents give outcomes only, so the moments are our reading.
//! A hold is sure only where the switch's next message shows its result.

use std::time::Duration;

use trunkscope_dissectors::Time;
use trunkscope_dissectors::ain::{Block, Op, ext, tag};

use super::{CallTimeline, Interaction, Package};
use crate::switch::hardware::{HELD_LONG, HardwareUse, Hold, Refusal, UseKind, sure_span};
use crate::tolerances::SERVICE_CROSSING;
use crate::{Leg, LegEnd, Resource};

/// A FailureCause.
const UNAVAILABLE_RESOURCES: u64 = 2;
/// ClearCauses.
const NORMAL: u64 = 0;
const CHANNELS_BUSY: u64 = 9;
const RESOURCE_NOT_AVAILABLE: u64 = 11;
const TASK_REFUSED: u64 = 14;
/// The bit of an event list.
const FLASH: u8 = 14;
/// A call configuration.
const THREE_PARTIES: u8 = 10;
/// A prompt that began longer ago than this is taken to be over.
const LONGEST_INTERACTION: Duration = Duration::from_secs(300);

fn at(package: &Package<'_>, resource: Resource, kind: UseKind) -> HardwareUse {
    HardwareUse { resource, call: None, frame: package.position.frame, time: package.position.time, kind }
}

/// Asked for by `request`, likely held to `until`, and surely to `shown`.
fn hold(request: &Package<'_>, until: Option<Time>, shown: Option<Time>) -> Hold {
    let granted = |shown: Time| (request.position.time + SERVICE_CROSSING).min(shown);
    Hold { until, sure: shown.map(|shown| sure_span(granted(shown), shown)), announcement: None, is_seizure: true }
}

/// `is_countable` says that only this pool can be meant, and that no call holds on to it for long.
fn refusal(request: &Package<'_>, report: &Package<'_>, resource: Resource, is_countable: bool) -> HardwareUse {
    let (asked, since) = (request.position.time, report.position.time - LONGEST_INTERACTION);
    at(report, resource, UseKind::Refused(Refusal { asked, unseen: is_countable.then_some(1), since }))
}

fn is_shortage(package: &Package<'_>) -> bool {
    package.parameters().integer(tag::FAILURE_CAUSE) == Some(UNAVAILABLE_RESOURCES)
}

fn earlier(one: Option<Time>, other: Option<Time>) -> Option<Time> {
    one.into_iter().chain(other).min()
}

impl CallTimeline<'_> {
    /// It names no call.
    pub(crate) fn hardware(&self) -> Vec<HardwareUse> {
        let mut uses = Vec::new();
        let released = self.incoming().and_then(|iam| self.leg(iam).end).map(|end| end.time);
        for interaction in self.interactions.iter().filter(|it| !self.is_refused(self.request_of(it))) {
            match self.request_of(interaction).own_block() {
                Some(block) => self.count_prompt(interaction, block, released, &mut uses),
                None => self.count_peripheral(interaction, &mut uses),
            }
        }
        for package in self.packages.iter().filter(|package| !package.from_switch) {
            if let Some(list) = package.find(Op::RequestReport).filter(|_| package.after.requests.has(FLASH)) {
                let disarming = self.disarming(package);
                let until = disarming.map(|later| later.position.time).or(released);
                // A flash shows that one of the legs had its receiver.
                let flashed = until.filter(|_| disarming.is_some_and(|later| later.op == Op::OMidCall));
                let legs = list.extensions.integer(ext::SHFELEGS).map_or(1, |legs| (legs & 7).count_ones());
                let holds = (0..legs).map(|leg| hold(package, until, flashed.filter(|_| leg == 0)));
                uses.extend(holds.map(|hold| at(package, Resource::ToneReceiver, UseKind::Held(hold))));
            }
            if package.op == Op::MergeCall && package.after.configuration == THREE_PARTIES && !self.is_refused(package)
            {
                uses.extend(self.count_conference(package, released));
            }
        }
        uses
    }

    fn last_time(&self) -> Option<Time> {
        self.packages.last().map(|package| package.position.time)
    }

    /// The switch's legs, without those to peripherals.
    fn party_legs(&self) -> impl Iterator<Item = &Leg> {
        let own = self.legs.iter().enumerate().filter(|(_, leg)| leg.from == self.switch || leg.to == self.switch);
        own.filter(|&(index, _)| !self.is_peripheral_leg(index)).map(|(_, leg)| leg)
    }

    /// The end of the last such leg, if the caller's is among them and all have ended.
    fn last_party_left(&self) -> Option<LegEnd> {
        self.incoming().filter(|_| !self.may_lack_leg && self.party_legs().all(|leg| leg.end.is_some()))?;
        self.party_legs().filter_map(|leg| leg.end).max_by_key(|end| end.time)
    }

    fn count_prompt(
        &self,
        interaction: &Interaction,
        block: Block<'_>,
        released: Option<Time>,
        uses: &mut Vec<HardwareUse>,
    ) {
        let (request, end) = (self.request_of(interaction), self.end_of(interaction));
        let collects = match block {
            Block::Digits(prompt) => prompt.maximum_digits() != Some(0),
            _ => {
                request.virtual_ip().flatten().is_some_and(|list| list.entries().any(|entry| entry.bounds().is_some()))
            }
        };
        let cause = end.and_then(Package::clear_cause);
        match end {
            // A collection needs its prompt too, and the cause does not say which of the two was lacking.
            Some(end) if is_shortage(end) && collects => {
                return uses.push(refusal(request, end, Resource::DigitReceiver, false));
            }
            Some(end) if is_shortage(end) || cause == Some(RESOURCE_NOT_AVAILABLE) => {
                return uses.push(refusal(request, end, Resource::Announcement, !collects));
            }
            _ if cause == Some(TASK_REFUSED) => return,
            _ => {}
        }
        // With no leg to show the end of a last announcement, it counts for an instant.
        let until = end
            .map(|end| end.position.time)
            .or(released)
            .or(self.last_time().filter(|_| request.is_response() && self.incoming().is_none()));
        let shown = earlier(until, released).filter(|_| cause == Some(NORMAL));
        // Digits cut a prompt short or skip it, and of several announcements we cannot tell which is playing.
        let announcement = match block {
            Block::Announcement(prompt) if prompt.announcements().count() == 1 => prompt.announcements().next(),
            _ => None,
        };
        let played = Hold { announcement, ..hold(request, until, shown.filter(|_| announcement.is_some())) };
        uses.push(at(request, Resource::Announcement, UseKind::Held(played)));
        uses.extend(collects.then(|| at(request, Resource::DigitReceiver, UseKind::Held(hold(request, until, shown)))));
    }

    /// A peripheral's receivers and announcements are its own. The switch gives the trunk to it.
    fn count_peripheral(&self, interaction: &Interaction, uses: &mut Vec<HardwareUse>) {
        let (resource, clear) = (Resource::PeripheralChannel, self.clear_of(interaction));
        let is_busy = |clear: &&Package<'_>| clear.clear_cause() == Some(CHANNELS_BUSY) && interaction.legs.is_empty();
        uses.extend(clear.filter(is_busy).map(|clear| refusal(self.request_of(interaction), clear, resource, false)));
        for &leg in &interaction.legs {
            let Some(iam) = self.outgoing().find(|iam| iam.leg == leg) else { continue };
            let Leg { start, end, .. } = self.legs[leg];
            let until = end.map(|end| end.time);
            let sure = Some(sure_span(start, until.unwrap_or(start)));
            let kind = UseKind::Held(Hold { until, sure, announcement: None, is_seizure: true });
            uses.push(HardwareUse { resource, call: None, frame: iam.position.frame, time: start, kind });
            // Only the late release shows that the trunk was still up.
            let is_long = |left: &LegEnd| left.time >= start && until >= Some(left.time + HELD_LONG);
            if let Some(left) = self.last_party_left().filter(is_long) {
                let kind = UseKind::HeldLong { until, why: "every party had left" };
                uses.push(HardwareUse { resource, call: None, frame: left.frame, time: left.time, kind });
            }
        }
    }

    fn count_conference(&self, merge: &Package<'_>, released: Option<Time>) -> Option<HardwareUse> {
        let (resource, reaction) = (Resource::ThreePortCircuit, self.reaction(merge));
        if let Some(failure) = reaction.filter(|next| next.op == Op::FailureOutcome) {
            return is_shortage(failure).then(|| refusal(merge, failure, resource, false));
        }
        let reduced =
            self.rest(merge).find(|later| later.after.configuration != THREE_PARTIES || later.op == Op::Disconnect);
        let ends = self.party_legs().filter_map(|leg| leg.end).map(|end| end.time);
        let left = ends.filter(|&time| time > merge.position.time).min();
        let until = earlier(reduced.map(|later| later.position.time), left)
            .or(self.last_time().filter(|_| self.legs.is_empty()))
            .or(released);
        // A party that leaves at once may have crossed the instruction.
        let shown = reaction
            .filter(|next| !next.is_error())
            .and_then(|next| earlier(Some(next.position.time), until))
            .filter(|&shown| shown > merge.position.time + 2 * SERVICE_CROSSING);
        Some(at(merge, resource, UseKind::Held(hold(merge, until, shown))))
    }
}
