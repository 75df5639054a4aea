//! The requirements of the NetworkBuilder Application Guide, volume 4. Those that repeat one of NIS D354-1, or that
//! concern a single message, are checked with that document's.

mod caller;
mod connection;
mod endings;
mod in_switch;
mod refusals;
mod tandem;
mod timers;

use super::cain::binds;
use super::prelude::*;

pub(crate) fn check(j: &mut Judge<'_>, timeline: &CallTimeline<'_>) {
    for package in timeline.packages.iter().filter(|package| package.readable && !package.from_switch) {
        refusals::check(j, timeline, package);
    }
    for interaction in &timeline.interactions {
        let request = timeline.request_of(interaction);
        if !request.is_conversation() || !request.readable {
            continue;
        }
        in_switch::check_wait(j, timeline, interaction);
        if !request.is_for_peripheral() {
            in_switch::check(j, timeline, interaction);
        } else if binds(j, timeline, request) || !interaction.legs.is_empty() && !j.is_faulty(request.position) {
            connection::check(j, timeline, interaction);
        }
    }
}
