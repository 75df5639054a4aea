//! The state of one transaction: what is pending, what is armed, and which parties the call has.

use trunkscope_dissectors::ain::{Events, Op, Role, tag};
use trunkscope_dissectors::tcap;

use super::Package;
use crate::switch::bcsm::Point;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Its first package was not captured.
    #[default]
    Unknown,
    /// A request has no answer yet, and T1 runs.
    Waiting,
    Monitoring,
    AtResource,
    Ended,
}

/// Each `Option<u16>` is a package, by its index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dialogue {
    pub phase: Phase,
    /// The package that opened it. Rules about order apply only if there is one.
    pub opening: Option<u16>,
    pub previous: Option<u16>,
    /// What the switch waits for an answer to.
    pub request: Option<u16>,
    /// The latest request at a detection point, which a resource interaction does not leave.
    pub point: Option<u16>,
    /// The list of events in force.
    pub arming: Option<u16>,
    pub requests: Events,
    pub notifications: Events,
    /// The events of that list that have been reported.
    pub reported: Events,
    /// The events that any list has asked for, as requests and as notifications.
    pub ever_requests: Events,
    pub ever_notifications: Events,
    pub resource: Option<u16>,
    pub cancel: Option<u16>,
    /// A Call_Info_From_Resource with no answer.
    pub asking: Option<u16>,
    /// The service's latest Conversation, which gives its address.
    pub conversation: Option<u16>,
    pub ending: Option<u16>,
    /// The call configuration, as CcID numbers it; 0 if it is not known.
    pub configuration: u8,
    pub originated: bool,
    /// A party has flashed, after which legs may be renumbered.
    pub flashed: bool,
    /// The latest request says that the controlling party has hung up.
    controller_left: bool,
}

/// Where in the BCSM an operation is sent from.
pub(crate) fn detection_point(op: Op) -> Option<Point> {
    Some(match op {
        Op::OriginationAttempt => Point::OriginationAttempt,
        Op::OFeatureRequested => Point::CollectInformation,
        Op::InfoCollected => Point::CollectedInformation,
        Op::InfoAnalyzed => Point::AnalyzedInformation,
        Op::NetworkBusy => Point::RouteSelectFailure,
        Op::OTermSeized => Point::OTermSeized,
        Op::OCalledPartyBusy => Point::OCalledPartyBusy,
        Op::ONoAnswer => Point::ONoAnswer,
        Op::OAnswer => Point::OAnswer,
        Op::OMidCall | Op::InOMidCall | Op::ODtmfEntered | Op::Timeout => Point::OMidCall,
        Op::OSuspended => Point::OSuspend,
        Op::ODisconnect | Op::OAbandon => Point::ODisconnect,
        Op::TerminationAttempt => Point::TerminationAttempt,
        Op::TermResourceAvailable => Point::FacilitySelected,
        Op::TBusy => Point::TBusy,
        Op::TNoAnswer => Point::TNoAnswer,
        Op::TAnswer => Point::TAnswer,
        Op::TMidCall | Op::InTMidCall | Op::TDtmfEntered => Point::TMidCall,
        _ => return None,
    })
}

/// The bits of an event list that arm an operation.
pub(crate) fn event_bits(op: Op) -> Events {
    let bits: &[u8] = match op {
        Op::OCalledPartyBusy => &[0],
        Op::ONoAnswer => &[1],
        Op::OTermSeized => &[2],
        Op::OAnswer => &[3],
        Op::TBusy => &[4],
        Op::TNoAnswer => &[5],
        Op::TermResourceAvailable => &[6],
        Op::TAnswer => &[7],
        Op::NetworkBusy => &[8],
        Op::OSuspended => &[9],
        Op::ODisconnect => &[10, 11],
        Op::OAbandon => &[12],
        Op::OMidCall | Op::InOMidCall | Op::TMidCall | Op::InTMidCall => &[13, 14],
        Op::TDisconnect => &[16],
        Op::Timeout => &[17],
        Op::OriginationAttempt => &[18],
        Op::ODtmfEntered => &[19],
        _ => &[],
    };
    Events(bits.iter().fold(0, |all, bit| all | 1 << bit))
}

impl Dialogue {
    pub(crate) fn is_known(&self) -> bool {
        self.opening.is_some()
    }

    pub(crate) fn armed(&self) -> Events {
        Events(self.requests.0 | self.notifications.0)
    }

    /// Whether an event report lets the call go on. How it was armed outranks what it says of itself.
    pub(crate) fn is_notification(&self, package: &Package<'_>) -> bool {
        let bits = event_bits(package.op).0;
        let by_nature = matches!(package.op, Op::OAnswer | Op::OTermSeized | Op::TAnswer | Op::TermResourceAvailable)
            && package.kind != tcap::Package::Query;
        match (self.requests.0 & bits != 0, self.notifications.0 & bits != 0) {
            (true, false) => false,
            (false, true) => true,
            _ => package.parameters().boolean(tag::NOTIFICATION_INDICATOR).unwrap_or(by_nature),
        }
    }

