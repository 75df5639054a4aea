//! How a connection to a peripheral ends, and the cause that the switch then reports (chapters 2 and 3).

use std::fmt::{self, Display};

use trunkscope_dissectors::tcap::ComponentKind as Component;

use super::super::cain::routing::routes_the_call;
use super::super::prelude::*;
use super::connection::{ResourceConnection, same_block};
use super::timers::{cancelled, lifetime, may_have_expired};
use crate::position::MessagePosition;

const NORMAL: u64 = 0;
pub(super) const CANCELLED: u64 = 3;
pub(super) const ABANDON: u64 = 6;
const CHANNELS_BUSY: u64 = 9;
const PROTOCOL_ERROR: u64 = 17;
const ABORT: u64 = 18;
const SERVICE_INVOKED: u64 = 19;
pub(super) const IP_TIMEOUT: u64 = 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Why {
    Abandon,
    /// A party has left, but it may not be the one at the resource.
    Departure,
    Cancel,
    EmptyAnswer,
    ServiceError,
    FarEndReleased,
    ErrorInFacility,
    ErrorInProgress,
    Rejected,
    SecondResult,
    FacilityOnConnectOnly,
    ReleaseLink,
    /// The switch released the leg with no cause in sight.
    Unprompted,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Ending {
    pub why: Why,
    pub position: MessagePosition,
}

/// Everything that could have ended the connection, in order.
fn all(it: &ResourceConnection<'_, '_>) -> Vec<Ending> {
    let (timeline, mut endings) = (it.timeline, Vec::new());
    let abandon = timeline.abandon(it.interaction).map(|release| release.position);
    let departures = timeline.departures().filter(|release| release.is_after(it.request.position));
    endings.extend(departures.map(|release| Ending {
        why: if abandon == Some(release.position) { Why::Abandon } else { Why::Departure },
        position: release.position,
    }));
    for package in timeline.during(it.interaction).chain(timeline.end_of(it.interaction)) {
        let why = match package.op {
            Op::CancelResourceEvent => Why::Cancel,
            Op::Result if !package.parameters().has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK]) => {
                Why::EmptyAnswer
            }
            _ if package.is_error() || !package.from_switch && package.op != Op::Result => Why::ServiceError,
            _ => continue,
        };
        endings.push(Ending { why, position: package.position });
    }
    let mut unanswered_result = None;
    for signal in it.signals(false) {
        let facility = signal.isup.first_octet(P::FACILITY_INDICATOR);
        let why = match (signal.kind, signal.remote().and_then(|remote| remote.kind())) {
            (M::REL, _) => Why::FarEndReleased,
            (M::CPG, Some(Component::ReturnError)) => Why::ErrorInProgress,
            (M::FAR, _) if !it.relays && facility != Some(0x16) && it.is_active_at(signal.position) => {
                Why::FacilityOnConnectOnly
            }
            (M::FAR, Some(Component::ReturnError)) => Why::ErrorInFacility,
            (M::FAR, Some(Component::Reject)) => Why::Rejected,
            (M::FAR, Some(Component::ReturnResult)) => match unanswered_result.replace(signal.position) {
                Some(earlier) if is_second_result(it, earlier, signal.position) => Why::SecondResult,
                _ => continue,
            },
            (M::FAR, None) if matches!(facility, Some(0x10 | 0x11)) && it.request.op == Op::SendToResource => {
                Why::ReleaseLink
            }
            _ => continue,
        };
        let refused = timeline.on_leg(signal.leg).after(signal.position).any(|reply| reply.kind == M::FRJ);
        endings.extend(
            (!refused || !matches!(why, Why::ReleaseLink | Why::FacilityOnConnectOnly))
                .then_some(Ending { why, position: signal.position }),
        );
    }
    endings.extend(
        it.signals(true)
            .find(|signal| signal.kind == M::REL)
            .into_iter()
            .chain(it.cancel())
            .map(|signal| Ending { why: Why::Unprompted, position: signal.position }),
    );
    endings.retain(|ending| {
        timeline
            .end_of(it.interaction)
            .is_none_or(|end| ending.position.message <= end.position.message || ending.why == Why::Unprompted)
    });
    endings.sort_by_key(|ending| ending.position.message);
    endings
}

