//! What depends on CAIN_PROTOCOL_STREAM and CAIN_PROTOCOL_VERSION (sections 2.6 and 2.7). Findings need the profile to
//! give them; without it, the same tables tell which values fit the traffic.

use std::ops::RangeInclusive;

use smallvec::SmallVec;
use trunkscope_dissectors::ain::{Invocation, Number, UserId, extension_name, parameter_name};

use super::super::prelude::*;
use super::{is_office_code, may_be_office_code, office};

pub(crate) const STREAMS: RangeInclusive<u8> = 5..=11;
pub(crate) const VERSIONS: RangeInclusive<u8> = 0..=5;

/// Something that a switch sends only from a certain stream on.
struct Gate {
    is_extension: bool,
    tag: u8,
    stream: u8,
    rules: [Option<RuleId>; 2],
}

fn is_portability_query(invocation: &Invocation<'_>) -> bool {
    invocation.parameters.integer(tag::TRIGGER_CRITERIA_TYPE) == Some(37)
}

pub(super) fn lata_rule(op: Op) -> Option<RuleId> {
    by_op!(op, InfoAnalyzed CAIN_816, InfoCollected CAIN_817, NetworkBusy CAIN_818, OriginationAttempt CAIN_819, OCalledPartyBusy CAIN_820,
        OFeatureRequested CAIN_821, ONoAnswer CAIN_822, TerminationAttempt CAIN_823)
}

#[rustfmt::skip]
fn gates<'i>(invocation: &'i Invocation<'_>) -> impl Iterator<Item = Gate> + 'i {
    let (op, analyzed) = (invocation.op, invocation.op == Op::InfoAnalyzed);
    let standard = invocation.parameters.all().iter().filter_map(move |element| {
        let (stream, rules) = match u8::try_from(element.number).ok()? {
            tag::LATA => (11, [lata_rule(op), Some(CAIN_834)]),
            tag::VERTICAL_SERVICE_CODE if analyzed => (6, [Some(CAIN_389), Some(CAIN_170)]),
            tag::JURISDICTION_INFORMATION if analyzed => (8, [Some(CAIN_453), None]),
            tag::CHARGE_PARTY_STATION_TYPE if !is_portability_query(invocation) && !matches!(op, Op::OMidCall | Op::TerminationAttempt) => {
                (7, [Some(super::origination::digits_rule(op)?), None])
            }
            _ => return None,
        };
        Some(Gate { is_extension: false, tag: element.number as u8, stream, rules })
    });
    let extensions = invocation.extensions.all().iter().filter_map(move |element| {
        let (stream, rule, other) = match u8::try_from(element.number).ok()? {
            ext::ADIN if analyzed => (6, CAIN_278, None),
            ext::TREATMENT if analyzed => (6, CAIN_283, None),
            ext::CAIN_GROUP if analyzed => (6, CAIN_286, None),
            ext::ORIG_TRUNK_INFO if analyzed => (6, CAIN_289, None),
            ext::REORIG_CALL if analyzed => (6, CAIN_298, None),
            ext::LNP_RECEIVED => (7, CAIN_399, None),
            ext::SUBSCRIPTION_INFO => (8, CAIN_605, None),
            ext::COLLECTED_ADDRESS => (8, CAIN_607, None),
            ext::JURISDICTION_INFORMATION => (8, CAIN_611, None),
            ext::CAIN_PRT => (8, CAIN_617, None),
            ext::SWITCH_ID => (9, CAIN_731, None),
            ext::BILLING_NUMBER => (9, CAIN_647, Some(CAIN_735)),
            ext::ACCOUNT_CODE => (9, CAIN_648, Some(CAIN_741)),
            ext::PIN_DIGITS => (9, CAIN_649, Some(CAIN_746)),
            _ => return None,
        };
        Some(Gate { is_extension: true, tag: element.number as u8, stream, rules: [Some(rule), other] })
    });
    standard.chain(extensions)
}

/// The earliest stream in which a switch could have sent this.
pub(crate) fn earliest_stream(invocation: &Invocation<'_>) -> u8 {
    gates(invocation).map(|gate| gate.stream).fold(*STREAMS.start(), u8::max)
}

