//! Interactions that the switch serves itself: prompts, digit collection and Virtual IP (chapters 1 and 4).

use trunkscope_dissectors::ain::{Collectible, Number, VirtualIp};

use super::super::cain::binds;
use super::super::prelude::*;
use crate::switch::timeline::Interaction;

const USER_ABANDON: u64 = 6;

/// After a Clear that keeps the transaction, the switch waits.
pub(super) fn check_wait(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, interaction: &Interaction) {
    let Some(clear) = timeline.clear_of(interaction).filter(|clear| clear.is_conversation()) else { return };
    if timeline.incoming().is_some() || timeline.outgoing().next().is_some() {
        // T1 may run out and the switch route by default before its report is seen.
        let timed_out = |iam: &Signal<'_>| {
            timeline
                .reaction(clear)
                .is_some_and(|next| next.op.is_error() && next.position.time <= iam.position.time + SERVICE_CROSSING)
        };
        let is_answered = |iam: &Signal<'_>| {
            timeline.rest(clear).until(iam.position.time + SERVICE_CROSSING).any(|next| !next.from_switch)
        };
        let early = timeline.caused_by(clear).find(|iam| !timed_out(iam) && !is_answered(iam));
        expect!(
            j,
            early.map_or(clear.site(), Signal::site).in_context(),
            [NBIP_1_42],
            early.is_none(),
            "the switch to wait for the SCP after its Clear",
            "an IAM"
        );
    }
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, interaction: &Interaction) {
    let request = timeline.request_of(interaction);
    let Some(clear) = timeline.clear_of(interaction).filter(|clear| clear.readable) else { return };
    let (cause, site, seen) = (clear.clear_cause(), clear.at_parameter(tag::CLEAR_CAUSE).in_context(), || {
        name_of(tag::CLEAR_CAUSE, clear.clear_cause())
    });
    // A Clear that does not name the cancel may have crossed it, but not for long.
    if timeline.package(clear.before.cancel).is_some_and(|cancel| {
        cancel.invoke_id() == clear.correlation_id() && cancel.invoke_id() != request.invoke_id()
            || cancel.position.time + REACTION < clear.position.time && binds(j, timeline, cancel)
    }) {
        expect!(j, site, [NBIP_1_6], matches!(cause, Some(3 | USER_ABANDON)), "resourceCancelled", "{}", seen());
    }
    if let (Some(10), Some(point)) = (cause, timeline.package(request.before.point)) {
        expect!(
            j,
            site,
            [NBIP_1_24],
            point.op == Op::ONoAnswer,
            "calledPartyAnswered only after O_No_Answer",
            "it after {}",
            point.op
        );
    }
    if timeline
        .abandon(interaction)
        .is_some_and(|release| release.position.time + SERVICE_CROSSING < clear.position.time)
    {
        let own: &[RuleId] = if request.op == Op::SendToResource { &[NBIP_1_23] } else { &[CAIN_519, NBIP_1_45] };
        expect!(
            j,
            site,
            Rules { own, general: &[] },
            cause == Some(USER_ABANDON),
            "userAbandon, since the party has released",
            "{}",
            seen()
        );
    }
    if let Some(caller) = timeline.incoming().filter(|_| {
        request.op == Op::SendToResource
            && request.parameters().has(tag::ANSWER_INDICATOR)
            && matches!(cause, Some(0 | 7))
    }) {
        let leg = timeline.leg(caller);
        if j.coverage.sees(leg.to.into(), leg.from.into()) {
            let own: &[RuleId] = if cause == Some(0) { &[NBIP_1_38, CAIN_69] } else { &[NBIP_1_38] };
            let site = request.at_parameter(tag::ANSWER_INDICATOR).calls_for(
                "ANM",
                timeline.switch,
                leg.from,
                clear.position.time + SERVICE_CROSSING,
            );
            expect!(
                j,
                site,
                Rules { own, general: &[] },
                leg.answered.is_some_and(|at| at <= clear.position.time + SERVICE_CROSSING),
                "the caller answered, as AnswerIndicator asks",
                "no ANM"
            );
        }
    }
    if let Some(list) = request
        .virtual_ip()
        .flatten()
        .filter(|list| list.is_list() && matches!(cause, Some(0 | 7)) && binds(j, timeline, request))
    {
        virtual_ip(j, timeline, request, clear, list);
    }
}

