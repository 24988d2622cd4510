//! `schedrisk risk`: the risk file, and what it implies.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::input::{InputArgs, RiskFieldArgs};
use super::messages::{warn, with_progress};
use super::output::{Output, OutputArgs, print_written};
use super::preferences::{templates, warn_about_team};
use super::team::{ReplaceArg, publish};
use crate::Problem;
use crate::analysis::{
    CLASS_RISK_ID, ClassRisk, ReferenceClass, Scatter, Study, Value, fresh_seed,
};
use crate::engine::UncertainValue;
use crate::export::FileFormat;
use crate::files::{ScheduleFile, export_risk_tables, open_reference_class, risk_tables};
use crate::schedule::ActivityIndex;
use crate::store::{DEFAULT_SCALE, Home, Target};
use crate::text::{listed, printable};
use crate::view::{
    Format, Heading, RiskRows, RiskTableKind, Table, percentage, risk_table, scale_table,
};

#[derive(Debug, Subcommand)]
pub enum RiskCommand {
    /// Merge tables, or another risk file, into the schedule's risk file
    Import(ImportArgs),
    /// Write the risk data as tables that import reads back
    Export(ExportArgs),
    /// Show the scale that turns grades into numbers, or offer a starting scale
    Scale(ScaleArgs),
    /// Add a reference class to the risk file as a project-wide risk, in place of any added earlier
    AddClass(AddClassArgs),
    /// List the activities correlated with one, or sample the durations of two
    Correlations(CorrelationArgs),
}

#[derive(Debug, Args)]
pub struct ImportArgs {
    #[command(flatten)]
    input: InputArgs,
    /// CSV files or workbooks, or last month's risk file; a later file overrides an earlier one
    #[arg(value_name = "TABLE", required_unless_present_any = ["templates_from", "estimates_from"])]
    tables: Vec<PathBuf>,
    #[command(flatten)]
    fields: RiskFieldArgs,
}

#[derive(Debug, Args)]
pub struct ExportArgs {
    #[command(flatten)]
    input: InputArgs,
    /// A workbook, a folder, or a CSV file with the other tables beside it [default: print one table]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write only this table
    #[arg(long, value_name = "NAME", value_parser = RiskTableKind::ALL.map(RiskTableKind::name))]
    table: Option<String>,
    /// Add a blank row for everything that has no entry, ready to fill in
    #[arg(long)]
    all_rows: bool,
}

#[derive(Debug, Args)]
pub struct ScaleArgs {
    #[command(flatten)]
    input: InputArgs,
    /// Save the scale in the risk file, with the graded risks of the schedule's own register
    #[arg(long)]
    accept: bool,
    /// Use the team's scale of this name; with --accept, it replaces the project's scale
    #[arg(long, value_name = "NAME")]
    team: Option<String>,
    /// Copy the project's scale to the team folder, under this name
    #[arg(long, value_name = "NAME", conflicts_with_all = ["team", "accept"])]
    publish: Option<String>,
    #[command(flatten)]
    replace: ReplaceArg,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Debug, Args)]
pub struct AddClassArgs {
    #[command(flatten)]
    input: InputArgs,
    /// The class: building, infrastructure, public-works, software, or your own table of planned and actual durations [default: building]
    #[arg(long, value_name = "NAME|FILE")]
    reference_class: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct CorrelationArgs {
    #[command(flatten)]
    input: InputArgs,
    /// An activity
    id: String,
    /// A second activity, to sample pairs of their durations
    other: Option<String>,
    /// How many pairs to sample
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(2..=1_000_000))]
    iterations: u32,
    /// The pairs are those that a run with this seed draws
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputArgs,
}

impl RiskCommand {
    /// Returns the options that name the schedule, and all the files that the command reads.
    pub fn input(&self) -> (&InputArgs, Vec<&Path>) {
        let (input, tables) = match self {
            Self::Import(args) => (&args.input, &args.tables[..]),
            Self::Export(args) => (&args.input, &[][..]),
            Self::Scale(args) => (&args.input, &[][..]),
            Self::AddClass(args) => (&args.input, args.reference_class.as_slice()),
            Self::Correlations(args) => (&args.input, &[][..]),
        };
        let files = std::iter::once(&input.file).chain(tables);
        (input, files.map(PathBuf::as_path).collect())
    }
}

