//! The values of standard parameters that are not numbers (chapters 3 to 7, appendix A).

use trunkscope_dissectors::ain::{Events, UserId, connect_time, parameter_name};
use trunkscope_dissectors::ber::{Class, Element};

use super::super::prelude::*;
use super::is_office_code;

pub(super) fn check(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    for element in it.parameters.all().iter().filter(|element| element.class() == Class::Context) {
        let Ok(tag) = u8::try_from(element.number) else { continue };
        if let Some((own, general, size)) = sized(it, tag) {
            let len = element.content.len();
            let rules = Rules { own: &[own], general };
            expect!(
                j,
                it.at(element.span),
                rules,
                len == size,
                "a length of {size}",
                "{} with a length of {len}",
                parameter_name(tag)
            );
        }
        ranges(j, it, tag, element);
        match tag {
            tag::USER_ID if it.from_switch => user(j, it, element),
            tag::CARRIER | tag::ALTERNATE_CARRIER | tag::SECOND_ALTERNATE_CARRIER => carrier(j, it, tag, element),
            tag::PRIMARY_TRUNK_GROUP | tag::ALTERNATE_TRUNK_GROUP | tag::SECOND_ALTERNATE_TRUNK_GROUP
                if !it.from_switch =>
            {
                trunk_group(j, it, tag, element)
            }
            _ => structured(j, it, tag, element),
        }
    }
    if it.op == Op::OriginateCall && it.parameters.has(tag::OUTPULSE_NUMBER) {
        let holds = it.parameters.has_any(&[
            tag::PRIMARY_TRUNK_GROUP,
            tag::ALTERNATE_TRUNK_GROUP,
            tag::SECOND_ALTERNATE_TRUNK_GROUP,
        ]);
        expect!(
            j,
            it.at_parameter(tag::OUTPULSE_NUMBER),
            [CAIN_791],
            holds,
            "OutpulseNumber only with a trunk group",
            "none of the three"
        );
    }
}

fn sized(it: Operand<'_, '_>, tag: u8) -> Option<(RuleId, &'static [RuleId], usize)> {
    Some(match (tag, it.op) {
        (tag::ACG_ENCOUNTERED, op) => (gapping_rule(op)?, &[], 1),
        (tag::OVERFLOW_BILLING_INDICATOR, Op::AnalyzeRoute) => (CAIN_857, &[], 4),
        (tag::PRIMARY_BILLING_INDICATOR, Op::SendToResource) => (CAIN_858, &[], 4),
        (tag::ECHO_DATA, Op::SendNotification) => (CAIN_668, &[], 6),
        (tag::ECHO_DATA, Op::TerminationNotification) => (CAIN_691, &[], 6),
        (tag::CONTROL_CAUSE_INDICATOR, Op::Acg) => (CAIN_675, &[], 1),
        (tag::CONTROL_CAUSE_INDICATOR, Op::AcgOverflow) => (CAIN_709, &[], 1),
        (tag::TERMINATION_INDICATOR, Op::TerminationNotification) => (CAIN_692, &[], 1),
        (tag::FORWARD_CALL_INDICATOR, _) => (CAIN_382, &[], 2),
        _ => return None,
    })
}

/// The rule on ACGEncountered in a trigger's query.
pub(super) fn gapping_rule(op: Op) -> Option<RuleId> {
    by_op!(op, InfoAnalyzed CAIN_650, InfoCollected CAIN_651, NetworkBusy CAIN_652, OriginationAttempt CAIN_653, OCalledPartyBusy CAIN_654,
        OFeatureRequested CAIN_655, ONoAnswer CAIN_656, OMidCall CAIN_657, TerminationAttempt CAIN_658)
}

