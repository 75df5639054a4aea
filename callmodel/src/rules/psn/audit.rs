//! The switch's audit of its agents (chapter 7).

use super::prelude::*;
use super::reports::shown_idle;
use super::seconds;
use crate::switch::psn::AUDIT_CYCLE;

pub(super) fn check_event(judge: &mut LossJudge<'_>, context: PsnContext<'_>, watches: &mut Watches) {
    let (item, now) = (context.item, context.now());
    let interval = context.office.get(|psn| psn.audit_interval).map(|interval| interval.0);
    let cycles = context.office.get(|psn| psn.audit_max_retry).map(u32::from);
    let entering = match item.kind {
        Kind::NewCall => item.port(),
        Kind::RouteSelected => item.ports.get(1).copied(),
        _ => None,
    };
    if let (Some(port), Some(interval), Some(cycles @ 1..)) =
        (entering, interval.filter(|interval| !interval.is_zero()), cycles)
    {
        watches.add(item, interval * (cycles + 2), Due::FirstAudit(port));
    }
    let Some(port) =
        item.port().filter(|&port| item.kind == Kind::AuditQuery && context.ports.state(port) != State::Unknown)
    else {
        return;
    };
    let (agent, site) = (context.ports.agent(port), context.site());
    let is_active = shown_idle(context, port).is_none_or(|idle| now <= idle.1 + DEADLINE);
    if !expect!(judge, site, [PSN_7_3], is_active, "audits of active agents only", "one of port {port}, which is idle")
        || !context.ports.is_active(port)
    {
        return;
    }
    // A warm restart starts an audit of its own, so two may come close together.
    let span = agent.audits[0].map(|oldest| now.since(oldest));
    expect!(
        judge,
        site,
        [PSN_7_4],
        span.is_none_or(|span| span >= AUDIT_CYCLE),
        "audit cycles at least five minutes apart",
        "three queries in {}",
        seconds(span.unwrap_or_default())
    );
    match agent.open_audit {
        Some(open) if now >= open.time + AUDIT_CYCLE => {
            let site = FindingSite::new(open, item.switch).calls_for("Port_Status", item.scu_node(), item.switch, now);
            expect!(
                judge,
                Claim::of_silence(site.assumed(), false),
                [PSN_7_1],
                false,
                "Port_Status for the audit of port {port}",
                "none before the next cycle"
            );
        }
        Some(_) => {}
        None => watches.add(item, Duration::from_secs(1_800), Due::AuditAnswer(port)),
    }
    if let Some((interval, born)) = interval.zip(agent.born) {
        let (age, least) = (now.since(born.time), interval * cycles.unwrap_or(0).saturating_sub(1));
        expect!(
            judge,
            site,
            [PSN_7_5],
            !interval.is_zero() && age >= least,
            "an audit only when the office's cycles call for it",
            "one after {}",
            seconds(age)
        );
    }
}

pub(super) fn check_primitive(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    let item = context.item;
    let Some(port) =
        item.port().filter(|_| item.kind == Kind::AuditStatus && item.expected_outcome <= ExpectedOutcome::Flawed)
    else {
        return;
    };
    let agent = context.ports.agent(port);
    if agent.open_audit.is_some() {
        judge.held(PSN_7_1);
    }
    if agent.born.is_some() && !context.is_at_start() {
        expect!(
            judge,
            context.site().unless(Loss::of_event("a lost Query_Port", context.now())),
            [PSN_3_18],
            agent.queries[1] > 0,
            "Port_Status only for a Query_Port",
            "one unasked"
        );
    }
    let is_steady = context.log.crossing(item, port).all(|other| other.kind == Kind::AuditQuery);
    if context.ports.is_active(port) && agent.instructed && !agent.given_up && is_steady {
        let last = agent.last_primitive.map(|last| last.1.time).or(agent.since).unwrap_or(context.now());
        let status = context.unit.value(P::Status, l::AGENT_STATUS).unwrap_or(0);
        expect!(
            judge,
            context.site().unless(context.lost_unanswered("a lost Disconnect", last)),
            [PSN_7_2],
            matches!(status, 1 | 2),
            "Seized or Answered for port {port}, which is in a call",
            "agent status {status}"
        );
    }
}
