//! What the parties are told, and spared, while a peripheral is connected (chapters 2 and 3).

use super::super::prelude::*;
use super::connection::{Connection, rejected};

pub(super) fn check(j: &mut Judge<'_>, it: &Connection<'_, '_>) {
    stays(j, it);
    let Some(caller) = it
        .story
        .incoming()
        .filter(|iam| it.request.op == Op::SendToResource && j.coverage.sees(iam.receiver.into(), iam.sender.into()))
    else {
        return;
    };
    let (story, Some(answer)) = (it.story, it.answer) else { return };
    let told = || story.on_leg(caller.leg).filter(|signal| signal.sender == story.switch);
    let opens_path = |signal: &&Signal<'_>| {
        matches!(signal.kind, M::ACM | M::CPG) && signal.isup.indicates_user_network_interaction()
    };
    let (before, due) = (|| told().filter(|signal| !signal.is_after(answer.mark)), answer.mark.time + REACTION);
    let on_answer = || told().filter(|signal| signal.is_after(answer.mark) && signal.mark.time <= due);
    let owes = |name| answer.spot().calls_for(name, story.switch, caller.sender, due);
    // Nothing is owed if either leg ends first.
    let lasts =
        [caller, it.iam].iter().all(|iam| story.leg(iam).end.is_none_or(|end| end.time > answer.mark.time + CROSSING));
    // The peripheral's own ACM, passed on, may cross its ANM.
    let passed_on = story.leg(it.iam).address_complete.is_some_and(|at| {
        told().any(|signal| signal.kind == M::ACM && !opens_path(&signal) && signal.mark.time <= at + CROSSING)
    });
    let (answered, addressed, opened) = (
        before().any(Signal::is_answer),
        passed_on || before().any(|signal| signal.kind == M::ACM),
        before().any(|signal| opens_path(&signal)),
    );
    let with_answer = it.request.parameters().has(tag::ANSWER_INDICATOR);

    if lasts && !answered && !addressed {
        let acm = on_answer().next().filter(|signal| signal.kind == M::ACM);
        let spot = on_answer().next().map_or(owes("ACM"), |signal| signal.spot().in_context());
        let holds = acm.as_ref().is_some_and(opens_path);
        expect!(
            j,
            spot,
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
            again.unwrap_or(answer).spot().in_context(),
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
            second.unwrap_or(answer).spot().in_context(),
            [NBIP_2_28],
            second.is_none(),
            "the caller answered only once",
            "a second ANM"
        );
    } else if story.package(it.request.before.point).is_some_and(|point| point.op != Op::ONoAnswer) {
        let during = |signal: &&Signal<'_>| {
            signal.is_after(it.request.mark)
                && story.end_of(it.interaction).is_none_or(|end| !signal.is_after(end.mark))
        };
        let passed = told().filter(during).find(|signal| signal.is_answer());
        expect!(
            j,
            passed.unwrap_or(answer).spot().in_context(),
            [NBIP_2_26],
            passed.is_none(),
            "the peripheral's answer kept from the caller",
            "an ANM"
        );
    }
    second_leg(j, it, told().filter(|signal| signal.kind == M::ACM).nth(1));
}

fn second_leg(j: &mut Judge<'_>, it: &Connection<'_, '_>, second_acm: Option<&Signal<'_>>) {
    let (story, Some(clear)) = (it.story, it.clear) else { return };
    let later = || story.outgoing().filter(|iam| iam.is_after(clear.mark));
    if later().next().is_some() {
        expect!(
            j,
            second_acm.unwrap_or(it.iam).spot().in_context(),
            [NBIP_2_79],
            second_acm.is_none(),
            "no further ACM to the caller on the second leg",
            "one"
        );
    }
    if it.request.parameters().integer(tag::AMA_MEASURE) == Some(0) {
        let is_billing = |signal: &&Signal<'_>| {
            signal.kind == M::FAR
                && signal.receiver == story.switch
                && matches!(signal.isup.first_octet(P::FACILITY_INDICATOR), Some(0x13 | 0x14))
        };
        for far in later().flat_map(|iam| story.on_leg(iam.leg)).filter(is_billing) {
            rejected(j, story, far, NBIP_2_81, "once AMAMeasure has started the timing");
        }
    }
}

/// The end of the connection releases nobody else.
fn stays(j: &mut Judge<'_>, it: &Connection<'_, '_>) {
    let (story, Some(clear), Some(release)) = (it.story, it.clear.filter(|clear| clear.is_conversation()), it.release)
    else {
        return;
    };
    let next = story.rest(clear).next();
    let until = next.map_or(clear.mark.time + CROSSING, |next| next.mark.time);
    let ends_anyway = next.is_some_and(|next| next.op.is_error() || next.from_switch)
        || story.departures().any(|departure| departure.mark.time <= until + CROSSING);
    if story.incoming().is_some() && !ends_anyway {
        let is_party_release = |signal: &&Signal<'_>| {
            // Before the call is up, a called leg is only an attempt that has been given up.
            let is_party = it.request.op == Op::ConnectToResource || story.leg(signal).to == story.switch;
            signal.kind == M::REL && signal.sender == story.switch && is_party && !story.is_peripheral_leg(signal.leg)
        };
        let early = story
            .signals
            .iter()
            .filter(is_party_release)
            .find(|signal| signal.is_after(release.mark) && signal.mark.time < until);
        expect!(
            j,
            early.unwrap_or(release).spot().in_context(),
            [it.rule(NBIP_2_42, NBIP_3_28)],
            early.is_none(),
            "the parties kept until the SCP answers",
            "one released"
        );
    }
}
