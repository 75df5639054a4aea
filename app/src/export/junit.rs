//! An audit as JUnit XML: a suite for each family that applied, and a test case for each requirement.

use std::io::{self, Write};

use trunkscope_callmodel::{Standing, Verdict};

use super::markup::Escaped;
use super::plain;
use crate::options::Options;
use crate::store::Audit;

/// Further findings of a requirement are only counted.
const SHOWN: usize = 20;

fn fails(standing: &Standing) -> bool {
    standing.failed > standing.waived && standing.verdict == Verdict::Failed
}

fn totals(standings: &[&Standing]) -> String {
    let failures = standings.iter().filter(|standing| fails(standing)).count();
    let passed = standings.iter().filter(|standing| standing.verdict == Verdict::Passed).count();
    let (tests, skipped) = (standings.len(), standings.len() - failures - passed);
    format!(r#"tests="{tests}" failures="{failures}" errors="0" skipped="{skipped}""#)
}

pub(super) fn write(audit: &Audit, options: &Options, out: &mut dyn Write) -> io::Result<()> {
    let standings: Vec<&Standing> = audit.applied().collect();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="trunkscope" {}>"#, totals(&standings))?;
    for suite in standings.chunk_by(|one, next| one.rule.requirement().family == next.rule.requirement().family) {
        let family = suite[0].rule.requirement().family;
        writeln!(out, r#"  <testsuite name="{family}" {}>"#, totals(suite))?;
        for standing in suite {
            let (rule, requirement) = (standing.rule, standing.rule.requirement());
            write!(out, r#"    <testcase classname="{family}" name="{}">"#, Escaped(rule))?;
            if fails(standing) {
                let shown = audit.of_rule(rule).iter().take(SHOWN);
                let mut text: String = shown.map(|&defect| plain::defect(audit.defect(defect), options)).collect();
                if let more @ 1.. = (standing.failed - standing.waived).saturating_sub(SHOWN as u64) {
                    text += &format!("and {more} more\n");
                }
                write!(out, r#"<failure message="{}">{}</failure>"#, Escaped(requirement.summary), Escaped(text))?;
            } else if let Some(reason) = audit.waived_of_rule(rule).find_map(|finding| finding.waiver.as_ref()) {
                write!(out, r#"<skipped message="waived: {}"/>"#, Escaped(reason))?;
            } else if standing.verdict != Verdict::Passed {
                write!(out, r#"<skipped message="{}"/>"#, standing.verdict.name())?;
            }
            writeln!(out, "</testcase>")?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}
