//! The list of the estimates that are given by rule, and the form that edits one of them.

use super::column_form::{typed_cells, with_column};
use super::target::edit_group;
use super::templates::summary;
use crate::Problem;
use crate::analysis::Study;
use crate::columns::estimates::{DISTRIBUTION, TABLE};
use crate::columns::{About, Cells, Column, Group, Scope};
use crate::export::{Block, Document};
use crate::risk::{Entry, RuleEntry, Shift, Template, rule_warning};
use crate::tui::commands::Command;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker};
use crate::tui::project;
use crate::tui::views::{ListContent, ListView};
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::view::{Table, entry_in_words, rules_grid, table_scope};
use crate::workspace::Workspace;

const RULE: FieldKey = FieldKey::new("rule", "Rule");
const TEMPLATE: FieldKey = FieldKey::new("template", "Template");

pub fn open(cx: &mut Context) {
    let view = ListView::new("Estimate rules", |workspace, _, _| {
        let table = rules_grid(workspace.study());
        let note = if table.rows.is_empty() {
            "There are no rules yet. A rule gives one estimate to every activity that it matches."
        } else {
            "An activity's own entry wins over a rule, and a later rule over an earlier one."
        };
        Some(list_content(workspace, "Estimate rules", note, table))
    });
    let view = view
        .on(Command::NewRule, "new", |cx, _| edit(cx, None))
        .on(Command::EditCell, "edit", |cx, row| {
            edit(cx, rule_at(cx, row))
        })
        .on(Command::ApplyTemplate, "template", |cx, row| {
            if let Some(own) = rule_at(cx, row) {
                choose_template(cx, own.rule);
            }
        })
        .on(Command::RuleEarlier, "earlier", |cx, row| {
            shift(cx, row, Shift::Earlier)
        })
        .on(Command::RuleLater, "later", |cx, row| {
            shift(cx, row, Shift::Later)
        })
        .on(Command::DeleteRule, "delete", |cx, row| {
            if let Some(own) = rule_at(cx, row) {
                delete(cx, &own.rule);
            }
        });
    cx.push(view);
}

/// Puts a table of rules under a note, and says what its column `In force` counts.
pub fn list_content(workspace: &Workspace, title: &str, note: &str, table: Table) -> ListContent {
    let mut note = note.to_owned();
    if !table.rows.is_empty() {
        note += " In force counts the unfinished activities whose duration follows the rule.";
    }
    let (study, block) = (workspace.study(), Block::Table(table.clone()));
    let mut document = Document::of(study, title.to_owned(), block, workspace.format());
    document.blocks.insert(0, Block::Paragraph(note));
    ListContent::new(document, table)
}

fn rule_at(cx: &Context, row: Option<usize>) -> Option<RuleEntry> {
    let own = cx.study()?.model().rules.iter().nth(row?)?;
    Some(RuleEntry::clone(own))
}

fn shift(cx: &mut Context, row: Option<usize>, shift: Shift) {
    let (Some(own), Some(study)) = (rule_at(cx, row), cx.study()) else {
        return;
    };
    let mut model = study.model().clone();
    if let Some(index) = model.rules.shift(&own.rule, shift) {
        let description = format!("Moved the rule {} to position {}", own.rule, index + 1);
        project::change(cx, description, model);
        cx.with_view(move |list: &mut ListView, _| list.go_to(index));
    }
}

pub fn delete(cx: &mut Context, rule: &str) {
    if let Some(study) = cx.study() {
        let mut model = study.model().clone();
        model.rules.remove(rule);
        project::change(cx, format!("Deleted the rule {rule}"), model);
    }
}

/// Asks for a template and gives its values to a rule. A rule that the model lacks becomes the latest.
pub fn choose_template(cx: &mut Context, rule: String) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let item =
        |own: &Template| Item::new(workspace.templates.label(own), own.clone()).note(summary(own));
    let items = workspace.templates.all().iter().map(item).collect();
    let title = format!("Apply a template to {rule}");
    cx.push(Picker::new(title, items, move |template: Template, cx| {
        let Some(study) = cx.study() else {
            return;
        };
        let mut model = study.model().clone();
        let mut entry = model.rules.entry(&rule);
        template.apply(&mut entry);
        match model.rules.replace(&rule, &rule, entry) {
            Ok(()) => project::change(cx, format!("Applied {} to {rule}", template.name), model),
            Err(problem) => cx.fail(&problem),
        }
    }));
}

