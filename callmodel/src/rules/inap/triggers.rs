//! When a trigger may fire, and what the switch does while it waits (5.3.4 to 5.3.7), and call gapping.

use super::arguments::defines;
use super::population::is_digit_trigger;
use super::prelude::*;

/// Table 6: the first is processed first within its detection point.
fn rank(query: &Package<'_>) -> Option<usize> {
    let trigger = query.parameters().integer(tag::TRIGGER_CRITERIA_TYPE)?;
    let order: &[&[u64]] = match query.op {
        Op::InfoCollected => &[&[49], &[17], &[18], &[14]],
        Op::InfoAnalyzed => &[&[0], &[28], &[1], &[2, 3], &[4, 5, 8, 19, 20, 21, 22, 23], &[12]],
        _ => &[],
    };
    order.iter().position(|types| types.contains(&trigger))
}

fn same(one: &Package<'_>, other: &Package<'_>, tags: &[u8]) -> bool {
    tags.iter().all(|&tag| one.parameters().content(tag) == other.parameters().content(tag))
}

/// Whether the switch later shows, in the same transaction, that it had not given up waiting.
fn goes_on(timeline: &CallTimeline<'_>, request: &Package<'_>) -> bool {
    timeline.rest(request).any(|later| later.is_report() || later.op == Op::ResourceClear)
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, query: &Package<'_>, history: &SwitchHistory) {
    check_office(j, timeline, query, history);
    check_gapping(j, query, history);
    let site = query.site().in_context();
    const DIGITS: [u8; 7] =
        [tag::USER_ID, tag::CALLED_PARTY_ID, tag::COLLECTED_ADDRESS_INFO, tag::CALLING_PARTY_ID, 36, 43, 44];
    let continued =
        timeline.earlier(query).next().filter(|last| last.op == Op::Continue && query.time() <= last.time() + REACTION);
    if let Some(first) = continued
        .and_then(|last| timeline.pending(last))
        .filter(|first| first.is_trigger() && first.op == query.op && same(first, query, &DIGITS))
        && let Some((before, now)) = rank(first).zip(rank(query))
        && timeline.outgoing().all(|iam| iam.is_after(query.position) || !iam.is_after(first.position))
    {
        j.held(IN_7_4_3_17_2);
        let met_before = timeline
            .earlier(first)
            .any(|earlier| earlier.is_trigger() && earlier.op == query.op && rank(earlier) == Some(now));
        expect!(
            j,
            site,
            [IN_5_3_6_2],
            now >= before || met_before,
            "the triggers of one detection point in the order of Table 6",
            "a higher one after a lower"
        );
    }
    if timeline.incoming().is_none() || !query.asks() {
        return;
    }
    for other in timeline
        .earlier(query)
        .filter(|other| other.is_trigger())
        .filter(|other| same(other, query, &[tag::USER_ID]) && half(other.op) == half(query.op))
    {
        if other.op == query.op
            && same(other, query, &DIGITS)
            && same(other, query, &[tag::TRIGGER_CRITERIA_TYPE])
            && other.asks()
        {
            let is_pending = timeline.answer_to(other).is_none_or(|answer| answer.index > query.index);
            expect!(
                j,
                site,
                [IN_5_3_7_1],
                !is_pending || !goes_on(timeline, other),
                "one service logic instance for one trigger",
                "a second Query while the first is pending"
            );
        }
        let Some(state) = timeline.rest(other).up_to(query.index).last() else { continue };
        let is_exempt = query.parameters().boolean(tag::STR_CONNECTION) == Some(true)
            || timeline.rest(other).any(|later| later.op == Op::ForwardCall);
        let arming = timeline.package(state.after.arming).filter(|arming| {
            timeline.binds(j, arming) && (arming.instructs() || query.time() > arming.time() + SERVICE_CROSSING)
        });
        if is_exempt {
            continue;
        }
        let bits = event_bits(query.op).0;
        let has_own_timing =
            matches!(query.op, Op::ONoAnswer | Op::TNoAnswer | Op::InOMidCall | Op::InTMidCall | Op::ODisconnect);
        let reported = timeline.rest(other).with_op(query.op).until(query.time() + SERVICE_CROSSING).next().is_some();
        let was_armed = arming.is_some() && state.after.armed().0 & !state.after.reported.0 & bits != 0;
        if !has_own_timing && (reported || was_armed) {
            let op = name(query.op);
            if !expect!(
                j,
                site.until(query.time() + SERVICE_CROSSING),
                [IN_5_3_7_3],
                reported,
                "the armed {op} before the trigger at its point",
                "the trigger alone"
            ) {
                continue;
            }
        }
        let due = query.time() + REACTION;
        let just_continued =
            timeline.between(query.time() - REACTION, query.time()).any(|package| package.op == Op::Continue);
        if timeline.legs.iter().all(|leg| leg.answered.is_none_or(|answered| answered > query.time()))
            && !just_continued
        {
            let controls = arming.is_some()
                && state.after.requests.0 != 0
                && timeline
                    .rest(other)
                    .until(due)
                    .filter(|later| later.ends() || later.asks())
                    .all(|later| !later.ends() && later.index < query.index || !later.ends() && !later.asks());
            expect!(
                j,
                site.until(due),
                [IN_5_3_7_4],
                !controls,
                "a trigger to be ignored while another transaction controls the half call",
                "a new Query"
            );
        }
    }
}

