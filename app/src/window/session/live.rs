//! Keeping up with a live capture.

use std::sync::Arc;

use anyhow::Result;

use super::{Selection, Session, View};
use crate::export::Mask;
use crate::ladder::{Ladder, Replayed};
use crate::live::Recording;
use crate::store;

impl Session {
    pub(in crate::window) fn recording(&self) -> Option<&Arc<Recording>> {
        self.inputs.first()?.recording()
    }

    pub(in crate::window) fn is_live(&self) -> bool {
        self.is_loading() && self.was_live
    }

    /// Draws the selection anew whenever a live capture has been judged anew.
    pub(super) fn keep_up(&mut self) {
        let shared = self.shared.clone();
        let capture = store::read(&shared);
        let is_listing = matches!(self.view, View::Calls | View::Messages | View::Findings);
        let newest = (self.is_following && is_listing).then(|| self.lists.newest(self.view, &capture)).flatten();
        if Arc::ptr_eq(&self.audit, &capture.audit) {
            return;
        }
        let earlier = std::mem::replace(&mut self.audit, capture.audit.clone());
        let chosen = self.defect.and_then(|defect| earlier.defect(defect).first());
        let is_it = |defect: &usize, rule| capture.audit.defect(*defect).first().is_some_and(|it| it.rule == rule);
        self.defect = chosen.and_then(|it| capture.audit.of_message(it.message).find(|defect| is_it(defect, it.rule)));
        std::thread::spawn(move || drop(earlier));
        // What has left the history stays on show as it was.
        let numbers = self.calls.iter().map(|replayed| replayed.call.outline.number);
        if let Ok(calls) = numbers.map(|number| Replayed::new(&capture, number)).collect::<Result<Vec<_>>>()
            && let Some(Ok(ladder)) = (!calls.is_empty()).then(|| Ladder::of_calls(&capture, &calls, Mask::default()))
        {
            (self.calls, self.ladder) = (calls, ladder);
            self.step = self.step.min(self.steps().len().saturating_sub(1));
        }
        if newest.is_some_and(|newest| self.try_select(newest, &capture).is_ok()) && self.view == View::Calls {
            let last = self.ladder.rows.iter().rev().find_map(|row| row.message);
            last.into_iter().for_each(|last| _ = self.try_select(Selection::Message(last), &capture));
        }
    }
}
