//! The field tree and the key parameters of AIN components.

use super::own_fields::{self, ITEM, Members};
use super::schema::{self, Shape};
use super::{Authority, Block, Codes, Collectible, Events, Invocation, Op, Remote, VirtualIp, connect_time, ext, tag};
use crate::ber::{Class, Element, Oid, describe_each};
use crate::isup::{self, describe_cause};
use crate::table::{Words, YES_NO, ascii_text, bcd_text, bits, describe_bits, describe_integers};
use crate::tcap::{Component, Tcap};
use crate::{Field, KeyValue, Span};

const NORTEL_NATURES: Words = Words(
    "0 unknown; 0x60 partitioned; 0x61 account code; 0x62 ANI; 0x63 ANI with information digits; 0x64 authcode; 0x65 hotline; \
     0x66 card; 0x67 PIN; 0x68 VPN; 0x69 N00",
);
const ADDRESS_TYPES: &str = "0 DNIS; 0x60 alternate outpulse number; 0x61 second alternate outpulse number; 0x62 overflow routing number; 0xC0 ported number";
const TRUNK_TYPES: &str = "0 DAL; 1 DAL tie; 2 EANT; 3 PRI; 4 IMT; 5 AXXESS; 6 FGA; 7 FGB; 8 FGC";
const ACTIONS: &str = "0 request; 1 ignore; 2 next route; 3 next CAIN route";

/// A component's name, whether its code is assumed, and its parameters.
pub(crate) fn describe(component: &Component<'_>, codes: &Codes) -> Option<(&'static str, bool, Vec<Field>)> {
    let invocation = Some(Invocation::parse(*component, codes)).filter(|_| codes.recognises(component))?;
    let fields = match (component.parameter, own_fields::of(invocation.op)) {
        (None, _) => Vec::new(),
        (Some(parameter), _) if !parameter.is_constructed() => vec![parameter.describe(4)],
        (Some(parameter), None) => parameters(&parameter, 4, codes),
        (Some(parameter), Some(members)) => {
            // Our copy of the standard has lost the tags of these two.
            let assumed = matches!(invocation.op, Op::ActivateServiceFiltering | Op::ResetTimer);
            own(members, &parameter, 4, codes).into_iter().map(|field| Field { assumed, ..field }).collect()
        }
    };
    Some((invocation.name(), invocation.op == Op::Acknowledge, fields))
}

pub(crate) fn describe_remote_operations(name: &str, content: &[u8], at: usize) -> Field {
    let remote = Remote::parse(content, at);
    let Some(component) = remote.component else { return Field::bytes(name, content, at).private() };
    let inside = component.parameter.map(|parameter| parameters(&parameter, 4, &Codes::ASSUMED)).unwrap_or_default();
    let mut fields = describe_bits(&[bits(0, 0x1F, "Protocol profile", "")], content, at);
    fields.push(
        component
            .describe(&|_| Some((if remote.operation().is_some() { remote.name() } else { "" }, false, inside.clone())))
            .assumed(),
    );
    Field::new(name, remote.name(), Span::new(at, content.len())).with_children(fields)
}

fn own(members: Members, parent: &Element<'_>, depth: usize, codes: &Codes) -> Vec<Field> {
    describe_each(parent.children(), depth, |element| {
        let tag = if element.class() == Class::Context { element.number } else { ITEM };
        let known = members.iter().find(|member| member.0 == tag);
        known.map_or_else(
            || element.describe(depth + 1),
            |&(_, name, shape)| parameter(name, shape, &element, depth + 1, codes),
        )
    })
}

fn parameters(parent: &Element<'_>, depth: usize, codes: &Codes) -> Vec<Field> {
    describe_each(parent.children(), depth, |element| match schema::standard(element.number) {
        Some((name, shape)) if element.class() == Class::Context => parameter(name, shape, &element, depth + 1, codes),
        _ if element.first == Element::SEQUENCE
            && element.children().all(|member| matches!(member.number, 8 | 9 | 15)) =>
        {
            Field::new("List", "", element.span).with_children(parameters(&element, depth + 1, codes))
        }
        _ => element.describe(depth + 1),
    })
}

fn number(name: &str, shape: Shape, content: &[u8], at: usize) -> Field {
    let &[first, _, ref digits @ ..] = content else { return Field::bytes(name, content, at) };
    let natures = match shape {
        Shape::Calling => isup::CALLING_NATURES,
        Shape::Charge => isup::CHARGE_NATURES,
        _ => isup::CALLED_NATURES,
    };
    let words = if NORTEL_NATURES.get(first & 0x7F).is_some() { NORTEL_NATURES.0 } else { natures };
    let layout = [
        bits(0, 0x7F, "Nature of address", words),
        bits(1, 0x70, "Numbering plan", isup::PLANS),
        bits(1, 0x0C, "Presentation", isup::PRESENTATIONS),
        bits(1, 0x03, "Screening", isup::SCREENINGS),
    ];
    let (mut fields, text) = (
        describe_bits(&layout[..if shape == Shape::Calling { 4 } else { 2 }], content, at),
        bcd_text(digits, first & 0x80 != 0),
    );
    fields.push(Field::new("Digits", &text, Span::new(at + 2, digits.len())).private());
    Field::new(name, text, Span::new(at, content.len())).private().with_children(fields)
}

