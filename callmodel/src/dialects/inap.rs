//! T1 IN, as ATIS-1000667.2002 defines it.

use trunkscope_dissectors::ain::Events;
use trunkscope_dissectors::ain::Op::{self, *};

use super::Check::{self, *};
use super::ain::event::*;
use super::ain::events;
use super::isup::{NORMAL_CLEARING, USER_BUSY, is_surely_route_busy};
use super::{AnswerList, AnswerRule, Definition, Late, OwedReport, ReportRule, Timing};
use crate::RuleId;
use crate::catalogue::ids::*;
use crate::switch::bcsm::Input;
use crate::tolerances::REACTION;

const INSTRUCTIONS: &[Op] = &[
    AnalyzeRoute,
    CollectInformation,
    Continue,
    AuthorizeTermination,
    OfferCall,
    ForwardCall,
    Disconnect,
    SendToResource,
];

/// Every report of a detection point, in an order that lets the lists below be parts of it.
#[rustfmt::skip]
const REPORTS: &[Op] = &[
    InfoCollected, InfoAnalyzed, TerminationAttempt,
    OriginationAttempt, ODisconnect,
    NetworkBusy, OTermSeized, OCalledPartyBusy, ONoAnswer, OAnswer, InOMidCall, ODtmfEntered, Timeout, OSuspended,
    TermResourceAvailable, TBusy, TNoAnswer, TAnswer, InTMidCall,
];
/// All but those that are only triggers.
const EVENTS: &[Op] = REPORTS.split_at(3).1;
/// All but those that can follow a release.
const EVENTS_OF_A_CALL: &[Op] = EVENTS.split_at(2).1;
const TERMINATING: &[Op] = &[TerminationAttempt, TermResourceAvailable, TBusy, TNoAnswer, TAnswer, InTMidCall];

const fn report(reports: &'static [Op], checks: &'static [Check], rule: RuleId) -> ReportRule {
    ReportRule { reports, checks, rule }
}

const fn answer(
    requests: &'static [Op],
    instructions: &'static [Op],
    after_resource: bool,
    rule: RuleId,
) -> AnswerRule {
    AnswerRule { requests, instructions, after_resource, rule }
}

#[rustfmt::skip]
pub(crate) static T1_IN: Definition = Definition {
    name: |op| op.inap_name().unwrap_or(op.name()),
    instructions: INSTRUCTIONS,
    // Two bits have no operation of their own.
    armed_by: &[(ODisconnect, events(&[O_DISCONNECT_CALLED, O_DISCONNECT, O_ABANDON, T_DISCONNECT]))],
    requests: Events(u32::MAX),
    notifications: Events(u32::MAX),
    arming_citation: "ATIS-1000667.2002, 5.3.4",
    owed: &[
        OwedReport::new(Input::Alerting, O_TERM_SEIZED, &[OTermSeized], IN_7_4_3_35_1, Late::Missing),
        OwedReport::new(Input::Answer,   O_ANSWER,      &[OAnswer],     IN_7_4_3_26_1, Late::Missing),
        OwedReport::new(Input::Suspend,  O_SUSPENDED,   &[OSuspended],  IN_7_4_3_34_1, Late::Missing),
        OwedReport::new(Input::NoAnswer, O_NO_ANSWER,   &[ONoAnswer],   IN_7_4_3_32_2, Late::Missing),
        OwedReport::new(Input::MidCall,  TIMEOUT,       &[Timeout],     IN_7_4_3_52_2, Late::Missing),
        OwedReport {
            causes: Some(|cause| cause.value == NORMAL_CLEARING),
            ..OwedReport::new(Input::CallerRelease, O_DISCONNECT, &[ODisconnect], IN_7_4_3_28_1, Late::Missing)
        },
        OwedReport {
            causes: Some(|cause| cause.value == NORMAL_CLEARING),
            ..OwedReport::new(Input::CalledRelease, O_DISCONNECT_CALLED, &[ODisconnect, OSuspended], IN_7_4_3_28_1, Late::Missing)
        },
        OwedReport {
            causes: Some(|cause| cause.value == USER_BUSY),
            ..OwedReport::new(Input::Busy, O_CALLED_PARTY_BUSY, &[OCalledPartyBusy], IN_7_4_3_27_1, Late::Missing)
        },
        // The list of route busy causes is a recommendation.
        OwedReport {
            causes: Some(is_surely_route_busy),
            is_advisory: true,
            ..OwedReport::new(Input::RouteBusy, NETWORK_BUSY, &[NetworkBusy], IN_7_4_3_42_1, Late::Missing)
        },
    ],
    stays_for: REACTION,
    passes_cause_back: true,
    may_defer_disconnect: true,
    timing: Timing {
        timeout_unit: 1,
        tolerance: |interval| REACTION.max(interval / 100),
        has_lines: true,
        no_answer_rule: IN_7_4_3_32_1,
        timeout_rule: IN_7_4_3_52_2,
    },
    event_rules: &[
        report(EVENTS,              &[EverArmed], IN_5_3_4_1),
        report(EVENTS,              &[Forwarded], IN_7_4_3_20_3),
        report(EVENTS,              &[Erased],    IN_7_4_3_39_1),
        report(&[OAnswer, TAnswer], &[Repeated],  IN_5_3_4_2),
        report(EVENTS_OF_A_CALL,    &[Released],  IN_5_3_4_3),
        report(&[OTermSeized, OCalledPartyBusy, ONoAnswer, NetworkBusy], &[Order], IN_5_3_2_3_3),
        report(&[TermResourceAvailable, TBusy, TNoAnswer],               &[Order], IN_5_3_2_3_4),
        report(&[InTMidCall],       &[Answered],  IN_5_3_2_3_4),
        report(&[OAnswer],          &[Answered],  IN_7_4_3_26_2),
        report(&[Timeout],          &[Answered],  IN_7_4_3_52_2),
    ],
    party_rules: &[],
    answer_lists: &[AnswerList {
        requests: &[Timeout],
        only_as_trigger: false,
        allowed: &[AnalyzeRoute, Continue, ForwardCall, Disconnect, SendToResource],
        citation: "ATIS-1000667.2002, 7.4.3.52",
    }],
    answer_rules: &[
        answer(&[ODtmfEntered], INSTRUCTIONS,                        false, IN_7_4_3_29_1),
        answer(&[Timeout],      INSTRUCTIONS,                        false, IN_7_4_3_52_1),
        answer(TERMINATING,     &[AnalyzeRoute, CollectInformation], true,  IN_5_3_2_3_2),
        answer(REPORTS,         &[AnalyzeRoute],                     false, IN_5_3_2_3_1),
        answer(REPORTS,         &[CollectInformation],               false, IN_7_4_3_16_1),
        answer(REPORTS,         &[ForwardCall],                      true,  IN_7_4_3_20_2),
        answer(REPORTS,         &[AuthorizeTermination],             true,  IN_7_4_3_8_1),
        answer(REPORTS,         &[OfferCall],                        true,  IN_7_4_3_30_1),
    ],
    resumption_rules: &[],
    configuration_rules: &[],
};
