//! Switches between the local one and a remote peripheral pass its messages along (chapters 2 and 3).

use std::time::Duration;

use smallvec::SmallVec;
use trunkscope_dissectors::ain::Remote;
use trunkscope_dissectors::tcap::ComponentKind as Component;

use super::super::prelude::*;
use super::connection::ResourceConnection;

/// The peripheral's leg and the last attempt of each leg that carries it further.
pub(super) fn chain(it: &ResourceConnection<'_, '_>) -> SmallVec<[usize; 4]> {
    let timeline = it.timeline;
    let onward = |iam: &&Signal<'_>| {
        let end = timeline.leg(iam).end.map(|end| end.time);
        timeline
            .signals
            .iter()
            .after(iam.position)
            .filter(|next| next.kind == M::IAM)
            .rfind(|next| next.sender == iam.receiver && end.is_none_or(|end| next.position.time <= end))
    };
    std::iter::successors(Some(it.iam), onward).take(8).map(|iam| iam.leg).collect()
}

/// The message in which a component began. Those who pass it on may not change it, so its faults are not theirs.
pub(super) fn source<'s, 'a>(timeline: &'s CallTimeline<'a>, signal: &'s Signal<'a>) -> &'s Signal<'a> {
    let brought = |copy: &&'s Signal<'a>| {
        let has_other_leg =
            timeline.legs.iter().filter(|leg| [leg.from, leg.to].contains(&copy.sender)).nth(1).is_some();
        let content = copy.remote().filter(|_| copy.sender != timeline.switch && has_other_leg)?.content;
        timeline
            .signals
            .iter()
            .not_after(copy.position)
            .keyed(|earlier| earlier.receiver.value, copy.sender.value)
            .filter(|earlier| earlier.remote().is_some())
            .rfind(|earlier| {
                earlier.receiver == copy.sender
                    && earlier.leg != copy.leg
                    && earlier.remote().is_some_and(|remote| remote.content == content)
            })
    };
    std::iter::successors(Some(signal), brought).last().unwrap_or(signal)
}

pub(super) fn check(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) {
    let (timeline, legs) = (it.timeline, chain(it));
    for (position, pair) in legs.windows(2).enumerate() {
        let (incoming, onward, tandem) = (pair[0], pair[1], timeline.legs[pair[0]].to);
        let (Some(received), Some(sent)) = (timeline.on_leg(incoming).next(), timeline.on_leg(onward).next()) else {
            continue;
        };
        let site = sent.at(P::REMOTE_OPERATIONS).in_context();
        match received.remote() {
            Some(remote) => expect!(
                j,
                site,
                [NBIP_2_67],
                sent.remote().is_some_and(|sent| sent.content == remote.content),
                "the IAM's Remote Operations passed on unchanged",
                "others, or none"
            ),
            None => expect!(
                j,
                site,
                [NBIP_2_68],
                sent.remote().is_none(),
                "no Remote Operations added to a connect-only IAM",
                "some"
            ),
        };
        if it.request.op == Op::ConnectToResource && position + 2 < legs.len() {
            let query = timeline
                .triggers_elsewhere
                .iter()
                .find(|(switch, op, _)| (*switch, *op) == (tandem, Op::TerminationAttempt));
            let site = query.map_or(site, |&(_, _, position)| FindingSite::new(position, tandem).in_context());
            expect!(
                j,
                site,
                [NBIP_3_36],
                query.is_none(),
                "no trigger at an intermediate switch",
                "Termination_Attempt"
            );
        }
        let seen_whole = [incoming, onward]
            .iter()
            .all(|&leg| j.coverage.sees(timeline.legs[leg].to.into(), timeline.legs[leg].from.into()));
        if seen_whole {
            passes(j, timeline, incoming, onward);
        }
    }
}

