//! One direction of an SCTP association or of a level 2 link: what was sent, and what the far end acknowledged.
//!
//! Some probes and generators write made-up acknowledgements, so they count only once they have fitted the numbers.

use std::collections::VecDeque;
use std::time::Duration;

use smallvec::SmallVec;

use super::Decoder;
use super::sequence::{Arrival, Sequence};
use crate::container::Frame;
use crate::{Duplicate, LinkEventKind as News, LinkId, Loss, Sink, Time};

/// An index into `Links::flows`.
pub(super) type FlowId = usize;

/// Level 2 fails a link whose acknowledgements are this late (ITU-T Q.703, timer T7).
pub(super) const ACKNOWLEDGEMENT_DUE: Duration = Duration::from_secs(2);
/// Two taps may stamp a message and its acknowledgement in the wrong order by this much.
const SKEW: Duration = Duration::from_secs(1);
/// More messages than this are never in the wrong order with their acknowledgement.
const MOST_OVERTAKEN: u32 = 16;
const GAP_NOTICES: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Numbering {
    Sctp,
    M2pa,
    Mtp2,
    HighSpeedMtp2,
}

impl Numbering {
    fn bits(self) -> u32 {
        match self {
            Numbering::Sctp => 32,
            Numbering::M2pa => 24,
            Numbering::HighSpeedMtp2 => 12,
            Numbering::Mtp2 => 7,
        }
    }

    fn layer(self) -> &'static str {
        match self {
            Numbering::Sctp => "SCTP",
            Numbering::M2pa => "M2PA",
            Numbering::Mtp2 | Numbering::HighSpeedMtp2 => "MTP2",
        }
    }
}

/// How far the acknowledgements of a link have shown themselves to be real.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    #[default]
    Untried,
    /// One has named the newest message.
    Fitting,
    /// They have also kept up with the messages.
    Following,
}

/// The acknowledgements that came before anything of the direction that they speak of.
#[derive(Clone, Copy, Debug)]
struct EarlyAcks {
    since: Time,
    until: Time,
    number: u32,
    /// How many messages they have moved on by.
    count: u32,
}

impl EarlyAcks {
    fn note(acks: &mut Option<EarlyAcks>, number: u32, time: Time, sequence: &Sequence) {
        let acks = acks.get_or_insert(EarlyAcks { since: time, until: time, number, count: 0 });
        let step = sequence.distance(acks.number, number);
        if (1..sequence.reach()).contains(&step) {
            (acks.number, acks.count, acks.until) = (number, acks.count.saturating_add(step), time);
        }
    }
}

/// Acknowledgements of what has not been seen: the highest number, and when the first and the last of them came.
#[derive(Clone, Copy, Debug)]
struct Expected {
    number: u32,
    since: Time,
    until: Time,
}

#[derive(Debug)]
pub(super) struct Flow {
    pub numbering: Numbering,
    pub sequence: Sequence,
    /// A multi-homed association has several.
    pub links: SmallVec<[LinkId; 2]>,
    /// The other direction, once it is known.
    pub peer: Option<FlowId>,
    /// Of the other direction, while nothing of that has been seen.
    early_acks: Option<EarlyAcks>,
    /// The first number seen, or the one after that of a first fill-in unit, and when.
    start: Option<(u32, Time)>,
    pub acknowledged: Option<u32>,
    trust: Trust,
    expected: Option<Expected>,
    /// How many messages were missed before the first, and since when. It is told once acknowledgements are trusted.
    missed_at_start: Option<(u32, Time)>,
    /// The span over which acknowledgements show that every message was either seen or reported missing.
    pub accounted: Option<(Time, Time)>,
    /// Nothing has been seen since acknowledgements last showed a loss.
    is_unheard: bool,
    is_overdue: bool,
    is_queued: bool,
}

