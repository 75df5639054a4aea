//! What passes between the two half calls, as the ISUP legs on both sides show it (5.3.2 and 5.3.3).

use super::prelude::*;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    let Some(incoming) = timeline.incoming() else { return };
    let continuity = timeline.on_leg(incoming.leg).find(|signal| signal.kind == M::COT);
    check_line(j, timeline, incoming, continuity);
    for signal in timeline.heard_from_called() {
        let (now, due) = (signal.time(), signal.time() + REACTION);
        let sent =
            |kinds: &[M]| kinds.iter().any(|&kind| timeline.sent_back().until(due).of_kind(kind).next().is_some());
        let awaits_cot = incoming.isup.announces_continuity_check() && continuity.is_none_or(|cot| cot.time() >= now);
        let (rule, message, holds) = match signal.kind {
            M::ACM if signal.says_free() && !awaits_cot => (IN_5_3_2_1_7_3, "ACM", sent(&[M::ACM, M::ANM, M::CON])),
            M::ANM | M::CON if !timeline.leg(incoming).interactive => (IN_5_3_3_1_1, "ANM", sent(&[M::ANM, M::CON])),
            M::RES if is_owed_resume(timeline, signal) => (
                IN_5_3_2_2_7_1,
                "RES",
                timeline.sent_back().after(signal.position).until(due).any(|back| back.kind == M::RES),
            ),
            M::SUS => {
                check_suspension(j, timeline, signal);
                continue;
            }
            _ => continue,
        };
        if holds
            || timeline.caller_stays(due) && lives_until(timeline.leg(signal), due) && !timeline.is_held_up(now, due)
        {
            expect!(
                j,
                signal.site().calls_for(message, timeline.switch, incoming.sender, due),
                [rule],
                holds,
                "{message} to the caller",
                "none"
            );
        }
    }
    for iam in timeline.out_legs() {
        if let Some(cot) = continuity.filter(|cot| {
            cot.is_after(iam.position) && cot.isup.continuity_succeeded() && iam.isup.continuity_check() == Some(2)
        }) {
            let due = cot.time() + REACTION;
            let holds = timeline.on_leg(iam.leg).until(due).any(|signal| signal.kind == M::COT);
            if holds || timeline.caller_stays(due) && lives_until(timeline.leg(iam), due) {
                expect!(
                    j,
                    cot.site().calls_for("COT", timeline.switch, iam.receiver, due),
                    [IN_5_3_2_1_7_1],
                    holds,
                    "COT on the outgoing leg",
                    "none"
                );
            }
        }
        timeline.caller_release().into_iter().for_each(|release| check_release(j, timeline, iam, release));
    }
    check_relationships(j, timeline);
}

fn check_line(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, incoming: &Signal<'_>, continuity: Option<&Signal<'_>>) {
    let serves_line = timeline.packages.iter().any(|query| {
        query.op == Op::TerminationAttempt
            && query.parameters().has(tag::CALLED_PARTY_STATION_TYPE)
            && timeline
                .answer_to(query)
                .is_some_and(|answer| matches!(answer.op, Op::AuthorizeTermination | Op::Continue))
    });
    if let Some(cot) = continuity.filter(|_| {
        serves_line
            && incoming.isup.announces_continuity_check()
            && timeline.outgoing().next().is_none()
            && timeline.interactions.is_empty()
    }) && let Some(set_up) = timeline.sent_back().find(|back| back.is_answer() || back.says_free())
    {
        let is_wrong = set_up.time() + SERVICE_CROSSING < cot.time()
            || !cot.isup.continuity_succeeded() && set_up.time() > cot.time() + SERVICE_CROSSING;
        expect!(
            j,
            set_up.site().until(cot.time().max(set_up.time())),
            [IN_5_3_2_1_6_1],
            !is_wrong,
            "a call to a line to wait for a successful COT",
            "{} without one",
            set_up.kind
        );
    }
}