fn virtual_ip(
    j: &mut Judge<'_>,
    timeline: &CallTimeline<'_>,
    request: &Package<'_>,
    clear: &Package<'_>,
    asked: VirtualIp<'_>,
) {
    let (block, normal) = (clear.parameters().get(tag::IP_RETURN_BLOCK), clear.clear_cause() == Some(0));
    let site = clear.at_parameter(tag::IP_RETURN_BLOCK).in_context();
    if asked.entries().all(|entry| entry.bounds().is_none())
        || !expect!(j, site, [NBIP_4_10], block.is_some(), "the collected digits in IPReturnBlock", "none")
    {
        return;
    }
    let Some(result) = block.and_then(VirtualIp::find).filter(VirtualIp::is_list) else { return };
    let site = site.assumed();
    let kinds = |list: VirtualIp<'_>, kind| list.entries().filter(|entry| entry.kind() == kind).count();
    let absent = asked
        .entries()
        .find(|entry| normal && entry.bounds().is_some_and(|(least, _)| least > 0) && kinds(result, entry.kind()) == 0);
    let unasked = result.entries().find(|entry| kinds(asked, entry.kind()) == 0);
    expect!(
        j,
        site,
        [NBIP_4_11],
        absent.or(unasked).is_none(),
        "an entry for each collectible, and no other",
        "the {} missing or unasked",
        absent.or(unasked).map_or("", |entry| entry.name())
    );
    for entry in result.entries().take(8) {
        let Some(number) = Number::parse(entry.0.content) else { continue };
        let (site, name, count) = (clear.at(entry.0.span).assumed().in_context(), entry.name(), number.count);
        if let Some(&(nature, plan)) = (entry.kind() as usize)
            .checked_sub(2)
            .and_then(|index| [(0x64, 5), (0x67, 5), (0x61, 5), (0x66, 5), (0, 0)].get(index))
        {
            let holds = (number.nature, number.plan) == (nature, plan);
            expect!(
                j,
                site,
                [NBIP_4_12],
                holds,
                "nature 0x{nature:02X} and plan {plan} for the {name}",
                "nature 0x{:02X} and plan {}",
                number.nature,
                number.plan
            );
        }
        // A pretranslator decides the length of an address by itself.
        let translated = entry.kind() == Collectible::ADDRESS && request.extensions().has(ext::PRETRANSLATOR_NAME);
        let mut bounds = asked
            .entries()
            .filter(|request| request.kind() == entry.kind())
            .filter_map(|request| request.bounds())
            .peekable();
        if let Some(&(least, most)) = bounds.peek().filter(|_| !translated) {
            let holds = bounds.any(|(least, most)| {
                count <= usize::from(most) && (!normal || count >= usize::from(least) || count == 0)
            });
            expect!(j, site, [NBIP_4_13], holds, "{least} to {most} digits for the {name}", "{count}");
        }
        if entry.kind() == Collectible::ADDRESS && normal && kinds(result, Collectible::ADDRESS) == 1 {
            later_address(j, timeline, clear, number);
        }
    }
}

fn later_address(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, clear: &Package<'_>, collected: Number) {
    let changes =
        |later: &&Package<'_>| later.is_clear() || matches!(later.op, Op::CollectInformation | Op::OFeatureRequested);
    let queries = timeline
        .later(clear)
        .up_to(timeline.later(clear).find(changes).map_or(usize::MAX, |change| change.index))
        .filter(|later| later.is_trigger())
        .filter(|later| !timeline.may_have_reoriginated(clear, later));
    for query in queries {
        let (collected, sent) = (collected.digits, query.parameters().digits(tag::COLLECTED_ADDRESS_INFO));
        if let Some(holds) = matches(collected, sent) {
            expect!(
                j,
                query.at_parameter(tag::COLLECTED_ADDRESS_INFO).in_context(),
                [NBIP_4_21],
                holds,
                "the address that was collected, {collected}",
                "{sent}"
            );
        }
    }
}

impl<'a> CallTimeline<'a> {
    /// The REL by which the party at the resource surely left during the interaction.
    pub(super) fn abandon(&self, interaction: &Interaction) -> Option<&Signal<'a>> {
        let (request, end) = (self.request_of(interaction), self.end_of(interaction));
        let mut departures = self.departures().filter(|release| {
            release.is_after(request.position) && end.is_none_or(|end| !release.is_after(end.position))
        });
        let by_caller = |release: &&Signal<'_>| self.leg(release).to == self.switch;
        match (request.op, request.parameters().integer(tag::LEG_ID)) {
            (Op::SendToResource, _) => departures.find(by_caller),
            // After a flash the legs may be numbered from whoever flashed.
            _ if request.before.flashed || request.before.originated || !request.before.is_known() => None,
            (_, Some(0)) => departures.find(by_caller),
            (_, Some(_)) => departures.find(|release| !by_caller(release)),
            (_, None) => departures.nth(1),
        }
    }
}
