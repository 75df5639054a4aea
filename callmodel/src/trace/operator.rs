//! Operator services in a replay: hold and hook state, coin signals, who is on the call, and release link trunking.

use std::collections::BTreeMap;
use std::time::Duration;

use trunkscope_dissectors::isup::{Features as F, MessageType as M, ParameterCode as P};
use trunkscope_dissectors::{Node, PointCode, Time};

use super::Refusal;
use super::steps::{Milestone, RunningTimer, Snapshot, Step};
use crate::calls::Role;
use crate::dialects::parts;
use crate::switch::operator::codes::{BRIDGE, INWARD, is_interworking};
use crate::switch::operator::{Hold, LONGEST_HOLD, LONGEST_SUSPENSION, OperatorCall, OperatorConnection, Signal};
use crate::{Call, PartId, Profile, RuleId};

/// What each feature code means, in a word for the ladder and in a sentence, and whether it goes forward.
#[rustfmt::skip]
const MEANINGS: [(F, bool, &str, &str); 12] = [
    (F::HOLD_REQUEST,     false, "held",           "Connection hold begins: an on-hook no longer releases the call."),
    (F::HOLD_RELEASE,     false, "hold ended",     "Connection hold ends: an on-hook releases the call again."),
    (F::DISCONNECT,       true,  "on-hook",        "The caller hangs up, and the connection stays."),
    (F::RECONNECT,        true,  "off-hook",       "The caller picks up again."),
    (F::RECALL,           true,  "flash",          "The caller flashes for an operator."),
    (F::RINGBACK,         false, "ringback",       "The end office is to ring the caller."),
    (F::COIN_COLLECT,     false, "coin collected", "The coin station is to keep the deposit."),
    (F::COIN_RETURN,      false, "coin returned",  "The coin station is to return the deposit."),
    (F::COIN_COMPLETE,    true,  "coin done",      "The end office has carried out the coin signal."),
    (F::SERVICE_ATTACHED, false, "keypad off",     "The coin station's keypad is turned off while an operator listens."),
    (F::SERVICE_RELEASED, false, "keypad on",      "The coin station's keypad is turned on."),
    (F::COMPLETE_CALL,    false, "handed back",    "The previous office is to complete the call itself."),
];

/// Whom the caller's side has been told that it is connected to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Attended {
    #[default]
    Nobody,
    Operator,
    Floated,
}

#[derive(Clone, Copy, Debug, Default)]
struct LegState {
    attended: Attended,
    hold: Option<Hold>,
    suspended: Option<Time>,
    awaits_coin: Option<Time>,
    /// The facility indicator of the FAR that awaits its reply, and whether it asks for the release of the link.
    request: Option<(u8, bool)>,
}

pub(super) struct OperatorReplay<'a> {
    call: OperatorCall<'a>,
    legs: BTreeMap<u8, LegState>,
}

/// The role of a node that serves the call, or places a leg as an operator switch.
pub(super) fn role_of(call: &Call, node: PointCode, profile: &Profile) -> Option<&'static str> {
    let is_operator = call.outline.legs.iter().any(|leg| match leg.operator.role {
        Some(Role::Served) => leg.to == node,
        role => role.is_some_and(Role::is_outgoing) && leg.from == node,
    });
    let is_named = profile.is_operator_switch(node) == Some(true);
    is_operator.then_some(if is_named { "operator switch" } else { "operator switch (inferred)" })
}

impl<'a> OperatorReplay<'a> {
    pub(super) fn of(call: &'a Call) -> Option<OperatorReplay<'a>> {
        Some(OperatorReplay { call: OperatorCall::of(call)?, legs: BTreeMap::new() })
    }

    pub(super) fn take(&mut self, index: u8, message: u64, step: &mut Step) {
        let Some(connection) = self.call.connections.get(usize::from(index)).filter(|each| each.leg.operator.matters())
        else {
            return;
        };
        let found = connection.signals.binary_search_by_key(&message, |signal| signal.position.message);
        let Some(signal) = found.ok().map(|at| &connection.signals[at]).filter(|signal| signal.accepted) else {
            return;
        };
        let state = self.legs.entry(index).or_default();
        let mut tell = |name: &'static str, note: &str| {
            step.milestones.push(Milestone { switch: signal.sender.into(), name });
            step.notes.push(note.to_owned());
        };
        if let Some((name, note)) = state.follow(&self.call, connection, signal) {
            tell(name, note);
        }
        let is_relayed = self
            .call
            .is_relayed(connection, signal, |earlier| earlier.codes == signal.codes && earlier.name() == signal.name());
        let codes = signal
            .service_activations()
            .flat_map(|parameter| parameter.content)
            .filter(|_| !signal.is(M::IAM) && !is_relayed);
        for &code in codes {
            let fits = |forward: bool| forward == signal.forward || !connection.leg.from_start;
            if let Some((.., name, note)) = MEANINGS.iter().find(|row| row.0.contains(code) && fits(row.1)) {
                tell(name, note);
            }
        }
    }

