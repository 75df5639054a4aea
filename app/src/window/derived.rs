//! Something that a worker computes from the capture and the filter, and computes again when either changes.

use anyhow::Result;

use crate::task::{Task, Watch};

/// Counts the changes to each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Version {
    pub capture: u64,
    pub filter: u64,
}

/// `K` is whatever else the value depends on.
pub(super) struct Derived<T, K = ()> {
    /// The last value stays on show until the next is ready.
    value: Option<T>,
    asked: Option<(Version, K)>,
    task: Option<Task<T>>,
}

impl<T, K> Default for Derived<T, K> {
    fn default() -> Derived<T, K> {
        Derived { value: None, asked: None, task: None }
    }
}

impl<T: Send + 'static, K: PartialEq> Derived<T, K> {
    pub(super) fn value(&self) -> Option<&T> {
        self.value.as_ref()
    }

    pub(super) fn is_of(&self, version: Version) -> bool {
        self.task.is_none() && self.asked.as_ref().is_some_and(|asked| asked.0 == version)
    }

    pub(super) fn progress(&self) -> Option<f32> {
        self.task.as_ref().map(Task::progress)
    }

    /// For a value that takes no work.
    pub(super) fn set(&mut self, key: (Version, K), value: T) {
        *self = Derived { value: Some(value), asked: Some(key), task: None };
    }

    /// Starts the work that `plan` gives if the value is `wanted` and stale, and abandons it if it is not wanted.
    pub(super) fn follow<W>(&mut self, wanted: Option<(Version, K)>, plan: impl FnOnce() -> W) -> Result<()>
    where
        W: FnOnce(&Watch) -> Result<T> + Send + 'static,
    {
        if wanted.is_none() && self.task.take().is_some() {
            self.asked = None;
        } else if wanted.is_some() && wanted != self.asked {
            (self.asked, self.task) = (wanted, Some(Task::start(plan())));
        }
        if let Some(outcome) = Task::finished(&mut self.task) {
            self.value = None;
            self.value = Some(outcome?);
        }
        Ok(())
    }
}
