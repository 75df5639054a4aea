//! The fields of the parameters that only operator services use (Nortel 297-8403-907 chapter 9).

use crate::table::{Bits, YES_NO, ascii_text, bcd_text, bits, describe_bits};
use crate::{Field, Span};

/// In the call reference.
pub(super) const REORIGINATION: Bits = bits(2, 0xC0, "Re-origination", "0 dial tone; 1 route at once; 2 denied");

pub(super) const PROVIDER: [Bits; 3] = [
    bits(0, 0xE0, "Encoding", "1 BCD, odd; 2 BCD, even; 3 IA5; 4 binary"),
    bits(0, 0x1F, "Type", "1 switch owner; 2 account owner"),
    bits(1, 0x0F, "Context", "0 null; 1 native; 2 unbundled; 3 resold"),
];

const ENTRY_CODES: &str = "0x14 station paid; 0x15 station collect; 0x16 station special calling; 0x17 person paid; \
    0x18 person collect; 0x19 person special calling; 0x1A automatic collect; 0x1B station special called; \
    0x1C person special called; 0x1D person call back, paid; 0x1E person call back, special calling; \
    0x3C overseas station paid; 0x3D overseas station collect; 0x3E overseas station special calling; \
    0x3F overseas person paid; 0x40 overseas person collect; 0x41 overseas person special calling; \
    0x42 overseas automatic collect; 0x43 overseas station special called; 0x44 overseas person special called; \
    0x45 overseas person call back, paid; 0x46 overseas person call back, special calling";

/// Our copy has lost the values of octets 5 to 9, so they stay as octets.
const INFORMATION: [Bits; 6] = [
    bits(1, 0xC0, "Re-origination", "0 normal; 1 boomerang; 2 blocked; 3 look up"),
    bits(2, 0x7F, "Entry code", ENTRY_CODES),
    bits(2, 0x80, "Operator re-origination allowed", YES_NO),
    bits(3, 0x7F, "Trouble indicator", "0 none"),
    bits(3, 0x80, "Time and charges requested", YES_NO),
    bits(9, 0x1F, "Disconnect timer, in 100 ms", ""),
];

const ADJUSTMENT: [Bits; 5] = [
    bits(0, 0xC0, "Credit", "0 not indicated; 1 minutes; 2 dollars and cents; 3 the whole call"),
    bits(0, 0x3F, "Minutes", ""),
    bits(1, 0x1F, "Hour", ""),
    bits(2, 0x0F, "Type", ""),
    bits(5, 0x7F, "Entry code", ""),
];

/// A number of 14 bits that begins at `octet`, low bits first.
fn wide(name: &str, content: &[u8], octet: usize, at: usize) -> Option<Field> {
    let &[low, high] = content.get(octet..)?.first_chunk()?;
    Some(Field::new(name, u16::from_le_bytes([low, high & 0x3F]), Span::new(at + octet, 2)))
}

pub(super) fn describe_information(content: &[u8], at: usize) -> Vec<Field> {
    wide("Operator number", content, 0, at).into_iter().chain(describe_bits(&INFORMATION, content, at)).collect()
}

pub(super) fn describe_adjustment(content: &[u8], at: usize) -> Vec<Field> {
    let mut fields = describe_bits(&ADJUSTMENT, content, at);
    fields.extend(wide("Amount", content, 3, at).map(Field::assumed));
    fields.sort_by_key(|field| field.span.start);
    fields
}

pub(super) fn provider_text(content: &[u8]) -> String {
    let characters = content.get(2..).unwrap_or_default();
    match content.first().map(|first| first >> 5) {
        Some(encoding @ (1 | 2)) => bcd_text(characters, encoding == 1),
        Some(3) => ascii_text(characters),
        _ => characters.iter().map(|octet| format!("{octet:02x}")).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(fields: Vec<Field>) -> Vec<String> {
        fields.into_iter().map(|field| field.value).collect()
    }

    #[test]
    fn billing_parameters_are_put_into_words() {
        assert_eq!(
            values(describe_information(&[0x2A, 0x41, 0x98, 0x80], 0)),
            ["298", "boomerang (1)", "person collect (24)", "yes (1)", "none (0)", "yes (1)"]
        );
        assert_eq!(values(describe_adjustment(&[0xBB, 0x17], 0)), ["dollars and cents (2)", "59", "23"]);
        assert!(describe_information(&[0x2A], 0).is_empty());
    }

    #[test]
    fn a_provider_is_read_in_its_own_encoding() {
        assert_eq!(provider_text(&[0x22, 0, 0x21, 0x03]), "123");
        assert_eq!(provider_text(&[0x62, 0, b'A', b'1']), "A1");
        assert_eq!(provider_text(&[0x82, 0, 0xAB]), "ab");
    }
}
