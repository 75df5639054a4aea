//! What the IAM of a completion or transfer leg keeps, drops and adds of the served IAM.

use super::origination::{carrier, is_same_carrier};
use super::prelude::*;
use crate::profile::osnc::Kind;

/// Marked N in Table 37. Operator services information and jurisdiction have rules of their own.
const NOT_FORWARDED: [u8; 16] =
    [0x01, 0x03, 0x08, 0x1A, 0x20, 0x21, 0x25, 0x2A, 0x32, 0x3A, 0x70, 0x71, 0x73, 0x74, 0x98, 0xFB];
/// Marked X there, and not built anew by TOPS.
const FORWARDED: [P; 5] =
    [P::REDIRECTING_NUMBER, P::REDIRECTION_INFORMATION, P::ORIGINAL_CALLED_NUMBER, P::BUSINESS_GROUP, P::GENERIC_NAME];

/// The IAM that TOPS received, and the one that it sent.
#[derive(Clone, Copy)]
struct Iams<'s, 'a> {
    received: &'s Signal<'a>,
    sent: &'s Signal<'a>,
}

impl Iams<'_, '_> {
    fn at(&self, code: P) -> FindingSite {
        self.sent.at(code).in_context()
    }

    fn name(&self, code: P) -> String {
        code.name(self.sent.variant)
    }

    fn keeps(&self, code: P) -> bool {
        self.received.content(code) == self.sent.content(code)
    }
}

pub(super) fn check(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>) {
    let Some((received, sent)) = context.continued().and_then(OperatorConnection::iam).zip(context.iam()) else {
        return;
    };
    if !context.may_have_osnc_route() {
        return;
    }
    let iams = Iams { received, sent };
    check_called_party(judge, iams);
    check_dropped(judge, context, iams);
    check_carrier_selection(judge, iams);
    if received.carries(P::CALLING_NUMBER) && !received.carries(P::CHARGE_NUMBER) {
        expect!(
            judge,
            iams.at(P::CHARGE_NUMBER),
            [OSNC_2_25],
            !sent.carries(P::CHARGE_NUMBER),
            "no charge number where none was received",
            "one"
        );
    }
    let is_provisioned = context.has_osnc_route() == Some(true);
    if is_provisioned || context.role() == Some(Role::Transfer) && sent.has(F::HOLD_INDICATION) {
        check_caller_description(judge, iams);
        check_by_trunk_type(judge, context, iams);
    }
    if is_provisioned {
        check_end_to_end(judge, iams);
    }
}

fn check_called_party(judge: &mut Judge<'_>, iams: Iams<'_, '_>) {
    let sent = iams.sent;
    expect!(
        judge,
        iams.at(P::OPERATOR_SERVICES),
        [OSNC_2_29],
        !sent.carries(P::OPERATOR_SERVICES),
        "no operator services information from TOPS",
        "it in the outgoing IAM"
    );
    let Some(called) = sent.called() else { return };
    let (count, site) = (called.digits.without_stop().len(), iams.at(P::CALLED_NUMBER).advisory());
    let is_national = match called.nature {
        NATIONAL | NATIONAL_BY_OPERATOR => true,
        SUBSCRIBER | SUBSCRIBER_BY_OPERATOR => false,
        _ => return,
    };
    if (1..=10).contains(&count) {
        let seen = if is_national { "national" } else { "subscriber" };
        expect!(
            judge,
            site,
            [OSNC_2_30],
            is_national == (count == 10),
            "a national number for ten digits, and a subscriber number for fewer",
            "a {seen} number of {count}"
        );
    }
}

