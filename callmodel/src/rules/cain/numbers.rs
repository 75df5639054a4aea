//! Parameters in the AINDigits format: their length, nature of address and numbering plan (chapter 7, appendix A).

use trunkscope_dissectors::ain::{Number, parameter_name};
use trunkscope_dissectors::ber::{Class, Element};

use super::super::prelude::*;
use super::{is_office_code, office};

const ISDN: u8 = 1;
const PRIVATE: u8 = 5;

pub(super) fn is_outpulse_nature(nature: u8) -> bool {
    matches!(nature, 0..=4 | 0x60 | 0x68 | 0x71..=0x75)
}

fn is_called_nature(nature: u8) -> bool {
    matches!(nature, 0..=4 | 0x60 | 0x65 | 0x68 | 0x69)
}

/// One number, and the checks that any may get.
pub(super) struct Digits<'j, 'k> {
    pub j: &'j mut Judge<'k>,
    pub site: FindingSite,
    pub name: &'j dyn Fn() -> String,
    pub number: Number,
}

impl Digits<'_, '_> {
    /// `None`, with a finding, for contents too short to be a number. `rule` is the row that says so for this parameter.
    pub(super) fn read<'j, 'k>(
        j: &'j mut Judge<'k>,
        site: FindingSite,
        name: &'j dyn Fn() -> String,
        content: &[u8],
        rule: Option<RuleId>,
    ) -> Option<Digits<'j, 'k>> {
        let number = Number::parse(content);
        let rules = Rules { own: &[rule.unwrap_or(CAIN_95)], general: if rule.is_some() { &[CAIN_95] } else { &[] } };
        expect!(
            j,
            site,
            rules,
            number.is_some(),
            "two header octets before the digits",
            "{} with {}",
            name(),
            content.len()
        );
        Some(Digits { j, site, name, number: number? })
    }

    pub(super) fn count(&mut self, rule: RuleId, least: usize, most: usize) {
        let count = self.number.count;
        let general: &[RuleId] = if count > most.max(24) && rule != CAIN_95 { &[CAIN_95] } else { &[] };
        expect!(
            self.j,
            self.site,
            Rules { own: &[rule], general },
            (least..=most).contains(&count),
            "{least} to {most} digits",
            "{} with {count}",
            (self.name)()
        );
    }

    /// `rule` holds for the nature and plan if `holds`. Where it leaves the plan free, `any_plan` must judge that.
    pub(super) fn coded(&mut self, own: &[RuleId], holds: bool, expected: &str) {
        let Number { nature, plan, .. } = self.number;
        let general: &[RuleId] = if holds || matches!(nature, 0x6A..=0x6F) { &[CAIN_147] } else { &[] };
        expect!(
            self.j,
            self.site,
            Rules { own, general },
            holds,
            "{expected}",
            "{} with nature 0x{nature:02X} and plan {plan}",
            (self.name)()
        );
    }

    pub(super) fn exactly(&mut self, rule: RuleId, nature: u8, plan: u8, expected: &str) {
        self.coded(&[rule], (self.number.nature, self.number.plan) == (nature, plan), expected);
    }

    pub(super) fn any_plan(&mut self) {
        let plan = self.number.plan;
        expect!(
            self.j,
            self.site,
            [CAIN_146],
            matches!(plan, 0 | ISDN | PRIVATE),
            "the unknown, ISDN or private numbering plan",
            "{} with plan {plan}",
            (self.name)()
        );
    }
}

pub(super) fn check(j: &mut Judge<'_>, it: Operand<'_, '_>) {
    for element in it.parameters.all() {
        match (element.class(), element.number) {
            (Class::Context, 1 | 6 | 15 | 18 | 19 | 22 | 23 | 35 | 37 | 54 | 86) => number(j, it, element),
            (Class::Context, 107) if !it.from_switch => generic_addresses(j, it, element),
            _ if element.first == Element::SEQUENCE => element
                .children()
                .filter(|member| member.is_context(8) || member.is_context(9))
                .for_each(|member| number(j, it, &member)),
            _ => {}
        }
    }
}

