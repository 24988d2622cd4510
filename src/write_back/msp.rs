//! Writes custom fields and remaining durations into an MS Project XML file.

use super::document::{Document, Edits};
use super::msp_durations::{self, duration_text};
use super::msp_slots::{self, Field, field_id};
use super::request::{Request, Value};
use super::xml::NewElement::{self, Leaf, Parent};
use super::xml::{self, Node, Position};
use crate::Problem;
use crate::import::Warnings;
use crate::schedule::Activity;
use crate::text::trimmed;

const DEFINITIONS: Position = Position {
    after: &[],
    before: &["Calendars", "Tasks", "Resources", "Assignments"],
};
const LAST: Position = Position {
    after: &[],
    before: &[],
};
const ALIAS: Position = Position {
    after: &[
        "FieldID",
        "FieldName",
        "CFType",
        "Guid",
        "ElemType",
        "MaxMultiValues",
        "UserDef",
    ],
    before: &[],
};
const FIELD_NAME: Position = Position {
    after: &["FieldID"],
    before: &[],
};
const VALUE: Position = Position {
    after: &[
        "PredecessorLink",
        "ActualWorkProtected",
        "ActualOvertimeWorkProtected",
        "ExtendedAttribute",
    ],
    before: &[
        "Baseline",
        "OutlineCode",
        "IsPublished",
        "StatusManager",
        "CommitmentStart",
        "CommitmentFinish",
        "CommitmentType",
        "TimephasedData",
        "Project",
    ],
};

/// These values of `DurationFormat` show a duration in days and in elapsed days.
const DAYS: &str = "7";
const ELAPSED_DAYS: &str = "8";

pub fn write(
    request: &Request,
    document: &Document,
    edits: &mut Edits,
    warnings: &mut Warnings,
) -> Result<Vec<String>, Problem> {
    let root = xml::parse(&document.text)?;
    let (mut projects, mut tasks) = (Vec::new(), Vec::new());
    gather(&root, "", &mut projects, &mut tasks);
    let tasks = request.find_activities(tasks)?;
    let fields = msp_slots::choose(request.columns, projects.iter().copied())?;
    for project in &projects {
        define(project, &fields, edits);
        remove_moved_fields(project, &fields, edits);
    }
    for &(index, (_, task)) in &tasks {
        for (column, field) in request.columns.iter().zip(&fields) {
            let new = (column.value(index, warnings))
                .map(|value| attribute(field, value, &request.schedule[index]));
            let old = task
                .all("ExtendedAttribute")
                .filter(|old| field_id(old) == Some(field.slot.id));
            task.replace_children(old, new, &VALUE, edits);
        }
    }
    for project in projects {
        let own = tasks
            .iter()
            .filter(|(_, (owner, _))| std::ptr::eq(*owner, project));
        let own = own.map(|&(index, (_, task))| (index, task));
        msp_durations::write(request, project, own, edits, warnings);
    }
    Ok(fields.into_iter().map(|field| field.slot.name).collect())
}

/// Gathers a project and those inserted in it, and each task with its id and its project.
fn gather<'a>(
    project: &'a Node<'a>,
    id_prefix: &str,
    projects: &mut Vec<&'a Node<'a>>,
    tasks: &mut Vec<(String, (&'a Node<'a>, &'a Node<'a>))>,
) {
    projects.push(project);
    for task in project.list("Tasks", "Task") {
        if let Some(key) = task.value("UID").or(task.value("ID"))
            && !task.is("IsNull")
        {
            let id = format!("{id_prefix}{key}");
            if let Some(inserted) = task.child("Project")
                && inserted.child("Tasks").is_some()
            {
                gather(inserted, &format!("{id}/"), projects, tasks);
            }
            tasks.push((id, (project, task)));
        }
    }
}

fn define(project: &Node, fields: &[Field], edits: &mut Edits) {
    let mut added = Vec::new();
    for Field { slot, alias, .. } in fields {
        let mut definitions = project.list("ExtendedAttributes", "ExtendedAttribute");
        if let Some(definition) = definitions.find(|found| field_id(found) == Some(slot.id)) {
            if definition.value("FieldName").is_none() {
                definition.set_or_add("FieldName", &slot.name, &FIELD_NAME, edits);
            }
            if definition.value("Alias").is_none() {
                definition.set_or_add("Alias", alias, &ALIAS, edits);
            }
        } else {
            let children = vec![
                Leaf("FieldID", slot.id.to_string()),
                Leaf("FieldName", slot.name.clone()),
                Leaf("Alias", alias.clone()),
            ];
            added.push(Parent("ExtendedAttribute", children));
        }
    }
    if let Some(list) = project.child("ExtendedAttributes") {
        list.add(&added, &LAST, edits);
    } else if !added.is_empty() {
        project.add(&[Parent("ExtendedAttributes", added)], &DEFINITIONS, edits);
    }
}

/// Empties the slots that columns have left, because two fields cannot have the same alias.
fn remove_moved_fields(project: &Node, fields: &[Field], edits: &mut Edits) {
    for id in fields.iter().filter_map(|field| field.previous_id) {
        for parent in project
            .all("ExtendedAttributes")
            .chain(project.list("Tasks", "Task"))
        {
            for old in parent.all("ExtendedAttribute") {
                if field_id(old) == Some(id) {
                    old.remove(edits);
                }
            }
        }
    }
}

fn attribute(field: &Field, value: Value, activity: &Activity) -> NewElement {
    let mut format = None;
    let text = match value {
        Value::Date(date) => format!("{date}:00"),
        Value::Number(number) => trimmed(number, 6),
        Value::Cost(cost) => trimmed(cost * 100.0, 2),
        Value::Text(text) => text,
        Value::Duration(minutes) => {
            format = Some(if activity.elapsed { ELAPSED_DAYS } else { DAYS });
            duration_text(minutes.0.into())
        }
    };
    let mut children = vec![
        Leaf("FieldID", field.slot.id.to_string()),
        Leaf("Value", text),
    ];
    children.extend(format.map(|format| Leaf("DurationFormat", format.to_owned())));
    Parent("ExtendedAttribute", children)
}
