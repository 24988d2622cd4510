//! Asks how the report of the open project should look, and writes it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use super::destinations::{check_no_output_is_running, file_name, say_written, screen};
use super::report_view::{ReportEvent, ReportView, small_chart};
use crate::Problem;
use crate::analysis::Study;
use crate::engine::Stopped;
use crate::export::FileFormat;
use crate::files::{check_destination, save_document};
use crate::results::{
    self, Inputs, Presentation, RunRequest, RunResults, SectionChoice, project_name,
    report_data_date, report_sections,
};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::ask_destination;
use crate::tui::widgets::{FieldKey, Form};
use crate::tui::worker::{Job, Slot};
use crate::view::{Named, Paper, ReportOptions};

const TITLE: FieldKey = FieldKey::new("title", "Title");
const AUTHOR: FieldKey = FieldKey::new("author", "Author");
const COMMENTARY: FieldKey = FieldKey::new("commentary", "Commentary");
const PAPER: FieldKey = FieldKey::new("paper", "Paper");
const SECTION: FieldKey = FieldKey::new("section", "");
/// A field has one line, so this mark stands between the paragraphs of the commentary.
const PARAGRAPH_MARK: &str = " // ";

pub fn report(cx: &mut Context) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let forecast = workspace.current_forecast();
    if forecast.is_none_or(|forecast| forecast.outcome.details.is_none()) {
        if cx.worker.is_running(Slot::Main) || cx.worker.is_running(Slot::Live) {
            let report = cx.keymap.label(Command::Report);
            return cx.refuse(format!(
                "The forecast is still running. Press {report} again when it has ended"
            ));
        }
        let run = cx.keymap.label(Command::Run);
        return cx.refuse(format!(
            "A report needs a finished run of the present model. Press {run}"
        ));
    }
    let (study, files) = (workspace.study(), workspace.project_files().clone());
    let (sections, data_date) = (report_sections(study), report_data_date(study));
    let name = file_name(project_name(study), "html");
    let last = files.report_options().unwrap_or_else(|problem| {
        cx.warn(problem.sentence());
        ReportOptions::default()
    });
    let mut form = options_form(&last, &sections);
    // The fields can fill the screen, and only the summary then stays in view.
    form.summary = "Its extension chooses: html, pdf, xlsx.".to_owned();
    if !last.commentary.is_empty() && last.commentary_date != data_date {
        form.summary += &format!(" The commentary was written for {}.", last.commentary_date);
    } else {
        form.summary += " Page 1 has the key milestones.";
    }
    ask_destination(cx, "Report", &name, form, move |path, form, cx| {
        let options = ReportOptions {
            commentary_date: data_date.clone(),
            ..read_options(form, &last, &sections)
        };
        write(cx, path, options.clone())?;
        if let Err(problem) = files.save_report_options(&options) {
            cx.warn(format!("These options will not be remembered. {problem}"));
        }
        Ok(())
    });
}

fn is_chosen(section: &SectionChoice, options: &ReportOptions) -> bool {
    options.asks_for(section.key) || (section.is_usual && !options.omits(section.key))
}

fn options_form(last: &ReportOptions, sections: &[SectionChoice]) -> Form {
    let commentary = last
        .commentary
        .lines()
        .collect::<Vec<_>>()
        .join(PARAGRAPH_MARK);
    let mut form = Form::default()
        .text(TITLE, &last.title, "the project's name")
        .text(AUTHOR, &last.author, "")
        .text(COMMENTARY, &commentary, "// begins a paragraph")
        .choice(PAPER, Paper::names(), last.paper.index());
    for (number, section) in sections.iter().enumerate() {
        form = form
            .choice(
                SECTION.numbered(number),
                bool::names(),
                is_chosen(section, last).index(),
            )
            .labelled(section.title.to_owned());
    }
    form
}

