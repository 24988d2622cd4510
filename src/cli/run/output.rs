//! What `run` writes, which its options and its format decide together.

use super::args::RunArgs;
use super::chart::ChartRequest;
use crate::Problem;
use crate::cli::messages::warn;
use crate::cli::preferences::warn_about_team;
use crate::engine::{Detail, Quantity};
use crate::export::FileFormat;
use crate::results::{Inputs, Placement, Purpose, RunRequest};
use crate::risk::{Selection, rule_warning};
use crate::store::{Home, ProjectFiles};
use crate::view::{Kind, ReportOptions, ViewSpec};

pub enum RunOutput {
    Chart(ChartRequest),
    View {
        name: String,
        spec: Box<ViewSpec>,
    },
    Summary,
    /// The requested analyses are written as text, or the first of their charts as a picture.
    Analyses,
    /// The table of the only analysis is the whole of the JSON.
    AnalysisJson,
    /// Each requested analysis gives a table, and so do the rows unless an analysis replaces them.
    Tables {
        has_rows: bool,
    },
    Json,
    Report(ReportOptions),
}

impl RunOutput {
    /// Chooses the output, and adds the analyses that it needs to `request`.
    pub fn choose(
        args: &RunArgs,
        format: FileFormat,
        files: &ProjectFiles,
        inputs: &Inputs<'_>,
        request: &mut RunRequest,
    ) -> Result<Self, Problem> {
        if let Some(name) = &args.chart {
            return Ok(Self::Chart(ChartRequest::parse(name, inputs, request)?));
        }
        if let Some(name) = &args.view {
            let home = Home::find();
            warn_about_team(&home.team_views().warnings);
            let (name, mut spec) = home.view(name)?;
            let (schedule, outline) = (inputs.study.schedule(), inputs.study.outline());
            if spec.lacks_updates(inputs.study) {
                return Err(Problem::new(format!(
                    "the view '{name}' needs the project's earlier updates"
                ))
                .remedy("Add --updates with their files or their folder"));
            }
            if let Some(rule) = &args.filter {
                if spec.kind != Kind::Rows {
                    return Err(
                        Problem::new(format!("the view '{name}' lists no activities"))
                            .remedy("Leave out --filter, or choose another view"),
                    );
                }
                Selection::known(rule, schedule, outline)?;
                spec.layout.rule.clone_from(rule);
            }
            if !spec.layout.rule.is_empty() {
                warn(rule_warning(&spec.layout.rule, schedule, outline).as_slice());
            }
            return Ok(Self::View {
                name,
                spec: Box::new(spec),
            });
        }
        if args.report {
            if !matches!(
                format,
                FileFormat::Html | FileFormat::Pdf | FileFormat::Xlsx
            ) {
                return Err(
                    Problem::new("the report needs the format html, pdf or xlsx")
                        .remedy("Add --output report.xlsx, or leave out --report"),
                );
            }
            return Self::report(args, files, inputs, request);
        }
        let placements = args.analyses.placements();
        let keeps_summary = placements
            .iter()
            .all(|&placement| placement == Placement::JoinsSummary);
        Ok(match format {
            FileFormat::Json if placements == [Placement::ReplacesSummaryAndJson] => {
                Self::AnalysisJson
            }
            FileFormat::Json => {
                request.add_automatic(Purpose::Json, inputs)?;
                Self::Json
            }
            FileFormat::Html | FileFormat::Pdf => Self::report(args, files, inputs, request)?,
            FileFormat::Csv | FileFormat::Xlsx => Self::Tables {
                has_rows: keeps_summary,
            },
            FileFormat::Text if keeps_summary => {
                request.add_automatic(Purpose::Summary, inputs)?;
                Self::Summary
            }
            FileFormat::Svg | FileFormat::Png if keeps_summary => Self::Chart(
                ChartRequest::Histogram(Quantity::EarlyFinish, inputs.study.root()),
            ),
            FileFormat::Text | FileFormat::Svg | FileFormat::Png => Self::Analyses,
        })
    }

    fn report(
        args: &RunArgs,
        files: &ProjectFiles,
        inputs: &Inputs<'_>,
        request: &mut RunRequest,
    ) -> Result<Self, Problem> {
        let options = args.report_options.options(inputs.study, files)?;
        request.add_report_sections(&options, inputs)?;
        Ok(Self::Report(options))
    }

    /// Returns the tornado that this output shows, and how many of its bars. A view lists them all.
    pub fn tornado(&self, bars_in_chart: usize) -> Option<(Quantity, usize)> {
        match self {
            Self::Chart(ChartRequest::Tornado(quantity)) => Some((*quantity, bars_in_chart)),
            Self::View { spec, .. } => Some((spec.behaviour.tornado()?, usize::MAX)),
            _ => None,
        }
    }

    /// Returns true if the output itself lists what was not modelled. The others need warnings.
    pub fn says_what_was_not_modelled(&self) -> bool {
        matches!(self, Self::Summary | Self::Json | Self::Report(_))
    }

    /// Returns how much the simulation must collect for this output.
    pub fn detail(&self) -> Detail {
        match self {
            Self::Summary
            | Self::Analyses
            | Self::AnalysisJson
            | Self::Tables { has_rows: false } => Detail::Headline,
            Self::Chart(_)
            | Self::View { .. }
            | Self::Json
            | Self::Report(_)
            | Self::Tables { has_rows: true } => Detail::Everything,
        }
    }
}
