//! What each command does.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::sync::{PoisonError, RwLock};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use trunkscope_callmodel::{Engine, Family, RuleId};
use trunkscope_dissectors::Summary;

use super::{Document, Job, Output, Table, inputs, is_closed_pipe};
use crate::export::{json, plain};
use crate::ladder::{self, Ladder, Replayed};
use crate::options::Options;
use crate::source::{Receiver, Source};
use crate::store::{self, Capture, Progress};
use crate::text;

impl Receiver for Engine {}

pub(super) fn warn(line: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "trunkscope: {}", text::printable(line));
}

impl Output {
    fn write(&self, content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let target: Box<dyn Write> = match self.output.as_deref().filter(|path| path.as_os_str() != "-") {
            Some(path) => Box::new(File::create(path).with_context(|| format!("cannot write {}", path.display()))?),
            None => Box::new(io::stdout().lock()),
        };
        let mut out = BufWriter::with_capacity(1 << 16, target);
        match content(&mut out).and_then(|()| Ok(out.flush()?)) {
            Err(error) if is_closed_pipe(&error) => Ok(()),
            Err(error) if error.is::<io::Error>() => Err(error.context("cannot finish the output")),
            outcome => outcome,
        }
    }
}

fn json_line(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

impl Job {
    fn options(&self) -> Result<Options> {
        let output = self.output.output.as_ref().and_then(|path| path.canonicalize().ok());
        let is_output = |path: &std::path::PathBuf| output.is_some() && path.canonicalize().ok() == output;
        ensure!(!self.files.iter().chain(&self.reading.profile).any(is_output), "the output would overwrite an input");
        self.reading.options()
    }

    /// Reads the capture, and says on standard error what the listing itself cannot.
    fn load(&self) -> Result<Capture> {
        let capture = RwLock::default();
        store::load(&inputs(&self.files), &self.options()?, &capture, &Progress::default())?;
        let capture: Capture = capture.into_inner().unwrap_or_else(PoisonError::into_inner);
        warn_of_unknown_links(&capture.options, &capture.summary);
        text::no_signalling(&capture.summary).iter().for_each(|line| warn(line));
        capture
            .audit
            .report
            .notices
            .iter()
            .for_each(|notice| warn(&format!("frame {}: {}", notice.frame, notice.text)));
        Ok(capture)
    }
}

fn warn_of_unknown_links(options: &Options, summary: &Summary) {
    for name in
        options.overrides.link_variants.keys().filter(|name| summary.links.iter().all(|link| link.name != **name))
    {
        warn(&format!("no link is called {name:?}; `trunkscope audit` lists them"));
    }
}

pub(super) fn audit(job: &Job, format: Document) -> Result<ExitCode> {
    let options = job.options()?;
    let mut engine = Engine::new(options.settings.clone());
    let summary = Source::open(&inputs(&job.files))?.read(&options, &mut engine);
    let report = engine.finish();
    warn_of_unknown_links(&options, &summary);
    job.output.write(|out| match format {
        Document::Text => Ok(plain::audit(&report, &summary, &options, out)?),
        Document::Json => {
            text::no_signalling(&summary).iter().for_each(|line| warn(line));
            Ok(json_line(&json::Audit::new(&report, &summary, &options), out)?)
        }
    })?;
    Ok(ExitCode::from(u8::from(!report.findings.is_empty())))
}

pub(super) fn calls(job: &Job, format: Table) -> Result<()> {
    let capture = job.load()?;
    job.output.write(|out| {
        if format == Table::Text {
            writeln!(out, "{}", plain::CALLS_HEADING)?;
        }
        Ok(capture.calls.iter().try_for_each(|entry| match format {
            Table::Text => plain::call(entry, &capture, out),
            Table::Jsonl => json_line(&json::Call::new(entry, &capture), out),
        })?)
    })
}

pub(super) fn messages(job: &Job, call: Option<u64>, detail: bool, format: Table) -> Result<()> {
    let capture = job.load()?;
    let indices: Box<dyn Iterator<Item = usize>> = match call {
        Some(number) => {
            Box::new(capture.rebuild(number)?.events().to_vec().into_iter().map(|event| event.message as usize))
        }
        None => Box::new(0..capture.rows.len()),
    };
    job.output.write(|out| {
        if format == Table::Text {
            writeln!(out, "{}", plain::MESSAGES_HEADING)?;
        }
        for index in indices {
            let loaded = capture.load(index)?;
            let dissection = detail.then(|| capture.dissect(&loaded)).transpose()?;
            if format == Table::Jsonl {
                json_line(&json::Message::new(index, &loaded, dissection, &capture), out)?;
                continue;
            }
            plain::message(&loaded, &capture, out)?;
            for source in dissection.iter().flat_map(|dissection| &dissection.sources) {
                writeln!(out, "{}", plain::field_tree(&source.fields, 2))?;
            }
        }
        Ok(())
    })
}

pub(super) fn ladder(job: &Job, calls: &[u64], format: Document) -> Result<()> {
    let capture = job.load()?;
    let calls: Vec<Replayed> = calls.iter().map(|&number| Replayed::new(&capture, number)).collect::<Result<_>>()?;
    let ladder = Ladder::of_calls(&capture, &calls)?;
    job.output.write(|out| match format {
        Document::Text => Ok(ladder::text::write(&ladder, &capture, out)?),
        Document::Json => Ok(json_line(&json::Ladder::new(&ladder, &capture), out)?),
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
            (Document::Json, _) => json_line(&rules.into_iter().map(json::Requirement::from).collect::<Vec<_>>(), out),
            (Document::Text, Some(_)) => rules.into_iter().try_for_each(|rule| plain::requirement(rule, out)),
            (Document::Text, None) => rules.into_iter().try_for_each(|rule| plain::requirement_line(rule, out)),
        }?)
    })
}
