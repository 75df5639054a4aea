//! What is not about one call: gapping, filtering, monitoring, updates, activity tests and non-call-associated signalling.

use super::prelude::*;
use crate::switch::history::Filter;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, history: &SwitchHistory) {
    for invocation in &package.ops {
        let it = Operand::new(timeline, package, invocation, false);
        let opens = package.kind == Kind::Query && invocation.component.invoke_id.is_some();
        match it.op {
            Op::Acg => check_control(j, it),
            Op::ActivateServiceFiltering => check_filter(j, it, history),
            Op::ServiceFilteringResponse => check_filter_response(j, it, history),
            Op::ActivityTest if package.is_conversation() => {
                require_reply(j, it, IN_7_4_3_3_1, 12, Op::Result, |end| end.from_switch)
            }
            Op::MonitorForChange if opens => check_monitor(j, it),
            Op::MonitorSuccess if package.is_known() => {
                let wanted: Vec<_> = timeline
                    .past(package)
                    .filter(|earlier| earlier.has(Op::MonitorForChange))
                    .filter_map(|earlier| earlier.find(Op::MonitorForChange))
                    .map(|request| request.parameters.integer(tag::FACILITY_STATUS))
                    .take(2)
                    .collect();
                let holds = !wanted.is_empty() && wanted != [it.parameters.integer(tag::FACILITY_STATUS)];
                expect!(
                    j,
                    it.site().in_context(),
                    [IN_7_4_3_23_1],
                    holds,
                    "monitorSuccess only for a facility that is not yet as wanted",
                    "it otherwise"
                );
            }
            Op::NcaRequest if opens && !it.from_switch => {
                require_reply(j, it, IN_7_4_3_25_1, 62, Op::Result, |_| false)
            }
            Op::NcaRequest if opens => {
                if let Some(result) = timeline.rest(package).find(|later| !later.from_switch && later.has(Op::Result)) {
                    expect!(
                        j,
                        result.at_type().in_context(),
                        [IN_7_4_3_25_1],
                        result.is_response(),
                        "the result in a Response",
                        "a Conversation"
                    );
                }
            }
            Op::Update | Op::UpdateRequest if opens => check_update(j, it),
            _ => {}
        }
    }
}

/// The switch must send `reply`, or refuse, in time. `suffices` says whether an end of the transaction will do.
fn require_reply(
    j: &mut Judge<'_>,
    it: Operand<'_, '_>,
    rule: RuleId,
    seconds: u32,
    reply: Op,
    suffices: impl Fn(&Package<'_>) -> bool,
) {
    let (timeline, package, due) = (it.timeline, it.package, it.package.time() + SECOND * seconds);
    let following = || timeline.rest(package).until(due);
    let end = following().find(|later| later.ends());
    let holds = following().filter(|later| later.from_switch).any(|later| later.has(reply) || later.has_error())
        || end.is_some_and(&suffices);
    let is_excused = |end: &Package<'_>| {
        !end.from_switch || package.is_conversation() && end.time() < package.time() + SERVICE_CROSSING
    };
    if it.invocation.component.invoke_id.is_some()
        && package.before.phase != Phase::Ended
        && package.is_known()
        && (holds || !end.is_some_and(is_excused))
    {
        let op = name(it.op);
        expect!(
            j,
            package.calls_for(timeline, name(reply), end.map_or(due, Package::time)),
            [rule],
            holds,
            "a reply to {op}",
            "none within {seconds} s"
        );
    }
}

fn check_control(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    if let Some(&[cause]) = it.parameters.content(tag::CONTROL_CAUSE_INDICATOR) {
        let (count, is_overload) = (cause & 0x3F, cause & 0xC0 == 0x80);
        let holds = count == 6 || !is_overload && matches!(count, 3 | 7..=10);
        expect!(
            j,
            it.at_parameter(tag::CONTROL_CAUSE_INDICATOR),
            [IN_7_4_3_1_1],
            holds,
            "six digits for overload, or 3 or 6 to 10 for a manual control",
            "{count}"
        );
    }
}

fn check_filter(j: &mut Judge<'_>, it: Operand<'_, '_>, history: &SwitchHistory) {
    let (timeline, package) = (it.timeline, it.package);
    if matches!(package.kind, Kind::Query | Kind::Conversation) {
        require_reply(j, it, IN_7_4_3_2_2, 62, Op::Result, |_| false);
    }
    let Some(filter) = Filter::of(it.invocation, package.time()) else { return };
    if let Some(counters) = filter.counters {
        let holds = counters <= 1 || filter.last_digits.is_some_and(|digits| digits + counters <= 100);
        expect!(
            j,
            it.site().assumed(),
            [IN_7_4_3_2_1],
            holds,
            "several counters only for an address range that has room for them",
            "{counters}"
        );
    }
    let is_accepted = timeline.rest(package).any(|later| later.from_switch && later.has(Op::Result));
    let counts = filter.interval.is_some_and(|interval| interval > 0) || filter.calls.is_some_and(|calls| calls > 0);
    if let Some(end) =
        filter.duration.filter(|_| is_accepted && counts && filter.starts_now).map(|duration| package.time() + duration)
        && !history.filters.iter().any(|other| other.time > package.time() && other.time <= end + PATIENCE)
        && history.remembers_responses_since(end - PATIENCE)
    {
        let holds = history
            .responses
            .iter()
            .any(|&(time, criteria)| criteria == filter.criteria && (end - PATIENCE..=end + PATIENCE).contains(&time));
        let site = package.calls_for(timeline, "serviceFilteringResponse", end + PATIENCE).assumed();
        expect!(j, site, [IN_7_4_3_46_1], holds, "the counters when the filtering ends", "no serviceFilteringResponse");
    }
}

