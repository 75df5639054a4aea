//! Who sends and receives: point codes, their national variants, and IP hosts.

use std::fmt;
use std::net::Ipv4Addr;
use std::str::FromStr;

/// The SS7 variant, which fixes the routing label and the layouts of SCCP and ISUP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variant {
    Ansi,
    Itu,
    Japan,
}

impl Variant {
    pub const ALL: [Variant; 3] = [Variant::Ansi, Variant::Itu, Variant::Japan];

    pub const fn name(self) -> &'static str {
        match self {
            Variant::Ansi => "ANSI",
            Variant::Itu => "ITU",
            Variant::Japan => "Japan",
        }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Variant {
    type Err = String;

    fn from_str(text: &str) -> Result<Variant, String> {
        Variant::ALL
            .into_iter()
            .find(|variant| variant.name().eq_ignore_ascii_case(text.trim()))
            .ok_or_else(|| format!("{text:?} is not a variant: use ansi, itu or japan"))
    }
}

/// A signalling point. The same number in two variants names two different nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PointCode {
    pub value: u32,
    pub variant: Variant,
}

impl std::hash::Hash for PointCode {
    /// Short, so that a transaction's whole key takes one round of the hash.
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u32(self.value);
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a point code: write 241-1-2 (ANSI), 2-100-3 (ITU), a decimal number or 0x and a hex number")]
pub struct PointCodeError(String);

/// A real point code has at most 24 bits. The octet above them marks those that need more to name their node.
const CODE_BITS: u32 = 24;
const OTHER_NETWORK: u32 = 0xF0;
const UNNAMED: u32 = 0xFF;
/// The networks that share one point code are counted from 0 up to this.
pub(crate) const LAST_NETWORK: u8 = 7;

impl PointCode {
    /// The node with this number in the second or a later network that uses it. Network 0 is the first.
    #[inline]
    pub(crate) const fn in_network(self, network: u8) -> PointCode {
        let mark = if network == 0 { 0 } else { OTHER_NETWORK | network as u32 };
        PointCode { value: self.value | mark << CODE_BITS, ..self }
    }

    /// The value that stands for a SUA node whose point code no address gives.
    pub(crate) const fn unnamed(count: u32) -> u32 {
        UNNAMED << CODE_BITS | count
    }

    /// Whether the capture gives the node's point code. For SUA that is routed on global titles it may not.
    pub const fn is_named(self) -> bool {
        self.value >> CODE_BITS != UNNAMED
    }

    /// Where several networks of a capture use this number, which of them the node is in, counted from 0.
    pub const fn network(self) -> u8 {
        let mark = self.value >> CODE_BITS;
        if mark & !(LAST_NETWORK as u32) == OTHER_NETWORK { mark as u8 & LAST_NETWORK } else { 0 }
    }

    /// The point code as its own network writes it.
    pub const fn without_network(self) -> PointCode {
        if self.network() == 0 { self } else { PointCode { value: self.value % (1 << CODE_BITS), ..self } }
    }

    pub const fn new(value: u32, variant: Variant) -> PointCode {
        PointCode { value, variant }
    }

    /// Reads a number, or the three parts that `variant` divides its point codes into.
    pub fn parse(text: &str, variant: Variant) -> Result<PointCode, PointCodeError> {
        let trimmed = text.trim();
        let value = if let Some(hex) = trimmed.strip_prefix("0x").or_else(|| trimmed.strip_prefix("0X")) {
            u32::from_str_radix(hex, 16).ok()
        } else {
            trimmed.parse().ok().or_else(|| from_parts(trimmed, variant))
        };
        value.map(|value| PointCode { value, variant }).ok_or_else(|| PointCodeError(text.to_owned()))
    }
}

fn from_parts(text: &str, variant: Variant) -> Option<u32> {
    // (width, shift) in written order. Japan writes the main area first, though it lies in the low bits.
    let layout: [(u32, u32); 3] = match variant {
        Variant::Ansi => [(8, 16), (8, 8), (8, 0)],
        Variant::Itu => [(3, 11), (8, 3), (3, 0)],
        Variant::Japan => [(5, 0), (4, 5), (7, 9)],
    };
    let mut parts = text.split(['-', '.', ' ']);
    let mut value = 0;
    for (width, shift) in layout {
        let part: u32 = parts.next()?.parse().ok().filter(|part| part >> width == 0)?;
        value |= part << shift;
    }
    parts.next().is_none().then_some(value)
}

impl fmt::Display for PointCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.variant, self.value.to_be_bytes()) {
            (Variant::Ansi, [0, network, cluster, member]) => f.pad(&format!("{network}-{cluster}-{member}")),
            _ if !self.is_named() => f.pad(&format!("SUA node {}", self.value % (1 << CODE_BITS))),
            _ if self.network() > 0 => f.pad(&format!("{} in network {}", self.without_network(), self.network() + 1)),
            _ => self.value.fmt(f),
        }
    }
}

/// One end of a message: a column of a ladder, and the party that a finding names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Point(PointCode),
    Host(Ipv4Addr),
}

impl Node {
    /// As [`PointCode::without_network`].
    pub const fn without_network(self) -> Node {
        if let Node::Point(point) = self { Node::Point(point.without_network()) } else { self }
    }
}

impl From<PointCode> for Node {
    fn from(point: PointCode) -> Node {
        Node::Point(point)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Node::Point(point) => point.fmt(f),
            Node::Host(address) => address.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_gives_the_same_number() {
        for text in ["241-1-2", "241.001.002", "15794434", "0xF10102", " 241 1 2 "] {
            assert_eq!(PointCode::parse(text, Variant::Ansi).unwrap().to_string(), "241-1-2");
        }
        assert_eq!(PointCode::parse("2-100-3", Variant::Itu).unwrap().value, 4899);
    }

    #[test]
    fn a_part_too_wide_for_the_variant_is_refused() {
        assert!(PointCode::parse("241-1-2", Variant::Itu).is_err());
        assert!(PointCode::parse("1-2-3-4", Variant::Ansi).is_err());
    }
}
