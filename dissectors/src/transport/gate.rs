//! The last step before the sink: holds messages back until their link's variant is known, then labels them.

use std::hash::{Hash, Hasher};
use std::net::SocketAddrV4;

use foldhash::{HashMap, HashSet};

use super::links::Links;
use super::sightings::Sightings;
use super::variant::{Certainty, Evidence, msu_fit, user_part_fit};
use crate::psn::Reading;
use crate::sccp::{self, Segments};
use crate::{Content, Envelope, Label, LinkId, Loss, Notice, Route, Sink, Span, Time, Variant, limits, mtp3};

/// What a unit's payload starts with.
#[derive(Clone, Copy, Debug)]
pub(super) enum Raw {
    Msu,
    UserPart(Label),
    Sccp,
    Sua,
    Management,
    Psn(Reading, SocketAddrV4, SocketAddrV4),
}

/// A message whose route and content wait for the variant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unit {
    pub envelope: Envelope,
    pub raw: Raw,
}

/// What a variant is decided for. One M3UA association may serve networks of several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Subject {
    Link(LinkId),
    Pair(u32, u32),
}

impl Hash for Subject {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(match *self {
            Subject::Link(link) => link.0.into(),
            Subject::Pair(low, high) => u64::from(low) << 32 | u64::from(high),
        });
    }
}

enum Held {
    Unit(Unit, Option<Subject>, Vec<u8>),
    Frame(u64, Time),
    Notice(Notice),
    Loss(Loss),
}

#[derive(Default)]
pub(super) struct Gate {
    evidence: HashMap<Subject, Evidence>,
    held: Vec<Held>,
    awaited: Vec<Subject>,
    /// Labels under which an MSU has been well formed.
    known_labels: HashSet<(Variant, u32, u32)>,
    sightings: Sightings,
    segments: Segments,
}

impl Gate {
    #[inline]
    pub(super) fn unit(&mut self, unit: &mut Unit, carrier: &[u8], links: &mut Links, sink: &mut dyn Sink) {
        let (link, payload) = (unit.envelope.link, unit.envelope.payload.of(carrier));
        let label = match unit.raw {
            Raw::UserPart(label) => Some(label),
            Raw::Sua => sccp::sua::label(payload),
            _ => None,
        };
        let subject = match (label, unit.raw) {
            _ if links.get_mut(link).forced.is_some() => None,
            (Some(label), _) => Some(Subject::Pair(label.opc.min(label.dpc), label.opc.max(label.dpc))),
            (None, Raw::Msu | Raw::Sccp) => Some(Subject::Link(link)),
            _ => None,
        };
        let decided = subject.and_then(|subject| self.evidence.get(&subject)?.decided);
        if self.held.is_empty() && (subject.is_none() || decided.is_some()) {
            return self.pass(unit, decided.map(|variant| (variant, Certainty::Detected)), carrier, links, sink);
        }
        if let Some(subject) = subject {
            self.weigh(subject, *unit, label, payload);
        }
        self.held.push(Held::Unit(*unit, subject, carrier.to_vec()));
        if self.awaited.is_empty() || self.held.len() >= limits::HELD {
            self.release(links, sink);
        }
    }

    #[cold]
    fn weigh(&mut self, subject: Subject, unit: Unit, label: Option<Label>, payload: &[u8]) {
        if self.evidence.len() >= limits::PAIRS + limits::LINKS && !self.evidence.contains_key(&subject) {
            return;
        }
        let evidence = self.evidence.entry(subject).or_insert_with(|| match (label, unit.raw) {
            (Some(label), _) => Evidence::from_point_codes(&label),
            (None, Raw::Sccp) => Evidence::without_label(),
            _ => Evidence::default(),
        });
        if !evidence.settled && !unit.envelope.cut_short {
            evidence.add(|variant| match unit.raw {
                Raw::Msu => msu_fit(payload, variant),
                Raw::UserPart(label) => user_part_fit(label.service, payload, variant),
                Raw::Sccp => sccp::fit(payload, variant),
                Raw::Sua | Raw::Management | Raw::Psn(..) => 0,
            });
        }
        self.awaited.retain(|&other| other != subject);
        if !evidence.settled && evidence.used.is_none() {
            self.awaited.push(subject);
        }
    }

    /// Lets everything through, under the likeliest variants.
    pub(super) fn release(&mut self, links: &mut Links, sink: &mut dyn Sink) {
        self.awaited.clear();
        for held in std::mem::take(&mut self.held) {
            match held {
                Held::Unit(mut unit, subject, carrier) => {
                    let choice = subject.and_then(|subject| self.choose(subject, &unit, sink));
                    self.pass(&mut unit, choice, &carrier, links, sink);
                }
                Held::Frame(number, time) => sink.frame_seen(number, time),
                Held::Notice(notice) => sink.notice(notice),
                Held::Loss(loss) => sink.loss(loss),
            }
        }
    }

