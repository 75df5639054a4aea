//! Hiding subscriber digits, PINs and card numbers. Every character becomes an x, so that lengths still show.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::Result;
use trunkscope_callmodel::Finding;
use trunkscope_dissectors::{Digits, Dissection, Field, Message, Span};

use crate::store::{Audit, Capture};
use crate::task::Watch;
use crate::text;

/// In free text, a run of this many digits is taken for a subscriber's, wherever it came from.
const NUMBER: usize = 7;
/// A shorter part of a private value may just as well be a circuit or a cause.
const TELLING_PART: usize = 4;
/// Of a longer call, only the messages nearest to a finding are searched for what it may quote.
const MESSAGES_SEARCHED: usize = 128;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mask(pub bool);

fn hidden(text: &str) -> String {
    text.replace(|c: char| !c.is_whitespace(), "x")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(|c: char| !c.is_alphanumeric())
}

fn bare(word: &str) -> &str {
    word.trim_end_matches(|c: char| !c.is_alphanumeric())
}

/// The private values of some messages, for finding them again in sentences.
#[derive(Default)]
struct Secrets {
    values: Vec<String>,
    spans: Vec<Span>,
}

impl Secrets {
    fn gather(&mut self, fields: &[Field]) {
        for field in fields {
            if field.private {
                self.spans.push(field.span);
            }
            // A parent's line may add what is no secret, such as a point code.
            if field.private && !field.children.iter().any(|child| child.private) {
                self.values.push(field.value.replace(' ', "").to_lowercase());
            }
            self.gather(&field.children);
        }
    }

    fn scrub(&self, text: &str, long_numbers: bool) -> String {
        let is_secret = |word: &str| {
            let word = word.to_lowercase();
            let word = word.strip_prefix("0x").unwrap_or(&word);
            let is_number = long_numbers && word.bytes().filter(u8::is_ascii_digit).count() >= NUMBER;
            let is_known = |value: &String| {
                long_numbers && word.len() > 1 && value == word || word.len() >= TELLING_PART && value.contains(word)
            };
            is_number || word.contains(|c: char| c.is_ascii_digit()) && self.values.iter().any(is_known)
        };
        let scrubbed = |word| match bare(word) {
            secret if is_secret(secret) => Cow::Owned(hidden(secret) + &word[secret.len()..]),
            _ => Cow::Borrowed(word),
        };
        words(text).map(scrubbed).collect()
    }

    fn hide_in(&self, fields: &mut [Field]) {
        for field in fields {
            let overlaps = |span: &Span| {
                (span.start as usize) < field.span.range().end && (field.span.start as usize) < span.range().end
            };
            let is_dump = field.value.len() > 2 && field.value.split(' ').all(|pair| pair.len() == 2);
            let holds_secret = self.spans.iter().any(overlaps);
            // A short PIN could be found again by trying each against a checksum.
            let betrays = field.name == "Checksum" && !self.spans.is_empty();
            if field.private || is_dump && holds_secret || betrays {
                field.value = hidden(&field.value);
            } else if holds_secret {
                field.value = self.scrub(&field.value, false);
            }
            self.hide_in(&mut field.children);
        }
    }
}

impl Mask {
    pub(crate) fn digits(self, digits: Digits) -> String {
        if self.0 { "x".repeat(digits.len()) } else { digits.to_string() }
    }

    /// A message's key parameters, on one line.
    pub(crate) fn key_values(self, message: &Message<'_>) -> String {
        let mut values = message.summary();
        values.iter_mut().filter(|it| self.0 && it.private).for_each(|it| it.value = hidden(&it.value));
        text::key_values(&values)
    }

    /// The fields of every source, one after the other.
    pub(crate) fn fields(self, dissection: Dissection) -> Vec<Field> {
        dissection.sources.into_iter().flat_map(|source| self.tree(source.fields)).collect()
    }

    /// The fields of the message itself, without the layers that carried it.
    pub(crate) fn payload(self, message: &Message<'_>) -> Vec<Field> {
        self.tree(message.describe())
    }

    fn tree(self, mut fields: Vec<Field>) -> Vec<Field> {
        if self.0 {
            let mut secrets = Secrets::default();
            secrets.gather(&fields);
            secrets.hide_in(&mut fields);
        }
        fields
    }

    /// For text that no message stands behind.
    pub(crate) fn prose(self, text: &str) -> String {
        if self.0 { Secrets::default().scrub(text, true) } else { text.to_owned() }
    }

    /// A finding quotes values in its sentences, so those of its whole call are looked for there.
    pub(crate) fn finding<'a>(self, capture: &Capture, finding: &'a Finding) -> Result<Cow<'a, Finding>> {
        if !self.0 {
            return Ok(Cow::Borrowed(finding));
        }
        // With its messages gone, nothing tells a PIN from any other number.
        if !capture.messages().contains(&(finding.message as usize)) {
            let [expected, seen] =
                [&finding.expected, &finding.seen].map(|text| text.replace(|c: char| c.is_ascii_digit(), "x").into());
            let waiver = finding.waiver.as_deref().map(|reason| self.prose(reason));
            return Ok(Cow::Owned(Finding { expected, seen, waiver, ..finding.clone() }));
        }
        let mut secrets = Secrets::default();
        let of_call = finding.call.and_then(|number| capture.call(number)).into_iter().flat_map(|call| call.messages());
        let mut near: Vec<usize> = of_call.chain([finding.message as usize]).collect();
        near.sort_by_key(|index| index.abs_diff(finding.message as usize));
        for index in near.into_iter().take(MESSAGES_SEARCHED) {
            secrets.gather(&capture.load(index)?.message().describe());
        }
        let [expected, seen] = [&finding.expected, &finding.seen].map(|text| secrets.scrub(text, true).into());
        let waiver = finding.waiver.as_deref().map(|reason| secrets.scrub(reason, true));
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
        Ok(Arc::new(Audit::new(report)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sentence_loses_numbers_and_pins_and_keeps_the_rest() {
        let secrets = Secrets { values: vec!["2145550101".to_owned(), "471".to_owned()], spans: Vec::new() };
        assert_eq!(
            secrets.scrub("CIC 101 at 241-1-2: PIN 471, line 5550101, card 12345678901234.", true),
            "CIC 101 at 241-1-2: PIN xxx, line xxxxxxx, card xxxxxxxxxxxxxx."
        );
    }
}
