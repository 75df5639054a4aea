//! One defect gives one finding, and a hole in the capture gives none.

use trunkscope_callmodel::{Basis, Verdict};
use trunkscope_samples::Peer;

use crate::support::{Case, run};
use crate::*;

#[test]
fn one_defect_gives_one_finding() {
    let cases = [
        (ansi().talking().forward(other_call()).back(acm()).back(anm()).wait(40.0).released(), "ISUP-6@4"),
        (ansi().idle().back(acm()).back(anm()).back(sus(true)).released(), "ISUP-7@6"),
        (itu().seized().back(anm()).wait(40.0).released(), "ISUP-10@2"),
        (itu().forward(call().continuity(1)).back(acm()).forward(cot(true)).back(anm()).wait(40.0), "ISUP-14@2"),
        (ansi().ringing().back(sus(true)).back(res(true)).back(anm()), "ISUP-24@3"),
        (ansi().idle().forward(call().overwrite(6, 200)).back(acm()).back(anm()).released(), "ISUP-2@6"),
        (ansi().talking().forward(rel(16).variable([0x80])).back(rlc()).wait(70.0).idle(), "ISUP-4@4"),
        (ansi().idle().wait(60.0).forward(grs(40)).back(gra(31, &[0; 4])).wait(70.0), "ISUP-29@6"),
    ];
    for (scenario, finding) in cases {
        assert_eq!(run(scenario).findings(), [finding]);
    }
}

#[test]
fn a_finding_says_who_broke_the_rule_and_what_was_due() {
    let run = run(ansi().talking().forward(rel(16)).wait(63.0));
    let [silent, forgetful] = [0, 1].map(|index| &run.report.findings[index]).map(|finding| {
        (
            finding.rule.to_string(),
            finding.culprit.to_string(),
            finding.missing.unwrap().name,
            finding.call,
            finding.basis,
        )
    });
    assert_eq!(silent, ("ISUP-22".into(), "241-1-1".into(), "REL", Some(1), Basis::Assumed));
    assert_eq!(forgetful, ("ISUP-19".into(), "241-1-2".into(), "RLC", Some(1), Basis::Assumed));
}

#[test]
fn the_end_of_the_capture_is_no_expiry() {
    let run = run(ansi().talking().forward(rel(16)));
    assert_eq!((run.findings().len(), run.verdict("ISUP-19")), (0, Verdict::Inconclusive));
}

#[test]
fn a_gap_that_shows_only_later_withdraws_the_finding() {
    let run = run(ansi().talking().released().lost().wait(100.0).cic(7).idle());
    assert_eq!((run.findings().len(), run.verdict("ISUP-19")), (0, Verdict::Inconclusive));
    assert!(!run.report.notices.is_empty());
}

#[test]
fn a_gap_between_other_switches_excuses_nothing() {
    let lossy = ansi().circuit(Peer(5), Peer(6), 1).talking().released().lost().wait(100.0).idle();
    assert_eq!(run(ansi().talking().back(anm()).alongside(0.01, lossy)).verdict("ISUP-9"), Verdict::Failed);
}

#[test]
fn one_direction_alone_gives_a_notice_and_no_finding() {
    for sender in [Peer(1), Peer(2)] {
        let mut scenario = ansi().idle().wait(100.0).idle().wait(100.0);
        scenario.exchanges.retain(|exchange| exchange.from == sender);
        let run = run(scenario);
        assert_eq!(run.findings(), [""; 0]);
        assert!(run.report.notices.iter().any(|notice| notice.text.starts_with("Nothing from")));
    }
}

#[test]
fn circuits_whose_replies_take_an_untapped_link_accuse_nobody() {
    let mut scenario = (1..=4).fold(ansi(), |scenario, cic| scenario.cic(cic).idle()).wait(100.0);
    scenario.exchanges.retain(|exchange| exchange.from == Peer(1) || exchange.user_part.sls == 4);
    let run = run(scenario);
    assert_eq!((run.findings().len(), run.verdict("ISUP-19")), (0, Verdict::Inconclusive));
}

#[test]
fn a_wild_timestamp_expires_no_timer() {
    let mut case = Case::from(ansi().idle().seized().cic(7).seized().cic(101).back(acm()).cic(7).back(acm()));
    case.frames[6].micros += 3_600_000_000;
    assert_eq!(run(case).findings(), [""; 0]);
}

