//! The hold indication of an IAM from TOPS, and the IAMs that it sends with the operator as caller.

use super::prelude::*;
use crate::calls::matches;
use crate::profile::osnc::Route;

pub(super) fn check(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let (Some(iam), Some(role)) = (context.iam(), context.role()) else { return };
    if matches!(role, Role::Served | Role::Onward) || !context.operators.includes(context.profile, context.leg.from) {
        return;
    }
    let (indicates, offers) = (iam.has(F::HOLD_INDICATION), iam.has(F::HOLD_AVAILABLE));
    let site = iam.at_code(F::HOLD_INDICATION).in_context();
    match (role, context.continued()) {
        (Role::Completion, Some(served)) => {
            if matches!(iam.nature(), SUBSCRIBER | NATIONAL | INTERNATIONAL) {
                expect!(
                    judge,
                    site,
                    [OSNC_2_18],
                    !indicates,
                    "no hold indication on a call completion",
                    "{}",
                    iam.names(F::HOLD_INDICATION)
                );
            }
            let is_operator = |iam: &Signal<'_>| iam.first_octet(P::CATEGORY) == Some(NATIONAL_OPERATOR);
            // On an OSNC route only third number verification changes the caller into an operator.
            if is_operator(iam) && !served.iam().is_some_and(is_operator) && context.has_osnc_route() == Some(true) {
                check_caller_is_hidden(judge, iam, false);
            }
        }
        (Role::Transfer, Some(served)) => {
            let is_held = served.hold_at(iam).is_held();
            if offers {
                expect!(
                    judge,
                    site,
                    [OSNC_2_20],
                    is_held,
                    "hold to be offered to a carrier only while the caller is held",
                    "an offer with {} toward the caller",
                    served.hold_at(iam).text()
                );
            }
            if indicates {
                judge.held(OSNC_2_17);
            }
            check_route(judge, context, iam, Some(is_held));
        }
        (Role::Transfer, None)
            if context.call.parent(context.connection).is_some_and(|caller| !caller.leg.operator.osnc) =>
        {
            expect!(
                judge,
                site,
                [OSNC_2_17],
                !indicates,
                "a hold indication only for a caller who came by OSNC",
                "{}",
                iam.names(F::HOLD_INDICATION)
            );
        }
        (Role::Inward, _) => {
            expect!(judge, site.assumed(), [OSNC_2_19], !offers, "no offer of hold on an inward call", "one");
            if indicates {
                check_caller_is_hidden(judge, iam, true);
                check_operator_is_caller(judge, iam);
            }
            check_route(judge, context, iam, None);
        }
        _ => {}
    }
    if let Some(callers) = context.office(|office| office.mf_callers.as_ref())
        && indicates
        && !iam.has(F::INTERCEPT)
        && !context.leg.operator.contested
        && let Some(caller) = context.leg.numbers.calling.non_empty().or(context.leg.numbers.charge.non_empty())
    {
        let came_by_mf = role == Role::Unattached && callers.iter().any(|each| matches(each.0, caller) == Some(true));
        expect!(
            judge,
            site,
            [OSNC_4_1],
            !came_by_mf,
            "no OSNC for a caller who arrives on an MF or TOPS-type trunk",
            "{}",
            iam.names(F::HOLD_INDICATION)
        );
    }
}

/// `caller_is_held` is `None` for an inward call.
fn check_route(
    judge: &mut Judge<'_>,
    context: &OperatorContext<'_, '_>,
    iam: &Signal<'_>,
    caller_is_held: Option<bool>,
) {
    let Some(route) = context.trunks(|trunks| trunks.route) else { return };
    let (indicates, offers) = (iam.has(F::HOLD_INDICATION), iam.has(F::HOLD_AVAILABLE));
    let site = iam.at_code(F::HOLD_INDICATION).in_context();
    let seen = || if indicates { iam.names(F::HOLD_INDICATION) } else { "no hold indication".to_owned() };
    let (agrees, expected) = match (route, caller_is_held) {
        (Route::NoSelector, _) => {
            let default = context.office(|office| office.outgoing_default);
            let agrees = !offers && (!indicates || default == Some(true));
            let site = site.assumed_if(!offers && default.is_none());
            expect!(
                judge,
                site,
                [OSNC_5_2],
                agrees,
                "no more of OSNC than the office default gives a route with no OSNCCAP selector",
                "{}",
                seen()
            );
            return;
        }
        (_, None) => return,
        (Route::Off, _) => (!indicates, "no hold indication on a route whose OSNCCAP state is off"),
        (Route::On | Route::SapNoHold, _) => (!offers, "no offer of hold on a route without CONNHOLD"),
        (Route::SapHold, Some(is_held)) => (offers || !is_held, "an offer of hold on a route with CONNHOLD"),
    };
    expect!(judge, site, [OSNC_5_1], agrees, "{expected}", "{}", seen());
}

fn check_caller_is_hidden(judge: &mut Judge<'_>, iam: &Signal<'_>, is_inward: bool) {
    for (rule, codes, subject) in [
        (OSNC_2_21, [P::CALLING_NUMBER, P::CHARGE_NUMBER, P::ORIGINATING_LINE], "calling party"),
        (OSNC_2_22, [P::CARRIER_IDENTIFICATION, P::CARRIER_SELECTION, P::TRANSIT_NETWORK], "carrier"),
    ] {
        let found = codes.into_iter().find(|&code| iam.carries(code));
        let code = found.unwrap_or(codes[0]);
        let site = iam.at(code).in_context().assumed_if(is_inward);
        expect!(
            judge,
            site,
            [rule],
            found.is_none(),
            "no {subject} information where the operator is the caller",
            "{}",
            code.name(iam.variant)
        );
    }
}

/// Table 44. Continuity, spare and national bits are free.
fn check_operator_is_caller(judge: &mut Judge<'_>, iam: &Signal<'_>) {
    let fixed: [(P, &[(u8, u8)]); 3] = [
        (P::CATEGORY, &[(0xFF, NATIONAL_OPERATOR)]),
        (P::FORWARD_INDICATORS, &[(0xEF, 0x08), (0x37, 0x00)]),
        (P::NATURE_OF_CONNECTION, &[(0x13, 0x00)]),
    ];
    let content = |code| iam.content(code).unwrap_or_default();
    let wrong = fixed
        .into_iter()
        .find(|(code, octets)| content(*code).iter().zip(*octets).any(|(octet, (mask, value))| octet & mask != *value));
    let code = wrong.map_or(P::CATEGORY, |wrong| wrong.0);
    let site = iam.at(code).in_context().assumed();
    expect!(
        judge,
        site,
        [OSNC_2_23],
        wrong.is_none(),
        "an inward IAM to describe the operator as the caller",
        "{} {:02X?}",
        code.name(iam.variant),
        content(code)
    );
}
