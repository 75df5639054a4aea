//! Runs of the simulation. `SIMULATED_RUNS=N` makes more of them, and `SIMULATED_SEED=N` starts at another seed.
//! `SIMULATED_CAPTURE=FILE` keeps the capture of the last run.

use std::ops::Range;

use crate::sim::{self, Fault, Outcome, Plan};
use crate::support::{Run, run_file};

fn seeds(usual: u64) -> Range<u64> {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let first = number("SIMULATED_SEED", 0);
    first..first + number("SIMULATED_RUNS", usual)
}

fn audit(plan: &Plan) -> (Outcome, Run) {
    let outcome = sim::run(plan);
    std::env::var("SIMULATED_CAPTURE").into_iter().for_each(|path| std::fs::write(path, &outcome.capture).unwrap());
    let run = run_file(&[], "", &outcome.capture);
    (outcome, run)
}

#[test]
fn conformant_switches_are_never_accused() {
    let (mut calls, mut problems) = (0, Vec::new());
    for plan in seeds(30).map(|seed| Plan::draw(seed, None)) {
        let (outcome, run) = audit(&plan);
        assert!(run.report.calls > outcome.calls / 3, "{} of {} calls in {plan:?}", run.report.calls, outcome.calls);
        calls += outcome.calls;
        problems.extend((!run.report.findings.is_empty()).then(|| format!("{plan:?}: {:?}", run.findings())));
    }
    println!("{calls} calls");
    assert!(problems.is_empty(), "{} runs accuse:\n{}", problems.len(), problems[..problems.len().min(20)].join("\n"));
}

#[test]
fn rare_races_accuse_nobody() {
    // An IAM whose first copy was lost before the tap crosses another; a call's caller is on a link that has no tap.
    for plan in [1132, 1867].map(|seed| Plan::draw(seed, None)) {
        assert_eq!(audit(&plan).1.findings(), [""; 0], "{plan:?}");
    }
}

#[test]
fn a_fault_away_from_the_trouble_is_found_and_nothing_else() {
    let (mut planted, mut problems) = (0, Vec::new());
    for seed in seeds(16) {
        let (fault, rule) = [(Fault::SecondAnswer, "ISUP-9"), (Fault::IgnoresBlocking, "ISUP-30")][seed as usize % 2];
        let plan = Plan::draw(seed, Some(fault));
        let (outcome, run) = audit(&plan);
        let is_about = |finding: &trunkscope_callmodel::Finding, culprit: u32| {
            let is_culprit = matches!(finding.culprit, trunkscope_dissectors::Node::Point(it) if it.value == culprit);
            is_culprit && [rule, "ISUP-21"].contains(&finding.rule.requirement().id)
        };
        let (findings, culprits) = (&run.report.findings, outcome.culprits);
        let in_view = [culprits[0].filter(|_| plan.recovers()), culprits[1]];
        planted += in_view.iter().flatten().count();
        let is_missed = in_view.into_iter().flatten().any(|culprit| !findings.iter().any(|it| is_about(it, culprit)));
        let is_false = findings.iter().any(|it| !culprits.into_iter().flatten().any(|culprit| is_about(it, culprit)));
        problems.extend((is_missed || is_false).then(|| format!("{plan:?}: {in_view:?} but {:?}", run.findings())));
    }
    println!("{planted} faults planted");
    assert!(
        planted > 0 && problems.is_empty(),
        "{}:\n{}",
        problems.len(),
        problems[..problems.len().min(20)].join("\n")
    );
}
