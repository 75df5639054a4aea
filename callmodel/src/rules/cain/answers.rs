//! Whether the SCP's instruction suits what it answers (Tables 2-9 and 2-10, chapter 4).

use trunkscope_dissectors::ain::Role;
use trunkscope_dissectors::tcap::Package as Kind;

use super::super::model;
use super::super::prelude::*;
use super::{is_assumed, is_office_code};
use crate::dialects::CARRIER_AIN;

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
        result_is_asked_for(j, timeline, package, in_context);
    }
    if let Some(asking) =
        timeline.package(before.asking).filter(|_| !op.is_error() && !matches!(op, Op::Close | Op::CancelResourceEvent))
    {
        answer_to_call_info(j, package, asking, in_context);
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
        cancel_has_resource(j, timeline, package, in_context);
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
        && CARRIER_AIN.instructions.contains(&op)
        && let Some(event) = timeline.package(before.previous).filter(is_notification)
    {
        expect!(j, in_context, [CAIN_11; CAIN_38], false, "no answer to a notification", "{op} after {}", event.op);
    }
    let Some(request) = request.filter(|_| CARRIER_AIN.instructions.contains(&op)) else { return };
    model::check_answer(j, &CARRIER_AIN, timeline, package, site.assumed_if(is_assumed(timeline, request.op)));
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

fn result_is_asked_for(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, in_context: FindingSite) {
    let before = &package.before;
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

fn answer_to_call_info(j: &mut Judge<'_>, package: &Package<'_>, asking: &Package<'_>, in_context: FindingSite) {
    let op = package.op;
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
}

fn cancel_has_resource(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, in_context: FindingSite) {
    let before = &package.before;
    let (request, ending) = (timeline.package(before.request), timeline.package(before.ending));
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
