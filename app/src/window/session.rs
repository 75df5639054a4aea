//! One open capture: its loading, and the selection that every view shares.

use std::sync::atomic::Ordering;
use std::sync::{Arc, RwLock, RwLockReadGuard};
use std::time::Duration;

use anyhow::Result;
use egui::Context;
use trunkscope_callmodel::trace::Step;
use trunkscope_dissectors::Node;

use super::actions::Action;
use super::conformance::Conformance;
use super::derived::{Derived, Version};
use super::fields::Inspector;
use super::filter_bar::FilterBar;
use super::lists::Lists;
use crate::export::Mask;
use crate::filter::Filter;
use crate::ladder::{self, Ladder, Replayed};
use crate::notation::Notation;
use crate::options::Options;
use crate::source::Input;
use crate::statistics::{self, Statistics};
use crate::store::{self, Capture, Progress};
use crate::task::Task;

/// More calls than this make no readable ladder.
const CALLS_IN_LADDER: usize = 16;
const PLAY_SECONDS: f64 = 0.9;
/// How often filtered lists and statistics catch up with a capture that is still being read.
const REFRESH_SECONDS: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Calls,
    Messages,
    Findings,
    Conformance,
    Statistics,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tab {
    Replay,
    Legs,
    Fields,
    Findings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Selection {
    Call(u64),
    /// Adds the call to the ladder, or takes it off.
    AlsoCall(u64),
    Message(u64),
    Defect(usize),
}

pub(super) struct Session {
    pub inputs: Vec<Input>,
    pub shared: Arc<RwLock<Capture>>,
    pub progress: Arc<Progress>,
    loading: Option<Task<()>>,
    version: Version,
    /// When `version` last moved on because more had been read.
    refreshed: f64,
    pub filter: Filter,
    pub filter_bar: FilterBar,
    /// The list's first row is to be selected, unless the selection passes the new filter.
    select_first: bool,
    pub conformance: Conformance,
    pub statistics: Derived<Statistics>,
    failure: Option<anyhow::Error>,
    pub view: View,
    pub tab: Tab,
    pub lists: Lists,
    pub calls: Vec<Replayed>,
    pub ladder: Ladder,
    pub message: Option<u64>,
    pub defect: Option<usize>,
    pub inspector: Inspector,
    /// The step of the selected message's call that the replay shows.
    pub step: usize,
    /// The switch whose diagrams are shown, once the user has chosen one.
    pub switch: Option<Node>,
    /// When the replay takes its next step by itself.
    pub playing: Option<f64>,
    /// The ladder has yet to bring the selection into view.
    pub reveal: bool,
}

impl Drop for Session {
    fn drop(&mut self) {
        self.let_go();
    }
}

impl Session {
    pub(super) fn open(inputs: Vec<Input>, options: Options) -> Session {
        let mut session = Session {
            inputs,
            shared: Arc::default(),
            progress: Arc::default(),
            loading: None,
            version: Version::default(),
            refreshed: 0.0,
            filter: Filter::default(),
            filter_bar: FilterBar::default(),
            select_first: false,
            conformance: Conformance::default(),
            statistics: Derived::default(),
            failure: None,
            view: View::Calls,
            tab: Tab::Replay,
            lists: Lists::default(),
            calls: Vec::new(),
            ladder: Ladder::default(),
            message: None,
            defect: None,
            inspector: Inspector::default(),
            step: 0,
            switch: None,
            playing: None,
            reveal: false,
        };
        session.read(options);
        session
    }

    /// Reads the capture again, keeping the view, the filter and the selected message.
    pub(super) fn read(&mut self, options: Options) {
        self.let_go();
        (self.calls, self.ladder, self.inspector, self.statistics) = Default::default();
        (self.defect, self.playing) = (None, None);
        self.lists.forget();
        self.version.capture += 1;
        let (inputs, shared, progress) = (self.inputs.clone(), self.shared.clone(), self.progress.clone());
        self.loading = Some(Task::start(move |_| store::load(&inputs, &options, &shared, &progress)));
    }

    fn let_go(&mut self) {
        std::mem::take(&mut self.progress).cancelled.store(true, Ordering::Relaxed);
        // Freeing a large index takes long enough to stall the window.
        let shared = std::mem::take(&mut self.shared);
        std::thread::spawn(move || drop(shared));
    }

    pub(super) fn capture(&self) -> RwLockReadGuard<'_, Capture> {
        store::read(&self.shared)
    }

    pub(super) fn title(&self) -> String {
        match &self.inputs[..] {
            [first, _, ..] => format!("{} and {} more", first.short_name(), self.inputs.len() - 1),
            inputs => inputs.iter().map(Input::short_name).collect(),
        }
    }

    pub(super) fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    /// How far filtering, sorting or counting has got, while any goes on.
    pub(super) fn work_progress(&self) -> Option<f32> {
        self.statistics.progress().or(self.lists.progress())
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_loading() || self.work_progress().is_some()
    }

    pub(super) fn set_filter(&mut self, filter: Filter) {
        if filter.text() != self.filter.text() {
            (self.filter, self.select_first) = (filter, true);
            self.version.filter += 1;
        }
    }

    /// Takes in what the workers have finished, and reports anything that has gone wrong since the last frame.
    pub(super) fn poll(&mut self, notation: Notation, ctx: &Context) -> Result<()> {
        let now = ctx.input(|input| input.time);
        if let Some(outcome) = Task::finished(&mut self.loading) {
            self.failure = outcome.err();
            self.finish_loading();
        } else if self.is_loading() && self.work_progress().is_none() && now > self.refreshed + REFRESH_SECONDS {
            (self.refreshed, self.version.capture) = (now, self.version.capture + 1);
        }
        self.adopt(notation, ctx);
        if let Err(error) = self.derive() {
            self.failure = Some(error);
        }
        if let Some(due) = self.playing.filter(|&due| now >= due) {
            let before = self.step;
            self.go_to_step(before + 1);
            self.playing = (self.step != before).then_some(due.max(now) + PLAY_SECONDS);
        }
        if self.is_busy() || self.playing.is_some() {
            ctx.request_repaint_after(Duration::from_millis(30));
        }
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Keeps up to date what the present view shows.
    fn derive(&mut self) -> Result<()> {
        let wanted = (self.view == View::Statistics).then_some((self.version, ()));
        self.statistics.follow(wanted, || {
            let (shared, filter) = (self.shared.clone(), self.filter.clone());
            move |watch: &_| statistics::compute(&shared, &filter, watch)
        })?;
        if self.lists.follow(self.view, self.version, &self.filter, &self.shared)? {
            let shared = self.shared.clone();
            let capture = store::read(&shared);
            let is_listed = self.message.is_some_and(|it| self.lists.reveal(self.view, &capture, it, self.defect));
            let first = self.lists.first(self.view, &capture);
            drop(capture);
            if let Some(first) =
                first.filter(|_| !self.is_loading() && std::mem::take(&mut self.select_first) && !is_listed)
            {
                self.select(first);
            }
        }
        Ok(())
    }

    /// A worker may hold the capture for long, so this waits for no lock and tries again instead.
    fn adopt(&mut self, notation: Notation, ctx: &Context) {
        if self.capture().options.notation == notation {
            return;
        }
        ctx.request_repaint_after(Duration::from_millis(30));
        let shared = self.shared.clone();
        let Ok(mut capture) = shared.try_write() else { return };
        capture.options.notation = notation;
        for column in &mut self.ladder.columns {
            column.node.into_iter().for_each(|node| column.name = capture.options.name(node));
        }
    }

    fn finish_loading(&mut self) {
        self.lists.look_again();
        self.version.capture += 1;
        let (calls, messages, defects) = {
            let capture = self.capture();
            (capture.call_count(), capture.message_count(), capture.audit.defects.len())
        };
        if calls == 0 && self.message.is_none() && self.view == View::Calls {
            self.view = View::Messages;
        }
        self.calls.clear();
        match self.message.filter(|&message| message < messages as u64) {
            Some(message) => self.select(Selection::Message(message)),
            None if defects > 0 => self.select(Selection::Defect(0)),
            None if calls > 0 => self.select(Selection::Call(1)),
            None if messages > 0 => self.select(Selection::Message(0)),
            None => {}
        }
    }

    /// The call that the replay shows: that of the selected message.
    pub(super) fn replayed(&self) -> Option<&Replayed> {
        self.calls
            .iter()
            .find(|replayed| replayed.call.events().iter().any(|event| Some(event.message) == self.message))
    }

    pub(super) fn steps(&self) -> &[Step] {
        self.replayed().map_or(&[], |replayed| &replayed.trace.steps)
    }

    pub(super) fn has_call(&self, number: u64) -> bool {
        self.calls.iter().any(|replayed| replayed.call.outline.number == number)
    }

    /// The defects on the ladder.
    pub(super) fn defects_here(&self, capture: &Capture) -> Vec<usize> {
        self.ladder
            .rows
            .iter()
            .flat_map(|row| &row.defects)
            .copied()
            .filter(|&defect| defect < capture.audit.defects.len())
            .collect()
    }

    pub(super) fn select(&mut self, selection: Selection) {
        let shared = self.shared.clone();
        let capture = store::read(&shared);
        self.playing = None;
        if let Err(error) = self.try_select(selection, &capture) {
            self.failure = Some(error);
        }
    }

    fn try_select(&mut self, selection: Selection, capture: &Capture) -> Result<()> {
        match selection {
            Selection::Call(number) | Selection::AlsoCall(number) => {
                let adding = selection == Selection::AlsoCall(number);
                if adding && self.has_call(number) && self.calls.len() > 1 {
                    self.calls.retain(|replayed| replayed.call.outline.number != number);
                } else if capture.call(number).is_some() && self.calls.len() < CALLS_IN_LADDER || !adding {
                    self.calls.retain(|replayed| adding && replayed.call.outline.number != number);
                    self.calls.push(Replayed::new(capture, number)?);
                    self.switch = None;
                }
                self.ladder = Ladder::of_calls(capture, &self.calls, Mask::default())?;
                let first =
                    self.calls.last().and_then(|replayed| replayed.call.events().first()).map(|event| event.message);
                first.map_or(Ok(()), |message| self.try_select(Selection::Message(message), capture))
            }
            Selection::Message(message) => {
                match capture.row(message as usize).and_then(|row| row.call()) {
                    Some(number) if self.has_call(number) => {}
                    Some(number) => {
                        (self.calls, self.switch) = (vec![Replayed::new(capture, number)?], None);
                        self.ladder = Ladder::of_calls(capture, &self.calls, Mask::default())?;
                    }
                    None => {
                        self.calls.clear();
                        self.ladder = Ladder::around(capture, message as usize, Mask::default())?;
                    }
                }
                (self.message, self.defect, self.reveal) = (Some(message), None, true);
                self.step = self.steps().iter().position(|step| step.message == Some(message)).unwrap_or(0);
                self.lists.reveal(self.view, capture, message, None);
                self.inspector = Inspector::new(capture, message as usize)?;
                Ok(())
            }
            Selection::Defect(defect) => {
                let Some(finding) = capture.audit.defect(defect).first() else { return Ok(()) };
                self.try_select(Selection::Message(finding.message), capture)?;
                self.defect = Some(defect);
                self.lists.reveal(self.view, capture, finding.message, Some(defect));
                self.inspector.select_in_payload(finding.field);
                Ok(())
            }
        }
    }

    fn go_to_step(&mut self, step: usize) {
        let Some(last) = self.steps().len().checked_sub(1) else {
            // Maintenance has no replay, so its ladder is stepped through.
            let messages: Vec<u64> = self.ladder.rows.iter().filter_map(|row| row.message).collect();
            if let Some(&message) = messages.get(step).or(messages.last()) {
                self.select(Selection::Message(message));
            }
            return;
        };
        let step = step.min(last);
        if let Some(message) = self.steps()[..=step].iter().rev().find_map(|step| step.message) {
            self.select(Selection::Message(message));
        }
        self.step = step;
    }

    fn position(&self) -> usize {
        let on_ladder =
            || self.ladder.rows.iter().filter_map(|row| row.message).position(|message| Some(message) == self.message);
        if self.steps().is_empty() { on_ladder().unwrap_or(0) } else { self.step }
    }

    fn go_to_finding(&mut self, forward: bool) {
        let audit = self.capture().audit.clone();
        if matches!(self.view, View::Conformance | View::Statistics) {
            self.view = View::Findings;
        }
        let here = self
            .defect
            .map_or_else(|| audit.of_message(self.message.unwrap_or(0)).start, |defect| defect + usize::from(forward));
        if let Some(count) = Some(audit.defects.len()).filter(|&count| count > 0) {
            self.select(Selection::Defect(if forward { here % count } else { (here + count - 1) % count }));
        }
    }

    pub(super) fn act(&mut self, action: Action, ctx: &Context) {
        match action {
            Action::Cancel => self.progress.cancelled.store(true, Ordering::Relaxed),
            Action::Calls => self.view = View::Calls,
            Action::Messages => (self.view, self.tab) = (View::Messages, Tab::Fields),
            Action::Findings => (self.view, self.tab) = (View::Findings, Tab::Findings),
            Action::Conformance => self.view = View::Conformance,
            Action::Statistics => self.view = View::Statistics,
            Action::Find if self.view == View::Conformance => self.conformance.focus = true,
            Action::Find => self.filter_bar.focus(),
            Action::NextTab => self.tab = [Tab::Legs, Tab::Fields, Tab::Findings, Tab::Replay][self.tab as usize],
            Action::NextFinding | Action::PreviousFinding => self.go_to_finding(action == Action::NextFinding),
            Action::FirstStep => self.go_to_step(0),
            Action::LastStep => self.go_to_step(usize::MAX),
            Action::StepBack => self.go_to_step(self.position().saturating_sub(1)),
            Action::StepForward => self.go_to_step(self.position() + 1),
            Action::Play if self.playing.take().is_none() => {
                if self.step + 1 >= self.steps().len() {
                    self.go_to_step(0);
                }
                self.playing = Some(ctx.input(|input| input.time) + PLAY_SECONDS);
            }
            Action::NextField | Action::PreviousField => {
                self.tab = Tab::Fields;
                self.inspector.step(action == Action::NextField);
            }
            Action::CopyFields => ctx.copy_text(self.inspector.text()),
            Action::CopyLadder => {
                let mut text = Vec::new();
                if ladder::text::write(&self.ladder, &mut text).is_ok() {
                    ctx.copy_text(String::from_utf8_lossy(&text).into_owned());
                }
            }
            _ => {}
        }
    }
}
