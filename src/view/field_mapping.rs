//! A field mapping says which fields are written back into a schedule, and under which labels.

use super::{Field, Statistic};
use crate::Problem;
use crate::text::capitalised;

/// These are the keys of the optimistic, most likely and pessimistic durations.
pub const THREE_POINTS: [&str; 3] = [
    "estimate.optimistic",
    "estimate.most_likely",
    "estimate.pessimistic",
];

/// P6 allows a label this many characters.
const MAX_USUAL_LABEL: usize = 40;

const USUAL_FIELDS: [(&str, &str); 7] = [
    ("early_finish.p50", "P50 Finish"),
    ("early_finish.p80", "P80 Finish"),
    ("percent_critical", "Percent Critical"),
    ("sensitivity_index", "Sensitivity Index"),
    (THREE_POINTS[0], "Optimistic Estimate"),
    (THREE_POINTS[1], "Most Likely Estimate"),
    (THREE_POINTS[2], "Pessimistic Estimate"),
];

#[derive(Clone, Debug, PartialEq)]
pub struct MappedField {
    pub field: Field,
    pub label: String,
    /// The slot is a field of the scheduling tool, such as `Date3`. With no slot, a free one is taken.
    pub slot: Option<String>,
}

impl MappedField {
    /// Finds a field by its key, and gives it its usual label.
    pub fn of_key(key: &str) -> Result<Self, Problem> {
        let field = Field::parse(key).ok_or_else(|| {
            Problem::new(format!("there is no field '{key}'")).remedy(
                "Use a key such as early_finish.p90 or early_start_basis. 'schedrisk write-back FILE --list-fields' lists them",
            )
        })?;
        if !field.can_be_written_back() {
            let cause = format!("'{key}' is not a value that an activity's field can hold");
            return Err(Problem::new(cause).remedy("Choose a date, a number or a text"));
        }
        let usual = (USUAL_FIELDS.iter()).find(|(key, _)| Field::known(key) == field);
        let name = match (usual, &field) {
            (Some((_, label)), _) => (*label).to_owned(),
            (None, Field::Simulated(..)) => field.heading(),
            // The field's own name would write over the field itself.
            (None, Field::Custom(name)) => format!("Copy of {name}"),
            (None, _) if field.title().len() > MAX_USUAL_LABEL => field.heading(),
            (None, _) => field.title(),
        };
        let words: Vec<String> = name.split(' ').map(capitalised).collect();
        Ok(Self {
            field,
            label: words.join(" "),
            slot: None,
        })
    }

    pub fn is_estimate_point(&self) -> bool {
        THREE_POINTS.map(Field::known).contains(&self.field)
    }
}

impl Field {
    /// Returns false for a histogram, and for a field that only a resource or a calendar has.
    pub fn can_be_written_back(&self) -> bool {
        match self {
            Self::Plain(spec) => {
                spec.serves(super::Kind::Rows) && *self != Self::known("history.histogram")
            }
            Self::Simulated(_, statistic) => *statistic != Statistic::Histogram,
            Self::TrackRecord(_) | Self::Custom(_) => true,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct FieldMapping(pub Vec<MappedField>);

impl Default for FieldMapping {
    fn default() -> Self {
        let usual = |(key, label): (&str, &str)| MappedField {
            field: Field::known(key),
            label: label.to_owned(),
            slot: None,
        };
        Self(USUAL_FIELDS.map(usual).into())
    }
}

impl FieldMapping {
    /// Returns the entry of the field with this key, which is added if the mapping lacks it.
    pub fn entry(&mut self, key: &str) -> Result<&mut MappedField, Problem> {
        let new = MappedField::of_key(key)?;
        let found = self.0.iter().position(|own| own.field == new.field);
        let index = found.unwrap_or_else(|| {
            self.0.push(new);
            self.0.len() - 1
        });
        Ok(&mut self.0[index])
    }

    /// Refuses two fields with one label or one slot, because the second would replace the first.
    pub fn check(&self) -> Result<(), Problem> {
        let is_same = |one: &str, other: &str| one.to_lowercase() == other.to_lowercase();
        for (index, mapped) in self.0.iter().enumerate() {
            for earlier in &self.0[..index] {
                let shared = match (&earlier.slot, &mapped.slot) {
                    (Some(one), Some(other)) if is_same(one, other) => format!("slot '{one}'"),
                    _ if is_same(&earlier.label, &mapped.label) => {
                        format!("label '{}'", mapped.label)
                    }
                    _ => continue,
                };
                let (one, other) = (earlier.field.key(), mapped.field.key());
                let cause = format!("{one} and {other} both have the {shared}");
                return Err(Problem::new(cause).remedy("Change one, or leave it out"));
            }
        }
        Ok(())
    }
}