/// Whether the SCP has yet to answer the `earlier` result. The tap may have seen this one's report before it.
fn is_second_result(it: &ResourceConnection<'_, '_>, earlier: MessagePosition, result: MessagePosition) -> bool {
    it.asking_at(result).is_some_and(|asking| {
        let is_its_own = earlier.time + SERVICE_CROSSING < asking.position.time
            && result.time <= asking.position.time + SERVICE_CROSSING;
        asking.position.message > earlier.message && !is_its_own
    })
}

pub(super) fn first(it: &ResourceConnection<'_, '_>) -> Option<Ending> {
    all(it).first().copied()
}

/// One ending, and what follows from it.
pub(super) struct Outcome<'c, 's, 'a> {
    pub it: &'c ResourceConnection<'s, 'a>,
    pub position: MessagePosition,
    /// A party has left meanwhile, or may have unseen.
    pub may_abandon: bool,
    /// The ending was read from a component, whose form no source confirms.
    pub assumed: bool,
}

impl Outcome<'_, '_, '_> {
    /// The Clear must have a cause that `fits`, and be in a Conversation or not if that is given.
    pub(super) fn clear(
        &self,
        j: &mut Judge<'_>,
        own: &[RuleId],
        expected: impl Display,
        conversation: Option<bool>,
        fits: impl Fn(u64) -> bool,
    ) {
        let (it, rules) = (self.it, Rules { own, general: &[] });
        match (it.clear, it.timeline.end_of(it.interaction)) {
            (Some(clear), _) if self.may_abandon && clear.clear_cause() == Some(ABANDON) && !fits(ABANDON) => {
                j.unsettled(own)
            }
            (Some(clear), _) => {
                let holds = clear.clear_cause().is_none_or(&fits)
                    && conversation.is_none_or(|conversation| clear.is_conversation() == conversation);
                expect!(
                    j,
                    clear.at_parameter(tag::CLEAR_CAUSE).assumed_if(self.assumed).in_context(),
                    rules,
                    holds,
                    "{expected}",
                    "{}",
                    clear.outcome()
                );
            }
            // The Clear waits for an answer that the SCP owes.
            (None, None)
                if it.timeline.during(it.interaction).last().is_none_or(|last| last.after.asking.is_none()) =>
            {
                let due = it.release.map_or(self.position, |release| {
                    if release.is_after(self.position) { release.position } else { self.position }
                });
                expect!(j, it.owes_service(due, "Clear"), rules, false, "{expected}", "no Clear");
            }
            _ => j.unsettled(own),
        }
    }

    pub(super) fn cause(&self, j: &mut Judge<'_>, rule: RuleId, causes: &[u64]) {
        let expected = fmt::from_fn(|f| f.write_str(&name_of(tag::CLEAR_CAUSE, Some(causes[0]))));
        self.clear(j, &[rule], expected, None, |cause| causes.contains(&cause));
    }

    /// The leg must be released.
    fn releases(&self, j: &mut Judge<'_>, rule: RuleId) {
        let due = self.position.time + REACTION;
        expect!(
            j,
            self.it.owes(self.position, "REL", due).assumed_if(self.assumed),
            [rule],
            self.it.release.is_some_and(|release| release.position.time <= due),
            "the peripheral's leg released",
            "no REL"
        );
    }
}