/// Integers and enumerations. The first arm that fits a parameter is the most specific row.
#[rustfmt::skip]
fn ranges(j: &mut Judge<'_>, it: Operand<'_, '_>, tag: u8, element: &Element<'_>) {
    use Op::*;
    let (value, op) = (element.unsigned(), it.op);
    let mut within = |own: &[RuleId], general: &[RuleId], allowed: &[std::ops::RangeInclusive<u64>]| {
        if value.is_some_and(|value| allowed.iter().any(|range| range.contains(&value))) {
            return j.pass(Rules { own, general });
        }
        let shown = |range: &std::ops::RangeInclusive<u64>| if range.start() == range.end() { name_of(tag, Some(*range.start())) } else { format!("{} to {}", range.start(), range.end()) };
        // A value that only this message excludes does not break the rows about every message.
        let general: Vec<RuleId> = general.iter().copied().filter(|&rule| value.is_none_or(|value| breaks_in_general(rule, value))).collect();
        let expected = format!("{} in {op} to be {}", parameter_name(tag), allowed.iter().map(shown).collect::<Vec<_>>().join(", "));
        j.fail(it.at(element.span), Rules { own, general: &general }, expected, name_of(tag, value));
    };
    const CRITERIA: &[RuleId] = &[CAIN_122, CAIN_150];
    const NOTIFIES: &[std::ops::RangeInclusive<u64>] = &[1..=255];
    const REQUESTS: &[std::ops::RangeInclusive<u64>] = &[0..=0];
    match (tag, op) {
        (tag::TRIGGER_CRITERIA_TYPE, InfoAnalyzed) => within(&[CAIN_23], CRITERIA, &[3..=12, 19..=23, 28..=28, 37..=37, 100..=103, 111..=111]),
        (tag::TRIGGER_CRITERIA_TYPE, InfoCollected) => within(&[CAIN_171], CRITERIA, &[14..=14, 17..=18, 96..=99, 104..=110, 112..=112]),
        (tag::TRIGGER_CRITERIA_TYPE, NetworkBusy) => within(&[CAIN_189], CRITERIA, &[24..=24]),
        (tag::TRIGGER_CRITERIA_TYPE, OriginationAttempt) => within(&[CAIN_200], &[CAIN_122, CAIN_150, CAIN_195], &[16..=16]),
        (tag::TRIGGER_CRITERIA_TYPE, OCalledPartyBusy) => within(&[CAIN_209], CRITERIA, &[27..=27]),
        (tag::TRIGGER_CRITERIA_TYPE, OFeatureRequested) => within(&[CAIN_222], &[CAIN_122, CAIN_150, CAIN_216], &[32..=32]),
        (tag::TRIGGER_CRITERIA_TYPE, ONoAnswer) => within(&[CAIN_236], CRITERIA, &[29..=29]),
        (tag::TRIGGER_CRITERIA_TYPE, OMidCall) => within(&[CAIN_466], &[CAIN_122, CAIN_150, CAIN_462], &[113..=113]),
        (tag::TRIGGER_CRITERIA_TYPE, TerminationAttempt) => within(&[CAIN_487], &[CAIN_122, CAIN_150, CAIN_479], &[15..=15]),
        (tag::BEARER_CAPABILITY, InfoAnalyzed) if is_office_code(it.timeline, it.package) => within(&[CAIN_26, CAIN_371], &[CAIN_101], &[0..=1, 3..=4]),
        (tag::BEARER_CAPABILITY, _) if it.from_switch => within(&[CAIN_101], &[], &[0..=4, 6..=6]),
        (tag::NOTIFICATION_INDICATOR, OAnswer) => within(&[CAIN_334], &[], NOTIFIES),
        (tag::NOTIFICATION_INDICATOR, OTermSeized) => within(&[CAIN_346], &[], NOTIFIES),
        (tag::NOTIFICATION_INDICATOR, _) => {
            let rule = by_op!(op, NetworkBusy CAIN_328, OCalledPartyBusy CAIN_338, ONoAnswer CAIN_341, OMidCall CAIN_777, Timeout CAIN_505, OAbandon CAIN_785);
            rule.into_iter().for_each(|rule| within(&[rule], &[], REQUESTS));
        }
        (tag::POINT_IN_CALL, OFeatureRequested) => within(&[CAIN_223], &[CAIN_385], &[3..=3]),
        (tag::POINT_IN_CALL, OMidCall) => within(&[CAIN_468], &[CAIN_385], &[7..=10]),
        (tag::POINT_IN_CALL, ODisconnect) => within(&[CAIN_498], &[CAIN_385], &[9..=10]),
        (tag::POINT_IN_CALL, OAbandon) => within(&[CAIN_786], &[CAIN_385], &[3..=5, 7..=8]),
        (tag::POINT_IN_CALL, FailureOutcome) => within(&[CAIN_841], &[CAIN_385], &[1..=10]),
        (tag::LEG_ID, OMidCall) => within(&[CAIN_467], &[CAIN_593], &[0..=0]),
        (tag::LEG_ID, ODisconnect) => within(&[CAIN_497], &[CAIN_593, CAIN_14], &[0..=2]),
        (tag::LEG_ID, CtrClear) => within(&[CAIN_520], &[CAIN_593, CAIN_14], &[0..=2]),
        (tag::LEG_ID, FailureOutcome) => within(&[CAIN_840], &[CAIN_593, CAIN_14], &[0..=2]),
        (tag::LEG_ID, DisconnectLeg) => within(&[CAIN_807], &[CAIN_593], &[0..=2]),
        (tag::LEG_ID, _) => within(&[CAIN_593], &[], &[0..=2]),
        (tag::CS_ID, DisconnectLeg) => within(&[CAIN_808], &[CAIN_843], &[1..=2]),
        (tag::CS_ID, Acknowledge) => within(&[CAIN_811], &[CAIN_843], &[1..=2]),
        (tag::CC_ID, Timeout) => within(&[CAIN_503], &[CAIN_580], &[2..=2]),
        (tag::CC_ID, _) if it.from_switch => within(&[CAIN_580], &[], &[1..=12]),
        (tag::CHARGE_PARTY_STATION_TYPE, AnalyzeRoute) => within(&[CAIN_351, CAIN_377], &[], &[0..=99]),
        (tag::CHARGE_PARTY_STATION_TYPE, _) => within(&[CAIN_377], &[], &[0..=99]),
        (tag::CLEAR_CAUSE, CtrClear) => within(&[CAIN_379, NBIP_1_20], &[], &[0..=0, 2..=22, 31..=31]),
        (tag::CLEAR_CAUSE, ResourceClear) if value == Some(31) => within(&[NBIP_1_20], &[], &[0..=0, 2..=22]),
        (tag::CLEAR_CAUSE, ResourceClear) => within(&[CAIN_379, NBIP_1_20], &[], &[0..=0, 2..=22]),
        (tag::FAILURE_CAUSE, FailureReport) if it.from_switch && matches!(value, Some(2 | 16 | 18 | 25)) => within(&[CAIN_87, CAIN_381], &[], &[2..=2, 16..=16]),
        (tag::FAILURE_CAUSE, _) if it.from_switch => within(&[CAIN_381], &[], &[2..=2, 16..=16]),
        (tag::FEATURE_ACTIVATOR_ID, OFeatureRequested) => within(&[CAIN_274], &[], if element.content.len() == 1 { &[1..=3] } else { &[] }),
        (tag::O_NO_ANSWER_TIMER, RequestReport) => within(&[CAIN_361], &[], &[1..=120]),
        (tag::GAP_DURATION, Acg) => within(&[CAIN_677], &[], &[1..=13]),
        (tag::NATIONAL_GAP_INTERVAL, Acg) => within(&[CAIN_678], &[], &[0..=15]),
        (tag::PRIVATE_GAP_INTERVAL, Acg) => within(&[CAIN_678], &[], &[0..=21]),
        (tag::TRANSLATION_TYPE, Acg) => within(&[CAIN_679], &[], &[0..=255]),
        (tag::TRANSLATION_TYPE, AcgOverflow) => within(&[CAIN_711], &[], &[0..=255]),
        (tag::ACG_GLOBAL_OVERRIDE, AcgGlobalRestore) => within(&[CAIN_721], &[CAIN_685], &[0..=3, 6..=7]),
        _ => {}
    }
}

