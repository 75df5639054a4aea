//! What a report says of each switch: its dialect and releases, its role in operator calls, and its hardware.

use std::ops::RangeInclusive;

use serde::Serialize;
use trunkscope_callmodel::{Dialect, OperatorSwitch, Pool, Report, SwitchReport};

use crate::options::Options;
use crate::text::{self, count};

fn releases(range: &RangeInclusive<u8>, name: impl Fn(u8) -> String) -> String {
    match (*range.start(), *range.end()) {
        (first, last) if first > last => "none".to_owned(),
        (first, last) if first == last => name(first),
        (first, last) => format!("{} to {}", name(first), name(last)),
    }
}

fn stream(number: u8) -> String {
    format!("UCS{number:02}")
}

fn version(number: u8) -> String {
    format!("V{number}")
}

/// One line for each switch and each pool.
pub(crate) fn lines(report: &Report, options: &Options) -> Vec<String> {
    let switch = |switch: &SwitchReport| {
        let dialect = switch.dialect.map_or("undecided, so not audited", Dialect::name);
        let mut line = format!("{}: {dialect} ({})", options.full_name(switch.switch.into()), switch.because);
        if switch.dialect == Some(Dialect::Cain) {
            line += &format!(
                "; fits stream {} and version {}",
                releases(&switch.streams, stream),
                releases(&switch.versions, version)
            );
        }
        if switch.gap_controls > 0 {
            line += &format!("; {}", count(switch.gap_controls, "gap control"));
        }
        line
    };
    let operator = |found: &OperatorSwitch| {
        let because = if found.inferred {
            format!(
                "inferred: at frame {} it answered an OSNC call as an operator does, without passing it on",
                found.first_frame
            )
        } else {
            "the profile says so".to_owned()
        };
        let (switch, served) = (options.full_name(found.switch.into()), count(found.served_calls, "call"));
        format!("{switch}: operator switch ({because}); {served} served")
    };
    let pool = |pool: &Pool| {
        let implied =
            pool.implied_size.map(|size| format!("; refused with {size} in use, so the pool is probably {size}"));
        let (switch, name, seizures) =
            (options.full_name(pool.switch), pool.resource.name(), count(pool.seizures, "seizure"));
        let shortage = pool.shortages.first().map(|&(time, in_use)| {
            let reported = count(pool.shortages.len() as u64, "shortage");
            format!("; {reported} reported, the first at {} with {in_use} in use by the model", text::clock(time))
        });
        format!(
            "{switch}, {name}: {seizures}, {}{}{}",
            pool.peak_in_words(),
            shortage.unwrap_or_default(),
            implied.unwrap_or_default()
        )
    };
    let switches = report.switches.iter().map(switch).chain(report.operator_switches.iter().map(operator));
    switches.chain(report.pools.iter().map(pool)).map(|line| text::printable(&line)).collect()
}

#[derive(Serialize)]
pub(super) struct Switch {
    switch: String,
    dialect: Option<&'static str>,
    because: &'static str,
    streams: Vec<String>,
    versions: Vec<String>,
    gap_controls: u64,
}

impl From<&SwitchReport> for Switch {
    fn from(report: &SwitchReport) -> Switch {
        let is_cain = |_: &u8| report.dialect == Some(Dialect::Cain);
        Switch {
            switch: report.switch.to_string(),
            dialect: report.dialect.map(Dialect::name),
            because: report.because,
            streams: report.streams.clone().filter(is_cain).map(stream).collect(),
            versions: report.versions.clone().filter(is_cain).map(version).collect(),
            gap_controls: report.gap_controls,
        }
    }
}

#[derive(Serialize)]
pub(super) struct Operator {
    switch: String,
    inferred: bool,
    served_calls: u64,
}

impl From<&OperatorSwitch> for Operator {
    fn from(found: &OperatorSwitch) -> Operator {
        Operator { switch: found.switch.to_string(), inferred: found.inferred, served_calls: found.served_calls }
    }
}

#[derive(Serialize)]
struct InUse {
    time: String,
    in_use: u32,
}

#[derive(Serialize)]
pub(super) struct Hardware {
    switch: String,
    resource: &'static str,
    size: Option<u32>,
    seizures: u64,
    peak: u32,
    shortages: Vec<InUse>,
    occupancy: Vec<InUse>,
    peak_at_least: u32,
    occupancy_at_least: Vec<InUse>,
    implied_size: Option<u32>,
}

impl From<&Pool> for Hardware {
    fn from(pool: &Pool) -> Hardware {
        let [shortages, occupancy, occupancy_at_least] = [&pool.shortages, &pool.occupancy, &pool.occupancy_at_least]
            .map(|points| points.iter().map(|&(time, in_use)| InUse { time: text::instant(time), in_use }).collect());
        let (switch, resource) = (pool.switch.to_string(), pool.resource.name());
        let Pool { size, seizures, peak, peak_at_least, implied_size, .. } = *pool;
        Hardware {
            switch,
            resource,
            size,
            seizures,
            peak,
            shortages,
            occupancy,
            peak_at_least,
            occupancy_at_least,
            implied_size,
        }
    }
}
