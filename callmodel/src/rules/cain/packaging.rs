//! How messages are carried: SCCP, the package type, and which operations share a package (chapters 2, 4 and 5, appendix B).

use trunkscope_dissectors::ain::Role;
use trunkscope_dissectors::tcap::{Code, Package as Kind};
use trunkscope_dissectors::{Span, Variant, sccp};

use super::super::prelude::*;
use super::is_assumed;
use crate::dialects::CARRIER_AIN;

pub(super) const ORIGINATING: [Op; 16] = {
    use Op::*;
    [
        OriginationAttempt,
        OFeatureRequested,
        InfoCollected,
        InfoAnalyzed,
        NetworkBusy,
        OCalledPartyBusy,
        ONoAnswer,
        OMidCall,
        OTermSeized,
        OAnswer,
        ODisconnect,
        OAbandon,
        Timeout,
        FailureOutcome,
        ResourceClear,
        CtrClear,
    ]
};
const ASIDES: [Op; 5] = [Op::Acg, Op::AcgGlobalRestore, Op::FurnishAma, Op::RequestReport, Op::SendNotification];

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    transport(j, timeline, package);
    for invocation in &package.ops {
        let operand = Operand::new(timeline, package, invocation, is_assumed(timeline, invocation.op));
        supported(j, operand);
        placed(j, operand);
    }
    let related = package.ops.iter().filter(|invocation| invocation.op.is_call_related()).count();
    let asides = package.ops.iter().filter(|invocation| ASIDES.contains(&invocation.op)).count();
    expect!(
        j,
        package.at_type(),
        [CAIN_4],
        related <= 1,
        "at most one call-related component in a package",
        "{related}"
    );
    if !package.from_switch {
        expect!(
            j,
            package.at_type(),
            [CAIN_355; CAIN_4],
            asides <= 4,
            "at most four non-call-related components",
            "{asides}"
        );
        companions(j, timeline, package);
    }
}

fn transport(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (carrier, first_octet) = (&package.sccp, package.at(Span::new(0, 1)));
    let addresses = [carrier.called(), carrier.calling()];
    let itu_address = addresses.iter().flatten().any(|address| address.is_itu_only());
    // Over SIGTRAN the variant is only a guess from the size of the point codes, unless the addresses bear it out.
    let ansi_address = addresses.iter().flatten().any(|address| address.ansi_layout);
    if !carrier.is_sua && (itu_address || ansi_address || carrier.variant == Variant::Ansi) {
        expect!(j, first_octet, [CAIN_1], !itu_address, "ANSI MTP and SCCP", "addresses that can only be ITU");
    }
    expect!(j, first_octet, [CAIN_2], carrier.kind == sccp::UDT, "each package in one UDT", "an {}", carrier.name());
    let wants_dialogue = package.tcap.parts().any(|part| part.first == 0xD7 && part.unsigned() == Some(9));
    let seen = if wants_dialogue { "an Abort for a missing dialogue portion" } else { "ITU TCAP" };
    expect!(
        j,
        package.at_type(),
        [CAIN_3],
        package.tcap.is_ansi() && !wants_dialogue,
        "ANSI TCAP that needs no dialogue portion",
        "{seen}"
    );
    let ([Some(called), Some(calling)], true) = (addresses, package.from_switch) else {
        return;
    };

    let complete = calling.point_code.is_some() && calling.subsystem.is_some();
    expect!(
        j,
        package.at(calling.span),
        [CAIN_161],
        complete,
        "a calling address with the switch's point code and subsystem",
        "{calling}"
    );
    if let Some(title) = called.title.filter(|title| title.indicator == 1 && called.ansi_layout) {
        let holds = title.plan == Some(1) && matches!(title.encoding, Some(1 | 2));
        expect!(
            j,
            package.at(title.span),
            [CAIN_641],
            holds,
            "a BCD title in the ISDN plan",
            "plan {}, encoding {}",
            title.plan.unwrap_or(0),
            title.encoding.unwrap_or(0)
        );
    }
    let answered_from = timeline.package(package.before.conversation).and_then(|answer| answer.sccp.calling());
    if let Some(service) = answered_from.filter(|service| service.point_code.is_some() && !package.is_unidirectional())
    {
        let holds = called.title.is_none()
            && called.point_code == service.point_code
            && service.subsystem.is_none_or(|number| called.subsystem == Some(number));
        expect!(
            j,
            package.at(called.span),
            [CAIN_160],
            holds,
            "the point code and subsystem that the SCP answered from ({service})",
            "{called}"
        );
    }
}

