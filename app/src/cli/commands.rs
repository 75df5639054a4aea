//! What each command does.

use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::process::ExitCode;
use std::sync::{PoisonError, RwLock};

use anyhow::{Context, Result, ensure};
use trunkscope_callmodel::profile::decode_text;
use trunkscope_callmodel::{Engine, Family, RuleId};
use trunkscope_dissectors::{Layer, Summary, Variant};

use super::watcher::{Auditor, Bar, Stream, Watcher};
use super::{Document, Job, Output, is_closed_pipe};
use crate::export::{self, Export, Format, Mask, Out, Subject, json, plain};
use crate::filter::{Filter, FilterError};
use crate::live::{Pace, interface, privilege};
use crate::options::Options;
use crate::samples::{EXAMPLE_PROFILE, SAMPLES};
use crate::source::{Ending, Input, Source};
use crate::store::{self, Capture, Progress};
use crate::task::Watch;
use crate::{hexdump, text};

pub(super) fn warn(line: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "trunkscope: {}", text::printable(line));
}

#[derive(Debug, thiserror::Error)]
#[error("cannot read the filter: {error}")]
pub(super) struct BadFilter {
    text: String,
    error: FilterError,
}

impl BadFilter {
    pub(super) fn point_at_fault(&self) {
        let width = |part: Option<&str>| text::printable(part.unwrap_or_default()).chars().count();
        let (before, fault) =
            (width(self.text.get(..self.error.span.start)), width(self.text.get(self.error.span.clone())));
        let marks = " ".repeat(before) + &"^".repeat(fault.max(1));
        let _ = writeln!(io::stderr(), "  {}\n  {marks}", text::printable(&self.text));
    }
}

impl Output {
    fn path(&self) -> Option<&std::path::Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    pub(super) fn write(&self, content: impl FnOnce(Out<'_>) -> Result<()>) -> Result<()> {
        let outcome = match self.path() {
            Some(path) => {
                export::replace_file(path, content).with_context(|| format!("cannot write {}", path.display()))
            }
            None => {
                let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
                content(&mut out).and_then(|()| Ok(out.flush()?))
            }
        };
        outcome.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
    }
}

impl Job {
    fn options(&self) -> Result<Options> {
        for output in self.output.path().into_iter().chain(self.live.write.as_deref()) {
            export::protect_inputs(output, self.files.iter().chain(&self.reading.profile))?;
        }
        ensure!(
            self.live.write.is_none() || self.live.write != self.output.output,
            "the report would overwrite the capture"
        );
        self.reading.options()
    }

    /// Opens the inputs, gives up what privilege that took, and lets Ctrl-C end a live capture.
    fn open<'a>(&self, options: &'a Options, stream: Stream) -> Result<(Source, Watcher<'a>)> {
        let source = Source::open(&self.live.inputs(&self.files, false)?)?;
        if self.live.interface.is_some() {
            privilege::drop_capture()
                .and_then(|()| privilege::leave_sudo())
                .context("cannot give up the privilege to capture")?;
        }
        for recording in source.inputs.iter().filter_map(Input::recording) {
            recording.stop_on_signals()?;
        }
        let watcher = Watcher::new(&source, options, stream, Mask(self.mask));
        Ok((source, watcher))
    }

    /// Findings stream to standard output only where they cannot spoil a report there.
    fn stream(&self, subject: Subject, format: Format) -> Stream {
        match subject {
            Subject::Audit if format == Format::Text || self.output.path().is_some() => Stream::Output,
            Subject::Audit => Stream::Errors,
            _ => Stream::Nowhere,
        }
    }

    /// Reads the capture, and says on standard error what a listing itself cannot. The inner error says why reading
    /// stopped early.
    fn load(&self, options: &Options, stream: Stream) -> Result<(Capture, Result<()>)> {
        let ((source, mut watcher), capture) = (self.open(options, stream)?, RwLock::default());
        let outcome = store::load(source, options, &capture, &Progress::default(), &mut |status, report| {
            watcher.see(status, report)
        })?;
        watcher.finish();
        let capture: Capture = capture.into_inner().unwrap_or_else(PoisonError::into_inner);
        warn_of_unknown_links(&capture.options, &capture.summary);
        text::no_signalling(&capture.summary).iter().for_each(|line| warn(line));
        for notice in capture.audit.report.notices.iter().filter(|notice| !watcher.has_told(notice)) {
            warn(&format!("frame {}: {}", notice.frame, notice.text));
        }
        Ok((capture, outcome))
    }

    /// Returns the capture that it read.
    fn export(&self, filter: Option<&str>, export: Export) -> Result<Capture> {
        let (options, text) = (self.options()?, filter.unwrap_or_default());
        let filter = Filter::parse(text, &options).map_err(|error| BadFilter { text: text.to_owned(), error })?;
        let export = Export { filter, mask: Mask(self.mask), ..export };
        export.check()?;
        let to_terminal = self.output.path().is_none() && io::stdout().is_terminal();
        ensure!(!(to_terminal && export.format.is_binary()), "{} is not text: give -o PATH", export.format.name());
        let (capture, outcome) = self.load(&options, self.stream(export.subject, export.format))?;
        // Lines that scroll by are their own progress bar.
        let mut bar = (!to_terminal).then(|| Bar::new("Writing"));
        Watch::while_running(
            |watch| self.output.write(|out| export.write(&capture, out, watch)),
            |done| bar.iter_mut().for_each(|bar| bar.show((done * 1e3) as u64, 1_000)),
        )?;
        outcome.map(|()| capture)
    }
}

