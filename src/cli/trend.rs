//! `schedrisk trend`: the key milestones in each update of a project, and the causes of the latest move.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use serde::Serialize;

use super::headings;
use super::input::FileOptions;
use super::messages::{warn, with_progress};
use super::output::OutputArgs;
use super::preferences::templates;
use super::run::percentile;
use crate::Problem;
use crate::analysis::{DEFAULT_ITERATIONS, HEADLINE_PERCENTILES, Simulator, Study, Trend};
use crate::engine::{MAX_ITERATIONS, Settings};
use crate::export::{Block, FileFormat, write_json};
use crate::files::{SeriesAccount, SeriesRequest, find_series};
use crate::results::analyses::trend::{ANALYSIS, TrendAnswer, TrendJson};
use crate::results::{AnalysisResult, NamedTable, Presentation};
use crate::schedule::Row;
use crate::store::Home;

#[derive(Debug, Args)]
pub struct TrendArgs {
    /// The updates: files, folders or sample:school
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    pub options: FileOptions,
    /// The key milestone to chart [default: the project's finish]
    #[arg(long, value_name = "ID")]
    milestone: Option<String>,
    /// How many times to simulate each update
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ITERATIONS as u32, value_parser = clap::value_parser!(u32).range(1..=MAX_ITERATIONS as i64), help_heading = headings::SIMULATION)]
    iterations: u32,
    /// The seed of every update. The default is fixed, so that the results of earlier runs can be reused
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = headings::SIMULATION)]
    seed: u64,
    /// How many threads to use, which has no effect on the results [default: all cores]
    #[arg(long, value_name = "N", help_heading = headings::SIMULATION, hide_short_help = true)]
    threads: Option<NonZeroUsize>,
    /// Which percentiles to give in JSON, CSV and xlsx
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_values_t = HEADLINE_PERCENTILES, value_parser = percentile)]
    percentiles: Vec<f64>,
    #[command(flatten)]
    output: OutputArgs,
}

impl TrendArgs {
    pub fn paths(&self) -> Vec<&Path> {
        self.paths.iter().map(PathBuf::as_path).collect()
    }
}

#[derive(Serialize)]
struct CommandJson<'a> {
    version: &'static str,
    warnings: Vec<String>,
    #[serde(flatten)]
    trend: TrendJson,
    series: &'a SeriesAccount,
}

pub fn trend(args: &TrendArgs) -> Result<(), Problem> {
    args.output.checked(&args.paths())?;
    let request = SeriesRequest {
        paths: &args.paths,
        open: None,
        project: args.options.project.as_deref(),
        options: &args.options.read_options_across_projects(),
        templates: &templates()?,
    };
    let found = with_progress("Reading", |control| find_series(&request, control))?;
    let mut inputs = args.paths();
    inputs.extend(found.account.schedule_paths.iter().map(PathBuf::as_path));
    let output = args.output.checked(&inputs)?;
    let series = Arc::new(found.series.clone());
    let latest = &series.updates()[series.updates().len() - 1].study;
    let charted = charted_row(args, latest)?;

    let (trend, split) = with_progress("Simulating", |control| {
        let simulator = Simulator {
            settings: Settings {
                iterations: args.iterations as usize,
                seed: args.seed,
                threads: args.threads,
            },
            cache: &Home::find().trend_cache(),
            control,
        };
        let trend = Trend::run(&series, latest, &args.percentiles, &simulator)?;
        let split = trend.latest_split(&simulator)?;
        Ok((trend, split))
    })?;
    let mut warnings = found.account.warnings();
    warnings.extend(latest.warnings());
    warn(&warnings);
    let answer = TrendAnswer {
        charted: trend.index_of(charted).unwrap_or_default(),
        trend,
        split,
    };
    match output.format {
        FileFormat::Json => {
            let json = CommandJson {
                version: env!("CARGO_PKG_VERSION"),
                warnings: warnings.iter().map(ToString::to_string).collect(),
                trend: TrendJson::new(&answer.trend, answer.split.as_ref(), &args.percentiles),
                series: &found.account,
            };
            output.write(|out| write_json(&json, out))
        }
        FileFormat::Xlsx => output.tables(sheets(&answer, &args.percentiles), &inputs),
        _ => {
            let mut document = AnalysisResult::of(&ANALYSIS, answer).document(&Presentation {
                percentiles: &args.percentiles,
                ..Presentation::new(latest)
            });
            let account = found.account.sentences().into_iter();
            let account = account.map(|own| format!("{}.", own.trim_end_matches('.')));
            document.blocks.splice(0..0, account.map(Block::Paragraph));
            output.document(&document)
        }
    }
}

fn sheets(answer: &TrendAnswer, percents: &[f64]) -> Vec<NamedTable> {
    let (updates, changes) = answer.data_tables(percents);
    let sheet = |title, key, table| NamedTable { title, key, table };
    let mut sheets = vec![sheet(ANALYSIS.title, ANALYSIS.flag, updates)];
    sheets.extend(changes.map(|table| sheet("Changes", "changes", table)));
    sheets
}

fn charted_row(args: &TrendArgs, latest: &Study) -> Result<Row, Problem> {
    let Some(id) = &args.milestone else {
        return Ok(latest.root());
    };
    let row = latest.find_row(id)?;
    if row != latest.root() && latest.assumptions.milestones.find(row).is_none() {
        return Err(Problem::new(format!(
            "'{id}' is not a key milestone of the latest update"
        ))
        .remedy("Star it there, or choose one that 'schedrisk run FILE --milestones' lists"));
    }
    Ok(row)
}
