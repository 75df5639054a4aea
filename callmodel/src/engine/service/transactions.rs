//! Follows TCAP transactions as their packages pass, and gives each package to its call.

use foldhash::HashMap;
use trunkscope_dissectors::ain::{Invocation, Op, Role, tag};
use trunkscope_dissectors::sccp::Sccp;
use trunkscope_dissectors::tcap::{Package, Tcap, TransactionId};
use trunkscope_dissectors::{Duplicate, Message, PointCode, Time};

use super::unaddressed::{LONGEST_WAIT, UnaddressedMatcher};
use crate::calls::{CallRef, returned};
use crate::dialects::ain::{calls_itself_notification, detection_point};
use crate::engine::EngineState;
use crate::network::User;
use crate::position::MessagePosition;
use crate::switch::history::SwitchHistory;
use crate::tolerances::SERVICE_CROSSING;
use crate::{Event, Join, JoinReason, Numbers, PartId, Placement, Transaction, footprint};

const TIMER_EXPIRED: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TransactionRef {
    pub call: CallRef,
    index: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    /// An ID that the switch's peer chose. Two peers may choose the same, so it is also kept with the peer's address.
    Peer(PointCode, Option<PointCode>, TransactionId),
    Echo(PointCode, u64),
    /// The correlation ID that a peripheral is to quote.
    Assist(u64),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Transactions {
    /// By the ID that the switch chose, with when the transaction began.
    by_id: HashMap<(PointCode, TransactionId), (TransactionRef, Time)>,
    by_key: HashMap<Key, TransactionRef>,
    /// The size at which keys of calls that have gone are next cleared out.
    sweep_at: usize,
    unaddressed: HashMap<PointCode, UnaddressedMatcher>,
}

/// A package, and what its headers say.
struct Arrival<'a> {
    position: MessagePosition,
    sender: PointCode,
    receiver: PointCode,
    sccp: &'a Sccp<'a>,
    tcap: &'a Tcap<'a>,
    ops: Vec<Invocation<'a>>,
    is_ain: bool,
}

impl Arrival<'_> {
    /// The call-related operation, or else the first.
    fn main(&self) -> Option<&Invocation<'_>> {
        self.ops.iter().find(|invocation| invocation.op.is_call_related()).or(self.ops.first())
    }
}

pub(super) fn get(model: &EngineState, at: TransactionRef) -> Option<&Transaction> {
    model.calls.get(at.call)?.outline.transactions.get(usize::from(at.index))
}

/// Notes the queries whose refusal matters to other calls.
fn note_refusal(model: &mut EngineState, call: CallRef, switch: PointCode, by_switch: bool) {
    let Some(call) = model.calls.get(call).filter(|call| call.outline.part_count() == 1) else { return };
    let [query, _] = call.events() else { return };
    let (asked, envelope) = (call.message(query).kind(), &query.envelope);
    if !by_switch && asked == Op::AssistRequestInstructions.name() {
        let position = MessagePosition { message: query.message, frame: envelope.frame, time: envelope.time };
        model.queue.auditor(&model.coverage).switches.note_refused_assist(switch, position);
    } else if by_switch
        && asked == Op::AcgGlobalRestore.name()
        && let Some(record) = model.queue.auditor(&model.coverage).switches.record(switch)
    {
        record.history.controls.restores.retain(|&restore| restore != envelope.time);
    }
}

/// Tells the network model of a new package. `is_first` says that its transaction is not known.
#[inline]
fn note_traffic(model: &mut EngineState, arrival: &Arrival<'_>, selector: u8, is_first: bool) {
    let (network, sender, MessagePosition { frame, time, .. }) =
        (&mut model.network, arrival.sender.into(), arrival.position);
    let Some(pair) = network.pair(sender, arrival.receiver.into()) else { return };
    network.hear(pair, sender, User::Service, (frame, time), &model.coverage);
    if matches!(arrival.tcap.package, Package::Query | Package::Response) {
        network.note_selector(pair, sender, selector);
        network.note_call(pair);
    }
    let answers = arrival.tcap.package == Package::Response
        && arrival.main().is_some_and(|main| arrival.is_ain && main.op.role() == Role::Instruction);
    if is_first && answers && time > model.started + LONGEST_WAIT {
        network.note_one_sided_call(pair, sender, frame, (time, time), (time - LONGEST_WAIT, time));
    }
}

/// Whether it is a report with no ID that may be about a request from before the capture.
fn may_report_unseen_request(model: &EngineState, arrival: &Arrival<'_>) -> bool {
    arrival.tcap.package == Package::Unidirectional
        && arrival.position.time <= model.started + LONGEST_WAIT
        && model.met_midway.has(arrival.sender)
        && arrival.main().is_some_and(|main| main.op.is_error())
}

