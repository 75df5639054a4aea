//! The BCSM as ISUP drives it.

use trunkscope_callmodel::bcsm::Point::{self, *};
use trunkscope_callmodel::replay;
use trunkscope_callmodel::trace::Trace;
use trunkscope_samples::Peer;

use crate::support::{RuleTest, run};
use crate::*;

fn trace(scenario: Scenario) -> Trace {
    let run = run(scenario);
    replay(&run.calls[0], &run.settings)
}

/// Where both halves of one switch are after each message.
fn points(trace: &Trace, switch: usize) -> Vec<(Point, Point)> {
    let states = trace.steps.iter().map(|step| &step.after.switches[switch]);
    states.map(|state| (state.originating.unwrap(), state.terminating.unwrap())).collect()
}

#[test]
fn an_answered_call_walks_both_halves() {
    let trace = trace(ansi().talking().back(sus(true)).back(res(true)).released());
    let (active, null) = ((OActive, TActive), (ONull, TNull));
    assert_eq!(
        points(&trace, 0),
        [(SendCall, PresentCall), (OAlerting, TAlerting), active, (OSuspended, TSuspended), active, null, null]
    );
    let inferred = |to| trace.steps[0].moves.iter().find(|step| step.to == to).unwrap().inferred;
    assert!(inferred(AnalyzeInformation) && !inferred(SendCall));
}

#[test]
fn a_tandem_stops_at_the_busy_event_until_it_releases_back() {
    let busy = ansi().seized().circuit(Peer(2), Peer(3), 7).seized().back(rel(17)).forward(rlc());
    let trace = trace(busy.circuit(Peer(1), Peer(2), 101).back(rel(17)).forward(rlc()));
    let originating: Vec<Point> = points(&trace, 1).into_iter().map(|(point, _)| point).collect();
    assert_eq!(originating, [OriginationAttempt, SendCall, OCalledPartyBusy, OCalledPartyBusy, OException, ONull]);
    assert_eq!(
        trace.nodes.iter().map(|node| node.1).collect::<Vec<_>>(),
        ["calling switch", "tandem", "called switch"]
    );
}

#[test]
fn timers_and_next_messages_follow_the_circuit() {
    let trace = trace(ansi().idle());
    let timers = |step: usize| trace.steps[step].after.timers.iter().map(|timer| timer.name).collect::<Vec<_>>();
    assert_eq!([timers(0), timers(1), timers(3), timers(4)], [vec!["T7"], vec![], vec!["T1", "T5"], vec![]]);
    assert_eq!(trace.steps[1].notes, ["T7 stopped at 241-1-1."]);
    assert_eq!(trace.steps[3].after.next[0].messages, ["RLC"]);
}

#[test]
fn a_group_reset_gets_a_step_of_its_own() {
    let trace = trace(ansi().talking().cic(100).back(grs(7)));
    let last = trace.steps.last().unwrap();
    assert_eq!((last.message, last.frame, last.after.switches[0].originating), (None, 4, Some(ONull)));
    assert!(last.moves.iter().any(|step| step.to == OException));
}

#[test]
fn calls_take_only_transitions_of_the_tables() {
    for test in inventory::iter::<RuleTest> {
        for run in (test.passes)().into_iter().chain((test.breaks)()).map(run) {
            assert_eq!(run.refusals(), [""; 0], "{}", test.name);
        }
    }
}

#[test]
fn a_message_that_its_circuit_refuses_is_a_refused_step() {
    let run = run(ansi().seized().back(res(true)));
    assert_eq!(run.refusals_shown(), ["ISUP-25: ISUP call control, circuit state set-up: allows ACM, ANM, REL"]);
}
