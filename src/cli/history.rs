//! `schedrisk history`: actual over expected duration, across all the projects of a file.

use clap::Args;

use super::args::{Input, OutputArgs};
use super::output::warn;
use super::templates;
use crate::Problem;
use crate::analysis::{Fit, Ratios, Value};
use crate::export::FileFormat;
use crate::store::Home;
use crate::view::{Field, Format, Subject, Table, fit_table};

#[derive(Debug, Args)]
pub struct HistoryArgs {
    #[command(flatten)]
    input: Input,
    /// Propose a lognormal estimate from the finished work in a WBS element, * for all, or a code like Phase=Civil
    #[arg(long, value_name = "WBS|CODE=VALUE")]
    fit: Option<String>,
    /// Keep the proposal as one of your templates
    #[arg(long, value_name = "NAME", requires = "fit")]
    save_as: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

const COLUMNS: [&str; 9] = [
    "project",
    "id",
    "name",
    "history.finished",
    "history.actual_over_expected",
    "original_duration",
    "actual.duration",
    "type",
    "history.histogram",
];

pub fn history(args: &HistoryArgs) -> Result<(), Problem> {
    let output = args.output.checked(&[&args.input.file])?;
    if let Some(group) = &args.fit {
        let (_, study) = args.input.study(None, &templates()?)?;
        let fit = Fit::of(&study, &study.group(group)?)?;
        if let Some(name) = &args.save_as {
            Home::find().change_templates(|templates| templates.add(fit.template(name)))?;
        }
        return match output.format {
            FileFormat::Text => output.lines(fit.describe().to_vec()),
            _ => output.table("Fit", fit_table(&fit), Format::default()),
        };
    }
    let (opened, templates) = (args.input.open()?, templates()?);
    let projects = args
        .input
        .projects(&opened, args.input.choice.project.is_none())?;
    let shown = &COLUMNS[..COLUMNS.len() - usize::from(output.format != FileFormat::Text)];
    let fields: Vec<Field> = shown.iter().map(|key| Field::known(key)).collect();
    let (mut table, mut all) = (Table::new(&fields), Ratios::default());
    for &project in &projects {
        let study = opened.study(project, &templates)?;
        warn(if project == projects[0] {
            &study.import_warnings
        } else {
            &[]
        });
        all.0.extend(study.history(study.root()).0);
        let finished = study
            .outline()
            .rows()
            .filter(|&row| !study.history(row).0.is_empty());
        table.extend(&study, &fields, finished.map(Subject::Row));
    }
    match all.mean() {
        None => warn(&[Problem::new(
            "no activity has finished, so there is no history yet",
        )]),
        Some(mean) if projects.len() > 1 => {
            let mut total = vec![
                Value::text("*"),
                Value::text("*"),
                Value::text("All projects"),
                Value::Count(all.0.len() as u64),
                Value::Percent(mean),
            ];
            total.resize(COLUMNS.len() - 1, Value::Empty);
            total.extend(
                all.distribution()
                    .map(|ratios| Value::Sketch(ratios.sketch())),
            );
            total.truncate(fields.len());
            table.rows.insert(0, total);
        }
        Some(_) => {}
    }
    output.table("History", table, Format::default())
}
