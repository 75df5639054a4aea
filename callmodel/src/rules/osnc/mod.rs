//! The OSNC rules (Nortel 297-8403-907). Each leg of a finished operator call is judged in turn.

mod codes;
mod coins;
mod completion;
mod formats;
mod hold;
mod origination;
mod outgoing;
mod progress;
mod release_link;
mod releases;
mod scene;

pub(crate) use coins::{check_coin_gaps, coin_gaps};
pub(crate) use scene::Scene;

use crate::audit::Judge;

mod prelude {
    pub(super) use trunkscope_dissectors::isup::{Features as F, MessageType as M, ParameterCode as P};

    pub(super) use super::Scene;
    pub(super) use crate::RuleId;
    pub(super) use crate::audit::{Judge, Spot};
    pub(super) use crate::call::Role;
    pub(super) use crate::catalogue::ids::*;
    pub(super) use crate::circuit::{CROSSING, SLACK};
    pub(super) use crate::tops::codes::*;
    pub(super) use crate::tops::{ANSWER_WINDOW, Connection, Hold, RELAY, Signal};
}

pub(crate) fn check(judge: &mut Judge<'_>, scene: &Scene<'_, '_>) {
    formats::check(judge, scene);
    codes::check(judge, scene);
    origination::check(judge, scene);
    hold::check(judge, scene);
    coins::check(judge, scene);
    outgoing::check(judge, scene);
    completion::check(judge, scene);
    progress::check(judge, scene);
    releases::check(judge, scene);
    release_link::check(judge, scene);
}
