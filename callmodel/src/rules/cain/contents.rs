//! Which parameters each message holds, and in what order (Tables 3-20 to 6-66).

use trunkscope_dissectors::ain::parameter_name;
use trunkscope_dissectors::ber::{Class, Element};

use super::super::prelude::*;

/// The untagged lists of AMADigitsDialedWC and of AMALineNumber.
const L8: u8 = 208;
const L9: u8 = 209;
/// An SCP may send these anywhere; the switch ignores them (Table 2-17).
const IGNORED: &[u8] = &[
    3, 7, 10, 11, 13, 17, 23, 24, 26, 38, 39, 40, 43, 44, 46, 51, 76, 79, 83, 87, 88, 89, 99, 101, 106, 108, 109, 115,
    138, 143, 146, 148, 150, L8,
];

struct Row {
    rule: RuleId,
    /// The rule that its ExtensionParameter is not empty.
    extension: Option<RuleId>,
    mandatory: &'static [u8],
    ordered: &'static [u8],
    anywhere: &'static [u8],
}

#[rustfmt::skip]
fn row(it: Operand<'_, '_>) -> Option<Row> {
    use Op::*;
    const KEY: &[u8] = &[53, 13];
    const AMA: &[u8] = &[6, L9];
    let event = it.package.kind != trunkscope_dissectors::tcap::Package::Query;
    let (rule, extension, mandatory, ordered, anywhere): (_, _, &[u8], &[u8], &[u8]) = match (it.op, it.from_switch) {
        (OriginationAttempt, true) => (CAIN_196, CAIN_203, KEY, &[53, 13, 19, 35, 52, 18, 41, 2, 84], if event { &[111] } else { &[] }),
        (OFeatureRequested, true) => (CAIN_217, CAIN_230, &[53, 13, 135, 136], &[53, 13, 19, 35, 41, 52, 135, 136, 18, 20, 1, 22, 23, 54, 2, 84], &[107]),
        (InfoCollected, true) => (CAIN_172, CAIN_183, KEY, &[53, 13, 19, 35, 41, 52, 18, 20, 1, 22, 23, 54, 2, 84], &[]),
        (InfoAnalyzed, true) => (CAIN_24, CAIN_35, KEY, &[53, 13, 15, 35, 52, 19, 18, 20, 41, 1, 22, 23, 54, 2, 84, 147], &[]),
        (NetworkBusy, true) if event => (CAIN_326, CAIN_193, KEY, &[53, 13, 84, 111, 14], &[]),
        (NetworkBusy, true) => (CAIN_185, CAIN_193, KEY, &[53, 13, 19, 35, 52, 18, 20, 15, 41, 2, 84, 14], &[]),
        (OCalledPartyBusy, true) if event => (CAIN_336, CAIN_215, KEY, &[53, 13, 14, 111, 84], &[]),
        (OCalledPartyBusy, true) => (CAIN_205, CAIN_215, KEY, &[53, 13, 15, 35, 52, 19, 18, 20, 41, 14, 2, 84], &[]),
        (ONoAnswer, true) if event => (CAIN_856, CAIN_241, KEY, &[53, 13, 111, 84], &[]),
        (ONoAnswer, true) => (CAIN_232, CAIN_241, KEY, &[53, 13, 15, 35, 52, 19, 18, 20, 41, 2, 84], &[]),
        (OMidCall, true) if event => (CAIN_463B, CAIN_478, KEY, &[53, 13, 133, 111, 84], &[]),
        (OMidCall, true) => (CAIN_463, CAIN_478, KEY, &[53, 13, 52, 132, 135, 133, 19, 18, 20, 41, 1, 22, 54, 2, 84], &[15, 136]),
        (OTermSeized, true) => (CAIN_343, CAIN_347, KEY, &[53, 13, 111, 84], &[]),
        (OAnswer, true) => (CAIN_331, CAIN_335, KEY, &[53, 13, 111, 84], &[]),
        (ODisconnect, true) => (CAIN_492, CAIN_496, KEY, &[53, 13, 111, 84, 132, 135], &[]),
        (OAbandon, true) => (CAIN_780, CAIN_784, KEY, &[53, 13, 133, 135, 84, 111], &[]),
        (Timeout, true) => (CAIN_500, CAIN_504, KEY, &[53, 13, 133, 84, 111], &[]),
        (TerminationAttempt, true) => (CAIN_480, CAIN_490, KEY, &[53, 13, 15, 35, 52, 19, 18, 20, 2, 84], &[]),
        (FailureOutcome, true) => (CAIN_813, CAIN_842, KEY, &[53, 13, 133, 132, 135, 32, 84], &[]),
        (ResourceClear, true) => (CAIN_247, CAIN_252, &[21], &[21, 23, 22, 32, 74, 78, 84], &[]),
        (CtrClear, true) => return Some(Row { rule: CAIN_518, extension: None, mandatory: if may_omit_cause(it) { &[] } else { &[21] }, ordered: &[21, 132, 133, 23, 22, 32, 74, 78, 84], anywhere: &[] }),
        (CallInfoFromResource, true) => (CAIN_507, CAIN_508, &[], &[78, 84], &[]),
        (Close, true) => (CAIN_166, CAIN_169, &[72], &[53, 13, 72, 84], &[]),
        (TerminationNotification, true) => (CAIN_690, CAIN_705, &[60, 67], &[60, 67, 58, 14, 84], &[]),
        (AcgOverflow, true) => (CAIN_708, CAIN_713, &[59, 70, 69], &[59, 70, 69, 84], &[]),
        (Result, true) => (CAIN_715, CAIN_716, &[], &[84], &[]),
        (AnalyzeRoute, false) => (CAIN_40, CAIN_45, &[], &[19, 18, 20, 15, 37, 42, 5, 48, 41, 4, 47, 38, 6, L9, 10, L8, 84, 107, 113], &[]),
        (Continue, false) => (CAIN_53, CAIN_57, &[], &[10, L8, 84], AMA),
        (CollectInformation, false) => (CAIN_563, CAIN_567, &[], &[18, 10, L8, 84], AMA),
        (Disconnect, false) => (CAIN_59, CAIN_62, &[], &[10, L8, 84], AMA),
        (AuthorizeTermination, false) => (CAIN_536, CAIN_541, &[], &[18, 26, 10, L8, 84], AMA),
        (SendToResource, false) => (CAIN_65, CAIN_70, &[45, 50], &[45, 50, 25, 12, 40, 10, L8, 86, 71, 84], AMA),
        (ConnectToResource, false) => (CAIN_546, CAIN_557, &[45, 50], &[45, 50, 132, 25, 10, L8, 86, 71, 84], AMA),
        (CancelResourceEvent, false) => (CAIN_256, CAIN_258, &[], &[84], &[]),
        (Result, false) => (CAIN_569, CAIN_571, &[], &[45, 50, 84], &[]),
        // The document's order for it differs from Bellcore's, so none is enforced.
        (OriginateCall, false) => (CAIN_788, CAIN_797, &[], &[], &[19, 18, 20, 15, 37, 42, 5, 48, 41, 4, 47, 84, 107, 113, 6, L9]),
        (MergeCall, false) => return Some(Row { rule: CAIN_804, extension: None, mandatory: &[], ordered: &[], anywhere: &[] }),
        (DisconnectLeg, false) => (CAIN_806, CAIN_809, &[132], &[132, 137, 84], &[]),
        (Acknowledge, false) => (CAIN_810, CAIN_812, &[], &[137, 84], &[]),
        (RequestReport, false) => (CAIN_358, CAIN_363, &[], &[92, 93, 91, 84, 139], &[]),
        (FurnishAma, false) => (CAIN_861, CAIN_862, &[], &[95, 82, 84], &[]),
        (Acg, false) => (CAIN_674, CAIN_681, if it.parameters.has(64) { &[59, 62, 70, 69] } else { &[59, 62, 63, 70, 69] }, &[59, 62, 63, 64, 70, 69, 84], &[]),
        (SendNotification, false) => (CAIN_667, CAIN_669, &[60], &[60, 84], &[]),
        (AcgGlobalRestore, false) => (CAIN_684, CAIN_686, &[110], &[110, 84], &[]),
        (Close, false) => (CAIN_85, CAIN_86, &[], &[53, 13, 72, 84], &[]),
        (ApplicationError, _) => (CAIN_82, CAIN_83, &[55], &[55, 84], &[]),
        (FailureReport, _) => (CAIN_89, CAIN_90, &[32], &[32, 84], &[]),
        (ReportError, _) => (CAIN_93, CAIN_94, &[55], &[55, 84], &[]),
        _ => return None,
    };
    Some(Row { rule, extension: Some(extension), mandatory, ordered, anywhere })
}

