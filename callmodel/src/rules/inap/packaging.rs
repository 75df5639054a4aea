//! Who may send an operation, in which package, and beside what (7.4.2.1.1 and 7.4.7).

use super::prelude::*;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let has_roles =
        timeline.opening(package).is_some_and(|query| query.index != package.index && sender(query.op).is_some());
    for invocation in package
        .ops
        .iter()
        .filter(|invocation| invocation.component.kind == ComponentKind::Invoke && invocation.op.inap_name().is_some())
    {
        let it = Operand::new(timeline, package, invocation, false);
        let is_answer =
            it.op == Op::CallInfoFromResource && !it.from_switch || it.op == Op::NcaRequest && package.is_response();
        let op = name(it.op);
        if matches!(it.op, Op::CallInfoFromResource | Op::NcaRequest) {
            let site = if it.op == Op::NcaRequest { it.site() } else { it.site().in_context() };
            if (has_roles || it.op == Op::NcaRequest)
                && !expect!(
                    j,
                    site,
                    [IN_7_4_2_1_1_1_6_2],
                    !is_answer,
                    "the answer to {op} as a Return Result",
                    "an Invoke"
                )
            {
                continue;
            }
        }
        if let Some(from_switch) = sender(it.op).filter(|_| has_roles && it.op != Op::NetworkBusy) {
            let due = if from_switch { "switch" } else { "SCF" };
            expect!(
                j,
                it.site().in_context(),
                [IN_7_3_1_1_1],
                it.from_switch == from_switch,
                "{op} only from the {due}",
                "it from the other side"
            );
        }
        check_package_type(j, it);
    }
    if package.is_unidirectional() && package.op.is_error() {
        let holds = package.op != Op::ApplicationError || !package.parameters().has(tag::APPLICATION_ERROR_STRING);
        expect!(j, package.site(), [IN_7_4_3_37_1], holds, "reportError in a Unidirectional package", "a Return Error");
    }
    check_company(j, package);
    check_last_instruction(j, timeline, package);
}

/// Whether it is the switch, or an SRF, that sends the operation. `None` if either side may.
fn sender(op: Op) -> Option<bool> {
    match op.role() {
        Role::Event | Role::Report | Role::SwitchAside => Some(true),
        Role::Instruction | Role::ServiceAside => Some(false),
        _ => None,
    }
}

fn check_package_type(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let (package, op, site) = (it.package, name(it.op), it.site());
    if package.kind == Kind::Query {
        let needs_relationship = is_instruction(it.op)
            || matches!(
                it.op,
                Op::RequestReport
                    | Op::SendNotification
                    | Op::ApplyCharging
                    | Op::FurnishChargingInformation
                    | Op::SendChargingInformation
                    | Op::RequestNotificationCharging
                    | Op::CallInformationRequest
                    | Op::ODtmfEntered
                    | Op::Timeout
                    | Op::ResourceClear
                    | Op::CallInfoFromResource
                    | Op::Close
            );
        expect!(j, site, [IN_7_4_2_1_1_1_2_2], !needs_relationship, "{op} only inside a transaction", "it in a Query");
    }
    if !matches!(package.kind, Kind::Conversation | Kind::Response) {
        return;
    }
    let must_continue = match it.op {
        Op::CallInfoFromResource | Op::MonitorSuccess | Op::CancelResourceEvent => true,
        Op::RequestReport => package.listed_events().0 != 0,
        op => {
            op.role() == Role::Event
                && op != Op::ODisconnect
                && it.parameters.boolean(tag::NOTIFICATION_INDICATOR) == Some(false)
        }
    };
    if must_continue {
        expect!(
            j,
            site,
            [IN_7_4_2_1_1_1_6_1],
            package.is_conversation(),
            "{op} in a Conversation, since more must follow",
            "it in a Response"
        );
    }
    match it.op {
        Op::Close => {
            expect!(j, site, [IN_7_4_3_14_1], package.is_response(), "close in a Response", "it in a Conversation")
        }
        Op::SendToResource if it.parameters.has(tag::DESTINATION_ADDRESS) => {
            expect!(
                j,
                site,
                [IN_7_4_3_45_1],
                package.is_conversation(),
                "a Conversation for a resource outside the switch",
                "a Response"
            )
        }
        _ => true,
    };
}

fn check_company(j: &mut Judge<'_>, package: &Package<'_>) {
    if package.ops.len() < 2 {
        return;
    }
    let is_classified = |invocation: &&Invocation<'_>| {
        invocation.component.kind == ComponentKind::Invoke
            && invocation.op.inap_name().is_some()
            && invocation.op != Op::ReportError
            && !is_from_itu(invocation)
    };
    let known: Vec<&Invocation<'_>> = package.ops.iter().filter(is_classified).collect();
    if known.len() < 2 {
        return;
    }
    let is_call_related = |invocation: &&&Invocation<'_>| invocation.op.is_call_related() || invocation.op == Op::Close;
    let (related, site) = (known.iter().filter(is_call_related).count(), package.at(known[1].component.element.span));
    let is_plain = package.ops.iter().all(|invocation| is_classified(&invocation) || invocation.op == Op::ReportError);
    let holds = related < 2 && (!is_plain || known.iter().any(|invocation| is_instruction(invocation.op)));
    expect!(
        j,
        site,
        [IN_7_4_7_1_1_5_1],
        holds,
        "several operations only as one instruction with non-call-related ones",
        "{} and {}",
        name(known[0].op),
        name(known[1].op)
    );
    if related == 1 {
        expect!(
            j,
            site,
            [IN_7_4_2_1_1_1_3_1],
            is_call_related(&&known[0]),
            "the call-related operation first",
            "{} before it",
            name(known[0].op)
        );
    }
}

fn check_last_instruction(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let keeps_open = |invocation: &Invocation<'_>| {
        is_from_itu(invocation)
            || matches!(
                invocation.op,
                Op::RequestReport | Op::SendNotification | Op::MonitorForChange | Op::Update | Op::UpdateRequest
            )
    };
    let is_alone = package.ops.iter().all(|invocation| invocation.op == package.op || invocation.op == Op::Acg);
    let due = package.time() + REACTION;
    if !package.instructs()
        // What these collect may be reported in the same transaction.
        || matches!(package.op, Op::SendToResource | Op::CollectInformation)
        || !package.is_known()
        || !is_alone
        || timeline.whole(package).any(move |each| each.ops.iter().any(keeps_open))
    {
        return;
    }
    let (was_faulty, goes_on) =
        (j.is_faulty(package.position), timeline.rest(package).until(due).any(|later| !later.from_switch));
    let ended = timeline.rest(package).find(|later| later.ends()).map_or(due, |end| end.time().min(due));
    let holds = !package.is_conversation() || goes_on;
    if !expect!(
        j,
        package.at_type().until(ended),
        [IN_7_4_2_1_1_2_2_1],
        holds,
        "a last instruction in a Response",
        "{} in a Conversation",
        name(package.op)
    ) && !was_faulty
        && timeline.rest(package).all(|later| later.from_switch)
    {
        let (due, closes) = (package.time() + PATIENCE, |later: &Package<'_>| later.ends() || later.has_error());
        let holds = timeline.rest(package).until(due).any(closes);
        expect!(
            j,
            package.calls_for(timeline, "close", due),
            [IN_7_4_2_1_1_2_2_2],
            holds,
            "the switch to close the transaction",
            "it left open"
        );
    }
}
