//! Code tables and bit layouts as data, and the routines that turn them into fields.

use crate::{Field, Span};

/// Codes with their meanings, written as a document lists them: `"0 none; 1 one; 0x70 inward"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Words(pub &'static str);

impl Words {
    pub(crate) fn entries(self) -> impl Iterator<Item = (u64, &'static str)> {
        self.0.split("; ").filter_map(|entry| {
            let (code, meaning) = entry.trim().split_once(' ')?;
            let code =
                code.strip_prefix("0x").map_or_else(|| code.parse().ok(), |hex| u64::from_str_radix(hex, 16).ok());
            Some((code?, meaning))
        })
    }

    pub(crate) fn get(self, code: impl Into<u64>) -> Option<&'static str> {
        let code = code.into();
        self.entries().find(|entry| entry.0 == code).map(|entry| entry.1)
    }

    /// `meaning (code)`, or the bare code.
    pub(crate) fn show(self, code: impl Into<u64>) -> String {
        let code = code.into();
        self.get(code).map_or_else(|| code.to_string(), |meaning| format!("{meaning} ({code})"))
    }
}

pub(crate) const YES_NO: &str = "0 no; 1 yes";

/// A field inside one octet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bits {
    pub octet: usize,
    pub mask: u8,
    pub name: &'static str,
    pub words: Words,
}

pub(crate) const fn bits(octet: usize, mask: u8, name: &'static str, words: &'static str) -> Bits {
    Bits { octet, mask, name, words: Words(words) }
}

impl Bits {
    pub(crate) fn read(&self, bytes: &[u8]) -> Option<u8> {
        bytes.get(self.octet).map(|octet| (octet & self.mask) >> self.mask.trailing_zeros())
    }
}

/// The fields of `layout` that `bytes` is long enough to hold.
pub(crate) fn describe_bits(layout: &[Bits], bytes: &[u8], start: usize) -> Vec<Field> {
    let field =
        |bits: &Bits| Some(Field::new(bits.name, bits.words.show(bits.read(bytes)?), Span::new(start + bits.octet, 1)));
    layout.iter().filter_map(field).collect()
}

/// Big-endian integers that follow each other: name, size and meanings.
pub(crate) fn describe_integers(layout: &[(&str, usize, &'static str)], bytes: &[u8], mut at: usize) -> Vec<Field> {
    let mut fields = Vec::new();
    for &(name, size, words) in layout {
        let Some(value) = bytes.get(at..at + size).map(big_endian) else { break };
        let shown =
            if words == HEX { format!("0x{value:0width$x}", width = size * 2) } else { Words(words).show(value) };
        fields.push(Field::new(name, shown, Span::new(at, size)));
        at += size;
    }
    fields
}

/// In place of meanings: show the number in hex.
pub(crate) const HEX: &str = "hex";

#[inline]
pub(crate) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

#[inline]
pub(crate) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

#[inline]
pub(crate) fn be16(bytes: &[u8], at: usize) -> Option<u16> {
    bytes.get(at..)?.first_chunk().map(|octets| u16::from_be_bytes(*octets))
}

#[inline]
pub(crate) fn be32(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().map(|octets| u32::from_be_bytes(*octets))
}

/// Every BCD digit, however many, low half first.
pub(crate) fn bcd_text(octets: &[u8], odd: bool) -> String {
    let halves = octets.iter().flat_map(|octet| [octet & 0x0F, octet >> 4]);
    halves
        .take((octets.len() * 2).saturating_sub(odd.into()))
        .map(|half| char::from(b"0123456789ABCDEF"[usize::from(half)]))
        .collect()
}

/// Text with anything but printable ASCII escaped.
pub(crate) fn ascii_text(bytes: &[u8]) -> String {
    bytes
        .iter()
        .map(|&byte| if matches!(byte, b' '..=b'~') { char::from(byte).to_string() } else { format!("\\x{byte:02x}") })
        .collect()
}

/// Adds, as bytes, each run of `span` that no field covers, and puts the fields in wire order.
pub(crate) fn fill_gaps(fields: &mut Vec<Field>, bytes: &[u8], span: Span) {
    fields.sort_by_key(|field| field.span.start);
    let end = span.range().end.min(bytes.len());
    let mut covered = span.start as usize;
    let mut gaps = Vec::new();
    for next in
        fields.iter().filter(|field| !field.malformed).map(|field| field.span.range()).chain(std::iter::once(end..end))
    {
        if let Some(gap) = bytes.get(covered..next.start.min(end)).filter(|gap| !gap.is_empty()) {
            gaps.push(Field::bytes("Other bytes", gap, covered).private());
        }
        covered = covered.max(next.end);
    }
    fields.extend(gaps);
    fields.sort_by_key(|field| (field.malformed, field.span.start));
}
