//! Reads the tables in `rules/`. Each case is a conformant script (see `Scenario::script`) and the edits that break it.
//!
//! ```text
//! case
//! for op rule: Continue 53 | Disconnect 59      the case is run for each row
//!   $ASK; <R $op _here                          $ASK is from messages.txt; a word like _here only marks a place
//!   office stream="UCS11"                       profile keys of the switch; `group` gives a trunk group
//!   $rule 12: _here => leg=0                    breaks these rules; the script as it stands is their near miss
//!   2.32: _here => leg=3 || leg=2               with a near miss of its own; a dotted number is NBIP's
//!   61: this => that & last other => another    two edits, one of them at the last match
//! ```
//!
//! In a `case provoked` the near miss has a fault too, but not the switch's: its rules are about the switch's reaction.

use std::collections::BTreeSet;

use trunkscope_callmodel::{Family, RuleId, Verdict};
use trunkscope_samples::Scenario;

use crate::support::{Case, Run, run_as};

const MESSAGES: &str = include_str!("rules/messages.txt");
const FAMILIES: &[Family] = &[Family::Isup, Family::Cain, Family::Nbip];
const SWITCH: &str = "241-1-2";

pub(crate) struct Pair {
    pub rules: Vec<RuleId>,
    breaks: String,
    passes: String,
    provoked: bool,
}

fn expand(text: &str, row: &[(&str, &str)]) -> String {
    let Some((before, rest)) = text.split_once('$') else { return text.to_owned() };
    let (name, after) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
    let shared = MESSAGES.lines().filter_map(|line| line.split_once(" = "));
    let meaning =
        row.iter().copied().chain(shared).find(|entry| entry.0 == name).unwrap_or_else(|| panic!("no ${name}")).1;
    format!("{before}{}{}", expand(meaning, row), expand(after, row))
}

pub(crate) fn case(script: &str) -> Case {
    let (mut statements, mut office, mut groups) = (Vec::new(), String::new(), String::new());
    for statement in expand(script, &[]).replace('}', " }").replace(", ", " , ").split([';', '\n']) {
        let words: Vec<&str> = statement.split_whitespace().filter(|word| !word.starts_with('_')).collect();
        match words.split_first() {
            Some((&"office", keys)) => office += &format!("{}\n", keys.join("\n")),
            Some((&"group", keys)) => groups += &format!("[trunk_groups.g{}]\n{}\n", groups.len(), keys.join("\n")),
            _ => statements.push(words.join(" ")),
        }
    }
    let profile = if office.is_empty() { groups } else { format!("[nodes.\"{SWITCH}\".cain]\n{office}{groups}") };
    Case { frames: Scenario::script(0, &statements.join("\n")).frames(), profile }
}

fn edit(script: &str, from: &str, to: &str) -> String {
    let (from, found) = from.strip_prefix("last ").map_or((from, script.find(from)), |from| (from, script.rfind(from)));
    let at = found.unwrap_or_else(|| panic!("no `{from}` in {script}"));
    format!("{}{to}{}", &script[..at], &script[at + from.len()..])
}

fn rule(number: &str) -> RuleId {
    crate::support::rule(&format!("{}-{number}", if number.contains('.') { "NBIP" } else { "CAIN" }))
}

pub(crate) fn pairs(table: &str) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for case in table.split("\ncase").skip(1) {
        let provoked = case.starts_with(" provoked");
        let joined = case.replace("\n  | ", " | ");
        let mut lines: Vec<&str> = joined.lines().skip(1).map(str::trim).collect();
        lines.retain(|line| !line.is_empty() && !line.starts_with('#'));
        let header = lines[0].strip_prefix("for ").and_then(|header| header.split_once(": "));
        let (names, rows) = header.unwrap_or_default();
        let (edits, script): (Vec<&str>, Vec<&str>) =
            lines[usize::from(header.is_some())..].iter().partition(|line| line.contains("=>"));
        for row in rows.split(" | ") {
            let row: Vec<(&str, &str)> = names.split_whitespace().zip(row.split_whitespace()).collect();
            let script = expand(&script.join("; "), &row);
            for line in edits.iter().map(|line| expand(line, &row)) {
                let (numbers, changes) = line.split_once(": ").expect("rules before a colon");
                // A dash in a row leaves an edit out for it.
                if numbers.starts_with('-') {
                    continue;
                }
                let rules = numbers.split_whitespace().filter(|number| *number != "-").map(rule).collect();
                let mut pair = Pair { rules, breaks: script.clone(), passes: script.clone(), provoked };
                for change in changes.split(" & ") {
                    let (from, to) = change.split_once(" =>").expect("an arrow");
                    let (wrong, right) = to.split_once(" ||").map_or((to, None), |(wrong, right)| (wrong, Some(right)));
                    pair.breaks = edit(&pair.breaks, from, wrong.trim());
                    pair.passes = right.map_or(pair.passes.clone(), |right| edit(&pair.passes, from, right.trim()));
                }
                pairs.push(pair);
            }
        }
    }
    pairs
}

fn is_clean(run: &Run, provoked: bool) -> bool {
    run.report.findings.iter().all(|finding| provoked && finding.culprit.to_string() != SWITCH)
}

fn assert_none(problems: BTreeSet<String>) {
    assert!(problems.is_empty(), "\n{}", problems.into_iter().collect::<Vec<_>>().join("\n"));
}

pub(crate) fn check(table: &str) {
    let mut problems = BTreeSet::new();
    for Pair { rules, breaks, passes, provoked } in pairs(table) {
        let (broken, near_miss) = (run_as(FAMILIES, case(&breaks)), run_as(FAMILIES, case(&passes)));
        if !is_clean(&near_miss, provoked) {
            problems.insert(format!(
                "{}: the near miss has findings:{}\n    in {passes}",
                rules[0],
                near_miss.explain()
            ));
            continue;
        }
        for id in rules.iter().map(|rule| rule.requirement().id) {
            if broken.verdict(id) != Verdict::Failed {
                problems.insert(format!("{id} is not broken: {:?}\n    in {breaks}", broken.findings()));
            }
            if near_miss.verdict(id) != Verdict::Passed {
                problems.insert(format!("{id}: the near miss is {:?}\n    in {passes}", near_miss.verdict(id)));
            }
        }
    }
    assert_none(problems);
}

pub(crate) fn check_cuts(pairs: impl Iterator<Item = Pair>) {
    let scripts: BTreeSet<(String, bool)> = pairs.map(|pair| (pair.passes, pair.provoked)).collect();
    let mut problems = BTreeSet::new();
    for (script, provoked) in scripts {
        let whole = case(&script);
        let cuts = (1..whole.frames.len()).flat_map(|at| [0..at, at..whole.frames.len()]);
        let mut runs = cuts
            .map(|cut| (run_as(FAMILIES, Case { frames: whole.frames[cut.clone()].to_vec(), ..whole.clone() }), cut));
        if let Some((run, cut)) = runs.find(|(run, _)| !is_clean(run, provoked)) {
            problems.insert(format!("frames {cut:?}:{}\n    in {script}", run.explain()));
        }
    }
    assert_none(problems);
}
