//! What the office's parameters, tables and hardware allow the switch to do (chapters 4, 10 and 22).

use super::prelude::*;
use super::seconds;
use crate::psn::Doom;

pub(super) fn check_event(judge: &mut LossJudge<'_>, turn: Turn<'_>, watches: &mut Watches) {
    let (item, office, kind) = (turn.item, turn.office, turn.item.kind);
    let agent = match kind {
        Kind::NewCall => item.port(),
        Kind::RouteSelected if item.answers.is_some_and(|answers| !answers.1) => item.ports.get(1).copied(),
        Kind::InService if matches!(item.instruction, Some(2..=5)) => None,
        _ => return,
    };
    if let Some(is_on) = office.get(|psn| psn.option_on) {
        expect!(judge, item.spot(), [PSN_22_5], is_on, "no PSN activity while option UPSN0001 is idle", "{kind}");
    }
    let Some(port) = agent else { return };
    if let Some(is_capable) = office.group(port.group).and_then(|group| group.psn_capable) {
        expect!(
            judge,
            item.spot(),
            [PSN_22_4],
            is_capable,
            "agents only on two-way trunks of a supported kind",
            "port {port}"
        );
    }
    if let Some(blocks) = office.get(|psn| psn.blocks) {
        // Only a port that the switch speaks of again is surely still active.
        let is_proven = |&other: &Port| other != port && (Some(other) == item.port() || turn.stays_active(other));
        let others = if turn.ports.active().count() < blocks as usize {
            0
        } else {
            turn.ports.active().filter(is_proven).count()
        };
        expect!(
            judge,
            turn.spot(),
            [PSN_10_5],
            others < blocks as usize,
            "at most {blocks} active agents",
            "{}",
            others + 1
        );
    }
    if kind == Kind::NewCall {
        if let Some(is_allowed) = office.get(|psn| psn.calls_allowed) {
            expect!(judge, item.spot(), [PSN_10_1], is_allowed, "no call while PSN_CALLS_ALLOWED is N", "New_Call");
        }
        office
            .get(|psn| psn.event_timer)
            .into_iter()
            .for_each(|timer| watches.add(item, timer.0 + CROSSING, Due::FirstInstruction(port)));
    }
}

pub(super) fn check_primitive(judge: &mut LossJudge<'_>, turn: Turn<'_>, watches: &mut Watches) {
    let item = turn.item;
    let Some(port) = item
        .port()
        .filter(|_| item.fate <= Fate::Flawed && item.class == Some(Class::CallP) && item.kind != Kind::ScuError)
    else {
        return;
    };
    if item.kind != Kind::QueryPort {
        check_event_timer(judge, turn, port);
        check_dropped(judge, turn, port);
    }
    check_bearers(judge, turn, port);
    let Some(reply) = item.success else { return };
    check_hardware(judge, turn, port, turn.at_reply(&reply));
    if let Some(collection) = turn.unit.get(P::Collection) {
        let [most, first, inter] =
            [l::MAXIMUM, l::FIRST_DIGIT_TIMER, l::INTER_DIGIT_TIMER].map(|bits| collection.get(bits));
        watches.add(item, SECOND * (first.max(inter) + (most.max(1) + 1) * inter) + DEADLINE, Due::Digits(port));
    }
    if let Some(message) = turn.unit.get(P::Message).filter(|_| matches!(item.kind, Kind::PlayMessage | Kind::Bridge)) {
        let is_tone = turn.office.get(|psn| psn.tones.as_ref()).map(|tones| tones.contains(message.get(l::MESSAGE_ID)));
        let length = match (is_tone, message.get(l::MESSAGE_LENGTH)) {
            (Some(true), seconds @ 1..) => Some(SECOND * (seconds + 1)),
            (Some(false), cycles @ 1..=30) => {
                turn.office.get(|psn| psn.longest_announcement).map(|cycle| cycle.0 * (cycles + 1))
            }
            _ => None,
        };
        length.into_iter().for_each(|length| watches.add(item, length + DEADLINE, Due::Played(port)));
    }
}

fn check_event_timer(judge: &mut LossJudge<'_>, turn: Turn<'_>, port: Port) {
    let (item, agent) = (turn.item, turn.ports.agent(port));
    let is_first = agent.offered && agent.last_primitive.is_none() && turn.ports.is_active(port);
    let Some((timer, born)) = turn.office.get(|psn| psn.event_timer).zip(agent.born).filter(|_| is_first) else {
        return;
    };
    let (waited, timer) = (turn.now().since(born.time), timer.0);
    if waited <= timer + CROSSING {
        judge.held(PSN_3_25);
        if !item.is_answered() {
            judge.count_chance(PSN_4_39);
        }
    }
    if let Some(reply) = item.success.or(item.refusal) {
        let holds = item.success.is_none() || waited <= timer + SECOND;
        expect!(
            judge,
            turn.at_reply(&reply).unless(turn.lost_acceptance(port)),
            [PSN_4_39],
            holds,
            "the call to leave SCU control after {timer:?}",
            "an instruction carried out after {}",
            seconds(waited)
        );
    }
}