/// Whether the sender may use the operation at all.
fn supported(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let (op, component, in_query) = (it.op, &it.invocation.component, it.package.kind == Kind::Query);
    let site = it.at(component.code_span);
    if matches!(op, Op::ApplicationError | Op::FailureReport | Op::OtherError) {
        expect!(j, site, [CAIN_9], op != Op::OtherError, "Application_Error or Failure_Report", "another error code");
    }
    let Some(Code::Private(code)) = component.code.filter(|_| !op.is_error()) else { return };
    let shown = || if op == Op::Unknown { format!("operation {code}") } else { op.to_string() };
    // An unknown code may be the true one of an operation whose code is assumed.
    let doubtful = op == Op::Unknown && matches!((code >> 8, it.from_switch), (0x64, true) | (0x65 | 0x67, false));
    let site = site.assumed_if(doubtful);
    match (code >> 8, it.from_switch) {
        (0x64..=0x66, true) if matches!(code, 25605 | 25606 | 25608 | 25610 | 25613 | 25618 | 25619 | 25628) => {
            if op == Op::TerminationAttempt {
                expect!(
                    j,
                    site,
                    [CAIN_6; CAIN_479],
                    in_query,
                    "Termination_Attempt only as a trigger",
                    "it in a {}",
                    it.package.tcap.package_name()
                );
            } else {
                expect!(j, site, [CAIN_6], false, "no terminating event but Termination_Attempt", "{}", shown());
            }
        }
        (0x64..=0x66, true) => {
            let known = ORIGINATING.contains(&op) || op == Op::CallInfoFromResource;
            let trigger_only = matches!(op, Op::InfoAnalyzed | Op::InfoCollected | Op::OFeatureRequested);
            let general: &[RuleId] = if op == Op::OFeatureRequested { &[CAIN_216] } else { &[] };
            let holds = known && (in_query || !trigger_only);
            expect!(
                j,
                site,
                Rules { own: &[CAIN_5], general },
                holds,
                "an operation of Table 2-1 in its listed role",
                "{} in a {}",
                shown(),
                it.package.tcap.package_name()
            );
        }
        (0x64..=0x66 | 0x6A, false) => {
            _ = expect!(
                j,
                site,
                [CAIN_7],
                CARRIER_AIN.instructions.contains(&op),
                "a call-related operation of Table 2-3",
                "{}",
                shown()
            )
        }
        (0x67..=0x69 | 0x6B..=0x6D, true) => {
            expect!(
                j,
                site,
                [CAIN_645],
                matches!(op, Op::TerminationNotification | Op::AcgOverflow),
                "Termination_Notification or ACG_Overflow",
                "{}",
                shown()
            );
        }
        (0x67..=0x69 | 0x6B..=0x6D, false) => {
            _ = expect!(
                j,
                site,
                [CAIN_8],
                ASIDES.contains(&op),
                "a non-call-related operation of Table 2-5",
                "{}",
                shown()
            )
        }
        _ => {}
    }
}

/// Whether the operation is in the kind of package, and the place in it, that it belongs in.
fn placed(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let (op, package, component) = (it.op, it.package, &it.invocation.component);
    let (first, kind) = (package.ops[0].component.element.span == component.element.span, package.tcap.package_name());
    let (conversation, response, site) =
        (package.is_conversation(), package.is_response(), it.at(package.tcap.type_span()));
    let arms = package.find(Op::RequestReport).is_some();
    let with = if arms { "with" } else { "without" };
    match (op, it.from_switch) {
        (Op::OriginationAttempt, true) => {
            _ = expect!(
                j,
                site,
                [CAIN_329; CAIN_5],
                !conversation,
                "Origination_Attempt only as a trigger",
                "it in a Conversation"
            )
        }
        (Op::AcgOverflow, true) => {
            expect!(
                j,
                site,
                [CAIN_706],
                package.is_unidirectional() && component.is_last,
                "an Invoke (Last) in a Unidirectional package",
                "another form, in a {kind}"
            );
        }
        (_, true) => {}
        // Whether it may be sent at all is CAIN-38's question.
        _ if op.is_call_related() && !conversation && !response => {}
        (Op::AnalyzeRoute | Op::Continue | Op::CollectInformation, _) => {
            let rule = by_op!(op, AnalyzeRoute CAIN_39, Continue CAIN_52).unwrap_or(CAIN_561);
            expect!(
                j,
                site,
                [rule],
                conversation == arms,
                "{op} in a Response, or in a Conversation that arms events",
                "a {kind} {with} Request_Report_BCM_Event"
            );
        }
        (Op::OriginateCall | Op::Acknowledge, _) => {
            let rule = if op == Op::OriginateCall { CAIN_787 } else { CAIN_850 };
            expect!(
                j,
                site,
                [rule],
                conversation && arms,
                "{op} in a Conversation that arms events",
                "a {kind} {with} Request_Report_BCM_Event"
            );
        }
        (Op::Disconnect, _) => {
            _ = expect!(j, site, [CAIN_58, CAIN_72], response, "Disconnect in a Response package", "it in a {kind}")
        }
        (Op::AuthorizeTermination, _) => {
            _ = expect!(
                j,
                site,
                [CAIN_534, CAIN_72],
                response,
                "Authorize_Termination in a Response package",
                "it in a {kind}"
            )
        }
        (Op::Close, _) => {
            _ = expect!(j, site, [CAIN_72], !conversation, "Close in a Response package", "it in a Conversation")
        }
        (Op::CancelResourceEvent, _) => {
            _ = expect!(j, site, [CAIN_255], conversation, "Cancel_Resource_Event in a Conversation", "it in a {kind}")
        }
        _ => aside_placed(j, it, first),
    }
}