/// After a fatal error at the Timeout event, CTR_Clear may have no cause (R9-4).
fn may_omit_cause(it: Operand<'_, '_>) -> bool {
    !it.package.before.is_known()
        || it.timeline.package(it.package.before.point).is_some_and(|point| point.op == Op::Timeout)
}

/// What a parameter counts as in the rows.
fn key(element: &Element<'_>) -> Option<u8> {
    match element.class() {
        Class::Context => u8::try_from(element.number).ok().filter(|&tag| tag < L8),
        _ if element.first == Element::SEQUENCE => element.children().next().map_or(Some(L8), |member| {
            [(8, L8), (9, L9)].iter().find(|list| member.is_context(list.0)).map(|list| list.1)
        }),
        _ => None,
    }
}

fn name(element: &Element<'_>) -> String {
    match key(element) {
        Some(L8) => "a list of AMADigitsDialedWC".to_owned(),
        Some(L9) => "a list of AMALineNumber".to_owned(),
        Some(tag) => parameter_name(tag),
        None => format!("an element with tag 0x{:02X}", element.first),
    }
}

/// Whether the only fault of a message's list is a parameter that the switch does not know, after all those that it does.
pub(super) fn ends_in_unknown_parameter(it: Operand<'_, '_>) -> bool {
    let Some((row, (last, rest))) = row(it).zip(it.parameters.all().split_last()) else { return false };
    let unknown = key(last)
        .is_some_and(|tag| !row.ordered.contains(&tag) && !row.anywhere.contains(&tag) && !IGNORED.contains(&tag));
    unknown && it.op != Op::MergeCall && fault(it, &row, rest).is_none()
}

