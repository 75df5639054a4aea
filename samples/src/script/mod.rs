//! Calls through one switch, written as text. Statements end at a newline or a semicolon.
//!
//! ```text
//! a>iam 9725550142 2145550101           ISUP forward on leg a; a<acm goes back; a>clear is REL and RLC
//! >Q Info_Analyzed user={5=101}         the switch to the SCP: Query, Conversation, Response, Unidirectional
//! <C Continue, Send_Notification echo=0x010203040506
//! <R1 Disconnect                        in the first transaction, and not the latest
//! scu Hold A; ok                        PSN: see the `psn` module
//! +2.5                                  seconds pass
//! ```
//!
//! Peer 2 is the switch and peer 10 its SCP. Leg `a` brings the call from peer 1. Legs `b`, `c` and `d` lead to called
//! parties, and `p` to a peripheral; `t` and `u` carry `p` further. A mistake in a script panics.

mod legs;
mod parameters;
mod psn;
mod tcap;

use crate::{Peer, Scenario};

const SWITCH: Peer = Peer(2);
const SCP: Peer = Peer(10);

type Words<'a> = std::iter::Peekable<std::vec::IntoIter<&'a str>>;

impl Scenario {
    /// Scripts that run side by side need each its own `call`, which picks circuits and transaction IDs.
    pub fn script(call: u16, text: &str) -> Scenario {
        let spaced = text.replace('{', "{ ").replace('}', " } ").replace(',', " , ");
        let (mut scenario, mut transactions) = (Scenario::ansi(), tcap::Transactions::new(call));
        let mut link = psn::Link::new(call);
        for statement in spaced.split([';', '\n']) {
            let mut words: Words<'_> = statement.split_whitespace().collect::<Vec<_>>().into_iter().peekable();
            scenario = match words.next() {
                None => scenario,
                Some(head) if head.starts_with('+') => scenario.wait(head.parse().expect("seconds")),
                Some(head) if head.starts_with(['<', '>']) => transactions.send(scenario, head, &mut words),
                Some(head) if psn::Link::takes(head) => link.send(scenario, head, &mut words),
                Some(head) => legs::send(scenario, 101 + call, head, &mut words),
            };
        }
        scenario
    }
}
