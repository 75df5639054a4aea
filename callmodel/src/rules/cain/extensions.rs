//! Extension parameters: their envelope, the messages that each may come in, and their formats (chapter 8, appendix A).

use trunkscope_dissectors::ain::{Authority, connect_time, extension_name};
use trunkscope_dissectors::ber::{Class, Element, Oid};

use super::super::prelude::*;
use super::numbers::Digits;

pub(super) fn check(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    let Some(parameter) = it.parameters.get(tag::EXTENSION_PARAMETER) else { return };
    let (site, mut parts) = (it.at(parameter.span), parameter.children());
    let (oid, set) = (parts.next().filter(|oid| oid.first == Element::OID), parts.next());
    let sound = parameter.is_constructed() && oid.is_some() && set.is_some() && parts.next().is_none();
    expect!(j, site, [CAIN_108], sound, "a constructed element with an authority and its parameters", "another shape");
    let (Some(oid), Some(set), Some(authority)) = (oid, set, it.invocation.authority) else { return };

    let lone_access_type = matches!(set.content, [0x85, 1, _]);
    let general: &[RuleId] = if authority == Authority::InfoCollected || lone_access_type {
        &[CAIN_13, CAIN_148, CAIN_871]
    } else {
        &[CAIN_13, CAIN_148]
    };
    if !expect!(
        j,
        it.at(oid.span),
        Rules { own: &[CAIN_109], general },
        authority != Authority::Unknown,
        "Nortel's assignment authority",
        "{}",
        Oid(oid.content)
    ) {
        return;
    }
    let all = it.extensions.all();
    let repeated =
        all.iter().take(64).enumerate().any(|(index, one)| all[..index].iter().any(|other| other.number == one.number));
    expect!(
        j,
        it.at(set.span),
        [CAIN_149],
        set.first == Element::SET && !repeated,
        "a SET with each parameter once",
        "another form, or one twice"
    );
    if authority == Authority::InfoCollected {
        return access_type(j, it, &set);
    }
    for extension in all.iter().take(64) {
        let (site, number) = (it.at(extension.span), extension.number);
        if it.op == Op::InfoCollected && lone_access_type
            || number == 5 && it.op == Op::InfoCollected && extension.content.len() == 1
        {
            expect!(j, site, [CAIN_868], false, "accessType under its own authority", "it under Nortel's");
        } else if expect!(
            j,
            site,
            [CAIN_110],
            extension.class() == Class::Context && matches!(number, 1..=5 | 8..=46),
            "only the extensions of chapter 8",
            "tag {number}"
        ) {
            placed(j, it, extension);
            formatted(j, it, extension);
        }
    }
    if it.op == Op::ODisconnect {
        let notifies =
            it.parameters.boolean(tag::NOTIFICATION_INDICATOR).unwrap_or(!it.package.before.requests.has(11));
        expect!(
            j,
            site,
            [CAIN_496],
            notifies,
            "extensions in O_Disconnect only as a notification",
            "some in a request"
        );
    }
}

fn access_type(j: &mut Judge<'_>, it: Operand<'_, '_>, set: &Element<'_>) {
    let (site, op) = (it.at(set.span), it.op);
    expect!(j, site, [CAIN_869], op == Op::InfoCollected, "accessType only in Info_Collected", "it in {op}");
    expect!(
        j,
        site,
        [CAIN_868],
        set.children().all(|member| member.is_context(5)),
        "only accessType under its authority",
        "another parameter"
    );
    let Some(access) = set.child(5) else { return };
    expect!(
        j,
        it.at(access.span),
        [CAIN_872],
        access.unsigned() == Some(1),
        "an accessType of 1",
        "{:02x?}",
        access.content
    );
    if let Some(criteria) = it.parameters.integer(tag::TRIGGER_CRITERIA_TYPE).filter(|_| op == Op::InfoCollected) {
        expect!(
            j,
            it.at(access.span),
            [CAIN_867],
            criteria == 17,
            "accessType only from the Off_Hook_Delay trigger",
            "{}",
            name_of(tag::TRIGGER_CRITERIA_TYPE, Some(criteria))
        );
    }
}

