//! Chooses the custom field of MS Project that each column takes.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use super::request::{Column, Kind, check_labels, is_same_label, one_line};
use super::xml::Node;
use crate::Problem;

/// The ids of the fields of tasks are in this range.
const TASK_FIELDS: RangeInclusive<u32> = 188_743_680..=188_809_215;
const ALIAS_LENGTH: usize = 50;

/// A slot is one of MS Project's numbered custom fields, such as `Date3`.
#[derive(Clone)]
pub struct Slot {
    pub id: u32,
    pub name: String,
}

/// A column is written into this field.
pub struct Field {
    pub slot: Slot,
    pub alias: String,
    /// The column was in this field before the user chose another slot for it.
    pub previous_id: Option<u32>,
}

fn slots(kind: Kind) -> Vec<Slot> {
    let offsets: Vec<u32> = match kind {
        Kind::Date => (265..=274).collect(),
        Kind::Number => (87..=91).chain(302..=316).collect(),
        Kind::Duration => (103..=105).chain(275..=281).collect(),
        Kind::Cost => (106..=108).chain(258..=264).collect(),
        Kind::Text => (51..=63)
            .step_by(3)
            .chain(66..=70)
            .chain(317..=336)
            .collect(),
    };
    let slot = |(number, offset): (u32, u32)| Slot {
        id: TASK_FIELDS.start() + offset,
        name: format!("{}{number}", kind.name()),
    };
    (1..).zip(offsets).map(slot).collect()
}

pub fn field_id(node: &Node) -> Option<u32> {
    node.value("FieldID")?.parse().ok()
}

/// The usage says which fields of tasks the file already uses.
#[derive(Default)]
struct Usage<'a> {
    aliases: BTreeMap<u32, Vec<&'a str>>,
    /// These fields have a formula or a list of permitted values.
    restricted: HashSet<u32>,
    filled: HashSet<u32>,
}

impl<'a> Usage<'a> {
    fn add(&mut self, project: &'a Node) {
        for definition in project.list("ExtendedAttributes", "ExtendedAttribute") {
            if let Some(id) = field_id(definition)
                && TASK_FIELDS.contains(&id)
            {
                if let Some(alias) = definition.value("Alias") {
                    self.aliases.entry(id).or_default().push(alias);
                }
                if definition
                    .value("Formula")
                    .or(definition.value("Ltuid"))
                    .is_some()
                    || definition.list("ValueList", "Value").next().is_some()
                {
                    self.restricted.insert(id);
                }
            }
        }
        for task in project.list("Tasks", "Task") {
            self.filled
                .extend(task.all("ExtendedAttribute").filter_map(field_id));
        }
    }

    fn with_alias(&self, alias: &str) -> Option<u32> {
        let mut all = self.aliases.iter();
        let found = all.find(|(_, names)| names.iter().all(|name| is_same_label(name, alias)));
        found.map(|(&id, _)| id)
    }

    fn is_free(&self, id: u32) -> bool {
        !self.aliases.contains_key(&id)
            && !self.restricted.contains(&id)
            && !self.filled.contains(&id)
    }
}

/// Returns a field for each column. Inserted projects use the same fields as the outer project.
pub fn choose<'a>(
    columns: &[Column],
    projects: impl Iterator<Item = &'a Node<'a>>,
) -> Result<Vec<Field>, Problem> {
    let aliases: Vec<String> = columns
        .iter()
        .map(|column| one_line(&column.label))
        .collect();
    check_labels(columns, &aliases)?;
    let mut usage = Usage::default();
    for project in projects {
        usage.add(project);
    }
    // The slots that are already decided are set aside before any column takes a free one.
    let mut taken = HashSet::new();
    let mut decided = Vec::new();
    for (column, alias) in columns.iter().zip(&aliases) {
        let slot = decided_slot(column, usage.with_alias(alias), &usage)?;
        if let Some(slot) = &slot
            && !taken.insert(slot.id)
        {
            let cause = format!("another field is also written to {}", slot.name);
            return Err(column.problem(cause).remedy("Give each field its own slot"));
        }
        decided.push(slot);
    }
    let mut fields = Vec::new();
    for ((column, alias), slot) in columns.iter().zip(aliases).zip(decided) {
        column.check_label_length(ALIAS_LENGTH)?;
        let is_free = |slot: &Slot| usage.is_free(slot.id) && !taken.contains(&slot.id);
        let Some(slot) = slot.or_else(|| slots(column.kind()).into_iter().find(is_free)) else {
            let cause = format!(
                "all of MS Project's {} fields are in use",
                column.kind().name()
            );
            return Err(column
                .problem(cause)
                .remedy("Write fewer fields, or delete a custom field in MS Project"));
        };
        taken.insert(slot.id);
        let previous_id = usage.with_alias(&alias).filter(|&id| id != slot.id);
        fields.push(Field {
            slot,
            alias,
            previous_id,
        });
    }
    Ok(fields)
}

/// Returns the slot that the user chose, or else the slot `labelled` that has the column's label.
fn decided_slot(
    column: &Column,
    labelled: Option<u32>,
    usage: &Usage,
) -> Result<Option<Slot>, Problem> {
    let (kind, slots) = (column.kind().name(), slots(column.kind()));
    let reused = slots.iter().find(|slot| Some(slot.id) == labelled);
    if labelled.is_some_and(|id| reused.is_none() || usage.restricted.contains(&id)) {
        let cause =
            format!("the file has a field with this label that is not a plain {kind} field");
        return Err(column.problem(cause).remedy("Choose another label"));
    }
    let Some(name) = &column.slot else {
        return Ok(reused.cloned());
    };
    let Some(slot) = slots
        .iter()
        .find(|slot| is_same_label(&slot.name, &name.replace(' ', "")))
    else {
        let remedy = format!("Choose one of {kind}1 to {kind}{}", slots.len());
        return Err(column
            .problem(format!("'{name}' is not a slot for these values"))
            .remedy(remedy));
    };
    if Some(slot.id) != labelled && !usage.is_free(slot.id) {
        let content = match usage.aliases.get(&slot.id) {
            Some(names) => format!("the field '{}'", names.join("', '")),
            None => "values or a formula".to_owned(),
        };
        let cause = format!("the slot {} already holds {content}", slot.name);
        return Err(column.problem(cause).remedy("Choose another slot"));
    }
    Ok(Some(slot.clone()))
}
