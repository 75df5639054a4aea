//! Sixty-four bits for each call that rule out most searches for a number, without a look at the call's parts.

use trunkscope_callmodel::Outline;
use trunkscope_dissectors::Digits;

const RUN: usize = 4;

/// A bit for each run of four digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signature(u64);

impl Signature {
    pub(crate) fn of(number: Digits) -> Signature {
        let runs = number.iter().scan(0_u16, |run, digit| {
            *run = *run << 4 | u16::from(digit);
            Some(*run)
        });
        Signature(runs.skip(RUN - 1).fold(0, |bits, run| bits | 1 << (u32::from(run).wrapping_mul(0x9E37_79B9) >> 26)))
    }

    pub(super) fn of_call(outline: &Outline) -> Signature {
        Signature(outline.numbers().fold(0, |bits, number| bits | Signature::of(number).0))
    }

    #[inline]
    pub(crate) fn may_hold(self, part: Signature) -> bool {
        self.0 & part.0 == part.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_may_hold_each_of_its_parts_and_not_a_stranger() {
        let of = |text: &str| Signature::of(Digits::parse(text).unwrap());
        let number = "12145550101";
        for (from, to) in (0..number.len()).flat_map(|from| (from..=number.len()).map(move |to| (from, to))) {
            assert!(of(number).may_hold(of(&number[from..to])), "{from}..{to}");
        }
        assert!(!of(number).may_hold(of("3127654321")));
    }
}
