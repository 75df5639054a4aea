//! What a fault or a silence calls for (7.4.2).

use super::arguments::{ends_in_extension, lacks};
use super::prelude::*;
use super::values::stray_enumeration;

/// The faults that the text itself calls fatal.
const FATAL: [RuleId; 7] = [
    IN_7_4_2_1_1_1_2_1,
    IN_7_4_2_1_1_1_3_1,
    IN_7_4_2_1_1_1_4_1,
    IN_7_4_2_1_1_1_6_1,
    IN_7_4_2_1_1_1_6_2,
    IN_7_4_2_1_1_1_6_3,
    IN_7_4_3_45_1,
];
const TIMER_EXPIRED: u64 = 2;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, history: &SwitchHistory) {
    package.ops.iter().for_each(|invocation| check_rejection(j, timeline, package, invocation));
    let is_fatal = package.op.is_call_related() && j.broke(package.position, &FATAL);
    if is_fatal {
        require_report(j, timeline, package, history, IN_7_4_2_1_1_1_1, PATIENCE);
    }
    if is_fatal && package.instructs() && package.is_known() && package.destinations().next().is_some() {
        let reported =
            timeline.drew_error(package) || history.has_loose_error(package.time(), package.time() + PATIENCE);
        let obeyed = timeline
            .caused_by(package)
            .find(|iam| !reported && timeline.only_named_by(package, iam.digits(P::CALLED_NUMBER)));
        let site = obeyed.map_or(package.site(), |iam| iam.site().until(iam.time() + REACTION));
        expect!(
            j,
            site,
            [IN_7_4_2_1_1_1_2],
            obeyed.is_none(),
            "an instruction with a fatal error to be discarded",
            "it carried out"
        );
    }
    if j.broke(package.position, &[IN_A_1, IN_A_3, IN_A_4]) && !package.has(Op::Reject) {
        check_annex(j, timeline, package, history);
    }
    let is_unusable = |invocation: &Invocation<'_>| {
        let incomplete_event = invocation.op == Op::RequestNotificationCharging
            && invocation.parameters.all().iter().any(|event| event.child(0).and(event.child(1)).is_none());
        matches!(
            invocation.op,
            Op::ApplyCharging
                | Op::CallInformationRequest
                | Op::RequestNotificationCharging
                | Op::SendChargingInformation
        ) && invocation.component.invoke_id.is_some()
            && (lacks(invocation).is_some() || incomplete_event || stray_enumeration(invocation).flatten().is_some())
    };
    if package.is_conversation() && package.ops.iter().any(is_unusable) {
        require_report(j, timeline, package, history, IN_7_4_2_1_4_1, SECOND * 60);
    }
    if package.asks() && package.is_known() {
        check_answered(j, timeline, package);
        check_timer(j, timeline, package, history);
    } else if package.is_report()
        && !package.asks()
        && timeline
            .rest(package)
            .filter(|later| later.instructs() && later.op != Op::Disconnect)
            .all(|later| timeline.pending(later).is_some())
    {
        j.held(IN_7_4_7_1_1_1_3_1);
    } else if package.has(Op::Result)
        && timeline.pending(package).is_some_and(|request| request.op == Op::CallInfoFromResource)
    {
        j.held(IN_7_4_3_10_1);
    }
}

fn problem(invocation: &Invocation<'_>) -> Option<u16> {
    if let Some(Code::Problem(problem)) = invocation.component.code { Some(problem) } else { None }
}

/// What the peer's refusal of an Invoke proves.
fn check_rejection(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, invocation: &Invocation<'_>) {
    let Some(id) = invocation.component.invoke_id else { return };
    let replies = timeline.replies(package).filter(|reply| reply.ops.iter().any(|each| each.op.is_error()));
    let refusal = replies
        .flat_map(|reply| reply.ops.iter().map(move |each| (reply, each)))
        .find(|(_, each)| each.op.is_error() && each.component.correlation_id == Some(id));
    let is_defined = invocation.op.inap_name().is_some() || invocation.op == Op::FurnishAma;
    // A network may add operations, so only the peer's Reject shows that this one was not agreed.
    let holds = is_defined || refusal.is_none_or(|(_, refusal)| problem(refusal) != Some(514));
    expect!(
        j,
        package.at(invocation.component.code_span),
        [IN_7_3_1_1_2],
        holds,
        "an operation that the peer knows",
        "{}, which it rejects",
        invocation.op
    );
    if ends_in_extension(invocation) && !j.is_faulty(package.position) && timeline.replies(package).next().is_some() {
        let culprit =
            refusal.filter(|(_, refusal)| problem(refusal) == Some(515) || refusal.parameters.error_cause() == Some(6));
        let site =
            culprit.map_or(package.site(), |(reply, refusal)| reply.at(refusal.component.element.span).in_context());
        expect!(
            j,
            site,
            [IN_7_1_5_2_2_1],
            culprit.is_none(),
            "an unknown parameter after the known ones to be ignored",
            "the operation refused"
        );
    }
}

