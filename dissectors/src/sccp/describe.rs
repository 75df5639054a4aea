//! The field tree of SCCP and of its management messages.

use super::{Address, Fixed, SEGMENTATION, Sccp, layout};
use crate::sigtran::Sigtran;
use crate::table::{Words, YES_NO, bits, describe_bits, little_endian};
use crate::{Field, KeyValue, Span, mtp3};

const MANAGEMENT: Words = Words(
    "1 SSA subsystem allowed; 2 SSP subsystem prohibited; 3 SST subsystem status test; 4 SOR out-of-service request; \
     5 SOG out-of-service grant; 6 SSC subsystem congested; 0xFD SBR backup routing; 0xFE SNR normal routing; 0xFF SRT routing status test",
);
const RETURN_CAUSES: Words = Words(
    "0 no translation for this kind of address; 1 no translation for this address; 2 subsystem congestion; 3 subsystem failure; \
     4 unequipped user; 5 MTP failure; 6 network congestion; 7 unqualified; 8 error in transport; 9 error in local processing; \
     10 destination cannot reassemble; 11 SCCP failure; 12 hop counter violation; 13 segmentation not supported; 14 segmentation failure",
);

/// What a return cause means.
#[doc(hidden)]
pub fn return_cause_text(cause: u8) -> Option<&'static str> {
    RETURN_CAUSES.get(cause)
}

impl Sccp<'_> {
    fn management(&self) -> Option<(&'static str, &'static str)> {
        MANAGEMENT.get(*self.data.of(self.bytes).first().filter(|_| self.is_management())?)?.split_once(' ')
    }

    pub(super) fn management_name(&self) -> Option<&'static str> {
        self.management().filter(|_| !self.is_return()).map(|names| names.0)
    }

    pub(crate) fn summary(&self) -> Vec<KeyValue> {
        let mut summary =
            Vec::from_iter(self.return_cause().map(|cause| KeyValue::new("returned", RETURN_CAUSES.show(cause))));
        summary.extend(self.segment().map(|segment| KeyValue::new("segments left", segment.remaining)));
        if let Some((_, point, subsystem)) = self.management().and(self.subsystem_status()) {
            summary.push(KeyValue::new("affected", format!("{point}, SSN {subsystem}")));
        }
        summary
    }

    /// The SCCP layer, and its data unless a higher layer describes that.
    pub(crate) fn describe(&self, with_data: bool) -> Vec<Field> {
        let header =
            if self.is_sua { Sigtran::new(self.header()).describe(self.variant) } else { self.describe_header() };
        let (data, at) = (self.data.of(self.bytes), self.data.start as usize);
        let data = match self.management() {
            Some((short, long)) => {
                let mut fields = vec![Field::new("Type", format!("{short}, {long}"), at..at + 1)];
                fields.extend(describe_bits(&[bits(1, 0xFF, "Affected subsystem", "")], data, at));
                let len = self.labels.point_code_len();
                let point = data.get(2..2 + len).map(|octets| mtp3::point_code(octets, self.labels));
                fields.extend(point.map(|point| Field::new("Affected point code", point, Span::new(at + 2, len))));
                fields.extend(describe_bits(
                    &[bits(2 + len, 0x03, "Multiplicity", ""), bits(3 + len, 0x0F, "Congestion level", "")],
                    data,
                    at,
                ));
                Some(Field::new("SCCP management", short, self.data).with_children(fields))
            }
            None => (with_data && !data.is_empty()).then(|| Field::bytes("User data", data, at).private()),
        };
        [header].into_iter().chain(data).collect()
    }

    fn describe_header(&self) -> Field {
        let (bytes, whole) = (self.bytes, Span::new(0, self.len as usize));
        let name = layout(self.kind).map_or("unknown", |layout| layout.name);
        let mut fields =
            Vec::from_iter(bytes.first().map(|kind| Field::new("Message type", format!("{name} ({kind})"), 0..1)));
        let mut at = 1;
        for &fixed in layout(self.kind).map_or(&[][..], |layout| layout.fixed) {
            let span = Span::new(at, fixed.len());
            let Some(value) = bytes.get(span.range()).map(little_endian) else { break };
            match fixed {
                Fixed::DestinationReference => {
                    fields.push(Field::new("Destination reference", format!("0x{value:06x}"), span))
                }
                Fixed::SourceReference => fields.push(Field::new("Source reference", format!("0x{value:06x}"), span)),
                Fixed::Class => fields.extend(describe_bits(
                    &[bits(at, 0x0F, "Protocol class", ""), bits(at, 0x80, "Return on error", YES_NO)],
                    bytes,
                    0,
                )),
                Fixed::ReturnCause => fields.push(Field::new("Return cause", RETURN_CAUSES.show(value), span)),
                Fixed::HopCounter => fields.push(Field::new("Hop counter", value, span)),
                Fixed::Other(name, _) => fields.push(Field::new(name, value, span)),
            }
            at += fixed.len();
        }
        fields.extend(self.called().map(|address| address.describe("Called party address")));
        fields.extend(self.calling().map(|address| address.describe("Calling party address")));
        fields.extend(self.optional().map(|(code, span)| self.describe_optional(code, span)));
        fields.extend(self.fault.map(|fault| Field::malformed(fault, whole)));
        Field::new("SCCP", name, whole).with_children(fields)
    }

    fn describe_optional(&self, code: u8, span: Span) -> Field {
        let (content, at) = (span.of(self.bytes), span.start as usize);
        match code {
            3 => Address::parse(self.bytes, span, self.labels).describe("Called party address"),
            4 => Address::parse(self.bytes, span, self.labels).describe("Calling party address"),
            SEGMENTATION => {
                let mut fields = describe_bits(
                    &[bits(0, 0x80, "First segment", YES_NO), bits(0, 0x0F, "Remaining segments", "")],
                    content,
                    at,
                );
                fields.extend(content.get(1..).map(|reference| Field::bytes("Reference", reference, at + 1)));
                Field::new("Segmentation", "", span).with_children(fields)
            }
            _ => {
                let name = Words("9 Credit; 15 Data; 17 Hop counter; 18 Importance").get(code);
                Field::bytes(name.map_or_else(|| format!("Parameter 0x{code:02X}"), str::to_owned), content, at)
                    .private()
            }
        }
    }
}
