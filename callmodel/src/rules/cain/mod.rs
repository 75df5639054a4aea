//! The requirements of NIS D354-1. Format comes first, so that later checks know which packages are at fault.

pub(super) mod answers;
mod clears;
mod contents;
mod errors;
mod events;
mod extensions;
mod gapping;
mod interactions;
mod notifications;
mod numbers;
mod office;
mod origination;
mod owed;
mod packaging;
pub(crate) mod releases;
pub(super) mod resources;
pub(super) mod routing;
mod triggers;
mod values;

use super::prelude::*;
use crate::profile::Cain;
use crate::service::Memory;

pub(crate) fn check(j: &mut Judge<'_>, story: &Story<'_>, memory: &Memory) {
    let readable = || story.packages.iter().filter(|package| package.readable);
    for package in readable() {
        packaging::check(j, story, package);
        for invocation in &package.ops {
            let operand = Operand::new(story, package, invocation, is_assumed(story, invocation.op));
            contents::check(j, operand);
            values::check(j, operand);
            numbers::check(j, operand);
            extensions::check(j, operand);
            releases::check(j, operand);
        }
        if package.is_resource_request() {
            resources::check_request(j, story, package);
        }
    }
    if readable().count() < story.packages.len() {
        // What could not be read may be anything, so nothing can be said of the order.
        j.trusts_history = false;
    }
    j.trusts_history &= !story.packages.iter().any(|package| may_have_missed_t1(story, package, memory));
    for package in readable().filter(|package| !package.from_switch) {
        answers::check(j, story, package);
    }
    for package in readable() {
        if package.from_switch {
            events::check_report(j, story, package);
            triggers::check(j, story, package);
            origination::check(j, story, package);
            office::check(j, story, package);
            clears::check_report(j, story, package);
        }
        errors::check(j, story, package);
        gapping::check(j, story, package, &memory.controls);
    }
    owed::check(j, story);
    interactions::check(j, story);
    triggers::check_silence(j, story);
    routing::check(j, story);
    notifications::check(j, story, memory);
}

/// Whether an error report with no ID may say that T1 ran out before this answer came.
fn may_have_missed_t1(story: &Story<'_>, answer: &Package<'_>, memory: &Memory) -> bool {
    story.package(answer.before.request).filter(|_| !answer.from_switch).is_some_and(|request| {
        let slow = request.mark.time + CROSSING;
        answer.mark.time > slow && memory.has_loose_error(slow, answer.mark.time + CROSSING)
    })
}

/// Whether an operation's code is one that the profile has not confirmed.
fn is_assumed(story: &Story<'_>, op: Op) -> bool {
    let key = match op {
        Op::OCalledPartyBusy => "codes.o_called_party_busy",
        Op::SendNotification => "codes.send_notification",
        Op::Acknowledge => "codes.acknowledge",
        _ => return false,
    };
    !story.profile.gives(key)
}

/// One of the switch's office parameters.
pub(super) fn office<'a, T>(story: &Story<'a>, pick: impl Fn(&'a Cain) -> Option<T>) -> Option<T> {
    story.profile.of_node(story.switch.into(), |node| pick(node.cain.as_ref()?))
}

/// Whether a query has criteria that Office_Code can be given. All but 37 serve digit string triggers too.
fn may_be_office_code(query: &Package<'_>) -> bool {
    query.op == Op::InfoAnalyzed
        && matches!(query.parameters().integer(tag::TRIGGER_CRITERIA_TYPE), None | Some(4 | 5 | 8 | 21..=23 | 37))
}

/// Whether it belongs to a number portability query, as its criteria or the office's title type for those shows.
fn is_office_code(story: &Story<'_>, package: &Package<'_>) -> bool {
    let by_title = |query: &Package<'_>| {
        let kind = office(story, |cain| cain.ofcd_gt)?;
        let is_shared =
            office(story, |cain| [cain.clid_gt, cain.addr_gt, cain.feat_gt].contains(&Some(kind)).then_some(()));
        Some(is_shared.is_none() && query.sccp.called()?.title?.translation_type == Some(kind))
    };
    story.package(package.after.opening).filter(|query| may_be_office_code(query)).is_some_and(|query| {
        query.parameters().integer(tag::TRIGGER_CRITERIA_TYPE) == Some(37) || by_title(query) == Some(true)
    })
}

/// Whether the switch must act on a package of the SCP's: it broke no rule and was not refused.
pub(super) fn binds(j: &Judge<'_>, story: &Story<'_>, package: &Package<'_>) -> bool {
    package.readable && !j.is_faulty(package.mark) && !story.is_refused(package)
}

/// A message that gives no deadline is missed after this long.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(30);

/// The instructions that may answer a request.
pub(crate) fn answers_to<'p>(request: &'p Package<'_>) -> impl Iterator<Item = Op> + 'p {
    packaging::INSTRUCTIONS.into_iter().filter(|&answer| answers::allows(request, answer) == Some(true))
}
