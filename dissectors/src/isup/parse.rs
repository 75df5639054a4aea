//! Finds the parameters of an ISUP message, and the first fault in its format.

use smallvec::SmallVec;

use super::layout::{Layout, layout};
use super::{MessageType, ParameterCode};
use crate::{Span, Variant};

/// An ISUP message with every parameter that could be found.
#[derive(Clone, Debug)]
pub struct Isup<'a> {
    pub bytes: &'a [u8],
    pub variant: Variant,
    /// `None` in a message embedded in another protocol, or one too short to hold it.
    pub cic: Option<u16>,
    /// `None` only in a message too short to hold it.
    pub message_type: Option<MessageType>,
    pub fault: Option<Fault>,
    /// Where the message type octet is.
    pub(super) type_at: usize,
    is_known: bool,
    slots: SmallVec<[Slot; 10]>,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    code: ParameterCode,
    /// Octets before the content: none in the fixed part, the length, or the code and the length.
    header: u8,
    len: u8,
    start: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter<'a> {
    pub code: ParameterCode,
    pub content: &'a [u8],
    /// The content with its code and length octets, where it has them.
    pub span: Span,
    pub optional: bool,
}

/// Why a message's format cannot be followed. `at` is the offset of the octet to blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the message has {present} octets, but its mandatory part needs {needed}")]
    TooShort { needed: usize, present: usize },
    #[error("the pointer to mandatory parameter 0x{:02X} is {pointer}, which leads to no parameter", .code.0)]
    MandatoryPointer { code: ParameterCode, pointer: u8, at: usize },
    #[error("mandatory parameter 0x{:02X} has length {length}, with {present} octets left", .code.0)]
    MandatoryLength { code: ParameterCode, length: u8, present: usize, at: usize },
    #[error("the pointer to the optional part is {pointer}, which leads outside the message")]
    OptionalPointer { pointer: u8, at: usize },
    #[error("optional parameter 0x{:02X} runs past the end of the message", .code.0)]
    OptionalLength { code: ParameterCode, at: usize },
    #[error("the optional part has no closing zero octet")]
    Unclosed { at: usize },
}

impl Fault {
    pub fn span(self) -> Span {
        match self {
            Fault::TooShort { present, .. } => Span::new(0, present),
            Fault::MandatoryPointer { at, .. }
            | Fault::MandatoryLength { at, .. }
            | Fault::OptionalPointer { at, .. }
            | Fault::OptionalLength { at, .. }
            | Fault::Unclosed { at } => Span::new(at, 1),
        }
    }
}

