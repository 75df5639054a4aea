//! The points in call, the detection points and the transitions between them.

use Point::*;
use TransitionKind::{Basic, Extended};

use super::Half;

macro_rules! points {
    ($($point:ident $name:literal $half:ident $kind:ident,)*) => {
        /// A point in call or a detection point, in the order of a call that goes well.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Point {
            $($point,)*
        }

        impl Point {
            pub const ALL: &[Point] = &[$($point,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $($point => $name,)*
                }
            }

            pub const fn half(self) -> Half {
                match self {
                    $($point => Half::$half,)*
                }
            }

            pub const fn is_detection_point(self) -> bool {
                const PIC: bool = false;
                const DP: bool = true;
                match self {
                    $($point => $kind,)*
                }
            }
        }
    };
}

points! {
    ONull "O_Null" Originating PIC,
    OriginationAttempt "Origination_Attempt" Originating DP,
    AuthorizeOrigination "Authorize_Origination_Attempt" Originating PIC,
    CollectInformation "Collect_Information" Originating PIC,
    CollectedInformation "Collected_Information" Originating DP,
    AnalyzeInformation "Analyze_Information" Originating PIC,
    AnalyzedInformation "Analyzed_Information" Originating DP,
    SelectRoute "Select_Route" Originating PIC,
    RouteSelectFailure "Route_Select_Failure" Originating DP,
    AuthorizeCallSetup "Authorize_Call_Setup" Originating PIC,
    SendCall "Send_Call" Originating PIC,
    OTermSeized "O_Term_Seized" Originating DP,
    OCalledPartyBusy "O_Called_Party_Busy" Originating DP,
    OAlerting "O_Alerting" Originating PIC,
    ONoAnswer "O_No_Answer" Originating DP,
    OAnswer "O_Answer" Originating DP,
    OActive "O_Active" Originating PIC,
    OMidCall "O_Mid_Call" Originating DP,
    OSuspend "O_Suspended DP" Originating DP,
    OSuspended "O_Suspended" Originating PIC,
    ODisconnect "O_Disconnect" Originating DP,
    OException "O_Exception" Originating PIC,
    TNull "T_Null" Terminating PIC,
    TerminationAttempt "Termination_Attempt" Terminating DP,
    AuthorizeTermination "Authorize_Termination_Attempt" Terminating PIC,
    SelectFacility "Select_Facility" Terminating PIC,
    TBusy "T_Busy" Terminating DP,
    FacilitySelected "Facility_Selected_and_Available" Terminating DP,
    PresentCall "Present_Call" Terminating PIC,
    TAlerting "T_Alerting" Terminating PIC,
    TNoAnswer "T_No_Answer" Terminating DP,
    TAnswer "T_Answer" Terminating DP,
    TActive "T_Active" Terminating PIC,
    TMidCall "T_Mid_Call" Terminating DP,
    TSuspended "T_Suspended" Terminating PIC,
    TException "T_Exception" Terminating PIC,
}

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
