//! A peripheral outside the switch: the leg to it, what is relayed, and its own dialogue with the SCF.

use super::prelude::*;
use super::resources::{CORRELATION, Scene, is_empty_result};

/// In this story the peripheral stands where the switch would.
pub(super) fn check_assist(j: &mut Judge<'_>, story: &Story<'_>, query: &Package<'_>) {
    let Some(instructions) = story.rest(query).find(|later| later.op == Op::InstructionsToSrf) else { return };
    let Some(iam) = story.incoming() else { return };
    let next = story
        .on_leg(iam.leg)
        .find(|signal| signal.is_after(instructions.mark) && matches!(signal.kind, M::REL | M::FAC));
    let Some(release) = next.filter(|signal| {
        signal.kind == M::REL
            && signal.sender == story.switch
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
    let is_allowed = story.rest(query).any(|later| later.time() <= now + CROSSING && allows(later));
    let is_excused =
        story.rest(query).any(|later| {
            later.time() <= until
                && (later.ends() || later.has_error() || is_empty_result(later) || later.op == Op::CancelResourceEvent)
        }) || story.rest(query).any(|later| {
            later.asks() && later.time() <= now && story.answer_to(later).is_none_or(|answer| answer.time() >= now)
        }) || story.legs.iter().any(|leg| leg.end.is_some_and(|end| end.by_caller && end.time <= now + CROSSING));
    if is_allowed || !is_excused {
        expect!(
            j,
            release.spot().until(until),
            [IN_7_4_4_5_2],
            is_allowed,
            "the peripheral to clear only when the SCF allows it",
            "it clear unbidden"
        );
    }
}

impl Scene<'_, '_> {
    pub(super) fn check_peripheral(&self, j: &mut Judge<'_>, memory: &Memory) {
        let (story, Some(index)) = (self.story, self.leg) else { return };
        let (leg, address) = (&story.legs[index], self.request.parameters().digits(tag::DESTINATION_ADDRESS));
        if let Some(iam) = story
            .on_leg(index)
            .find(|signal| signal.kind == M::IAM && agree(signal.digits(P::CALLED_NUMBER), address) == Some(true))
        {
            expect!(
                j,
                iam.spot().in_context(),
                [IN_7_4_3_45_4],
                iam.has(P::REMOTE_OPERATIONS),
                "Remote Operations in the IAM to the resource",
                "none"
            );
        }
        if self.resource_type() != Some(CORRELATION) {
            return self.check_relay(j, index);
        }
        if story.triggers_elsewhere.iter().any(|&(node, op, _)| (node, op) == (leg.to, Op::AssistRequestInstructions)) {
            j.held(IN_7_4_4_1_1);
        } else if let Some(end) = story
            .end_of(self.interaction)
            .map(Package::time)
            .or(leg.end.map(|end| end.time))
            .filter(|_| leg.answered.is_some())
            && let Some(mark) = memory.refused_assist(leg.to, leg.start, end)
        {
            expect!(
                j,
                Spot::new(mark, leg.to).until(end),
                [IN_7_4_4_1_1],
                false,
                "the correlation ID that the peripheral was given",
                "one that nobody issued"
            );
        }
    }

    fn check_relay(&self, j: &mut Judge<'_>, index: usize) {
        let (story, leg) = (self.story, &self.story.legs[index]);
        let is_owed = |time: Time| {
            let due = time + REACTION;
            let is_disturbed = story.rest(self.request).until(due).any(|later| {
                later.has_error() || later.ends() || matches!(later.op, Op::CancelResourceEvent | Op::ResourceClear)
            });
            story.incoming().is_some() && story.caller_stays(due) && lives_until(leg, due) && !is_disturbed
        };
        let facilities = || story.on_leg(index).filter(|signal| signal.kind == M::FAC);
        for result in facilities().filter(|signal| {
            signal.receiver == story.switch
                && signal.remote().and_then(|remote| remote.kind()) == Some(ComponentKind::ReturnResult)
        }) {
            let due = result.time() + REACTION;
            let holds = story.between(result.time(), due).any(|package| package.op == Op::CallInfoFromResource);
            let is_waiting = story.rest(self.request).until(result.time()).last().is_some_and(|last| {
                last.after.asking.is_some() || last.time() + CROSSING > result.time() && last.has(Op::Result)
            });
            if holds || is_owed(result.time()) && !is_waiting {
                let spot = result.spot().calls_for("callInfoFromResource", story.switch, self.request.service, due);
                expect!(j, spot, [IN_7_4_3_45_7], holds, "the peripheral's result to be passed to the SCF", "nothing");
            }
        }
        let goes_on = |package: &&Package<'_>| {
            package
                .find(Op::Result)
                .is_some_and(|result| result.parameters.has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK]))
        };
        for result in story.during(self.interaction).filter(|package| !package.from_switch).filter(goes_on) {
            let due = result.time() + REACTION;
            let holds = facilities().after(result.mark).until(due).any(|signal| signal.is_sent);
            if holds || is_owed(result.time()) {
                expect!(
                    j,
                    result.spot().calls_for("FAC", story.switch, leg.to, due),
                    [IN_7_4_3_45_7],
                    holds,
                    "the SCF's request to be passed to the peripheral",
                    "nothing"
                );
            }
        }
    }
}
