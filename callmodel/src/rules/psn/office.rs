//! What the office's parameters and tables allow the switch to do (chapters 4, 10 and 22).

use super::prelude::*;
use super::seconds;
use crate::switch::psn::PendingDrop;

pub(super) fn check_event(judge: &mut LossJudge<'_>, context: PsnContext<'_>, watches: &mut Watches) {
    let (item, office, kind) = (context.item, context.office, context.item.kind);
    let agent = match kind {
        Kind::NewCall => item.port(),
        Kind::RouteSelected if item.answers.is_some_and(|answers| !answers.1) => item.ports.get(1).copied(),
        Kind::InService if matches!(item.instruction, Some(2..=5)) => None,
        _ => return,
    };
    if let Some(is_on) = office.get(|psn| psn.option_on) {
        expect!(judge, item.site(), [PSN_22_5], is_on, "no PSN activity while option UPSN0001 is idle", "{kind}");
    }
    let Some(port) = agent else { return };
    if let Some(is_capable) = office.group(port.group).and_then(|group| group.psn_capable) {
        expect!(
            judge,
            item.site(),
            [PSN_22_4],
            is_capable,
            "agents only on two-way trunks of a supported kind",
            "port {port}"
        );
    }
    if let Some(blocks) = office.get(|psn| psn.blocks) {
        // Only a port that the switch speaks of again is surely still active.
        let is_proven = |&other: &Port| other != port && (Some(other) == item.port() || context.stays_active(other));
        let others = if context.ports.active().count() < blocks as usize {
            0
        } else {
            context.ports.active().filter(is_proven).count()
        };
        expect!(
            judge,
            context.site(),
            [PSN_10_5],
            others < blocks as usize,
            "at most {blocks} active agents",
            "{}",
            others + 1
        );
    }
    if kind == Kind::NewCall {
        if let Some(is_allowed) = office.get(|psn| psn.calls_allowed) {
            expect!(judge, item.site(), [PSN_10_1], is_allowed, "no call while PSN_CALLS_ALLOWED is N", "New_Call");
        }
        office
            .get(|psn| psn.event_timer)
            .into_iter()
            .for_each(|timer| watches.add(item, timer.0 + SERVICE_CROSSING, Due::FirstInstruction(port)));
    }
}

pub(super) fn check_primitive(judge: &mut LossJudge<'_>, context: PsnContext<'_>, watches: &mut Watches) {
    let item = context.item;
    let Some(port) = item.port().filter(|_| {
        item.expected_outcome <= ExpectedOutcome::Flawed
            && item.class == Some(Class::CallP)
            && item.kind != Kind::ScuError
    }) else {
        return;
    };
    if item.kind != Kind::QueryPort {
        check_event_timer(judge, context, port);
        check_dropped(judge, context, port);
    }
    check_bearers(judge, context, port);
    if item.success.is_none() {
        return;
    }
    super::hardware::check(judge, context);
    if let Some(collection) = context.unit.get(P::Collection) {
        let [most, first, inter] =
            [l::MAXIMUM, l::FIRST_DIGIT_TIMER, l::INTER_DIGIT_TIMER].map(|bits| collection.get(bits));
        watches.add(item, SECOND * (first.max(inter) + (most.max(1) + 1) * inter) + DEADLINE, Due::Digits(port));
    }
    if let Some(message) =
        context.unit.get(P::Message).filter(|_| matches!(item.kind, Kind::PlayMessage | Kind::Bridge))
    {
        let is_tone =
            context.office.get(|psn| psn.tones.as_ref()).map(|tones| tones.contains(message.get(l::MESSAGE_ID)));
        let length = match (is_tone, message.get(l::MESSAGE_LENGTH)) {
            (Some(true), seconds @ 1..) => Some(SECOND * (seconds + 1)),
            (Some(false), cycles @ 1..=30) => {
                context.office.get(|psn| psn.longest_announcement).map(|cycle| cycle.0 * (cycles + 1))
            }
            _ => None,
        };
        length.into_iter().for_each(|length| watches.add(item, length + DEADLINE, Due::Played(port)));
    }
}

fn check_event_timer(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (item, agent) = (context.item, context.ports.agent(port));
    let is_first = agent.offered && agent.last_primitive.is_none() && context.ports.is_active(port);
    let Some((timer, born)) = context.office.get(|psn| psn.event_timer).zip(agent.born).filter(|_| is_first) else {
        return;
    };
    let (waited, timer) = (context.now().since(born.time), timer.0);
    if waited <= timer + SERVICE_CROSSING {
        judge.held(PSN_3_25);
        if !item.is_answered() {
            judge.count_chance(PSN_4_39);
        }
    }
    if let Some(reply) = item.success.or(item.refusal) {
        let holds = item.success.is_none() || waited <= timer + SECOND;
        expect!(
            judge,
            context.at_reply(&reply).unless(context.lost_acceptance(port)),
            [PSN_4_39],
            holds,
            "the call to leave SCU control after {timer:?}",
            "an instruction carried out after {}",
            seconds(waited)
        );
    }
}

/// After a reset or a failed audit, the office's parameter says whether the agent is gone.
fn check_dropped(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (item, office) = (context.item, context.office);
    let (Some((pending_drop, since)), Some(reply)) =
        (context.ports.agent(port).dropping, item.success.or(item.refusal))
    else {
        return;
    };
    let rule = match pending_drop {
        PendingDrop::SystemReset => PSN_2_16,
        PendingDrop::ShelfReset => PSN_2_17,
        PendingDrop::ServiceReset => PSN_2_18,
        PendingDrop::Audit => PSN_7_6,
    };
    let (site, is_late) = (context.at_reply(&reply), context.now() > since + DEADLINE);
    match pending_drop.drops(office) {
        Some(true) if is_late => expect!(
            judge,
            site,
            [rule],
            item.success.is_none(),
            "port {port} to have been released, as the office has it",
            "{} carried out",
            item.kind
        ),
        Some(false) if !is_late && !context.ports.blinded_since(since) && context.is_quiet(port) => {
            expect!(
                judge,
                site.advisory(),
                [rule],
                item.refused_for() != Some(NOT_AN_AGENT),
                "port {port} to be kept, as the office has it",
                "that it is no longer an agent"
            )
        }
        _ => true,
    };
}

fn check_bearers(judge: &mut LossJudge<'_>, context: PsnContext<'_>, port: Port) {
    let (item, unit, ports) = (context.item, context.unit, context.ports);
    let Some((pairs, reply)) =
        context.office.get(|psn| psn.compatible_bearers.as_ref()).zip(item.success.or(item.refusal))
    else {
        return;
    };
    let other = match item.kind {
        Kind::Connect => unit.signalling().and_then(|signalling| signalling.bearer()),
        Kind::Reconnect => item.ports.get(1).and_then(|&other| ports.agent(other).bearer),
        _ => None,
    };
    let Some((one, other)) = unit.value(P::Bearer, l::BEARER).or(ports.agent(port).bearer).zip(other) else { return };
    let fits = one == other || pairs.contains(&[one, other]) || pairs.contains(&[other, one]);
    let holds = if fits { item.refused_for() != Some(28) } else { item.success.is_none() };
    let seen = if fits { "refused" } else { "connected" };
    expect!(
        judge,
        context.at_reply(&reply),
        [PSN_4_38],
        holds,
        "bearer screening by table BCCOMPAT",
        "bearers {one} and {other} {seen}"
    );
}
