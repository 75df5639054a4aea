//! Findings, tallies and verdicts.

mod finding;
#[macro_use]
mod judge;
mod ledger;
mod notices;
mod report;

pub use finding::{Basis, Finding, Missing, Severity};
pub(crate) use finding::{Breach, Mark};
pub(crate) use judge::{Judge, Rules, Spot, words};
pub(crate) use ledger::Ledger;
pub(crate) use notices::Notices;
pub use report::{Report, Standing, Verdict};

pub(crate) use crate::network::{Coverage, Reliance, Witness};
