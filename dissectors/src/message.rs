//! A message: the unit of every row, arrow and export.

use crate::isup::Isup;
use crate::{Content, Envelope};

/// A message parsed as far as the call model needs. Spans in `body` count from the start of `payload`.
#[derive(Clone, Debug)]
pub struct Message<'a> {
    pub envelope: Envelope,
    pub payload: &'a [u8],
    pub body: Body<'a>,
}

#[derive(Clone, Debug)]
pub enum Body<'a> {
    Isup(Isup<'a>),
    /// Shown, but of no concern to the call model.
    Other,
}

impl<'a> Message<'a> {
    /// `payload` is `envelope.payload.of(carrier)`.
    #[inline]
    pub fn parse(envelope: &Envelope, payload: &'a [u8]) -> Message<'a> {
        let body = match envelope.content {
            Content::Isup => Body::Isup(Isup::parse(payload, envelope.variant())),
            _ => Body::Other,
        };
        Message { envelope: *envelope, payload, body }
    }

    pub fn isup(&self) -> Option<&Isup<'a>> {
        match &self.body {
            Body::Isup(isup) => Some(isup),
            _ => None,
        }
    }
}
