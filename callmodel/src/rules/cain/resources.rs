//! The form of a resource request (chapter 4, appendix A). Where the application guide repeats a requirement, one
//! check decides both.

use smallvec::SmallVec;
use trunkscope_dissectors::ain::{Block, Collectible, Prompt, VirtualIp};

use super::super::prelude::*;
use super::office;

/// The row for Send_To_Resource or for Connect_To_Resource, or for their Clears.
pub(in crate::rules) fn either(package: &Package<'_>, sent: RuleId, connected: RuleId) -> RuleId {
    if matches!(package.op, Op::SendToResource | Op::ResourceClear) { sent } else { connected }
}

pub(super) fn check_request(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, request: &Package<'_>) {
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
    let (site, kind) = (request.at_type(), request.tcap.package_name());
    let plain = matches!(block, Some(Block::Announcement(_)));
    let own: SmallVec<[RuleId; 3]> = [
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
        site,
        Rules { own: &own, general: &[pick(CAIN_64, CAIN_543)] },
        flagged != conversation,
        "DisconnectFlag in a Response, and only there",
        "a {kind} {with} it"
    );
    expect!(
        j,
        request.site(),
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
            site,
            [pick(CAIN_261, CAIN_544), pick(NBIP_2_1, NBIP_3_2), CAIN_72],
            conversation,
            "a request for a peripheral in a Conversation",
            "it in a Response"
        );
        expect!(j, site, [pick(NBIP_2_3, NBIP_3_3)], !flagged, "no DisconnectFlag with DestinationAddress", "both");
        return check_size(j, timeline, request, request);
    }
    own_resource(j, timeline, request);
}

fn digit_prompt(j: &mut Judge<'_>, request: &Package<'_>, prompt: Prompt<'_>) {
    let (site, at_block, conversation) =
        (request.at_type(), request.at_parameter(tag::STR_PARAMETER_BLOCK), request.is_conversation());
    let pick = |sent, connected| either(request, sent, connected);
    let (maximum, longest) = (
        prompt.maximum_digits(),
        prompt.lists().iter().flatten().map(|list| list.children().count()).max().unwrap_or(0),
    );
    expect!(j, at_block, [pick(CAIN_263, CAIN_550)], longest > 0, "a prompt before digits are collected", "none");
    // The protocol definition has the switch ignore any more.
    expect!(j, at_block.advisory(), [NBIP_1_37], longest <= 3, "at most three announcements in a list", "{longest}");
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
    expect!(j, site, [CAIN_72, NBIP_1_33], conversation, "a request for digits in a Conversation", "it in a Response");
    expect!(
        j,
        request.site(),
        [NBIP_1_33],
        request.main().is_some_and(|main| main.component.is_last) || request.ops.len() > 1,
        "an Invoke (Last)",
        "an Invoke (Not Last)"
    );
}

/// A request that the switch serves itself: its type, and the block that goes with that.
fn own_resource(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, request: &Package<'_>) {
    let (parameters, block) = (request.parameters(), request.own_block());
    let pick = |sent, connected| either(request, sent, connected);
    let (codes, resource) = (timeline.codes, parameters.integer(tag::RESOURCE_TYPE));
    let [play, collect, flex] =
        [codes.play_announcement, codes.play_and_collect, codes.flex_block].map(|code| resource == Some(code.into()));
    let assumed = !timeline.profile.gives("codes.play_and_collect");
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
        Block::Digits(prompt) => digit_prompt(j, request, prompt),
        Block::Flex(element) => {
            expect!(
                j,
                request.at_type(),
                [NBIP_4_1],
                request.is_conversation(),
                "a Virtual IP request in a Conversation",
                "it in a Response"
            );
            virtual_ip(j, request, VirtualIp::find(&element), at_block.assumed());
        }
        _ => {}
    }
}

/// `carrier` holds a block that is bound for the peripheral of `request`.
pub(in crate::rules) fn check_size(
    j: &mut Judge<'_>,
    timeline: &CallTimeline<'_>,
    request: &Package<'_>,
    carrier: &Package<'_>,
) {
    let Some(Block::Flex(flex)) = carrier.parameters().block() else { return };
    let (site, len) = (carrier.at(flex.span), flex.content.len());
    if expect!(j, site, [CAIN_596, NBIP_1_11], len <= 111, "a flex block of at most 111 octets", "{len}")
        && is_on_pri(timeline, request)
    {
        expect!(
            j,
            site,
            [CAIN_596, NBIP_1_12],
            len <= 86,
            "a flex block of at most 86 octets for a peripheral on PRI",
            "{len}"
        );
    }
}

pub(super) fn is_on_pri(timeline: &CallTimeline<'_>, request: &Package<'_>) -> bool {
    let address = request.parameters().digits(tag::DESTINATION_ADDRESS);
    office(timeline, |cain| cain.pri_peripherals.as_ref())
        .is_some_and(|known| known.iter().any(|known| known.0 == address))
}

fn virtual_ip(j: &mut Judge<'_>, request: &Package<'_>, list: Option<VirtualIp<'_>>, site: FindingSite) {
    let own = [either(request, CAIN_532, CAIN_558), NBIP_4_3];
    let general: &[RuleId] = if list.is_some() { &[CAIN_148] } else { &[] };
    expect!(
        j,
        site,
        Rules { own: &own, general },
        list.is_some_and(|list| list.is_nortel()),
        "a flex block under Nortel's authority",
        "another"
    );
    let Some(list) = list.filter(VirtualIp::is_nortel) else { return };
    if !expect!(
        j,
        site,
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
        site,
        [CAIN_635, NBIP_4_7],
        collecting <= 5,
        "at most five collectibles besides announcements",
        "{collecting}"
    );
    let well_formed =
        list.entries().all(|entry| entry.kind() <= 7 && entry.0.content.len() == if entry.kind() == 0 { 3 } else { 5 });
    expect!(
        j,
        site,
        [CAIN_635],
        well_formed && list.entries().next().is_some(),
        "a list of known entries of the right size",
        "an empty or malformed one"
    );
    for (least, most) in list.entries().filter_map(|entry| entry.bounds()).take(8) {
        expect!(j, site, [CAIN_637, NBIP_4_8], least <= 24, "a least count of up to 24 digits", "{least}");
        expect!(j, site, [CAIN_638, NBIP_4_8], most <= 24, "a greatest count of up to 24 digits", "{most}");
    }
}
