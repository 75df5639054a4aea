//! Route_Selected, Route_Not_Available and member advancing.

use super::prelude::*;

pub(super) fn check(judge: &mut LossJudge<'_>, context: PsnContext<'_>) {
    let (item, site, kind) = (context.item, context.site(), context.item.kind);
    if !matches!(kind, Kind::RouteSelected | Kind::NoRoute) {
        return;
    }
    let (party, asked) =
        (item.port().unwrap_or(Port::NIL), context.asked().filter(|asked| asked.kind == Kind::Connect));
    let agent = context.ports.agent(party);
    if agent.born.is_some() {
        let holds = !agent.routings.is_empty() || asked.is_some();
        if !expect!(
            judge,
            site,
            [PSN_3_9],
            holds,
            "{kind} only for a Connect",
            "it for port {party}, which has had none"
        ) {
            return;
        }
    }
    let (Kind::RouteSelected, Some(&seized)) = (kind, item.ports.get(1)) else { return };
    if let Some(named) = asked
        .filter(|_| item.answers.is_some_and(|answers| !answers.1) && context.ports.state(party) != State::Unknown)
        .and_then(Item::port)
    {
        // It may be a member advance for the port that it names.
        let fits = |routing: &crate::switch::psn::Routing| {
            routing.session == item.session && (routing.tag == item.tag || item.tag == Some(1))
        };
        let holds = named == party || agent.routings.iter().any(fits);
        if !expect!(judge, site, [PSN_3_11], holds, "the Connect's party A, {named}", "port {party}") {
            return;
        }
    }
    // Without party A's whole history, only a Connect with the same tag and Session ID is surely the one.
    let is_sure = |routing: &&crate::switch::psn::Routing| {
        agent.born.is_some() || (routing.tag, routing.session) == (item.tag, item.session) && item.tag != Some(1)
    };
    let connects = agent.routings_for(item.tag).filter(is_sure);
    let Some(last) = connects.clone().last() else { return };
    let group = last.group;
    expect!(
        judge,
        site,
        [PSN_3_10],
        connects.clone().any(|connect| connect.group == seized.group),
        "a member of trunk group {group}",
        "port {seized}"
    );

    let (count, earlier) = (connects.clone().count() as u32, connects.map(|connect| connect.routes).sum::<u32>());
    if earlier == 0 || agent.born.is_none() && party != Port::NIL {
        return;
    }
    if expect!(judge, site, [PSN_4_29], earlier < 4 * count, "at most three member advances", "{earlier}")
        && let Some(most) = context.office.get(|psn| psn.max_member_advance)
    {
        expect!(
            judge,
            site,
            [PSN_10_2],
            earlier < most.saturating_add(1).saturating_mul(count),
            "at most {most} member advances",
            "{earlier}"
        );
    }
    if count == 1 {
        let holds = last.stopped.is_none_or(|stopped| context.now() <= stopped + SERVICE_CROSSING);
        expect!(
            judge,
            site,
            [PSN_4_30],
            holds,
            "no member advance once the connection is answered, held or replaced",
            "one to port {seized}"
        );
    }
}
