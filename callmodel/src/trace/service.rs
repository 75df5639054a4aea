//! TCAP as evidence: detection points, instructions, armed events, parties and hardware.

use trunkscope_dissectors::PointCode;
use trunkscope_dissectors::ain::{Events, Op, tag, value_name};

use super::Replay;
use super::steps::{Connection, Expected, Held, PartState, Party, RunningTimer, Snapshot};
use crate::switch::bcsm::Point::{self, *};
use crate::switch::bcsm::{Arming, Half};
use crate::switch::timeline::{CallTimeline, Dialogue, Package, Phase, detection_point};
use crate::{Event, PartId};

const CONFIGURATIONS: [&str; 13] = [
    "",
    "originating set-up",
    "stable two-party",
    "terminating set-up",
    "three-party set-up",
    "three-party set-up, held party's view",
    "party on hold",
    "party on hold, held party's view",
    "call waiting",
    "call waiting, held party's view",
    "stable multiparty",
    "transfer",
    "forward",
];

/// The detection point of each bit of an event list.
const ARMED_AT: [Point; 20] = [
    OCalledPartyBusy,
    ONoAnswer,
    OTermSeized,
    OAnswer,
    TBusy,
    TNoAnswer,
    FacilitySelected,
    TAnswer,
    RouteSelectFailure,
    OSuspend,
    ODisconnect,
    ODisconnect,
    ODisconnect,
    OMidCall,
    OMidCall,
    OAnswer,
    TSuspended,
    OMidCall,
    OriginationAttempt,
    OMidCall,
];

