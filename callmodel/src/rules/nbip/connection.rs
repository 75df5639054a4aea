//! A connection to an intelligent peripheral: how it is set up, and what is relayed over it (chapters 2 and 3).

use trunkscope_dissectors::Time;
use trunkscope_dissectors::ain::Remote;
use trunkscope_dissectors::tcap::ComponentKind as Component;

use super::super::cain::office;
use super::super::cain::resources::either;
use super::super::prelude::*;
use super::{caller, endings, tandem};
use crate::audit::Mark;
use crate::profile::{ConnectionType, TrunkType};
use crate::story::Interaction;

/// An interaction whose leg to the peripheral is in the capture.
pub(super) struct Connection<'s, 'a> {
    pub story: &'s Story<'a>,
    pub interaction: &'s Interaction,
    pub request: &'s Package<'a>,
    pub clear: Option<&'s Package<'a>>,
    pub iam: &'s Signal<'a>,
    pub answer: Option<&'s Signal<'a>>,
    /// The first REL on the leg, from either end.
    pub release: Option<&'s Signal<'a>>,
    /// Whether it is 1129-style, and not connect-only.
    pub relays: bool,
}

impl<'s, 'a> Connection<'s, 'a> {
    pub(super) fn rule(&self, sent: RuleId, connected: RuleId) -> RuleId {
        either(self.request, sent, connected)
    }

    /// What the switch sent to the peripheral, or what it received, before the leg was released.
    pub(super) fn signals(&self, sent: bool) -> Scan!('s, Signal<'a>, 'a) {
        let signals = self.story.on_leg(self.iam.leg).keyed(|signal| signal.is_sent.into(), sent.into());
        match self.release {
            Some(release) => signals.not_after(release.mark),
            None => signals,
        }
    }

    pub(super) fn is_active_at(&self, mark: Mark) -> bool {
        self.answer.is_some_and(|answer| !answer.is_after(mark))
            && self.release.is_none_or(|release| release.is_after(mark) || release.mark == mark)
    }

    /// The FAR with which the switch cancelled.
    pub(super) fn cancel(&self) -> Option<&'s Signal<'a>> {
        self.signals(true).find(|signal| {
            signal.kind == M::FAR && signal.remote().is_some_and(|remote| remote.invokes(Remote::CANCEL))
        })
    }

    /// The Call_Info_From_Resource that has no answer at `mark`.
    pub(super) fn asking_at(&self, mark: Mark) -> Option<&'s Package<'a>> {
        let latest = self.story.during(self.interaction).not_after(mark).rfind(|package| package.mark != mark)?;
        self.story.package(latest.after.asking)
    }

    /// `cause` calls for an ISUP message from the switch to the peripheral.
    pub(super) fn owes(&self, cause: Mark, name: &'static str, due: Time) -> Spot {
        Spot::new(cause, self.story.switch).calls_for(name, self.story.switch, self.iam.receiver, due)
    }

    /// `cause` calls for a package from the switch.
    pub(super) fn owes_service(&self, cause: Mark, name: &'static str) -> Spot {
        Spot::new(cause, self.story.switch).calls_for(
            name,
            self.story.switch,
            self.request.service,
            cause.time + REACTION,
        )
    }
}

