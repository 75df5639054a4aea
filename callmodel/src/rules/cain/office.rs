//! A switch's messages against its trunk groups and global title types (chapter 3, appendix B).

use trunkscope_dissectors::Digits;
use trunkscope_dissectors::ain::Authority;

use super::super::prelude::*;
use super::{is_assumed, is_office_code, may_be_office_code, office, releases};
use crate::profile::{Cain, Signalling, TrunkGroup, TrunkType};

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let parameters = package.parameters();
    let group =
        parameters.user().and_then(|user| timeline.profile.numbered_group(timeline.switch, user.trunk_group()?));
    if parameters.has(tag::LATA) {
        let reported = package.extensions().get(ext::ORIG_TRUNK_INFO).and_then(|info| info.child(0)?.unsigned());
        let by_report =
            reported.filter(|_| package.op != Op::TerminationAttempt).map(|kind| !matches!(kind, 3 | 4 | 6..=8));
        let by_profile =
            group.and_then(|group| group.kind).map(|kind| !matches!(kind, TrunkType::Pri | TrunkType::Imt));
        if let Some(holds) = by_report.or(by_profile) {
            expect!(
                j,
                package.at_parameter(tag::LATA),
                [CAIN_833],
                holds,
                "Lata only for a DAL, EANT or AXXESS trunk",
                "it for another kind"
            );
        }
    }
    if let Some(group) = group {
        trunk_group(j, timeline, package, group);
    }
    if !package.is_trigger() || office(timeline, Some).is_none() {
        return;
    }
    titles(j, timeline, package);
    if let (Some(calling), Some(pseudo)) =
        (parameters.digits(tag::CALLING_PARTY_ID).non_empty(), office(timeline, |cain| cain.pseudo_anis.as_ref()))
    {
        expect!(
            j,
            package.at_parameter(tag::CALLING_PARTY_ID),
            [CAIN_22],
            pseudo.iter().all(|ani| ani.0 != calling),
            "no pseudo-ANI as CallingPartyID",
            "{calling}"
        );
    }
    if is_office_code(timeline, package)
        && parameters.has(tag::CHARGE_PARTY_STATION_TYPE)
        && let Some(complete) = office(timeline, |cain| cain.lnp_complete_set)
    {
        expect!(
            j,
            package.at_parameter(tag::CHARGE_PARTY_STATION_TYPE),
            [CAIN_324],
            complete,
            "information digits in a portability query only with the complete set",
            "them"
        );
    }
    if has_access_type(package)
        && let Some(sends) = office(timeline, |cain| cain.send_special_aa)
    {
        expect!(
            j,
            package.at_parameter(tag::EXTENSION_PARAMETER),
            [CAIN_867],
            sends,
            "accessType only with SEND_SPECIAL_AA set",
            "it without"
        );
    }
}

fn has_access_type(package: &Package<'_>) -> bool {
    package.main().is_some_and(|main| main.authority == Some(Authority::InfoCollected))
}

