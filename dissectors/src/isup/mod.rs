//! ISUP, ANSI and ITU. Japanese ISUP is read with the ITU layouts.

mod codes;
mod layout;
mod parse;
mod values;

pub use codes::{MessageType, ParameterCode};
pub use parse::{Fault, Isup, Parameter};
pub use values::{Cause, Number, Range};