pub(super) fn check(j: &mut Judge<'_>, story: &Story<'_>, interaction: &Interaction) {
    let (request, clear) = (story.request_of(interaction), story.clear_of(interaction));
    let iam = interaction.legs.last().and_then(|&leg| story.on_leg(leg).next()).filter(|iam| iam.kind == M::IAM);
    without_leg(j, story, interaction, iam);
    let Some(iam) = iam.filter(|_| !j.is_faulty(request.mark)) else { return };
    let on_leg = || story.on_leg(iam.leg);
    let (answer, release) = (on_leg().find(|signal| signal.is_answer()), on_leg().find(|signal| signal.kind == M::REL));
    let connection =
        Connection { story, interaction, request, clear, iam, answer, release, relays: iam.remote().is_some() };
    let sound = set_up(j, &connection);
    components(j, &connection);
    tandem::check(j, &connection);
    // A leg that was ended by a reset, or whose far end is not heard, shows nothing of how the connection ended.
    let reset = release.is_none() && !story.leg(iam).is_live();
    // A refused attempt may be followed by one on a trunk that is off the tap.
    let advanced = story.leg(iam).end.filter(|end| answer.is_none() && !end.by_caller).is_some_and(|end| {
        story.during(interaction).chain(clear).any(|later| {
            later.mark.time > end.time + REACTION || later.op == Op::CallInfoFromResource && later.mark.time > end.time
        })
    });
    if sound && !reset && !advanced && j.coverage.sees(iam.receiver.into(), iam.sender.into()) {
        caller::check(j, &connection);
        relay(j, &connection);
        endings::check(j, &connection);
    }
}

/// What TCAP shows of a connection by itself.
fn without_leg(j: &mut Judge<'_>, story: &Story<'_>, interaction: &Interaction, iam: Option<&Signal<'_>>) {
    let (request, clear) = (story.request_of(interaction), story.clear_of(interaction));
    if story.package(request.before.point).is_some_and(|point| point.op == Op::TerminationAttempt) {
        let acted = story
            .during(interaction)
            .chain(clear)
            .find(|report| report.op == Op::CallInfoFromResource || report.parameters().has(tag::IP_RETURN_BLOCK));
        let spot = iam.map(Signal::spot).or(acted.map(Package::spot));
        expect!(
            j,
            spot.unwrap_or(request.spot()).in_context(),
            [CAIN_531],
            spot.is_none(),
            "DestinationAddress to be ignored at Termination_Attempt",
            "a connection to it"
        );
    }
    let address = request.parameters().digits(tag::DESTINATION_ADDRESS);
    let on_isup = office(story, |cain| cain.isup_peripherals.as_ref())
        .is_some_and(|known| known.iter().any(|known| known.0 == address));
    let is_in_view = story.incoming().is_some() && (iam.is_some() || !story.may_lack_leg);
    if let Some(clear) = clear.filter(|clear| on_isup && clear.clear_cause() == Some(0) && is_in_view) {
        expect!(
            j,
            clear.spot().in_context(),
            [either(request, CAIN_266, CAIN_560)],
            iam.is_some(),
            "an IAM to the peripheral before a normal Clear",
            "none"
        );
    }
    let emptied = story.during(interaction).last().filter(|last| {
        last.op == Op::Result && !last.parameters().has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK])
    });
    if let (Some(clear), Some(_), None, None) = (clear, emptied, iam, clear.and_then(|clear| clear.before.cancel)) {
        // Unseen, the peripheral may have released or failed at the same moment, so this is only advice.
        let spot = clear.at_parameter(tag::CLEAR_CAUSE).in_context().advisory();
        let holds = matches!(clear.clear_cause(), Some(0 | 6 | 22));
        expect!(
            j,
            spot,
            [either(request, NBIP_2_36, NBIP_3_18), CAIN_643],
            holds,
            "normal after an empty Call_Info_To_Resource",
            "{}",
            clear.outcome()
        );
    }
    if let Some(clear) = clear.filter(|clear| matches!(clear.clear_cause(), Some(6 | 22)))
        && story.during(interaction).any(|package| package.op == Op::CallInfoFromResource)
    {
        expect!(
            j,
            clear.spot().in_context(),
            [NBIP_2_56],
            clear.before.asking.is_none(),
            "the Clear to wait for the SCP's answer",
            "it with Call_Info_From_Resource unanswered"
        );
    }
    // With no leg coming in, the query may be that of another call from the same number.
    if let Some(iam) = iam.filter(|_| story.incoming().is_some()) {
        let busy = |query: &&Package<'_>| {
            query.is_trigger()
                && !iam.is_after(query.mark)
                && interaction.end.is_none_or(|end| query.index < end)
                && query.op != Op::TerminationAttempt
        };
        let query = story
            .later(request)
            .find(busy)
            .filter(|query| request.op == Op::SendToResource || query.op == Op::OMidCall);
        let rule = either(request, NBIP_2_65, NBIP_3_43);
        expect!(
            j,
            query.unwrap_or(request).spot().in_context(),
            [rule],
            query.is_none(),
            "no trigger while a peripheral is connected",
            "a query"
        );
    }
}

