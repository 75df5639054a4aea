//! The numbering of MTP2 and M2PA: which direction a unit belongs to, and which link carries its acknowledgements.

use smallvec::SmallVec;

use super::Decoder;
use super::flow::{FlowId, Numbering, Trust};
use super::links::Links;
use super::outage::LinkStatus;
use super::sequence::digest;
use crate::container::Frame;
use crate::management::Changeover;
use crate::{Duplicate, LinkId, Mtp3Variant, Sink, mtp3};

/// Labels remembered for each direction.
const LABELS: usize = 16;
/// A direction looks for the other among this many, with each of its first messages.
const CANDIDATES: usize = 64;
const SEARCHES: u8 = 32;
/// Sequence numbers that go together differ by no more than this.
const IN_STEP: u32 = 8;

/// The backward and forward sequence numbers of a unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numbers {
    pub backward: u32,
    pub forward: u32,
}

/// The start of an MSU, which holds its routing label in any variant.
#[derive(Clone, Copy, Debug)]
struct Head([u8; 8]);

impl Head {
    fn of(msu: &[u8]) -> Head {
        let (mut head, len) = ([0; 8], msu.len().min(8));
        head[..len].copy_from_slice(&msu[..len]);
        Head(head)
    }

    fn ends(self, variant: Mtp3Variant) -> Option<(u32, u32)> {
        mtp3::label(&self.0, variant).map(|label| (label.opc, label.dpc))
    }

    /// The shortest point codes are ITU's. If those are the same, so is the destination in every variant.
    fn goes_with(self, other: Head) -> bool {
        self.ends(Mtp3Variant::Itu) == other.ends(Mtp3Variant::Itu)
    }

    fn opposes(self, other: Head) -> bool {
        let reversed = |variant| other.ends(variant).map(|(from, to)| (to, from));
        Mtp3Variant::EACH.into_iter().any(|variant| self.ends(variant) == reversed(variant))
    }
}

/// One direction on a link. An MTP2 tap that does not tell the directions apart has two.
#[derive(Debug)]
pub(super) struct Lane {
    pub flow: FlowId,
    heads: SmallVec<[Head; 2]>,
    /// The acknowledgement in its latest MSU.
    backward: Option<u32>,
    searches: u8,
}

impl Lane {
    fn goes_with(&self, head: Head) -> bool {
        self.heads.iter().any(|known| known.goes_with(head))
    }

    fn opposes(&self, head: Head) -> bool {
        self.heads.iter().any(|known| known.opposes(head))
    }
}

/// Where a level 2 unit was seen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channel {
    pub link: LinkId,
    pub numbering: Numbering,
    /// Whether both directions may come on it, with nothing to tell them apart.
    pub is_shared: bool,
}

impl Links {
    /// Whether a level 2 flow has carried a message between these point codes.
    pub(super) fn carries(&self, flow: FlowId, opc: u32, dpc: u32, variant: Mtp3Variant) -> bool {
        let lanes = self.lanes(self.flows[flow].links[0]).iter().filter(|lane| lane.flow == flow);
        lanes.flat_map(|lane| &lane.heads).any(|head| head.ends(variant) == Some((opc, dpc)))
    }
}

impl Decoder {
    pub(super) fn level2_message(
        &mut self,
        channel: Channel,
        numbers: Numbers,
        msu: &[u8],
        frame: &Frame<'_>,
        sink: &mut dyn Sink,
    ) -> Option<Duplicate> {
        let (link, head, digest) = (channel.link, Head::of(msu), digest(msu));
        // A tap that has been taken for one direction turns out to have both.
        if let [lane] = self.links.lanes(link)
            && channel.is_shared
            && lane.opposes(head)
        {
            self.links.unpair(lane.flow);
        }
        let index = match self.links.lanes(link).len() {
            0 => None,
            _ if channel.is_shared => self.choose_lane(link, head, numbers, digest, frame),
            _ => Some(0),
        };
        let index = index.unwrap_or_else(|| self.add_lane(channel, frame, sink));
        if self.has_aligned_unseen(link, index, numbers) {
            self.level2_status(link, LinkStatus::Reset("the numbering began anew"), frame, sink);
        }
        self.recover(link, true, frame, sink);

        let is_known = self.links.lanes(link).iter().any(|lane| lane.goes_with(head));
        let lane = &mut self.links.state(link).lanes[index];
        lane.backward = Some(numbers.backward);
        if lane.heads.len() < LABELS && !is_known && !lane.opposes(head) {
            lane.heads.push(head);
        }
        let flow = lane.flow;
        let duplicate = self.arrive(flow, numbers.forward, digest, frame, sink);
        // Links that have just aligned all have the same numbers, until the first traffic.
        let is_traffic = mtp3::service(msu) >= Some(mtp3::SCCP);
        if self.links.flows[flow].peer.is_none() && channel.is_shared && is_traffic {
            self.pair_with_another_tap(link, index, numbers, head, frame, sink);
        }
        self.acknowledge_peer(flow, numbers.backward, frame, sink);
        if let Some(changeover) = Changeover::in_msu(msu).filter(|_| duplicate.is_none()) {
            self.take_changeover(flow, &changeover, frame.time);
        }
        duplicate
    }

