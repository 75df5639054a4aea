//! BER, and the use of TCAP's packages and components (7.2, 7.3 and Annex A).

use trunkscope_dissectors::ber::{Class, Element};

use super::prelude::*;

/// Whether the package is readable enough for its operations to be judged.
pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) -> bool {
    if package.is_cut_short {
        return false;
    }
    check_transaction(j, timeline, package);
    let framing = package
        .tcap
        .parts()
        .find(|part| part.overruns)
        .map(|part| part.span)
        .or(package.tcap.is_cut().then(|| package.tcap.span()));
    let fault =
        framing.map(|span| (span, "a length that overruns")).or_else(|| package.ops.iter().find_map(encoding_fault));
    let (span, what) = fault.unwrap_or_default();
    if !expect!(j, package.at(span), [IN_7_3_1], fault.is_none(), "BER as TCAP restricts it", "{what}")
        && !package.readable
    {
        return false;
    }
    for (index, invocation) in package.ops.iter().enumerate() {
        if check_form(j, package, invocation) {
            check_identifiers(j, timeline, package, invocation, index);
        }
    }
    package.readable
}

fn encoding_fault(invocation: &Invocation<'_>) -> Option<(trunkscope_dissectors::Span, &'static str)> {
    fn walk(element: &Element<'_>, depth: usize) -> Option<(trunkscope_dissectors::Span, &'static str)> {
        let is_string = matches!(element.first, 0x23 | 0x24)
            || depth == 1 && element.is_constructed() && super::values::is_string(element);
        let is_opaque = depth == 1
            && element.class() == Class::Context
            && !matches!(element.number, 26 | 50 | 53 | 55 | 73 | 102 | 103 | 107 | 139 | 150);
        if element.overruns {
            Some((element.span, "a length that overruns"))
        } else if !element.has_shortest_length() {
            Some((element.span, "a length that is not in its shortest form"))
        } else if is_string {
            Some((element.span, "a string in constructed form"))
        } else if element.is_constructed() && !is_opaque && depth < 5 {
            let mut children = element.children();
            children
                .by_ref()
                .find_map(|child| walk(&child, depth + 1))
                .or(children.fault.map(|fault| (fault.span(), "a tag or length that is cut short")))
        } else {
            None
        }
    }
    let component = &invocation.component;
    // The tags of an operation that numbers its own fields say nothing of their types.
    let depth = if is_from_itu(invocation) || invocation.op.inap_name().is_none() { 2 } else { 0 };
    component
        .element
        .overruns
        .then_some((component.element.span, "a length that overruns"))
        .or_else(|| walk(component.parameter.as_ref()?, depth))
}

fn check_transaction(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let tcap = &package.tcap;
    if matches!(package.kind, Kind::Query | Kind::Conversation) {
        expect!(
            j,
            package.at_type(),
            [IN_7_4_2_1_1_1_6_3],
            !tcap.is_without_permission(),
            "a package with permission to release",
            "one without"
        );
    }
    let size = tcap.parts().find(|part| part.first == 0xC7).map_or(0, |ids| ids.content.len());
    let due = [(Kind::Unidirectional, 0), (Kind::Query, 4), (Kind::Response, 4), (Kind::Conversation, 8)]
        .into_iter()
        .find(|entry| entry.0 == package.kind);
    if due.is_some_and(|(_, due)| {
        expect!(j, package.at(tcap.id_span), [IN_7_4_7_2_2_1], size == due, "{due} octets of transaction ID", "{size}")
    }) && let Some(end) = timeline
        .package(package.before.ending)
        .filter(|end| package.is_conversation() && end.from_switch == package.from_switch && !end.is_unidirectional())
    {
        let holds = !(SERVICE_CROSSING..=SECOND * 5).contains(&package.time().since(end.time()));
        expect!(
            j,
            package.at(tcap.id_span).in_context(),
            [IN_7_4_7_2_2_1],
            holds,
            "no Conversation from the side that has ended the transaction",
            "one"
        );
    }
    let context = |package: &Package<'_>| {
        let portion = package.tcap.parts().find(|part| part.first == 0xF9)?;
        portion.children().find(|part| matches!(part.first, 0xDB | 0xDC)).map(|name| name.content.to_vec())
    };
    let accepts = package.is_conversation()
        || package.is_response() && (package.op.role() == Role::Instruction || package.has(Op::Result));
    if let Some(query) = timeline.opening(package).filter(|query| accepts && query.from_switch != package.from_switch)
        && timeline
            .past(package)
            .keyed(|earlier| earlier.from_switch.into(), package.from_switch.into())
            .next()
            .is_none()
        && let Some(proposed) = context(query)
    {
        let reflected = context(package);
        let seen = if reflected.is_some() { "another" } else { "none" };
        expect!(
            j,
            package.at_type().in_context(),
            [IN_7_2_1_1],
            reflected == Some(proposed),
            "the proposed application context in the first reply",
            "{seen}"
        );
    }
}

