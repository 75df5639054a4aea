//! Whether the outgoing IAMs do what an instruction said (7.4.3.5, 7.4.3.20 and 7.4.3.36).

use super::prelude::*;

const TRUNK_GROUPS: [u8; 3] = [tag::PRIMARY_TRUNK_GROUP, tag::ALTERNATE_TRUNK_GROUP, tag::SECOND_ALTERNATE_TRUNK_GROUP];
const CARRIERS: [u8; 3] = [tag::CARRIER, tag::ALTERNATE_CARRIER, tag::SECOND_ALTERNATE_CARRIER];

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, instruction: &Package<'_>) {
    if !timeline.binds(j, instruction) {
        return;
    }
    match instruction.op {
        Op::Disconnect => return check_stopped(j, timeline, instruction, IN_7_4_3_36_1),
        Op::SendToResource if instruction.is_response() && instruction.parameters().has(tag::DISCONNECT_FLAG) => {
            return check_stopped(j, timeline, instruction, IN_7_4_3_45_6);
        }
        Op::AnalyzeRoute | Op::ForwardCall | Op::AuthorizeTermination => {}
        _ => return,
    }
    let legs: Vec<&Signal<'_>> = timeline.routed(instruction).collect();
    for (index, iam) in legs.iter().enumerate() {
        check_caller(j, timeline, instruction, iam);
        if instruction.op != Op::AuthorizeTermination {
            check_destination(j, timeline, instruction, iam, &legs[..index]);
            check_carrier(j, instruction, iam, &legs[..index]);
            check_billing(j, timeline, instruction, iam);
        }
    }
}

fn check_stopped(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, instruction: &Package<'_>, rule: RuleId) {
    let is_prompt = timeline.pending(instruction).is_some_and(|request| instruction.time() <= request.time() + SECOND);
    if !is_prompt || timeline.incoming().is_none() || timeline.later(instruction).any(Package::is_trigger) {
        return;
    }
    let goes_on = |iam: &&Signal<'_>| {
        let called = iam.digits(P::CALLED_NUMBER);
        timeline.caller_stays(iam.time())
            && (timeline.is_dialled(called)
                || rule == IN_7_4_3_36_1
                    && timeline.earlier(instruction).any(|earlier| earlier.instructs() && earlier.names(called)))
    };
    let routed = timeline.caused_by(instruction).find(goes_on);
    let op = name(instruction.op);
    expect!(
        j,
        routed.map_or(instruction.site(), |iam| recommended_if(iam.site().in_context(), rule == IN_7_4_3_45_6)),
        [rule],
        routed.is_none(),
        "the call to end at {op}",
        "it routed"
    );
}

fn check_destination(
    j: &mut Judge<'_>,
    timeline: &CallTimeline<'_>,
    instruction: &Package<'_>,
    iam: &Signal<'_>,
    tried: &[&Signal<'_>],
) {
    let (parameters, called, site) =
        (instruction.parameters(), iam.digits(P::CALLED_NUMBER), iam.at(P::CALLED_NUMBER).in_context());
    if !parameters.has_any(&TRUNK_GROUPS) {
        // Any other number may be the switch's own translation, or a treatment.
        let is_old = !instruction.names(called) && timeline.earlier(instruction).any(|earlier| earlier.names(called));
        expect!(j, site, [IN_7_4_3_5_2], !is_old, "the instructed number", "the one that the call had before");
    } else if agree(parameters.digits(tag::OUTPULSE_NUMBER), parameters.digits(tag::CALLED_PARTY_ID)) == Some(false)
        && TRUNK_GROUPS.iter().filter_map(|&tag| parameters.content(tag)?.first()).all(|flags| flags & 0x80 != 0)
    {
        let holds = agree(parameters.digits(tag::OUTPULSE_NUMBER), called) != Some(true);
        expect!(
            j,
            site,
            [IN_7_4_3_5_7],
            holds,
            "the called number, which the trunk groups select",
            "the outpulse number"
        );
    }
    let list: Vec<Digits> = instruction.destination_list().collect();
    let place =
        |iam: &Signal<'_>| list.iter().position(|&number| agree(number, iam.digits(P::CALLED_NUMBER)) == Some(true));
    let is_distinct = list.iter().enumerate().all(|(index, number)| !list[..index].contains(number));
    if let Some(this) = place(iam).filter(|_| is_distinct) {
        let due = iam.time() + REACTION;
        let clashes = |earlier: &&Signal<'_>| {
            place(earlier).is_some_and(|other| other > this || other < this && lives_until(timeline.leg(earlier), due))
        };
        expect!(
            j,
            site.until(due),
            [IN_7_4_3_5_5],
            !tried.iter().any(clashes),
            "the destinations one at a time and in order",
            "number {} out of turn",
            this + 1
        );
    }
    if !parameters.digits(tag::TCM).is_empty() {
        expect!(
            j,
            iam.site().in_context(),
            [IN_7_4_3_5_8],
            iam.has(P::REMOTE_OPERATIONS),
            "the class mark in a Remote Operations parameter",
            "no such parameter"
        );
    }
    if let Some(redirecting) = parameters.digits(tag::REDIRECTING_PARTY_ID).non_empty() {
        let carries = |code| agree(iam.digits(code), redirecting) == Some(true);
        let had_original = timeline
            .opening(instruction)
            .is_some_and(|query| !query.parameters().digits(tag::ORIGINAL_CALLED_PARTY_ID).is_empty());
        let holds = carries(P::REDIRECTING_NUMBER) || !had_original && carries(P::ORIGINAL_CALLED_NUMBER);
        expect!(
            j,
            iam.at(P::REDIRECTING_NUMBER).in_context(),
            [IN_7_4_3_5_12],
            holds,
            "the instructed redirecting party in the IAM",
            "another or none"
        );
    }
}

