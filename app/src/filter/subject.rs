//! Runs a filter on calls, messages and findings. Bytes are read only for the tests that need them.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use anyhow::Result;
use trunkscope_callmodel::Summary;
use trunkscope_dissectors::{Content, Message, Node};

use super::fields::{Probe, search_tree};
use super::value::Value;
use super::{Expression, Filter, Reader, Test};
use crate::store::{CallEntry, Capture, Loaded, ReadAhead, Row, rules_of};

pub(crate) struct Matcher<'a> {
    filter: &'a Filter,
    pub(super) capture: &'a Capture,
    ahead: RefCell<ReadAhead>,
    /// Why bytes could not be read. A test that lacks them has no answer.
    failure: RefCell<Option<anyhow::Error>>,
}

pub(super) struct CallFacts<'a> {
    pub scan: &'a Matcher<'a>,
    pub entry: &'a CallEntry,
    summary: OnceCell<Summary>,
}

pub(super) struct MessageFacts<'a> {
    pub scan: &'a Matcher<'a>,
    pub row: Row,
    index: usize,
    /// The one defect in question, when the filter is run on findings.
    defect: Option<usize>,
    loaded: OnceCell<Option<Loaded>>,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(filter: &'a Filter, capture: &'a Capture) -> Matcher<'a> {
        Matcher { filter, capture, ahead: RefCell::default(), failure: RefCell::default() }
    }

    pub(crate) fn call(&self, number: u64) -> Result<bool> {
        let Some(call) = self.call_facts(number) else { return Ok(false) };
        self.run(&|test| call.passes(test))
    }

    pub(crate) fn message(&self, index: usize) -> Result<bool> {
        self.message_about(index, None)
    }

    pub(crate) fn defect(&self, defect: usize) -> Result<bool> {
        let Some(finding) = self.capture.audit.defect(defect).first() else { return Ok(false) };
        self.message_about(finding.message as usize, Some(defect))
    }

    fn message_about(&self, index: usize, defect: Option<usize>) -> Result<bool> {
        let Some(message) = self.message_facts(index, defect) else { return Ok(false) };
        let call = message.row.call().and_then(|number| self.call_facts(number));
        self.run(&|test| message.passes(test, call.as_ref()))
    }

    fn run(&self, passes: &dyn Fn(&Test) -> bool) -> Result<bool> {
        let verdict = self.filter.root.as_ref().is_none_or(|root| root.holds(passes));
        self.failure.take().map_or(Ok(verdict), Err)
    }

    fn call_facts(&self, number: u64) -> Option<CallFacts<'_>> {
        Some(CallFacts { scan: self, entry: self.capture.call(number)?, summary: OnceCell::new() })
    }

    fn message_facts(&self, index: usize, defect: Option<usize>) -> Option<MessageFacts<'_>> {
        Some(MessageFacts { scan: self, row: self.capture.row(index)?, index, defect, loaded: OnceCell::new() })
    }

    pub(super) fn keep<T>(&self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.failure.replace(Some(error))).ok()
    }

    pub(super) fn rules(&self, defects: impl Iterator<Item = usize>, probe: Probe<'_>) -> bool {
        defects.flat_map(|defect| rules_of(self.capture.audit.defect(defect))).map(Value::Requirement).any(probe)
    }
}

impl Expression {
    fn holds(&self, passes: &dyn Fn(&Test) -> bool) -> bool {
        match self {
            Expression::All(parts) => parts.iter().all(|part| part.holds(passes)),
            Expression::Any(choices) => choices.iter().any(|choice| choice.holds(passes)),
            Expression::Not(inner) => !inner.holds(passes),
            Expression::Test(test) => passes(test),
        }
    }
}

impl Test {
    fn accepts(&self, value: &Value) -> bool {
        match &self.comparison {
            Some((operator, wanted)) => wanted.accepts(*operator, value),
            None => !matches!(value, Value::Flag(false)),
        }
    }
}

impl CallFacts<'_> {
    pub(super) fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| self.entry.outline.summary())
    }

    pub(super) fn outcome(&self) -> String {
        self.summary().outcome_text(|node| self.scan.capture.options.name(node))
    }

    pub(super) fn any_message(&self, mut passes: impl FnMut(&MessageFacts<'_>) -> bool) -> bool {
        self.entry.messages().filter_map(|index| self.scan.message_facts(index, None)).any(|message| passes(&message))
    }

    fn passes(&self, test: &Test) -> bool {
        match test.field.reader {
            Reader::Call(read) | Reader::Each(read, _) | Reader::CallOrOwn(read, _) => {
                read(self, &mut |value| test.accepts(&value))
            }
            Reader::Message(_) | Reader::Tree => self.any_message(|message| message.passes(test, None)),
        }
    }
}

impl MessageFacts<'_> {
    /// The default, if the bytes cannot be read.
    pub(super) fn read<T: Default>(&self, look: impl FnOnce(&Message<'_>) -> T) -> T {
        let load = || self.scan.keep(self.scan.capture.load_next(self.index, &mut self.scan.ahead.borrow_mut()));
        self.loaded.get_or_init(load).as_ref().map(|loaded| look(&loaded.message())).unwrap_or_default()
    }

    pub(super) fn ends(&self) -> Option<(Node, Node)> {
        let envelope = &self.row.envelope;
        if envelope.content == Content::Isup { envelope.ends() } else { self.read(|message| message.ends()) }
    }

    pub(super) fn defects(&self) -> Range<usize> {
        self.defect.map_or_else(|| self.scan.capture.audit.of_message(self.index as u64), |defect| defect..defect + 1)
    }

    fn passes(&self, test: &Test, call: Option<&CallFacts<'_>>) -> bool {
        let probe = &mut |value| test.accepts(&value);
        match (test.field.reader, call) {
            (Reader::Call(read) | Reader::CallOrOwn(read, _), Some(call)) => read(call, probe),
            (Reader::Call(_), None) => false,
            (Reader::Message(read) | Reader::Each(_, read) | Reader::CallOrOwn(_, read), _) => read(self, probe),
            (Reader::Tree, _) => self.read(|message| search_tree(&message.describe(), &test.path, probe)),
        }
    }
}
