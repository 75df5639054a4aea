//! Connection hold: who may ask for it, what needs it, and how long it lasts with the caller on-hook.

use std::time::Duration;

use trunkscope_dissectors::Time;

use super::prelude::*;
use crate::profile::osnc::Product;
use crate::switch::operator::LONGEST_HOLD;

pub(super) fn check(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    check_release_request(judge, context);
    let Some(iam) = context.iam().filter(|_| context.is_osnc()) else {
        let unknown =
            [(F::DISCONNECT.or(F::RECONNECT), OSNC_1_3), (F::RINGBACK, OSNC_1_4), (F::HOLD_REQUEST, OSNC_1_1)];
        for (codes, rule) in unknown {
            if context.is_osnc() && context.signals.iter().any(|signal| signal.has(codes)) {
                judge.unsettled(&[rule]);
            }
        }
        return;
    };
    if let Some(request) =
        context.backward().find(|signal| signal.has(F::HOLD_REQUEST) && !context.relays(signal, F::HOLD_REQUEST))
    {
        let site = request.at_code(F::HOLD_REQUEST).in_context();
        expect!(
            judge,
            site,
            [OSNC_1_1],
            iam.has(F::HOLD_AVAILABLE),
            "a hold request only where the IAM offered hold",
            "one with no offer"
        );
    }
    check_needs_hold(judge, context, OSNC_1_3, F::DISCONNECT.or(F::RECONNECT), true);
    check_needs_hold(judge, context, OSNC_1_4, F::RINGBACK, false);
    if context.is_nearest_caller()
        && context.profile.osnc(context.leg.from, |office| office.product) == Some(Product::Dms100)
    {
        check_needs_hold(judge, context, OSNC_1_10, F::RECALL, true);
    }
    if context.is_originating() {
        check_hook_reports(judge, context);
        check_end_office_timer(judge, context);
    }
    if context.is_served() {
        check_coin_call_stays_held(judge, context);
        check_carrier_timer(judge, context);
    }
}

fn check_needs_hold(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, rule: RuleId, codes: F, forward: bool) {
    let sent =
        context.signals.iter().filter(|signal| signal.accepted && signal.forward == forward && !signal.is(M::IAM));
    for signal in sent.filter(|signal| signal.has(codes) && !context.relays(signal, codes)) {
        let hold = signal.hold_before;
        let is_held =
            signal.hold_after.is_held() || if forward { hold.may_seem_held(signal.time()) } else { hold.is_held() };
        let site = signal.at_code(codes).in_context();
        // A switch that is wrong about hold stays so, and that is one defect.
        if !expect!(
            judge,
            site,
            [rule],
            is_held,
            "this code only under connection hold",
            "{} with {}",
            signal.names(codes),
            hold.text()
        ) {
            break;
        }
    }
}

fn check_release_request(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let Some(release) = context.backward().find(|signal| signal.has(F::HOLD_RELEASE)) else { return };
    let is_plain_call_to_tops = !context.is_osnc()
        && context.iam().is_some()
        && context.role().is_none()
        && !context.is_passed_on()
        && context.operators.includes(context.profile, context.leg.to)
        && !context.relays(release, F::HOLD_RELEASE)
        && !release.hold_before.is_held();
    if context.is_served() || is_plain_call_to_tops {
        let site = release.at_code(F::HOLD_RELEASE).in_context();
        expect!(
            judge,
            site,
            [OSNC_2_60],
            context.is_osnc(),
            "a hold release request only on an OSNC call",
            "one on a call whose IAM is not OSNC"
        );
    }
}

fn check_hook_reports(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let own = |codes: F| {
        context
            .forward()
            .find(move |signal| signal.hold_before.is_held() && signal.has(codes) && !context.relays(signal, codes))
    };
    if let Some(reconnect) = own(F::RECONNECT) {
        let has_cause = reconnect.has(F::DISCONNECT)
            || context.before(reconnect).any(|earlier| earlier.has(F::DISCONNECT.or(F::RINGBACK)));
        let site = reconnect.at_code(F::RECONNECT).in_context();
        expect!(
            judge,
            site,
            [OSNC_2_43],
            has_cause,
            "a reconnect request only after a disconnect request",
            "one with the caller still off-hook"
        );
    }
    if own(F::DISCONNECT).is_some() {
        judge.held(OSNC_1_2);
    }
    let Some(release) =
        context.release().filter(|release| release.forward && release.cause().is_some_and(|cause| cause.value == 16))
    else {
        return;
    };
    let Hold::Held { since, on_hook: None } = release.hold_before else { return };
    let crossed =
        context.following(release, release.time() + ISUP_CROSSING).any(|later| later.is(M::REL) && !later.forward);
    let is_passed_on = context.has_hidden_leg(true)
        || context.call.parent(context.connection).is_some_and(|parent| parent.has_ended_by(release.time()));
    let is_handed_back = context.before(release).any(|earlier| earlier.requests_release_link())
        && context
            .before(release)
            .find(|earlier| matches!(earlier.name(), M::FAA | M::FRJ))
            .is_none_or(|reply| reply.is(M::FAA));
    if release.time() > since + ISUP_CROSSING && !crossed && !is_passed_on && !is_handed_back {
        expect!(
            judge,
            release.site().in_context(),
            [OSNC_1_2],
            false,
            "an on-hook under connection hold to be reported in FAC",
            "REL with normal clearing"
        );
    }
}

