//! `schedrisk run`: turns the options into one request, runs it, and writes its results.

mod analysis_args;
mod args;
mod chart;
mod output;
mod report_args;
mod updates;

use std::collections::BTreeSet;
use std::mem::ManuallyDrop;
use std::path::Path;

pub use args::{RunArgs, percentile};
use output::RunOutput;
use updates::add_updates;

use super::messages::{warn, with_progress};
use super::output::Output;
use super::preferences::{settings, templates};
use crate::Problem;
use crate::analysis::{ForecastRequest, Study, TargetValues, fresh_seed, measure_shown_bars};
use crate::engine::{Detail, Settings};
use crate::export::{Document, FileFormat};
use crate::files::{Provenance, ScheduleFile, SeriesAccount, Source};
use crate::results::{
    self, AnalysisRequest, Inputs, Presentation, RunRequest, RunResults, Simulation,
};
use crate::risk::{Mitigations, Templates};
use crate::store::Home;
use crate::view::{Format, HistogramOptions, Rows};

pub fn run(args: &RunArgs) -> Result<(), Problem> {
    let output = args.output.checked(&args.input_files())?;
    let templates = templates()?;
    let (file, mut study) = if args.all_projects {
        args.input.programme_study(args.threads, &templates)?
    } else {
        args.input.study(args.threads, &templates)?
    };
    apply_risk_options(args, &file, &mut study, &templates)?;
    let series_account = add_updates(args, &file, &mut study, &templates)?;
    apply_mitigations(args, &mut study)?;
    if let Some(name) = &args.scenario {
        study = (study.in_scenario(name))
            .map_err(|problem| problem.in_file(args.input.file.display()))?;
    }

    let open_earlier = |path: &Path| open_earlier_export(args, path, &study, &templates);
    let inputs = Inputs {
        study: &study,
        target_values: TargetValues {
            date: args.target_date,
            cost: args.target_cost,
        },
        thresholds: &settings().thresholds,
        percentiles: &args.percentiles,
        series_account: series_account.as_ref(),
        open_earlier: Some(&open_earlier),
    };
    let mut request = RunRequest {
        target_values: inputs.target_values,
        ..RunRequest::default()
    };
    for (analysis, arguments) in &args.analyses.0 {
        request
            .analyses
            .push(AnalysisRequest::new(analysis, arguments, &inputs)?);
    }
    let project = study.schedule().id(study.root());
    let files = file.source.project_files(&Home::find(), project);
    let kind = RunOutput::choose(args, output.format, &files, &inputs, &mut request)?;
    if args.report_options.are_given() && !matches!(kind, RunOutput::Report(_)) {
        return Err(Problem::new(
            "the options of the report were given, but the output is not a report",
        )
        .remedy(
            "Add --output report.pdf, or --report for a workbook, and leave out --view and --chart",
        ));
    }
    request.simulation = Some(simulation(args, &study, kind.detail())?);
    let histograms = histogram_options(args)?;

    let results = with_progress("Simulating", |control| {
        results::run(study, request, control)
    })
    .map_err(|problem| problem.in_file(args.input.file.display()))?;
    let warnings = results.warnings();
    warn(&warnings);
    if !kind.says_what_was_not_modelled() {
        for omission in results.study.not_modelled().all() {
            if !warnings.contains(&omission.problem) {
                warn(std::slice::from_ref(&omission.problem));
            }
        }
    }
    // The program ends with this command, and freeing a large study would only delay that.
    let (file, results) = (ManuallyDrop::new(file), ManuallyDrop::new(results));
    let mut presentation = Presentation {
        percentiles: &args.percentiles,
        histograms,
        json_histograms: args.histograms,
        ..Presentation::new(&results.study)
    };
    if output.format == FileFormat::Text {
        // A sensitivity tornado has labels on both sides, so its names get less room.
        let share = if matches!(kind, RunOutput::Chart(_)) {
            4
        } else {
            3
        };
        presentation.name_width = output.screen().columns / share;
    }
    if let Some((quantity, count)) = kind.tornado(presentation.max_bars) {
        let forecast = results.study.required_forecast()?;
        with_progress("Measuring bars", |control| {
            measure_shown_bars(forecast, quantity, count, control)
        })
        .map_err(|problem| problem.in_file(args.input.file.display()))?;
    }
    let finished = FinishedRun {
        args,
        file: &file,
        templates: &templates,
        series_account: series_account.as_ref(),
        results: &results,
        presentation,
    };
    finished.write(kind, &output)
}

fn simulation(args: &RunArgs, study: &Study, detail: Detail) -> Result<Simulation, Problem> {
    let tolerance = args
        .until
        .map(|length| length.minutes(study.schedule(), study.root()));
    Ok(Simulation {
        request: ForecastRequest {
            settings: Settings {
                iterations: args.iterations as usize,
                seed: args.seed.unwrap_or_else(fresh_seed),
                threads: args.threads,
            },
            targets: study
                .find_targets(args.schedule_target.as_deref(), args.cost_target.as_deref())?,
            detail,
        },
        tolerance: tolerance.transpose()?,
    })
}

