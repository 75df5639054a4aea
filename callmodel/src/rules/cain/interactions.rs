//! A resource request against its outcome, as far as TCAP alone shows it (chapters 3 and 4).

use trunkscope_dissectors::ain::{Block, VirtualIp};

use super::super::prelude::*;
use super::resources::{check_size, either, is_on_pri};
use super::{PATIENCE, binds};
use crate::switch::timeline::Interaction;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    for interaction in &timeline.interactions {
        let request = timeline.request_of(interaction);
        for reply in timeline.during(interaction).filter(|package| package.op == Op::Result && !package.from_switch) {
            check_size(j, timeline, request, reply);
        }
        if request.is_conversation() && request.readable {
            answered(j, timeline, interaction);
        }
        for report in timeline
            .during(interaction)
            .chain(timeline.clear_of(interaction))
            .filter(|report| report.from_switch && report.readable)
        {
            returned_block(j, timeline, request, report);
        }
        if let Some(clear) = timeline.clear_of(interaction).filter(|clear| clear.readable && request.readable) {
            collected(j, request, clear);
        }
    }
}

/// Every conversational request gets its Clear.
fn answered(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, interaction: &Interaction) {
    let (request, end) = (timeline.request_of(interaction), timeline.end_of(interaction));
    let wanted = if request.op == Op::SendToResource { Op::ResourceClear } else { Op::CtrClear };
    let cancel = timeline.during(interaction).find(|package| package.op == Op::CancelResourceEvent);
    let own = [either(request, CAIN_242, CAIN_514B), either(request, NBIP_1_16, NBIP_1_15), CAIN_255];
    let rules = Rules { own: &own[..2 + usize::from(cancel.is_some())], general: &[] };
    match end {
        Some(end) if end.op == Op::ApplicationError && end.from_switch => {
            let at_timeout = request.op == Op::ConnectToResource
                && timeline.package(request.before.point).is_some_and(|point| point.op == Op::Timeout);
            // An error at once is about the request itself.
            if at_timeout && !j.is_faulty(request.position) && end.position.time > request.position.time + REACTION {
                expect!(
                    j,
                    end.site().in_context(),
                    [CAIN_763],
                    false,
                    "CTR_Clear for an error at the Timeout event",
                    "Application_Error"
                );
            }
        }
        Some(end) if end.is_error() || !end.from_switch || request.before.phase == Phase::Ended => {}
        // The switch may have closed just as the request was on its way.
        Some(end) if end.op == Op::Close && end.position.time <= request.position.time + SERVICE_CROSSING => {}
        Some(end) => {
            let holds = expect!(
                j,
                end.site().in_context(),
                rules,
                end.op == wanted,
                "{wanted} to end the interaction",
                "{}",
                end.op
            );
            if holds
                && wanted == Op::CtrClear
                && timeline.package(request.before.point).is_some_and(|point| point.op == Op::Timeout)
            {
                j.pass(Rules { own: &[CAIN_763], general: &[] });
            }
        }
        None => match timeline.released().filter(|_| {
            binds(j, timeline, request) && timeline.packages.last().is_some_and(|last| last.after.asking.is_none())
        }) {
            Some(release) => {
                let site = release.site().calls_for(
                    wanted.name(),
                    timeline.switch,
                    request.service,
                    release.position.time.max(request.position.time) + PATIENCE / 6,
                );
                expect!(j, site, rules, false, "{wanted} to end the interaction", "none, though the call is over");
            }
            None => match cancel.filter(|cancel| binds(j, timeline, request) && binds(j, timeline, cancel)) {
                Some(cancel) => {
                    // Long enough for a peripheral to run out TDISC.
                    let due = cancel.position.time + PATIENCE / 3;
                    let site = cancel.site().calls_for(wanted.name(), timeline.switch, request.service, due);
                    let rules = Rules { own: &own[2..], general: &own[..2] };
                    expect!(j, site, rules, false, "{wanted} in answer to the cancel", "none");
                }
                None => j.unsettled(&own[..2]),
            },
        },
    }
}