/// Where the table's columns are lost and the text does not say, an extension's place is not judged.
#[rustfmt::skip]
fn placed(j: &mut Judge<'_>, it: Operand<'_, '_>, extension: &Element<'_>) {
    use Op::*;
    let (op, trigger, from_switch) = (it.op, it.is_trigger(), it.from_switch);
    let (rule, holds) = match (extension.number as u8, from_switch) {
        (ext::SERV_TRANSLATION_SCHEME, _) => (CAIN_129, matches!(op, AnalyzeRoute | SendToResource | ConnectToResource | OriginateCall)),
        (32..=35, _) => (CAIN_597, matches!(op, AnalyzeRoute | OriginateCall)),
        (ext::CALL_TYPE, _) => (CAIN_132, op == AnalyzeRoute),
        (ext::SAT_RESTRICTION, _) => (CAIN_134, op == AnalyzeRoute),
        (ext::CLASS_OF_SVC, _) => (CAIN_136, op == AnalyzeRoute),
        (ext::CALL_BRANDING, _) => (CAIN_140, op == AnalyzeRoute),
        (ext::REORIG_ALLOWED, _) => (CAIN_300, op == AnalyzeRoute),
        (ext::BILL_SEQUENCE_NUMBER, _) => (CAIN_138, !from_switch),
        (ext::SHFELEGS, _) => (CAIN_844, !from_switch),
        (ext::AMA_DIGITS, _) => (CAIN_603, op == Result && !from_switch),
        (ext::CONNECT_TO_SCU, _) => (CAIN_281, op == Continue),
        (ext::CALL_CTRL, _) => (CAIN_393, matches!(op, AnalyzeRoute | Continue)),
        (ext::BUSY_ROUTE, _) => (CAIN_296, matches!(op, NetworkBusy | OCalledPartyBusy | ONoAnswer)),
        (ext::NUM_REORIG, _) => (CAIN_609, op == OMidCall),
        (ext::T1_OVERFLOW, _) => (CAIN_396, trigger),
        (ext::JURISDICTION_INFORMATION, _) => (CAIN_611, trigger && op != InfoAnalyzed),
        (ext::SWITCH_ID, _) => (CAIN_731, trigger),
        (ext::ACG_REQUERY, _) => (CAIN_754, trigger),
        (ext::BILLING_NUMBER, true) => (CAIN_735, trigger),
        (ext::ACCOUNT_CODE, true) => (CAIN_741, matches!(op, OFeatureRequested | InfoCollected | InfoAnalyzed | OMidCall)),
        (ext::PIN_DIGITS, true) => (CAIN_746, matches!(op, OFeatureRequested | InfoCollected | InfoAnalyzed)),
        (ext::CONNECT_TIME, _) => (CAIN_613, matches!(op, Timeout | ODisconnect)),
        (ext::NETWORK_BUSY_ACTIONS, _) => (CAIN_404, op == RequestReport),
        (ext::O_CALLED_PARTY_BUSY_ACTIONS, _) => (CAIN_408, op == RequestReport),
        (ext::O_NO_ANSWER_ACTIONS, _) => (CAIN_412, op == RequestReport),
        (ext::EDP_BUFFER, _) => (CAIN_414, op == RequestReport),
        (ext::NETINFO, true) => (CAIN_417, trigger || matches!(op, NetworkBusy | OCalledPartyBusy | ONoAnswer)),
        (ext::NETINFO, false) => (CAIN_418, op == AnalyzeRoute),
        (ext::UNIV_IDX, false) => (CAIN_421, matches!(op, AnalyzeRoute | SendToResource | ConnectToResource | OriginateCall)),
        (ext::STR_CONNECTION_TYPE, _) => (CAIN_615, matches!(op, SendToResource | ConnectToResource)),
        (ext::PRETRANSLATOR_NAME, _) => (CAIN_751, matches!(op, SendToResource | ConnectToResource)),
        (ext::CAIN_PRT, _) => (CAIN_617, op == OFeatureRequested),
        (ext::TREATMENT, false) if it.package.is_resource_request() => (NBIP_1_50, !it.package.is_conversation()),
        _ => return,
    };
    let (name, kind) = (|| extension_name(extension.number), it.package.tcap.package_name());
    expect!(j, it.at(extension.span), [rule], holds, "an extension only in the messages that take it", "{} in {op}, in a {kind}", name());
}

/// The rules that an extension's place can break.
pub(super) const PLACES: &[RuleId] = &[
    CAIN_129, CAIN_597, CAIN_132, CAIN_134, CAIN_136, CAIN_140, CAIN_300, CAIN_603, CAIN_281, CAIN_393, CAIN_296,
    CAIN_609, CAIN_396, CAIN_611, CAIN_731, CAIN_754, CAIN_613, CAIN_404, CAIN_408, CAIN_412, CAIN_414, CAIN_418,
    CAIN_421, CAIN_615, CAIN_751, CAIN_617,
];

