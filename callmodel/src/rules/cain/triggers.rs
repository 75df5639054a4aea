//! What a report says of the call, against what went before it in the call (chapters 3 and 8).

use super::super::prelude::*;
use super::{binds, is_assumed, office};

pub(super) fn check<'a>(j: &mut Judge<'_>, timeline: &CallTimeline<'a>, package: &Package<'a>) {
    parties(j, timeline, package);
    failed_attempt(j, timeline, package);
    if package.is_trigger() {
        controls(j, timeline, package);
        inherited(j, timeline, package);
    }
}

fn parties(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (op, parameters, time) = (package.op, package.parameters(), package.position.time);
    if !timeline.packages.iter().all(|each| each.after.is_known()) {
        return;
    }
    let originate = timeline.earlier(package).find(|earlier| earlier.op == Op::OriginateCall);
    // After a flash the legs may be numbered from whoever flashed.
    if op == Op::ODisconnect
        && timeline.earlier(package).all(|earlier| !earlier.after.flashed)
        && let Some(reported @ (0 | 1)) = parameters.integer(tag::LEG_ID)
    {
        let mut recent = timeline
            .departures()
            .filter(|release| {
                time <= release.position.time + REACTION && release.position.time <= time + SERVICE_CROSSING
            })
            .filter(|release| timeline.leg(release).answered.is_some());
        // The other party must be in view too, or it may have been first.
        let in_view = timeline.incoming().is_some() && timeline.called_legs().any(|leg| leg.answered.is_some());
        if let (Some(release), None, true) =
            (recent.next().filter(|it| !it.is_after(package.position)), recent.next(), in_view)
        {
            let left = u64::from(timeline.leg(release).from == timeline.switch);
            let site = package.at_parameter(tag::LEG_ID).until(time + SERVICE_CROSSING);
            expect!(j, site, [CAIN_497], reported == left, "the leg that sent REL, {left}", "leg {reported}");
        }
    }
    if op == Op::ODisconnect && parameters.integer(tag::LEG_ID) == Some(2) {
        expect!(
            j,
            package.at_parameter(tag::LEG_ID).in_context(),
            [CAIN_497],
            originate.is_some(),
            "leg 2 only in a call with a third party",
            "it with none"
        );
    }
}

