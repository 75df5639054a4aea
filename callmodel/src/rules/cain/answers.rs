//! Whether the SCP's instruction suits what it answers (Tables 2-9 and 2-10, chapter 4).

use trunkscope_dissectors::ain::Role;
use trunkscope_dissectors::tcap::Package as Kind;

use super::super::prelude::*;
use super::packaging::INSTRUCTIONS;
use super::{is_assumed, is_office_code};

/// The tables have lost their columns, so an answer that the rest of the document leaves undecided is allowed too.
#[rustfmt::skip]
pub(in crate::rules) fn allows(request: &Package<'_>, answer: Op) -> Option<bool> {
    use Op::*;
    let allowed: &[Op] = match request.op {
        OriginationAttempt | InfoAnalyzed | NetworkBusy | OCalledPartyBusy | ONoAnswer => &[AnalyzeRoute, Continue, Disconnect, SendToResource],
        OFeatureRequested | InfoCollected => &[AnalyzeRoute, Disconnect, SendToResource],
        OMidCall if request.kind == Kind::Query => &[AnalyzeRoute, CollectInformation, ConnectToResource, Disconnect, Continue],
        OMidCall | ODisconnect => &[ConnectToResource, MergeCall, OriginateCall, Disconnect, DisconnectLeg, Acknowledge, AnalyzeRoute, CollectInformation],
        OAbandon => &[MergeCall, Disconnect, DisconnectLeg, Acknowledge],
        Timeout => &[ConnectToResource, Disconnect, Continue],
        TerminationAttempt => &[AuthorizeTermination, Disconnect, SendToResource],
        FailureOutcome => &[Acknowledge, Disconnect, MergeCall, DisconnectLeg, OriginateCall],
        ResourceClear => &[AnalyzeRoute, Continue, Disconnect, SendToResource, AuthorizeTermination],
        CtrClear => &[AnalyzeRoute, Continue, Disconnect, CollectInformation, ConnectToResource, OriginateCall, MergeCall, DisconnectLeg, Acknowledge],
        CallInfoFromResource => &[],
        _ => return None,
    };
    Some(allowed.contains(&answer) && (request.op, answer) != (ODisconnect, OriginateCall))
}

/// Section 4.2.3 lets Continue hand a call to the SCU at Info_Collected, where it is otherwise no answer.
pub(in crate::rules) fn hands_over(point: &Package<'_>, answer: &Package<'_>) -> bool {
    (point.op, answer.op) == (Op::InfoCollected, Op::Continue) && answer.extensions().has(ext::CONNECT_TO_SCU)
}

