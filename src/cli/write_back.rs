//! `schedrisk write-back`: simulates, and writes the results into a copy of the schedule.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;

use super::headings;
use super::input::{InputArgs, RiskFieldArgs};
use super::messages::{note, warn, with_progress};
use super::output::Output;
use super::preferences::templates;
use super::run::percentile;
use crate::Problem;
use crate::analysis::{
    DEFAULT_ITERATIONS, ForecastRequest, HEADLINE_PERCENTILES, Study, fresh_seed,
};
use crate::engine::{Detail, MAX_ITERATIONS, Settings};
use crate::results::write_back::{Original, WriteBack};
use crate::results::{self, RunRequest, Simulation};
use crate::risk::Mitigations;
use crate::store::{Home, Target};
use crate::text::{displayed, printable};
use crate::view::{Field, FieldMapping, Kind, MappedField};

#[derive(Debug, Args)]
pub struct WriteBackArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// The copy to write, in the schedule's own format; or an .xlsx file, for P6's import workbook
    #[arg(
        long,
        short,
        value_name = "COPY",
        required_unless_present = "list_fields"
    )]
    output: Option<PathBuf>,
    /// Also set remaining durations so that the copy finishes at this percentile, such as 80
    #[arg(long, value_name = "PERCENTILE", value_parser = percentile)]
    at: Option<f64>,
    /// Also write this field, or change its label, such as 'early_finish.p90=Safe Finish'; may be repeated, and is remembered
    #[arg(long, value_name = "KEY[=LABEL]", help_heading = headings::FIELDS)]
    field: Vec<String>,
    /// Write a field into this field of the tool, such as early_finish.p80=Date3; may be repeated, and is remembered
    #[arg(long, value_name = "KEY=SLOT", help_heading = headings::FIELDS, hide_short_help = true)]
    slot: Vec<String>,
    /// Leave out these fields, or 'all' but those given by --field and --slot; is remembered
    #[arg(long, value_name = "KEYS", value_delimiter = ',', help_heading = headings::FIELDS, hide_short_help = true)]
    without: Vec<String>,
    /// Begin from the usual fields, in place of those that are remembered
    #[arg(long, help_heading = headings::FIELDS, hide_short_help = true)]
    usual_fields: bool,
    /// Neither use nor change the fields that are remembered
    #[arg(long, help_heading = headings::FIELDS, hide_short_help = true)]
    no_remembered_fields: bool,
    /// List the keys of the fields that can be written
    #[arg(long, conflicts_with = "output", help_heading = headings::FIELDS)]
    list_fields: bool,
    /// A risk file or a table to apply for this command only; may be repeated
    #[arg(long, value_name = "FILE", help_heading = headings::RISK_MODEL)]
    risk: Vec<PathBuf>,
    /// The project-level estimate: Default, "Low risk", "High risk", None or your own
    #[arg(long, value_name = "NAME", help_heading = headings::RISK_MODEL, hide_short_help = true)]
    template: Option<String>,
    #[command(flatten)]
    risk_fields: RiskFieldArgs,
    /// Use the register's mitigated values
    #[arg(long, help_heading = headings::RISK_MODEL, hide_short_help = true)]
    mitigated: bool,
    /// The milestone that sensitivity is measured to [default: the project's finish]
    #[arg(long, value_name = "ID", help_heading = headings::SIMULATION, hide_short_help = true)]
    schedule_target: Option<String>,
    /// How many times to simulate the project
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ITERATIONS as u32, value_parser = clap::value_parser!(u32).range(1..=MAX_ITERATIONS as i64), help_heading = headings::SIMULATION)]
    iterations: u32,
    /// Repeat an earlier run exactly [default: a fresh seed, which is reported]
    #[arg(long, value_name = "N", help_heading = headings::SIMULATION)]
    seed: Option<u64>,
    /// How many threads to use, which has no effect on the results [default: all cores]
    #[arg(long, value_name = "N", help_heading = headings::SIMULATION, hide_short_help = true)]
    threads: Option<NonZeroUsize>,
}

impl WriteBackArgs {
    pub fn input_files(&self) -> Vec<&Path> {
        let mut files = vec![self.input.file.as_path()];
        files.extend(self.risk.iter().map(PathBuf::as_path));
        files
    }