enum Fault<'e> {
    Foreign(&'e Element<'e>),
    Repeated(&'e Element<'e>),
    Misplaced(&'e Element<'e>),
    Absent(u8),
}

fn fault<'e>(it: Operand<'_, '_>, row: &Row, elements: &'e [Element<'e>]) -> Option<Fault<'e>> {
    let ignores = !it.from_switch && it.op != Op::MergeCall;
    let mut next = 0;
    for (index, element) in elements.iter().enumerate() {
        let Some(tag) = key(element) else { return Some(Fault::Foreign(element)) };
        if ignores && IGNORED.contains(&tag) {
            continue;
        }
        let place = row.ordered[next..].iter().position(|&ordered| ordered == tag);
        match place {
            Some(place) => next += place + 1,
            None if !row.ordered.contains(&tag) && !row.anywhere.contains(&tag) => {
                return Some(Fault::Foreign(element));
            }
            None if elements[..index].iter().any(|earlier| key(earlier) == Some(tag)) => {
                return Some(Fault::Repeated(element));
            }
            None if row.ordered.contains(&tag) => return Some(Fault::Misplaced(element)),
            None => {}
        }
    }
    row.mandatory.iter().find(|&&tag| !it.parameters.has(tag)).map(|&tag| Fault::Absent(tag))
}

pub(super) fn check(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let Some(row) = row(it) else { return };
    let (op, all) = (it.invocation.name(), it.parameters.all());
    match fault(it, &row, all) {
        None => j.pass(Rules { own: &[row.rule], general: &[CAIN_12, CAIN_10] }),
        Some(fault) => {
            let (site, seen, general): (_, _, &[RuleId]) = match fault {
                Fault::Foreign(element) => (
                    it.at(element.span),
                    format!("{}, which it does not take", name(element)),
                    if is_standard(element) { &[CAIN_12] } else { &[CAIN_12, CAIN_10] },
                ),
                Fault::Repeated(element) => (it.at(element.span), format!("{} twice", name(element)), &[]),
                Fault::Misplaced(element) => (it.at(element.span), format!("{} out of order", name(element)), &[]),
                Fault::Absent(tag) => (it.site(), format!("no {}", parameter_name(tag)), &[CAIN_12]),
            };
            let general = [general, if it.op == Op::OFeatureRequested { &[CAIN_303] } else { &[] }].concat();
            j.fail(
                site,
                Rules { own: &[row.rule], general: &general },
                format!("{op} to hold the parameters of its table, in order"),
                seen,
            );
        }
    }
    if it.op == Op::OFeatureRequested {
        expect!(
            j,
            it.site(),
            [CAIN_303],
            it.parameters.has(tag::TRIGGER_CRITERIA_TYPE),
            "TriggerCriteriaType in O_Feature_Requested",
            "none"
        );
    }
    let stray = all.iter().find(|element| matches!(element.first, Element::SET | Element::OID));
    if stray.is_some() || it.parameters.has(tag::EXTENSION_PARAMETER) {
        expect!(
            j,
            stray.map_or(it.site(), |stray| it.at(stray.span)),
            [CAIN_125],
            stray.is_none(),
            "extensions only inside ExtensionParameter",
            "some among the standard parameters"
        );
    }
    if let (Some(rule), Some(set)) =
        (row.extension, it.parameters.get(tag::EXTENSION_PARAMETER).and_then(|extension| extension.children().nth(1)))
    {
        let general: &[RuleId] = if it.op == Op::Close && it.from_switch { &[CAIN_86] } else { &[] };
        expect!(
            j,
            it.at(set.span),
            Rules { own: &[rule], general },
            !set.content.is_empty(),
            "at least one parameter in ExtensionParameter",
            "an empty set"
        );
    }
    billing_lists(j, it);
    peripheral_messages(j, it);
}

/// Whether any message's table has it (Table 2-8).
fn is_standard(element: &Element<'_>) -> bool {
    matches!(
        key(element),
        Some(
            1
            | 2
            | 4..=6
            | 8..=10
            | 12..=15
            | 18..=23
            | 25
            | 26
            | 32
            | 35
            | 37
            | 38
            | 40..=42
            | 45
            | 47
            | 48
            | 50
            | 52..=56
            | 58..=60
            | 62..=64
            | 67
            | 69..=72
            | 74
            | 78
            | 80
            | 82
            | 84
            | 86
            | 91..=93
            | 95
            | 107
            | 110
            | 111
            | 113
            | 132
            | 133
            | 135..=137
            | 139
            | 147
            | L8
            | L9,
        )
    )
}

fn billing_lists(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let rule = by_op!(it.op, AnalyzeRoute CAIN_254, Continue CAIN_259, Disconnect CAIN_260, SendToResource CAIN_528, AuthorizeTermination CAIN_539,
        ConnectToResource CAIN_555, CollectInformation CAIN_566, OriginateCall CAIN_796);
    let (Some(rule), false) = (rule, it.from_switch) else { return };
    let (listed, bare) =
        (it.parameters.listed(tag::AMA_DIGITS_DIALED_WC), it.parameters.get(tag::AMA_DIGITS_DIALED_WC));
    let (count, last) = listed.fold((0, None), |(count, _), member| (count + 1, Some(member.span)));
    if let Some(bare) = bare {
        expect!(j, it.at(bare.span), [rule], false, "AMADigitsDialedWC inside an untagged sequence", "one outside");
    } else if let Some(last) = last {
        expect!(j, it.at(last), [rule; CAIN_267], count <= 6, "at most six AMADigitsDialedWC", "{count}");
    }
    let count = it.parameters.listed(tag::AMA_LINE_NUMBER).count();
    if count > 0 {
        expect!(j, it.site(), [CAIN_826], count <= 2, "at most two AMALineNumber", "{count}");
    }
}

/// The application guide's narrower lists for the messages of a resource interaction.
fn peripheral_messages(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let other_than =
        |allowed: &dyn Fn(u8) -> bool| it.parameters.all().iter().find(|element| !key(element).is_some_and(allowed));
    let (rule, foreign) = match (it.op, it.from_switch) {
        (Op::CancelResourceEvent, false) => (NBIP_1_5, other_than(&|tag| matches!(tag, 84 | 11 | 109 | 87 | 83 | 106))),
        // The protocol definition allows ExtensionParameter here, so the guide's silence on it accuses nobody.
        (Op::CallInfoFromResource, true) => {
            (NBIP_1_10, other_than(&|tag| matches!(tag, tag::IP_RETURN_BLOCK | tag::EXTENSION_PARAMETER)))
        }
        // With no request in view, a bare result may be the switch's own.
        (Op::Result, false) if it.package.before.asking.is_some() || it.parameters.has(tag::RESOURCE_TYPE) => {
            let extension = it.extensions.all().iter().find(|extension| !matches!(extension.number, 9 | 37));
            (NBIP_1_8, other_than(&|tag| matches!(tag, 45 | 50 | 84) || IGNORED.contains(&tag)).or(extension))
        }
        (Op::ResourceClear | Op::CtrClear, true)
            if it.parameters.has(tag::CLEAR_CAUSE) || it.op == Op::ResourceClear || !may_omit_cause(it) =>
        {
            expect!(j, it.site(), [NBIP_1_19], it.parameters.has(tag::CLEAR_CAUSE), "a ClearCause", "none");
            return;
        }
        _ => return,
    };
    let op = it.invocation.name();
    expect!(
        j,
        foreign.map_or(it.site(), |foreign| it.at(foreign.span)),
        [rule],
        foreign.is_none(),
        "{op} to hold only what the application guide lists",
        "more"
    );
}
