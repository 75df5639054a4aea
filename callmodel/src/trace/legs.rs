//! ISUP as evidence: what each message on a leg says about the switches at its two ends.

use trunkscope_dissectors::isup::{Isup, MessageType as M};
use trunkscope_dissectors::{Message, PointCode, Time, Variant};

use super::Replay;
use super::steps::{Connection, Expected, PartState, Party, RunningTimer, Snapshot, Step};
use super::switch::Switch;
use crate::engine::circuits::Timer;
use crate::switch::bcsm::Point;
use crate::{CircuitState as S, Ending, Event, Leg, PartId, Profile};

pub(super) struct LegReplay<'a> {
    pub leg: &'a Leg,
    part: PartId,
    /// `None` before its first message.
    state: Option<S>,
    ended: bool,
    timers: Vec<(Timer, PointCode, Time)>,
    /// The side whose REL or RSC awaits its RLC.
    cleared_by: Option<PointCode>,
}

impl<'a> LegReplay<'a> {
    pub(super) fn new(leg: &'a Leg, index: u8) -> LegReplay<'a> {
        LegReplay { leg, part: PartId::Leg(index), state: None, ended: false, timers: Vec::new(), cleared_by: None }
    }

    pub(super) fn is_live(&self) -> bool {
        self.state.is_some() && !self.ended
    }

    fn other_end(&self, end: PointCode) -> PointCode {
        if end == self.leg.from { self.leg.to } else { self.leg.from }
    }

    fn follow_timers(&mut self, event: &Event, sender: PointCode, message: Option<M>) {
        let runs = |timer: Timer| event.placement.timers >> timer as u8 & 1 != 0;
        let restarts = |timer: Timer| matches!((timer, message), (Timer::T7, Some(M::SAM)) | (Timer::T1, Some(M::REL)));
        self.timers.retain(|&(timer, ..)| runs(timer) && !restarts(timer));
        for timer in Timer::OF_CALLS {
            if runs(timer) && self.timers.iter().all(|&(running, ..)| running != timer) {
                let at_receiver = matches!(timer, Timer::T8 | Timer::T9 | Timer::T6 | Timer::T2);
                self.timers.push((
                    timer,
                    if at_receiver { self.other_end(sender) } else { sender },
                    event.envelope.time,
                ));
            }
        }
    }

    pub(super) fn show(&self, snapshot: &mut Snapshot, profile: &Profile) {
        let Some(state) = self.state else { return };
        let (part, leg) = (self.part, self.leg);
        snapshot.parts.push(PartState { part, state: state.name().to_owned() });
        snapshot.timers.extend(self.timers.iter().map(|&(timer, owner, started)| RunningTimer {
            name: timer.spec().name,
            owner: owner.into(),
            part,
            started,
            limit: timer.limit(profile, owner.into()),
            waits_for: timer.spec().waits_for,
        }));
        let ansi = leg.from.variant == Variant::Ansi;
        let (forward, backward): (&[&str], &[&str]) = match state {
            S::Checking => (&["COT", "REL"], &["REL"]),
            S::Setup | S::DualSeizure if ansi => (&["REL"], &["ACM", "ANM", "REL"]),
            S::Setup | S::DualSeizure => (&["SAM", "REL"], &["ACM", "CON", "REL"]),
            S::Alerting => (&["REL"], &["CPG", "ANM", "REL"]),
            S::Answered => (&["REL"], &["SUS", "REL"]),
            S::Suspended => (&["REL"], &["RES", "REL"]),
            S::Failed => (&["CCR"], &[]),
            S::Releasing | S::Resetting if self.cleared_by == Some(leg.from) => (&[], &["RLC"]),
            S::Releasing | S::Resetting => (&["RLC"], &[]),
            _ => (&[], &[]),
        };
        for (from, messages) in [(leg.from, forward), (leg.to, backward)] {
            if !messages.is_empty() {
                snapshot.next.push(Expected { part, from: from.into(), messages: messages.to_vec() });
            }
        }
    }
}

impl Replay<'_> {
    pub(super) fn take_isup(&mut self, index: usize, event: &Event, message: &Message<'_>) {
        let (Some(replayed), Some(isup), Some(label)) =
            (self.legs.get_mut(index), message.isup(), event.envelope.label())
        else {
            return;
        };
        let (leg, sender) = (replayed.leg, label.origin());
        if replayed.state.is_none() {
            self.step.notes.extend(leg.join.map(|join| format!("Joined to the call: {}.", join.reason.text())));
            if !leg.from_start {
                self.step.notes.push("The IAM was not captured, so the earlier state is unknown.".to_owned());
            }
        }
        if replayed.state != Some(S::Idle) {
            replayed.state = Some(event.placement.state);
            replayed.follow_timers(event, sender, isup.message_type);
        }
        if matches!(isup.message_type, Some(M::REL | M::RSC)) {
            replayed.cleared_by = Some(sender);
        }
        if !event.placement.accepted {
            let why = if isup.fault.is_some() { "it is malformed" } else { "it does not fit the circuit's state" };
            self.step.notes.push(format!("Changes nothing: {why}."));
        } else if !replayed.ended {
            self.drive(index, isup);
        }
        if leg.end.is_some_and(|end| end.frame == event.envelope.frame) && ends_a_leg(isup) {
            self.end_leg(index);
        }
        if matches!(event.placement.state, S::Idle | S::Unknown) {
            self.idle_switches(leg);
        }
    }

