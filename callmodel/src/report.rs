//! The audit's result: one verdict for every requirement, and the findings behind the failed ones.

use std::ops::RangeInclusive;

use foldhash::HashSet;
use trunkscope_dissectors::{Notice, PointCode};

use crate::audit::{Finding, Ledger, Tally};
use crate::network::{Appraisal, Doubt, Reliance};
use crate::{Dialect, Families, OperatorSwitch, Pool, Profile, RuleId, Visibility, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    Failed,
    Passed,
    Inconclusive,
    NotExercised,
    NeedsProfile,
    NotObservable,
    NotImplemented,
}

impl Verdict {
    pub const ALL: [Verdict; 7] = [
        Verdict::Failed,
        Verdict::Passed,
        Verdict::Inconclusive,
        Verdict::NotExercised,
        Verdict::NeedsProfile,
        Verdict::NotObservable,
        Verdict::NotImplemented,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Verdict::Failed => "failed",
            Verdict::Passed => "passed",
            Verdict::Inconclusive => "inconclusive",
            Verdict::NotExercised => "not-exercised",
            Verdict::NeedsProfile => "needs-profile",
            Verdict::NotObservable => "not-observable",
            Verdict::NotImplemented => "not-implemented",
        }
    }
}

/// How one requirement fared. For `NeedsProfile`, `rule.profile_keys()` names the datum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standing {
    pub rule: RuleId,
    pub verdict: Verdict,
    pub passed: u64,
    pub failed: u64,
    pub inconclusive: u64,
    /// Breaches that the profile waives. They are counted in `failed` too.
    pub waived: u64,
    /// A call in which it held.
    pub passing_call: Option<u64>,
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub frames: u64,
    pub messages: u64,
    pub calls: u64,
    /// The families that were applied.
    pub families: Families,
    /// In capture order.
    pub findings: Vec<Finding>,
    /// Findings that the profile waives, which are not in `findings`.
    pub waived: Vec<Finding>,
    pub notices: Vec<Notice>,
    /// The switches that query service logic.
    pub switches: Vec<SwitchReport>,
    /// The nodes that served operator calls.
    pub operator_switches: Vec<OperatorSwitch>,
    /// The hardware that calls held, by switch.
    pub pools: Vec<Pool>,
    /// One for every requirement, at `RuleId::index`.
    pub standings: Vec<Standing>,
}

/// A switch that queries service logic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SwitchReport {
    pub switch: PointCode,
    /// `None` if it is undecided, and so not audited.
    pub dialect: Option<Dialect>,
    /// Why it is taken for that.
    pub because: &'static str,
    /// The values of CAIN_PROTOCOL_STREAM and CAIN_PROTOCOL_VERSION that fit. An empty range means that none does.
    pub streams: RangeInclusive<u8>,
    pub versions: RangeInclusive<u8>,
    /// Gap controls that it was given.
    pub gap_controls: u64,
}

impl Report {
    pub fn standing(&self, rule: RuleId) -> Option<&Standing> {
        self.standings.get(rule.index())
    }

    /// The findings, grouped by defect.
    pub fn defects(&self) -> impl Iterator<Item = &[Finding]> {
        self.findings.chunk_by(|one, next| one.defect == next.defect)
    }

