//! Whether an event that is reported was armed, is possible, and says what it must.

use super::prelude::*;
use crate::switch::bcsm::Half;
use crate::switch::timeline::event_bits;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    if !report.is_report() || report.op.inap_name().is_none() {
        return;
    }
    let (site, op) = (report.site().in_context(), report.op);
    if matches!(op, Op::TerminationAttempt | Op::InfoAnalyzed) {
        let mut past = timeline.past(report);
        let follows_continue = past.next().is_some_and(|last| last.op == Op::Continue)
            && past.next().is_some_and(|request| request.op == Op::InfoAnalyzed);
        let is_trigger =
            op == Op::TerminationAttempt || follows_continue && report.parameters().has(tag::TRIGGER_CRITERIA_TYPE);
        expect!(
            j,
            report.at_type(),
            [IN_7_4_3_17_2],
            !is_trigger,
            "a new transaction for a further trigger",
            "{} in an open one",
            name(op)
        );
    }
    if !report.is_known()
        || event_bits(op).0 == 0
        || !timeline.past(report).all(|earlier| earlier.readable)
        || !check_armed(j, timeline, report)
    {
        return;
    }
    check_order(j, timeline, report);
    check_evidence(j, timeline, report);
    let repeats_user = !matches!(
        op,
        Op::ODisconnect
            | Op::ODtmfEntered
            | Op::Timeout
            | Op::NetworkBusy
            | Op::OriginationAttempt
            | Op::InOMidCall
            | Op::InTMidCall
    );
    let user = |package: &Package<'_>| package.parameters().user();
    if let Some((first, this)) = timeline.opening(report).and_then(user).zip(user(report)).filter(|_| repeats_user) {
        expect!(
            j,
            site.at(report.parameters().get(tag::USER_ID).map(|user| user.span).unwrap_or_default()),
            [IN_7_4_6_4_1],
            first == this,
            "the UserID of the Query",
            "another"
        );
    }
    let ever = |listed: Events| listed.0 & event_bits(op).0 != 0;
    let (said, site) = (
        report.parameters().boolean(tag::NOTIFICATION_INDICATOR),
        report.at_parameter(tag::NOTIFICATION_INDICATOR).in_context(),
    );
    let seen = said.map_or("none", |said| if said { "TRUE" } else { "FALSE" });
    match (op, ever(report.before.ever_requests), ever(report.before.ever_notifications)) {
        (Op::OAnswer | Op::OTermSeized | Op::TAnswer | Op::TermResourceAvailable, false, true) => {
            expect!(
                j,
                site,
                [IN_7_4_6_4_2],
                said == Some(true),
                "NotificationIndicator TRUE, as it was armed",
                "{seen}"
            )
        }
        (
            Op::OCalledPartyBusy | Op::ONoAnswer | Op::ODtmfEntered | Op::Timeout | Op::TBusy | Op::TNoAnswer,
            true,
            false,
        ) => {
            expect!(
                j,
                recommended_if(site, matches!(op, Op::ODtmfEntered | Op::Timeout)),
                [IN_7_4_6_5_1],
                said == Some(false),
                "NotificationIndicator FALSE, as it was armed",
                "{seen}"
            )
        }
        _ => true,
    };
    if op == Op::ODtmfEntered {
        check_digits(j, timeline, report);
    }
}

