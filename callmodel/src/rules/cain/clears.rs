//! What the switch reports of a resource: its correlation, package and cause (chapter 3, appendix C).

use super::super::prelude::*;
use super::resources::either;

/// A Clear or a Call_Info_From_Resource, against the state that it found.
pub(super) fn check_report(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, report: &Package<'_>) {
    let (before, op) = (&report.before, report.op);
    let request = timeline.package(before.resource);
    let (site, ids) = (
        report.site().in_context(),
        report.main().map_or(report.site(), |main| report.at(main.component.id_span)).in_context(),
    );
    if op == Op::CallInfoFromResource && before.is_known() {
        let relays = request.is_some_and(|request| {
            request.is_for_peripheral()
                && !matches!(request.extensions().integer(ext::STR_CONNECTION_TYPE), Some(0 | 1))
        });
        if expect!(
            j,
            site,
            [CAIN_506, NBIP_1_9],
            relays,
            "Call_Info_From_Resource only on a 1129-style connection",
            "none open"
        ) {
            expect!(
                j,
                ids,
                [CAIN_509],
                report.correlation_id().is_some() && report.correlation_id() == request.and_then(Package::invoke_id),
                "the invoke ID of the request as its correlation ID",
                "another, or none"
            );
        }
    }
    if !report.is_clear() {
        return;
    }
    packaged(j, report, request);
    let rule = either(report, CAIN_246, CAIN_517);
    let wanted = if op == Op::ResourceClear { Op::SendToResource } else { Op::ConnectToResource };
    // A request that is unexpected or overlaps is refused with a Clear, but opens no interaction.
    let mut requests = timeline.earlier(report).with_op(wanted);
    let is_overlapped = |request: &Package<'_>| {
        timeline
            .rest(request)
            .keyed(|other| other.before.resource.map_or(u32::MAX, u32::from), request.index as u32)
            .any(|other| other.op == wanted)
    };
    let refused = requests.clone().next().is_some_and(|latest| latest.index > before.resource.unwrap_or(0).into())
        && requests.any(|earlier| {
            earlier.invoke_id() == report.correlation_id()
                && (earlier.before.resource.is_some() || is_overlapped(earlier))
        });
    // A last announcement is not reported, though chapter 3 would have every Connect_To_Resource answered.
    let is_last_word = |ending: &Package<'_>| ending.op == Op::SendToResource && ending.before.request.is_some();
    if op == Op::ResourceClear
        && timeline.package(before.ending).is_some_and(|it| is_last_word(it) && !j.is_faulty(it.position))
    {
        expect!(j, site, [NBIP_1_17], false, "no {op} for a request in a Response", "one");
    }
    if !before.is_known() || refused || before.phase == Phase::Ended {
        return;
    }
    let repeats_for_cancel = request.is_none()
        && timeline.package(before.previous).is_some_and(|previous| previous.op == Op::CancelResourceEvent);
    let own: &[RuleId] = if repeats_for_cancel { &[NBIP_1_4, CAIN_255] } else { &[rule, NBIP_1_17] };
    if !expect!(
        j,
        site,
        Rules { own, general: &[] },
        request.is_some_and(|request| request.op == wanted),
        "{op} only in answer to {wanted}",
        "none outstanding"
    ) {
        return;
    }
    let (cancel, id) = (timeline.package(before.cancel), report.correlation_id());
    let of_cancel = cancel.is_some_and(|cancel| cancel.invoke_id() == id);
    let must_name_cancel = op == Op::ResourceClear && cancel.is_some() && report.clear_cause() == Some(3);
    let holds = id.is_some() && (of_cancel || !must_name_cancel && request.and_then(Package::invoke_id) == id);
    expect!(
        j,
        ids,
        [rule],
        holds,
        "a correlation ID that names the request, or the cancel that ended it",
        "another, or none"
    );
}

