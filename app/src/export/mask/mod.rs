//! Masking: a value is shown only if it is known to be safe. docs/masking.md gives the rules.

mod fields;
mod profile;
mod words;

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::Result;
use trunkscope_callmodel::Finding;
use trunkscope_dissectors::{Digits, Dissection, Field, Message, Node};
use words::{Known, Origin, hidden, without_long_numbers};

use crate::options::Options;
use crate::store::{Audit, Capture};
use crate::task::Watch;
use crate::text;

/// Of a longer call, only the messages nearest to a finding are searched for what it may quote.
const MESSAGES_SEARCHED: usize = 128;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mask(pub bool);

impl Mask {
    fn text(self, text: &str, origin: Origin) -> String {
        if self.0 { Known::default().mask(text, origin) } else { text.to_owned() }
    }

    /// For any sentence of ours other than a finding's, such as a notice.
    pub(crate) fn prose(self, text: &str) -> String {
        self.text(text, Origin::Sentence)
    }

    /// For what a user wrote, such as a file's name.
    pub(crate) fn user_text(self, text: &str) -> String {
        self.text(text, Origin::User)
    }

    pub(crate) fn profile_text(self, text: &str) -> String {
        if self.0 { profile::text(text) } else { text.to_owned() }
    }

    pub(crate) fn digits(self, digits: Digits) -> String {
        if self.0 { "x".repeat(digits.len()) } else { digits.to_string() }
    }

    /// As [`Options::name`].
    pub(crate) fn name(self, options: &Options, node: Node) -> String {
        match options.settings.profile.name_of(node) {
            Some(name) if self.0 => text::printable(&self.user_text(name)),
            _ => options.name(node),
        }
    }

    /// As [`Capture::ends`].
    pub(crate) fn ends(self, capture: &Capture, message: &Message<'_>) -> [String; 2] {
        capture.ends_named(message, |node| self.name(&capture.options, node))
    }

    /// Options that give masked names, for writing a whole report.
    pub(crate) fn options(self, options: &Options) -> Result<Cow<'_, Options>> {
        let mut options = Cow::Borrowed(options);
        if self.0 {
            options.to_mut().settings.profile = profile::with_masked_names(options.profile_text())?;
        }
        Ok(options)
    }

    /// A message's key parameters, on one line.
    pub(crate) fn key_values(self, message: &Message<'_>) -> String {
        let mut values = message.summary();
        for it in values.iter_mut().filter(|_| self.0) {
            it.value = if it.private { hidden(&it.value) } else { without_long_numbers(&it.value) };
        }
        text::key_values(&values)
    }

    /// The fields of every source, one after the other.
    pub(crate) fn fields(self, dissection: Dissection) -> Vec<Field> {
        dissection.sources.into_iter().flat_map(|source| self.tree(source.fields, &source.bytes)).collect()
    }

    /// The fields of the message itself, without the layers that carried it.
    pub(crate) fn payload(self, message: &Message<'_>) -> Vec<Field> {
        self.tree(message.describe(), message.payload)
    }

    fn tree(self, mut tree: Vec<Field>, bytes: &[u8]) -> Vec<Field> {
        if self.0 {
            fields::mask(&mut tree, bytes);
        }
        tree
    }

    /// A finding quotes values in its sentences, so those of its whole call are looked for there.
    pub(crate) fn finding<'a>(self, capture: &Capture, finding: &'a Finding) -> Result<Cow<'a, Finding>> {
        if !self.0 {
            return Ok(Cow::Borrowed(finding));
        }
        let own = finding.message as usize;
        let of_call = finding.call.and_then(|number| capture.call(number)).into_iter().flat_map(|call| call.messages());
        let mut near: Vec<usize> = of_call.chain([own]).filter(|index| capture.messages().contains(index)).collect();
        near.sort_by_key(|index| index.abs_diff(own));
        let mut known = Known::default();
        for &index in near.iter().take(MESSAGES_SEARCHED) {
            let loaded = capture.load(index)?;
            let message = loaded.message();
            fields::learn(&mut known, &message.describe(), message.payload);
            message.ends().iter().for_each(|(from, to)| known.add_safe(&format!("{from} {to}")));
        }
        // With its message gone, nothing tells a PIN from any other number.
        let origin = if near.first() == Some(&own) { Origin::Sentence } else { Origin::UncheckedSentence };
        let [expected, seen] = [&finding.expected, &finding.seen].map(|text| known.mask(text, origin).into());
        let waiver = finding.waiver.as_deref().map(|reason| known.mask(reason, Origin::User));
        Ok(Cow::Owned(Finding { expected, seen, waiver, ..finding.clone() }))
    }

    pub(crate) fn audit(self, capture: &Capture, watch: &Watch) -> Result<Arc<Audit>> {
        if !self.0 {
            return Ok(capture.audit.clone());
        }
        let mut report = capture.audit.report.clone();
        let count = report.findings.len() + report.waived.len();
        for (done, finding) in report.findings.iter_mut().chain(&mut report.waived).enumerate() {
            watch.at(done, count)?;
            *finding = self.finding(capture, finding)?.into_owned();
        }
        report.notices.iter_mut().for_each(|notice| notice.text = self.prose(&notice.text));
        let mut observations = capture.audit.observations.clone();
        observations.iter_mut().for_each(|it| it.text = self.prose(&it.text));
        Ok(Arc::new(Audit::new(report, observations)))
    }
}
