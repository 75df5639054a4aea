//! The command line: its arguments, and how a run ends.

mod commands;

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, Parser, Subcommand, ValueEnum};
use trunkscope_callmodel::Family;
use trunkscope_dissectors::Variant;

use crate::options::Options;
use crate::source::Input;

/// Rebuilds telephone calls from signalling captures and audits them against numbered requirements.
///
/// With no command it opens the window.
#[derive(Parser)]
#[command(name = "trunkscope", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Captures to open in the window
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Subcommand)]
enum Command {
    /// Judge a capture. Exits 0 with no findings and 1 with findings
    Audit {
        #[command(flatten)]
        job: Job,
        #[arg(long, value_enum, default_value_t)]
        format: Document,
    },
    /// List the calls
    Calls {
        #[command(flatten)]
        job: Job,
        #[arg(long, value_enum, default_value_t)]
        format: Table,
    },
    /// List the messages
    Messages {
        #[command(flatten)]
        job: Job,
        /// Only the messages of this call
        #[arg(long, value_name = "N")]
        call: Option<u64>,
        /// Show every field
        #[arg(long)]
        detail: bool,
        #[arg(long, value_enum, default_value_t)]
        format: Table,
    },
    /// Draw a call's messages between its nodes
    Ladder {
        #[command(flatten)]
        job: Job,
        /// The call, or several with commas between
        #[arg(long, value_name = "N", required = true, value_delimiter = ',')]
        call: Vec<u64>,
        #[arg(long, value_enum, default_value_t)]
        format: Document,
    },
    /// List the requirements, or explain one
    Requirements {
        /// Any of its names, such as CAIN-58, [58] or R4-39
        id: Option<String>,
        /// Only these families
        #[arg(long, value_name = "FAMILIES", value_delimiter = ',')]
        spec: Vec<Family>,
        #[arg(long, value_enum, default_value_t)]
        format: Document,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Document {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Table {
    #[default]
    Text,
    /// A JSON object on each line
    Jsonl,
}

#[derive(Args)]
struct Job {
    /// pcap or pcapng, plain or gzipped; - is standard input. Several are merged by time
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
struct Output {
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

#[derive(Args)]
struct Reading {
    /// Office data, in TOML
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Apply exactly these of isup, cain, nbip, osnc, in and psn, instead of detecting them
    #[arg(long, value_name = "FAMILIES", value_delimiter = ',')]
    spec: Vec<Family>,
    /// Read every link, or the one named, as ansi, itu or japan, instead of detecting it
    #[arg(long, value_name = "[LINK=]VARIANT", value_parser = parse_variant)]
    variant: Vec<(Option<String>, Variant)>,
}

fn parse_variant(text: &str) -> Result<(Option<String>, Variant), String> {
    match text.rsplit_once('=') {
        Some((link, variant)) => Ok((Some(link.trim().to_owned()), variant.parse()?)),
        None => Ok((None, text.parse()?)),
    }
}

impl Reading {
    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        if let Some(path) = &self.profile {
            options.load_profile(path)?;
        }
        options.settings.families = (!self.spec.is_empty()).then(|| self.spec.iter().copied().collect());
        for (link, variant) in self.variant.iter().cloned() {
            match link {
                Some(link) => _ = options.overrides.link_variants.insert(link, variant),
                None => options.overrides.variant = Some(variant),
            }
        }
        Ok(options)
    }
}

fn inputs(files: &[PathBuf]) -> Vec<Input> {
    files.iter().map(|path| path.as_path().into()).collect()
}

fn run(cli: Cli) -> Result<ExitCode> {
    match cli.command {
        None => crate::window::run(inputs(&cli.files), cli.reading.options()?)?,
        Some(Command::Audit { job, format }) => return commands::audit(&job, format),
        Some(Command::Calls { job, format }) => commands::calls(&job, format)?,
        Some(Command::Messages { job, call, detail, format }) => commands::messages(&job, call, detail, format)?,
        Some(Command::Ladder { job, call, format }) => commands::ladder(&job, &call, format)?,
        Some(Command::Requirements { id, spec, format, output }) => {
            commands::requirements(id.as_deref(), &spec, format, &output)?
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Whether the reader of our output has simply had enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    run(Cli::parse()).unwrap_or_else(|error| {
        commands::warn(&format!("{error:#}"));
        ExitCode::from(2)
    })
}