    pub(super) fn take(mut self, package: &Package<'_>) -> Dialogue {
        let this = Some(package.index as u16);
        if let Some(list) = package.find(Op::RequestReport) {
            self.ever_requests.0 |= list.parameters.events(tag::EDP_REQUEST).0;
            self.ever_notifications.0 |= list.parameters.events(tag::EDP_NOTIFICATION).0;
        }
        if package.op == Op::TerminationNotification && self.previous.is_some() {
            return self;
        }
        if self.previous.is_none() && matches!(package.kind, tcap::Package::Query | tcap::Package::Unidirectional) {
            (self.opening, self.phase) = (this, Phase::Waiting);
        }
        self.previous = this;
        if self.phase == Phase::Ended {
            return self;
        }
        if package.from_switch {
            self.take_report(package, this)
        } else {
            self.take_instruction(package, this)
        }
        if !matches!(package.kind, tcap::Package::Query | tcap::Package::Conversation) {
            (self.phase, self.ending) = (Phase::Ended, this);
            (self.request, self.resource, self.asking) = (None, None, None);
            self.disarm();
        }
        self
    }

    fn disarm(&mut self) {
        (self.arming, self.requests, self.notifications, self.reported) = Default::default();
    }

    fn take_report(&mut self, package: &Package<'_>, this: Option<u16>) {
        match (package.op, self.configuration) {
            (Op::OAnswer, 4) => self.configuration = 6,
            (Op::OAnswer | Op::Timeout, 0 | 1) => self.configuration = 2,
            (op, 0) if package.kind == tcap::Package::Query && op != Op::OMidCall => self.configuration = 1,
            _ => {}
        }
        // The switch knows better than the model, which cannot see every party.
        self.configuration =
            package.parameters().integer(tag::CC_ID).map_or(self.configuration, |configuration| configuration as u8);
        match package.op {
            Op::CallInfoFromResource => (self.asking, self.request) = (this, this),
            Op::ResourceClear | Op::CtrClear => {
                (self.phase, self.request, self.resource, self.cancel, self.asking) =
                    (Phase::Waiting, this, None, None, None)
            }
            op if op.role() == Role::Event && self.is_notification(package) && package.kind != tcap::Package::Query => {
                self.reported.0 |= event_bits(op).0
            }
            op if op.role() == Role::Event || op == Op::AssistRequestInstructions => {
                (self.phase, self.request, self.point) = (Phase::Waiting, this, this);
                self.controller_left = op == Op::OAbandon
                    || op == Op::ODisconnect && package.parameters().integer(tag::LEG_ID).is_none_or(|leg| leg == 0);
                self.flashed |= op == Op::OMidCall && package.is_conversation();
                self.disarm();
            }
            _ => {}
        }
    }

    fn take_instruction(&mut self, package: &Package<'_>, this: Option<u16>) {
        if package.is_conversation() {
            self.conversation = this;
        }
        match package.op {
            // One that finds no resource has crossed its Clear, or is wrong; either way the request is still pending.
            Op::CancelResourceEvent if self.resource.is_none() => {}
            Op::CancelResourceEvent => (self.cancel, self.asking, self.request) = (this, None, None),
            Op::Result if self.asking.is_some() => (self.asking, self.request) = (None, None),
            Op::SendToResource | Op::ConnectToResource | Op::InstructionsToSrf => {
                (self.phase, self.request, self.resource) = (Phase::AtResource, None, self.resource.or(this));
            }
            op if op.role() == Role::Instruction && self.resource.is_none() => {
                (self.phase, self.request) = (Phase::Monitoring, None);
                self.originated |= op == Op::OriginateCall;
                self.configuration = self.configuration_after(package);
            }
            _ => {}
        }
        if let Some(list) = package.find(Op::RequestReport) {
            (self.arming, self.reported) = (this, Events(0));
            (self.requests, self.notifications) =
                (list.parameters.events(tag::EDP_REQUEST), list.parameters.events(tag::EDP_NOTIFICATION));
        }
    }

    fn configuration_after(&self, package: &Package<'_>) -> u8 {
        match (package.op, package.parameters().integer(tag::LEG_ID)) {
            (Op::OriginateCall, _) => 4,
            (Op::MergeCall, _) if self.controller_left => 11,
            (Op::MergeCall, _) => 10,
            (Op::DisconnectLeg, Some(0)) => 11,
            (Op::DisconnectLeg, _) => 2,
            (Op::AnalyzeRoute | Op::CollectInformation, _) => 1,
            (Op::ForwardCall, _) => 12,
            (Op::OfferCall, _) => 8,
            _ => self.configuration,
        }
    }
}
