//! What a trigger's Query must hold, and what it must copy from the IAM (7.4.6).

use trunkscope_dissectors::ain::{UserId, parameter_name};

use super::arguments::defines;
use super::prelude::*;
use crate::profile::Signalling;
use crate::switch::bcsm::Half;

const REDIRECTION: [u8; 3] = [tag::ORIGINAL_CALLED_PARTY_ID, tag::REDIRECTING_PARTY_ID, tag::REDIRECTION_INFORMATION];

/// The specific digit string and N11 triggers.
pub(super) fn is_digit_trigger(trigger: u64) -> bool {
    matches!(trigger, 4 | 5 | 8 | 12 | 19..=23)
}

/// The operation of a trigger type's own detection point. Operators may define further types.
fn operation_of(trigger: u64) -> Option<Op> {
    Some(match trigger {
        16 => Op::OriginationAttempt,
        14 | 17 | 18 | 49 => Op::InfoCollected,
        0..=5 | 8 | 12 | 19..=23 | 28 => Op::InfoAnalyzed,
        13 | 24 => Op::NetworkBusy,
        27 => Op::OCalledPartyBusy,
        29 => Op::ONoAnswer,
        31..=33 => Op::InOMidCall,
        15 => Op::TerminationAttempt,
        26 => Op::TBusy,
        25 => Op::TNoAnswer,
        46 | 50 => Op::TermResourceAvailable,
        34..=36 => Op::InTMidCall,
        _ => return None,
    })
}

pub(super) fn is_from_line(timeline: &CallTimeline<'_>, package: &Package<'_>) -> bool {
    timeline.opening(package).is_some_and(|query| {
        half(query.op) == Some(Half::Originating)
            && is_line(query.parameters().user())
            && !query.parameters().has_any(&REDIRECTION)
    }) && timeline.legs.iter().all(|leg| leg.to != timeline.switch)
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, query: &Package<'_>) {
    if !defines(query.op, tag::USER_ID) {
        return;
    }
    check_presence(j, timeline, query);
    if timeline.earlier(query).any(Package::is_trigger) {
        return;
    }
    check_access(j, timeline, query);
    let Some(iam) = timeline.incoming() else { return };
    let parameters = query.parameters();
    let dialled = [tag::CALLED_PARTY_ID, tag::COLLECTED_ADDRESS_INFO]
        .map(|tag| agree(parameters.digits(tag), iam.digits(P::CALLED_NUMBER)));
    let counter = parameters
        .content(tag::REDIRECTION_INFORMATION)
        .and_then(|octets| octets.get(1))
        .map_or(0, |octet| octet & 0x0F);
    let is_forwarded = counter > iam.redirections()
        || parameters.has_any(&REDIRECTION)
            && ![P::REDIRECTION_INFORMATION, P::REDIRECTING_NUMBER, P::ORIGINAL_CALLED_NUMBER]
                .iter()
                .any(|&code| iam.has(code));
    // A later Query of a call whose first was missed may follow the switch's own changes.
    if is_forwarded || timeline.outgoing().any(|out| !out.is_after(query.position)) {
        return;
    }
    let is_its_group = |group: &crate::profile::TrunkGroup| {
        group.number.map(u64::from) == parameters.user().and_then(UserId::trunk_group) && !is_line(parameters.user())
    };
    let leg = timeline.leg(iam);
    if office(timeline, |inap| inap.sends_digits_as_dialled) == Some(true)
        && query.op == Op::InfoAnalyzed
        && !iam.has(P::GENERIC_ADDRESS)
        && timeline.profile.group_of(timeline.switch, leg.from, leg.cic).is_some_and(is_its_group)
        && let Some(holds) = dialled[0]
    {
        expect!(
            j,
            query.at_parameter(tag::CALLED_PARTY_ID).in_context(),
            [IN_7_4_6_1_5],
            holds,
            "the called number of the IAM",
            "another"
        );
    }
    if dialled.iter().flatten().max() != Some(&false) {
        let copy = Copy { query, iam };
        copy.check_numbers(j);
        copy.check_codes(j);
        copy.check_redirection(j);
    }
}

