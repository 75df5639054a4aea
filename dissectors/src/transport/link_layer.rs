//! From a link type to the first layer that we follow.

use super::Skipped;
use super::mtp2::PseudoHeader;
use crate::table::be16;

pub(super) const CUT_SHORT: Skipped = "frames cut off before their contents";

pub(super) enum Next {
    /// An IP header at this offset.
    Ip(usize),
    Mtp2(Option<PseudoHeader>),
    Mtp3,
    Sccp,
    Other(Skipped),
}

pub(super) fn name(link_type: u16) -> &'static str {
    match link_type {
        0 | 108 => "Loopback",
        1 => "Ethernet",
        113 => "Linux cooked capture",
        276 => "Linux cooked capture v2",
        _ => "Link layer",
    }
}

/// Where the EtherType is, and where what it announces starts.
pub(super) fn ether_type_place(link_type: u16) -> Option<(usize, usize)> {
    match link_type {
        1 => Some((12, 14)),
        113 => Some((14, 16)),
        276 => Some((0, 20)),
        _ => None,
    }
}

#[inline(always)]
pub(super) fn next(link_type: u16, bytes: &[u8]) -> Next {
    if let Some((mut type_at, mut at)) = ether_type_place(link_type) {
        loop {
            return match be16(bytes, type_at) {
                Some(0x8100 | 0x88A8 | 0x9100) => {
                    (type_at, at) = (at + 2, at + 4);
                    continue;
                }
                Some(0x0800 | 0x86DD) => Next::Ip(at),
                Some(0x0806) => Next::Other("ARP"),
                Some(_) => Next::Other("frames that are not IP"),
                None => Next::Other(CUT_SHORT),
            };
        }
    }
    match link_type {
        0 | 108 => Next::Ip(4),
        12 | 14 | 101 | 228 | 229 => Next::Ip(0),
        139 => PseudoHeader::parse(bytes).map_or(Next::Other(CUT_SHORT), |header| Next::Mtp2(Some(header))),
        140 => Next::Mtp2(None),
        141 => Next::Mtp3,
        142 => Next::Sccp,
        _ => Next::Other("frames of a link type that is not read"),
    }
}
