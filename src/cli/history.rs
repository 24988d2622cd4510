//! `schedrisk history`: actual over expected duration, across the projects of files and folders.

use std::path::{Path, PathBuf};

use clap::Args;

use super::input::InputArgs;
use super::messages::{note, warn, with_progress};
use super::output::{Output, OutputArgs};
use super::preferences::templates;
use crate::Problem;
use crate::analysis::{Fit, Ratios, Study, Value};
use crate::export::FileFormat;
use crate::files::Source;
use crate::results::analyses::fit::{self, FitAnswer};
use crate::results::history::{Breakdown, History};
use crate::results::{AnalysisRequest, Presentation};
use crate::store::Home;
use crate::view::{Field, Format, Subject, Table};

#[derive(Debug, Args)]
pub struct HistoryArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// More schedules. FILE and each of these may be a folder, which is read with its subfolders
    #[arg(value_name = "MORE")]
    more: Vec<PathBuf>,
    /// Count only the work in a WBS element, or that a rule like Phase=Civil matches
    #[arg(long, value_name = "RULE", conflicts_with = "fit")]
    filter: Option<String>,
    /// Give a row for each value of this activity code or custom field, across the projects
    #[arg(long, value_name = "CODE", conflicts_with = "fit")]
    by: Option<String>,
    /// Give a row for each finished activity, with the largest overrun first
    #[arg(long, conflicts_with_all = ["fit", "by"])]
    activities: bool,
    #[arg(long, value_name = "WBS|RULE", help = fit::ANALYSIS.help)]
    fit: Option<String>,
    /// Keep the proposal, with its correlation, as one of your templates
    #[arg(long, value_name = "NAME", requires = "fit")]
    save_as: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

impl HistoryArgs {
    pub fn input_files(&self) -> Vec<&Path> {
        let paths = std::iter::once(&self.input.file).chain(&self.more);
        paths.map(PathBuf::as_path).collect()
    }

    fn breakdown(&self) -> Breakdown {
        match &self.by {
            Some(code) => Breakdown::Code(code.clone()),
            None if self.activities => Breakdown::Activity,
            None => Breakdown::Project,
        }
    }

    /// Returns true if the request is for the plain history or fit of one file.
    fn is_about_one_file(&self) -> bool {
        self.more.is_empty()
            && !self.input.file.is_dir()
            && !Source::names_sample_series(&self.input.file)
            && self.filter.is_none()
            && self.breakdown() == Breakdown::Project
    }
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
    let output = args.output.checked(&args.input_files())?;
    if !args.is_about_one_file() {
        return across_projects(args, &output);
    }
    let Some(group) = &args.fit else {
        return list_finished_work(args, &output);
    };
    let file = args.input.open_across_projects()?;
    if args.input.options.project.is_none() && file.schedule.own_projects().count() > 1 {
        return across_projects(args, &output);
    }
    let study = file.study(args.input.project(&file)?, &templates()?)?;
    propose_estimate(args, &study, group, &output)
}

fn across_projects(args: &HistoryArgs, output: &Output<'_>) -> Result<(), Problem> {
    let paths: Vec<PathBuf> = args.input_files().into_iter().map(Path::to_owned).collect();
    let (options, templates) = (
        args.input.options.read_options_across_projects(),
        templates()?,
    );
    let project = args.input.options.project.as_deref();
    let history = with_progress("Reading", |control| {
        History::read(&paths, project, &options, &templates, control)
    })?;
    // The output must not replace a schedule that was found in a folder.
    args.output.checked(&history.files())?;
    warn(
        &history
            .left_out
            .iter()
            .map(Problem::new)
            .collect::<Vec<_>>(),
    );
    let selection = history.select(args.fit.as_deref().or(args.filter.as_deref()))?;
    if output.format.is_data() {
        note(&selection.sentences());
    }
    if args.fit.is_none() {
        return output.document(&selection.document(&selection.table(&args.breakdown())?));
    }
    let proposal = selection.group.fit()?;
    save_template(args, &proposal)?;
    output.document(&selection.fit_document(&proposal))
}

fn save_template(args: &HistoryArgs, proposal: &Fit) -> Result<(), Problem> {
    if let Some(name) = &args.save_as {
        Home::find().change_templates(|templates| templates.add(proposal.template(name)))?;
    }
    Ok(())
}

fn propose_estimate(
    args: &HistoryArgs,
    study: &Study,
    group: &str,
    output: &Output<'_>,
) -> Result<(), Problem> {
    let proposal = FitAnswer::new(study, Some(group))?;
    save_template(args, &proposal.0)?;
    let request = AnalysisRequest::from_question(&fit::ANALYSIS, Box::new(proposal));
    let result = with_progress("Fitting", |control| request.answer(study, control))?;
    output.document(&result.document(&Presentation::new(study)))
}

fn list_finished_work(args: &HistoryArgs, output: &Output<'_>) -> Result<(), Problem> {
    let (file, templates) = (args.input.open_across_projects()?, templates()?);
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
