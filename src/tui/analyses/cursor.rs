//! The tornado, the risk paths and the ranking, which are about the row under the cursor.

use super::result_view::{current_forecast, request, run_and_show_for, show};
use crate::analysis::Study;
use crate::engine::{Detail, Targets};
use crate::results::{Analysis, Arguments, Needs};
use crate::schedule::Row;
use crate::tui::context::Context;
use crate::tui::views::{ChartView, GridView};
use crate::tui::worker::Slot;

/// Says what an analysis of a row below the project is about. Returns its targets, unless they are
/// those of the latest run.
fn targets_at(cx: &mut Context, row: Row) -> Option<Targets> {
    let study = cx.study()?;
    if row == study.root() {
        return None;
    }
    let of_run = study.forecast.as_ref()?.targets();
    let targets = study.targets_for(row, of_run);
    let notice = subject_notice(study, row, targets.schedule);
    cx.say(notice);
    (targets != of_run).then_some(targets)
}

fn subject_notice(study: &Study, row: Row, target: Row) -> String {
    let (id, title) = (study.schedule().id(row), study.schedule().title(target));
    if row == target {
        format!("This is about {title}")
    } else if study.network.planned[row].has_work_left() {
        format!("This is about {title}, which ends {id} in the plan")
    } else {
        format!("{id} has no work left, so this is about {title}")
    }
}

/// Runs an analysis about a row. With no row, the analysis is about the targets of the latest run.
pub fn show_about(cx: &mut Context, analysis: &'static Analysis, row: Option<Row>) {
    let Some(targets) = row.and_then(|row| targets_at(cx, row)) else {
        return show(cx, analysis);
    };
    match request(cx, analysis, &Arguments::default()) {
        Ok(request) => run_and_show_for(cx, request, Some(targets), |view| view),
        Err(problem) => cx.fail(&problem),
    }
}

pub fn show_tornado(cx: &mut Context, row: Row) {
    let Some(targets) = targets_at(cx, row) else {
        return GridView::show_tornado_of_run(cx);
    };
    let Some(forecast) = current_forecast(cx, Needs::Forecast) else {
        return;
    };
    cx.worker
        .start(Slot::Foreground, "Finding the drivers", move |job| {
            let replay = forecast.replay(targets, Detail::Everything, &job.control)?;
            job.deliver(move |cx| {
                let replay = replay.into();
                cx.held_forecasts.hold(&replay);
                ChartView::show_tornado_of(cx, replay);
            });
            Ok(())
        });
}
