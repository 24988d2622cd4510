//! The scale: the offer of a starting scale, the list of grades, and the form for one grade.

use super::column_form::{field_key, typed_cells, with_column};
use crate::Problem;
use crate::analysis::Study;
use crate::columns::scale::{GRADE, TABLE};
use crate::columns::{About, Cells};
use crate::export::{Block, Document};
use crate::import::edit_record;
use crate::risk::{Bands, GradeScale, grades_in_order, name_in_scale};
use crate::store::{DEFAULT_SCALE, IfTaken};
use crate::text::{counted, listed};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker, Question};
use crate::tui::views::{ListContent, ListView};
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::tui::{project, team};
use crate::view::{SCALE_NOTE, scale_grid, scale_lines, scale_table, table_scope};

/// Offers a starting scale, or the schedule's risks that the scale quantifies, or else opens the scale.
pub fn open(cx: &mut Context) {
    let shared = cx.home.team_items();
    team::warn(cx, &shared.warnings);
    let mut team_scale = None;
    if cx.study().is_some_and(Study::lacks_scale) {
        team_scale = shared.team_scale(DEFAULT_SCALE).ok();
    }
    let (team_name, chosen) = team_scale.unzip();
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let study = workspace.study();
    let (model, added) = study.model_with_scale(chosen.as_ref());
    let is_new = study.model().scale.is_empty() || chosen.is_some();
    if !is_new && added.is_empty() {
        return list(cx);
    }
    let mut paragraphs = Vec::new();
    if is_new {
        paragraphs.push(match team_name {
            Some(name) => format!("This is the team's scale {name}. If you accept it, a copy becomes the project's scale."),
            None => format!("{}.", study.starting_scale_origin()),
        });
        paragraphs.extend(scale_lines(&model.scale, &workspace.format()));
    }
    if !added.is_empty() {
        paragraphs.push(format!(
            "These risks of the schedule's own register will be simulated: {}.",
            listed(&added, 5)
        ));
    }
    let to_edit = chosen.clone();
    let question = Question::new("Scale", paragraphs)
        .answer('a', "Accept", move |cx| accept(cx, chosen.as_ref()))
        .answer('e', "Accept, and edit the scale", move |cx| {
            accept(cx, to_edit.as_ref());
            list(cx);
        })
        .answer('o', "Open the scale without accepting", list);
    cx.push(question);
}

/// Lists the team's scales. The one that is chosen replaces the project's, as an edit that can be undone.
fn choose_team_scale(cx: &mut Context) {
    if let Err(problem) = cx.home.team_folder() {
        return cx.fail(&problem);
    }
    let shared = cx.home.team_items::<GradeScale>();
    team::warn(cx, &shared.warnings);
    if shared.items.is_empty() {
        let key = cx.keymap.label(Command::PublishScale);
        return cx.refuse(format!(
            "The team has no scales yet. {key} publishes this one"
        ));
    }
    let mut items = Vec::new();
    for (name, scale) in shared.items {
        let note = counted(scale.len(), "grade", "grades");
        items.push(Item::new(name, scale).note(note));
    }
    cx.push(Picker::new(
        "Replace the scale with one of the team's",
        items,
        |scale, cx| accept(cx, Some(&scale)),
    ));
}

fn publish(cx: &mut Context) {
    const NAME: FieldKey = FieldKey::new("name", "Name");
    if let Err(problem) = cx.home.team_folder() {
        return cx.fail(&problem);
    }
    let scale = cx
        .study()
        .map(|study| study.model().scale.clone())
        .unwrap_or_default();
    if scale.is_empty() {
        return cx.refuse("The project has no scale to publish");
    }
    let note =
        format!("The scale called {DEFAULT_SCALE} is offered to each project that has none.");
    let form = Form::default().text(NAME, DEFAULT_SCALE, "").note(note);
    cx.push(FormDialog::new(
        "Publish the scale to the team",
        "publish",
        form,
        move |form, cx| {
            team::publish(
                cx,
                form.value(NAME).to_owned(),
                scale.clone(),
                IfTaken::Keep,
            );
            Ok(())
        },
    ));
}

fn accept(cx: &mut Context, chosen: Option<&GradeScale>) {
    if let Some(study) = cx.study() {
        let (model, added) = study.model_with_scale(chosen);
        let mut description = "Accepted the scale".to_owned();
        if !added.is_empty() {
            description += &format!(" and {}", counted(added.len(), "risk", "risks"));
        }
        project::change(cx, description, model);
    }
}

fn list(cx: &mut Context) {
    let view = ListView::new("Scale", |workspace, _, _| {
        let (study, format) = (workspace.study(), workspace.format());
        let table = scale_grid(study);
        let mut document = Document::of(
            study,
            "Scale".to_owned(),
            Block::Table(table.clone()),
            format,
        );
        document
            .blocks
            .insert(0, Block::Paragraph(SCALE_NOTE.to_owned()));
        let exact = scale_table(study, &study.model().scale);
        document.export_blocks.push(Block::Table(exact));
        Some(ListContent::new(document, table))
    });
    let view = view
        .on(Command::NewGrade, "new", |cx, _| edit(cx, None))
        .on(Command::EditCell, "edit", edit)
        .on(Command::DeleteGrade, "delete", delete)
        .on(Command::TeamScale, "team's", |cx, _| choose_team_scale(cx))
        .on(Command::PublishScale, "publish", |cx, _| publish(cx));
    cx.push(view);
}

fn grade_at(study: &Study, row: Option<usize>) -> Option<(String, Bands)> {
    let (name, bands) = grades_in_order(&study.model().scale)
        .into_iter()
        .nth(row?)?;
    Some((name.clone(), *bands))
}

fn delete(cx: &mut Context, row: Option<usize>) {
    if let Some(study) = cx.study()
        && let Some((name, _)) = grade_at(study, row)
    {
        let mut model = study.model().clone();
        model.scale.remove(&name);
        project::change(cx, format!("Deleted grade {name}"), model);
    }
}

/// Opens the form for the grade in a row, or for a new grade if there is no row.
fn edit(cx: &mut Context, row: Option<usize>) {
    let Some(study) = cx.study() else {
        return;
    };
    let (old_name, bands) = grade_at(study, row).unwrap_or_default();
    let mut cells = Cells::of(&TABLE, table_scope(study, About::Other), &bands);
    cells.set(TABLE.key, &old_name);
    let mut form = Form::default();
    for column in TABLE.columns() {
        form = with_column(form, column, cells.get(column));
    }
    let apply = move |form: &Form, cx: &mut Context| {
        let Some(study) = cx.study() else {
            return Ok(());
        };
        let (name, mut model) = (form.value(field_key(&GRADE)), study.model().clone());
        model.scale.remove(&old_name);
        if name.is_empty() || name_in_scale(&model.scale, name).is_some() {
            let problem = Problem::new("a grade needs a name that no other grade has");
            return Err(FormError(field_key(&GRADE), problem));
        }
        let (scope, typed) = (
            table_scope(study, About::Other),
            typed_cells(form, TABLE.columns()),
        );
        model.set_grade(
            name,
            edit_record(&TABLE, scope, name, &bands, &cells, &typed)?,
        );
        project::change(cx, format!("Changed grade {name}"), model);
        Ok(())
    };
    cx.push(FormDialog::new(
        "Grade",
        "apply",
        form.note(SCALE_NOTE),
        apply,
    ));
}