fn parameter(name: &str, shape: Shape, element: &Element<'_>, depth: usize, codes: &Codes) -> Field {
    let (content, at) = (element.content, element.at as usize);
    let value = |value: String| Field::new(name, value, element.span);
    let group = |children: Vec<Field>| value(String::new()).with_children(children);
    let members = |members: &[(&str, Shape)]| {
        group(describe_each(element.children(), depth, |member| {
            match members.get(member.number as usize).filter(|known| !known.0.is_empty()) {
                Some(&(name, shape)) if member.class() == Class::Context => {
                    parameter(name, shape, &member, depth + 1, codes)
                }
                _ => member.describe(depth + 1),
            }
        }))
    };
    let field = match (shape, element.unsigned()) {
        (Shape::Integer, Some(integer)) => value(integer.to_string()),
        (Shape::Named(words), Some(integer)) => value(Words(words).show(integer)),
        (Shape::Boolean, Some(integer)) => value((integer != 0).to_string()),
        (Shape::ResourceType, Some(integer)) => {
            let known = [
                (codes.play_announcement, "announcement"),
                (codes.play_and_collect, "announcement and digits"),
                (codes.flex_block, "flex block"),
            ];
            let meaning = known.iter().find(|known| u64::from(known.0) == integer).map(|known| known.1);
            let meaning = meaning
                .or_else(|| Words("2 text to speech; 3 text to speech and digits; 127 correlation block").get(integer));
            value(meaning.map_or_else(|| integer.to_string(), |meaning| format!("{meaning} ({integer})"))).assumed()
        }
        (Shape::Flag, _) if content.is_empty() => value("present".to_owned()),
        (Shape::Text, _) if !element.is_constructed() => value(ascii_text(content)).private(),
        (Shape::Text, _) => {
            let item = |item: Element<'_>| {
                Field::new(
                    Words("13 Calling name; 15 Original called name; 16 Redirecting name").show(item.number),
                    ascii_text(item.content),
                    item.span,
                )
            };
            group(describe_each(element.children(), depth, |each| item(each).private()))
        }
        (Shape::Bcd, _) => value(bcd_text(content, false)),
        (Shape::AssumedBcd, _) => value(bcd_text(content, false)).private().assumed(),
        (Shape::Called | Shape::Calling | Shape::Charge, _) => number(name, shape, content, at),
        (Shape::GenericAddress, _) if !content.is_empty() => {
            let mut field = number(name, Shape::Called, &content[1..], at + 1);
            field.children.splice(0..0, describe_bits(&[bits(0, 0xFF, "Type of address", ADDRESS_TYPES)], content, at));
            field
        }
        (Shape::Carrier, _) if content.len() == 4 => {
            let mut fields = describe_bits(
                &[bits(0, 0xFF, "Selection", isup::CARRIER_SELECTIONS), bits(1, 0x0F, "Digit count", "")],
                content,
                at,
            );
            let code = bcd_text(&content[2..], content[1] & 0x0F == 3);
            fields.push(Field::new("Code", &code, at + 2..at + 4));
            value(code).with_children(fields)
        }
        (Shape::TrunkGroup, _) if content.len() == 5 => {
            let digits = bcd_text(&content[1..], false);
            let fields = vec![
                Field::bytes("Flags", &content[..1], at).assumed(),
                Field::new("Switch ID", &digits[..3], at + 1..at + 3),
                Field::new("Trunk group", &digits[3..], at + 2..at + 5),
            ];
            value(format!("switch {}, group {}", &digits[..3], &digits[3..])).with_children(fields)
        }
        (Shape::Cause, _) => describe_cause(name, content, at),
        (Shape::Events, _) => {
            Events::parse(content).map_or_else(|| element.as_bytes(name), |events| value(events.to_string()))
        }
        (Shape::ConnectTime, _) => connect_time(content)
            .map_or_else(|| element.as_bytes(name), |time| value(format!("{:.1} s", time.as_secs_f64()))),
        (Shape::User, _) => {
            const NONE: (&str, Shape) = ("", Shape::Tree);
            let forms = [
                NONE,
                ("Directory number", Shape::Bcd),
                ("BRI", Shape::Tree),
                NONE,
                NONE,
                ("Trunk group", Shape::Integer),
                ("Private facility", Shape::Integer),
            ];
            let mut field = members(&forms);
            field.children.iter_mut().for_each(|form| form.private |= form.name == forms[1].0);
            field
        }
        (Shape::Timer, _) => members(&[("Interval", Shape::Integer)]),
        (Shape::TrunkInfo, _) => {
            members(&[("Type", Shape::Named(TRUNK_TYPES)), ("Group", Shape::Integer), ("Member", Shape::Integer)])
        }
        (Shape::BusyRoute, _) => {
            members(&[("numberOfTries", Shape::Integer), ("routingNo", Shape::Called), ("routeIndex", Shape::Bcd)])
        }
        (Shape::Actions, _) => {
            let layout = [
                bits(0, 0x03, "With routes left", ACTIONS),
                bits(0, 0x04, "With no route left", ACTIONS),
                bits(0, 0x18, "Terminating route busy", ACTIONS),
            ];
            group(describe_bits(&layout[..if element.number == 19 { 3 } else { 2 }], content, at))
        }
        (Shape::Subscription, _) => {
            let layout = [
                bits(0, 0xF0, "Digit type", "0 information digits; 1 adin; 2 ANI; 3 translated address; 4 address"),
                bits(0, 0x0F, "Subscribed by", "0 SCP; 1 address; 2 authcode; 3 ANI; 4 agent; 5 office"),
            ];
            group(describe_bits(&layout, content, at))
        }
        (Shape::Netinfo, _) => {
            let fields = describe_integers(
                &[("Flags", 1, ""), ("EXTNETID", 2, ""), ("NETCGID", 2, ""), ("NCOS", 2, "")],
                content,
                0,
            );
            group(fields.into_iter().map(|field| field.shifted(at)).collect())
        }
        (Shape::Fields(members), _) if element.is_constructed() => group(own(members, element, depth, codes)),
        (Shape::Parameters, _) => group(parameters(element, depth, codes)),
        (Shape::Block, _) => group(Vec::from_iter(Block::of(element).map(|block| describe_block(block, depth + 1)))),
        (Shape::ReturnBlock, _) => describe_flex(name, element, |entry| {
            number(entry.name(), Shape::Called, entry.0.content, entry.0.at as usize)
        }),
        (Shape::Extension, _) => group(describe_extension(element, depth, codes)),
        _ if element.is_constructed() => Field { name: name.to_owned(), ..element.describe(depth) },
        _ => element.as_bytes(name),
    };
    Field { span: element.span, ..field }
}

