//! A query against the IAM that brought the call (section 3.2 and each trigger's population rules).

use trunkscope_dissectors::Digits;
use trunkscope_dissectors::isup::Parameter;

use super::super::prelude::*;
use super::{is_assumed, is_office_code, office};

/// The row that refers a trigger's CallingPartyID to section 3.2.4, or that section's own row if it has none.
pub(super) fn caller_rule(op: Op) -> Option<RuleId> {
    by_op!(op, InfoAnalyzed CAIN_21, InfoCollected CAIN_178, NetworkBusy CAIN_190, OriginationAttempt CAIN_201, OCalledPartyBusy CAIN_210,
        OFeatureRequested CAIN_225, ONoAnswer CAIN_238, OMidCall CAIN_472, TerminationAttempt CAIN_488)
}

/// The row on a trigger's information digits.
pub(super) fn digits_rule(op: Op) -> Option<RuleId> {
    by_op!(op, InfoAnalyzed CAIN_324, InfoCollected CAIN_325, NetworkBusy CAIN_327, OCalledPartyBusy CAIN_337, OFeatureRequested CAIN_339,
        ONoAnswer CAIN_340, OMidCall CAIN_473, TerminationAttempt CAIN_489)
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let Some(iam) = timeline.incoming().filter(|iam| package.is_trigger() && !iam.is_after(package.position)) else {
        return;
    };
    let (op, parameters) = (package.op, package.parameters());
    let at = |tag| package.at_parameter(tag).assumed_if(is_assumed(timeline, op)).in_context();

    if !timeline
        .earlier(package)
        .any(|it| !it.from_switch && it.parameters().has_any(&[tag::CALLING_PARTY_ID, tag::CHARGE_NUMBER]))
    {
        caller(j, timeline, package, iam, at(tag::CALLING_PARTY_ID));
    }
    if let (Some(rule), Some(sent), Some(received)) =
        (digits_rule(op), parameters.integer(tag::CHARGE_PARTY_STATION_TYPE), iam.isup.first_octet(P::ORIGINATING_LINE))
        && !timeline.earlier(package).any(|it| !it.from_switch && it.parameters().has(tag::CHARGE_PARTY_STATION_TYPE))
    {
        expect!(
            j,
            at(tag::CHARGE_PARTY_STATION_TYPE),
            [rule; CAIN_377],
            sent == u64::from(received),
            "the information digits of the IAM, {received:02}",
            "{sent:02}"
        );
    }
    if !timeline.earlier(package).any(|it| {
        !it.from_switch
            && it.parameters().has_any(&[tag::CARRIER, tag::ALTERNATE_CARRIER, tag::SECOND_ALTERNATE_CARRIER])
    }) {
        carrier(j, package, iam, at(tag::CARRIER));
    }
    if let (Op::InfoAnalyzed, Some(sent), Some(received)) =
        (op, parameters.content(tag::JURISDICTION_INFORMATION), iam.isup.parameter(P::JURISDICTION))
    {
        let [sent, received] = [sent, received.content].map(|octets| Digits::from_bcd(octets, false));
        expect!(
            j,
            at(tag::JURISDICTION_INFORMATION),
            [CAIN_453],
            sent == received,
            "the jurisdiction of the IAM, {received}",
            "{sent}"
        );
    }
    if package.extensions().has(ext::LNP_RECEIVED)
        && timeline.earlier(package).all(|earlier| earlier.op != Op::AnalyzeRoute)
    {
        let translated =
            iam.isup.parameter(P::FORWARD_INDICATORS).is_some_and(|indicators| indicators.content[1] & 0x10 != 0);
        let ported = iam
            .isup
            .parameters()
            .any(|parameter| parameter.code == P::GENERIC_ADDRESS && parameter.content.first() == Some(&0xC0));
        expect!(
            j,
            at(tag::EXTENSION_PARAMETER),
            [CAIN_398],
            translated || ported,
            "lnpReceived only when the IAM has portability information",
            "an IAM with none"
        );
    }
    address(j, timeline, package, iam);
}

fn caller(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, iam: &Signal<'_>, site: FindingSite) {
    let calling = iam.isup.calling().filter(|number| !number.digits.is_empty());
    let ani = iam
        .isup
        .charge_number()
        .filter(|number| matches!(number.nature, 1 | 3))
        .and_then(|number| number.digits.non_empty());
    let (Some(known), Some(rule)) = (calling.map(|number| number.digits).or(ani), caller_rule(package.op)) else {
        return;
    };
    let general: &[RuleId] = if rule == CAIN_21 { &[] } else { &[rule] };
    let sent = package.parameters().number(tag::CALLING_PARTY_ID);
    if sent.is_none() && is_office_code(timeline, package) {
        return;
    }
    let digits = sent.map(|sent| sent.digits).unwrap_or_default();
    let identifies = [Some(known), ani].into_iter().flatten().any(|known| matches(known, digits) == Some(true));
    let seen = || digits.non_empty().map_or("no CallingPartyID".to_owned(), |digits| digits.to_string());
    expect!(
        j,
        site,
        Rules { own: &[CAIN_21], general },
        identifies,
        "the caller that the IAM identifies, {known}",
        "{}",
        seen()
    );
    if let Some((sent, received)) = sent.zip(calling).filter(|(sent, received)| sent.digits == received.digits) {
        let [sent, received] =
            [(sent.nature, sent.plan, sent.presentation), (received.nature, received.plan, received.presentation)];
        // The same digits may have been taken from the charge number, which has no presentation indicator.
        if sent == received || ani != Some(digits) || sent.2 != received.2 {
            expect!(
                j,
                site,
                Rules { own: &[CAIN_321], general },
                sent == received,
                "the IAM's nature, plan and presentation, {received:?}",
                "{sent:?}"
            );
        }
    }
}

