//! When each tap of a capture ran. A tap is an interface, or one numbered MTP2 link on it.

use foldhash::HashMap;

use super::Decoder;
use super::flow::Trust;
use super::links::LinkKey;
use crate::container::Frame;
use crate::{LinkEventKind, LinkId, Sink, Time, limits};

type Span = (Time, Time);

fn union(one: Span, other: Span) -> Span {
    (one.0.min(other.0), one.1.max(other.1))
}

/// The first and last frame of each interface.
#[derive(Debug, Default)]
pub(super) struct Interfaces {
    /// That of the latest frame is kept apart, since most captures have no other.
    current: Option<(u32, Span)>,
    others: HashMap<u32, Span>,
}

impl Interfaces {
    #[inline]
    pub(super) fn note(&mut self, interface: u32, time: Time) {
        match &mut self.current {
            Some((current, span)) if *current == interface => span.1 = time,
            _ => self.change_to(interface, time),
        }
    }

    #[inline(never)]
    fn change_to(&mut self, interface: u32, time: Time) {
        let first = self.others.remove(&interface).map_or(time, |span| span.0);
        let earlier = self.current.replace((interface, (first, time)));
        self.others.extend(earlier.filter(|_| self.others.len() < limits::LINKS));
    }

    /// The capture has gone on until then with no frame, on every interface that still runs.
    pub(super) fn note_silence(&mut self, until: Time) {
        self.current.iter_mut().filter(|_| self.others.is_empty()).for_each(|current| current.1.1 = until);
    }

    fn span(&self, interface: u32) -> Option<Span> {
        self.current.filter(|current| current.0 == interface).map(|it| it.1).or(self.others.get(&interface).copied())
    }
}

impl Decoder {
    /// With one tap there is nothing to tell: it ran as long as the capture.
    pub(super) fn tell_when_taps_ran(&mut self, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let links = || (0..self.links.all().len() as u32).map(LinkId);
        let tap = |link| match self.links.key(link) {
            LinkKey::Channel(interface, number, _) => (interface, number),
            _ => (self.links.seen(link).interfaces.0, None),
        };
        if self.interfaces.others.is_empty() && links().all(|link| tap(link) == tap(LinkId(0))) {
            return;
        }
        let spans: Vec<_> = links().map(|link| (link, self.span_of_tap(link))).collect();
        for (link, (from, until)) in spans {
            self.tell(Some(link), LinkEventKind::Listened { from, until }, frame, sink);
        }
    }

    fn span_of_tap(&self, link: LinkId) -> Span {
        let (seen, reverse) = (self.links.seen(link), self.links.reverse_of(link));
        let tap = match self.links.key(link) {
            LinkKey::Channel(_, Some(_), _) => reverse.map(|reverse| self.links.seen(reverse).span),
            _ => <[u32; 2]>::from(seen.interfaces).into_iter().filter_map(|it| self.interfaces.span(it)).reduce(union),
        };
        // The other direction's acknowledgements vouch for a link that was merely quiet.
        let flows = self.links.flows_of(link).into_iter().filter(|&flow| self.trust(flow) >= Trust::Fitting);
        flows.filter_map(|flow| self.links.flows[flow].accounted).chain(tap).fold(seen.span, union)
    }
}