fn trunk_group(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, group: &TrunkGroup) {
    let (op, parameters) = (package.op, package.parameters());
    let at = |tag| package.at_parameter(tag).assumed_if(is_assumed(timeline, op));
    // Termination_Attempt names the outgoing trunk, but has the bearer of the incoming one.
    let origin = timeline
        .earlier(package)
        .filter(|earlier| earlier.is_trigger() && earlier.op != Op::TerminationAttempt)
        .find_map(|earlier| {
            timeline.profile.numbered_group(timeline.switch, earlier.parameters().user()?.trunk_group()?)
        });
    let bearer = if op == Op::TerminationAttempt { origin } else { Some(group) }.and_then(|group| group.bearer);
    let rule = by_op!(op, Close CAIN_168, InfoAnalyzed CAIN_26, InfoCollected CAIN_174, NetworkBusy CAIN_187, OriginationAttempt CAIN_198, OAnswer CAIN_333,
        OCalledPartyBusy CAIN_207, OFeatureRequested CAIN_219, ONoAnswer CAIN_234, OTermSeized CAIN_345, OMidCall CAIN_465, TerminationAttempt CAIN_482,
        ODisconnect CAIN_494, Timeout CAIN_502, OAbandon CAIN_782, FailureOutcome CAIN_838);
    if let (Some(rule), Some(sent), Some(provisioned)) = (rule, parameters.integer(tag::BEARER_CAPABILITY), bearer) {
        // From version 3, and in portability queries, the two reserved values go as speech.
        let holds = sent == u64::from(provisioned) || sent == 0 && matches!(provisioned, 2 | 6);
        let own: &[RuleId] = if op == Op::Close { &[rule, CAIN_367] } else { &[rule] };
        expect!(
            j,
            at(tag::BEARER_CAPABILITY),
            Rules { own, general: &[] },
            holds,
            "the trunk group's bearer capability, {provisioned}",
            "{sent}"
        );
    }
    if let (Some(rule), Some(sent), Some(lata)) =
        (releases::lata_rule(op), parameters.digits(tag::LATA).non_empty(), group.lata)
    {
        let lata = lata.0;
        expect!(j, at(tag::LATA), [rule], sent == lata, "the trunk group's LATA, {lata}", "{sent}");
    }
    if !package.is_trigger() || op == Op::TerminationAttempt {
        return;
    }
    if let (Op::OriginationAttempt, Some(kind)) = (op, group.kind) {
        expect!(
            j,
            at(tag::USER_ID),
            [CAIN_195],
            matches!(kind, TrunkType::Dal | TrunkType::Axxess | TrunkType::Pri),
            "Off_Hook_Immediate only on a private trunk",
            "it on a shared one"
        );
    }
    if let (true, Some(ldcust)) = (has_access_type(package), group.ldcust) {
        expect!(
            j,
            at(tag::EXTENSION_PARAMETER),
            [CAIN_867],
            ldcust,
            "accessType only for a trunk with the LDCUST option",
            "it for another"
        );
    }
    if package.index == 0 {
        first_query(j, timeline, package, group);
    }
}

/// What no instruction can have changed yet.
fn first_query(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, group: &TrunkGroup) {
    let (parameters, at) = (package.parameters(), |tag| package.at_parameter(tag));
    if !matches!(package.op, Op::OriginationAttempt | Op::OFeatureRequested | Op::InfoCollected | Op::InfoAnalyzed) {
        return;
    }
    if let Some(calling) = parameters.number(tag::CALLING_PARTY_ID) {
        if let Some(signalling @ (Signalling::Pri | Signalling::InBand)) = group.signalling {
            let holds = calling.plan == 1 && (signalling == Signalling::Pri || calling.nature == 3);
            expect!(
                j,
                at(tag::CALLING_PARTY_ID),
                [CAIN_322],
                holds,
                "a national number in the ISDN plan",
                "nature {} and plan {}",
                calling.nature,
                calling.plan
            );
        }
        if let (3, Some(false), Some(default)) =
            (calling.count, group.has_snpa, office(timeline, |cain| cain.default_snpa).map(|snpa| snpa.0))
        {
            expect!(
                j,
                at(tag::CALLING_PARTY_ID),
                [CAIN_320],
                calling.digits == default,
                "the default serving NPA, {default}",
                "{}",
                calling.digits
            );
        }
    }
    let iam = timeline.incoming();
    if let (Some(sent), Some(default)) = (
        parameters.content(tag::JURISDICTION_INFORMATION).map(|octets| Digits::from_bcd(octets, false)),
        group.jip.map(|jip| jip.0),
    ) {
        let rule = match (group.signalling, iam) {
            (Some(Signalling::Pri | Signalling::InBand), _) => Some(CAIN_455),
            (_, Some(iam)) => iam.isup.parameter(P::JURISDICTION).is_none().then_some(CAIN_454),
            _ => None,
        };
        rule.into_iter().for_each(|rule| {
            _ = expect!(
                j,
                at(tag::JURISDICTION_INFORMATION),
                [rule],
                sent == default,
                "the trunk group's default JIP, {default}",
                "{sent}"
            )
        });
    }
    if let (Some(sent), Some(scheme)) = (package.extensions().integer(ext::UNIV_IDX), group.univ_idx) {
        expect!(
            j,
            at(tag::EXTENSION_PARAMETER),
            [CAIN_420],
            sent == u64::from(scheme),
            "the trunk group's translation scheme, {scheme}",
            "{sent}"
        );
    }
    let received = iam.and_then(|iam| iam.isup.charge_number()?.digits.non_empty());
    if let (Some(4..), Some(TrunkType::Eant | TrunkType::Imt), Some(received), Some(sent)) =
        (office(timeline, |cain| cain.version()), group.kind, received, parameters.number(tag::CHARGE_NUMBER))
    {
        // A card or authcode that the caller has given takes the place of the ANI.
        if sent.nature < 0x60 {
            expect!(
                j,
                at(tag::CHARGE_NUMBER).in_context(),
                [CAIN_866],
                sent.digits == received,
                "the charge number of the IAM, {received}",
                "{}",
                sent.digits
            );
        }
    }
}