    fn changes_mapping(&self) -> bool {
        self.usual_fields
            || !(self.field.is_empty() && self.slot.is_empty() && self.without.is_empty())
    }

    /// Returns the mapping with the changes that the options ask for.
    fn changed(&self, mut mapping: FieldMapping) -> Result<FieldMapping, Problem> {
        for key in &self.without {
            if key == "all" {
                mapping.0.clear();
            } else {
                let field = MappedField::of_key(key.trim())?.field;
                mapping.0.retain(|mapped| mapped.field != field);
            }
        }
        for text in &self.field {
            let (key, label) = text.split_once('=').unwrap_or((text, ""));
            let mapped = mapping.entry(key.trim())?;
            if !label.trim().is_empty() {
                label.trim().clone_into(&mut mapped.label);
            }
        }
        for text in &self.slot {
            let (key, slot) = text.split_once('=').ok_or_else(|| {
                Problem::new(format!(
                    "--slot '{text}' does not name both a field and a slot"
                ))
                .remedy("Write it like early_finish.p80=Date3")
            })?;
            let slot = slot.trim();
            mapping.entry(key.trim())?.slot = (!slot.is_empty()).then(|| slot.to_owned());
        }
        mapping.check()?;
        Ok(mapping)
    }

    fn run_request(&self, study: &Study) -> Result<RunRequest, Problem> {
        let request = ForecastRequest {
            settings: Settings {
                iterations: self.iterations as usize,
                seed: self.seed.unwrap_or_else(fresh_seed),
                threads: self.threads,
            },
            targets: study.find_targets(self.schedule_target.as_deref(), None)?,
            detail: Detail::Everything,
        };
        Ok(RunRequest {
            simulation: Some(Simulation {
                request,
                tolerance: None,
            }),
            ..RunRequest::default()
        })
    }
}

pub fn write_back(args: &WriteBackArgs) -> Result<(), Problem> {
    let templates = templates()?;
    let (file, mut study) = args.input.study(args.threads, &templates)?;
    let Some(output) = &args.output else {
        return list_fields(&study);
    };
    let original = Original::read(&file)?;
    original.check_output(output, &args.input_files())?;
    let (home, tool) = (Home::find(), study.schedule().tool);
    let mut mapping = FieldMapping::default();
    if !args.usual_fields && !args.no_remembered_fields {
        mapping = home.field_mapping(tool)?;
    }
    let is_remembered = mapping != FieldMapping::default();
    let write_back = WriteBack {
        output: output.clone(),
        mapping: args.changed(mapping)?,
        percentile: args.at,
    };
    let template = args.template.as_deref();
    (args.risk_fields).amend(template, &args.risk, &file, &mut study, &templates)?;
    if args.mitigated {
        study.mitigate(Mitigations::All);
    }
    let request = args.run_request(&study)?;
    let results = with_progress("Simulating", |control| {
        results::run(study, request, control)
    })
    .map_err(|problem| problem.in_file(&file.source))?;
    if is_remembered {
        note(&[
            "the remembered fields are used; --usual-fields goes back to the usual ones".into(),
        ]);
    }
    let written = with_progress("Writing", |control| {
        write_back.write(&file, &original, &results.study, control)
    })?;
    let mut warnings = results.warnings();
    for omission in results.study.not_modelled().all() {
        if !warnings.contains(&omission.problem) {
            warnings.push(omission.problem.clone());
        }
    }
    warnings.extend(written.warnings);
    if args.changes_mapping() && !args.no_remembered_fields {
        warnings.extend(home.save_field_mapping(tool, &write_back.mapping).err());
    }
    warn(&warnings);
    if Target::of(output).is_stream() {
        note(&written.paragraphs);
        return Ok(());
    }
    let lines = written.paragraphs.iter().map(|line| displayed(line).into());
    Output::STANDARD.lines(lines.collect())
}

fn list_fields(study: &Study) -> Result<(), Problem> {
    let mut lines = Vec::new();
    for field in Field::all(study, Kind::Rows, &HEADLINE_PERCENTILES) {
        if field.can_be_written_back() {
            let line = format!("{:32}  {}", field.key(), field.title());
            lines.push(printable(&line).into_owned());
        }
    }
    Output::STANDARD.lines(lines)
}
