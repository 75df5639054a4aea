//! The outgoing IAM against the instruction that caused it (chapters 4, 6 and 7).

use trunkscope_dissectors::Digits;
use trunkscope_dissectors::isup::Number;

use super::super::prelude::*;
use super::numbers::is_outpulse_nature;
use super::{binds, office};
use crate::profile::ErrorAction;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    for package in timeline.packages.iter().filter(|package| package.readable) {
        let mut legs =
            timeline.caused_by(package).filter(|iam| !timeline.is_peripheral_leg(iam.leg)).take(16).peekable();
        match (package.op, package.from_switch) {
            (Op::Disconnect, false) if binds(j, timeline, package) => stopped(j, timeline, package, CAIN_61),
            (Op::Close, false) if package.before.request.is_some() && binds(j, timeline, package) => {
                stopped(j, timeline, package, CAIN_84)
            }
            (Op::ApplicationError, true) => after_error(j, timeline, package),
            (Op::OriginateCall, false) if j.broke(package.position, &[CAIN_801]) => {
                if let Some(answer) = timeline.reaction(package).filter(|answer| !answer.is_error()) {
                    let holds = answer.op == Op::FailureOutcome
                        && answer.is_conversation()
                        && answer.parameters().integer(tag::LEG_ID) == Some(2);
                    expect!(
                        j,
                        answer.site().in_context(),
                        [CAIN_801],
                        holds,
                        "Failure_Outcome for leg 2 in a Conversation",
                        "{}",
                        answer.op
                    );
                }
            }
            (Op::OriginateCall, false) if legs.peek().is_some() => {
                let up = |iam: &Signal<'_>| {
                    timeline
                        .called_legs()
                        .filter(|leg| {
                            leg.start < iam.position.time
                                && leg.end.is_none_or(|end| end.time > iam.position.time + REACTION)
                        })
                        .count()
                };
                let caller_up = |iam: &Signal<'_>| {
                    timeline.incoming().is_some_and(|caller| {
                        timeline.leg(caller).end.is_none_or(|end| end.time > iam.position.time + REACTION)
                    })
                };
                for iam in legs {
                    expect!(
                        j,
                        iam.site().in_context(),
                        [CAIN_14],
                        up(iam) + usize::from(caller_up(iam)) < 3,
                        "at most three parties",
                        "a call to a fourth"
                    );
                    follows(j, timeline, package, iam);
                }
            }
            (_, false) => legs.for_each(|iam| follows(j, timeline, package, iam)),
            _ => {}
        }
    }
}

/// Whether an IAM goes to a number that the caller dialled or the SCP gave. Another may lead to a treatment.
pub(in crate::rules) fn routes_the_call(timeline: &CallTimeline<'_>, iam: &Signal<'_>) -> bool {
    let called = timeline.leg(iam).numbers.called;
    let known = [tag::CALLED_PARTY_ID, tag::COLLECTED_ADDRESS_INFO, tag::OUTPULSE_NUMBER];
    timeline
        .packages
        .iter()
        .any(|package| known.iter().any(|&tag| matches(package.parameters().digits(tag), called) == Some(true)))
        || timeline
            .incoming()
            .is_some_and(|incoming| matches(timeline.leg(incoming).numbers.called, called) == Some(true))
}

/// Many callers dial one number, so the IAM must also name this caller, who must still be there.
fn carries_the_call(timeline: &CallTimeline<'_>, iam: &Signal<'_>) -> bool {
    let sent = timeline.leg(iam).numbers;
    let is_named = |digits| matches(digits, sent.calling).max(matches(digits, sent.charge)) == Some(true);
    let names_caller = |package: &Package<'_>| {
        [tag::CALLING_PARTY_ID, tag::CHARGE_NUMBER].iter().any(|&tag| is_named(package.parameters().digits(tag)))
    };
    let left = timeline.incoming().and_then(|caller| timeline.leg(caller).end);
    routes_the_call(timeline, iam)
        && left.is_none_or(|end| iam.position.time <= end.time + SERVICE_CROSSING)
        && timeline.packages.iter().any(names_caller)
}

fn stopped(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, rule: RuleId) {
    let op = package.op;
    match timeline.caused_by(package).find(|iam| carries_the_call(timeline, iam)) {
        Some(iam) => {
            _ = expect!(
                j,
                iam.site().in_context(),
                [rule],
                false,
                "the call to go no further after {op}",
                "an IAM for it"
            )
        }
        None if timeline.released().is_some() => j.pass(Rules { own: &[rule], general: &[] }),
        None if timeline.incoming().is_some() => j.unsettled(&[rule]),
        None => {}
    }
}

fn after_error(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, error: &Package<'_>) {
    // During an interaction the call is always treated.
    let Some(action) = office(timeline, |cain| cain.error_action)
        .filter(|_| timeline.interactions.is_empty() && timeline.incoming().is_some())
    else {
        return;
    };
    let routed = timeline.caused_by(error).find(|iam| carries_the_call(timeline, iam));
    match (action, routed) {
        (ErrorAction::Treat, Some(iam)) => {
            _ = expect!(
                j,
                iam.site().in_context(),
                [CAIN_80],
                false,
                "treatment after the error, as provisioned",
                "the call routed"
            )
        }
        // A route may be on a trunk that is not captured, so its absence proves nothing.
        (ErrorAction::Route, None) => j.unsettled(&[CAIN_80]),
        _ => j.pass(Rules { own: &[CAIN_80], general: &[] }),
    }
}

