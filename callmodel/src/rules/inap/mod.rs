//! The requirements of ATIS-1000667.2002. Formats are judged first, since a faulty instruction binds nobody.

mod answers;
mod arguments;
mod components;
mod errors;
mod events;
mod facts;
mod legs;
mod management;
mod owed;
mod packaging;
mod peripherals;
mod population;
mod reports;
mod resources;
mod routing;
mod triggers;
mod values;

pub(crate) use answers::answers_to;

use crate::service::Memory;

mod prelude {
    pub(super) use std::time::Duration;

    pub(super) use trunkscope_dissectors::ain::{Events, Invocation, Role};
    pub(super) use trunkscope_dissectors::tcap::{Code, ComponentKind, Package as Kind};
    pub(super) use trunkscope_dissectors::{Digits, Time};

    pub(super) use super::super::prelude::*;
    pub(super) use super::facts::*;
    pub(super) use crate::service::Memory;
}
use prelude::*;

pub(crate) fn check(j: &mut Judge<'_>, story: &Story<'_>, memory: &Memory) {
    for package in &story.packages {
        if components::check(j, story, package) {
            for invocation in &package.ops {
                let it = Operand::new(story, package, invocation, false);
                arguments::check(j, it);
                values::check(j, it);
            }
            packaging::check(j, story, package);
            answers::check(j, story, package);
        }
    }
    for package in story.packages.iter().filter(|package| package.readable) {
        errors::check(j, story, package, memory);
        events::check(j, story, package);
        if package.asks() {
            triggers::check_suspension(j, story, package);
        }
        management::check(j, story, package, memory);
        reports::check(j, story, package, memory);
        if package.is_trigger() {
            population::check(j, story, package);
            triggers::check(j, story, package, memory);
        } else if package.instructs() {
            routing::check(j, story, package);
        }
    }
    resources::check(j, story, memory);
    if story.packages.first().is_some_and(Package::is_trigger) {
        owed::check(j, story, memory);
        legs::check(j, story);
    }
}