fn breaks_in_general(rule: RuleId, value: u64) -> bool {
    match rule {
        CAIN_150 => matches!(value, 51..=95 | 114..),
        CAIN_101 => matches!(value, 5 | 7..),
        CAIN_385 => !matches!(value, 3 | 7..=10),
        CAIN_593 => value > 2,
        CAIN_580 => !matches!(value, 1..=12),
        _ => true,
    }
}

fn user(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>) {
    let rule = by_op!(it.op, Close CAIN_167, InfoAnalyzed CAIN_25, InfoCollected CAIN_173, NetworkBusy CAIN_186, OriginationAttempt CAIN_197, OAnswer CAIN_332,
        OCalledPartyBusy CAIN_206, OFeatureRequested CAIN_218, ONoAnswer CAIN_233, OTermSeized CAIN_344, OMidCall CAIN_464, TerminationAttempt CAIN_481,
        ODisconnect CAIN_493, Timeout CAIN_501, OAbandon CAIN_781, FailureOutcome CAIN_837);
    let (Some(rule), user, site) = (rule, it.parameters.user().unwrap_or(UserId::Other(0)), it.at(element.span)) else {
        return;
    };
    let own: &[RuleId] = if it.op == Op::Close { &[rule, CAIN_366] } else { &[rule] };
    let names_group = matches!(user, UserId::Dn(_)) || user.trunk_group().is_some_and(|group| group <= 99_999);
    expect!(j, site, Rules { own, general: &[] }, names_group, "a UserID that names a trunk group", "{user}");
    if let UserId::Dn(digits) = user {
        let switch = digits.first(5).iter().fold(0, |number, digit| number * 10 + u32::from(digit));
        let holds = digits.len() == 10 && digits.iter().all(|digit| digit < 10) && switch <= 127;
        expect!(
            j,
            site,
            [CAIN_124; CAIN_449],
            holds,
            "00, a switch ID up to 127 and a five-digit trunk group",
            "{digits}"
        );
    }
    if it.op == Op::InfoAnalyzed && is_office_code(it.timeline, it.package) {
        expect!(
            j,
            site,
            [CAIN_388],
            !matches!(user, UserId::Dn(_)),
            "a trunk group form of UserID in an Office_Code query",
            "{user}"
        );
    }
}