fn read_options(form: &Form, last: &ReportOptions, sections: &[SectionChoice]) -> ReportOptions {
    let mut options = ReportOptions {
        title: form.value(TITLE).to_owned(),
        author: form.value(AUTHOR).to_owned(),
        commentary: form.value(COMMENTARY).replace(PARAGRAPH_MARK, "\n"),
        paper: Paper::named(form.value(PAPER)).unwrap_or_default(),
        ..last.clone()
    };
    for (number, section) in sections.iter().enumerate() {
        let is_wanted = bool::named(form.value(SECTION.numbered(number))) == Some(true);
        if is_wanted != is_chosen(section, last) {
            options.sections.insert(section.key.to_owned(), is_wanted);
        }
    }
    options
}

/// Checks the destination, and then makes and writes the report in the background.
fn write(cx: &mut Context, path: &Path, options: ReportOptions) -> Result<(), Problem> {
    let Some(workspace) = &cx.workspace else {
        return Ok(());
    };
    let (file, templates) = (Arc::clone(&workspace.file), workspace.templates.clone());
    check_destination(path, file.source.path().as_slice())?;
    let format = FileFormat::of(path)?;
    check_no_output_is_running(cx)?;
    let copy = PathBuf::from(workspace.suggested_copy_name());
    let mut request = RunRequest::default();
    request.analyses.extend(workspace.comparison_request());
    let (study, thresholds) = (workspace.study().clone(), cx.settings.thresholds.clone());
    let (interval, screen, path) = (workspace.options().interval, screen(cx), path.to_owned());
    let (shown_path, shown_study) = (path.clone(), study.clone());
    let (view, events) = channel();
    let control = cx
        .worker
        .start(Slot::Output, "Writing the report", move |job| {
            request.add_report_sections(&options, &Inputs::new(&study, &thresholds))?;
            let results = run_sections(&study, request, job, &view)?;
            job.relabel("Writing the report");
            let provenance = file.checked_provenance(&study, &templates, &copy)?;
            let mut presentation = Presentation::new(&results.study);
            presentation.histograms.interval = interval;
            let document = results.report(&presentation, provenance, &options, format)?;
            document.suits(format)?;
            let inputs = file.source.path();
            save_document(&document, &path, inputs.as_slice(), screen, &job.control)?;
            view.send(ReportEvent::Written).ok();
            job.deliver(move |cx| say_written(cx, &path));
            Ok(())
        });
    cx.push(ReportView::new(&shown_path, &shown_study, control, events));
    Ok(())
}

/// Runs the report's analyses, and names each beside the progress bar. The view is sent the chart of
/// the first long analysis, rough and then final. Sending fails only if the user has closed the view.
fn run_sections(
    study: &Study,
    request: RunRequest,
    job: &Job<Context>,
    view: &Sender<ReportEvent>,
) -> Result<RunResults, Stopped> {
    let mut charted = None;
    for asked in &request.analyses {
        if let Some(rough) = asked.rough_answer(study, None, &job.control)?
            && let Some(chart) = small_chart(&rough.result, &rough.study)
        {
            view.send(ReportEvent::RoughChart(chart)).ok();
            charted = Some(asked.analysis());
            break;
        }
    }
    let mut labels = Vec::new();
    for (index, asked) in request.analyses.iter().enumerate() {
        let (count, title) = (request.analyses.len(), asked.analysis().short_title);
        labels.push(format!("Report, part {} of {count}: {title}", index + 1));
    }
    let mut labels = labels.into_iter();
    let mut begin_next = || {
        job.control.start_pass();
        if let Some(label) = labels.next() {
            job.relabel(label);
        }
    };
    begin_next();
    results::run_watched(study.clone(), request, &job.control, |result| {
        if charted.is_some_and(|analysis| std::ptr::eq(analysis, result.analysis))
            && let Some(chart) = small_chart(result, study)
        {
            view.send(ReportEvent::FinalChart(chart)).ok();
        }
        begin_next();
    })
}
