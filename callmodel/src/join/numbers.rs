//! When two messages are about the same call.

use trunkscope_dissectors::Digits;
use trunkscope_dissectors::isup::{Isup, Number};

use crate::Numbers;

/// Numbers shorter than this match only if they are equal.
pub(super) const SIGNIFICANT: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    /// All that both carry matches, and that is at least one number.
    Full,
    /// One number matches and the other differs.
    Partial,
    None,
}

/// Whether two numbers are the same but for a prefix. `None` if either is absent.
#[inline]
pub(crate) fn matches(one: Digits, other: Digits) -> Option<bool> {
    let shorter = one.len().min(other.len());
    (shorter > 0).then(|| one == other || shorter >= SIGNIFICANT && one.last(shorter) == other.last(shorter))
}

impl Numbers {
    pub(crate) fn of_iam(iam: &Isup<'_>) -> Numbers {
        let digits = |number: Option<Number>| number.map(|number| number.digits.without_stop()).unwrap_or_default();
        Numbers { called: digits(iam.called()), calling: digits(iam.calling()), charge: digits(iam.charge_number()) }
    }

    /// Whether the calling or the charge number matches. `None` if there is nothing to compare.
    pub(crate) fn same_caller(&self, other: &Numbers) -> Option<bool> {
        // An option is greater than none, and true than false.
        matches(self.calling, other.calling).max(matches(self.charge, other.charge))
    }

    pub(crate) fn agreement(&self, other: &Numbers) -> Agreement {
        match (matches(self.called, other.called), self.same_caller(other)) {
            (Some(true), Some(true) | None) | (None, Some(true)) => Agreement::Full,
            (Some(true), Some(false)) | (Some(false), Some(true)) => Agreement::Partial,
            _ => Agreement::None,
        }
    }
}
