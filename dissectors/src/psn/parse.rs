//! Finds the primitives or events of a datagram, their parameters, and the faults in their framing.

use super::layout::{self as l, Class, Kind, P};
use super::{HEADER, Parameter, Port, Reading, Signalling};
use crate::Span;

/// The tag, the length and the pointer.
const FRAMING: usize = 5;
/// A macro's count is one byte, so more than this proves nothing further.
const MOST_UNITS: usize = 256;

#[derive(Clone, Debug)]
pub struct Datagram<'a> {
    pub bytes: &'a [u8],
    pub reading: Reading,
    pub version: u8,
    /// The highest version that the switch supports, or 0.
    pub highest: u8,
    pub class: Option<Class>,
    pub wrapper: Option<Macro>,
    pub units: Vec<Unit<'a>>,
    /// Bytes after the last unit that are no padding.
    pub trailing: usize,
}

/// What a macro says of itself.
#[derive(Clone, Copy, Debug)]
pub struct Macro {
    pub length: usize,
    pub count: usize,
}

/// One primitive or event.
#[derive(Clone, Debug)]
pub struct Unit<'a> {
    pub kind: Kind,
    pub span: Span,
    pub version: u8,
    /// Mandatory ones first, as far as they could be read.
    pub parameters: Vec<Parameter<'a>>,
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("a length of {length} with {present} bytes present")]
    Length { length: usize, present: usize },
    #[error("tag {0}, which is not defined")]
    Tag(u8),
    #[error("an optional pointer of {pointer} in {length} bytes")]
    Pointer { pointer: usize, length: usize },
    #[error("a mandatory part of {present} bytes where {needed} are due")]
    Mandatory { present: usize, needed: usize },
    #[error("a count of {count} with {present} bytes of mandatory part")]
    Count { count: usize, present: usize },
    #[error("optional parameter {id} with a length of {length}")]
    Optional { id: u8, length: usize, at: usize },
}

/// One spare byte, or any run of zeros.
fn is_padding(bytes: &[u8]) -> bool {
    bytes.len() <= 1 || bytes.iter().all(|&byte| byte == 0)
}

impl<'a> Datagram<'a> {
    pub fn parse(bytes: &'a [u8], reading: Reading) -> Datagram<'a> {
        let (first, second) = (bytes.first().copied().unwrap_or(0), bytes.get(1).copied().unwrap_or(0));
        let first = if reading.assumptions.swapped_header { first.rotate_left(4) } else { first };
        let classes = [Class::Admin, Class::CallP, Class::Audit, Class::FlowControl];
        let mut datagram = Datagram {
            bytes,
            reading,
            version: first & 0x0F,
            highest: first >> 4,
            class: classes.into_iter().find(|&class| class as u8 == datagram_class(second, reading)),
            wrapper: None,
            units: Vec::new(),
            trailing: 0,
        };
        if bytes.len() >= HEADER {
            datagram.find_units();
        }
        datagram
    }

    pub fn class_code(&self) -> u8 {
        datagram_class(self.bytes.get(1).copied().unwrap_or(0), self.reading)
    }

    /// Whether its header and framing hold no fault.
    pub fn is_well_framed(&self) -> bool {
        (1..=4).contains(&self.version)
            && self.class.is_some()
            && !self.units.is_empty()
            && self.units.iter().all(|unit| unit.fault.is_none())
    }

    fn word(&self, at: usize) -> usize {
        self.bytes.get(at..at + 2).map_or(0, |pair| self.reading.assumptions.integer(pair) as usize)
    }

    fn find_units(&mut self) {
        let mut at = HEADER;
        if !self.reading.from_switch && self.bytes.get(at) == Some(&0) && self.bytes.len() >= at + 4 {
            self.wrapper = Some(Macro { length: self.word(at + 1), count: self.bytes[at + 3].into() });
            at += 4;
        }
        while self.units.len() < MOST_UNITS && self.is_unit_due(at) {
            let unit = self.unit(at);
            at = unit.span.range().end;
            self.units.push(unit);
        }
        self.trailing = self.bytes.get(at..).filter(|rest| !is_padding(rest)).map_or(0, <[u8]>::len);
    }

    fn is_unit_due(&self, at: usize) -> bool {
        let rest = self.bytes.get(at..).unwrap_or_default();
        match self.wrapper {
            Some(wrapper) => !is_padding(rest) && (wrapper.count, HEADER + wrapper.length) != (self.units.len(), at),
            None if self.units.is_empty() => true,
            None => {
                self.reading.from_switch
                    && (FRAMING..=rest.len()).contains(&self.word(at + 1))
                    && Kind::from_wire(rest[0], true, self.version) != Kind::Unknown
            }
        }
    }

    fn unit(&self, at: usize) -> Unit<'a> {
        let (present, length) = (self.bytes.len() - at, self.word(at + 1));
        let tag = self.bytes.get(at).copied();
        let kind = tag.map_or(Kind::Unknown, |tag| Kind::from_wire(tag, self.reading.from_switch, self.version));
        let fits = (FRAMING..=present).contains(&length);
        let span = Span::new(at, if fits { length } else { present });
        let mut unit = Unit { kind, span, version: self.version, parameters: Vec::with_capacity(6), fault: None };
        let inner = if kind == Kind::Unknown { Err(Fault::Tag(tag.unwrap_or(0))) } else { self.fill(&mut unit) };
        unit.fault = if fits { inner.err() } else { Some(Fault::Length { length, present }) };
        unit
    }

