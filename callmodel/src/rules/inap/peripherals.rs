//! A peripheral outside the switch: the leg to it, what is relayed, and its own dialogue with the SCF.

use super::prelude::*;
use super::resources::{CORRELATION, ResourceContext, is_empty_result};

/// In this timeline the peripheral stands where the switch would.
pub(super) fn check_assist(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, query: &Package<'_>) {
    let Some(instructions) = timeline.rest(query).find(|later| later.op == Op::InstructionsToSrf) else { return };
    let Some(iam) = timeline.incoming() else { return };
    let next = timeline
        .on_leg(iam.leg)
        .find(|signal| signal.is_after(instructions.position) && matches!(signal.kind, M::REL | M::FAC));
    let Some(release) = next.filter(|signal| {
        signal.kind == M::REL
            && signal.sender == timeline.switch
            && signal.cause() == Some(16)
            && !signal.has(P::REMOTE_OPERATIONS)
    }) else {
        return;
    };
    let (now, until) = (release.time(), release.time() + REACTION);
    let allows = |package: &Package<'_>| {
        !package.from_switch
            && package
                .ops
                .iter()
                .flat_map(|each| each.parameters.all())
                .any(|flag| flag.first == 0x01 && flag.content == [0])
    };
    let is_allowed = timeline.rest(query).any(|later| later.time() <= now + SERVICE_CROSSING && allows(later));
    let is_excused = timeline.rest(query).any(|later| {
        later.time() <= until
            && (later.ends() || later.has_error() || is_empty_result(later) || later.op == Op::CancelResourceEvent)
    }) || timeline.rest(query).any(|later| {
        later.asks() && later.time() <= now && timeline.answer_to(later).is_none_or(|answer| answer.time() >= now)
    }) || timeline
        .legs
        .iter()
        .any(|leg| leg.end.is_some_and(|end| end.by_caller && end.time <= now + SERVICE_CROSSING));
    if is_allowed || !is_excused {
        expect!(
            j,
            release.site().until(until),
            [IN_7_4_4_5_2],
            is_allowed,
            "the peripheral to clear only when the SCF allows it",
            "it clear unbidden"
        );
    }
}

impl ResourceContext<'_, '_> {
    pub(super) fn check_peripheral(&self, j: &mut Judge<'_>, history: &SwitchHistory) {
        let (timeline, Some(index)) = (self.timeline, self.leg) else { return };
        let (leg, address) = (&timeline.legs[index], self.request.parameters().digits(tag::DESTINATION_ADDRESS));
        if let Some(iam) = timeline
            .on_leg(index)
            .find(|signal| signal.kind == M::IAM && agree(signal.digits(P::CALLED_NUMBER), address) == Some(true))
        {
            expect!(
                j,
                iam.site().in_context(),
                [IN_7_4_3_45_4],
                iam.has(P::REMOTE_OPERATIONS),
                "Remote Operations in the IAM to the resource",
                "none"
            );
        }
        if self.resource_type() != Some(CORRELATION) {
            return self.check_relay(j, index);
        }
        if timeline
            .triggers_elsewhere
            .iter()
            .any(|&(node, op, _)| (node, op) == (leg.to, Op::AssistRequestInstructions))
        {
            j.held(IN_7_4_4_1_1);
        } else if let Some(end) = timeline
            .end_of(self.interaction)
            .map(Package::time)
            .or(leg.end.map(|end| end.time))
            .filter(|_| leg.answered.is_some())
            && let Some(position) = history.refused_assist(leg.to, leg.start, end)
        {
            expect!(
                j,
                FindingSite::new(position, leg.to).until(end),
                [IN_7_4_4_1_1],
                false,
                "the correlation ID that the peripheral was given",
                "one that nobody issued"
            );
        }
    }

    fn check_relay(&self, j: &mut Judge<'_>, index: usize) {
        let (timeline, leg) = (self.timeline, &self.timeline.legs[index]);
        let is_owed = |time: Time| {
            let due = time + REACTION;
            let is_disturbed = timeline.rest(self.request).until(due).any(|later| {
                later.has_error() || later.ends() || matches!(later.op, Op::CancelResourceEvent | Op::ResourceClear)
            });
            timeline.incoming().is_some() && timeline.caller_stays(due) && lives_until(leg, due) && !is_disturbed
        };
        let facilities = || timeline.on_leg(index).filter(|signal| signal.kind == M::FAC);
        for result in facilities().filter(|signal| {
            signal.receiver == timeline.switch
                && signal.remote().and_then(|remote| remote.kind()) == Some(ComponentKind::ReturnResult)
        }) {
            let due = result.time() + REACTION;
            let holds = timeline.between(result.time(), due).any(|package| package.op == Op::CallInfoFromResource);
            let is_waiting = timeline.rest(self.request).until(result.time()).last().is_some_and(|last| {
                last.after.asking.is_some() || last.time() + SERVICE_CROSSING > result.time() && last.has(Op::Result)
            });
            if holds || is_owed(result.time()) && !is_waiting {
                let site = result.site().calls_for("callInfoFromResource", timeline.switch, self.request.service, due);
                expect!(j, site, [IN_7_4_3_45_7], holds, "the peripheral's result to be passed to the SCF", "nothing");
            }
        }
        let goes_on = |package: &&Package<'_>| {
            package
                .find(Op::Result)
                .is_some_and(|result| result.parameters.has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK]))
        };
        for result in timeline.during(self.interaction).filter(|package| !package.from_switch).filter(goes_on) {
            let due = result.time() + REACTION;
            let holds = facilities().after(result.position).until(due).any(|signal| signal.is_sent);
            if holds || is_owed(result.time()) {
                expect!(
                    j,
                    result.site().calls_for("FAC", timeline.switch, leg.to, due),
                    [IN_7_4_3_45_7],
                    holds,
                    "the SCF's request to be passed to the peripheral",
                    "nothing"
                );
            }
        }
    }
}
