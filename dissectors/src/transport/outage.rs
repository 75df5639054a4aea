//! Links that fail and recover, and the messages that are then retrieved and sent again on another link.

use std::collections::VecDeque;
use std::time::Duration;

use super::Decoder;
use super::flow::{ACKNOWLEDGEMENT_DUE, FlowId, Numbering, Trust};
use crate::container::Frame;
use crate::management::Changeover;
use crate::{LinkEventKind as News, LinkId, Sink, Time};

/// A message is retrieved at most this long after it was first sent, and as long after the failure was noticed.
const RETRIEVAL: Duration = Duration::from_secs(10);
const MOST_RETRIEVED: usize = 1_024;
/// A changeover message does not say which tapped link it is about, so it is held against the first so many.
const MOST_SEARCHED: usize = 256;

/// A message that may not have arrived when its link failed.
#[derive(Debug)]
pub(super) struct Stranded {
    flow: FlowId,
    number: u32,
    digest: u32,
    sent: Time,
    noticed: Time,
}

pub(super) type Retrieval = VecDeque<Stranded>;

/// What a unit with no user data says of its link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkStatus {
    /// Out of service or aligning. Numbering begins anew.
    Reset(&'static str),
    /// It carries no traffic, but keeps its numbering.
    Paused(&'static str),
    InService,
    Busy,
}

impl Decoder {
    /// `flows` are those whose numbering the status concerns.
    #[cold]
    pub(super) fn take_status(
        &mut self,
        link: LinkId,
        flows: &[FlowId],
        status: LinkStatus,
        frame: &Frame<'_>,
        sink: &mut dyn Sink,
    ) {
        match status {
            LinkStatus::Reset(evidence) => {
                self.fail(link, flows, evidence, frame, sink);
                self.restart(flows, frame, sink);
            }
            LinkStatus::Paused(evidence) => self.fail(link, flows, evidence, frame, sink),
            LinkStatus::InService => self.recover(link, false, frame, sink),
            LinkStatus::Busy => self.tell(Some(link), News::Busy, frame, sink),
        }
    }

    pub(super) fn restart(&mut self, flows: &[FlowId], frame: &Frame<'_>, sink: &mut dyn Sink) {
        for &flow in flows {
            self.tell_unseen_direction(flow, frame, sink);
            self.links.flows[flow].restart();
        }
    }

    fn fail(&mut self, link: LinkId, flows: &[FlowId], evidence: &'static str, frame: &Frame<'_>, sink: &mut dyn Sink) {
        if std::mem::replace(&mut self.links.state(link).is_down, true) {
            return;
        }
        // A link is broken for a while before either end knows it, and longer if its messages went unacknowledged.
        let unacknowledged = flows.iter().filter_map(|&flow| match self.trust(flow) {
            Trust::Fitting | Trust::Following => self.unacknowledged_since(flow, frame.time),
            _ => self.links.flows[flow].sequence.last.map(|_| self.links.flows[flow].sequence.latest),
        });
        let since = unacknowledged.fold(frame.time - ACKNOWLEDGEMENT_DUE, Time::min);
        flows.iter().for_each(|&flow| self.strand(flow, frame.time));
        self.tell(Some(link), News::Down { since, evidence }, frame, sink);
    }

    #[inline]
    pub(super) fn recover(&mut self, link: LinkId, by_traffic: bool, frame: &Frame<'_>, sink: &mut dyn Sink) {
        if std::mem::take(&mut self.links.state(link).is_down) {
            self.tell(Some(link), News::Up { by_traffic }, frame, sink);
        }
    }

    fn strand(&mut self, flow: FlowId, now: Time) {
        if now > self.links.flows[flow].sequence.latest + RETRIEVAL {
            return;
        }
        let known = |it: &Stranded| it.flow == flow && now <= it.noticed + RETRIEVAL;
        let newest = self.retrieval.iter().rfind(|it| known(it)).map(|it| it.sent);
        let messages = self.links.flows[flow].unacknowledged(now);
        for (number, digest, sent) in messages.filter(|it| now <= it.2 + RETRIEVAL && Some(it.2) > newest) {
            if self.retrieval.len() >= MOST_RETRIEVED {
                self.retrieval.pop_front();
            }
            self.retrieval.push_back(Stranded { flow, number, digest, sent, noticed: now });
        }
    }

    /// `carrier` has brought the message, so the link that it is about is another.
    #[cold]
    pub(super) fn take_changeover(&mut self, carrier: FlowId, changeover: &Changeover, now: Time) {
        // The order, its acknowledgement and their repeats find the same messages.
        if self.changed_over.is_none_or(|last| now.since(last).max(last.since(now)) > ACKNOWLEDGEMENT_DUE / 4) {
            self.changed_over = Some(now);
            for flow in 0..self.links.flows.len().min(MOST_SEARCHED) {
                let is_own = flow == carrier || self.links.flows[carrier].peer == Some(flow);
                if !is_own && self.links.flows[flow].numbering != Numbering::Sctp {
                    self.strand(flow, now);
                }
            }
        }
        let Some(accepted) = changeover.last_accepted else { return };
        let Decoder { retrieval, links, .. } = self;
        retrieval.retain(|it| {
            let (flow, label) = (&links.flows[it.flow], &changeover.label);
            let is_toward_sender = || links.carries(it.flow, label.dpc, label.opc, changeover.variant);
            !(flow.sequence.distance(it.number, accepted) < flow.sequence.reach() && is_toward_sender())
        });
    }

    /// Whether a message that is new on its link is one that another link had left undelivered.
    #[cold]
    pub(super) fn is_retrieved(&mut self, flow: FlowId, digest: u32, frame: &Frame<'_>, sink: &mut dyn Sink) -> bool {
        let is_stale = |it: &mut Stranded| frame.time > it.noticed + RETRIEVAL || frame.time < it.sent;
        while self.retrieval.pop_front_if(is_stale).is_some() {}
        let place = self.retrieval.iter().position(|it| it.digest == digest && it.flow != flow);
        let Some(original) = place.and_then(|place| self.retrieval.remove(place)) else { return false };
        self.tell_of(flow, News::Retransmitted { first: original.sent }, frame, sink);
        true
    }
}
