//! What ISUP messages mean to the switch model.

use trunkscope_dissectors::isup::{Cause, Isup, MessageType as M};

use crate::switch::bcsm::Input;

const NO_ROUTE_TO_DESTINATION: u8 = 3;
pub(crate) const NORMAL_CLEARING: u8 = 16;
pub(crate) const USER_BUSY: u8 = 17;
const NO_USER_RESPONDING: u8 = 18;
const NO_ANSWER: u8 = 19;
pub(crate) const NO_CIRCUIT: u8 = 34;
const ITU_CODING: u8 = 0;
const ANSI_CODING: u8 = 2;

/// The input that a message from the called side stands for.
pub(crate) fn progress(isup: &Isup<'_>) -> Option<Input> {
    match isup.message_type? {
        M::ACM => Some(Input::Alerting),
        M::ANM | M::CON => Some(Input::Answer),
        M::SUS if isup.is_network_initiated() => Some(Input::Suspend),
        M::RES if isup.is_network_initiated() => Some(Input::Resume),
        _ => None,
    }
}

/// The causes that mean no way through, and not a busy or absent party (ATIS-1000667.2002, section 5.3.2.1.7).
fn is_route_busy(cause: Cause) -> bool {
    matches!(
        (cause.coding, cause.value),
        (ITU_CODING, NO_ROUTE_TO_DESTINATION | 29 | NO_CIRCUIT | 38 | 41 | 42 | 47 | 95 | 102 | 111 | 127)
            | (ANSI_CODING, 25)
    )
}

/// One of them may mean a busy party too.
pub(crate) fn is_surely_route_busy(cause: Cause) -> bool {
    is_route_busy(cause) && cause.value != NO_ROUTE_TO_DESTINATION
}

/// The event that a release before answer stands for.
pub(crate) fn release_class(cause: Option<Cause>) -> Input {
    match cause {
        Some(cause) if matches!(cause.value, NO_USER_RESPONDING | NO_ANSWER) => Input::NoAnswer,
        Some(cause) if is_route_busy(cause) => Input::RouteBusy,
        _ => Input::Busy,
    }
}

/// Whether a message can be what ends its leg. Another message of the same frame may be the one that did.
pub(crate) fn may_end_leg(kind: M) -> bool {
    matches!(kind, M::REL | M::RSC | M::RLC | M::COT | M::UCIC)
}
