//! What an event must quote from the SCU, and where it must go: tags, Session IDs, addresses and versions.

use super::prelude::*;
use super::undelivered;
use crate::switch::psn::Home;

pub(super) fn check(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link) {
    let item = context.item;
    let answers_reset = item.kind == Kind::Completed
        && context.asked().map_or(item.instruction == Some(Kind::ResetSwitch.instruction_id()), |asked| {
            asked.kind == Kind::ResetSwitch
        });
    if answers_reset {
        return check_reset(judge, context);
    }
    // Route_Selected for a one-party Connect has no port yet to be judged by.
    let Some(port) = item.port().filter(|_| !matches!(item.kind, Kind::Error | Kind::NewCall | Kind::AuditQuery))
    else {
        return;
    };
    if item.kind == Kind::Completed && !check_completion(judge, context, link, port) {
        return;
    }
    let Some(linked_calls) = context
        .ports
        .linked_calls(port)
        .filter(|linked_calls| linked_calls.whole && link.undecoded.is_none_or(|time| context.now() > time + DEADLINE))
    else {
        return;
    };
    let (site, agent, kind) = (context.site(), context.ports.agent(port), item.kind);
    // An answer for the port's last call may come after its next has begun.
    if context.is_at_start() && agent.last_primitive.is_none()
        || context.asked().is_some_and(|asked| Some(asked.position.message) < agent.born.map(|born| born.message))
    {
        return;
    }
    let may_be_unasked = match kind {
        Kind::Completed | Kind::PortStatus => context.asked().map(|_| false),
        Kind::RouteSelected | Kind::NoRoute => {
            agent.routings.last().map(|_| agent.routings.iter().any(|routing| routing.routes > 0))
        }
        Kind::DigitsCollected => agent.requests.last().map(|_| true),
        Kind::MessagePlayed => agent.heard.last().map(|_| true),
        Kind::ToneDetected => agent.monitor_touched.map(|_| true),
        _ => None,
    };
    if let Some((tag, may_be_unasked)) = item
        .tag
        .zip(may_be_unasked)
        .filter(|_| context.asked().is_none_or(|asked| asked.tag.is_some_and(|tag| tag != 0)))
    {
        let holds = tag == 1 && may_be_unasked
            || context.asked().is_some_and(|asked| asked.tag == item.tag)
            || linked_calls.tags.contains(&tag) && only_tag(context, port).is_none_or(|due| due == tag);
        // A member advance carries tag 1, so the first Route_Selected may be missing.
        let is_advance = tag == 1 && matches!(kind, Kind::RouteSelected | Kind::NoRoute);
        let first = Loss::of_event("a lost Route_Selected", context.now()).ruled_out_if(!is_advance);
        expect!(
            judge,
            site.unless(first),
            [PSN_13_16],
            holds,
            "the tag of the primitive that {kind} answers",
            "tag {tag}"
        );
    }
    let answers_address = context.asked().is_some_and(|asked| asked.session.is_none());
    // A reply cannot have crossed the primitive that gave the Session ID.
    let is_given = agent.session_given.is_some_and(|given| {
        context.now() > given + SERVICE_CROSSING
            || context.asked().is_some_and(|asked| asked.tag == item.tag && asked.ports.contains(&port))
    });
    if let Some(session) = item.session.filter(|_| !answers_address && is_given) {
        expect!(
            judge,
            site.unless(undelivered(agent.session_given, agent.session_confirmed || context.asked().is_some())),
            [PSN_18_1],
            linked_calls.sessions.contains(&session),
            "a Session ID that the SCU gave",
            "one that it never gave this call"
        );
    }
    if kind != Kind::PortStatus && item.class == Some(Class::CallP) && context.ports.state(port) != State::Unknown {
        check_home(judge, context, link, port);
    }
}

/// The tag that the event must quote, where only one primitive can have caused it.
fn only_tag(context: PsnContext<'_>, port: Port) -> Option<u8> {
    let (item, agent) = (context.item, context.ports.agent(port));
    match (item.kind, &agent.requests[..], &agent.heard[..]) {
        (Kind::DigitsCollected, [request], _) => {
            let (kind, position) = agent.last_primitive?;
            request.tag.filter(|_| position == request.position && matches!(kind, Kind::CollectDigits | Kind::Ppcd))
        }
        (Kind::MessagePlayed, _, [earlier @ .., heard]) if earlier.iter().all(|heard| heard.reported) => {
            heard.tag.filter(|_| agent.last_primitive == Some((Kind::PlayMessage, heard.position)))
        }
        _ => {
            let asked =
                context.asked().filter(|asked| asked.success.is_some_and(|reply| reply.position == item.position))?;
            let is_named = item.kind != Kind::Completed || item.instruction == Some(asked.kind.instruction_id());
            // A later reply with the right tag shows that this one was for something else.
            let mut others = context.log.of_port(port, asked.position.time, asked.position.time + DEADLINE);
            let is_sole = asked.is_in_time(&asked.success)
                && !others.any(|other| other.reading.from_switch && other.tag == asked.tag && other.kind == item.kind);
            asked.tag.filter(|_| is_named && is_sole && asked.kind != Kind::Bridge)
        }
    }
}

