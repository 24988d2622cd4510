//! The commands and their options.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::Problem;
use crate::analysis::DEFAULT_ITERATIONS;
use crate::engine::MOST_ITERATIONS;
use crate::files::{Opened, Reading, Source};
use crate::import::{DayEdge, parse_date};
use crate::schedule::{Instant, ProjectIndex};

const EXAMPLES: &str = "Examples:
  schedrisk run sample:pump-station        Analyse a built-in sample
  schedrisk plan.xer                       Open a schedule in the terminal interface
  schedrisk run plan.xer --risk estimates.csv --output results.json";

/// Monte Carlo schedule and cost risk analysis for Primavera P6 and Microsoft Project.
///
/// With no command, opens the terminal interface.
#[derive(Debug, Parser)]
#[command(name = "schedrisk", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A schedule to open, or a folder to browse [default: the current folder]
    pub path: Option<PathBuf>,
    #[command(flatten)]
    pub choice: Choice,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Simulate a schedule and print the results
    Run(Box<RunArgs>),
    /// Print the deterministic dates, from the engine that simulates
    Schedule(ScheduleArgs),
}

/// Which project of a file, and how the file is read.
#[derive(Clone, Debug, Args)]
pub struct Choice {
    /// Which project, in a file that has several
    #[arg(long, value_name = "ID")]
    pub project: Option<String>,
    /// Start of a table schedule [default: its earliest start, else today]
    #[arg(long, value_name = "DATE", value_parser = |text: &str| parse_date(text, DayEdge::Start))]
    pub start: Option<Instant>,
    /// The file's code page, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

impl Choice {
    pub fn reading(&self) -> Reading {
        Reading {
            encoding: self.encoding,
            start: self.start,
        }
    }
}

#[derive(Debug, Args)]
pub struct Input {
    /// A P6 export (.xer, .xml), an MS Project file (.xml, .mpp), a table (.csv, .xlsx), or sample:NAME
    pub file: PathBuf,
    #[command(flatten)]
    pub choice: Choice,
}

impl Input {
    pub fn open(&self) -> Result<Opened, Problem> {
        Opened::read(Source::named(&self.file)?, self.choice.reading())
    }

    pub fn project(&self, opened: &Opened) -> Result<ProjectIndex, Problem> {
        opened.choose(self.choice.project.as_deref())
    }

    pub fn projects(&self, opened: &Opened, all: bool) -> Result<Vec<ProjectIndex>, Problem> {
        match all {
            true => Ok(opened.schedule.own_projects().collect()),
            false => Ok(vec![self.project(opened)?]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum OutputFormat {
    #[value(alias = "txt")]
    Text,
    Csv,
    Json,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// [default: from the extension of --output, else text]
    #[arg(long, value_enum)]
    pub format: Option<OutputFormat>,
    /// Write to a file in place of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct ScheduleArgs {
    #[command(flatten)]
    pub input: Input,
    /// Every project in the file
    #[arg(long, conflicts_with = "project")]
    pub all_projects: bool,
    #[command(flatten)]
    pub output: OutputArgs,
}

#[derive(Debug, Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub input: Input,
    /// A risk file or a table to apply for this run only; may be repeated, and later ones win
    #[arg(long, value_name = "FILE")]
    pub risk: Vec<PathBuf>,
    /// The project-level estimate for this run: Default, "Low risk", "High risk", None or your own
    #[arg(long, value_name = "NAME")]
    pub template: Option<String>,
    /// How many times to simulate the project
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ITERATIONS as u32, value_parser = clap::value_parser!(u32).range(1..=MOST_ITERATIONS as i64))]
    pub iterations: u32,
    /// Repeat an earlier run exactly [default: a fresh seed, which is reported]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Has no effect on the results [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Which percentiles to report
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "10,50,80,90", value_parser = percentile)]
    pub percentiles: Vec<f64>,
    #[command(flatten)]
    pub output: OutputArgs,
}

fn encoding(name: &str) -> Result<&'static encoding_rs::Encoding, String> {
    let labels = [
        name.to_owned(),
        format!("windows-{name}"),
        name.replace("cp932", "shift_jis"),
    ];
    let found = labels
        .iter()
        .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()));
    found.ok_or_else(|| "use a name such as utf-8, utf-16le, windows-1251 or shift_jis".to_owned())
}

fn percentile(text: &str) -> Result<f64, String> {
    let number = text
        .trim()
        .trim_start_matches(['p', 'P'])
        .trim_end_matches('%')
        .parse()
        .ok();
    number
        .filter(|percent| (0.0..=100.0).contains(percent))
        .ok_or_else(|| "a percentile is from 0 to 100".to_owned())
}