/// The carrier code of a transit network selection, as four digits.
fn transit_carrier(iam: &Signal<'_>) -> Option<Digits> {
    let [plan, digits @ ..] = iam.isup.parameter(P::TRANSIT_NETWORK)?.content else { return None };
    match plan & 0x0F {
        1 => Some(Digits::parse("0")?.followed_by(Digits::from_bcd(digits, false).first(3))),
        2 => Some(Digits::from_bcd(digits, false).first(4)),
        _ => None,
    }
}

fn check_carrier(j: &mut Judge<'_>, instruction: &Package<'_>, iam: &Signal<'_>, tried: &[&Signal<'_>]) {
    let parameters = instruction.parameters();
    let carriers: Vec<Digits> =
        CARRIERS.iter().filter_map(|&tag| Some(Digits::from_bcd(parameters.content(tag)?.get(2..)?, false))).collect();
    let decides = parameters.has(tag::CALLED_PARTY_ID)
        && !parameters.has_any(&TRUNK_GROUPS)
        && parameters.integer(tag::CARRIER_USAGE).is_none_or(|usage| usage == 0)
        && !carriers.is_empty()
        && carriers.iter().all(|&carrier| Some(carrier) != Digits::parse("0110"));
    if let Some(used) = transit_carrier(iam).filter(|_| decides) {
        let place = carriers.iter().rposition(|&carrier| carrier == used);
        let furthest = tried
            .iter()
            .filter_map(|earlier| carriers.iter().position(|&carrier| Some(carrier) == transit_carrier(earlier)))
            .max();
        let holds = place.is_some() && place >= furthest;
        expect!(
            j,
            iam.at(P::TRANSIT_NETWORK).in_context(),
            [IN_7_4_3_5_3],
            holds,
            "the instructed carriers in order",
            "carrier {used}"
        );
    }
}

/// Whether a Query or an instruction before this one satisfies `test`. `None` if none has the parameter.
fn was_given(
    timeline: &CallTimeline<'_>,
    instruction: &Package<'_>,
    test: impl Fn(&Package<'_>) -> Option<bool>,
) -> Option<bool> {
    let givers = timeline.earlier(instruction).filter(|earlier| earlier.is_trigger() || earlier.instructs());
    let mut answers = givers.filter_map(test);
    answers.next().map(|first| first || answers.any(|agrees| agrees))
}

fn check_billing(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, instruction: &Package<'_>, iam: &Signal<'_>) {
    // A forwarding station may supply its own.
    let keeps = instruction.op == Op::AnalyzeRoute
        && !timeline.earlier(instruction).any(|earlier| earlier.op == Op::ForwardCall);
    let is_sent = |test: &dyn Fn(&Package<'_>) -> Option<bool>| {
        test(instruction).or_else(|| was_given(timeline, instruction, test).filter(|_| keeps))
    };
    let line = iam.isup.first_octet(P::ORIGINATING_LINE);
    if let Some(holds) =
        is_sent(&|package| Some(package.parameters().integer(tag::CHARGE_PARTY_STATION_TYPE)? == u64::from(line?)))
    {
        let site = iam.at(P::ORIGINATING_LINE).in_context();
        expect!(
            j,
            site,
            [IN_7_4_3_5_9],
            holds,
            "the instructed station type, or else the queried one",
            "OLI {}",
            line.unwrap_or(0)
        );
    }
    if let Some(holds) =
        is_sent(&|package| agree(package.parameters().digits(tag::CHARGE_NUMBER), iam.digits(P::CHARGE_NUMBER)))
    {
        expect!(
            j,
            iam.at(P::CHARGE_NUMBER).in_context(),
            [IN_7_4_3_5_10],
            holds,
            "the instructed charge number, or else the queried one",
            "another"
        );
    }
}

fn check_caller(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, instruction: &Package<'_>, iam: &Signal<'_>) {
    let is_sent = |package: &Package<'_>| {
        agree(package.parameters().digits(tag::CALLING_PARTY_ID), iam.digits(P::CALLING_NUMBER))
    };
    let site = iam.at(P::CALLING_NUMBER).in_context();
    if let Some(holds) = is_sent(instruction) {
        expect!(j, site, [IN_7_4_3_5_11], holds, "the instructed calling number", "another");
    } else if instruction.op == Op::ForwardCall
        && !instruction.parameters().has(tag::CALLING_PARTY_ID)
        && let Some(holds) = was_given(timeline, instruction, is_sent)
    {
        expect!(j, site, [IN_7_4_3_20_4], holds, "a forwarded call to keep its calling number", "another");
    }
}
