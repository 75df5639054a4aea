//! What the lower layers and network management tell of the signalling network, and of the probe that watched it.

use std::sync::Arc;

use crate::{LinkId, PointCode, Time};

/// News of one link, or carried by it. [`Sink::link_event`](crate::Sink::link_event) gets it among the messages.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkEvent {
    pub frame: u64,
    pub time: Time,
    /// `None` for news of the whole capture.
    pub link: Option<LinkId>,
    /// A name that both directions of the link share.
    pub hop: Arc<str>,
    pub kind: LinkEventKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkEventKind {
    /// The link is out of service. What was sent on it after `since` may not have arrived.
    Down {
        since: Time,
        evidence: &'static str,
    },
    /// The link is in service again. `by_traffic` says that only a message on it shows that.
    Up {
        by_traffic: bool,
    },
    /// What has been sent since then is overdue to be acknowledged.
    Unacknowledged {
        since: Time,
    },
    /// It has been acknowledged after all.
    Acknowledged,
    /// A message that was first sent at this time is sent again.
    Retransmitted {
        first: Time,
    },
    /// Messages have passed since then that the capture does not hold. `count` is 0 if it cannot be told.
    Missed {
        since: Time,
        count: u64,
    },
    /// A message that was missed in its turn has come after all.
    Recovered,
    /// The receiver at the sending end is busy, and holds back its acknowledgements.
    Busy,
    /// The link set that this link belongs to moves traffic off a link, or `back` onto it.
    Changeover {
        back: bool,
    },
    /// The sender has restarted MTP3, and now takes traffic.
    RestartAllowed,
    Unavailable {
        destination: Destination,
        evidence: &'static str,
    },
    Available {
        destination: Destination,
    },
    Congested {
        destination: Destination,
        evidence: &'static str,
    },
    /// In a capture with several taps, the time in which this link's tap is known to have run.
    Listened {
        from: Time,
        until: Time,
    },
    /// The frame has no timestamp, and bears that of the last one that had.
    Untimed,
}

/// What network management calls unavailable or congested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Destination {
    pub point_code: PointCode,
    /// How many low bits of the point code are left open, as for a whole cluster.
    pub wildcard_bits: u8,
    /// The service indicator of the one user part concerned.
    pub user_part: Option<u8>,
    /// The one SCCP subsystem concerned.
    pub subsystem: Option<u8>,
}
