//! The lists of calls, messages and findings.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, PoisonError, RwLock};

use egui::{Context, Ui};
use trunkscope_callmodel::{Outline, Severity, Summary};
use trunkscope_dissectors::Digits;

use super::actions::Command;
use super::session::{Selection, Session};
use super::table::{Column, Line, Table};
use super::theme::Palette;
use crate::store::Capture;
use crate::text;

const fn words(title: &'static str, width: f32) -> Column {
    Column { title, width, numeric: false }
}

const fn figures(title: &'static str, width: f32) -> Column {
    Column { title, width, numeric: true }
}

struct CallRow<'a> {
    outline: &'a Outline,
    summary: Summary,
    capture: &'a Capture,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum SortKey {
    Number(Option<i128>),
    Digits(Digits),
    Result(&'static str, Option<u8>),
}

/// A column of the call list: its heading, its text and its order.
struct CallColumn(Column, fn(&CallRow<'_>) -> String, fn(&CallRow<'_>) -> SortKey);

fn by_time(time: Option<std::time::Duration>) -> SortKey {
    SortKey::Number(time.map(|time| time.as_nanos() as i128))
}

const CALL_COLUMNS: [CallColumn; 11] = [
    CallColumn(
        figures("Call", 66.0),
        |row| row.outline.number.to_string(),
        |row| SortKey::Number(Some(row.outline.number.into())),
    ),
    CallColumn(
        words("Start (UTC)", 98.0),
        |row| text::clock(row.outline.start),
        |row| SortKey::Number(Some(row.outline.start.unix_nanos().into())),
    ),
    CallColumn(
        words("Calling", 104.0),
        |row| row.summary.calling.to_string(),
        |row| SortKey::Digits(row.summary.calling),
    ),
    CallColumn(words("Called", 104.0), |row| row.summary.called.to_string(), |row| SortKey::Digits(row.summary.called)),
    CallColumn(
        words("Routed to", 104.0),
        |row| row.summary.routed_to.to_string(),
        |row| SortKey::Digits(row.summary.routed_to),
    ),
    CallColumn(
        words("Protocols", 88.0),
        |row| row.outline.protocols().join(" ").to_uppercase(),
        |row| {
            SortKey::Result(
                row.outline.protocols().last().copied().unwrap_or_default(),
                Some(row.outline.part_count() as u8),
            )
        },
    ),
    CallColumn(
        figures("Set-up", 66.0),
        |row| row.summary.setup.map(text::duration).unwrap_or_default(),
        |row| by_time(row.summary.setup),
    ),
    CallColumn(
        figures("Talk", 62.0),
        |row| row.summary.talk.map(text::duration).unwrap_or_default(),
        |row| by_time(row.summary.talk),
    ),
    CallColumn(
        words("Result", 84.0),
        |row| row.summary.result().to_owned(),
        |row| SortKey::Result(row.summary.result(), None),
    ),
    CallColumn(
        words("Outcome", 0.0),
        |row| {
            let partial = if row.summary.partial { "Begun before the capture. " } else { "" };
            format!("{partial}{}", row.summary.outcome_text(|node| row.capture.options.name(node)))
        },
        |row| SortKey::Result("", row.summary.cause().map(|cause| cause.value)),
    ),
    CallColumn(
        words("Findings", 122.0),
        |row| leading_rules(row.capture, row.capture.audit.of_call(row.outline.number).iter().copied()),
        |row| SortKey::Number(Some(-(row.capture.audit.of_call(row.outline.number).len() as i128))),
    ),
];

/// `⚠ ISUP-19 +1`
fn leading_rules(capture: &Capture, mut defects: impl ExactSizeIterator<Item = usize>) -> String {
    let Some(first) = defects.next().and_then(|defect| capture.audit.defect(defect).first()) else {
        return String::new();
    };
    format!("⚠ {}{}", first.rule, if defects.len() > 0 { format!(" +{}", defects.len()) } else { String::new() })
}

