//! The sizes, ranges and codings of parameters (7.3.1.3).

use std::ops::RangeInclusive;

use trunkscope_dissectors::ain::{Block, Number, parameter_name};
use trunkscope_dissectors::ber::{Class, Element};

use super::arguments::defines;
use super::prelude::*;

/// An upper bound that is copied from ISUP is not judged.
const OPEN: usize = usize::MAX;

fn octets(tag: u32) -> Option<RangeInclusive<usize>> {
    Some(match tag {
        2 | 59 | 67 => 1..=1,
        44 | 89 | 113 => 2..=2,
        65 => 3..=3,
        3 | 4 | 30 | 38 | 40 | 46 | 47 => 4..=4,
        5 | 10 | 42 | 48 | 58 => 5..=5,
        11 | 60 => 6..=6,
        101 => 7..=7,
        14 | 149 => 2..=OPEN,
        80 => 4..=OPEN,
        81 => 1..=OPEN,
        49 => 3..=20,
        74 => 1..=20,
        75 => 1..=180,
        78 => 1..=120,
        85 => 3..=75,
        87 => 4..=8,
        108 => 2..=12,
        112 => 1..=5,
        _ => return None,
    })
}

fn digit_count(tag: u32) -> Option<RangeInclusive<usize>> {
    Some(match tag {
        1 => 1..=5,
        6 | 7 => 1..=11,
        8 => 3..=27,
        9 | 36 | 43 => 3..=15,
        15 | 22 | 37 => 0..=15,
        19 => 0..=10,
        23 => 0..=32,
        35 => 3..=3,
        51 => 0..=2,
        54 => 1..=10,
        86 | 106 | 115 => 10..=10,
        154 => 1..=4,
        _ => return None,
    })
}

/// Whether an integer or enumeration takes a defined value. `None` for other types, and for those left open.
fn is_defined(tag: u32, value: i64, from_switch: bool) -> Option<bool> {
    let treatment = matches!(value, 0 | 1 | 3..=5 | 7 | 17..=23 | 63..=68 | 79 | 251..=253);
    Some(match tag {
        13 | 56 => (0..=6).contains(&value),
        16 | 20 if !from_switch => (0..=99).contains(&value),
        24 => treatment || matches!(value, 24 | 25),
        39 => treatment,
        29 | 31 => (1..=2_047).contains(&value),
        // The values between are listed, as reserved.
        32 => (1..=23).contains(&value),
        45 => matches!(value, 0..=4 | 127),
        61 => matches!(value, 0..=3),
        62 => (1..=13).contains(&value),
        63 => (0..=15).contains(&value),
        64 => (0..=16).contains(&value),
        66 | 71 => (0..=2).contains(&value),
        72 => (0..=3).contains(&value),
        79 | 94 | 100 => (0..=1).contains(&value),
        83 => (0..=32_767).contains(&value),
        91 => (1..=120).contains(&value),
        155 => (1..=4).contains(&value),
        _ => return None,
    })
}

pub(super) fn is_string(element: &Element<'_>) -> bool {
    element.class() == Class::Context
        && (octets(element.number).is_some()
            || digit_count(element.number).is_some()
            || matches!(element.number, 18 | 92 | 93))
}

pub(super) fn check(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    if it.op.numbers_its_own_fields() {
        return check_own_fields(j, it);
    }
    for element in it.parameters.all() {
        if element.class() == Class::Context && defines(it.op, element.number) {
            check_parameter(j, it, element);
        } else if element.first == Element::SEQUENCE && is_instruction(it.op) {
            let members = || {
                element
                    .children()
                    .filter(|member| member.class() == Class::Context && matches!(member.number, 8 | 9 | 15))
            };
            members().for_each(|member| check_parameter(j, it, &member));
            if let Some(first) = members().next() {
                check_size(j, it, element, members().count(), 1..=if first.number == 15 { 8 } else { 2 });
            }
        }
    }
}

/// The values of an ITU-derived argument that are outside their lists.
pub(super) fn stray_enumeration(invocation: &Invocation<'_>) -> Option<Option<u64>> {
    let (parameters, mode) = (&invocation.parameters, |mode: u64| Some(mode).filter(|&mode| mode > 2));
    match invocation.op {
        Op::CallInformationRequest => Some(
            parameters.get(0)?.children().filter_map(|item| item.unsigned()).find(|item| !matches!(item, 0..=3 | 30)),
        ),
        Op::RequestNotificationCharging => {
            Some(parameters.all().iter().find_map(|event| mode(event.child(1)?.unsigned()?)))
        }
        Op::EventNotificationCharging => Some(mode(parameters.integer(30)?)),
        Op::ServiceFilteringResponse => Some(parameters.integer(3).filter(|&condition| condition > 1)),
        _ => None,
    }
}