/// Whether the IAM is as it should be.
fn set_up(j: &mut Judge<'_>, it: &Connection<'_, '_>) -> bool {
    let (story, iam, parameters) = (it.story, it.iam, it.request.parameters());
    let (address, called) = (parameters.digits(tag::DESTINATION_ADDRESS), story.leg(iam).numbers.called);
    expect!(
        j,
        iam.at(P::CALLED_NUMBER).in_context(),
        [it.rule(NBIP_2_14, NBIP_3_10)],
        matches(address, called) != Some(false),
        "an IAM to {address}",
        "one to {called}"
    );
    if let Some(kind) =
        story.profile.group_of(story.switch, iam.receiver, story.leg(iam).cic).and_then(|group| group.kind)
    {
        expect!(
            j,
            iam.spot(),
            [it.rule(NBIP_2_13, NBIP_3_9)],
            kind == TrunkType::Imt,
            "a peripheral to be reached over an IMT",
            "another kind of trunk"
        );
    }
    let (spot, remote) = (iam.at(P::REMOTE_OPERATIONS).in_context(), iam.remote());
    let sends = remote.is_some_and(|remote| remote.invokes(Remote::SEND));
    let mut sound = match (
        it.request.extensions().integer(ext::STR_CONNECTION_TYPE),
        office(story, |cain| cain.str_connection_type),
    ) {
        (Some(1), _) => expect!(
            j,
            spot,
            [it.rule(NBIP_2_15, NBIP_3_12)],
            remote.is_none(),
            "no Remote Operations on a connect-only leg",
            "some"
        ),
        (Some(2), _) => expect!(
            j,
            spot.assumed_if(remote.is_some()),
            [it.rule(NBIP_2_16, NBIP_3_11)],
            sends,
            "an Invoke of sendToIPResource in the IAM",
            "{}",
            remote.map_or("no Remote Operations", |remote| remote.name())
        ),
        (None, Some(kind @ (ConnectionType::ConnectOnly | ConnectionType::Relay))) => {
            expect!(
                j,
                spot,
                [NBIP_2_10],
                it.relays == (kind == ConnectionType::Relay),
                "the interface that STR_CONNECTION_TYPE gives",
                "the other"
            )
        }
        _ => true,
    };
    if let Some(remote) = remote.filter(|_| sends) {
        sound &= expect!(
            j,
            spot.assumed(),
            [it.rule(NBIP_2_17, NBIP_3_11)],
            passes_on(it.request, &remote),
            "the request's ResourceType and block, unchanged",
            "other contents"
        );
    }
    sound
}

fn passes_on(package: &Package<'_>, remote: &Remote<'_>) -> bool {
    let parameters = package.parameters();
    let types = parameters
        .integer(tag::RESOURCE_TYPE)
        .zip(remote.parameter(tag::RESOURCE_TYPE).and_then(|sent| sent.unsigned()));
    parameters.block().is_none_or(|block| remote.carries(block.element().content))
        && types.is_none_or(|(asked, sent)| asked == sent)
}

