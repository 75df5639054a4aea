//! Release link trunking: variant one by REL, and variant two by FAR.

use super::prelude::*;
use crate::profile::osnc::Variant;

pub(super) fn check(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    if context.is_osnc_from_start() {
        check_replies_are_asked_for(judge, context);
    }
    if context.is_originating() {
        check_answer_after_transfer(judge, context);
    }
    if !context.is_served() {
        return;
    }
    for request in context.signals.iter().filter(|signal| signal.requests_release_link()) {
        let site = request.site().in_context().assumed_if(context.is_role_inferred());
        expect!(
            judge,
            site,
            [OSNC_8_3],
            !request.forward,
            "a release link request only from the operator switch",
            "one from the calling side"
        );
    }
    for signal in context.built_by_tops() {
        match signal.name() {
            M::REL if context.release().is_some_and(|first| first.position == signal.position) => {
                check_variant_one(judge, context, signal)
            }
            M::FAR if !signal.carries(P::REMOTE_OPERATIONS) => {
                check_request(judge, context, signal);
                check_billing_fields(judge, signal);
            }
            _ => {}
        }
    }
    check_sequels(judge, context);
}

/// A bridge or transfer request, or one of those that prepare for it.
fn is_step(request: &Signal<'_>) -> bool {
    !request.carries(P::REMOTE_OPERATIONS)
        && (matches!(request.first_octet(P::FACILITY_INDICATOR), Some(BRIDGE | REDIRECT | START_BILLING))
            || request.carries(P::GENERIC_DIGITS))
}

fn check_provisioned(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, signal: &Signal<'_>, used: Variant) {
    if let Some(provisioned) = context.trunks(|trunks| trunks.release_link) {
        expect!(
            judge,
            signal.site().in_context(),
            [OSNC_5_3],
            provisioned == used,
            "only the release link variant that RLTVAR gives this trunk group",
            "a request by {}",
            signal.name()
        );
    }
}

fn check_variant_one(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, release: &Signal<'_>) {
    let (asks, has_number) = (release.has(F::COMPLETE_CALL), release.completion_number().is_some());
    if asks || has_number {
        let (site, lacking) = if asks {
            (release.at_code(F::COMPLETE_CALL), "number")
        } else {
            (release.at(P::GENERIC_ADDRESS), "request")
        };
        expect!(
            judge,
            site.in_context(),
            [OSNC_2_56],
            asks && has_number,
            "a complete call request together with the completion number",
            "no {lacking}"
        );
    }
    if asks {
        check_provisioned(judge, context, release, Variant::Rel);
    }
}

fn check_request(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, request: &Signal<'_>) {
    let due = request.time() + ANSWER_WINDOW;
    let answered =
        context.following(request, due).any(|later| later.forward && matches!(later.name(), M::FAA | M::FRJ));
    if is_step(request) && (answered || !context.has_ended_by(due)) {
        let site = context.awaits(request, "FAA or FRJ", true, due).assumed_if(context.is_role_inferred());
        expect!(
            judge,
            site,
            [OSNC_2_62],
            answered,
            "FAA or FRJ in answer to the FAR",
            "neither within {} s",
            ANSWER_WINDOW.as_secs()
        );
    }
    if !request.requests_release_link() {
        return;
    }
    let site = request.at(P::FACILITY_INDICATOR).in_context();
    if context.is_surely_not_coin() {
        expect!(
            judge,
            site,
            [OSNC_2_59],
            !request.hold_before.is_held(),
            "connection hold to be ended before a bridge or transfer",
            "the request with the caller still held"
        );
    }
    let names_target =
        |far: &Signal<'_>| far.is(M::FAR) && (far.carries(P::CALLED_NUMBER) || far.carries(P::CALL_REFERENCE));
    let has_target = names_target(request) || context.before(request).any(names_target);
    expect!(
        judge,
        request.site().in_context(),
        [OSNC_2_65],
        has_target,
        "the forward number or the call to be joined",
        "neither in this FAR or an earlier one"
    );
    check_provisioned(judge, context, request, Variant::Far);
}

