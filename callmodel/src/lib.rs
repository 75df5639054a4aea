//! Messages to calls, traces and verdicts. Nothing here touches a file, a socket or the wall clock.
//!
//! [`Engine`] follows circuits and gathers each call's messages as they pass. A call is judged once it is over, with
//! all of its messages in view, and [`replay`] runs the same model again for the one call that somebody looks at.

#[macro_use]
mod scan;
#[macro_use]
mod audit;
pub mod bcsm;
mod cache;
mod call;
mod catalogue;
mod circuit;
mod engine;
mod footprint;
mod hardware;
mod helper;
mod join;
pub mod limits;
mod network;
#[macro_use]
pub mod profile;
mod psn;
mod replay;
mod rules;
mod service;
mod steps;
mod story;
mod tops;

pub use audit::{Basis, Finding, Missing, Report, Severity, Standing, Verdict};
pub use call::{
    Call, Ending, Event, Join, JoinReason, Leg, LegEnd, Numbers, Outcome, Outline, PartId, Placement, PortEnd, PortUse,
    Summary, Transaction,
};
pub use catalogue::{Families, Family, Requirement, RuleId, Visibility};
pub use circuit::CircuitState;
pub use engine::{Engine, Settings};
pub use hardware::{Pool, Resource};
#[doc(hidden)]
pub use helper::{Helper, Pending};
pub use network::{Interruption, Observation, ObservationKind};
pub use profile::Profile;
pub use replay::{replay, trace};
pub use service::{Dialect, SwitchReport};
#[doc(hidden)]
pub use steps::steps_taken;
pub use tops::OperatorSwitch;
