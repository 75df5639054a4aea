//! Many overlapping calls through one switch, written as they are made so that any number fits in memory.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::wire::{self, Associations, Frame};
use crate::{Exchange, Scenario};

/// A call's circuits, ports and transaction ID are used again after this many calls, by when it has ended.
const SLOTS: u32 = 9_000;
const CALLS_PER_SECOND: u32 = 100;
const HEARTBEAT_SECONDS: u32 = 10;

const CAIN: &str = "a>iam DIALLED CALLER
    >Q Info_Analyzed user={5=670} BEARER called=:DIALLED trigger=4 charge=:CALLER calling=:CALLER ext{cainGroup=1}
    +0.06; <R Analyze_Route called=:ROUTED; b>iam ROUTED CALLER; +0.3; b<acm; a<acm; +3; b<anm; a<anm; +TALK; a>clear; b>clear";
const PSN: &str = "psn New_Call A 7=called:DIALLED 7=calling:00CALLER; scu New_Call_Accepted A address:
    scu PPCD A digits:10.10 message:11; ok; +7; psn Digits_Collected A got:ROUTED
    scu Connect A to:220 25=0x0001+stream:ROUTED; psn Route_Selected A B; +3; psn Off_Hook B
    +TALK; psn On_Hook B; scu Disconnect A; ok";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Load {
    /// Carrier AIN calls with both ISUP legs, of 12 messages each.
    Cain,
    /// The same, with a mandatory parameter missing from three queries in four.
    Faulty,
    /// The same with no fault, but every call has the same numbers.
    SameNumbers,
    /// Calls that an SCU prompts and connects, of 11 messages each, and its heartbeat.
    Psn,
}

impl Load {
    pub const NAMED: [(&str, Load); 4] =
        [("cain", Load::Cain), ("faulty", Load::Faulty), ("same-numbers", Load::SameNumbers), ("psn", Load::Psn)];

    /// The frames of this many calls, a hundred a second, each lasting 10 to 80 seconds.
    pub fn frames(self, calls: u32) -> impl Iterator<Item = Frame> {
        let (mut waiting, mut associations) = (BTreeMap::<(u64, u64), Exchange>::new(), Associations::default());
        let mut made = 0;
        // The SCU's heartbeat goes on until the last call has ended.
        (0..calls + SLOTS).flat_map(move |call| {
            let now = u64::from(call) * 1_000_000 / u64::from(CALLS_PER_SECOND);
            let scripts =
                self.upkeep(call).map(str::to_owned).into_iter().chain((call < calls).then(|| self.script(call)));
            for exchange in scripts.flat_map(|script| Scenario::script((call % SLOTS) as u16, &script).exchanges) {
                made += 1;
                waiting.insert((now + exchange.micros, made), Exchange { micros: now + exchange.micros, ..exchange });
            }
            let later = waiting.split_off(&(now + 1, 0));
            let due = std::mem::replace(&mut waiting, later);
            due.values().flat_map(|exchange| associations.frames(exchange)).collect::<Vec<_>>()
        })
    }

    /// As a pcap file.
    pub fn write(self, calls: u32, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&wire::pcap_header(wire::ETHERNET))?;
        self.frames(calls).try_for_each(|frame| out.write_all(&wire::pcap_record(&frame)))?;
        out.flush()
    }

    fn upkeep(self, call: u32) -> Option<&'static str> {
        (self == Load::Psn && call.is_multiple_of(HEARTBEAT_SECONDS * CALLS_PER_SECOND)).then_some("scu Heartbeat")
    }

    fn script(self, call: u32) -> String {
        let scrambled = |factor: u64| u64::from(call) * factor % 7_999_993;
        let number = |area: &str, factor: u64| {
            format!("{area}{}", if self == Load::SameNumbers { 5_550_100 } else { 2_000_000 + scrambled(factor) })
        };
        let routed = number("469", 104_729);
        let bearer = if self == Load::Faulty && !call.is_multiple_of(4) { "" } else { "bearer=0" }.to_owned();
        let talk = (7.0 + (scrambled(1_299_709) % 60_000) as f64 / 1_000.0).to_string();
        let (dialled, caller) = (number("800", 7_919), number("214", 15_485_863));
        let values = [("DIALLED", dialled), ("CALLER", caller), ("ROUTED", routed), ("BEARER", bearer), ("TALK", talk)];
        let script = if self == Load::Psn { PSN } else { CAIN };
        values.iter().fold(script.to_owned(), |script, (name, value)| script.replace(name, value))
    }
}