    /// Fills in findings and verdicts, withholding each finding that an outage or a hole in the capture could explain.
    pub(crate) fn conclude(&mut self, ledger: Ledger, network: &Appraisal<'_>, profile: &Profile) {
        let Ledger { mut tallies, findings, .. } = ledger;
        let filled_at = findings.get(limits::FINDINGS - 1).map(|last| last.0.frame);
        let mut waived = vec![0; tallies.len()];
        let mut explained = HashSet::default();
        let stands = |(finding, reliance): (Finding, Option<Reliance>)| {
            let doubt = reliance.and_then(|it| network.doubt(&it, finding.culprit, finding.missing.is_some()));
            let Some(Doubt(notice)) = doubt else { return Some(finding) };
            for rule in finding.also.iter().chain([&finding.rule]) {
                tallies[rule.index()].failed_kept -= 1;
                tallies[rule.index()].silenced += 1;
            }
            let room = explained.len() < limits::NOTICES;
            self.notices.extend(notice.filter(|notice| room && explained.insert(notice.text.clone())));
            None
        };
        // There can be many findings, so each step here works in place.
        self.findings = findings.into_iter().filter_map(stands).collect();
        // Those that were not kept cannot be withdrawn one by one, so they fall with the last that was.
        for tally in tallies.iter_mut().filter(|tally| tally.failed_kept == 0) {
            tally.silenced += std::mem::take(&mut tally.failed_unkept);
        }
        self.notices.extend(network.notices());
        group_into_defects(&mut self.findings);
        // A waiver of the most specific requirement covers the whole defect.
        let mut lead = (0, None);
        let is_waived = |finding: &mut Finding| {
            let own = profile.waiver(finding.rule, finding.culprit);
            lead = if lead.0 == finding.defect { lead } else { (finding.defect, own) };
            finding.waiver = own.or(lead.1).map(str::to_owned);
            finding.waiver.is_some()
        };
        self.waived = self.findings.extract_if(.., is_waived).collect();
        for finding in &self.waived {
            finding.also.iter().chain([&finding.rule]).for_each(|rule| waived[rule.index()] += 1);
        }
        if !self.waived.is_empty() {
            group_into_defects(&mut self.findings);
        }
        group_into_defects(&mut self.waived);

        let unkept: u64 = tallies.iter().map(|tally| tally.failed_unkept).sum();
        if unkept > 0 {
            let text = format!("The limit of {} findings was reached: the rest are only counted.", limits::FINDINGS);
            self.notices.push(Notice { frame: filled_at.unwrap_or(self.frames), text });
        }
        self.notices.sort_by_key(|notice| notice.frame);
        self.standings = RuleId::all()
            .zip(tallies.iter().zip(waived))
            .map(|(rule, (tally, waived))| Standing {
                rule,
                verdict: verdict(rule, tally, self.families, profile),
                passed: tally.passed,
                failed: tally.failed_kept + tally.failed_unkept,
                inconclusive: tally.unsettled + tally.silenced,
                waived,
                passing_call: Some(tally.example).filter(|&call| call != 0),
            })
            .collect();
    }
}

fn verdict(rule: RuleId, tally: &Tally, families: Families, profile: &Profile) -> Verdict {
    let requirement = rule.requirement();
    let keys = rule.profile_keys();
    if requirement.visibility == Visibility::Internal {
        Verdict::NotObservable
    } else if !rule.is_checked() {
        Verdict::NotImplemented
    } else if tally.failed_kept + tally.failed_unkept > 0 {
        Verdict::Failed
    } else if tally.passed > 0 && tally.silenced == 0 {
        // Every long capture cuts some calls at its ends; those alone do not outweigh the calls seen whole.
        Verdict::Passed
    } else if tally.silenced + tally.unsettled > 0 {
        Verdict::Inconclusive
    } else if tally.lacked_data > 0
        || families.contains(requirement.family)
            && requirement.visibility == Visibility::Profile
            && !keys.iter().any(|key| profile.gives(key))
    {
        Verdict::NeedsProfile
    } else {
        Verdict::NotExercised
    }
}

/// Sorts findings into capture order, and numbers as one defect those that say the same about one message.
fn group_into_defects(findings: &mut [Finding]) {
    findings.sort_by_cached_key(|finding| (finding.message, finding.culprit));
    let mut defects = 0;
    for group in findings.chunk_by_mut(|one, next| (one.message, one.culprit) == (next.message, next.culprit)) {
        for index in 0..group.len() {
            let finding = &group[index];
            let same = group[..index].iter().find(|earlier| {
                finding.field.is_some() && finding.field == earlier.field
                    || finding.rule.requirement().overlaps(earlier.rule.requirement())
            });
            group[index].defect = same.map(|earlier| earlier.defect).unwrap_or_else(|| {
                defects += 1;
                defects
            });
        }
        // The narrower the field, the more specific the requirement.
        group.sort_by_key(|finding| (finding.defect, finding.field.map_or(u32::MAX, |field| field.len)));
    }
}