    fn parameter(&self, kind: P, id: Option<u8>, at: usize, len: usize) -> Parameter<'a> {
        let content = Span::new(at, len).of(self.bytes);
        Parameter { kind, id, content, at, version: self.version, assumptions: self.reading.assumptions }
    }

    /// The size of the mandatory part, where the message's own count settles it.
    fn mandatory_size(&self, kind: Kind, at: usize) -> Option<usize> {
        let parts = kind.mandatory(self.version);
        let fixed: usize = parts.iter().map(|part| part.size(self.version)).sum::<Option<usize>>()?;
        match kind {
            Kind::Bridge => Some(fixed + 4 * usize::from(*self.bytes.get(at + fixed - 1)?)),
            _ => kind.list().is_none().then_some(fixed),
        }
    }

    fn fill(&self, unit: &mut Unit<'a>) -> Result<(), Fault> {
        let (start, length) = (unit.span.start as usize, unit.span.len as usize);
        let (pointer, due) =
            (self.word(start + 3), self.mandatory_size(unit.kind, start + FRAMING).map(|size| size + FRAMING));
        let least: usize = unit.kind.mandatory(self.version).iter().map(|part| part.least_size(self.version)).sum();
        // The document counts a pointer from the start of the message, which may mean the macro.
        let from_macro = self.wrapper.and_then(|_| pointer.checked_sub(start - HEADER));
        let fits = |pointer: &usize| (FRAMING..=length).contains(pointer);
        let end = match due {
            _ if pointer == 0 || due == Some(length) => Some(length),
            Some(due) if from_macro == Some(due) && due <= length => Some(due),
            _ => Some(pointer)
                .filter(fits)
                .or(from_macro.filter(fits))
                .or((length < FRAMING + least + 3).then_some(length)),
        };
        let mandatory = self.fill_mandatory(unit, start + FRAMING, start + end.unwrap_or(length));
        let end = end.ok_or(Fault::Pointer { pointer, length })?;
        mandatory.and(self.fill_optional(unit, start + end, start + length))
    }

    fn fill_mandatory(&self, unit: &mut Unit<'a>, start: usize, end: usize) -> Result<(), Fault> {
        let (kind, version, present) = (unit.kind, self.version, end.saturating_sub(start));
        let parts = kind.mandatory(version);
        let needed = parts.iter().map(|part| part.least_size(version)).sum();
        let mut at = start;
        for &part in parts {
            // New_Call is described in several sizes, and its ports take a multiple of four bytes.
            let size = match (kind, part, version, present % 4) {
                (Kind::NewCall, P::Switch, 4.., 3) => 2,
                (Kind::NewCall, P::Switch, ..) => 1,
                (Kind::NewCall, P::Trunk, 1, 0) => continue,
                _ => part.size(version).unwrap_or(end.saturating_sub(at).max(part.least_size(version))),
            };
            if at + size > end {
                return Err(if kind == Kind::NewCall {
                    Fault::Count { count: 1, present }
                } else {
                    Fault::Mandatory { present, needed }
                });
            }
            unit.parameters.push(self.parameter(part, None, at, size));
            at += size;
        }
        let Some((counter, bits, item)) = kind.list() else {
            let is_long =
                unit.get(P::Digits).is_some_and(|digits| digits.content.len() > 27 && digits.get(l::DIGIT_COUNT) <= 45);
            return if at == end && !is_long { Ok(()) } else { Err(Fault::Mandatory { present, needed }) };
        };
        let (count, size) =
            (unit.get(counter).map_or(0, |counter| counter.get(bits)) as usize, item.least_size(version));
        let places = (at..end).step_by(size).filter(|place| place + size <= end).take(MOST_UNITS);
        unit.parameters.extend(places.map(|place| self.parameter(item, None, place, size)));
        let listed = if kind == Kind::NewCall { count.max(1) } else { count };
        let allowed = listed > 0 && (kind != Kind::Bridge || listed <= 30);
        if allowed && at + listed * size == end { Ok(()) } else { Err(Fault::Count { count, present }) }
    }

    fn fill_optional(&self, unit: &mut Unit<'a>, mut at: usize, end: usize) -> Result<(), Fault> {
        while at < end {
            let (id, length) = (self.bytes[at], if at + 3 <= end { self.word(at + 1) } else { 0 });
            let size = length.saturating_sub(3);
            let kind = P::from_wire(id, size, self.version);
            if length < 3
                || at + length > end
                || kind.size(self.version).map_or(size < kind.least_size(self.version), |fixed| size != fixed)
            {
                return Err(Fault::Optional { id, length, at });
            }
            unit.parameters.push(self.parameter(kind, Some(id), at + 3, size));
            at += length;
        }
        Ok(())
    }
}