/// BusyCause and busyRoute describe the attempt that has just failed.
fn failed_attempt<'a>(j: &mut Judge<'_>, timeline: &CallTimeline<'a>, package: &Package<'a>) {
    let (op, time) = (package.op, package.position.time);
    if !matches!(op, Op::NetworkBusy | Op::OCalledPartyBusy | Op::ONoAnswer) {
        return;
    }
    let assumed = is_assumed(timeline, op);
    // The latest instruction's attempt may have found no circuit, or be off the tap.
    let instruction = timeline.earlier(package).find(|earlier| !earlier.from_switch && earlier.op.is_call_related());
    let attempts = || timeline.called_legs().filter(|leg| instruction.is_none_or(|it| leg.start >= it.position.time));
    let sees_last_route = attempts().filter(|leg| leg.start <= time).count() >= instruction.map_or(1, routes_named);
    if let Some(&[_, value]) = package.parameters().content(tag::BUSY_CAUSE) {
        let (rule, local) = if op == Op::NetworkBusy { (CAIN_194, 34) } else { (CAIN_213, 17) };
        let (site, value) = (package.at_parameter(tag::BUSY_CAUSE).assumed_if(assumed), value & 0x7F);
        let just_refused = |leg: &&crate::Leg| {
            leg.end.is_some_and(|end| !end.by_caller && end.time <= time && time <= end.time + REACTION)
        };
        let mut causes =
            attempts().filter(just_refused).filter_map(|leg| leg.cause()).map(|cause| cause.value).peekable();
        if let Some(&received) = causes.peek().filter(|_| sees_last_route) {
            expect!(
                j,
                site.in_context(),
                [rule],
                value == local || causes.any(|cause| cause == value),
                "the cause that was received, {received}",
                "{value}"
            );
        }
        if op == Op::NetworkBusy
            && package.is_conversation()
            && let Some(restricted) = office(timeline, |cain| cain.restrict_netbusy_busycause)
        {
            expect!(
                j,
                site,
                [CAIN_194],
                !restricted,
                "no BusyCause in the event, as RESTRICT_NETBUSY_BUSYCAUSE is set",
                "one"
            );
        }
    }
    let Some(route) = package.extensions().get(ext::BUSY_ROUTE) else { return };
    let site = package.at(route.span).assumed_if(assumed).in_context();
    let member = |package: &Package<'a>, tag| Some(package.extensions().get(ext::BUSY_ROUTE)?.child(tag)?.content);
    let tries = |package: &Package<'_>| package.extensions().get(ext::BUSY_ROUTE)?.child(0)?.unsigned();
    if let Some(previous) = timeline.earlier(package).find(|earlier| earlier.extensions().has(ext::BUSY_ROUTE))
        && [1, 2].iter().all(|&tag| member(previous, tag) == member(package, tag))
        && !timeline.may_have_reoriginated(previous, package)
        && let Some((before, now)) = tries(previous).zip(tries(package))
    {
        expect!(j, site, [CAIN_293], now >= before, "numberOfTries to count up from {before}", "{now}");
    }
    if let Some(route_given) = instruction.filter(|earlier| earlier.op == Op::AnalyzeRoute) {
        let parameters = route_given.parameters();
        let other_ways = [
            tag::CALLED_PARTY_ID,
            tag::CARRIER,
            tag::ALTERNATE_CARRIER,
            tag::SECOND_ALTERNATE_CARRIER,
            tag::GENERIC_ADDRESS_LIST,
        ];
        if parameters.has(tag::PRIMARY_TRUNK_GROUP)
            && !parameters.has_any(&other_ways)
            && route_given.extensions().all().is_empty()
            && binds(j, timeline, route_given)
        {
            expect!(
                j,
                site,
                [CAIN_294],
                route.child(2).is_some(),
                "the route index of the trunk group that was tried",
                "none"
            );
        }
    }
    let number = route
        .child(1)
        .and_then(|number| trunkscope_dissectors::ain::Number::parse(number.content))
        .map(|number| number.digits);
    let attempt =
        attempts().rfind(|leg| leg.start <= time).filter(|leg| leg.end.is_none_or(|end| time <= end.time + REACTION));
    if let Some((number, sent)) = number.zip(attempt.map(|leg| leg.numbers.called))
        && sees_last_route
        && let Some(holds) = matches(number, sent)
    {
        expect!(j, site, [CAIN_295], holds, "the number that was outpulsed, {sent}", "{number}");
    }
}

fn routes_named(instruction: &Package<'_>) -> usize {
    use tag::*;
    let alternates = [ALTERNATE_TRUNK_GROUP, SECOND_ALTERNATE_TRUNK_GROUP, ALTERNATE_CARRIER, SECOND_ALTERNATE_CARRIER];
    1 + alternates.into_iter().filter(|&tag| instruction.parameters().has(tag)).count()
}