/// For any request: the call stays suspended, and notifications at its point have gone first.
pub(super) fn check_suspension(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, request: &Package<'_>) {
    let answer = timeline.answer_to(request);
    let is_during = |message: u64| {
        message > request.position.message && answer.is_none_or(|answer| message < answer.position.message)
    };
    let stops_call = matches!(
        request.op,
        Op::OriginationAttempt
            | Op::InfoCollected
            | Op::InfoAnalyzed
            | Op::NetworkBusy
            | Op::OCalledPartyBusy
            | Op::TerminationAttempt
            | Op::TBusy
    );
    if stops_call && answer.is_some_and(|answer| !answer.from_switch) {
        let is_uninstructed =
            |iam: &&Signal<'_>| !timeline.later(request).not_after(iam.position).any(Package::instructs);
        let early = timeline
            .outgoing()
            .after(request.position)
            .filter(|iam| is_during(iam.position.message))
            .find(is_uninstructed)
            .filter(|_| goes_on(timeline, request));
        let op = name(request.op);
        expect!(
            j,
            early.map_or(request.site(), |iam| iam.site().in_context()),
            [IN_5_3_4_4],
            early.is_none(),
            "the call to wait for the answer to {op}",
            "an IAM before it"
        );
    }
    let is_its_notification = |other: &&Package<'_>| same(other, request, &[tag::USER_ID]);
    if timeline.incoming().is_some()
        && request.op.role() == Role::Event
        && !matches!(request.op, Op::InOMidCall | Op::InTMidCall)
    {
        for notification in timeline
            .packages
            .range(..answer.map_or(usize::MAX, |answer| answer.index))
            .with_op(request.op)
            .filter(|other| other.from_switch && !other.asks())
            .filter(is_its_notification)
        {
            let holds = notification.time() <= request.time() + SERVICE_CROSSING;
            expect!(
                j,
                notification.site().in_context(),
                [IN_5_3_7_2],
                holds,
                "notifications before the request at the same point",
                "one after it"
            );
        }
    }
}

fn check_office(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, query: &Package<'_>, history: &SwitchHistory) {
    let Some(trigger) = query.parameters().integer(tag::TRIGGER_CRITERIA_TYPE) else { return };
    let seen = || name_of(tag::TRIGGER_CRITERIA_TYPE, Some(trigger));
    if let Some(armed) = office(timeline, |inap| inap.triggers.as_ref())
        .filter(|_| history.updated.is_none_or(|updated| updated > query.time()))
    {
        let site = query.at_parameter(tag::TRIGGER_CRITERIA_TYPE);
        expect!(
            j,
            site,
            [IN_5_3_4_6],
            u32::try_from(trigger).is_ok_and(|trigger| armed.contains(trigger)),
            "a trigger that the office has armed",
            "{}",
            seen()
        );
    }
    let escapes = office(timeline, |inap| match trigger {
        17 | 18 => inap.off_hook_escapes.as_ref(),
        14 => inap.shared_trunk_escapes.as_ref(),
        _ => inap
            .digit_string_escapes
            .as_ref()
            .filter(|_| is_digit_trigger(trigger) && trigger != 12 && inap.sends_digits_as_dialled == Some(true)),
    });
    let number = [tag::CALLED_PARTY_ID, tag::COLLECTED_ADDRESS_INFO]
        .into_iter()
        .find_map(|tag| Some((tag, query.parameters().digits(tag).non_empty()?)));
    if let Some((escapes, (tag, number))) = escapes.zip(number) {
        expect!(
            j,
            query.at_parameter(tag),
            [IN_5_3_6_1],
            escapes.iter().all(|escape| escape.0 != number),
            "no trigger for a number on the escape list",
            "{}",
            seen()
        );
    }
}

fn check_gapping(j: &mut Judge<'_>, query: &Package<'_>, history: &SwitchHistory) {
    let Some(title) =
        query.sccp.called().and_then(|called| called.title).filter(|_| defines(query.op, tag::ACG_ENCOUNTERED))
    else {
        return;
    };
    let mut matching = history.controls.in_force(query.time()).filter(|control| control.covers(&title));
    let (Some(control), None) = (matching.next(), matching.next()) else { return };
    let (site, now) = (query.at_parameter(tag::ACG_ENCOUNTERED).in_context().since(control.from), query.time());
    if query.parameters().has(tag::ACG_ENCOUNTERED) {
        j.held(IN_7_4_6_1_14);
        if query.parameters().integer(tag::ACG_ENCOUNTERED) == control.cause {
            expect!(
                j,
                site.advisory(),
                [IN_7_4_3_1_2],
                !control.too_soon.contains(&query.position.message),
                "queries to keep to the gap of the control",
                "one too soon"
            );
        }
    } else if let Some((_, last)) = control.marked.filter(|&(first, last)| first < now && now < last) {
        // Only queries that say so prove that the switch holds the control.
        expect!(
            j,
            site.until(last),
            [IN_7_4_6_1_14],
            false,
            "ACGEncountered, as in the queries before and after",
            "none"
        );
    }
}
