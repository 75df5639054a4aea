//! Operations and their codes.

use crate::tcap::{Code, Component, ComponentKind};

/// Who sends an operation, and to what end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The switch reports a detection point.
    Event,
    /// The switch reports on a resource.
    Report,
    /// The service logic tells the switch what to do with the call.
    Instruction,
    /// Not call-related, from the switch.
    SwitchAside,
    /// Not call-related, from the service logic.
    ServiceAside,
    /// Not call-related, from either.
    Aside,
    Ending,
    Error,
    /// A Return Result, or an operation that we do not know.
    Other,
}

macro_rules! operations {
    ($($op:ident $name:literal $inap:literal $code:literal $role:ident,)*) => {
        /// What a component is. Those with no operation code of their own come last.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Op {
            $($op,)*
        }

        impl Op {
            pub const fn name(self) -> &'static str {
                match self {
                    $(Op::$op => $name,)*
                }
            }

            /// Its name in T1 INAP, if that has it.
            pub const fn inap_name(self) -> Option<&'static str> {
                match self {
                    $(Op::$op => if $inap.is_empty() { None } else { Some($inap) },)*
                }
            }

            #[inline]
            pub const fn role(self) -> Role {
                match self {
                    $(Op::$op => Role::$role,)*
                }
            }

            #[inline]
            #[allow(unreachable_patterns, reason = "the components with no code all have 0")]
            const fn from_code(code: u16) -> Op {
                match code {
                    0 => Op::Unknown,
                    $($code => Op::$op,)*
                    _ => Op::Unknown,
                }
            }
        }
    };
}