impl Flow {
    pub(super) fn new(numbering: Numbering, link: LinkId) -> Flow {
        Flow {
            numbering,
            sequence: Sequence::new(numbering.bits()),
            links: SmallVec::from_slice(&[link]),
            peer: None,
            early_acks: None,
            start: None,
            acknowledged: None,
            trust: Trust::Untried,
            expected: None,
            missed_at_start: None,
            accounted: None,
            is_unheard: false,
            is_overdue: false,
            is_queued: false,
        }
    }

    /// The link has aligned again, or the association has been set up anew.
    pub(super) fn restart(&mut self) {
        self.sequence.restart();
        (self.start, self.early_acks, self.acknowledged) = (None, None, None);
        (self.expected, self.missed_at_start, self.is_unheard, self.is_overdue) = (None, None, false, false);
    }

    /// The number, digest and time of each message that may not have arrived. Without acknowledgements, any may not.
    pub(super) fn unacknowledged(&self, now: Time) -> impl Iterator<Item = (u32, u32, Time)> + '_ {
        let acknowledged = self.acknowledged.filter(|_| self.trust >= Trust::Fitting);
        let oldest = self.sequence.last.unwrap_or(0).wrapping_sub(self.sequence.reach());
        self.sequence.after(acknowledged.unwrap_or(oldest), now)
    }

    pub(super) fn forget_peer(&mut self) {
        (self.peer, self.acknowledged, self.trust) = (None, None, Trust::Untried);
        (self.expected, self.missed_at_start, self.accounted) = (None, None, None);
    }

    fn account(&mut self, from: Time, until: Time) {
        self.accounted = Some(self.accounted.map_or((from, until), |span| (span.0.min(from), span.1.max(until))));
    }
}

/// The flows that wait for an acknowledgement or for its message, with when to look at them again.
pub(super) type Deadlines = VecDeque<(Time, FlowId)>;

impl Decoder {
    /// That of the link, since both directions come from the same probe.
    pub(super) fn trust(&self, id: FlowId) -> Trust {
        let flow = &self.links.flows[id];
        let peer = flow.peer.map_or(flow.trust, |peer| self.links.flows[peer].trust);
        flow.trust.max(peer)
    }

    /// The oldest time at which a message was sent that is known not to have been acknowledged.
    pub(super) fn unacknowledged_since(&self, id: FlowId, now: Time) -> Option<Time> {
        let flow = Some(&self.links.flows[id]).filter(|it| it.acknowledged.is_some() && !it.sequence.constant)?;
        (self.trust(id) >= Trust::Fitting).then(|| flow.sequence.after(flow.acknowledged?, now).next())?.map(|it| it.2)
    }

    /// A numbered message has come. Says whether it has been seen before.
    #[inline(always)]
    pub(super) fn arrive(
        &mut self,
        id: FlowId,
        number: u32,
        digest: u32,
        frame: &Frame<'_>,
        sink: &mut dyn Sink,
    ) -> Option<Duplicate> {
        let flow = &mut self.links.flows[id];
        let arrival = flow.sequence.arrive(number, digest, frame.time, &mut self.links.memory);
        if arrival != Arrival::InOrder || flow.start.is_none() || flow.expected.is_some() || flow.is_unheard {
            self.note_arrival(id, number, arrival, frame, sink);
        }
        let flow = &self.links.flows[id];
        if flow.acknowledged.is_some() && !flow.is_queued && !flow.is_overdue {
            self.queue(id, frame.time);
        }
        let is_copy = matches!(arrival, Arrival::Retransmission { .. })
            || !self.retrieval.is_empty() && self.is_retrieved(id, digest, frame, sink);
        is_copy.then_some(Duplicate::Retransmission)
    }

