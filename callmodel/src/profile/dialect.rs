//! Which protocol a switch speaks to its service logic.

use serde::Deserialize;

use crate::Family;

/// The three protocols that share AIN's codes. A plain query and its answer are the same octets in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    Cain,
    In,
    /// Bellcore AIN, which no family audits.
    Ain,
}

impl Dialect {
    pub const ALL: [Dialect; 3] = [Dialect::Cain, Dialect::In, Dialect::Ain];

    pub const fn name(self) -> &'static str {
        match self {
            Dialect::Cain => "Carrier AIN",
            Dialect::In => "T1 IN",
            Dialect::Ain => "Bellcore AIN",
        }
    }

    pub const fn families(self) -> &'static [Family] {
        match self {
            Dialect::Cain => &[Family::Cain, Family::Nbip],
            Dialect::In => &[Family::In],
            Dialect::Ain => &[],
        }
    }
}