fn returned_block(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, request: &Package<'_>, report: &Package<'_>) {
    let (block, list) = (report.parameters().get(tag::IP_RETURN_BLOCK), request.virtual_ip());
    let site = report.at_parameter(tag::IP_RETURN_BLOCK).in_context();
    if report.is_clear()
        && report.clear_cause() == Some(0)
        && list.flatten().is_some_and(|list| list.is_list() && list.entries().any(|entry| entry.kind() != 0))
    {
        expect!(
            j,
            site,
            [either(report, CAIN_513, CAIN_524)],
            block.is_some(),
            "IPReturnBlock after a Virtual IP request",
            "none"
        );
    }
    let Some(block) = block else { return };
    if report.is_clear() {
        expect!(
            j,
            site,
            [either(report, CAIN_514, CAIN_525)],
            request.is_for_peripheral() || list.is_some(),
            "IPReturnBlock only from a peripheral or Virtual IP",
            "one from neither"
        );
    }
    let len = block.content.len();
    if request.is_for_peripheral() {
        if expect!(j, site, [CAIN_589, NBIP_1_13], len <= 115, "an IPReturnBlock of at most 115 octets", "{len}")
            && is_on_pri(timeline, request)
        {
            expect!(
                j,
                site,
                [CAIN_589, NBIP_1_14],
                len <= 92,
                "an IPReturnBlock of at most 92 octets from a peripheral on PRI",
                "{len}"
            );
        }
    } else if let Some(result) = VirtualIp::find(block).filter(VirtualIp::is_list) {
        let holds = result.entries().count() <= 5 && result.entries().all(|entry| (1..=7).contains(&entry.kind()));
        expect!(
            j,
            site.assumed(),
            [CAIN_640],
            holds,
            "up to five collected strings of known kinds",
            "more, or another kind"
        );
    }
}

fn collected(j: &mut Judge<'_>, request: &Package<'_>, clear: &Package<'_>) {
    let (parameters, maximum, normal) = (clear.parameters(), request.maximum_digits(), clear.clear_cause() == Some(0));
    let (count, site) = (
        parameters.number(tag::COLLECTED_DIGITS).map(|number| number.count),
        clear.at_parameter(tag::COLLECTED_DIGITS).in_context(),
    );
    let has_address = parameters.has(tag::COLLECTED_ADDRESS_INFO);
    if request.is_for_peripheral() || matches!(request.own_block(), Some(Block::Announcement(_))) {
        expect!(
            j,
            site,
            [either(clear, CAIN_250, CAIN_522)],
            count.unwrap_or(0) == 0,
            "no digits, since none were asked for",
            "some"
        );
    }
    if has_address && request.parameters().block().is_some() && request.virtual_ip().is_none() {
        let site = clear.at_parameter(tag::COLLECTED_ADDRESS_INFO).in_context();
        expect!(
            j,
            site,
            [either(clear, CAIN_659, CAIN_660)],
            maximum == Some(253),
            "CollectedAddressInfo only when an address was asked for",
            "it unasked"
        );
    }
    if normal && matches!(maximum, Some(1..=24)) {
        expect!(j, site, [NBIP_1_26], count.is_some(), "the digits that were collected", "no CollectedDigits");
    }
    let (own, most): (&[RuleId], _) = match maximum {
        Some(most @ 0..=24) => (&[NBIP_1_27], most),
        Some(bound @ 128..=152) => (&[either(clear, CAIN_265, CAIN_552), NBIP_1_28], bound - 128),
        Some(254) => (&[NBIP_1_29], 24),
        Some(253) => {
            expect!(
                j,
                site,
                [NBIP_1_30],
                count.is_none_or(|count| count == 0 && !normal) && (has_address || !normal),
                "the address in CollectedAddressInfo",
                "none, or CollectedDigits"
            );
            return;
        }
        _ => return,
    };
    if let Some(count) = count {
        expect!(j, site, Rules { own, general: &[] }, count as u64 <= most, "at most {most} digits", "{count}");
    }
}
