//! Connection hold on one leg.

use trunkscope_dissectors::Time;
use trunkscope_dissectors::isup::Features;

use crate::tolerances::ISUP_CROSSING;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    /// The IAM was not captured.
    Unknown,
    NotOffered,
    /// Offered, and so far not taken.
    Offered,
    Held {
        since: Time,
        on_hook: Option<Time>,
    },
    Ended(Time),
}

impl Hold {
    pub(super) fn offered_by(iam: Features) -> Hold {
        if iam.has_any(Features::HOLD_AVAILABLE) { Hold::Offered } else { Hold::NotOffered }
    }

    /// A code that goes the wrong way, or needs a hold that is not there, changes nothing.
    pub(super) fn after(self, code: u8, forward: bool, now: Time) -> Hold {
        let is = |features: Features| features.contains(code);
        match (self, forward) {
            (Hold::Held { .. } | Hold::Unknown, false) if is(Features::HOLD_RELEASE) => Hold::Ended(now),
            (Hold::Held { since, on_hook }, true) if is(Features::DISCONNECT) => {
                Hold::Held { since, on_hook: on_hook.or(Some(now)) }
            }
            (Hold::Held { since, .. }, true) if is(Features::RECONNECT) => Hold::Held { since, on_hook: None },
            (Hold::Held { .. }, _) => self,
            (_, false) if is(Features::HOLD_REQUEST) => Hold::Held { since: now, on_hook: None },
            _ => self,
        }
    }

    pub(crate) fn is_held(self) -> bool {
        matches!(self, Hold::Held { .. })
    }

    /// Whether the calling side may still believe in it, not having had the hold release.
    pub(crate) fn may_seem_held(self, now: Time) -> bool {
        self.is_held() || matches!(self, Hold::Ended(ended) if now <= ended + ISUP_CROSSING)
    }

    pub(crate) fn text(self) -> &'static str {
        match self {
            Hold::Unknown => "hold unknown",
            Hold::NotOffered => "hold not offered",
            Hold::Offered => "hold offered, not taken",
            Hold::Held { on_hook: None, .. } => "held",
            Hold::Held { .. } => "held, caller on-hook",
            Hold::Ended(_) => "hold ended",
        }
    }
}
