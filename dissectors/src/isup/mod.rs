//! ISUP, ANSI and ITU. Japanese ISUP is read with the ITU layouts.

mod causes;
mod codes;
mod describe;
mod layout;
mod parameters;
mod parse;
mod values;

pub use codes::{MessageType, ParameterCode};
pub use describe::feature_name;
pub use parse::{Fault, Isup, Parameter};
pub use values::{Cause, Number, Range};
