//! What the switch owes a primitive: to carry it out and say so, or to refuse it (chapters 3, 4 and 14).

use super::instructions::Validity;
use super::prelude::*;
use super::undelivered;
use crate::switch::psn::target;

pub(super) fn check(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link, validity: Validity) -> Outcome {
    let item = context.item;
    let is_proper = item.expected_outcome <= ExpectedOutcome::Tolerated && validity == Validity::Valid;
    match item.expected_outcome {
        _ if is_proper => check_proper(judge, context),
        ExpectedOutcome::Dropped => {
            forbid_reply(judge, context, PSN_2_4, item.success.or(item.refusal), "a datagram that is to be dropped")
        }
        ExpectedOutcome::Overfull => {
            forbid_reply(judge, context, PSN_3_4, item.success, "a macro with too many primitives");
            if item.class == Some(Class::FlowControl) && item.index == 0 && link.flow.last_marked.is_some() {
                // The error may quote any primitive of the macro.
                let mut errors =
                    context.log.of_link(context.now(), context.now() + DEADLINE).filter_map(|other| other.error);
                if errors.any(|error| matches!(error.cause, 8 | 9)) {
                    judge.held(PSN_5_3);
                } else {
                    require_error(judge, context, PSN_5_3, &[8, 9]);
                }
            }
        }
        ExpectedOutcome::Unreached => {
            forbid_reply(judge, context, PSN_14_7, item.success, "a primitive behind an undecodable one")
        }
        ExpectedOutcome::OutOfRange | ExpectedOutcome::Undecodable => check_discarded(judge, context),
        ExpectedOutcome::WrongClass if item.is_alone && item.class == Some(Class::FlowControl) => {
            require_error(judge, context, PSN_5_1, &[8])
        }
        ExpectedOutcome::WrongClass if item.is_alone && item.class == Some(Class::Audit) => {
            require_error(judge, context, PSN_7_7, &[])
        }
        _ if validity == Validity::Invalid => check_invalid(judge, context),
        _ => {}
    }
    let is_gap_too_long =
        context.unit.get(P::Flow).map(|flow| crate::switch::psn::Control::of(flow, context.now())).is_some_and(
            |control| {
                control.dubious && !control.duration.is_zero() && control.gap.is_some_and(|gap| gap > control.duration)
            },
        );
    if is_gap_too_long
        && item.expected_outcome == ExpectedOutcome::Flawed
        && context.office.get(|psn| psn.flow_control) == Some(true)
    {
        require_error(judge, context, PSN_5_5, &[40]);
    }

    match (item.success, item.refusal) {
        (Some(_), _)
            if item.expected_outcome < ExpectedOutcome::Undecodable
                || matches!(item.expected_outcome, ExpectedOutcome::Overfull | ExpectedOutcome::Dropped)
                    && context.unit.fault.is_none() =>
        {
            Outcome::Confirmed
        }
        (Some(_), _) => Outcome::Doubtful,
        (_, Some(refusal)) if refusal.has_its_tag || !is_proper || item.tag.is_none() => Outcome::NoEffect,
        _ if item.expected_outcome == ExpectedOutcome::Opaque => Outcome::Doubtful,
        _ if item.expected_outcome > ExpectedOutcome::Flawed
            || validity == Validity::Invalid
            || is_gap_too_long
            || item.copy_answered && item.kind != Kind::Accepted =>
        {
            Outcome::NoEffect
        }
        (_, None) if is_proper && !context.log.may_be_refused(item) => Outcome::Presumed,
        _ if item.kind == Kind::Heartbeat => Outcome::Presumed,
        _ => Outcome::Doubtful,
    }
}

fn forbid_reply(
    judge: &mut LossJudge<'_>,
    context: PsnContext<'_>,
    rule: RuleId,
    reply: Option<crate::switch::psn::Reply>,
    what: &str,
) {
    let item = context.item;
    // The reply may be to a copy that was sent properly.
    let has_twin = || {
        item.port().is_some_and(|port| {
            context.log.of_port(port, item.position.time - DEADLINE, item.position.time + DEADLINE).any(|other| {
                other.expected_outcome <= ExpectedOutcome::Flawed && other.tag == item.tag && other.kind == item.kind
            })
        })
    };
    match reply.filter(|reply| reply.has_its_tag && !has_twin()) {
        Some(reply) => {
            _ = expect!(judge, item.at_reply(&reply), [rule], false, "no such reply to {what}", "{}", reply.kind)
        }
        None if context.horizon >= context.now() + SERVICE_CROSSING || item.refusal.is_some() => judge.held(rule),
        None => judge.unsettled(&[rule]),
    }
}

