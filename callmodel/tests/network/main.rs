//! The network model: outages, changeover, imperfect taps, and several networks in one capture.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod level2;
mod links;
mod networks;
mod outcomes;
mod routes;
mod services;
mod sim;
mod simulated;

use support::tables::Book;
use support::{Run, forms};
use trunkscope_callmodel::Family;
use trunkscope_samples::isup::{Isup, iam};

const NONE: [&str; 0] = [];

const BOOK: Book = Book {
    messages: include_str!("../cain/rules/messages.txt"),
    families: &[Family::Isup, Family::Cain, Family::Nbip],
    id: |number| format!("CAIN-{number}"),
    switch: "241-1-2",
    office: "cain",
};

fn call() -> Isup {
    iam("9725550142", "2145550101")
}

fn outcomes(run: &Run) -> Vec<String> {
    run.calls.iter().map(|call| call.outline.summary().outcome_text(|node| node.to_string())).collect()
}

fn duplicates(run: &Run) -> usize {
    run.calls.iter().flat_map(|call| call.events()).filter(|event| event.envelope.duplicate.is_some()).count()
}