fn follows(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, instruction: &Package<'_>, iam: &Signal<'_>) {
    let only_the_nature = j.faults_of(instruction.position).all(|rule| matches!(rule, CAIN_116 | CAIN_147));
    if !only_the_nature || timeline.is_refused(instruction) {
        return;
    }
    caller(j, timeline, instruction, iam);
    // A terminating trigger comes between the route and its IAM, and changes no number.
    let is_authorized = instruction.op == Op::AuthorizeTermination;
    let route = is_authorized
        .then(|| {
            timeline
                .earlier(instruction)
                .find(|earlier| earlier.transaction != instruction.transaction && earlier.op.is_call_related())
        })
        .flatten();
    let instruction = route
        .filter(|route| {
            !route.from_switch && binds(j, timeline, route) && !timeline.may_have_reoriginated(route, instruction)
        })
        .unwrap_or(instruction);
    let (op, parameters, called) = (instruction.op, instruction.parameters(), timeline.leg(iam).numbers.called);
    if !matches!(op, Op::AnalyzeRoute | Op::OriginateCall) {
        return;
    }
    let site = iam.at(P::CALLED_NUMBER).in_context();
    let given = || {
        [tag::CALLED_PARTY_ID, tag::OUTPULSE_NUMBER]
            .map(|tag| parameters.digits(tag))
            .into_iter()
            .chain(parameters.generic_addresses().map(|address| address.1.digits))
    };
    if op == Op::OriginateCall
        && let Some(holds) = given().map(|given| matches(given, called)).max().flatten()
    {
        expect!(j, site, [CAIN_799], holds, "a number that Originate_Call gave", "{called}");
    }
    let outpulsed = parameters
        .number(tag::OUTPULSE_NUMBER)
        .filter(|number| number.digits == called && parameters.digits(tag::CALLED_PARTY_ID) != called);
    if let Some((given, sent)) = outpulsed.zip(iam.isup.called()) {
        let treated = match given.nature {
            0x60 => Some((CAIN_727, 4, "an international")),
            0x68 => Some((CAIN_728, 3, "a national")),
            nature => (!is_outpulse_nature(nature)).then_some((CAIN_729, 3, "a national")),
        };
        if let Some((rule, nature, name)) = treated {
            expect!(
                j,
                site,
                [rule],
                (sent.nature, sent.plan) == (nature, 1),
                "{name} number in the ISDN plan",
                "nature {} and plan {}",
                sent.nature,
                sent.plan
            );
        }
    }
    let sent = || {
        iam.isup
            .parameters()
            .filter(|parameter| parameter.code == P::GENERIC_ADDRESS)
            .filter_map(|parameter| parameter.content.split_first())
    };
    let site = iam.at(P::GENERIC_ADDRESS).in_context();
    for (kind, number) in parameters.generic_addresses().take(5) {
        let digits = number.digits;
        if matches!(kind, 0 | 0xC0) {
            let copied = sent().any(|(&other, content)| {
                other == kind && Number::parse(content).is_some_and(|number| number.digits == digits)
            });
            expect!(j, site, [CAIN_384], copied, "the generic address {digits} copied into the IAM", "none like it");
        } else {
            expect!(
                j,
                site,
                [CAIN_111],
                sent().all(|(other, _)| !matches!(other, 0x60..=0x62)),
                "no routing address in the IAM",
                "one passed on"
            );
        }
    }
}

fn caller(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, cause: &Package<'_>, iam: &Signal<'_>) {
    let giver = timeline
        .packages
        .range(..=cause.index)
        .rfind(|package| !package.from_switch && package.parameters().has(tag::CALLING_PARTY_ID));
    let Some((giver, given)) = giver.and_then(|giver| Some((giver, giver.parameters().number(tag::CALLING_PARTY_ID)?)))
    else {
        return;
    };
    let rule = by_op!(giver.op, AnalyzeRoute CAIN_42, AuthorizeTermination CAIN_538, CollectInformation CAIN_565, OriginateCall CAIN_790);
    let first_since = timeline
        .outgoing()
        .find(|other| other.is_after(giver.position))
        .is_some_and(|first| first.position == iam.position);
    let (Some(rule), Some(sent)) = (
        rule.filter(|_| giver.index == cause.index || first_since && binds(j, timeline, giver)),
        iam.isup.calling().filter(|sent| sent.digits != Digits::EMPTY),
    ) else {
        return;
    };
    let (site, wanted) = (iam.at(P::CALLING_NUMBER).in_context(), given.digits);
    if expect!(
        j,
        site,
        [rule],
        matches(wanted, sent.digits) != Some(false),
        "the calling number that the SCP gave, {wanted}",
        "{}",
        sent.digits
    ) && rule != CAIN_42
        && given.presentation == 1
    {
        expect!(j, site, [rule], sent.presentation != 0, "presentation restricted, as the SCP asked", "it allowed");
    }
}
