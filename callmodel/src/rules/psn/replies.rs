//! What the switch owes a primitive: to carry it out and say so, or to refuse it (chapters 3, 4 and 14).

use super::instructions::Validity;
use super::prelude::*;
use super::undelivered;
use crate::psn::target;

pub(super) fn check(judge: &mut LossJudge<'_>, turn: Turn<'_>, link: &Link, validity: Validity) -> Outcome {
    let item = turn.item;
    let is_proper = item.fate <= Fate::Tolerated && validity == Validity::Valid;
    match item.fate {
        _ if is_proper => check_proper(judge, turn),
        Fate::Dropped => {
            forbid_reply(judge, turn, PSN_2_4, item.success.or(item.refusal), "a datagram that is to be dropped")
        }
        Fate::Overfull => {
            forbid_reply(judge, turn, PSN_3_4, item.success, "a macro with too many primitives");
            if item.class == Some(Class::FlowControl) && item.index == 0 && link.flow.last_marked.is_some() {
                // The error may quote any primitive of the macro.
                let mut errors = turn.log.of_link(turn.now(), turn.now() + DEADLINE).filter_map(|other| other.error);
                if errors.any(|error| matches!(error.cause, 8 | 9)) {
                    judge.held(PSN_5_3);
                } else {
                    require_error(judge, turn, PSN_5_3, &[8, 9]);
                }
            }
        }
        Fate::Unreached => forbid_reply(judge, turn, PSN_14_7, item.success, "a primitive behind an undecodable one"),
        Fate::OutOfRange | Fate::Undecodable => check_discarded(judge, turn),
        Fate::WrongClass if item.is_alone && item.class == Some(Class::FlowControl) => {
            require_error(judge, turn, PSN_5_1, &[8])
        }
        Fate::WrongClass if item.is_alone && item.class == Some(Class::Audit) => {
            require_error(judge, turn, PSN_7_7, &[])
        }
        _ if validity == Validity::Invalid => check_invalid(judge, turn),
        _ => {}
    }
    let is_gap_too_long =
        turn.unit.get(P::Flow).map(|flow| crate::psn::Control::of(flow, turn.now())).is_some_and(|control| {
            control.dubious && !control.duration.is_zero() && control.gap.is_some_and(|gap| gap > control.duration)
        });
    if is_gap_too_long && item.fate == Fate::Flawed && turn.office.get(|psn| psn.flow_control) == Some(true) {
        require_error(judge, turn, PSN_5_5, &[40]);
    }

    match (item.success, item.refusal) {
        (Some(_), _)
            if item.fate < Fate::Undecodable
                || matches!(item.fate, Fate::Overfull | Fate::Dropped) && turn.unit.fault.is_none() =>
        {
            Outcome::Confirmed
        }
        (Some(_), _) => Outcome::Doubtful,
        (_, Some(refusal)) if refusal.has_its_tag || !is_proper || item.tag.is_none() => Outcome::NoEffect,
        _ if item.fate == Fate::Opaque => Outcome::Doubtful,
        _ if item.fate > Fate::Flawed
            || validity == Validity::Invalid
            || is_gap_too_long
            || item.copy_answered && item.kind != Kind::Accepted =>
        {
            Outcome::NoEffect
        }
        (_, None) if is_proper && !turn.log.may_be_refused(item) => Outcome::Presumed,
        _ if item.kind == Kind::Heartbeat => Outcome::Presumed,
        _ => Outcome::Doubtful,
    }
}

fn forbid_reply(judge: &mut LossJudge<'_>, turn: Turn<'_>, rule: RuleId, reply: Option<crate::psn::Reply>, what: &str) {
    let item = turn.item;
    // The reply may be to a copy that was sent properly.
    let has_twin = || {
        item.port().is_some_and(|port| {
            turn.log
                .of_port(port, item.mark.time - DEADLINE, item.mark.time + DEADLINE)
                .any(|other| other.fate <= Fate::Flawed && other.tag == item.tag && other.kind == item.kind)
        })
    };
    match reply.filter(|reply| reply.has_its_tag && !has_twin()) {
        Some(reply) => {
            _ = expect!(judge, item.at_reply(&reply), [rule], false, "no such reply to {what}", "{}", reply.kind)
        }
        None if turn.horizon >= turn.now() + CROSSING || item.refusal.is_some() => judge.held(rule),
        None => judge.unsettled(&[rule]),
    }
}

