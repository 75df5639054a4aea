//! The custom layer and LOPER's framing (chapters 2 and 14), judged from each datagram alone.

use std::collections::VecDeque;

use smallvec::SmallVec;
use trunkscope_dissectors::Span;
use trunkscope_dissectors::psn::{Datagram, Fault, HEADER, Transport};

use super::prelude::*;
use crate::position::MessagePosition;

/// The time over which traffic is averaged. The document gives none.
const SPAN: Duration = Duration::from_secs(10);

/// What judging formats must remember.
#[derive(Clone, Debug, Default)]
pub(crate) struct Format {
    /// The highest version that the switch last announced.
    highest: u8,
    /// Recent datagrams to and from the switch, and their total size.
    traffic: [(VecDeque<(Time, usize)>, usize); 2],
    pub(super) switch_id_changed: bool,
}

impl Format {
    /// The expected outcome of each unit.
    pub(crate) fn check(
        &mut self,
        judge: &mut Judge<'_>,
        datagram: &Datagram<'_>,
        position: MessagePosition,
        sender: Node,
    ) -> SmallVec<[ExpectedOutcome; 5]> {
        let site = FindingSite::new(position, sender);
        let all = |expected_outcome| SmallVec::from_elem(expected_outcome, datagram.units.len());
        if !self.check_header(judge, datagram, site) {
            return all(ExpectedOutcome::Dropped);
        }
        self.check_rate(judge, datagram, site);
        let (Some(class), 1..=4) = (datagram.class, datagram.version) else { return all(ExpectedOutcome::Opaque) };
        let site = site.assumed();
        let mut floor = check_macro(judge, datagram, class, site);
        if datagram.reading.from_switch {
            expect!(
                judge,
                site,
                [PSN_3_5],
                datagram.units.len() == 1,
                "one event in a datagram",
                "{}",
                datagram.units.len()
            );
        }
        let expected_outcome = |unit: &Unit<'_>| {
            let own = if floor == ExpectedOutcome::Unreached {
                floor
            } else {
                check_unit(judge, datagram, unit, class, site)
            };
            let expected_outcome = own.max(floor);
            floor = if own == ExpectedOutcome::Undecodable && datagram.wrapper.is_some() {
                floor.max(ExpectedOutcome::Unreached)
            } else {
                floor
            };
            expected_outcome
        };
        datagram.units.iter().map(expected_outcome).collect()
    }

    fn check_header(&mut self, judge: &mut Judge<'_>, datagram: &Datagram<'_>, site: FindingSite) -> bool {
        let (size, version, transport) = (datagram.bytes.len(), datagram.version, datagram.reading.transport);
        let header = site.at(Span::new(0, HEADER.min(size))).assumed();
        let is_whole = expect!(judge, site, [PSN_2_6], transport != Transport::Tcp, "UDP", "TCP")
            && (datagram.reading.from_switch
                || expect!(
                    judge,
                    site,
                    [PSN_2_5],
                    transport == Transport::Udp,
                    "primitives at the switch's PSN port",
                    "one at another UDP port"
                ))
            && expect!(judge, site, [PSN_2_1], size <= 3_000, "at most 3000 bytes", "{size}")
            && expect!(judge, site, [PSN_2_2], size >= HEADER, "a header of four bytes", "{size} bytes");
        if is_whole && datagram.reading.from_switch && datagram.highest != 0 {
            self.highest = datagram.highest;
        }
        let highest = if self.highest == 0 { 15 } else { self.highest };
        is_whole
            && expect!(
                judge,
                header,
                [PSN_12_1],
                (1..=highest).contains(&version),
                "an SPI version from 1 to {highest}",
                "{version}"
            )
            && expect!(
                judge,
                header,
                [PSN_2_3],
                datagram.class.is_some(),
                "a user class from 1 to 4",
                "{}",
                datagram.class_code()
            )
    }

    fn check_rate(&mut self, judge: &mut Judge<'_>, datagram: &Datagram<'_>, site: FindingSite) {
        if datagram.units.first().is_some_and(|unit| unit.kind == Kind::AgentData) {
            return;
        }
        let (now, from_switch) = (site.position.time, datagram.reading.from_switch);
        let ((recent, total), rate) = (&mut self.traffic[usize::from(from_switch)], if from_switch { 12 } else { 24 });
        while let Some((_, size)) = recent.pop_front_if(|oldest| oldest.0 + SPAN < now || oldest.0 > now + SPAN) {
            *total -= size;
        }
        recent.push_back((now, datagram.bytes.len()));
        *total += datagram.bytes.len();
        if !expect!(
            judge,
            site.advisory(),
            [PSN_2_19],
            *total <= rate * 10_240,
            "at most {rate} kbyte/s",
            "{total} bytes within 10 s"
        ) {
            (*recent, *total) = Default::default();
        }
    }
}

