//! What is to be written into a copy.

use std::collections::{BTreeMap, HashMap, HashSet};

use encoding_rs::Encoding;

use crate::Problem;
use crate::import::Warnings;
use crate::schedule::{ActivityIndex, Instant, ProjectIndex, Schedule, WorkMinutes};

/// Both tools keep at most this many characters in a text field.
const TEXT_LENGTH: usize = 255;

/// A request says what to write, and into which file.
pub struct Request<'a> {
    /// These are the bytes from which `schedule` was read.
    pub original: &'a [u8],
    /// The user chose this code page when the schedule was read.
    pub encoding: Option<&'static Encoding>,
    pub schedule: &'a Schedule,
    pub project: ProjectIndex,
    pub columns: &'a [Column],
    /// Each entry is an activity's new remaining duration, in its own working time.
    pub remaining_durations: &'a BTreeMap<ActivityIndex, WorkMinutes>,
}

/// A column becomes one user-defined field in P6, or one custom field in MS Project.
pub struct Column {
    /// The label names the field. A field that already has this label is used again.
    pub label: String,
    /// The slot is a field of MS Project, such as `Date3`, or the label or name of a field of P6.
    pub slot: Option<String>,
    pub values: Values,
}

/// An activity without an entry has an empty field.
pub enum Values {
    Date(BTreeMap<ActivityIndex, Instant>),
    Number(BTreeMap<ActivityIndex, f64>),
    /// P6 has no field for a duration, so it gets a number of days of the activity's calendar.
    Duration(BTreeMap<ActivityIndex, WorkMinutes>),
    Cost(BTreeMap<ActivityIndex, f64>),
    Text(BTreeMap<ActivityIndex, String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Date,
    Number,
    Duration,
    Cost,
    Text,
}

impl Kind {
    /// Returns MS Project's name for fields of this kind.
    pub fn name(self) -> &'static str {
        match self {
            Self::Date => "Date",
            Self::Number => "Number",
            Self::Duration => "Duration",
            Self::Cost => "Cost",
            Self::Text => "Text",
        }
    }
}

pub enum Value {
    Date(Instant),
    Number(f64),
    Duration(WorkMinutes),
    Cost(f64),
    Text(String),
}

impl Column {
    pub(super) fn kind(&self) -> Kind {
        match self.values {
            Values::Date(_) => Kind::Date,
            Values::Number(_) => Kind::Number,
            Values::Duration(_) => Kind::Duration,
            Values::Cost(_) => Kind::Cost,
            Values::Text(_) => Kind::Text,
        }
    }

    /// Returns an activity's value, unless the value is absent, blank or not a finite number.
    pub(super) fn value(&self, index: ActivityIndex, warnings: &mut Warnings) -> Option<Value> {
        let value = match &self.values {
            Values::Date(values) => Value::Date(*values.get(&index)?),
            Values::Number(values) => Value::Number(*values.get(&index)?),
            Values::Duration(values) => Value::Duration(*values.get(&index)?),
            Values::Cost(values) => Value::Cost(*values.get(&index)?),
            Values::Text(values) => {
                let text = one_line(values.get(&index)?);
                if text.chars().count() > TEXT_LENGTH {
                    let cause = format!("text is cut to {TEXT_LENGTH} characters in these fields");
                    warnings.add(&cause, &self.label);
                }
                Value::Text(text.chars().take(TEXT_LENGTH).collect())
            }
        };
        match value {
            Value::Number(number) | Value::Cost(number) if !number.is_finite() => None,
            Value::Text(text) if text.is_empty() => None,
            value => Some(value),
        }
    }

    /// Creates a problem that names this column.
    pub(super) fn problem(&self, cause: impl Into<String>) -> Problem {
        Problem::new(cause).about(format!("field '{}'", self.label))
    }

    /// Refuses a label that is too long for a new field of the tool.
    pub(super) fn check_label_length(&self, at_most: usize) -> Result<(), Problem> {
        if one_line(&self.label).chars().count() > at_most {
            let cause = format!("the label has more than {at_most} characters");
            return Err(self.problem(cause).remedy("Choose a shorter label"));
        }
        Ok(())
    }
}

/// Replaces with a space each character that could end a field or that XML forbids.
pub fn one_line(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_unsafe, " ").trim().to_owned()
}

/// Both tools ignore letter case in the labels of fields.
pub fn is_same_label(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}

/// Refuses blank labels and repeated labels. `labels` holds each column's label as it is written.
pub fn check_labels(columns: &[Column], labels: &[String]) -> Result<(), Problem> {
    let mut seen = HashSet::new();
    for (column, label) in columns.iter().zip(labels) {
        if label.is_empty() {
            return Err(Problem::new("a field has no label").remedy("Give each field a label"));
        }
        if !seen.insert(label.to_lowercase()) {
            let cause = format!("another field would also be written with the label '{label}'");
            return Err(column
                .problem(cause)
                .remedy("Give each field its own label"));
        }
    }
    Ok(())
}

/// Gives each record the id that it has in the schedule, where a repeated id has a number added.
pub fn with_unique_ids<T>(records: impl IntoIterator<Item = (String, T)>) -> Vec<(String, T)> {
    let mut uses: HashMap<String, usize> = HashMap::new();
    let mut renamed = Vec::new();
    for (mut id, record) in records {
        loop {
            let count = uses.entry(id.clone()).or_default();
            *count += 1;
            if *count == 1 {
                break;
            }
            id = format!("{id} ({count})");
        }
        renamed.push((id, record));
    }
    renamed
}

impl Request<'_> {
    /// Returns the record of the chosen project. `projects` pairs each record with its id.
    pub(super) fn find_project<T>(&self, projects: Vec<(String, T)>) -> Result<T, Problem> {
        let wanted = &self.schedule[self.project].id;
        let mut unnamed = None;
        for (id, record) in with_unique_ids(projects) {
            if id == *wanted {
                return Ok(record);
            } else if id.is_empty() {
                unnamed = Some(record);
            }
        }
        // A project with no id was named after its file.
        unnamed.ok_or_else(|| {
            Problem::new(format!("project {wanted} is not in the file")).remedy(OPEN_AGAIN)
        })
    }

    /// Returns each activity of the project with its record, in the order of the file.
    pub(super) fn find_activities<T>(
        &self,
        records: Vec<(String, T)>,
    ) -> Result<Vec<(ActivityIndex, T)>, Problem> {
        let mut wanted = BTreeMap::new();
        for (index, activity) in self.schedule.indexed_activities() {
            if activity.project == self.project {
                wanted.insert(activity.id.as_str(), index);
            }
        }
        let mut found = Vec::new();
        for (id, record) in with_unique_ids(records) {
            if let Some(index) = wanted.remove(id.as_str()) {
                found.push((index, record));
            }
        }
        if let Some(id) = wanted.keys().next() {
            return Err(
                Problem::new(format!("activity {id} is not in the file")).remedy(OPEN_AGAIN)
            );
        }
        Ok(found)
    }
}

const OPEN_AGAIN: &str = "Open the schedule again, because the file may have changed";
