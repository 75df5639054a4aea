//! Telling ANSI, ITU and Japanese signalling apart by which layout the bytes fit.
//!
//! Each message scores under each variant: up to 3 if every octet is accounted for, below 0 if it is malformed.

use crate::isup::Isup;
use crate::mtp3::{self, Mtp3};
use crate::{Content, Label, Variant, sccp};

/// How a link's variant was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// The likeliest, but no message has ruled the others out.
    Presumed,
    Detected,
    Overridden,
}

impl Certainty {
    pub const fn name(self) -> &'static str {
        match self {
            Certainty::Presumed => "presumed",
            Certainty::Detected => "detected",
            Certainty::Overridden => "overridden",
        }
    }
}

/// The lead at which a variant is taken as detected.
const MARGIN: i32 = 4;

pub(super) fn user_part_fit(service: u8, bytes: &[u8], variant: Variant) -> i32 {
    match mtp3::content(service) {
        Content::Isup => Isup::parse(bytes, variant).fit(),
        Content::Sccp => sccp::fit(bytes, variant),
        content @ (Content::Mtp3Management | Content::Mtp3Test) => {
            Mtp3 { bytes, variant, test: content == Content::Mtp3Test }.fit()
        }
        _ => 0,
    }
}

pub(super) fn msu_fit(msu: &[u8], variant: Variant) -> i32 {
    mtp3::label(msu, variant)
        .map_or(-3, |label| user_part_fit(label.service, &msu[mtp3::header_len(variant)..], variant))
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    scores: [i32; 3],
    /// Where the label is given apart, ITU and Japanese user parts look alike, and only this one is in the running.
    excluded: Option<Variant>,
    pub settled: bool,
    /// What messages have been delivered as.
    pub used: Option<Variant>,
    /// The variant, once it is both settled and in use.
    pub decided: Option<Variant>,
}

impl Evidence {
    /// The width of the point codes is a first hint.
    pub(super) fn from_point_codes(label: &Label) -> Evidence {
        let widest = label.opc.max(label.dpc);
        let mut scores = [0; 3];
        scores[if widest < 1 << 14 { Variant::Itu } else { Variant::Ansi } as usize] = 2;
        let excluded = if (1 << 14..1 << 16).contains(&widest) { Variant::Itu } else { Variant::Japan };
        Evidence { scores, excluded: Some(excluded), ..Evidence::default() }
    }

    pub(super) fn without_label() -> Evidence {
        Evidence { excluded: Some(Variant::Japan), ..Evidence::default() }
    }

    pub(super) fn add(&mut self, fit: impl Fn(Variant) -> i32) {
        for variant in Variant::ALL {
            self.scores[variant as usize] = self.scores[variant as usize].saturating_add(fit(variant));
        }
        let best = self.best();
        let settled =
            self.running().all(|other| other == best || self.score(best) >= self.score(other).saturating_add(MARGIN));
        self.settled = settled;
    }

    fn score(&self, variant: Variant) -> i32 {
        self.scores[variant as usize]
    }

    /// The last wins a tie.
    fn running(&self) -> impl Iterator<Item = Variant> + '_ {
        [Variant::Japan, Variant::Ansi, Variant::Itu].into_iter().filter(|&variant| Some(variant) != self.excluded)
    }

    pub(super) fn best(&self) -> Variant {
        self.running().max_by_key(|&variant| self.score(variant)).unwrap_or(Variant::Itu)
    }
}
