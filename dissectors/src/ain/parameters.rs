//! A component's parameters, indexed in one pass, and the values in them.

use std::fmt;
use std::time::Duration;

use super::{Codes, Op, tag};
use crate::Digits;
use crate::ber::{Class, Element, Elements};
use crate::tcap::{Component, Tcap};

/// Elements that follow each other, found by context tag without a second walk.
#[derive(Clone, Debug, Default)]
pub struct Parameters<'a> {
    elements: Vec<Element<'a>>,
    present: [u64; 4],
}

impl<'a> Parameters<'a> {
    #[inline(always)]
    fn take_in(&mut self, elements: Elements<'a>) {
        for element in elements {
            if element.class() == Class::Context && element.number < 256 {
                self.present[element.number as usize / 64] |= 1 << (element.number % 64);
            }
            if self.elements.capacity() == 0 {
                self.elements = Vec::with_capacity(12);
            }
            self.elements.push(element);
        }
    }

    /// In wire order.
    pub fn all(&self) -> &[Element<'a>] {
        &self.elements
    }

    #[inline]
    pub fn has(&self, tag: u8) -> bool {
        self.present[usize::from(tag / 64)] >> (tag % 64) & 1 != 0
    }

    pub fn has_any(&self, tags: &[u8]) -> bool {
        tags.iter().any(|&tag| self.has(tag))
    }

    #[inline]
    pub fn get(&self, tag: u8) -> Option<&Element<'a>> {
        if self.has(tag) { self.elements.iter().find(|element| element.is_context(tag.into())) } else { None }
    }

    #[inline]
    pub fn integer(&self, tag: u8) -> Option<u64> {
        self.get(tag)?.unsigned()
    }

    pub fn boolean(&self, tag: u8) -> Option<bool> {
        self.integer(tag).map(|value| value != 0)
    }

    #[inline]
    pub fn number(&self, tag: u8) -> Option<Number> {
        Number::parse(self.get(tag)?.content)
    }

    /// Empty if the parameter is absent.
    #[inline]
    pub fn digits(&self, tag: u8) -> Digits {
        self.number(tag).map(|number| number.digits).unwrap_or_default()
    }

    pub fn content(&self, tag: u8) -> Option<&'a [u8]> {
        self.get(tag).map(|element| element.content)
    }

    /// The members with this tag of the sequences that have no tag of their own.
    pub fn listed(&self, tag: u8) -> impl Iterator<Item = Element<'a>> + '_ {
        let lists = self.elements.iter().filter(|element| element.first == Element::SEQUENCE);
        lists.flat_map(Element::children).filter(move |member| member.is_context(tag.into()))
    }

    pub fn user(&self) -> Option<UserId> {
        let form = self.get(tag::USER_ID)?.children().next()?;
        Some(match (form.class(), form.number, form.unsigned()) {
            (Class::Context, 1, _) => UserId::Dn(Digits::from_bcd(form.content, false)),
            (Class::Context, 5, Some(group)) => UserId::TrunkGroup(group),
            (Class::Context, 6, Some(group)) => UserId::PrivateFacility(group),
            _ => UserId::Other(form.number),
        })
    }

    /// The type and number of each generic address.
    pub fn generic_addresses(&self) -> impl Iterator<Item = (u8, Number)> + use<'a> {
        let entries = self.get(tag::GENERIC_ADDRESS_LIST).map(Element::children).unwrap_or_default();
        entries.filter_map(|entry| Some((*entry.content.first()?, Number::parse(&entry.content[1..])?)))
    }

    pub fn error_cause(&self) -> Option<u64> {
        self.get(tag::APPLICATION_ERROR_STRING)?.child(tag::ERROR_CAUSE.into())?.unsigned()
    }

    pub fn events(&self, tag: u8) -> Events {
        self.content(tag).and_then(Events::parse).unwrap_or_default()
    }

    pub fn timeout_interval(&self) -> Option<u64> {
        self.get(tag::TIMEOUT_TIMER)?.child(0)?.unsigned()
    }
}

/// Whose extension parameters a component has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Authority {
    Nortel,
    /// It defines accessType alone.
    InfoCollected,
    Unknown,
}

impl Authority {
    pub fn of(oid: &[u8]) -> Authority {
        match oid {
            [0x2A, 0x86, 0x48, 0x86, 0xF6, 0x7D, 0x08, 0x41, 0x10] => Authority::Nortel,
            [0x60, 0x86, 0x48, 0x01, 0x86, 0xF7, 0x09, 0x04, 0x01, 0x01, 0x81, 0xC8, 0x02] => Authority::InfoCollected,
            _ => Authority::Unknown,
        }
    }
}

/// A component read as AIN.
#[derive(Clone, Debug)]
pub struct Invocation<'a> {
    pub op: Op,
    pub component: Component<'a>,
    pub parameters: Parameters<'a>,
    pub authority: Option<Authority>,
    /// Those under Nortel's authority.
    pub extensions: Parameters<'a>,
}