/// An Error_Detected must come, with one of these causes if any are named.
fn require_error(judge: &mut LossJudge<'_>, turn: Turn<'_>, rule: RuleId, causes: &[u8]) {
    let item = turn.item;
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
        None if turn.log.excuses(item) => judge.unsettled(&[rule]),
        refusal => {
            _ = expect!(
                judge,
                turn.calls_for("Error_Detected"),
                [rule],
                refusal.is_some(),
                "Error_Detected",
                "no reply within 5 s"
            )
        }
    }
}

fn require_refusal(judge: &mut LossJudge<'_>, turn: Turn<'_>, rule: RuleId, why: &str, loss: Loss) {
    let (item, kind) = (turn.item, turn.item.kind);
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
        None => require_error(judge, turn, rule, &[]),
    }
}

fn check_invalid(judge: &mut LossJudge<'_>, turn: Turn<'_>) {
    let is_confirmed = real(&turn.item.ports).map(|port| turn.ports.agent(port)).all(|agent| match agent.idled {
        Some((why, _)) => !matches!(why, Idled::Rejected | Idled::Disconnected { confirmed: false }),
        None => agent.step_confirmed,
    });
    let since = real(&turn.item.ports).filter_map(|port| turn.ports.agent(port).since).min();
    let loss = undelivered(since, is_confirmed);
    match turn.item.refusal.filter(|reply| reply.has_its_tag && reply.error.is_some_and(|error| error.fatal)) {
        Some(reply) => {
            _ = expect!(
                judge,
                turn.item.at_reply(&reply),
                [PSN_4_8],
                false,
                "a non-fatal error for a primitive that the state forbids",
                "a fatal one"
            )
        }
        None => require_refusal(judge, turn, PSN_4_8, "invalid in the port's state", loss),
    }
}