enum Format {
    Integer(u64, u64),
    Octets(usize),
    Digits,
    Other,
}

#[rustfmt::skip]
fn format(tag: u32) -> Option<(RuleId, Format)> {
    use Format::*;
    Some(match tag {
        1 => (CAIN_152, Integer(0, 999)), 2 => (CAIN_153, Integer(0, 3)), 3 => (CAIN_154, Octets(0)), 4 => (CAIN_155, Integer(0, 2_047)),
        5 => (CAIN_157, Octets(2)), 8 => (CAIN_314, Other), 9 => (CAIN_156, Octets(4)), 10 => (CAIN_304, Other), 11 => (CAIN_305, Octets(0)),
        12 => (CAIN_306, Integer(0, 4_095)), 13 => (CAIN_307, Integer(0, 99)), 14 => (CAIN_312, Other), 15 => (CAIN_308, Octets(1)),
        16 => (CAIN_309, Octets(0)), 17 => (CAIN_313, Other), 18 => (CAIN_310, Integer(0, 99)), 19 => (CAIN_423, Octets(1)),
        20 => (CAIN_427, Octets(1)), 21 => (CAIN_430, Octets(1)), 22 => (CAIN_433, Octets(0)), 23 => (CAIN_306B, Integer(0, 15)),
        24 => (CAIN_434, Octets(7)), 25 => (CAIN_439, Octets(0)), 26 => (CAIN_440, Octets(0)), 27 => (CAIN_441, Octets(1)),
        28 => (CAIN_624, Octets(1)), 29 => (CAIN_630, Other), 30 => (CAIN_631, Integer(0, 2)), 31 => (CAIN_632, Integer(0, 255)),
        32 => (CAIN_619, Integer(0, 999)), 33 => (CAIN_620, Integer(0, 999)), 34 => (CAIN_621, Integer(0, 999)), 35 => (CAIN_622, Integer(0, 999)),
        36 => (CAIN_628, Integer(1, 255)), 37 => (CAIN_623, Other), 38 => (CAIN_633, Digits), 39 => (CAIN_629, Octets(3)), 40 => (CAIN_627, Digits),
        41 => (CAIN_758, Other), 42 => (CAIN_759, Digits), 43 => (CAIN_760, Digits), 44 => (CAIN_761, Digits), 45 => (CAIN_762, Octets(0)),
        46 => (CAIN_847, Octets(1)),
        _ => return None,
    })
}

/// Whether a rule is about how one extension is coded.
pub(super) fn is_format_rule(rule: RuleId) -> bool {
    (1..=46).filter_map(format).any(|known| known.0 == rule)
        || matches!(rule, CAIN_424 | CAIN_437 | CAIN_438 | CAIN_442 | CAIN_138)
}

fn formatted(j: &mut Judge<'_>, it: Operand<'_, '_>, extension: &Element<'_>) {
    let Some((rule, format)) = format(extension.number) else { return };
    let (site, content, tag, name) =
        (it.at(extension.span), extension.content, extension.number as u8, || extension_name(extension.number));
    match format {
        Format::Integer(least, most) => {
            let holds = extension.unsigned().is_some_and(|value| (least..=most).contains(&value));
            expect!(j, site, [rule], holds, "an integer from {least} to {most}", "{} as {content:02x?}", name());
        }
        Format::Octets(size) => {
            let general: &[RuleId] = if tag == ext::BILL_SEQUENCE_NUMBER { &[CAIN_138] } else { &[] };
            if expect!(
                j,
                site,
                Rules { own: &[rule], general },
                content.len() == size,
                "a length of {size}",
                "{} with a length of {}",
                name(),
                content.len()
            ) {
                bit_fields(j, site, tag, content);
            }
        }
        Format::Digits => {
            let Some(mut digits) = Digits::read(j, site, &name, content, Some(rule)) else { return };
            let (nature, private) = (digits.number.nature, digits.number.plan == 5);
            digits.count(
                if tag == ext::COLLECTED_ADDRESS { rule } else { CAIN_95 },
                usize::from(tag == ext::COLLECTED_ADDRESS),
                24,
            );
            match (tag, it.from_switch) {
                (ext::CAIN_PRT, _) => digits.exactly(CAIN_634, 0, 0, "digits of unknown nature and plan"),
                (ext::ACCOUNT_CODE, _) => digits.exactly(CAIN_744, 0, 1, "digits of unknown nature in the ISDN plan"),
                (ext::PIN_DIGITS, _) => digits.exactly(CAIN_749, 0, 1, "digits of unknown nature in the ISDN plan"),
                (ext::BILLING_NUMBER, true) => digits.coded(
                    &[CAIN_738],
                    private && matches!(nature, 0x61 | 0x64 | 0x66 | 0x67 | 0x69),
                    "a billing nature in the private plan",
                ),
                (ext::BILLING_NUMBER, false) => digits.coded(
                    &[CAIN_739],
                    private && matches!(nature, 3 | 0x61 | 0x62 | 0x64 | 0x66 | 0x67 | 0x69),
                    "a billing nature in the private plan",
                ),
                _ => digits.any_plan(),
            }
        }
        Format::Other => composite(j, site, rule, extension),
    }
}

