//! Operator services (OSNC): the switches that give them, and their calls once they are over.

pub(crate) mod codes;
mod connection;
mod hold;
pub(crate) mod office;
mod switches;

use std::time::Duration;

pub(crate) use connection::{Connection, OperatorCall, RELAY, Signal};
pub(crate) use hold::Hold;
pub use switches::OperatorSwitch;
pub(crate) use switches::{Operators, mark_inferred_roles};

use crate::audit::{Judge, Ledger, Reliance, Witness};
use crate::call::CallRef;
use crate::circuit::CROSSING;
use crate::engine::World;
use crate::rules::osnc::{self, Scene};
use crate::{Families, Family, steps};

/// How long we wait for a reply for which the document gives no time.
pub(crate) const ANSWER_WINDOW: Duration = Duration::from_secs(10);
/// The largest value of an end office's connection hold timer.
pub(crate) const LONGEST_HOLD: Duration = Duration::from_secs(240);
/// The largest of the suspend timers of Table 81.
pub(crate) const LONGEST_SUSPENSION: Duration = Duration::from_secs(2);

pub(crate) fn judge(world: &mut World, call: CallRef) {
    let World { calls, settings, operators, ledger, coverage, network, families_seen, now, .. } = world;
    if !families_seen.contains(Family::Osnc) && !settings.profile.gives("nodes.*.osnc")
        || !settings.allows(Family::Osnc)
    {
        return;
    }
    let Some(whole) = calls.whole(call) else { return };
    let Some(laid_out) = OperatorCall::of(&whole) else { return };
    let (start, horizon, profile) = (whole.outline.start, whole.outline.horizon(*now), &settings.profile);
    let (from, to) = (start - CROSSING, whole.outline.latest + ANSWER_WINDOW);
    let peers = whole.outline.legs.iter().flat_map(|leg| [leg.from.into(), leg.to.into()]).collect();
    let lost = |witness, node| {
        let reliance = Reliance { peers, ..Reliance::new(witness, from, to) };
        coverage.lost_during(&reliance, node) || network.has_outage(&reliance, coverage)
    };
    // Roles rest on what a switch did not send, so a loss on any of its links puts them in doubt.
    let is_trusted = !calls.overflowed(call)
        && whole.events().is_sorted_by_key(|event| event.envelope.time)
        && laid_out.connections.iter().all(|each| {
            each.is_whole
                && coverage.sees_both_ways(each.witness())
                && !lost(each.witness(), each.leg.from.into())
                && [each.leg.from, each.leg.to].into_iter().all(|end| !lost(Witness::Switch(end.into()), end.into()))
        });
    let families: Families = [Family::Osnc].into_iter().collect();
    let check = || {
        for connection in &laid_out.connections {
            let with_judge = |ledger: &mut Ledger, check: &dyn Fn(&mut Judge<'_>)| {
                let mut judge =
                    Judge::new(ledger, coverage, families, Some(call.serial()), connection.witness(), start, horizon);
                judge.trusts_history = is_trusted;
                check(&mut judge);
            };
            let scene = Scene::new(&laid_out, connection, profile, operators);
            with_judge(ledger, &|judge| osnc::check(judge, &scene));
            // Whether the neighbour is a DMS may show only later in the capture.
            let gaps = osnc::coin_gaps(&scene);
            let (switch, neighbour) = (connection.leg.to, connection.leg.from);
            match profile.osnc(neighbour, |office| office.product) {
                _ if gaps.is_empty() => {}
                Some(office::Product::Other) => with_judge(ledger, &|judge| osnc::check_coin_gaps(judge, &gaps, false)),
                Some(_) => {}
                None => {
                    if let Some(waiting) = operators.unless_dms(switch, neighbour) {
                        with_judge(waiting, &|judge| osnc::check_coin_gaps(judge, &gaps, true));
                    }
                }
            }
        }
    };
    if steps::allow(whole.events().len(), check).is_none() {
        ledger.note_unfinished(families, whole.outline.first_frame);
    }
}
