//! What is known of each switch that queries: which dialect of AIN it speaks, and which releases fit its traffic.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use trunkscope_dissectors::ain::{Authority, Block, Invocation, Op, UserId, VirtualIp, tag};
use trunkscope_dissectors::tcap::Code;
use trunkscope_dissectors::{Notice, PointCode};

use crate::audit::Ledger;
use crate::rules::cain::releases;
use crate::switch::history::{Controls, SwitchHistory};
use crate::switch::timeline::CallTimeline;
use crate::{Dialect, Report, Settings, SwitchReport, limits};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    cain: Option<&'static str>,
    inap: bool,
    not_inap: bool,
}

impl Evidence {
    fn dialect(self) -> Option<(Dialect, &'static str)> {
        match self.cain {
            Some(why) => Some((Dialect::Cain, why)),
            None => (self.inap && !self.not_inap).then_some((Dialect::In, "it uses operations that only T1 INAP has")),
        }
    }
}

/// What was found for a switch before it was known which dialect it speaks.
#[derive(Clone, Debug, Default)]
pub(super) struct Provisional([Option<Box<Ledger>>; 2]);

impl Provisional {
    /// Where findings under `dialect` go, if anywhere.
    pub(super) fn for_dialect<'a>(
        &'a mut self,
        dialect: Dialect,
        chosen: Choice,
        evidence: Evidence,
        main: &'a mut Ledger,
    ) -> Option<&'a mut Ledger> {
        match chosen {
            Choice::Given(given, _) => (given == dialect).then_some(main),
            Choice::Neither => None,
            // Evidence for CAIN is final. That for T1 IN can still be overturned.
            Choice::Detect if evidence.cain.is_some() => (dialect == Dialect::Cain).then_some(main),
            Choice::Detect if dialect == Dialect::In && evidence.not_inap => None,
            Choice::Detect => Some(self.0[dialect as usize].get_or_insert_with(|| Box::new(Ledger::provisional()))),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Choice {
    Given(Dialect, &'static str),
    /// The families named include no AIN one.
    Neither,
    Detect,
}

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub evidence: Evidence,
    pub ledgers: Provisional,
    pub history: SwitchHistory,
    streams: RangeInclusive<u8>,
    versions: RangeInclusive<u8>,
    /// The first frame of an AIN call, if it has had one.
    first_frame: Option<u64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Switches {
    records: BTreeMap<PointCode, Record>,
    overflowed: bool,
}

impl Record {
    pub(super) fn learn(&mut self, timeline: &CallTimeline<'_>) {
        for package in timeline.packages.iter().filter(|package| package.readable) {
            self.first_frame =
                Some(self.first_frame.map_or(package.position.frame, |first| first.min(package.position.frame)));
            for invocation in &package.ops {
                if self.evidence.cain.is_none() {
                    self.evidence.cain = cain_evidence(invocation);
                    self.evidence.inap |= matches!(invocation.component.code, Some(Code::Private(0x7F00..=0x7FFF)));
                    self.evidence.not_inap |= is_not_inap(invocation);
                }
                if package.from_switch {
                    let (first, last) = releases::versions_that_fit(invocation).into_inner();
                    self.versions = first.max(*self.versions.start())..=last.min(*self.versions.end());
                    self.streams =
                        releases::earliest_stream(invocation).max(*self.streams.start())..=*self.streams.end();
                }
            }
        }
    }
}

impl Choice {
    pub(super) fn of(settings: &Settings, switch: PointCode) -> Choice {
        if let Some(&dialect) = settings.dialects.get(&switch) {
            return Choice::Given(dialect, "it was chosen for this run");
        }
        let named = settings.families.map(|families| {
            [Dialect::Cain, Dialect::In]
                .map(|dialect| dialect.families().iter().any(|&family| families.contains(family)))
        });
        match (named, settings.profile.of_node(switch.into(), |node| node.dialect)) {
            (Some([true, false]), _) => Choice::Given(Dialect::Cain, "its family was named"),
            (Some([false, true]), _) => Choice::Given(Dialect::In, "its family was named"),
            (Some([false, false]), _) => Choice::Neither,
            (_, Some(dialect)) => Choice::Given(dialect, "the profile says so"),
            _ => Choice::Detect,
        }
    }
}

impl Dialect {
    /// The one that the settings give a switch.
    pub(crate) fn chosen(settings: &Settings, switch: PointCode) -> Option<Dialect> {
        if let Choice::Given(dialect, _) = Choice::of(settings, switch) { Some(dialect) } else { None }
    }
}

fn cain_evidence(invocation: &Invocation<'_>) -> Option<&'static str> {
    let parameters = &invocation.parameters;
    let numbers = [
        tag::CALLED_PARTY_ID,
        tag::CALLING_PARTY_ID,
        tag::CHARGE_NUMBER,
        tag::ACCESS_CODE,
        tag::COLLECTED_DIGITS,
        tag::OUTPULSE_NUMBER,
        tag::DESTINATION_ADDRESS,
    ];
    let nortel_block = match parameters.block() {
        Some(Block::Flex(block)) => VirtualIp::find(&block).is_some_and(|list| list.is_nortel()),
        Some(Block::Digits(prompt)) => matches!(prompt.maximum_digits(), Some(128..=152)),
        _ => false,
    };
    if matches!(invocation.authority, Some(Authority::Nortel | Authority::InfoCollected)) {
        Some("it uses Nortel's extension parameters")
    } else if invocation.op == Op::OFeatureRequested {
        Some("it sends O_Feature_Requested")
    } else if nortel_block
        || matches!(parameters.integer(tag::TRIGGER_CRITERIA_TYPE), Some(96..=113))
        || numbers.iter().any(|&tag| parameters.number(tag).is_some_and(|number| matches!(number.nature, 0x60..=0x69)))
        || parameters.generic_addresses().any(|(kind, _)| matches!(kind, 0x60..=0x62))
    {
        Some("it uses Nortel's code values")
    } else if matches!(parameters.user(), Some(UserId::Dn(digits)) if digits.len() == 10 && digits.iter().take(2).all(|digit| digit == 0) && digits.iter().any(|digit| digit != 0))
    {
        Some("its UserID holds a switch ID and a trunk group")
    } else {
        None
    }
}

fn is_not_inap(invocation: &Invocation<'_>) -> bool {
    let parameters = &invocation.parameters;
    invocation.op != Op::Unknown && invocation.op.inap_name().is_none()
        || parameters.has_any(&[
            tag::LEG_ID,
            tag::CC_ID,
            tag::BCM_TYPE,
            tag::POINT_IN_CALL,
            tag::CTR_CONNECTION,
            tag::JURISDICTION_INFORMATION,
            tag::PREFIX,
        ])
        || matches!(parameters.integer(tag::TRIGGER_CRITERIA_TYPE), Some(43 | 44 | 47 | 48))
        || matches!(parameters.integer(tag::CLOSE_CAUSE), Some(4 | 5))
}

impl Switches {
    pub(super) fn record(&mut self, switch: PointCode) -> Option<&mut Record> {
        if self.records.len() >= limits::SWITCHES && !self.records.contains_key(&switch) {
            self.overflowed = true;
            return None;
        }
        Some(self.records.entry(switch).or_insert_with(|| Record {
            evidence: Evidence::default(),
            ledgers: Provisional::default(),
            history: SwitchHistory::default(),
            streams: releases::STREAMS,
            versions: releases::VERSIONS,
            first_frame: None,
        }))
    }

    pub(crate) fn ledgers(&mut self) -> impl Iterator<Item = &mut Ledger> {
        self.records.values_mut().flat_map(|record| record.ledgers.0.iter_mut().flatten().map(Box::as_mut))
    }

    pub(crate) fn controls(&mut self) -> impl Iterator<Item = &mut Controls> {
        self.records.values_mut().map(|record| &mut record.history.controls)
    }

    /// A peripheral's refused query may be about a call of any switch.
    pub(super) fn note_refused_assist(&mut self, peripheral: PointCode, position: crate::position::MessagePosition) {
        self.records.values_mut().for_each(|record| record.history.note_refused_assist(peripheral, position));
    }

    /// Settles each switch's dialect, and adds what was found under it.
    pub(crate) fn conclude(&self, settings: &Settings, ledger: &mut Ledger, report: &mut Report) {
        for (&switch, record) in &self.records {
            let Some(frame) = record.first_frame else { continue };
            let decided = match Choice::of(settings, switch) {
                Choice::Given(dialect, why) => Some((dialect, why)),
                Choice::Neither => record.evidence.dialect(),
                Choice::Detect => {
                    let decided = record.evidence.dialect();
                    let text = format!(
                        "Nothing shows whether {switch} speaks Carrier AIN, T1 IN or plain AIN, so its transactions are replayed but not \
                         audited. `--spec cain,nbip` or `--spec in`, or its `dialect` in the profile, would audit them."
                    );
                    report.notices.extend(decided.is_none().then_some(Notice { frame, text }));
                    decided
                }
            };
            let found = decided.and_then(|(dialect, _)| record.ledgers.0.get(dialect as usize)?.as_deref());
            found.into_iter().for_each(|found| ledger.absorb(found));
            let families =
                decided.iter().flat_map(|(dialect, _)| dialect.families()).filter(|&&family| settings.allows(family));
            families.for_each(|&family| report.families.insert(family));
            report.switches.push(SwitchReport {
                switch,
                dialect: decided.map(|decided| decided.0),
                because: decided.map_or("nothing in the capture tells", |decided| decided.1),
                streams: record.streams.clone(),
                versions: record.versions.clone(),
                gap_controls: record.history.controls.received,
            });
        }
        if self.overflowed {
            let text = format!(
                "The limit of {} querying switches was reached; further ones are not audited.",
                limits::SWITCHES
            );
            report.notices.push(Notice { frame: report.frames, text });
        }
    }
}
