//! Each kind of state is kept within the memory budget, and shedding neither accuses nor acquits.

use std::time::Duration;

use trunkscope_callmodel::Verdict;
use trunkscope_dissectors::Sink;

use crate::*;

const BUDGET: u64 = 8;
/// The MiB that it takes to judge a call of the greatest length.
const LONG_CALL: u64 = 7;
const SHEDDING: &str = "MiB was reached. The oldest calls, circuits and ports are forgotten";
const QUERY: &str = ">Q Info_Analyzed user={5=101} bearer=0 called=:9725550142 calling=:2145550101";

fn within(bytes: u64) -> Settings {
    let mut settings = Settings::default();
    settings.memory_budget = bytes;
    settings
}

/// The report after `count` turns of `send`, during which the heap must stay within the budget.
#[track_caller]
fn flood(mebibytes: u64, count: usize, send: impl FnMut(&mut Engine, usize)) -> Report {
    flood_beyond(mebibytes, 0, count, send)
}

/// As `flood`, where judging takes so many MiB beside the budget.
#[track_caller]
fn flood_beyond(mebibytes: u64, judging: u64, count: usize, mut send: impl FnMut(&mut Engine, usize)) -> Report {
    under_cap(mebibytes + judging, || {
        let mut engine = Engine::new(within(mebibytes << 20));
        (0..count).for_each(|turn| send(&mut engine, turn));
        engine.finish()
    })
}

fn passes(report: &Report) -> usize {
    report.standings.iter().filter(|standing| standing.verdict == Verdict::Passed).count()
}

#[track_caller]
fn assert_shed(report: &Report) {
    assert_notice(report, SHEDDING);
    assert_eq!(passes(report), 0);
}

#[test]
fn calls_and_their_messages() {
    let long = cpg(1).with(0x20, [0x55; 200]);
    let mut sent = Sent::all(Scenario::ansi().forward(iam("9725550142", "")).back(acm()).back(long));
    let report = flood(BUDGET, 60_000, |engine, turn| {
        let message = &mut sent[(turn % 200).min(2)];
        message.payload[..2].copy_from_slice(&(turn as u16 / 200).to_le_bytes());
        message.to(engine);
    });
    assert_shed(&report);
    assert_eq!(report.findings, []);
}

#[test]
fn circuits() {
    let mut unequipped = Sent::all(Scenario::ansi().forward(ucic())).remove(0);
    assert_shed(&flood(BUDGET, 40_000, |engine, turn| unequipped.on_circuit(turn).to(engine)));
}

#[test]
fn timers_and_requests() {
    let mut sent = Sent::all(Scenario::ansi().forward(blo()).forward(grs(1)).forward(cgb(0, 1, &[3])));
    let report = flood(BUDGET, 45_000, |engine, turn| sent[turn % 3].on_circuit(turn / 3).to(engine));
    assert_shed(&report);
    assert_eq!(report.findings, []);
}

/// Resets 24 new circuits at each turn.
fn group_resets() -> impl FnMut(&mut Engine, usize) {
    let mut sent = Sent::all(Scenario::ansi().forward(grs(23)).back(gra(23, &[0; 3])));
    move |engine, turn| {
        for message in &mut sent {
            message.payload[..2].copy_from_slice(&(turn as u16 % 680 * 24).to_le_bytes());
        }
        sent[0].by(1 + turn / 680).to(engine);
        sent[1].addressed_to(1 + turn / 680).to(engine);
    }
}

#[test]
fn a_circuit_that_only_a_group_reset_names_takes_under_100_bytes() {
    let report = under_cap(9, || {
        let (mut engine, mut reset) = (Engine::new(Settings::default()), group_resets());
        (0..4_096).for_each(|turn| reset(&mut engine, turn));
        engine.finish()
    });
    assert!(report.notices.is_empty() && report.findings.is_empty() && passes(&report) > 0);
}

