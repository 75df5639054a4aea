//! Bytes to messages. Nothing here knows of calls or requirements.
//!
//! Every protocol has the same shape: a borrowing parser that allocates nothing and serves the audit, and a
//! `describe` step that builds the field tree for the one message that somebody looks at.

mod digits;
mod envelope;
mod field;
pub mod isup;
mod message;
mod point_code;
mod time;

pub use digits::Digits;
pub use envelope::{Carrier, Content, Duplicate, Envelope, Label, LinkId, Loss, Notice, Route, Sink};
pub use field::{Field, Span};
pub use message::{Body, Message};
pub use point_code::{Node, PointCode, PointCodeError, Variant};
pub use time::Time;