fn number(j: &mut Judge<'_>, it: Operand<'_, '_>, element: &Element<'_>) {
    let (tag, op) = (element.number as u8, it.op);
    if tag == tag::COLLECTED_DIGITS && !it.from_switch {
        return;
    }
    let name = || parameter_name(tag);
    let Some(mut digits) = Digits::read(j, it.at(element.span), &name, element.content, None) else { return };
    let Number { nature, plan, .. } = digits.number;
    // These are copied from an IAM, or their plan is ignored.
    if !(tag == tag::OUTPULSE_NUMBER || it.from_switch && matches!(tag, tag::CALLING_PARTY_ID | tag::CHARGE_NUMBER)) {
        digits.any_plan();
    }
    match tag {
        tag::CALLED_PARTY_ID => {
            digits.count(CAIN_102, 1, 24);
            let suits = match nature {
                3 | 4 | 0x60 => plan == ISDN,
                0x65 | 0x68 | 0x69 => plan == PRIVATE,
                _ => is_called_nature(nature),
            };
            let rule =
                if matches!(office(it.timeline, |cain| cain.version()), Some(..=2)) { CAIN_578 } else { CAIN_579 };
            digits.coded(&[rule], suits, "a called party's nature of address, with its numbering plan");
        }
        tag::CALLING_PARTY_ID => {
            digits.count(CAIN_270, 1, 24);
            if !it.from_switch {
                digits.coded(
                    &[CAIN_372],
                    matches!(nature, 0..=4 | 0x68 | 0x71 | 0x73 | 0x74 | 0x77),
                    "a nature of Table 7-74",
                );
            }
        }
        tag::CHARGE_NUMBER => {
            digits.count(if it.from_switch { CAIN_726 } else { CAIN_105 }, usize::from(!matches!(nature, 2 | 6)), 24);
            if op == Op::InfoAnalyzed && is_office_code(it.timeline, it.package) {
                digits.coded(
                    &[CAIN_375],
                    matches!(nature, 0 | 3 | 4),
                    "a national, international or unknown number in an Office_Code query",
                );
            }
        }
        tag::ACCESS_CODE if it.from_switch => {
            digits.exactly(CAIN_98, 0x61, PRIVATE, "an account code in the private plan")
        }
        tag::COLLECTED_ADDRESS_INFO => digits.count(CAIN_106, 0, 24),
        tag::COLLECTED_DIGITS if it.is_trigger() => {
            let (j, site, general) =
                (&mut *digits.j, digits.site, if plan == PRIVATE || nature != 0x67 { &[CAIN_20][..] } else { &[] });
            expect!(
                j,
                site,
                Rules { own: &[CAIN_107], general },
                (nature, plan) == (0x67, PRIVATE),
                "a PIN in the private plan",
                "nature 0x{nature:02X} and plan {plan}"
            );
        }
        tag::COLLECTED_DIGITS if op == Op::ResourceClear => {
            digits.exactly(CAIN_272, 0, 0, "digits of unknown nature and plan")
        }
        tag::OUTPULSE_NUMBER => {
            digits.count(CAIN_116, usize::from(!matches!(nature, 0x74 | 0x75)), 24);
            digits.coded(&[CAIN_116], is_outpulse_nature(nature), "a nature of Table 7-85");
        }
        tag::DESTINATION_ADDRESS => {
            digits.count(CAIN_583, 1, 24);
            let own = [CAIN_273, if op == Op::ConnectToResource { NBIP_3_7 } else { NBIP_2_6 }];
            digits.coded(&own, matches!(nature, 3 | 4 | 0x68), "a national, international or VPN address");
            digits.coded(
                &[CAIN_582],
                plan == if nature == 0x68 { PRIVATE } else { ISDN },
                "the private plan for a VPN address, else ISDN",
            );
        }
        tag::VERTICAL_SERVICE_CODE => feature_code(digits, op),
        tag::AMA_DIGITS_DIALED_WC | tag::AMA_LINE_NUMBER => {
            let rule = if tag == tag::AMA_LINE_NUMBER { CAIN_827 } else { CAIN_268 };
            digits.count(rule, 3, 27);
            digits.exactly(rule, 0, 0, "digits of unknown nature and plan");
        }
        _ => digits.count(CAIN_95, 0, 24),
    }
}

fn feature_code(mut digits: Digits<'_, '_>, op: Op) {
    let Number { nature, plan, count, .. } = digits.number;
    let dialled = digits.number.digits;
    digits.coded(&[CAIN_276], (nature, plan) == (0x65, PRIVATE), "a hotline number in the private plan");
    let (j, site) = (&mut *digits.j, digits.site);
    expect!(
        j,
        site,
        [CAIN_276],
        count <= 10 && dialled.iter().skip(1).all(|digit| digit < 10),
        "a feature code of up to ten digits",
        "{dialled}"
    );
    if let Some(rule) =
        by_op!(op, InfoAnalyzed CAIN_170, InfoCollected CAIN_182, OFeatureRequested CAIN_229, OMidCall CAIN_477)
    {
        expect!(j, site, [rule], count > 0, "VerticalServiceCode only when a feature code was dialled", "an empty one");
    }
}

fn generic_addresses(j: &mut Judge<'_>, it: Operand<'_, '_>, list: &Element<'_>) {
    let (count, all_addresses) =
        list.children().fold((0, true), |(count, all), entry| (count + 1, all && entry.is_context(80)));
    expect!(
        j,
        it.at(list.span),
        [CAIN_115],
        (1..=5).contains(&count) && all_addresses,
        "one to five generic addresses and nothing else",
        "{count} entries"
    );
    let name = || "a generic address".to_owned();
    for entry in list.children().filter(|entry| entry.is_context(80)).take(8) {
        let (site, len) = (it.at(entry.span), entry.content.len());
        if !expect!(j, site, [CAIN_111], len >= 4, "a type, two header octets and digits", "{len} octets") {
            continue;
        }
        let kind = entry.content[0];
        let rule = if it.op == Op::OriginateCall { CAIN_798 } else { CAIN_46 };
        expect!(j, site, [rule; CAIN_112, CAIN_151], matches!(kind, 0 | 0x60..=0x62 | 0xC0), "one of the five defined address types", "type 0x{kind:02X}");
        let Some(mut digits) = Digits::read(j, site, &name, &entry.content[1..], None) else { continue };
        match (kind, digits.number.nature) {
            (0x60 | 0x61, nature) => {
                digits.coded(&[CAIN_113], is_outpulse_nature(nature), "a nature that OutpulseNumber allows")
            }
            (0 | 0x62 | 0xC0, nature) => {
                digits.coded(&[CAIN_114], is_called_nature(nature), "a nature that CalledPartyID allows")
            }
            _ => {}
        }
        if kind == 0xC0 && it.op == Op::AnalyzeRoute {
            let marked = it
                .parameters
                .content(tag::FORWARD_CALL_INDICATOR)
                .is_some_and(|octets| octets.get(1).is_some_and(|octet| octet & 0x10 != 0));
            expect!(
                j,
                site,
                [CAIN_352; CAIN_382],
                marked,
                "bit M of ForwardCallIndicator beside a ported number",
                "none"
            );
        }
    }
}