fn histogram_options(args: &RunArgs) -> Result<HistogramOptions, Problem> {
    let options = args.chart_option.iter();
    let changes = options.map(|option| option.split_once('=').unwrap_or((option, "")));
    Ok(HistogramOptions {
        interval: args.interval,
        ..HistogramOptions::with(changes)?
    })
}

/// Applies the risk data that is for this run only.
fn apply_risk_options(
    args: &RunArgs,
    file: &ScheduleFile,
    study: &mut Study,
    templates: &Templates,
) -> Result<(), Problem> {
    (args.fields).amend(args.template.as_deref(), &args.risk, file, study, templates)
}

/// Puts in force the mitigations that the options ask for.
fn apply_mitigations(args: &RunArgs, study: &mut Study) -> Result<(), Problem> {
    let risks = &study.model().risks;
    let mut ids = BTreeSet::new();
    for text in &args.mitigate {
        // An id may itself contain a comma.
        if risks.contains_key(text) {
            ids.insert(text.clone());
        } else {
            ids.extend(text.split(',').map(|id| id.trim().to_owned()));
        }
    }
    // In a programme, an id that names no project stands for that risk in every project.
    for id in ids.clone() {
        let is_it = |own: &&String| {
            study.schedule().unqualified(own) == id && study.assumptions.has_mitigation(own)
        };
        let in_projects: Vec<&String> = risks.keys().filter(is_it).collect();
        if !risks.contains_key(&id) && !in_projects.is_empty() {
            ids.remove(&id);
            ids.extend(in_projects.into_iter().cloned());
        }
    }
    for id in &ids {
        let cause = match risks.get(id) {
            Some(_) if study.assumptions.has_mitigation(id) => continue,
            Some(_) => format!("risk '{id}' has no mitigation"),
            None => format!("there is no risk '{id}' to mitigate"),
        };
        return Err(Problem::new(cause)
            .remedy("'schedrisk run FILE --rank' lists the risks and their mitigations")
            .in_file(args.input.file.display()));
    }
    if args.mitigated {
        study.mitigate(Mitigations::All);
    } else if !ids.is_empty() {
        study.mitigate(Mitigations::Only(ids));
    }
    Ok(())
}

/// Opens an earlier export with the same options as the present one.
fn open_earlier_export(
    args: &RunArgs,
    path: &Path,
    present: &Study,
    templates: &Templates,
) -> Result<(Study, String), Problem> {
    let options = args.input.options.read_options();
    let options = options.for_project(present.schedule().id(present.root()));
    let file = ScheduleFile::read(Source::named(path)?, options)?;
    let (mut study, name) = file.earlier_study(present, templates)?;
    apply_risk_options(args, &file, &mut study, templates)?;
    warn(&study.import_warnings);
    Ok((study, name))
}

struct FinishedRun<'a> {
    args: &'a RunArgs,
    file: &'a ScheduleFile,
    templates: &'a Templates,
    series_account: Option<&'a SeriesAccount>,
    results: &'a RunResults,
    presentation: Presentation<'a>,
}

impl FinishedRun<'_> {
    fn write(&self, kind: RunOutput, output: &Output<'_>) -> Result<(), Problem> {
        let (results, presentation) = (self.results, &self.presentation);
        let study = &results.study;
        match kind {
            RunOutput::Chart(request) => {
                let chart = request.chart(results, presentation)?;
                output.document(&Document::of(
                    study,
                    chart.title.clone(),
                    chart.into(),
                    Format::default(),
                ))
            }
            RunOutput::View { name, spec } => {
                let rows = Rows::new(&spec, study);
                output.document(&Document::of_view(
                    name,
                    &spec,
                    &rows,
                    study,
                    output.screen().glyphs,
                ))
            }
            RunOutput::Summary => output.lines(results.summary(presentation, output.screen())?),
            RunOutput::Analyses | RunOutput::AnalysisJson => {
                output.document(&results.analyses_document(presentation))
            }
            RunOutput::Tables { .. } => {
                output.tables(results.tables(presentation), &self.args.input_files())
            }
            RunOutput::Json => output.write(|out| results.write_json(presentation, out)),
            RunOutput::Report(options) => output.document(&results.report(
                presentation,
                self.provenance()?,
                &options,
                output.format,
            )?),
        }
    }

    fn provenance(&self) -> Result<Provenance, Problem> {
        let args = self.args;
        let mut provenance = self
            .file
            .provenance(self.results.study.required_forecast()?, &args.risk);
        if let Some(name) = &args.template {
            provenance.add_option("--template", name);
        }
        if let Some(field) = &args.fields.templates_from {
            provenance.add_option("--templates-from", field);
        }
        if !args.fields.estimates_from.is_empty() {
            provenance.add_option("--estimates-from", args.fields.estimates_from.join(","));
        }
        if let (Some(paths), Some(account)) = (args.update_paths(), self.series_account) {
            provenance.add_updates(paths, account);
        }
        provenance.check_templates(&self.results.study, self.templates, |templates| {
            let mut study = self
                .file
                .study(self.results.study.outline().project, templates)?;
            apply_risk_options(args, self.file, &mut study, templates)?;
            Ok(study)
        });
        Ok(provenance)
    }
}