impl<'a> Replay<'a> {
    /// The latest package replayed of each of a timeline's transactions.
    fn latest(&self, timeline: &'a CallTimeline<'a>) -> impl Iterator<Item = &'a Package<'a>> + use<'a> {
        let end = timeline.packages.partition_point(|package| package.position.message < self.reached);
        let last_of = |first: &Package<'_>| {
            timeline.packages.range(..end).keyed(|it| it.transaction as u32, first.transaction as u32).last()
        };
        let firsts = timeline.packages.range(..end).filter(|package| package.before.previous.is_none());
        let mut latest: Vec<&Package<'a>> = firsts.filter_map(last_of).collect();
        latest.sort_by_key(|package| package.index);
        latest.into_iter()
    }

    fn speaks_inap(&self, timeline: &CallTimeline<'_>) -> bool {
        let named = self
            .settings
            .families
            .is_some_and(|families| families.contains(crate::Family::In) && !families.contains(crate::Family::Cain));
        named || timeline.profile.of_node(timeline.switch.into(), |node| node.dialect) == Some(crate::Dialect::In)
    }

    fn any_dialogue(&self, switch: PointCode, test: impl Fn(&Dialogue) -> bool) -> bool {
        self.timelines
            .iter()
            .filter(|timeline| timeline.switch == switch)
            .any(|timeline| self.latest(timeline).any(|package| test(&package.after)))
    }

    /// Whether the call waits at a detection point, so that what the switch tells the caller does not move it.
    pub(super) fn is_held(&self, switch: PointCode) -> bool {
        self.any_dialogue(switch, |dialogue| matches!(dialogue.phase, Phase::Waiting | Phase::AtResource))
    }

    pub(super) fn reports_disconnect(&self, switch: PointCode) -> bool {
        self.any_dialogue(switch, |dialogue| dialogue.requests.0 & 0b111 << 10 != 0)
    }

    pub(super) fn is_in_dialogue(&self, switch: PointCode) -> bool {
        self.reports_disconnect(switch)
            || self.any_dialogue(switch, |dialogue| dialogue.phase == Phase::Waiting && dialogue.configuration > 2)
    }

    pub(super) fn take_package(&mut self, event: &Event) {
        let found = self.timelines.iter().find_map(|timeline| {
            let at = timeline.packages.binary_search_by_key(&event.message, |package| package.position.message).ok()?;
            Some((timeline, &timeline.packages[at]))
        });
        let Some((timeline, package)) = found else {
            return self
                .step
                .notes
                .extend((!event.placement.accepted).then(|| "The network returned it undelivered.".to_owned()));
        };
        let join =
            self.call.outline.transactions[package.transaction].join.filter(|_| package.before.previous.is_none());
        self.step.notes.extend(join.map(|join| format!("Joined to the call: {}.", join.reason.text())));
        if package.before.phase == Phase::Ended && !package.from_switch {
            return self.step.notes.push("Changes nothing: the transaction is over.".to_owned());
        }
        let has_legs =
            self.legs.iter().any(|leg| leg.is_live() && [leg.leg.from, leg.leg.to].contains(&timeline.switch));
        let (point, parties) =
            (timeline.package(package.before.point).map(|point| point.op), package.before.configuration);
        let treats_errors = timeline.profile.of_node(timeline.switch.into(), |node| node.cain.as_ref()?.error_action)
            == Some(crate::profile::ErrorAction::Treat);
        let mut switch = self.switch(timeline.switch, package.after.is_known());
        match (package.op, detection_point(package.op)) {
            (Op::OTermSeized, _) => switch.alert(),
            (Op::OAnswer | Op::TAnswer, _) => switch.answer(),
            (Op::OAbandon, _) => {}
            (Op::TermResourceAvailable, _) if package.kind != trunkscope_dissectors::tcap::Package::Query => {
                switch.reach(FacilitySelected);
                switch.reach(PresentCall);
            }
            (_, Some(point)) if package.from_switch => {
                // What the capture has not shown must have happened for the call to be here.
                let reached = package.parameters().integer(tag::POINT_IN_CALL).is_none_or(|point| point >= 9);
                match point {
                    _ if switch.at() == Some(point) => {}
                    OMidCall | ODisconnect | OSuspend | TMidCall if reached && switch.at() < Some(OAnswer) => {
                        switch.answer()
                    }
                    ONoAnswer if switch.at() < Some(OAlerting) => switch.alert(),
                    _ if point.half() == Half::Terminating && switch.at() < Some(SendCall) => switch.infer(SendCall),
                    _ => {}
                }
                switch.reach(point);
            }
            _ if package.from_switch && package.clear_cause() == Some(6) && package.is_response() && !has_legs => {
                switch.caller_releases()
            }
            _ if package.from_switch
                && package.op == Op::Close
                && package.parameters().integer(tag::CLOSE_CAUSE) == Some(0)
                && !has_legs =>
            {
                switch.caller_releases()
            }
            // What follows a fatal error is provisioned. Without the profile, only ISUP can show it.
            _ if package.from_switch && package.op.is_error() && package.before.request.is_some() && treats_errors => {
                switch.infer(OException)
            }
            _ if package.from_switch || timeline.is_refused(package) => {}
            (Op::AnalyzeRoute, _) if package.parameters().has(tag::PRIMARY_TRUNK_GROUP) => switch.reach(SelectRoute),
            (Op::AnalyzeRoute, _) => switch.reach(AnalyzeInformation),
            (Op::ForwardCall, _) => {
                switch.infer(TNull);
                switch.reach(AnalyzeInformation);
            }
            (Op::CollectInformation, _) => switch.reach(CollectInformation),
            (Op::AuthorizeTermination, _) => switch.reach(AuthorizeTermination),
            (Op::OfferCall, _) => switch.reach(PresentCall),
            (Op::Continue, _) => {
                point.and_then(detection_point).and_then(resumes_at).into_iter().for_each(|next| switch.reach(next))
            }
            (Op::OriginateCall, _) => switch.reach(AnalyzeInformation),
            (Op::MergeCall | Op::DisconnectLeg | Op::Acknowledge, _) => {
                switch.reach(if parties == 4 && package.op != Op::DisconnectLeg { OAlerting } else { OActive })
            }
            (Op::Disconnect, _) => switch.caller_releases(),
            _ => {}
        }
    }

    pub(super) fn show_service(&mut self, snapshot: &mut Snapshot) {
        for (timeline, holds) in self.timelines.iter().zip(&self.holds) {
            let switch = timeline.switch.into();
            for package in self.latest(timeline) {
                self.show_transaction(timeline, package, snapshot);
            }
            let now = self.step.time;
            for (resource, count) in holds.held(now) {
                snapshot.hardware.push(Held { switch, resource: resource.name(), count });
            }
            let note =
                |resource: crate::Resource| format!("The switch will report that it has no {}.", resource.name());
            self.step.notes.extend(holds.refused(now).map(note));
        }
        let before = self.steps.last().map_or(&[][..], |step| &step.after.hardware);
        let freed = before.iter().filter(|held| !snapshot.hardware.contains(held)).map(|held| (held, "Freed"));
        let seized = snapshot.hardware.iter().filter(|held| !before.contains(held)).map(|held| (held, "Seized"));
        self.step.notes.extend(
            freed.chain(seized).map(|(held, change)| format!("{change}: {} at {}.", held.resource, held.switch)),
        );
    }

    fn show_transaction(&self, timeline: &CallTimeline<'_>, package: &Package<'_>, snapshot: &mut Snapshot) {
        let (dialogue, part, switch) =
            (&package.after, PartId::Transaction(package.transaction as u8), timeline.switch.into());
        let state = match dialogue.phase {
            Phase::Unknown => "unknown",
            Phase::Waiting => "waiting for an instruction",
            Phase::Monitoring => "monitoring",
            Phase::AtResource => "at a resource",
            Phase::Ended => "ended",
        };
        snapshot.parts.push(PartState { part, state: state.to_owned() });
        if let Some(request) = timeline.package(dialogue.request) {
            let limit = timeline
                .profile
                .of_node(switch, |node| {
                    node.cain.as_ref().and_then(|cain| cain.t1).or(node.inap.as_ref().and_then(|inap| inap.t1))
                })
                .map(|seconds| seconds.0);
            snapshot.timers.push(RunningTimer {
                name: "T1",
                owner: switch,
                part,
                started: request.position.time,
                limit,
                waits_for: "the SCP's answer",
            });
            let mut messages: Vec<&str> = crate::rules::cain::answers_to(request).map(Op::name).collect();
            if let Some(point) =
                timeline.package(dialogue.point).filter(|_| messages.is_empty() || self.speaks_inap(timeline))
            {
                messages = crate::rules::inap::answers_to(point.op).map(Op::name).collect();
            }
            messages.extend((request.op == Op::CallInfoFromResource).then_some("Call_Info_To_Resource"));
            snapshot.next.extend((!messages.is_empty()).then(|| Expected {
                part,
                from: package.service.into(),
                messages,
            }));
        } else if dialogue.phase != Phase::Ended {
            let clear = timeline
                .package(dialogue.resource)
                .map(|request| if request.op == Op::ConnectToResource { "CTR_Clear" } else { "Resource_Clear" });
            let messages = dialogue.armed().bits().map(Events::name).chain([clear.unwrap_or("Close")]).collect();
            snapshot.next.push(Expected { part, from: switch, messages });
        }
        if let Some((arming, list)) =
            timeline.package(dialogue.arming).and_then(|arming| Some((arming, arming.find(Op::RequestReport)?)))
        {
            let answered =
                snapshot.switches.iter().any(|state| state.switch == switch && state.originating >= Some(OAnswer));
            let timers = [
                ("No answer", 1, list.parameters.integer(tag::O_NO_ANSWER_TIMER), "answer", !answered),
                ("No answer", 5, list.parameters.integer(tag::T_NO_ANSWER_TIMER), "answer", !answered),
                ("Timeout", 17, list.parameters.timeout_interval(), "its expiry", answered),
            ];
            for (name, _, seconds, waits_for, _) in
                timers.into_iter().filter(|timer| dialogue.requests.has(timer.1) && timer.4)
            {
                snapshot.timers.push(RunningTimer {
                    name,
                    owner: switch,
                    part,
                    started: arming.position.time,
                    limit: seconds.map(std::time::Duration::from_secs),
                    waits_for,
                });
            }
        }
        let Some(state) = snapshot.switches.iter_mut().find(|state| state.switch == switch) else { return };
        for (events, arming) in [(dialogue.requests, Arming::Request), (dialogue.notifications, Arming::Notification)] {
            state.armed.extend(
                events.bits().filter_map(|bit| Some((Events::name(bit), *ARMED_AT.get(usize::from(bit))?, arming))),
            );
        }
        let is_over = state.originating == Some(ONull);
        if !is_over && (dialogue.phase != Phase::Ended || dialogue.originated) {
            state.configuration =
                CONFIGURATIONS.get(usize::from(dialogue.configuration)).copied().filter(|name| !name.is_empty());
            if let Some(connection) = parties(timeline, dialogue) {
                snapshot.connections.retain(|other| other.switch != switch);
                snapshot.connections.push(connection);
            }
        }
    }
}

