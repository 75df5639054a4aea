//! The requirements that a message breaks if the state of a PSN port, or of a connection hold, does not allow it.

use crate::RuleId;
use crate::catalogue::ids::*;

/// Each with the table that gives it.
pub(crate) const PORT_STATE: &[(RuleId, &str)] = &[
    (PSN_4_1, "PSN Table 4-1"),
    (PSN_4_2, "PSN Table 4-1"),
    (PSN_4_3, "PSN Table 4-2"),
    (PSN_4_4, "PSN Table 4-2"),
    (PSN_4_5, "PSN Table 4-2"),
    (PSN_4_6, "PSN Table 4-2"),
    (PSN_4_7, "PSN Table 4-2"),
];

pub(crate) const HOLD_STATE: &[RuleId] = &[OSNC_1_1, OSNC_1_3, OSNC_1_4, OSNC_1_10];