#[test]
fn a_circuit_remembers_the_group_messages_before_its_first_own() {
    // More rounds than a block of circuits keeps, and fewer.
    for rounds in [1, 15, 16, 17, 40] {
        let reset = |scenario: Scenario, _| scenario.forward(grs(7)).back(gra(7, &[0])).wait(5.0);
        let blocked = (0..rounds).fold(Scenario::ansi().cic(32), reset).forward(cgb(0, 7, &[4])).back(cgba(0, 7, &[4]));
        let seized = blocked.wait(5.0).cic(33).back(iam("9725550142", "")).cic(34).back(iam("9725550143", ""));
        let report = audit(&seized.pcap()[..]);
        let findings: Vec<_> = report.findings.iter().map(|it| (it.rule.requirement().id, it.frame)).collect();
        assert_eq!(findings, [("ISUP-33", report.frames)], "after {rounds}");
    }
}

#[test]
fn circuits_of_group_resets() {
    assert_shed(&flood(BUDGET, 15_000, group_resets()));
}

#[test]
fn join_indexes_while_the_clock_stands_still() {
    let script = format!("{QUERY}; <C Analyze_Route called=:4695550177");
    let mut sent = Sent::all(Scenario::script(0, &script));
    let at = sent[1].payload.windows(5).position(|octets| octets == trunkscope_samples::bcd("4695550177")).unwrap();
    // One call is known by ever more numbers.
    let report = flood_beyond(3, LONG_CALL, 20_000, |engine, turn| {
        sent[1].payload[at..at + 5].copy_from_slice(&trunkscope_samples::bcd(&format!("469{turn:07}")));
        sent[turn.min(1)].to(engine);
    });
    assert_shed(&report);
}

#[test]
fn the_ids_of_one_transaction() {
    let mut sent = Sent::all(Scenario::script(0, &format!("{QUERY}; <C Continue")));
    let ids = sent[1].payload.windows(2).position(|octets| octets == [0xC7, 8]).unwrap() + 2;
    let report = flood_beyond(3, LONG_CALL, 20_000, |engine, turn| {
        sent[1].payload[ids..ids + 4].copy_from_slice(&(turn as u32).to_be_bytes());
        sent[turn.min(1)].to(engine);
    });
    assert_shed(&report);
}

#[test]
fn what_merged_calls_leave() {
    let script = format!("a>iam 3125550188 2145550101; {QUERY}; <R Disconnect; a<clear");
    let mut sent = Sent::all(Scenario::script(0, &script));
    let report = flood(2, 3_500, |engine, _| {
        for message in &mut sent {
            message.envelope.time = message.envelope.time + Duration::from_secs(60);
            message.to(engine);
        }
    });
    assert_notice(&report, "Parts that share only one number stay separate calls");
    assert!((3_501..4_500).contains(&report.calls), "{} calls", report.calls);
    assert_eq!(passes(&report), 0);
}

#[test]
fn gap_controls() {
    let controls =
        (0..400).map(|number| format!("<U ACG control=0x41 duration=13 interval=15 tt=249 title=bcd:9{number:03}"));
    let query = format!("{QUERY} acg=0x41 @title=0xF9+bcd:9725; <R Disconnect");
    let mut sent = Sent::all(Scenario::script(0, &format!("{}; {query}", controls.collect::<Vec<_>>().join(";"))));
    let report = flood_beyond(2, 1, 1_200, |engine, turn| {
        let message = &mut sent[if turn < 400 { turn } else { 400 + turn % 2 }];
        message.envelope.time = trunkscope_dissectors::Time::default() + Duration::from_secs(10 * turn as u64);
        message.to(engine);
    });
    assert_shed(&report);
}

#[test]
fn psn_ports() {
    let on_hook = Sent::on_hooks();
    // Time passes, so that the backlog stays short.
    assert_shed(&flood(BUDGET, 15_000, |engine, turn| {
        let event = on_hook(turn);
        event.later(Duration::from_millis(100 * turn as u64)).to(engine);
    }));
}

