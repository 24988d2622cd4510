//! Opens a project in the background, and puts its first view on the stack.

use std::path::PathBuf;
use std::sync::Arc;

use super::column_view::{Accepted, ColumnView};
use super::context::{Context, Deferred};
use super::dialogs::{Item, Picker};
use super::event::Event;
use super::worker::Slot;
use super::{edit, project};
use crate::Problem;
use crate::files::{ReadOptions, ScheduleFile, Source, TableFile, WantedProjects};
use crate::import::Catalogue;
use crate::schedule::ProjectIndex;
use crate::store::ChosenProject;
use crate::text::counted;
use crate::view::Kind;
use crate::workspace::{OpenedProject, Workspace};

/// Reads a file, then opens the project with that id, or asks which one. Once it is open, does `then`.
pub fn open(cx: &mut Context, source: Source, project_id: Option<String>, then: Deferred) {
    let read_options = cx.read_options.clone();
    read(cx, source, read_options, project_id, then);
}

/// Opens a project with those that are linked to it, or with no id, every project of the source.
pub fn open_programme(cx: &mut Context, source: Source, linked_to: Option<String>) {
    let options = cx.read_options.clone();
    cx.worker
        .start(Slot::Foreground, format!("Reading {source}"), move |job| {
            let (file, project) =
                ScheduleFile::read_programme(source, &options, linked_to.as_deref())?;
            job.deliver(move |cx| open_project(cx, Arc::new(file), project, Box::new(|_| {})));
            Ok(())
        });
}

/// Shows a table's columns if it cannot be read as it is, so that the user can say what they are.
fn read(
    cx: &mut Context,
    source: Source,
    options: ReadOptions,
    project_id: Option<String>,
    then: Deferred,
) {
    cx.worker
        .start(Slot::Foreground, format!("Reading {source}"), move |job| {
            let mut options = options;
            if let Some(id) = &project_id {
                options = options.for_project(id);
            } else if source.is_database() {
                let catalogue = source.catalogue()?;
                if catalogue.projects().count() > 1 {
                    job.deliver(move |cx| choose_in_database(cx, source, &catalogue, then));
                    return Ok(());
                }
                options.projects = WantedProjects::Only;
            }
            let file = match ScheduleFile::read(source.clone(), options.clone()) {
                Ok(file) => Arc::new(file),
                Err(problem) => {
                    let (path, table) =
                        table_at(&source, &options).ok_or_else(|| problem.clone())?;
                    job.deliver(move |cx| ask_for_columns(cx, path, table, Some(problem), then));
                    return Ok(());
                }
            };
            match file.choose(project_id.as_deref()) {
                Ok(project) => job.deliver(move |cx| open_project(cx, file, project, then)),
                Err(problem) if project_id.is_some() => return Err(problem.into()),
                Err(_) => job.deliver(move |cx| choose_project(cx, file, then)),
            }
            Ok(())
        });
}

/// Returns the sheets of a file, if one of them has several columns and so looks like a table.
fn table_at(source: &Source, options: &ReadOptions) -> Option<(PathBuf, TableFile)> {
    if source.is_database() {
        return None;
    }
    let path = source.path()?;
    let table = TableFile::read(path, options).ok()?;
    let mut previews = table
        .sheets
        .iter()
        .map(|sheet| sheet.preview(&table.choices));
    let is_table = previews.any(|preview| preview.columns.len() > 1);
    is_table.then(|| (path.to_owned(), table))
}

/// Shows what a table's columns are taken as, and then opens it.
pub fn open_with_columns(cx: &mut Context, source: Source) {
    let options = cx.read_options.clone();
    cx.worker
        .start(Slot::Foreground, format!("Reading {source}"), move |job| {
            let (path, table) = table_at(&source, &options).ok_or_else(|| {
                let problem =
                    Problem::new("the file is not a table, so it has no columns to choose");
                problem.in_file(&source)
            })?;
            job.deliver(move |cx| ask_for_columns(cx, path, table, None, Box::new(|_| {})));
            Ok(())
        });
}