operations! {
    InfoCollected "Info_Collected" "collectedInformation" 0x6402 Event,
    InfoAnalyzed "Info_Analyzed" "analyzedInformation" 0x6403 Event,
    FailureOutcome "Failure_Outcome" "" 0x6404 Event,
    TerminationAttempt "Termination_Attempt" "terminationAttempt" 0x6405 Event,
    TBusy "T_Busy" "tBusy" 0x6406 Event,
    OCalledPartyBusy "O_Called_Party_Busy" "oCalledPartyBusy" 0x6407 Event,
    TNoAnswer "T_No_Answer" "tNoAnswer" 0x6408 Event,
    ONoAnswer "O_No_Answer" "oNoAnswer" 0x6409 Event,
    TAnswer "T_Answer" "tAnswer" 0x640A Event,
    OAnswer "O_Answer" "oAnswer" 0x640B Event,
    OTermSeized "O_Term_Seized" "oTermSeized" 0x640C Event,
    TermResourceAvailable "Term_Resource_Available" "facilitySelectedAndAvailable" 0x640D Event,
    OAbandon "O_Abandon" "" 0x640E Event,
    OMidCall "O_Mid_Call" "" 0x640F Event,
    SuccessOutcome "Success_Outcome" "" 0x6411 Event,
    TDisconnect "T_Disconnect" "" 0x6412 Event,
    TMidCall "T_Mid_Call" "" 0x6413 Event,
    Timeout "Timeout" "timeout" 0x6414 Event,
    NetworkBusy "Network_Busy" "routeSelectFailure" 0x6417 Event,
    OriginationAttempt "Origination_Attempt" "originationAttempt" 0x6418 Event,
    OSuspended "O_Suspended" "oSuspended" 0x6419 Event,
    ODisconnect "O_Disconnect" "oDisconnect" 0x641A Event,
    ODtmfEntered "O_DTMF_Entered" "oDTMFEntered" 0x641B Event,
    TDtmfEntered "T_DTMF_Entered" "" 0x641C Event,
    OFeatureRequested "O_Feature_Requested" "" 0x6460 Event,
    AnalyzeRoute "Analyze_Route" "analyzeRoute" 0x6501 Instruction,
    AuthorizeTermination "Authorize_Termination" "authorizeTermination" 0x6502 Instruction,
    Disconnect "Disconnect" "releaseCall" 0x6503 Instruction,
    OfferCall "Offer_Call" "offerCall" 0x6504 Instruction,
    CollectInformation "Collect_Information" "collectInformation" 0x6505 Instruction,
    Acknowledge "Acknowledge" "" 0x6506 Instruction,
    CreateCall "Create_Call" "" 0x6507 Instruction,
    DisconnectLeg "Disconnect_Leg" "" 0x6508 Instruction,
    MergeCall "Merge_Call" "" 0x6509 Instruction,
    MoveLeg "Move_Leg" "" 0x650A Instruction,
    OriginateCall "Originate_Call" "" 0x650B Instruction,
    SplitLeg "Split_Leg" "" 0x650C Instruction,
    Continue "Continue" "continue" 0x650D Instruction,
    Reconnect "Reconnect" "" 0x650E Instruction,
    SendToResource "Send_To_Resource" "sendToResource" 0x6601 Instruction,
    ResourceClear "Resource_Clear" "resourceClear" 0x6602 Report,
    CancelResourceEvent "Cancel_Resource_Event" "cancelResourceEvent" 0x6603 Instruction,
    CallInfoFromResource "Call_Info_From_Resource" "callInfoFromResource" 0x6604 Report,
    ConnectToResource "Connect_To_Resource" "" 0x6605 Instruction,
    CtrClear "CTR_Clear" "" 0x6606 Report,
    MonitorForChange "Monitor_For_Change" "monitorForChange" 0x6701 ServiceAside,
    StatusReported "Status_Reported" "statusReported" 0x6702 SwitchAside,
    MonitorSuccess "Monitor_Success" "monitorSuccess" 0x6703 SwitchAside,
    TerminationNotification "Termination_Notification" "terminationNotification" 0x6704 SwitchAside,
    SendNotification "Send_Notification" "sendNotification" 0x6705 ServiceAside,
    UpdateRequest "Update_Request" "updateRequest" 0x6801 ServiceAside,
    QueryRequest "Query_Request" "" 0x6802 ServiceAside,
    Update "Update" "update" 0x6803 ServiceAside,
    Acg "ACG" "acg" 0x6901 ServiceAside,
    AcgGlobalRestore "ACG_Global_Ctrl_Restore" "" 0x6903 ServiceAside,
    AcgOverflow "ACG_Overflow" "" 0x6904 SwitchAside,
    ForwardCall "Forward_Call" "forwardCall" 0x6A01 Instruction,
    NcaRequest "NCA_Request" "nCARequest" 0x6B01 Aside,
    NcaData "NCA_Data" "nCAData" 0x6B02 Aside,
    FurnishAma "Furnish_AMA_Information" "" 0x6C01 ServiceAside,
    RequestReport "Request_Report_BCM_Event" "requestReportBCMEvent" 0x6D01 ServiceAside,
    Close "Close" "close" 0x6E01 Ending,
    ReportError "Report_Error" "reportError" 0x6F01 Error,
    ActivateServiceFiltering "Activate_Service_Filtering" "activateServiceFiltering" 0x7F01 ServiceAside,
    ActivityTest "Activity_Test" "activityTest" 0x7F02 ServiceAside,
    ApplyCharging "Apply_Charging" "applyCharging" 0x7F03 ServiceAside,
    ApplyChargingReport "Apply_Charging_Report" "applyChargingReport" 0x7F04 SwitchAside,
    CallInformationReport "Call_Information_Report" "callInformationReport" 0x7F05 SwitchAside,
    CallInformationRequest "Call_Information_Request" "callInformationRequest" 0x7F06 ServiceAside,
    EventNotificationCharging "Event_Notification_Charging" "eventNotificationCharging" 0x7F07 SwitchAside,
    FurnishChargingInformation "Furnish_Charging_Information" "furnishChargingInformation" 0x7F08 ServiceAside,
    AssistRequestInstructions "Assist_Request_Instructions" "assistRequestInstructions" 0x7F09 Report,
    InOMidCall "O_Mid_Call" "oMidCall" 0x7F0A Event,
    RequestNotificationCharging "Request_Notification_Charging_Event" "requestNotificationChargingEvent" 0x7F0B ServiceAside,
    ResetTimer "Reset_Timer" "resetTimer" 0x7F0C ServiceAside,
    SendChargingInformation "Send_Charging_Information" "sendChargingInformation" 0x7F0D ServiceAside,
    ServiceFilteringResponse "Service_Filtering_Response" "serviceFilteringResponse" 0x7F0E SwitchAside,
    InTMidCall "T_Mid_Call" "tMidCall" 0x7F0F Event,
    InstructionsToSrf "Instructions_To_SRF" "instructionsToSRF" 0x7F10 Instruction,
    ApplicationError "Application_Error" "applicationError" 0 Error,
    FailureReport "Failure_Report" "failureReport" 0 Error,
    OtherError "Return Error" "Return Error" 0 Error,
    Reject "Reject" "Reject" 0 Error,
    Abort "Abort" "Abort" 0 Error,
    Result "Return Result" "Return Result" 0 Other,
    Unknown "Unknown operation" "" 0 Other,
}