/// The package that each cause belongs in. The texts disagree on error causes, so those may come in either.
fn packaged(j: &mut Judge<'_>, clear: &Package<'_>, request: Option<&Package<'_>>) {
    let Some(cause) = clear.clear_cause() else { return };
    let (site, kind) = (clear.at_parameter(tag::CLEAR_CAUSE), clear.tcap.package_name());
    let name = std::fmt::from_fn(|f| f.write_str(&name_of(tag::CLEAR_CAUSE, Some(cause))));
    let remote = request.map(Package::is_for_peripheral);
    let table: &[RuleId] = match remote {
        Some(true) => &[CAIN_643],
        Some(false) => &[CAIN_642],
        None => &[],
    };
    let mut in_package = |own: &[RuleId], general, conversation: bool| {
        let wanted = if conversation { "Conversation" } else { "Response" };
        // These are errors too, for which chapter 3 would have a Response.
        let site = if matches!(cause, 9 | 11 | 13) { site.advisory() } else { site };
        expect!(
            j,
            site,
            Rules { own, general },
            clear.is_conversation() == conversation,
            "{name} in a {wanted}",
            "it in a {kind}"
        );
    };
    match (cause, clear.op, remote) {
        (0 | 2 | 3 | 7, ..) => in_package(&[either(clear, CAIN_245, CAIN_516), NBIP_1_25], table, true),
        (9 | 11 | 13, ..) => in_package(&[NBIP_1_25], &[], true),
        // Appendix C alone has a Conversation for an abandon in the switch, so its table is not broken by one.
        (6, Op::ResourceClear, Some(false)) => in_package(&[CAIN_243, NBIP_1_23], &[], false),
        (6, Op::ResourceClear, _) => in_package(&[CAIN_243], table, false),
        (6, _, Some(false)) => in_package(&[CAIN_515, NBIP_1_45], &[], false),
        (10, _, Some(false)) => in_package(&[CAIN_642, NBIP_1_24], &[], false),
        (10, ..) => in_package(&[NBIP_1_24], &[], false),
        (19, Op::ResourceClear, Some(true)) => in_package(&[CAIN_643, NBIP_2_38], &[], false),
        (19, _, Some(true)) => in_package(&[CAIN_643], &[], false),
        _ => {}
    }
    if request.is_some_and(|request| !request.is_for_peripheral() && request.virtual_ip().is_none()) {
        expect!(
            j,
            site.in_context(),
            [CAIN_642],
            !matches!(cause, 9 | 19 | 22),
            "a cause that an in-switch resource can have",
            "{name}"
        );
    }
    let (parameters, failure) = (clear.parameters(), clear.parameters().integer(tag::FAILURE_CAUSE));
    if failure.is_some() {
        expect!(j, site, [NBIP_1_21], cause == 8, "FailureCause only with the cause failure", "it with {name}");
    }
    if cause == 8 {
        expect!(
            j,
            site,
            [NBIP_1_22],
            matches!(failure, Some(2 | 16)),
            "applicationError or unavailableResources with a failure",
            "{}",
            name_of(tag::FAILURE_CAUSE, failure)
        );
    }
    if parameters.has_any(&[tag::COLLECTED_DIGITS, tag::COLLECTED_ADDRESS_INFO]) {
        let both = parameters.has(tag::COLLECTED_DIGITS) && parameters.has(tag::COLLECTED_ADDRESS_INFO);
        expect!(
            j,
            clear.at_parameter(tag::COLLECTED_DIGITS),
            [NBIP_1_31],
            !both,
            "CollectedDigits or CollectedAddressInfo",
            "both"
        );
    }
    if parameters.has(tag::CLEAR_CAUSE_DATA) {
        let own: &[RuleId] = if clear.op == Op::ResourceClear { &[CAIN_510, NBIP_2_46] } else { &[NBIP_2_46] };
        expect!(
            j,
            clear.at_parameter(tag::CLEAR_CAUSE_DATA),
            Rules { own, general: &[] },
            cause == 14 && remote != Some(false),
            "ClearCauseData only when a peripheral refuses its task",
            "it with {name}"
        );
    }
}