pub fn risk(command: &RiskCommand) -> Result<(), Problem> {
    match command {
        RiskCommand::Import(args) => import(args),
        RiskCommand::Export(args) => export(args),
        RiskCommand::Scale(args) => scale(args),
        RiskCommand::AddClass(args) => add_class(args),
        RiskCommand::Correlations(args) => correlations(args),
    }
}

fn risk_file_of(file: &ScheduleFile, study: &Study) -> Result<PathBuf, Problem> {
    file.risk_path(study.outline().project).ok_or_else(|| {
        Problem::new("a built-in sample cannot be changed")
            .remedy("Copy the samples with 'schedrisk samples FOLDER'")
    })
}

fn scale(args: &ScaleArgs) -> Result<(), Problem> {
    let (output, templates) = (args.output.checked(&[&args.input.file])?, templates()?);
    let (file, mut study) = args.input.study(None, &templates)?;
    warn(&study.import_warnings);
    let team = Home::find().team_items();
    warn_about_team(&team.warnings);
    let team_scale = match &args.team {
        Some(name) => Some(team.team_scale(name)?),
        None if study.lacks_scale() => team.team_scale(DEFAULT_SCALE).ok(),
        None => None,
    };
    let (model, added) = study.model_with_scale(team_scale.as_ref().map(|(_, scale)| scale));
    let table = scale_table(&study, &model.scale);
    let mut notes = Vec::new();
    if let Some((name, _)) = &team_scale {
        notes.push(format!("This is the team's scale {}.", printable(name)));
    } else if study.model().scale.is_empty() {
        notes.push(format!("{}.", study.starting_scale_origin()));
    }
    if let Some(name) = &args.publish {
        if study.model().scale.is_empty() {
            return Err(Problem::new("the project has no scale to publish")
                .remedy("Accept a scale with --accept, or import one"));
        }
        notes.push(publish(name, &model.scale, &args.replace)?);
    }
    if args.accept {
        let path = risk_file_of(&file, &study)?;
        study.set_model(model, &templates);
        file.save(&study, &templates, &path)?;
        notes.push(format!("Wrote {}", printable(&path.display().to_string())));
        if !added.is_empty() {
            notes.push(format!(
                "Added from the schedule's own register: {}",
                printable(&listed(&added, 10))
            ));
        }
    } else if team_scale.is_some() && model.scale != study.model().scale {
        warn(&[
            Problem::new("this is the team's scale, and the project does not use it")
                .remedy("Add --accept"),
        ]);
    } else if study.model().scale.is_empty() {
        warn(&[
            Problem::new("this is a starting scale, and it is not in use")
                .remedy("Add --accept, or write it with --output, change it and import it"),
        ]);
    }
    output.table("Scale", table, Format::default())?;
    if output.format == FileFormat::Text && !notes.is_empty() {
        return Output::STANDARD.lines(notes);
    }
    Ok(())
}

fn add_class(args: &AddClassArgs) -> Result<(), Problem> {
    let (class, warnings) = match &args.reference_class {
        Some(name) => open_reference_class(name)?,
        None => (ReferenceClass::usual(), Vec::new()),
    };
    let templates = templates()?;
    let (file, mut study) = args.input.study(None, &templates)?;
    let path = risk_file_of(&file, &study)?;
    let sized = with_progress("Sizing the risk", |control| {
        ClassRisk::size(&study, &class, &templates, control)
    })
    .map_err(|problem| problem.in_file(args.input.file.display()))?;
    study.set_model(sized.added_to(study.model()), &templates);
    file.save(&study, &templates, &path)?;
    warn(&study.import_warnings);
    warn(&warnings);
    let dates = |finishes: &[Value; 2]| {
        let [p50, p80] = finishes
            .each_ref()
            .map(|finish| Format::default().brief(finish));
        format!("P50 {p50}, P80 {p80}")
    };
    Output::STANDARD.lines(vec![
        format!("Wrote {}", printable(&path.display().to_string())),
        format!("Risk {CLASS_RISK_ID}: {}", sized.risk.name),
        format!(
            "The class, applied to the remaining time: {}",
            dates(&sized.class_finishes)
        ),
        format!(
            "The model with this risk:                 {}",
            dates(&sized.model_finishes)
        ),
        "The risk adds only what the model lacked. Add it again after the model changes."
            .to_owned(),
    ])
}

