//! What the commands say on standard error.

use std::io::{self, Write};

use crate::filter::FilterError;
use crate::output::StderrIsInput;
use crate::text;

fn say(line: &str, out: &mut dyn Write) {
    // With that stream gone there is nobody left to tell.
    let _ = writeln!(out, "trunkscope: {}", text::printable(line));
}

pub(super) fn warn(line: &str) {
    say(line, &mut io::stderr());
}

/// Says why a command could not do its job.
pub(super) fn fail(error: &anyhow::Error) {
    match error.downcast_ref() {
        Some(StderrIsInput { is_stdout_free: true }) => say(&error.to_string(), &mut io::stdout()),
        Some(StderrIsInput { is_stdout_free: false }) => {}
        None => warn(&format!("{error:#}")),
    }
    error.downcast_ref().into_iter().for_each(BadFilter::point_at_fault);
}

#[derive(Debug, thiserror::Error)]
#[error("cannot read the filter: {error}")]
pub(super) struct BadFilter {
    pub text: String,
    pub error: FilterError,
}

impl BadFilter {
    fn point_at_fault(&self) {
        let width = |part: Option<&str>| text::printable(part.unwrap_or_default()).chars().count();
        let (before, fault) =
            (width(self.text.get(..self.error.span.start)), width(self.text.get(self.error.span.clone())));
        let marks = " ".repeat(before) + &"^".repeat(fault.max(1));
        let _ = writeln!(io::stderr(), "  {}\n  {marks}", text::printable(&self.text));
    }
}
