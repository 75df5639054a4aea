//! Cut-through: how TOPS tells the caller's side who is on the call, and what it relays once a carrier has it.

use super::prelude::*;

pub(super) fn check(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let Some(acm) = context.acm().filter(|_| context.is_served()) else { return };
    for signal in context.built_by_tops() {
        match signal.name() {
            M::CPG => {
                check_form(judge, context, signal);
                check_indicators(judge, context, acm, signal);
            }
            M::ANM if expects_no_answer(context, acm, signal) => {
                expect!(
                    judge,
                    signal.site().in_context(),
                    [OSNC_2_46],
                    false,
                    "the called party's answer to be relayed in CPG",
                    "ANM"
                );
            }
            _ => {}
        }
    }
    if context.leg.answered.is_none()
        && context
            .continuations()
            .flat_map(OperatorConnection::backward)
            .any(|signal| signal.is(M::ANM) && expects_no_answer(context, acm, signal))
    {
        judge.held(OSNC_2_46);
    }
    check_declined_hold(judge, context);
    check_tandem_mode(judge, context);
}

fn expects_no_answer(context: &OperatorContext<'_, '_>, acm: &Signal<'_>, now: &Signal<'_>) -> bool {
    acm.indicates_user_network_interaction()
        && acm.has(F::HOLD_REQUEST)
        && context.continuations().any(|each| each.role() == Some(Role::Completion) && each.is_up_at(now))
}

fn check_form(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, progress: &Signal<'_>) {
    let Some(called) = context.continuations().filter(|each| each.before(progress).next().is_some()).last() else {
        return;
    };
    if progress.carries(P::SERVICE_ACTIVATION)
        || progress.carries(P::CAUSE)
        || context.call.is_relayed(context, progress, |earlier| earlier.is(M::CPG))
    {
        return;
    }
    let event = progress.first_octet(P::EVENT).unwrap_or(0) & 0x7F;
    let had_none =
        called.before(progress).any(|earlier| earlier.is(M::ANM) && !earlier.carries(P::BACKWARD_INDICATORS));
    let (site, expected) =
        (progress.at(P::EVENT).in_context(), "a CPG with event progress and backward call indicators");
    if event != 2 {
        expect!(judge, site, [OSNC_2_44], false, "{expected}", "event {event}");
    } else {
        expect!(
            judge,
            site,
            [OSNC_2_44],
            had_none || progress.carries(P::BACKWARD_INDICATORS),
            "{expected}",
            "no indicators"
        );
    }
}

fn check_indicators(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, acm: &Signal<'_>, progress: &Signal<'_>) {
    let Some(indicators) = progress.content(P::BACKWARD_INDICATORS) else { return };
    if !context
        .continuations()
        .any(|each| each.is_up_at(progress) && each.acm().is_some_and(|acm| progress.is_after(acm)))
    {
        return;
    }
    let mut received = context.call.children(context.connection).flat_map(|child| {
        child.before(progress).filter(|earlier| !earlier.forward && earlier.carries(P::BACKWARD_INDICATORS))
    });
    let has_source = is_operators_own(indicators)
        || is_interworking(indicators)
        || received.any(|earlier| earlier.content(P::BACKWARD_INDICATORS) == Some(indicators));
    if !has_source && context.operators.has_received(context.tops(), indicators, acm.time()) {
        // They may come from a leg of this call that we could not join.
        return judge.unsettled(&[OSNC_2_45]);
    }
    let site = progress.at(P::BACKWARD_INDICATORS).in_context();
    expect!(
        judge,
        site,
        [OSNC_2_45],
        has_source,
        "the called side's backward call indicators, or those for the operator or interworking",
        "{indicators:02X?}"
    );
}

fn check_declined_hold(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let transfers = context.continuations().filter(|each| {
        each.role() == Some(Role::Transfer) && each.iam().is_some_and(|iam| iam.has(F::HOLD_INDICATION))
    });
    for (carrier, acm) in transfers.filter_map(|carrier| Some((carrier, carrier.acm()?))) {
        if acm.has(F::HOLD_REQUEST)
            || acm.carries(P::CAUSE)
            || !context.hold_at(acm).is_held()
            || !context.is_surely_not_coin()
        {
            continue;
        }
        let due = acm.time() + ANSWER_WINDOW;
        let released = context.following(acm, due).any(|later| !later.forward && later.has(F::HOLD_RELEASE));
        if released || !context.has_ended_by(due) && !carrier.has_ended_by(due) {
            let site = context.awaits(acm, "CPG", false, due);
            expect!(
                judge,
                site,
                [OSNC_2_48],
                released,
                "hold to be ended toward the caller when the carrier does not take it",
                "no hold release request within {} s",
                ANSWER_WINDOW.as_secs()
            );
        }
    }
}

fn check_tandem_mode(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    // What TOPS does with a hold request that it gave no ground for is not laid down.
    let offered =
        |(carrier, _): &(&OperatorConnection<'_>, _)| carrier.iam().is_some_and(|iam| iam.has(F::HOLD_AVAILABLE));
    let Some((carrier, acm)) = context.call.tandem_mode(context.connection).filter(offered) else { return };
    let tops = context.tops();
    for (from, to) in [(context.connection, carrier), (carrier, context.connection)] {
        let received = from
            .signals
            .iter()
            .filter(|signal| signal.accepted && signal.sender != tops && signal.time() > acm.time() + ISUP_CROSSING);
        for signal in received.filter(|signal| matches!(signal.name(), M::FAC | M::CPG | M::ANM)) {
            let (due, name) = (signal.time() + ANSWER_WINDOW, signal.name().names().map_or("", |names| names.0));
            let passed = to
                .following(signal, due)
                .keyed(|later| later.name().0.into(), signal.name().0.into())
                .any(|later| later.sender == tops && later.codes == signal.codes);
            if !passed && (from.has_ended_by(due) || to.has_ended_by(due)) {
                continue;
            }
            let site = signal.site().calls_for(name, tops, if signal.forward { to.leg.to } else { to.leg.from }, due);
            if !expect!(
                judge,
                site,
                [OSNC_2_49],
                passed,
                "the {name} to be passed on unchanged once the carrier has hold",
                "none like it within {} s",
                ANSWER_WINDOW.as_secs()
            ) {
                break;
            }
        }
    }
    if let Some(release) = carrier.release().filter(|release| !release.forward && context.is_up_at(release)) {
        let due = release.time() + ANSWER_WINDOW;
        let site = context.awaits(release, "REL", false, due);
        expect!(
            judge,
            site,
            [OSNC_2_51],
            context.has_ended_by(due),
            "the caller to be released when the carrier that has hold releases",
            "no REL within {} s",
            ANSWER_WINDOW.as_secs()
        );
    }
}