fn check_own_fields(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    if let Some(stray) = stray_enumeration(it.invocation) {
        expect!(
            j,
            it.site(),
            [IN_7_3_1_3_3],
            stray.is_none(),
            "values that the enumerations define",
            "{}",
            stray.unwrap_or(0)
        );
    }
}

fn check_size(
    j: &mut Judge<'_>,
    it: Operand<'_, '_>,
    element: &Element<'_>,
    size: usize,
    allowed: RangeInclusive<usize>,
) -> bool {
    let bounds = || {
        if *allowed.end() == OPEN {
            format!("at least {}", allowed.start())
        } else {
            format!("{} to {}", allowed.start(), allowed.end())
        }
    };
    expect!(
        j,
        it.at(element.span),
        [IN_7_3_1_3_2],
        allowed.contains(&size),
        "a size within its bounds",
        "{size}, where they are {}",
        bounds()
    )
}

fn check_range(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>, name: &str, holds: bool) -> bool {
    expect!(
        j,
        it.at(element.span),
        [IN_7_3_1_3_3],
        holds,
        "a defined value of {name}",
        "{}",
        element.signed().unwrap_or(0)
    )
}

fn check_decimal(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>, digits: &[u8]) {
    expect!(j, it.at(element.span), [IN_7_3_1_3_5], is_decimal(digits), "decimal digits", "one above 9");
}

fn check_parameter(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>) {
    let (tag, content, site) = (element.number, element.content, it.at(element.span));
    if let Some(allowed) = octets(tag).filter(|_| !element.is_constructed())
        && !check_size(j, it, element, content.len(), allowed)
    {
        return;
    }
    if let Some(holds) = element.signed().and_then(|value| is_defined(tag, value, it.from_switch))
        && !expect!(
            j,
            site,
            [IN_7_3_1_3_3],
            holds,
            "a defined value",
            "{} in {}",
            element.signed().unwrap_or(0),
            parameter_name(tag)
        )
    {
        return;
    }
    match tag {
        _ if element.is_constructed() && is_string(element) => {}
        13 => {
            _ = expect!(
                j,
                site,
                [IN_7_3_1_3_6],
                !matches!(element.unsigned(), Some(2 | 5 | 6)),
                "a bearer capability that T1 IN uses",
                "{}",
                name_of(13, element.unsigned())
            )
        }
        5 | 42 | 48 => check_decimal(j, it, element, &content[1..]),
        30 => check_decimal(j, it, element, content),
        4 | 41 | 47 => check_carrier(j, it, element),
        26 => _ = check_size(j, it, element, element.children().count(), 1..=15),
        50 => it.parameters.block().into_iter().for_each(|block| check_block(j, it, block)),
        53 => check_user(j, it, element),
        55 => element
            .children()
            .filter(|member| matches!(member.number, 53 | 56))
            .for_each(|member| check_parameter(j, it, &member)),
        92 | 93 => {
            let (events, rule, barred) = match tag {
                92 => (it.parameters.events(92), IN_7_3_1_3_9, 0b1100_1100),
                _ => (it.parameters.events(93), IN_7_3_1_3_8, 0xB_FF33),
            };
            let kind = if tag == 92 { "requests" } else { "notifications" };
            expect!(
                j,
                site,
                [rule],
                events.0 & barred == 0,
                "only events that can be armed as {kind}",
                "{}",
                Events(events.0 & barred)
            );
        }
        107 | 150 => {
            check_size(j, it, element, element.children().count(), 1..=5);
            element
                .children()
                .filter(|member| matches!(member.number, 80 | 149))
                .for_each(|member| check_parameter(j, it, &member));
        }
        _ if tag == 18 || digit_count(tag).is_some() => check_digits(j, it, element),
        _ => {}
    }
}

fn check_user(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>) {
    let Some(form) = element.children().next().filter(|form| form.class() == Class::Context) else { return };
    match form.number {
        1 if check_size(j, it, &form, form.content.len(), 5..=5) => check_decimal(j, it, &form, form.content),
        5 | 6 => {
            _ = check_range(
                j,
                it,
                &form,
                "a facility group",
                form.signed().is_some_and(|group| (0..=9_999).contains(&group)),
            )
        }
        7 => _ = check_size(j, it, &form, form.content.len(), 4..=4),
        10 | 11 => _ = check_size(j, it, &form, form.content.len(), 1..=8),
        _ => {}
    }
}

