//! Flow control, as the New_Call events show it (chapter 5).

use super::prelude::*;
use super::{seconds, undelivered};

pub(super) fn check_new_call(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link) {
    if context.item.kind != Kind::NewCall {
        return;
    }
    let (flow, now, site) = (&link.flow, context.now(), context.site());
    // Flow_Control draws no reply, so a later one may have changed the control unseen.
    let unless_changed = |site: Claim| {
        site.unless(context.lost_unanswered("a lost Flow_Control", flow.changed.unwrap_or(context.started)))
    };
    let source = context.unit.value(P::FlowEncountered, l::FLOW_SOURCE);
    let (is_marked, is_enabled) = (source == Some(0), context.office.get(|psn| psn.flow_control));
    if is_enabled == Some(false)
        && !expect!(
            judge,
            context.item.site(),
            [PSN_5_9],
            !is_marked,
            "Flow_Control to be ignored, as the office has it",
            "a New_Call marked with it"
        )
    {
        return;
    }
    if let Some(over) = flow.over
        && !expect!(
            judge,
            unless_changed(site).unless(undelivered(flow.changed, !flow.overrode)),
            [PSN_5_8],
            !is_marked || now <= over + SECOND,
            "no flow control once the control has ended",
            "a marked New_Call {} later",
            seconds(now.since(over))
        )
    {
        return;
    }
    if let Some(earlier) = flow
        .last_marked
        .filter(|&earlier| is_marked && flow.changed.is_none_or(|changed| changed + SERVICE_CROSSING < earlier))
    {
        let between = flow
            .unmarked
            .map_or(site, |position| FindingSite::new(position, context.item.switch).assumed().until(now).into());
        expect!(
            judge,
            unless_changed(between),
            [PSN_13_14],
            flow.unmarked.is_none(),
            "Flow Control Encountered in every New_Call under a control",
            "one without, {} before the next with it",
            seconds(now.since(earlier))
        );
    }
    let Some(control) = flow.control.filter(|control| now > control.since + SERVICE_CROSSING) else { return };
    let beats = link.beat.is_none_or(|beat| {
        now <= beat.time + context.office.get(|psn| psn.heartbeat_wait_time).map_or(SECOND * 30, |wait| wait.0)
    });
    let (rule, last) = match source {
        Some(0) if now <= control.since + control.duration => (PSN_5_6, flow.last_marked),
        None if is_enabled == Some(true)
            && beats
            && !control.dubious
            && now <= control.since + control.duration.mul_f64(0.9) =>
        {
            (PSN_5_7, flow.last_call)
        }
        _ => return,
    };
    let site = || unless_changed(site).unless(undelivered(flow.changed, is_marked && !flow.overrode));
    match (control.gap, last.filter(|&last| last > control.since + SERVICE_CROSSING).map(|last| now.since(last))) {
        (None, _) => expect!(judge, site(), [rule], false, "no New_Call under Stop All Calls", "one"),
        (Some(gap), Some(apart)) => expect!(
            judge,
            site(),
            [rule],
            apart + SERVICE_CROSSING >= gap.mul_f64(0.9),
            "calls at least {gap:?} apart",
            "{}",
            seconds(apart)
        ),
        _ => true,
    };
}
