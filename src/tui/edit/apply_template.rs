//! Applies a template to rows, or to each row the one that a field of the schedule names.

use std::collections::HashSet;
use std::sync::Arc;

use super::records::Activities;
use super::target::EditTarget;
use super::templates::summary;
use crate::Problem;
use crate::analysis::Study;
use crate::risk::{DEFAULT_TEMPLATE, Entry, Key, RiskModel, Template, Templates};
use crate::schedule::{FieldIndex, Row};
use crate::text::counted;
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker, choice, chosen};
use crate::tui::project;
use crate::tui::widgets::{FieldKey, Form};
use crate::view::{Named, Subject};
use crate::workspace::Workspace;

const ROWS: FieldKey = FieldKey::new("rows", "Set");
const PARTS: FieldKey = FieldKey::new("parts", "Update");
const CONFIRM: FieldKey = FieldKey::new("confirm", "Confirm next time");

/// The rows that get their own copy of a template's values.
#[derive(Clone, Copy, PartialEq)]
enum RowsToSet {
    Highest,
    ReplacingAllBelow,
    EachSelected,
}

impl Named for RowsToSet {
    const NAMES: &[(Self, &str)] = &[
        (Self::Highest, "the highest rows; those below inherit"),
        (
            Self::ReplacingAllBelow,
            "the rows, replacing all values below them",
        ),
        (Self::EachSelected, "every selected row explicitly"),
    ];
}

/// The parts of a template that are applied.
#[derive(Clone, Copy, PartialEq)]
enum Parts {
    Both,
    Distribution,
    Correlations,
}

impl Named for Parts {
    const NAMES: &[(Self, &str)] = &[
        (Self::Both, "distribution and correlations"),
        (Self::Distribution, "distribution only"),
        (Self::Correlations, "correlations only"),
    ];
}

#[derive(Clone, Copy, PartialEq)]
enum Confirm {
    Yes,
    NotWhileOpen,
}

impl Named for Confirm {
    const NAMES: &[(Self, &str)] = &[
        (Self::Yes, "yes"),
        (Self::NotWhileOpen, "not while this project is open"),
    ];
}

enum Pick {
    Template(Template),
    Field(FieldIndex),
    ByCode,
    ByRule,
    AskAgain,
    Manage,
}

pub fn choose(cx: &mut Context, rows: Vec<Row>) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let template = |t: &Template| {
        Item::new(workspace.templates.label(t), Pick::Template(t.clone())).note(summary(t))
    };
    let last = last_template_index(&workspace.templates, cx.home.last_template());
    let mut items: Vec<Item<Pick>> = workspace.templates.all().iter().map(template).collect();
    let fields = (0..)
        .map(FieldIndex::new)
        .zip(&workspace.study().schedule().fields);
    let key = |command| cx.keymap.label(command);
    items.push(Item::new("Estimate by code", Pick::ByCode).note(key(Command::EstimateByCode)));
    items.push(Item::new("Estimate rules", Pick::ByRule).note(key(Command::EstimateRules)));
    items.extend(fields.map(|(field, name)| {
        Item::new(format!("From field {name}"), Pick::Field(field))
            .note("its values name templates")
    }));
    items.push(Item::new("Manage templates", Pick::Manage));
    if !workspace.confirms_templates {
        items.push(Item::new("Ask for options again", Pick::AskAgain));
    }
    let title = format!("Apply a template to {}", describe_rows(workspace, &rows));
    cx.push(
        Picker::new(title, items, move |pick, cx| match pick {
            Pick::Template(template) => confirm(cx, template, rows),
            Pick::Field(field) => from_field(cx, field, &rows),
            Pick::ByCode => super::by_code::choose_code(cx),
            Pick::ByRule => super::rules::open(cx),
            Pick::Manage => super::templates::manage(cx),
            Pick::AskAgain => {
                if let Some(workspace) = &mut cx.workspace {
                    workspace.confirms_templates = true;
                }
                choose(cx, rows);
            }
        })
        .starting_at(last),
    );
}

/// Returns the index of the template that was applied last, or of Default if that one is gone.
fn last_template_index(templates: &Templates, last: Option<String>) -> usize {
    let last = last.and_then(|name| templates.find(&name).ok());
    let name = last.map_or(DEFAULT_TEMPLATE, |template| &template.name);
    let index = templates.all().iter().position(|own| own.name == name);
    index.unwrap_or_default()
}

fn describe_rows(workspace: &Workspace, rows: &[Row]) -> String {
    let subjects: Vec<Subject> = rows.iter().copied().map(Subject::Row).collect();
    (&Activities as &dyn EditTarget).describe(workspace, &subjects)
}

fn can_vary(study: &Study, row: Row) -> bool {
    (row.activity()).is_none_or(|index| study.schedule()[index].can_vary())
}

/// Returns `rows` and everything below them, in the outline's order.
fn with_descendants(study: &Study, rows: &[Row]) -> Vec<Row> {
    let selected: HashSet<&Row> = rows.iter().collect();
    let is_within = |&row: &Row| study.schedule().lineage(row).any(|r| selected.contains(&r));
    study.outline().rows().filter(is_within).collect()
}