fn warn_of_unknown_links(options: &Options, summary: &Summary) {
    for name in
        options.overrides.link_variants.keys().filter(|name| summary.links.iter().all(|link| link.name != **name))
    {
        warn(&format!("no link is called {name:?}; `trunkscope audit` lists them"));
    }
}

pub(super) fn audit(job: &Job, format: Format) -> Result<ExitCode> {
    let exit_code = |report: &trunkscope_callmodel::Report| ExitCode::from(u8::from(!report.findings.is_empty()));
    // These read messages again. The others keep nothing, so their memory stays flat.
    if format == Format::Html || job.mask {
        return Ok(exit_code(&job.export(None, Export::new(Subject::Audit, format))?.audit.report));
    }
    let options = job.options()?;
    let (source, watcher) = job.open(&options, job.stream(Subject::Audit, format))?;
    let mut auditor = Auditor { engine: Engine::new(options.settings.clone()), watcher, pace: Pace::default() };
    let Ending { summary, outcome } = source.read(&options, &mut auditor)?;
    auditor.watcher.finish();
    let mut report = auditor.engine.finish();
    warn_of_unknown_links(&options, &summary);
    text::no_signalling(&summary).iter().filter(|_| format != Format::Text).for_each(|line| warn(line));
    let code = exit_code(&report);
    job.output.write(|out| match format {
        Format::Text | Format::Json => export::report(&report, &summary, &options, format, out),
        _ => export::audit(&store::Audit::new(std::mem::take(&mut report)), &summary, &options, format, out),
    })?;
    // The program is about to end, and freeing these piece by piece would add up to a twentieth to its time.
    std::mem::forget((report, auditor.engine));
    outcome.map(|()| code)
}

pub(super) fn samples(folder: Option<&std::path::Path>) -> Result<()> {
    let all = || SAMPLES.iter().chain([&EXAMPLE_PROFILE]);
    if let Some(folder) = folder {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        for (sample, path) in all().map(|sample| (sample, folder.join(sample.name))) {
            let is_changed = std::fs::read(&path).is_ok_and(|bytes| bytes != sample.bytes);
            ensure!(!is_changed, "{} is there already, and differs", path.display());
            Output { output: Some(path) }.write(|out| Ok(out.write_all(sample.bytes)?))?;
        }
    }
    Output { output: None }.write(|out| Ok(all().try_for_each(|it| writeln!(out, "{:20}  {}", it.name, it.about))?))
}

pub(super) fn interfaces(format: Document, output: &Output) -> Result<()> {
    let interfaces = interface::list()?;
    let width = interfaces.iter().map(|interface| interface.name.len()).max().unwrap_or(0);
    output.write(|out| {
        Ok(match format {
            Document::Json => json::line(&interfaces, out),
            Document::Text => interfaces
                .iter()
                .try_for_each(|it| writeln!(out, "{:width$}  {}", text::printable(&it.name), it.about())),
        }?)
    })
}

pub(super) fn export(job: &Job, filter: Option<&str>, export: Export) -> Result<()> {
    job.export(filter, export).map(drop)
}

pub(super) fn decode(
    hex: &[String],
    layer: Option<Layer>,
    variant: Option<Variant>,
    options: &Options,
    format: Document,
    output: &Output,
) -> Result<()> {
    let mut dump = hex.join(" ");
    if dump == "-" {
        let mut bytes = Vec::new();
        io::stdin().take(hexdump::LONGEST as u64 + 1).read_to_end(&mut bytes).context("cannot read standard input")?;
        ensure!(bytes.len() <= hexdump::LONGEST, "the text is longer than the limit of 1 MiB");
        // A log in an old code page differs from UTF-8 only outside its hex.
        dump = decode_text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned());
    }
    let reading = hexdump::decode(&dump, layer, variant, options)?;
    output.write(|out| {
        if format == Document::Json {
            return Ok(json::line(&json::Decoded::from(reading), out)?);
        }
        writeln!(out, "{}\n", hexdump::headline(&reading))?;
        Ok(reading.dissection.sources.iter().try_for_each(|it| write!(out, "{}", plain::field_tree(&it.fields, 0)))?)
    })
}

pub(super) fn requirements(name: Option<&str>, families: &[Family], format: Document, output: &Output) -> Result<()> {
    let mut rules = name.map_or_else(|| RuleId::all().collect(), RuleId::named);
    rules.retain(|rule| families.is_empty() || families.contains(&rule.requirement().family));
    ensure!(
        !rules.is_empty(),
        "no requirement is called {:?}; `trunkscope requirements` lists them",
        name.unwrap_or_default()
    );
    output.write(|out| {
        Ok(match (format, name) {
            (Document::Json, _) => json::line(&rules.into_iter().map(json::Requirement::from).collect::<Vec<_>>(), out),
            (Document::Text, Some(_)) => rules.into_iter().try_for_each(|rule| plain::requirement(rule, out)),
            (Document::Text, None) => rules.into_iter().try_for_each(|rule| plain::requirement_line(rule, out)),
        }?)
    })
}