fn carrier(j: &mut Judge<'_>, package: &Package<'_>, iam: &Signal<'_>, site: FindingSite) {
    let rule = by_op!(package.op, InfoAnalyzed CAIN_31, InfoCollected CAIN_176, NetworkBusy CAIN_192, OCalledPartyBusy CAIN_212, OFeatureRequested CAIN_221,
        ONoAnswer CAIN_239, OMidCall CAIN_474);
    let (Some(rule), Some(&[selection, count, ref code @ ..]), Some(&[plan, ref received @ ..])) = (
        rule,
        package.parameters().content(tag::CARRIER),
        iam.isup.parameter(P::CARRIER_IDENTIFICATION).map(|parameter| parameter.content),
    ) else {
        return;
    };
    let padded = |octets: &[u8], three: bool| {
        Digits::from_iter([0]).followed_by(Digits::from_bcd(octets, false).first(if three { 3 } else { 4 })).last(4)
    };
    let (sent, received) = (padded(code, count & 0x0F == 3), padded(received, plan & 0x0F == 1));
    if expect!(j, site, [rule; CAIN_104], sent == received, "the carrier of the IAM, {received}", "{sent}")
        && let Some(received) = iam.isup.first_octet(P::CARRIER_SELECTION)
    {
        expect!(
            j,
            site,
            [CAIN_271],
            selection == received,
            "the carrier selection of the IAM, {received}",
            "{selection}"
        );
    }
}

fn address(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, iam: &Signal<'_>) {
    let (dialled, sent) = (timeline.leg(iam).numbers.called, package.parameters().digits(tag::COLLECTED_ADDRESS_INFO));
    let site = package.at_parameter(tag::COLLECTED_ADDRESS_INFO).in_context();
    let collected = timeline.earlier(package).any(|earlier| earlier.is_clear() || earlier.op == Op::CollectInformation);
    let is_tail = |one: Digits| {
        (!one.is_empty() && !dialled.is_empty()).then(|| one.ends_with(dialled) || dialled.ends_with(one))
    };
    let rule = by_op!(package.op, InfoAnalyzed CAIN_33, InfoCollected CAIN_180, OFeatureRequested CAIN_227);
    // The IAM's number is not the address if it only led to dial tone, or is the routing number of a ported one.
    let is_ported = |parameter: Parameter<'_>| parameter.content.first() == Some(&0xC0);
    let is_other_number = package.extensions().has(ext::UNIVERSAL_ACCESS)
        || rule.is_some() && package.extensions().has(ext::REORIG_CALL)
        || iam.isup.parameters_with(P::GENERIC_ADDRESS).any(is_ported);
    let is_address = is_tail(sent).filter(|&same| same || !is_other_number);
    // Later than this the caller may have dialled again.
    if let (Some(rule), Some(holds)) =
        (rule.filter(|_| package.position.time <= iam.position.time + REACTION && !collected), is_address)
    {
        expect!(j, site, [rule], holds, "the called number of the IAM, {dialled}", "{sent}");
    }
    if package.op == Op::OMidCall
        && !collected
        && timeline.earlier(package).all(|earlier| earlier.op != Op::OMidCall)
        && let Some((holds, access)) = is_address.zip(office(timeline, |cain| cain.access_numbers.as_ref()))
        && access.iter().all(|number| matches(number.0, dialled) != Some(true))
    {
        expect!(j, site, [CAIN_476], holds, "the called number of the IAM, {dialled}", "{sent}");
    }
    if let Some(access) = package.extensions().get(ext::UNIVERSAL_ACCESS).filter(|_| package.index == 0) {
        // Version 0 has no header.
        let readings = [package.extensions().digits(ext::UNIVERSAL_ACCESS), Digits::from_bcd(access.content, false)];
        if let Some(holds) = readings.map(is_tail).into_iter().max().flatten() {
            expect!(
                j,
                package.at(access.span).in_context(),
                [CAIN_144],
                holds,
                "the number that the IAM called, {dialled}",
                "{}",
                readings[0]
            );
        }
    }
}
