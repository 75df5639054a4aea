//! What the operations that Carrier AIN, T1 IN and Bellcore AIN share mean to the switch model.

use trunkscope_dissectors::ain::{Events, Op, Parameters, tag};

use crate::switch::bcsm::Point::{self, *};
use crate::switch::bcsm::{Input, Party, PartyInput};

/// The bits of an event list.
pub(crate) mod event {
    pub(crate) const O_CALLED_PARTY_BUSY: u8 = 0;
    pub(crate) const O_NO_ANSWER: u8 = 1;
    pub(crate) const O_TERM_SEIZED: u8 = 2;
    pub(crate) const O_ANSWER: u8 = 3;
    pub(crate) const T_BUSY: u8 = 4;
    pub(crate) const T_NO_ANSWER: u8 = 5;
    pub(crate) const TERM_RESOURCE_AVAILABLE: u8 = 6;
    pub(crate) const T_ANSWER: u8 = 7;
    pub(crate) const NETWORK_BUSY: u8 = 8;
    pub(crate) const O_SUSPENDED: u8 = 9;
    pub(crate) const O_DISCONNECT_CALLED: u8 = 10;
    pub(crate) const O_DISCONNECT: u8 = 11;
    pub(crate) const O_ABANDON: u8 = 12;
    pub(crate) const FEATURE_ACTIVATOR: u8 = 13;
    pub(crate) const SWITCH_HOOK_FLASH: u8 = 14;
    pub(crate) const SUCCESS: u8 = 15;
    pub(crate) const T_DISCONNECT: u8 = 16;
    pub(crate) const TIMEOUT: u8 = 17;
    pub(crate) const ORIGINATION_ATTEMPT: u8 = 18;
    pub(crate) const O_DTMF_ENTERED: u8 = 19;
}
use event::*;

pub(crate) const fn events(mut bits: &[u8]) -> Events {
    let mut all = 0;
    while let [bit, rest @ ..] = bits {
        (all, bits) = (all | 1 << *bit, rest);
    }
    Events(all)
}

macro_rules! reports {
    ($($op:ident $point:ident $bits:tt,)*) => {
        const REPORTS: &[(Point, Events)] = &[$(($point, events(&$bits))),*];

        /// Where in the BCSM an operation is sent from.
        pub(crate) fn detection_point(op: Op) -> Option<Point> {
            match op {
                $(Op::$op => Some($point),)*
                _ => None,
            }
        }

        /// The bits of an event list that arm an operation. One with none is only ever a trigger.
        pub(crate) fn event_bits(op: Op) -> Events {
            match op {
                $(Op::$op => const { events(&$bits) },)*
                _ => Events(0),
            }
        }
    };
}

reports! {
    OriginationAttempt OriginationAttempt [ORIGINATION_ATTEMPT],
    OFeatureRequested CollectInformation [],
    InfoCollected CollectedInformation [],
    InfoAnalyzed AnalyzedInformation [],
    NetworkBusy RouteSelectFailure [NETWORK_BUSY],
    OTermSeized OTermSeized [O_TERM_SEIZED],
    OCalledPartyBusy OCalledPartyBusy [O_CALLED_PARTY_BUSY],
    ONoAnswer ONoAnswer [O_NO_ANSWER],
    OAnswer OAnswer [O_ANSWER],
    OMidCall OMidCall [FEATURE_ACTIVATOR, SWITCH_HOOK_FLASH],
    InOMidCall OMidCall [FEATURE_ACTIVATOR, SWITCH_HOOK_FLASH],
    ODtmfEntered OMidCall [O_DTMF_ENTERED],
    Timeout OMidCall [TIMEOUT],
    OSuspended OSuspend [O_SUSPENDED],
    ODisconnect ODisconnect [O_DISCONNECT_CALLED, O_DISCONNECT],
    OAbandon ODisconnect [O_ABANDON],
    TerminationAttempt TerminationAttempt [],
    TermResourceAvailable FacilitySelected [TERM_RESOURCE_AVAILABLE],
    TBusy TBusy [T_BUSY],
    TNoAnswer TNoAnswer [T_NO_ANSWER],
    TAnswer TAnswer [T_ANSWER],
    TMidCall TMidCall [FEATURE_ACTIVATOR, SWITCH_HOOK_FLASH],
    InTMidCall TMidCall [FEATURE_ACTIVATOR, SWITCH_HOOK_FLASH],
    TDtmfEntered TMidCall [],
}

/// The point at which a bit of an event list is armed. The BCSM has no detection point for two of them.
pub(crate) fn armed_at(bit: u8) -> Option<Point> {
    match bit {
        SUCCESS => Some(OAnswer),
        T_DISCONNECT => Some(TSuspended),
        _ => REPORTS.iter().find(|report| report.1.has(bit)).map(|report| report.0),
    }
}

/// The interval that an event list gives for the timer of an event, in the list's own unit.
pub(crate) fn timer(list: &Parameters<'_>, bit: u8) -> Option<u64> {
    match bit {
        O_NO_ANSWER => list.integer(tag::O_NO_ANSWER_TIMER).filter(|seconds| (1..=120).contains(seconds)),
        T_NO_ANSWER => list.integer(tag::T_NO_ANSWER_TIMER).filter(|seconds| (1..=86_400).contains(seconds)),
        TIMEOUT => list.timeout_interval().filter(|units| (1..=86_400).contains(units)),
        _ => None,
    }
}

/// Whether a report calls itself a notification, after which the call goes on. Some are one unless they say otherwise.
pub(crate) fn calls_itself_notification(op: Op, parameters: &Parameters<'_>, is_trigger: bool) -> bool {
    let by_nature = matches!(op, Op::OAnswer | Op::OTermSeized | Op::TAnswer | Op::TermResourceAvailable);
    parameters.boolean(tag::NOTIFICATION_INDICATOR).unwrap_or(by_nature && !is_trigger)
}

/// The point in call that a report says it came from, where that is one that a mid-call event can interrupt.
pub(crate) fn point_in_call(parameters: &Parameters<'_>) -> Option<Point> {
    match parameters.integer(tag::POINT_IN_CALL)? {
        ..=7 => Some(SendCall),
        8 => Some(OAlerting),
        9 => Some(OActive),
        _ => Some(OSuspended),
    }
}

pub(crate) fn party(parameters: &Parameters<'_>) -> Option<Party> {
    parameters.integer(tag::LEG_ID).and_then(Party::numbered)
}

/// The input of an instruction that moves a half call.
pub(crate) fn input(instruction: Op) -> Option<Input> {
    Some(match instruction {
        Op::AnalyzeRoute => Input::Analyze,
        Op::CollectInformation => Input::Collect,
        Op::Continue => Input::Continue,
        Op::AuthorizeTermination => Input::Authorize,
        Op::OfferCall => Input::Offer,
        Op::ForwardCall => Input::Forward,
        Op::Disconnect => Input::Release,
        _ => return None,
    })
}

/// The input of an instruction about parties.
pub(crate) fn party_input(instruction: Op, parameters: &Parameters<'_>) -> Option<PartyInput> {
    Some(match instruction {
        Op::OriginateCall => PartyInput::Originate,
        Op::MergeCall => PartyInput::Merge,
        Op::DisconnectLeg => PartyInput::Drop(party(parameters)),
        Op::Acknowledge => PartyInput::Acknowledge,
        _ => return None,
    })
}

/// Whether the transition table lets an instruction be given at a detection point. Any of them can go on or lend its call
/// to a resource.
pub(crate) fn has_row(point: Point, instruction: Op) -> bool {
    input(instruction).is_none_or(|input| input == Input::Continue || input.sources().has(point))
}