/// A rule can have the values that an activity can inherit.
fn columns() -> Vec<(Group, &'static Column)> {
    let mut columns = TABLE.form_columns();
    columns.retain(|(group, _)| group.is_inherited);
    columns
}

/// A rule's values are read like the project's, because many activities share them.
fn scope(study: &Study) -> Scope<'_> {
    table_scope(study, About::Row(study.root()))
}

/// Opens the form for a rule, or for a new rule if there is none.
fn edit(cx: &mut Context, present: Option<RuleEntry>) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let study = workspace.study();
    let help = "like Trade=MEP & !A100";
    let (title, mut form) = match &present {
        Some(own) => ("Estimate rule", Form::default().rule(RULE, &own.rule, help)),
        None => {
            let names = workspace.templates.all().iter().map(|own| &*own.name);
            let form = Form::default()
                .rule(RULE, &cx.grid_rule, help)
                .choice(TEMPLATE, std::iter::once("").chain(names), 0)
                .with_help("choose one, or type values below");
            ("New estimate rule", form)
        }
    };
    let present = present.unwrap_or_default();
    let cells = Cells::of(&TABLE, scope(study), &present.entry);
    for (_, column) in columns() {
        let mut shown = *column;
        if shown == DISTRIBUTION {
            shown = shown.help("default");
        }
        form = with_column(form, &shown, cells.get(column));
    }
    let entry = present.entry.clone();
    let summarise = move |form: &Form, cx: &Context| {
        let typed = (cx.workspace.as_ref()).and_then(|own| typed_entry(form, &entry, own).ok());
        entry_in_words(&typed.unwrap_or_default())
    };
    let submit = move |form: &Form, cx: &mut Context| apply(form, &present, cx);
    cx.push(FormDialog::new(title, "apply", form, submit).summarised(summarise));
}

/// Returns `present` with the chosen template, and then the typed values, laid over it.
fn typed_entry(form: &Form, present: &Entry, workspace: &Workspace) -> Result<Entry, FormError> {
    let mut entry = present.clone();
    if let Some(field) = form.field(TEMPLATE)
        && let Ok(template) = workspace.templates.find(field.value())
    {
        template.apply(&mut entry);
    }
    let scope = scope(workspace.study());
    let shown = Cells::of(&TABLE, scope, &entry);
    let typed = typed_cells(form, columns().into_iter().map(|(_, column)| column));
    let mut groups: Vec<Group> = columns().into_iter().map(|(group, _)| group).collect();
    groups.dedup();
    for group in groups {
        entry = edit_group(
            &TABLE,
            scope,
            form.value(RULE),
            group,
            &entry,
            &shown,
            &typed,
        )
        .map_err(|mut error| {
            error.problem = error.problem.without_subject();
            error
        })?;
    }
    Ok(entry)
}

fn apply(form: &Form, present: &RuleEntry, cx: &mut Context) -> Result<(), FormError> {
    let Some(workspace) = &cx.workspace else {
        return Ok(());
    };
    let (study, rule) = (workspace.study(), form.read_rule(RULE, cx)?);
    if rule.is_empty() {
        let problem = Problem::new("the rule is blank").remedy("Write it like Trade=MEP");
        return Err(FormError(RULE, problem));
    }
    if study.outline().find(&rule).is_some() {
        let problem = Problem::new(format!("'{rule}' is the id of one row, and not a rule"))
            .remedy("Edit that row in the grid, or add another term");
        return Err(FormError(RULE, problem));
    }
    let entry = typed_entry(form, &present.entry, workspace)?;
    if entry == Entry::default() {
        let problem =
            Problem::new("the rule has no values").remedy("Choose a template, or type a range");
        return Err(FormError(TEMPLATE, problem));
    }
    let mut model = study.model().clone();
    (model.rules.replace(&present.rule, &rule, entry))
        .map_err(|problem| FormError(RULE, problem))?;
    let description = match rule_warning(&rule, study.schedule(), study.outline()) {
        Some(warning) => format!("Set the rule, but {warning}"),
        None => format!("Set the rule {rule}"),
    };
    project::change(cx, description, model);
    Ok(())
}