fn ask_for_columns(
    cx: &mut Context,
    path: PathBuf,
    table: TableFile,
    problem: Option<Problem>,
    then: Deferred,
) {
    let (source, mut then) = (Source::File(path.clone()), Some(then));
    let accept = move |accepted: Accepted, cx: &mut Context| {
        cx.pop();
        let options = accepted.read_options(cx);
        if let Some(then) = then.take() {
            let remember = move |cx: &mut Context| {
                then(cx);
                accepted.remember(cx);
            };
            read(cx, source.clone(), options, None, Box::new(remember));
        }
    };
    if let Some(view) = ColumnView::new(path, table, "open", accept) {
        cx.push(view.with_problem(problem));
    }
}

/// Asks which project to open, or whether to open them all. The cursor starts on the last choice.
fn choose_project(cx: &mut Context, file: Arc<ScheduleFile>, then: Deferred) {
    let schedule = &file.schedule;
    let size = |count| counted(count, "activity", "activities");
    // The choice belongs to the file, and so to no project's id. Remembering is only a convenience.
    let remembered = file.source.project_files(&cx.home, "");
    let last = remembered.chosen_project().ok().flatten();
    let (mut items, mut total, mut cursor) = (Vec::new(), 0, 0);
    for index in schedule.own_projects() {
        let (project, count) = (&schedule[index], schedule.activity_count(index));
        let choice = ChosenProject::One(project.id.clone());
        if last.as_ref() == Some(&choice) {
            cursor = items.len();
        }
        let item = Item::new(&project.name, choice);
        items.push(item.note(format!("{}, {}", project.id, size(count))));
        total += count;
    }
    if last == Some(ChosenProject::All) {
        cursor = items.len();
    }
    items.push(Item::new("All projects together", ChosenProject::All).note(size(total)));
    let open = move |chosen: ChosenProject, cx: &mut Context| {
        let opened = match &chosen {
            ChosenProject::One(id) => file.choose(Some(id)).map(|project| (file, project)),
            ChosenProject::All => {
                (file.all_projects(None)).map(|(all, project)| (Arc::new(all), project))
            }
        };
        remembered.save_chosen_project(chosen).ok();
        match opened {
            Ok((file, project)) => open_project(cx, file, project, then),
            Err(problem) => cx.fail(&problem),
        }
    };
    cx.push(Picker::new("Choose a project", items, open).starting_at(cursor));
}

fn choose_in_database(cx: &mut Context, source: Source, catalogue: &Catalogue, then: Deferred) {
    let mut items = Vec::new();
    for project in catalogue.projects() {
        items.push(Item::new(&project.name, project.id.clone()).note(&project.id));
    }
    let chosen = move |id, cx: &mut Context| open(cx, source, Some(id), then);
    cx.push(Picker::new("Choose a project", items, chosen));
}

fn open_project(cx: &mut Context, file: Arc<ScheduleFile>, project: ProjectIndex, then: Deferred) {
    let home = cx.home.clone();
    let events = cx.worker.events();
    let on_recovery_failure = move |problem: Problem| {
        let text = format!("No recovery copy is being kept, so save often. {problem}");
        let warn = Box::new(|cx: &mut Context| cx.warn(text));
        events.send(Event::Delivered(warn)).ok();
    };
    cx.worker.start(Slot::Foreground, "Scheduling", move |job| {
        let opened = Workspace::open(file, project, home, on_recovery_failure)?;
        job.deliver(move |cx| show(cx, opened, then));
        Ok(())
    });
}

fn show(cx: &mut Context, opened: OpenedProject, then: Deferred) {
    opened.workspace.remember_as_last_opened();
    cx.workspace = Some(opened.workspace);
    edit::open_grid(cx, Kind::Rows);
    project::refresh_live_forecast(cx);
    then(cx);
    if let Some(recovered) = opened.recovered {
        project::offer_recovery(cx, recovered);
    }
    for problem in &opened.problems {
        cx.fail(problem);
    }
}
