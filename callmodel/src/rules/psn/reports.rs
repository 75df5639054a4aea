//! The events that report on a port: whether it was asked for, and whether it says what was asked.

use super::prelude::*;
use super::{seconds, undelivered};
use crate::switch::psn::{Agent, Request};

pub(super) fn check(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    let Some(port) = context.item.port() else { return };
    let (agent, is_followed) = (context.ports.agent(port), context.ports.is_followed(port));
    match context.item.kind {
        Kind::PortStatus => return check_status(judge, context, port),
        Kind::OffHook
        | Kind::OnHook
        | Kind::SignallingEvent
        | Kind::DigitsCollected
        | Kind::MessagePlayed
        | Kind::ToneDetected => check_in_call(judge, context, port),
        _ => return,
    }
    match context.item.kind {
        Kind::DigitsCollected if is_followed => check_digits(judge, context, agent),
        Kind::MessagePlayed if is_followed && agent.path_known => check_message(judge, context, port),
        Kind::ToneDetected if is_followed => check_tone(judge, context, agent),
        Kind::OffHook if is_followed && !agent.offered && agent.signalling != Some(3) => {
            let is_pri = context.unit.value(P::Signalling, l::SIGNALLING_TYPE) == Some(3);
            let holds = agent.off_hook.is_none() || agent.may_answer_again || is_pri;
            expect!(judge, context.site().advisory(), [PSN_3_26], holds, "one Off_Hook for port {port}", "a second");
        }
        _ => {}
    }
    check_switched_off(judge, context, port);
}

/// When the switch itself showed the port to be idle, if it still is.
pub(super) fn shown_idle(context: PsnContext<'_>, port: Port) -> Option<(Idled, Time)> {
    let is_shown = |idled: &(Idled, Time)| matches!(idled.0, Idled::Reported | Idled::Disconnected { confirmed: true });
    context.ports.agent(port).idled.filter(is_shown).filter(|_| context.ports.state(port) == State::Idle)
}

fn check_in_call(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (kind, now, idle) = (context.item.kind, context.now(), shown_idle(context, port));
    let may_be_release_complete =
        context.unit.signalling().is_some_and(|signalling| signalling.carried() == Carried::Unknown);
    if context.ports.state(port) == State::Unknown || may_be_release_complete {
        return;
    }
    let after_disconnect = idle.is_some_and(|(why, since)| why != Idled::Reported && now > since + SERVICE_CROSSING);
    if kind != Kind::OnHook
        || expect!(
            judge,
            context.site(),
            [PSN_4_32],
            !after_disconnect,
            "no On_Hook for a port that the SCU has disconnected",
            "one for port {port}"
        )
    {
        expect!(
            judge,
            context.site(),
            [PSN_3_27],
            idle.is_none_or(|idle| now <= idle.1 + DEADLINE),
            "{kind} only for a port in a call",
            "it for port {port}, which is idle"
        );
    }
}

fn check_switched_off(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (item, reports) = (context.item, context.ports.agent(port).reports);
    if reports.changed.is_none_or(|changed| context.now() <= changed + SERVICE_CROSSING) {
        return;
    }
    let carried = context.unit.signalling().map(|signalling| signalling.carried());
    let bit = match carried {
        Some(Carried::Isup(M::ACM) | Carried::Pri(1)) => 1,
        Some(Carried::Isup(M::COT) | Carried::Pri(2)) => 1 << 1,
        Some(Carried::Isup(M::CPG) | Carried::Pri(8)) => 1 << 2,
        Some(Carried::Isup(M::FAR) | Carried::Pri(9)) => 1 << 4,
        Some(Carried::Isup(message)) => [(M::FAA, 3), (M::FRJ, 5), (M::PAM, 6), (M::RES, 7), (M::SUS, 8)]
            .iter()
            .find(|entry| entry.0 == message)
            .map_or(0, |entry| 1 << entry.1),
        _ => 0,
    };
    let terminating =
        item.version == 2 && matches!(carried, Some(Carried::Pts(5) | Carried::Isup(M::ACM) | Carried::Pri(9)));
    let switches: &[(RuleId, u16)] = match item.kind {
        Kind::OnHook => &[(PSN_16_1, Reports::ON_HOOK)],
        Kind::OffHook => &[(PSN_16_1, Reports::OFF_HOOK)],
        Kind::SignallingEvent => &[(PSN_13_34, bit), (PSN_16_2, if terminating { Reports::TERMINATION } else { 0 })],
        _ => &[],
    };
    let (site, kind) = (context.site().unless(undelivered(reports.changed, !reports.unconfirmed)), item.kind);
    for &(rule, report) in switches.iter().filter(|entry| entry.1 != 0) {
        expect!(judge, site, [rule], !reports.is_off(report), "no report that port {port} has turned off", "{kind}");
    }
}

