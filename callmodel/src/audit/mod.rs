//! Findings, notices, and the running tally of each check.

mod finding;
#[macro_use]
mod judge;
mod ledger;
mod notices;

pub(crate) use finding::Breach;
pub use finding::{Basis, Finding, Missing, Severity};
pub(crate) use judge::{FindingSite, Judge, Rules, words};
pub(crate) use ledger::{Ledger, Tally};
pub(crate) use notices::Notices;