fn check_presence(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, query: &Package<'_>) {
    let (parameters, op, site) = (query.parameters(), query.op, query.site());
    let trigger = parameters.integer(tag::TRIGGER_CRITERIA_TYPE);
    let needs_type = matches!(
        op,
        Op::OriginationAttempt
            | Op::NetworkBusy
            | Op::OCalledPartyBusy
            | Op::ONoAnswer
            | Op::TerminationAttempt
            | Op::TBusy
            | Op::TNoAnswer
    );
    if defines(op, tag::TRIGGER_CRITERIA_TYPE) {
        let (holds, own) =
            (trigger.map_or(!needs_type, |trigger| operation_of(trigger).is_none_or(|own| own == op)), name(op));
        expect!(
            j,
            query.at_parameter(tag::TRIGGER_CRITERIA_TYPE),
            [IN_7_4_6_1],
            holds,
            "a trigger type of {own}",
            "{}",
            name_of(tag::TRIGGER_CRITERIA_TYPE, trigger)
        );
    }
    match (op, trigger) {
        (Op::InfoAnalyzed, Some(trigger)) if operation_of(trigger) == Some(op) => {
            if is_digit_trigger(trigger) {
                expect!(
                    j,
                    site,
                    [IN_7_4_6_1_4],
                    parameters.has(tag::CALLED_PARTY_ID),
                    "CalledPartyID for a digit string trigger",
                    "none"
                );
            }
            let holds = parameters.has(tag::ACCESS_CODE) == (trigger == 2)
                && (!parameters.has(tag::VERTICAL_SERVICE_CODE) || matches!(trigger, 1 | 28));
            expect!(
                j,
                site,
                [IN_7_4_6_1_12],
                holds,
                "an access or feature code only with its own trigger, and an access code always",
                "otherwise for type {trigger}"
            );
        }
        (Op::TBusy, _) => _ = expect!(j, site, [IN_7_4_6_14_1], parameters.has(tag::BUSY_TYPE), "BusyType", "none"),
        (Op::TerminationAttempt, _) if parameters.has(tag::USER_ID) => {
            expect!(
                j,
                query.at_parameter(tag::USER_ID),
                [IN_7_4_6_15_1],
                is_line(parameters.user()),
                "the directory number that holds the trigger",
                "another kind of UserID"
            );
        }
        _ => {}
    }
    if let Some(&selection) =
        parameters.content(tag::CARRIER).and_then(<[u8]>::first).filter(|_| op == Op::OriginationAttempt)
    {
        expect!(
            j,
            query.at_parameter(tag::CARRIER),
            [IN_7_4_6_9_1],
            selection != 4,
            "the presubscribed carrier",
            "a dialled one"
        );
    }
    if (op == Op::OriginationAttempt || (op, trigger) == (Op::InfoCollected, Some(17))) && is_from_line(timeline, query)
    {
        let lacking = [tag::CHARGE_NUMBER, tag::CALLING_PARTY_ID].into_iter().find(|&tag| !parameters.has(tag));
        expect!(
            j,
            recommended_if(site, op == Op::InfoCollected),
            [IN_7_4_6_1_7],
            lacking.is_none(),
            "the charge and calling number of a line",
            "no {}",
            parameter_name(lacking.unwrap_or(0))
        );
    }
}

fn check_access(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, query: &Package<'_>) {
    let parameters = query.parameters();
    let (Some(UserId::TrunkGroup(number) | UserId::PrivateFacility(number)), Some(Half::Originating), false) =
        (parameters.user(), half(query.op), parameters.has_any(&REDIRECTION))
    else {
        return;
    };
    let Some(group) = timeline.profile.numbered_group(timeline.switch, number) else { return };
    if let Some((own, given)) = group.lata.zip(parameters.digits(tag::LATA).non_empty()) {
        let own = own.0;
        expect!(
            j,
            query.at_parameter(tag::LATA),
            [IN_7_4_6_1_2],
            own == given,
            "LATA {own}, which the trunk group has",
            "{given}"
        );
    }
    if group.signalling == Some(Signalling::InBand) {
        let bearer = parameters.integer(tag::BEARER_CAPABILITY);
        let has_caller =
            parameters.has(tag::CALLING_PARTY_ID) && matches!(parameters.user(), Some(UserId::TrunkGroup(_)));
        let seen = if has_caller { "a calling number".to_owned() } else { name_of(tag::BEARER_CAPABILITY, bearer) };
        expect!(
            j,
            query.site(),
            [IN_7_4_6_1_2],
            matches!(bearer, None | Some(1 | 3)) && !has_caller,
            "3.1 kHz or 56 kbit/s, and no calling number, from an in-band trunk",
            "{seen}"
        );
    }
}

