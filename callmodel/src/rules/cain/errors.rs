//! How errors are reported, and what may follow one (chapter 6).

use std::time::Duration;

use trunkscope_dissectors::Time;
use trunkscope_dissectors::tcap::Package as Kind;

use super::super::prelude::*;
use super::{contents, extensions, office};

/// The faults that end a transaction.
const FATAL: &[RuleId] = &[CAIN_72, CAIN_49, CAIN_263, CAIN_550, CAIN_803, CAIN_805, CAIN_849];
pub(super) const TIMER_EXPIRED: u64 = 2;
const UNEXPECTED_COMMUNICATION: u64 = 3;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    report(j, timeline, package);
    aftermath(j, timeline, package);
    if !package.from_switch {
        tolerance(j, timeline, package);
    }
}

fn report(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (before, kind, site) = (&package.before, package.tcap.package_name(), package.at_type());
    let cause = package.parameters().error_cause();
    if package.op == Op::ApplicationError {
        let ending = timeline.package(before.ending).filter(|ending| ending.is_response());
        // It may have crossed the Response, unless that is what it answers.
        let closed = ending.is_some_and(|ending| {
            ending.from_switch == package.from_switch
                || package.position.time > ending.position.time + SERVICE_CROSSING
                || ending.invoke_id().is_some() && ending.invoke_id() == package.correlation_id()
        });
        // The application guide prescribes it for a peripheral that is asked for in a Response.
        let prescribed = ending.is_some_and(|ending| ending.is_resource_request() && ending.is_for_peripheral())
            || before.previous.is_none() && cause == Some(UNEXPECTED_COMMUNICATION);
        expect!(
            j,
            site,
            [CAIN_79],
            !package.is_unidirectional() && !closed || prescribed && package.from_switch,
            "Report_Error for a transaction that is closed",
            "Application_Error in a {kind}"
        );
        if package.from_switch {
            expect!(
                j,
                site,
                [CAIN_78],
                !package.is_conversation(),
                "Application_Error to end the transaction",
                "it in a Conversation"
            );
        }
    }
    if package.op == Op::ReportError && package.from_switch {
        let is_open = before.conversation.is_some() && before.phase != Phase::Ended;
        let (holds, site) = match package.kind {
            Kind::Response => {
                let crossed = timeline.package(before.ending).is_some_and(|ending| {
                    !ending.from_switch
                        && before.conversation.is_some()
                        && package.position.time <= ending.position.time + SERVICE_CROSSING
                });
                (cause == Some(TIMER_EXPIRED) && (is_open || crossed || !before.is_known()), site.in_context())
            }
            Kind::Unidirectional => {
                // If the SCP goes on, the report was about another call.
                let is_own = timeline.is_only_request(package) && timeline.rest(package).all(|later| later.from_switch);
                (!(cause == Some(TIMER_EXPIRED) && is_open && is_own), site.in_context())
            }
            _ => (false, site),
        };
        expect!(
            j,
            site,
            [CAIN_91],
            holds,
            "Report_Error in a Response for T1 in an open transaction, and else in a Unidirectional",
            "it in a {kind}"
        );
    }
    let Some(failed) = package
        .parameters()
        .get(tag::APPLICATION_ERROR_STRING)
        .and_then(|string| string.child(tag::FAILED_MESSAGE.into()))
    else {
        return;
    };
    let names = |tag: u8| {
        failed
            .children()
            .flat_map(|part| [part].into_iter().chain(part.children().filter(move |_| part.is_constructed())))
            .find(|part| part.is_context(tag.into()))
    };
    let site = package.at(failed.span);
    match cause {
        Some(1) => expect!(
            j,
            site,
            [CAIN_126],
            names(tag::EXTENSION_PARAMETER).is_none(),
            "no error for a missing extension",
            "one"
        ),
        Some(0) if package.from_switch => expect!(
            j,
            site,
            [CAIN_723],
            names(tag::AMA_SLP_ID).is_none_or(|id| id.content.len() != 5),
            "no check of AMAslpID's value",
            "an error for it"
        ),
        _ => true,
    };
}