#[test]
fn psn_backlog() {
    let mut heartbeat = Sent::script("scu Heartbeat");
    heartbeat.envelope.cut_short = true;
    assert_shed(&flood(BUDGET, 30_000, |engine, _| heartbeat.to(engine)));
}

#[test]
fn findings() {
    let mut cut = Sent::all(call()).remove(3);
    cut.payload.truncate(3);
    let own = cut.envelope.label().unwrap().dpc;
    let report = flood(BUDGET, 50_000, |engine, _| cut.by(own as usize).to(engine));
    assert_notice(&report, "MiB was reached. Further findings are only counted");
    assert_eq!(report.standing(report.findings[0].rule).unwrap().failed, 50_000);
}

#[test]
fn a_circuit_that_is_heard_from_one_end_accuses_nobody_once_it_is_shed() {
    let unanswered = |scenario: Scenario, cic| scenario.cic(cic).forward(iam("9725550142", "")).forward(rel(16));
    // The third circuit, which shows that a link is not tapped, comes after the first two are forgotten.
    let early = [1, 2].into_iter().fold(call(), unanswered).wait(100.0).cic(9).forward(ucic());
    let (mut engine, sent) = (Engine::new(Settings::default()), Sent::all(unanswered(early.wait(1.0), 3)));
    for (index, message) in sent.iter().enumerate() {
        engine.change_settings(if index == sent.len() - 2 { within(0) } else { Settings::default() });
        message.to(&mut engine);
    }
    assert_eq!(engine.finish().findings, []);
}

const SAMPLES: [&[u8]; 6] = [
    include_bytes!("../../../samples/captures/cain-clean.pcap"),
    include_bytes!("../../../samples/captures/cain-faults.pcap"),
    include_bytes!("../../../samples/captures/in.pcap"),
    include_bytes!("../../../samples/captures/isup-faults.pcap"),
    include_bytes!("../../../samples/captures/osnc.pcap"),
    include_bytes!("../../../samples/captures/psn.pcap"),
];

#[test]
fn shedding_at_any_message_adds_no_finding_and_leaves_no_pass() {
    for sent in SAMPLES.map(Sent::read) {
        let run = |shed: Option<(usize, u64)>| {
            let mut engine = Engine::new(Settings::default());
            for (index, message) in sent.iter().enumerate() {
                engine.change_settings(
                    shed.filter(|shed| shed.0 == index).map_or_else(Settings::default, |shed| within(shed.1)),
                );
                engine.frame_seen(message.envelope.frame, message.envelope.time);
                message.to(&mut engine);
            }
            engine.finish()
        };
        let accusations =
            |report: &Report| -> Vec<_> { report.findings.iter().map(|it| (it.rule, it.frame, it.culprit)).collect() };
        let whole = run(None);
        assert!(passes(&whole) > 0);
        for at in (1..sent.len()).step_by(1 + sent.len() / 60) {
            // All goes, or only some.
            for report in [0, 20_000].map(|bytes| run(Some((at, bytes)))) {
                assert!(
                    accusations(&report).iter().all(|it| accusations(&whole).contains(it)),
                    "at {at}: {:#?}",
                    report.findings
                );
                let has_shed = report.notices.iter().any(|notice| notice.text.contains(SHEDDING));
                assert_eq!(passes(&report) == 0, has_shed);
            }
        }
    }
}

#[test]
fn shedding_gives_the_same_report_every_time() {
    let sent: Vec<Sent> = SAMPLES.into_iter().flat_map(Sent::read).collect();
    let run = || {
        let mut engine = Engine::new(within(100_000));
        (0..3).flat_map(|_| &sent).for_each(|message| message.to(&mut engine));
        engine.finish()
    };
    let report = run();
    assert_shed(&report);
    assert_eq!(format!("{report:?}"), format!("{:?}", run()));
}
