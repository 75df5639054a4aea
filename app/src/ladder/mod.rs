//! A ladder as data: columns, and rows that refer back to messages. Painting it is somebody else's job.

pub(crate) mod text;

use anyhow::Result;
use trunkscope_callmodel::bcsm::Half;
use trunkscope_callmodel::trace::{Step, Trace};
use trunkscope_callmodel::{Call, replay};
use trunkscope_dissectors::{Node, Time};

use crate::store::Capture;
use crate::text::key_values;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ladder {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub name: String,
    pub role: &'static str,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Row {
    /// `None` for a message that was due and never came.
    pub message: Option<u64>,
    pub frame: Option<u64>,
    pub call: Option<u64>,
    pub time: Time,
    pub from: usize,
    pub to: usize,
    pub name: String,
    pub details: String,
    pub duplicate: bool,
    /// Indices of the defects at this row.
    pub defects: Vec<usize>,
    /// The switches whose call moved on, by column, and the point that it reached.
    pub states: Vec<(usize, &'static str)>,
    /// Why this message's leg or transaction belongs to the call.
    pub join: Option<&'static str>,
}

/// A call, replayed.
pub(crate) struct Replayed {
    pub call: Call,
    pub trace: Trace,
}

impl Replayed {
    pub(crate) fn new(capture: &Capture, number: u64) -> Result<Replayed> {
        let call = capture.rebuild(number)?;
        Ok(Replayed { trace: replay(&call, &capture.options.settings), call })
    }
}

impl Ladder {
    pub(crate) fn of_calls(capture: &Capture, calls: &[Replayed]) -> Result<Ladder> {
        let mut ladder = Ladder::default();
        for &(node, role) in calls.iter().flat_map(|replayed| &replayed.trace.nodes) {
            ladder.column(capture.options.name(node), role);
        }
        for Replayed { call, trace } in calls {
            let mut joins: Vec<_> = call.outline.joins().collect();
            let steps = trace.steps.iter().filter(|step| step.message.is_some());
            for (event, step) in call.events().iter().zip(steps) {
                let mut row = ladder.row(capture, event.message as usize)?;
                let join = joins.iter().position(|join| join.0 == event.placement.part);
                row.join = join.map(|index| joins.remove(index).1.reason.text());
                row.states =
                    states(step).map(|(node, name)| (ladder.column(capture.options.name(node), ""), name)).collect();
                ladder.rows.push(row);
            }
        }
        ladder.rows.sort_by_key(|row| row.message);
        ladder.add_missing(capture);
        Ok(ladder)
    }

    /// For link and circuit maintenance, which belongs to no call.
    pub(crate) fn of_messages(capture: &Capture, messages: &[u32]) -> Result<Ladder> {
        let mut ladder = Ladder::default();
        for &index in messages {
            let row = ladder.row(capture, index as usize)?;
            ladder.rows.push(row);
        }
        ladder.add_missing(capture);
        Ok(ladder)
    }

    fn column(&mut self, name: String, role: &'static str) -> usize {
        self.columns.iter().position(|column| column.name == name).unwrap_or_else(|| {
            self.columns.push(Column { name, role });
            self.columns.len() - 1
        })
    }

    fn row(&mut self, capture: &Capture, index: usize) -> Result<Row> {
        let loaded = capture.load(index)?;
        let message = loaded.message();
        let [from, to] = capture.ends(&message).map(|name| self.column(name, ""));
        Ok(Row {
            message: Some(index as u64),
            frame: Some(message.envelope.frame),
            call: loaded.row.call(),
            time: message.envelope.time,
            from,
            to,
            name: message.name().into_owned(),
            details: key_values(&message.summary()),
            duplicate: message.envelope.duplicate.is_some(),
            defects: capture.audit.of_message(index as u64).collect(),
            ..Row::default()
        })
    }

    /// Moves each defect that is a missing message to an arrow of its own, where the message was due.
    fn add_missing(&mut self, capture: &Capture) {
        let missing_of = |defect: usize| capture.audit.defect(defect).iter().find_map(|finding| finding.missing);
        let mut due = Vec::new();
        for row in &mut self.rows {
            let call = row.call;
            due.extend(row.defects.iter().filter_map(|&defect| Some((defect, missing_of(defect)?, row.message, call))));
            row.defects.retain(|&defect| missing_of(defect).is_none());
        }
        for (defect, missing, cause, call) in due {
            let [from, to] = [missing.from, missing.to].map(|node| self.column(capture.options.name(node), ""));
            let after_cause = self.rows.iter().position(|row| row.message == cause).map_or(0, |index| index + 1);
            let at = after_cause + self.rows[after_cause..].iter().take_while(|row| row.time < missing.due).count();
            let name = format!("{} expected", missing.name);
            self.rows
                .insert(at, Row { call, time: missing.due, from, to, name, defects: vec![defect], ..Row::default() });
        }
    }

    /// Seconds since the first row, and since the one before.
    pub(crate) fn offsets(&self, index: usize) -> (f64, f64) {
        let time = |index: usize| self.rows[index].time;
        (time(index).seconds_after(time(0)), time(index).seconds_after(time(index.saturating_sub(1))))
    }
}

/// Where each switch that moved has got to: on its originating half, or else on its terminating one.
fn states(step: &Step) -> impl Iterator<Item = (Node, &'static str)> {
    step.after.switches.iter().filter_map(|state| {
        let last = |half| step.moves.iter().rfind(|step| step.switch == state.switch && step.half() == half);
        Some((state.switch, last(Half::Originating).or(last(Half::Terminating))?.to.name()))
    })
}