fn bit_fields(j: &mut Judge<'_>, site: FindingSite, tag: u8, content: &[u8]) {
    let mut at_most = |rule: RuleId, name: &str, value: u16, most: u16| {
        _ = expect!(j, site, [rule], value <= most, "{name} up to {most}", "{value}")
    };
    match (tag, content) {
        (ext::NETWORK_BUSY_ACTIONS, &[actions]) => at_most(CAIN_424, "RTEAVAIL", u16::from(actions & 3), 2),
        (ext::CALL_CTRL, &[code]) => at_most(CAIN_442, "a control code", code.into(), 2),
        (ext::SUBSCRIPTION_INFO, &[info]) => {
            at_most(CAIN_625, "a digit type", u16::from(info >> 4), 5);
            at_most(CAIN_626, "a subscription type", u16::from(info & 0x0F), 7);
        }
        (ext::NETINFO, &[_, _, _, a, b, c, d]) => {
            at_most(CAIN_437, "NETCGID", u16::from_be_bytes([a, b]), 4_095);
            at_most(CAIN_438, "NCOS", u16::from_be_bytes([c, d]), 511);
        }
        _ => {}
    }
}

fn composite(j: &mut Judge<'_>, site: FindingSite, rule: RuleId, extension: &Element<'_>) {
    let (content, member) = (extension.content, |tag| extension.child(tag).and_then(|member| member.unsigned()));
    let (holds, expected) = match extension.number as u8 {
        ext::ORIG_TRUNK_INFO | ext::TERM_TRUNK_INFO => {
            if extension.is_constructed() {
                let holds = member(0).is_some_and(|kind| kind <= 8)
                    && member(1).is_some_and(|group| group <= 9_999)
                    && extension.child(2).is_some_and(|it| it.content.len() == 2);
                expect!(
                    j,
                    site,
                    [CAIN_311; rule],
                    holds,
                    "a trunk type to 8, a group to 9999 and a two-octet member",
                    "{content:02x?}"
                );
                return;
            }
            (false, "trunk information in a constructed element")
        }
        ext::BUSY_ROUTE => {
            let index_fits =
                extension.child(2).is_none_or(|index| index.content.len() == 4 && is_decimal(index.content));
            (
                extension.is_constructed() && matches!(member(0), Some(1..=99)) && index_fits,
                "1 to 99 tries, and a route index of eight digits if any",
            )
        }
        ext::UNIVERSAL_ACCESS => {
            let count = trunkscope_dissectors::ain::Number::parse(content).map_or(0, |number| number.count);
            let general: &[RuleId] = &[CAIN_95];
            expect!(
                j,
                site,
                Rules { own: &[CAIN_280], general },
                count <= 24,
                "a universal access number of up to 24 digits",
                "{count}"
            );
            (content.len() >= 3, "a header and digits, or five octets of digits")
        }
        ext::CONNECT_TIME => (connect_time(content).is_some(), "five octets of BCD"),
        ext::SWITCH_ID => (
            matches!(*content, [first, second] | [first, second, _] if is_decimal(&[first, second & 0x0F])),
            "three decimal digits",
        ),
        _ => {
            let wrapper =
                extension.children().next().filter(|first| first.first == Element::SEQUENCE).unwrap_or(*extension);
            (
                (1..=6).contains(&wrapper.children().filter(|member| member.is_context(8)).count()),
                "one to six AMADigitsDialedWC",
            )
        }
    };
    expect!(j, site, [rule], holds, "{expected}", "{} as {content:02x?}", extension_name(extension.number));
}
