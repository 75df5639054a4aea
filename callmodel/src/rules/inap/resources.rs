//! Interaction with a resource, wherever it is: how it is reported, cancelled and ended.

use super::peripherals::check_assist;
use super::prelude::*;
use crate::bcsm::Half;
use crate::story::Interaction;

pub(super) const CORRELATION: u64 = 127;

pub(super) fn is_empty_result(package: &Package<'_>) -> bool {
    !package.from_switch && package.find(Op::Result).is_some_and(|result| result.parameters.all().is_empty())
}

pub(super) fn check(j: &mut Judge<'_>, story: &Story<'_>, memory: &Memory) {
    for package in story.packages.iter().filter(|package| package.readable && package.from_switch) {
        match package.op {
            Op::ResourceClear => check_clear(j, story, package),
            Op::CallInfoFromResource if package.is_known() => check_information(j, story, package),
            Op::AssistRequestInstructions => check_assist(j, story, package),
            _ => {}
        }
    }
    for interaction in &story.interactions {
        let request = story.request_of(interaction);
        if request.op == Op::SendToResource && request.is_conversation() && story.binds(j, request) {
            let scene = Scene {
                story,
                request,
                interaction,
                clear: story.clear_of(interaction),
                leg: interaction.legs.last().copied(),
            };
            scene.check_end(j);
            scene.check_outcome(j);
            scene.check_cancel(j);
            scene.check_supervision(j);
            scene.check_peripheral(j, memory);
        }
    }
}

fn is_of_srf(story: &Story<'_>, package: &Package<'_>) -> bool {
    story.opening(package).is_some_and(|query| query.op == Op::AssistRequestInstructions)
}

fn check_correlation(j: &mut Judge<'_>, story: &Story<'_>, report: &Package<'_>) {
    if story
        .package(report.before.resource)
        .is_some_and(|request| request.op == Op::SendToResource && request.invoke_id().is_some())
        && !report.is_unidirectional()
    {
        expect!(
            j,
            report.spot().in_context(),
            [IN_7_4_7_1_1_1_2_1],
            report.correlation_id().is_some(),
            "a correlation ID",
            "{} without one",
            name(report.op)
        );
    }
}

fn check_clear(j: &mut Judge<'_>, story: &Story<'_>, clear: &Package<'_>) {
    let both = clear.parameters().has(tag::COLLECTED_DIGITS) && clear.parameters().has(tag::COLLECTED_ADDRESS_INFO);
    expect!(
        j,
        clear.at_parameter(tag::COLLECTED_DIGITS),
        [IN_7_4_3_41_2],
        !both,
        "collected digits or a collected address",
        "both"
    );
    check_correlation(j, story, clear);
    if clear.is_known() && matches!(clear.kind, Kind::Conversation | Kind::Response) && !is_of_srf(story, clear) {
        let requests = story.packages.count_before(
            clear.index,
            |it| (it.is_conversation() && (it.is_resource_request() || !it.readable)).then_some(it.transaction as u32),
            clear.transaction as u32,
        );
        let clears = story.packages.count_before(
            clear.index,
            |it| (it.op == Op::ResourceClear).then_some(it.transaction as u32),
            clear.transaction as u32,
        );
        let holds = clears < requests;
        expect!(
            j,
            clear.spot().in_context(),
            [IN_7_4_3_41_1],
            holds,
            "one resourceClear for each sendToResource in a Conversation",
            "one more"
        );
    }
}

fn check_information(j: &mut Judge<'_>, story: &Story<'_>, report: &Package<'_>) {
    let spot = report.spot().in_context();
    let last = story
        .past(report)
        .find(|earlier| matches!(earlier.op, Op::SendToResource | Op::InstructionsToSrf | Op::ResourceClear));
    let holds = last.is_some_and(|last| last.op != Op::ResourceClear || report.time() <= last.time() + CROSSING);
    if !expect!(
        j,
        spot,
        [IN_7_4_3_9_1],
        holds,
        "callInfoFromResource only during a resource interaction",
        "it outside one"
    ) || is_of_srf(story, report)
    {
        return;
    }
    check_correlation(j, story, report);
    let during = || story.past(report).after(last.unwrap_or(report).mark);
    let is_outstanding = during()
        .find(|earlier| !earlier.from_switch || earlier.has_error() || earlier.op == Op::CallInfoFromResource)
        .is_some_and(|earlier| earlier.from_switch && !earlier.has_error());
    expect!(
        j,
        spot,
        [IN_7_4_3_9_2],
        !is_outstanding,
        "one callInfoFromResource at a time",
        "a second before the answer"
    );
    if during().filter(|earlier| is_empty_result(earlier)).any(|earlier| report.time() > earlier.time() + CROSSING) {
        expect!(j, spot, [IN_7_4_3_10_2], false, "the interaction to end at an empty result", "more information");
    }
}

