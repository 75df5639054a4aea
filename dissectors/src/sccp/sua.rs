//! SUA messages (RFC 3868) read as the SCCP messages that they stand for.

use super::{Address, GlobalTitle, Sccp, UDT, UDTS};
use crate::sigtran::{self, Sigtran, kind, tag};
use crate::table::{be16, be32};
use crate::{PointCode, Span, Variant};

pub(crate) fn parse(bytes: &[u8], variant: Variant) -> Sccp<'_> {
    let message = Sigtran::new(bytes);
    let part = |tag| {
        message.parameter(tag).map(|span| Span::new(span.start as usize, span.of(bytes).len())).unwrap_or_default()
    };
    let kind = match message.kind {
        kind::CLDT => UDT,
        kind::CLDR => UDTS,
        _ => 0,
    };
    Sccp {
        kind,
        is_sua: true,
        calling: part(tag::SOURCE_ADDRESS),
        called: part(tag::DESTINATION_ADDRESS),
        data: part(tag::SUA_DATA),
        ..Sccp::empty(bytes, variant.into())
    }
}

pub(crate) fn address(message: &[u8], span: Span, variant: Variant) -> Address<'_> {
    let start = span.start as usize;
    // The parameter may promise more than there is.
    let span = Span::new(start, span.of(message).len());
    let routes_on_subsystem = be16(message, start).is_some_and(|routing| routing != 1);
    let mut address = Address { span, routes_on_subsystem, is_sound: true, ..Address::default() };
    for (tag, part) in sigtran::parameters(&message[..span.range().end.min(message.len())], start + 4) {
        let value = part.of(message);
        let part = Span::new(part.start as usize, value.len());
        match (tag, value) {
            (0x8001, &[_, _, _, indicator, count, translation_type, plan, nature, ref digits @ ..]) => {
                let octets = &digits[..usize::from(count).div_ceil(2).min(digits.len())];
                let (translation_type, plan, nature, odd) =
                    (Some(translation_type), Some(plan), Some(nature), count % 2 == 1);
                let span = Span::new(part.start as usize, 8 + octets.len());
                address.title =
                    Some(GlobalTitle { span, indicator, translation_type, plan, encoding: None, nature, odd, octets });
            }
            (0x8002, _) => {
                (address.point_code, address.point_code_span) =
                    (be32(value, 0).map(|value| PointCode::new(value, variant)), part)
            }
            (tag::SUBSYSTEM, &[_, _, _, subsystem]) => {
                (address.subsystem, address.subsystem_span) = (Some(subsystem), part)
            }
            _ => {}
        }
    }
    address
}

/// The parameter has the layout of SCCP's.
pub(super) fn segmentation(bytes: &[u8]) -> Option<Span> {
    Sigtran::new(bytes).parameter(tag::SEGMENTATION)
}

pub(super) fn cause(bytes: &[u8]) -> Option<u8> {
    Sigtran::new(bytes).parameter(tag::SCCP_CAUSE)?.of(bytes).get(3).copied()
}
