//! Suspension and release. That a REL gets its RLC is judged with the ISUP rules.

use super::prelude::*;
use crate::tops::LONGEST_SUSPENSION;

pub(super) fn check(judge: &mut Judge<'_>, scene: &Scene<'_, '_>) {
    let is_known = scene.is_osnc_from_start();
    for signal in scene
        .signals
        .iter()
        .filter(|signal| is_known && matches!(signal.name(), M::SUS | M::RES) && signal.is_network_initiated())
    {
        let (name, is_relayed) =
            (signal.name(), scene.call.is_relayed(scene, signal, |earlier| earlier.name() == signal.name()));
        if !signal.forward || !is_relayed {
            expect!(
                judge,
                signal.spot().in_context(),
                [OSNC_8_4],
                !signal.forward,
                "{name} only from the called side",
                "one from the calling side"
            );
        }
    }
    let awaits_rlc = scene.leg.open && scene.release().is_some_and(|release| release.sender != scene.tops());
    if awaits_rlc && (scene.is_served() || scene.role().is_some_and(Role::is_outgoing)) {
        judge.unsettled(&[OSNC_2_50]);
    }
    let is_continuation = scene.may_have_osnc_route();
    if scene.is_served() || is_continuation {
        check_cause(judge, scene);
    }
    if let Some(served) = scene.continued().filter(|_| is_continuation && scene.role() == Some(Role::Completion)) {
        check_suspensions(judge, scene, served);
    }
}

fn check_cause(judge: &mut Judge<'_>, scene: &Scene<'_, '_>) {
    let is_own = |release: &&Signal<'_>| scene.built_by_tops().any(|built| built.mark == release.mark);
    let Some(release) = scene.release().filter(is_own) else { return };
    // Other causes may come from the ISUP layer or from further on.
    if let Some(cause) = release
        .cause()
        .filter(|cause| cause.value == 16 && !scene.call.is_relayed(scene, release, |earlier| earlier.is(M::REL)))
    {
        let (spot, location, coding) = (release.at(P::CAUSE).in_context().advisory(), cause.location, cause.coding);
        expect!(
            judge,
            spot,
            [OSNC_2_53],
            (location, coding) == (0, 0),
            "a cause with location user and ITU coding",
            "location {location} and coding {coding}"
        );
    }
}

fn check_suspensions(judge: &mut Judge<'_>, scene: &Scene<'_, '_>, served: &Connection<'_>) {
    // A called side that has taken hold controls the call.
    for suspend in scene.backward().filter(|signal| signal.is(M::SUS) && !signal.hold_before.is_held()) {
        let due = suspend.time() + LONGEST_SUSPENSION + SLACK;
        if served.following(suspend, due).any(|later| later.is(M::SUS)) {
            continue;
        }
        let is_settled = scene.has_ended_by(due) || scene.following(suspend, due).any(|later| later.is(M::RES));
        let spot = scene.awaits(suspend, "REL", true, due);
        if !expect!(
            judge,
            spot,
            [OSNC_2_54],
            is_settled,
            "REL when the suspend timer (at most 2 s) expires with no RES",
            "neither in that time after the SUS"
        ) {
            break;
        }
    }
}
