//! Writes user-defined fields and remaining durations into a P6 XML file.

use std::collections::HashSet;

use super::document::{Document, Edits};
use super::p6_durations::{self, Name, Record};
use super::p6_fields::{self, DECIMALS, ExistingField, Field, P6Value};
use super::request::{Request, one_line};
use super::xml::NewElement::{Leaf, Parent};
use super::xml::{self, Node, Position};
use crate::Problem;
use crate::import::Warnings;
use crate::schedule::ActivityIndex;
use crate::text::trimmed;

/// The schema puts every other child of the root after the definitions of fields.
const DEFINITION: Position = Position {
    after: &[
        "CHECKUID",
        "ProjectList",
        "DisplayCurrency",
        "ProjectResourceCategory",
        "UnitOfMeasure",
        "CostAccount",
        "Currency",
        "UDFType",
    ],
    before: &[
        "Location",
        "UDFCode",
        "ExpenseCategory",
        "NotebookTopic",
        "WBSCategory",
        "FundingSource",
        "ThresholdParameter",
        "OBS",
        "ShiftPeriod",
        "Shift",
        "Calendar",
        "ProjectCodeType",
        "ResourceCodeType",
        "RoleCodeType",
        "ResourceCurve",
        "Role",
        "Resource",
        "ActivityCodeType",
        "FinancialPeriod",
        "EPS",
        "Project",
        "BaselineProject",
    ],
};
const VALUE: Position = Position {
    after: &["UDF"],
    before: &["Spread"],
};

struct Element<'a> {
    node: &'a Node<'a>,
    /// The file declares the prefix that marks a null element.
    has_nil: bool,
}

impl Record for Element<'_> {
    fn get(&self, (_, name): Name) -> Option<&str> {
        self.node.value(name)
    }

    fn set_number(&self, (_, name): Name, number: f64, edits: &mut Edits) -> bool {
        self.node.set(name, &trimmed(number, DECIMALS), edits)
    }

    fn clear(&self, (_, name): Name, edits: &mut Edits) {
        match self.node.child(name) {
            Some(child) if self.has_nil => child.set_nil(edits),
            Some(child) => child.remove(edits),
            None => {}
        }
    }
}

pub fn write(
    request: &Request,
    document: &Document,
    edits: &mut Edits,
    warnings: &mut Warnings,
) -> Result<Vec<String>, Problem> {
    let root = xml::parse(&document.text)?;
    let has_nil = root.tag.contains("xmlns:xsi");
    let element = |node| Element { node, has_nil };
    let mut projects = Vec::new();
    for project in root.all("Project") {
        if !project
            .tag
            .replace('\'', "\"")
            .contains("external=\"true\"")
        {
            projects.push((project.value("Id").unwrap_or_default().to_owned(), project));
        }
    }
    let project = request.find_project(projects)?;
    let mut records = Vec::new();
    for activity in project.all("Activity") {
        if let Some(id) = activity.value("Id").or(activity.value("ObjectId")) {
            records.push((id.to_owned(), element(activity)));
        }
    }
    let activities = request.find_activities(records)?;
    let fields = choose_fields(request, &root, &activities)?;
    for field in fields.iter().filter(|field| field.is_new) {
        let definition = vec![
            Leaf("DataType", field.data_type.name.1.to_owned()),
            Leaf("IsSecureCode", "0".to_owned()),
            Leaf("ObjectId", field.key.clone()),
            Leaf("SubjectArea", "Activity".to_owned()),
            Leaf("Title", field.label.clone()),
        ];
        root.add(&[Parent("UDFType", definition)], &DEFINITION, edits);
    }
    for (index, Element { node, .. }) in &activities {
        for (column, field) in request.columns.iter().zip(&fields) {
            let new = p6_fields::value(request, column, *index, warnings).map(|value| {
                let text = match value {
                    P6Value::Date(date) => date.format("%Y-%m-%dT%H:%M:%S").to_string(),
                    P6Value::Number(text) | P6Value::Text(text) => text,
                };
                Parent(
                    "UDF",
                    vec![
                        Leaf("TypeObjectId", field.key.clone()),
                        Leaf(field.data_type.value.1, text),
                    ],
                )
            });
            let old = node
                .all("UDF")
                .filter(|old| old.value("TypeObjectId") == Some(&field.key));
            node.replace_children(old, new, &VALUE, edits);
        }
    }
    let assignments: Vec<_> = project.all("ResourceAssignment").map(element).collect();
    let resources: Vec<_> = root.all("Resource").map(element).collect();
    p6_durations::write(
        request,
        &activities,
        &assignments,
        &resources,
        edits,
        warnings,
    )?;
    Ok(fields.iter().map(Field::name).collect())
}

fn choose_fields(
    request: &Request,
    root: &Node,
    activities: &[(ActivityIndex, Element)],
) -> Result<Vec<Field>, Problem> {
    let values = activities
        .iter()
        .flat_map(|(_, activity)| activity.node.all("UDF"));
    let filled: HashSet<&str> = values
        .filter_map(|value| value.value("TypeObjectId"))
        .collect();
    let mut used_keys = HashSet::new();
    add_keys_of_values(root, &mut used_keys);
    let mut existing = Vec::new();
    for definition in root.all("UDFType") {
        let text = |name| definition.value(name).unwrap_or_default();
        used_keys.insert(text("ObjectId"));
        if text("SubjectArea") == "Activity" {
            existing.push(ExistingField {
                key: text("ObjectId"),
                label: text("Title").to_owned(),
                data_type: text("DataType"),
                has_values: filled.contains(text("ObjectId")),
            });
        }
    }
    let labels = request.columns.iter().map(|column| one_line(&column.label));
    p6_fields::choose(request.columns, labels.collect(), &existing, &used_keys)
}

/// Gathers the keys that values use, because a file can hold values of a field that it does not define.
fn add_keys_of_values<'a>(node: &'a Node, keys: &mut HashSet<&'a str>) {
    if node.name == "UDF" {
        keys.extend(node.value("TypeObjectId"));
    }
    for child in &node.children {
        add_keys_of_values(child, keys);
    }
}