fn carrier(j: &mut Judge<'_>, it: Operand<'_, '_>, tag: u8, element: &Element<'_>) {
    let (site, selection, len) =
        (it.at(element.span), element.content.first().copied().unwrap_or(0), element.content.len());
    if it.from_switch {
        expect!(j, site, [CAIN_271], selection <= 4, "a carrier selection of 0 to 4", "{selection}");
        if it.op == Op::OriginationAttempt {
            expect!(
                j,
                site,
                [CAIN_202],
                selection == 1,
                "a carrier marked presubscribed and not input",
                "selection {selection}"
            );
        }
        return;
    }
    let (routed, originated, counted) = match tag {
        tag::CARRIER => (CAIN_253, CAIN_793, CAIN_374),
        tag::ALTERNATE_CARRIER => (CAIN_349, CAIN_794, CAIN_369),
        _ => (CAIN_350, CAIN_795, CAIN_387),
    };
    if matches!(it.op, Op::AnalyzeRoute | Op::OriginateCall) {
        let rule = if it.op == Op::AnalyzeRoute { routed } else { originated };
        expect!(
            j,
            site,
            [rule],
            len == 4 && selection <= 4,
            "4 octets with a selection of 0 to 4",
            "{len} octets with selection {selection}"
        );
    }
    if let Some(count) = element.content.get(1).map(|octet| octet & 0x0F) {
        expect!(j, site, [counted], matches!(count, 3 | 4), "a carrier code of 3 or 4 digits", "{count}");
    }
}

