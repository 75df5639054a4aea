//! Every parameter: its tag, its name and the shape of its contents.

use Shape::*;

use crate::table::Words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Octets,
    Integer,
    /// An integer with meanings.
    Named(&'static str),
    Boolean,
    Flag,
    Text,
    Bcd,
    AssumedBcd,
    /// AINDigits, in its three forms.
    Called,
    Calling,
    Charge,
    GenericAddress,
    Carrier,
    TrunkGroup,
    Cause,
    User,
    Events,
    Timer,
    ConnectTime,
    ResourceType,
    Block,
    ReturnBlock,
    Extension,
    TrunkInfo,
    BusyRoute,
    Actions,
    Netinfo,
    Subscription,
    /// Holds further standard parameters.
    Parameters,
    /// Holds fields with tags of its own.
    Fields(super::own_fields::Members),
    /// We have no layout for it.
    Tree,
}

macro_rules! schema {
    ($(#[$doc:meta])* $module:ident $lookup:ident; $($constant:ident = $tag:literal $name:literal $shape:expr,)*) => {
        $(#[$doc])*
        pub mod $module {
            $(pub const $constant: u8 = $tag;)*
        }

        pub(super) fn $lookup(tag: u32) -> Option<(&'static str, Shape)> {
            match tag {
                $($tag => Some(($name, $shape)),)*
                _ => None,
            }
        }
    };
}

schema! {
    /// The context tags of the standard parameters.
    tag standard;
    ACCESS_CODE = 1 "AccessCode" Called,
    ACG_ENCOUNTERED = 2 "ACGEncountered" Octets,
    ALTERNATE_BILLING_INDICATOR = 3 "AlternateBillingIndicator" Bcd,
    ALTERNATE_CARRIER = 4 "AlternateCarrier" Carrier,
    ALTERNATE_TRUNK_GROUP = 5 "AlternateTrunkGroup" TrunkGroup,
    AMA_ALTERNATE_BILLING_NUMBER = 6 "AMAAlternateBillingNumber" Called,
    AMA_BUSINESS_CUSTOMER_ID = 7 "AMABusinessCustomerID" Called,
    AMA_DIGITS_DIALED_WC = 8 "AMADigitsDialedWC" Called,
    AMA_LINE_NUMBER = 9 "AMALineNumber" Called,
    AMA_SLP_ID = 10 "AMAslpID" Bcd,
    AMP1 = 11 "Amp1" Octets,
    ANSWER_INDICATOR = 12 "AnswerIndicator" Flag,
    BEARER_CAPABILITY = 13 "BearerCapability" Named("0 speech; 1 3.1 kHz audio; 2 7 kHz audio; 3 56 kbit/s; 4 64 kbit/s; 5 packet; 6 multirate"),
    BUSY_CAUSE = 14 "BusyCause" Cause,
    CALLED_PARTY_ID = 15 "CalledPartyID" Called,
    CALLED_PARTY_STATION_TYPE = 16 "CalledPartyStationType" Integer,
    CALLING_PARTY_BGID = 17 "CallingPartyBGID" Octets,
    CALLING_PARTY_ID = 18 "CallingPartyID" Calling,
    CHARGE_NUMBER = 19 "ChargeNumber" Charge,
    CHARGE_PARTY_STATION_TYPE = 20 "ChargePartyStationType" Integer,
    CLEAR_CAUSE = 21 "ClearCause" Named("0 normal; 2 timeout; 3 resourceCancelled; 4 unansweredLeg; 5 invalidLeg; 6 userAbandon; 7 invalidCode; 8 \
        failure; 9 channelsBusy; 10 calledPartyAnswered; 11 resourceNotAvailable; 12 isdnTimeout; 13 \
        resourceTypeNotSupported; 14 taskRefused; 15 invalidCallerResponse; 16 capabilityFailure; 17 \
        protocolError; 18 abort; 19 suppServiceInvoked; 20 strCancelled; 21 temporaryFailure; 22 ipTimeout; 31 \
        ctrCancelled"),
    COLLECTED_ADDRESS_INFO = 22 "CollectedAddressInfo" Called,
    COLLECTED_DIGITS = 23 "CollectedDigits" Called,
    CONTROLLING_LEG_TREATMENT = 24 "ControllingLegTreatment" Integer,
    DISCONNECT_FLAG = 25 "DisconnectFlag" Flag,
    DISPLAY_TEXT = 26 "DisplayText" Text,
    MLHG = 29 "Mlhg" Integer,
    ROUTE_INDEX = 30 "RouteIndex" Bcd,
    FACILITY_MEMBER_ID = 31 "FacilityMemberID" Integer,
    FAILURE_CAUSE = 32 "FailureCause" Named("1 rateTooHigh; 2 unavailableResources; 14 abort; 15 resourceLimitation; \
        16 applicationError; 18 protocolError; 19 timerExpired; 20 temporaryFailure; 22 segmentationError; 23 ncasDisallowed; \
        25 improperCoding"),
    GENERIC_NAME = 33 "GenericName" Text,
    LATA = 35 "Lata" Called,
    ORIGINAL_CALLED_PARTY_ID = 36 "OriginalCalledPartyID" Calling,
    OUTPULSE_NUMBER = 37 "OutpulseNumber" Called,
    OVERFLOW_BILLING_INDICATOR = 38 "OverflowBillingIndicator" Bcd,
    PASSIVE_LEG_TREATMENT = 39 "PassiveLegTreatment" Integer,
    PRIMARY_BILLING_INDICATOR = 40 "PrimaryBillingIndicator" Bcd,
    CARRIER = 41 "Carrier" Carrier,
    PRIMARY_TRUNK_GROUP = 42 "PrimaryTrunkGroup" TrunkGroup,
    REDIRECTING_PARTY_ID = 43 "RedirectingPartyID" Calling,
    REDIRECTION_INFORMATION = 44 "RedirectionInformation" Octets,
    RESOURCE_TYPE = 45 "ResourceType" ResourceType,
    SECOND_ALTERNATE_BILLING_INDICATOR = 46 "SecondAlternateBillingIndicator" Bcd,
    SECOND_ALTERNATE_CARRIER = 47 "SecondAlternateCarrier" Carrier,
    SECOND_ALTERNATE_TRUNK_GROUP = 48 "SecondAlternateTrunkGroup" TrunkGroup,
    SPID = 49 "Spid" Text,
    STR_PARAMETER_BLOCK = 50 "StrParameterBlock" Block,
    TCM = 51 "Tcm" Called,
    TRIGGER_CRITERIA_TYPE = 52 "TriggerCriteriaType" Named("0 featureActivator; 1 verticalServiceCode; 2 customizedAccess; 3 customizedIntercom; 4 npa; 5 npaNXX; 6 \
        nxx; 7 nxxXXXX; 8 npaNXXXXXX; 9 countryCodeNPANXXXXXX; 10 carrierAccess; 11 prefixes; 12 n11; 13 aFR; 14 \
        sharedIOTrunk; 15 terminationAttempt; 16 offHookImmediate; 17 offHookDelay; 18 channelSetupPRI; 19 npaN; \
        20 npaNX; 21 npaNXXX; 22 npaNXXXX; 23 npaNXXXXX; 24 networkBusy; 25 tNoAnswer; 26 tBusy; 27 \
        oCalledPartyBusy; 28 specificFeatureCode; 29 oNoAnswer; 31 oSwitchHookFlashImmediate; 32 \
        oFeatureActivator; 33 oSwitchHookFlashSpecifiedCode; 34 tSwitchHookFlashImmediate; 35 tFeatureActivator; \
        36 tSwitchHookFlashSpecifiedCode; 37 numberPortability; 46 termResourceAvailable; 49 dedicatedTrunkGroup; 50 facilitySelectedAndAvailable; 96 PRI calling line; 97 \
        PRI address; 98 PRI N00; 99 PRI international; 100 information digits; 101 ANI; 102 N00; 103 carrier \
        code; 104 shared trunk carrier code; 105 shared trunk information digits; 106 shared trunk ANI; 107 \
        shared trunk address; 108 shared trunk N00; 109 shared trunk international; 110 PRI authcode database; \
        111 authcode database; 112 shared trunk authcode database; 113 oIECReorigination"),
    USER_ID = 53 "UserID" User,
    VERTICAL_SERVICE_CODE = 54 "VerticalServiceCode" Called,
    APPLICATION_ERROR_STRING = 55 "ApplicationErrorString" Parameters,
    ERROR_CAUSE = 56 "ErrorCause" Named("0 erroneousDataValue; 1 missingConditionalParameter; 2 responseMessageTimerExpired; 3 \
        unexpectedCommunication; 4 unexpectedMessage; 5 unexpectedMessageSequence; 6 unexpectedParameterSequence"),
    FAILED_MESSAGE = 57 "FailedMessage" Tree,
    CONNECT_TIME = 58 "ConnectTime" ConnectTime,
    CONTROL_CAUSE_INDICATOR = 59 "ControlCauseIndicator" Octets,
    ECHO_DATA = 60 "EchoData" Octets,
    FACILITY_STATUS = 61 "FacilityStatus" Named("0 busy; 3 idle"),
    GAP_DURATION = 62 "GapDuration" Named("1 1 s; 2 2 s; 3 4 s; 4 8 s; 5 16 s; 6 32 s; 7 64 s; 8 128 s; 9 256 s; 10 512 s; 11 1024 s; 12 2048 s; 13 \
        unlimited"),
    NATIONAL_GAP_INTERVAL = 63 "NationalGapInterval" Named("0 remove; 1 0 s; 2 0.1 s; 3 0.25 s; 4 0.5 s; 5 1 s; 6 2 s; 7 5 s; 8 10 s; 9 15 s; 10 30 s; 11 60 s; 12 \
        120 s; 13 300 s; 14 600 s; 15 stop all"),
    PRIVATE_GAP_INTERVAL = 64 "PrivateGapInterval" Named("0 0 s; 1 3 s; 2 4 s; 3 6 s; 4 8 s; 5 11 s; 6 16 s; 7 22 s; 8 30 s; 9 42 s; 10 58 s; 11 81 s; 12 112 s; 13 \
        156 s; 14 217 s; 15 300 s; 16 remove; 17 0.1 s; 18 0.25 s; 19 0.5 s; 20 1 s; 21 2 s"),
    MONITOR_TIME = 65 "MonitorTime" Bcd,
    STATUS_CAUSE = 66 "StatusCause" Named("0 match; 1 timeOut; 2 error"),
    TERMINATION_INDICATOR = 67 "TerminationIndicator" Octets,
    TRIGGER_CRITERIA_FLAG = 68 "TriggerCriteriaFlag" Octets,
    GLOBAL_TITLE_ADDRESS = 69 "GlobalTitleAddress" AssumedBcd,
    TRANSLATION_TYPE = 70 "TranslationType" Integer,
    AMA_MEASURE = 71 "AMAMeasure" Named("0 recorded at the switch; 1 recorded at the SCP; 2 not recorded"),
    CLOSE_CAUSE = 72 "CloseCause" Named("0 callTerminated; 1 eDPsCompleted; 2 unexpectedCommunication; 3 calledPartyAnswered"),
    AMA_MEASUREMENT = 73 "AMAMeasurement" Tree,
    CLEAR_CAUSE_DATA = 74 "ClearCauseData" Octets,
    ENVELOP_CONTENT = 75 "EnvelopContent" Octets,
    DP_CONVERTER = 76 "DPConverter" Boolean,
    SRHR_GROUP_ID = 77 "SrhrGroupID" Integer,
    IP_RETURN_BLOCK = 78 "IPReturnBlock" ReturnBlock,
    CARRIER_USAGE = 79 "CarrierUsage" Named("0 alwaysOverride; 1 onlyInterLATAOverride"),
    GENERIC_ADDRESS = 80 "GenericAddress" GenericAddress,
    SAP = 81 "Sap" Octets,
    AMA_SET_HEX_AB = 82 "AMASetHexABIndicator" Boolean,
    SERVICE_CONTEXT = 83 "ServiceContext" Integer,
    EXTENSION_PARAMETER = 84 "ExtensionParameter" Extension,
    SECURITY_ENVELOPE = 85 "SecurityEnvelope" Octets,
    DESTINATION_ADDRESS = 86 "DestinationAddress" Called,
    SERVICE_PROVIDER_ID = 87 "ServiceProviderID" Octets,
    AMA_BILLING_FEATURE = 88 "AMABillingFeature" Called,
    AMA_SEQUENCE_NUMBER = 89 "AMASequenceNumber" Octets,
    O_NO_ANSWER_TIMER = 91 "ONoAnswerTimer" Integer,
    EDP_REQUEST = 92 "EDPRequest" Events,
    EDP_NOTIFICATION = 93 "EDPNotification" Events,
    BUSY_TYPE = 94 "BusyType" Named("0 call can be offered; 1 call cannot be offered"),
    AMA_BAF_MODULES = 95 "AMABAFModules" Octets,
    STR_CONNECTION = 96 "STRConnection" Boolean,
    ENVELOPE_ENCODING_AUTHORITY = 98 "EnvelopeEncodingAuthority" Tree,
    T_NO_ANSWER_TIMER = 99 "TNoAnswerTimer" Integer,
    MWI = 100 "Mwi" Named("0 activated; 1 deactivated"),
    AMA_SERVICE_PROVIDER_ID = 101 "AMAServiceProviderID" Octets,
    ADMINISTRABLE_OBJECT = 102 "AdministrableObject" Tree,
    ADMINISTRABLE_OBJECT_SET = 103 "AdministrableObjectSet" Tree,
    MSR_ID = 106 "MsrID" Called,
    GENERIC_ADDRESS_LIST = 107 "GenericAddressList" Parameters,
    NETWORK_SPECIFIC_FACILITIES = 108 "NetworkSpecificFacilities" Octets,
    AMP2 = 109 "Amp2" Tree,
    ACG_GLOBAL_OVERRIDE = 110 "ACGGlobalOverride" Named("0 all controls; 1 SCP overload controls; 2 management system controls; \
        3 management system controls; 6 craft controls; 7 craft controls"),
    NOTIFICATION_INDICATOR = 111 "NotificationIndicator" Named("0 request; 1 notification; 255 notification"),
    FAILURE_CAUSE_DATA = 112 "FailureCauseData" Octets,
    FORWARD_CALL_INDICATOR = 113 "ForwardCallIndicator" Octets,
    ALTERNATE_DIALING_PLAN_IND = 115 "AlternateDialingPlanInd" Calling,
    DISCONNECT_CAUSE = 116 "DisconnectCause" Cause,
    LEG_ID = 132 "LegID" Named("0 controlling leg; 1 passive leg; 2 third party"),
    CC_ID = 133 "CcID" Named("0 null; 1 originatingSetup; 2 stable2Party; 3 terminatingSetup; 4 threePartySetup; 5 \
        threePartySetupComplement; 6 partyOnHold; 7 partyOnHoldComplement; 8 callWaiting; 9 \
        callWaitingComplement; 10 stableMParty; 11 transfer; 12 forward"),
    BCM_TYPE = 134 "BCMType" Integer,
    POINT_IN_CALL = 135 "PointInCall" Named("1 oNull; 2 authorizeOrigAttempt; 3 collectInformation; 4 analyzeInformation; 5 selectRoute; 6 \
        authorizeCallSetup; 7 sendCall; 8 oAlerting; 9 oActive; 10 oSuspended"),
    FEATURE_ACTIVATOR_ID = 136 "FeatureActivatorID" Named("1 card; 2 authcode; 3 address"),
    CS_ID = 137 "CsID" Integer,
    TIMEOUT_TIMER = 139 "TimeoutTimer" Timer,
    CTR_CONNECTION = 141 "CTRConnection" Boolean,
    JURISDICTION_INFORMATION = 147 "JurisdictionInformation" Bcd,
    PREFIX = 148 "Prefix" Integer,
    GENERIC_DIGITS = 149 "GenericDigits" Octets,
    GENERIC_DIGITS_LIST = 150 "GenericDigitsList" Parameters,
    DTMF_DIGITS_DETECTED = 153 "DTMFDigitsDetected" Called,
    ODTMF_DIGITS_STRING = 154 "ODTMFDigitsString" Called,
    ODTMF_NUMBER_OF_DIGITS = 155 "ODTMFNumberOfDigits" Integer,
    CALLING_GEODETIC_LOCATION = 162 "CallingGeodeticLocation" Octets,
}

schema! {
    /// The context tags of Nortel's extension parameters (NIS D354-1, chapter 8).
    ext extension;
    SERV_TRANSLATION_SCHEME = 1 "servTranslationScheme" Integer,
    CALL_TYPE = 2 "callType" Named("0 off-net; 1 on-net; 2 forced on-net; 3 virtual on-net"),
    SAT_RESTRICTION = 3 "satRestriction" Flag,
    CLASS_OF_SVC = 4 "classOfSvc" Integer,
    CALL_BRANDING = 5 "callBranding" Integer,
    BUSY_ROUTE = 8 "busyRoute" BusyRoute,
    BILL_SEQUENCE_NUMBER = 9 "billSequenceNumber" Octets,
    UNIVERSAL_ACCESS = 10 "universalAccess" Called,
    CONNECT_TO_SCU = 11 "connectToSCU" Flag,
    CAIN_GROUP = 12 "cainGroup" Integer,
    ADIN = 13 "adin" Integer,
    ORIG_TRUNK_INFO = 14 "origTrunkInfo" TrunkInfo,
    TREATMENT = 15 "treatment" Integer,
    REORIG_CALL = 16 "reorigCall" Flag,
    TERM_TRUNK_INFO = 17 "termTrunkInfo" TrunkInfo,
    REORIG_ALLOWED = 18 "reorigAllowed" Integer,
    NETWORK_BUSY_ACTIONS = 19 "networkBusyActions" Actions,
    O_CALLED_PARTY_BUSY_ACTIONS = 20 "oCalledPartyBusyActions" Actions,
    O_NO_ANSWER_ACTIONS = 21 "oNoAnswerActions" Actions,
    EDP_BUFFER = 22 "edpBuffer" Flag,
    UNIV_IDX = 23 "univIdx" Integer,
    NETINFO = 24 "netinfo" Netinfo,
    T1_OVERFLOW = 25 "t1Overflow" Flag,
    LNP_RECEIVED = 26 "lnpReceived" Flag,
    CALL_CTRL = 27 "callCtrl" Named("0 unrestricted; 1 leave this detection point; 2 no more triggers"),
    SUBSCRIPTION_INFO = 28 "subscriptionInfo" Subscription,
    CONNECT_TIME = 29 "connectTime" ConnectTime,
    STR_CONNECTION_TYPE = 30 "strConnectionType" Named("0 none; 1 connect only; 2 1129-style"),
    PRETRANSLATOR_NAME = 31 "pretranslatorName" Integer,
    PRIMARY_TRUNK_GROUP_STS = 32 "primaryTrunkGroupSTS" Integer,
    ALTERNATE_TRUNK_GROUP_STS = 33 "alternateTrunkGroupSTS" Integer,
    SECOND_ALTERNATE_TRUNK_GROUP_STS = 34 "secondAlternateTrunkGroupSTS" Integer,
    OVERFLOW_ROUTING_NO_STS = 35 "overflowRoutingNoSTS" Integer,
    NUM_REORIG = 36 "numReorig" Integer,
    AMA_DIGITS = 37 "amaDigits" Parameters,
    CAIN_PRT = 38 "cainPRT" Called,
    JURISDICTION_INFORMATION = 39 "jurisdictionInformation" Bcd,
    COLLECTED_ADDRESS = 40 "collectedAddress" Called,
    SWITCH_ID = 41 "switchID" Bcd,
    BILLING_NUMBER = 42 "billingNumber" Called,
    ACCOUNT_CODE = 43 "accountCode" Called,
    PIN_DIGITS = 44 "pinDigits" Called,
    ACG_REQUERY = 45 "acgRequery" Flag,
    SHFELEGS = 46 "shfelegs" Octets,
}

pub fn parameter_name(tag: impl Into<u32>) -> String {
    let tag = tag.into();
    standard(tag).map_or_else(|| format!("parameter [{tag}]"), |known| known.0.to_owned())
}

pub fn extension_name(tag: impl Into<u32>) -> String {
    let tag = tag.into();
    extension(tag).map_or_else(|| format!("extension [{tag}]"), |known| known.0.to_owned())
}

/// An enumerated parameter's value as `name (number)`.
pub fn value_name(tag: u8, value: u64) -> String {
    match standard(tag.into()) {
        Some((_, Named(words))) => Words(words).show(value),
        _ => value.to_string(),
    }
}
