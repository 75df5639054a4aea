//! Gives up what we know of a port once the traffic shows that a datagram about it was lost or overtaken.

use trunkscope_dissectors::psn::{Kind, Port};

use super::agent::remember;
use super::{DEADLINE, ExpectedOutcome, Idled, Item, Log, Loss, Ports, State, real};
use crate::Ending;
use crate::tolerances::SERVICE_CROSSING;

impl Ports {
    /// Comes before the rules read the ports, so that a loss which the message shows accuses nobody.
    pub(crate) fn resync_before(&mut self, item: &Item, log: &Log) {
        let now = item.position.time;
        for port in
            real(&item.ports).filter(|&port| item.expected_outcome <= ExpectedOutcome::Flawed && !item.seizes(port))
        {
            if self.overtakes_seizure(port, item, log) {
                self.forget(port);
                if matches!(item.kind, Kind::OnHook | Kind::Accepted) {
                    remember(&mut self.early, (port, item.kind, now));
                }
            } else if item.kind == Kind::OnHook && self.agent(port).may_hear_of_last_call(now) {
                self.forget(port);
            } else if matches!(self.lost_seizure(port, item, log), Loss::Shown) {
                if let Some(index) = self.unrouted_to(port, now).filter(|_| item.kind != Kind::Accepted) {
                    self.unrouted.remove(index);
                }
                self.enter(port, State::Answered, item, None, false);
            } else if self.follows_lost_acceptance(port, item) {
                self.forget(port);
            }
        }
    }

    /// Comes after the rules, which have had their one finding if the message fits nothing that we saw.
    pub(crate) fn resync_after(&mut self, item: &Item) {
        if item.is_taken_up() && !matches!(item.kind, Kind::QueryPort | Kind::Disconnect) {
            for port in real(&item.ports) {
                if self.state(port) == State::Idle {
                    self.forget(port);
                }
            }
        }
        let Some(port) =
            item.port().filter(|_| item.reading.from_switch && item.expected_outcome < ExpectedOutcome::Undecodable)
        else {
            return;
        };
        let agent = self.agent(port);
        let is_overdue = agent.idled.is_none_or(|idled| item.position.time > idled.1 + DEADLINE);
        let shows_a_call = item.session.is_some() && item.answers.is_none() && item.kind != Kind::Error;
        let is_awaited = agent
            .instructions
            .iter()
            .any(|&(tag, id, _)| tag == item.tag && item.instruction.is_some_and(|quoted| quoted == id || quoted == 0));
        if item.is_unasked() && !is_awaited {
            self.take_lost_primitive(port, item);
        } else if item.kind == Kind::Completed && !is_awaited && matches!(item.answers, Some((_, true))) {
            // It is for a resend, or for another primitive with the same tag.
            self.agent_mut(port).unconfirmed_since.get_or_insert(item.position.time);
        } else if self.state(port) == State::Idle && is_overdue && shows_a_call {
            self.forget(port);
        }
    }

    /// Gives the call that the item has just begun the messages that overtook it.
    pub(crate) fn take_early_messages(&mut self, item: &Item) {
        self.early.retain(|early| item.position.time <= early.2 + SERVICE_CROSSING);
        while let Some(index) = self.early.iter().position(|early| item.seizes(early.0)) {
            let (port, kind, _) = self.early.remove(index);
            if kind == Kind::OnHook {
                self.idle(port, Idled::Reported, Ending::OnHook, item);
            }
            // What the SCU makes of the port is not known.
            self.forget(port);
        }
    }

    /// Whether it is a message for a port in no call, just ahead of the port's seizure.
    fn overtakes_seizure(&self, port: Port, item: &Item, log: &Log) -> bool {
        let is_seizure = |other: &Item| other.position.message > item.position.message && other.seizes(port);
        let is_stray = self.is_stray_event(port, item) || item.kind == Kind::Accepted && !self.busy.contains(&port);
        is_stray && log.of_port(port, item.position.time, item.position.time + SERVICE_CROSSING).any(is_seizure)
    }

    /// Whether it is the first primitive for an offered port, and the SCU's tags show that another came just before.
    fn follows_lost_acceptance(&self, port: Port, item: &Item) -> bool {
        item.tag_run.is_some_and(|run| run.skipped.is_some())
            && item.kind != Kind::Accepted
            && self.agent(port).offered
            && self.agent(port).last_primitive.is_none()
    }

    /// The switch has carried out a primitive that we did not see. Its reply says which kind.
    fn take_lost_primitive(&mut self, port: Port, reply: &Item) {
        let kind = match reply.kind {
            Kind::Completed => reply.instruction.and_then(Kind::with_instruction_id),
            _ => Some(Kind::Connect),
        };
        self.forget(port);
        if kind == Some(Kind::Connect) {
            // The route is no member advance of an earlier Connect.
            self.agent_mut(port).routings.clear();
        }
        if matches!(kind, None | Some(Kind::Bridge | Kind::Reconnect)) {
            self.linked_unseen = Some(reply.position.time);
            let parties = self.linked_calls(port).map(|linked_calls| linked_calls.ports.clone()).unwrap_or_default();
            parties.into_iter().for_each(|party| self.forget(party));
        }
    }
}
