//! The registry of checks, and the checks of each family.

pub(crate) mod isup;

use std::sync::LazyLock;

use crate::RuleId;

/// The profile keys that a check needs; none for one that works from the capture alone.
pub(crate) type Needs = &'static [&'static str];

/// What the check of `rule` needs, or `None` if there is no check.
pub(crate) fn claim(rule: RuleId) -> Option<Needs> {
    static CLAIMS: LazyLock<Vec<Option<Needs>>> = LazyLock::new(|| {
        let mut claims = vec![None; RuleId::all().len()];
        for (rule, needs) in isup::CLAIMS.iter().copied() {
            claims[rule.index()] = Some(needs);
        }
        claims
    });
    CLAIMS[rule.index()]
}