    /// An MTP2 fill-in unit, or M2PA user data with nothing in it.
    pub(super) fn level2_idle(&mut self, channel: Channel, numbers: Numbers, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let (link, flows) = (channel.link, self.links.level2_flows(channel.link));
        if self.links.state(link).is_down {
            // On a shared tap, the end that has yet to notice the failure goes on with its old numbers.
            let is_stale = |&flow: &FlowId| {
                let sequence = &self.links.flows[flow].sequence;
                channel.is_shared && sequence.last.is_none() && numbers.forward != sequence.initial()
            };
            if flows.first().is_some_and(is_stale) {
                return;
            }
            self.recover(link, false, frame, sink);
        }
        let flow = match flows[..] {
            _ if channel.is_shared => self.sender_of_idle(link, &flows, numbers),
            [flow, ..] => Some(flow),
            [] => {
                self.add_lane(channel, frame, sink);
                self.links.level2_flows(link).first().copied()
            }
        };
        if let Some(flow) = flow {
            self.idle(flow, numbers.forward, frame, sink);
            self.acknowledge_peer(flow, numbers.backward, frame, sink);
        }
    }

    pub(super) fn level2_status(&mut self, link: LinkId, status: LinkStatus, frame: &Frame<'_>, sink: &mut dyn Sink) {
        let mut flows = self.links.level2_flows(link);
        // Alignment takes both ends, though only one of them may be seen to say so.
        if let [flow] = flows[..]
            && matches!(status, LinkStatus::Reset(_))
            && !self.links.state(link).is_down
        {
            flows.extend(self.links.flows[flow].peer);
        }
        self.take_status(link, &flows, status, frame, sink);
    }

    fn add_lane(&mut self, channel: Channel, frame: &Frame<'_>, sink: &mut dyn Sink) -> usize {
        let (link, flow) = (channel.link, self.links.add_flow(channel.numbering, channel.link));
        self.links.get_mut(link).has_level2 = true;
        let opposite = if channel.is_shared { Some(link) } else { self.links.reverse_of(link) };
        let peer = opposite.and_then(|link| self.links.lanes(link).first()).map(|lane| lane.flow);
        let lanes = &mut self.links.state(link).lanes;
        lanes.push(Lane { flow, heads: SmallVec::new(), backward: None, searches: 0 });
        let index = lanes.len() - 1;
        if let Some(peer) = peer.filter(|&peer| self.links.flows[peer].numbering == channel.numbering) {
            self.pair(flow, peer, frame, sink);
        }
        index
    }

    /// `None` if the message is the first of the second direction.
    fn choose_lane(&self, link: LinkId, head: Head, numbers: Numbers, digest: u32, frame: &Frame<'_>) -> Option<usize> {
        let (lanes, flows) = (self.links.lanes(link), &self.links.flows);
        let find = |test: &dyn Fn(&Lane) -> bool| lanes.iter().position(test);
        let ahead = |lane: &Lane| flows[lane.flow].sequence.ahead(numbers.forward);
        let next = find(&|lane| ahead(lane) == Some(1));
        if let Some(index) = find(&|lane| flows[lane.flow].sequence.holds(numbers.forward, digest, frame.time)) {
            return Some(index);
        }
        let by_label = find(&|lane| lane.goes_with(head));
        let [first, second] = lanes else {
            let has_other_tap = flows[lanes[0].flow].peer.is_some();
            let is_in_step = ahead(&lanes[0]).is_none_or(|ahead| (1..=IN_STEP).contains(&ahead));
            return (has_other_tap || by_label.is_some() || is_in_step && !lanes[0].opposes(head)).then_some(0);
        };
        let by_label = by_label.or_else(|| find(&|lane| lane.opposes(head)).map(|index| 1 - index));
        // A generator may count both directions as one, and then only the numbers tell.
        let is_real = lanes.iter().any(|lane| lane.backward != Some(numbers.backward))
            || self.trust(first.flow) == Trust::Following;
        let cost = |own: &Lane, other: &Lane| {
            let off = |lane: &Lane, number| {
                let sequence = &flows[lane.flow].sequence;
                sequence.ahead(number).min(sequence.behind(number)).unwrap_or(0)
            };
            off(own, numbers.forward.wrapping_sub(1)) + if is_real { off(other, numbers.backward) } else { 0 }
        };
        by_label
            .filter(|&index| is_real || next.is_none() || ahead(&lanes[index]).is_none_or(|ahead| ahead == 1))
            .or(Some(usize::from(cost(second, first) < cost(first, second))))
    }