    #[cold]
    fn note_arrival(&mut self, id: FlowId, number: u32, arrival: Arrival, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let flow = &mut self.links.flows[id];
        let (was_unheard, expected) = (std::mem::take(&mut flow.is_unheard), flow.expected);
        if expected.is_some_and(|it| flow.sequence.behind(it.number).is_some_and(|by| by < flow.sequence.reach())) {
            flow.expected = None;
        }
        match arrival {
            Arrival::InOrder if flow.start.is_none() => self.begin(id, number, frame, sink),
            Arrival::InOrder => expected.into_iter().for_each(|Expected { since, .. }| {
                self.say("skew", 1, frame, sink, || {
                    "Acknowledgements are stamped before their messages, so the order of the two directions is in doubt there."
                        .to_owned()
                });
                self.lose(id, since, frame.time, sink);
                self.links.unpair(id);
            }),
            Arrival::Retransmission { first } => self.tell_of(id, News::Retransmitted { first }, frame, sink),
            Arrival::AfterGap { count, since } => self.miss(id, count, (since, frame.time), was_unheard, frame, sink),
            Arrival::Late { gap } => {
                // An acknowledgement that came long before its message was of another link.
                if was_unheard {
                    self.links.unpair(id);
                }
                match gap {
                    Some(first) => {
                        self.tell_of(id, News::Recovered, frame, sink);
                        self.tell_of(id, News::Retransmitted { first }, frame, sink);
                    }
                    None => self.say("late", 1, frame, sink, || {
                        "A message is sent again whose first copy was not captured, so its place is in doubt.".to_owned()
                    }),
                }
                self.lose(id, gap.unwrap_or(frame.time), frame.time, sink);
            }
        }
    }

    /// A fill-in unit repeats the number of the last message.
    pub(super) fn idle(&mut self, id: FlowId, number: u32, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let flow = &mut self.links.flows[id];
        let since = flow.sequence.latest;
        if flow.sequence.last.is_none() {
            flow.sequence.last = Some(number);
            self.begin(id, number.wrapping_add(1), frame, sink);
        } else if let Some(count) = flow.sequence.reach_to(number) {
            let was_unheard = std::mem::take(&mut flow.is_unheard);
            flow.expected = None;
            self.miss(id, count, (since, frame.time), was_unheard, frame, sink);
        }
        let flow = &mut self.links.flows[id];
        if flow.sequence.last == Some(number) {
            flow.sequence.latest = frame.time;
        }
    }

    fn begin(&mut self, id: FlowId, first: u32, frame: &Frame<'_>, sink: &mut dyn Sink) {
        self.links.flows[id].start = Some((first, frame.time));
        self.take_early_acks(id, frame, sink);
    }

    pub(super) fn pair(&mut self, one: FlowId, other: FlowId, frame: &Frame<'_>, sink: &mut dyn Sink) {
        (self.links.flows[one].peer, self.links.flows[other].peer) = (Some(other), Some(one));
        [one, other].into_iter().for_each(|id| self.take_early_acks(id, frame, sink));
    }

    /// Compares where a direction was first seen with what the other had acknowledged until then.
    fn take_early_acks(&mut self, id: FlowId, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let flows = &mut self.links.flows;
        let Some(((first, began), peer)) = flows[id].start.zip(flows[id].peer) else { return };
        let Some(acks) = flows[peer].early_acks.take() else { return };
        let flow = &mut flows[id];
        // Directions may be paired late, and then the last acknowledgements were of messages that were seen.
        let ends = (acks.number, first.wrapping_sub(1));
        let (between, seen) = (flow.sequence.distance(ends.0, ends.1), flow.sequence.distance(ends.1, ends.0));
        if between.min(seen) < flow.sequence.reach() {
            let count =
                if between < seen { acks.count.saturating_add(between) } else { acks.count.saturating_sub(seen) };
            flow.missed_at_start = Some((count, acks.since));
            flow.acknowledged = Some(acks.number);
            flow.account(acks.since, began);
            self.queue(id, frame.time);
        }
        if self.links.flows[id].numbering == Numbering::Sctp && self.links.flows[id].missed_at_start.is_some() {
            self.links.flows[id].trust = Trust::Following;
        }
        self.tell_missed_at_start(id, frame, sink);
    }

    fn tell_missed_at_start(&mut self, id: FlowId, frame: &Frame<'_>, sink: &mut dyn Sink) {
        if self.trust(id) >= Trust::Fitting
            && let Some((count @ 1.., since)) = self.links.flows[id].missed_at_start.take()
            && let Some((_, began)) = self.links.flows[id].start
        {
            self.miss(id, count, (since, began), false, frame, sink);
        }
    }