pub(super) fn check(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) {
    let endings = all(it);
    lifetime(j, it, endings.first());
    returned(j, it);
    let Some(&Ending { why, position }) = endings.first() else { return };
    // Two things at once leave open which of them the switch acted on.
    let rival = |other: &Ending| {
        other.why != Why::Unprompted
            && other.position.time <= position.time + SERVICE_CROSSING
            && (other.why != Why::FarEndReleased || it.cancel().is_none())
    };
    if endings[1..].iter().any(rival) {
        return;
    }
    let may_abandon = it.timeline.incoming().is_none()
        || it.request.op == Op::ConnectToResource
        || endings.iter().any(|ending| matches!(ending.why, Why::Abandon | Why::Departure));
    let assumed = it
        .signals(false)
        .not_after(position)
        .last()
        .is_some_and(|signal| signal.position == position && signal.remote().is_some());
    let (outcome, sent) = (Outcome { it, position, may_abandon, assumed }, it.request.op == Op::SendToResource);
    let not_normal = |j: &mut Judge<'_>, rule| {
        outcome.clear(j, &[rule], "the cause that the peripheral's error maps to", None, |cause| cause != NORMAL)
    };
    let active = it.relays && it.answer.is_some_and(|answer| answer.position.time + SERVICE_CROSSING < position.time);
    let surely_inactive = !it.relays || it.answer.is_none_or(|answer| answer.is_after(position));
    match why {
        Why::Abandon | Why::Cancel if active => cancelled(j, &outcome, why),
        Why::Abandon if surely_inactive && it.cancel().is_none() => {
            let rule = it.rule(NBIP_2_51, NBIP_3_29);
            outcome.releases(j, rule);
            outcome.clear(j, &[rule], "userAbandon", sent.then_some(false), |cause| cause == ABANDON);
        }
        Why::Cancel if surely_inactive && it.cancel().is_none() => {
            outcome.releases(j, NBIP_2_58);
            outcome.cause(j, NBIP_2_58, &[CANCELLED]);
        }
        Why::EmptyAnswer => {
            outcome.releases(j, it.rule(NBIP_2_36, NBIP_3_18));
            // If TSTRC ran out during the wait, the answer is discarded.
            let fits = |cause| cause == NORMAL || cause == IP_TIMEOUT && may_have_expired(it, position.time);
            outcome.clear(j, &[it.rule(NBIP_2_36, NBIP_3_18), CAIN_643], "normal", None, fits);
        }
        Why::ServiceError => after_error(j, &outcome),
        Why::FarEndReleased => released(j, &outcome),
        Why::ErrorInFacility => {
            not_normal(j, it.rule(NBIP_2_49, NBIP_3_24));
            if it.clear.and_then(Package::clear_cause) != Some(SERVICE_INVOKED) {
                outcome.releases(j, it.rule(NBIP_2_49, NBIP_3_24));
            }
        }
        Why::ErrorInProgress if sent && it.answer.is_none_or(|answer| answer.is_after(position)) => {
            outcome.clear(j, &[NBIP_2_72], "a Resource_Clear", None, |_| true)
        }
        Why::Rejected | Why::SecondResult => {
            let rule = if why == Why::Rejected { it.rule(NBIP_2_50, NBIP_3_25) } else { it.rule(NBIP_2_33, NBIP_3_15) };
            outcome.releases(j, rule);
            outcome.cause(j, rule, &[PROTOCOL_ERROR]);
        }
        Why::FacilityOnConnectOnly | Why::ReleaseLink => {
            let rule = if why == Why::ReleaseLink { NBIP_2_38 } else { it.rule(NBIP_2_30, NBIP_3_14) };
            outcome.clear(j, &[rule], "FRJ, or suppServiceInvoked in a Response", Some(false), |cause| {
                cause == SERVICE_INVOKED
            });
        }
        _ => {}
    }
}

