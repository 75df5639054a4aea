//! Parameter lengths and contents (chapters 8 and 9). The layout of a message is judged with the ISUP rules.

use std::ops::RangeInclusive;

use trunkscope_dissectors::isup::Parameter;

use super::prelude::*;

/// The content lengths of optional parameters, and the messages whose tables list them.
#[rustfmt::skip]
const LENGTHS: &[(P, RangeInclusive<usize>, &[M])] = &[
    (P::SERVICE_ACTIVATION,           1..=255, &[M::IAM, M::ACM, M::ANM, M::CPG, M::FAC, M::REL]),
    (P::OPTIONAL_BACKWARD_INDICATORS, 1..=1,   &[M::ACM, M::ANM, M::CPG]),
    (P::BACKWARD_INDICATORS,          2..=2,   &[M::ANM, M::CPG]),
    (P::REDIRECTION_INFORMATION,      2..=2,   &[M::IAM, M::ACM, M::CPG]),
    (P::LOCAL_SERVICE_PROVIDER,       3..=6,   &[M::IAM, M::ACM, M::ANM, M::REL]),
    (P::ORIGINATING_LINE,             1..=1,   &[M::IAM, M::FAR]),
    (P::CARRIER_SELECTION,            1..=1,   &[M::IAM]),
    (P::CARRIER_IDENTIFICATION,       3..=3,   &[M::IAM]),
    (P::TRANSIT_NETWORK,              3..=4,   &[M::IAM]),
    (P::OPERATOR_SERVICES,            1..=6,   &[M::IAM]),
    (P::CALLING_NUMBER,               3..=10,  &[M::IAM, M::FAR]),
    (P::REDIRECTING_NUMBER,           3..=10,  &[M::IAM]),
    (P::ORIGINAL_CALLED_NUMBER,       3..=10,  &[M::IAM]),
    (P::CHARGE_NUMBER,                1..=10,  &[M::IAM, M::FAR, M::REL]),
    (P::GENERIC_ADDRESS,              4..=11,  &[M::IAM, M::REL]),
    (P::CALL_REFERENCE,               6..=6,   &[M::FAR, M::FAA]),
    (P::CHARGE_ADJUSTMENT,            6..=6,   &[M::FAR]),
    (P::OPERATOR_INFORMATION,         4..=10,  &[M::FAR]),
];

pub(super) fn check(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    if let Some(iam) = context.iam().filter(|_| context.is_osnc() || context.role().is_some_and(Role::is_outgoing)) {
        check_called_number(judge, context, iam);
    }
    for signal in context
        .signals
        .iter()
        .filter(|signal| context.is_osnc() && (signal.is(M::IAM) || !signal.carries(P::REMOTE_OPERATIONS)))
    {
        for parameter in signal.parameters() {
            let mut verdict = |rule: RuleId, site: FindingSite, fault: Option<(String, String)>| match fault {
                None => judge.held(rule),
                Some(_) if context.relays_parameters(signal, &[parameter.code]) => {}
                Some((expected, seen)) => {
                    expect!(judge, site.at(parameter.span), [rule], false, "{expected}", "{seen}");
                }
            };
            if let Some((_, lengths, _)) =
                LENGTHS.iter().find(|row| row.0 == parameter.code && row.2.contains(&signal.name()))
            {
                verdict(OSNC_8_2, signal.site(), wrong_length(signal, &parameter, lengths));
            }
            if let Some(filler) = filler(&parameter) {
                let fault = || ("a zero filler after an odd number of digits".to_owned(), format!("0x{filler:X}"));
                verdict(OSNC_9_4, signal.site(), (filler != 0).then(fault));
            }
            if parameter.code == P::OPERATOR_SERVICES {
                let expected = "operator services information with assigned values and its last octet marked";
                let fault = unassigned(parameter.content).map(|seen| (expected.to_owned(), seen.to_owned()));
                verdict(OSNC_9_2, signal.site().advisory(), fault);
            }
        }
    }
}

fn wrong_length(
    signal: &Signal<'_>,
    parameter: &Parameter<'_>,
    lengths: &RangeInclusive<usize>,
) -> Option<(String, String)> {
    let length = parameter.content.len();
    // A number that is marked as not available has no digits, though the table allows for none such.
    let is_withheld = matches!(parameter.code, P::CALLING_NUMBER | P::REDIRECTING_NUMBER | P::ORIGINAL_CALLED_NUMBER)
        && matches!(parameter.content, [_, flags] if flags >> 2 & 3 == 2);
    (!lengths.contains(&length) && !is_withheld).then(|| {
        let (least, most) = (lengths.start(), lengths.end());
        let range = if least == most { least.to_string() } else { format!("{least} to {most}") };
        (format!("a length of {range} for {}", parameter.code.name(signal.variant)), length.to_string())
    })
}

/// The half octet after an odd number of digits.
fn filler(parameter: &Parameter<'_>) -> Option<u8> {
    let number = match parameter.code {
        P::CALLED_NUMBER | P::CALLING_NUMBER | P::CHARGE_NUMBER => parameter.content,
        P::GENERIC_ADDRESS => parameter.content.get(1..)?,
        _ => return None,
    };
    match *number {
        [first, _, .., last] if first & 0x80 != 0 => Some(last >> 4),
        _ => None,
    }
}

fn unassigned(information: &[u8]) -> Option<&'static str> {
    let spare = information.iter().find_map(|octet| match (octet >> 4 & 7, octet & 0x0F) {
        (6, _) => Some("the spare information type"),
        (1, 4..=9) => Some("a spare access prefix"),
        (7, 3..=9) => Some("a spare access signalling value"),
        _ => None,
    });
    spare.or(information.last().filter(|&last| last & 0x80 == 0).map(|_| "a last octet that announces another"))
}

fn check_called_number(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, iam: &Signal<'_>) {
    let Some(called) = iam.called().filter(|_| !context.relays_parameters(iam, &[P::CALLED_NUMBER])) else { return };
    let (count, nature, site) = (called.digits.without_stop().len(), called.nature, iam.at(P::CALLED_NUMBER));
    match nature {
        OPERATOR_ONLY | CARRIER_ONLY => {
            expect!(judge, site, [OSNC_9_3], count == 0, "no digits where no number is present", "{count}");
        }
        SUBSCRIBER | NATIONAL | INTERNATIONAL | INWARD..=INTERNATIONAL_BY_OPERATOR => {
            let site = site.assumed_if(nature == INWARD);
            expect!(judge, site, [OSNC_9_3], count > 0, "digits with nature of address 0x{nature:02X}", "none");
        }
        _ => {}
    }
}
