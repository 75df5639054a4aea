//! The states of an ISUP circuit.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircuitState {
    Unknown,
    Idle,
    Reserved,
    /// An IAM announced a continuity check.
    Checking,
    /// A continuity check failed.
    Failed,
    Recheck,
    Setup,
    DualSeizure,
    Alerting,
    Answered,
    Suspended,
    Releasing,
    Resetting,
}

impl CircuitState {
    pub const fn name(self) -> &'static str {
        match self {
            CircuitState::Unknown => "unknown",
            CircuitState::Idle => "idle",
            CircuitState::Reserved => "reserved",
            CircuitState::Checking => "checking continuity",
            CircuitState::Failed => "continuity failed",
            CircuitState::Recheck => "rechecking continuity",
            CircuitState::Setup => "set-up",
            CircuitState::DualSeizure => "dual seizure",
            CircuitState::Alerting => "alerting",
            CircuitState::Answered => "answered",
            CircuitState::Suspended => "suspended",
            CircuitState::Releasing => "releasing",
            CircuitState::Resetting => "resetting",
        }
    }

    /// Whether a call has begun and nothing has ended it.
    pub(crate) const fn is_in_call(self) -> bool {
        self.is_before_backward_message() || matches!(self, Self::Alerting | Self::Answered | Self::Suspended)
    }

    pub(crate) const fn is_before_backward_message(self) -> bool {
        matches!(self, Self::Checking | Self::Setup | Self::DualSeizure)
    }
}
