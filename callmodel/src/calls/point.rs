//! The points in call and the detection points of ATIS-1000667.2002, section 5.3.2.

use Point::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Half {
    Originating,
    Terminating,
}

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
