//! A borrowing BER walker that keeps offsets and goes on as far as the bytes allow (ITU-T X.690).

use std::fmt;

use crate::table::{ascii_text, big_endian};
use crate::{Field, Span, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Universal,
    Application,
    Context,
    Private,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element<'a> {
    /// The first identifier octet, which is the whole tag for numbers below 31.
    pub first: u8,
    pub number: u32,
    pub content: &'a [u8],
    /// The whole element.
    pub span: Span,
    /// Where `content` starts.
    pub at: u32,
    /// The length promises more than there is; `content` is what there is.
    pub overruns: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the element at offset {at} has an unreadable tag or length")]
    Header { at: u32 },
    #[error("the element at offset {at} promises {promised} octets, and {present} follow")]
    Overrun { at: u32, promised: u64, present: usize },
    #[error("the element at offset {at} has no end-of-contents mark within {} levels", limits::BER_DEPTH)]
    Unterminated { at: u32 },
}

impl Fault {
    pub fn span(self) -> Span {
        let (Fault::Header { at } | Fault::Overrun { at, .. } | Fault::Unterminated { at }) = self;
        Span { start: at, len: 1 }
    }
}

/// The elements that follow each other in some bytes. After the last, `fault` says why they stopped, if wrongly.
#[derive(Clone, Debug, Default)]
pub struct Elements<'a> {
    rest: &'a [u8],
    at: u32,
    pub fault: Option<Fault>,
}

/// `at` is the offset that spans count `bytes` to start at.
#[inline]
pub fn elements(bytes: &[u8], at: usize) -> Elements<'_> {
    Elements { rest: bytes, at: at as u32, fault: None }
}

/// Tag number, length (`None` if indefinite) and the size of both.
#[inline]
fn header(bytes: &[u8]) -> Option<(u32, Option<u64>, usize)> {
    let (mut number, mut at) = (u32::from(bytes.first()? & 0x1F), 1);
    if number == 0x1F {
        number = 0;
        loop {
            let octet = *bytes.get(at).filter(|_| at <= 4)?;
            (number, at) = (number << 7 | u32::from(octet & 0x7F), at + 1);
            if octet & 0x80 == 0 {
                break;
            }
        }
    }
    match *bytes.get(at)? {
        length @ ..0x80 => Some((number, Some(length.into()), at + 1)),
        0x80 => (bytes[0] & 0x20 != 0).then_some((number, None, at + 1)),
        long => {
            let octets = bytes.get(at + 1..at + 1 + usize::from(long & 0x7F)).filter(|octets| octets.len() <= 8)?;
            Some((number, Some(big_endian(octets)), at + 1 + octets.len()))
        }
    }
}

/// The length of indefinite contents, without their closing mark.
fn indefinite_len(bytes: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (0, 0);
    loop {
        let rest = bytes.get(at..)?;
        if rest.starts_with(&[0, 0]) {
            if depth == 0 {
                return Some(at);
            }
            (at, depth) = (at + 2, depth - 1);
            continue;
        }
        let (_, length, size) = header(rest).filter(|_| depth < limits::BER_DEPTH)?;
        depth += usize::from(length.is_none());
        at = at.checked_add(size)?.checked_add(usize::try_from(length.unwrap_or(0)).ok()?)?;
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Element<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Element<'a>> {
        let (rest, at) = (self.rest, self.at);
        // Nearly every element has a tag of one or two octets and a short length that fits.
        let short = match *rest {
            [] => return None,
            [first, len @ ..0x80, ..] if first & 0x1F != 0x1F => Some((first & 0x1F, 2, len)),
            [_, number @ ..0x80, len @ ..0x80, ..] => Some((number, 3, len)),
            _ => None,
        };
        let Form { number, header, len, trailer, overruns } = match short {
            Some((number, header, len)) if header + usize::from(len) <= rest.len() => {
                Form { number: number.into(), header, len: len.into(), trailer: 0, overruns: false }
            }
            _ => {
                let (form, fault) = Form::of_any(rest, at);
                (self.fault, self.rest) = (fault, &[]);
                form?
            }
        };
        let span = Span { start: at, len: (header + len + trailer) as u32 };
        (self.rest, self.at) = (&rest[header + len + trailer..], at + span.len);
        let content = &rest[header..header + len];
        Some(Element { first: rest[0], number, content, span, at: at + header as u32, overruns })
    }
}

/// An element's tag number, and the sizes of its parts.
#[derive(Clone, Copy)]
struct Form {
    number: u32,
    header: usize,
    len: usize,
    trailer: usize,
    overruns: bool,
}

impl Form {
    #[cold]
    fn of_any(bytes: &[u8], at: u32) -> (Option<Form>, Option<Fault>) {
        let Some((number, length, header)) = header(bytes) else { return (None, Some(Fault::Header { at })) };
        let following = &bytes[header..];
        let found = match length {
            Some(promised) if promised <= following.len() as u64 => Ok((promised as usize, 0)),
            Some(promised) => Err(Fault::Overrun { at, promised, present: following.len() }),
            None => indefinite_len(following).map(|len| (len, 2)).ok_or(Fault::Unterminated { at }),
        };
        let (len, trailer) = found.unwrap_or((following.len(), 0));
        (Some(Form { number, header, len, trailer, overruns: found.is_err() }), found.err())
    }
}

impl<'a> Element<'a> {
    pub const SEQUENCE: u8 = 0x30;
    pub const SET: u8 = 0x31;
    pub const OID: u8 = 0x06;