fn check_reset(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    let returns = context
        .log
        .of_link(context.now() - DEADLINE, context.now())
        .filter(|asked| asked.kind == Kind::ResetSwitch && asked.tag == context.item.tag)
        .map(|asked| {
            let datagram = trunkscope_dissectors::psn::Datagram::parse(&asked.bytes, asked.reading);
            datagram.units.get(asked.index).and_then(|unit| unit.all(P::Service).next().map(Parameter::address))
        });
    let returns: Option<Vec<_>> = returns
        .map(|address| address.filter(|address| !address.ip().is_unspecified() && address.port() != 0))
        .collect();
    if let Some((returns, first)) = returns.as_ref().and_then(|returns| Some((returns, returns.first()?))) {
        expect!(
            judge,
            context.site(),
            [PSN_3_24],
            returns.contains(&context.item.scu),
            "the reply at the return address {first}",
            "it at {}",
            context.item.scu
        );
    }
}

/// Whether it answers a primitive.
fn check_completion(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link, port: Port) -> bool {
    let (item, agent) = (context.item, context.ports.agent(port));
    let mut by_tag = agent.instructions.iter().filter(|asked| asked.0 == item.tag).map(|asked| asked.1).peekable();
    let (id, first) = (item.instruction.unwrap_or(0), by_tag.peek().copied());
    if let Some(asked) = first
        .and_then(Kind::with_instruction_id)
        // With the right Instruction ID for an open primitive, it is the tag that is wrong.
        .filter(|_| context.asked().is_none_or(|asked| asked.tag == item.tag) || only_tag(context, port).is_none())
        .filter(|_| context.now() > context.started + DEADLINE || agent.born.is_some() && !context.is_at_start())
    {
        let due = asked.instruction_id();
        expect!(
            judge,
            context.site().unless(context.lost_request().ruled_out_if(matches!(item.answers, Some((_, false))))),
            [PSN_13_15],
            id == 0 || by_tag.any(|asked| asked == id),
            "Instruction ID {due}, for {asked}",
            "{id}"
        );
    }
    let answers = first.is_some()
        || matches!(item.answers, Some((_, false)))
        || agent.instructions.iter().any(|asked| asked.1 == id || id == 0);
    if agent.born.is_some()
        && link.undecoded < agent.since
        && !context.is_at_start()
        && context.ports.linked_calls(port).is_some_and(|linked_calls| linked_calls.whole)
    {
        expect!(
            judge,
            context.site().unless(context.lost_request()),
            [PSN_3_7],
            answers,
            "Instruction_Completed only for a primitive",
            "one for port {port} that answers none"
        );
    }
    answers
}

fn check_home(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link, port: Port) {
    let (item, ports, now) = (context.item, context.ports, context.now());
    let Some(linked_calls) = ports.linked_calls(port) else { return };
    let is_shared = matches!(item.kind, Kind::MessagePlayed | Kind::Completed)
        && context.asked().is_none_or(|asked| matches!(asked.kind, Kind::Bridge | Kind::Reconnect));
    let at_arbitrator = |port: &Port| ports.agent(*port).left_arbitrator.is_none_or(|left| now <= left);
    let may_use_arbitrator = at_arbitrator(&port)
        || item.kind == Kind::RouteSelected
        || is_shared && linked_calls.ports.iter().any(at_arbitrator);
    let since = linked_calls.ports.iter().filter_map(|&member| ports.agent(member).since).min();
    let mut homes: Vec<Home> =
        linked_calls.ports.iter().flat_map(|&member| &ports.agent(member).homes).copied().collect();
    if may_use_arbitrator {
        if link.known_since.is_none_or(|known| Some(known) > since) {
            return;
        }
        let arbitrators = link.former.iter().chain(&link.arbitrator).map(|arbitrator| arbitrator.home);
        homes.extend(
            arbitrators
                .filter(|home| Some(home.until + SERVICE_CROSSING) >= since)
                .map(|home| Home { until: Time::MAX, ..home }),
        );
    }
    homes.retain(|home| now <= home.until);
    let Some(usual) = ports.agent(port).homes.iter().rfind(|home| now <= home.until).or(homes.last()) else { return };
    let (kind, address) = (item.kind, usual.address);
    let site = || {
        let agent = ports.agent(port);
        let moved = if may_use_arbitrator { context.lost_arbitrator(link, *item.scu.ip()) } else { Loss::RuledOut };
        let accepted = linked_calls.ports.iter().map(|&member| context.lost_acceptance(member)).fold(moved, Loss::or);
        context.site().unless(undelivered(agent.since, !agent.home_unconfirmed)).unless(accepted)
    };
    expect!(
        judge,
        site(),
        [PSN_2_11],
        homes.iter().any(|home| home.address == item.scu),
        "{kind} at the port's address {address}",
        "it at {}",
        item.scu
    );
    let highest = if link.versions.1 == 0 { 4 } else { link.versions.1 };
    if homes
        .iter()
        .all(|home| (highest.saturating_sub(2)..=highest).contains(&home.version) || home.version == item.version)
    {
        let is_reply = !matches!(kind, Kind::OnHook | Kind::OffHook | Kind::SignallingEvent);
        let holds = homes.iter().any(|home| home.version == item.version)
            || is_reply && linked_calls.versions >> item.version & 1 == 1;
        let version = usual.version;
        expect!(
            judge,
            site(),
            [PSN_12_3],
            holds,
            "{kind} in the port's SPI version {version}",
            "version {}",
            item.version
        );
    }
}
