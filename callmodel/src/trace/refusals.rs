//! Puts a dialect's refusal of a package into words.

use trunkscope_dissectors::ain::{Events, Op};

use super::Refusal;
use crate::dialects::{Check, Definition, ain};
use crate::switch::bcsm::{Half, Point, Points, ROWS, TABLE_1, TABLE_2, configuration, reachable};
use crate::switch::timeline::{CallTimeline, Package, Ruling};

/// The instructions that may answer a request.
pub(super) fn answers_to<'a>(
    timeline: &CallTimeline<'a>,
    dialect: &Definition,
    request: &Package<'a>,
) -> Vec<&'static str> {
    let allowed = dialect.instructions.iter().filter(|&&op| timeline.allows(dialect, request, op) == Some(true));
    allowed.copied().map(Op::name).collect()
}

/// The events of a list whose detection points are among these.
pub(super) fn events_at(events: Events, points: Points) -> impl Iterator<Item = &'static str> {
    events.bits().filter(move |&bit| ain::armed_at(bit).is_none_or(|point| points.has(point))).map(Events::name)
}

fn table_of(point: Option<Point>) -> &'static str {
    if point.is_some_and(|point| point.half() == Half::Terminating) { TABLE_2 } else { TABLE_1 }
}

pub(super) fn describe<'a>(
    timeline: &CallTimeline<'a>,
    dialect: &Definition,
    package: &Package<'a>,
    ruling: Ruling,
) -> Refusal {
    let (step, to) = (&package.step.machine, ain::detection_point(package.op));
    let point = timeline.package(package.before.point);
    let request = if ruling.check == Check::Resumption { point } else { timeline.answered_by(package) };
    let deciding = request.and_then(|request| timeline.deciding(dialect, request));
    let asked_at = point.and_then(|point| ain::detection_point(point.op));
    let (citation, row, allowed) = match ruling.check {
        Check::Instruction | Check::Resumption => {
            let list = deciding.and_then(|request| dialect.answer_list(request.op, request.is_trigger()));
            let row = format!("answers to {}", deciding.map_or("the request", |request| request.op.name()));
            let allowed = request.map(|request| answers_to(timeline, dialect, request));
            (list.map_or(table_of(asked_at), |list| list.citation), row, allowed.unwrap_or_default())
        }
        Check::InstructionInConfiguration => {
            let rule = dialect.configuration_rules.iter().filter(|rule| rule.instruction == package.op);
            let allowed = rule.flat_map(|rule| rule.allowed).filter_map(|&number| configuration::name(number));
            (configuration::CITATION, format!("configurations for {}", package.op), allowed.collect())
        }
        Check::TwoParties | Check::Configuration => {
            let allowed = Vec::from_iter(step.configuration.and_then(configuration::name));
            (configuration::CITATION, "the call's configuration".to_owned(), allowed)
        }
        Check::Order | Check::OrderWhileTalking | Check::Answered => {
            let citation = table_of(step.from.or(to));
            let exits =
                ROWS.iter().filter(|row| row.citation == citation && step.from.is_some_and(|it| row.from.has(it)));
            let exits = exits.fold(Points::NONE, |all, row| all | Points::one(row.to));
            let row = format!("from {}", step.from.map_or("here", Point::name));
            (citation, row, exits.iter().map(Point::name).collect())
        }
        _ => {
            let armed = events_at(package.before.armed(), reachable(step.possible));
            let others = armed.filter(|&name| ain::event_bits(package.op).bits().all(|bit| Events::name(bit) != name));
            (dialect.arming_citation, "the events that are armed".to_owned(), others.collect())
        }
    };
    let from = if package.from_switch { step.from } else { asked_at.or(step.from) };
    Refusal { rule: ruling.rule, from, to, citation, row, allowed }
}
