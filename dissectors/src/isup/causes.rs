//! Causes in words (ITU-T Q.850, ANSI T1.113).

use super::Cause;
use crate::table::Words;

pub(super) const LOCATIONS: &str = "0 user; 1 local private network; 2 local public network; 3 transit network; \
    4 remote public network; 5 remote private network; 6 local interface; 7 international network; 10 beyond interworking";

const ITU: Words = Words(
    "1 Unallocated number; 2 No route to transit network; 3 No route to destination; 4 Send special information tone; \
     5 Misdialled trunk prefix; 6 Channel unacceptable; 7 Call awarded on an established channel; 8 Preemption; \
     9 Preemption, circuit reserved; 14 Number ported away; 16 Normal clearing; 17 User busy; 18 No user responding; 19 No answer; \
     20 Subscriber absent; 21 Call rejected; 22 Number changed; 23 Redirected to a new destination; 25 Exchange routing error; \
     26 Non-selected user clearing; 27 Destination out of order; 28 Address incomplete; 29 Facility rejected; \
     30 Response to status enquiry; 31 Normal, unspecified; 34 No circuit available; 38 Network out of order; 41 Temporary failure; \
     42 Switching equipment congestion; 43 Access information discarded; 44 Requested circuit not available; \
     46 Precedence call blocked; 47 Resource unavailable; 49 Quality of service not available; 50 Facility not subscribed; \
     53 Outgoing calls barred within the group; 55 Incoming calls barred within the group; 57 Bearer capability not authorised; \
     58 Bearer capability not available; 62 Inconsistent outgoing access; 63 Service not available; \
     65 Bearer capability not implemented; 66 Channel type not implemented; 69 Facility not implemented; \
     70 Only restricted digital bearer available; 79 Service not implemented; 81 Invalid call reference; 82 No such channel; \
     87 User not a member of the group; 88 Incompatible destination; 90 No such closed user group; 91 Invalid transit network; \
     95 Invalid message; 96 Mandatory element missing; 97 Message type not implemented; 98 Message not compatible or not implemented; \
     99 Parameter not implemented; 100 Invalid element contents; 101 Message not compatible with call state; \
     102 Recovery on timer expiry; 103 Unknown parameter passed on; 110 Message with unknown parameter discarded; \
     111 Protocol error; 127 Interworking",
);

const ANSI: Words = Words(
    "23 Unallocated destination number; 24 Unknown business group; 25 Exchange routing error; 26 Misrouted call to a ported number; \
     27 Ported number not found; 45 Preemption; 46 Precedence call blocked; 51 Call type incompatible with service request; \
     54 Call blocked by group restrictions",
);

impl Cause {
    pub fn text(&self) -> &'static str {
        let national = if self.coding == 2 { ANSI.get(self.value) } else { None };
        national.or_else(|| ITU.get(self.value)).unwrap_or("Unassigned cause")
    }

    pub fn location_text(&self) -> &'static str {
        Words(LOCATIONS).get(self.location).unwrap_or("unknown location")
    }
}
