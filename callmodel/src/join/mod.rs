//! Which call a new part belongs to. No identifier ties parts together, so joins rest on switch, numbers and time.
//!
//! A part joins the one call whose numbers agree. If two do, it joins neither. If only one number matches, the part
//! starts a call of its own, which is merged into the other once the window has passed with no better claim.

mod index;
mod operator;
mod ports;

use std::collections::VecDeque;
use std::time::Duration;

use index::{Candidates, Index};
use smallvec::SmallVec;
use trunkscope_dissectors::ain::{Invocation, Op, ext};
use trunkscope_dissectors::isup::Isup;
use trunkscope_dissectors::{PointCode, Time};

use crate::calls::{Agreement, CallRef, Calls, Role, Routing, Seeker, matches, push_snugly, routing};
use crate::position::MessagePosition;
use crate::tolerances::JOIN_WINDOW;
use crate::{Call, Join, JoinReason, Leg, Numbers, PartId, Transaction, footprint, limits};

/// How often the index of callers is cleared of calls that have gone.
const CALLER_SWEEP: Duration = Duration::from_secs(60);

/// How well a call fits, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Partial,
    /// By the caller alone, with no window.
    Caller,
    Full,
}

#[derive(Clone, Copy, Debug)]
struct Tentative {
    until: Time,
    child: CallRef,
    parent: CallRef,
    join: Join,
    seeker: Seeker,
    /// The parent's count of claims with this one. Another claim voids it.
    claims: u32,
}