fn check_filter_response(j: &mut Judge<'_>, it: Operand<'_, '_>, history: &SwitchHistory) {
    let (now, Some(criteria), Some(0)) =
        (it.package.time(), Filter::criteria_of(it.invocation, 1), it.parameters.integer(3))
    else {
        return;
    };
    let Some(filter) = history
        .filters
        .iter()
        .rfind(|filter| filter.criteria == criteria && filter.time < now)
        .filter(|filter| filter.accepted && filter.starts_now)
    else {
        return;
    };
    if history.filters.iter().any(|other| other.time <= now + REACTION && now <= other.time + REACTION)
        || !history.remembers_responses_since(filter.time)
    {
        return;
    }
    let previous = history
        .responses
        .iter()
        .filter(|response| response.1 == criteria && response.0 < now)
        .map(|response| response.0)
        .chain([filter.time])
        .max();
    let holds = match (filter.interval, filter.calls) {
        (Some(-1), _) | (_, Some(0)) => false,
        // Counters sent at once show that a running filter was changed, and its timer may run on.
        _ if previous.is_some_and(|time| time > filter.time && time <= filter.time + REACTION) => return,
        (Some(interval @ 1..), _) => {
            (now.since(previous.unwrap_or(now)) + REACTION).as_secs() >= interval.unsigned_abs()
        }
        _ => return,
    };
    expect!(
        j,
        it.site().assumed().since(filter.time).until(now + REACTION),
        [IN_7_4_3_2_3],
        holds,
        "only the calls that the filter lets through",
        "one more"
    );
}

/// The shorter and the longer reading of MonitorTime, whose digit order is not given.
fn monitor_time(octets: &[u8]) -> Option<(Duration, Duration)> {
    let read = |swap: bool| {
        let value =
            |octet: u8| if swap { (octet & 0x0F) * 10 + (octet >> 4) } else { (octet >> 4) * 10 + (octet & 0x0F) };
        SECOND * octets.iter().fold(0, |seconds, &octet| seconds * 60 + u32::from(value(octet)))
    };
    (octets.len() == 3 && is_decimal(octets)).then(|| (read(true).min(read(false)), read(true).max(read(false))))
}

fn check_monitor(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let (timeline, request) = (it.timeline, it.package);
    let Some((least, most)) = it
        .parameters
        .content(tag::MONITOR_TIME)
        .and_then(monitor_time)
        .filter(|_| !timeline.rest(request).any(|later| later.has(Op::MonitorForChange)))
    else {
        return;
    };
    if most.is_zero() {
        match timeline.rest(request).find(|later| later.has(Op::MonitorSuccess)) {
            Some(success) => {
                _ = expect!(
                    j,
                    success.site().in_context(),
                    [IN_7_4_3_22_1],
                    false,
                    "statusReported at once for a time of zero",
                    "monitorSuccess"
                )
            }
            None => require_reply(j, it, IN_7_4_3_22_1, 30, Op::StatusReported, |_| false),
        }
        return;
    }
    require_reply(j, it, IN_7_4_3_47_1, (most + slack(most)).as_secs() as u32, Op::StatusReported, |_| false);
    let Some((package, report)) = timeline
        .rest(request)
        .find(|later| later.has(Op::StatusReported))
        .and_then(|later| Some((later, &later.find(Op::StatusReported)?.parameters)))
    else {
        return;
    };
    let (holds, seen) = match (report.integer(tag::STATUS_CAUSE), report.integer(tag::FACILITY_STATUS)) {
        _ if report.has(tag::FAILURE_CAUSE) => return,
        (Some(0), status @ Some(_)) => {
            (status == it.parameters.integer(tag::FACILITY_STATUS), "a match with another status")
        }
        (Some(1), _) => {
            (package.time().since(request.time()) + slack(least) >= least, "a time-out before the time has run")
        }
        _ => return,
    };
    expect!(
        j,
        package.site().in_context(),
        [IN_7_4_3_47_2],
        holds,
        "a cause that agrees with the status and the time",
        "{seen}"
    );
}

fn check_update(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let Some(reply) =
        it.timeline.rest(it.package).find(|later| later.from_switch && (later.ends() || later.has(Op::Result)))
    else {
        return;
    };
    let holds = match reply.find(Op::Result) {
        Some(result) => {
            it.op == Op::Update
                || reply.is_response()
                    && result.parameters.integer(tag::FAILURE_CAUSE).is_none_or(|cause| matches!(cause, 1 | 2))
        }
        None => reply.has_error(),
    };
    let op = name(it.op);
    expect!(
        j,
        reply.at_type().in_context(),
        [IN_7_4_3_56_1],
        holds,
        "the result that {op} defines, or an error",
        "another reply"
    );
}
