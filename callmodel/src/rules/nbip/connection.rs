//! A connection to an intelligent peripheral: how it is set up, and what is relayed over it (chapters 2 and 3).

use trunkscope_dissectors::Time;
use trunkscope_dissectors::ain::Remote;
use trunkscope_dissectors::tcap::ComponentKind as Component;

use super::super::cain::office;
use super::super::cain::resources::either;
use super::super::prelude::*;
use super::{caller, endings, tandem};
use crate::position::MessagePosition;
use crate::profile::{ConnectionType, TrunkType};
use crate::switch::timeline::Interaction;

/// An interaction whose leg to the peripheral is in the capture.
pub(super) struct ResourceConnection<'s, 'a> {
    pub timeline: &'s CallTimeline<'a>,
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

impl<'s, 'a> ResourceConnection<'s, 'a> {
    pub(super) fn rule(&self, sent: RuleId, connected: RuleId) -> RuleId {
        either(self.request, sent, connected)
    }

    /// What the switch sent to the peripheral, or what it received, before the leg was released.
    pub(super) fn signals(&self, sent: bool) -> Scan!('s, Signal<'a>, 'a) {
        let signals = self.timeline.on_leg(self.iam.leg).keyed(|signal| signal.is_sent.into(), sent.into());
        match self.release {
            Some(release) => signals.not_after(release.position),
            None => signals,
        }
    }

    pub(super) fn is_active_at(&self, position: MessagePosition) -> bool {
        self.answer.is_some_and(|answer| !answer.is_after(position))
            && self.release.is_none_or(|release| release.is_after(position) || release.position == position)
    }

    /// The FAR with which the switch cancelled.
    pub(super) fn cancel(&self) -> Option<&'s Signal<'a>> {
        self.signals(true).find(|signal| {
            signal.kind == M::FAR && signal.remote().is_some_and(|remote| remote.invokes(Remote::CANCEL))
        })
    }

    /// The Call_Info_From_Resource that has no answer at `position`.
    pub(super) fn asking_at(&self, position: MessagePosition) -> Option<&'s Package<'a>> {
        let latest =
            self.timeline.during(self.interaction).not_after(position).rfind(|package| package.position != position)?;
        self.timeline.package(latest.after.asking)
    }

    /// `cause` calls for an ISUP message from the switch to the peripheral.
    pub(super) fn owes(&self, cause: MessagePosition, name: &'static str, due: Time) -> FindingSite {
        FindingSite::new(cause, self.timeline.switch).calls_for(name, self.timeline.switch, self.iam.receiver, due)
    }

    /// `cause` calls for a package from the switch.
    pub(super) fn owes_service(&self, cause: MessagePosition, name: &'static str) -> FindingSite {
        FindingSite::new(cause, self.timeline.switch).calls_for(
            name,
            self.timeline.switch,
            self.request.service,
            cause.time + REACTION,
        )
    }
}

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, interaction: &Interaction) {
    let (request, clear) = (timeline.request_of(interaction), timeline.clear_of(interaction));
    let iam = interaction.legs.last().and_then(|&leg| timeline.on_leg(leg).next()).filter(|iam| iam.kind == M::IAM);
    without_leg(j, timeline, interaction, iam);
    let Some(iam) = iam.filter(|_| !j.is_faulty(request.position)) else { return };
    let on_leg = || timeline.on_leg(iam.leg);
    let (answer, release) = (on_leg().find(|signal| signal.is_answer()), on_leg().find(|signal| signal.kind == M::REL));
    let connection = ResourceConnection {
        timeline,
        interaction,
        request,
        clear,
        iam,
        answer,
        release,
        relays: iam.remote().is_some(),
    };
    let sound = set_up(j, &connection);
    components(j, &connection);
    tandem::check(j, &connection);
    // A leg that was ended by a reset, or whose far end is not heard, shows nothing of how the connection ended.
    let reset = release.is_none() && !timeline.leg(iam).is_live();
    // A refused attempt may be followed by one on a trunk that is off the tap.
    let advanced = timeline.leg(iam).end.filter(|end| answer.is_none() && !end.by_caller).is_some_and(|end| {
        timeline.during(interaction).chain(clear).any(|later| {
            later.position.time > end.time + REACTION
                || later.op == Op::CallInfoFromResource && later.position.time > end.time
        })
    });
    if sound && !reset && !advanced && j.coverage.sees(iam.receiver.into(), iam.sender.into()) {
        caller::check(j, &connection);
        relay(j, &connection);
        endings::check(j, &connection);
    }
}