/// Call indices in list order, and each call's place in it.
struct Order {
    calls: Vec<u32>,
    places: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Lists {
    calls: Table,
    messages: Table,
    findings: Table,
    order: Option<Order>,
    sorting: Option<Receiver<Order>>,
}

impl Lists {
    pub(super) fn is_sorting(&self) -> bool {
        self.sorting.is_some()
    }

    pub(super) fn poll(&mut self) {
        if let Some(order) = self.sorting.as_ref().and_then(|sorting| sorting.try_recv().ok()) {
            (self.order, self.sorting) = (Some(order), None);
            (self.calls.cursor, self.calls.reveal) = (None, false);
            self.calls.scroll_to_top();
        }
    }

    /// Sorts on a worker, a stretch of calls at a time so that loading is never held up for long.
    pub(super) fn sort_again(&mut self, shared: &Arc<RwLock<Capture>>, ctx: &Context) {
        let Some((column, descending)) = self.calls.sorted else { return };
        let (sender, receiver) = mpsc::channel();
        let (shared, ctx) = (shared.clone(), ctx.clone());
        self.sorting = Some(receiver);
        std::thread::spawn(move || {
            let mut keys: Vec<(SortKey, u32)> = Vec::new();
            loop {
                let capture = shared.read().unwrap_or_else(PoisonError::into_inner);
                let Some(rest) = capture.calls.get(keys.len()..).filter(|rest| !rest.is_empty()) else { break };
                let key = |outline: &Outline| {
                    CALL_COLUMNS[column].2(&CallRow { outline, summary: outline.summary(), capture: &capture })
                };
                let first = keys.len() as u32;
                keys.extend(rest.iter().take(20_000).map(|entry| key(&entry.outline)).zip(first..));
            }
            keys.sort_by(|one, other| if descending { other.0.cmp(&one.0) } else { one.0.cmp(&other.0) });
            let calls: Vec<u32> = keys.into_iter().map(|key| key.1).collect();
            let mut places = vec![0; calls.len()];
            calls.iter().zip(0..).for_each(|(&call, place)| places[call as usize] = place);
            // The receiver is gone if another sort has been asked for.
            let _ = sender.send(Order { calls, places });
            ctx.request_repaint();
        });
    }