/// The service's operations that are not call-related. `first` says that no component comes before it.
fn aside_placed(j: &mut Judge<'_>, it: Operand<'_, '_>, first: bool) {
    let (package, component, kind) = (it.package, &it.invocation.component, it.package.tcap.package_name());
    let (conversation, response, site) =
        (package.is_conversation(), package.is_response(), it.at(package.tcap.type_span()));
    let (follows, place) = (!first && (conversation || response), if first { "first" } else { "later" });
    match it.op {
        Op::RequestReport => {
            _ = expect!(
                j,
                site,
                [CAIN_357],
                !first && conversation,
                "Request_Report_BCM_Event after an instruction in a Conversation",
                "it {place} in a {kind}"
            )
        }
        Op::SendNotification => {
            _ = expect!(
                j,
                site,
                [CAIN_663],
                follows,
                "Send_Notification after an instruction",
                "it {place} in a {kind}"
            )
        }
        Op::FurnishAma => {
            expect!(
                j,
                site,
                [CAIN_859],
                follows,
                "Furnish_AMA_Information after an instruction",
                "it {place} in a {kind}"
            );
            let holds = matches!(package.op, Op::AnalyzeRoute | Op::SendToResource);
            expect!(
                j,
                it.site(),
                [CAIN_860],
                holds,
                "Furnish_AMA_Information only with Analyze_Route or Send_To_Resource",
                "it with {}",
                package.op
            );
        }
        Op::Acg => {
            expect!(
                j,
                site,
                [CAIN_670],
                !first || !(conversation || response),
                "ACG after an instruction",
                "it first in a {kind}"
            );
            expect!(j, it.site(), [CAIN_672], component.is_last, "ACG in an Invoke (Last)", "an Invoke (Not Last)");
            expect!(
                j,
                it.at(component.id_span),
                [CAIN_673],
                component.correlation_id.is_none(),
                "ACG with no correlation ID",
                "one"
            );
        }
        Op::AcgGlobalRestore => {
            _ = expect!(
                j,
                site,
                [CAIN_682],
                package.kind == Kind::Query && component.is_last,
                "an Invoke (Last) in a Query",
                "another form, in a {kind}"
            )
        }
        _ => {}
    }
}

fn companions(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    use Op::{Acg, FurnishAma, RequestReport, SendNotification};
    let (op, Some(first)) = (package.op, package.ops.first()) else { return };
    if package.ops.iter().any(|invocation| ASIDES.contains(&invocation.op)) {
        let leads = matches!(first.op, RequestReport | SendNotification | FurnishAma)
            || ASIDES.contains(&first.op) && (package.is_conversation() || package.is_response());
        expect!(
            j,
            package.at_type().assumed_if(is_assumed(timeline, first.op)),
            [CAIN_356],
            !leads,
            "the call-related message first",
            "{} first",
            first.op
        );
    }
    let usual: &[Op] = &[RequestReport, Acg, SendNotification];
    let (rule, allowed): (RuleId, &[Op]) = match op {
        Op::AnalyzeRoute => (CAIN_348, &[RequestReport, FurnishAma, Acg, SendNotification]),
        Op::Continue => (CAIN_353, usual),
        Op::CollectInformation => (CAIN_562, usual),
        Op::OriginateCall => (CAIN_854B, usual),
        Op::MergeCall => (CAIN_853B, usual),
        Op::DisconnectLeg => (CAIN_852B, usual),
        Op::Acknowledge => (CAIN_851B, usual),
        Op::Disconnect => (CAIN_526, &usual[1..]),
        Op::AuthorizeTermination => (CAIN_535, &usual[1..]),
        Op::ConnectToResource => (CAIN_545, &usual[1..]),
        Op::SendToResource => (CAIN_527, &[FurnishAma, Acg, SendNotification]),
        Op::CancelResourceEvent => (CAIN_257, &[]),
        _ if first.op == Op::Result => (CAIN_853, &[]),
        _ => return,
    };
    let lead = if rule == CAIN_853 { first.op } else { op };
    let is_foreign = |other: Op| {
        allowed.is_empty()
            || matches!(other.role(), Role::ServiceAside | Role::SwitchAside | Role::Aside) && !allowed.contains(&other)
    };
    let skipped = package.ops.iter().position(|invocation| invocation.op == lead);
    let foreign = package
        .ops
        .iter()
        .enumerate()
        .find(|&(index, other)| Some(index) != skipped && is_foreign(other.op))
        .map(|found| found.1);
    let site = foreign
        .map_or(package.site(), |foreign| package.at(foreign.component.element.span))
        .assumed_if(is_assumed(timeline, op));
    let name = if rule == CAIN_853 { "Call_Info_To_Resource" } else { op.name() };
    expect!(
        j,
        site,
        [rule],
        foreign.is_none(),
        "only the components that may accompany {name}",
        "{}",
        foreign.map_or("", |foreign| foreign.name())
    );
    if op == Op::ConnectToResource {
        expect!(
            j,
            site,
            [NBIP_3_38],
            package.find(RequestReport).is_none(),
            "no events armed with Connect_To_Resource",
            "Request_Report_BCM_Event in its package"
        );
    }
}