    /// On a shared tap, the direction whose numbers a fill-in unit fits best.
    fn sender_of_idle(&self, link: LinkId, flows: &[FlowId], numbers: Numbers) -> Option<FlowId> {
        let all = &self.links.flows;
        let cost = |own: FlowId, other: Option<FlowId>| {
            let unseen = all[own].sequence.ahead(numbers.forward)?;
            let Some(other) = other.map(|other| &all[other]) else { return (unseen == 0).then_some((0, false)) };
            let (ahead, behind) = (other.sequence.ahead(numbers.backward)?, other.sequence.behind(numbers.backward)?);
            let open = other.acknowledged.and_then(|number| other.sequence.behind(number)).unwrap_or(IN_STEP);
            // Where both readings fit, the one that acknowledges something is taken.
            Some((unseen + if behind <= open { 0 } else { ahead }, behind >= open)).filter(|cost| cost.0 <= IN_STEP)
        };
        let is_one_way = flows.len() == 1 && all[flows[0]].peer.is_some_and(|peer| all[peer].links[0] != link);
        let costs = flows.iter().filter_map(|&flow| Some((cost(flow, all[flow].peer)?, flow)));
        if is_one_way { Some(flows[0]) } else { costs.min().map(|cheapest| cheapest.1) }
    }

    /// Probes often leave status units out, but the first message after alignment has numbers of its own.
    fn has_aligned_unseen(&self, link: LinkId, index: usize, numbers: Numbers) -> bool {
        let lane = &self.links.lanes(link)[index];
        let flow = &self.links.flows[lane.flow];
        let sequence = &flow.sequence;
        // Some M2PA stacks count from 1, and begin with an acknowledgement of 0.
        let latitude = u32::from(flow.numbering == Numbering::M2pa);
        let is_first = numbers.forward <= latitude
            && sequence.distance(sequence.initial(), numbers.backward) <= 1 + 2 * latitude
            && sequence.ahead(numbers.forward).is_some_and(|ahead| ahead == 0 || ahead > IN_STEP);
        let has_jumped = lane.backward.is_some_and(|last| sequence.distance(last, numbers.backward) > IN_STEP);
        is_first && !sequence.constant && has_jumped
    }

    /// Each direction of a link may have an interface of its own. They go together if their labels and numbers do.
    fn pair_with_another_tap(
        &mut self,
        link: LinkId,
        index: usize,
        numbers: Numbers,
        head: Head,
        frame: &Frame<'_>,
        sink: &mut dyn Sink,
    ) {
        let lane = &mut self.links.state(link).lanes[index];
        if lane.searches >= SEARCHES {
            return;
        }
        lane.searches += 1;
        let (own, flows) = (lane.flow, &self.links.flows);
        let fit = |id: FlowId| {
            let flow = Some(&flows[id]).filter(|it| it.peer.is_none() && it.numbering == flows[own].numbering)?;
            let [lane] = self.links.lanes(flow.links[0]) else { return None };
            let behind = flow.sequence.behind(numbers.backward)?;
            (id != own && behind <= IN_STEP && lane.opposes(head)).then_some((behind, id))
        };
        let mut fitting: Vec<_> = (0..flows.len()).rev().take(CANDIDATES).filter_map(fit).collect();
        fitting.sort_unstable();
        if let [(best, peer), ref rivals @ ..] = fitting[..]
            && rivals.first().is_none_or(|rival| rival.0 > best)
        {
            self.pair(own, peer, frame, sink);
        }
    }
}
