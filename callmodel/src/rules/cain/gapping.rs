//! Automatic code gapping (sections 5.4 to 5.9).

use super::super::prelude::*;
use super::values::gapping_rule;
use crate::switch::history::{Control, Controls};

pub(super) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>, package: &Package<'_>, controls: &Controls) {
    match package.op {
        Op::AcgGlobalRestore if !package.from_switch => {
            let Some(answer) = timeline.reaction(package).filter(|answer| !answer.op.is_error()) else { return };
            let holds =
                answer.op == Op::Result && answer.is_response() && answer.correlation_id() == package.invoke_id();
            expect!(
                j,
                answer.at_type().in_context(),
                [CAIN_714],
                holds,
                "a correlated Return Result in a Response",
                "{} in a {}",
                answer.op,
                answer.tcap.package_name()
            );
        }
        Op::AcgOverflow if package.from_switch => overflow(j, package, controls),
        _ if package.is_trigger() && (!controls.all.is_empty() || !controls.restores.is_empty()) => {
            query(j, package, controls)
        }
        _ => {}
    }
}

fn query(j: &mut Judge<'_>, package: &Package<'_>, controls: &Controls) {
    let (time, marked) = (package.position.time, package.parameters().has(tag::ACG_ENCOUNTERED));
    let title =
        package.sccp.called().and_then(|called| called.title).filter(|_| !package.extensions().has(ext::ACG_REQUERY));
    // How many digits a control covers is in a layout that we lack, so only a title that starts with them all counts.
    let covers = |control: &Control| {
        title.is_some_and(|title| {
            title.translation_type.map(u64::from) == control.translation_type
                && !control.address.is_empty()
                && title.digits().starts_with(control.address)
        })
    };
    if let Some(rule) = gapping_rule(package.op).filter(|_| controls.in_force(time).any(covers)) {
        expect!(
            j,
            package.site().assumed().in_context(),
            [rule],
            marked,
            "ACGEncountered, since a control covers the query's title",
            "none"
        );
    }
    // The spacing is known only for queries that say which control they met.
    if marked
        && title.is_some()
        && controls.all.iter().any(|control| control.too_soon.contains(&package.position.message))
    {
        expect!(
            j,
            package.at_parameter(tag::ACG_ENCOUNTERED).assumed().in_context(),
            [CAIN_678],
            false,
            "queries under a control to keep to its gap interval",
            "one too soon"
        );
    }
    let restored = controls.restores.iter().rfind(|&&restore| restore + SERVICE_CROSSING < time);
    if restored.is_some_and(|&restore| {
        !controls.is_partial()
            && controls.all.iter().all(|control| control.from + SERVICE_CROSSING < restore || control.from > time)
    }) {
        let holds = !marked && !package.extensions().has(ext::ACG_REQUERY);
        // Staff can enter a new control at the switch, which no link shows.
        expect!(
            j,
            package.at_parameter(tag::ACG_ENCOUNTERED).assumed().in_context(),
            [CAIN_683],
            holds,
            "no control after all were removed",
            "a query that met one"
        );
    }
}

fn overflow(j: &mut Judge<'_>, package: &Package<'_>, controls: &Controls) {
    let Some(reported) = package.main().map(|main| Control::of(main, package.position.time)) else { return };
    // An overflow answers a control at once, so one that long preceded it says nothing.
    let recent = || {
        controls
            .all
            .iter()
            .filter(|control| control.from <= reported.from && reported.from <= control.from + REACTION * 2)
    };
    let at = |tag| package.at_parameter(tag).in_context();
    if recent().next().is_none() || reported.address.is_empty() {
        return;
    }
    let same_address = || recent().filter(|control| control.address == reported.address);
    let same_control = || same_address().filter(|control| control.translation_type == reported.translation_type);
    let _ = expect!(
        j,
        at(tag::GLOBAL_TITLE_ADDRESS),
        [CAIN_712],
        same_address().next().is_some(),
        "the address of a control just sent",
        "{}",
        reported.address
    ) && expect!(
        j,
        at(tag::TRANSLATION_TYPE),
        [CAIN_711],
        same_control().next().is_some(),
        "the translation type of that control",
        "another"
    ) && expect!(
        j,
        at(tag::CONTROL_CAUSE_INDICATOR),
        [CAIN_709; CAIN_710],
        same_control().any(|control| control.cause == reported.cause),
        "the ControlCauseIndicator of that control",
        "another"
    );
}