fn trunk_group(j: &mut Judge<'_>, it: Operand<'_, '_>, tag: u8, element: &Element<'_>) {
    let rule = match tag {
        tag::PRIMARY_TRUNK_GROUP => CAIN_118,
        tag::ALTERNATE_TRUNK_GROUP => CAIN_99,
        _ => CAIN_120,
    };
    let own: &[RuleId] = if it.op == Op::OriginateCall { &[rule, CAIN_792] } else { &[rule] };
    let holds = matches!(element.content, [_, digits @ ..] if digits.len() == 4 && is_decimal(digits));
    expect!(
        j,
        it.at(element.span).assumed(),
        Rules { own, general: &[CAIN_97] },
        holds,
        "a flag octet and eight decimal digits",
        "{:02x?}",
        element.content
    );
}

fn structured(j: &mut Judge<'_>, it: Operand<'_, '_>, tag: u8, element: &Element<'_>) {
    const NOTIFICATION_ONLY: u32 = 0b1100_1100;
    const REQUEST_ONLY: u32 = 0b11_1111_0111_0011_0011;
    let (site, content) = (it.at(element.span), element.content);
    let wrongly_armed = |mask: u32| {
        Events::parse(content).map_or("no valid bit string".to_owned(), |events| Events(events.0 & mask).to_string())
    };
    match (tag, it.op) {
        (tag::BUSY_CAUSE, _) if it.from_switch => expect!(
            j,
            site,
            [CAIN_269],
            matches!(content, [_, 0x80..=0xFF]),
            "a BusyCause of 2 octets with no diagnostic",
            "{content:02x?}"
        ),
        (tag::EDP_REQUEST, Op::RequestReport) => {
            let holds = Events::parse(content).is_some_and(|events| events.0 & NOTIFICATION_ONLY == 0);
            expect!(
                j,
                site,
                [CAIN_359],
                holds,
                "only events that can be requests",
                "{}",
                wrongly_armed(NOTIFICATION_ONLY)
            )
        }
        (tag::EDP_NOTIFICATION, Op::RequestReport) => {
            let holds = Events::parse(content).is_some_and(|events| events.0 & REQUEST_ONLY == 0);
            expect!(
                j,
                site,
                [CAIN_756; CAIN_360],
                holds,
                "only events that can be notifications",
                "{}",
                wrongly_armed(REQUEST_ONLY)
            )
        }
        (tag::TIMEOUT_TIMER, Op::RequestReport) if element.child(0).is_some() => {
            let interval = it.parameters.timeout_interval().unwrap_or(0);
            expect!(
                j,
                site,
                [CAIN_364],
                (1..=86_400).contains(&interval),
                "a timeout interval of 1 to 86400",
                "{interval}"
            )
        }
        (tag::GLOBAL_TITLE_ADDRESS, Op::Acg | Op::AcgOverflow) => {
            expect!(
                j,
                site,
                [if it.op == Op::Acg { CAIN_680 } else { CAIN_712 }],
                !content.is_empty(),
                "the digits under control",
                "none"
            )
        }
        (tag::APPLICATION_ERROR_STRING, _) => {
            let cause = it.parameters.error_cause();
            expect!(
                j,
                site,
                [CAIN_100],
                cause.is_some_and(|cause| cause <= 6),
                "an ErrorCause of 0 to 6",
                "{}",
                name_of(tag::ERROR_CAUSE, cause)
            )
        }
        (tag::CONNECT_TIME, Op::TerminationNotification) => expect!(
            j,
            site,
            [CAIN_701],
            connect_time(content).is_some(),
            "a ConnectTime of 5 BCD octets",
            "{content:02x?}"
        ),
        (tag::IP_RETURN_BLOCK, _) if it.from_switch => {
            expect!(j, site, [CAIN_640], !content.is_empty(), "something in IPReturnBlock", "nothing")
        }
        _ => true,
    };
}