/// The receiver of a faulty Query or Conversation must say so.
fn require_report(
    j: &mut Judge<'_>,
    timeline: &CallTimeline<'_>,
    package: &Package<'_>,
    history: &SwitchHistory,
    rule: RuleId,
    patience: Duration,
) {
    if !matches!(package.kind, Kind::Query | Kind::Conversation)
        || package.before.phase == Phase::Ended
        || !package.is_known()
    {
        return;
    }
    let due = package.time() + patience;
    let reported = timeline.replies(package).until(due).any(Package::has_error);
    let end = timeline.rest(package).until(due).find(|later| later.ends());
    // Only a fatal error must be reported before the transaction ends.
    let is_excused = |end: &Package<'_>| {
        end.from_switch == package.from_switch
            || rule != IN_7_4_2_1_1_1_1
            || package.is_conversation() && end.time() < package.time() + SERVICE_CROSSING
    };
    if reported || !end.is_some_and(is_excused) && !history.has_loose_error(package.time(), due) {
        let site = package.calls_for(timeline, "An error", end.map_or(due, Package::time));
        expect!(j, site, [rule], reported, "the receiver to report the fault", "no error, Reject or Abort");
    }
}

fn check_annex(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, history: &SwitchHistory) {
    let reject = timeline.replies(package).next().and_then(|reply| Some((reply, reply.find(Op::Reject)?)));
    match reject.filter(|_| j.faults_of(package.position).all(|rule| rule == IN_A_3)) {
        Some((reply, reject)) => {
            let problem = problem(reject).unwrap_or(0);
            expect!(
                j,
                reply.at(reject.component.code_span).in_context(),
                [IN_7_4_7_2_1],
                matches!(problem, 516 | 769 | 1025),
                "the problem code of an unknown correlation ID",
                "{problem}"
            );
        }
        None => require_report(j, timeline, package, history, IN_7_4_7_2_1, PATIENCE),
    }
}

fn is_expiry(package: &Package<'_>) -> bool {
    package.from_switch && package.parameters().error_cause() == Some(TIMER_EXPIRED)
}

fn check_answered(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, request: &Package<'_>) {
    let Some(answer) = timeline.answer_to(request) else { return };
    let is_optional = request.op == Op::ODisconnect
        || request.clear_cause() == Some(6)
        || timeline.caller_release().is_some_and(|release| release.time() <= answer.time());
    if !answer.from_switch && answer.kind != Kind::Abort {
        let is_answer = answer.instructs()
            || answer.op.role() == Role::Instruction
            || answer.has_error()
            || answer.has(Op::Result)
            || answer.op == Op::Unknown && !answer.ops.is_empty();
        if is_answer
            || !is_optional && (request.kind == Kind::Query || answer.time() > request.time() + SERVICE_CROSSING)
        {
            expect!(
                j,
                answer.at_type().in_context(),
                [IN_7_4_7_1_1_2_1_1],
                is_answer,
                "an answer to the request",
                "the transaction ended without one"
            );
        }
    } else if is_expiry(answer) && !is_optional {
        let due = request.time() + PATIENCE;
        let holds = timeline.rest(request).until(due).any(|later| !later.from_switch);
        expect!(
            j,
            request.calls_for(timeline, "An answer", due),
            [IN_7_4_7_1_1_2_1_1],
            holds,
            "an answer to the request",
            "none, and the switch timed out"
        );
    }
    let before_routing = request.is_trigger() && timeline.outgoing().all(|iam| iam.is_after(request.position));
    let failed = is_expiry(answer) || answer.op == Op::FailureReport && !answer.from_switch;
    if office(timeline, |inap| inap.routes_as_dialled_on_error) == Some(false)
        && before_routing
        && failed
        && !timeline.later(answer).any(Package::is_trigger)
    {
        let routed = timeline
            .outgoing()
            .find(|iam| iam.is_after(answer.position) && timeline.is_dialled(iam.digits(P::CALLED_NUMBER)));
        let site = routed.map_or(answer.site(), |iam| iam.at(P::CALLED_NUMBER).in_context());
        expect!(
            j,
            site,
            [IN_7_4_2_1_1_1_1_2],
            routed.is_none(),
            "final treatment or the default route after the failure",
            "the call routed as dialled"
        );
    }
}

fn check_timer(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, request: &Package<'_>, history: &SwitchHistory) {
    let Some(limit) = office(timeline, |inap| inap.t1) else { return };
    let answer = timeline.answer_to(request);
    let reset = timeline
        .rest(request)
        .up_to(answer.map_or(usize::MAX, |answer| answer.index))
        .rfind(|later| later.has(Op::ResetTimer));
    let reset = reset.and_then(|reset| Some((reset, reset.find(Op::ResetTimer)?)));
    // Our copy has lost the tags of resetTimer.
    let is_assumed = reset.is_some();
    let expiry = match reset {
        Some((reset, invocation)) => {
            invocation.parameters.integer(1).map(|seconds| reset.time() + SECOND * seconds.min(86_400) as u32)
        }
        None => Some(request.time() + limit.0),
    };
    let Some(expiry) = expiry else { return };
    match answer.filter(|answer| answer.time() <= expiry + REACTION) {
        // An error with no transaction ID may be about a request from before the capture.
        Some(report)
            if is_expiry(report)
                && (!report.is_unidirectional()
                    || history.first_seen.is_some_and(|first| report.time() >= first + limit.0)) =>
        {
            expect!(
                j,
                report.site().in_context().assumed_if(is_assumed),
                [IN_7_4_2_1_1_1_1_1],
                report.time() + REACTION >= expiry,
                "the response timer to run out first",
                "its expiry reported early"
            );
        }
        // An unanswered Query may be dropped without a word.
        None if request.is_conversation() && timeline.caller_stays(expiry + REACTION) => {
            let site = request.site().calls_for("An error", timeline.switch, request.service, expiry + REACTION);
            expect!(
                j,
                site.assumed_if(is_assumed),
                [IN_7_4_2_1_1_1_1_1],
                false,
                "an error when the response timer expires",
                "the switch still waiting"
            );
        }
        _ => {}
    }
}
