//! What a leg has to do with operator services.

/// The part that a leg plays in an operator call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// An OSNC origination that an operator switch has answered itself.
    Served,
    /// The operator switch calls the called party.
    Completion,
    /// It hands the caller to a carrier's operator.
    Transfer,
    /// It calls another operator.
    Inward,
    /// It asks a third party to accept the charge.
    ThirdNumber,
    /// It sends an OSNC IAM for a caller whom the capture does not show, or shows twice.
    Unattached,
    /// Another switch carries one of those further, or completes a call that was handed back to it.
    Onward,
}

impl Role {
    /// Whether the operator switch is the leg's calling side.
    pub(crate) fn is_outgoing(self) -> bool {
        matches!(self, Role::Completion | Role::Transfer | Role::Inward | Role::ThirdNumber)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct OperatorUse {
    pub role: Option<Role>,
    /// Its IAM is an OSNC origination or, where that was not captured, it has carried an operator services code.
    pub osnc: bool,
    /// It has carried an operator services code, whatever its IAM said.
    pub coded: bool,
    /// Its called side has sent an IAM or a query for the same caller before answering, so may be a tandem.
    pub passed_on: bool,
    /// An OSNC leg into its calling side could be its caller's, which matters if it has joined none.
    pub contested: bool,
    pub release_link: ReleaseLink,
}

/// How far release link trunking has got on a served leg.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ReleaseLink {
    #[default]
    Unused,
    Requested,
    HandedBack,
}

impl OperatorUse {
    /// Whether any OSNC rule could look at the leg.
    #[inline]
    pub(crate) fn matters(self) -> bool {
        self.osnc || self.coded || self.role.is_some()
    }

    pub(crate) fn is_served(self) -> bool {
        self.role == Some(Role::Served)
    }
}
