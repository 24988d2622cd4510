//! Creates, copies, changes and deletes the user's templates.

use super::column_form::{field_key, with_column};
use crate::Problem;
use crate::analysis::Study;
use crate::columns::estimates::{
    self, CORRELATIONS, CORRELATIONS_GROUP, DISTRIBUTION, ESTIMATE_GROUP,
};
use crate::columns::{About, Cells, Column, Group, Scope};
use crate::import::edit_record;
use crate::risk::{DEFAULT_TEMPLATE, Entry, Key, Template, Templates};
use crate::store::IfTaken;
use crate::tui::context::Context;
use crate::tui::dialogs::{FormDialog, Item, Picker, Question};
use crate::tui::widgets::{FieldKey, Form, FormError};
use crate::tui::{project, team};
use crate::view::table_scope;

const NAME: FieldKey = FieldKey::new("name", "Name");

/// Describes a template, as in `triangular 90/100/125%, Site:50%`.
pub fn summary(template: &Template) -> String {
    let mut parts = Vec::new();
    if let Some(duration) = &template.duration {
        match duration.estimate() {
            Some(estimate) => parts.push(estimate.in_percent()),
            None => parts.push("no uncertainty".to_owned()),
        }
    }
    if let Some(correlations) = &template.correlations {
        parts.push(correlations.to_string());
    }
    parts.join(", ")
}

pub fn manage(cx: &mut Context) {
    let Some(workspace) = &cx.workspace else {
        return;
    };
    let default_duration = workspace.templates.default_duration();
    let item =
        |t: &Template| Item::new(workspace.templates.label(t), Some(t.clone())).note(summary(t));
    let mut items: Vec<_> = workspace.templates.all().iter().map(item).collect();
    items.push(Item::new("New template", None));
    cx.push(Picker::new(
        "Manage templates",
        items,
        move |chosen, cx| match chosen {
            Some(template) => offer(cx, template),
            None => {
                let blank = Template {
                    name: String::new(),
                    duration: Some(default_duration),
                    correlations: None,
                };
                edit(cx, &blank, None);
            }
        },
    ));
}

fn offer(cx: &mut Context, template: Template) {
    let (name, own) = (template.name.clone(), template.clone());
    let copy = Template {
        name: format!("{name} copy"),
        ..template.clone()
    };
    let is_from_team =
        (cx.workspace.as_ref()).is_some_and(|open| open.templates.is_from_team(&template));
    let team_has_name = cx.home.team_items::<Template>().find(&name).is_some();
    let mut text = vec![
        summary(&template),
        "Rows that already use it keep their values.".to_owned(),
    ];
    if is_from_team {
        text.push(
            "This is the team's template. Editing it makes your own, which is used instead."
                .to_owned(),
        );
    }
    let mut question = Question::new(format!("Template {name}"), text)
        .answer('e', "Edit it", move |cx| {
            edit(cx, &own, Some(own.name.clone()))
        })
        .answer('c', "Copy it", move |cx| edit(cx, &copy, None));
    if is_from_team {
        return cx.push(question);
    }
    if cx.settings.team_folder.is_some() {
        let shared = template.clone();
        question = question.answer('p', "Publish it to the team", move |cx| {
            team::publish(cx, shared.name.clone(), shared, IfTaken::Keep)
        });
    }
    if template.is_default() && team_has_name {
        question = question.answer('d', "Delete it, and use the team's", |cx| {
            let reset = |own: &mut Templates| {
                own.put(Templates::built_in().find(DEFAULT_TEMPLATE)?.clone())
            };
            if let Err(problem) = store(cx, reset) {
                cx.fail(&problem);
            }
        });
    } else if !template.is_default() {
        question = question.answer('d', "Delete it", move |cx| {
            match store(cx, |templates| templates.remove(&name)) {
                Ok(()) => cx.say(format!("Deleted the template {name}")),
                Err(problem) => cx.fail(&problem),
            }
        });
    }
    cx.push(question);
}