/// What TCAP shows of a connection by itself.
fn without_leg(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, interaction: &Interaction, iam: Option<&Signal<'_>>) {
    let (request, clear) = (timeline.request_of(interaction), timeline.clear_of(interaction));
    if timeline.package(request.before.point).is_some_and(|point| point.op == Op::TerminationAttempt) {
        let acted = timeline
            .during(interaction)
            .chain(clear)
            .find(|report| report.op == Op::CallInfoFromResource || report.parameters().has(tag::IP_RETURN_BLOCK));
        let site = iam.map(Signal::site).or(acted.map(Package::site));
        expect!(
            j,
            site.unwrap_or(request.site()).in_context(),
            [CAIN_531],
            site.is_none(),
            "DestinationAddress to be ignored at Termination_Attempt",
            "a connection to it"
        );
    }
    let address = request.parameters().digits(tag::DESTINATION_ADDRESS);
    let on_isup = office(timeline, |cain| cain.isup_peripherals.as_ref())
        .is_some_and(|known| known.iter().any(|known| known.0 == address));
    let is_in_view = timeline.incoming().is_some() && (iam.is_some() || !timeline.may_lack_leg);
    if let Some(clear) = clear.filter(|clear| on_isup && clear.clear_cause() == Some(0) && is_in_view) {
        expect!(
            j,
            clear.site().in_context(),
            [either(request, CAIN_266, CAIN_560)],
            iam.is_some(),
            "an IAM to the peripheral before a normal Clear",
            "none"
        );
    }
    let emptied = timeline.during(interaction).last().filter(|last| {
        last.op == Op::Result && !last.parameters().has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK])
    });
    if let (Some(clear), Some(_), None, None) = (clear, emptied, iam, clear.and_then(|clear| clear.before.cancel)) {
        // Unseen, the peripheral may have released or failed at the same moment, so this is only advice.
        let site = clear.at_parameter(tag::CLEAR_CAUSE).in_context().advisory();
        let holds = matches!(clear.clear_cause(), Some(0 | 6 | 22));
        expect!(
            j,
            site,
            [either(request, NBIP_2_36, NBIP_3_18), CAIN_643],
            holds,
            "normal after an empty Call_Info_To_Resource",
            "{}",
            clear.outcome()
        );
    }
    if let Some(clear) = clear.filter(|clear| matches!(clear.clear_cause(), Some(6 | 22)))
        && timeline.during(interaction).any(|package| package.op == Op::CallInfoFromResource)
    {
        expect!(
            j,
            clear.site().in_context(),
            [NBIP_2_56],
            clear.before.asking.is_none(),
            "the Clear to wait for the SCP's answer",
            "it with Call_Info_From_Resource unanswered"
        );
    }
    // With no leg coming in, the query may be that of another call from the same number.
    if let Some(iam) = iam.filter(|_| timeline.incoming().is_some()) {
        let busy = |query: &&Package<'_>| {
            query.is_trigger()
                && !iam.is_after(query.position)
                && interaction.end.is_none_or(|end| query.index < end)
                && query.op != Op::TerminationAttempt
        };
        let query = timeline
            .later(request)
            .find(busy)
            .filter(|query| request.op == Op::SendToResource || query.op == Op::OMidCall);
        let rule = either(request, NBIP_2_65, NBIP_3_43);
        expect!(
            j,
            query.unwrap_or(request).site().in_context(),
            [rule],
            query.is_none(),
            "no trigger while a peripheral is connected",
            "a query"
        );
    }
}

