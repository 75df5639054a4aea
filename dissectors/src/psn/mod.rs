//! The Service Programming Interface between an SCU and a Programmable Service Node (Nortel 297-2621-380).
//!
//! The document's byte diagrams are lost to us, so every bit position is assumed. They all stand in `layout`.

mod describe;
pub mod layout;
mod parameter;
mod parse;
mod signalling;
mod words;

pub use layout::{Assumptions, Class, Kind, P};
pub use parameter::{Parameter, Port};
pub use parse::{Datagram, Fault, Macro, Unit};
pub use signalling::{Carried, Pri, PriFault, Signalling, Stream};
pub use words::cause_text;

/// The switch listens here.
pub const UDP_PORT: u16 = 30_726;
pub const HEADER: usize = 4;

/// What must be known before a datagram can be read. Primitive and event tags overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reading {
    pub from_switch: bool,
    pub transport: Transport,
    pub assumptions: Assumptions,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Transport {
    #[default]
    Udp,
    /// To a UDP port on which the switch does not listen.
    StrayUdp,
    Tcp,
}