fn check_dropped(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, iams: Iams<'_, '_>) {
    let barred = iams.received.parameters().filter(|parameter| {
        NOT_FORWARDED.contains(&parameter.code.0)
            || parameter.code == P::GENERIC_ADDRESS && matches!(parameter.content, [2 | 3, ..])
    });
    for parameter in barred {
        let copy = iams.sent.parameters_with(parameter.code).find(|copy| copy.content == parameter.content);
        let site = copy.map_or(iams.sent.site(), |copy| iams.sent.site().at(copy.span)).in_context();
        expect!(
            judge,
            site,
            [OSNC_2_31],
            copy.is_none(),
            "TOPS not to forward this parameter",
            "{} as it was received",
            iams.name(parameter.code)
        );
    }
    let has_jurisdiction = iams.sent.carries(P::JURISDICTION);
    if context.office(|office| office.bellcore_lnp) == Some(true)
        && (has_jurisdiction || iams.received.carries(P::JURISDICTION))
    {
        expect!(
            judge,
            iams.at(P::JURISDICTION),
            [OSNC_2_32],
            !has_jurisdiction,
            "no jurisdiction information while option OSEA0010 is on",
            "it in the outgoing IAM"
        );
    }
}

fn check_carrier_selection(judge: &mut Judge<'_>, iams: Iams<'_, '_>) {
    let selection = |iam: &Signal<'_>| {
        carrier(iam, P::TRANSIT_NETWORK)
            .or(carrier(iam, P::CARRIER_IDENTIFICATION))
            .zip(iam.first_octet(P::CARRIER_SELECTION))
    };
    if let Some(((first, received), (second, sent))) = selection(iams.received).zip(selection(iams.sent))
        && is_same_carrier(first, second)
        // TOPS may have looked the same carrier up, or its operator keyed it (Table 34).
        && (sent == received || !matches!(sent, 1 | 4))
    {
        expect!(
            judge,
            iams.at(P::CARRIER_SELECTION),
            [OSNC_2_28],
            sent == received,
            "carrier selection {received}, as it was received",
            "{sent}"
        );
    }
}

fn check_caller_description(judge: &mut Judge<'_>, iams: Iams<'_, '_>) {
    let is_isdn = matches!(iams.sent.content(P::FORWARD_INDICATORS), Some([_, second]) if second & 1 != 0);
    let has_category = iams.keeps(P::CATEGORY) || iams.sent.first_octet(P::CATEGORY) == Some(ORDINARY_SUBSCRIBER);
    let faults = [
        (!iams.keeps(P::USER_SERVICE_INFORMATION), P::USER_SERVICE_INFORMATION, "other user service information"),
        (!has_category, P::CATEGORY, "another category"),
        (is_isdn, P::FORWARD_INDICATORS, "ISDN access"),
    ];
    let (is_wrong, code, seen) = faults.into_iter().find(|fault| fault.0).unwrap_or(faults[0]);
    expect!(
        judge,
        iams.at(code),
        [OSNC_2_34],
        !is_wrong,
        "the caller's user service information, an ordinary subscriber and non-ISDN access",
        "{seen}"
    );
}

fn check_end_to_end(judge: &mut Judge<'_>, iams: Iams<'_, '_>) {
    let both = |code| iams.received.content(code).zip(iams.sent.content(code));
    // The outgoing circuit may add a satellite or an echo control device, and has its own continuity check.
    let keeps_connection = matches!(both(P::NATURE_OF_CONNECTION), Some(([received], [sent]))
        if matches!((sent & 3).checked_sub(received & 3), Some(0 | 1)) && sent & 0x10 >= received & 0x10);
    // ISDN access and number translated are TOPS's own.
    let keeps_indicators = matches!(both(P::FORWARD_INDICATORS), Some(([first, second], [sent_first, sent_second]))
        if first == sent_first && (second ^ sent_second) & !0x11 == 0);
    let code = if keeps_connection { P::FORWARD_INDICATORS } else { P::NATURE_OF_CONNECTION };
    let (received, sent) = both(code).unwrap_or_default();
    expect!(
        judge,
        iams.at(code),
        [OSNC_1_11],
        keeps_connection && keeps_indicators,
        "the caller's indicators to be passed end to end",
        "{} {sent:02X?} for {received:02X?}",
        iams.name(code)
    );

    for code in FORWARDED.into_iter().filter(|&code| iams.received.carries(code)) {
        let seen = if iams.sent.carries(code) { "changed" } else { "missing" };
        expect!(
            judge,
            iams.at(code).advisory(),
            [OSNC_2_33],
            iams.keeps(code),
            "this parameter to be forwarded as it was received",
            "{} {seen}",
            iams.name(code)
        );
    }
}

