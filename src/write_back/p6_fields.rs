//! Chooses the user-defined field of P6 that each column takes, in XER and in P6 XML.

use std::collections::HashSet;

use super::p6_durations::Name;
use super::request::{Column, Kind, Request, Value, check_labels, is_same_label};
use crate::Problem;
use crate::import::Warnings;
use crate::schedule::{ActivityIndex, Row};
use crate::text::trimmed;

const LABEL_LENGTH: usize = 40;
const NAME_PREFIX: &str = "user_field_";

/// P6 stores numbers with this many decimal places.
pub const DECIMALS: usize = 6;

/// A data type has a name, and a field that holds its values.
#[derive(Clone, Copy)]
pub struct DataType {
    pub name: Name,
    pub value: Name,
}

const FINISH_DATE: DataType = DataType {
    name: ("FT_END_DATE", "Finish Date"),
    value: ("udf_date", "FinishDateValue"),
};
const START_DATE: DataType = DataType {
    name: ("FT_START_DATE", "Start Date"),
    value: ("udf_date", "StartDateValue"),
};
const NUMBER: DataType = DataType {
    name: ("FT_FLOAT_2_DECIMALS", "Double"),
    value: ("udf_number", "DoubleValue"),
};
const COST: DataType = DataType {
    name: ("FT_MONEY", "Cost"),
    value: ("udf_number", "CostValue"),
};
const TEXT: DataType = DataType {
    name: ("FT_TEXT", "Text"),
    value: ("udf_text", "TextValue"),
};

/// Returns the data type of a new field, and another type that can also hold the values.
fn data_types(kind: Kind) -> (DataType, Option<DataType>) {
    match kind {
        Kind::Date => (FINISH_DATE, Some(START_DATE)),
        Kind::Number | Kind::Duration => (NUMBER, None),
        Kind::Cost => (COST, Some(NUMBER)),
        Kind::Text => (TEXT, None),
    }
}

/// The file already defines this field for activities.
pub struct ExistingField<'a> {
    pub key: &'a str,
    pub label: String,
    pub data_type: &'a str,
    /// An activity of the chosen project has a value in this field.
    pub has_values: bool,
}

/// A column is written into this field.
pub struct Field {
    pub key: String,
    pub label: String,
    pub data_type: DataType,
    pub is_new: bool,
}

impl Field {
    pub fn name(&self) -> String {
        format!("{NAME_PREFIX}{}", self.key)
    }
}

/// Returns the key in a name such as `user_field_812`.
fn key_in(slot: &str) -> Option<u32> {
    slot.to_lowercase().strip_prefix(NAME_PREFIX)?.parse().ok()
}

/// Returns a field for each column. `used_keys` holds the keys of the fields of all subjects.
pub fn choose(
    columns: &[Column],
    labels: Vec<String>,
    existing: &[ExistingField],
    used_keys: &HashSet<&str>,
) -> Result<Vec<Field>, Problem> {
    check_labels(columns, &labels)?;
    let chosen_keys = columns
        .iter()
        .filter_map(|column| key_in(column.slot.as_ref()?));
    let numbers = used_keys.iter().filter_map(|key| key.parse::<u32>().ok());
    let mut last_key = u64::from(numbers.chain(chosen_keys).max().unwrap_or(0));
    let mut fields: Vec<Field> = Vec::new();
    for (column, label) in columns.iter().zip(labels) {
        let field = if let Some(found) = find(column, &label, existing)? {
            reuse(column, found)?
        } else {
            column.check_label_length(LABEL_LENGTH)?;
            let key = if let Some(key) = column.slot.as_deref().and_then(key_in) {
                key.to_string()
            } else {
                last_key += 1;
                last_key.to_string()
            };
            if used_keys.contains(key.as_str()) {
                let cause = format!("{NAME_PREFIX}{key} is not a field of activities");
                return Err(column.problem(cause).remedy("Choose another slot"));
            }
            Field {
                key,
                label,
                data_type: data_types(column.kind()).0,
                is_new: true,
            }
        };
        if fields.iter().any(|other| other.key == field.key) {
            let cause = format!("another field is also written to {}", field.name());
            return Err(column.problem(cause).remedy("Give each field its own slot"));
        }
        fields.push(field);
    }
    Ok(fields)
}

/// Returns the existing field that a column takes, or `None` if the column needs a new field.
fn find<'e, 'a>(
    column: &Column,
    label: &str,
    existing: &'e [ExistingField<'a>],
) -> Result<Option<&'e ExistingField<'a>>, Problem> {
    let labelled = |label| {
        existing
            .iter()
            .find(|field| is_same_label(&field.label, label))
    };
    let slot = match &column.slot {
        Some(slot) if !is_same_label(slot, &column.label) => slot,
        _ => return Ok(labelled(label)),
    };
    let key = key_in(slot).map(|key| key.to_string());
    let by_key = existing
        .iter()
        .find(|field| Some(field.key) == key.as_deref());
    match by_key.or_else(|| labelled(slot)) {
        Some(field) if field.has_values && !is_same_label(&field.label, label) => {
            let cause = format!("the slot {slot} holds the values of '{}'", field.label);
            let remedy = format!(
                "Choose another slot, or use the label '{}' to replace those values",
                field.label
            );
            Err(column.problem(cause).remedy(remedy))
        }
        Some(field) => Ok(Some(field)),
        // P6 gives a field another number in each database, so the label decides.
        None if key.is_some() => Ok(labelled(label)),
        None => {
            let cause = format!("the file has no user-defined field of activities called '{slot}'");
            Err(column
                .problem(cause)
                .remedy("Leave out the slot to create a new field"))
        }
    }
}

fn reuse(column: &Column, field: &ExistingField) -> Result<Field, Problem> {
    let (usual, other) = data_types(column.kind());
    for data_type in [usual].into_iter().chain(other) {
        let (in_xer, in_xml) = data_type.name;
        if field.data_type == in_xer || field.data_type == in_xml {
            return Ok(Field {
                key: field.key.to_owned(),
                label: field.label.clone(),
                data_type,
                is_new: false,
            });
        }
    }
    let cause = format!(
        "the file's field '{}' has the data type {}, but these values need {}",
        field.label, field.data_type, usual.name.1
    );
    Err(column.problem(cause).remedy("Choose another label or slot"))
}

/// Returns an activity's value, with a duration as a number of days.
pub fn value(
    request: &Request,
    column: &Column,
    index: ActivityIndex,
    warnings: &mut Warnings,
) -> Option<P6Value> {
    Some(match column.value(index, warnings)? {
        Value::Date(date) => P6Value::Date(date.date_time()),
        Value::Number(number) | Value::Cost(number) => P6Value::Number(trimmed(number, DECIMALS)),
        Value::Duration(minutes) => {
            let day = request
                .schedule
                .minutes_per_day(Row::Activity(index))
                .max(1);
            P6Value::Number(trimmed(f64::from(minutes.0) / f64::from(day), DECIMALS))
        }
        Value::Text(text) => P6Value::Text(text),
    })
}

pub enum P6Value {
    Date(chrono::NaiveDateTime),
    /// The number is written with a decimal point.
    Number(String),
    Text(String),
}
