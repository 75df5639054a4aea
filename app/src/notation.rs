//! The reader's choice of how point codes and times are written.

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use trunkscope_dissectors::{Node, PointCode, Time, Variant};

use crate::text::timestamp;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum PointCodes {
    /// In parts for ANSI, else decimal.
    #[default]
    Usual,
    Parts,
    Decimal,
    Hex,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Times {
    #[default]
    Utc,
    Local,
    SinceStart,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Notation {
    pub point_codes: PointCodes,
    pub times: Times,
    pub with_date: bool,
}

impl Notation {
    pub(crate) fn node(self, node: Node) -> String {
        let Node::Point(point) = node else { return node.to_string() };
        if !point.is_named() {
            return node.to_string();
        }
        if let network @ 1.. = point.network() {
            return format!("{} in network {}", self.node(node.without_network()), network + 1);
        }
        let value = point.value;
        match (self.point_codes, point.variant) {
            (PointCodes::Decimal, _) => value.to_string(),
            (PointCodes::Hex, _) => format!("0x{value:X}"),
            (PointCodes::Parts, Variant::Itu) if value < 1 << 14 => {
                format!("{}-{}-{}", value >> 11, value >> 3 & 0xFF, value & 7)
            }
            // Chinese point codes have the parts that ANSI's have.
            (PointCodes::Parts, Variant::Itu) => PointCode::new(value, Variant::Ansi).to_string(),
            (PointCodes::Parts, Variant::Japan) if value < 1 << 16 => {
                format!("{}-{}-{}", value & 0x1F, value >> 5 & 0xF, value >> 9)
            }
            _ => node.to_string(),
        }
    }

    pub(crate) fn zone(self) -> TimeZone {
        if self.times == Times::Local { TimeZone::system() } else { TimeZone::UTC }
    }

    /// `start` is when the capture began.
    pub(crate) fn time(self, time: Time, start: Time) -> String {
        if self.times == Times::SinceStart {
            return format!("{:.3}", time.seconds_after(start));
        }
        let format = if self.with_date { "%Y-%m-%d %H:%M:%S%.3f" } else { "%H:%M:%S%.3f" };
        timestamp(time).to_zoned(self.zone()).strftime(format).to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_of_a_point_code_reads_back() {
        for point_codes in [PointCodes::Usual, PointCodes::Parts, PointCodes::Decimal, PointCodes::Hex] {
            for point in Variant::ALL.map(|variant| PointCode::new(4899, variant)) {
                let text = Notation { point_codes, ..Notation::default() }.node(point.into());
                assert_eq!(PointCode::parse(&text, point.variant), Ok(point), "{text}");
            }
        }
    }
}