    fn choose(&mut self, subject: Subject, unit: &Unit, sink: &mut dyn Sink) -> Option<(Variant, Certainty)> {
        let evidence = self.evidence.get_mut(&subject)?;
        let variant = evidence.used.filter(|_| !evidence.settled).unwrap_or(evidence.best());
        evidence.decided = evidence.settled.then_some(variant);
        if let Some(earlier) = evidence.used.replace(variant).filter(|&earlier| earlier != variant) {
            let Envelope { frame, time, link, .. } = unit.envelope;
            sink.notice(Notice {
                frame,
                text: format!(
                    "Signalling first read as {earlier} turns out to be {variant}. Set the variant to read it all so."
                ),
            });
            sink.loss(Loss { link: Some(link), from: Time::MIN, to: time });
        }
        Some((variant, if evidence.settled { Certainty::Detected } else { Certainty::Presumed }))
    }

    /// Merged files can put several variants on what looks like one link.
    #[inline(never)]
    fn variant_of_msu(&mut self, msu: &[u8], usual: Variant) -> Variant {
        let key = |variant| {
            mtp3::label(msu, variant).map(|label| (variant, label.opc.min(label.dpc), label.opc.max(label.dpc)))
        };
        let is_known = |variant: &Variant| key(*variant).is_some_and(|key| self.known_labels.contains(&key));
        if let Some(known) = [usual].into_iter().chain(Variant::ALL).find(is_known) {
            return known;
        }
        let best =
            Variant::ALL.into_iter().chain([usual]).max_by_key(|&variant| msu_fit(msu, variant)).unwrap_or(usual);
        if msu_fit(msu, best) < 2 || best != usual && msu_fit(msu, usual) > 0 {
            return usual;
        }
        self.known_labels.extend(key(best).filter(|_| self.known_labels.len() < limits::PAIRS));
        best
    }

    #[inline(always)]
    fn pass(
        &mut self,
        unit: &mut Unit,
        choice: Option<(Variant, Certainty)>,
        carrier: &[u8],
        links: &mut Links,
        sink: &mut dyn Sink,
    ) {
        let Unit { envelope, raw } = unit;
        let (link, payload) = (links.get_mut(envelope.link), envelope.payload.of(carrier));
        let choice = link.forced.map(|variant| (variant, Certainty::Overridden)).or(choice);
        let mut variant = choice.or(link.variants.first().copied()).map_or(Variant::Itu, |choice| choice.0);
        let (label, content) = match *raw {
            Raw::UserPart(label) => {
                variant = choice.map_or_else(|| Evidence::from_point_codes(&label).best(), |choice| choice.0);
                (Some(label), mtp3::content(label.service))
            }
            Raw::Msu => {
                if link.forced.is_none() && !envelope.cut_short {
                    variant = self.variant_of_msu(payload, variant);
                }
                let label = mtp3::label(payload, variant);
                if label.is_some() {
                    let header = mtp3::header_len(variant);
                    envelope.payload = Span::new(envelope.payload.start as usize + header, payload.len() - header);
                }
                (label, label.map_or(Content::OtherUserPart, |label| mtp3::content(label.service)))
            }
            Raw::Sccp => (None, Content::Sccp),
            Raw::Sua => (sccp::sua::label(payload), Content::Sua),
            Raw::Management => (None, Content::SigtranManagement),
            Raw::Psn(reading, ..) => (None, Content::Psn(reading)),
        };
        envelope.content = content;
        envelope.route = match *raw {
            Raw::Psn(_, from, to) => Route::Hosts(from, to),
            _ => label.map_or(Route::Unlabelled(variant), |label| Route::Labelled(Label { variant, ..label })),
        };
        if envelope.duplicate.is_none() {
            envelope.duplicate = self.sightings.check(envelope, envelope.payload.of(carrier));
        }

        link.messages += 1;
        link.duplicates += u64::from(envelope.duplicate.is_some());
        if let Some((_, certainty)) = choice {
            match link.variants.iter_mut().find(|entry| entry.0 == variant) {
                Some(entry) => entry.1 = entry.1.max(certainty),
                None => link.variants.push((variant, certainty)),
            }
        }
        self.segments.pass(envelope, carrier, sink);
    }

    #[inline]
    pub(super) fn frame_seen(&mut self, number: u64, time: Time, links: &mut Links, sink: &mut dyn Sink) {
        if self.held.is_empty() {
            return sink.frame_seen(number, time);
        }
        self.held.push(Held::Frame(number, time));
        if self.held.len() >= limits::HELD {
            self.release(links, sink);
        }
    }

    pub(super) fn notice(&mut self, notice: Notice, sink: &mut dyn Sink) {
        if self.held.is_empty() { sink.notice(notice) } else { self.held.push(Held::Notice(notice)) }
    }

    pub(super) fn loss(&mut self, loss: Loss, sink: &mut dyn Sink) {
        if self.held.is_empty() { sink.loss(loss) } else { self.held.push(Held::Loss(loss)) }
    }
}
