//! `schedrisk run`: simulate, and print.

use std::path::Path;
use std::sync::Arc;

use super::args::{OutputFormat, RunArgs};
use super::output::{warn, with_progress};
use crate::Problem;
use crate::analysis::{Forecast, Request, Study, fresh_seed};
use crate::engine::{Detail, Settings, Targets};
use crate::export::{data_fields, summary, write_json};
use crate::risk::{Key, Templates};
use crate::view::{Format, Kind, Subject, Table};

pub fn run(args: &RunArgs) -> Result<(), Problem> {
    let inputs: Vec<&Path> = args
        .risk
        .iter()
        .chain([&args.input.file])
        .map(AsRef::as_ref)
        .collect();
    let output = args.output.checked(&inputs)?;
    let mut study = prepare(args)?;
    let request = Request {
        settings: Settings {
            iterations: args.iterations as usize,
            seed: args.seed.unwrap_or_else(fresh_seed),
            threads: args.threads,
        },
        targets: Targets::both(study.root()),
        detail: if output.format == OutputFormat::Text {
            Detail::Headline
        } else {
            Detail::Everything
        },
    };
    let forecast = with_progress("Simulating", |control| {
        Forecast::run(&study.network, &study.assumptions, request, control)
    });
    let forecast =
        Arc::new(forecast.map_err(|problem| problem.in_file(args.input.file.display()))?);
    study.forecast = Some(Arc::clone(&forecast));
    warn(&study.warnings());
    match output.format {
        OutputFormat::Text => output.lines(&summary(
            &study,
            &forecast,
            &args.percentiles,
            &[],
            output.screen(),
        )),
        OutputFormat::Json => {
            output.write(|out| write_json(&study, &args.percentiles, serde_json::Map::new(), out))
        }
        OutputFormat::Csv => {
            let fields = data_fields(&study, Kind::Rows, &args.percentiles);
            let mut table = Table::new(&fields);
            table.extend(&study, &fields, study.outline().rows().map(Subject::Row));
            output.table(&table, &Format::default())
        }
    }
}

/// The project with its own risk data, then the template, then each `--risk` in turn.
fn prepare(args: &RunArgs) -> Result<Study, Problem> {
    let templates = Templates::built_in();
    let opened = args.input.open()?;
    let mut study = opened.study(args.input.project(&opened)?, &templates)?;
    if let Some(name) = &args.template {
        let mut model = study.model().clone();
        let mut entry = model.entry(&Key::Project).cloned().unwrap_or_default();
        templates.find(name)?.apply(&mut entry);
        model.set_entry(Key::Project, entry)?;
        study.assume(model, &templates);
    }
    args.risk
        .iter()
        .try_for_each(|path| opened.overlay(&mut study, path, &templates))?;
    Ok(study)
}
