//! Finds the project's earlier updates, and shows its track record and the record of past forecasts.

use std::sync::Arc;

use super::result_view::view;
use crate::files::SeriesAccount;
use crate::results::analyses::record::ANALYSIS;
use crate::results::{AnalysisRequest, Arguments, Inputs};
use crate::text::counted;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FILE, FormDialog, Item, Picker, typed_path};
use crate::tui::views::GridView;
use crate::tui::widgets::Form;
use crate::tui::worker::Slot;
use crate::view::TRACK_RECORD_VIEW;

pub fn show(cx: &mut Context) {
    show_with(cx, Arguments::default());
}

/// Asks where the earlier updates are, and shows the track record that they give.
pub fn choose_updates(cx: &mut Context) {
    let form = Form::default()
        .text(FILE, "", "a folder or a file")
        .note("Leave it empty to search the project's own folder. The trend uses it too.");
    cx.push(FormDialog::new(
        "Earlier updates",
        "search",
        form,
        |form, cx| {
            let mut paths = Vec::new();
            if !form.value(FILE).is_empty() {
                paths.push(typed_path(form)?);
            }
            if let Some(workspace) = &mut cx.workspace {
                workspace.set_update_paths(paths);
            }
            show(cx);
            Ok(())
        },
    ));
}

/// Says how many earlier updates a search found, where it looked, and how to look elsewhere.
pub(super) fn search_notice(cx: &Context, account: &SeriesAccount) -> String {
    let count = account.used.len().saturating_sub(1);
    let updates = counted(count, "earlier update", "earlier updates");
    let folder = match &cx.workspace {
        Some(workspace) if !workspace.update_paths().is_empty() => "the chosen folder",
        _ => "the project's folder",
    };
    format!("Found {updates} in {folder}. :updates names another")
}

fn show_with(cx: &mut Context, arguments: Arguments) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let (mut study, series_job) = (workspace.study().clone(), workspace.series_job());
    let thresholds = cx.settings.thresholds.clone();
    cx.worker
        .start(Slot::Foreground, "Reading updates", move |job| {
            let found = series_job.run(&job.control)?;
            // The track record is about the file's plan, even while a scenario is in force.
            let series = Arc::new(found.series.with_last_study(study.file_plan()));
            study.set_series(Arc::clone(&series));
            job.relabel("Scoring past forecasts");
            let inputs = Inputs {
                series_account: Some(&found.account),
                ..Inputs::new(&study, &thresholds)
            };
            let request = AnalysisRequest::new(&ANALYSIS, &arguments, &inputs)?;
            let result = request.answer(&study, &job.control)?;
            job.deliver(move |cx| {
                if let Some(workspace) = &mut cx.workspace {
                    workspace.use_track_record(series);
                }
                let list = view(result, study)
                    .on(Command::Open, "each row's dates", |cx, _| {
                        GridView::open_named(cx, TRACK_RECORD_VIEW)
                    })
                    .on(Command::NextQuantity, "by code", |cx, _| choose_code(cx));
                cx.push(list);
                let notice = search_notice(cx, &found.account);
                if found.account.used.len() > 1 {
                    cx.say(notice);
                } else {
                    cx.warn(notice);
                }
            });
            Ok(())
        });
}

fn choose_code(cx: &mut Context) {
    let Some(study) = cx.study() else {
        return;
    };
    let mut items = vec![Item::new("WBS element", Arguments::default())];
    for name in &study.schedule().fields {
        items.push(Item::new(name.as_str(), Arguments::from(name.as_str())));
    }
    cx.push(Picker::new("Show the record by", items, |arguments, cx| {
        cx.pop();
        show_with(cx, arguments);
    }));
}
