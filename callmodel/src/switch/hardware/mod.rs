//! Pools of switch hardware, and how full they are over time.
//!
//! No link shows hardware, so it is counted as a range. *At least* is what the switch has shown that it held, and only
//! that may accuse. *Likely* adds what was asked for and never seen to be freed.

mod observations;
mod pools;

use std::time::Duration;

pub(crate) use observations::Circumstances;
pub(crate) use pools::Pools;
use trunkscope_dissectors::{Node, Time};

use crate::Profile;
use crate::tolerances::SERVICE_CROSSING;

/// A hold too short to measure still counts for this long.
pub(crate) const INSTANT: Duration = Duration::from_nanos(1);
/// Hardware that is kept this long after its call last needed it is worth telling of.
pub(crate) const HELD_LONG: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Resource {
    DigitReceiver,
    ToneReceiver,
    Announcement,
    ThreePortCircuit,
    SixPortCircuit,
    /// A trunk from the switch to an intelligent peripheral.
    PeripheralChannel,
}

impl Resource {
    pub(crate) const COUNT: usize = Resource::PeripheralChannel as usize + 1;

    pub const fn name(self) -> &'static str {
        match self {
            Resource::DigitReceiver => "digit receiver",
            Resource::ToneReceiver => "tone receiver",
            Resource::Announcement => "announcement channel",
            Resource::ThreePortCircuit => "three-port conference circuit",
            Resource::SixPortCircuit => "six-port conference circuit",
            Resource::PeripheralChannel => "peripheral channel",
        }
    }

    /// How many of it the profile gives the switch.
    pub(crate) fn pool_size(self, switch: Node, profile: &Profile) -> Option<u32> {
        profile.of_node(switch, |node| {
            let sizes = node.pools.as_ref()?;
            match self {
                Resource::DigitReceiver => sizes.digit_receivers,
                Resource::ToneReceiver => sizes.tone_receivers,
                Resource::Announcement => sizes.announcements,
                Resource::ThreePortCircuit => sizes.three_port_circuits,
                Resource::SixPortCircuit => sizes.six_port_circuits,
                Resource::PeripheralChannel => sizes.peripheral_channels,
            }
        })
    }
}

/// What a switch model has found out about one piece of hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HardwareUse {
    pub resource: Resource,
    /// The serial of the call.
    pub call: Option<u64>,
    pub frame: u64,
    pub time: Time,
    pub kind: UseKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UseKind {
    Held(Hold),
    Refused(Refusal),
    /// Its call no longer needed it, yet kept it until then, or to the end of the capture.
    HeldLong {
        until: Option<Time>,
        why: &'static str,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hold {
    /// When it was likely freed. `None` if the capture does not show that.
    pub until: Option<Time>,
    /// When it was surely held.
    pub sure: Option<(Time, Time)>,
    /// The announcement that it plays. Those who hear the same one may share a channel.
    pub announcement: Option<u16>,
    /// False if it carries on from an earlier hold.
    pub is_seizure: bool,
}

impl Hold {
    /// When it is freed, if it was seized at `from`.
    pub(crate) fn end(&self, from: Time) -> Time {
        self.until.unwrap_or(Time::MAX).max(from + INSTANT)
    }
}

/// When hardware is surely held, if the switch had it at `granted` and next told of it at `until`. That news may have
/// been overtaken by the next grant.
pub(crate) fn sure_span(granted: Time, until: Time) -> (Time, Time) {
    (granted, (until - SERVICE_CROSSING).max(granted + INSTANT))
}

/// The switch reported that it had none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    /// The time of the request.
    pub asked: Time,
    /// The most that the request and the holders that we cannot follow could take together. `None` if there is no telling.
    pub unseen: Option<u32>,
    /// From when the capture must be whole for that to hold.
    pub since: Time,
}

/// One kind of hardware in one switch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pool {
    pub switch: Node,
    pub resource: Resource,
    /// From the profile.
    pub size: Option<u32>,
    pub seizures: u64,
    /// The most that were likely in use at once.
    pub peak: u32,
    /// When the switch reported a shortage, and how many the model had in use then.
    pub shortages: Vec<(Time, u32)>,
    /// The most likely to be in use from each time until the next.
    pub occupancy: Vec<(Time, u32)>,
    /// The most that the switch showed to be in use at once.
    pub peak_at_least: u32,
    /// As `occupancy`, for those that the switch showed to be in use.
    pub occupancy_at_least: Vec<(Time, u32)>,
    /// The size that the shortages suggest, where the profile gives none.
    pub implied_size: Option<u32>,
}

impl Pool {
    /// Such as "at most 3 of 10 in use".
    #[doc(hidden)]
    pub fn peak_in_words(&self) -> String {
        let (at_least, likely) = (self.peak_at_least, self.peak);
        match self.size {
            None if at_least == likely => format!("at most {likely} in use"),
            Some(size) if at_least == likely && likely <= size => format!("at most {likely} of {size} in use"),
            size => {
                let pool = size.map(|size| format!(", in a pool of {size}")).unwrap_or_default();
                format!("{} in use at the peak{pool}", Count { at_least, likely })
            }
        }
    }
}

/// How many are in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Count {
    pub at_least: u32,
    pub likely: u32,
}

impl std::fmt::Display for Count {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Count { at_least, likely } if at_least == likely => write!(f, "{likely}"),
            Count { at_least: 0, likely } => write!(f, "likely {likely}"),
            Count { at_least, likely } => write!(f, "at least {at_least} and likely {likely}"),
        }
    }
}