/// The form of every component on the leg and on those that carry it further.
fn components(j: &mut Judge<'_>, it: &Connection<'_, '_>) {
    let legs = tandem::chain(it);
    for signal in it.story.signals.iter().filter(|signal| legs.contains(&signal.leg)) {
        let Some(remote) = signal.remote() else { continue };
        let spot = signal.at(P::REMOTE_OPERATIONS);
        expect!(j, spot, [NBIP_2_71], signal.kind != M::FAC, "Remote Operations in FAR", "them in FAC");
        if tandem::source(it.story, signal).mark != signal.mark {
            continue;
        }
        expect!(
            j,
            spot.assumed(),
            [NBIP_2_19],
            remote.component.is_some(),
            "an Invoke, Return Result, Return Error or Reject",
            "{:02x?}",
            remote.content
        );
        match remote.component {
            Some(component) if component.kind == Component::Invoke => expect!(
                j,
                spot.assumed(),
                [NBIP_2_20],
                remote.operation().is_some(),
                "sendToIPResource or cancelIPResource",
                "another operation"
            ),
            Some(component) if component.kind == Component::ReturnResult => {
                let holds = component.code.is_none()
                    || remote.operation() == Some(Remote::SEND) && component.parameter.is_some();
                expect!(
                    j,
                    spot.assumed(),
                    [NBIP_2_21],
                    holds,
                    "sendToIPResource with its parameters, or no operation",
                    "another operation, or one alone"
                )
            }
            _ => true,
        };
    }
    if !it.relays && it.answer.is_some() {
        let sent = it.signals(true).find(|signal| signal.kind == M::FAR && signal.remote().is_some());
        expect!(
            j,
            sent.unwrap_or(it.iam).spot().in_context(),
            [NBIP_2_52],
            sent.is_none(),
            "no data exchanged with a connect-only peripheral",
            "a FAR with Remote Operations"
        );
    }
}

