//! The model of a switch: its calls, its ports and its hardware. Only the dialects name requirements.

pub(crate) mod bcsm;
pub(crate) mod hardware;
pub(crate) mod history;
pub(crate) mod operator;
pub(crate) mod psn;
pub(crate) mod timeline;
