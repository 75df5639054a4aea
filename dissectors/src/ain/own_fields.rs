//! The arguments of the operations that T1 INAP took from ITU, which number their own fields.

use super::Op;
use super::schema::Shape::{self, *};

/// The tag, name and shape of each field. A list's members have no tag, and stand under [`ITEM`].
pub(super) type Members = &'static [(u32, &'static str, Shape)];

pub(super) const ITEM: u32 = u32::MAX;

const LEG: Shape = Fields(&[(0, "sendingSideID", Integer), (1, "receivingSideID", Integer)]);
const MODE: Shape = Named("0 interrupted; 1 notifyAndContinue; 2 transparent");
const INFORMATION: Shape =
    Named("0 callAttemptElapsedTime; 1 callStopTime; 2 callConnectedElapsedTime; 3 calledAddress; 30 releaseCause");
const VALUE: Shape = Fields(&[
    (0, "callAttemptElapsedTime", Integer),
    (1, "callStopTime", Bcd),
    (2, "callConnectedElapsedTime", Integer),
    (3, "calledAddress", Called),
    (30, "releaseCause", Cause),
]);
const ADDRESS_AND_SERVICE: Shape = Fields(&[
    (0, "calledAddressValue", Called),
    (1, "serviceKey", User),
    (2, "callingAddressValue", Calling),
    (3, "locationNumber", Octets),
]);
const CRITERIA: Shape = Fields(&[
    (0, "dialledNumber", Called),
    (1, "callingLineID", Calling),
    (2, "serviceKey", User),
    (30, "addressAndService", ADDRESS_AND_SERVICE),
]);
const TREATMENT: Shape = Fields(&[
    (0, "billingCharacteristics", Octets),
    (1, "informationToSend", Tree),
    (2, "maximumNumberOfCounters", Integer),
    (3, "releaseCause", Cause),
]);

#[rustfmt::skip]
pub(super) const fn of(op: Op) -> Option<Members> {
    Some(match op {
        Op::ActivateServiceFiltering => &[
            (0, "filteredCallTreatment", TREATMENT),
            (1, "filteringCharacteristics", Fields(&[(0, "interval", Integer), (1, "numberOfCalls", Integer)])),
            (2, "filteringTimeOut", Fields(&[(0, "duration", Integer), (1, "stopTime", Bcd)])),
            (3, "filteringCriteria", CRITERIA),
            (4, "startTime", Bcd),
            (5, "extensions", Tree),
        ],
        Op::ServiceFilteringResponse => &[
            (0, "countersValue", Fields(&[(ITEM, "Counter", Fields(&[(0, "counterID", Integer), (1, "counterValue", Integer)]))])),
            (1, "filteringCriteria", CRITERIA),
            (2, "extensions", Tree),
            (3, "responseCondition", Named("0 intermediateResponse; 1 lastResponse")),
        ],
        Op::ResetTimer => &[(0, "timerID", Integer), (1, "timerValue", Integer), (2, "extensions", Tree)],
        Op::CallInformationRequest => &[
            (0, "requestedInformationTypeList", Fields(&[(ITEM, "Type", INFORMATION)])),
            (1, "correlationID", Called),
            (2, "extensions", Tree),
        ],
        Op::CallInformationReport => &[
            (0, "requestedInformationList", Fields(&[(ITEM, "Information", Fields(&[(0, "Type", INFORMATION), (1, "Value", VALUE)]))])),
            (1, "correlationID", Called),
            (2, "extensions", Tree),
        ],
        Op::ApplyCharging => &[(0, "billingCharacteristics", Octets), (2, "partyToCharge", LEG), (3, "extensions", Tree)],
        Op::SendChargingInformation => &[(0, "billingCharacteristics", Octets), (1, "partyToCharge", LEG), (2, "extensions", Tree)],
        Op::RequestNotificationCharging => &[
            (ITEM, "ChargingEvent", Fields(&[(0, "eventTypeCharging", Octets), (1, "monitorMode", MODE), (2, "legID", LEG)])),
        ],
        Op::EventNotificationCharging => &[
            (0, "eventTypeCharging", Octets),
            (1, "eventSpecificInformation", Octets),
            (2, "legID", LEG),
            (3, "extensions", Tree),
            (30, "monitorMode", MODE),
        ],
        // These are octets, nothing, or lost to us.
        Op::ApplyChargingReport | Op::FurnishChargingInformation | Op::ActivityTest | Op::Unknown => &[],
        _ => return None,
    })
}