/// The first Query of a call, and the IAM that brought it.
struct Copy<'s, 'a> {
    query: &'s Package<'a>,
    iam: &'s Signal<'a>,
}

impl Copy<'_, '_> {
    /// Judges a parameter, if the operation has it.
    fn require(&self, j: &mut Judge<'_>, rule: RuleId, tag: u8, holds: bool) {
        let op = self.query.op;
        // facilitySelectedAndAvailable follows oAnswer, which takes only the bearer from the IAM.
        if defines(op, tag) && (op != Op::TermResourceAvailable || tag == tag::BEARER_CAPABILITY) {
            let seen = if self.query.parameters().has(tag) { "another" } else { "none" };
            // The other operations only "should" follow the rules of analyzedInformation.
            let is_borrowed = op != Op::InfoAnalyzed && !matches!(tag, tag::SAP | tag::GENERIC_NAME);
            let site = recommended_if(self.query.at_parameter(tag).in_context(), is_borrowed);
            if holds {
                j.held(rule);
            } else {
                j.fail(
                    site,
                    Rules { own: &[rule], general: &[] },
                    format!("{} as the IAM gives it", parameter_name(tag)),
                    seen.to_owned(),
                );
            }
        }
    }

    fn ten_digits(&self, code: P) -> Option<Digits> {
        Some(self.iam.digits(code)).filter(|digits| digits.len() == 10)
    }

    fn check_numbers(&self, j: &mut Judge<'_>) {
        let (parameters, iam) = (self.query.parameters(), self.iam);
        let (charge, calling) = (self.ten_digits(P::CHARGE_NUMBER), self.ten_digits(P::CALLING_NUMBER));
        let given = parameters.digits(tag::CHARGE_NUMBER);
        match (charge, calling.filter(|_| !iam.has(P::CHARGE_NUMBER))) {
            (Some(due), _) => self.require(j, IN_7_4_6_1_6, tag::CHARGE_NUMBER, given == due),
            (_, Some(due)) => self.require(
                j,
                IN_7_4_6_1_6,
                tag::CHARGE_NUMBER,
                given == due || !iam.has(P::ORIGINATING_LINE) && parameters.has(tag::CHARGE_NUMBER),
            ),
            _ => {}
        }
        if let Some(due) = calling.filter(|_| iam.isup.calling().is_some_and(|number| number.screening & 1 == 1)) {
            self.require(
                j,
                IN_7_4_6_1_8,
                tag::CALLING_PARTY_ID,
                agree(parameters.digits(tag::CALLING_PARTY_ID), due) == Some(true),
            );
        }
        if let (Some(UserId::Dn(user)), Some(charge), Some(calling), Op::InfoCollected | Op::InfoAnalyzed) =
            (parameters.user(), charge, calling, self.query.op)
            && charge != calling
            && !parameters.has_any(&REDIRECTION)
        {
            expect!(
                j,
                self.query.at_parameter(tag::USER_ID).in_context(),
                [IN_7_4_6_1_1],
                user != charge,
                "the calling number as UserID",
                "the billing number"
            );
        }
    }

