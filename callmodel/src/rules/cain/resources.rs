//! Resource requests and their Clears, as far as TCAP alone shows them (chapters 3 and 4, appendices A and C). Where
//! the application guide repeats a requirement, one check decides both.

use trunkscope_dissectors::ain::{Block, Collectible, VirtualIp};

use super::super::prelude::*;
use super::{PATIENCE, binds, office};
use crate::story::Interaction;

/// The row for Send_To_Resource or for Connect_To_Resource, or for their Clears.
pub(in crate::rules) fn either(package: &Package<'_>, sent: RuleId, connected: RuleId) -> RuleId {
    if matches!(package.op, Op::SendToResource | Op::ResourceClear) { sent } else { connected }
}

pub(super) fn check_request(j: &mut Judge<'_>, story: &Story<'_>, request: &Package<'_>) {
    let (op, parameters, pick) = (request.op, request.parameters(), |sent, connected| either(request, sent, connected));
    let (flagged, conversation, remote, block) = (
        parameters.has(tag::DISCONNECT_FLAG),
        request.is_conversation(),
        request.is_for_peripheral(),
        request.own_block(),
    );
    if !conversation && !request.is_response() {
        return;
    }
    let (spot, kind) = (request.at_type(), request.tcap.package_name());
    let plain = matches!(block, Some(Block::Announcement(_)));
    let own: Vec<RuleId> = [
        Some(pick(CAIN_63, CAIN_542)),
        (!remote).then_some(if conversation { NBIP_1_34 } else { NBIP_1_32 }),
        (conversation && !plain).then_some(CAIN_72),
    ]
    .into_iter()
    .flatten()
    .collect();
    let with = if flagged { "with" } else { "without" };
    expect!(
        j,
        spot,
        Rules { own: &own, general: &[pick(CAIN_64, CAIN_543)] },
        flagged != conversation,
        "DisconnectFlag in a Response, and only there",
        "a {kind} {with} it"
    );
    expect!(
        j,
        request.spot(),
        [NBIP_1_35],
        parameters.has(tag::RESOURCE_TYPE) && parameters.has(tag::STR_PARAMETER_BLOCK),
        "ResourceType and StrParameterBlock",
        "{op} without one"
    );
    if op == Op::ConnectToResource {
        expect!(
            j,
            request.at_parameter(tag::ANSWER_INDICATOR),
            [NBIP_4_9],
            !parameters.has(tag::ANSWER_INDICATOR),
            "no AnswerIndicator in Connect_To_Resource",
            "one"
        );
    }
    if remote {
        expect!(
            j,
            spot,
            [pick(CAIN_261, CAIN_544), pick(NBIP_2_1, NBIP_3_2), CAIN_72],
            conversation,
            "a request for a peripheral in a Conversation",
            "it in a Response"
        );
        expect!(j, spot, [pick(NBIP_2_3, NBIP_3_3)], !flagged, "no DisconnectFlag with DestinationAddress", "both");
        return check_size(j, story, request, request);
    }
    let (codes, resource) = (story.codes, parameters.integer(tag::RESOURCE_TYPE));
    let [play, collect, flex] =
        [codes.play_announcement, codes.play_and_collect, codes.flex_block].map(|code| resource == Some(code.into()));
    let assumed = !story.profile.gives("codes.play_and_collect");
    let (at_block, at_type) =
        (request.at_parameter(tag::STR_PARAMETER_BLOCK), request.at_parameter(tag::RESOURCE_TYPE).assumed_if(assumed));
    if let Some(resource) = resource {
        expect!(
            j,
            at_type,
            [pick(CAIN_66, CAIN_547); CAIN_119],
            play || collect || flex,
            "a ResourceType that the switch has",
            "{resource}"
        );
    }
    let Some(block) = block else { return };
    if play {
        let holds = matches!(block, Block::Announcement(prompt) if prompt.lists()[1].is_none());
        expect!(
            j,
            at_block.assumed_if(assumed),
            [pick(CAIN_67, CAIN_548)],
            holds,
            "an AnnouncementBlock with only uninterruptible announcements",
            "another block"
        );
    } else if collect {
        expect!(
            j,
            at_block.assumed_if(assumed),
            [pick(CAIN_262, CAIN_549), NBIP_1_36],
            matches!(block, Block::Digits(_)),
            "an AnnouncementDigitBlock",
            "another block"
        );
    } else if flex && !matches!(block, Block::Flex(_)) {
        expect!(
            j,
            at_block.assumed_if(assumed),
            [pick(CAIN_532, CAIN_558)],
            false,
            "a FlexParameterBlock",
            "another block"
        );
    }
    match block {
        Block::Digits(prompt) => {
            let (maximum, longest) = (
                prompt.maximum_digits(),
                prompt.lists().iter().flatten().map(|list| list.children().count()).max().unwrap_or(0),
            );
            expect!(
                j,
                at_block,
                [pick(CAIN_263, CAIN_550)],
                longest > 0,
                "a prompt before digits are collected",
                "none"
            );
            expect!(j, at_block, [NBIP_1_37], longest <= 3, "at most three announcements in a list", "{longest}");
            let own: &[RuleId] =
                if maximum.is_some() { &[pick(CAIN_264, CAIN_551), CAIN_302] } else { &[pick(CAIN_264, CAIN_551)] };
            let (holds, general) = (
                matches!(maximum, Some(0..=24 | 128..=152 | 253 | 254)),
                if maximum.is_some() { &[CAIN_275][..] } else { &[] },
            );
            expect!(
                j,
                at_block,
                Rules { own, general },
                holds,
                "a fixed, bounded, normal or variable number of digits",
                "MaximumDigits {}",
                name_of(0, maximum)
            );
            expect!(
                j,
                spot,
                [CAIN_72, NBIP_1_33],
                conversation,
                "a request for digits in a Conversation",
                "it in a Response"
            );
            expect!(
                j,
                request.spot(),
                [NBIP_1_33],
                request.main().is_some_and(|main| main.component.is_last) || request.ops.len() > 1,
                "an Invoke (Last)",
                "an Invoke (Not Last)"
            );
        }
        Block::Flex(element) => {
            expect!(j, spot, [NBIP_4_1], conversation, "a Virtual IP request in a Conversation", "it in a Response");
            virtual_ip(j, request, VirtualIp::find(&element), at_block.assumed());
        }
        _ => {}
    }
}