fn check_digits(judge: &mut LossJudge<'_>, context: PsnContext<'_>, agent: &Agent) {
    let holds = !agent.requests.is_empty() || agent.may_report_digits;
    expect!(
        judge,
        context.site(),
        [PSN_3_12],
        holds,
        "one Digits_Collected for each request",
        "one that nothing asked for"
    );
    let ([request], Some(digits)) = (&agent.requests[..], context.unit.get(P::Digits)) else { return };
    if request.owed {
        judge.held(PSN_4_23);
    }
    // Buffered digits are not the request's to answer for.
    if request.discards && !(agent.may_report_digits && context.item.tag != request.tag) {
        check_against_request(judge, context, request, digits);
    }
}

fn check_against_request(
    judge: &mut LossJudge<'_>,
    context: PsnContext<'_>,
    request: &Request,
    digits: &Parameter<'_>,
) {
    let (site, signals, most) =
        (context.site().at(digits.span()), digits.signals().collect::<Vec<u8>>(), request.maximum);
    let is_delimiter = |signal: &u8| matches!(signal, 11 | 12) && request.delimiter >> (signal - 11) & 1 == 1;
    let dialled = &signals[..signals.len() - usize::from(signals.last().is_some_and(is_delimiter))];
    expect!(
        judge,
        site,
        [PSN_4_21],
        dialled.len() as u32 <= most,
        "at most the {most} digits asked for",
        "{}",
        dialled.len()
    );
    if let Some(&first) = signals.first() {
        expect!(judge, site, [PSN_4_22], first < 13, "a special digit dialled first to be ignored", "it reported");
    }
    if request.delimiter != 0 {
        expect!(
            judge,
            site,
            [PSN_13_10],
            !dialled.iter().any(is_delimiter),
            "collection to stop at the delimiter",
            "digits after it"
        );
    }
    let Some(port) = context
        .item
        .port()
        .filter(|_| signals.is_empty() && request.minimum > 0 && request.delimiter == 0 && !request.has_prompt)
    else {
        return;
    };
    let undisturbed = context
        .ports
        .agent(port)
        .last_primitive
        .is_some_and(|last| last.1 == request.position && last.0 == Kind::CollectDigits);
    if undisturbed
        && context
            .log
            .crossing(context.item, port)
            .all(|other| other.position == request.position || other.kind == Kind::Completed)
    {
        let (waited, timer) = (context.now().since(request.position.time), request.first_digit);
        let holds = waited >= SECOND.mul_f64(f64::from(timer) * 0.9);
        expect!(
            judge,
            site.until(context.now() + SERVICE_CROSSING),
            [PSN_4_24],
            holds,
            "no empty report before the first-digit timer of {timer} s",
            "one after {}",
            seconds(waited)
        );
    }
}

fn check_message(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (agent, now) = (context.ports.agent(port), context.now());
    let mut open =
        agent.heard.iter().filter(|heard| !heard.reported && heard.ended.is_none_or(|ended| now <= ended + DEADLINE));
    let (first, second) = (open.next(), open.next());
    expect!(
        judge,
        context.site(),
        [PSN_3_13],
        first.is_some(),
        "Message_Played only for a message that was started",
        "one for port {port}, which hears none"
    );
    let Some(heard) = first.filter(|heard| second.is_none() && heard.tag == context.item.tag && heard.ended.is_none())
    else {
        return;
    };
    judge.held(PSN_3_14);
    if agent.last_primitive.is_some_and(|last| last.1 == heard.position)
        && context.log.crossing(context.item, port).all(|other| !other.releases() && other.error.is_none())
    {
        let id = heard.id;
        expect!(
            judge,
            context.site().until(now + SERVICE_CROSSING).advisory(),
            [PSN_13_22],
            !heard.endless,
            "message {id} to play until it is stopped",
            "it end"
        );
    }
}

