//! One open capture: its loading, and the selection that every view shares.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};
use std::time::Duration;

use anyhow::{Result, anyhow};
use egui::Context;
use trunkscope_callmodel::trace::Step;
use trunkscope_dissectors::Node;

use super::actions::Action;
use super::fields::Inspector;
use super::lists::Lists;
use crate::ladder::{self, Ladder, Replayed};
use crate::options::Options;
use crate::source::Input;
use crate::store::{self, Capture, Progress};

/// More calls than this make no readable ladder.
const CALLS_IN_LADDER: usize = 16;
const PLAY_SECONDS: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Calls,
    Messages,
    Findings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tab {
    Replay,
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
    loading: Option<Receiver<Result<()>>>,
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
        self.progress.cancelled.store(true, Ordering::Relaxed);
        // Freeing a large index takes long enough to stall the window.
        let shared = std::mem::take(&mut self.shared);
        std::thread::spawn(move || drop(shared));
    }
}

impl Session {
    pub(super) fn open(inputs: Vec<Input>, options: Options, ctx: &Context) -> Session {
        let (shared, progress) = (Arc::<RwLock<Capture>>::default(), Arc::<Progress>::default());
        let (sender, receiver) = mpsc::channel();
        let work = (inputs.clone(), shared.clone(), progress.clone(), ctx.clone());
        std::thread::spawn(move || {
            let (inputs, shared, progress, ctx) = work;
            // The receiver is gone if the user has moved on.
            let _ = sender.send(store::load(&inputs, &options, &shared, &progress));
            ctx.request_repaint();
        });
        Session {
            inputs,
            shared,
            progress,
            loading: Some(receiver),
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
        }
    }

    pub(super) fn capture(&self) -> RwLockReadGuard<'_, Capture> {
        self.shared.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn title(&self) -> String {
        let short =
            |input: &Input| input.name().rsplit(std::path::MAIN_SEPARATOR).next().unwrap_or_default().to_owned();
        match &self.inputs[..] {
            [first, _, ..] => format!("{} and {} more", short(first), self.inputs.len() - 1),
            inputs => inputs.iter().map(short).collect(),
        }
    }

    pub(super) fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_loading() || self.lists.is_sorting()
    }

    /// Takes in what the workers have finished, and reports anything that has gone wrong since the last frame.
    pub(super) fn poll(&mut self, ctx: &Context) -> Result<()> {
        match self.loading.as_ref().map(Receiver::try_recv) {
            None => {}
            Some(Err(TryRecvError::Empty)) => ctx.request_repaint_after(Duration::from_millis(50)),
            Some(outcome) => {
                self.loading = None;
                self.failure =
                    outcome.unwrap_or_else(|_| Err(anyhow!("reading the capture stopped unexpectedly"))).err();
                self.finish_loading(ctx);
            }
        }
        self.lists.poll();
        if let Some(due) = self.playing {
            let now = ctx.input(|input| input.time);
            if now >= due {
                let before = self.step;
                self.go_to_step(before + 1);
                self.playing = (self.step != before).then_some(now + PLAY_SECONDS);
            }
            ctx.request_repaint_after(Duration::from_millis(50));
        }
        self.failure.take().map_or(Ok(()), Err)
    }

    fn finish_loading(&mut self, ctx: &Context) {
        self.lists.sort_again(&self.shared, ctx);
        let (calls, messages, defects) = {
            let capture = self.capture();
            (capture.calls.len(), capture.rows.len(), capture.audit.defects.len())
        };
        if calls == 0 && self.message.is_none() {
            self.view = View::Messages;
        }
        self.calls.clear();
        match self.message {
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
        let capture = shared.read().unwrap_or_else(PoisonError::into_inner);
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
                self.ladder = Ladder::of_calls(capture, &self.calls)?;
                let first =
                    self.calls.last().and_then(|replayed| replayed.call.events().first()).map(|event| event.message);
                first.map_or(Ok(()), |message| self.try_select(Selection::Message(message), capture))
            }
            Selection::Message(message) => {
                match capture.rows.get(message as usize).and_then(|row| row.call()) {
                    Some(number) if self.has_call(number) => {}
                    Some(number) => {
                        (self.calls, self.switch) = (vec![Replayed::new(capture, number)?], None);
                        self.ladder = Ladder::of_calls(capture, &self.calls)?;
                    }
                    None => {
                        self.calls.clear();
                        self.ladder = Ladder::of_messages(capture, &capture.context(message as usize)?)?;
                    }
                }
                (self.message, self.defect, self.reveal) = (Some(message), None, true);
                self.step = self.steps().iter().position(|step| step.message == Some(message)).unwrap_or(0);
                self.lists.reveal(capture, message, None);
                self.inspector = Inspector::new(capture, message as usize)?;
                Ok(())
            }
            Selection::Defect(defect) => {
                let Some(finding) = capture.audit.defect(defect).first() else { return Ok(()) };
                self.try_select(Selection::Message(finding.message), capture)?;
                self.defect = Some(defect);
                self.lists.reveal(capture, finding.message, Some(defect));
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
            Action::NextTab => self.tab = [Tab::Fields, Tab::Findings, Tab::Replay][self.tab as usize],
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
                if ladder::text::write(&self.ladder, &self.capture(), &mut text).is_ok() {
                    ctx.copy_text(String::from_utf8_lossy(&text).into_owned());
                }
            }
            _ => {}
        }
    }
}
