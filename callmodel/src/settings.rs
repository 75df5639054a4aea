//! How a capture is to be judged.

use std::collections::BTreeMap;

use trunkscope_dissectors::PointCode;

use crate::{Dialect, Families, Family, Profile, limits};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub profile: Profile,
    /// Exactly the families to apply. With `None` they are detected.
    pub families: Option<Families>,
    /// Dialects chosen for this run. They outrank the profile's.
    pub dialects: BTreeMap<PointCode, Dialect>,
    /// The bytes that the model may hold, 2 GiB by default. Past them it forgets its oldest state, gives a notice, and
    /// lets no requirement pass.
    pub memory_budget: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        let (profile, families, dialects) = Default::default();
        Settings { profile, families, dialects, memory_budget: limits::MEMORY_BUDGET }
    }
}

impl Settings {
    pub(crate) fn allows(&self, family: Family) -> bool {
        self.families.is_none_or(|families| families.contains(family))
    }
}