#[cold]
fn note_return(model: &mut EngineState, arrival: &Arrival<'_>, at: Option<TransactionRef>, cause: u8) {
    let call = at.filter(|at| !at.call.is_hidden()).map(|at| at.call.serial());
    model.network.note_return(arrival.receiver.into(), cause, (arrival.position.frame, arrival.position.time), call);
    if let Some(at) = at.filter(|_| arrival.tcap.package == Package::Query)
        && let Some(query) =
            model.calls.get_mut(at.call).and_then(|it| it.outline.transactions.get_mut(usize::from(at.index)))
    {
        (query.open, query.waiting, query.last_word) = (false, None, Some((returned(cause), false)));
        model.calls.part_closed(at.call, model.now);
    }
}

impl Transactions {
    pub(crate) fn take(
        &mut self,
        model: &mut EngineState,
        position: MessagePosition,
        message: &Message<'_>,
        sccp: &Sccp<'_>,
        tcap: &Tcap<'_>,
    ) {
        let Some(label) = message.envelope.label() else { return };
        let point = |address: Option<trunkscope_dissectors::sccp::Address<'_>>| {
            address?.point_code.filter(|point| point.value != 0).map(|point| label.node(point))
        };
        let (mut sender, mut receiver) =
            (point(sccp.calling()).unwrap_or(label.origin()), point(sccp.called()).unwrap_or(label.destination()));
        if sccp.is_return() {
            // The original's sender is now the one addressed.
            (sender, receiver) = (receiver, sender);
        }
        model.coverage.saw(sender.into(), receiver.into(), message.envelope.link, position.frame);

        let codes = model.settings.profile.codes();
        let ops = Invocation::all(tcap, &codes);
        let is_ain = ops.iter().any(|invocation| codes.recognises(&invocation.component));
        let arrival = Arrival { position, sender, receiver, sccp, tcap, ops, is_ain };
        if tcap.package == Package::Unidirectional
            && arrival
                .main()
                .is_some_and(|main| main.op.is_error() && main.parameters.error_cause() != Some(TIMER_EXPIRED))
        {
            model.coverage.saw_unaddressed_report(sender.into(), position.time);
        }
        let counts = message.envelope.duplicate.is_none() && !sccp.is_return();
        let known = if tcap.package == Package::Query && counts { None } else { self.find(model, &arrival) };
        if counts {
            note_traffic(model, &arrival, label.sls, known.is_none());
        } else if let Some(cause) = sccp.return_cause().filter(|_| message.envelope.duplicate.is_none()) {
            note_return(model, &arrival, known.map(|known| known.0), cause);
        }
        let Some((at, from_switch)) = known.or_else(|| counts.then(|| self.begin(model, &arrival))) else { return };

