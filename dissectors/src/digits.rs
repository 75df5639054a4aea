//! Telephone numbers as small values that can be copied and compared without allocating.

use std::fmt::{self, Write};

/// Up to [`Digits::MAX`] address signals. Signals above 9 print as A to F.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Digits {
    /// First digit in the low half of the first octet; unused halves are zero.
    packed: [u8; 16],
    len: u8,
}

impl Digits {
    /// Longer numbers keep their first 32 signals here. Field trees show them whole.
    pub const MAX: usize = 32;
    pub const EMPTY: Digits = Digits { packed: [0; 16], len: 0 };

    /// Reads BCD octets, first digit in the low half. `odd` drops the filler of the last octet.
    #[inline]
    pub fn from_bcd(octets: &[u8], odd: bool) -> Digits {
        let len = (octets.len() * 2).saturating_sub(usize::from(odd));
        // Most numbers have 7 to 16 digits, which two reads that overlap take in at once.
        if let (Some(&first), Some(&last), ..=8) = (octets.first_chunk(), octets.last_chunk(), octets.len()) {
            let [first, last] = [first, last].map(|octets| u64::from(u32::from_le_bytes(octets)));
            let bits = (first | last << (8 * (octets.len() - 4))) & u64::MAX >> (64 - 4 * len);
            return Digits { packed: u128::from(bits).to_le_bytes(), len: len as u8 };
        }
        Digits::from_bits(octets.iter().take(16).rev().fold(0, |bits, &octet| bits << 8 | u128::from(octet)), len)
    }

    /// Reads `0-9` and `A-F`; anything else gives `None`.
    pub fn parse(text: &str) -> Option<Digits> {
        text.chars().map(|c| c.to_digit(16).map(|signal| signal as u8)).collect()
    }

    #[inline]
    fn from_bits(bits: u128, len: usize) -> Digits {
        let len = len.min(Digits::MAX);
        let mask = u128::MAX.checked_shr(128 - 4 * len as u32).unwrap_or(0);
        Digits { packed: (bits & mask).to_le_bytes(), len: len as u8 }
    }

    #[inline]
    fn bits(self) -> u128 {
        u128::from_le_bytes(self.packed)
    }

    #[inline]
    pub fn len(self) -> usize {
        usize::from(self.len)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// `None` for a number with no digits, so that it counts as absent.
    pub fn non_empty(self) -> Option<Digits> {
        (!self.is_empty()).then_some(self)
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = u8> {
        (0..self.len()).map(move |index| self.packed[index / 2] >> (index % 2 * 4) & 0x0F)
    }

    #[inline]
    pub fn first(self, count: usize) -> Digits {
        Digits::from_bits(self.bits(), count.min(self.len()))
    }

    #[inline]
    pub fn skip(self, count: usize) -> Digits {
        let count = count.min(self.len());
        Digits::from_bits(self.bits().checked_shr(4 * count as u32).unwrap_or(0), self.len() - count)
    }

    #[inline]
    pub fn last(self, count: usize) -> Digits {
        self.skip(self.len().saturating_sub(count))
    }

    #[inline]
    pub fn starts_with(self, prefix: Digits) -> bool {
        self.first(prefix.len()) == prefix
    }

    #[inline]
    pub fn ends_with(self, suffix: Digits) -> bool {
        self.last(suffix.len()) == suffix
    }

    #[inline]
    pub fn contains(self, part: Digits) -> bool {
        let mask = u128::MAX.checked_shr(128 - 4 * u32::from(part.len)).unwrap_or(0);
        let is_at = |at: u8| self.bits().checked_shr(4 * u32::from(at)).unwrap_or(0) & mask == part.bits();
        self.len.checked_sub(part.len).is_some_and(|last| (0..=last).any(is_at))
    }

    /// The last eight signals, with the last in the highest half-octet, and zeros for those that it lacks.
    #[inline]
    pub fn ending(self) -> u32 {
        match self.len.checked_sub(8) {
            Some(skipped) => (self.bits() >> (4 * skipped)) as u32,
            None => (self.bits() << (4 * (8 - self.len))) as u32,
        }
    }

    pub fn followed_by(self, more: Digits) -> Digits {
        let shifted = more.bits().checked_shl(4 * u32::from(self.len)).unwrap_or(0);
        Digits::from_bits(self.bits() | shifted, self.len() + more.len())
    }

    /// Without a closing end-of-pulsing signal (F).
    #[inline]
    pub fn without_stop(self) -> Digits {
        if self.iter().next_back() == Some(0x0F) { self.first(self.len() - 1) } else { self }
    }
}

impl FromIterator<u8> for Digits {
    fn from_iter<I: IntoIterator<Item = u8>>(signals: I) -> Digits {
        signals
            .into_iter()
            .fold(Digits::EMPTY, |digits, signal| digits.followed_by(Digits::from_bits(signal.into(), 1)))
    }
}

impl Ord for Digits {
    fn cmp(&self, other: &Digits) -> std::cmp::Ordering {
        self.iter().cmp(other.iter())
    }
}

impl PartialOrd for Digits {
    fn partial_cmp(&self, other: &Digits) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|signal| f.write_char(char::from(b"0123456789ABCDEF"[usize::from(signal)])))
    }
}

impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Digits({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digits(text: &str) -> Digits {
        Digits::parse(text).unwrap()
    }

    #[test]
    fn bcd_is_read_low_half_first_without_its_filler() {
        assert_eq!(Digits::from_bcd(&[0x21, 0x43, 0xF5], true).to_string(), "12345");
        assert_eq!(Digits::from_bcd(&[0x21, 0xFB], false).to_string(), "12BF");
        assert_eq!(Digits::from_bcd(&[], true), Digits::EMPTY);
    }

    #[test]
    fn numbers_of_every_length_are_read_whole() {
        let octets = [0x21, 0x43, 0x65, 0x87, 0xA9, 0xCB, 0xED, 0x1F].repeat(2);
        for len in 1..=Digits::MAX {
            let read = Digits::from_bcd(&octets[..len.div_ceil(2)], len % 2 == 1);
            assert_eq!(read, digits(&"123456789ABCDEF1".repeat(2)[..len]));
        }
    }

    #[test]
    fn an_overlong_number_keeps_its_first_signals() {
        assert_eq!(Digits::from_bcd(&[0x21; 40], false).to_string(), "12".repeat(16));
        assert_eq!(digits(&"1".repeat(32)).followed_by(digits("2")).to_string(), "1".repeat(32));
    }

    #[test]
    fn parts_are_compared_by_length_as_well_as_value() {
        assert!(digits("12145550100").ends_with(digits("2145550100")));
        assert!(!digits("55").starts_with(digits("550")));
        assert!(digits("2145550100").contains(digits("5550")));
        assert_eq!(digits("555F").without_stop(), digits("555"));
    }
}
