//! One component of a package.

use std::fmt;

use crate::Span;
use crate::ber::{Element, Oid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentKind {
    Invoke,
    ReturnResult,
    ReturnError,
    Reject,
    Unknown,
}

impl ComponentKind {
    pub const fn name(self) -> &'static str {
        match self {
            ComponentKind::Invoke => "Invoke",
            ComponentKind::ReturnResult => "Return Result",
            ComponentKind::ReturnError => "Return Error",
            ComponentKind::Reject => "Reject",
            ComponentKind::Unknown => "Unknown component",
        }
    }
}

/// An operation, error or problem code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code<'a> {
    National(u16),
    Private(u16),
    Local(i64),
    Global(Oid<'a>),
    /// The kind of component in the high octet, and the problem in the low.
    Problem(u16),
}

impl fmt::Display for Code<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Code::National(code) => write!(f, "national {code}"),
            Code::Private(code) => write!(f, "private {code}"),
            Code::Local(code) => write!(f, "{code}"),
            Code::Global(oid) => write!(f, "{oid}"),
            Code::Problem(code) => write!(f, "0x{code:04x}"),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    pub element: Element<'a>,
    pub kind: ComponentKind,
    pub is_last: bool,
    pub invoke_id: Option<u8>,
    /// The invoke that this answers or is linked to.
    pub correlation_id: Option<u8>,
    pub id_span: Span,
    pub code: Option<Code<'a>>,
    pub code_span: Span,
    pub parameter: Option<Element<'a>>,
}

impl<'a> Component<'a> {
    #[inline(always)]
    pub fn parse(element: Element<'a>) -> Component<'a> {
        let kind = match element.first {
            0xE9 | 0xED | 0xA1 => ComponentKind::Invoke,
            0xEA | 0xEE | 0xA2 | 0xA7 => ComponentKind::ReturnResult,
            0xEB | 0xA3 => ComponentKind::ReturnError,
            0xEC | 0xA4 => ComponentKind::Reject,
            _ => ComponentKind::Unknown,
        };
        let (is_last, none) = (!matches!(element.first, 0xED | 0xEE | 0xA7), Span::default());
        let mut component = Component {
            element,
            kind,
            is_last,
            invoke_id: None,
            correlation_id: None,
            id_span: none,
            code: None,
            code_span: none,
            parameter: None,
        };
        match element.first {
            0xE9..=0xEE => component.read_ansi(),
            _ if kind != ComponentKind::Unknown => component = component.read_itu(),
            _ => {}
        }
        component
    }

    #[inline(always)]
    fn read_ansi(&mut self) {
        for part in self.element.children() {
            let number = || part.unsigned().and_then(|code| u16::try_from(code).ok());
            let code = match part.first {
                0xCF => {
                    let (first, second) = (part.content.first().copied(), part.content.get(1).copied());
                    (self.invoke_id, self.correlation_id) =
                        if self.kind == ComponentKind::Invoke { (first, second) } else { (None, first) };
                    self.id_span = part.span;
                    continue;
                }
                0xD0 | 0xD3 => number().map(Code::National),
                0xD1 | 0xD4 => number().map(Code::Private),
                // T1 IN's ASN.1, read to the letter, wraps the error code.
                0xF4 if self.code.is_none() => {
                    part.children().next().and_then(|inner| inner.unsigned()).map(|code| Code::Private(code as u16))
                }
                0xD5 => number().map(Code::Problem),
                _ => {
                    self.parameter.get_or_insert(part);
                    continue;
                }
            };
            (self.code, self.code_span) = (code, part.span);
        }
    }

    fn read_itu(mut self) -> Component<'a> {
        let mut parts = self.element.children();
        let Some(id) = parts.next() else { return self };
        self.id_span = id.span;
        *if self.kind == ComponentKind::Invoke { &mut self.invoke_id } else { &mut self.correlation_id } =
            id.content.last().copied();
        while let Some(part) = parts.next() {
            let code = match (part.first, self.kind) {
                _ if self.code.is_some() => None,
                (0x80, ComponentKind::Invoke) => {
                    self.correlation_id = part.content.last().copied();
                    continue;
                }
                (Element::SEQUENCE, ComponentKind::ReturnResult) => {
                    parts = part.children();
                    continue;
                }
                (0x80..=0x83, ComponentKind::Reject) => {
                    part.content.last().map(|&problem| Code::Problem(u16::from_be_bytes([part.first, problem])))
                }
                (0x02, _) => part.signed().map(Code::Local),
                (Element::OID, _) => Some(Code::Global(Oid(part.content))),
                _ => None,
            };
            match code {
                Some(code) => (self.code, self.code_span) = (Some(code), part.span),
                None => _ = self.parameter.get_or_insert(part),
            }
        }
        self
    }
}