    /// The refusal of a feature code that the leg's hold does not allow. `broken` is what the audit says of its message.
    pub(super) fn hold_refusal(&self, index: u8, message: u64, broken: &[RuleId]) -> Option<Refusal> {
        const NEEDS_HOLD: F = F::HOLD_RELEASE.or(F::DISCONNECT).or(F::RECONNECT).or(F::RECALL).or(F::RINGBACK);
        let rule = *parts::HOLD_STATE.iter().find(|rule| broken.contains(rule))?;
        let (hold, signals) = (self.legs.get(&index)?.hold?, &self.call.connections.get(usize::from(index))?.signals);
        let signal = &signals[signals.binary_search_by_key(&message, |signal| signal.position.message).ok()?];
        let suits = |codes: F| match hold {
            Hold::Held { .. } => true,
            Hold::NotOffered => !codes.has_any(NEEDS_HOLD.or(F::HOLD_REQUEST)),
            _ => !codes.has_any(NEEDS_HOLD),
        };
        let allowed = MEANINGS.iter().filter(|row| row.1 == signal.forward && suits(row.0)).map(|row| row.2).collect();
        Some(Refusal {
            rule,
            from: None,
            to: None,
            citation: "OSNC connection hold",
            row: hold.text().to_owned(),
            allowed,
        })
    }

    /// Adds to what the legs have shown of themselves.
    pub(super) fn show(&self, snapshot: &mut Snapshot, profile: &Profile, is_live: impl Fn(u8) -> bool) {
        for (&index, state) in self.legs.iter().filter(|(index, _)| is_live(**index)) {
            let (part, leg) = (PartId::Leg(index), self.call.connections[usize::from(index)].leg);
            let mut words = Vec::from_iter(match state.attended {
                Attended::Nobody => None,
                Attended::Operator => Some("at the operator"),
                Attended::Floated => Some("floated"),
            });
            words.extend(state.hold.filter(|_| leg.operator.osnc).map(Hold::text));
            for shown in snapshot.parts.iter_mut().filter(|shown| shown.part == part && !words.is_empty()) {
                shown.state = format!("{}; {}", shown.state, words.join("; "));
            }

            let mut run = |name, owner: PointCode, started: Option<Time>, limit: Option<Duration>, waits_for| {
                let timer = |started| RunningTimer { name, owner: owner.into(), part, started, limit, waits_for };
                snapshot.timers.extend(started.map(timer));
            };
            if let Some(Hold::Held { on_hook, .. }) = state.hold.filter(|_| leg.join.is_none()) {
                let limit =
                    profile.osnc(leg.from, |office| office.hold_timer).map_or(LONGEST_HOLD, |seconds| seconds.0);
                run("Connection hold timer", leg.from, on_hook, Some(limit), "off-hook or release");
            }
            run("Suspend timer", leg.from, state.suspended, Some(LONGEST_SUSPENSION), "RES");
            run("Coin signal wait", leg.to, state.awaits_coin, None, "the acknowledgement");

            if leg.operator.osnc
                && leg.interactive
                && snapshot.next.iter().any(|next| next.part == part && next.messages.contains(&"CPG"))
            {
                for next in snapshot.next.iter_mut().filter(|next| next.part == part) {
                    next.messages = match (next.from == Node::Point(leg.from), state.request) {
                        (true, Some(_)) => vec!["FAA", "FRJ", "FAC", "REL"],
                        (true, None) => vec!["FAC", "REL"],
                        (false, _) => vec!["CPG", "FAC", "FAR", "REL"],
                    };
                }
            }
        }
    }

    /// Whether an operator, and not yet the called party, is at the far end of the leg.
    pub(super) fn is_at_operator(&self, index: u8) -> bool {
        self.legs.get(&index).is_some_and(|state| state.attended == Attended::Operator)
    }
}