    fn drive(&mut self, index: usize, isup: &Isup<'_>) {
        let leg = self.legs[index].leg;
        // A peripheral's leg is no called party, and moves nothing in the switch that lent the call to it.
        let lent = self.timelines.iter().any(|timeline| timeline.is_peripheral_leg(index));
        // The far switch learns from its own outgoing leg, where there is one; and a prompt is not the called party.
        let relayed =
            self.legs.iter().any(|other| other.state.is_some() && other.leg.from == leg.to && other.leg.join.is_some());
        for point in [leg.to, leg.from].into_iter().filter(|&point| if point == leg.from { !lent } else { !relayed }) {
            if self.is_held(point) {
                continue;
            }
            let mut switch = self.switch(point, leg.from_start);
            match isup.message_type {
                Some(M::ACM) if !isup.indicates_user_network_interaction() || point == leg.from => switch.alert(),
                Some(M::ANM | M::CON) => switch.answer(),
                Some(M::SUS) if isup.is_network_initiated() => switch.suspend(),
                Some(M::RES) if isup.is_network_initiated() => switch.resume(),
                _ => {}
            }
        }
        if isup.is(M::IAM) {
            if !lent {
                self.switch(leg.from, true).send_call();
            }
            self.switch(leg.to, true).reach(Point::OriginationAttempt);
            // Columns and diagrams read from the caller on.
            let order = |point: PointCode| {
                self.legs.iter().flat_map(|leg| [leg.leg.from, leg.leg.to]).position(|end| end == point)
            };
            self.switches.sort_by_key(|switch| order(switch.point));
        }
    }

    /// Legs that something outside the call has ended, such as a group reset, get a step of their own.
    pub(super) fn end_legs_before(&mut self, frame: u64) {
        for index in 0..self.legs.len() {
            let replayed = &mut self.legs[index];
            let leg = replayed.leg;
            let Some(end) = leg.end.filter(|end| replayed.is_live() && end.frame < frame) else { continue };
            replayed.state = Some(S::Idle);
            replayed.timers.clear();
            let notes = vec![format!("{leg} ends at frame {}: {}.", end.frame, end.how.text())];
            self.step = Step { frame: end.frame, time: end.time, notes, ..Step::default() };
            self.end_leg(index);
            self.idle_switches(leg);
            self.finish_step();
        }
    }

    fn end_leg(&mut self, index: usize) {
        let leg = self.legs[index].leg;
        let Some(end) = leg.end.filter(|_| !std::mem::replace(&mut self.legs[index].ended, true)) else { return };
        let cause = leg.cause().map(|cause| cause.value);
        let has_other_leg =
            |wanted: &dyn Fn(&Leg) -> bool| self.legs.iter().any(|other| other.is_live() && wanted(other.leg));
        let caller_stays = has_other_leg(&|other| other.to == leg.from);
        let lent = self.timelines.iter().any(|timeline| timeline.is_peripheral_leg(index));
        let tried_again = lent || self.is_held(leg.from) || has_other_leg(&|other| other.from == leg.from);
        let seized_again = self.reports_disconnect(leg.to) || has_other_leg(&|other| other.to == leg.to);

        let mut calling = self.switch(leg.from, leg.from_start);
        match end.how {
            _ if tried_again => {}
            Ending::Released(_) if end.by_caller && !caller_stays => calling.caller_releases(),
            Ending::Released(_) => calling.called_releases(cause),
            Ending::ContinuityFailed | Ending::LostDualSeizure => calling.lose_circuit(),
            _ => calling.fail(),
        }
        let mut called = self.switch(leg.to, leg.from_start);
        match end.how {
            _ if seized_again => {}
            Ending::Released(_) if end.by_caller => called.caller_releases(),
            Ending::Released(_) => called.releases_back(cause),
            Ending::LostDualSeizure => called.go_idle(),
            _ => called.fail(),
        }
    }

    fn idle_switches(&mut self, leg: &Leg) {
        for point in [leg.from, leg.to] {
            if !self.is_in_dialogue(point)
                && !self.legs.iter().any(|other| other.is_live() && [other.leg.from, other.leg.to].contains(&point))
            {
                self.switch(point, leg.from_start).go_idle();
            }
        }
    }

    /// The voice path through one switch. Until answer the caller only listens, unless it was opened both ways.
    pub(super) fn connection(&self, switch: &Switch) -> Option<Connection> {
        let live =
            |end: fn(&Leg) -> PointCode| self.legs.iter().rfind(|leg| leg.is_live() && end(leg.leg) == switch.point);
        let (incoming, outgoing) = (live(|leg| leg.to), live(|leg| leg.from));
        // While an operator has the caller, the legs that it places do not decide what the caller hears.
        let attended = incoming.filter(|leg| {
            matches!((leg.part, &self.operator), (PartId::Leg(index), Some(operator)) if operator.is_at_operator(index))
        });
        let outgoing = outgoing.filter(|_| attended.is_none());
        let leading = outgoing.or(incoming)?;
        let two_way = match leading.state? {
            S::Answered => true,
            S::Alerting => leading.leg.interactive,
            _ => return None,
        };
        let name = |leg: Option<&LegReplay<'_>>, unseen: &str| {
            leg.map_or_else(
                || unseen.to_owned(),
                |leg| format!("CIC {} with {}", leg.leg.cic, leg.other_end(switch.point)),
            )
        };
        let parties = vec![
            Party { name: name(incoming, "calling party"), hears: true, is_heard: two_way },
            Party {
                name: name(outgoing, if attended.is_some() { "operator" } else { "called party" }),
                hears: two_way,
                is_heard: true,
            },
        ];
        Some(Connection { switch: switch.point.into(), parties, bridged: false })
    }
}

/// Another message of the same frame may be the one that ended the leg.
fn ends_a_leg(isup: &Isup<'_>) -> bool {
    matches!(isup.message_type, Some(M::REL | M::RSC | M::RLC | M::COT | M::UCIC))
}