/// Where `continue` takes a call: the basic transition, except that ringing goes on after no answer.
fn resumes_at(point: Point) -> Option<Point> {
    match point {
        ONoAnswer => Some(OAlerting),
        TNoAnswer => Some(TAlerting),
        OMidCall => Some(OActive),
        CollectInformation => None,
        _ => crate::switch::bcsm::TRANSITIONS.iter().find(|row| row.from == point).map(|row| row.to[0]),
    }
}

/// Who hears whom while a resource or a third party is involved.
fn parties(timeline: &CallTimeline<'_>, dialogue: &Dialogue) -> Option<Connection> {
    let party = |name: &str, hears, is_heard| Party { name: name.to_owned(), hears, is_heard };
    let leg = |number: u64, joined: bool| party(&value_name(tag::LEG_ID, number), joined, joined);
    let parties = match (timeline.package(dialogue.resource), dialogue.configuration) {
        (Some(request), _) => {
            let (talks, chosen) = (request.is_for_peripheral(), request.parameters().integer(tag::LEG_ID));
            let legs = (0..if request.op == Op::ConnectToResource { 2 } else { 1 })
                .map(|number| leg(number, chosen.is_none_or(|chosen| chosen == number)));
            legs.chain([party(if talks { "the peripheral" } else { "the announcement" }, talks, true)]).collect()
        }
        (None, 4..=7) => vec![leg(0, true), leg(1, false), leg(2, true)],
        (None, 10) => vec![leg(0, true), leg(1, true), leg(2, true)],
        (None, 11) => vec![leg(1, true), leg(2, true)],
        _ => return None,
    };
    Some(Connection {
        switch: timeline.switch.into(),
        parties,
        bridged: dialogue.resource.is_none() && dialogue.configuration == 10,
    })
}