    fn check_codes(&self, j: &mut Judge<'_>) {
        let (parameters, iam, op) = (self.query.parameters(), self.iam, self.query.op);
        let content = |code| iam.isup.parameter(code).map(|parameter| parameter.content);
        // 0x30 is the second, fallback, User Service Information.
        let capability = iam
            .isup
            .first_octet(P::USER_SERVICE_INFORMATION)
            .filter(|octet| octet & 0x60 == 0 && !iam.has(P(0x30)))
            .map(|octet| octet & 0x1F);
        match (capability, parameters.integer(tag::BEARER_CAPABILITY)) {
            (Some(capability @ (0 | 0x10)), Some(bearer)) => {
                self.require(j, IN_7_4_6_1_3, tag::BEARER_CAPABILITY, bearer == u64::from(capability >> 4))
            }
            (Some(8 | 9), Some(bearer)) => self.require(j, IN_7_4_6_1_3, tag::BEARER_CAPABILITY, bearer > 1),
            _ => {}
        }
        if let line @ 0..=99 = iam.isup.first_octet(P::ORIGINATING_LINE).unwrap_or(23) {
            self.require(
                j,
                IN_7_4_6_1_10,
                tag::CHARGE_PARTY_STATION_TYPE,
                parameters.integer(tag::CHARGE_PARTY_STATION_TYPE) == Some(line.into()),
            );
        }
        let by_digits = parameters
            .integer(tag::TRIGGER_CRITERIA_TYPE)
            .is_some_and(|trigger| is_digit_trigger(trigger) && trigger != 12);
        if by_digits
            && op == Op::InfoAnalyzed
            && iam.isup.first_octet(P::BUSINESS_GROUP).is_some_and(|octet| octet & 0x0F == 1)
        {
            self.require(j, IN_7_4_6_1_9, tag::CALLING_PARTY_BGID, parameters.has(tag::CALLING_PARTY_BGID));
        }
        match (parameters.content(tag::CARRIER).and_then(<[u8]>::first), iam.isup.first_octet(P::CARRIER_SELECTION)) {
            _ if op != Op::InfoAnalyzed => {}
            (Some(&given), Some(due @ 0..=4)) => self.require(j, IN_7_4_6_1_11, tag::CARRIER, given == due),
            (given, _) if iam.has(P::CARRIER_IDENTIFICATION) => {
                self.require(j, IN_7_4_6_1_11, tag::CARRIER, given.is_some())
            }
            _ => {}
        }
        let is_single = iam.isup.parameters().filter(|each| each.code == P::SERVICE_ACTIVATION).count() == 1;
        if let Some(due) = content(P::SERVICE_ACTIVATION).filter(|codes| is_single && (1..=10).contains(&codes.len())) {
            self.require(j, IN_7_4_6_1_15, tag::SAP, parameters.content(tag::SAP) == Some(due));
        }
        let has_name = iam.isup.first_octet(P::GENERIC_NAME).is_some_and(|octet| octet >> 5 == 1)
            && !iam.digits(P::CALLING_NUMBER).is_empty();
        if has_name && matches!(op, Op::TerminationAttempt | Op::TBusy | Op::TNoAnswer) {
            self.require(j, IN_7_4_6_15_2, tag::GENERIC_NAME, parameters.has(tag::GENERIC_NAME));
        }
    }

    fn check_redirection(&self, j: &mut Judge<'_>) {
        let parameters = self.query.parameters();
        for (code, tag) in [
            (P::ORIGINAL_CALLED_NUMBER, tag::ORIGINAL_CALLED_PARTY_ID),
            (P::REDIRECTING_NUMBER, tag::REDIRECTING_PARTY_ID),
        ] {
            self.ten_digits(code)
                .into_iter()
                .for_each(|due| self.require(j, IN_7_4_6_1_13, tag, parameters.digits(tag) == due));
        }
        if let Some(&[_, due]) = self
            .iam
            .isup
            .parameter(P::REDIRECTION_INFORMATION)
            .map(|parameter| parameter.content)
            .filter(|_| (1..=10).contains(&self.iam.redirections()))
        {
            let given = parameters.content(tag::REDIRECTION_INFORMATION).and_then(|octets| octets.get(1));
            let holds =
                given.is_some_and(|given| given & 0x0F == due & 0x0F && (due >> 4 > 3 || given >> 4 == due >> 4));
            self.require(j, IN_7_4_6_1_13, tag::REDIRECTION_INFORMATION, holds);
        }
    }
}