    /// Brings a message, its call and a defect into view.
    pub(super) fn reveal(&mut self, capture: &Capture, message: u64, defect: Option<usize>) {
        let call = capture.rows.get(message as usize).and_then(|row| row.call()).map(|call| call as usize - 1);
        let place = call.map(|call| {
            self.order.as_ref().and_then(|order| order.places.get(call)).map_or(call, |&place| place as usize)
        });
        for (table, row) in
            [(&mut self.calls, place), (&mut self.messages, Some(message as usize)), (&mut self.findings, defect)]
        {
            if row.is_some() && row != table.cursor {
                (table.cursor, table.reveal) = (row, true);
            }
        }
    }
}

pub(super) fn calls(ui: &mut Ui, session: &mut Session, capture: &Capture, commands: &mut Vec<Command>) {
    let (palette, mut table) = (Palette::of(ui), std::mem::take(&mut session.lists.calls));
    // Calls that have come since the sort stay at the end.
    let index = |row: usize| {
        session.lists.order.as_ref().and_then(|order| order.calls.get(row)).map_or(row, |&index| index as usize)
    };
    let outcome = table.show(ui, &CALL_COLUMNS.map(|column| column.0), capture.calls.len(), |row| {
        let (number, outline) = (index(row) as u64 + 1, &capture.calls[index(row)].outline);
        let row = CallRow { outline, summary: outline.summary(), capture };
        let cells = if outline.number == number {
            CALL_COLUMNS.iter().map(|column| column.1(&row)).collect()
        } else {
            vec![number.to_string(), "…".to_owned()]
        };
        Line {
            cells,
            selected: session.has_call(number),
            colour: row.summary.partial.then_some(palette.weak),
            mark: Some(palette.fault),
        }
    });
    let chosen = outcome
        .chosen
        .map(|(row, adding)| (index(row) as u64 + 1, adding))
        .filter(|&(number, _)| capture.call(number).is_some());
    commands.extend(chosen.map(|(number, adding)| {
        Command::Select(if adding { Selection::AlsoCall(number) } else { Selection::Call(number) })
    }));
    if let Some(column) = outcome.heading {
        table.sorted = Some((column, table.sorted == Some((column, false))));
    }
    session.lists.calls = table;
    if outcome.heading.is_some() {
        session.lists.sort_again(&session.shared, ui.ctx());
    }
}

pub(super) fn messages(ui: &mut Ui, session: &mut Session, capture: &Capture, commands: &mut Vec<Command>) {
    const COLUMNS: [Column; 9] = [
        figures("Frame", 78.0),
        words("Time (UTC)", 98.0),
        figures("Call", 66.0),
        words("From", 116.0),
        words("To", 116.0),
        words("Protocol", 72.0),
        words("Message", 190.0),
        words("Details", 0.0),
        words("Findings", 122.0),
    ];
    let palette = Palette::of(ui);
    let outcome = session.lists.messages.show(ui, &COLUMNS, capture.rows.len(), |index| {
        let (row, envelope) = (&capture.rows[index], &capture.rows[index].envelope);
        let mut cells = vec![
            envelope.frame.to_string(),
            text::clock(envelope.time),
            row.call().map(|call| call.to_string()).unwrap_or_default(),
        ];
        match capture.load(index) {
            Ok(loaded) => {
                let message = loaded.message();
                let duplicate = if envelope.duplicate.is_some() { " (duplicate)" } else { "" };
                cells.extend(capture.ends(&message));
                cells.extend([
                    message.protocol().name().to_uppercase(),
                    format!("{}{duplicate}", message.name()),
                    text::key_values(&message.summary()),
                ]);
            }
            Err(error) => cells.extend(["", "", "", "", &error.to_string()].map(str::to_owned)),
        }
        cells.push(leading_rules(capture, capture.audit.of_message(index as u64)));
        Line {
            cells,
            selected: session.message == Some(index as u64),
            colour: envelope.duplicate.map(|_| palette.weak),
            mark: Some(palette.fault),
        }
    });
    commands.extend(outcome.chosen.map(|(index, _)| Command::Select(Selection::Message(index as u64))));
}

pub(super) fn findings(ui: &mut Ui, session: &mut Session, capture: &Capture, commands: &mut Vec<Command>) {
    const COLUMNS: [Column; 7] = [
        words("Requirement", 140.0),
        figures("Frame", 78.0),
        figures("Call", 66.0),
        words("Broken by", 130.0),
        words("What happened", 0.0),
        words("Basis", 80.0),
        words("Severity", 96.0),
    ];
    if capture.audit.defects.is_empty() {
        let why = if session.is_loading() {
            "Findings appear when the capture has been read."
        } else {
            "No requirement was found broken."
        };
        ui.centered_and_justified(|ui| ui.weak(why));
        return;
    }
    let palette = Palette::of(ui);
    let outcome = session.lists.findings.show(ui, &COLUMNS, capture.audit.defects.len(), |defect| {
        let finding = &capture.audit.defect(defect)[0];
        let call = finding.call.map(|call| call.to_string()).unwrap_or_default();
        let (basis, severity) = (finding.basis.name().to_owned(), finding.severity.name().to_owned());
        let cells = vec![
            finding.rule.to_string(),
            finding.frame.to_string(),
            call,
            capture.options.name(finding.culprit),
            finding.text(),
            basis,
            severity,
        ];
        let mark = if finding.severity == Severity::Violation { palette.fault } else { palette.caution };
        Line { cells, selected: session.defect == Some(defect), colour: None, mark: Some(mark) }
    });
    commands.extend(outcome.chosen.map(|(defect, _)| Command::Select(Selection::Defect(defect))));
}