fn describe_extension(element: &Element<'_>, depth: usize, codes: &Codes) -> Vec<Field> {
    let authority = element.children().next().map(|oid| Authority::of(oid.content));
    describe_each(element.children(), depth, |part| {
        if part.first == Element::OID {
            return Field::new("Authority", Oid(part.content), part.span);
        }
        let members = describe_each(part.children(), depth + 1, |member| {
            let known = match authority {
                Some(Authority::Nortel) => schema::extension(member.number),
                Some(Authority::InfoCollected) => (member.number == 5).then_some(("accessType", Shape::Integer)),
                _ => None,
            };
            let known = known.filter(|_| member.class() == Class::Context);
            known.map_or_else(
                || member.describe(depth + 2),
                |(name, shape)| parameter(name, shape, &member, depth + 2, codes),
            )
        });
        Field::new("Extensions", "", part.span).with_children(members)
    })
}

fn digit_request(maximum: u64) -> String {
    match maximum {
        128..=152 => format!("up to {} digits", maximum - 128),
        253 => "an address".to_owned(),
        254 => "any number of digits".to_owned(),
        count => format!("{count} digits"),
    }
}

fn describe_block(block: Block<'_>, depth: usize) -> Field {
    let (name, prompt) = match block {
        Block::Announcement(prompt) => ("AnnouncementBlock", prompt),
        Block::Digits(prompt) => ("AnnouncementDigitBlock", prompt),
        Block::Other(element) => return element.describe(depth),
        Block::Flex(element) => {
            return describe_flex("FlexParameterBlock", &element, |entry| {
                let layout: &[_] = match entry.kind() {
                    Collectible::ANNOUNCEMENT => &[bits(2, 0x01, "Interruptible", YES_NO)],
                    7 => &[
                        bits(3, 0xFF, "Pretranslator", ""),
                        bits(4, 0x10, "Interruptible", YES_NO),
                        bits(4, 0x0F, "First digit timer", ""),
                    ],
                    _ => &[
                        bits(2, 0xFF, "Least digits", ""),
                        bits(3, 0xFF, "Most digits", ""),
                        bits(4, 0x10, "Interruptible", YES_NO),
                        bits(4, 0x0F, "First digit timer", ""),
                    ],
                };
                let fields = [
                    describe_integers(&[("Announcement", 2, "")], entry.0.content, 0),
                    describe_bits(layout, entry.0.content, 0),
                ]
                .concat();
                Field::new(entry.name(), "", entry.0.span)
                    .with_children(fields.into_iter().map(|field| field.shifted(entry.0.at as usize)).collect())
            });
        }
    };
    let members = describe_each(prompt.0.children(), depth, |member| match (member.number, member.unsigned()) {
        (0, Some(maximum)) => {
            Field::new("MaximumDigits", format!("{} ({maximum})", digit_request(maximum)), member.span)
        }
        (1 | 2, _) => {
            let entry = |entry: Element<'_>| {
                Field::new("Announcement", crate::table::be16(entry.content, 0).unwrap_or(0), entry.span).assumed()
            };
            Field::new(if member.number == 1 { "Uninterruptible" } else { "Interruptible" }, "", member.span)
                .with_children(describe_each(member.children(), depth + 1, entry))
        }
        _ => member.describe(depth + 1),
    });
    Field::new(name, "", prompt.0.span).with_children(members)
}

