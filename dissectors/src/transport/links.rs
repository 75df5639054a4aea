//! The links of a capture, as they are found.

use std::net::SocketAddr;

use foldhash::HashMap;

use super::ip::Host;
use super::sequence::Sequence;
use super::{Certainty, DecoderOptions};
use crate::container::Direction;
use crate::{LinkId, Variant, limits};

/// One direction of one hop.
#[derive(Clone, Debug)]
pub struct Link {
    /// Stable for one capture, so that an override can name it.
    pub name: String,
    /// The layers that carry its messages.
    pub stack: &'static str,
    pub link_type: u16,
    /// Sender and receiver, for a link over IP.
    pub ends: Option<(SocketAddr, SocketAddr)>,
    /// Each variant seen on it, and how it was chosen.
    pub variants: Vec<(Variant, Certainty)>,
    pub messages: u64,
    pub duplicates: u64,
    pub gaps: u64,
    pub(super) forced: Option<Variant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Endpoints {
    pub source: Host,
    pub destination: Host,
    pub ports: (u16, u16),
}

impl Endpoints {
    pub(super) fn reversed(self) -> Endpoints {
        Endpoints { source: self.destination, destination: self.source, ports: (self.ports.1, self.ports.0) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LinkKey {
    Sctp(Endpoints),
    Udp(Endpoints),
    /// An interface, a link number and a direction.
    Channel(u32, Option<u16>, Option<Direction>),
}

const SEATS: usize = 64;

impl LinkKey {
    #[inline]
    fn seat(&self) -> usize {
        let parts = match *self {
            LinkKey::Sctp(ends) | LinkKey::Udp(ends) => {
                [ends.source.ending(), ends.destination.ending(), ends.ports.0, ends.ports.1]
            }
            LinkKey::Channel(interface, number, direction) => {
                [interface as u16, number.unwrap_or(0), direction.map_or(0, |direction| direction as u16), 0]
            }
        };
        let word = parts.into_iter().fold(0, |word, part| word << 16 | u64::from(part));
        (word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SEATS.ilog2())) as usize
    }
}

/// What the layers remember of a link.
#[derive(Debug, Default)]
pub(super) struct LinkState {
    /// The verification tag in use, and the TSN sequence that goes with it.
    pub association: Option<(u32, usize)>,
    /// FSNs. An MTP2 interface with no direction may carry both, so there can be two.
    pub lanes: Vec<(u8, Sequence)>,
    pub has_checksum: Option<bool>,
    /// Some probes leave two octets that are no checksum, so one must hold before a wrong one counts.
    pub checksums_hold: bool,
}

pub(super) struct Links {
    pub options: DecoderOptions,
    links: Vec<Link>,
    states: Vec<LinkState>,
    by_key: HashMap<LinkKey, LinkId>,
    /// The links lately asked for, each at its `LinkKey::seat`. Most frames find theirs here without a full hash.
    lately: [Option<(LinkKey, LinkId)>; SEATS],
    /// Room left for payload hashes.
    pub memory: usize,
}

impl Links {
    pub(super) fn new(options: DecoderOptions) -> Links {
        Links {
            options,
            links: Vec::new(),
            states: Vec::new(),
            by_key: HashMap::default(),
            lately: [None; _],
            memory: limits::REMEMBERED,
        }
    }

    pub(super) fn all(&self) -> &[Link] {
        &self.links
    }

    #[inline]
    pub(super) fn find(&self, key: &LinkKey) -> Option<LinkId> {
        self.by_key.get(key).copied()
    }

    #[inline(always)]
    pub(super) fn find_or_add(&mut self, key: LinkKey, link_type: u16) -> Option<LinkId> {
        match &self.lately[key.seat()] {
            Some((known, link)) if *known == key => Some(*link),
            _ => self.take_seat(key, link_type),
        }
    }

    #[inline(never)]
    fn take_seat(&mut self, key: LinkKey, link_type: u16) -> Option<LinkId> {
        let link = self.find(&key).or_else(|| self.add(key, link_type))?;
        self.lately[key.seat()] = Some((key, link));
        Some(link)
    }

    #[cold]
    fn add(&mut self, key: LinkKey, link_type: u16) -> Option<LinkId> {
        let id = (self.links.len() < limits::LINKS).then_some(LinkId(self.links.len() as u32))?;
        let (name, ends) = match key {
            LinkKey::Sctp(ends) | LinkKey::Udp(ends) => {
                let ends = (
                    SocketAddr::new(ends.source.ip(), ends.ports.0),
                    SocketAddr::new(ends.destination.ip(), ends.ports.1),
                );
                (format!("{} > {}", ends.0, ends.1), Some(ends))
            }
            LinkKey::Channel(interface, number, direction) => {
                let number = number.map(|number| format!(" link {number}")).unwrap_or_default();
                let direction =
                    direction.map_or("", |direction| if direction == Direction::Inbound { " in" } else { " out" });
                (format!("interface {interface}{number}{direction}"), None)
            }
        };
        let forced = self.options.link_variants.get(&name).copied().or(self.options.variant);
        self.links.push(Link {
            name,
            stack: "",
            link_type,
            ends,
            variants: Vec::new(),
            messages: 0,
            duplicates: 0,
            gaps: 0,
            forced,
        });
        self.states.push(LinkState::default());
        self.by_key.insert(key, id);
        Some(id)
    }

    #[inline]
    pub(super) fn get_mut(&mut self, link: LinkId) -> &mut Link {
        &mut self.links[link.0 as usize]
    }

    /// A link's state, and the room that its sequences may draw on.
    #[inline]
    pub(super) fn state(&mut self, link: LinkId) -> (&mut LinkState, &mut usize) {
        (&mut self.states[link.0 as usize], &mut self.memory)
    }
}