    #[inline]
    pub fn class(&self) -> Class {
        match self.first >> 6 {
            0 => Class::Universal,
            1 => Class::Application,
            2 => Class::Context,
            _ => Class::Private,
        }
    }

    #[inline]
    pub fn is_constructed(&self) -> bool {
        self.first & 0x20 != 0
    }

    #[inline]
    pub fn is_context(&self, number: u32) -> bool {
        self.number == number && self.class() == Class::Context
    }

    /// The contents read as elements, whatever the tag says.
    #[inline]
    pub fn children(&self) -> Elements<'a> {
        elements(self.content, self.at as usize)
    }

    /// The first child with this context tag.
    #[inline]
    pub fn child(&self, number: u32) -> Option<Element<'a>> {
        self.children().find(|child| child.is_context(number))
    }

    /// The contents as an unsigned number, since many senders leave out the leading zero of 128 to 255.
    #[inline]
    pub fn unsigned(&self) -> Option<u64> {
        (1..=8).contains(&self.content.len()).then(|| big_endian(self.content))
    }

    pub fn signed(&self) -> Option<i64> {
        let spare = 64 - 8 * self.content.len().min(8) as u32;
        self.unsigned().map(|value| ((value << spare) as i64) >> spare)
    }

    /// Whether a definite length takes no more octets than it needs.
    pub fn has_shortest_length(&self) -> bool {
        let (header, len) = (self.at - self.span.start, self.content.len() as u32);
        let tag = if self.first & 0x1F == 0x1F { 1 + self.number.max(1).ilog2() / 7 + 1 } else { 1 };
        let is_indefinite = self.span.len > header + len;
        is_indefinite || header <= tag + if len < 128 { 1 } else { 2 + len.ilog2() / 8 }
    }

    /// The first fault anywhere inside a constructed element.
    pub fn inner_fault(&self) -> Option<Fault> {
        self.fault_within(limits::BER_DEPTH)
    }

    fn fault_within(&self, depth: usize) -> Option<Fault> {
        if !self.is_constructed() || depth == 0 {
            return None;
        }
        let mut children = self.children();
        children.by_ref().find_map(|child| child.fault_within(depth - 1)).or(children.fault)
    }

    pub(crate) fn tag_name(&self) -> String {
        const UNIVERSAL: crate::table::Words = crate::table::Words(
            "1 BOOLEAN; 2 INTEGER; 3 BIT STRING; 4 OCTET STRING; 5 NULL; 6 OBJECT IDENTIFIER; 8 EXTERNAL; 10 ENUMERATED; \
             16 SEQUENCE; 17 SET; 22 IA5String",
        );
        match self.class() {
            Class::Universal => {
                UNIVERSAL.get(self.number).map_or_else(|| format!("[UNIVERSAL {}]", self.number), str::to_owned)
            }
            Class::Application => format!("[APPLICATION {}]", self.number),
            Class::Context => format!("[{}]", self.number),
            Class::Private => format!("[PRIVATE {}]", self.number),
        }
    }

    /// The element as bytes under a name.
    pub(crate) fn as_bytes(&self, name: impl Into<String>) -> Field {
        Field { span: self.span, ..Field::bytes(name, self.content, 0) }
    }

    /// A tree of tags and values, for an application that we do not know. Its bytes may be subscribers' numbers.
    pub(crate) fn describe(&self, depth: usize) -> Field {
        let name = self.tag_name();
        if self.is_constructed() {
            return Field::new(name, "", self.span)
                .with_children(describe_each(self.children(), depth, |child| child.describe(depth + 1)));
        }
        match (self.first, self.signed()) {
            (0x01, Some(value)) => Field::new(name, value != 0, self.span),
            (0x02 | 0x0A, Some(value)) => {
                Field { private: self.content.len() > 1, ..Field::new(name, value, self.span) }
            }
            (Element::OID, _) => Field::new(name, Oid(self.content), self.span),
            (0x16, _) => Field::new(name, ascii_text(self.content), self.span).private(),
            _ => self.as_bytes(name).private(),
        }
    }
}

/// A field for each element, then one for the fault that stopped them. `depth` is that of their parent.
pub(crate) fn describe_each<'a>(
    mut elements: Elements<'a>,
    depth: usize,
    describe: impl FnMut(Element<'a>) -> Field,
) -> Vec<Field> {
    let rest = Span::new(elements.at as usize, elements.rest.len());
    if depth >= limits::BER_DEPTH {
        return vec![Field::malformed(format!("nested deeper than the limit of {} levels", limits::BER_DEPTH), rest)];
    }
    let mut fields: Vec<Field> = elements.by_ref().map(describe).collect();
    fields.extend(elements.fault.map(|fault| Field::malformed(fault, fault.span().start as usize..rest.range().end)));
    fields
}

/// The contents of an object identifier, which print as its arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Oid<'a>(pub &'a [u8]);

impl fmt::Display for Oid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, octets) in self.0.split_inclusive(|octet| octet & 0x80 == 0).enumerate() {
            let arc = octets.iter().fold(0u64, |arc, octet| arc << 7 | u64::from(octet & 0x7F));
            let root = (arc / 40).min(2);
            if index == 0 { write!(f, "{root}.{}", arc - 40 * root)? } else { write!(f, ".{arc}")? }
        }
        Ok(())
    }
}