/// Says how many activities a template on `rows` would reach, replace and miss.
fn describe_effect(study: &Study, rows: &[Row]) -> String {
    let selected: HashSet<&Row> = rows.iter().collect();
    let has_own = |row: Row| {
        study
            .assumptions
            .own(row)
            .is_some_and(|own| own.duration.is_some())
    };
    let has_estimate =
        |row: Row| (study.assumptions.entries_of(row)).any(|own| own.duration.is_some());
    let (mut reached, mut replaced, mut missed) = (0, 0, 0);
    for row in with_descendants(study, rows) {
        if row.activity().is_none() || !can_vary(study, row) {
            continue;
        }
        let mut lineage = study.schedule().lineage(row);
        let source = lineage.find(|&above| selected.contains(&above) || has_estimate(above));
        if source.is_some_and(|source| selected.contains(&source)) {
            reached += 1;
            replaced += usize::from(has_own(row));
        } else {
            missed += 1;
        }
    }
    let mut text = format!(
        "This applies to {}.",
        counted(reached, "activity", "activities")
    );
    if replaced > 0 {
        text += &format!(" It replaces the estimates that were set on {replaced} of them.");
    }
    if missed > 0 {
        text += &format!(
            " It skips {missed} with other estimates, unless you replace all values below."
        );
    }
    text
}

fn confirm(cx: &mut Context, template: Template, rows: Vec<Row>) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let has_both = template.duration.is_some() && template.correlations.is_some();
    let has_elements = rows.iter().any(|row| row.activity().is_none());
    if !workspace.confirms_templates || !(has_both || has_elements || rows.len() > 1) {
        return apply(cx, &template, &rows, RowsToSet::Highest);
    }
    let mut form = Form::default();
    if has_elements {
        form = choice(form, ROWS, RowsToSet::Highest);
    }
    if has_both {
        form = choice(form, PARTS, Parts::Both);
    }
    form = choice(form, CONFIRM, Confirm::Yes).note(summary(&template));
    if template.duration.is_some() {
        form = form.note(describe_effect(workspace.study(), &rows));
    }
    let title = format!(
        "Apply {} to {}",
        template.name,
        describe_rows(workspace, &rows)
    );
    cx.push(FormDialog::new(title, "apply", form, move |form, cx| {
        let mut template = template.clone();
        match chosen(form, PARTS, Parts::Both) {
            Parts::Both => {}
            Parts::Distribution => template.correlations = None,
            Parts::Correlations => template.duration = None,
        }
        if let Some(workspace) = &mut cx.workspace {
            workspace.confirms_templates = chosen(form, CONFIRM, Confirm::Yes) == Confirm::Yes;
        }
        apply(cx, &template, &rows, chosen(form, ROWS, RowsToSet::Highest));
        Ok(())
    }));
}

fn applied(
    study: &Study,
    base_model: &RiskModel,
    template: &Template,
    rows: &[Row],
    rows_to_set: RowsToSet,
) -> Result<RiskModel, Problem> {
    let schedule = study.schedule();
    let rows: HashSet<Row> = match rows_to_set {
        RowsToSet::ReplacingAllBelow => with_descendants(study, rows).into_iter().collect(),
        RowsToSet::Highest | RowsToSet::EachSelected => rows.iter().copied().collect(),
    };
    let mut model = study.model().clone();
    for &row in rows.iter().filter(|&&row| can_vary(study, row)) {
        let key = Key::of(schedule, row);
        // A row with values in the schedule's own columns or from a rule cannot inherit, so it gets its
        // own copy.
        let inherits = rows_to_set != RowsToSet::EachSelected
            && base_model.entry(&key).is_none()
            && study.assumptions.rules_of(row).next().is_none()
            && (schedule.parent(row)).is_some_and(|parent| rows.contains(&Row::Wbs(parent)));
        model.update(key, |entry: &mut Entry| {
            if !inherits {
                return template.apply(entry);
            }
            if template.duration.is_some() {
                entry.set_duration(None);
            }
            if template.correlations.is_some() {
                entry.correlations = None;
            }
        })?;
    }
    Ok(model)
}

fn apply(cx: &mut Context, template: &Template, rows: &[Row], rows_to_set: RowsToSet) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    if !rows.iter().any(|&row| can_vary(workspace.study(), row)) {
        return cx.say("A template has no effect on work that is complete or cannot vary");
    }
    let description = format!(
        "Applied {} to {}",
        template.name,
        describe_rows(workspace, rows)
    );
    cx.home.remember_template(&template.name);
    let base_model = Arc::clone(&workspace.base_model);
    let (template, rows) = (template.clone(), rows.to_vec());
    project::edit(cx, move |copy| {
        let model = applied(copy.study(), &base_model, &template, &rows, rows_to_set)?;
        Ok(copy.edit(description, model))
    });
}

/// A WBS element stands for everything below it too, since fields are mostly on activities.
fn from_field(cx: &mut Context, field: FieldIndex, rows: &[Row]) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let study = workspace.study();
    let (schedule, mut model) = (study.schedule(), study.model().clone());
    let (rows, name) = (with_descendants(study, rows).into_iter(), &schedule[field]);
    match workspace
        .templates
        .apply_by_field(schedule, rows, field, &mut model)
    {
        Ok((0, None)) => cx.warn(format!("None of these rows has a value of {name}")),
        Ok((count, unknown)) => {
            let description = format!(
                "Applied templates from {name} to {}",
                counted(count, "row", "rows")
            );
            project::change(cx, description, model);
            crate::tui::dialogs::show_warnings(cx, unknown.as_slice());
        }
        Err(problem) => cx.fail(&problem),
    }
}