/// The timer is the end office's, so only the leg nearest the caller shows it.
fn check_end_office_timer(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let is_dms = context.forward().any(|signal| signal.has(F::COIN_COMPLETE));
    let provisioned = context.profile.osnc(context.leg.from, |office| office.hold_timer).map(|seconds| seconds.0);
    let limits = [(OSNC_1_6, provisioned), (OSNC_1_5, is_dms.then_some(LONGEST_HOLD))];
    for on_hook in context.forward().filter(|signal| context.is_nearest_caller() && signal.has(F::DISCONNECT)) {
        for (rule, limit) in limits {
            let Some(limit) = limit.filter(|_| matches!(on_hook.hold_after, Hold::Held { on_hook: Some(_), .. }))
            else {
                continue;
            };
            let due = on_hook.time() + limit + SLACK;
            let moved_on = context.has_ended_by(due) || context.following(on_hook, due).next().is_some();
            let (site, seconds) = (context.awaits(on_hook, "REL", true, due), limit.as_secs());
            expect!(
                judge,
                site,
                [rule],
                moved_on,
                "REL when the connection hold timer ({seconds} s) expires",
                "nothing in that time after the on-hook"
            );
        }
    }
}

fn check_coin_call_stays_held(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let Some(completion) = context.continuations().next() else { return };
    if context.continuations().any(|each| each.role() == Some(Role::Transfer))
        || context.backward().any(|signal| signal.is(M::FAR))
    {
        return;
    }
    let during = || context.built_by_tops().filter(|signal| completion.is_up_at(signal));
    let Some(collect) = during().find(|signal| signal.has(F::COIN_COLLECT) && signal.hold_after.is_held()) else {
        return;
    };
    let release = during().find(|signal| signal.is_after(collect) && signal.has(F::HOLD_RELEASE));
    let site = release.unwrap_or(collect).at_code(F::HOLD_RELEASE).in_context();
    expect!(
        judge,
        site,
        [OSNC_2_15],
        release.is_none(),
        "connection hold to last as long as a coin call",
        "a hold release request"
    );
}

/// HLDTIMER, which runs at TOPS for a call that has left on an MF trunk under operator hold.
fn check_carrier_timer(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let Some(limit) =
        context.office(|office| office.mf_hold_timer).map(|seconds| seconds.0).filter(|&limit| limit > Duration::ZERO)
    else {
        return;
    };
    let is_on_mf = |signal: &Signal<'_>| {
        let latest = context.before(signal).find(|earlier| earlier.is(M::CPG) && !earlier.forward);
        latest.and_then(|progress| progress.content(P::BACKWARD_INDICATORS)).is_some_and(is_interworking)
            && !context.continuations().any(|each| each.is_up_at(signal))
    };
    // Coin signals and ringback start it again, so the last message of all is the only sure start.
    let on_hook = |signal: &&Signal<'_>| matches!(signal.hold_after, Hold::Held { on_hook: Some(_), .. });
    const STARTS: F = F::DISCONNECT.or(F::COIN_SIGNAL).or(F::RINGBACK);
    for start in context.signals.iter().filter(on_hook).filter(|signal| signal.has(STARTS) && is_on_mf(signal)) {
        let due: Time = start.time() + limit + SLACK;
        let moved_on = context.has_ended_by(due)
            || context
                .following(start, due)
                .any(|later| later.is(M::CPG) || later.has(STARTS.or(F::RECONNECT).or(F::HOLD_RELEASE)));
        let (site, seconds) = (context.awaits(start, "REL", false, due), limit.as_secs());
        expect!(
            judge,
            site,
            [OSNC_2_52],
            moved_on,
            "REL when HLDTIMER ({seconds} s) expires with the caller on-hook",
            "none in that time"
        );
    }
}