fn passes<'a>(j: &mut Judge<'_>, timeline: &CallTimeline<'a>, incoming: usize, onward: usize) {
    let (tandem, legs) = (timeline.legs[incoming].to, timeline.legs);
    let at_peripheral = timeline
        .profile
        .group_of(tandem, legs[onward].to, legs[onward].cic)
        .is_some_and(|group| group.ip_trunk == Some(true));
    let content = |signal: &Signal<'a>| signal.remote().map(|remote| remote.content);
    for signal in
        timeline.signals.iter().filter(|signal| signal.receiver == tandem && [incoming, onward].contains(&signal.leg))
    {
        let (backward, other) = if signal.leg == onward { (true, incoming) } else { (false, onward) };
        let other_end = if backward { legs[incoming].from } else { legs[onward].to };
        // Nothing is owed to a leg whose far end has released it, or that was released before.
        if legs[other].end.is_some_and(|end| {
            end.time <= signal.position.time
                || end.time <= signal.position.time + SERVICE_CROSSING && legs[other].ended_by() != Some(tandem)
        }) {
            continue;
        }
        let due = signal.position.time + REACTION;
        let copy = |kind: M| {
            timeline.on_leg(other).after(signal.position).until(due).of_kind(kind).find(|copy| copy.sender == tandem)
        };
        let mut same = |rule: RuleId, kind: M, name: &'static str, compare: bool| {
            let copy = copy(kind);
            let site = copy.map_or(signal.site().calls_for(name, tandem, other_end, due), |copy| {
                copy.at(P::REMOTE_OPERATIONS).in_context()
            });
            let holds = copy.is_some_and(|copy| !compare || content(copy) == content(signal));
            expect!(
                j,
                site,
                [rule],
                holds,
                "the tandem to pass it on unchanged, in {name}",
                "{}",
                if copy.is_some() { "another component" } else { "nothing" }
            );
        };
        match (signal.kind, signal.remote().and_then(|remote| remote.kind())) {
            (M::ACM, _) if backward && legs[incoming].address_complete.is_none_or(|at| at >= signal.position.time) => {
                same(NBIP_2_69, M::ACM, "ACM", false)
            }
            (M::ANM, _) if backward => same(NBIP_2_69, M::ANM, "ANM", false),
            (M::FAR, Some(Component::Invoke | Component::ReturnResult)) => same(NBIP_2_70, M::FAR, "FAR", true),
            (M::FAR, Some(Component::ReturnError | Component::Reject)) if backward && at_peripheral => {
                same(NBIP_2_74, M::REL, "REL", true)
            }
            (M::REL, _) if backward && legs[onward].ended_by() != Some(tandem) && legs[onward].answered.is_some() => {
                same(NBIP_2_73, M::REL, "REL", signal.remote().is_some())
            }
            _ => {}
        }
    }
    expiry(j, timeline, incoming, onward);
}

/// The switch next to the peripheral reports its own timers as an error.
fn expiry(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, incoming: usize, onward: usize) {
    let (tandem, leg) = (timeline.legs[incoming].to, &timeline.legs[onward]);
    let own_release = |leg: usize| {
        timeline.on_leg(leg).find(|signal| signal.kind == M::REL).filter(|release| release.sender == tandem)
    };
    let (Some(onward_release), Some(back), true) = (
        own_release(onward),
        own_release(incoming),
        timeline.on_leg(incoming).next().is_some_and(|iam| iam.remote().is_some()),
    ) else {
        return;
    };
    let time = onward_release.position.time;
    let cancel =
        timeline.on_leg(onward).find(|signal| signal.remote().is_some_and(|remote| remote.invokes(Remote::CANCEL)));
    let limit = timeline
        .profile
        .of_node(tandem.into(), |node| node.cain.as_ref()?.tstrc)
        .map_or(Duration::from_secs(360), |seconds| seconds.0);
    let after_cancel = cancel
        .is_some_and(|cancel| (SERVICE_CROSSING..=Duration::from_secs(5)).contains(&time.since(cancel.position.time)));
    if after_cancel || leg.answered.is_some_and(|answer| time.since(answer).abs_diff(limit) <= REACTION) {
        let holds = back.remote().is_some_and(|remote| remote.kind() == Some(Component::ReturnError));
        expect!(
            j,
            back.site().in_context(),
            [NBIP_2_76],
            holds,
            "a Return Error in the REL when a timer expires",
            "none"
        );
    }
}
