//! The options of `schedrisk run`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;

use super::analysis_args::AnalysisArgs;
use super::report_args::ReportArgs;
use crate::analysis::{DEFAULT_ITERATIONS, HEADLINE_PERCENTILES, Interval};
use crate::cli::headings;
use crate::cli::input::{InputArgs, RiskFieldArgs};
use crate::cli::output::OutputArgs;
use crate::engine::MAX_ITERATIONS;
use crate::import::{DayEdge, Length, parse_date, parse_money, parse_tolerance};
use crate::schedule::Instant;

const EXAMPLES: &str = "Examples:
  schedrisk run sample:pump-station
  schedrisk run plan.xer --risk register.xlsx --rank --waterfall
  schedrisk run plan.xer --output report.pdf";

const MORE_HELP: &str =
    "'schedrisk run --help' also lists the analyses, charts and report options.";

#[derive(Debug, Args)]
#[command(after_help = format!("{EXAMPLES}\n\n{MORE_HELP}"), after_long_help = EXAMPLES)]
pub struct RunArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// Simulate the file's projects together; with --project, that project and those linked to it
    #[arg(long, help_heading = headings::READING, hide_short_help = true)]
    pub all_projects: bool,
    /// A risk file or a table to apply for this run only; may be repeated, and a later file overrides an earlier one
    #[arg(long, value_name = "FILE", help_heading = headings::RISK_MODEL)]
    pub risk: Vec<PathBuf>,
    /// The project-level estimate for this run: Default, "Low risk", "High risk", None or your own
    #[arg(long, value_name = "NAME", help_heading = headings::RISK_MODEL, hide_short_help = true)]
    pub template: Option<String>,
    #[command(flatten)]
    pub fields: RiskFieldArgs,
    /// Use the register's mitigated values, and include the cost of the mitigations
    #[arg(long, help_heading = headings::RISK_MODEL)]
    pub mitigated: bool,
    /// Mitigate only these risks, such as R1,R4, and include the cost of their mitigations; may be repeated
    #[arg(long, value_name = "RISKS", conflicts_with = "mitigated", help_heading = headings::RISK_MODEL, hide_short_help = true)]
    pub mitigate: Vec<String>,
    /// Run one of the risk model's scenarios, or the ready-made without-hard-constraints
    #[arg(long, value_name = "NAME", conflicts_with = "scenarios", help_heading = headings::RISK_MODEL, hide_short_help = true)]
    pub scenario: Option<String>,
    /// How many times to simulate the project
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ITERATIONS as u32, value_parser = clap::value_parser!(u32).range(1..=MAX_ITERATIONS as i64), help_heading = headings::SIMULATION)]
    pub iterations: u32,
    /// Add iterations until P80 finish is known to within this time, such as 1d or 4h, up to 1,000,000
    #[arg(long, value_name = "TIME", value_parser = parse_tolerance, help_heading = headings::SIMULATION, hide_short_help = true)]
    pub until: Option<Length>,
    /// Repeat an earlier run exactly [default: a fresh seed, which is reported]
    #[arg(long, value_name = "N", help_heading = headings::SIMULATION)]
    pub seed: Option<u64>,
    /// How many threads to use, which has no effect on the results [default: all cores]
    #[arg(long, value_name = "N", help_heading = headings::SIMULATION, hide_short_help = true)]
    pub threads: Option<NonZeroUsize>,
    /// Report the chance of finishing by this date, and within any target cost
    #[arg(long, value_name = "DATE", value_parser = |text: &str| parse_date(text, DayEdge::End), help_heading = headings::FORECAST)]
    pub target_date: Option<Instant>,
    /// Report the chance of finishing within this cost, and by any target date
    #[arg(long, value_name = "MONEY", value_parser = parse_money, help_heading = headings::FORECAST, hide_short_help = true)]
    pub target_cost: Option<f64>,
    /// Which percentiles to report
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_values_t = HEADLINE_PERCENTILES, value_parser = percentile, help_heading = headings::FORECAST, hide_short_help = true)]
    pub percentiles: Vec<f64>,
    /// The milestone that schedule sensitivity is measured to [default: the project's finish]
    #[arg(long, value_name = "ID", help_heading = headings::FORECAST, hide_short_help = true)]
    pub schedule_target: Option<String>,
    /// The WBS element that cost sensitivity is measured to [default: the project]
    #[arg(long, value_name = "WBS", help_heading = headings::FORECAST, hide_short_help = true)]
    pub cost_target: Option<String>,
    /// Also forecast from how the project's earlier updates turned out; give files or folders [default: the schedule's folder]
    #[arg(long, value_name = "PATH", num_args = 0.., help_heading = headings::FORECAST, hide_short_help = true)]
    pub updates: Option<Vec<PathBuf>>,
    #[command(flatten)]
    pub analyses: AnalysisArgs,
    /// Print a named view, such as results, gantt, schedule-tornado or one of your own
    #[arg(long, value_name = "NAME", conflicts_with_all = ["joint", "target_date", "target_cost", "histograms", "interval", "percentiles"], help_heading = headings::VIEWS, hide_short_help = true)]
    pub view: Option<String>,
    /// Keep only the view's activities that this rule matches, such as "Trade=MEP & !A100"
    #[arg(long, value_name = "RULE", requires = "view", help_heading = headings::VIEWS, hide_short_help = true)]
    pub filter: Option<String>,
    /// Draw one chart: finish, cost, duration, start, late-start, late-finish, total-float, free-float, joint or
    /// history, each with an optional :ID; matrix; schedule-tornado; cost-tornado; full-analysis:ID;
    /// full-cost-analysis:ID; or correlation:ID,ID
    #[arg(long, value_name = "NAME[:ID]", conflicts_with = "view", help_heading = headings::VIEWS, hide_short_help = true)]
    pub chart: Option<String>,
    /// How histograms are drawn, such as envelope=95, axis=elapsed or show=s-curve; may be repeated
    #[arg(long, value_name = "KEY=VALUE", help_heading = headings::VIEWS, hide_short_help = true)]
    pub chart_option: Vec<String>,
    /// The preferred width of histogram bars: 1h, 2h, 4h, 1d, 2d, 1w, 2w or 4w [default: automatic]
    #[arg(long, value_name = "WIDTH", value_parser = interval, help_heading = headings::VIEWS, hide_short_help = true)]
    pub interval: Option<Interval>,
    /// Add each quantity's histogram to the JSON
    #[arg(long, help_heading = headings::VIEWS, hide_short_help = true)]
    pub histograms: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Write the report also when the format is xlsx: each table on a sheet, with Excel's own charts
    #[arg(long, conflicts_with_all = ["view", "chart"], help_heading = headings::OUTPUT, hide_short_help = true)]
    pub report: bool,
    #[command(flatten)]
    pub report_options: ReportArgs,
}

impl RunArgs {
    /// Returns where to search for updates, if the command needs them. No path means the schedule's folder.
    pub fn update_paths(&self) -> Option<&[PathBuf]> {
        if self.updates.is_none() && self.analyses.needs_updates() {
            return Some(&[]);
        }
        self.updates.as_deref()
    }

    /// Returns every file that the command reads.
    pub fn input_files(&self) -> Vec<&Path> {
        let mut files = vec![self.input.file.as_path()];
        files.extend(self.risk.iter().map(PathBuf::as_path));
        files.extend(self.updates.iter().flatten().map(PathBuf::as_path));
        files.extend(self.analyses.files());
        files
    }
}

pub fn percentile(text: &str) -> Result<f64, String> {
    match crate::view::number_list(text, 0.0..=100.0).as_deref() {
        Ok(&[percent]) => Ok(percent),
        _ => Err("a percentile is from 0 to 100".to_owned()),
    }
}

fn interval(text: &str) -> Result<Interval, String> {
    Interval::named(text).ok_or_else(|| {
        format!(
            "use one of {}",
            Interval::ALL.map(Interval::name).join(", ")
        )
    })
}
