//! Call party handling: how a call's segments and legs stand to each other, and the call configuration that this makes.

use configuration::*;

/// The call configurations, as CcID numbers them.
pub(crate) mod configuration {
    pub(crate) const CITATION: &str = "NIS D354-1, Table 7-75";
    pub(crate) const ORIGINATING_SETUP: u8 = 1;
    pub(crate) const STABLE_TWO_PARTY: u8 = 2;
    pub(crate) const THREE_PARTY_SETUP: u8 = 4;
    pub(crate) const PARTY_ON_HOLD: u8 = 6;
    /// The same as the held party sees it.
    pub(crate) const PARTY_ON_HOLD_COMPLEMENT: u8 = 7;
    pub(crate) const CALL_WAITING: u8 = 8;
    pub(crate) const STABLE_MULTIPARTY: u8 = 10;
    pub(crate) const TRANSFER: u8 = 11;
    pub(crate) const FORWARD: u8 = 12;

    pub(crate) fn name(configuration: u8) -> Option<&'static str> {
        Some(match configuration {
            ORIGINATING_SETUP => "originating set-up",
            STABLE_TWO_PARTY => "stable two-party",
            THREE_PARTY_SETUP => "three-party set-up",
            PARTY_ON_HOLD => "party on hold",
            CALL_WAITING => "call waiting",
            STABLE_MULTIPARTY => "stable multiparty",
            TRANSFER => "transfer",
            FORWARD => "forward",
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parties {
    /// One segment joins a caller and a called party.
    Two,
    /// The call is offered to a party who is in another.
    Waiting,
    Forwarded,
    /// The controlling leg is with a third party in the second segment, and the passive leg is held in the first.
    Held,
    /// All three legs are joined.
    Conference,
    /// The controlling leg has left the other two joined.
    Transferred,
}

/// An instruction about parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PartyInput {
    Originate,
    Merge,
    /// Drops a leg, which is named if the instruction says which.
    Drop(Option<Party>),
    /// Lets the call go on as it is.
    Acknowledge,
}

/// The legs of a call with a third party, as LegID numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Party {
    Controlling,
    Passive,
    Third,
}

impl Party {
    pub(crate) fn numbered(number: u64) -> Option<Party> {
        [Party::Controlling, Party::Passive, Party::Third].get(usize::try_from(number).ok()?).copied()
    }
}

impl Parties {
    /// `is_answered` is of the segment that was set up last.
    pub(super) fn configuration(self, is_answered: bool) -> u8 {
        match (self, is_answered) {
            (Parties::Two, false) => ORIGINATING_SETUP,
            (Parties::Two, true) => STABLE_TWO_PARTY,
            (Parties::Waiting, _) => CALL_WAITING,
            (Parties::Forwarded, _) => FORWARD,
            (Parties::Held, false) => THREE_PARTY_SETUP,
            (Parties::Held, true) => PARTY_ON_HOLD,
            (Parties::Conference, _) => STABLE_MULTIPARTY,
            (Parties::Transferred, _) => TRANSFER,
        }
    }

    pub(crate) fn of_configuration(configuration: u8) -> Option<Parties> {
        Some(match configuration {
            ORIGINATING_SETUP | STABLE_TWO_PARTY => Parties::Two,
            THREE_PARTY_SETUP..=PARTY_ON_HOLD_COMPLEMENT => Parties::Held,
            STABLE_MULTIPARTY => Parties::Conference,
            TRANSFER => Parties::Transferred,
            _ => return None,
        })
    }

    pub(crate) fn are_three(self) -> bool {
        matches!(self, Parties::Held | Parties::Conference)
    }
}