    /// `carrier` says that its peer's messages have arrived as far as `number`.
    pub(super) fn acknowledge_peer(&mut self, carrier: FlowId, number: u32, frame: &Frame<'_>, sink: &mut dyn Sink) {
        match self.links.flows[carrier].peer.filter(|&peer| self.links.flows[peer].start.is_some()) {
            Some(peer) => self.acknowledge(peer, number, frame, sink),
            None => {
                let Flow { early_acks, sequence, .. } = &mut self.links.flows[carrier];
                EarlyAcks::note(early_acks, number, frame.time, sequence);
            }
        }
    }

    pub(super) fn acknowledge(&mut self, id: FlowId, number: u32, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let (trust, flow) = (self.trust(id), &mut self.links.flows[id]);
        let sequence = &flow.sequence;
        let Some((ahead, behind)) = sequence.ahead(number).zip(sequence.behind(number)) else { return };
        let has_moved =
            flow.acknowledged.is_some_and(|old| (1..sequence.reach()).contains(&sequence.distance(old, number)));
        if sequence.constant {
            return;
        }
        if behind < sequence.reach() {
            let is_sctp = flow.numbering == Numbering::Sctp;
            if behind == 0 || is_sctp {
                flow.trust = flow.trust.max(if has_moved || is_sctp { Trust::Following } else { Trust::Fitting });
            }
            if behind == 0 {
                flow.account(frame.time, frame.time);
            }
            if has_moved || behind == 0 || flow.acknowledged.is_none() {
                self.take_acknowledgement(id, number, frame, sink);
            }
        } else if ahead < sequence.reach()
            && flow.acknowledged != Some(number)
            && (trust >= Trust::Fitting || flow.numbering == Numbering::Sctp)
        {
            if flow.expected.is_none_or(|expected| expected.number != number) {
                let since = flow.expected.map_or(frame.time, |expected| expected.since);
                flow.expected = Some(Expected { number, since, until: frame.time });
            }
            if ahead > MOST_OVERTAKEN {
                self.give_up_expected(id, frame, sink);
            }
            self.queue(id, frame.time);
        }
    }

    fn take_acknowledgement(&mut self, id: FlowId, number: u32, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let flow = &mut self.links.flows[id];
        let peer = flow.peer;
        if flow.acknowledged.replace(number) != Some(number) {
            if std::mem::take(&mut flow.is_overdue) {
                self.tell_of(id, News::Acknowledged, frame, sink);
            }
            self.queue(id, frame.time);
        }
        for id in [Some(id), peer].into_iter().flatten() {
            if self.links.flows[id].missed_at_start.is_some() {
                self.tell_missed_at_start(id, frame, sink);
            }
        }
    }

    /// What has been acknowledged will not be seen any more.
    fn give_up_expected(&mut self, id: FlowId, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let flow = &mut self.links.flows[id];
        let Some(Expected { number, until, .. }) = flow.expected.take() else { return };
        if let Some(count) = flow.sequence.reach_to(number) {
            let (since, was_unheard) = (flow.sequence.latest, std::mem::replace(&mut flow.is_unheard, true));
            flow.account(until, until);
            self.miss(id, count, (since, until), was_unheard, frame, sink);
            self.take_acknowledgement(id, number, frame, sink);
        }
    }

    #[inline]
    fn queue(&mut self, id: FlowId, now: Time) {
        if !std::mem::replace(&mut self.links.flows[id].is_queued, true) {
            self.deadlines.push_back((now + SKEW, id));
        }
    }

    /// Capture time has come to `frame`.
    #[inline]
    pub(super) fn pass_deadlines(&mut self, frame: &Frame<'_>, sink: &mut dyn Sink) {
        // The second test is for a clock that has stepped back.
        while let Some((_, id)) = self.deadlines.pop_front_if(|due| due.0 < frame.time || due.0 > frame.time + SKEW * 2)
        {
            self.review(id, frame, sink);
        }
    }

