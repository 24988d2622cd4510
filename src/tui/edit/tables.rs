//! Imports and exports the tables of risk data.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::Problem;
use crate::files::{ReadOptions, TableFile, export_risk_tables, risk_tables};
use crate::risk::Change;
use crate::text::{counted, listed};
use crate::tui::column_view::{Accepted, ColumnView};
use crate::tui::context::Context;
use crate::tui::dialogs::{
    FILE, FormDialog, ask_destination, choice, chosen, show_warnings, typed_path,
};
use crate::tui::outputs::check_no_output_is_running;
use crate::tui::project;
use crate::tui::widgets::{FieldKey, Form, FormError, Offers};
use crate::tui::worker::Slot;
use crate::view::{Named, RiskRows};
use crate::workspace::WorkingCopy;

const ROWS: FieldKey = FieldKey::new("rows", "Rows");

impl Named for RiskRows {
    const NAMES: &[(Self, &str)] = &[
        (Self::All, "all, ready to fill in"),
        (Self::Edited, "only those with values of their own"),
    ];
}

/// Returns the files that could hold risk data, in the current folder and in the schedule's.
fn candidates(schedule: Option<&Path>) -> Offers {
    let mut folders = vec![Path::new(".")];
    folders.extend(schedule.and_then(Path::parent));
    let mut names = BTreeSet::new();
    for folder in folders {
        let Ok(entries) = std::fs::read_dir(folder) else {
            continue;
        };
        for entry in entries.flatten() {
            let name = entry.path().display().to_string();
            if [".csv", ".xlsx", ".xlsm", ".xls", ".ods", ".zip", ".ron"]
                .iter()
                .any(|end| name.ends_with(end))
            {
                names.insert(name.strip_prefix("./").unwrap_or(&name).to_owned());
            }
        }
    }
    Offers::plain(names)
}

pub fn import(cx: &mut Context) {
    let schedule = cx
        .workspace
        .as_ref()
        .and_then(|workspace| workspace.file.source.path());
    let form = Form::default()
        .text(FILE, "", "a CSV file, a workbook or a risk file")
        .offering(&candidates(schedule))
        .note("Values in the file replace the present ones. Other values are kept. You can undo the import.");
    let read = |form: &Form, cx: &mut Context| {
        let (path, options) = (typed_path(form)?, cx.read_options.clone());
        cx.worker.start(Slot::Foreground, "Reading", move |job| {
            let table = TableFile::read(&path, &options);
            job.deliver(move |cx| match table {
                Ok(table) => confirm_columns(cx, path, table),
                Err(problem) => answer_form(Err(problem), cx),
            });
            Ok(())
        });
        Ok(())
    };
    cx.push(FormDialog::new("Import risk data", "import", form, read).waiting_for_answer());
}

fn answer_form(answer: Result<(), Problem>, cx: &mut Context) {
    FormDialog::answer(cx, answer.map_err(|problem| FormError(FILE, problem)));
}

/// Shows what a table's columns are taken as, before it is imported. A risk file is imported at once.
fn confirm_columns(cx: &mut Context, path: PathBuf, table: TableFile) {
    let file = path.clone();
    let accept = move |accepted: Accepted, cx: &mut Context| {
        let options = accepted.read_options(cx);
        apply(
            cx,
            file.clone(),
            options,
            move |applied, cx| match applied {
                Ok(()) => {
                    cx.pop_first();
                    accepted.remember(cx);
                }
                Err(problem) => ColumnView::refuse(cx, problem),
            },
        );
    };
    match ColumnView::new(path.clone(), table, "import", accept) {
        Some(view) => {
            answer_form(Ok(()), cx);
            cx.push(view);
        }
        None => apply(cx, path, cx.read_options.clone(), answer_form),
    }
}

/// Lays a file's risk data over the project's, as one step of undo, and tells `then` whether that worked.
fn apply(
    cx: &mut Context,
    path: PathBuf,
    options: ReadOptions,
    then: impl FnOnce(Result<(), Problem>, &mut Context) + 'static,
) {
    let work = move |copy: &mut WorkingCopy| {
        let mut builder = copy.model_builder(copy.study().model().clone());
        builder.file_with(&path, &options)?;
        let (model, warnings) = (builder.model, builder.warnings);
        let size = Change::between(copy.study().model(), &model).size();
        let description = format!("Imported changes to {}", counted(size, "row", "rows"));
        Ok((copy.edit(description, model), warnings))
    };
    project::with_working_copy(cx, "Importing", work, |imported, cx| match imported {
        Ok((outcome, warnings)) => {
            project::report_edit(outcome, cx);
            show_warnings(cx, &warnings);
            then(Ok(()), cx);
        }
        Err(problem) => then(Err(problem), cx),
    });
}

pub fn export(cx: &mut Context) {
    let Some(source) = cx
        .workspace
        .as_ref()
        .map(|workspace| workspace.file.source.clone())
    else {
        return;
    };
    let suggested = format!("{}-estimates.xlsx", source.stem());
    let form = choice(Form::default(), ROWS, RiskRows::All)
        .note("Name a workbook, a CSV file or a folder.");
    ask_destination(
        cx,
        "Export the estimate tables",
        &suggested,
        form,
        move |path, form, cx| {
            let rows = chosen(form, ROWS, RiskRows::All);
            check_no_output_is_running(cx)?;
            let Some(study) = cx.study().cloned() else {
                return Ok(());
            };
            let (path, source) = (path.to_owned(), source.clone());
            cx.worker.start(Slot::Output, "Writing", move |job| {
                let tables = risk_tables(&study, rows);
                job.check_not_cancelled()?;
                let written = export_risk_tables(&tables, &path, source.path().as_slice())?;
                let names: Vec<String> = written.iter().map(|p| p.display().to_string()).collect();
                job.deliver(move |cx| cx.say(format!("Wrote {}", listed(&names, 3))));
                Ok(())
            });
            Ok(())
        },
    );
}
