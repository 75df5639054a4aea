//! Bounds on what a capture can make the model hold. Reaching one gives a notice.

/// The default of [`Settings::memory_budget`](crate::Settings::memory_budget), in bytes.
pub const MEMORY_BUDGET: u64 = 2 << 30;
/// Beyond this the oldest call is set aside unjudged.
pub const OPEN_CALLS: usize = 500_000;
/// With more calls open than this, a live capture's findings wait until their call is over.
pub const PREVIEWED_CALLS: usize = 20_000;
/// Further messages of the call are shown, but belong to no call.
pub const MESSAGES_PER_CALL: usize = 4_096;
pub const BYTES_PER_CALL: usize = 2 << 20;
/// The steps that searches through one call may take, and the further steps for each of its messages. Beyond them the
/// rest of the call is not judged.
pub(crate) const STEPS_PER_CALL: u64 = 50_000;
pub(crate) const STEPS_PER_MESSAGE: u64 = 1_500;
/// Further legs, transactions and ports start calls of their own.
pub const PARTS_PER_CALL: usize = 200;
/// Messages on further circuits are checked for their format only.
pub const CIRCUITS: usize = 1_000_000;
/// Pairs of nodes, counted once for each link that they use.
pub const PATHS: usize = 200_000;
/// Pairs of nodes whose traffic is held against outages. With more, any outage touches them all.
pub(crate) const PAIRS: usize = 50_000;
/// Outages of links and destinations. A further one counts as a loss that never ends.
pub(crate) const OUTAGES: usize = 50_000;
/// Changeovers remembered for each link; the oldest are merged.
pub(crate) const CHANGEOVERS: usize = 64;
pub(crate) const OBSERVATIONS: usize = 10_000;
/// Further findings are counted but not kept, except the first [`FINDINGS_PER_RULE`] of each requirement.
pub const FINDINGS: usize = 100_000;
pub const FINDINGS_PER_RULE: u64 = 100;
pub const NOTICES: usize = 1_000;
/// Further losses are merged into the last, which silences more findings and never fewer.
pub const LOSSES: usize = 100_000;
/// Findings kept for a switch while it is open which family applies to it, and the number of such switches.
pub const PROVISIONAL_FINDINGS: usize = 10_000;
pub const SWITCHES: usize = 256;
/// Times remembered for each switch at which it reported an error with no transaction ID.
pub const UNADDRESSED_REPORTS: usize = 256;
/// Gap controls remembered for each switch; the oldest makes room.
pub const GAP_CONTROLS: usize = 512;
/// Calls compared for one join. More than this tie.
pub const JOIN_CANDIDATES: usize = 64;
/// Seizures and releases of hardware kept in time order. Beyond this the older half is summed up.
pub const HARDWARE_EVENTS: usize = 1 << 19;
/// Observations kept for each pool, with as many again of hardware held long, and the calls that each lists.
pub(crate) const HARDWARE_EPISODES: usize = 100;
pub(crate) const HARDWARE_HOLDERS: usize = 64;
/// Ports followed for each PSN switch, and how many of them a reset or a count of hardware looks through.
pub const PORTS: usize = 65_536;
pub const PORTS_SEARCHED: usize = 4_096;
/// PSN messages of one switch that may wait to be replayed.
pub const PSN_BACKLOG: usize = 400_000;