    #[inline(never)]
    fn review(&mut self, id: FlowId, frame: &Frame<'_>, sink: &mut dyn Sink) {
        if self.links.flows[id].expected.is_some_and(|expected| expected.since + SKEW < frame.time) {
            self.give_up_expected(id, frame, sink);
        }
        let waiting = self.unacknowledged_since(id, frame.time).filter(|_| self.trust(id) == Trust::Following);
        let flow = &mut self.links.flows[id];
        flow.is_queued = false;
        if let Some(since) = waiting.filter(|&since| since + ACKNOWLEDGEMENT_DUE < frame.time && !flow.is_overdue) {
            flow.is_overdue = true;
            self.tell_of(id, News::Unacknowledged { since }, frame, sink);
        }
        let flow = &self.links.flows[id];
        if flow.expected.is_some() || waiting.is_some() && !flow.is_overdue {
            self.queue(id, frame.time);
        }
    }

    /// The capture has ended or fallen silent.
    pub(super) fn settle_flows(&mut self, frame: &Frame<'_>, sink: &mut dyn Sink) {
        for place in 0..self.deadlines.len() {
            self.give_up_expected(self.deadlines[place].1, frame, sink);
        }
        (0..self.links.flows.len()).for_each(|id| self.tell_unseen_direction(id, frame, sink));
    }

    /// Its acknowledgements have moved on, with nothing seen of the direction that they speak of.
    pub(super) fn tell_unseen_direction(&mut self, id: FlowId, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let flow = &mut self.links.flows[id];
        let Some(acks) = flow.early_acks.as_mut().filter(|acks| acks.count > 0) else { return };
        let (link, since, until, count) = (flow.links[0], acks.since, acks.until, std::mem::take(&mut acks.count));
        self.tell(Some(link), News::Missed { since, count: count.into() }, &Frame { time: until, ..*frame }, sink);
        let name = self.links.get_mut(link).name.clone();
        self.say("unseen direction", 10, frame, sink, || {
            format!("{name} acknowledges messages of a direction that was not captured, so that time is inconclusive.")
        });
        self.lose(id, since, until, sink);
    }

    /// `is_known` says that this goes on from a loss that has had its notice.
    #[cold]
    fn miss(
        &mut self,
        id: FlowId,
        count: u32,
        (since, until): (Time, Time),
        is_known: bool,
        frame: &Frame<'_>,
        sink: &mut dyn Sink,
    ) {
        let (first, layer) = (self.links.flows[id].links[0], self.links.flows[id].numbering.layer());
        if !is_known {
            let link = self.links.get_mut(first);
            link.gaps += 1;
            let name = link.name.clone();
            self.say("gaps", GAP_NOTICES, frame, sink, || {
                let what = match count {
                    0 => "jump, so messages may not have been captured".to_owned(),
                    1 => "skip 1 message, which was not captured".to_owned(),
                    _ => format!("skip {count} messages, which were not captured"),
                };
                format!("The {layer} sequence numbers on {name} {what}. What that could explain is inconclusive.")
            });
        }
        // SCTP counts what M2PA does, unless the probe does not record its numbers.
        let association = self.links.state(first).association.filter(|it| it.1 != id);
        let is_counted = association.is_some_and(|(_, flow)| !self.links.flows[flow].sequence.constant);
        let news = News::Missed { since, count: if is_counted { 0 } else { count.into() } };
        self.tell(Some(first), news, &Frame { time: until, ..*frame }, sink);
        self.lose(id, since, until, sink);
    }

    fn lose(&mut self, id: FlowId, from: Time, to: Time, sink: &mut dyn Sink) {
        for &link in &self.links.flows[id].links {
            self.gate.loss(Loss { link: Some(link), from, to }, sink);
        }
    }

    /// Tells of each link of the flow.
    pub(super) fn tell_of(&mut self, id: FlowId, news: News, frame: &Frame<'_>, sink: &mut dyn Sink) {
        for link in self.links.flows[id].links.clone() {
            self.tell(Some(link), news.clone(), frame, sink);
        }
    }
}