fn check_macro(judge: &mut Judge<'_>, datagram: &Datagram<'_>, class: Class, site: FindingSite) -> ExpectedOutcome {
    let Some(wrapper) = datagram.wrapper else { return ExpectedOutcome::Sound };
    let (site, count, found) = (site.at(Span::new(HEADER, 4)), wrapper.count, datagram.units.len());
    let size = 4 + datagram.units.iter().map(|unit| unit.span.len as usize).sum::<usize>();
    let adds_up = datagram.units.iter().any(|unit| matches!(unit.fault, Some(Fault::Length { .. })))
        || expect!(
            judge,
            site,
            [PSN_14_5],
            count > 0 && (count, wrapper.length) == (found, size),
            "a macro header that gives the {found} primitives and {size} bytes present",
            "{count} and {}",
            wrapper.length
        );
    let (rule, most) = match class {
        Class::CallP => (PSN_3_3, 5),
        Class::FlowControl => (PSN_5_2, 1),
        _ => (PSN_3_3, 3),
    };
    if !expect!(judge, site, [rule], count <= most, "at most {most} in a macro of this class", "{count} primitives") {
        return if adds_up { ExpectedOutcome::Overfull } else { ExpectedOutcome::Opaque };
    }
    if adds_up { ExpectedOutcome::Sound } else { ExpectedOutcome::Flawed }
}

fn check_unit(
    judge: &mut Judge<'_>,
    datagram: &Datagram<'_>,
    unit: &Unit<'_>,
    class: Class,
    site: FindingSite,
) -> ExpectedOutcome {
    let (site, kind, from_switch) = (site.at(unit.span), unit.kind, datagram.reading.from_switch);
    let (fault, trailing) = (unit.fault, if from_switch || datagram.wrapper.is_some() { 0 } else { datagram.trailing });
    let seen = || fault.map_or_else(|| format!("{trailing} more bytes after it"), |fault| fault.to_string());
    let lacks_signalling =
        kind == Kind::Transmit && matches!(fault, Some(Fault::Mandatory { present: 9 | 10, .. })) && unit.version >= 3;
    let counted = match kind {
        Kind::Bridge => Some(PSN_14_8),
        Kind::NewCall => Some(PSN_14_9),
        Kind::AgentData => Some(PSN_17_1),
        _ => None,
    };
    let is_read = expect!(
        judge,
        site,
        [PSN_14_1],
        !matches!(fault, Some(Fault::Length { .. })) && trailing == 0,
        "a length that covers the message exactly",
        "{}",
        seen()
    ) && expect!(
        judge,
        site,
        [if from_switch { PSN_14_6 } else { PSN_4_41 }],
        kind != Kind::Unknown,
        "a tag that this version defines",
        "{}",
        seen()
    ) && expect!(
        judge,
        site,
        [PSN_14_2],
        !matches!(fault, Some(Fault::Pointer { .. })),
        "a pointer to the first optional parameter",
        "{}",
        seen()
    ) && counted.is_none_or(|rule| {
        expect!(
            judge,
            site,
            [rule],
            !matches!(fault, Some(Fault::Count { .. })),
            "a list as long as its count, within the limits of {kind}",
            "{}",
            seen()
        )
    }) && (kind != Kind::Transmit
        || unit.version < 3
        || expect!(
            judge,
            site,
            [PSN_19_1],
            !lacks_signalling || unit.get(P::ToOutpulse).is_some(),
            "Signalling Info in Transmit_Siginfo",
            "none"
        ))
        && expect!(
            judge,
            site,
            [PSN_14_3],
            lacks_signalling || !matches!(fault, Some(Fault::Mandatory { .. })),
            "the mandatory part of {kind} for this version",
            "{}",
            seen()
        );
    if !is_read {
        return ExpectedOutcome::Undecodable;
    }
    let is_intact = match fault {
        Some(Fault::Optional { at, .. }) => expect!(
            judge,
            site.at(Span::new(at, 3)),
            [PSN_14_4],
            false,
            "a length that covers the parameter and its header",
            "{}",
            seen()
        ),
        _ => {
            unit.parameters.iter().filter(|parameter| parameter.id.is_some()).for_each(|_| judge.held(PSN_14_4));
            true
        }
    };
    let rule = if from_switch { PSN_3_2 } else { PSN_3_1 };
    if !expect!(
        judge,
        site,
        [rule],
        kind.travels_in(class),
        "{kind} in a user class that handles it",
        "class {}",
        class as u8
    ) {
        return ExpectedOutcome::WrongClass;
    }
    if is_intact { ExpectedOutcome::Sound } else { ExpectedOutcome::Flawed }
}
