//! The list of scenarios: switching to one, and making, renaming and deleting them.

use std::rc::Rc;

use super::scenario_changes;
use crate::Problem;
use crate::export::{Block, Document};
use crate::risk::FILE_PLAN;
use crate::schedule::Row;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Question};
use crate::tui::views::{ListContent, ListView};
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::tui::{analyses, project};
use crate::view::{Field, scenario_choices, scenarios_grid};
use crate::workspace::WorkingCopy;

const NAME: FieldKey = FieldKey::new("name", "Name");
const NOTE: &str = "A scenario changes durations, constraints, calendars, links or mitigations. \
    The schedule file is never changed.";

pub fn open(cx: &mut Context) {
    let in_force = cx.study().and_then(|study| {
        let choices = scenario_choices(study);
        (choices.iter()).position(|&name| name == study.schedule().scenario())
    });
    let view = ListView::new("Scenarios", |workspace, _, _| {
        let (study, table) = (workspace.study(), scenarios_grid(workspace.study()));
        let (title, block) = ("Scenarios".to_owned(), Block::Table(table.clone()));
        let mut document = Document::of(study, title, block, workspace.format());
        document.blocks.insert(0, Block::Paragraph(NOTE.to_owned()));
        Some(ListContent::new(document, table))
    });
    let view = view
        .starting_at(in_force.unwrap_or(0))
        .on(Command::Open, "switch to", |cx, row| {
            switch(cx, name_at(cx, row), Context::pop)
        })
        .on(Command::NewScenario, "new", |cx, _| {
            ask_for_new(cx, Context::pop)
        })
        .on(
            Command::ScenarioChanges,
            "changes",
            |cx, row| match name_at(cx, row) {
                Some(name) => scenario_changes::open(cx, name),
                None => cx.refuse("The file's plan has no changes. Choose a scenario"),
            },
        )
        .on(Command::CompareScenarios, "compare", |cx, _| {
            analyses::compare_scenarios(cx)
        })
        .on(Command::RenameScenario, "rename", rename)
        .on(Command::DeleteScenario, "delete", delete);
    cx.push(view);
}

/// Returns the name of the scenario in a row of the list, or `None` for the file's plan.
fn name_at(cx: &Context, row: Option<usize>) -> Option<String> {
    let name = *scenario_choices(cx.study()?).get(row?)?;
    name.map(str::to_owned)
}

/// Returns the name of a scenario that the model holds, or tells the user why the row has none.
fn own_name_at(cx: &mut Context, row: Option<usize>) -> Option<String> {
    if let Some(name) = name_at(cx, row)
        && cx.study()?.model().scenarios.contains_key(&name)
    {
        return Some(name);
    }
    cx.refuse("Only a scenario of your own can be renamed or deleted");
    None
}

/// Puts a scenario or the file's plan in force, and calls `then` unless the scenario is refused.
fn switch(cx: &mut Context, name: Option<String>, then: impl FnOnce(&mut Context) + 'static) {
    let work = move |copy: &mut WorkingCopy| copy.switch_scenario(name.as_deref());
    project::with_working_copy(cx, "Scheduling", work, |switched, cx| match switched {
        Ok(()) => {
            report_switch(cx);
            then(cx);
        }
        Err(problem) => cx.fail(&problem),
    });
}

fn report_switch(cx: &mut Context) {
    let Some(study) = cx.study() else {
        return;
    };
    let name = study.schedule().scenario();
    let text = match name.zip(study.scenario_in_words()) {
        Some((name, words)) => format!("Scenario '{name}' {words}"),
        None => format!("{FILE_PLAN} is in force"),
    };
    let skipped = study.scenario_in_force().map(|own| own.warnings.clone());
    cx.say(text);
    crate::tui::dialogs::show_warnings(cx, &skipped.unwrap_or_default());
    project::follow_edit(cx);
}

/// Stores a scenario under the form's name, in place of `old_name` if there is one.
fn store_named(form: &Form, old_name: Option<&str>, cx: &mut Context) -> Result<(), FormError> {
    let Some(study) = cx.study() else {
        return Ok(());
    };
    let (name, mut model) = (form.value(NAME), study.model().clone());
    let scenario = old_name.and_then(|old| model.scenarios.remove(old));
    if model.find_scenario(name).is_ok() {
        let problem = Problem::new("another scenario has this name").remedy("Choose another name");
        return Err(FormError(NAME, problem));
    }
    (model.set_scenario(name, scenario.unwrap_or_default()))
        .map_err(|problem| FormError(NAME, problem))?;
    let description = match old_name {
        Some(old) => format!("Renamed scenario '{old}' to '{name}'"),
        None => format!("Made scenario '{name}'"),
    };
    project::change(cx, description, model);
    Ok(())
}

/// Asks for a name, makes an empty scenario, switches to it, and calls `then`.
fn ask_for_new(cx: &mut Context, then: impl Fn(&mut Context) + 'static) {
    let then = Rc::new(then);
    let form = Form::default()
        .text(NAME, "", "like Second crew")
        .note(NOTE);
    cx.push(FormDialog::new(
        "New scenario",
        "make",
        form,
        move |form, cx| {
            let (name, then) = (form.value(NAME).to_owned(), Rc::clone(&then));
            store_named(form, None, cx)?;
            switch(cx, Some(name.clone()), move |cx| {
                let key = cx.keymap.label(Command::ChangePlan);
                cx.say(format!(
                    "Made scenario '{name}'. {key} changes the cursor's activity"
                ));
                then(cx);
            });
            Ok(())
        },
    ));
}

fn rename(cx: &mut Context, row: Option<usize>) {
    let Some(old) = own_name_at(cx, row) else {
        return;
    };
    let form = Form::default().text(NAME, &old, "");
    cx.push(FormDialog::new(
        "Rename the scenario",
        "rename",
        form,
        move |form, cx| {
            let was_in_force =
                cx.study().and_then(|study| study.schedule().scenario()) == Some(&old);
            store_named(form, Some(&old), cx)?;
            if was_in_force {
                switch(cx, Some(form.value(NAME).to_owned()), |_| {});
            }
            Ok(())
        },
    ));
}

fn delete(cx: &mut Context, row: Option<usize>) {
    if let Some(name) = own_name_at(cx, row)
        && let Some(study) = cx.study()
    {
        let mut model = study.model().clone();
        model.scenarios.remove(&name);
        project::change(cx, format!("Deleted scenario '{name}'"), model);
    }
}

/// Opens the form that changes the plan of these rows, at the grid's `field`. If no scenario is in
/// force, the user is first offered a new one.
pub fn change_plan(cx: &mut Context, rows: Vec<Row>, field: Option<&Field>) {
    let column = field.and_then(scenario_changes::column_of);
    if cx
        .study()
        .is_some_and(|study| study.schedule().scenario().is_some())
    {
        return scenario_changes::edit_rows(cx, &rows, column);
    }
    let text = "The file's own plan is never changed. A scenario keeps your changes under a name, \
        and shows their effect on the forecast.";
    let question = Question::new("Start a scenario?", vec![text.to_owned()])
        .answer('s', "Start a new scenario", move |cx| {
            ask_for_new(cx, move |cx| scenario_changes::edit_rows(cx, &rows, column))
        })
        .answer('l', "List the scenarios", open);
    cx.push(question);
}