/// An Error_Detected must come, with one of these causes if any are named.
fn require_error(judge: &mut LossJudge<'_>, context: PsnContext<'_>, rule: RuleId, causes: &[u8]) {
    let item = context.item;
    match item.refusal.filter(|_| item.is_in_time(&item.refusal)).and_then(|reply| Some((reply, reply.error?.cause))) {
        Some((reply, cause)) if reply.has_its_tag && !causes.is_empty() => {
            let [wanted, seen] = [causes[0], cause].map(|cause| trunkscope_dissectors::psn::cause_text(cause, 1));
            expect!(
                judge,
                item.at_reply(&reply),
                [rule],
                causes.contains(&cause),
                "the cause \"{wanted}\"",
                "\"{seen}\""
            );
        }
        None if context.log.excuses(item) => judge.unsettled(&[rule]),
        refusal => {
            _ = expect!(
                judge,
                context.calls_for("Error_Detected"),
                [rule],
                refusal.is_some(),
                "Error_Detected",
                "no reply within 5 s"
            )
        }
    }
}

fn require_refusal(judge: &mut LossJudge<'_>, context: PsnContext<'_>, rule: RuleId, why: &str, loss: Loss) {
    let (item, kind) = (context.item, context.item.kind);
    match item.success.filter(|reply| reply.has_its_tag) {
        Some(reply) => {
            _ = expect!(
                judge,
                Claim::from(item.at_reply(&reply)).unless(loss),
                [rule],
                false,
                "a refusal of {kind}, which is {why}",
                "{}",
                reply.kind
            )
        }
        None if item.success.is_some() || item.refusal.is_some_and(|refusal| refusal.kind == Kind::NoRoute) => {}
        None => require_error(judge, context, rule, &[]),
    }
}

fn check_invalid(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    let is_confirmed = real(&context.item.ports).map(|port| context.ports.agent(port)).all(|agent| match agent.idled {
        Some((why, _)) => !matches!(why, Idled::Rejected | Idled::Disconnected { confirmed: false }),
        None => agent.step_confirmed,
    });
    let since = real(&context.item.ports).filter_map(|port| context.ports.agent(port).since).min();
    let loss = undelivered(since, is_confirmed);
    match context.item.refusal.filter(|reply| reply.has_its_tag && reply.error.is_some_and(|error| error.fatal)) {
        Some(reply) => {
            _ = expect!(
                judge,
                context.item.at_reply(&reply),
                [PSN_4_8],
                false,
                "a non-fatal error for a primitive that the state forbids",
                "a fatal one"
            )
        }
        None => require_refusal(judge, context, PSN_4_8, "invalid in the port's state", loss),
    }
}

fn check_discarded(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    use trunkscope_dissectors::psn::Fault;
    let item = context.item;
    let is_mandatory = item.expected_outcome == ExpectedOutcome::OutOfRange
        || matches!(context.unit.fault, Some(Fault::Tag(_) | Fault::Mandatory { .. } | Fault::Count { .. }));
    if item.class != Some(Class::CallP) || item.kind == Kind::ScuError || !is_mandatory {
        return;
    }
    require_refusal(judge, context, PSN_4_44, "malformed or out of range", Loss::RuledOut);
    if let Some((reply, cause)) = item
        .refusal
        .zip(item.refused_for())
        .filter(|_| item.is_alone && item.port().is_none_or(|port| context.is_quiet(port)))
    {
        let seen = trunkscope_dissectors::psn::cause_text(cause, 1);
        expect!(
            judge,
            item.at_reply(&reply),
            [PSN_14_10],
            !matches!(cause, 0 | 17..=20),
            "a cause that fits a faulty mandatory part",
            "\"{seen}\""
        );
    }
}

/// Whether Instruction_Completed is on for every port, before and after this primitive.
fn is_completion_on(context: PsnContext<'_>) -> bool {
    let (item, ports) = (context.item, context.ports);
    let involved =
        if item.kind == Kind::Bridge { ports.with_partners(real(&item.ports)) } else { real(&item.ports).collect() };
    let turns_off = |control: &Parameter<'_>| control.reports().1 & Reports::COMPLETED == 0;
    (item.kind == Kind::ResetSwitch || !involved.is_empty())
        && involved.iter().all(|&port| ports.agent(port).reports.is_on(Reports::COMPLETED))
        && !context.unit.all(P::Control).any(turns_off)
}

