//! The PSN rules, and calls that an SCU controls.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod calls;
mod doubts;
mod hardware;
mod loss;

use support::tables::Book;
use trunkscope_callmodel::Family;

const BOOK: Book = Book {
    messages: include_str!("rules/messages.txt"),
    families: &[Family::Isup, Family::Psn],
    id: |number| format!("PSN-{number}"),
    switch: "192.0.2.2",
    office: "psn",
};

tables!(BOOK, &[Family::Psn], formats, instructions, replies, events, link, office);