/// A report that should not have come breaks one rule, the first that fits.
fn check_armed(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) -> bool {
    let (site, op, now) = (report.site().in_context(), name(report.op), report.time());
    let bits = event_bits(report.op).0 | if report.op == Op::ODisconnect { 1 << 12 | 1 << 16 } else { 0 };
    let was_listed = (report.before.ever_requests.0 | report.before.ever_notifications.0) & bits != 0;
    let mut lists = timeline.past(report).filter(|earlier| earlier.listed_events().0 != 0);
    let arming = was_listed.then(|| lists.find(|earlier| earlier.listed_events().0 & bits != 0)).flatten();
    expect!(j, site, [IN_5_3_4_1], arming.is_some(), "only events that the SCF armed", "{op}, which it never did");
    let Some(arming) = arming else { return false };
    let settled = || timeline.past(report).until(now - SERVICE_CROSSING - Duration::from_nanos(1));
    let forwarded = settled().with_op(Op::ForwardCall).any(|earlier| !timeline.drew_error(earlier));
    // A list that came with the awaited instruction cannot have crossed the next request.
    let follows_arming = |request: &Package<'_>| {
        request.time() > arming.time() + SERVICE_CROSSING
            || request.index > arming.index && arming.instructs() && timeline.pending(arming).is_some()
    };
    let erased =
        settled().since(arming.time()).filter(|earlier| earlier.is_report() && earlier.asks()).any(follows_arming);
    let instruction = timeline.earlier(report).find(|earlier| earlier.instructs() || earlier.has(Op::RequestReport));
    let repeats = timeline
        .past(report)
        .with_op(report.op)
        .next()
        .is_some_and(|same| instruction.is_none_or(|it| it.index < same.index));
    let last = timeline.earlier(report).find(|earlier| earlier.instructs());
    let by_scf = last
        .filter(|last| {
            last.op == Op::Disconnect && last.transaction == report.transaction && !timeline.drew_error(last)
        })
        .map(Package::time);
    let by_caller = timeline
        .in_leg()
        .and_then(|leg| leg.end)
        .map(|end| end.time)
        .filter(|&end| last.is_none_or(|last| last.time() < end));
    let released = by_scf.or(by_caller).is_some_and(|released| now > released + REACTION);
    (!forwarded
        || expect!(
            j,
            site,
            [IN_7_4_3_20_3],
            half(report.op) != Some(Half::Terminating),
            "no terminating event after forwardCall",
            "{op}"
        ))
        && expect!(
            j,
            site,
            [IN_7_4_3_39_1],
            !erased,
            "a request to erase every armed event",
            "{op}, armed only before it"
        )
        && (!matches!(report.op, Op::OAnswer | Op::TAnswer)
            || expect!(j, site, [IN_5_3_4_2], !repeats, "{op} once for each arming", "it again"))
        && (matches!(report.op, Op::ODisconnect | Op::OriginationAttempt)
            || expect!(j, site, [IN_5_3_4_3], !released, "no event once the call is released", "{op}"))
}

fn check_order(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    let (rule, answered): (_, &[Op]) = match report.op {
        Op::OTermSeized | Op::OCalledPartyBusy | Op::ONoAnswer | Op::NetworkBusy => {
            (IN_5_3_2_3_3, &[Op::OAnswer, Op::OSuspended, Op::Timeout])
        }
        Op::TermResourceAvailable | Op::TBusy | Op::TNoAnswer => (IN_5_3_2_3_4, &[Op::TAnswer]),
        _ => return,
    };
    let attempt = timeline.earlier(report).find(|it| it.is_trigger() || it.instructs() && it.op != Op::Continue);
    let settled = || timeline.past(report).until(report.time() - SERVICE_CROSSING - Duration::from_nanos(1));
    let answer = answered.iter().filter_map(|&op| settled().with_op(op).next()).max_by_key(|answer| answer.index);
    let answer = answer.filter(|answer| attempt.is_none_or(|start| start.index < answer.index));
    let op = name(report.op);
    expect!(
        j,
        report.site().in_context(),
        [rule],
        answer.is_none(),
        "{op} only before answer",
        "it after {}",
        answer.map_or("", |answer| name(answer.op))
    );
}

/// Whether the ISUP legs bear the report out.
fn check_evidence(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    let (op, now, due) = (name(report.op), report.time(), report.time() + REACTION);
    let site = report.site().until(due);
    if report.op == Op::TAnswer
        && timeline.in_leg().is_some_and(|leg| lives_until(leg, due) && !leg.interactive)
        && !timeline.is_held_up(now, due)
    {
        let holds = timeline.sent_back().until(due).any(Signal::is_answer);
        expect!(j, site, [IN_7_4_3_48_1], holds, "tAnswer only when the called party answers", "no ANM to the caller");
    }
    if report.op == Op::Timeout {
        check_timeout(j, timeline, report);
    }
    let Some(iam) = timeline.latest_routed(report) else { return };
    let (leg, heard) = (timeline.leg(iam), |kinds: &[M]| {
        kinds.iter().any(|&kind| timeline.on_leg(iam.leg).until(due).of_kind(kind).next().is_some())
    });
    match report.op {
        Op::OAnswer if lives_until(leg, due) || heard(&[M::ANM, M::CON]) => {
            _ = expect!(
                j,
                site,
                [IN_7_4_3_26_2],
                heard(&[M::ANM, M::CON]),
                "oAnswer only after answer",
                "no ANM on the outgoing leg"
            )
        }
        Op::OTermSeized if lives_until(leg, due) || leg.address_complete.is_some() => {
            expect!(
                j,
                site,
                [IN_7_4_3_35_2],
                heard(&[M::ACM, M::CPG, M::ANM, M::CON]),
                "oTermSeized only after the far end accepts",
                "nothing back on the outgoing leg"
            );
        }
        Op::ODisconnect | Op::OSuspended if leg.end.is_none_or(|end| now < end.time + REACTION) => {
            let is_first_route = timeline
                .earlier(report)
                .filter(|earlier| earlier.instructs() && earlier.op != Op::SendToResource)
                .take(2)
                .count()
                == 1;
            if is_first_route && !timeline.past(report).any(|earlier| earlier.listed_events().has(12)) {
                let holds = timeline
                    .legs
                    .iter()
                    .any(|leg| leg.answered.is_some_and(|answered| answered <= now + SERVICE_CROSSING));
                expect!(
                    j,
                    report.site().until(now + SERVICE_CROSSING),
                    [IN_7_4_3_28_2],
                    holds,
                    "{op} only for an answered call",
                    "no ANM on any leg"
                );
            }
        }
        Op::ONoAnswer if lives_until(leg, due) || is_cleared_on_instruction(timeline, report, leg) => {
            let timer = timeline.cause_of(iam).and_then(|arming| {
                Some((arming, arming.find(Op::RequestReport)?.parameters.integer(tag::O_NO_ANSWER_TIMER)?))
            });
            if let Some((arming, seconds)) = timer.filter(|timer| report.before.arming == Some(timer.0.index as u16)) {
                let waited = now.since(arming.time());
                expect!(
                    j,
                    site,
                    [IN_7_4_3_32_1],
                    (waited + REACTION).as_secs() >= seconds,
                    "oNoAnswer only after the {seconds} s instructed",
                    "it after {:.1} s",
                    waited.as_secs_f64()
                );
            }
        }
        _ => {}
    }
}

