//! Cut-through: how TOPS tells the caller's side who is on the call, and what it relays once a carrier has it.

use super::prelude::*;

pub(super) fn check(judge: &mut Judge<'_>, scene: &Scene<'_, '_>) {
    let Some(acm) = scene.acm().filter(|_| scene.is_served()) else { return };
    for signal in scene.built_by_tops() {
        match signal.name() {
            M::CPG => {
                check_form(judge, scene, signal);
                check_indicators(judge, scene, acm, signal);
            }
            M::ANM if expects_no_answer(scene, acm, signal) => {
                expect!(
                    judge,
                    signal.spot().in_context(),
                    [OSNC_2_46],
                    false,
                    "the called party's answer to be relayed in CPG",
                    "ANM"
                );
            }
            _ => {}
        }
    }
    if scene.leg.answered.is_none()
        && scene
            .continuations()
            .flat_map(Connection::backward)
            .any(|signal| signal.is(M::ANM) && expects_no_answer(scene, acm, signal))
    {
        judge.held(OSNC_2_46);
    }
    check_declined_hold(judge, scene);
    check_tandem_mode(judge, scene);
}

fn expects_no_answer(scene: &Scene<'_, '_>, acm: &Signal<'_>, now: &Signal<'_>) -> bool {
    acm.indicates_user_network_interaction()
        && acm.has(F::HOLD_REQUEST)
        && scene.continuations().any(|each| each.role() == Some(Role::Completion) && each.is_up_at(now))
}

fn check_form(judge: &mut Judge<'_>, scene: &Scene<'_, '_>, progress: &Signal<'_>) {
    let Some(called) = scene.continuations().filter(|each| each.before(progress).next().is_some()).last() else {
        return;
    };
    if progress.carries(P::SERVICE_ACTIVATION)
        || progress.carries(P::CAUSE)
        || scene.call.is_relayed(scene, progress, |earlier| earlier.is(M::CPG))
    {
        return;
    }
    let event = progress.first_octet(P::EVENT).unwrap_or(0) & 0x7F;
    let had_none =
        called.before(progress).any(|earlier| earlier.is(M::ANM) && !earlier.carries(P::BACKWARD_INDICATORS));
    let (spot, expected) =
        (progress.at(P::EVENT).in_context(), "a CPG with event progress and backward call indicators");
    if event != 2 {
        expect!(judge, spot, [OSNC_2_44], false, "{expected}", "event {event}");
    } else {
        expect!(
            judge,
            spot,
            [OSNC_2_44],
            had_none || progress.carries(P::BACKWARD_INDICATORS),
            "{expected}",
            "no indicators"
        );
    }
}

fn check_indicators(judge: &mut Judge<'_>, scene: &Scene<'_, '_>, acm: &Signal<'_>, progress: &Signal<'_>) {
    let Some(indicators) = progress.content(P::BACKWARD_INDICATORS) else { return };
    if !scene
        .continuations()
        .any(|each| each.is_up_at(progress) && each.acm().is_some_and(|acm| progress.is_after(acm)))
    {
        return;
    }
    let mut received = scene.call.children(scene.connection).flat_map(|child| {
        child.before(progress).filter(|earlier| !earlier.forward && earlier.carries(P::BACKWARD_INDICATORS))
    });
    let has_source = is_operators_own(indicators)
        || is_interworking(indicators)
        || received.any(|earlier| earlier.content(P::BACKWARD_INDICATORS) == Some(indicators));
    if !has_source && scene.operators.has_received(scene.tops(), indicators, acm.time()) {
        // They may come from a leg of this call that we could not join.
        return judge.unsettled(&[OSNC_2_45]);
    }
    let spot = progress.at(P::BACKWARD_INDICATORS).in_context();
    expect!(
        judge,
        spot,
        [OSNC_2_45],
        has_source,
        "the called side's backward call indicators, or those for the operator or interworking",
        "{indicators:02X?}"
    );
}

fn check_declined_hold(judge: &mut Judge<'_>, scene: &Scene<'_, '_>) {
    let transfers = scene.continuations().filter(|each| {
        each.role() == Some(Role::Transfer) && each.iam().is_some_and(|iam| iam.has(F::HOLD_INDICATION))
    });
    for (carrier, acm) in transfers.filter_map(|carrier| Some((carrier, carrier.acm()?))) {
        if acm.has(F::HOLD_REQUEST)
            || acm.carries(P::CAUSE)
            || !scene.hold_at(acm).is_held()
            || !scene.is_surely_not_coin()
        {
            continue;
        }
        let due = acm.time() + ANSWER_WINDOW;
        let released = scene.following(acm, due).any(|later| !later.forward && later.has(F::HOLD_RELEASE));
        if released || !scene.has_ended_by(due) && !carrier.has_ended_by(due) {
            let spot = scene.awaits(acm, "CPG", false, due);
            expect!(
                judge,
                spot,
                [OSNC_2_48],
                released,
                "hold to be ended toward the caller when the carrier does not take it",
                "no hold release request within {} s",
                ANSWER_WINDOW.as_secs()
            );
        }
    }
}

fn check_tandem_mode(judge: &mut Judge<'_>, scene: &Scene<'_, '_>) {
    // What TOPS does with a hold request that it gave no ground for is not laid down.
    let offered = |(carrier, _): &(&Connection<'_>, _)| carrier.iam().is_some_and(|iam| iam.has(F::HOLD_AVAILABLE));
    let Some((carrier, acm)) = scene.call.tandem_mode(scene.connection).filter(offered) else { return };
    let tops = scene.tops();
    for (from, to) in [(scene.connection, carrier), (carrier, scene.connection)] {
        let received = from
            .signals
            .iter()
            .filter(|signal| signal.accepted && signal.sender != tops && signal.time() > acm.time() + CROSSING);
        for signal in received.filter(|signal| matches!(signal.name(), M::FAC | M::CPG | M::ANM)) {
            let (due, name) = (signal.time() + ANSWER_WINDOW, signal.name().names().map_or("", |names| names.0));
            let passed = to
                .following(signal, due)
                .keyed(|later| later.name().0.into(), signal.name().0.into())
                .any(|later| later.sender == tops && later.codes == signal.codes);
            if !passed && (from.has_ended_by(due) || to.has_ended_by(due)) {
                continue;
            }
            let spot = signal.spot().calls_for(name, tops, if signal.forward { to.leg.to } else { to.leg.from }, due);
            if !expect!(
                judge,
                spot,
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
    if let Some(release) = carrier.release().filter(|release| !release.forward && scene.is_up_at(release)) {
        let due = release.time() + ANSWER_WINDOW;
        let spot = scene.awaits(release, "REL", false, due);
        expect!(
            judge,
            spot,
            [OSNC_2_51],
            scene.has_ended_by(due),
            "the caller to be released when the carrier that has hold releases",
            "no REL within {} s",
            ANSWER_WINDOW.as_secs()
        );
    }
}
