//! Requests and answers that the SCP may not give, and how the switch must turn each down (chapters 1 to 4).

use trunkscope_dissectors::tcap::Package as Kind;

use super::super::cain::office;
use super::super::cain::resources::either;
use super::super::cain::routing::routes_the_call;
use super::super::prelude::*;
use crate::dialects::CARRIER_AIN;
use crate::profile::ConnectionType;
use crate::rules::cain::PATIENCE;
use crate::rules::model;

const TASK_REFUSED: u64 = 14;
const ABORT: u64 = 18;

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    order(j, timeline, package);
    let refusal = Refusal { timeline, package };
    let broke = |j: &Judge<'_>, rule| j.broke(package.position, &[rule]);
    let is_error = |next: &Package<'_>| matches!(next.op, Op::ApplicationError | Op::ReportError);
    let error_is = |next: &Package<'_>, causes: &[u64]| {
        is_error(next) && next.parameters().error_cause().is_some_and(|cause| causes.contains(&cause))
    };
    let clear_is = |next: &Package<'_>, causes: &[u64]| {
        next.is_clear() && next.clear_cause().is_some_and(|cause| causes.contains(&cause))
    };

    stray_cancel(j, refusal);
    if broke(j, NBIP_1_18) {
        refusal.expect_treatment(j, NBIP_3_34, "an error report", is_error);
        refusal.expect_parties_parted(j, NBIP_3_34);
    }
    if broke(j, NBIP_4_14) {
        refusal.expect(j, NBIP_4_15, "an error report", is_error);
    }
    if !package.is_resource_request() {
        return;
    }
    let flagged = package.parameters().has(tag::DISCONNECT_FLAG);
    let refused = |next: &Package<'_>| clear_is(next, &[TASK_REFUSED]);
    match package.op {
        _ if broke(j, NBIP_3_41) => {
            let found = timeline.rest(package).find(move |later| refused(later)).or(timeline.reaction(package));
            refusal.judge(j, NBIP_3_42, "CTR_Clear with taskRefused", found, refused);
        }
        _ if broke(j, NBIP_3_1) && package.is_conversation() => {
            refusal.expect(j, NBIP_1_41, "CTR_Clear with abort", |next| clear_is(next, &[ABORT]) || is_error(next))
        }
        _ if broke(j, NBIP_2_1) => {
            refusal.expect_treatment(j, NBIP_2_2, "an error report with unexpectedCommunication", |next| {
                error_is(next, if flagged { &[3, 0] } else { &[3] })
            })
        }
        _ if broke(j, NBIP_2_3) => {
            refusal.expect_treatment(j, NBIP_2_4, "Application_Error with erroneousDataValue", |next| {
                next.op == Op::ApplicationError && error_is(next, &[0])
            })
        }
        _ if broke(j, NBIP_3_2) || broke(j, NBIP_3_3) => {
            refusal.expect_treatment(j, NBIP_3_4, "CTR_Clear with abort", |next| {
                clear_is(next, &[ABORT]) || is_error(next)
            })
        }
        _ if broke(j, NBIP_4_1) => refusal.expect(j, NBIP_4_2, "Report_Error with unexpectedCommunication", |next| {
            next.is_unidirectional() && error_is(next, &[3])
        }),
        Op::SendToResource if package.maximum_digits().is_some() && (flagged || package.is_response()) => {
            refusal.expect_treatment(j, NBIP_1_48, "an error report", is_error)
        }
        _ if !package.is_conversation() => {}
        // A peripheral reached without Remote Operations is never sent the block.
        _ if broke(j, NBIP_1_11)
            && timeline.caused_by(package).all(|iam| iam.remote().is_some())
            && package.extensions().integer(ext::STR_CONNECTION_TYPE) != Some(1) =>
        {
            refusal.expect_treatment(j, either(package, NBIP_2_5, NBIP_3_5), "a Clear with abort", |next| {
                clear_is(next, &[ABORT, TASK_REFUSED])
            });
        }
        _ if broke(j, NBIP_4_3) => {
            let failed =
                |next: &Package<'_>| clear_is(next, &[8]) && next.parameters().integer(tag::FAILURE_CAUSE) == Some(16);
            refusal
                .expect(j, NBIP_4_4, "a Clear with failure and applicationError", |next| failed(next) || refused(next));
        }
        _ if broke(j, NBIP_4_5) => refusal.expect(j, NBIP_4_6, "a Clear with taskRefused", refused),
        _ => unserved(j, refusal),
    }
}