/// After a reset or a failed audit, the office's parameter says whether the agent is gone.
fn check_dropped(judge: &mut LossJudge<'_>, turn: Turn<'_>, port: Port) {
    let (item, office) = (turn.item, turn.office);
    let (Some((doom, since)), Some(reply)) = (turn.ports.agent(port).doomed, item.success.or(item.refusal)) else {
        return;
    };
    // Chapter 10 swaps the parameters for shelf and service resets, so both must agree.
    let partial = office
        .get(|psn| psn.shelf_reset_drops_agents)
        .filter(|&shelf| Some(shelf) == office.get(|psn| psn.service_reset_drops_agents));
    let (rule, drops) = match doom {
        Doom::SystemReset => (PSN_2_16, office.get(|psn| psn.system_reset_drops_agents)),
        Doom::ShelfReset => (PSN_2_17, partial),
        Doom::ServiceReset => (PSN_2_18, partial),
        Doom::Audit => (PSN_7_6, office.get(|psn| psn.audit_drops_agents)),
    };
    let (spot, is_late) = (turn.at_reply(&reply), turn.now() > since + DEADLINE);
    match drops {
        Some(true) if is_late => expect!(
            judge,
            spot,
            [rule],
            item.success.is_none(),
            "port {port} to have been released, as the office has it",
            "{} carried out",
            item.kind
        ),
        Some(false) if !is_late && !turn.ports.blinded_since(since) && turn.is_quiet(port) => {
            expect!(
                judge,
                spot.advisory(),
                [rule],
                item.refused_for() != Some(NOT_AN_AGENT),
                "port {port} to be kept, as the office has it",
                "that it is no longer an agent"
            )
        }
        _ => true,
    };
}

fn check_bearers(judge: &mut LossJudge<'_>, turn: Turn<'_>, port: Port) {
    let (item, unit, ports) = (turn.item, turn.unit, turn.ports);
    let Some((pairs, reply)) =
        turn.office.get(|psn| psn.compatible_bearers.as_ref()).zip(item.success.or(item.refusal))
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
        turn.at_reply(&reply),
        [PSN_4_38],
        holds,
        "bearer screening by table BCCOMPAT",
        "bearers {one} and {other} {seen}"
    );
}

fn check_hardware(judge: &mut LossJudge<'_>, turn: Turn<'_>, port: Port, spot: Claim) {
    let (item, ports) = (turn.item, turn.ports);
    let Some(sizes) = turn.office.profile.of_node(turn.office.node(), |node| node.pools.as_ref()) else { return };
    let users = |uses: fn(&crate::psn::Agent) -> bool| {
        ports.active().filter(move |&other| other != port && uses(ports.agent(other)) && turn.is_quiet(other))
    };
    // A port that has freed its hardware unseen is not heard of again.
    let unless_freed = |users: Vec<Port>, size: u32| {
        let sure = users.iter().filter(|&&user| turn.stays_active(user)).count();
        spot.unless(turn.lost_release(users).ruled_out_if(sure >= size as usize))
    };
    let wants_tones = turn
        .unit
        .get(P::Mask)
        .is_some_and(|mask| [l::ASTERISK, l::OCTOTHORPE, l::BLUE_BOX].iter().any(|&tone| mask.is_set(tone)));
    match (item.kind, sizes.digit_receivers, sizes.tone_receivers, sizes.six_port_circuits) {
        (Kind::CollectDigits | Kind::Ppcd, Some(size), ..) => {
            let users = users(|agent| agent.collection().is_some_and(|request| request.owed));
            let used = users.clone().count();
            expect!(
                judge,
                unless_freed(users.collect(), size),
                [PSN_4_48],
                used < size as usize,
                "at most {size} ports collecting digits",
                "{}",
                used + 1
            );
        }
        (Kind::Monitor, _, Some(size), _) if wants_tones => {
            let users = users(|agent| agent.armed().is_some_and(|monitor| monitor.owed));
            let used = users.clone().count();
            expect!(
                judge,
                unless_freed(users.collect(), size),
                [PSN_4_48],
                used < size as usize,
                "at most {size} ports being monitored",
                "{}",
                used + 1
            );
        }
        // How circuits are chained is not known, so this counts the fewest that could do.
        (Kind::Bridge, .., Some(size)) => {
            let circuits = |legs: usize| if legs < 3 { 0 } else { legs.div_ceil(6) };
            let is_sure =
                |other: &&Port| ports.is_active(**other) && ports.agent(**other).path_known && turn.is_quiet(**other);
            let joined = ports.with_partners(real(&item.ports));
            let need = |counts: &dyn Fn(&&Port) -> bool| {
                let own = joined.iter().filter(|other| item.ports.contains(other) || counts(other)).count()
                    + usize::from(turn.unit.get(P::Message).is_some());
                let others = ports.all_connections().filter(|connection| !joined.contains(&connection.ports[0]));
                circuits(own)
                    + others.map(|connection| circuits(connection.ports.iter().filter(counts).count())).sum::<usize>()
            };
            let needed = need(&is_sure);
            // One party that has left unseen frees one circuit at most.
            let is_proven = || {
                needed > size as usize + 1
                    || need(&|other| is_sure(other) && turn.stays_active(**other)) > size as usize
            };
            expect!(
                judge,
                spot.unless(turn.lost_release(ports.active()).ruled_out_if(is_proven())),
                [PSN_4_47],
                needed <= size as usize,
                "conferences within the {size} six-port circuits",
                "a need for {needed}"
            );
        }
        _ => {}
    }
}
