//! The Carrier AIN and NetworkBuilder rules, and calls that have TCAP transactions.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod scenarios;
mod tables;

use trunkscope_callmodel::Family;

macro_rules! tables {
    ($($name:ident),*) => {
        const TABLES: &[&str] = &[$(include_str!(concat!("rules/", stringify!($name), ".txt"))),*];
        $(#[test]
        fn $name() {
            tables::check(include_str!(concat!("rules/", stringify!($name), ".txt")));
        })*
    };
}
tables!(packaging, contents, values, extensions, office, order, errors, routing, resources, peripherals);

#[test]
fn every_checked_rule_has_a_breaking_and_a_passing_test() {
    let tested = TABLES.iter().flat_map(|table| tables::pairs(table)).flat_map(|pair| pair.rules);
    support::assert_checked_rules_are_tested(&[Family::Cain, Family::Nbip], tested);
}

#[test]
fn starting_or_stopping_at_any_frame_accuses_nobody() {
    tables::check_cuts(TABLES.iter().flat_map(|table| tables::pairs(table)));
}