fn gives_route(package: &Package<'_>) -> bool {
    use tag::*;
    let parameters = package.parameters();
    parameters.has_any(&[
        PRIMARY_TRUNK_GROUP,
        ALTERNATE_TRUNK_GROUP,
        SECOND_ALTERNATE_TRUNK_GROUP,
        CARRIER,
        ALTERNATE_CARRIER,
        SECOND_ALTERNATE_CARRIER,
        CALLED_PARTY_ID,
    ]) || parameters.generic_addresses().any(|(kind, _)| kind == 0x62)
        || package.extensions().has_any(&[ext::SERV_TRANSLATION_SCHEME, ext::UNIV_IDX])
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (op, before) = (package.op, &package.before);
    let site = package.site().assumed_if(is_assumed(timeline, op));
    let (request, in_context) = (timeline.package(before.request), site.in_context());
    if op == Op::Result && before.is_known() {
        // The switch may have withdrawn its question, and gone on, while the answer was on its way.
        let withdraws = |earlier: &Package<'_>| {
            earlier.from_switch && earlier.op != Op::CallInfoFromResource && earlier.before.asking.is_some()
        };
        let crossed = timeline.package(before.previous).is_some_and(withdraws)
            || timeline.earlier(package).since(package.position.time - SERVICE_CROSSING).any(withdraws);
        expect!(
            j,
            in_context,
            [NBIP_1_7],
            before.asking.is_some() || crossed,
            "Call_Info_To_Resource only in answer to Call_Info_From_Resource",
            "none outstanding"
        );
    }
    if let Some(asking) =
        timeline.package(before.asking).filter(|_| !op.is_error() && !matches!(op, Op::Close | Op::CancelResourceEvent))
    {
        if op == Op::Result {
            expect!(
                j,
                in_context,
                [CAIN_568],
                package.correlation_id() == asking.invoke_id(),
                "a Return Result correlated to Call_Info_From_Resource",
                "another correlation ID"
            );
            j.pass(Rules { own: &[NBIP_2_35, CAIN_764], general: &[] });
        } else {
            expect!(
                j,
                in_context,
                [CAIN_568, NBIP_2_35, CAIN_764],
                false,
                "Call_Info_To_Resource, as a Return Result",
                "{op}"
            );
        }
        return;
    }
    if !op.is_call_related() {
        return;
    }
    let ending = timeline.package(before.ending);
    let uninvited =
        matches!(package.kind, Kind::Query | Kind::Unidirectional) || ending.is_some_and(|ending| !ending.from_switch);
    let own: &[RuleId] = if op == Op::CancelResourceEvent { &[CAIN_38, NBIP_1_1] } else { &[CAIN_38] };
    let rules = Rules { own: if uninvited { own } else { &own[..1] }, general: &[] };
    if !expect!(
        j,
        if ending.is_some() { in_context } else { site },
        rules,
        !uninvited,
        "{op} only inside a transaction that the switch has open",
        "it in a {} with none",
        package.tcap.package_name()
    ) {
        return;
    }
    if let Some(close) = ending.filter(|ending| ending.op == Op::Close && op != Op::CancelResourceEvent) {
        // An answer to a request that the switch gave up is late, not uninvited.
        let excused = close.before.request.is_some() || package.position.time <= close.position.time + SERVICE_CROSSING;
        expect!(j, in_context, [CAIN_764], excused, "no instruction after Close", "{op}");
    }
    if op == Op::CancelResourceEvent {
        let crossed = timeline.package(before.previous).is_some_and(Package::is_clear);
        if before.is_known() && (ending.is_none() || crossed) {
            let own: &[RuleId] = if request.is_some_and(|request| !request.is_clear()) && before.resource.is_none() {
                &[NBIP_1_1, CAIN_11]
            } else {
                &[NBIP_1_1]
            };
            expect!(
                j,
                in_context,
                Rules { own, general: &[] },
                before.resource.is_some() || crossed,
                "Cancel_Resource_Event only while a resource is in use",
                "none in use"
            );
        }
        return;
    }
    if op == Op::OriginateCall {
        expect!(j, site, [CAIN_801], gives_route(package), "a trunk group, carrier or number to route to", "none");
    }
    // An event that calls itself a request invites an answer, however it was armed.
    let is_notification = |previous: &&Package<'_>| {
        previous.from_switch
            && previous.op.role() == Role::Event
            && previous.parameters().boolean(tag::NOTIFICATION_INDICATOR) != Some(false)
    };
    if before.phase == Phase::Monitoring
        && INSTRUCTIONS.contains(&op)
        && let Some(event) = timeline.package(before.previous).filter(is_notification)
    {
        expect!(j, in_context, [CAIN_11; CAIN_38], false, "no answer to a notification", "{op} after {}", event.op);
    }
    let Some(request) = request.filter(|_| INSTRUCTIONS.contains(&op)) else { return };
    if let Some(allowed) = allows(request, op) {
        let wrong_trigger = (request.op, op) == (Op::ResourceClear, Op::AuthorizeTermination)
            && timeline.package(before.point).is_some_and(|point| point.op != Op::TerminationAttempt);
        let rule = if request.is_clear() { CAIN_764 } else { CAIN_11 };
        let site = in_context.assumed_if(is_assumed(timeline, request.op));
        let asked = request.op;
        let holds = allowed && !wrong_trigger || hands_over(request, package);
        expect!(j, site, [rule], holds, "an answer that {asked} allows", "{op}");
    }
    configuration(j, timeline, package, request, in_context);
    match op {
        Op::AnalyzeRoute => route(j, timeline, package),
        Op::Continue if package.extensions().has(ext::CONNECT_TO_SCU) => {
            if let Some(point) = timeline.package(before.point) {
                let holds = matches!(point.op, Op::InfoAnalyzed | Op::InfoCollected | Op::OriginationAttempt);
                expect!(
                    j,
                    in_context,
                    [CAIN_281],
                    holds,
                    "connectToSCU only at a set-up trigger",
                    "it after {}",
                    point.op
                );
            }
        }
        _ => {}
    }
}

fn configuration(
    j: &mut Judge<'_>,
    timeline: &CallTimeline<'_>,
    package: &Package<'_>,
    request: &Package<'_>,
    site: FindingSite,
) {
    let (rule, allowed, expected): (_, &[u64], _) = match package.op {
        Op::MergeCall => (CAIN_803, &[4, 6], "configuration 4 or 6"),
        Op::Acknowledge => (CAIN_849, &[4, 6], "configuration 4 or 6"),
        Op::DisconnectLeg => (CAIN_805, &[4, 5, 6, 7, 8, 9, 10], "configurations 4 to 10"),
        _ => return,
    };
    let (op, reported) = (package.op, request.parameters().integer(tag::CC_ID));
    if reported.is_none() && !package.before.is_known() {
        return;
    }
    // With no CcID, the instructions so far show that the set-up of a third party is over, unless one of them failed.
    let inferred = Some(u64::from(package.before.configuration)).filter(|configuration| {
        package.before.originated
            && matches!(configuration, 2 | 10 | 11)
            && timeline.earlier(package).all(|earlier| earlier.op != Op::FailureOutcome)
    });
    let known = reported.or(inferred);
    let holds = known.map_or(package.before.originated, |known| allowed.contains(&known));
    let seen = || known.map_or("a call with no third party".to_owned(), |_| name_of(tag::CC_ID, known));
    expect!(j, site.assumed_if(known != reported), [rule], holds, "{op} only in {expected}", "{}", seen());
}

fn route(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let Some(opening) = timeline.package(package.before.opening).filter(|opening| opening.is_trigger()) else { return };
    let site = package.site().in_context();
    if opening.op != Op::InfoAnalyzed {
        let early = matches!(opening.op, Op::OriginationAttempt | Op::OFeatureRequested | Op::InfoCollected);
        let own: &[RuleId] = if early { &[CAIN_49, CAIN_72] } else { &[CAIN_49] };
        expect!(
            j,
            site,
            Rules { own, general: &[] },
            gives_route(package),
            "a route or routing number, since the query was not Info_Analyzed",
            "none"
        );
    }
    if !is_office_code(timeline, package) {
        let charged = package.parameters().has(tag::CHARGE_NUMBER)
            || timeline.past(package).any(|earlier| earlier.parameters().has(tag::CHARGE_NUMBER));
        expect!(j, site, [CAIN_72], charged, "a ChargeNumber in Analyze_Route, since the query had none", "none");
    }
}
