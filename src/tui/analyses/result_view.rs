//! Runs any analysis in the background, and shows its result in the table view. A long analysis
//! shows a rough result first.

use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Instant;

use crate::Problem;
use crate::analysis::{CONTINGENCY_PERCENTILE, Forecast, Study};
use crate::engine::{Control, Detail, Quantity, Stopped, Targets};
use crate::export::Block;
use crate::results::analyses::paths;
use crate::results::{
    Analysis, AnalysisRequest, AnalysisResult, Arguments, Inputs, Needs, Presentation,
    ROUGH_ITERATIONS,
};
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{Item, Picker};
use crate::tui::project::mitigate;
use crate::tui::views::{GridView, ListContent, ListView, Rough, Size, WholeList};
use crate::tui::worker::Slot;
use crate::view::Subject;
use crate::workspace::Workspace;

/// The interface has room for more percentiles than the summary gives.
const PERCENTILES: [f64; 5] = [10.0, 30.0, 50.0, CONTINGENCY_PERCENTILE, 90.0];
/// A screen with this many rows has room for all of an answer's sentences, and so does an export.
const TALL_SCREEN: usize = 40;

/// Returns the forecast of the present model, or tells the user why there is none.
pub fn current_forecast(cx: &mut Context, needs: Needs) -> Option<Arc<Forecast>> {
    if let Some(forecast) = cx.workspace.as_ref().and_then(Workspace::current_forecast)
        && (needs != Needs::EveryRow || forecast.outcome.details.is_some())
    {
        return Some(Arc::clone(forecast));
    }
    if cx.worker.progress().is_some() {
        cx.refuse("The forecast is still being calculated. Try again when it is ready");
    } else {
        let run = cx.keymap.label(Command::Run);
        cx.refuse(format!(
            "That needs a run of the present model. Press {run}"
        ));
    }
    None
}

/// Checks the arguments of an analysis against the open project.
pub fn request(
    cx: &Context,
    analysis: &'static Analysis,
    arguments: &Arguments,
) -> Result<AnalysisRequest, Problem> {
    let study = cx
        .study()
        .ok_or_else(|| Problem::new("no project is open"))?;
    AnalysisRequest::new(
        analysis,
        arguments,
        &Inputs::new(study, &cx.settings.thresholds),
    )
}

/// Runs an analysis with no arguments, and shows its result.
pub fn show(cx: &mut Context, analysis: &'static Analysis) {
    match request(cx, analysis, &Arguments::default()) {
        Ok(request) => run_and_show(cx, request, |view| view),
        Err(problem) => cx.fail(&problem),
    }
}

/// Runs a request and shows its result. `extend` may give the view further commands.
pub fn run_and_show(cx: &mut Context, request: AnalysisRequest, extend: fn(ListView) -> ListView) {
    run_and_show_for(cx, request, None, extend);
}

/// Works like [`run_and_show`]. If `targets` are given, the same draws are first run again for them.
pub fn run_and_show_for(
    cx: &mut Context,
    request: AnalysisRequest,
    targets: Option<Targets>,
    extend: fn(ListView) -> ListView,
) {
    let analysis = request.analysis();
    if analysis.needs.includes_forecast() && current_forecast(cx, analysis.needs).is_none() {
        return;
    }
    let Some(study) = cx.study().cloned() else {
        return;
    };
    let task = Task {
        request,
        study,
        targets,
        extend,
    };
    let long_wait = cx.long_wait;
    cx.worker
        .start(Slot::Foreground, analysis.title, move |job| {
            let started = Instant::now();
            if let Some(rough) = (task.request).rough_answer(&task.study, targets, &job.control)? {
                let iterations = task.study.required_forecast()?.iterations();
                let likely_wait = started.elapsed() * (iterations / ROUGH_ITERATIONS) as u32;
                if likely_wait >= long_wait {
                    job.deliver(move |cx| {
                        let whole = start_whole(cx, task, iterations);
                        cx.push(extend(view(rough.result, rough.study)).rough_until(whole));
                    });
                    return Ok(());
                }
            }
            let make_view = task.carry_out(&job.control)?;
            job.deliver(move |cx| {
                // A full analysis changes bars that other views show.
                if let Some(workspace) = &mut cx.workspace {
                    workspace.advance_revision();
                }
                cx.push(make_view());
            });
            Ok(())
        });
}

/// A task is one whole analysis, with all that its view needs.
struct Task {
    request: AnalysisRequest,
    study: Study,
    targets: Option<Targets>,
    extend: fn(ListView) -> ListView,
}

impl Task {
    fn carry_out(self, control: &Control) -> Result<WholeList, Stopped> {
        let (mut study, extend) = (self.study, self.extend);
        if let Some(targets) = self.targets {
            let replay = (study.required_forecast()?).replay(targets, Detail::Headline, control)?;
            study.set_forecast(Arc::new(replay));
        }
        let result = self.request.answer(&study, control)?;
        Ok(Box::new(move || extend(view(result, study))))
    }
}

/// Runs the whole analysis while its rough result is on screen. Keys do not wait for it.
fn start_whole(cx: &mut Context, task: Task, iterations: usize) -> Rough<WholeList> {
    let (title, (sender, whole)) = (task.request.analysis().title, channel());
    let control = cx.worker.start(Slot::Secondary, title, move |job| {
        let make_view = task.carry_out(&job.control)?;
        job.deliver(move |_| {
            // Sending fails only when the view has been closed.
            sender.send(make_view).ok();
        });
        Ok(())
    });
    Rough::new(iterations, control, whole)
}

