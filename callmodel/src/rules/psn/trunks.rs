//! Whether the SCU link agrees with the call's ISUP legs and CAIN transactions. This needs the switch's point code.

use trunkscope_dissectors::ain::{Invocation, Op, Role, ext};
use trunkscope_dissectors::psn::Datagram;
use trunkscope_dissectors::tcap::Package;
use trunkscope_dissectors::{Message, PointCode};

use super::prelude::*;
use crate::calls::matches;
use crate::position::MessagePosition;
use crate::{Call, JoinReason, Leg, Numbers, PartId, PortUse};

struct Seen<'a> {
    position: MessagePosition,
    part: PartId,
    message: Message<'a>,
}

impl<'a> Seen<'a> {
    fn units(&self) -> impl Iterator<Item = &Unit<'a>> {
        self.message.psn().into_iter().flat_map(|datagram: &Datagram<'a>| &datagram.units)
    }

    fn isup_from(&self, leg: u8) -> Option<(M, PointCode)> {
        Some((
            self.message.isup().filter(|_| self.part == PartId::Leg(leg))?.message_type?,
            self.message.envelope.label()?.origin(),
        ))
    }
}

pub(crate) fn check_trunks(judge: &mut LossJudge<'_>, call: &Call, office: Office<'_>) {
    let Some(point) = office.get(|psn| psn.point_code.as_ref()) else { return };
    let counted = call.events().iter().filter(|event| event.placement.accepted);
    let seen: Vec<Seen<'_>> = counted
        .map(|event| Seen {
            position: MessagePosition {
                message: event.message,
                frame: event.envelope.frame,
                time: event.envelope.time,
            },
            part: event.placement.part,
            message: call.message(event),
        })
        .collect();
    for used in call.outline.ports.iter().filter(|used| used.from_start) {
        let group = office.group(used.port.group);
        let is_its_circuit = |leg: &Leg| {
            let (near, far) = if used.offered { (leg.to, leg.from) } else { (leg.from, leg.to) };
            let cic = group.and_then(|group| group.cic_of_member_0?.checked_add(used.port.member));
            point.matches(near.into())
                && cic == Some(leg.cic)
                && group.and_then(|group| group.far_end.as_ref()).is_some_and(|name| name.matches(far.into()))
        };
        let leg = call.outline.legs.iter().zip(0..=u8::MAX).find(|(leg, _)| leg.from_start && is_its_circuit(leg));
        if let Some((leg, index)) = leg {
            check_circuit(judge, &seen, used, leg, index);
        }
        // A call may pass through several switches, and a handover by one says nothing of the next.
        let is_only_switch = std::ptr::eq(used, &call.outline.ports[0])
            && call.outline.transactions.iter().all(|each| point.matches(each.switch.into()));
        if used.offered && is_only_switch {
            check_handover(judge, &seen, used, office, leg.is_some());
        }
    }
}

fn check_circuit(judge: &mut LossJudge<'_>, seen: &[Seen<'_>], used: &PortUse, leg: &Leg, index: u8) {
    let (near, far) = if used.offered { (leg.to, leg.from) } else { (leg.from, leg.to) };
    let (switch, port) = (Node::Host(used.switch), used.port);
    // With Control Info, errors or member advances about, a report may be off or the port gone.
    let is_plain = seen
        .iter()
        .flat_map(Seen::units)
        .all(|unit| unit.get(P::Control).is_none() && !matches!(unit.kind, Kind::Error | Kind::NoRoute));
    if !is_plain || used.end.is_some_and(|end| !matches!(end.how, crate::Ending::OnHook | crate::Ending::Disconnected))
    {
        return;
    }
    for cause in seen.iter().filter(|cause| {
        cause.position.time >= used.start && used.end.is_none_or(|end| cause.position.frame <= end.frame)
    }) {
        let due = cause.position.time + DEADLINE;
        let mut following = seen.iter().filter(|other| {
            other.position.time + SERVICE_CROSSING >= cause.position.time && other.position.time <= due
        });
        let site = FindingSite::new(cause.position, switch).assumed();
        if let Some((message @ (M::ANM | M::REL | M::RSC), _)) = cause.isup_from(index).filter(|sent| sent.1 == far) {
            let report = if message == M::ANM { Kind::OffHook } else { Kind::OnHook };
            let settles = |unit: &Unit<'_>| {
                unit.ports().any(|named| named == port)
                    && ([report, Kind::OnHook, Kind::Disconnect, Kind::Rejected].contains(&unit.kind)
                        || unit.signalling().is_some_and(|signalling| signalling.carried().is_release()))
            };
            let holds = following.any(|other| other.units().any(settles));
            expect!(
                judge,
                Claim::of_silence(site.calls_for(report.name(), switch, Node::Host(used.scu), due), true),
                [PSN_3_32],
                holds,
                "{report} for the {message} on port {port}",
                "none within 5 s"
            );
        } else if let Some(unit) = cause
            .units()
            .find(|unit| matches!(unit.kind, Kind::Disconnect | Kind::Transmit) && unit.ports().next() == Some(port))
            && let Some(Carried::Isup(message)) = unit.signalling().map(|signalling| signalling.carried())
            && following
                .clone()
                .flat_map(Seen::units)
                .any(|reply| reply.kind == Kind::Completed && reply.tag() == unit.tag())
            && leg.end.is_none_or(|end| end.time >= cause.position.time)
        {
            let holds = following
                .filter_map(|other| other.isup_from(index))
                .any(|sent| sent == (message, near) || matches!(sent.0, M::REL | M::RSC));
            let name = message.names().map_or("ISUP", |names| names.0);
            expect!(
                judge,
                site.calls_for(name, near, far, due).advisory(),
                [PSN_3_33],
                holds,
                "the {message} on the circuit of port {port}",
                "none within 5 s"
            );
        }
    }
}