/// An SCP can turn triggers off for the rest of a call, or hand it over.
fn controls(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (op, site) = (package.op, package.site().in_context());
    let requery = package.extensions().has_any(&[ext::T1_OVERFLOW, ext::ACG_REQUERY]);
    for control in timeline
        .earlier(package)
        .filter(|earlier| !earlier.from_switch && earlier.extensions().has_any(&[ext::CALL_CTRL, ext::CONNECT_TO_SCU]))
    {
        if requery || !binds(j, timeline, control) || timeline.may_have_reoriginated(control, package) {
            continue;
        }
        let mut between = timeline.packages.range(control.index + 1..package.index);
        let rerouted = between.any(|other| !other.from_switch && other.op.is_call_related())
            || timeline.outgoing().after(control.position).not_after(package.position).next().is_some();
        let point = timeline.package(control.before.point).map(|point| point.op);
        match (control.op, control.extensions().integer(ext::CALL_CTRL)) {
            (_, None) => expect!(j, site, [CAIN_281], false, "no trigger once the call is handed to the SCU", "{op}"),
            (_, Some(2)) => expect!(j, site, [CAIN_392], false, "no more triggers, as callCtrl said", "{op}"),
            (Op::AnalyzeRoute, Some(1)) => expect!(
                j,
                site,
                [CAIN_390],
                op != Op::InfoAnalyzed || rerouted,
                "no further Info_Analyzed, as callCtrl said",
                "another"
            ),
            (Op::Continue, Some(1)) => expect!(
                j,
                site,
                [CAIN_391],
                Some(op) != point || rerouted,
                "no further {op}, as callCtrl said",
                "another"
            ),
            _ => true,
        };
    }
    if package.extensions().has(ext::T1_OVERFLOW) {
        let original =
            timeline.earlier(package).filter(|earlier| earlier.is_trigger()).find(|earlier| earlier.op == op);
        let answered_in_time = original.map(|original| {
            timeline
                .rest(original)
                .next()
                .is_some_and(|next| !next.from_switch && next.position.time + SERVICE_CROSSING < package.position.time)
        });
        // With no original in view, only a query right after its IAM is surely the first.
        let first_of_call =
            timeline.incoming().is_some_and(|iam| package.position.time <= iam.position.time + SERVICE_CROSSING / 5);
        if let Some(wrong) = answered_in_time.or(first_of_call.then_some(true)) {
            expect!(
                j,
                package.at_parameter(tag::EXTENSION_PARAMETER).in_context(),
                [CAIN_396; CAIN_395],
                !wrong,
                "t1Overflow only after a query has timed out",
                "none that did"
            );
        }
    }
}

/// A call whose triggers were turned off and that asked no more has kept the rule.
pub(super) fn check_silence(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    for control in timeline
        .packages
        .iter()
        .filter(|package| !package.from_switch && timeline.later(package).all(|later| !later.is_trigger()))
    {
        let went_on = timeline.outgoing().after(control.position).next().is_some();
        let rule = match (control.op, control.extensions().integer(ext::CALL_CTRL)) {
            (_, Some(2)) => CAIN_392,
            (Op::AnalyzeRoute, Some(1)) => CAIN_390,
            (Op::Continue, Some(1)) => CAIN_391,
            _ => continue,
        };
        if went_on { j.pass(Rules { own: &[rule], general: &[] }) } else { j.unsettled(&[rule]) }
    }
}

/// What the SCP gave earlier stays with the call.
fn inherited(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let is_binding = |earlier: &&Package<'_>| binds(j, timeline, earlier);
    let group = timeline
        .earlier(package)
        .find(|it| !it.from_switch && it.extensions().has(ext::CAIN_GROUP))
        .filter(is_binding)
        .and_then(|earlier| earlier.extensions().integer(ext::CAIN_GROUP));
    let caller = timeline
        .earlier(package)
        .find(|it| !it.from_switch && it.parameters().has(tag::CALLING_PARTY_ID))
        .filter(is_binding)
        .filter(|earlier| earlier.op == Op::AnalyzeRoute);
    let by_service = package.extensions().integer(ext::SUBSCRIPTION_INFO).is_some_and(|info| info & 0x0F == 0);
    if let (Some(group), Some(now), true) = (group, package.extensions().integer(ext::CAIN_GROUP), by_service) {
        expect!(
            j,
            package.at_parameter(tag::EXTENSION_PARAMETER).in_context(),
            [CAIN_287],
            now == group,
            "the cainGroup that the SCP gave, {group}",
            "{now}"
        );
    }
    if let (Some(caller), Some(5..), Some(rule)) =
        (caller, office(timeline, |cain| cain.version()), super::origination::caller_rule(package.op))
    {
        let (wanted, now) =
            (caller.parameters().digits(tag::CALLING_PARTY_ID), package.parameters().digits(tag::CALLING_PARTY_ID));
        if !now.is_empty() && !timeline.may_have_reoriginated(caller, package) {
            let general: &[RuleId] = if rule == CAIN_21 { &[] } else { &[rule] };
            let site = package.at_parameter(tag::CALLING_PARTY_ID).in_context();
            expect!(
                j,
                site,
                Rules { own: &[CAIN_815], general },
                now == wanted,
                "the CallingPartyID that the SCP gave, {wanted}",
                "{now}"
            );
        }
    }
}
