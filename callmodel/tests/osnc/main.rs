//! The OSNC rules, and calls that an operator switch serves.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod calls;
mod doubts;
mod joins;

use support::tables::Book;
use trunkscope_callmodel::Family;

const BOOK: Book = Book {
    messages: include_str!("rules/messages.txt"),
    families: &[Family::Isup, Family::Osnc],
    id: |number| format!("OSNC-{number}"),
    switch: "241-1-2",
    office: "osnc",
};

tables!(BOOK, &[Family::Osnc], formats, origination, hold, coins, outgoing, progress, release_link);

fn clean(script: &str) -> support::Run {
    let run = support::run(BOOK.case(script));
    assert!(run.report.findings.is_empty(), "{script}{}", run.explain());
    run
}
