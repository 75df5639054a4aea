//! Whether an event that is reported was armed, is possible, and says what it must.

use super::prelude::*;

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
        || !model::check_event(j, &T1_IN, timeline, report, report.site())
    {
        return;
    }
    model::check_timer(j, &T1_IN, timeline, report, report.site());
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
            if is_first_route && !timeline.past(report).any(|earlier| earlier.listed_events().has(event::O_ABANDON)) {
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
        _ => {}
    }
}

fn check_digits(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    let lists = timeline
        .past(report)
        .filter(|earlier| earlier.listed_events().has(event::O_DTMF_ENTERED))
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
