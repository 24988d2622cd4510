//! `schedrisk history`: actual over expected duration, across all the projects of a file.

use clap::Args;

use super::input::InputArgs;
use super::messages::{warn, with_progress};
use super::output::{Output, OutputArgs};
use super::preferences::templates;
use crate::Problem;
use crate::analysis::{Ratios, Value};
use crate::export::FileFormat;
use crate::results::analyses::fit::{self, FitAnswer};
use crate::results::{AnalysisRequest, Presentation};
use crate::store::Home;
use crate::view::{Field, Format, Subject, Table};

#[derive(Debug, Args)]
pub struct HistoryArgs {
    #[command(flatten)]
    pub input: InputArgs,
    #[arg(long, value_name = "WBS|RULE", help = fit::ANALYSIS.help)]
    fit: Option<String>,
    /// Keep the proposal as one of your templates
    #[arg(long, value_name = "NAME", requires = "fit")]
    save_as: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

/// Each column has its key in the field catalogue, and its value in the row for all the projects.
type Column = (&'static str, fn(&Ratios) -> Option<Value>);

const COLUMNS: [Column; 8] = [
    ("project", |_| Some(Value::text("*"))),
    ("id", |_| Some(Value::text("*"))),
    ("name", |_| Some(Value::text("All projects"))),
    ("history.finished", |all| {
        Some(Value::Count(all.0.len() as u64))
    }),
    ("history.actual_over_expected", |all| {
        all.mean().map(Value::Percent)
    }),
    ("original_duration", |_| None),
    ("actual.duration", |_| None),
    ("type", |_| None),
];
/// Only text has this column.
const THUMBNAIL_COLUMN: Column = ("history.histogram", |all| {
    Some(Value::Thumbnail(all.distribution()?.thumbnail()))
});

pub fn history(args: &HistoryArgs) -> Result<(), Problem> {
    let output = args.output.checked(&[&args.input.file])?;
    match &args.fit {
        Some(group) => propose_estimate(args, group, &output),
        None => list_finished_work(args, &output),
    }
}

fn propose_estimate(args: &HistoryArgs, group: &str, output: &Output<'_>) -> Result<(), Problem> {
    let (_, study) = args.input.study(None, &templates()?)?;
    let proposal = FitAnswer::new(&study, Some(group))?;
    if let Some(name) = &args.save_as {
        Home::find().change_templates(|templates| templates.add(proposal.0.template(name)))?;
    }
    let request = AnalysisRequest::from_question(&fit::ANALYSIS, Box::new(proposal));
    let result = with_progress("Fitting", |control| request.answer(&study, control))?;
    output.document(&result.document(&Presentation::new(&study)))
}

fn list_finished_work(args: &HistoryArgs, output: &Output<'_>) -> Result<(), Problem> {
    let (file, templates) = (args.input.open()?, templates()?);
    let projects = if args.input.options.project.is_some() {
        vec![args.input.project(&file)?]
    } else {
        file.schedule.own_projects().collect()
    };
    let mut columns = COLUMNS.to_vec();
    if output.format == FileFormat::Text {
        columns.push(THUMBNAIL_COLUMN);
    }
    let fields: Vec<Field> = columns.iter().map(|(key, _)| Field::known(key)).collect();
    let (mut table, mut all) = (Table::new(&fields), Ratios::default());
    for (index, &project) in projects.iter().enumerate() {
        let study = file.study(project, &templates)?;
        if index == 0 {
            warn(&study.import_warnings);
        }
        all.0.extend(study.history(study.root()).0);
        let finished = study
            .outline()
            .rows()
            .filter(|&row| !study.history(row).0.is_empty());
        table.extend(&study, &fields, finished.map(Subject::Row));
    }
    if all.0.is_empty() {
        warn(&[Problem::new(
            "no activity has finished, so there is no history yet",
        )]);
    } else if projects.len() > 1 {
        let totals = columns
            .iter()
            .map(|(_, total)| total(&all).unwrap_or_default());
        table.rows.insert(0, totals.collect());
    }
    output.table("History", table, Format::default())
}