type Told = Option<(&'static str, &'static str)>;

impl LegState {
    fn follow(&mut self, call: &OperatorCall<'_>, connection: &OperatorConnection<'_>, signal: &Signal<'_>) -> Told {
        self.hold = Some(signal.hold_after);
        if signal.has(F::ASK_COIN_COMPLETE) && !signal.forward {
            self.awaits_coin = Some(signal.time());
        } else if signal.has(F::COIN_COMPLETE) {
            self.awaits_coin = None;
        }
        match (connection.role()?, signal.name()) {
            (Role::Served, _) => return self.follow_served(call, connection, signal),
            (Role::Completion, M::SUS) => self.suspended = Some(signal.time()),
            (Role::Completion, M::RES) => self.suspended = None,
            (Role::Completion, M::IAM) => return Some(("completing", "The operator switch calls the called party.")),
            (Role::Transfer, M::IAM) => {
                return Some(("to carrier", "The caller is transferred to a carrier's operator."));
            }
            (Role::Transfer, M::ACM) if signal.has(F::HOLD_REQUEST) => {
                return Some((
                    "carrier in control",
                    "The carrier takes hold, so the operator switch only relays from here on.",
                ));
            }
            (Role::Inward, M::IAM) => return Some(("inward", "The operator calls another operator.")),
            (Role::ThirdNumber, M::IAM) => {
                return Some(("third number", "The operator calls a third party, as for billing."));
            }
            _ => {}
        }
        None
    }

    fn follow_served(&mut self, call: &OperatorCall<'_>, served: &OperatorConnection<'_>, signal: &Signal<'_>) -> Told {
        match signal.name() {
            M::ACM => {
                self.attended = Attended::Operator;
                Some(match served.iam()? {
                    iam if iam.has(F::INTERCEPT) => {
                        ("intercept", "The operator switch takes the call for intercept service; no ANM will follow.")
                    }
                    iam if iam.nature() == INWARD => {
                        ("inward", "The operator switch takes another operator's call; no ANM will follow.")
                    }
                    _ => (
                        "at operator",
                        "The operator switch takes the call and opens the voice path; no ANM will follow.",
                    ),
                })
            }
            M::CPG if !signal.forward => self.follow_progress(call, served, signal),
            M::FAR if !signal.forward => {
                self.request = signal
                    .first_octet(P::FACILITY_INDICATOR)
                    .map(|indicator| (indicator, signal.requests_release_link()));
                None
            }
            M::FAA => match self.request.take()? {
                (BRIDGE, true) => Some((
                    "bridged",
                    "The previous office joins the two legs itself (that this indicator means a bridge is assumed).",
                )),
                (_, true) => Some((
                    "transferred",
                    "The previous office calls the forward number itself (that this indicator means a transfer is assumed).",
                )),
                _ => None,
            },
            M::FRJ => self
                .request
                .take()
                .map(|_| ("refused", "The previous office refuses, so the operator switch keeps the call.")),
            _ => None,
        }
    }

    fn follow_progress(
        &mut self,
        call: &OperatorCall<'_>,
        served: &OperatorConnection<'_>,
        progress: &Signal<'_>,
    ) -> Told {
        let indicators = progress.content(P::BACKWARD_INDICATORS)?;
        let called =
            || call.children(served).filter(|child| matches!(child.role(), Some(Role::Completion | Role::Transfer)));
        // The called side may happen to send the operator's values too.
        let is_copy =
            call.is_relayed(served, progress, |earlier| earlier.content(P::BACKWARD_INDICATORS) == Some(indicators));
        let before = std::mem::replace(&mut self.attended, Attended::Floated);
        if indicators == [0, 0] && !is_copy && before == Attended::Floated {
            self.attended = Attended::Operator;
            Some(("recalled", "An operator is back on the call."))
        } else if before != Attended::Floated && is_interworking(indicators) {
            Some(("floated", "The operator leaves the call, which goes on without OSNC."))
        } else if before != Attended::Floated {
            Some(("floated", "The operator leaves the call, and the caller is cut through."))
        } else {
            let is_answer = called().any(|leg| leg.before(progress).next().is_some_and(|latest| latest.is(M::ANM)));
            is_answer.then_some(("answered", "The called party's answer is reported in CPG."))
        }
    }
}