fn check_form(j: &mut Judge<'_>, package: &Package<'_>, invocation: &Invocation<'_>) -> bool {
    let (component, first) = (&invocation.component, invocation.component.element.first);
    let ids = component.element.children().find(|part| part.first == 0xCF).map_or(0, |ids| ids.content.len());
    let holds = match first {
        0xE9 | 0xED => ids <= 2,
        0xEA | 0xEB | 0xEE => ids == 1,
        _ => first == 0xEC,
    };
    expect!(
        j,
        package.at(component.element.span),
        [IN_A_1],
        holds,
        "a defined component with the identifiers of its type",
        "tag {first:02X} with {ids} octets of them"
    )
}

fn has_result(op: Op) -> bool {
    matches!(
        op,
        Op::SendToResource
            | Op::CallInfoFromResource
            | Op::Update
            | Op::UpdateRequest
            | Op::NcaRequest
            | Op::ActivateServiceFiltering
            | Op::ActivityTest
    )
}

fn has_no_errors(op: Op) -> bool {
    matches!(
        op,
        Op::TerminationNotification
            | Op::NcaData
            | Op::ReportError
            | Op::ActivityTest
            | Op::CallInformationReport
            | Op::EventNotificationCharging
            | Op::ServiceFilteringResponse
    )
}

fn check_identifiers(
    j: &mut Judge<'_>,
    timeline: &CallTimeline<'_>,
    package: &Package<'_>,
    invocation: &Invocation<'_>,
    index: usize,
) {
    let (component, site) = (&invocation.component, package.at(invocation.component.id_span));
    if let Some(id) = component.invoke_id {
        let twice = package.ops[..index].iter().any(|earlier| earlier.component.invoke_id == Some(id));
        let pending = timeline
            .pending(package)
            .filter(|request| package.asks() && package.is_report() && request.op.role() == Role::Event);
        let holds =
            !twice && pending.is_none_or(|request| request.invoke_id() != Some(id) || invocation.op != package.op);
        expect!(
            j,
            if twice { site } else { site.in_context() },
            [IN_A_2],
            holds,
            "an invoke ID that is not in use",
            "{id} again"
        );
    }
    let Some(id) = component.correlation_id.filter(|_| {
        component.kind != ComponentKind::Reject && matches!(package.kind, Kind::Conversation | Kind::Response)
    }) else {
        return;
    };
    if !package.is_known() || !timeline.past(package).all(|earlier| earlier.readable) {
        return;
    }
    let (asked, site) = (timeline.correlated(package, Some(id)), site.in_context());
    if !expect!(
        j,
        site,
        [IN_A_3],
        !asked.is_empty(),
        "the correlation ID of one of the peer's Invokes",
        "{id}, which none had"
    ) || asked.iter().any(|asked| asked.op.inap_name().is_none())
    {
        return;
    }
    let op = asked.first().map_or("", |asked| name(asked.op));
    let has_unknown_errors = asked.iter().any(|asked| {
        is_from_itu(asked) && !has_no_errors(asked.op) || matches!(asked.op, Op::RequestReport | Op::UpdateRequest)
    });
    if component.kind == ComponentKind::ReturnResult {
        expect!(
            j,
            site,
            [IN_A_4],
            asked.iter().any(|asked| has_result(asked.op)),
            "a Return Result only for an operation that has one",
            "one for {op}"
        );
    } else if component.kind == ComponentKind::ReturnError && !has_unknown_errors {
        let holds = invocation.op != Op::OtherError && !asked.iter().all(|asked| has_no_errors(asked.op));
        let site = package.at(component.element.span).in_context();
        if expect!(j, site, [IN_A_5], holds, "an error that {op} lists", "another") {
            let parameters = &invocation.parameters;
            let is_whole = if invocation.op == Op::ApplicationError {
                parameters.error_cause().is_some()
            } else {
                parameters.has(tag::FAILURE_CAUSE)
            };
            expect!(j, site, [IN_7_3_1_2_1], is_whole, "an error with its cause", "one without");
        }
    }
}
