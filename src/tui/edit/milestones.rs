//! Stars rows as key milestones, and edits their required dates and damages.

use super::column_form::{typed_cells, with_column};
use crate::columns::milestones::TABLE;
use crate::columns::{About, Cells, ColumnError};
use crate::import::edit_record;
use crate::risk::{Key, MilestoneEntry, RequiredDate};
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::FormDialog;
use crate::tui::project;
use crate::tui::widgets::Form;
use crate::view::table_scope;

pub fn toggle_star(cx: &mut Context, row: Row) {
    let Some(study) = cx.study() else {
        return;
    };
    let (key, mut model) = (Key::of(study.schedule(), row), study.model().clone());
    let id = study.schedule().id(row).to_owned();
    if model.milestones.remove(&key).is_some() {
        project::change(cx, format!("Removed key milestone {id}"), model);
        let undo = cx.keymap.label(Command::Undo);
        let notice = format!("{id} is no longer a key milestone. {undo} undoes");
        return cx.afterwards(|cx| cx.say(notice));
    }
    if let Err(problem) = model.set_milestone(key.clone(), MilestoneEntry::default()) {
        return cx.fail(&problem);
    }
    project::change(cx, format!("Starred {id}"), model);
    let list = cx.keymap.label(Command::Milestones);
    let notice = format!("Starred {id}. Press {list} for its chance, required date and damages");
    cx.afterwards(|cx| {
        cx.followed_milestone = Some(key);
        cx.say(notice);
    });
}

/// Opens the form for a key milestone's required date and damages.
pub fn edit_milestone(cx: &mut Context, row: Row) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let study = workspace.study();
    let key = Key::of(study.schedule(), row);
    let entry = study
        .model()
        .milestones
        .get(&key)
        .copied()
        .unwrap_or_default();
    let cells = Cells::of(&TABLE, table_scope(study, About::Row(row)), &entry);
    let mut form = Form::default();
    for column in TABLE.value_columns() {
        form = with_column(form, column, cells.get(column));
    }
    form = form.note(match RequiredDate::in_schedule(study.schedule(), row) {
        Some(required) => format!(
            "A blank date means {}, from {}.",
            workspace.format().dates.finish(required.date),
            required.source.words()
        ),
        None => "The schedule requires no date. Type one like 2028-04-30.".to_owned(),
    });
    let title = format!("Key milestone {}", study.schedule().id(row));
    let apply = move |form: &Form, cx: &mut Context| {
        let Some(study) = cx.study() else {
            return Ok(());
        };
        let scope = table_scope(study, About::Row(row));
        let typed = typed_cells(form, TABLE.value_columns());
        let edited = edit_record(&TABLE, scope, key.id(), &entry, &cells, &typed)?;
        let mut model = study.model().clone();
        // A list that was chosen for the user would vanish at the first star, so all of it is starred.
        for listed in &study.assumptions.milestones.all {
            model
                .milestones
                .entry(Key::of(study.schedule(), listed.row))
                .or_default();
        }
        model
            .set_milestone(key.clone(), edited)
            .map_err(ColumnError::from)?;
        let description = format!("Changed key milestone {}", study.schedule().id(row));
        project::change(cx, description.clone(), model);
        let notice = format!("{description}. {} undoes", cx.keymap.label(Command::Undo));
        cx.afterwards(|cx| cx.say(notice));
        Ok(())
    };
    cx.push(FormDialog::new(title, "apply", form, apply));
}
