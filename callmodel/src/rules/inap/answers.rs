//! What the SCF may send, and when: Tables 1 and 2, and the procedures of its operations.

use super::prelude::*;
use crate::switch::bcsm::Half;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    if package.from_switch {
        return;
    }
    check_contents(j, package);
    if !package.is_known()
        || package.before.phase == Phase::Ended
        || package.is_unidirectional()
        || package.kind == Kind::Query
    {
        return;
    }
    let pending = timeline.pending(package);
    // A request and what crosses it do not know of each other.
    let is_crossed = timeline
        .whole(package)
        .after(package.position)
        .until(package.time() + SERVICE_CROSSING - Duration::from_nanos(1))
        .any(|other| other.from_switch && (other.asks() || other.ends()));
    if package.instructs() {
        match pending {
            Some(request) => check_answer(j, timeline, package, request),
            None if package.op != Op::Disconnect && !is_crossed => check_unasked(j, timeline, package),
            None => {}
        }
    }
    check_event_list(j, timeline, package);
    let (site, at_resource) =
        (package.site().until(package.time() + SERVICE_CROSSING), package.before.resource.is_some());
    let just_answered = timeline
        .past(package)
        .since(package.time() - SERVICE_CROSSING + Duration::from_nanos(1))
        .any(Package::instructs);
    let is_waiting = pending.is_some() || just_answered || is_crossed;
    for invocation in &package.ops {
        let site = if is_waiting { package.site() } else { site }.at(invocation.component.element.span);
        match invocation.op {
            Op::CallInformationRequest => expect!(
                j,
                site,
                [IN_7_4_3_12_1],
                is_waiting,
                "callInformationRequest only while the switch waits",
                "it unasked"
            ),
            Op::ResetTimer => expect!(
                j,
                site,
                [IN_7_4_3_40_1],
                is_waiting || at_resource,
                "resetTimer only while the call is suspended or at a resource",
                "it otherwise"
            ),
            Op::InstructionsToSrf => {
                let holds = timeline.past(package).any(|earlier| earlier.op == Op::AssistRequestInstructions);
                expect!(
                    j,
                    package.site().in_context(),
                    [IN_7_4_4_5_1],
                    holds,
                    "instructionsToSRF only for assistRequestInstructions",
                    "it unasked"
                )
            }
            Op::CancelResourceEvent => {
                check_cancel(j, package, pending.filter(|request| request.op != Op::CallInfoFromResource), is_crossed)
            }
            _ => true,
        };
    }
}

fn check_cancel(j: &mut Judge<'_>, package: &Package<'_>, pending: Option<&Package<'_>>, is_crossed: bool) -> bool {
    let site = package.site().in_context();
    let is_owed = pending
        .is_some_and(|request| request.op != Op::ResourceClear || package.time() >= request.time() + SERVICE_CROSSING);
    expect!(
        j,
        site,
        [IN_7_4_7_1_1_2_2_1],
        !is_owed,
        "the answer that is owed before any cancelResourceEvent",
        "the cancel first"
    ) && expect!(
        j,
        site,
        [IN_7_4_3_13_1],
        pending.is_some() || is_crossed || package.before.resource.is_some(),
        "cancelResourceEvent only during a resource interaction",
        "it outside one"
    )
}

fn check_contents(j: &mut Judge<'_>, package: &Package<'_>) {
    let parameters = package.parameters();
    if let Some(rule) = by_op!(package.op, AnalyzeRoute IN_7_4_3_5_1, ForwardCall IN_7_4_3_20_1) {
        let holds = parameters.has(tag::CALLED_PARTY_ID) || package.destination_list().next().is_some();
        expect!(j, package.site(), [rule], holds, "a called number or a list of destinations", "neither");
    }
    if let Some((kind, block)) =
        parameters.integer(tag::RESOURCE_TYPE).zip(parameters.block()).filter(|_| package.op == Op::SendToResource)
    {
        let choice = block.element().number;
        let holds = !matches!((kind, choice), (0, 1 | 3) | (1, 0 | 3) | (4, 0 | 1 | 3..) | (127, 0..=2 | 4..));
        expect!(
            j,
            package.at_parameter(tag::STR_PARAMETER_BLOCK),
            [IN_7_4_3_45_2],
            holds,
            "the block of resource type {kind}",
            "block [{choice}]"
        );
    }
    let Some(list) = package.find(Op::RequestReport) else { return };
    let timers = [
        (tag::O_NO_ANSWER_TIMER, event::O_NO_ANSWER, IN_7_4_3_39_3),
        (tag::T_NO_ANSWER_TIMER, event::T_NO_ANSWER, IN_7_4_3_39_4),
        (tag::TIMEOUT_TIMER, event::TIMEOUT, IN_7_4_3_39_5),
    ];
    for (timer, bit, rule) in
        timers.into_iter().filter_map(|(tag, bit, rule)| Some((list.parameters.get(tag)?, bit, rule)))
    {
        let event = Events::name(bit);
        expect!(
            j,
            package.at(timer.span),
            [rule],
            list.parameters.events(tag::EDP_REQUEST).has(bit),
            "this timer only with the {event} request",
            "it without"
        );
    }
}

