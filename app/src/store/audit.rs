//! The audit's findings, by call, by message and by requirement.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use trunkscope_callmodel::{Finding, Observation, Report, RuleId, Standing};

/// The verdict for people: a requirement whose every breach is waived reads `waived`.
pub(crate) fn verdict_name(standing: &Standing) -> &'static str {
    if standing.waived > 0 && standing.waived >= standing.failed { "waived" } else { standing.verdict.name() }
}

/// The audit's result, with its findings indexed.
#[derive(Debug, Default)]
pub(crate) struct Audit {
    pub report: Report,
    pub observations: Vec<Observation>,
    /// Each defect's findings.
    pub defects: Vec<Range<usize>>,
    /// Indices into `defects`.
    by_call: BTreeMap<u64, Vec<usize>>,
    by_rule: BTreeMap<RuleId, Vec<usize>>,
    /// Indices into `report.waived`.
    waived_by_rule: BTreeMap<RuleId, Vec<usize>>,
}

/// Every requirement that the findings break, each once.
pub(crate) fn rules_of(findings: &[Finding]) -> BTreeSet<RuleId> {
    findings.iter().flat_map(|finding| finding.also.iter().copied().chain([finding.rule])).collect()
}

fn index_by_rule<'a>(groups: impl Iterator<Item = &'a [Finding]>) -> BTreeMap<RuleId, Vec<usize>> {
    let mut index = BTreeMap::<RuleId, Vec<usize>>::new();
    for (place, findings) in groups.enumerate() {
        rules_of(findings).into_iter().for_each(|rule| index.entry(rule).or_default().push(place));
    }
    index
}

impl Audit {
    pub(crate) fn new(report: Report, observations: Vec<Observation>) -> Audit {
        let (mut defects, mut by_call) = (Vec::<Range<usize>>::new(), BTreeMap::<u64, Vec<usize>>::new());
        for findings in report.defects() {
            let start = defects.last().map_or(0, |last| last.end);
            if let Some(call) = findings[0].call {
                by_call.entry(call).or_default().push(defects.len());
            }
            defects.push(start..start + findings.len());
        }
        let (by_rule, waived_by_rule) = (index_by_rule(report.defects()), index_by_rule(report.waived.chunks(1)));
        Audit { report, observations, defects, by_call, by_rule, waived_by_rule }
    }

    /// The defects that break a requirement.
    pub(crate) fn of_rule(&self, rule: RuleId) -> &[usize] {
        self.by_rule.get(&rule).map_or(&[], Vec::as_slice)
    }

    /// For each of those defects, the finding that speaks of the requirement.
    pub(crate) fn findings_of_rule(&self, rule: RuleId) -> impl Iterator<Item = &Finding> {
        let speaks = move |finding: &&Finding| finding.rule == rule || finding.also.contains(&rule);
        self.of_rule(rule).iter().filter_map(move |&defect| self.defect(defect).iter().find(speaks))
    }

    /// The standings of the families that applied, or that have a finding all the same.
    pub(crate) fn applied(&self) -> impl Iterator<Item = &Standing> {
        let applies = |it: &&Standing| self.report.families.contains(it.rule.requirement().family) || it.failed > 0;
        self.report.standings.iter().filter(applies)
    }

    pub(crate) fn waived_of_rule(&self, rule: RuleId) -> impl ExactSizeIterator<Item = &Finding> {
        self.waived_by_rule.get(&rule).map_or(&[][..], Vec::as_slice).iter().map(|&index| &self.report.waived[index])
    }

    /// The most specific first.
    pub(crate) fn defect(&self, index: usize) -> &[Finding] {
        self.defects.get(index).map_or(&[], |range| &self.report.findings[range.clone()])
    }

    pub(crate) fn of_call(&self, call: u64) -> &[usize] {
        self.by_call.get(&call).map_or(&[], Vec::as_slice)
    }

    /// The messages in a range that have a defect, once for each.
    pub(crate) fn faulty_among(&self, messages: Range<usize>) -> impl Iterator<Item = usize> + '_ {
        let at = |range: &Range<usize>| self.report.findings[range.start].message as usize;
        let from = self.defects.partition_point(|range| at(range) < messages.start);
        self.defects[from..].iter().map(at).take_while(move |&message| message < messages.end)
    }

    pub(crate) fn of_message(&self, message: u64) -> Range<usize> {
        let at = |range: &Range<usize>| self.report.findings[range.start].message;
        self.defects.partition_point(|range| at(range) < message)
            ..self.defects.partition_point(|range| at(range) <= message)
    }
}
