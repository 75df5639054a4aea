//! The requirements of Nortel 297-2621-380. Every finding rests on assumed layouts, and says so.

mod addresses;
mod audit;
mod billing;
mod flow;
mod framing;
mod instructions;
mod link;
mod media;
mod office;
mod quoting;
mod recurrence;
mod replies;
mod reports;
mod routes;
mod severity;
mod signalling;
mod trunks;
mod values;
mod watches;

pub(crate) use framing::Format;
pub(crate) use recurrence::Recurrence;
pub(crate) use severity::LossJudge;
pub(crate) use trunks::check_trunks;
pub(crate) use watches::Watches;

use prelude::*;

mod prelude {
    pub(super) use std::time::Duration;

    pub(super) use trunkscope_dissectors::isup::MessageType as M;
    pub(super) use trunkscope_dissectors::psn::{Carried, Class, Kind, P, Parameter, Port, Unit, layout as l};
    pub(super) use trunkscope_dissectors::{Node, Time};

    pub(super) use super::severity::{Claim, LossJudge};
    pub(super) use super::watches::{Due, Watches};
    pub(super) use crate::RuleId;
    pub(super) use crate::audit::{Judge, Spot};
    pub(super) use crate::catalogue::ids::*;
    pub(super) use crate::psn::{
        DEADLINE, Fate, INVALID_IN_STATE, Idled, Item, Link, Loss, NOT_AN_AGENT, Office, Outcome, Reports, State, Step,
        Turn, real,
    };
    pub(super) use crate::story::CROSSING;

    pub(super) const SECOND: Duration = Duration::from_secs(1);
}

/// Judges one message against the state that it finds. For a primitive, says what became of it.
pub(crate) fn check(judge: &mut LossJudge<'_>, turn: Turn<'_>, link: &mut Link, watches: &mut Watches) -> Outcome {
    let item = turn.item;
    if item.reading.from_switch {
        if item.fate < Fate::Undecodable {
            signalling::check_port(judge, turn, link);
            quoting::check(judge, turn, link);
            routes::check(judge, turn);
            reports::check(judge, turn);
            audit::check_event(judge, turn, watches);
            link::check_event(judge, turn, link, watches);
            flow::check_new_call(judge, turn, link);
            office::check_event(judge, turn, watches);
        }
        return Outcome::NoEffect;
    }
    let validity = instructions::check(judge, turn, link);
    let outcome = replies::check(judge, turn, link, validity);
    audit::check_primitive(judge, turn);
    link::check_primitive(judge, turn, outcome, link, watches);
    office::check_primitive(judge, turn, watches);
    outcome
}

impl Turn<'_> {
    /// The sender's fault, given what came before.
    fn spot(&self) -> Claim {
        Claim::from_history(self.item.spot().in_context())
    }

    /// The switch's fault, shown by its reply to this primitive and by what came before.
    fn at_reply(&self, reply: &crate::psn::Reply) -> Claim {
        Claim::from_history(self.item.at_reply(reply))
    }

    /// The switch's fault, if this primitive does not draw the event named.
    fn calls_for(&self, name: &'static str) -> Claim {
        let item = self.item;
        Claim::of_silence(item.spot().calls_for(name, item.switch, item.scu_node(), self.now() + DEADLINE), true)
    }

    fn now(&self) -> Time {
        self.item.mark.time
    }

    /// The primitive that this event answers.
    fn asked(&self) -> Option<&Item> {
        self.log.get(self.item.answers?.0)
    }

    /// Whether nothing else names the port within the crossing window, queries aside.
    fn is_quiet(&self, port: Port) -> bool {
        let is_own_reply = |other: &Item| {
            other.answers.and_then(|(seq, _)| self.log.get(seq)).is_some_and(|asked| asked.mark == self.item.mark)
        };
        self.log
            .crossing(self.item, port)
            .all(|other| is_own_reply(other) || matches!(other.kind, Kind::QueryPort | Kind::PortStatus))
    }

    /// An answer to what was sent before the capture began may still come.
    fn is_at_start(&self) -> bool {
        self.now() <= self.started + CROSSING
    }
}

/// The primitive sent at that time, on its way from the probe to the switch.
fn undelivered(sent: Option<Time>, is_confirmed: bool) -> Loss {
    Loss::of_primitive("a primitive lost on its way to the switch", sent.unwrap_or_default()).ruled_out_if(is_confirmed)
}

fn seconds(duration: Duration) -> String {
    format!("{:.1} s", duration.as_secs_f64())
}
