//! Reassembly of segmented XUDT and LUDT messages.

use super::{LUDT, Sccp, XUDT};
use crate::transport::{Abandoned, Reassemblies, crowded_notice};
use crate::{Carrier, Content, Envelope, Loss, Notice, Sink, Span};

/// The sender's point code, its address, and its reference for the message.
type Key = (Option<u32>, Vec<u8>, u32);

struct Partial {
    remaining: u8,
    data: Vec<u8>,
}

/// Every segment stays a message of its own. The last also carries the data of them all.
#[derive(Default)]
pub(crate) struct Segments {
    partial: Reassemblies<Key, Partial>,
    reported: bool,
    reported_crowd: bool,
}

impl Segments {
    #[inline]
    pub(crate) fn pass(&mut self, envelope: &Envelope, carrier: &[u8], sink: &mut dyn Sink) {
        let may_be_segment =
            envelope.content == Content::Sccp && matches!(envelope.payload.of(carrier).first(), Some(&(XUDT | LUDT)));
        if may_be_segment || !self.partial.is_empty() {
            self.reassemble(envelope, carrier, may_be_segment, sink);
        } else {
            sink.message(envelope, carrier);
        }
    }

    #[inline(never)]
    fn reassemble(&mut self, envelope: &Envelope, carrier: &[u8], may_be_segment: bool, sink: &mut dyn Sink) {
        while let Some(Abandoned { began, crowded, .. }) = self.partial.abandon(envelope.time) {
            if crowded && !std::mem::replace(&mut self.reported_crowd, true) {
                sink.notice(Notice { frame: envelope.frame, text: crowded_notice("SCCP messages") });
            }
            self.lose(began, envelope, sink);
        }
        let payload = envelope.payload.of(carrier);
        match (may_be_segment && envelope.duplicate.is_none()).then(|| self.add(envelope, payload, sink)).flatten() {
            None => sink.message(envelope, carrier),
            Some(data) => {
                let whole = [payload, &data].concat();
                let (content, payload) = (Content::SegmentedSccp(payload.len() as u16), Span::new(0, whole.len()));
                sink.message(&Envelope { content, carrier: Carrier::Segments, payload, ..*envelope }, &whole);
            }
        }
    }

    /// The whole data, if this segment completes it. The count of segments bounds its size.
    fn add(&mut self, envelope: &Envelope, payload: &[u8], sink: &mut dyn Sink) -> Option<Vec<u8>> {
        let sccp = Sccp::parse(payload, envelope.variant());
        let segment =
            sccp.segment().filter(|segment| !(segment.first && segment.remaining == 0) && payload.len() <= 4_096)?;
        let key = (envelope.label().map(|label| label.opc), sccp.calling.of(payload).to_vec(), segment.reference);
        let (began, mut partial) = match self.partial.take(&key) {
            _ if segment.first => (envelope.time, Partial { remaining: segment.remaining + 1, data: Vec::new() }),
            Some(found) if found.1.remaining == segment.remaining + 1 => found,
            broken => {
                self.lose(broken.map_or(envelope.time, |(began, _)| began), envelope, sink);
                return None;
            }
        };
        partial.remaining = segment.remaining;
        partial.data.extend(sccp.data.of(payload));
        if segment.remaining == 0 {
            return Some(partial.data);
        }
        self.partial.put(key, began, partial);
        None
    }

    #[cold]
    fn lose(&mut self, time: crate::Time, envelope: &Envelope, sink: &mut dyn Sink) {
        if !std::mem::replace(&mut self.reported, true) {
            sink.notice(Notice { frame: envelope.frame, text: "A segmented SCCP message lacks a segment.".to_owned() });
        }
        sink.loss(Loss { link: None, from: time, to: time });
    }
}
