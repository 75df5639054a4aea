//! The AIN family on ANSI TCAP: Bellcore AIN, Nortel's Carrier AIN (NIS D354-1) and T1 INAP (ATIS-1000667.2002).
//! They share operation codes and tags, so one set of tables serves all three.

mod describe;
mod operations;
mod own_fields;
mod parameters;
mod resources;
mod schema;

pub(crate) use describe::{describe, describe_remote_operations, summary};
pub use operations::{Codes, Op, Role};
pub use parameters::{Authority, Events, Invocation, Number, Parameters, UserId, connect_time};
pub use resources::{Block, Collectible, Prompt, Remote, VirtualIp};
pub use schema::{ext, extension_name, parameter_name, tag, value_name};