/// The class is a whole byte in two places of the document and four bits in a third, so either half may hold it.
fn datagram_class(byte: u8, reading: Reading) -> u8 {
    if reading.assumptions.swapped_header && byte & 0x0F == 0 { byte >> 4 } else { byte & 0x0F }
}

impl<'a> Unit<'a> {
    /// Of duplicates, the last counts.
    pub fn get(&self, kind: P) -> Option<&Parameter<'a>> {
        self.parameters.iter().rfind(|parameter| parameter.kind == kind)
    }

    pub fn all(&self, kind: P) -> impl Iterator<Item = &Parameter<'a>> {
        self.parameters.iter().filter(move |parameter| parameter.kind == kind)
    }

    pub fn value(&self, kind: P, bits: l::Bits) -> Option<u32> {
        self.get(kind).map(|parameter| parameter.get(bits))
    }

    pub fn tag(&self) -> Option<u8> {
        self.get(P::Tag)?.content.first().copied()
    }

    pub fn session(&self) -> Option<u32> {
        self.get(P::Session)?.content.first_chunk().map(|bytes| u32::from_le_bytes(*bytes))
    }

    /// The ports that it is about, nil ones included.
    pub fn ports(&self) -> impl Iterator<Item = Port> + '_ {
        let inside = matches!(self.kind, Kind::SetBilling | Kind::SetAddress);
        let names = move |parameter: &&Parameter<'a>| match parameter.id {
            None => parameter.kind == P::Port || inside,
            Some(_) => parameter.kind == P::Port && matches!(self.kind, Kind::Error | Kind::ScuError),
        };
        self.parameters.iter().filter(names).filter_map(Parameter::port)
    }

    pub fn signalling(&self) -> Option<Signalling<'a>> {
        self.get(P::Signalling).map(Signalling::parse)
    }
}
