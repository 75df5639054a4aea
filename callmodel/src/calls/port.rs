//! One PSN port's time in a call.

use std::fmt;
use std::net::Ipv4Addr;
use std::time::Duration;

use trunkscope_dissectors::Time;
use trunkscope_dissectors::psn::Port;

use super::{CallRef, Calls, Ending, Join, Numbers, PartId};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PortUse {
    pub switch: Ipv4Addr,
    /// The SCU that first instructed it, or that was told of it.
    pub scu: Ipv4Addr,
    pub port: Port,
    /// Whether its New_Call or Connect was captured.
    pub from_start: bool,
    /// Whether New_Call brought it, and not Connect.
    pub offered: bool,
    pub numbers: Numbers,
    pub join: Option<Join>,
    pub start: Time,
    /// How long the SCU took to answer its New_Call.
    pub response: Option<Duration>,
    pub answered: Option<Time>,
    pub end: Option<PortEnd>,
    pub(crate) is_untimed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortEnd {
    pub time: Time,
    pub frame: u64,
    pub by_switch: bool,
    pub how: Ending,
}

impl PortUse {
    pub(crate) fn new(switch: Ipv4Addr, scu: Ipv4Addr, port: Port, start: Time) -> PortUse {
        let numbers = Numbers::default();
        PortUse {
            switch,
            scu,
            port,
            from_start: false,
            offered: false,
            numbers,
            join: None,
            start,
            response: None,
            answered: None,
            end: None,
            is_untimed: false,
        }
    }
}

impl fmt::Display for PortUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Port {} of {}", self.port, self.switch)
    }
}

/// A port's place in a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PortRef {
    pub call: CallRef,
    pub index: u8,
}

impl PortRef {
    pub(crate) fn port(self, calls: &mut Calls) -> Option<&mut PortUse> {
        calls.get_mut(self.call)?.outline.ports.get_mut(usize::from(self.index))
    }

    pub(crate) fn part(self) -> PartId {
        PartId::Port(self.index)
    }
}