#[test]
fn a_retransmitted_rel_whose_original_was_missed_is_owed_nothing() {
    assert_eq!(run(ansi().back(rlc()).wait(3.0).forward(rel(16)).wait(90.0)).findings(), [""; 0]);
}

#[test]
fn a_damaged_capture_accuses_nobody() {
    let tests = inventory::iter::<crate::support::RuleTest>.into_iter();
    let mut cases: Vec<_> = tests
        .flat_map(|test| {
            (test.passes)().into_iter().zip(1..).map(|(case, number)| (format!("{} {number}", test.name), case))
        })
        .collect();
    cases.sort_by(|one, other| one.0.cmp(&other.0));
    crate::support::assert_damage_accuses_nobody(&[], cases.into_iter());
}

#[test]
fn messages_that_cross_accuse_nobody() {
    let hardware_block = || cgb(1, 7, &[255]);
    let blocked = || cgba(1, 7, &[255]);
    let cases = [
        ansi().talking().back(grs(7)).forward(rel(16)).forward(gra(7, &[0])).wait(70.0),
        ansi().talking().back(hardware_block()).forward(rel(16)).forward(blocked()).wait(70.0),
        ansi().talking().back(rsc()).forward(rel(16)).forward(rlc()).wait(70.0).idle(),
        ansi().talking().back(rsc()).forward(rel(16)).forward(rlc()).back(rlc()).wait(70.0).idle(),
        ansi()
            .idle()
            .back(hardware_block())
            .seized()
            .forward(blocked())
            .wait(40.0)
            .back(cgu(1, 7, &[255]))
            .forward(cgua(1, 7, &[255]))
            .wait(3.0)
            .idle(),
        ansi().idle().forward(call().continuity(1)).back(ccr()).forward(cot(true)).back(acm()).wait(20.0).released(),
        ansi().idle().seized().forward(rel(16)).back(other_call()).back(rlc()).wait(40.0),
    ];
    assert_eq!(cases.map(|case| run(case).findings()), [[""; 0]; 7]);
}

#[test]
fn messages_that_cross_a_reset_or_a_block_accuse_nobody() {
    let (hardware_block, blocked) = (|| cgb(1, 7, &[255]), || cgba(1, 7, &[255]));
    let idle = || ansi().idle();
    let abandoned = || idle().back(grs(7)).seized().forward(rel(16)).forward(gra(7, &[0]));
    let lifted = |by: Isup| idle().back(cgb(0, 7, &[255])).back(by).forward(cgba(0, 7, &[255]));
    let late_rlc = || ansi().talking().forward(rel(16)).wait(15.0).back(rlc());
    let blocked_again = || idle().back(blo()).back(ubl()).back(blo()).forward(bla()).forward(uba());
    let cases = [
        idle().forward(call().continuity(1)).back(hardware_block()).forward(cot(false)).forward(blocked()).wait(310.0),
        abandoned().wait(70.0),
        abandoned().wait(5.0).idle(),
        idle().back(hardware_block()).seized().forward(rel(16)).forward(blocked()).wait(70.0),
        idle().back(other_call()).back(grs(7)).seized().forward(acm()).forward(gra(7, &[0])).wait(40.0),
        idle().back(rsc()).back(hardware_block()).forward(rlc()).seized().forward(blocked()).wait(40.0),
        ansi().talking().forward(rel(16)).forward(rsc()).back(rlc()).back(other_call()).back(rlc()).wait(40.0),
        late_rlc().forward(rel(16)).seized().back(rlc()).released().wait(70.0),
        ansi().talking().released().forward(rsc()).seized().back(rlc()).released().wait(70.0),
        lifted(ubl()).forward(uba()).wait(5.0).idle(),
        lifted(rsc()).forward(rlc()).wait(5.0).idle(),
        blocked_again().seized().forward(bla()).released(),
        idle().forward(ccr()).back(ccr()).forward(cot(false)).wait(5.0).forward(ccr()).released(),
    ];
    assert_eq!(cases.map(|case| run(case).findings()), [[""; 0]; 13]);
}

#[test]
fn a_call_right_after_an_acknowledged_reset_is_judged() {
    for reset in [ansi().back(rsc()).forward(rlc()), ansi().back(grs(7)).forward(gra(7, &[0]))] {
        assert_eq!(run(reset.seized().wait(40.0)).findings(), ["ISUP-11@3"]);
    }
}