/// Nothing of the call's follows in a transaction that an error, or a final instruction, has ended.
fn aftermath(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let op = package.op;
    let rule = match (op, package.from_switch) {
        (Op::ApplicationError, true) => CAIN_78,
        (_, true) => return,
        (Op::ApplicationError, _) => CAIN_81,
        (Op::FailureReport, _) => CAIN_88,
        (Op::ReportError, _) => CAIN_92,
        (Op::Disconnect, _) if package.is_response() => CAIN_58,
        (Op::AuthorizeTermination, _) if package.is_response() => CAIN_534,
        _ if j.broke(package.position, FATAL) && package.is_conversation() => CAIN_78,
        _ => return,
    };
    let after_fault = rule == CAIN_78 && !package.from_switch;
    let from = if package.from_switch {
        Time::MIN
    } else {
        package.position.time + SERVICE_CROSSING + Duration::from_nanos(1)
    };
    let mut later = timeline.rest(package).since(from);
    let goes_on = match rule {
        CAIN_58 | CAIN_534 => later.find(|it| it.from_switch && !it.is_unidirectional() && !it.op.is_error()),
        _ if after_fault => later.find(|it| it.from_switch && crate::dialects::ain::detection_point(it.op).is_some()),
        _ => later.find(|it| it.from_switch && it.op.is_call_related()),
    };
    let site = goes_on.unwrap_or(package).site().in_context();
    let why = if after_fault { "a fatal error" } else { op.name() };
    expect!(
        j,
        site,
        [rule],
        goes_on.is_none(),
        "the transaction to be over after {why}",
        "{}",
        goes_on.map_or("", |later| later.op.name())
    );
}

/// The switch must not report what is no fatal error.
fn tolerance(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let faults: Vec<RuleId> = j.faults_of(package.position).collect();
    let only = |test: &dyn Fn(RuleId) -> bool| !faults.is_empty() && faults.iter().all(|&rule| test(rule));
    let branding = package
        .extensions()
        .integer(ext::CALL_BRANDING)
        .filter(|_| package.op == Op::AnalyzeRoute && faults.is_empty());
    let not_installed = branding
        .zip(office(timeline, |cain| cain.announcements.as_ref()))
        .is_some_and(|(id, installed)| !installed.contains(id as u32));
    let unknown_last = || {
        package
            .ops
            .iter()
            .any(|invocation| contents::ends_in_unknown_parameter(Operand::new(timeline, package, invocation, false)))
    };
    let specific = faults.iter().filter(|rule| !matches!(**rule, CAIN_10 | CAIN_12));
    let (rule, what) = match package.op {
        Op::SendToResource if only(&|rule| matches!(rule, CAIN_63 | CAIN_64 | NBIP_1_32)) && package.is_response() => {
            (CAIN_64, "a missing DisconnectFlag")
        }
        Op::ConnectToResource
            if only(&|rule| matches!(rule, CAIN_542 | CAIN_543 | NBIP_1_32)) && package.is_response() =>
        {
            (CAIN_543, "a missing DisconnectFlag")
        }
        // A resource request can be fatal for a reason that no capture shows.
        Op::SendToResource | Op::ConnectToResource => return,
        _ if not_installed => (CAIN_142, "a branding announcement that is not installed"),
        _ if only(&|rule| matches!(rule, CAIN_109 | CAIN_13 | CAIN_148 | CAIN_871)) => {
            (CAIN_74, "an unknown authority")
        }
        _ if only(&|rule| rule == CAIN_110) => (CAIN_75, "an unknown extension"),
        _ if only(&|rule| extensions::PLACES.contains(&rule)) => (CAIN_76, "an extension that does not apply"),
        _ if only(&extensions::is_format_rule) => (CAIN_77, "a badly coded extension"),
        _ if faults.contains(&CAIN_12) && specific.count() == 1 && unknown_last() => {
            (CAIN_574, "an optional parameter that it does not support")
        }
        _ => return,
    };
    let is_complaint = |next: &&Package<'_>| {
        matches!(next.op, Op::ApplicationError | Op::ReportError | Op::Reject)
            && next.parameters().error_cause() != Some(TIMER_EXPIRED)
    };
    let complaint = timeline
        .reaction(package)
        .filter(is_complaint)
        .filter(|next| next.position.time <= package.position.time + REACTION);
    expect!(
        j,
        complaint.unwrap_or(package).site().in_context(),
        [rule],
        complaint.is_none(),
        "the switch to go on despite {what}",
        "an error report"
    );
}

impl CallTimeline<'_> {
    /// Whether no other transaction of the call was waiting when this package was sent.
    fn is_only_request(&self, package: &Package<'_>) -> bool {
        // Where the transaction last took over from another.
        let context = self
            .packages
            .range(..=package.index)
            .rfind(|it| it.before.previous.is_none_or(|previous| usize::from(previous) + 1 < it.index));
        let mut others =
            self.earlier(context.unwrap_or(package)).filter(|earlier| earlier.transaction != package.transaction);
        others.next().is_none_or(|latest| latest.after.request.is_none())
    }
}
