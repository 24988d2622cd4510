//! `schedrisk risk`: the risk file, and what it implies.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::args::{FromFields, Input, OutputArgs};
use super::output::{Output, warn};
use super::{find_activity, templates};
use crate::Problem;
use crate::analysis::{Value, fresh_seed};
use crate::export::FileFormat;
use crate::files::{export_risk_tables, risk_tables};
use crate::store::risk_path;
use crate::text::printable;
use crate::view::{Format, Heading, RiskTableKind, Table, percentage, risk_table};

#[derive(Debug, Subcommand)]
pub enum RiskCommand {
    /// Merge tables, or another risk file, into the schedule's risk file
    Import(ImportArgs),
    /// Write the risk data as tables that import reads back
    Export(ExportArgs),
    /// List the activities correlated with one, or sample the durations of two
    Correlations(CorrelationArgs),
}

#[derive(Debug, Args)]
pub struct ImportArgs {
    #[command(flatten)]
    input: Input,
    /// CSV or xlsx tables, or last month's risk file; later ones win
    #[arg(value_name = "TABLE", required_unless_present_any = ["templates_from", "estimates_from"])]
    tables: Vec<PathBuf>,
    #[command(flatten)]
    fields: FromFields,
}

#[derive(Debug, Args)]
pub struct ExportArgs {
    #[command(flatten)]
    input: Input,
    /// A workbook, a folder, or a CSV file with the other tables beside it [default: print one table]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Only this table
    #[arg(long, value_name = "NAME", value_parser = RiskTableKind::ALL.map(RiskTableKind::name))]
    table: Option<String>,
    /// Also a blank row for everything that has no entry, ready to fill in
    #[arg(long)]
    all_rows: bool,
}

#[derive(Debug, Args)]
pub struct CorrelationArgs {
    #[command(flatten)]
    input: Input,
    /// An activity
    id: String,
    /// Another, to sample pairs of their durations
    other: Option<String>,
    /// How many pairs
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(2..=1_000_000))]
    iterations: u32,
    /// The pairs are those that a run with this seed draws
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn risk(command: &RiskCommand) -> Result<(), Problem> {
    match command {
        RiskCommand::Import(args) => import(args),
        RiskCommand::Export(args) => export(args),
        RiskCommand::Correlations(args) => correlations(args),
    }
}

fn import(args: &ImportArgs) -> Result<(), Problem> {
    let templates = templates()?;
    let (opened, mut study) = args.input.study(None, &templates)?;
    let path = opened.source.path().map(risk_path).ok_or_else(|| {
        Problem::new("a built-in sample cannot be changed")
            .remedy("Copy the samples with 'schedrisk samples FOLDER'")
    })?;
    opened.amend(&mut study, &templates, |merging| {
        args.fields.apply(merging)?;
        args.tables.iter().try_for_each(|table| merging.file(table))
    })?;
    opened.save(&study, &templates, &path)?;
    warn(&study.import_warnings);
    Output::STANDARD.lines(vec![
        format!("Wrote {}", printable(&path.display().to_string())),
        study.basis_of_estimates(),
    ])
}

fn export(args: &ExportArgs) -> Result<(), Problem> {
    let (_, study) = args.input.study(None, &templates()?)?;
    warn(&study.import_warnings);
    let tables = match RiskTableKind::ALL
        .into_iter()
        .find(|kind| Some(kind.name()) == args.table.as_deref())
    {
        Some(kind) => vec![(kind.name(), risk_table(&study, kind, args.all_rows))],
        None => risk_tables(&study, args.all_rows),
    };
    let Some(path) = &args.output else {
        for (name, _) in &tables[1..] {
            warn(&[Problem::new(format!("the {name} table is not shown"))
                .remedy(format!("Add --table {name}, or --output to write them all"))]);
        }
        return Output::STANDARD.write(|out| crate::export::write_csv(&tables[0].1, out));
    };
    let written = export_risk_tables(&tables, path, &[&args.input.file])?;
    Output::STANDARD.lines(
        written
            .iter()
            .map(|path| format!("Wrote {}", printable(&path.display().to_string())))
            .collect::<Vec<_>>(),
    )
}

fn correlations(args: &CorrelationArgs) -> Result<(), Problem> {
    let output = args.output.checked(&[&args.input.file])?;
    let (_, study) = args.input.study(None, &templates()?)?;
    warn(&study.import_warnings);
    let (schedule, format, first) = (
        study.schedule(),
        Format::default(),
        find_activity(&study, &args.id)?,
    );
    let Some(other) = &args.other else {
        let row = |(index, percent)| {
            let activity: &crate::schedule::Activity = &schedule[index];
            vec![
                Value::text(&activity.id),
                Value::text(&activity.name),
                Value::Percent(percent),
            ]
        };
        let table = Table {
            headings: vec![
                Heading::text("id", "ID"),
                Heading::text("name", "Name"),
                Heading::figure("correlation", "Correlation"),
            ],
            rows: study.correlated_with(first).into_iter().map(row).collect(),
        };
        return output.table("Correlations", table, format);
    };
    let seed = args.seed.unwrap_or_else(fresh_seed);
    let scatter = study.scatter(
        [first, find_activity(&study, other)?],
        seed,
        args.iterations as usize,
    )?;
    let ids = scatter
        .sides
        .each_ref()
        .map(|side| schedule[side.activity].id.as_str());
    if output.format == FileFormat::Text {
        let mut lines: Vec<String> = (scatter.sides.iter().zip(ids))
            .map(|(side, id)| {
                let [mean, sd] =
                    [side.mean, side.sd].map(|minutes| format.text(&side.units.minutes(minutes)));
                format!("{}: mean {mean}, SD {sd}", printable(id))
            })
            .collect();
        lines.push(format!(
            "Correlation: implied {}, sampled {}",
            percentage(scatter.implied),
            percentage(scatter.sampled)
        ));
        lines.push(format!("{} pairs, seed {seed}", args.iterations));
        return output.lines(lines);
    }
    let pair = |place: usize| {
        scatter
            .sides
            .iter()
            .map(|side| side.units.minutes(side.durations[place]))
            .collect()
    };
    let table = Table {
        headings: ids.map(|id| Heading::figure(id, id)).into(),
        rows: (0..args.iterations as usize).map(pair).collect(),
    };
    output.table("Correlations", table, format)
}