fn check_proper(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    let (item, kind) = (context.item, context.item.kind);
    let owed = match item.confirmation() {
        Some(Kind::RouteSelected) => Some((PSN_3_8, Kind::RouteSelected)),
        Some(Kind::PortStatus) => Some((PSN_3_17, Kind::PortStatus)),
        Some(Kind::CurrentTime) => Some((PSN_3_19, Kind::CurrentTime)),
        Some(event) if is_completion_on(context) => Some((PSN_3_6, event)),
        _ => None,
    };
    if let Some((rule, event)) = owed {
        let group = context.unit.value(P::Destination, l::DESTINATION);
        let is_answered = item.is_in_time(&item.success) || item.is_in_time(&item.refusal);
        if !is_answered && context.log.excuses(item) {
            judge.unsettled(&[rule]);
        } else {
            expect!(
                judge,
                context
                    .calls_for(event.name())
                    .unless(group.map_or(Loss::RuledOut, |group| context.lost_route(group as u16))),
                [rule],
                is_answered,
                "{event} or an error for {kind}",
                "no reply within 5 s"
            );
        }
        if let Some(reply) = item
            .success
            .or(item.refusal)
            .filter(|_| item.expected_outcome == ExpectedOutcome::Tolerated && !item.in_bad_company)
        {
            let holds = !matches!(item.refused_for(), Some(1..=7));
            expect!(
                judge,
                item.at_reply(&reply),
                [PSN_4_45],
                holds,
                "an unknown or repeated optional parameter to be skipped",
                "{kind} refused"
            );
        }
    }
    check_refusal_for_state(judge, context);
    let Some(port) = item.port() else { return };
    let reports = context.ports.agent(port).reports;
    if reports.is_off(Reports::COMPLETED)
        && item.confirmation() == Some(Kind::Completed)
        && !matches!(kind, Kind::Bridge | Kind::Reconnect)
        && context.unit.all(P::Control).all(|control| target(item, control).is_none())
        && reports.changed.is_some_and(|changed| context.now() > changed + SERVICE_CROSSING)
    {
        // A primitive that turned it on again would have been confirmed.
        let site = Claim::from(item.success.map_or(item.site(), |reply| item.at_reply(&reply)))
            .unless(undelivered(reports.changed, !reports.unconfirmed));
        expect!(
            judge,
            site,
            [PSN_13_35],
            item.success.is_none(),
            "no Instruction_Completed for port {port}, which has it off",
            "one"
        );
    }
    if item.success.is_some() {
        real(&item.ports).for_each(|port| check_aborts(judge, context, port));
    }
}

fn check_refusal_for_state(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    let (item, kind, ports) = (context.item, context.item.kind, context.ports);
    let is_linked = |port| {
        let agent = ports.agent(port);
        (agent.step, agent.step_confirmed, agent.path_known) == (Step::Linked, true, true)
            && ports.connection(port).is_some_and(|connection| {
                connection.ports.iter().all(|&party| ports.state(party) == State::Answered && context.is_quiet(party))
            })
    };
    let is_valid = |port| match kind {
        Kind::Bridge | Kind::Connect | Kind::Reconnect | Kind::Disconnect => ports.is_active(port),
        Kind::CollectDigits | Kind::Ppcd | Kind::PlayMessage => ports.state(port) == State::Answered,
        Kind::Hold | Kind::Mute => is_linked(port),
        _ => false,
    };
    let is_steady = |port| is_valid(port) && ports.agent(port).instructed && context.is_quiet(port);
    if let Some(reply) = item.success.or(item.refusal)
        && item.repeats.is_none()
        && item.is_alone
        && item.port().is_some()
        && context.horizon >= context.now() + SERVICE_CROSSING
        && real(&item.ports).all(is_steady)
    {
        expect!(
            judge,
            context.at_reply(&reply).unless(context.lost_release(ports.with_partners(real(&item.ports)))),
            [PSN_4_9],
            item.refused_for() != Some(INVALID_IN_STATE),
            "{kind} to be valid in the state of its port",
            "it refused for the port's state"
        );
    }
}

/// Had this report been lost, the next primitive would seem to abort its request in silence.
pub(super) fn count_report(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    match context.item.kind {
        Kind::ToneDetected => judge.count_chance(PSN_4_19),
        Kind::DigitsCollected => judge.count_chance(PSN_4_20),
        _ => {}
    }
}

/// A primitive that ends a collection or a monitor makes the switch say so.
fn check_aborts(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (item, kind, agent) = (context.item, context.item.kind, context.ports.agent(port));
    let (rule, report) = match kind {
        Kind::CollectDigits | Kind::Ppcd if agent.armed().is_some_and(|monitor| monitor.owed) => {
            (PSN_4_19, Kind::ToneDetected)
        }
        Kind::Bridge | Kind::Connect | Kind::Hold | Kind::Monitor | Kind::PlayMessage | Kind::Reconnect
            if agent.collection().is_some_and(|request| request.owed) =>
        {
            (PSN_4_20, Kind::DigitsCollected)
        }
        _ => return,
    };
    let came = context
        .log
        .of_port(port, context.now() - SERVICE_CROSSING, context.now() + DEADLINE)
        .any(|other| other.kind == report);
    if !came && (context.log.excuses(item) || !context.ports.is_active(port)) {
        judge.unsettled(&[rule]);
    } else {
        expect!(
            judge,
            context.calls_for(report.name()),
            [rule],
            came,
            "{report} for what {kind} aborts",
            "none within 5 s"
        );
    }
}
