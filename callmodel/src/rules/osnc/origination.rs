//! The IAM that asks for an operator, and the ACM with which TOPS takes the call.

use trunkscope_dissectors::Digits;

use super::prelude::*;
use crate::profile::Ranges;

/// The access prefix that operator services information gives.
pub(super) fn access_prefix(iam: &Signal<'_>) -> Option<u8> {
    iam.content(P::OPERATOR_SERVICES)?.iter().find(|&octet| octet >> 4 & 7 == 1).map(|octet| octet & 0x0F)
}

/// The carrier of a carrier identification or transit network selection parameter.
pub(super) fn carrier(iam: &Signal<'_>, code: P) -> Option<Digits> {
    let (plan, digits) = iam.content(code)?.split_first()?;
    Some(Digits::from_bcd(digits.get(..2)?, plan & 0x0F == 1))
}

/// A three-digit carrier code is the four-digit one without its leading zero.
pub(super) fn is_same_carrier(one: Digits, other: Digits) -> bool {
    let value = |digits: Digits| digits.iter().fold(0u128, |value, digit| value << 4 | u128::from(digit));
    value(one) == value(other)
}

pub(super) fn is_line(iam: &Signal<'_>, lines: Option<&Ranges>) -> bool {
    iam.first_octet(P::ORIGINATING_LINE).zip(lines).is_some_and(|(line, lines)| lines.contains(line.into()))
}

fn is_voice(iam: &Signal<'_>) -> bool {
    iam.first_octet(P::USER_SERVICE_INFORMATION).is_none_or(|octet| matches!(octet & 0x1F, 0x00 | 0x10))
}

pub(super) fn check(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let Some(iam) = context.iam().filter(|_| context.is_originating()) else { return };
    check_dialling(judge, context, iam);
    check_who_serves(judge, context, iam);
    if let Some(acm) = context.acm().filter(|_| context.is_served()) {
        check_expected_values(judge, context);
        check_acm(judge, context, iam, acm);
    }
}

/// The IAM in which these parameters first had their values, and the sender to blame for them.
fn first_sent<'s, 'a>(context: &OperatorContext<'s, 'a>, codes: &[P]) -> Option<&'s Signal<'a>> {
    context.call.origin(context.connection, codes).iam()
}

fn check_dialling(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, iam: &Signal<'_>) {
    let (nature, dialling) = (iam.nature(), [P::CALLED_NUMBER, P::OPERATOR_SERVICES]);
    let (site, is_own) = (iam.at(P::CALLED_NUMBER), !context.relays_parameters(iam, &dialling));
    match access_prefix(iam) {
        Some(ZERO_PLUS) if is_own => {
            let agrees = (SUBSCRIBER_BY_OPERATOR..=INTERNATIONAL_BY_OPERATOR).contains(&nature);
            expect!(
                judge,
                site,
                [OSNC_2_2],
                agrees,
                "a number marked operator requested after 0+",
                "nature of address 0x{nature:02X}"
            );
        }
        Some(ZERO_MINUS) if is_own => {
            expect!(
                judge,
                site,
                [OSNC_2_2],
                nature == OPERATOR_ONLY,
                "\"no number, operator requested\" after 0-",
                "nature of address 0x{nature:02X}"
            );
        }
        Some(ONE_PLUS)
            if !context.is_passed_on() && is_line(iam, context.office(|office| office.special_lines.as_ref())) =>
        {
            let site = first_sent(context, &dialling).map_or(site, |first| first.at(P::CALLED_NUMBER)).advisory();
            let is_marked = !matches!(nature, SUBSCRIBER | NATIONAL | INTERNATIONAL);
            expect!(
                judge,
                site,
                [OSNC_2_3],
                is_marked,
                "a 1+ call from a coin, hotel or restricted line to be marked operator requested",
                "nature of address 0x{nature:02X}"
            );
        }
        _ => {}
    }
    let numbers = context.leg.numbers;
    if !numbers.calling.is_empty() && !context.relays_parameters(iam, &[P::CALLING_NUMBER, P::CHARGE_NUMBER]) {
        let site = iam.at(P::CHARGE_NUMBER).advisory();
        expect!(
            judge,
            site,
            [OSNC_2_14],
            numbers.calling != numbers.charge,
            "no charge number where it equals the calling party number",
            "both"
        );
    }
}