/// `carrier` holds a block that is bound for the peripheral of `request`.
pub(in crate::rules) fn check_size(j: &mut Judge<'_>, story: &Story<'_>, request: &Package<'_>, carrier: &Package<'_>) {
    let Some(Block::Flex(flex)) = carrier.parameters().block() else { return };
    let (spot, len) = (carrier.at(flex.span), flex.content.len());
    if expect!(j, spot, [CAIN_596, NBIP_1_11], len <= 111, "a flex block of at most 111 octets", "{len}")
        && is_on_pri(story, request)
    {
        expect!(
            j,
            spot,
            [CAIN_596, NBIP_1_12],
            len <= 86,
            "a flex block of at most 86 octets for a peripheral on PRI",
            "{len}"
        );
    }
}

fn is_on_pri(story: &Story<'_>, request: &Package<'_>) -> bool {
    let address = request.parameters().digits(tag::DESTINATION_ADDRESS);
    office(story, |cain| cain.pri_peripherals.as_ref())
        .is_some_and(|known| known.iter().any(|known| known.0 == address))
}

fn virtual_ip(j: &mut Judge<'_>, request: &Package<'_>, list: Option<VirtualIp<'_>>, spot: Spot) {
    let own = [either(request, CAIN_532, CAIN_558), NBIP_4_3];
    let general: &[RuleId] = if list.is_some() { &[CAIN_148] } else { &[] };
    expect!(
        j,
        spot,
        Rules { own: &own, general },
        list.is_some_and(|list| list.is_nortel()),
        "a flex block under Nortel's authority",
        "another"
    );
    let Some(list) = list.filter(VirtualIp::is_nortel) else { return };
    if !expect!(
        j,
        spot,
        [either(request, CAIN_533, CAIN_559), NBIP_4_5],
        list.is_list(),
        "the Virtual IP tag after the authority",
        "another"
    ) {
        return;
    }
    let collecting = list.entries().filter(|entry| entry.kind() != Collectible::ANNOUNCEMENT).count();
    expect!(
        j,
        spot,
        [CAIN_635, NBIP_4_7],
        collecting <= 5,
        "at most five collectibles besides announcements",
        "{collecting}"
    );
    let well_formed =
        list.entries().all(|entry| entry.kind() <= 7 && entry.0.content.len() == if entry.kind() == 0 { 3 } else { 5 });
    expect!(
        j,
        spot,
        [CAIN_635],
        well_formed && list.entries().next().is_some(),
        "a list of known entries of the right size",
        "an empty or malformed one"
    );
    for (least, most) in list.entries().filter_map(|entry| entry.bounds()).take(8) {
        expect!(j, spot, [CAIN_637, NBIP_4_8], least <= 24, "a least count of up to 24 digits", "{least}");
        expect!(j, spot, [CAIN_638, NBIP_4_8], most <= 24, "a greatest count of up to 24 digits", "{most}");
    }
}

