//! What a command shows while it reads: a progress bar on a terminal, and a live capture's findings as they come.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use trunkscope_callmodel::{Engine, Finding, Report, RuleId};

use super::complaint::warn;
use crate::export::{Mask, notice_line, plain};
use crate::live::{Origin, Pace, Recording};
use crate::options::Options;
use crate::source::{Receiver, Source, Status};

/// Shorter work shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// Draws on standard error, and only if that is a terminal.
pub(super) struct Bar {
    started: Instant,
    what: &'static str,
    bar: Option<ProgressBar>,
}

impl Bar {
    pub(super) fn new(what: &'static str) -> Bar {
        Bar { started: Instant::now(), what, bar: None }
    }

    pub(super) fn show(&mut self, done: u64, of: u64) {
        if self.started.elapsed() > PATIENCE {
            let style = || {
                ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta} left")
                    .unwrap_or(ProgressStyle::default_bar())
            };
            self.bar
                .get_or_insert_with(|| ProgressBar::new(of).with_style(style()).with_message(self.what))
                .set_position(done);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Where a live capture's findings go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Output,
    Errors,
    Nowhere,
}

pub(super) struct Watcher<'a> {
    options: &'a Options,
    stream: Stream,
    mask: Mask,
    size: Option<u64>,
    bar: Bar,
    recording: Option<Arc<Recording>>,
    is_announced: bool,
    /// The frame of each defect that has been shown, by its message and requirement.
    defects: BTreeMap<(u64, RuleId), u64>,
    /// How often each notice has been given. Its frame does not tell, since that can move as a live capture grows.
    notices: BTreeMap<String, usize>,
}

impl<'a> Watcher<'a> {
    pub(super) fn new(source: &Source, options: &'a Options, stream: Stream, mask: Mask) -> Watcher<'a> {
        let (size, recording) = (source.size(), source.inputs.first().and_then(|input| input.recording()).cloned());
        let (bar, (is_announced, defects, notices)) = (Bar::new("Reading"), Default::default());
        Watcher { options, stream, mask, size, bar, recording, is_announced, defects, notices }
    }

    pub(super) fn see(&mut self, status: &Status, report: Option<&Report>) {
        self.size.into_iter().for_each(|size| self.bar.show(status.bytes_read, size));
        if let Some(recording) = self.recording.as_ref().filter(|_| !std::mem::replace(&mut self.is_announced, true)) {
            if matches!(recording.origin, Origin::Interface(..)) {
                warn(&format!("capturing on {}; Ctrl-C stops", recording.origin));
            }
            recording.files().iter().for_each(|path| warn(&format!("writing {}", path.display())));
        }
        report.into_iter().for_each(|report| self.tell(report));
    }

    /// Shows what is new in the report, and takes back what is no longer in it.
    fn tell(&mut self, report: &Report) {
        self.tell_notices(report);
        let (mut earlier, mut text) = (std::mem::take(&mut self.defects), String::new());
        for findings in report.defects() {
            let key = (findings[0].message, findings[0].rule);
            if self.defects.insert(key, findings[0].frame).is_none() && earlier.remove(&key).is_none() {
                text += &(self.describe(findings) + "\n");
            }
        }
        for ((_, rule), frame) in earlier {
            text += &format!("{rule} at frame {frame} is withdrawn, in the light of what came later.\n\n");
        }
        let written = match self.stream {
            Stream::Output => io::stdout().write_all(text.as_bytes()),
            Stream::Errors => io::stderr().write_all(text.as_bytes()),
            Stream::Nowhere => Ok(()),
        };
        // Its reader has had enough, as `head` does.
        if let Some(recording) = self.recording.as_ref().filter(|_| written.is_err() && self.stream == Stream::Output) {
            recording.stop.store(true, Ordering::Relaxed);
        }
    }

    fn describe(&self, findings: &[Finding]) -> String {
        if !self.mask.0 {
            return plain::defect(findings, self.options);
        }
        // Only the finished report can tell a PIN from any other number, so this has no values and no names.
        plain::defect(findings, &Options::default()).split_inclusive('\n').take(2).collect()
    }

    /// Gives on standard error the notices that have not been given yet.
    pub(super) fn tell_notices(&mut self, report: &Report) {
        let mut counts = BTreeMap::<&str, usize>::new();
        for notice in &report.notices {
            let count = counts.entry(&notice.text).and_modify(|count| *count += 1).or_insert(1);
            if self.notices.get(&notice.text).is_none_or(|told| told < count) {
                self.notices.insert(notice.text.clone(), *count);
                warn(&notice_line(notice, self.mask));
            }
        }
    }

    pub(super) fn finish(&mut self) {
        self.bar = Bar::new("");
    }
}

/// An audit that keeps no message, so that its memory stays flat.
pub(super) struct Auditor<'a> {
    pub engine: Engine,
    pub watcher: Watcher<'a>,
    pub pace: Pace,
}

impl Receiver for Auditor<'_> {
    fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    fn pause(&mut self, status: Status) -> ControlFlow<()> {
        self.watcher.see(&status, None);
        if status.is_live {
            self.pace.run(|| self.watcher.tell(&self.engine.report_so_far()));
        }
        ControlFlow::Continue(())
    }
}
