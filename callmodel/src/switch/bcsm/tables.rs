//! The transitions between the points of the model.

use Point::*;
use TransitionKind::{Basic, Extended};

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransitionKind {
    /// Taken with no service logic.
    Basic,
    /// Taken only on an instruction.
    Extended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition {
    pub from: Point,
    pub kind: TransitionKind,
    pub to: &'static [Point],
}

const fn row(from: Point, kind: TransitionKind, to: &'static [Point]) -> Transition {
    Transition { from, kind, to }
}

const REROUTE: &[Point] = &[CollectInformation, AnalyzeInformation, SelectRoute];

/// Tables 1 and 2. They do not say which transitions are basic: that is read from each point's exit events. The
/// returns to alerting after no answer are not in the tables, but in the procedure for `continue`.
pub const TRANSITIONS: &[Transition] = &[
    row(ONull, Basic, &[OriginationAttempt]),
    row(OriginationAttempt, Basic, &[AuthorizeOrigination]),
    row(OriginationAttempt, Extended, REROUTE),
    row(AuthorizeOrigination, Basic, &[CollectInformation, OException, ONull]),
    row(CollectInformation, Basic, &[CollectedInformation, OException, ONull]),
    row(CollectedInformation, Basic, &[AnalyzeInformation]),
    row(CollectedInformation, Extended, &[CollectInformation, SelectRoute]),
    row(AnalyzeInformation, Basic, &[AnalyzedInformation, OException, ONull]),
    row(AnalyzedInformation, Basic, &[SelectRoute]),
    row(AnalyzedInformation, Extended, &[CollectInformation, AnalyzeInformation]),
    row(SelectRoute, Basic, &[AuthorizeCallSetup, AnalyzeInformation, RouteSelectFailure, ONull]),
    row(RouteSelectFailure, Basic, &[OException]),
    row(RouteSelectFailure, Extended, REROUTE),
    row(AuthorizeCallSetup, Basic, &[SendCall, OException, ONull]),
    row(
        SendCall,
        Basic,
        &[OTermSeized, OAnswer, OCalledPartyBusy, ONoAnswer, OMidCall, SelectRoute, OException, ONull],
    ),
    row(OTermSeized, Basic, &[OAlerting]),
    row(OCalledPartyBusy, Basic, &[OException]),
    row(OCalledPartyBusy, Extended, REROUTE),
    row(OAlerting, Basic, &[OAnswer, ONoAnswer, OCalledPartyBusy, OMidCall, SelectRoute, ONull]),
    row(ONoAnswer, Basic, &[OException]),
    row(ONoAnswer, Extended, &[CollectInformation, AnalyzeInformation, SelectRoute, OAlerting]),
    row(OAnswer, Basic, &[OActive]),
    row(OActive, Basic, &[OMidCall, OSuspend, ODisconnect, OException]),
    row(OMidCall, Basic, &[SendCall, OAlerting, OActive, OSuspended]),
    row(OMidCall, Extended, &[AnalyzeInformation, SelectRoute]),
    row(OSuspend, Basic, &[OSuspended]),
    row(OSuspended, Basic, &[OActive, ODisconnect, OMidCall, OException]),
    row(ODisconnect, Basic, &[ONull]),
    row(ODisconnect, Extended, REROUTE),
    row(OException, Basic, &[ONull]),
    row(TNull, Basic, &[TerminationAttempt]),
    row(TerminationAttempt, Basic, &[AuthorizeTermination]),
    row(TerminationAttempt, Extended, &[SelectFacility]),
    row(AuthorizeTermination, Basic, &[SelectFacility, TException, TNull]),
    row(SelectFacility, Basic, &[FacilitySelected, TBusy, TNull]),
    row(TBusy, Basic, &[TException]),
    row(TBusy, Extended, &[SelectFacility, PresentCall]),
    row(FacilitySelected, Basic, &[PresentCall]),
    row(PresentCall, Basic, &[TAlerting, TAnswer, SelectFacility, TException, TNull]),
    row(TAlerting, Basic, &[TAnswer, TNoAnswer, TException, TNull]),
    row(TNoAnswer, Basic, &[TException]),
    row(TNoAnswer, Extended, &[SelectFacility, TAlerting]),
    row(TAnswer, Basic, &[TActive]),
    row(TActive, Basic, &[TMidCall, TSuspended, TNull, TException]),
    row(TMidCall, Basic, &[TActive]),
    row(TSuspended, Basic, &[TActive, TNull, TException]),
    row(TException, Basic, &[TNull]),
];
