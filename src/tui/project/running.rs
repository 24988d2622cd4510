//! Carries out the workspace's runs in the background.

use crate::tui::context::Context;
use crate::tui::dialogs::Message;
use crate::tui::preferences;
use crate::tui::worker::{Job, Slot};
use crate::workspace::{Precision, RunLength, RunUpdate, Workspace};

pub fn run(cx: &mut Context, length: RunLength) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let run = workspace.requested_run(length);
    cx.worker.start(Slot::Main, "Simulating", move |job| {
        let precision = run?.carry_out(&job.control, |update| {
            deliver(job, update);
            job.relabel("Collecting every row");
        })?;
        if precision == Precision::NotReached {
            job.deliver(|cx| {
                cx.warn("The limit of iterations was reached before P80 was that precise")
            });
        }
        job.deliver(refresh_live_forecast);
        Ok(())
    });
}

fn deliver(job: &Job<Context>, update: RunUpdate) {
    job.deliver(move |cx| {
        if let Some(workspace) = &mut cx.workspace {
            workspace.accept(update);
            if let Some(forecast) = &workspace.study().forecast {
                cx.held_forecasts.hold(forecast);
            }
        }
    });
}

/// A run that the user asked for is left to finish, and the edit is simulated after it.
pub fn follow_edit(cx: &mut Context) {
    if let Some(problem) = cx
        .workspace
        .as_mut()
        .and_then(Workspace::take_scenario_refusal)
    {
        let paragraphs = vec![
            problem.sentence(),
            "The file's plan is now in force.".to_owned(),
        ];
        cx.push(Message::new("The scenario cannot be used", paragraphs));
    }
    if !cx.worker.is_running(Slot::Main) {
        refresh_live_forecast(cx);
    }
}

/// Brings the forecast up to date, if the live forecast is on.
pub fn refresh_live_forecast(cx: &mut Context) {
    cx.worker.cancel(Slot::Live);
    if cx.settings.live
        && let Some(run) = cx.workspace.as_ref().and_then(Workspace::live_run)
    {
        cx.worker
            .start(Slot::Live, "Updating the forecast", move |job| {
                run.carry_out(&job.control, |update| deliver(job, update))?;
                Ok(())
            });
    }
}

pub fn toggle_live_forecast(cx: &mut Context) {
    let is_on = !cx.settings.live;
    preferences::change(cx, |settings| settings.live = is_on);
    if is_on {
        cx.say("The live forecast is on");
    } else {
        cx.say("The live forecast is off");
    }
    follow_edit(cx);
}