impl<'a> Invocation<'a> {
    #[inline]
    pub fn parse(component: Component<'a>, codes: &Codes) -> Invocation<'a> {
        let mut invocation = Invocation::unread(component, codes);
        invocation.read_parameters();
        invocation
    }

    #[inline]
    fn unread(component: Component<'a>, codes: &Codes) -> Invocation<'a> {
        let (parameters, extensions) = Default::default();
        Invocation { op: codes.classify(&component), component, parameters, authority: None, extensions }
    }

    fn read_parameters(&mut self) {
        let Some(parameter) = self.component.parameter.as_ref().filter(|it| it.is_constructed()) else { return };
        self.parameters.take_in(parameter.children());
        let Some(mut parts) = self.parameters.get(tag::EXTENSION_PARAMETER).map(Element::children) else { return };
        self.authority = parts.next().filter(|oid| oid.first == Element::OID).map(|oid| Authority::of(oid.content));
        if let Some(set) = parts.next().filter(|_| self.authority == Some(Authority::Nortel)) {
            self.extensions.take_in(set.children());
        }
    }

    /// Those of a package, up to a number that no sender has a use for.
    #[inline]
    pub fn all(tcap: &Tcap<'a>, codes: &Codes) -> Vec<Invocation<'a>> {
        let mut all = Vec::with_capacity(2);
        for component in tcap.components().take(16) {
            all.push(Invocation::unread(component, codes));
        }
        all.iter_mut().for_each(Invocation::read_parameters);
        all
    }

    /// A Return Result has no operation code, but its parameters may tell what it is.
    pub fn name(&self) -> &'static str {
        if self.op == Op::Result && self.parameters.has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK]) {
            "Call_Info_To_Resource"
        } else {
            self.op.name()
        }
    }
}

/// AINDigits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub nature: u8,
    pub plan: u8,
    pub presentation: u8,
    pub digits: Digits,
    /// The true count, which `digits` may fall short of.
    pub count: usize,
}

impl Number {
    #[inline]
    pub fn parse(content: &[u8]) -> Option<Number> {
        let number = crate::isup::Number::parse(content).filter(|_| content.len() >= 2)?;
        let count = ((content.len() - 2) * 2).saturating_sub(usize::from(content[0] >> 7));
        Some(Number {
            nature: number.nature,
            plan: number.plan,
            presentation: number.presentation,
            digits: number.digits,
            count,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UserId {
    Dn(Digits),
    TrunkGroup(u64),
    PrivateFacility(u64),
    /// By its tag.
    Other(u32),
}

impl UserId {
    /// The trunk group, which Carrier AIN also writes as the last five digits of a directory number.
    pub fn trunk_group(self) -> Option<u64> {
        match self {
            UserId::Dn(digits) => Some(digits.last(5).iter().fold(0, |group, digit| group * 10 + u64::from(digit))),
            UserId::TrunkGroup(group) | UserId::PrivateFacility(group) => Some(group),
            UserId::Other(_) => None,
        }
    }
}

impl fmt::Display for UserId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            UserId::Dn(digits) => write!(f, "directory number {digits}"),
            UserId::TrunkGroup(group) => write!(f, "trunk group {group}"),
            UserId::PrivateFacility(group) => write!(f, "private facility {group}"),
            UserId::Other(form) => write!(f, "form [{form}]"),
        }
    }
}

/// A list of events to arm: bit `n` of the string is `1 << n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Events(pub u32);

impl Events {
    #[rustfmt::skip]
    const NAMES: [&str; 20] = [
        "O_Called_Party_Busy", "O_No_Answer", "O_Term_Seized", "O_Answer", "T_Busy", "T_No_Answer", "Term_Resource_Available",
        "T_Answer", "Network_Busy", "O_Suspended", "O_Disconnect_Called", "O_Disconnect", "O_Abandon", "Feature_Activator",
        "Switch_Hook_Flash", "Success", "T_Disconnect", "Timeout", "Origination_Attempt", "O_DTMF_Entered",
    ];

    /// `None` for contents that are no bit string.
    pub fn parse(content: &[u8]) -> Option<Events> {
        let (&unused, octets) = content.split_first()?;
        let count = (octets.len() * 8).checked_sub(unused.into()).filter(|_| unused < 8)?;
        Some(Events(
            (0..count.min(32))
                .filter(|bit| octets[bit / 8] << (bit % 8) & 0x80 != 0)
                .fold(0, |bits, bit| bits | 1 << bit),
        ))
    }

    pub fn has(self, bit: u8) -> bool {
        self.0 >> bit & 1 != 0
    }

    pub fn bits(self) -> impl Iterator<Item = u8> {
        (0..32).filter(move |&bit| self.has(bit))
    }

    pub fn name(bit: u8) -> &'static str {
        Events::NAMES.get(usize::from(bit)).copied().unwrap_or("unknown event")
    }
}

impl fmt::Display for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&if self.0 == 0 {
            "none".to_owned()
        } else {
            self.bits().map(Events::name).collect::<Vec<_>>().join(" ")
        })
    }
}

/// Five octets of BCD: a filler, five digits of minutes, two of seconds, tenths, a filler.
pub fn connect_time(content: &[u8]) -> Option<Duration> {
    let digits = Digits::from_bcd(content, false).skip(1).first(8);
    let value = |part: Digits| part.iter().fold(0, |value, digit| value * 10 + u64::from(digit));
    let tenths = value(digits.first(5)) * 600 + value(digits.skip(5));
    (content.len() == 5 && digits.iter().all(|digit| digit < 10)).then(|| Duration::from_millis(tenths * 100))
}