/// A Clear or a Call_Info_From_Resource, against the state that it found.
pub(super) fn check_report(j: &mut Judge<'_>, story: &Story<'_>, report: &Package<'_>) {
    let (before, op) = (&report.before, report.op);
    let request = story.package(before.resource);
    let (spot, ids) = (
        report.spot().in_context(),
        report.main().map_or(report.spot(), |main| report.at(main.component.id_span)).in_context(),
    );
    if op == Op::CallInfoFromResource && before.is_known() {
        let relays = request.is_some_and(|request| {
            request.is_for_peripheral()
                && !matches!(request.extensions().integer(ext::STR_CONNECTION_TYPE), Some(0 | 1))
        });
        if expect!(
            j,
            spot,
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
    let refused = story
        .earlier(report)
        .take_while(|earlier| earlier.index > before.resource.unwrap_or(0).into())
        .filter(|earlier| earlier.op == wanted)
        .count()
        > 0
        && story.earlier(report).any(|earlier| {
            earlier.op == wanted
                && earlier.invoke_id() == report.correlation_id()
                && (earlier.before.resource.is_some()
                    || story
                        .rest(earlier)
                        .any(|other| other.op == wanted && other.before.resource == Some(earlier.index as u16)))
        });
    if !before.is_known() || refused || before.phase == Phase::Ended {
        return;
    }
    let repeats_for_cancel = request.is_none()
        && story.package(before.previous).is_some_and(|previous| previous.op == Op::CancelResourceEvent);
    let own: &[RuleId] = if repeats_for_cancel { &[NBIP_1_4, CAIN_255] } else { &[rule, NBIP_1_17] };
    if !expect!(
        j,
        spot,
        Rules { own, general: &[] },
        request.is_some_and(|request| request.op == wanted),
        "{op} only in answer to {wanted}",
        "none outstanding"
    ) {
        return;
    }
    let (cancel, id) = (story.package(before.cancel), report.correlation_id());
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
    let (spot, name, kind) =
        (clear.at_parameter(tag::CLEAR_CAUSE), name_of(tag::CLEAR_CAUSE, Some(cause)), clear.tcap.package_name());
    let remote = request.map(Package::is_for_peripheral);
    let table: &[RuleId] = match remote {
        Some(true) => &[CAIN_643],
        Some(false) => &[CAIN_642],
        None => &[],
    };
    let mut in_package = |own: &[RuleId], general, conversation: bool| {
        let wanted = if conversation { "Conversation" } else { "Response" };
        expect!(
            j,
            spot,
            Rules { own, general },
            clear.is_conversation() == conversation,
            "{name} in a {wanted}",
            "it in a {kind}"
        );
    };
    match (cause, clear.op, remote) {
        (0 | 2 | 3 | 7, ..) => in_package(&[either(clear, CAIN_245, CAIN_516), NBIP_1_25], table, true),
        (9 | 11 | 13, ..) => in_package(&[NBIP_1_25], &[], true),
        (6, Op::ResourceClear, Some(false)) => in_package(&[CAIN_243, NBIP_1_23], table, false),
        (6, Op::ResourceClear, _) => in_package(&[CAIN_243], table, false),
        (6, _, Some(false)) => in_package(&[CAIN_515, NBIP_1_45], table, false),
        (10, _, Some(false)) => in_package(&[CAIN_642, NBIP_1_24], &[], false),
        (10, ..) => in_package(&[NBIP_1_24], &[], false),
        (19, Op::ResourceClear, Some(true)) => in_package(&[CAIN_643, NBIP_2_38], &[], false),
        (19, _, Some(true)) => in_package(&[CAIN_643], &[], false),
        _ => {}
    }
    if request.is_some_and(|request| !request.is_for_peripheral() && request.virtual_ip().is_none()) {
        expect!(
            j,
            spot.in_context(),
            [CAIN_642],
            !matches!(cause, 9 | 19 | 22),
            "a cause that an in-switch resource can have",
            "{name}"
        );
    }
    let (parameters, failure) = (clear.parameters(), clear.parameters().integer(tag::FAILURE_CAUSE));
    if failure.is_some() {
        expect!(j, spot, [NBIP_1_21], cause == 8, "FailureCause only with the cause failure", "it with {name}");
    }
    if cause == 8 {
        expect!(
            j,
            spot,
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

pub(super) fn check_interactions(j: &mut Judge<'_>, story: &Story<'_>) {
    for interaction in &story.interactions {
        let request = story.request_of(interaction);
        for reply in story.during(interaction).filter(|package| package.op == Op::Result && !package.from_switch) {
            check_size(j, story, request, reply);
        }
        if request.is_conversation() && request.readable {
            answered(j, story, interaction);
        }
        for report in story
            .during(interaction)
            .chain(story.clear_of(interaction))
            .filter(|report| report.from_switch && report.readable)
        {
            returned_block(j, story, request, report);
        }
        if let Some(clear) = story.clear_of(interaction).filter(|clear| clear.readable && request.readable) {
            collected(j, request, clear);
        }
    }
}

/// Every conversational request gets its Clear.
fn answered(j: &mut Judge<'_>, story: &Story<'_>, interaction: &Interaction) {
    let (request, end) = (story.request_of(interaction), story.end_of(interaction));
    let wanted = if request.op == Op::SendToResource { Op::ResourceClear } else { Op::CtrClear };
    let cancelled = story.during(interaction).any(|package| package.op == Op::CancelResourceEvent);
    let own = [either(request, CAIN_242, CAIN_514B), either(request, NBIP_1_16, NBIP_1_15), CAIN_255];
    let rules = Rules { own: &own[..2 + usize::from(cancelled)], general: &[] };
    match end {
        Some(end) if end.op == Op::ApplicationError && end.from_switch => {
            let at_timeout = request.op == Op::ConnectToResource
                && story.package(request.before.point).is_some_and(|point| point.op == Op::Timeout);
            // An error at once is about the request itself.
            if at_timeout && !j.is_faulty(request.mark) && end.mark.time > request.mark.time + REACTION {
                expect!(
                    j,
                    end.spot().in_context(),
                    [CAIN_763],
                    false,
                    "CTR_Clear for an error at the Timeout event",
                    "Application_Error"
                );
            }
        }
        Some(end) if end.is_error() || !end.from_switch || request.before.phase == Phase::Ended => {}
        // The switch may have closed just as the request was on its way.
        Some(end) if end.op == Op::Close && end.mark.time <= request.mark.time + CROSSING => {}
        Some(end) => {
            let holds = expect!(
                j,
                end.spot().in_context(),
                rules,
                end.op == wanted,
                "{wanted} to end the interaction",
                "{}",
                end.op
            );
            if holds
                && wanted == Op::CtrClear
                && story.package(request.before.point).is_some_and(|point| point.op == Op::Timeout)
            {
                j.pass(Rules { own: &[CAIN_763], general: &[] });
            }
        }
        None => match story.released().filter(|_| {
            binds(j, story, request) && story.packages.last().is_some_and(|last| last.after.asking.is_none())
        }) {
            Some(release) => {
                let spot = release.spot().calls_for(
                    wanted.name(),
                    story.switch,
                    request.service,
                    release.mark.time.max(request.mark.time) + PATIENCE / 6,
                );
                expect!(j, spot, rules, false, "{wanted} to end the interaction", "none, though the call is over");
            }
            None => j.unsettled(&own[..2]),
        },
    }
}

fn returned_block(j: &mut Judge<'_>, story: &Story<'_>, request: &Package<'_>, report: &Package<'_>) {
    let (block, list) = (report.parameters().get(tag::IP_RETURN_BLOCK), request.virtual_ip());
    let spot = report.at_parameter(tag::IP_RETURN_BLOCK).in_context();
    if report.is_clear()
        && report.clear_cause() == Some(0)
        && list.flatten().is_some_and(|list| list.is_list() && list.entries().any(|entry| entry.kind() != 0))
    {
        expect!(
            j,
            spot,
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
            spot,
            [either(report, CAIN_514, CAIN_525)],
            request.is_for_peripheral() || list.is_some(),
            "IPReturnBlock only from a peripheral or Virtual IP",
            "one from neither"
        );
    }
    let len = block.content.len();
    if request.is_for_peripheral() {
        if expect!(j, spot, [CAIN_589, NBIP_1_13], len <= 115, "an IPReturnBlock of at most 115 octets", "{len}")
            && is_on_pri(story, request)
        {
            expect!(
                j,
                spot,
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
            spot.assumed(),
            [CAIN_640],
            holds,
            "up to five collected strings of known kinds",
            "more, or another kind"
        );
    }
}

fn collected(j: &mut Judge<'_>, request: &Package<'_>, clear: &Package<'_>) {
    let (parameters, maximum, normal) = (clear.parameters(), request.maximum_digits(), clear.clear_cause() == Some(0));
    let (count, spot) = (
        parameters.number(tag::COLLECTED_DIGITS).map(|number| number.count),
        clear.at_parameter(tag::COLLECTED_DIGITS).in_context(),
    );
    let has_address = parameters.has(tag::COLLECTED_ADDRESS_INFO);
    if request.is_for_peripheral() || matches!(request.own_block(), Some(Block::Announcement(_))) {
        expect!(
            j,
            spot,
            [either(clear, CAIN_250, CAIN_522)],
            count.unwrap_or(0) == 0,
            "no digits, since none were asked for",
            "some"
        );
    }
    if has_address && request.parameters().block().is_some() && request.virtual_ip().is_none() {
        let spot = clear.at_parameter(tag::COLLECTED_ADDRESS_INFO).in_context();
        expect!(
            j,
            spot,
            [either(clear, CAIN_659, CAIN_660)],
            maximum == Some(253),
            "CollectedAddressInfo only when an address was asked for",
            "it unasked"
        );
    }
    if normal && matches!(maximum, Some(1..=24)) {
        expect!(j, spot, [NBIP_1_26], count.is_some(), "the digits that were collected", "no CollectedDigits");
    }
    let (own, most): (&[RuleId], _) = match maximum {
        Some(most @ 0..=24) => (&[NBIP_1_27], most),
        Some(bound @ 128..=152) => (&[either(clear, CAIN_265, CAIN_552), NBIP_1_28], bound - 128),
        Some(254) => (&[NBIP_1_29], 24),
        Some(253) => {
            expect!(
                j,
                spot,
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
        expect!(j, spot, Rules { own, general: &[] }, count as u64 <= most, "at most {most} digits", "{count}");
    }
}