impl Tentative {
    #[cold]
    fn confirm(self, calls: &mut Calls) {
        if calls.get(self.parent).is_some_and(|parent| parent.claims[self.seeker as usize] == self.claims) {
            calls.merge(self.child, self.parent, self.join);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Joins {
    /// Calls by every number, for the length of the window.
    recent: Index,
    /// Calls by their callers, for as long as they last.
    callers: Index,
    /// Until when a call whose called number is unknown may fit a leg fully.
    undialled_until: Time,
    tentative: VecDeque<Tentative>,
    /// IAMs seen on circuits, and those that an SCU has asked for.
    sent: ports::Iams,
    announced: ports::Iams,
    /// Transactions that have just ended in connectToSCU.
    handovers: VecDeque<(Time, CallRef, u8)>,
    operator: operator::OperatorLegs,
}

impl Default for Joins {
    fn default() -> Joins {
        let (callers, tentative, sent, announced, handovers, operator) = Default::default();
        Joins {
            recent: Index::brief(),
            undialled_until: Time::MIN,
            callers,
            tentative,
            sent,
            announced,
            handovers,
            operator,
        }
    }
}

fn keys(numbers: &Numbers) -> [trunkscope_dissectors::Digits; 3] {
    [numbers.called, numbers.calling, numbers.charge]
}

/// The live leg that brought the call to `switch`. An operator's leg may come back through a switch that has one.
fn incoming(call: &Call, switch: PointCode) -> Option<(u8, &Leg)> {
    let live =
        || (0..=u8::MAX).zip(&call.outline.legs).filter(|(_, leg)| leg.to == switch && leg.is_live() && leg.from_start);
    live().find(|(_, leg)| is_from_operator(leg) && leg.address_complete.is_none()).or_else(|| live().next())
}

fn is_from_operator(leg: &Leg) -> bool {
    leg.operator.role.is_some_and(|role| role != Role::Served)
}

fn routing(call: &Call, switch: PointCode) -> Option<&Routing> {
    call.routing.iter().find(|routing| routing.switch == switch)
}

/// Since when the incoming leg has waited for its switch to route it, if it still does.
fn unrouted_since(call: &Call, leg: &Leg) -> Option<Time> {
    let mut onward = call.outline.legs.iter().filter(|onward| {
        onward.from == leg.to && onward.join.is_some() && (!is_from_operator(leg) || onward.start >= leg.start)
    });
    let since = onward.try_fold(leg.routable, |since, onward| Some(since.max(onward.given_up?)))?;
    leg.address_complete.or(leg.answered).is_none().then_some(since)
}

impl Joins {
    /// Puts a leg that begins with an IAM into the call that it continues, or into a new one. `from_operator` says
    /// that it is an OSNC IAM from a known operator switch.
    pub(crate) fn add_leg(
        &mut self,
        calls: &mut Calls,
        mut leg: Leg,
        isup: &Isup<'_>,
        from_operator: bool,
        position: MessagePosition,
    ) -> (CallRef, u8) {
        let (switch, numbers, now, iam) = (leg.from, leg.numbers, position.time, isup.from_type_on());
        let fit = |call: &Call| {
            if let Some(routing) = routing(call, switch) {
                let join = Join { to: PartId::Transaction(routing.transaction), reason: JoinReason::Instructed };
                return match routing.agreement(&numbers) {
                    _ if !routing.expects_leg || !routing.is_recent(now) => None,
                    Agreement::Full => {
                        Some((if now <= routing.latest + JOIN_WINDOW { Fit::Full } else { Fit::Caller }, join))
                    }
                    Agreement::Partial => Some((Fit::Partial, join)),
                    Agreement::None => None,
                };
            }
            let (index, incoming) = incoming(call, switch)?;
            let since = unrouted_since(call, incoming).filter(|&since| now <= since + JOIN_WINDOW)?;
            let reason = if since > incoming.routable { JoinReason::RepeatAttempt } else { JoinReason::Transit };
            (incoming.numbers.agreement(&numbers) == Agreement::Full)
                .then_some((Fit::Full, Join { to: PartId::Leg(index), reason }))
        };
        let announced = self.announced.claim(calls, iam, now).map(|(call, join)| (call, Some(join)));
        let mut placed = announced;
        if placed.is_none() && (from_operator || !self.operator.is_idle()) {
            let found = self.place_for_operator(calls, &mut leg, isup, from_operator, |call| fit(call).is_some());
            placed = found.map(|(call, join)| (call, Some(join)));
        }
        let (call, join) = placed.unwrap_or_else(|| self.place(calls, Seeker::Leg, switch, &numbers, position, fit));
        leg.join = join;
        if leg.operator.osnc {
            self.operator.add(&leg, isup, call, now);
        }
        self.recent.add(leg.to, &keys(&numbers), call, now + JOIN_WINDOW);
        self.callers.add(leg.to, &keys(&numbers)[1..], call, now + CALLER_SWEEP);
        let Some(entry) = calls.get_mut(call) else { return (call, 0) };
        entry
            .routing
            .iter_mut()
            .filter(|routing| routing.switch == switch)
            .for_each(|routing| (routing.expects_leg, routing.dialling) = (false, false));
        if let Some(Join { to: PartId::Leg(parent), .. }) = join
            && entry.outline.legs.get(usize::from(parent)).is_some_and(is_from_operator)
        {
            leg.operator.role = Some(Role::Onward);
        }
        leg.earlier_events = entry.events().len() as u16;
        let index = entry.outline.legs.len() as u8;
        push_snugly(&mut entry.outline.legs, leg);
        if announced.is_none() {
            self.sent.add(iam, call, PartId::Leg(index), now);
        }
        (call, index)
    }

    /// Puts a transaction that a trigger opens into its call, or into a new one.
    pub(crate) fn add_query(
        &mut self,
        calls: &mut Calls,
        mut transaction: Transaction,
        query: &Invocation<'_>,
        position: MessagePosition,
    ) -> (CallRef, u8) {
        let (switch, numbers, now) = (transaction.switch, transaction.numbers, position.time);
        if !self.operator.is_idle() {
            self.operator.note_onward(calls, switch, &numbers, now);
        }
        let mut key = numbers;
        let (dialled, access) = (Numbers::dialled(query), query.extensions.digits(ext::UNIVERSAL_ACCESS));
        key.called = dialled.into_iter().find(|digits| !digits.is_empty()).unwrap_or_default();
        let late = !matches!(
            query.op,
            Op::OriginationAttempt
                | Op::InfoCollected
                | Op::InfoAnalyzed
                | Op::OFeatureRequested
                | Op::TerminationAttempt
        );
        let again = query.extensions.has_any(&[ext::REORIG_CALL, ext::T1_OVERFLOW, ext::ACG_REQUERY]);
        let (user, member) =
            (query.parameters.user().filter(|_| query.op != Op::TerminationAttempt), routing::trunk_member(query));

        let (call, join) = self.place(calls, Seeker::Query, switch, &key, position, |call| {
            if let Some(routing) = routing(call, switch) {
                let differs =
                    |one: Option<u64>, other: Option<u64>| one.zip(other).is_some_and(|(one, other)| one != other);
                let group = |user: Option<trunkscope_dissectors::ain::UserId>| user.and_then(|user| user.trunk_group());
                let live = routing.is_recent(now)
                    || call.outline.legs.iter().any(Leg::is_live)
                    || call.outline.transactions.iter().any(|each| each.open);
                // A switch that waits for an answer does not trigger again at set-up, so that is another call.
                let waits =
                    call.outline.transactions.iter().any(|each| {
                        each.switch == switch && each.waiting.is_some_and(|since| now <= since + JOIN_WINDOW)
                    });
                let gone = call.outline.legs.iter().any(|leg| leg.to == switch) && incoming(call, switch).is_none();
                // A PBX has many calls with one number. One that has no leg to go by, or is connected, triggers again
                // at set-up only for a number that it has, and the former only while it is being routed.
                let is_connected = |leg: &Leg| leg.from == switch && leg.is_live() && leg.answered.is_some();
                let is_other = match incoming(call, switch) {
                    None => !(routing.expects_leg && routing.is_recent(now) && routing.may_have_dialled(&dialled)),
                    Some(_) => {
                        query.op != Op::TerminationAttempt
                            && call.outline.legs.iter().any(is_connected)
                            && !routing.may_have_dialled(&dialled)
                    }
                };
                let fresh = !late && !again && (waits || gone || is_other || query.op == Op::OriginationAttempt);
                let fits = live
                    && !fresh
                    && routing.has_caller(&numbers) == Some(true)
                    && !differs(group(routing.user), group(user))
                    && !differs(routing.member, member);
                return fits.then_some((
                    Fit::Caller,
                    Join { to: PartId::Transaction(routing.transaction), reason: JoinReason::LaterQuery },
                ));
            }
            let (index, leg) = incoming(call, switch)?;
            let join = Join { to: PartId::Leg(index), reason: JoinReason::QueryForLeg };
            let called = dialled.iter().map(|&digits| matches(digits, leg.numbers.called)).max().flatten();
            let agreement = Agreement::of(called, numbers.same_caller(&leg.numbers));
            match agreement {
                _ if unrouted_since(call, leg).is_none_or(|since| now > since + JOIN_WINDOW) => {
                    let dialling = matches(access, leg.numbers.called) == Some(true);
                    (agreement == Agreement::Full && (late || again || dialling)).then_some((Fit::Caller, join))
                }
                Agreement::Full => Some((Fit::Full, join)),
                Agreement::Partial => Some((Fit::Partial, join)),
                Agreement::None => None,
            }
        });
        transaction.join = join;
        let Some(entry) = calls.get_mut(call) else { return (call, 0) };
        if routing(entry, switch).is_none() {
            let mut new = Routing::new(switch, query, now);
            incoming(entry, switch).into_iter().for_each(|(_, leg)| new.learn_numbers(&leg.numbers));
            push_snugly(&mut entry.routing, new);
        }
        entry
            .routing
            .iter_mut()
            .filter(|routing| routing.switch == switch)
            .for_each(|routing| (routing.trigger, routing.dialling) = (query.op, false));
        push_snugly(&mut entry.outline.transactions, transaction);
        (call, entry.outline.transactions.len() as u8 - 1)
    }

    /// A package of one of the call's transactions may name new numbers, and opens the window again.
    pub(crate) fn note(
        &mut self,
        calls: &mut Calls,
        call: CallRef,
        index: u8,
        invocation: &Invocation<'_>,
        from_switch: bool,
        now: Time,
    ) {
        let Some(Call { outline, routing, .. }) = calls.get_mut(call) else { return };
        let switch = outline.transactions[usize::from(index)].switch;
        if let Some(routing) = routing.iter_mut().find(|routing| routing.switch == switch) {
            routing.learn(invocation, from_switch);
            (routing.transaction, routing.latest) = (index, now);
            self.index(routing, call, now);
        }
        if invocation.op == Op::Continue && invocation.extensions.has(ext::CONNECT_TO_SCU) {
            self.hand_over(call, index, now);
        }
    }

    fn index(&mut self, routing: &mut Routing, call: CallRef, now: Time) {
        if routing.expects_leg {
            self.recent.add(routing.switch, &routing.called, call, now + JOIN_WINDOW);
            if routing.dialling || routing.called.is_empty() {
                self.undialled_until = self.undialled_until.max(now + JOIN_WINDOW);
            }
        }
        self.callers.add(routing.switch, &routing.callers[routing.indexed_callers..], call, now + CALLER_SWEEP);
        routing.indexed_callers = routing.callers.len().min(routing::REMEMBERED - 1);
    }

    /// More digits have come for an incoming leg.
    pub(crate) fn offer_leg(&mut self, calls: &Calls, call: CallRef, index: u8, now: Time) {
        if let Some(leg) = calls.get(call).and_then(|entry| entry.outline.legs.get(usize::from(index))) {
            self.recent.add(leg.to, &keys(&leg.numbers), call, now + JOIN_WINDOW);
        }
    }

    /// An outgoing leg came to nothing, so its switch may try another circuit.
    pub(crate) fn attempt_failed(&mut self, calls: &mut Calls, call: CallRef, index: u8, now: Time) {
        let Some(entry) = calls.get_mut(call) else { return };
        let Some(leg) = entry.outline.legs.get_mut(usize::from(index)).filter(|leg| leg.join.is_some()) else { return };
        leg.given_up = Some(now);
        let switch = leg.from;
        if let Some(routing) = entry.routing.iter_mut().find(|routing| routing.switch == switch) {
            (routing.expects_leg, routing.latest) = (true, now);
            self.index(routing, call, now);
        } else if let Some((_, incoming)) = incoming(entry, switch) {
            self.recent.add(switch, &keys(&incoming.numbers), call, now + JOIN_WINDOW);
        }
    }

    /// The call for a new part, and the join if it is sure already.
    fn place(
        &mut self,
        calls: &mut Calls,
        seeker: Seeker,
        switch: PointCode,
        numbers: &Numbers,
        position: MessagePosition,
        fit: impl Fn(&Call) -> Option<(Fit, Join)>,
    ) -> (CallRef, Option<Join>) {
        let (mut candidates, exists) = (Candidates::new(), |call| calls.has(call));
        let waits = |call| {
            calls.get(call).is_some_and(|call| match routing(call, switch) {
                Some(routing) => routing.expects_leg,
                None => incoming(call, switch).is_some_and(|(_, leg)| unrouted_since(call, leg).is_some()),
            })
        };
        let all_recent = self.recent.find(switch, &keys(numbers), position.time, &mut candidates, waits);
        let try_call = |&call: &CallRef| {
            calls.get(call).filter(|_| calls.has_room(call)).and_then(&fit).map(|(fit, join)| (fit, join, call))
        };
        let mut fitting: SmallVec<[(Fit, Join, CallRef); 2]> = candidates.iter().filter_map(try_call).collect();
        // A full fit has a rival among older calls only if a called number is unknown.
        let is_decided = all_recent
            && !numbers.called.is_empty()
            && self.undialled_until < position.time
            && fitting.iter().any(|fitting| fitting.0 == Fit::Full);
        let tried = candidates.len();
        let all_callers =
            is_decided || self.callers.find(switch, &keys(numbers)[1..], position.time, &mut candidates, exists);
        fitting.extend(candidates[tried..].iter().filter_map(try_call));
        let best = fitting.iter().map(|fitting| fitting.0).max();
        fitting.retain(|fitting| Some(fitting.0) == best);
        for &(.., call) in &fitting {
            calls.get_mut(call).into_iter().for_each(|entry| entry.claims[seeker as usize] += 1);
        }
        // With no leg coming in, one number in common as likely means another call of a PBX, or to the same number.
        let has_leg = |call| calls.get(call).is_some_and(|call| incoming(call, switch).is_some());
        match fitting[..] {
            [(Fit::Full, join, call)] => (call, Some(join)),
            [(Fit::Caller, join, call)] if all_callers => (call, Some(join)),
            [(Fit::Partial, join, parent)] if all_recent && all_callers && has_leg(parent) => {
                let rival = self
                    .tentative
                    .iter()
                    .rev()
                    .take(limits::JOIN_CANDIDATES)
                    .any(|other| (other.parent, other.seeker) == (parent, seeker));
                let (child, claims) =
                    (calls.begin(position), calls.get(parent).map_or(0, |entry| entry.claims[seeker as usize]));
                let join = Join { reason: JoinReason::OnlyCandidate, ..join };
                self.tentative.extend((!rival).then_some(Tentative {
                    until: position.time + JOIN_WINDOW,
                    child,
                    parent,
                    join,
                    seeker,
                    claims,
                }));
                (child, None)
            }
            _ => (calls.begin(position), None),
        }
    }

    /// Merges the calls whose partial match has gone unchallenged, and forgets what has lapsed.
    #[inline]
    pub(crate) fn settle(&mut self, calls: &mut Calls, now: Time) {
        while let Some(tentative) = self.tentative.pop_front_if(|tentative| tentative.until < now) {
            tentative.confirm(calls);
        }
        self.operator.expire(calls, now);
        self.recent.expire(now, now + JOIN_WINDOW, |_| false);
        self.callers.expire(now, now + CALLER_SWEEP, |call| calls.has(call));
    }

    pub(crate) fn footprint(&self) -> usize {
        [&self.recent, &self.callers, &self.operator.originations].map(Index::footprint).iter().sum::<usize>()
            + self.sent.footprint()
            + self.announced.footprint()
            + footprint::queue(&self.tentative)
    }

    /// After calls have been shed. What only the next few seconds could have used goes too.
    pub(crate) fn shrink(&mut self, calls: &Calls) {
        for index in [&mut self.recent, &mut self.callers, &mut self.operator.originations] {
            index.shrink(|call| calls.has(call));
        }
        (self.sent, self.announced, self.tentative) = Default::default();
    }

    /// The serial from which call numbers may still change.
    pub(crate) fn first_unsettled(&self) -> u64 {
        self.tentative.front().map_or(u64::MAX, |tentative| tentative.child.serial())
    }
}