fn check_carrier(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>) {
    let &[selection, count, ..] = element.content else { return };
    let is_instructed = matches!(it.op, Op::AnalyzeRoute | Op::ForwardCall);
    let by_digits = it.op == Op::InfoAnalyzed
        && it.parameters.integer(tag::TRIGGER_CRITERIA_TYPE).is_some_and(super::population::is_digit_trigger);
    if is_instructed || by_digits {
        let (count, holds) = (count & 0x0F, count & 0x0F == 4 && (by_digits || selection <= 4));
        expect!(
            j,
            it.at(element.span),
            [IN_7_3_1_3_11],
            holds,
            "a selection up to 4 and four digits",
            "selection {selection} and {count} digits"
        );
    }
}

fn check_block(j: &mut Judge<'_>, it: Operand<'_, '_>, block: Block<'_>) {
    let prompt = match block {
        Block::Announcement(prompt) | Block::Digits(prompt) => prompt,
        Block::Flex(element) if !element.is_constructed() => {
            check_size(j, it, &element, element.content.len(), 1..=120);
            return;
        }
        _ => return,
    };
    if let Some(most) = prompt.0.child(0).filter(|_| matches!(block, Block::Digits(_))) {
        check_range(j, it, &most, "MaximumDigits", matches!(most.unsigned(), Some(0..=32 | 253 | 254)));
    }
    for list in prompt.lists().into_iter().flatten() {
        check_size(j, it, &list, list.children().count(), 1..=10);
        for entry in list.children().take(16) {
            let size = entry.content.len();
            if check_size(j, it, &entry, size, 3..=131) {
                let count = usize::from(entry.content[2]);
                expect!(
                    j,
                    it.at(entry.span),
                    [IN_7_3_1_3_10],
                    size == 3 + count.div_ceil(2),
                    "the {count} information digits declared",
                    "{} octets of them",
                    size - 3
                );
            }
        }
    }
}

fn is_spare_nature(tag: u32, nature: u8) -> bool {
    match tag {
        19 => matches!(nature, 0 | 4 | 8..=0x77),
        18 | 36 | 43 | 115 => matches!(nature, 2 | 5..=0x70 | 0x72 | 0x75),
        _ => matches!(nature, 2 | 5..=0x70),
    }
}

fn check_digits(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>) {
    let (tag, site, parsed) = (element.number, it.at(element.span), Number::parse(element.content));
    expect!(
        j,
        site,
        [IN_7_3_1_3_5],
        parsed.is_some(),
        "two octets of header before the digits",
        "{}",
        element.content.len()
    );
    let Some(number) = parsed else { return };
    // A trunk call's numbers are copied from its signalling as they came.
    let is_copied = it.from_switch
        && matches!(tag, 15 | 18 | 19 | 22 | 36 | 43)
        && !super::population::is_from_line(it.timeline, it.package);
    let count = number.count - (number.digits.len() - number.digits.without_stop().len()).min(number.count);
    if let Some(allowed) =
        digit_count(tag).filter(|_| (!is_copied || tag == 22) && (count > 0 || !matches!(tag, 36 | 43)))
    {
        let (least, most) = (allowed.start(), allowed.end());
        expect!(
            j,
            site,
            [IN_7_3_1_3_4],
            allowed.contains(&count),
            "{least} to {most} digits",
            "{count} in {}",
            parameter_name(tag)
        );
    }
    if count == 0 || is_copied || matches!(tag, 6..=9 | 106 | 154) {
        return;
    }
    let has_bad_filler = number.count % 2 == 1 && element.content.last().is_some_and(|last| last >> 4 != 0);
    let faults = [
        (has_bad_filler, "a filler other than 0"),
        (number.digits.iter().any(|digit| matches!(digit, 10..=12)), "a spare digit"),
        (is_spare_nature(tag, number.nature), "a spare nature of number"),
        (!matches!(number.plan, 0 | 1 | 5), "a reserved numbering plan"),
    ];
    let fault = faults.iter().find(|fault| fault.0).map(|fault| fault.1);
    if expect!(
        j,
        site,
        [IN_7_3_1_3_5],
        fault.is_none(),
        "the defined digit coding",
        "{} in {}",
        fault.unwrap_or_default(),
        parameter_name(tag)
    ) && tag == 23
    {
        expect!(
            j,
            site,
            [IN_7_3_1_3_7],
            (number.nature, number.plan) == (0, 0),
            "nature and plan 0 in CollectedDigits",
            "{} and {}",
            number.nature,
            number.plan
        );
    }
}