/// Intermediate information, in both directions.
fn relay(j: &mut Judge<'_>, it: &Connection<'_, '_>) {
    let (story, ending) = (it.story, endings::first(it).map(|ending| ending.mark));
    let undisturbed = |mark: Mark| {
        ending.is_none_or(|ending| ending.time > mark.time + CROSSING)
            && story.end_of(it.interaction).is_none_or(|end| end.mark.time > mark.time + CROSSING)
    };
    for report in story.during(it.interaction).filter(|package| package.op == Op::CallInfoFromResource) {
        let active = it.relays && it.answer.is_some_and(|answer| answer.mark.time <= report.mark.time + CROSSING);
        expect!(
            j,
            report.spot().in_context(),
            [NBIP_1_9],
            active,
            "Call_Info_From_Resource only on an answered 1129-style connection",
            "none"
        );
    }
    if !it.relays {
        return;
    }
    let results = it.signals(false).filter(|signal| signal.kind == M::FAR && it.is_active_at(signal.mark));
    for (far, remote) in results
        .filter_map(|far| Some((far, far.remote().filter(|remote| remote.kind() == Some(Component::ReturnResult))?)))
    {
        // The tap may have seen the report first.
        let is_its_report =
            |asking: &Package<'_>| far.mark.time <= asking.mark.time + CROSSING && same_block(asking, &remote);
        if it.asking_at(far.mark).is_some_and(is_its_report) {
            continue;
        }
        let report =
            story.during(it.interaction).after(far.mark).find(|package| package.op == Op::CallInfoFromResource);
        // A result that crosses the end of the connection may be dropped, but one that is passed on must be unchanged.
        let is_alone = |report: &Package<'_>| {
            it.asking_at(far.mark).is_none()
                && it.signals(false).after(far.mark).not_after(report.mark).next().is_none()
        };
        if !undisturbed(far.mark) && !report.is_some_and(is_alone) {
            continue;
        }
        expect!(
            j,
            it.owes_service(far.mark, "Call_Info_From_Resource"),
            [it.rule(NBIP_2_31, NBIP_3_16)],
            report.is_some(),
            "the peripheral's result passed to the SCP",
            "nothing"
        );
        if let Some(report) = report {
            let holds = same_block(report, &remote);
            expect!(
                j,
                report.at_parameter(tag::IP_RETURN_BLOCK).assumed().in_context(),
                [it.rule(NBIP_2_32, NBIP_3_16)],
                holds,
                "the peripheral's IPReturnBlock, unchanged",
                "another, or none"
            );
        }
    }
    let replies = story.during(it.interaction).filter(|reply| {
        reply.op == Op::Result
            && reply.before.asking.is_some()
            && reply.parameters().has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK])
    });
    for reply in replies {
        let asked = story.package(reply.before.asking).map_or(reply.mark, |asking| asking.mark);
        let far = it
            .signals(true)
            .after(asked)
            .find(|signal| signal.remote().is_some_and(|remote| remote.invokes(Remote::SEND)));
        let rule = it.rule(NBIP_2_37, NBIP_3_19);
        match (far, it.cancel().filter(|cancel| !cancel.is_after(reply.mark))) {
            (far, Some(_)) => expect!(
                j,
                far.map_or(reply.spot(), Signal::spot).in_context(),
                [NBIP_2_56],
                far.is_none(),
                "the SCP's answer discarded after the cancel",
                "it sent on"
            ),
            (Some(far), _) => expect!(
                j,
                far.at(P::REMOTE_OPERATIONS).assumed().in_context(),
                [rule, CAIN_570],
                far.remote().is_some_and(|remote| passes_on(reply, &remote)),
                "the SCP's block, unchanged",
                "other contents"
            ),
            (None, _) if undisturbed(reply.mark) && !j.is_faulty(reply.mark) => expect!(
                j,
                it.owes(reply.mark, "FAR", reply.mark.time + REACTION),
                [rule],
                false,
                "the SCP's answer passed to the peripheral",
                "no FAR"
            ),
            _ => true,
        };
    }
    let is_link_request = |signal: &&Signal<'_>| {
        signal.kind == M::FAR
            && signal.remote().is_none()
            && matches!(signal.isup.first_octet(P::FACILITY_INDICATOR), Some(0x10..=0x16))
    };
    for far in it
        .signals(false)
        .filter(is_link_request)
        .filter(|far| it.request.op == Op::ConnectToResource && undisturbed(far.mark))
    {
        rejected(j, story, far, NBIP_3_20, "during a Connect_To_Resource");
    }
}

/// A facility request that the switch must reject.
pub(super) fn rejected(j: &mut Judge<'_>, story: &Story<'_>, far: &Signal<'_>, rule: RuleId, when: &str) {
    let reply = story.on_leg(far.leg).after(far.mark).find(|signal| matches!(signal.kind, M::FAA | M::FRJ | M::REL));
    if reply.is_none_or(|reply| reply.kind != M::REL) {
        let spot = reply
            .map_or(far.spot().calls_for("FRJ", story.switch, far.sender, far.mark.time + REACTION), |reply| {
                reply.spot().in_context()
            });
        expect!(
            j,
            spot,
            [rule],
            reply.is_some_and(|reply| reply.kind == M::FRJ),
            "FRJ for such a request {when}",
            "{}",
            reply.map_or("no reply", |_| "FAA")
        );
    }
}

/// Whether a package has the IPReturnBlock of a component, or neither has one. No source gives the component's
/// wrapping, so a block that is not where it is looked for may lie anywhere in it.
pub(super) fn same_block(package: &Package<'_>, remote: &Remote<'_>) -> bool {
    match (package.parameters().content(tag::IP_RETURN_BLOCK), remote.parameter(tag::IP_RETURN_BLOCK)) {
        (Some(passed), None) => {
            let parameter = remote.component.and_then(|component| component.parameter);
            parameter.is_some_and(|parameter| !parameter.content.is_empty()) && remote.carries(passed)
        }
        (passed, block) => passed == block.map(|block| block.content),
    }
}