/// Whether the switch kept the leg until the SCF sent the call elsewhere, so its terminating half had not given up.
fn is_cleared_on_instruction(timeline: &CallTimeline<'_>, request: &Package<'_>, leg: &crate::Leg) -> bool {
    let answer = timeline.answer_to(request).filter(|answer| answer.instructs() && answer.op != Op::Continue);
    answer.zip(leg.end).is_some_and(|(answer, end)| end.by_caller && end.time > answer.time())
}

fn check_timeout(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    fn interval_of(arming: &Package<'_>) -> Option<u64> {
        arming.find(Op::RequestReport)?.parameters.timeout_interval()
    }
    let armings = timeline.past(report).filter(|arming| interval_of(arming).is_some());
    let settled = armings.clone().until(report.time() - SERVICE_CROSSING - Duration::from_nanos(1)).next();
    // A list that crossed the report has not restarted the timer.
    let Some((arming, seconds)) = settled.or(armings.last()).and_then(|arming| Some((arming, interval_of(arming)?)))
    else {
        return;
    };
    let is_first_route = timeline
        .earlier(report)
        .filter(|earlier| earlier.instructs() && earlier.op != Op::SendToResource)
        .take(2)
        .count()
        == 1;
    let answered = timeline.legs.iter().filter_map(|leg| leg.answered).min().filter(|_| is_first_route);
    let (interval, due) = (SECOND * seconds.min(86_400) as u32, report.time() + REACTION);
    let waited = report.time().since(answered.unwrap_or(Time::MIN).max(arming.time()));
    let unanswered = is_first_route
        && answered.is_none()
        && timeline.latest_routed(report).is_some_and(|iam| lives_until(timeline.leg(iam), due));
    let site = if unanswered { report.site().until(due) } else { report.site().in_context() };
    expect!(
        j,
        site,
        [IN_7_4_3_52_2],
        !unanswered && waited + slack(interval) >= interval,
        "timeout {seconds} s after answer or arming",
        "it {}",
        if unanswered { "before answer".to_owned() } else { format!("after {:.1} s", waited.as_secs_f64()) }
    );
}

fn check_digits(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    let lists = timeline
        .past(report)
        .filter(|earlier| earlier.listed_events().has(19))
        .filter_map(|earlier| earlier.find(Op::RequestReport));
    let mut wanted = lists.map(|list| {
        list.parameters
            .digits(tag::ODTMF_DIGITS_STRING)
            .non_empty()
            .filter(|_| !list.parameters.has(tag::ODTMF_NUMBER_OF_DIGITS))
    });
    let Some(string) = wanted.next().flatten().filter(|&first| wanted.all(|other| other == Some(first))) else {
        return;
    };
    if let Some(detected) = report.parameters().number(tag::DTMF_DIGITS_DETECTED) {
        let site = report.at_parameter(tag::DTMF_DIGITS_DETECTED).in_context();
        expect!(
            j,
            site,
            [IN_7_4_3_29_2],
            detected.digits.contains(string),
            "the digits that the SCF asked to watch for",
            "others"
        );
    }
}
