//! Compares the forecast with a pinned one, or with that of an earlier export.

use super::result_view::{content, current_forecast};
use crate::engine::Control;
use crate::files::{ScheduleFile, Source};
use crate::results::Needs;
use crate::results::analyses::comparison::{ANALYSIS, EarlierExport};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FILE, FormDialog, typed_path};
use crate::tui::views::ListView;
use crate::tui::widgets::{Form, FormError};
use crate::tui::worker::Slot;
use crate::workspace::Workspace;

pub fn pin(cx: &mut Context) {
    let Some(forecast) = current_forecast(cx, Needs::Forecast) else {
        return;
    };
    if let Some(workspace) = &mut cx.workspace {
        workspace.pin("the pinned result".to_owned(), forecast);
    }
    let compare = cx.keymap.label(Command::Compare);
    cx.say(format!("Pinned. Edit, then press {compare} to compare"));
}

pub fn compare_with_pinned(cx: &mut Context) {
    if cx.workspace.as_ref().and_then(Workspace::pinned).is_none() {
        let pin = cx.keymap.label(Command::Pin);
        return cx.say(format!(
            "Nothing is pinned. Press {pin}, edit, then compare"
        ));
    }
    // Both forecasts exist already, so the comparison is quick, and can follow the live forecast.
    let view = ListView::new(ANALYSIS.short_title, |workspace, quantity, size| {
        let (request, study) = (workspace.comparison_request()?, workspace.study());
        let result = request.answer(study, &Control::default()).ok()?;
        Some(content(&result, study, workspace, quantity, size))
    });
    cx.push(view.with_cost());
}

pub fn compare_with_file(cx: &mut Context) {
    if current_forecast(cx, Needs::Forecast).is_none() {
        return;
    }
    let form = Form::default()
        .text(FILE, "", "an earlier export of this project")
        .note("If it has no risk data, this project's risk data is used.");
    cx.push(FormDialog::new(
        "Compare with a file",
        "compare",
        form,
        |form, cx| {
            let source =
                Source::named(&typed_path(form)?).map_err(|problem| FormError(FILE, problem))?;
            pin_earlier_export(cx, source);
            Ok(())
        },
    ));
}

/// Reads and simulates an earlier export in the background, pins its forecast, and shows the comparison.
fn pin_earlier_export(cx: &mut Context, source: Source) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let (present, templates) = (workspace.study().clone(), workspace.templates.clone());
    let read_options = (cx.read_options).for_project(present.schedule().id(present.root()));
    cx.worker.start(Slot::Foreground, "Comparing", move |job| {
        let file = ScheduleFile::read(source, read_options)?;
        let (study, name) = file.earlier_study(&present, &templates)?;
        let earlier =
            EarlierExport { name, study }.simulate(present.required_forecast()?, &job.control)?;
        job.deliver(move |cx| {
            if let Some(workspace) = &mut cx.workspace {
                workspace.pin(earlier.name, earlier.forecast);
            }
            compare_with_pinned(cx);
        });
        Ok(())
    });
}