pub(crate) fn versions_that_fit(invocation: &Invocation<'_>) -> RangeInclusive<u8> {
    let parameters = &invocation.parameters;
    let has_pin = parameters.number(tag::COLLECTED_DIGITS).is_some_and(|number| number.nature == 0x67);
    // An event report does not say which trigger opened its transaction.
    let is_other_trigger = parameters.has(tag::TRIGGER_CRITERIA_TYPE) && !is_portability_query(invocation);
    let first =
        if is_other_trigger && matches!(parameters.user(), Some(UserId::TrunkGroup(_) | UserId::PrivateFacility(_))) {
            3
        } else {
            0
        };
    first..=if has_pin || parameters.has(tag::ACCESS_CODE) || matches!(parameters.user(), Some(UserId::Dn(_))) {
        2
    } else {
        5
    }
}

pub(super) fn check(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    // Without either, the verdict of these rules is needs-profile.
    if let Some(stream) = office(it.timeline, |cain| cain.stream()).filter(|_| it.from_switch) {
        for Gate { is_extension, tag, stream: first, rules } in gates(it.invocation) {
            let site = if is_extension { it.at_extension(tag) } else { it.at_parameter(tag) };
            let own: SmallVec<[RuleId; 2]> = rules.into_iter().flatten().collect();
            expect!(
                j,
                site,
                Rules { own: &own, general: &[] },
                stream >= first,
                "no parameter of stream UCS{first:02}",
                "{} at UCS{stream:02}",
                if is_extension { extension_name(tag) } else { parameter_name(tag) }
            );
        }
    }
    if it.from_switch {
        user(j, it);
    }
    if let Some(version) = office(it.timeline, |cain| cain.version()) {
        natures(j, it, version);
        if it.from_switch {
            withdrawn(j, it, version);
        }
    }
}

fn user(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let Some(user) = it.parameters.user().filter(|_| it.package.after.is_known()) else { return };
    let (site, portability, version) = (
        it.at_parameter(tag::USER_ID),
        is_office_code(it.timeline, it.package),
        office(it.timeline, |cain| cain.version()),
    );
    let private = office(it.timeline, |cain| cain.private_facility_group_userid);
    let (is_private, is_group) = (matches!(user, UserId::PrivateFacility(_)), matches!(user, UserId::TrunkGroup(_)));
    let (own, holds, form): (&[RuleId], _, _) = match (portability, version, private) {
        (true, _, Some(false)) => (&[CAIN_319], is_group, "TrunkGroupID"),
        (true, _, Some(true)) => (&[CAIN_854], is_private, "PrivateFacilityGID"),
        (false, Some(..=2), _) => (&[CAIN_17, CAIN_123], matches!(user, UserId::Dn(_)), "DN"),
        (false, Some(_), Some(false)) => (&[CAIN_450, CAIN_730], is_group, "TrunkGroupID"),
        (false, Some(_), Some(true)) => (&[CAIN_855, CAIN_864], is_private, "PrivateFacilityGID"),
        (false, Some(_), None) => (&[CAIN_17], is_group || is_private, "TrunkGroupID or PrivateFacilityGID"),
        _ => return,
    };
    // Portability and toll-free service triggers keep their own form, and can look like digit string triggers.
    let may_be_exempt = matches!(version, Some(..=2))
        && !portability
        && it.timeline.package(it.package.after.opening).is_some_and(may_be_office_code);
    if holds || !may_be_exempt {
        expect!(
            j,
            site,
            Rules { own, general: &[] },
            holds,
            "the {form} form of UserID, as the office is set",
            "{user}"
        );
    }
}