fn check_handover(judge: &mut LossJudge<'_>, seen: &[Seen<'_>], used: &PortUse, office: Office<'_>, has_leg: bool) {
    let is_offer = |unit: &Unit<'_>| unit.kind == Kind::NewCall && unit.ports().next() == Some(used.port);
    let Some((offer, unit)) = seen.iter().find_map(|offer| Some((offer, offer.units().find(|unit| is_offer(unit))?)))
    else {
        return;
    };
    let (codes, switch) = (office.profile.codes(), office.node());
    let operation = |package: &'_ Seen<'_>, wanted: &dyn Fn(&Invocation<'_>) -> bool| {
        package
            .message
            .tcap()
            .is_some_and(|tcap| tcap.components().any(|component| wanted(&Invocation::parse(component, &codes))))
    };
    let hands_over =
        |invocation: &Invocation<'_>| invocation.op == Op::Continue && invocation.extensions.has(ext::CONNECT_TO_SCU);
    let was_handed =
        seen.iter().any(|package| package.position.message < offer.position.message && operation(package, &hands_over));
    let site = FindingSite::new(offer.position, switch).at(unit.span).assumed().in_context();
    if has_leg && office.group(used.port.group).is_some_and(|group| group.queries_scu == Some(false)) {
        expect!(
            judge,
            site,
            [PSN_22_1],
            was_handed,
            "New_Call on this trunk group only after connectToSCU",
            "one without"
        );
    }
    let has_both_numbers = !used.numbers.called.is_empty() && !used.numbers.calling.is_empty();
    if was_handed
        && has_both_numbers
        && used.join.is_some_and(|join| matches!(join.reason, JoinReason::HandedOver | JoinReason::SameIam))
    {
        expect!(
            judge,
            site,
            [PSN_22_7],
            unit.get(P::Signalling).is_none(),
            "no Signalling Info in a New_Call that follows a query",
            "it"
        );
    }
    let while_active = |package: &&Seen<'_>| {
        package.position.time > used.start + SECOND && used.end.is_some_and(|end| package.position.time < end.time)
    };
    let asks_again = |invocation: &Invocation<'_>| {
        invocation.op.role() == Role::Event
            && matches(Numbers::of_query(invocation).called, used.numbers.called) == Some(true)
    };
    let is_own_query = |package: &&Seen<'_>| {
        package.message.tcap().is_some_and(|tcap| tcap.package == Package::Query) && operation(package, &asks_again)
    };
    // Without a leg of its own, a second call from the same caller would be joined to this one.
    if has_leg && has_both_numbers && used.join.is_some() {
        let query = seen.iter().filter(while_active).find(is_own_query);
        let site = query.map_or(site, |query| FindingSite::new(query.position, switch).assumed().in_context());
        expect!(
            judge,
            site,
            [PSN_22_6],
            query.is_none(),
            "no CAIN processing once the SCU has the call",
            "a new query"
        );
    }
}