fn store(
    cx: &mut Context,
    change: impl FnOnce(&mut Templates) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let templates = cx.home.change_templates(change)?;
    use_templates(cx, templates)
}

/// Gives the open project a new list of templates.
pub fn use_templates(cx: &mut Context, templates: Templates) -> Result<(), Problem> {
    let Some(workspace) = &mut cx.workspace else {
        return Ok(());
    };
    let before = workspace.templates.default_duration();
    workspace.templates = templates;
    let (study, templates) = (workspace.study(), &workspace.templates);
    // A project that uses Default follows it, as an edit that must be saved like any other.
    if templates.default_duration() != before && study.assumptions.duration(study.root()).inherited
    {
        let (mut model, default) = (study.model().clone(), templates.find(DEFAULT_TEMPLATE)?);
        model.update(Key::Project, |entry| default.apply(entry))?;
        project::change(cx, "Applied the new Default to this project", model);
    }
    Ok(())
}

/// Returns the columns of the estimates table that a template has.
fn template_columns() -> Vec<(Group, &'static Column)> {
    let mut columns = estimates::TABLE.form_columns();
    columns.retain(|(group, _)| [ESTIMATE_GROUP, CORRELATIONS_GROUP].contains(group));
    columns
}

/// A template follows the rules of the project's own row, so its values must be in percent.
fn template_scope(study: &Study) -> Scope<'_> {
    table_scope(study, About::Row(study.root()))
}

/// Opens the form for a template. `replaces` is the template's present name, unless it is new.
fn edit(cx: &mut Context, template: &Template, replaces: Option<String>) {
    let Some(study) = cx.study() else {
        return;
    };
    let mut entry = Entry::default();
    template.apply(&mut entry);
    let cells = Cells::of(&estimates::TABLE, template_scope(study), &entry);
    let mut form = Form::default().text(NAME, &template.name, "");
    for (_, column) in template_columns() {
        let help = if *column == DISTRIBUTION {
            "not changed"
        } else if *column == CORRELATIONS {
            "not changed, or like Site:50%"
        } else {
            column.help
        };
        form = with_column(form, &column.help(help), cells.get(column));
    }
    let title = if replaces.is_some() {
        "Edit the template"
    } else {
        "New template"
    };
    cx.push(FormDialog::new(title, "save", form, move |form, cx| {
        let Some(study) = cx.study() else {
            return Ok(());
        };
        let template = read(form, study)?;
        let name = template.name.clone();
        let saved = store(cx, |templates| {
            let existing = templates.find(&name).ok().map(|found| &found.name);
            if existing.is_some() && existing == replaces.as_ref() {
                return templates.put(template);
            }
            templates.add(template)?;
            if let Some(old_name) = &replaces {
                templates.remove(old_name)?;
            }
            Ok(())
        });
        saved.map_err(|problem| FormError(NAME, problem))?;
        if let Some(open) = &cx.workspace
            && open
                .templates
                .find(&name)
                .is_ok_and(|own| open.templates.is_from_team(own))
        {
            cx.warn(format!(
                "These are the built-in values, so the team's {name} is used. Choose another name"
            ));
        } else if cx.notice.is_none() {
            cx.say(format!("Saved the template {name}"));
        }
        Ok(())
    }));
}

fn read(form: &Form, study: &Study) -> Result<Template, FormError> {
    // A template with a blank shape has no estimate, whatever the other fields hold.
    let has_estimate = !form.value(field_key(&DISTRIBUTION)).is_empty();
    let mut typed = Cells::default();
    for (group, column) in template_columns() {
        if has_estimate || group != ESTIMATE_GROUP {
            typed.set(column, form.value(field_key(column)));
        }
    }
    let (scope, blank) = (template_scope(study), Entry::default());
    let entry = edit_record(
        &estimates::TABLE,
        scope,
        Key::Project.id(),
        &blank,
        &Cells::default(),
        &typed,
    )?;
    Ok(Template {
        name: form.value(NAME).to_owned(),
        duration: entry.duration,
        correlations: entry.correlations,
    })
}
