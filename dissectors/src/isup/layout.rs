//! The mandatory parts of each message type.

use super::{MessageType as M, ParameterCode as P};
use crate::Variant;

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// Parameters of the fixed part, with their sizes.
    pub fixed: &'static [(P, usize)],
    pub variable: &'static [P],
    pub optional: bool,
    pub fixed_len: u8,
    pub mandatory: Sieve,
}

/// A set of parameters that may hold more than it was given, but never less.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sieve(u64);

impl Sieve {
    #[inline]
    pub(super) const fn with(self, code: P) -> Sieve {
        Sieve(self.0 | 1 << (code.0 % 64))
    }

    #[inline]
    pub(super) fn may_hold(self, code: P) -> bool {
        self.0 >> (code.0 % 64) & 1 != 0
    }
}

/// `None` for a type whose format is unknown or national.
#[inline]
pub(super) fn layout(message: M, variant: Variant) -> Option<&'static Layout> {
    static LAYOUTS: [[Option<Layout>; 256]; 2] = {
        let (mut layouts, mut code) = ([[None; _]; _], 0);
        while code < 256 {
            (layouts[0][code], layouts[1][code]) = (lay_out(M(code as u8), false), lay_out(M(code as u8), true));
            code += 1;
        }
        layouts
    };
    LAYOUTS[usize::from(variant == Variant::Ansi)][usize::from(message.0)].as_ref()
}

const fn lay_out(message: M, ansi: bool) -> Option<Layout> {
    let (fixed, variable, optional): (&[(P, usize)], &[P], bool) = match message {
        M::IAM if ansi => (
            &[(P::NATURE_OF_CONNECTION, 1), (P::FORWARD_INDICATORS, 2), (P::CATEGORY, 1)],
            &[P::USER_SERVICE_INFORMATION, P::CALLED_NUMBER],
            true,
        ),
        M::IAM => (
            &[(P::NATURE_OF_CONNECTION, 1), (P::FORWARD_INDICATORS, 2), (P::CATEGORY, 1), (P::TRANSMISSION_MEDIUM, 1)],
            &[P::CALLED_NUMBER],
            true,
        ),
        M::SAM => (&[], &[P::SUBSEQUENT_NUMBER], true),
        M::INR => (&[(P::INFORMATION_REQUEST, 2)], &[], true),
        M::INF => (&[(P::INFORMATION_INDICATORS, 2)], &[], true),
        M::COT => (&[(P::CONTINUITY, 1)], &[], false),
        M::ACM | M::CON => (&[(P::BACKWARD_INDICATORS, 2)], &[], true),
        M::ANM | M::FOT | M::FAC | M::NRM | M::UPT | M::UPA | M::IDR | M::IRS => (&[], &[], true),
        M::SGM | M::LOP | M::APM | M::PRI | M::SDM => (&[], &[], true),
        M::REL | M::CFN => (&[], &[P::CAUSE], true),
        M::SUS | M::RES => (&[(P::SUSPEND_RESUME, 1)], &[], true),
        M::RLC => (&[], &[], !ansi),
        M::CCR | M::RSC | M::BLO | M::UBL | M::BLA | M::UBA | M::LPA | M::UCIC | M::OLM => (&[], &[], false),
        M::GRS | M::GRA | M::CQM => (&[], &[P::RANGE_AND_STATUS], false),
        M::CGB | M::CGU | M::CGBA | M::CGUA => (&[(P::SUPERVISION_TYPE, 1)], &[P::RANGE_AND_STATUS], false),
        M::CQR => (&[], &[P::RANGE_AND_STATUS, P::CIRCUIT_STATE], false),
        M::FAR | M::FAA => (&[(P::FACILITY_INDICATOR, 1)], &[], true),
        M::FRJ => (&[(P::FACILITY_INDICATOR, 1)], &[P::CAUSE], true),
        M::CPG => (&[(P::EVENT, 1)], &[], true),
        M::USR => (&[], &[P::USER_TO_USER_INFORMATION], true),
        // Other networks use these codes for national messages.
        M::CRA | M::CVT if ansi => (&[], &[], false),
        M::CRM if ansi => (&[(P::NATURE_OF_CONNECTION, 1)], &[], false),
        M::CVR if ansi => (&[(P::VALIDATION_RESPONSE, 1), (P::GROUP_CHARACTERISTICS, 1)], &[], true),
        M::EXM if ansi => (&[], &[], true),
        _ => return None,
    };
    let (mut fixed_len, mut mandatory, mut rest) = (0, Sieve(0), (fixed, variable));
    while let [(code, size), others @ ..] = rest.0 {
        (fixed_len, mandatory, rest.0) = (fixed_len + *size as u8, mandatory.with(*code), others);
    }
    while let [code, others @ ..] = rest.1 {
        (mandatory, rest.1) = (mandatory.with(*code), others);
    }
    Some(Layout { fixed, variable, optional, fixed_len, mandatory })
}
