//! The work of judging and replaying a call grows as its messages do. Steps and allocated bytes stand for time.

use trunkscope_callmodel::{Family, Verdict, replay, steps_taken};

use crate::*;

const AIN: &[Family] = &[Family::Cain, Family::Nbip, Family::In];

const WORDS: [(&str, &str); 9] = [
    ("$TALK", "$ASK; <C $ROUTE, $EVENTS; b>iam 4695550177 2145550101; b<acm; a<acm; +1; b<anm; a<anm"),
    ("$AT_IP", "$ASK; <C Send_To_Resource $MENU to=:2145550190; p>iam 2145550190 2145550101 send{$MENU}; p<acm; p<anm"),
    ("$ASK", "a>iam 9725550142 2145550101; >Q Info_Analyzed $U called=:9725550142 trigger=4 calling=:2145550101"),
    ("$ROUTE", "Analyze_Route charge=:2145550101 called=:4695550177"),
    ("$EVENTS", "Request_Report_BCM_Event requests=bits:0.1.8.9.11.12.14.17 notices=bits:2.3"),
    ("$MENU", "resource=4 block={2=fill:8}"),
    ("$PLAY", "resource=0 block={0={1={0=0x0001}}}"),
    ("$U", "user={5=101} bearer=0"),
    ("$HELD", "a>iam 3015550142 2025550101 nature=72 33=0x86; a<acm 11=0x1400 29=0x80 33=0x88; +5"),
];

fn messages(script: &str) -> Vec<Sent> {
    let script = WORDS.iter().fold(script.to_owned(), |script, (word, meaning)| script.replace(word, meaning));
    Sent::all(Scenario::script(0, &script))
}

fn judged_as(families: &[Family]) -> Settings {
    let mut settings = Settings::default();
    settings.families = Some(families.iter().copied().collect());
    settings
}

/// The steps and bytes of judging the call, and those of replaying it.
fn work(family: Family, script: &str, at_least: usize) -> [u64; 4] {
    let (sent, settings, start) = (messages(script), judged_as(&[family]), steps_taken());
    let mut engine = Engine::keeping_calls(settings.clone());
    let judging = allocation_counter::measure(|| {
        sent.iter().for_each(|message| message.to(&mut engine));
        let report = engine.finish();
        assert!(report.notices.iter().all(|notice| !notice.text.contains("limit")), "{:?}", report.notices);
    });
    let (call, judged) = (engine.take_ended().remove(0), steps_taken());
    assert!(call.events().len() >= at_least, "the call has only {} messages", call.events().len());
    let replaying = allocation_counter::measure(|| assert!(replay(&call, &settings).steps.len() >= at_least));
    [judged - start, judging.bytes_total, steps_taken() - judged, replaying.bytes_total]
}

/// Each shape is the start of a call, and after ` | ` what is repeated, first with time passing and then without.
#[track_caller]
fn assert_linear(families: &[Family], shapes: &[&str]) {
    let mut faults = Vec::new();
    for (&family, shape) in families.iter().flat_map(|family| shapes.iter().map(move |shape| (family, shape))) {
        let (start, round) = shape.split_once(" | ").unwrap();
        for pause in ["; +1", ""] {
            let [few, many] = [50, 200]
                .map(|count| work(family, &format!("{start}{}", format!("; {round}{pause}").repeat(count)), count));
            if few.iter().zip(many).any(|(&few, many)| many > 6 * few) {
                faults.push(format!("{family:?}, {shape}{pause}: {few:?} grew to {many:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_long_transaction() {
    assert_linear(
        AIN,
        &[
            "$ASK | <C $EVENTS",
            "$ASK | <C Merge_Call",
            "$ASK | <C $ROUTE, $EVENTS; >C O_No_Answer $U notify=0",
            "$TALK | >C O_Mid_Call $U cc=2 notify=0; <C Continue, $EVENTS",
            "$TALK | >C Timeout $U cc=2 notify=0; <C Continue, $EVENTS",
            "$TALK | >C O_Answer $U notify=1",
            "$TALK | <C Send_Notification echo=0x010203040506",
            "$ASK | <C Call_Information_Request 0={raw=0x0a0102}; >C Call_Information_Report 0={seq{0=2 1={2=5}}}",
        ],
    );
}

#[test]
fn many_interactions() {
    assert_linear(
        AIN,
        &[
            "$ASK | <C Send_To_Resource $PLAY; >C Resource_Clear cause=0",
            "$TALK; >C O_Mid_Call $U cc=2 notify=0 | <C Connect_To_Resource $PLAY; >C CTR_Clear cause=0",
            "$AT_IP | p<far result{result=0x01}; >C Call_Info_From_Resource result=0x01; <C Result $MENU; p>far send{$MENU}",
            "$AT_IP | p<fac result{result=0x01}; >C Call_Info_From_Resource result=0x01; <C Result $MENU; p>fac send{$MENU}",
        ],
    );
}

#[test]
fn long_legs_beside_a_transaction() {
    assert_linear(AIN, &["$TALK | b<sus; a<sus; b<res; a<res", "$TALK | b<cpg; a<cpg; <C $EVENTS"]);
}

#[test]
fn a_long_operator_call() {
    assert_linear(
        &[Family::Osnc],
        &[
            "$HELD | a<fac 33=0x8E; a>fac 33=0x8B",
            "$HELD | a<far 1; a>frj 1",
            "$HELD; b>iam 3015550142 2025550101; b<acm; b<anm | b<sus; b<res; a<cpg 2 11=0x1604",
        ],
    );
}

#[test]
fn a_long_isup_call() {
    assert_linear(&[Family::Isup], &["a>iam 9725550142 2145550101; a<acm; a<anm | a<sus; a<res; a<cpg"]);
}

#[test]
fn a_long_psn_call() {
    let start = "psn New_Call A; scu New_Call_Accepted A address:; scu Connect A to:220; psn Route_Selected A B";
    assert_linear(&[Family::Psn], &[&format!("{start} | scu Hold A; ok; scu Reconnect A B; ok")]);
}

#[test]
fn a_call_that_no_index_helps_is_left_unjudged_and_passes_nothing() {
    // Each of these components looks through every later error for one that is about it.
    let sent = messages(&format!("$ASK; <C Continue{}; >C Application_Error error={{why=0}}", ", Continue".repeat(15)));
    let run = |rounds: usize| {
        let (mut engine, start) = (Engine::new(judged_as(&[Family::Isup, Family::In])), steps_taken());
        sent[..2].iter().chain(sent[2..].iter().cycle().take(2 * rounds)).for_each(|it| it.to(&mut engine));
        let report = engine.finish();
        let passed = report.standings.iter().filter(|standing| standing.verdict == Verdict::Passed);
        let families: trunkscope_callmodel::Families =
            passed.map(|standing| standing.rule.requirement().family).collect();
        (report, families, steps_taken() - start)
    };
    let ((short, passed_short, _), (long, passed_long, steps)) = (run(10), run(1_000));
    assert_notice(&long, "was not judged to its end");
    assert!(steps < 2_000 * 2_000, "{steps} steps");
    assert!(
        passed_short.contains(Family::In) && !passed_long.contains(Family::In) && passed_long.contains(Family::Isup)
    );
    assert!(long.findings.iter().all(|finding| short.findings.iter().any(|it| it.rule == finding.rule)));
}