fn check_billing_fields(judge: &mut Judge<'_>, request: &Signal<'_>) {
    let mut check = |code: P, field: &str, value: u16, most: u16| {
        expect!(
            judge,
            request.at(code).in_context(),
            [OSNC_9_6],
            value <= most,
            "{field} of at most {most}",
            "{value}"
        );
    };
    if let Some(&[minutes, hour, ..]) = request.content(P::CHARGE_ADJUSTMENT) {
        check(P::CHARGE_ADJUSTMENT, "minutes", (minutes & 0x3F).into(), 59);
        check(P::CHARGE_ADJUSTMENT, "an hour", (hour & 0x1F).into(), 23);
    }
    if let Some(content @ &[low, high, ..]) = request.content(P::OPERATOR_INFORMATION) {
        check(P::OPERATOR_INFORMATION, "an operator number", u16::from_le_bytes([low, high & 0x3F]), 4_096);
        if let Some(timer) = content.get(9) {
            check(P::OPERATOR_INFORMATION, "a disconnect timer", (timer & 0x1F).into(), 30);
        }
    }
}

fn check_replies_are_asked_for(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let mut outstanding = [0usize; 2];
    for signal in &context.signals {
        let name = signal.name();
        if name == M::FAR {
            outstanding[usize::from(signal.forward)] += 1;
        } else if matches!(name, M::FAA | M::FRJ) {
            let owed = &mut outstanding[usize::from(!signal.forward)];
            if *owed > 0 || !context.call.is_relayed(context, signal, |earlier| earlier.name() == name) {
                expect!(
                    judge,
                    signal.site().in_context(),
                    [OSNC_2_63],
                    *owed > 0,
                    "{name} only in answer to a FAR",
                    "one with none outstanding"
                );
            }
            *owed = owed.saturating_sub(1);
        }
    }
}

/// What follows an acceptance or a rejection.
fn check_sequels(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    for exchange in context.exchanges().iter().filter(|exchange| is_step(exchange.request)) {
        let (reply, due) = (exchange.reply, exchange.reply.time() + ANSWER_WINDOW);
        if reply.is(M::FRJ) {
            let again = context.following(reply, due).find(|later| !later.forward && later.requests_release_link());
            let site = again.unwrap_or(reply).site().in_context();
            expect!(
                judge,
                site,
                [OSNC_2_64],
                again.is_none(),
                "no further bridge or transfer request after a rejection",
                "one"
            );
        } else if exchange.request.requests_release_link() {
            let site = context.awaits(reply, "REL", true, due).assumed_if(context.is_role_inferred());
            expect!(
                judge,
                site,
                [OSNC_2_66],
                context.has_ended_by(due),
                "the trunk to TOPS to be released after the request was accepted",
                "no REL within {} s",
                ANSWER_WINDOW.as_secs()
            );
        }
    }
}

fn check_answer_after_transfer(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let served = context.call.children(context.connection).filter(|child| context.is_answered_by_operator(child));
    let accepted = served.flat_map(OperatorConnection::exchanges).find(|exchange| {
        exchange.reply.is(M::FAA)
            && exchange.request.requests_release_link()
            && exchange.request.first_octet(P::FACILITY_INDICATOR) == Some(REDIRECT)
    });
    let Some(accepted) = accepted else { return };
    let since = |message: M| context.backward().find(|signal| signal.is(message) && signal.is_after(accepted.reply));
    if let Some(signal) = since(M::ANM).or(since(M::CPG)) {
        expect!(
            judge,
            signal.site().in_context().assumed(),
            [OSNC_2_69],
            signal.is(M::CPG),
            "the answer after a transfer to be relayed in CPG",
            "ANM, a departure of the UCS-250 that the document records as known"
        );
    }
}