/// A cancel with nothing to cancel is an error, unless it has crossed a Clear.
fn stray_cancel(j: &mut Judge<'_>, refusal: Refusal<'_, '_>) {
    let Refusal { timeline, package } = refusal;
    if package.op == Op::CancelResourceEvent && j.broke(package.position, &[NBIP_1_1]) {
        if package.is_response() {
            return refusal.expect(j, NBIP_1_2, "Report_Error in a Unidirectional package", |next| {
                next.is_unidirectional() && next.parameters().has(tag::APPLICATION_ERROR_STRING)
            });
        }
        refusal.expect(j, NBIP_1_3, "Application_Error", |next| next.op == Op::ApplicationError);
        if let Some(error) = timeline.reaction(package).filter(|next| next.op == Op::ApplicationError) {
            let cause = error.parameters().error_cause();
            expect!(
                j,
                error.site().in_context(),
                [NBIP_2_62],
                cause == Some(4),
                "unexpectedMessage",
                "{}",
                name_of(tag::ERROR_CAUSE, cause)
            );
        }
    } else if package.op == Op::CancelResourceEvent && package.before.resource.is_none() && package.before.is_known() {
        // What follows the SCP's next instruction is no answer to the cancel.
        let answer = timeline.rest(package).next().filter(|next| next.op == Op::ApplicationError && next.from_switch);
        expect!(
            j,
            answer.unwrap_or(package).site().in_context(),
            [NBIP_1_4],
            answer.is_none(),
            "a cancel that crosses a Clear to be ignored",
            "Application_Error"
        );
    }
}

/// Well-formed requests that the switch cannot or may not serve.
fn unserved(j: &mut Judge<'_>, refusal: Refusal<'_, '_>) {
    let Refusal { timeline, package } = refusal;
    let refused = |next: &Package<'_>| next.is_clear() && next.clear_cause() == Some(TASK_REFUSED);
    let at_timeout = timeline.package(package.before.point).is_some_and(|point| point.op == Op::Timeout);
    let connection = package.extensions().integer(ext::STR_CONNECTION_TYPE);
    let group = timeline
        .package(package.before.opening)
        .and_then(|query| timeline.profile.numbered_group(timeline.switch, query.parameters().user()?.trunk_group()?));
    let count = timeline.packages.count_before(
        package.index + 1,
        |it| it.is_conversation().then_some(it.op as u32),
        Op::SendToResource as u32,
    );
    let over_limit = package.op == Op::SendToResource
        && office(timeline, |cain| cain.conversation_limit)
            .is_some_and(|limit| limit < 15 && count > usize::from(limit));
    let remote = package.is_for_peripheral();
    let rule = match package.virtual_ip() {
        Some(_) if at_timeout => NBIP_1_40,
        Some(_) if office(timeline, |cain| cain.virtual_ip) == Some(false) => NBIP_4_19,
        _ if at_timeout && package.maximum_digits().is_some_and(|maximum| maximum != 0) => NBIP_3_39,
        _ if over_limit => NBIP_2_8,
        _ if remote && connection == Some(0) => either(package, NBIP_2_9, NBIP_3_6),
        _ if remote
            && connection.is_none()
            && office(timeline, |cain| cain.str_connection_type) == Some(ConnectionType::None) =>
        {
            NBIP_2_10
        }
        _ if remote && group.is_some_and(|group| group.global_imt == Some(true)) => NBIP_2_11,
        _ => return provisioning(j, refusal),
    };
    refusal.expect_treatment(j, rule, "a Clear with taskRefused", refused);
}