impl std::fmt::Display for Op {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

/// The code points that no document at hand confirms. A profile can correct each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Codes {
    pub o_called_party_busy: u16,
    pub send_notification: u16,
    pub acknowledge: u16,
    /// ResourceType values.
    pub play_announcement: u16,
    pub play_and_collect: u16,
    pub flex_block: u16,
}

impl Codes {
    pub const ASSUMED: Codes = Codes {
        o_called_party_busy: 0x6407,
        send_notification: 0x6705,
        acknowledge: 0x6506,
        play_announcement: 0,
        play_and_collect: 1,
        flex_block: 4,
    };

    #[inline]
    pub fn operation(&self, code: u16) -> Op {
        match Op::from_code(code) {
            _ if code == self.o_called_party_busy => Op::OCalledPartyBusy,
            _ if code == self.send_notification => Op::SendNotification,
            _ if code == self.acknowledge => Op::Acknowledge,
            op if op.has_assumed_code() => Op::Unknown,
            op => op,
        }
    }

    /// What a component is, if it is AIN.
    #[inline]
    pub fn classify(&self, component: &Component<'_>) -> Op {
        match (component.kind, component.code) {
            (ComponentKind::Invoke, Some(Code::Private(code))) => self.operation(code),
            (ComponentKind::ReturnResult, _) => Op::Result,
            (ComponentKind::ReturnError, Some(Code::Private(1))) => Op::ApplicationError,
            (ComponentKind::ReturnError, Some(Code::Private(2))) => Op::FailureReport,
            (ComponentKind::ReturnError, _) => Op::OtherError,
            (ComponentKind::Reject, _) => Op::Reject,
            _ => Op::Unknown,
        }
    }

    /// Whether the component shows by itself that it is AIN. Other applications hold their parameters in a set.
    #[inline]
    pub fn recognises(&self, component: &Component<'_>) -> bool {
        match (component.kind, component.code) {
            (ComponentKind::Invoke, Some(Code::Private(code))) => {
                matches!(code >> 8, 0x64..=0x6F | 0x7F) || self.operation(code) != Op::Unknown
            }
            (ComponentKind::ReturnResult | ComponentKind::ReturnError, _) => {
                component.element.first & 0x40 != 0
                    && component.parameter.is_some_and(|parameter| parameter.first == 0x30)
            }
            _ => false,
        }
    }
}

impl Default for Codes {
    fn default() -> Codes {
        Codes::ASSUMED
    }
}

impl Op {
    /// Whether Carrier AIN's use of this operation's code is unconfirmed.
    pub const fn has_assumed_code(self) -> bool {
        matches!(self, Op::OCalledPartyBusy | Op::SendNotification | Op::Acknowledge)
    }

    #[inline]
    pub const fn is_call_related(self) -> bool {
        matches!(self.role(), Role::Event | Role::Report | Role::Instruction)
    }

    /// The operations that T1 INAP took from ITU do not use the standard tags.
    pub const fn numbers_its_own_fields(self) -> bool {
        super::own_fields::of(self).is_some()
    }

    pub const fn is_error(self) -> bool {
        matches!(self.role(), Role::Error)
    }
}
