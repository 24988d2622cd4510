//! The table of one scenario's changes, and the form that edits one of them.

use super::column_form::{field_key, typed_cells, with_column};
use crate::Problem;
use crate::analysis::Study;
use crate::columns::scenarios::{
    ACTIVITY, ADD_PREDECESSORS, CALENDAR, CONSTRAINT, MITIGATE, REMAINING, TABLE,
};
use crate::columns::{About, Column};
use crate::export::{Block, Document};
use crate::import::edit_record;
use crate::risk::{Key, ScenarioChange};
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::FormDialog;
use crate::tui::project;
use crate::tui::views::{ListContent, ListView};
use crate::tui::widgets::{FieldKey, Form, FormError, Offers};
use crate::view::{Field, Subject, change_cells, change_in_words, changes_grid, table_scope};
use crate::workspace::{EditOutcome, WorkingCopy, Workspace};

/// Each of these columns changes a value that the grid can show.
const SHOWN_IN_GRID: [&Column; 4] = [&REMAINING, &CONSTRAINT, &ADD_PREDECESSORS, &CALENDAR];

/// Returns the column of a change that alters what this field of the grid shows.
pub fn column_of(field: &Field) -> Option<&'static Column> {
    (SHOWN_IN_GRID.into_iter()).find(|column| Field::known(column.catalogue_key) == *field)
}

pub fn open(cx: &mut Context, name: String) {
    let [shown, added, edited] = [name.clone(), name.clone(), name.clone()];
    let view = ListView::new("Changes", move |workspace, _, _| {
        let study = workspace.study();
        let table = changes_grid(study, &study.model().scenario(&shown).unwrap_or_default());
        let title = format!("Changes of scenario '{shown}'");
        let note = format!("{title}. They are applied in order, so a later change wins.");
        let block = Block::Table(table.clone());
        let mut document = Document::of(study, title, block, workspace.format());
        document.blocks.insert(0, Block::Paragraph(note));
        Some(ListContent::new(document, table))
    });
    let view = view
        .on(Command::NewChange, "new", move |cx, _| {
            edit(cx, &added, None, cx.grid_rule.clone(), &ACTIVITY)
        })
        .on(Command::EditCell, "edit", move |cx, index| {
            edit(cx, &edited, index, String::new(), &ACTIVITY)
        })
        .on(Command::DeleteChange, "delete", move |cx, index| {
            if index.is_some() {
                let name = name.clone();
                project::edit(cx, move |copy| {
                    store(copy, &name, index, None).map_err(|FormError(_, problem)| problem)
                });
            }
        });
    cx.push(view);
}

/// Opens the change that the scenario in force has for exactly these rows, or else a new change.
pub fn edit_rows(cx: &mut Context, rows: &[Row], column: Option<&'static Column>) {
    let Some(study) = cx.study() else {
        return;
    };
    let (Some(name), Some(in_force)) = (study.schedule().scenario(), study.scenario_in_force())
    else {
        return;
    };
    let id = |&row: &Row| Key::of(study.schedule(), row).id().to_owned();
    let activity = rows.iter().map(id).collect::<Vec<_>>().join("; ");
    let index = (in_force.scenario.changes.iter()).rposition(|own| own.activity == activity);
    let name = name.to_owned();
    edit(cx, &name, index, activity, column.unwrap_or(&REMAINING));
}