fn check_tone(judge: &mut LossJudge<'_>, context: PsnContext<'_>, agent: &Agent) {
    let (site, now, tone) = (context.site(), context.now(), context.unit.value(P::Tone, l::TONE).unwrap_or(0));
    let mut armed = agent
        .monitors
        .iter()
        .filter(|monitor| monitor.ended.is_none_or(|ended| now <= ended + SERVICE_CROSSING))
        .peekable();
    let holds =
        armed.peek().is_some() || tone == 0 && agent.monitor_touched.is_some_and(|touched| now <= touched + DEADLINE);
    if !expect!(
        judge,
        site,
        [PSN_3_15],
        holds,
        "Tone_Detected only while a Monitor is armed",
        "tone {tone} with none armed"
    ) || !(1..=6).contains(&tone)
    {
        return;
    }
    let is_wanted = armed.any(|monitor| if tone == 2 { monitor.octothorpe } else { monitor.other });
    if expect!(judge, site, [PSN_3_16], is_wanted, "only a tone that the Monitor asked for", "tone {tone}")
        && matches!(tone, 3..=5)
    {
        expect!(
            judge,
            site,
            [PSN_4_33],
            agent.was_party_a,
            "blue box reports only for party A of a connection",
            "one for another port"
        );
    }
}

/// Only what was confirmed, and has been steady, is compared.
fn check_status(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (ports, agent) = (context.ports, context.ports.agent(port));
    if agent.born.is_some() && !context.is_at_start() {
        expect!(
            judge,
            context.site().unless(context.lost_request()),
            [PSN_3_18],
            agent.queries[0] > 0,
            "Port_Status only for a Query_Port",
            "one unasked"
        );
    }
    let Some(status) = context.unit.get(P::Status).filter(|status| matches!(status.get(l::AGENT_STATUS), 1 | 2)) else {
        return;
    };
    let company = ports.with_partners([port].into_iter());
    let is_prompt = context.asked().is_some_and(|asked| context.now() <= asked.position.time + SERVICE_CROSSING);
    if !is_prompt || !company.iter().all(|&member| ports.is_active(member) && context.is_quiet(member)) {
        return;
    }
    let is_pair = ports.connection(port).is_some_and(|connection| connection.ports.len() == 2 && !connection.bridged)
        && company.iter().all(|&member| ports.state(member) == State::Answered && ports.agent(member).path_known);
    let never_muted = company.iter().all(|&member| ports.agent(member).mutes == 0);
    let faults = [
        (agent.off_hook.is_some() && status.get(l::AGENT_STATUS) == 1, "Seized for a port that has answered"),
        (!status.is_set(l::IN_CALL), "the port in no service call"),
        (
            is_pair && never_muted && agent.step == Step::Linked && agent.step_confirmed && status.is_set(l::HELD),
            "Held for a linked port",
        ),
        (agent.step == Step::Hold && agent.step_confirmed && !status.is_set(l::HELD), "a held port not given as held"),
        (
            is_pair
                && agent.mutes == 1
                && agent.muted == Some(true)
                && agent.step_confirmed
                && !status.is_set(l::MUTED),
            "a muted port not given as muted",
        ),
        (
            agent.born.is_some() && agent.monitor_touched.is_none() && status.is_set(l::MONITORING),
            "monitoring on a port that has had no Monitor",
        ),
    ];
    let fault = faults.iter().find(|fault| fault.0).map(|fault| fault.1);
    let site = context.site().at(status.span()).until(context.now() + SERVICE_CROSSING);
    let partners = company.iter().copied().filter(|&member| member != port);
    expect!(
        judge,
        site.unless(context.lost_release(partners).ruled_out_if(faults[..2].iter().any(|fault| fault.0))),
        [PSN_3_29],
        fault.is_none(),
        "the true state of port {port}",
        "{}",
        fault.unwrap_or_default()
    );
}