fn released(j: &mut Judge<'_>, outcome: &Outcome<'_, '_, '_>) {
    let (it, Some(release)) = (outcome.it, outcome.it.release) else { return };
    let cause = release.isup.cause().map_or(31, |cause| cause.value);
    // After an unanswered attempt the switch may try a trunk that is not captured.
    if it.answer.is_none() && it.clear.is_none_or(|clear| clear.position.time > release.position.time + REACTION) {
        return;
    }
    match release.remote().map(|remote| remote.kind()) {
        _ if !it.relays && cause == 16 => outcome.cause(j, it.rule(NBIP_2_40, NBIP_3_23), &[NORMAL]),
        // Other passages prescribe normal after a Send_To_Resource.
        _ if !it.relays && cause >= 32 => outcome.cause(
            j,
            it.rule(NBIP_2_41, NBIP_3_27),
            &[ABORT, CHANNELS_BUSY, NORMAL][..2 + usize::from(it.request.op == Op::SendToResource)],
        ),
        _ if !it.relays => {}
        None => {
            outcome.cause(j, it.rule(NBIP_2_48, NBIP_3_26), &[ABORT, CHANNELS_BUSY][..1 + usize::from(cause == 34)])
        }
        Some(Some(Component::ReturnResult)) => outcome.cause(j, it.rule(NBIP_2_43, NBIP_3_21), &[NORMAL]),
        Some(Some(Component::Reject)) => outcome.cause(j, it.rule(NBIP_2_47, NBIP_3_25), &[PROTOCOL_ERROR]),
        Some(Some(Component::ReturnError)) => outcome.clear(
            j,
            &[it.rule(NBIP_2_45, NBIP_3_24)],
            "the cause that the peripheral's error maps to",
            None,
            |cause| cause != NORMAL,
        ),
        _ => {}
    }
}

/// What the peripheral returns at the end reaches the SCP.
fn returned(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) {
    let Some(clear) = it.clear else { return };
    let last = it.signals(false).filter(|signal| !signal.is_after(clear.position) && signal.remote().is_some()).last();
    let remote = last.and_then(Signal::remote);
    if let Some((release, remote)) = last
        .zip(remote)
        .filter(|(last, remote)| it.relays && last.kind == M::REL && remote.parameter(tag::IP_RETURN_BLOCK).is_some())
        && remote.kind() == Some(Component::ReturnResult)
        && it.asking_at(it.cancel().unwrap_or(release).position).is_none()
    {
        let own = [it.rule(CAIN_512, CAIN_523), it.rule(NBIP_2_44, NBIP_3_22)];
        expect!(
            j,
            clear.at_parameter(tag::IP_RETURN_BLOCK).assumed().in_context(),
            Rules { own: &own, general: &[] },
            same_block(clear, &remote),
            "the peripheral's IPReturnBlock, unchanged",
            "another, or none"
        );
    }
    if clear.parameters().has(tag::CLEAR_CAUSE_DATA) {
        let error = (it.signals(false).filter(|signal| signal.position.time <= clear.position.time + SERVICE_CROSSING))
            .filter_map(|signal| signal.remote()?.component)
            .find(|component| component.kind == Component::ReturnError);
        let site = clear.at_parameter(tag::CLEAR_CAUSE_DATA).in_context();
        if expect!(
            j,
            site,
            [NBIP_2_46],
            error.is_some(),
            "ClearCauseData only after a Return Error",
            "none from the peripheral"
        ) && clear.op == Op::ResourceClear
        {
            let has_octets = error.and_then(|error| error.parameter).is_some_and(|data| {
                data.first == 4 || data.is_constructed() && data.children().any(|part| part.first == 4)
            });
            expect!(
                j,
                site.assumed(),
                [CAIN_511],
                has_octets,
                "ClearCauseData only for an error that holds an OCTET STRING",
                "an error with none"
            );
        }
    }
}

fn after_error(j: &mut Judge<'_>, outcome: &Outcome<'_, '_, '_>) {
    let (it, timeline) = (outcome.it, outcome.it.timeline);
    let Some(error) =
        timeline.end_of(it.interaction).filter(|error| error.position == outcome.position && error.op.is_error())
    else {
        return;
    };
    let routed = timeline.caused_by(error).find(|iam| routes_the_call(timeline, iam));
    let rule = if error.before.asking.is_some() { it.rule(NBIP_2_34, NBIP_3_17) } else { NBIP_2_66 };
    if error.before.asking.is_some() {
        outcome.releases(j, rule);
    }
    if error.before.asking.is_some() || error.from_switch && it.request.op == Op::SendToResource {
        expect!(
            j,
            routed.map_or(error.site(), Signal::site).in_context(),
            [rule],
            routed.is_none(),
            "treatment after the error",
            "the call routed"
        );
    }
}