fn provisioning(j: &mut Judge<'_>, refusal: Refusal<'_, '_>) {
    let Refusal { timeline, package } = refusal;
    let address = package.parameters().digits(tag::DESTINATION_ADDRESS);
    let routes = [
        office(timeline, |cain| cain.isup_peripherals.as_ref()),
        office(timeline, |cain| cain.pri_peripherals.as_ref()),
    ];
    if package.op == Op::SendToResource
        && package.is_for_peripheral()
        && routes.iter().all(Option::is_some)
        && routes.into_iter().flatten().flatten().all(|known| known.0 != address)
    {
        let holds = |next: &Package<'_>| {
            next.op == Op::ApplicationError && next.parameters().error_cause() == Some(0)
                || next.clear_cause() == Some(TASK_REFUSED)
        };
        refusal.expect(j, NBIP_2_7, "Application_Error with erroneousDataValue, since the address has no route", holds);
    }
    let (Op::ConnectToResource, Some(installed)) = (package.op, office(timeline, |cain| cain.announcements.as_ref()))
    else {
        return;
    };
    if let Some(
        trunkscope_dissectors::ain::Block::Announcement(prompt) | trunkscope_dissectors::ain::Block::Digits(prompt),
    ) = package.own_block()
        && prompt.announcements().any(|id| !installed.contains(id.into()))
    {
        refusal.expect(j, NBIP_1_44, "CTR_Clear with abort, since the announcement is not installed", |next| {
            !matches!(next.clear_cause(), Some(0 | 7))
        });
    }
}

/// What may answer what, where the guide is narrower than the protocol definition.
fn order(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>) {
    let (op, before, site) = (package.op, &package.before, package.site().in_context());
    let (request, point) = (timeline.package(before.request), timeline.package(before.point));
    if op == Op::ConnectToResource && before.is_known() {
        let overlaps = timeline.package(before.resource).is_some_and(|open| open.op == op);
        expect!(j, site, [NBIP_3_41], !overlaps, "one Connect_To_Resource at a time", "a second before the CTR_Clear");
        if let Some(asked) = request
            .map(|request| request.op)
            .filter(|asked| !matches!(asked, Op::OAbandon | Op::FailureOutcome | Op::CallInfoFromResource))
        {
            expect!(
                j,
                site,
                [NBIP_3_1],
                matches!(asked, Op::OMidCall | Op::ODisconnect | Op::Timeout | Op::CtrClear),
                "Connect_To_Resource only on an existing call",
                "it after {asked}"
            );
        }
    }
    let Some(point) = point else { return };
    let place = point.op;
    if let (Op::ConnectToResource, Op::OMidCall, Kind::Query, Some(leg), false) =
        (op, place, point.kind, package.parameters().integer(tag::LEG_ID), package.is_for_peripheral())
    {
        expect!(
            j,
            package.at_parameter(tag::LEG_ID).in_context(),
            [NBIP_1_39],
            leg == 0,
            "leg 0 on a reorigination",
            "leg {leg}"
        );
    }
    if package.is_resource_request() && package.virtual_ip().is_some() {
        expect!(
            j,
            site,
            [NBIP_4_16],
            place != Op::TerminationAttempt,
            "no Virtual IP at Termination_Attempt",
            "a request for it"
        );
        expect!(
            j,
            site,
            [NBIP_4_17],
            place != Op::Timeout && (place, op) != (Op::OMidCall, Op::SendToResource),
            "Virtual IP by the request that {place} allows, if any",
            "{op}"
        );
    }
    let Some(clear) =
        request.filter(|request| request.is_clear() && op.is_call_related() && op != Op::CancelResourceEvent)
    else {
        return;
    };
    model::check_resumption(j, &CARRIER_AIN, timeline, package, site);
    if timeline.package(clear.before.resource).is_some_and(|request| request.virtual_ip().is_some())
        && matches!(clear.clear_cause(), Some(0 | 3 | 7))
    {
        expect!(
            j,
            site,
            [NBIP_4_14],
            !matches!(op, Op::Continue | Op::CollectInformation),
            "neither Continue nor Collect_Information after Virtual IP",
            "{op}"
        );
    }
}

