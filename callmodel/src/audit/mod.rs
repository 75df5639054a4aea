//! Findings, tallies and verdicts, and what the capture could and could not have shown.

mod coverage;
mod finding;
#[macro_use]
mod judge;
mod ledger;
mod notices;
mod report;

pub(crate) use coverage::{Coverage, Reliance, Witness};
pub use finding::{Basis, Finding, Missing, Severity};
pub(crate) use finding::{Breach, Mark};
pub(crate) use judge::{Judge, Rules, Spot, words};
pub(crate) use ledger::Ledger;
pub(crate) use notices::Notices;
pub use report::{Report, Standing, Verdict};