fn titles(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let Some(called) = package.sccp.called() else { return };
    let (site, parameters) = (package.at(called.span), package.parameters());
    let untranslated = office(timeline, |cain| cain.titles_translated) == Some(false);
    let asks = called.title.is_some_and(|title| matches!(title.indicator, 1 | 2)) && !called.routes_on_subsystem;
    if untranslated {
        expect!(
            j,
            site,
            [CAIN_159],
            called.title.is_some() && !called.routes_on_subsystem,
            "a query addressed by global title alone",
            "{called}"
        );
    }
    let Some((title, kind)) = called.title.and_then(|title| Some((title.digits(), title.translation_type?))) else {
        return;
    };
    let kinds: [fn(&Cain) -> Option<u8>; 4] =
        [|cain| cain.clid_gt, |cain| cain.addr_gt, |cain| cain.feat_gt, |cain| cain.ofcd_gt];
    let mut fitting = (0..4).filter(|&index| office(timeline, kinds[index]) == Some(kind));
    // An office may give two kinds of title one translation type.
    let (Some(which), None) = (fitting.next(), fitting.next()) else { return };
    if untranslated {
        expect!(
            j,
            site,
            [[CAIN_163, CAIN_316, CAIN_444, CAIN_447][which]],
            asks,
            "a title that the STP is to translate",
            "{called}"
        );
    }
    // A title with no odd count pads with a zero.
    let spells = |digits: Digits| title == digits || title.len() == digits.len() + 1 && title.starts_with(digits);
    match which {
        0 => match parameters.number(tag::CALLING_PARTY_ID) {
            Some(calling) if calling.nature == 3 => {
                expect!(j, site, [CAIN_162], spells(calling.digits), "the CallingPartyID as the title", "{title}")
            }
            Some(calling) if calling.nature == 4 => {
                expect!(j, site, [CAIN_162], matches!(title.len(), 3 | 4), "an NPA as the title", "{title}")
            }
            _ => true,
        },
        1 => {
            let address = [tag::COLLECTED_ADDRESS_INFO, tag::CALLED_PARTY_ID]
                .into_iter()
                .find_map(|tag| parameters.digits(tag).non_empty())
                .unwrap_or(Digits::from_iter([0]));
            expect!(j, site, [CAIN_315], spells(address), "{address} as the title", "{title}")
        }
        2 => office(timeline, |cain| cain.feature_titles.as_ref()).is_some_and(|known| {
            expect!(
                j,
                site,
                [CAIN_443],
                known.iter().any(|known| spells(known.0)),
                "a provisioned feature title",
                "{title}"
            )
        }),
        _ => {
            expect!(
                j,
                package.site(),
                [CAIN_647],
                !package.extensions().has(ext::BILLING_NUMBER),
                "no billingNumber in a portability query",
                "one"
            );
            expect!(
                j,
                site,
                [CAIN_446],
                may_be_office_code(package),
                "the office code title only for a portability query",
                "it for {}",
                package.op
            )
        }
    };
}