/// A package that the switch must turn down.
#[derive(Clone, Copy)]
struct Refusal<'s, 'a> {
    timeline: &'s CallTimeline<'a>,
    package: &'s Package<'a>,
}

impl Refusal<'_, '_> {
    fn expect(self, j: &mut Judge<'_>, rule: RuleId, expected: &str, holds: impl Fn(&Package<'_>) -> bool) {
        self.judge(j, rule, expected, self.timeline.reaction(self.package), holds);
    }

    /// As `expect`, and the switch must not call anybody.
    fn expect_treatment(self, j: &mut Judge<'_>, rule: RuleId, expected: &str, holds: impl Fn(&Package<'_>) -> bool) {
        let Refusal { timeline, package } = self;
        let error = timeline.reaction(package).filter(|next| next.op.is_error());
        let after_error =
            error.into_iter().flat_map(|error| timeline.caused_by(error)).filter(|iam| routes_the_call(timeline, iam));
        match timeline.caused_by(package).chain(after_error).next() {
            Some(iam) => {
                _ = expect!(j, iam.site().in_context(), [rule], false, "{expected}, and no call placed", "an IAM")
            }
            None => self.expect(j, rule, expected, holds),
        }
    }

    /// Final treatment takes the caller away from the called party. Only releases that are seen prove how long they stayed.
    fn expect_parties_parted(self, j: &mut Judge<'_>, rule: RuleId) {
        let Refusal { timeline, package } = self;
        let Some(error) = timeline.reaction(package).filter(|next| next.op.is_error()) else { return };
        let (now, due) = (error.position.time, error.position.time + PATIENCE);
        let stays =
            |leg: &crate::Leg| leg.answered.is_some_and(|at| at < now) && leg.end.is_some_and(|end| end.time > due);
        if timeline.incoming().is_some_and(|iam| stays(timeline.leg(iam)))
            && let Some(called) = timeline.called_legs().find(|leg| stays(leg))
        {
            let site = error.site().calls_for("REL", timeline.switch, called.to, due);
            expect!(j, site, [rule], false, "final treatment after the error report", "both parties still connected");
        }
    }

    fn judge(
        self,
        j: &mut Judge<'_>,
        rule: RuleId,
        expected: &str,
        next: Option<&Package<'_>>,
        holds: impl Fn(&Package<'_>) -> bool,
    ) {
        let Refusal { timeline, package } = self;
        if package.before.phase == Phase::Ended {
            return;
        }
        // These rest on the wrapping of a flex block, which the document does not settle.
        let assumed = matches!(rule, NBIP_4_4 | NBIP_4_6);
        match next {
            // The caller may always hang up first, and TCAP may always turn a component down.
            Some(next)
                if !holds(next) && (next.clear_cause() == Some(6) || matches!(next.op, Op::Reject | Op::Abort)) =>
            {
                j.unsettled(&[rule])
            }
            Some(next) => {
                _ = expect!(
                    j,
                    next.site().assumed_if(assumed).in_context(),
                    [rule],
                    holds(next),
                    "{expected}",
                    "{}",
                    next.outcome()
                )
            }
            None => {
                let site = package.site().calls_for(
                    "refusal",
                    timeline.switch,
                    package.service,
                    package.position.time + REACTION,
                );
                expect!(j, site.assumed_if(assumed), [rule], false, "{expected}", "nothing");
            }
        }
    }
}

impl Package<'_> {
    /// The operation with its cause, for a finding's text.
    pub(super) fn outcome(&self) -> String {
        let causes = [(tag::CLEAR_CAUSE, self.clear_cause()), (tag::ERROR_CAUSE, self.parameters().error_cause())];
        let cause = causes
            .into_iter()
            .find(|cause| cause.1.is_some())
            .map(|(tag, value)| format!(" with {}", name_of(tag, value)));
        format!("{}{} in a {}", self.op, cause.unwrap_or_default(), self.tcap.package_name())
    }
}
