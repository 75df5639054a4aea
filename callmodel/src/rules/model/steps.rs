//! Not allowed here, and not armed.

use super::super::prelude::*;
use crate::dialects::{Check, Definition, ain};
use crate::switch::bcsm::configuration::STABLE_TWO_PARTY;
use crate::switch::timeline::Ruling;

/// Whether an event was armed and could come where the call was. `site` is at the report. Returns whether all of that held.
pub(in crate::rules) fn check_event(
    j: &mut Judge<'_>,
    dialect: &Definition,
    timeline: &CallTimeline<'_>,
    report: &Package<'_>,
    site: FindingSite,
) -> bool {
    // A faulty answer does not bind, so it may not have ended the transaction for the switch.
    let ending = timeline.package(report.before.ending);
    let may_be_open = ending.is_some_and(|ending| !ending.from_switch && j.is_faulty(ending.position));
    let mut rulings = timeline.report_rulings(dialect, dialect.event_rules, report);
    rulings.all(|Ruling { check, rule, holds }| {
        if holds {
            j.held(rule);
        } else if !(check == Check::Armed && may_be_open) {
            let (expected, seen) = event_refusal(dialect, report, check);
            let site = match check {
                Check::Answered | Check::OrderWhileTalking => site.until(report.position.time + REACTION),
                _ => site.in_context(),
            };
            j.fail(site, Rules { own: &[rule], general: &[] }, expected, seen);
        }
        holds
    })
}

#[cold]
fn event_refusal(dialect: &Definition, report: &Package<'_>, check: Check) -> (String, String) {
    let op = (dialect.name)(report.op);
    let from = report.step.machine.from.filter(|&from| Some(from) != ain::detection_point(report.op));
    let place = from.map_or(String::new(), |point| format!(" in {}", point.name()));
    match check {
        Check::EverArmed => ("only events that the SCF armed".into(), format!("{op}, which it never did")),
        Check::Forwarded => ("no terminating event after forwardCall".into(), op.into()),
        Check::Erased => ("a request to erase every armed event".into(), format!("{op}, armed only before it")),
        Check::Repeated => (format!("{op} once for each arming"), "it again".into()),
        Check::Released => ("no event once the call is released".into(), op.into()),
        Check::Order | Check::OrderWhileTalking => {
            (format!("{op} only before the called party answers"), format!("it on an answered call{place}"))
        }
        Check::Answered => (format!("{op} only once the called party has answered"), format!("it{place}, with no ANM")),
        _ => (format!("{op} only when it is armed"), format!("{} armed", report.before.armed())),
    }
}

/// Whether the call can be in the configuration that a report names.
pub(in crate::rules) fn check_parties(
    j: &mut Judge<'_>,
    dialect: &Definition,
    timeline: &CallTimeline<'_>,
    report: &Package<'_>,
) {
    for Ruling { rule, holds, .. } in timeline.report_rulings(dialect, dialect.party_rules, report) {
        let (named, site) = (report.parameters().integer(tag::CC_ID), report.at_parameter(tag::CC_ID));
        let legs_stay = site.until(report.position.time + REACTION);
        let (site, expected) = match (report.step.machine.is_two_party, named > Some(STABLE_TWO_PARTY.into())) {
            (true, true) => (site.in_context(), "a two-party configuration, since no third party was called"),
            (true, false) => (legs_stay.assumed(), "stable2Party, since the called party has answered"),
            (false, true) => (legs_stay.assumed(), "a configuration with a held party, since no Merge_Call has come"),
            (false, false) => (legs_stay, "a three-party configuration, since three legs are up"),
        };
        expect!(j, site, [rule], holds, "{expected}", "{}", name_of(tag::CC_ID, named));
    }
}

/// Whether an instruction may answer its request, in the call's configuration. `site` is at the instruction.
pub(in crate::rules) fn check_answer(
    j: &mut Judge<'_>,
    dialect: &Definition,
    timeline: &CallTimeline<'_>,
    instruction: &Package<'_>,
    site: FindingSite,
) {
    let (op, site) = ((dialect.name)(instruction.op), site.in_context());
    if let Some(Ruling { rule, holds, .. }) = timeline.answer_ruling(dialect, instruction) {
        let deciding = timeline.answered_by(instruction).and_then(|request| timeline.deciding(dialect, request));
        let asked = deciding.map_or("", |request| (dialect.name)(request.op));
        expect!(j, site, [rule], holds, "an answer that {asked} allows", "{op}");
    }
    if let Some((Ruling { rule, holds, .. }, row, seen)) = timeline.configuration_ruling(dialect, instruction) {
        let (allowed, is_inferred) = (row.in_words, !seen.is_named && !instruction.step.machine.is_two_party);
        let seen = || match seen.is_named || is_inferred {
            true => name_of(tag::CC_ID, Some(seen.number)),
            false => "a call with no third party".to_owned(),
        };
        expect!(j, site.assumed_if(is_inferred), [rule], holds, "{op} only in {allowed}", "{}", seen());
    }
}

/// Whether the answer to the end of a resource interaction suits the request at which that began.
pub(in crate::rules) fn check_resumption(
    j: &mut Judge<'_>,
    dialect: &Definition,
    timeline: &CallTimeline<'_>,
    instruction: &Package<'_>,
    site: FindingSite,
) {
    if let Some(Ruling { rule, holds, .. }) = timeline.resumption_ruling(dialect, instruction) {
        let asked = timeline.package(instruction.before.point).map_or("", |point| (dialect.name)(point.op));
        expect!(j, site, [rule], holds, "an answer that {asked} allows", "{}", (dialect.name)(instruction.op));
    }
}