fn check_discarded(judge: &mut LossJudge<'_>, turn: Turn<'_>) {
    use trunkscope_dissectors::psn::Fault;
    let item = turn.item;
    let is_mandatory = item.fate == Fate::OutOfRange
        || matches!(turn.unit.fault, Some(Fault::Tag(_) | Fault::Mandatory { .. } | Fault::Count { .. }));
    if item.class != Some(Class::CallP) || item.kind == Kind::ScuError || !is_mandatory {
        return;
    }
    require_refusal(judge, turn, PSN_4_44, "malformed or out of range", Loss::RuledOut);
    if let Some((reply, cause)) = item
        .refusal
        .zip(item.refused_for())
        .filter(|_| item.is_alone && item.port().is_none_or(|port| turn.is_quiet(port)))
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
fn is_completion_on(turn: Turn<'_>) -> bool {
    let (item, ports) = (turn.item, turn.ports);
    let involved =
        if item.kind == Kind::Bridge { ports.with_partners(real(&item.ports)) } else { real(&item.ports).collect() };
    let turns_off = |control: &Parameter<'_>| control.reports().1 & Reports::COMPLETED == 0;
    (item.kind == Kind::ResetSwitch || !involved.is_empty())
        && involved.iter().all(|&port| ports.agent(port).reports.is_on(Reports::COMPLETED))
        && !turn.unit.all(P::Control).any(turns_off)
}

fn check_proper(judge: &mut LossJudge<'_>, turn: Turn<'_>) {
    let (item, kind) = (turn.item, turn.item.kind);
    let owed = match item.confirmation() {
        Some(Kind::RouteSelected) => Some((PSN_3_8, Kind::RouteSelected)),
        Some(Kind::PortStatus) => Some((PSN_3_17, Kind::PortStatus)),
        Some(Kind::CurrentTime) => Some((PSN_3_19, Kind::CurrentTime)),
        Some(event) if is_completion_on(turn) => Some((PSN_3_6, event)),
        _ => None,
    };
    if let Some((rule, event)) = owed {
        let group = turn.unit.value(P::Destination, l::DESTINATION);
        let is_answered = item.is_in_time(&item.success) || item.is_in_time(&item.refusal);
        if !is_answered && turn.log.excuses(item) {
            judge.unsettled(&[rule]);
        } else {
            expect!(
                judge,
                turn.calls_for(event.name())
                    .unless(group.map_or(Loss::RuledOut, |group| turn.lost_route(group as u16))),
                [rule],
                is_answered,
                "{event} or an error for {kind}",
                "no reply within 5 s"
            );
        }
        if let Some(reply) =
            item.success.or(item.refusal).filter(|_| item.fate == Fate::Tolerated && !item.in_bad_company)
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
    check_refusal_for_state(judge, turn);
    let Some(port) = item.port() else { return };
    let reports = turn.ports.agent(port).reports;
    if reports.is_off(Reports::COMPLETED)
        && item.confirmation() == Some(Kind::Completed)
        && !matches!(kind, Kind::Bridge | Kind::Reconnect)
        && turn.unit.all(P::Control).all(|control| target(item, control).is_none())
        && reports.changed.is_some_and(|changed| turn.now() > changed + CROSSING)
    {
        // A primitive that turned it on again would have been confirmed.
        let spot = Claim::from(item.success.map_or(item.spot(), |reply| item.at_reply(&reply)))
            .unless(undelivered(reports.changed, !reports.unconfirmed));
        expect!(
            judge,
            spot,
            [PSN_13_35],
            item.success.is_none(),
            "no Instruction_Completed for port {port}, which has it off",
            "one"
        );
    }
    if item.success.is_some() {
        real(&item.ports).for_each(|port| check_aborts(judge, turn, port));
    }
}

fn check_refusal_for_state(judge: &mut LossJudge<'_>, turn: Turn<'_>) {
    let (item, kind, ports) = (turn.item, turn.item.kind, turn.ports);
    let is_linked = |port| {
        let agent = ports.agent(port);
        (agent.step, agent.step_confirmed, agent.path_known) == (Step::Linked, true, true)
            && ports.connection(port).is_some_and(|connection| {
                connection.ports.iter().all(|&party| ports.state(party) == State::Answered && turn.is_quiet(party))
            })
    };
    let is_valid = |port| match kind {
        Kind::Bridge | Kind::Connect | Kind::Reconnect | Kind::Disconnect => ports.is_active(port),
        Kind::CollectDigits | Kind::Ppcd | Kind::PlayMessage => ports.state(port) == State::Answered,
        Kind::Hold | Kind::Mute => is_linked(port),
        _ => false,
    };
    let is_steady = |port| is_valid(port) && ports.agent(port).instructed && turn.is_quiet(port);
    if let Some(reply) = item.success.or(item.refusal)
        && item.repeats.is_none()
        && item.is_alone
        && item.port().is_some()
        && turn.horizon >= turn.now() + CROSSING
        && real(&item.ports).all(is_steady)
    {
        expect!(
            judge,
            turn.at_reply(&reply).unless(turn.lost_release(ports.with_partners(real(&item.ports)))),
            [PSN_4_9],
            item.refused_for() != Some(INVALID_IN_STATE),
            "{kind} to be valid in the state of its port",
            "it refused for the port's state"
        );
    }
}

/// A primitive that ends a collection or a monitor makes the switch say so.
fn check_aborts(judge: &mut LossJudge<'_>, turn: Turn<'_>, port: Port) {
    let (item, kind, agent) = (turn.item, turn.item.kind, turn.ports.agent(port));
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
    let came = turn.log.of_port(port, turn.now() - CROSSING, turn.now() + DEADLINE).any(|other| other.kind == report);
    if !came && (turn.log.excuses(item) || !turn.ports.is_active(port)) {
        judge.unsettled(&[rule]);
    } else {
        expect!(
            judge,
            turn.calls_for(report.name()),
            [rule],
            came,
            "{report} for what {kind} aborts",
            "none within 5 s"
        );
    }
}
