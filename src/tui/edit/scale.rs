//! The scale: the offer of a starting scale, the list of grades, and the form for one grade.

use super::column_form::{field_key, typed_cells, with_column};
use crate::Problem;
use crate::analysis::Study;
use crate::columns::scale::{GRADE, TABLE};
use crate::columns::{About, Cells};
use crate::export::{Block, Document};
use crate::import::edit_record;
use crate::risk::{Bands, grades_in_order, name_in_scale};
use crate::text::{counted, listed};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Question};
use crate::tui::project;
use crate::tui::views::{ListContent, ListView};
use crate::tui::widgets::{Form, FormError};
use crate::view::{SCALE_NOTE, scale_grid, scale_lines, scale_table, table_scope};

/// Offers a starting scale, or the schedule's risks that the scale quantifies, or else opens the scale.
pub fn open(cx: &mut Context) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let study = workspace.study();
    let (model, added) = study.model_with_scale();
    let is_new = study.model().scale.is_empty();
    if !is_new && added.is_empty() {
        return list(cx);
    }
    let mut paragraphs = Vec::new();
    if is_new {
        paragraphs.push(format!("{}.", study.starting_scale_origin()));
        paragraphs.extend(scale_lines(&model.scale, &workspace.format()));
    }
    if !added.is_empty() {
        paragraphs.push(format!(
            "These risks of the schedule's own register will be simulated: {}.",
            listed(&added, 5)
        ));
    }
    let question = Question::new("Scale", paragraphs)
        .answer('a', "Accept", accept)
        .answer('e', "Accept, and edit the scale", |cx| {
            accept(cx);
            list(cx);
        })
        .answer('o', "Open the scale without accepting", list);
    cx.push(question);
}

fn accept(cx: &mut Context) {
    if let Some(study) = cx.study() {
        let (model, added) = study.model_with_scale();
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
        .on(Command::DeleteGrade, "delete", delete);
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
