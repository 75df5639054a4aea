//! How a link lays out its routing labels and level 2 headers. Both are detected unless the user says.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::Variant;

/// A layout of the MTP3 routing label, with the user parts that go under it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mtp3Variant {
    Ansi,
    Itu,
    Japan,
    /// ITU user parts under 24-bit point codes.
    China,
}

impl Mtp3Variant {
    pub(crate) const EACH: [Mtp3Variant; 4] = [Self::Ansi, Self::Itu, Self::Japan, Self::China];

    /// The variant of SCCP and ISUP.
    pub const fn user_parts(self) -> Variant {
        match self {
            Mtp3Variant::Ansi => Variant::Ansi,
            Mtp3Variant::Itu | Mtp3Variant::China => Variant::Itu,
            Mtp3Variant::Japan => Variant::Japan,
        }
    }

    pub const fn name(self) -> &'static str {
        if matches!(self, Mtp3Variant::China) { "China" } else { self.user_parts().name() }
    }

    pub(crate) const fn point_code_bits(self) -> u32 {
        match self {
            Mtp3Variant::Ansi | Mtp3Variant::China => 24,
            Mtp3Variant::Itu => 14,
            Mtp3Variant::Japan => 16,
        }
    }

    /// The octets of one point code in a management message or an SCCP address.
    pub(crate) const fn point_code_len(self) -> usize {
        self.point_code_bits().div_ceil(8) as usize
    }

    /// The octets of the service information and the label.
    pub(crate) const fn header_len(self) -> usize {
        match self {
            Mtp3Variant::Ansi | Mtp3Variant::China => 8,
            Mtp3Variant::Itu => 5,
            Mtp3Variant::Japan => 6,
        }
    }
}

impl From<Variant> for Mtp3Variant {
    fn from(variant: Variant) -> Mtp3Variant {
        match variant {
            Variant::Ansi => Mtp3Variant::Ansi,
            Variant::Itu => Mtp3Variant::Itu,
            Variant::Japan => Mtp3Variant::Japan,
        }
    }
}

impl fmt::Display for Mtp3Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What the user has said of a link. It is written as one word, or two joined by `+`, such as `china` or `itu+hsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkFormat {
    pub variant: Option<Mtp3Variant>,
    /// Whether MTP2 has the 12-bit sequence numbers of a high-speed link (ITU-T Q.703, Annex A).
    pub high_speed: Option<bool>,
}

const HIGH_SPEED: &str = "hsl";
const LOW_SPEED: &str = "lsl";

impl LinkFormat {
    /// This format, with `other` filling in what it leaves open.
    pub fn or(self, other: LinkFormat) -> LinkFormat {
        LinkFormat { variant: self.variant.or(other.variant), high_speed: self.high_speed.or(other.high_speed) }
    }
}

impl From<Mtp3Variant> for LinkFormat {
    fn from(variant: Mtp3Variant) -> LinkFormat {
        LinkFormat { variant: Some(variant), high_speed: None }
    }
}

impl FromStr for LinkFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<LinkFormat, String> {
        let mut format = LinkFormat::default();
        for word in text.split('+').map(|word| word.trim().to_ascii_lowercase()) {
            let variant = Mtp3Variant::EACH.into_iter().find(|variant| variant.name().eq_ignore_ascii_case(&word));
            let is_new = match (variant, word.as_str()) {
                (Some(variant), _) => format.variant.replace(variant).is_none(),
                (None, HIGH_SPEED | LOW_SPEED) => format.high_speed.replace(word == HIGH_SPEED).is_none(),
                _ => false,
            };
            if !is_new {
                return Err(format!(
                    "{text:?} is not a variant: use ansi, itu, japan or china, {HIGH_SPEED} or {LOW_SPEED} for \
                     high-speed or ordinary MTP2 headers, or one of each as in itu+{HIGH_SPEED}"
                ));
            }
        }
        Ok(format)
    }
}

/// The formats that the user has given for the links of a capture.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkFormats {
    /// For whatever `by_link` leaves open.
    pub every_link: LinkFormat,
    /// By [`Link::name`](crate::Link::name).
    pub by_link: BTreeMap<String, LinkFormat>,
}

impl LinkFormats {
    pub(crate) fn of(&self, link: &str) -> LinkFormat {
        self.by_link.get(link).copied().unwrap_or_default().or(self.every_link)
    }

    /// These formats, with `other` filling in what they leave open. One for every link here outranks all of `other`.
    pub fn or(&self, other: &LinkFormats) -> LinkFormats {
        let links = self.by_link.keys().chain(other.by_link.keys());
        LinkFormats {
            every_link: self.every_link.or(other.every_link),
            by_link: links.map(|link| (link.clone(), self.of(link).or(other.of(link)))).collect(),
        }
    }
}