fn check_event_list(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    use event::*;
    const TERMINATING: u32 = events(&[T_BUSY, T_NO_ANSWER, TERM_RESOURCE_AVAILABLE, T_ANSWER]).0;
    const ORIGINATING: u32 = events(&[
        O_CALLED_PARTY_BUSY,
        O_NO_ANSWER,
        O_TERM_SEIZED,
        O_ANSWER,
        NETWORK_BUSY,
        O_SUSPENDED,
        O_DISCONNECT_CALLED,
    ])
    .0;
    const NOTIFICATIONS: u32 = events(&[O_TERM_SEIZED, O_ANSWER, TERM_RESOURCE_AVAILABLE, T_ANSWER]).0;
    let Some(list) = package.find(Op::RequestReport) else { return };
    let barred = match (package.op, timeline.pending(package).map(|request| request.op)) {
        (Op::AnalyzeRoute | Op::ForwardCall | Op::CollectInformation, _) | (Op::Continue, Some(Op::InfoAnalyzed)) => {
            TERMINATING
        }
        (Op::AuthorizeTermination | Op::OfferCall, _) | (Op::Continue, Some(Op::TBusy)) => ORIGINATING,
        _ => return,
    };
    // A bit in the wrong string is a fault of its own.
    let armed = list.parameters.events(tag::EDP_REQUEST).0 & !NOTIFICATIONS
        | list.parameters.events(tag::EDP_NOTIFICATION).0 & NOTIFICATIONS;
    let site = package.at(list.component.element.span).in_context();
    expect!(
        j,
        site,
        [IN_7_4_3_39_2],
        armed & barred == 0,
        "only events of the instruction's own half call",
        "{}",
        Events(armed & barred)
    );
}

fn check_answer(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, request: &Package<'_>) {
    let (site, op, id) = (package.site().in_context(), name(package.op), package.correlation_id());
    j.held(IN_7_4_2_1_1_1_2_1);
    if package.op == Op::Disconnect {
        return;
    }
    let answers_it = id.is_some() && id == request.invoke_id();
    match request.op {
        Op::CallInfoFromResource if answers_it => {
            expect!(j, site, [IN_7_4_3_10_1], false, "a Return Result for callInfoFromResource", "{op}");
            return;
        }
        Op::CallInfoFromResource => return,
        Op::AssistRequestInstructions => {
            expect!(j, site, [IN_7_4_4_5_1], !answers_it, "instructionsToSRF for assistRequestInstructions", "{op}");
            return;
        }
        _ => {}
    }
    let earlier = timeline.past(request).find(|earlier| earlier.asks());
    // Only releaseCall may be sent unasked, so however soon this one comes, it has not crossed the request.
    let is_alone = earlier.is_none_or(|earlier| timeline.answer_to(earlier).is_some_and(|answer| !answer.from_switch));
    if request.invoke_id().is_some() && (is_alone || answers_it) {
        let is_stale = timeline
            .past(request)
            .keyed(|earlier| earlier.invoke_id().map_or(u32::MAX, u32::from), id.map_or(u32::MAX, u32::from))
            .any(Package::asks);
        let seen = if id.is_some() { "that of an earlier one" } else { "no correlation ID" };
        expect!(
            j,
            site,
            [IN_7_4_7_1_1_2_1_2],
            answers_it || id.is_some() && !is_stale,
            "{op} to name the request that it answers",
            "{seen}"
        );
    }
    // An instruction that names another request has crossed this one.
    let Some(at) = timeline.package(package.before.point).filter(|_| answers_it || is_alone) else { return };
    model::check_answer(j, &T1_IN, timeline, package, package.site());
    if half(at.op) == Some(Half::Terminating) && !matches!(package.op, Op::AnalyzeRoute | Op::CollectInformation) {
        j.held(IN_5_3_2_3_2);
    }
}

fn check_unasked(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (site, op) = (package.site().in_context(), name(package.op));
    let armed_as_request = |report: Op| package.before.ever_requests.0 & event_bits(report).0 != 0;
    let named = timeline.correlated(package, package.correlation_id()).first().map(|asked| asked.op);
    let is_notification = |report: Op| {
        timeline.past(package).with_op(report).any(|earlier| earlier.is_report() && !earlier.asks())
            && !armed_as_request(report)
    };
    if let Some(report) = named.filter(|&report| report == Op::Close || is_notification(report)) {
        let report = name(report);
        expect!(j, site, [IN_7_4_7_1_1_1_3_1], false, "no instruction in reply to the notification {report}", "{op}");
        return;
    }
    let may_be_asked = timeline.past(package).find(|earlier| earlier.from_switch).is_none_or(|last| {
        last.has_error()
            || last.has(Op::Result)
            || last.ops.iter().any(is_from_itu)
            || last.op.inap_name().is_none()
            || last.is_report() && armed_as_request(last.op) && !last.asks()
    });
    if !may_be_asked {
        expect!(
            j,
            site,
            [IN_7_4_2_1_1_1_2_1],
            false,
            "an instruction only while the switch waits for one",
            "{op} unasked"
        );
    }
}
