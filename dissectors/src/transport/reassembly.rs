//! Unfinished reassemblies of one kind, bounded in number and age.

use std::collections::VecDeque;
use std::time::Duration;

use crate::{Time, limits};

const PATIENCE: Duration = Duration::from_secs(30);

/// There are seldom more than a few at a time, so they are searched in turn.
#[derive(Debug)]
pub(crate) struct Reassemblies<K, V> {
    open: VecDeque<(K, Time, V)>,
}

impl<K, V> Default for Reassemblies<K, V> {
    fn default() -> Self {
        Reassemblies { open: VecDeque::new() }
    }
}

impl<K: PartialEq, V> Reassemblies<K, V> {
    /// Takes a reassembly out, with the time at which it began.
    pub(crate) fn take(&mut self, key: &K) -> Option<(Time, V)> {
        let index = self.open.iter().rposition(|entry| entry.0 == *key)?;
        self.open.remove(index).map(|(_, began, value)| (began, value))
    }

    pub(crate) fn put(&mut self, key: K, began: Time, value: V) {
        let index = self.open.partition_point(|entry| entry.1 <= began);
        self.open.insert(index, (key, began, value));
    }

    /// Gives up the oldest if it has waited too long or there are too many.
    #[inline]
    pub(crate) fn abandon(&mut self, now: Time) -> Option<Abandoned<K, V>> {
        let crowded = self.open.len() > limits::REASSEMBLIES;
        let (key, began, value) = self.open.pop_front_if(|entry| crowded || entry.1 + PATIENCE < now)?;
        Some(Abandoned { key, began, value, crowded })
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }
}

pub(crate) struct Abandoned<K, V> {
    pub key: K,
    pub began: Time,
    pub value: V,
    /// It made room for another, so the capture may well hold the rest of it.
    pub crowded: bool,
}

pub(crate) fn crowded_notice(what: &str) -> String {
    format!("The limit of {} unfinished {what} was reached; the oldest are dropped.", limits::REASSEMBLIES)
}
