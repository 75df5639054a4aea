//! What the parties are told, and spared, while a peripheral is connected (chapters 2 and 3).

use super::super::prelude::*;
use super::connection::{ResourceConnection, rejected};

pub(super) fn check(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) {
    stays(j, it);
    let Some(caller) = it
        .timeline
        .incoming()
        .filter(|iam| it.request.op == Op::SendToResource && j.coverage.sees(iam.receiver.into(), iam.sender.into()))
    else {
        return;
    };
    let (timeline, Some(answer)) = (it.timeline, it.answer) else { return };
    let told = || timeline.on_leg(caller.leg).filter(|signal| signal.sender == timeline.switch);
    let opens_path = |signal: &&Signal<'_>| {
        matches!(signal.kind, M::ACM | M::CPG) && signal.isup.indicates_user_network_interaction()
    };
    let (before, due) = (|| told().filter(|signal| !signal.is_after(answer.position)), answer.position.time + REACTION);
    let on_answer = || told().filter(|signal| signal.is_after(answer.position) && signal.position.time <= due);
    let owes = |name| answer.site().calls_for(name, timeline.switch, caller.sender, due);
    // Nothing is owed if either leg ends first.
    let lasts = [caller, it.iam]
        .iter()
        .all(|iam| timeline.leg(iam).end.is_none_or(|end| end.time > answer.position.time + SERVICE_CROSSING));
    // The peripheral's own ACM, passed on, may cross its ANM.
    let passed_on = timeline.leg(it.iam).address_complete.is_some_and(|at| {
        told().any(|signal| {
            signal.kind == M::ACM && !opens_path(&signal) && signal.position.time <= at + SERVICE_CROSSING
        })
    });
    let (answered, addressed, opened) = (
        before().any(Signal::is_answer),
        passed_on || before().any(|signal| signal.kind == M::ACM),
        before().any(|signal| opens_path(&signal)),
    );
    let with_answer = it.request.parameters().has(tag::ANSWER_INDICATOR);

    if lasts && !answered && !addressed {
        let acm = on_answer().next().filter(|signal| signal.kind == M::ACM);
        let site = on_answer().next().map_or(owes("ACM"), |signal| signal.site().in_context());
        let holds = acm.as_ref().is_some_and(opens_path);
        expect!(
            j,
            site,
            [if with_answer { NBIP_2_27 } else { NBIP_2_23 }],
            holds,
            "an ACM with user-network interaction when the peripheral answers",
            "{}",
            if acm.is_some() { "a plain one" } else { "none" }
        );
    } else if lasts && !answered && !opened && !with_answer {
        expect!(
            j,
            owes("CPG"),
            [NBIP_2_24],
            on_answer().any(|signal| opens_path(&signal)),
            "a CPG with user-network interaction when the peripheral answers",
            "none"
        );
    } else if opened {
        let again = on_answer().find(opens_path);
        expect!(
            j,
            again.unwrap_or(answer).site().in_context(),
            [NBIP_2_25],
            again.is_none(),
            "user-network interaction indicated only once",
            "it again"
        );
    }
    if with_answer {
        if lasts && !answered {
            expect!(
                j,
                owes("ANM"),
                [NBIP_2_28; CAIN_69],
                on_answer().any(Signal::is_answer),
                "the caller answered when the peripheral answers",
                "no ANM"
            );
        }
        let second = told().filter(|signal| signal.is_answer()).nth(1);
        expect!(
            j,
            second.unwrap_or(answer).site().in_context(),
            [NBIP_2_28],
            second.is_none(),
            "the caller answered only once",
            "a second ANM"
        );
    } else if timeline.package(it.request.before.point).is_some_and(|point| point.op != Op::ONoAnswer) {
        let during = |signal: &&Signal<'_>| {
            signal.is_after(it.request.position)
                && timeline.end_of(it.interaction).is_none_or(|end| !signal.is_after(end.position))
        };
        let passed = told().filter(during).find(|signal| signal.is_answer());
        expect!(
            j,
            passed.unwrap_or(answer).site().in_context(),
            [NBIP_2_26],
            passed.is_none(),
            "the peripheral's answer kept from the caller",
            "an ANM"
        );
    }
    second_leg(j, it, told().filter(|signal| signal.kind == M::ACM).nth(1));
}

fn second_leg(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>, second_acm: Option<&Signal<'_>>) {
    let (timeline, Some(clear)) = (it.timeline, it.clear) else { return };
    let later = || timeline.outgoing().filter(|iam| iam.is_after(clear.position));
    if later().next().is_some() {
        expect!(
            j,
            second_acm.unwrap_or(it.iam).site().in_context(),
            [NBIP_2_79],
            second_acm.is_none(),
            "no further ACM to the caller on the second leg",
            "one"
        );
    }
    if it.request.parameters().integer(tag::AMA_MEASURE) == Some(0) {
        let is_billing = |signal: &&Signal<'_>| {
            signal.kind == M::FAR
                && signal.receiver == timeline.switch
                && matches!(signal.isup.first_octet(P::FACILITY_INDICATOR), Some(0x13 | 0x14))
        };
        for far in later().flat_map(|iam| timeline.on_leg(iam.leg)).filter(is_billing) {
            rejected(j, timeline, far, NBIP_2_81, "once AMAMeasure has started the timing");
        }
    }
}

/// The end of the connection releases nobody else.
fn stays(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) {
    let (timeline, Some(clear), Some(release)) =
        (it.timeline, it.clear.filter(|clear| clear.is_conversation()), it.release)
    else {
        return;
    };
    let next = timeline.rest(clear).next();
    let until = next.map_or(clear.position.time + SERVICE_CROSSING, |next| next.position.time);
    let ends_anyway = next.is_some_and(|next| next.op.is_error() || next.from_switch)
        || timeline.departures().any(|departure| departure.position.time <= until + SERVICE_CROSSING);
    if timeline.incoming().is_some() && !ends_anyway {
        let is_party_release = |signal: &&Signal<'_>| {
            // Before the call is up, a called leg is only an attempt that has been given up.
            let is_party = it.request.op == Op::ConnectToResource || timeline.leg(signal).to == timeline.switch;
            signal.kind == M::REL
                && signal.sender == timeline.switch
                && is_party
                && !timeline.is_peripheral_leg(signal.leg)
        };
        let early = timeline
            .signals
            .iter()
            .filter(is_party_release)
            .find(|signal| signal.is_after(release.position) && signal.position.time < until);
        expect!(
            j,
            early.unwrap_or(release).site().in_context(),
            [it.rule(NBIP_2_42, NBIP_3_28)],
            early.is_none(),
            "the parties kept until the SCP answers",
            "one released"
        );
    }
}