fn describe_flex(name: &str, element: &Element<'_>, entry: impl Fn(Collectible<'_>) -> Field) -> Field {
    let Some(list) = VirtualIp::find(element).filter(VirtualIp::is_list) else {
        return element.as_bytes(name).private();
    };
    let fields =
        [Field::new("Authority", Oid(list.oid.content), list.oid.span)].into_iter().chain(list.entries().map(entry));
    Field::new(name, "Virtual IP", element.span).assumed().with_children(fields.collect())
}

pub(crate) fn summary(tcap: &Tcap<'_>, codes: &Codes) -> Vec<KeyValue> {
    const NUMBERS: [(u8, &str); 7] = [
        (tag::CALLED_PARTY_ID, "called"),
        (tag::COLLECTED_ADDRESS_INFO, "dialled"),
        (tag::CALLING_PARTY_ID, "calling"),
        (tag::OUTPULSE_NUMBER, "outpulse"),
        (tag::DESTINATION_ADDRESS, "to"),
        (tag::COLLECTED_DIGITS, "digits"),
        (tag::DTMF_DIGITS_DETECTED, "digits"),
    ];
    const CODES: [(u8, &str); 7] = [
        (tag::CLEAR_CAUSE, "cause"),
        (tag::CLOSE_CAUSE, "cause"),
        (tag::FAILURE_CAUSE, "failure"),
        (tag::CC_ID, "in"),
        (tag::LEG_ID, "for"),
        (tag::GAP_DURATION, "for"),
        (tag::FACILITY_STATUS, "status"),
    ];
    let mut summary = Vec::new();
    for (index, component) in tcap.components().filter(|component| codes.recognises(component)).enumerate().take(16) {
        let Invocation { op, parameters, extensions, .. } = Invocation::parse(component, codes);
        if index > 0 && op != Op::RequestReport {
            summary.push(KeyValue::new("with", op));
        }
        let repeats_called = |wanted: u8| {
            wanted == tag::COLLECTED_ADDRESS_INFO
                && parameters.digits(wanted) == parameters.digits(tag::CALLED_PARTY_ID)
        };
        let numbers = NUMBERS.iter().filter(|number| !repeats_called(number.0));
        summary.extend(
            numbers.filter_map(|&(tag, label)| Some(KeyValue::private(label, parameters.digits(tag).non_empty()?))),
        );
        summary.extend(
            CODES.iter().filter_map(|&(tag, label)| {
                Some(KeyValue::new(label, super::value_name(tag, parameters.integer(tag)?)))
            }),
        );
        summary.extend(
            parameters.error_cause().map(|cause| KeyValue::new("cause", super::value_name(tag::ERROR_CAUSE, cause))),
        );
        summary.extend(parameters.block().and_then(|block| match block {
            Block::Announcement(prompt) => Some(KeyValue::new("play", prompt.announcements().next()?)),
            Block::Digits(prompt) => Some(KeyValue::new("collect", digit_request(prompt.maximum_digits()?))),
            Block::Flex(element) => Some(KeyValue::new(
                "collect",
                VirtualIp::find(&element)?.entries().map(|entry| entry.name()).collect::<Vec<_>>().join(" + "),
            )),
            Block::Other(_) => None,
        }));
        let armed = Events(parameters.events(tag::EDP_REQUEST).0 | parameters.events(tag::EDP_NOTIFICATION).0);
        summary.extend((op == Op::RequestReport).then(|| KeyValue::new("arms", armed)));
        summary.extend(extensions.has(ext::CONNECT_TO_SCU).then(|| KeyValue::new("hands over to", "the SCU")));
    }
    summary
}