fn check_expected_values(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    if let Some((iam, called)) = first_sent(context, &[P::CALLED_NUMBER]).and_then(|iam| Some((iam, iam.called()?))) {
        let (nature, plan) = (called.nature, called.plan);
        let is_defined = matches!(nature, SUBSCRIBER | NATIONAL | INTERNATIONAL | INWARD..=ACCESS_950)
            && (called.digits.is_empty() || matches!(plan, 0 | 1 | 5));
        let site = iam.at(P::CALLED_NUMBER).advisory().assumed_if(context.is_role_inferred());
        expect!(
            judge,
            site,
            [OSNC_2_12],
            is_defined,
            "a defined nature of address and the ISDN numbering plan",
            "nature 0x{nature:02X} and plan {plan}"
        );
    }
    if let Some(iam) = first_sent(context, &[P::CALLED_NUMBER, P::CATEGORY]).filter(|iam| iam.nature() == INWARD) {
        let (site, category) = (iam.at(P::CATEGORY).advisory().assumed(), iam.first_octet(P::CATEGORY));
        expect!(
            judge,
            site,
            [OSNC_2_13],
            category != Some(ORDINARY_SUBSCRIBER),
            "an operator as the caller of an inward call",
            "an ordinary subscriber"
        );
    }
}

/// Whether office data lets TOPS take the call, and whether it obliges it to.
fn check_who_serves(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, iam: &Signal<'_>) {
    let Some(reply) = context.backward().find(|signal| matches!(signal.name(), M::ACM | M::ANM)) else { return };
    let (taken, site) = (context.is_answered_by_operator(context.connection), reply.site().in_context());
    let (in_table, option_on) = (context.trunks(|trunks| trunks.in_isuptrk), context.office(|office| office.option_on));
    let is_intercept = iam.has(F::INTERCEPT);

    let must_take = context.office(|office| office.operator_switch) == Some(true)
        && (in_table, option_on) == (Some(true), Some(true))
        && context.trunks(|trunks| trunks.dedicated_to_carrier) == Some(false)
        && (is_intercept || OPERATOR_REQUESTED.contains(&iam.nature()))
        && is_voice(iam)
        && !iam.carries(P::TRANSIT_NETWORK);
    if must_take && !context.is_passed_on() && !reply.carries(P::CAUSE) {
        let is_proper = reply.is(M::ACM) && reply.carries(P::OPTIONAL_BACKWARD_INDICATORS);
        let seen = if reply.is(M::ACM) { "an ACM without them" } else { "ANM with no ACM" };
        expect!(judge, site, [OSNC_2_6], is_proper, "an ACM with optional backward call indicators", "{seen}");
    }
    if !context.sees_all_links() {
        return;
    }
    if let Some(in_table) = in_table.filter(|_| taken) {
        expect!(
            judge,
            site,
            [OSNC_5_5],
            in_table,
            "operator service only on a trunk group in table ISUPTRK",
            "it on CIC {}",
            context.leg.cic
        );
    }
    if taken && option_on == Some(false) && !reply.carries(P::CAUSE) {
        let request =
            context.backward().find(|signal| signal.has(F::HOLD_REQUEST) && !context.relays(signal, F::HOLD_REQUEST));
        let site = request.map_or(site, |request| request.at_code(F::HOLD_REQUEST).in_context());
        expect!(judge, site, [OSNC_6_1], request.is_none(), "no hold request while option OSEA0013 is idle", "one");
    }
    let unserved = carrier(iam, P::TRANSIT_NETWORK).filter(|&carrier| {
        let served = context.office(|office| office.served_carriers.as_ref());
        served.is_some_and(|served| !served.iter().any(|each| is_same_carrier(each.0, carrier)))
    });
    let cannot_be_coin = is_line(iam, context.office(|office| office.never_coin_lines.as_ref()))
        && context.trunks(|trunks| trunks.dn_lookup) == Some(false);
    if let Some(carrier) = unserved
        && cannot_be_coin
        && !is_intercept
        && !matches!(iam.nature(), OPERATOR_ONLY | INWARD)
        && (context.is_served() || context.is_passed_on())
    {
        expect!(
            judge,
            site,
            [OSNC_2_4],
            !taken,
            "a call for carrier {carrier}, which is not served here, to be passed on",
            "an operator take it"
        );
    }
}

