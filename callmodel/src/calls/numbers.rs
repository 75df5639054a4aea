//! When two messages are about the same call.

use trunkscope_dissectors::Digits;
use trunkscope_dissectors::ain::{Invocation, ext, tag};
use trunkscope_dissectors::isup::{Isup, Number};

use crate::Numbers;

/// Numbers shorter than this match only if they are equal.
pub(crate) const SIGNIFICANT: usize = 4;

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
        let crossed =
            matches(self.calling, other.charge).max(matches(self.charge, other.calling)).filter(|&matched| matched);
        matches(self.calling, other.calling).max(matches(self.charge, other.charge)).max(crossed)
    }

    pub(crate) fn agreement(&self, other: &Numbers) -> Agreement {
        Agreement::of(matches(self.called, other.called), self.same_caller(other))
    }

    /// Every number by which a query may name what the caller dialled.
    pub(crate) fn dialled(query: &Invocation<'_>) -> [Digits; 4] {
        let (parameters, extensions) = (&query.parameters, &query.extensions);
        [
            extensions.digits(ext::UNIVERSAL_ACCESS),
            parameters.digits(tag::COLLECTED_ADDRESS_INFO),
            extensions.digits(ext::COLLECTED_ADDRESS),
            parameters.digits(tag::CALLED_PARTY_ID),
        ]
    }

    pub(crate) fn of_query(query: &Invocation<'_>) -> Numbers {
        let [access, dialled @ ..] = Numbers::dialled(query);
        let called = dialled.into_iter().find(|digits| !digits.is_empty()).unwrap_or(access);
        Numbers {
            called,
            calling: query.parameters.digits(tag::CALLING_PARTY_ID),
            charge: query.parameters.digits(tag::CHARGE_NUMBER),
        }
    }
}

impl Agreement {
    /// From whether the called numbers match and whether the callers do; `None` where there is nothing to compare.
    pub(crate) fn of(called: Option<bool>, caller: Option<bool>) -> Agreement {
        match (called, caller) {
            (Some(true), Some(true) | None) | (None, Some(true)) => Agreement::Full,
            (Some(true), Some(false)) | (Some(false), Some(true)) => Agreement::Partial,
            _ => Agreement::None,
        }
    }
}
