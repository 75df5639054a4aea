//! The parameter values that the call model reads.

use super::{Isup, ParameterCode as P};
use crate::{Digits, Variant};

/// A called, calling, charge or redirecting number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub nature: u8,
    pub plan: u8,
    /// Meaningful in calling and redirecting numbers only, like `screening`.
    pub presentation: u8,
    pub screening: u8,
    pub digits: Digits,
}

impl Number {
    /// A number with no digits may stop after its first octet.
    #[inline]
    pub fn parse(content: &[u8]) -> Option<Number> {
        let first = *content.first()?;
        let second = content.get(1).copied().unwrap_or(0);
        Some(Number {
            nature: first & 0x7F,
            plan: second >> 4 & 7,
            presentation: second >> 2 & 3,
            screening: second & 3,
            digits: Digits::from_bcd(content.get(2..).unwrap_or_default(), first & 0x80 != 0),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause {
    /// 0 ITU, 2 national (ANSI).
    pub coding: u8,
    pub location: u8,
    pub value: u8,
}

impl Cause {
    pub fn parse(content: &[u8]) -> Option<Cause> {
        let (first, value) = match *content {
            // A clear extension bit announces a recommendation octet, though some switches send none.
            [first, _, value, ..] if first & 0x80 == 0 => (first, value),
            [first, value, ..] => (first, value),
            _ => return None,
        };
        Some(Cause { coding: first >> 5 & 3, location: first & 0x0F, value: value & 0x7F })
    }
}

/// The circuits that a group message covers, from its own CIC up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range<'a> {
    /// The number of circuits, less one.
    pub range: u8,
    pub status: &'a [u8],
}

impl Range<'_> {
    /// Whether the status bit of the circuit `offset` above the CIC is set. Filler bits are not status bits.
    pub fn is_set(&self, offset: u8) -> bool {
        offset <= self.range
            && self.status.get(usize::from(offset / 8)).is_some_and(|bits| bits >> (offset % 8) & 1 != 0)
    }

    pub fn set_offsets(&self) -> impl Iterator<Item = u8> + '_ {
        (0..=self.range).filter(|&offset| self.is_set(offset))
    }
}

impl<'a> Isup<'a> {
    #[inline]
    pub fn number(&self, code: P) -> Option<Number> {
        Number::parse(self.parameter(code)?.content)
    }

    pub fn called(&self) -> Option<Number> {
        self.number(P::CALLED_NUMBER)
    }

    pub fn calling(&self) -> Option<Number> {
        self.number(P::CALLING_NUMBER)
    }

    pub fn charge_number(&self) -> Option<Number> {
        if self.variant == Variant::Ansi { self.number(P::CHARGE_NUMBER) } else { None }
    }

    /// The further digits of a SAM.
    pub fn subsequent_digits(&self) -> Option<Digits> {
        let (first, digits) = self.parameter(P::SUBSEQUENT_NUMBER)?.content.split_first()?;
        Some(Digits::from_bcd(digits, first & 0x80 != 0))
    }

    pub fn cause(&self) -> Option<Cause> {
        Cause::parse(self.parameter(P::CAUSE)?.content)
    }

    pub fn range(&self) -> Option<Range<'a>> {
        let (&range, status) = self.parameter(P::RANGE_AND_STATUS)?.content.split_first()?;
        Some(Range { range, status })
    }

    /// 0 none, 1 on this circuit, 2 on a previous circuit.
    pub fn continuity_check(&self) -> Option<u8> {
        self.first_octet(P::NATURE_OF_CONNECTION).map(|octet| octet >> 2 & 3)
    }

    pub fn announces_continuity_check(&self) -> bool {
        matches!(self.continuity_check(), Some(1 | 2))
    }

    pub fn continuity_succeeded(&self) -> bool {
        self.first_octet(P::CONTINUITY).is_some_and(|octet| octet & 1 != 0)
    }

    pub fn is_test_call(&self) -> bool {
        self.first_octet(P::CATEGORY) == Some(0x0D)
    }

    pub fn is_network_initiated(&self) -> bool {
        self.first_octet(P::SUSPEND_RESUME).is_some_and(|octet| octet & 1 != 0)
    }

    /// 0 maintenance, 1 hardware failure.
    pub fn supervision_type(&self) -> Option<u8> {
        self.first_octet(P::SUPERVISION_TYPE).map(|octet| octet & 3)
    }

    /// Whether the voice path is opened both ways before answer, as for an operator or a prompt.
    pub fn indicates_user_network_interaction(&self) -> bool {
        self.first_octet(P::OPTIONAL_BACKWARD_INDICATORS).is_some_and(|octet| octet & 0x80 != 0)
    }
}