/// What version 3 moved into extensions or withdrew.
fn withdrawn(j: &mut Judge<'_>, it: Operand<'_, '_>, version: u8) {
    let op = it.op;
    if let Some(rule) =
        by_op!(op, InfoAnalyzed CAIN_32, InfoCollected CAIN_179, OFeatureRequested CAIN_226, OMidCall CAIN_475)
    {
        let holds = version <= 2 || !it.parameters.has(tag::ACCESS_CODE);
        let after_virtual_ip = it.timeline.earlier(it.package).any(|earlier| earlier.virtual_ip().is_some());
        let own: &[RuleId] = if after_virtual_ip { &[rule, NBIP_4_20] } else { &[rule] };
        expect!(
            j,
            it.at_parameter(tag::ACCESS_CODE),
            Rules { own, general: &[CAIN_19] },
            holds,
            "AccessCode only up to V2",
            "it at V{version}"
        );
    }
    if let Some(rule) = by_op!(op, InfoAnalyzed CAIN_34, InfoCollected CAIN_181, OFeatureRequested CAIN_228) {
        let holds = version <= 2 || !it.parameters.has(tag::COLLECTED_DIGITS);
        expect!(
            j,
            it.at_parameter(tag::COLLECTED_DIGITS),
            [rule; CAIN_20],
            holds,
            "a PIN in CollectedDigits only up to V2",
            "it at V{version}"
        );
    }
    if let Some(bearer @ (2 | 6)) = it.parameters.integer(tag::BEARER_CAPABILITY) {
        expect!(
            j,
            it.at_parameter(tag::BEARER_CAPABILITY),
            [CAIN_101],
            version <= 2,
            "7 kHz audio and multirate only up to V2",
            "value {bearer} at V{version}"
        );
    }
    if let Some(access) = it.extensions.get(ext::UNIVERSAL_ACCESS).filter(|_| version == 0) {
        expect!(
            j,
            it.at(access.span),
            [CAIN_158],
            access.content.len() == 5,
            "five octets of bare digits at V0",
            "{} octets",
            access.content.len()
        );
    }
}

fn natures(j: &mut Judge<'_>, it: Operand<'_, '_>, version: u8) {
    let mut coded = |tag: u8, own: &[RuleId], holds: &dyn Fn(Number) -> bool| {
        if let Some(number @ Number { nature, plan, .. }) = it.parameters.number(tag) {
            let seen = || format!("{} with nature 0x{nature:02X} and plan {plan}", parameter_name(tag));
            expect!(
                j,
                it.at_parameter(tag),
                Rules { own, general: &[] },
                holds(number),
                "a nature and plan that V{version} has",
                "{}",
                seen()
            );
        }
    };
    match (version, it.from_switch) {
        (..=2, true) => {
            coded(tag::CALLED_PARTY_ID, &[CAIN_578], &|number| matches!(number.nature, 3 | 4 | 0x65 | 0x68 | 0x69))
        }
        (..=2, false) => {
            coded(tag::CALLED_PARTY_ID, &[CAIN_578], &|number| matches!(number.nature, 3 | 4 | 0x60 | 0x68))
        }
        (_, true) => coded(tag::CALLED_PARTY_ID, &[CAIN_579], &|number| number.nature < 0x60),
        _ => {}
    }
    if version <= 1 {
        coded(tag::COLLECTED_ADDRESS_INFO, &[CAIN_106], &|number| (number.nature, number.plan) == (0, 0));
    }
    if version > 3 {
        return;
    }
    coded(tag::CHARGE_NUMBER, &[CAIN_865], &|number| matches!(number.nature, 0..=7 | 0x62..=0x64 | 0x66 | 0x69));
    if it.from_switch {
        coded(tag::CHARGE_NUMBER, &[CAIN_725], &|number| matches!(number.plan, 1 | 5));
        coded(tag::CHARGE_NUMBER, &[CAIN_726], &|number| {
            matches!(number.nature, 0 | 3 | 4 | 0x63 | 0x64 | 0x66 | 0x69) || number.nature == 0x62 && version < 2
        });
        if version >= 2 {
            coded(tag::CHARGE_NUMBER, &[CAIN_376], &|number| !matches!(number.nature, 0x62 | 0x63));
        }
    } else {
        coded(tag::CHARGE_NUMBER, &[CAIN_105], &|number| matches!(number.nature, 1 | 3 | 0x62..=0x64 | 0x66 | 0x69));
    }
}
