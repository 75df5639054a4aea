//! Interaction with a resource, wherever it is: how it is reported, cancelled and ended.

use super::peripherals::check_assist;
use super::prelude::*;
use crate::switch::bcsm::Half;
use crate::switch::timeline::Interaction;

pub(super) const CORRELATION: u64 = 127;

pub(super) fn is_empty_result(package: &Package<'_>) -> bool {
    !package.from_switch && package.find(Op::Result).is_some_and(|result| result.parameters.all().is_empty())
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, history: &SwitchHistory) {
    for package in timeline.packages.iter().filter(|package| package.readable && package.from_switch) {
        match package.op {
            Op::ResourceClear => check_clear(j, timeline, package),
            Op::CallInfoFromResource if package.is_known() => check_information(j, timeline, package),
            Op::AssistRequestInstructions => check_assist(j, timeline, package),
            _ => {}
        }
    }
    for interaction in &timeline.interactions {
        let request = timeline.request_of(interaction);
        if request.op == Op::SendToResource && request.is_conversation() && timeline.binds(j, request) {
            let context = ResourceContext {
                timeline,
                request,
                interaction,
                clear: timeline.clear_of(interaction),
                leg: interaction.legs.last().copied(),
            };
            context.check_end(j);
            context.check_outcome(j);
            context.check_cancel(j);
            context.check_supervision(j);
            context.check_peripheral(j, history);
        }
    }
}

fn is_of_srf(timeline: &CallTimeline<'_>, package: &Package<'_>) -> bool {
    timeline.opening(package).is_some_and(|query| query.op == Op::AssistRequestInstructions)
}

fn check_correlation(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    if timeline
        .package(report.before.resource)
        .is_some_and(|request| request.op == Op::SendToResource && request.invoke_id().is_some())
        && !report.is_unidirectional()
    {
        expect!(
            j,
            report.site().in_context(),
            [IN_7_4_7_1_1_1_2_1],
            report.correlation_id().is_some(),
            "a correlation ID",
            "{} without one",
            name(report.op)
        );
    }
}

fn check_clear(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, clear: &Package<'_>) {
    let both = clear.parameters().has(tag::COLLECTED_DIGITS) && clear.parameters().has(tag::COLLECTED_ADDRESS_INFO);
    expect!(
        j,
        clear.at_parameter(tag::COLLECTED_DIGITS),
        [IN_7_4_3_41_2],
        !both,
        "collected digits or a collected address",
        "both"
    );
    check_correlation(j, timeline, clear);
    if clear.is_known() && matches!(clear.kind, Kind::Conversation | Kind::Response) && !is_of_srf(timeline, clear) {
        let requests = timeline.packages.count_before(
            clear.index,
            |it| (it.is_conversation() && (it.is_resource_request() || !it.readable)).then_some(it.transaction as u32),
            clear.transaction as u32,
        );
        let clears = timeline.packages.count_before(
            clear.index,
            |it| (it.op == Op::ResourceClear).then_some(it.transaction as u32),
            clear.transaction as u32,
        );
        let holds = clears < requests;
        expect!(
            j,
            clear.site().in_context(),
            [IN_7_4_3_41_1],
            holds,
            "one resourceClear for each sendToResource in a Conversation",
            "one more"
        );
    }
}

fn check_information(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    let site = report.site().in_context();
    let last = timeline
        .past(report)
        .find(|earlier| matches!(earlier.op, Op::SendToResource | Op::InstructionsToSrf | Op::ResourceClear));
    let holds =
        last.is_some_and(|last| last.op != Op::ResourceClear || report.time() <= last.time() + SERVICE_CROSSING);
    if !expect!(
        j,
        site,
        [IN_7_4_3_9_1],
        holds,
        "callInfoFromResource only during a resource interaction",
        "it outside one"
    ) || is_of_srf(timeline, report)
    {
        return;
    }
    check_correlation(j, timeline, report);
    let during = || timeline.past(report).after(last.unwrap_or(report).position);
    let is_outstanding = during()
        .find(|earlier| !earlier.from_switch || earlier.has_error() || earlier.op == Op::CallInfoFromResource)
        .is_some_and(|earlier| earlier.from_switch && !earlier.has_error());
    expect!(
        j,
        site,
        [IN_7_4_3_9_2],
        !is_outstanding,
        "one callInfoFromResource at a time",
        "a second before the answer"
    );
    if during()
        .filter(|earlier| is_empty_result(earlier))
        .any(|earlier| report.time() > earlier.time() + SERVICE_CROSSING)
    {
        expect!(j, site, [IN_7_4_3_10_2], false, "the interaction to end at an empty result", "more information");
    }
}

