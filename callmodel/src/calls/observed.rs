//! Which calls an observation bears on.

use trunkscope_dissectors::Time;

use crate::{Call, Observation};

impl Observation {
    /// Whether the call was going on at the time, over the links or with the nodes concerned, or held the
    /// hardware.
    pub fn touches(&self, call: &Call) -> bool {
        let end = if call.outline.is_open() { Time::MAX } else { call.outline.latest };
        match self.call {
            _ if self.holders().contains(&call.outline.number) => true,
            Some(number) => number == call.outline.number,
            None => {
                self.time <= end
                    && self.until.is_none_or(|until| call.outline.start <= until)
                    && call.events().iter().any(|event| self.concerns(&event.envelope))
            }
        }
    }
}