fn check_by_trunk_type(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, iams: Iams<'_, '_>) {
    let (Some(kind), Iams { received, sent }) = (context.trunks(|trunks| trunks.kind), iams) else { return };
    // On an IT group every carrier call names its carrier (Tables 32 and 35).
    let is_carrier_call = kind == Kind::Atc
        || context.role() == Some(Role::Transfer)
        || sent.carries(P::TRANSIT_NETWORK)
        || sent.carries(P::CARRIER_IDENTIFICATION);
    let (calling, ani) = match kind {
        Kind::Atc => (context.trunks(|trunks| trunks.sends_calling_number), context.trunks(|trunks| trunks.sends_ani)),
        Kind::It => ((!is_carrier_call).then_some(true), (!is_carrier_call).then_some(true)),
    };
    let digits = |code| received.number(code).map(|number| number.digits);
    for (code, wanted) in [(P::CALLING_NUMBER, calling), (P::CHARGE_NUMBER, ani), (P::ORIGINATING_LINE, ani)] {
        let is_optional = code == P::CHARGE_NUMBER && digits(code) == digits(P::CALLING_NUMBER);
        if let Some(wanted) = wanted.filter(|&wanted| received.carries(code) && !(wanted && is_optional)) {
            let (expected, seen) =
                if wanted { ("be sent", "missing") } else { ("be withheld from this carrier", "sent") };
            expect!(
                judge,
                iams.at(code),
                [OSNC_2_24],
                sent.carries(code) == wanted,
                "this calling party information to {expected}",
                "{} {seen}",
                iams.name(code)
            );
        }
    }

    let keeps_line = !is_carrier_call
        || context.office(|office| office.flex_ani) == Some(true) && received.carries(P::ORIGINATING_LINE);
    if let Some(line) = sent.first_octet(P::ORIGINATING_LINE).filter(|_| keeps_line) {
        let before = received.first_octet(P::ORIGINATING_LINE).map_or("none".to_owned(), |line| line.to_string());
        expect!(
            judge,
            iams.at(P::ORIGINATING_LINE),
            [OSNC_2_26],
            iams.keeps(P::ORIGINATING_LINE),
            "the originating line information that was received, {before}",
            "{line}"
        );
    }
    if kind == Kind::Atc {
        check_carrier_information(judge, context, iams);
    }
}

/// Only what must be absent: whether TOPS has identified a carrier is not signalled.
fn check_carrier_information(judge: &mut Judge<'_>, context: &OperatorContext<'_, '_>, iams: Iams<'_, '_>) {
    let sent = iams.sent;
    let is_outside_set = carrier(sent, P::CARRIER_IDENTIFICATION)
        .zip(context.trunks(|trunks| trunks.cic_set.as_ref()))
        .is_some_and(|(carrier, set)| !set.iter().any(|each| is_same_carrier(each.0, carrier)));
    let is_domestic = matches!(sent.nature(), SUBSCRIBER | NATIONAL | SUBSCRIBER_BY_OPERATOR | NATIONAL_BY_OPERATOR);
    let barred = [
        (P::CARRIER_IDENTIFICATION, is_outside_set),
        (P::CARRIER_SELECTION, context.trunks(|trunks| trunks.sends_carrier_selection) == Some(false)),
        (P::TRANSIT_NETWORK, is_domestic),
    ];
    let found = barred.into_iter().find(|&(code, is_barred)| is_barred && sent.carries(code)).map(|found| found.0);
    let code = found.unwrap_or(P::CARRIER_IDENTIFICATION);
    expect!(
        judge,
        iams.at(code),
        [OSNC_2_27],
        found.is_none(),
        "only the carrier information that this ATC group is provisioned for",
        "{}",
        iams.name(code)
    );
}
