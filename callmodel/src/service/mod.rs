//! Switches that ask service logic over TCAP: their transactions as they pass, and their calls once they are over.

mod bench;
mod court;
mod gapping;
mod memory;
mod suspects;
mod switches;
mod transactions;

pub(crate) use court::{Court, judge};
pub(crate) use gapping::{Control, Controls};
pub(crate) use memory::{Filter, Memory};
pub use switches::{Dialect, SwitchReport};
pub(crate) use transactions::Transactions;