fn is_owed_resume(timeline: &CallTimeline<'_>, resume: &Signal<'_>) -> bool {
    let before = timeline.sent_back().not_after(resume.position).rfind(|back| matches!(back.kind, M::SUS | M::RES));
    let Some(suspend) = before.filter(|back| back.kind == M::SUS && back.isup.is_network_initiated()) else {
        return false;
    };
    let due = resume.time() + REACTION;
    !timeline.on_leg(resume.leg).after(resume.position).until(due).any(|signal| signal.kind == M::SUS)
        && !timeline
            .between(suspend.time() - REACTION, due)
            .any(|package| package.instructs() && package.op != Op::Continue)
}

fn check_suspension(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, suspend: &Signal<'_>) {
    let Some(timer) = office(timeline, |inap| inap.reanswer_timer)
        .filter(|_| suspend.isup.is_network_initiated() && timeline.caller_stays(suspend.time()))
    else {
        return;
    };
    let next =
        timeline.signals.iter().after(suspend.position).find(|signal| matches!(signal.kind, M::REL | M::RSC | M::RES));
    let is_own = |release: &&Signal<'_>| {
        release.kind == M::REL && release.sender == timeline.switch && matches!(release.cause(), Some(16 | 102))
    };
    if let Some(release) =
        next.filter(is_own).filter(|release| timeline.between(suspend.time(), release.time()).next().is_none())
    {
        let (waited, timer) = (release.time().since(suspend.time()), timer.0);
        expect!(
            j,
            release.site().in_context(),
            [IN_5_3_2_1_10_1],
            waited + REACTION >= timer,
            "the connection to be kept for {timer:?}",
            "it released after {:.1} s",
            waited.as_secs_f64()
        );
    }
}

fn check_release(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, iam: &Signal<'_>, release: &Signal<'_>) {
    let to_operator = iam.isup.called().is_some_and(|called| matches!(called.nature, 0x71..=0x74));
    let may_be_held = to_operator
        || iam.has(P::SERVICE_ACTIVATION)
        || Some(iam.digits(P::CALLED_NUMBER).last(3)) == Digits::parse("911");
    let is_kept = timeline
        .between(release.time(), Time::MAX)
        .any(|package| package.instructs() && !matches!(package.op, Op::Continue | Op::Disconnect))
        || timeline
            .on_leg(iam.leg)
            .after(release.position)
            .any(|signal| signal.is_sent && matches!(signal.kind, M::SUS | M::FAC));
    if iam.is_after(release.position)
        || !lives_until(timeline.leg(iam), release.time() - Duration::from_nanos(1))
        || may_be_held
        || is_kept
    {
        return;
    }
    // The clock waits while a request is pending.
    let mut due = release.time() + REACTION;
    for request in timeline.packages.iter().filter(|package| package.asks()) {
        match timeline.answer_to(request) {
            _ if request.time() > due => break,
            Some(answer) => due = due.max(answer.time() + REACTION),
            None => return,
        }
    }
    let site = release.site().calls_for("REL", timeline.switch, iam.receiver, due);
    expect!(
        j,
        site,
        [IN_5_3_3_3_1],
        !lives_until(timeline.leg(iam), due),
        "REL on the outgoing leg once the caller has left",
        "none"
    );
}

fn check_relationships(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    let Some(release) = timeline.released() else { return };
    let latest = timeline.packages.iter().filter(|package| {
        package.is_known() && package.op != Op::TerminationNotification && timeline.rest(package).next().is_none()
    });
    for last in latest.filter(|last| {
        last.after.conversation.is_some() && !timeline.whole(last).any(|each| each.has(Op::MonitorForChange))
    }) {
        let is_over = last.after.phase == Phase::Ended;
        if is_over || last.after.request.is_none() {
            let site = release.site().calls_for(
                "close",
                timeline.switch,
                last.service,
                release.time().max(last.time()) + PATIENCE,
            );
            expect!(j, site, [IN_5_3_7_6], is_over, "the transaction to end with the call", "it left open");
        }
    }
}