pub fn view(result: AnalysisResult, study: Study) -> ListView {
    let facts = result.answer.table(&presentation(&study)).facts;
    let has_finish_and_cost = result.answer.has_finish_and_cost();
    let (analysis, argument_for_cost) = (result.analysis, result.answer.argument_for_cost());
    let mut view = ListView::new(
        result.analysis.short_title,
        move |workspace, quantity, size| Some(content(&result, &study, workspace, quantity, size)),
    );
    if has_finish_and_cost {
        view = view.with_cost();
    }
    if let Some(argument) = argument_for_cost {
        view = view.on(Command::NextQuantity, "cost", move |cx, _| {
            show_cost(cx, analysis, argument)
        });
    }
    if std::ptr::eq(analysis, &paths::ANALYSIS) {
        view = view.on(Command::Open, "Gantt", move |cx, index| {
            if let Some(index) = index
                && let Some(path) = facts.get(index)
            {
                GridView::open_path(cx, index + 1, &path.schedule_rows);
            }
        });
    } else if facts.iter().any(|row| !row.schedule_rows.is_empty()) {
        view = view.on(Command::Open, "activities", move |cx, index| {
            if let Some(row) = index.and_then(|index| facts.get(index)) {
                open_rows(cx, &row.schedule_rows);
            }
        });
    } else if facts.iter().any(|row| row.mitigations.is_some()) {
        view = view.on(Command::Open, "mitigate these", move |cx, index| {
            if let Some(chosen) = index.and_then(|index| facts.get(index)?.mitigations.clone()) {
                mitigate(cx, chosen);
            }
        });
    }
    view
}

/// Runs an analysis for the cost, and shows it above the view of the finish.
fn show_cost(cx: &mut Context, analysis: &'static Analysis, argument: &str) {
    match request(cx, analysis, &Arguments::from(argument)) {
        Ok(request) => run_and_show(cx, request, |view| {
            view.on(Command::NextQuantity, "finish", |cx, _| cx.pop())
        }),
        Err(problem) => cx.fail(&problem),
    }
}

fn presentation(study: &Study) -> Presentation<'_> {
    Presentation {
        percentiles: &PERCENTILES,
        ..Presentation::new(study)
    }
}

/// Presents a result that was calculated from `study`, which may be older than the workspace's.
pub fn content(
    result: &AnalysisResult,
    study: &Study,
    workspace: &Workspace,
    quantity: Quantity,
    size: Size,
) -> ListContent {
    let presentation = Presentation {
        format: workspace.format(),
        quantity: Some(quantity),
        max_bars: (size.rows / 2).saturating_sub(3).max(1),
        name_width: size.columns / 3,
        ..presentation(study)
    };
    // A small screen has no room to repeat the scenario that its title bar names.
    let mut document =
        if size.rows < TALL_SCREEN && study.schedule().scenario() == workspace.scenario() {
            result.document_for_screen(&presentation)
        } else {
            result.document(&presentation)
        };
    if size.rows < TALL_SCREEN
        && let Some(sentences) = result.answer.short_sentences(&presentation)
    {
        let blocks = &mut document.blocks;
        blocks.retain(|block| !matches!(block, Block::Paragraph(_)));
        let paragraphs = sentences
            .into_iter()
            .map(|text| Block::Paragraph(text + "."));
        blocks.splice(0..0, paragraphs);
    }
    let table = result.answer.table(&presentation);
    // A table that compares sets of mitigations stays true whichever set is in force.
    let compares_mitigations = table.facts.iter().any(|row| row.mitigations.is_some());
    let present = &workspace.study().assumptions;
    let is_out_of_date = match result.analysis.needs {
        Needs::Schedule => false,
        Needs::Model => study.model() != workspace.study().model(),
        Needs::Forecast | Needs::EveryRow => study.forecast.as_ref().is_some_and(|forecast| {
            let is_same = Arc::ptr_eq(&forecast.assumptions, present)
                || (compares_mitigations && forecast.assumptions.has_same_model(present));
            !is_same
        }),
    };
    if is_out_of_date || study.schedule().scenario() != workspace.scenario() {
        let notice = "OUT OF DATE: the model has changed since this was calculated.";
        document
            .blocks
            .insert(0, Block::Paragraph(notice.to_owned()));
    }
    let failures = (0..table.facts.len()).filter(|&index| table.facts[index].is_failure);
    ListContent {
        document,
        hidden_columns: table.hidden_keys(),
        failures: failures.collect(),
        table: table.table,
    }
}

/// Goes to the only row in the grid, or lets the user choose among several.
fn open_rows(cx: &mut Context, rows: &[Row]) {
    let Some(schedule) = cx.study().map(Study::schedule) else {
        return;
    };
    match rows {
        [] => cx.say("This row has no activities"),
        [only] => go_to(*only, cx),
        _ => {
            let items = rows
                .iter()
                .map(|&row| Item::new(schedule.title(row), row))
                .collect();
            cx.push(Picker::new("Activities", items, go_to));
        }
    }
}

fn go_to(row: Row, cx: &mut Context) {
    cx.pop();
    cx.with_view(move |grid: &mut GridView, cx| grid.go_to(Subject::Row(row), cx));
}
