//! The ISUP rules. Format is judged here; procedures are judged in `circuit`, as its state machine takes each message.

use trunkscope_dissectors::isup::{Fault, Isup, MessageType as M, ParameterCode as P};

use super::Needs;
use crate::RuleId;
use crate::audit::Breach;
use crate::catalogue::ids::*;

const WIRE: Needs = &[];

#[rustfmt::skip]
pub(super) const CLAIMS: &[(RuleId, Needs)] = &[
    (ISUP_1, WIRE), (ISUP_2, WIRE), (ISUP_3, WIRE), (ISUP_4, WIRE), (ISUP_6, WIRE), (ISUP_7, WIRE), (ISUP_8, WIRE),
    (ISUP_9, WIRE), (ISUP_10, WIRE), (ISUP_11, WIRE), (ISUP_13, WIRE), (ISUP_14, WIRE), (ISUP_15, WIRE),
    (ISUP_16, WIRE), (ISUP_17, WIRE), (ISUP_19, WIRE), (ISUP_20, WIRE), (ISUP_21, WIRE), (ISUP_22, WIRE),
    (ISUP_23, WIRE), (ISUP_24, WIRE), (ISUP_25, WIRE), (ISUP_27, WIRE), (ISUP_28, WIRE), (ISUP_29, WIRE),
    (ISUP_30, WIRE), (ISUP_31, WIRE), (ISUP_32, WIRE), (ISUP_33, WIRE), (ISUP_34, WIRE),
    (ISUP_5, &["trunk_groups.*.cics"]),
    (ISUP_12, &["nodes.*.timers.t9"]),
    (ISUP_18, &["trunk_groups.*.glare"]),
    (ISUP_26, &["nodes.*.timers.t6", "nodes.*.timers.t2"]),
    (ISUP_35, &[
        "nodes.*.timers.t1", "nodes.*.timers.t5", "nodes.*.timers.t7", "nodes.*.timers.t8", "nodes.*.timers.t12",
        "nodes.*.timers.t14", "nodes.*.timers.t16", "nodes.*.timers.t18", "nodes.*.timers.t20", "nodes.*.timers.t22",
    ]),
];

/// The most circuits that one group message may affect.
const GROUP_SIZE: usize = 32;

/// Calls `held` for each format rule that the message exercises and meets, and returns the first that it breaks.
#[inline]
pub(crate) fn check_format(isup: &Isup<'_>, mut held: impl FnMut(RuleId)) -> Option<(RuleId, Breach)> {
    if let Some(fault) = isup.fault {
        return Some(broken_layout(isup, fault));
    }
    if !isup.has_known_format() {
        return None;
    }
    held(ISUP_1);
    let (mut variable, mut optional, mut sized) = (false, false, false);
    for parameter in isup.parameters() {
        optional |= parameter.optional;
        variable |= !parameter.optional && parameter.span.len as usize > parameter.content.len();
        let (fits, expected) = match (parameter.code, parameter.content.len()) {
            (P::CAUSE, len) => (len >= 2, "cause indicators of at least 2 octets"),
            (P::BACKWARD_INDICATORS, len) if parameter.optional => (len == 2, "backward call indicators of 2 octets"),
            (P::OPTIONAL_BACKWARD_INDICATORS, len) => (len == 1, "optional backward call indicators of 1 octet"),
            _ => continue,
        };
        if !fits {
            let seen = format!("a length of {}", parameter.content.len());
            return Some((ISUP_4, Breach::new(expected, seen).at(parameter.span)));
        }
        sized = true;
    }
    for (exercised, rule) in [(variable, ISUP_2), (optional, ISUP_3), (sized, ISUP_4)] {
        if exercised {
            held(rule);
        }
    }
    check_group_size(isup, held)
}

#[cold]
fn broken_layout(isup: &Isup<'_>, fault: Fault) -> (RuleId, Breach) {
    let name = isup.message_type.map_or_else(|| "message".to_owned(), |known| known.to_string());
    let (rule, expected) = match fault {
        Fault::TooShort { .. } => (ISUP_1, "its whole mandatory part"),
        Fault::MandatoryPointer { .. } | Fault::MandatoryLength { .. } => (ISUP_2, "each mandatory parameter"),
        _ => (ISUP_3, "a well-formed optional part"),
    };
    (rule, Breach::new(format!("the {name} to hold {expected}"), format!("that {fault}")).at(fault.span()))
}

fn check_group_size(isup: &Isup<'_>, mut held: impl FnMut(RuleId)) -> Option<(RuleId, Breach)> {
    let message = isup.message_type?;
    if !matches!(message, M::GRS | M::GRA | M::CQM | M::CGB | M::CGU | M::CGBA | M::CGUA) {
        return None;
    }
    let range = isup.range()?;
    let circuits = usize::from(range.range) + 1;
    let affected = match message {
        M::GRS | M::GRA | M::CQM => circuits,
        M::CGB | M::CGU => range.set_offsets().count(),
        _ => 0,
    };
    let breach = if affected > GROUP_SIZE {
        Breach::new(format!("a {message} for at most {GROUP_SIZE} circuits"), format!("one for {affected}"))
    } else if !matches!(message, M::GRS | M::CQM) && range.range > 0 && range.status.len() * 8 < circuits {
        Breach::new(format!("a status bit for each of {circuits} circuits"), format!("{} bits", range.status.len() * 8))
    } else {
        held(ISUP_29);
        return None;
    };
    Some((ISUP_29, breach.at(isup.parameter(P::RANGE_AND_STATUS)?.span)))
}