        // While a package is being sent again, its receiver may act as if there were none.
        let was_held_up = message.envelope.duplicate == Some(Duplicate::Retransmission)
            && model.calls.get(at.call).is_some_and(|call| {
                let is_original = |event: &&Event| call.payload(event) == message.payload;
                call.events()
                    .iter()
                    .rev()
                    .take(8)
                    .filter(is_original)
                    .any(|it| position.time > it.envelope.time + SERVICE_CROSSING / 2)
            });
        model.calls.add_message(
            at.call,
            position.message,
            &message.envelope,
            message.payload,
            Placement::in_service(PartId::Transaction(at.index), counts, from_switch),
        );
        if counts {
            if from_switch && (self.may_get_old_answer(model, &arrival) || may_report_unseen_request(model, &arrival)) {
                model.calls.set_incomplete(at.call);
            }
            self.follow(model, at, from_switch, &arrival);
        } else if sccp.is_return() || was_held_up {
            // Nobody owes anything for a package that never arrived.
            model.calls.set_incomplete(at.call);
        }
    }

    /// Whether it is a Query with the ID of an earlier one, whose answer may still come.
    fn may_get_old_answer(&self, model: &EngineState, arrival: &Arrival<'_>) -> bool {
        let id = arrival.tcap.otid.filter(|_| arrival.tcap.package == Package::Query);
        let earlier = id.and_then(|id| self.by_id.get(&(arrival.sender, id)));
        let recent = earlier.filter(|(_, start)| arrival.position.time <= *start + LONGEST_WAIT);
        recent.and_then(|&(at, _)| get(model, at)).is_some_and(|it| it.from_start && it.response.is_none())
    }

    /// The transaction that a package belongs to, and whether its switch sent it.
    fn find(&mut self, model: &EngineState, arrival: &Arrival<'_>) -> Option<(TransactionRef, bool)> {
        let Arrival { sender, receiver, tcap, .. } = *arrival;
        if tcap.package == Package::Unidirectional {
            return self.find_subject(model, arrival).map(|at| (at, true));
        }
        // The switch's first reply to a Query may bring an ID that an ended transaction had.
        let awaits_id = |at: &TransactionRef| get(model, *at).is_some_and(|each| each.open && each.id.is_none());
        if let (Some(_), Some(id)) = (tcap.otid, tcap.dtid)
            && let Some(at) = [Some(receiver), None]
                .into_iter()
                .find_map(|service| self.by_key.get(&Key::Peer(sender, service, id)).copied().filter(awaits_id))
        {
            return Some((at, true));
        }
        let exists = |at: &TransactionRef| get(model, *at).is_some();
        let own = |switch, id: Option<_>| Some(self.by_id.get(&(switch, id?))?.0).filter(exists);
        let peer =
            |switch, service, id: Option<_>| self.by_key.get(&Key::Peer(switch, service, id?)).copied().filter(exists);
        // Each node counts its IDs by itself, so an older transaction may have as one end's what a newer has as the other's.
        let may_be_its_own = |at: &TransactionRef| {
            get(model, *at).is_some_and(|each| tcap.otid.is_none_or(|id| each.id.is_none_or(|known| known == id)))
        };
        let lacks_peer_id = |at: &TransactionRef| {
            !model.met_midway.has(sender) && get(model, *at).is_some_and(|each| !each.has_peer_id)
        };
        let (sent, received) = (|at| (at, true), |at| (at, false));
        (own(receiver, tcap.dtid).map(received))
            .or_else(|| own(sender, tcap.otid).map(sent))
            .or_else(|| peer(sender, Some(receiver), tcap.dtid).map(sent))
            .or_else(|| peer(receiver, Some(sender), tcap.otid).map(received))
            .or_else(|| peer(sender, None, tcap.dtid).filter(may_be_its_own).map(sent))
            // A switch that has no ID of its peer's may wrongly use its own.
            .or_else(|| own(sender, tcap.dtid).filter(may_be_its_own).filter(lacks_peer_id).map(sent))
    }

    /// The transaction that a package with no ID is about.
    fn find_subject(&mut self, model: &EngineState, arrival: &Arrival<'_>) -> Option<TransactionRef> {
        let (main, now, unaddressed) = (arrival.main()?, arrival.position.time, self.unaddressed.get(&arrival.sender));
        if main.op == Op::TerminationNotification {
            let echo = self.by_key.get(&Key::Echo(arrival.sender, main.parameters.integer(tag::ECHO_DATA)?));
            return echo
                .copied()
                .filter(|&at| get(model, at).is_some())
                .or_else(|| unaddressed?.only_awaiting_notification(model, now));
        }
        let unaddressed = unaddressed.filter(|_| main.op.is_error())?;
        match main.parameters.error_cause() {
            Some(TIMER_EXPIRED) => unaddressed.timed_out(model, arrival.receiver, now),
            _ => unaddressed.at_fault(model, now),
        }
    }

    fn begin(&mut self, model: &mut EngineState, arrival: &Arrival<'_>) -> (TransactionRef, bool) {
        let Arrival { position, sender, receiver, tcap, is_ain, .. } = *arrival;
        let main = arrival.main().filter(|_| is_ain);
        let from_start = matches!(tcap.package, Package::Query | Package::Unidirectional);
        let from_switch = match main.map(|main| main.op.role()) {
            Some(Role::Event | Role::Report | Role::SwitchAside) => true,
            Some(Role::Instruction | Role::ServiceAside) => false,
            Some(Role::Ending) if main.is_some_and(|main| main.parameters.has(tag::USER_ID)) => {
                !self.unaddressed.contains_key(&receiver)
            }
            _ => self.unaddressed.contains_key(&sender) || from_start && !self.unaddressed.contains_key(&receiver),
        };
        let (switch, service) = if from_switch { (sender, receiver) } else { (receiver, sender) };
        if !from_start {
            model.met_midway.note(switch, position.time);
        }
        let mut transaction = Transaction { is_ain, from_start, ..Transaction::new(switch, service, position.time) };
        let trigger = main
            .filter(|main| from_start && (main.op.role() == Role::Event || main.op == Op::AssistRequestInstructions));
        let echo = main
            .filter(|main| main.op == Op::AssistRequestInstructions)
            .and_then(|main| main.parameters.integer(tag::ECHO_DATA));
        if let Some(&at) =
            echo.and_then(|echo| self.by_key.get(&Key::Assist(echo))).filter(|at| model.calls.has_room(at.call))
            && let Some(call) = model.calls.get_mut(at.call)
        {
            transaction.join = Some(Join { to: PartId::Transaction(at.index), reason: JoinReason::Correlated });
            call.outline.transactions.push(transaction);
            return (TransactionRef { index: call.outline.transactions.len() as u8 - 1, ..at }, true);
        }
        if let Some(query) = trigger {
            transaction.numbers = Numbers::of_query(query);
            let (call, index) = model.joins.add_query(&mut model.calls, transaction, query, position);
            return (TransactionRef { call, index }, true);
        }
        let is_call = main.map_or(tcap.package != Package::Unidirectional, |main| {
            main.op.is_call_related() || !from_start && matches!(main.op, Op::Close | Op::RequestReport)
        });
        let call = if is_call { model.calls.begin(position) } else { model.calls.begin_hidden(position) };
        model.calls.get_mut(call).into_iter().for_each(|entry| entry.outline.transactions.push(transaction.clone()));
        (TransactionRef { call, index: 0 }, from_switch)
    }

    /// Notes what reaches beyond the package's own transaction.
    fn remember(
        &mut self,
        model: &mut EngineState,
        at: TransactionRef,
        switch: PointCode,
        from_switch: bool,
        arrival: &Arrival<'_>,
    ) {
        let (position, is_unidirectional) = (arrival.position, arrival.tcap.package == Package::Unidirectional);
        if arrival.main().is_some_and(|main| main.op.is_error()) {
            note_refusal(model, at.call, switch, from_switch);
        }
        // Reaching a switch's history waits for the calls that are being judged, so it is done only with news.
        let (is_new, EngineState { queue, calls, coverage, .. }) = (!self.unaddressed.contains_key(&switch), model);
        let mut with_history = |note: &dyn Fn(&mut SwitchHistory)| {
            queue.auditor(coverage).switches.record(switch).into_iter().for_each(|record| note(&mut record.history))
        };
        for invocation in &arrival.ops {
            let parameters = &invocation.parameters;
            if is_new || SwitchHistory::is_concerned_by(invocation.op, is_unidirectional) {
                with_history(&|history| history.take(invocation, position, at.call.serial(), is_unidirectional));
            }
            match (invocation.op, parameters.integer(tag::ECHO_DATA)) {
                (Op::SendNotification, Some(echo)) => {
                    let earlier = self.by_key.insert(Key::Echo(switch, echo), at);
                    let is_owed = |earlier: TransactionRef| {
                        let call = calls.get(earlier.call).filter(|_| earlier.call != at.call);
                        call.is_some_and(|call| call.outline.transactions.iter().any(|each| each.notification_due))
                    };
                    if earlier.is_some_and(is_owed) {
                        with_history(&|history| history.note_reused_echo(echo));
                    }
                }
                (Op::TerminationNotification, Some(echo)) if !self.by_key.contains_key(&Key::Echo(switch, echo)) => {
                    with_history(&|history| history.note_stray(invocation, position))
                }
                (Op::SendToResource, _) => {
                    let block = parameters.block().map(|block| block.element()).filter(|block| block.number == 3);
                    self.by_key.extend(
                        block
                            .and_then(|block| block.child(tag::ECHO_DATA.into())?.unsigned())
                            .map(|echo| (Key::Assist(echo), at)),
                    );
                }
                _ => {}
            }
            if let Some((cause, title)) =
                parameters.integer(tag::ACG_ENCOUNTERED).and_then(|cause| Some((cause, arrival.sccp.called()?.title?)))
            {
                with_history(&|history| history.controls.take_query(&title, cause, position));
            }
        }
    }

    fn follow(&mut self, model: &mut EngineState, at: TransactionRef, from_switch: bool, arrival: &Arrival<'_>) {
        let (tcap, now) = (arrival.tcap, arrival.position.time);
        let Some(transaction) =
            model.calls.get_mut(at.call).and_then(|call| call.outline.transactions.get_mut(usize::from(at.index)))
        else {
            return;
        };
        transaction.is_ain |= arrival.is_ain;
        let (switch, main) = (transaction.switch, arrival.main().filter(|_| transaction.is_ain));
        let op = main.map(|main| main.op);
        let (own, peer) = if from_switch { (tcap.otid, tcap.dtid) } else { (tcap.dtid, tcap.otid) };
        if !from_switch {
            transaction.service = arrival.sender;
            transaction.response = transaction
                .response
                .or(transaction.waiting.filter(|_| transaction.from_start).map(|since| now.since(since)));
        }
        if let Some(id) = own.filter(|_| transaction.id.is_none()) {
            self.by_id.insert((switch, id), (at, transaction.start));
        }
        if let Some(id) = peer.filter(|_| tcap.otid.is_some()) {
            transaction.has_peer_id = true;
            self.by_key.extend([Some(transaction.service), None].map(|service| (Key::Peer(switch, service, id), at)));
        }
        transaction.id = transaction.id.or(own);

        let is_query = tcap.package == Package::Query;
        let notifies = main.is_some_and(|main| calls_itself_notification(main.op, &main.parameters, is_query));
        let asks = tcap.otid.is_some()
            && (from_switch && !notifies && op.is_none_or(Op::is_call_related) || tcap.package == Package::Query);
        let ends = match tcap.package {
            Package::Unidirectional => op != Some(Op::TerminationNotification) || transaction.id.is_none(),
            package => matches!(package, Package::Response | Package::Abort),
        };
        let asked = transaction.waiting;
        transaction.waiting = if asks { Some(now) } else { transaction.waiting.filter(|_| from_switch && !ends) };
        if ends && (transaction.open || op.is_some_and(Op::is_error)) {
            transaction.open = false;
            transaction.last_word = Some((op.map_or(tcap.package_name(), Op::name), from_switch));
        }
        transaction.answered |= matches!(op, Some(Op::OAnswer | Op::TAnswer));
        transaction.point = op.and_then(detection_point).filter(|_| asks).or(transaction.point);
        if let Some(main) = main.filter(|main| matches!(main.op, Op::AnalyzeRoute | Op::ForwardCall)) {
            transaction.routed_to = main
                .parameters
                .digits(tag::CALLED_PARTY_ID)
                .non_empty()
                .unwrap_or(main.parameters.digits(tag::OUTPULSE_NUMBER));
        }
        for invocation in arrival.ops.iter().filter(|_| arrival.is_ain) {
            match invocation.op {
                Op::SendNotification => transaction.notification_due = true,
                Op::TerminationNotification => transaction.notification_due = false,
                // Its counters are due when it ends, long after its transaction.
                Op::ActivateServiceFiltering => transaction.outlasts = true,
                _ => {}
            }
        }
        // The switch has up to a minute to answer a query of the service's.
        let is_asked = transaction.waiting.is_none() || transaction.point.is_none() && at.call.is_hidden();
        transaction.holds_call = transaction.is_ain
            && (transaction.open && is_asked || transaction.notification_due || transaction.outlasts);
        let is_ain = transaction.is_ain;
        if is_ain {
            self.remember(model, at, switch, from_switch, arrival);
        }

        if is_ain && self.unaddressed.len() < crate::limits::PATHS {
            let unaddressed = self.unaddressed.entry(switch).or_default();
            if arrival.ops.iter().any(|invocation| invocation.op == Op::SendNotification) {
                unaddressed.note_awaiting_notification(at);
            }
            match from_switch {
                true if asks => unaddressed.note_request(at, now),
                true => {}
                false => unaddressed.note_answer(at, asked, ends, now),
            }
            unaddressed.forget_settled(model, now);
        }
        model.coverage.saw_service(switch.into(), from_switch);
        if let Some(main) = main {
            model.joins.note(&mut model.calls, at.call, at.index, main, from_switch, now);
        }
        model.calls.part_closed(at.call, model.now);
        if self.by_id.len() + self.by_key.len() > self.sweep_at {
            self.sweep(model);
        }
    }

    fn sweep(&mut self, model: &EngineState) {
        self.by_id.retain(|_, (at, _)| model.calls.has(at.call));
        self.by_key.retain(|_, at| model.calls.has(at.call));
        self.sweep_at = (self.by_id.len() + self.by_key.len()) * 2 + 1_024;
        self.by_id.shrink_to(self.sweep_at);
        self.by_key.shrink_to(self.sweep_at);
    }

    pub(crate) fn footprint(&self) -> usize {
        footprint::map::<(PointCode, TransactionId, TransactionRef, Time)>(self.by_id.len())
            + footprint::map::<(Key, TransactionRef)>(self.by_key.len())
            + footprint::map::<(PointCode, UnaddressedMatcher)>(self.unaddressed.len())
            + self.unaddressed.values().map(UnaddressedMatcher::footprint).sum::<usize>()
    }

    /// Gives back the room of calls that have gone.
    pub(crate) fn shrink(&mut self, model: &EngineState) {
        self.sweep(model);
        self.by_id.shrink_to_fit();
        self.by_key.shrink_to_fit();
        self.unaddressed.retain(|_, unaddressed| unaddressed.shrink(model));
        self.unaddressed.shrink_to_fit();
    }
}
