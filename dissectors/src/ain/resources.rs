//! What is asked of a resource and what comes back: prompt blocks, Virtual IP lists, and Remote Operations in ISUP.

use super::{Authority, Parameters, tag};
use crate::ber::{self, Class, Element};
use crate::isup::{Isup, ParameterCode};
use crate::tcap::{Code, Component, ComponentKind};

/// The contents of StrParameterBlock.
#[derive(Clone, Copy, Debug)]
pub enum Block<'a> {
    Announcement(Prompt<'a>),
    Digits(Prompt<'a>),
    Flex(Element<'a>),
    /// T1 INAP's correlation block, or an unknown choice.
    Other(Element<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Prompt<'a>(pub Element<'a>);

impl<'a> Prompt<'a> {
    pub fn maximum_digits(&self) -> Option<u64> {
        self.0.child(0)?.unsigned()
    }

    /// The uninterruptible announcements, then the interruptible ones.
    pub fn lists(&self) -> [Option<Element<'a>>; 2] {
        [self.0.child(1), self.0.child(2)]
    }

    pub fn announcements(&self) -> impl Iterator<Item = u16> + use<'a> {
        self.lists()
            .into_iter()
            .flatten()
            .flat_map(|list| list.children())
            .map(|entry| crate::table::be16(entry.content, 0).unwrap_or(0))
    }
}

impl<'a> Block<'a> {
    pub(super) fn of(parameter: &Element<'a>) -> Option<Block<'a>> {
        let choice = parameter.children().next()?;
        Some(match (choice.class(), choice.number) {
            (Class::Context, 0) => Block::Announcement(Prompt(choice)),
            (Class::Context, 1) => Block::Digits(Prompt(choice)),
            (Class::Context, 2) => Block::Flex(choice),
            _ => Block::Other(choice),
        })
    }

    pub fn element(&self) -> Element<'a> {
        let (Block::Announcement(Prompt(element))
        | Block::Digits(Prompt(element))
        | Block::Flex(element)
        | Block::Other(element)) = *self;
        element
    }
}

impl<'a> Parameters<'a> {
    pub fn block(&self) -> Option<Block<'a>> {
        Block::of(self.get(tag::STR_PARAMETER_BLOCK)?)
    }
}

/// A flex block or a return block that names an authority. The document's ASN.1 for its wrappers is not valid, so
/// any wrappers are stepped through.
#[derive(Clone, Copy, Debug)]
pub struct VirtualIp<'a> {
    pub oid: Element<'a>,
    /// What follows the authority: context tag 0 for Virtual IP.
    pub choice: Option<Element<'a>>,
}

impl<'a> VirtualIp<'a> {
    pub fn find(block: &Element<'a>) -> Option<VirtualIp<'a>> {
        let mut elements = block.children();
        for _ in 0..4 {
            let first = elements.next().filter(|first| !first.overruns)?;
            if first.first == Element::OID {
                return Some(VirtualIp { oid: first, choice: elements.next() });
            }
            elements = first.children();
        }
        None
    }

    pub fn is_nortel(&self) -> bool {
        Authority::of(self.oid.content) == Authority::Nortel
    }

    /// Whether it is Nortel's, and has the Virtual IP tag.
    pub fn is_list(&self) -> bool {
        self.is_nortel() && self.choice.is_some_and(|choice| choice.is_context(0))
    }

    pub fn entries(&self) -> impl Iterator<Item = Collectible<'a>> + use<'a> {
        let mut entries = self.choice.filter(|_| self.is_list()).map(|choice| choice.children()).unwrap_or_default();
        for _ in 0..3 {
            if let Some(wrapper) =
                entries.clone().next().filter(|first| matches!(first.first, Element::SEQUENCE | Element::SET))
            {
                entries = wrapper.children();
            }
        }
        entries.map(Collectible)
    }
}

/// One entry of a Virtual IP request or result. Its tag is its kind.
#[derive(Clone, Copy, Debug)]
pub struct Collectible<'a>(pub Element<'a>);

impl Collectible<'_> {
    pub const ANNOUNCEMENT: u32 = 0;
    pub const ADDRESS: u32 = 1;

    pub fn kind(&self) -> u32 {
        self.0.number
    }

    pub fn name(&self) -> &'static str {
        const NAMES: [&str; 8] =
            ["announcement", "address", "authcode", "PIN", "account code", "card number", "unknown digits", "cainPRT"];
        NAMES.get(self.kind() as usize).copied().unwrap_or("unknown collectible")
    }

    /// The least and most digits that a request asks for.
    pub fn bounds(&self) -> Option<(u8, u8)> {
        match self.0.content {
            &[_, _, least, most, ..] if (1..=6).contains(&self.kind()) => Some((least, most)),
            _ => None,
        }
    }
}

/// The Remote Operations parameter of an ISUP message: a protocol profile octet, then a component (ITU-T X.880).
#[derive(Clone, Copy, Debug)]
pub struct Remote<'a> {
    pub content: &'a [u8],
    /// `None` if what follows the first octet is no well-formed component.
    pub component: Option<Component<'a>>,
}

impl<'a> Remote<'a> {
    pub const SEND: u8 = 1;
    pub const CANCEL: u8 = 2;

    pub fn of(isup: &Isup<'a>) -> Option<Remote<'a>> {
        let parameter = isup.parameter(ParameterCode::REMOTE_OPERATIONS)?;
        Some(Remote::parse(parameter.content, parameter.span.range().end - parameter.content.len()))
    }

    pub(super) fn parse(content: &'a [u8], at: usize) -> Remote<'a> {
        let element = ber::elements(content.get(1..).unwrap_or_default(), at + 1).next();
        let sound = element.filter(|element| {
            matches!(element.first, 0xA1..=0xA4) && !element.overruns && element.inner_fault().is_none()
        });
        Remote { content, component: sound.map(Component::parse) }
    }

    pub fn kind(&self) -> Option<ComponentKind> {
        self.component.map(|component| component.kind)
    }

    /// [`Remote::SEND`] or [`Remote::CANCEL`]. The guide gives the identifier a length that BER does not, so both pass.
    pub fn operation(&self) -> Option<u8> {
        match self.component?.code? {
            Code::Global(ber::Oid(
                &[0x2B, 0x11, 0x69, 2, 1, last @ 1..=2] | &[1, 3, 0x11, 0x69, 2, 1, last @ 1..=2],
            )) => Some(last),
            _ => None,
        }
    }

    pub fn invokes(&self, operation: u8) -> bool {
        self.kind() == Some(ComponentKind::Invoke) && self.operation() == Some(operation)
    }

    pub fn name(&self) -> &'static str {
        match (self.kind(), self.operation()) {
            (Some(ComponentKind::Invoke), Some(Remote::SEND)) => "sendToIPResource",
            (Some(ComponentKind::Invoke), Some(_)) => "cancelIPResource",
            (kind, _) => kind.map_or("a malformed component", ComponentKind::name),
        }
    }

    /// An AIN parameter of the component, whether or not a sequence wraps it.
    pub fn parameter(&self, tag: u8) -> Option<Element<'a>> {
        let outer = self.component?.parameter?;
        if outer.is_context(tag.into()) {
            Some(outer)
        } else {
            outer.child(tag.into()).filter(|_| outer.is_constructed())
        }
    }

    /// Whether `octets` lie unchanged somewhere in it.
    pub fn carries(&self, octets: &[u8]) -> bool {
        octets.is_empty() || self.content.windows(octets.len()).any(|window| window == octets)
    }
}