pub(super) struct ResourceContext<'s, 'a> {
    pub timeline: &'s CallTimeline<'a>,
    pub request: &'s Package<'a>,
    pub interaction: &'s Interaction,
    clear: Option<&'s Package<'a>>,
    /// The leg to a remote peripheral.
    pub leg: Option<usize>,
}

impl<'a> ResourceContext<'_, 'a> {
    fn during(&self, test: impl Fn(&Package<'_>) -> bool) -> Option<&Package<'a>> {
        self.timeline.during(self.interaction).find(move |package| test(package))
    }

    fn cancel(&self) -> Option<&Package<'a>> {
        self.during(|package| package.op == Op::CancelResourceEvent)
    }

    pub(super) fn resource_type(&self) -> Option<u64> {
        self.request.parameters().integer(tag::RESOURCE_TYPE)
    }

    /// The peripheral's own REL.
    fn far_release(&self) -> Option<&Signal<'a>> {
        self.timeline
            .on_leg(self.leg?)
            .find(|signal| signal.kind == M::REL)
            .filter(|release| release.receiver == self.timeline.switch)
    }

    fn check_end(&self, j: &mut Judge<'_>) {
        let (timeline, request) = (self.timeline, self.request);
        let cleared = timeline.rest(request).any(|later| later.has(Op::ResourceClear));
        let Some(end) = timeline
            .rest(request)
            .find(|later| later.ends() || later.has(Op::ResourceClear))
            .filter(|end| end.from_switch)
        else {
            return;
        };
        let is_excused = timeline.rest(request).any(|later| {
            later.has_error()
                || later.has(Op::Result) && later.from_switch
                || later.is_report() && later.asks()
                || later.instructs()
        });
        if cleared
            || end.ends_normally()
                && end.time() > request.time() + REACTION
                && !is_excused
                && timeline.caller_stays(request.time() + SERVICE_CROSSING)
        {
            expect!(
                j,
                end.site().in_context(),
                [IN_7_4_3_45_3],
                cleared,
                "resourceClear to end the interaction",
                "the transaction ended without it"
            );
        }
    }

    fn check_outcome(&self, j: &mut Judge<'_>) {
        let (timeline, Some(clear)) = (self.timeline, self.clear) else { return };
        let (parameters, cause, site) = (clear.parameters(), clear.clear_cause(), clear.site().in_context());
        let [digits, address, failed] =
            [tag::COLLECTED_DIGITS, tag::COLLECTED_ADDRESS_INFO, tag::FAILURE_CAUSE].map(|tag| parameters.has(tag));
        let (cancelled, seen) = (self.cancel().is_some(), name_of(tag::CLEAR_CAUSE, cause));
        if self.resource_type() == Some(CORRELATION) {
            let has_results =
                digits || address || parameters.has(tag::IP_RETURN_BLOCK) && !cancelled && cause == Some(0);
            expect!(j, site, [IN_7_4_3_41_6], !has_results, "no results after a direct dialogue", "some");
            return;
        }
        let asked = match self.request.parameters().block() {
            Some(trunkscope_dissectors::ain::Block::Digits(prompt)) => prompt.maximum_digits(),
            _ => None,
        };
        let is_originating =
            timeline.package(self.request.before.point).is_some_and(|point| half(point.op) == Some(Half::Originating));
        match asked {
            Some(253) if self.during(|package| package.has(Op::Result)).is_none() => {
                expect!(
                    j,
                    site,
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
                    digits || if address { !is_originating || timeline.incoming().is_none() } else { count == 254 };
                expect!(j, site, [IN_7_4_3_41_3], holds, "the digits as CollectedDigits", "none there");
            }
            _ => {}
        }
        let emptied = self.during(is_empty_result);
        let is_undisturbed = !cancelled && emptied.is_none() && clear.before.asking.is_none();
        if let Some(release) = timeline
            .caller_release()
            .filter(|release| release.time() > self.request.time() + SERVICE_CROSSING && clear.time() >= release.time())
            && is_undisturbed
            && self.far_release().is_none_or(|far| far.is_after(release.position))
            && (cause == Some(6) || clear.time() > release.time() + SERVICE_CROSSING)
        {
            expect!(
                j,
                site,
                [IN_7_4_3_41_5],
                cause == Some(6) || failed,
                "userAbandon once the caller has left",
                "{seen}"
            );
        }
        let ended_normally = |result: &Package<'_>| {
            self.leg.is_some_and(|leg| {
                timeline.legs[leg].end.is_some_and(|end| end.time > result.time())
                    && timeline.legs[leg].cause().is_some_and(|cause| cause.value == 16)
            })
        };
        if emptied.is_some_and(ended_normally) && !cancelled && timeline.caller_stays(clear.time() + SERVICE_CROSSING) {
            let holds = cause == Some(0) || failed || parameters.has(tag::CLEAR_CAUSE_DATA);
            expect!(
                j,
                site.until(clear.time() + SERVICE_CROSSING),
                [IN_7_4_3_10_2],
                holds,
                "the cause normal after an empty result",
                "{seen}"
            );
        }
    }

    fn check_cancel(&self, j: &mut Judge<'_>) {
        let timeline = self.timeline;
        let Some(cancel) = self.cancel().filter(|cancel| cancel.is_conversation() && !timeline.drew_error(cancel))
        else {
            return;
        };
        let (due, peripheral_left) =
            (cancel.time() + REACTION, |by: Time| self.far_release().is_some_and(|release| release.time() <= by));
        if self.during(|package| is_empty_result(package) && package.index < cancel.index).is_some() {
            return;
        }
        if let Some(clear) = self
            .clear
            .filter(|_| self.resource_type() != Some(CORRELATION) && !peripheral_left(cancel.time() + SERVICE_CROSSING))
        {
            let (parameters, is_settled) = (clear.parameters(), clear.time() > cancel.time() + SERVICE_CROSSING);
            let is_wrong = match clear.clear_cause() {
                Some(0 | 2) => !parameters.has(tag::FAILURE_CAUSE),
                Some(3) => {
                    clear.is_response()
                        && timeline.incoming().is_some()
                        && timeline.caller_stays(clear.time() + REACTION)
                }
                cause => cause == Some(17) && parameters.has(tag::IP_RETURN_BLOCK),
            };
            let (seen, package) = (name_of(tag::CLEAR_CAUSE, clear.clear_cause()), clear.tcap.package_name());
            let site = if clear.is_response() {
                clear.site().until(clear.time() + REACTION)
            } else {
                clear.site().in_context()
            };
            expect!(
                j,
                site,
                [IN_7_4_3_13_2],
                !is_wrong || !is_settled,
                "resourceCancelled in a Conversation",
                "{seen} in a {package}"
            );
        }
        let Some(index) = self.leg.filter(|&leg| {
            timeline.legs[leg].answered.is_some_and(|answered| answered + SERVICE_CROSSING < cancel.time())
        }) else {
            return;
        };
        let leg = &timeline.legs[index];
        let relayed = timeline
            .on_leg(index)
            .after(cancel.position)
            .any(|signal| signal.is_sent && signal.kind == M::FAC && signal.has(P::REMOTE_OPERATIONS));
        let dropped = leg.end.is_some_and(|end| end.by_caller && end.time > cancel.time())
            && self.clear.is_some_and(|clear| clear.clear_cause() == Some(3));
        if relayed
            || timeline.incoming().is_some()
                && timeline.caller_stays(due)
                && !peripheral_left(due)
                && (lives_until(leg, due) || dropped)
        {
            expect!(
                j,
                cancel.site().calls_for("FAC", timeline.switch, leg.to, due),
                [IN_7_4_3_13_3],
                relayed,
                "FAC with Remote Operations to cancel the resource",
                "none"
            );
        }
    }

    fn check_supervision(&self, j: &mut Judge<'_>) {
        const CALLED_PARTY_ANSWERED: u64 = 10;
        let (timeline, request) = (self.timeline, self.request);
        let wants_answer =
            |package: &Package<'_>| package.op == Op::SendToResource && package.parameters().has(tag::ANSWER_INDICATOR);
        let is_fresh = timeline
            .earlier(request)
            .all(move |earlier| !wants_answer(earlier) && (!earlier.instructs() || earlier.op == Op::SendToResource));
        let Some(leg) = timeline.in_leg().filter(|leg| {
            is_fresh && !request.is_for_peripheral() && leg.answered.is_none_or(|answered| answered >= request.time())
        }) else {
            return;
        };
        if wants_answer(request) {
            if let Some(clear) = self.clear.filter(|clear| clear.clear_cause() == Some(0)) {
                let due = clear.time() + SERVICE_CROSSING;
                let site = request.site().calls_for("ANM", timeline.switch, leg.from, due).advisory();
                expect!(
                    j,
                    site,
                    [IN_7_4_3_45_5],
                    leg.answered.is_some_and(|answered| answered <= due),
                    "ANM for the AnswerIndicator",
                    "none"
                );
            }
        } else if let Some(next) = timeline
            .later(request)
            .find(|later| later.op == Op::ResourceClear || later.instructs() || later.has_error() || later.ends())
            .filter(|next| next.clear_cause() != Some(CALLED_PARTY_ANSWERED))
        {
            let answer = timeline
                .sent_back()
                .not_after(next.position)
                .filter(|signal| signal.is_answer())
                .find(|signal| timeline.outgoing().all(|iam| iam.is_after(signal.position)));
            expect!(
                j,
                answer.map_or(request.site(), |answer| answer.site().in_context().advisory()),
                [IN_7_4_3_45_5],
                answer.is_none(),
                "no ANM without AnswerIndicator",
                "one"
            );
        }
    }
}
