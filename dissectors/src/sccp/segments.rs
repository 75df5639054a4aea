//! Reassembly of segmented XUDT, LUDT and SUA messages.

use super::{LUDT, LUDTS, Sccp, XUDT, XUDTS, sua};
use crate::transport::{Abandoned, Reassemblies, crowded_notice};
use crate::{Carrier, Content, Envelope, Loss, Notice, Sink, Span};

/// The sender's point code, its address, its reference for the message, and whether that is being returned.
type Key = (Option<u32>, Vec<u8>, u32, bool);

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
        let may_be_segment = envelope.content == Content::Sua
            || envelope.content == Content::Sccp
                && matches!(envelope.payload.of(carrier).first(), Some(&(XUDT | LUDT | XUDTS | LUDTS)));
        if may_be_segment || !self.partial.is_empty() {
            self.reassemble(envelope, carrier, may_be_segment, sink);
        } else {
            sink.message(envelope, carrier);
        }
    }

    #[inline(never)]
    fn reassemble(&mut self, envelope: &Envelope, carrier: &[u8], may_be_segment: bool, sink: &mut dyn Sink) {
        while let Some(Abandoned { key: (.., is_return), began, crowded, .. }) = self.partial.abandon(envelope.time) {
            if crowded && !std::mem::replace(&mut self.reported_crowd, true) {
                sink.notice(Notice { frame: envelope.frame, text: crowded_notice("SCCP messages") });
            }
            if !is_return {
                self.lose(began, envelope, sink);
            }
        }
        let payload = envelope.payload.of(carrier);
        match (may_be_segment && envelope.duplicate.is_none()).then(|| self.add(envelope, payload, sink)).flatten() {
            None => sink.message(envelope, carrier),
            Some(data) => {
                let (whole, len) = ([payload, &data].concat(), payload.len() as u16);
                let is_sua = envelope.content == Content::Sua;
                let content = if is_sua { Content::SegmentedSua(len) } else { Content::SegmentedSccp(len) };
                let payload = Span::new(0, whole.len());
                sink.message(&Envelope { content, carrier: Carrier::Segments, payload, ..*envelope }, &whole);
            }
        }
    }

    /// The whole data, if this segment completes it. The count of segments bounds its size.
    fn add(&mut self, envelope: &Envelope, payload: &[u8], sink: &mut dyn Sink) -> Option<Vec<u8>> {
        let (variant, is_sua) = (envelope.variant(), envelope.content == Content::Sua);
        let sccp = if is_sua { sua::parse(payload, variant) } else { Sccp::parse(payload, variant) };
        // The network may send back a first segment alone, so a returned message that stays unfinished is no loss.
        let is_return = sccp.is_return();
        let segment =
            sccp.segment().filter(|segment| !(segment.first && segment.remaining == 0) && payload.len() <= 4_096)?;
        let key =
            (envelope.label().map(|label| label.opc), sccp.calling.of(payload).to_vec(), segment.reference, is_return);
        let (began, mut partial) = match self.partial.take(&key) {
            _ if segment.first => (envelope.time, Partial { remaining: segment.remaining + 1, data: Vec::new() }),
            Some(found) if found.1.remaining == segment.remaining + 1 => found,
            _ if is_return => return None,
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