impl<'a> Isup<'a> {
    /// Parses a message that starts with its CIC.
    #[inline]
    pub fn parse(bytes: &'a [u8], variant: Variant) -> Isup<'a> {
        Isup::parse_from(bytes, 2, Isup::cic_of(bytes, variant), variant)
    }

    #[inline]
    pub fn cic_of(bytes: &[u8], variant: Variant) -> Option<u16> {
        let mask = match variant {
            Variant::Ansi => 0x3FFF,
            Variant::Itu => 0x0FFF,
            Variant::Japan => 0x1FFF,
        };
        bytes.first_chunk().map(|octets| u16::from_le_bytes(*octets) & mask)
    }

    /// Parses a message that starts with its type, as one embedded in another does.
    pub fn parse_embedded(bytes: &'a [u8], variant: Variant) -> Isup<'a> {
        Isup::parse_from(bytes, 0, None, variant)
    }

    #[inline]
    fn parse_from(bytes: &'a [u8], type_at: usize, cic: Option<u16>, variant: Variant) -> Isup<'a> {
        let message_type = bytes.get(type_at).copied().map(MessageType);
        let layout = message_type.and_then(|known| layout(known, variant));
        let (is_known, slots) = (layout.is_some(), SmallVec::new());
        let mut isup = Isup { bytes, variant, cic, message_type, fault: None, type_at, is_known, slots };
        match layout {
            Some(layout) => isup.find_parameters(layout),
            None if message_type.is_none() => {
                isup.fault = Some(Fault::TooShort { needed: type_at + 1, present: bytes.len() })
            }
            None => {}
        }
        isup
    }

    fn find_parameters(&mut self, layout: Layout) {
        let present = self.bytes.len();
        let mut at = self.type_at + 1;
        for &(code, size) in layout.fixed {
            if at + size <= present {
                self.push(code, 0, at, size as u8);
            }
            at += size;
        }
        let needed = at + layout.variable.len();
        if present < needed {
            return self.note(Fault::TooShort { needed, present });
        }
        // Each part has its own pointer, so a fault in one hides nothing of the others.
        for &code in layout.variable {
            if let Err(fault) = self.follow_mandatory(code, at) {
                self.note(fault);
            }
            at += 1;
        }
        // Some switches leave the pointer out when there is no optional part, so a parameter may stand in its place.
        if layout.optional
            && !self.slots.iter().any(|slot| slot.header == 1 && slot.start as usize == at + 1)
            && let Err(fault) = self.follow_optional(at)
        {
            self.note(fault);
        }
    }

    #[cold]
    fn note(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
    }

    fn follow_mandatory(&mut self, code: ParameterCode, pointer_at: usize) -> Result<(), Fault> {
        let pointer = self.bytes.get(pointer_at).copied().unwrap_or(0);
        let at = pointer_at + usize::from(pointer);
        let Some(&length) = self.bytes.get(at).filter(|_| pointer != 0) else {
            return Err(Fault::MandatoryPointer { code, pointer, at: pointer_at });
        };
        let present = self.bytes.len() - at - 1;
        if length == 0 || usize::from(length) > present {
            return Err(Fault::MandatoryLength { code, length, present, at });
        }
        self.push(code, 1, at + 1, length);
        Ok(())
    }

    fn follow_optional(&mut self, pointer_at: usize) -> Result<(), Fault> {
        let Some(&pointer) = self.bytes.get(pointer_at).filter(|&&pointer| pointer != 0) else {
            return Ok(());
        };
        let mut at = pointer_at + usize::from(pointer);
        if at >= self.bytes.len() {
            return Err(Fault::OptionalPointer { pointer, at: pointer_at });
        }
        loop {
            match self.bytes.get(at..).unwrap_or_default() {
                [] => return Err(Fault::Unclosed { at: at - 1 }),
                [0, ..] => return Ok(()),
                &[code, length, ref rest @ ..] if usize::from(length) <= rest.len() => {
                    self.push(ParameterCode(code), 2, at + 2, length);
                    at += 2 + usize::from(length);
                }
                &[code, ..] => return Err(Fault::OptionalLength { code: ParameterCode(code), at }),
            }
        }
    }

    #[inline]
    fn push(&mut self, code: ParameterCode, header: u8, start: usize, len: u8) {
        self.slots.push(Slot { code, header, len, start: start as u32 });
    }

    #[inline]
    pub fn is(&self, message_type: MessageType) -> bool {
        self.message_type == Some(message_type)
    }

    /// Whether we know how this type is laid out in this variant.
    #[inline]
    pub fn has_known_format(&self) -> bool {
        self.is_known
    }

    /// How well the bytes suit the variant: see `transport::variant`.
    pub(crate) fn fit(&self) -> i32 {
        let Some(layout) = self.message_type.and_then(|known| layout(known, self.variant)) else { return -1 };
        let fixed: usize = layout.fixed.iter().map(|(_, size)| size).sum();
        let pointers_end = self.type_at + 1 + fixed + layout.variable.len() + usize::from(layout.optional);
        let variable: usize = self
            .slots
            .iter()
            .filter(|slot| slot.header > 0)
            .map(|slot| usize::from(slot.header) + usize::from(slot.len))
            .sum();
        let closing = usize::from(self.slots.last().is_some_and(|slot| slot.header == 2));
        match self.fault {
            Some(_) => -2,
            None if pointers_end + variable + closing != self.bytes.len() => -1,
            None => 2 + i32::from(!layout.variable.is_empty()),
        }
    }

    /// The message from its type octet on: what a switch passes along unchanged.
    pub fn from_type_on(&self) -> &'a [u8] {
        self.bytes.get(self.type_at..).unwrap_or_default()
    }

    pub fn type_span(&self) -> Span {
        Span::new(self.type_at, 1)
    }

    /// Fixed, mandatory variable and optional parameters, in that order.
    #[inline]
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'a>> + '_ {
        self.slots.iter().map(|slot| self.parameter_in(slot))
    }

    #[inline]
    pub fn parameter(&self, code: ParameterCode) -> Option<Parameter<'a>> {
        self.slots.iter().find(|slot| slot.code == code).map(|slot| self.parameter_in(slot))
    }

    /// Every instance of a parameter that may be repeated.
    #[inline]
    pub fn parameters_with(&self, code: ParameterCode) -> impl Iterator<Item = Parameter<'a>> + '_ {
        self.slots.iter().filter(move |slot| slot.code == code).map(|slot| self.parameter_in(slot))
    }

    #[inline]
    fn parameter_in(&self, slot: &Slot) -> Parameter<'a> {
        let (start, header, len) = (slot.start as usize, usize::from(slot.header), usize::from(slot.len));
        Parameter {
            code: slot.code,
            content: Span::new(start, len).of(self.bytes),
            span: Span::new(start - header, len + header),
            optional: header == 2,
        }
    }

    #[inline]
    pub fn first_octet(&self, code: ParameterCode) -> Option<u8> {
        self.parameter(code)?.content.first().copied()
    }
}
