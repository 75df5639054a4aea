//! The contents of Billing Info (chapters 13 and 20).

use super::prelude::*;
use super::values::{Checker, require};
use crate::switch::psn::target;

/// The most digits of each type of Billing Digits.
const BILLING_TYPES: [(u32, usize); 17] = [
    (2, 15),
    (5, 23),
    (7, 5),
    (8, 4),
    (9, 2),
    (10, 10),
    (11, 4),
    (12, 4),
    (14, 4),
    (16, 9),
    (18, 15),
    (19, 10),
    (21, 15),
    (23, 12),
    (24, 4),
    (25, 4),
    (26, 18),
];

impl Checker<'_, '_> {
    pub(super) fn check_billing(&mut self, p: &Parameter<'_>) {
        let count = p.item_count();
        if self.item.version < 4 {
            let has_digits = p.items().all(|reference| (1..=9).contains(&reference.digit_count()));
            let holds = count == 0 || count == 1 && p.item_type() != Some(0) && has_digits;
            require!(
                self,
                p,
                Flawed,
                [PSN_13_36],
                holds,
                "at most one item, and 1 to 9 digits in a call reference",
                "a count of {count} with other contents"
            );
            return;
        }
        let size = p.content.len();
        if !require!(
            self,
            p,
            Flawed,
            [PSN_20_3],
            count <= 17 && (14 * count..=240).contains(&size),
            "up to 17 items of 14 bytes",
            "{count} in {size} bytes"
        ) {
            return;
        }
        if self.item.kind == Kind::SetBilling && target(self.item, p).is_some() {
            require!(
                self,
                p,
                Flawed,
                [PSN_20_4],
                p.is_set(l::BILLING_FLAGS),
                "Generate CDR in Set_Billing_Record",
                "it clear"
            );
        }
        // Other sizes are allowed, but then we cannot tell where the items start.
        for digits in p.items().filter(|_| size == 2 + 14 * count || size == 240) {
            let (kind, length) = (digits.get(l::BILLING_TYPE), digits.digit_count());
            let most = BILLING_TYPES.iter().find(|entry| entry.0 == kind).map(|entry| entry.1);
            require!(
                self,
                digits,
                Flawed,
                [PSN_20_1],
                most.is_some(),
                "a supported type of billing digits",
                "type {kind}"
            );
            if most.is_some_and(|most| {
                require!(
                    self,
                    digits,
                    Flawed,
                    [PSN_20_2],
                    length <= most,
                    "at most {most} digits of type {kind}",
                    "{length}"
                )
            }) && kind == 7
            {
                let duration = digits.signals().fold(0, |value, digit| value * 10 + u32::from(digit));
                require!(
                    self,
                    digits,
                    Flawed,
                    [PSN_20_5],
                    duration <= 65_499,
                    "a call duration up to 65499",
                    "{duration}"
                );
            }
        }
    }
}