/// Opens the form for the change with this index, or for a new change of `activity`.
fn edit(cx: &mut Context, name: &str, index: Option<usize>, activity: String, focus: &Column) {
    let Some(study) = cx.study() else {
        return;
    };
    let scenario = study.model().scenario(name).unwrap_or_default();
    let present = index.and_then(|index| scenario.changes.get(index).cloned());
    let present = present.unwrap_or(ScenarioChange {
        activity,
        ..ScenarioChange::default()
    });
    let cells = change_cells(study, &present);
    let mut form = Form::default();
    for column in TABLE.value_columns() {
        form = with_column(form, column, cells.get(column)).offering(&offers(study, column));
    }
    form.focus_on(field_key(focus));
    let (title, name) = (format!("Change in scenario '{name}'"), name.to_owned());
    let apply = move |form: &Form, cx: &mut Context| {
        let Some(study) = cx.study() else {
            return Ok(());
        };
        let mut typed = typed_cells(form, TABLE.value_columns());
        typed.set(&ACTIVITY, form.read_rule(field_key(&ACTIVITY), cx)?);
        let scope = table_scope(study, About::Other);
        let change = edit_record(&TABLE, scope, &name, &present, &cells, &typed)?;
        let change = (!change.is_blank()).then_some(change);
        if change.is_none() && index.is_none() {
            let problem =
                Problem::new("the change has no values").remedy("Fill in one of the fields");
            return Err(FormError(FieldKey::WHOLE_FORM, problem));
        }
        let name = name.clone();
        let work = move |copy: &mut WorkingCopy| store(copy, &name, index, change);
        project::with_working_copy(cx, "Scheduling", work, |stored, cx| {
            let answer = stored.map(|outcome| project::report_edit(outcome, cx));
            FormDialog::answer(cx, answer);
        });
        Ok(())
    };
    let summarise = |form: &Form, cx: &Context| {
        let id = form.value(field_key(&ACTIVITY));
        let words = cx
            .workspace
            .as_ref()
            .and_then(|own| present_values(own, id));
        words.unwrap_or_default()
    };
    let dialog = FormDialog::new(title, "apply", form, apply).summarised(summarise);
    cx.push(dialog.waiting_for_answer());
}

fn offers(study: &Study, column: &Column) -> Offers {
    let mut offers = Vec::new();
    if *column == CALENDAR {
        for calendar in &study.schedule().calendars {
            offers.push((calendar.name.clone(), String::new()));
        }
    } else if *column == ADD_PREDECESSORS {
        for index in study.outline().activities() {
            let activity = &study.schedule()[index];
            offers.push((activity.id.clone(), activity.name.clone()));
        }
    } else if *column == MITIGATE {
        for (id, risk) in &study.model().risks {
            if study.assumptions.has_mitigation(id) {
                offers.push((id.clone(), risk.name.clone()));
            }
        }
    }
    Offers::new(offers)
}

/// Says what the file has for the activity with this id.
fn present_values(workspace: &Workspace, id: &str) -> Option<String> {
    let plan = workspace.study().file_schedule();
    let row = Row::Activity(plan.outline().find_activity(id)?);
    let mut parts = Vec::new();
    for column in SHOWN_IN_GRID {
        let field = Field::known(column.catalogue_key);
        let text = workspace
            .format()
            .text(&field.value(plan, Subject::Row(row)));
        if !text.is_empty() {
            let text = crate::text::clipped(&text, 120);
            parts.push(format!("{}: {text}.", field.title()));
        }
    }
    Some(format!(
        "{}, as in the file. {}",
        plan.schedule().title(row),
        parts.join(" ")
    ))
}

/// Replaces, adds or deletes a change, as one step of undo. A change that makes a loop or has no
/// effect is refused, but a deletion never is, so that a broken scenario can be repaired.
fn store(
    copy: &mut WorkingCopy,
    name: &str,
    index: Option<usize>,
    change: Option<ScenarioChange>,
) -> Result<EditOutcome, FormError> {
    let study = copy.study();
    let mut scenario = study.model().scenario(name).unwrap_or_default();
    let index = index.unwrap_or(scenario.changes.len());
    let mut description = format!("Deleted change {} of scenario '{name}'", index + 1);
    if index < scenario.changes.len() {
        scenario.changes.remove(index);
    }
    if let Some(change) = change {
        description = format!("{} in scenario '{name}'", change_in_words(study, &change));
        scenario.changes.insert(index, change);
        match study.try_scenario(name, &scenario) {
            Ok((_, warnings)) => {
                if let Some(warning) = warnings.into_iter().find(|own| own.index == index) {
                    return Err(warning.error.into());
                }
            }
            Err(problem) if problem.index == index => return Err(problem.error.into()),
            Err(other) => {
                return Err(FormError(
                    FieldKey::WHOLE_FORM,
                    other.named(name, &scenario),
                ));
            }
        }
    }
    let mut model = study.model().clone();
    (model.set_scenario(name, scenario))
        .map_err(|problem| FormError(FieldKey::WHOLE_FORM, problem))?;
    Ok(copy.edit(description, model))
}