pub(super) struct Scene<'s, 'a> {
    pub story: &'s Story<'a>,
    pub request: &'s Package<'a>,
    pub interaction: &'s Interaction,
    clear: Option<&'s Package<'a>>,
    /// The leg to a remote peripheral.
    pub leg: Option<usize>,
}

impl<'a> Scene<'_, 'a> {
    fn during(&self, test: impl Fn(&Package<'_>) -> bool) -> Option<&Package<'a>> {
        self.story.during(self.interaction).find(move |package| test(package))
    }

    fn cancel(&self) -> Option<&Package<'a>> {
        self.during(|package| package.op == Op::CancelResourceEvent)
    }

    pub(super) fn resource_type(&self) -> Option<u64> {
        self.request.parameters().integer(tag::RESOURCE_TYPE)
    }

    /// The peripheral's own REL.
    fn far_release(&self) -> Option<&Signal<'a>> {
        self.story
            .on_leg(self.leg?)
            .find(|signal| signal.kind == M::REL)
            .filter(|release| release.receiver == self.story.switch)
    }

    fn check_end(&self, j: &mut Judge<'_>) {
        let (story, request) = (self.story, self.request);
        let cleared = story.rest(request).any(|later| later.has(Op::ResourceClear));
        let Some(end) = story
            .rest(request)
            .find(|later| later.ends() || later.has(Op::ResourceClear))
            .filter(|end| end.from_switch)
        else {
            return;
        };
        let is_excused = story.rest(request).any(|later| {
            later.has_error()
                || later.has(Op::Result) && later.from_switch
                || later.is_report() && later.asks()
                || later.instructs()
        });
        if cleared
            || end.ends_normally()
                && end.time() > request.time() + REACTION
                && !is_excused
                && story.caller_stays(request.time() + CROSSING)
        {
            expect!(
                j,
                end.spot().in_context(),
                [IN_7_4_3_45_3],
                cleared,
                "resourceClear to end the interaction",
                "the transaction ended without it"
            );
        }
    }

    fn check_outcome(&self, j: &mut Judge<'_>) {
        let (story, Some(clear)) = (self.story, self.clear) else { return };
        let (parameters, cause, spot) = (clear.parameters(), clear.clear_cause(), clear.spot().in_context());
        let [digits, address, failed] =
            [tag::COLLECTED_DIGITS, tag::COLLECTED_ADDRESS_INFO, tag::FAILURE_CAUSE].map(|tag| parameters.has(tag));
        let (cancelled, seen) = (self.cancel().is_some(), name_of(tag::CLEAR_CAUSE, cause));
        if self.resource_type() == Some(CORRELATION) {
            let has_results =
                digits || address || parameters.has(tag::IP_RETURN_BLOCK) && !cancelled && cause == Some(0);
            expect!(j, spot, [IN_7_4_3_41_6], !has_results, "no results after a direct dialogue", "some");
            return;
        }
        let asked = match self.request.parameters().block() {
            Some(trunkscope_dissectors::ain::Block::Digits(prompt)) => prompt.maximum_digits(),
            _ => None,
        };
        let is_originating =
            story.package(self.request.before.point).is_some_and(|point| half(point.op) == Some(Half::Originating));
        match asked {
            Some(253) if self.during(|package| package.has(Op::Result)).is_none() => {
                expect!(
                    j,
                    spot,
                    [IN_7_4_3_41_4],
                    !digits,
                    "digits collected by the dialling plan as an address",
                    "CollectedDigits"
                );
            }
            Some(count @ (1..=32 | 254))
                if self.resource_type() == Some(1)
                    && !self.request.is_for_peripheral()
                    && !cancelled
                    && cause == Some(0)
                    && !failed =>
            {
                let holds =
                    digits || if address { !is_originating || story.incoming().is_none() } else { count == 254 };
                expect!(j, spot, [IN_7_4_3_41_3], holds, "the digits as CollectedDigits", "none there");
            }
            _ => {}
        }
        let emptied = self.during(is_empty_result);
        let is_undisturbed = !cancelled && emptied.is_none() && clear.before.asking.is_none();
        if let Some(release) = story
            .caller_release()
            .filter(|release| release.time() > self.request.time() + CROSSING && clear.time() >= release.time())
            && is_undisturbed
            && self.far_release().is_none_or(|far| far.is_after(release.mark))
            && (cause == Some(6) || clear.time() > release.time() + CROSSING)
        {
            expect!(
                j,
                spot,
                [IN_7_4_3_41_5],
                cause == Some(6) || failed,
                "userAbandon once the caller has left",
                "{seen}"
            );
        }
        let ended_normally = |result: &Package<'_>| {
            self.leg.is_some_and(|leg| {
                story.legs[leg].end.is_some_and(|end| end.time > result.time())
                    && story.legs[leg].cause().is_some_and(|cause| cause.value == 16)
            })
        };
        if emptied.is_some_and(ended_normally) && !cancelled && story.caller_stays(clear.time() + CROSSING) {
            let holds = cause == Some(0) || failed || parameters.has(tag::CLEAR_CAUSE_DATA);
            expect!(
                j,
                spot.until(clear.time() + CROSSING),
                [IN_7_4_3_10_2],
                holds,
                "the cause normal after an empty result",
                "{seen}"
            );
        }
    }

    fn check_cancel(&self, j: &mut Judge<'_>) {
        let story = self.story;
        let Some(cancel) = self.cancel().filter(|cancel| cancel.is_conversation() && !story.drew_error(cancel)) else {
            return;
        };
        let (due, peripheral_left) =
            (cancel.time() + REACTION, |by: Time| self.far_release().is_some_and(|release| release.time() <= by));
        if self.during(|package| is_empty_result(package) && package.index < cancel.index).is_some() {
            return;
        }
        if let Some(clear) = self
            .clear
            .filter(|_| self.resource_type() != Some(CORRELATION) && !peripheral_left(cancel.time() + CROSSING))
        {
            let (parameters, is_settled) = (clear.parameters(), clear.time() > cancel.time() + CROSSING);
            let is_wrong = match clear.clear_cause() {
                Some(0 | 2) => !parameters.has(tag::FAILURE_CAUSE),
                Some(3) => {
                    clear.is_response() && story.incoming().is_some() && story.caller_stays(clear.time() + REACTION)
                }
                cause => cause == Some(17) && parameters.has(tag::IP_RETURN_BLOCK),
            };
            let (seen, package) = (name_of(tag::CLEAR_CAUSE, clear.clear_cause()), clear.tcap.package_name());
            let spot = if clear.is_response() {
                clear.spot().until(clear.time() + REACTION)
            } else {
                clear.spot().in_context()
            };
            expect!(
                j,
                spot,
                [IN_7_4_3_13_2],
                !is_wrong || !is_settled,
                "resourceCancelled in a Conversation",
                "{seen} in a {package}"
            );
        }
        let Some(index) = self
            .leg
            .filter(|&leg| story.legs[leg].answered.is_some_and(|answered| answered + CROSSING < cancel.time()))
        else {
            return;
        };
        let leg = &story.legs[index];
        let relayed = story
            .on_leg(index)
            .after(cancel.mark)
            .any(|signal| signal.is_sent && signal.kind == M::FAC && signal.has(P::REMOTE_OPERATIONS));
        let dropped = leg.end.is_some_and(|end| end.by_caller && end.time > cancel.time())
            && self.clear.is_some_and(|clear| clear.clear_cause() == Some(3));
        if relayed
            || story.incoming().is_some()
                && story.caller_stays(due)
                && !peripheral_left(due)
                && (lives_until(leg, due) || dropped)
        {
            expect!(
                j,
                cancel.spot().calls_for("FAC", story.switch, leg.to, due),
                [IN_7_4_3_13_3],
                relayed,
                "FAC with Remote Operations to cancel the resource",
                "none"
            );
        }
    }

    fn check_supervision(&self, j: &mut Judge<'_>) {
        const CALLED_PARTY_ANSWERED: u64 = 10;
        let (story, request) = (self.story, self.request);
        let wants_answer =
            |package: &Package<'_>| package.op == Op::SendToResource && package.parameters().has(tag::ANSWER_INDICATOR);
        let is_fresh = story
            .earlier(request)
            .all(move |earlier| !wants_answer(earlier) && (!earlier.instructs() || earlier.op == Op::SendToResource));
        let Some(leg) = story.in_leg().filter(|leg| {
            is_fresh && !request.is_for_peripheral() && leg.answered.is_none_or(|answered| answered >= request.time())
        }) else {
            return;
        };
        if wants_answer(request) {
            if let Some(clear) = self.clear.filter(|clear| clear.clear_cause() == Some(0)) {
                let due = clear.time() + CROSSING;
                let spot = request.spot().calls_for("ANM", story.switch, leg.from, due).advisory();
                expect!(
                    j,
                    spot,
                    [IN_7_4_3_45_5],
                    leg.answered.is_some_and(|answered| answered <= due),
                    "ANM for the AnswerIndicator",
                    "none"
                );
            }
        } else if let Some(next) = story
            .later(request)
            .find(|later| later.op == Op::ResourceClear || later.instructs() || later.has_error() || later.ends())
            .filter(|next| next.clear_cause() != Some(CALLED_PARTY_ANSWERED))
        {
            let answer = story
                .sent_back()
                .not_after(next.mark)
                .filter(|signal| signal.is_answer())
                .find(|signal| story.outgoing().all(|iam| iam.is_after(signal.mark)));
            expect!(
                j,
                answer.map_or(request.spot(), |answer| answer.spot().in_context().advisory()),
                [IN_7_4_3_45_5],
                answer.is_none(),
                "no ANM without AnswerIndicator",
                "one"
            );
        }
    }
}