fn import(args: &ImportArgs) -> Result<(), Problem> {
    let templates = templates()?;
    let (file, mut study) = args.input.study(None, &templates)?;
    let path = risk_file_of(&file, &study)?;
    file.amend(&mut study, &templates, |builder| {
        args.fields.apply(builder)?;
        for table in &args.tables {
            builder.file(table)?;
        }
        Ok(())
    })?;
    file.save(&study, &templates, &path)?;
    warn(&study.import_warnings);
    Output::STANDARD.lines(vec![
        format!("Wrote {}", printable(&path.display().to_string())),
        study.basis_of_estimates(),
    ])
}

fn export(args: &ExportArgs) -> Result<(), Problem> {
    let (_, study) = args.input.study(None, &templates()?)?;
    warn(&study.import_warnings);
    let rows = if args.all_rows {
        RiskRows::All
    } else {
        RiskRows::Edited
    };
    let tables = match RiskTableKind::ALL
        .into_iter()
        .find(|kind| Some(kind.name()) == args.table.as_deref())
    {
        Some(kind) => vec![(kind.name(), risk_table(&study, kind, rows))],
        None => risk_tables(&study, rows),
    };
    let inputs = [args.input.file.as_path()];
    if let Some(path) = &args.output
        && (!Target::of(path).is_stream() || FileFormat::of(path) == Ok(FileFormat::Xlsx))
    {
        return print_written(&export_risk_tables(&tables, path, &inputs)?);
    }
    for (name, _) in &tables[1..] {
        warn(&[Problem::new(format!("the {name} table is not shown"))
            .remedy(format!("Add --table {name}, or --output to write them all"))]);
    }
    match &args.output {
        Some(stream) => export_risk_tables(&tables[..1], stream, &inputs).map(drop),
        None => Output::STANDARD.write(|out| crate::export::write_csv(&tables[0].1, out)),
    }
}

fn correlations(args: &CorrelationArgs) -> Result<(), Problem> {
    let output = args.output.checked(&[&args.input.file])?;
    let (_, study) = args.input.study(None, &templates()?)?;
    warn(&study.import_warnings);
    let first = study.find_activity(&args.id)?;
    let Some(other) = &args.other else {
        return output.table(
            "Correlations",
            correlated_activities(&study, first),
            Format::default(),
        );
    };
    let seed = args.seed.unwrap_or_else(fresh_seed);
    let scatter = study.scatter(
        [first, study.find_activity(other)?].map(UncertainValue::Duration),
        seed,
        args.iterations as usize,
    )?;
    if output.format == FileFormat::Text {
        let mut lines = describe_scatter(&scatter);
        lines.push(format!("{} pairs, seed {seed}", args.iterations));
        return output.lines(lines);
    }
    output.table("Correlations", sampled_pairs(&scatter), Format::default())
}

fn correlated_activities(study: &Study, activity: ActivityIndex) -> Table {
    let mut table = Table::default();
    table.headings.extend([
        Heading::text("id", "ID"),
        Heading::text("name", "Name"),
        Heading::figure("correlation", "Correlation"),
    ]);
    for (value, percent) in study.correlated_with(UncertainValue::Duration(activity)) {
        let UncertainValue::Duration(index) = value else {
            continue;
        };
        let other = &study.schedule()[index];
        table.rows.push(vec![
            Value::text(&other.id),
            Value::text(&other.name),
            Value::Percent(percent),
        ]);
    }
    table
}

fn describe_scatter(scatter: &Scatter) -> Vec<String> {
    let mut lines = Vec::new();
    for side in &scatter.sides {
        let id = printable(&side.id);
        let [mean, sd] =
            [side.mean, side.sd].map(|minutes| Format::default().text(&side.value(minutes)));
        lines.push(format!("{id}: mean {mean}, SD {sd}"));
    }
    lines.push(format!(
        "Correlation: implied {}, sampled {}",
        percentage(scatter.implied),
        percentage(scatter.sampled)
    ));
    lines
}

fn sampled_pairs(scatter: &Scatter) -> Table {
    let mut table = Table::default();
    for side in &scatter.sides {
        let id = &side.id;
        table.headings.push(Heading::figure(id, id));
    }
    let [first, second] = &scatter.sides;
    for (&a, &b) in first.samples.iter().zip(&second.samples) {
        table.rows.push(vec![first.value(a), second.value(b)]);
    }
    table
}
