//! Where a message is in the capture.

use trunkscope_dissectors::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MessagePosition {
    pub message: u64,
    pub frame: u64,
    pub time: Time,
}
