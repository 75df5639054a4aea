//! The feature codes of the ANSI service activation parameter (Nortel 297-8403-907 chapter 9).

use super::{Isup, Parameter, ParameterCode as P};
use crate::Variant;

/// A set of feature codes. Codes for international and network-specific use are never in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features(u128);

const FIRST: u8 = 0x7C;
const LAST: u8 = 0xBF;

impl Features {
    pub const COMPLETE_CALL: Features = Features::of(&[0x7E, 0x7F]);
    pub const SERVICE_ATTACHED: Features = Features::of(&[0x80]);
    pub const SERVICE_RELEASED: Features = Features::of(&[0x81]);
    pub const COIN_COLLECT: Features = Features::of(&[0x82]);
    pub const COIN_RETURN: Features = Features::of(&[0x83]);
    pub const RECALL: Features = Features::of(&[0x84]);
    pub const HOLD_AVAILABLE: Features = Features::of(&[0x86]);
    pub const HOLD_REQUEST: Features = Features::of(&[0x88, 0x91]);
    pub const HOLD_RELEASE: Features = Features::of(&[0x8A, 0x92]);
    pub const DISCONNECT: Features = Features::of(&[0x8D]);
    pub const RECONNECT: Features = Features::of(&[0x8E]);
    pub const RELEASE_TO_PIVOT: Features = Features::of(&[0x8F]);
    pub const INTERCEPT: Features = Features::of(&[0x90, 0x96, 0x97]);
    pub const RINGBACK: Features = Features::of(&[0x95]);
    pub const COIN_COMPLETE: Features = Features::of(&[0xB8]);
    pub const ASK_COIN_COMPLETE: Features = Features::of(&[0xB9]);
    pub const SPARE: Features = Features::range(0x98, 0xB7).or(Features::range(0xBA, LAST));

    /// Hold available or not available.
    pub const HOLD_INDICATION: Features = Features::of(&[0x86, 0x87]);
    /// Any of these makes an IAM an OSNC origination.
    pub const ORIGINATION: Features = Features::HOLD_INDICATION.or(Features::INTERCEPT);
    pub const COIN_DISPOSAL: Features = Features::COIN_COLLECT.or(Features::COIN_RETURN);
    pub const COIN_SIGNAL: Features = Features::range(0x80, 0x83);
    /// Every code that only operator services use.
    pub const OPERATOR_SERVICES: Features = Features::range(0x80, 0x97).or(Features::range(0xB8, 0xB9));

    pub const fn of(codes: &[u8]) -> Features {
        let (mut bits, mut index) = (0, 0);
        while index < codes.len() {
            if let code @ FIRST..=LAST = codes[index] {
                bits |= 1 << (code - FIRST);
            }
            index += 1;
        }
        Features(bits)
    }

    const fn range(first: u8, last: u8) -> Features {
        Features((2 << (last - FIRST)) - (1 << (first - FIRST)))
    }

    pub const fn or(self, other: Features) -> Features {
        Features(self.0 | other.0)
    }

    pub const fn and(self, other: Features) -> Features {
        Features(self.0 & other.0)
    }

    pub const fn has_any(self, other: Features) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn contains(self, code: u8) -> bool {
        self.has_any(Features::of(&[code]))
    }

    pub fn codes(self) -> impl Iterator<Item = u8> {
        (FIRST..=LAST).filter(move |&code| self.contains(code))
    }
}

impl<'a> Isup<'a> {
    /// Every service activation parameter. ITU gives its codes other meanings, so there it has none.
    #[inline]
    pub fn service_activations(&self) -> impl Iterator<Item = Parameter<'a>> + '_ {
        self.parameters_with(P::SERVICE_ACTIVATION).filter(|_| self.variant == Variant::Ansi)
    }

    #[inline]
    pub fn features(&self) -> Features {
        self.service_activations().fold(Features(0), |all, parameter| all.or(Features::of(parameter.content)))
    }

    /// The number that a release link trunking REL asks the previous office to call.
    pub fn completion_number(&self) -> Option<super::Number> {
        let content = self.parameters_with(P::GENERIC_ADDRESS).find_map(|gap| gap.content.strip_prefix(&[0x04]))?;
        super::Number::parse(content).filter(|number| !number.digits.is_empty())
    }

    /// Whether it is a FAR that asks for a release link bridge or transfer.
    pub fn requests_release_link(&self) -> bool {
        self.is(super::MessageType::FAR)
            && matches!(self.first_octet(P::FACILITY_INDICATOR), Some(0x10 | 0x11))
            && self.parameter(P::REMOTE_OPERATIONS).is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_holds_only_the_national_codes() {
        assert_eq!(Features::of(&[0x00, 0x7B, 0x7C, 0xBF, 0xC0, 0xFF]).codes().collect::<Vec<_>>(), [0x7C, 0xBF]);
        assert_eq!(Features::COIN_SIGNAL.codes().collect::<Vec<_>>(), [0x80, 0x81, 0x82, 0x83]);
        assert!(Features::SPARE.contains(0xBF) && !Features::SPARE.has_any(Features::OPERATOR_SERVICES));
    }
}