fn check_acm(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, iam: &Signal<'_>, acm: &Signal<'_>) {
    // An ACM with a cause leads to a treatment, and not to an operator.
    if acm.carries(P::CAUSE) {
        return;
    }
    expect!(
        judge,
        acm.site().in_context(),
        [OSNC_2_5],
        is_voice(iam),
        "a call that is not speech or 3.1 kHz audio to be released",
        "an operator take it"
    );
    if let Some(octet) = acm.first_octet(P::OPTIONAL_BACKWARD_INDICATORS) {
        let site = acm.at(P::OPTIONAL_BACKWARD_INDICATORS).in_context();
        expect!(
            judge,
            site,
            [OSNC_2_7],
            octet & 0xCF == 0x80,
            "user-network interaction and no other optional backward call indicator",
            "0x{octet:02X}"
        );
    }
    if let Some(indicators) = acm.content(P::BACKWARD_INDICATORS) {
        let site = acm.at(P::BACKWARD_INDICATORS).in_context();
        expect!(
            judge,
            site,
            [OSNC_2_8],
            is_operators_own(indicators),
            "backward call indicators that describe the operator: 00, 04, 10 or 14, then 00",
            "{indicators:02X?}"
        );
    }

    let request = context.built_by_tops().find(|signal| signal.has(F::HOLD_REQUEST));
    let is_reorigination = iam
        .parameters_with(P::GENERIC_DIGITS)
        .any(|digits| digits.content.first().is_some_and(|first| first & 0x1F == CONTEXT_BLOCK));
    for (applies, rule, call, assumed) in [
        (iam.nature() == INWARD, OSNC_2_10, "an inward call", true),
        (iam.has(F::INTERCEPT), OSNC_2_11, "an intercept call", false),
        (is_reorigination, OSNC_2_67, "a re-origination", true),
    ] {
        if applies {
            let site = request.unwrap_or(acm).at_code(F::HOLD_REQUEST).in_context().assumed_if(assumed);
            expect!(judge, site, [rule], request.is_none(), "no connection hold on {call}", "a hold request");
        }
    }

    // Datafill can make an intercept or inward call of anything but a plain request for an operator.
    let is_plain_offer = iam.has(F::HOLD_AVAILABLE)
        && !iam.has(F::INTERCEPT)
        && !iam.carries(P::GENERIC_DIGITS)
        && iam.first_octet(P::CATEGORY) == Some(ORDINARY_SUBSCRIBER)
        && OPERATOR_REQUESTED.contains(&iam.nature())
        && matches!(iam.first_octet(P::ORIGINATING_LINE), None | Some(ORDINARY_LINE | COIN_LINE));
    let has_option =
        context.office(|office| office.option_on).unwrap_or(context.operators.has_taken_hold(context.tops()));
    if is_plain_offer && has_option {
        expect!(
            judge,
            acm.site().in_context(),
            [OSNC_2_9],
            acm.has(F::HOLD_REQUEST),
            "the ACM to take the connection hold that was offered",
            "no hold request in it"
        );
    } else if is_plain_offer {
        judge.unsettled(&[OSNC_2_9]);
    }
}