/// Whether the IAM is as it should be.
fn set_up(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) -> bool {
    let (timeline, iam, parameters) = (it.timeline, it.iam, it.request.parameters());
    let (address, called) = (parameters.digits(tag::DESTINATION_ADDRESS), timeline.leg(iam).numbers.called);
    expect!(
        j,
        iam.at(P::CALLED_NUMBER).in_context(),
        [it.rule(NBIP_2_14, NBIP_3_10)],
        matches(address, called) != Some(false),
        "an IAM to {address}",
        "one to {called}"
    );
    if let Some(kind) =
        timeline.profile.group_of(timeline.switch, iam.receiver, timeline.leg(iam).cic).and_then(|group| group.kind)
    {
        expect!(
            j,
            iam.site(),
            [it.rule(NBIP_2_13, NBIP_3_9)],
            kind == TrunkType::Imt,
            "a peripheral to be reached over an IMT",
            "another kind of trunk"
        );
    }
    let (site, remote) = (iam.at(P::REMOTE_OPERATIONS).in_context(), iam.remote());
    let sends = remote.is_some_and(|remote| remote.invokes(Remote::SEND));
    let mut sound = match (
        it.request.extensions().integer(ext::STR_CONNECTION_TYPE),
        office(timeline, |cain| cain.str_connection_type),
    ) {
        (Some(1), _) => expect!(
            j,
            site,
            [it.rule(NBIP_2_15, NBIP_3_12)],
            remote.is_none(),
            "no Remote Operations on a connect-only leg",
            "some"
        ),
        (Some(2), _) => expect!(
            j,
            site.assumed_if(remote.is_some()),
            [it.rule(NBIP_2_16, NBIP_3_11)],
            sends,
            "an Invoke of sendToIPResource in the IAM",
            "{}",
            remote.map_or("no Remote Operations", |remote| remote.name())
        ),
        (None, Some(kind @ (ConnectionType::ConnectOnly | ConnectionType::Relay))) => {
            expect!(
                j,
                site,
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
            site.assumed(),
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
fn components(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) {
    let legs = tandem::chain(it);
    for signal in it.timeline.signals.iter().filter(|signal| legs.contains(&signal.leg)) {
        let Some(remote) = signal.remote() else { continue };
        let site = signal.at(P::REMOTE_OPERATIONS);
        expect!(j, site, [NBIP_2_71], signal.kind != M::FAC, "Remote Operations in FAR", "them in FAC");
        if tandem::source(it.timeline, signal).position != signal.position {
            continue;
        }
        expect!(
            j,
            site.assumed(),
            [NBIP_2_19],
            remote.component.is_some(),
            "an Invoke, Return Result, Return Error or Reject",
            "{:02x?}",
            remote.content
        );
        match remote.component {
            Some(component) if component.kind == Component::Invoke => expect!(
                j,
                site.assumed(),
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
                    site.assumed(),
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
            sent.unwrap_or(it.iam).site().in_context(),
            [NBIP_2_52],
            sent.is_none(),
            "no data exchanged with a connect-only peripheral",
            "a FAR with Remote Operations"
        );
    }
}

/// Intermediate information, in both directions.
fn relay(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>) {
    let (timeline, ending) = (it.timeline, endings::first(it).map(|ending| ending.position));
    let undisturbed = |position: MessagePosition| {
        ending.is_none_or(|ending| ending.time > position.time + SERVICE_CROSSING)
            && timeline.end_of(it.interaction).is_none_or(|end| end.position.time > position.time + SERVICE_CROSSING)
    };
    for report in timeline.during(it.interaction).filter(|package| package.op == Op::CallInfoFromResource) {
        let active = it.relays
            && it.answer.is_some_and(|answer| answer.position.time <= report.position.time + SERVICE_CROSSING);
        expect!(
            j,
            report.site().in_context(),
            [NBIP_1_9],
            active,
            "Call_Info_From_Resource only on an answered 1129-style connection",
            "none"
        );
    }
    if !it.relays {
        return;
    }
    let results = it.signals(false).filter(|signal| signal.kind == M::FAR && it.is_active_at(signal.position));
    for (far, remote) in results
        .filter_map(|far| Some((far, far.remote().filter(|remote| remote.kind() == Some(Component::ReturnResult))?)))
    {
        // The tap may have seen the report first.
        let is_its_report = |asking: &Package<'_>| {
            far.position.time <= asking.position.time + SERVICE_CROSSING && same_block(asking, &remote)
        };
        if it.asking_at(far.position).is_some_and(is_its_report) {
            continue;
        }
        let report =
            timeline.during(it.interaction).after(far.position).find(|package| package.op == Op::CallInfoFromResource);
        // A result that crosses the end of the connection may be dropped, but one that is passed on must be unchanged.
        let is_alone = |report: &Package<'_>| {
            it.asking_at(far.position).is_none()
                && it.signals(false).after(far.position).not_after(report.position).next().is_none()
        };
        if !undisturbed(far.position) && !report.is_some_and(is_alone) {
            continue;
        }
        expect!(
            j,
            it.owes_service(far.position, "Call_Info_From_Resource"),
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
    relay_replies(j, it, &undisturbed);
    let is_link_request = |signal: &&Signal<'_>| {
        signal.kind == M::FAR
            && signal.remote().is_none()
            && matches!(signal.isup.first_octet(P::FACILITY_INDICATOR), Some(0x10..=0x16))
    };
    for far in it
        .signals(false)
        .filter(is_link_request)
        .filter(|far| it.request.op == Op::ConnectToResource && undisturbed(far.position))
    {
        rejected(j, timeline, far, NBIP_3_20, "during a Connect_To_Resource");
    }
}

/// What the SCP answers must go on to the peripheral. `undisturbed` says that the connection outlasts a message.
fn relay_replies(j: &mut Judge<'_>, it: &ResourceConnection<'_, '_>, undisturbed: &dyn Fn(MessagePosition) -> bool) {
    let timeline = it.timeline;
    let replies = timeline.during(it.interaction).filter(|reply| {
        reply.op == Op::Result
            && reply.before.asking.is_some()
            && reply.parameters().has_any(&[tag::RESOURCE_TYPE, tag::STR_PARAMETER_BLOCK])
    });
    for reply in replies {
        let asked = timeline.package(reply.before.asking).map_or(reply.position, |asking| asking.position);
        let far = it
            .signals(true)
            .after(asked)
            .find(|signal| signal.remote().is_some_and(|remote| remote.invokes(Remote::SEND)));
        let rule = it.rule(NBIP_2_37, NBIP_3_19);
        match (far, it.cancel().filter(|cancel| !cancel.is_after(reply.position))) {
            (far, Some(_)) => expect!(
                j,
                far.map_or(reply.site(), Signal::site).in_context(),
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
            (None, _) if undisturbed(reply.position) && !j.is_faulty(reply.position) => expect!(
                j,
                it.owes(reply.position, "FAR", reply.position.time + REACTION),
                [rule],
                false,
                "the SCP's answer passed to the peripheral",
                "no FAR"
            ),
            _ => true,
        };
    }
}

/// A facility request that the switch must reject.
pub(super) fn rejected(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, far: &Signal<'_>, rule: RuleId, when: &str) {
    let reply =
        timeline.on_leg(far.leg).after(far.position).find(|signal| matches!(signal.kind, M::FAA | M::FRJ | M::REL));
    if reply.is_none_or(|reply| reply.kind != M::REL) {
        let site = reply
            .map_or(far.site().calls_for("FRJ", timeline.switch, far.sender, far.position.time + REACTION), |reply| {
                reply.site().in_context()
            });
        expect!(
            j,
            site,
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
