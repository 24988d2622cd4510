//! Every field that is not a statistic of one of the eight quantities, each defined once.

mod basis;
mod driving;
mod estimates;
mod plan;
mod results;

pub(super) use driving::{DRIVES, DRIVES_IN_PLAN};
pub use plan::constraint_in_words;
pub(super) use plan::{lag_in_words, link_kind_code};
pub(super) use results::simulated;

use std::sync::LazyLock;

use super::records::column_value;
use super::{Dimension, Kind, Subject, Topic};
use crate::analysis::{Study, Value};
use crate::columns::{self, Column, Group};
use crate::engine::Quantity;
use crate::schedule::{CalendarIndex, ResourceIndex, Row};

type Reader<S> = Option<fn(&Study, S) -> Option<Value>>;

/// The definition of one field.
#[derive(Debug)]
pub struct Spec {
    /// The key never changes, because scripts and stored views rely on it.
    pub key: &'static str,
    pub title: &'static str,
    pub heading: &'static str,
    pub topic: Topic,
    pub is_numeric: bool,
    pub dimension: Option<Dimension>,
    /// The quantity whose graph goes with the field.
    pub quantity: Option<Quantity>,
    /// The value comes from a run, and so can be out of date.
    pub is_result: bool,
    /// The value is the target's mean when an estimate is at its optimistic or pessimistic end.
    pub is_swing_end: bool,
    /// The group of the risk model that the field shows, which says whether it is inherited.
    pub group: Option<Group>,
    /// A field that was made from a column table has its column, and the kind of subject in that table.
    column: Option<(&'static Column, Kind)>,
    of_row: Reader<Row>,
    of_resource: Reader<ResourceIndex>,
    /// This reader also serves the row of all resources, for which it is given `None`.
    of_rate: Reader<Option<ResourceIndex>>,
    of_calendar: Reader<CalendarIndex>,
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

/// Defines a field of text. The title is its full name, and the heading is its name over a column.
const fn text(topic: Topic, key: &'static str, title: &'static str, heading: &'static str) -> Spec {
    Spec {
        key,
        title,
        heading,
        topic,
        is_numeric: false,
        dimension: None,
        quantity: None,
        is_result: matches!(
            topic,
            Topic::Criticality | Topic::Sensitivity | Topic::Diagnostics
        ),
        is_swing_end: false,
        group: None,
        column: None,
        of_row: None,
        of_resource: None,
        of_rate: None,
        of_calendar: None,
    }
}

/// Defines a field of figures.
const fn figure(
    topic: Topic,
    key: &'static str,
    title: &'static str,
    heading: &'static str,
) -> Spec {
    Spec {
        is_numeric: true,
        ..text(topic, key, title, heading)
    }
}

impl Spec {
    const fn of(mut self, dimension: Dimension) -> Self {
        self.dimension = Some(dimension);
        self
    }

    const fn graphed_as(mut self, quantity: Quantity) -> Self {
        self.quantity = Some(quantity);
        self
    }

    const fn without_a_run(mut self) -> Self {
        self.is_result = false;
        self
    }

    const fn swing_end(mut self) -> Self {
        self.is_swing_end = true;
        self
    }

    const fn in_group(mut self, group: Group) -> Self {
        self.group = Some(group);
        self
    }

    const fn row(mut self, read: fn(&Study, Row) -> Option<Value>) -> Self {
        self.of_row = Some(read);
        self
    }

    const fn resource(mut self, read: fn(&Study, ResourceIndex) -> Option<Value>) -> Self {
        self.of_resource = Some(read);
        self
    }

    const fn rate(mut self, read: fn(&Study, Option<ResourceIndex>) -> Option<Value>) -> Self {
        self.of_rate = Some(read);
        self
    }

    const fn calendar(mut self, read: fn(&Study, CalendarIndex) -> Option<Value>) -> Self {
        self.of_calendar = Some(read);
        self
    }

    pub(super) fn serves(&self, kind: Kind) -> bool {
        if let Some((_, own_kind)) = self.column {
            return kind == own_kind;
        }
        match kind {
            Kind::Rows => self.of_row.is_some(),
            Kind::Resources => self.of_resource.is_some() || self.of_rate.is_some(),
            Kind::Calendars => self.of_calendar.is_some(),
        }
    }

    pub(super) fn read(&self, study: &Study, subject: Subject) -> Option<Value> {
        if let (Some((column, _)), Some(group)) = (self.column, self.group) {
            return column_value(study, subject, group, column);
        }
        match subject {
            Subject::Row(row) => self.of_row?(study, row),
            Subject::AllResources => self.of_rate?(study, None),
            Subject::Resource(resource) => match self.of_rate {
                Some(read) => read(study, Some(resource)),
                None => self.of_resource?(study, resource),
            },
            Subject::Calendar(calendar) => self.of_calendar?(study, calendar),
        }
    }
}

/// Each column of the estimates, rates and weather that has no field of its own gets one from here.
static COLUMN_FIELDS: LazyLock<Vec<Spec>> = LazyLock::new(|| {
    let tables = [
        (Kind::Rows, columns::estimates::TABLE.grouped_columns()),
        (Kind::Resources, columns::rates::TABLE.grouped_columns()),
        (Kind::Calendars, columns::weather::TABLE.grouped_columns()),
    ];
    let mut fields = Vec::new();
    for (kind, columns) in tables {
        for (group, column) in columns {
            let key = column.catalogue_key;
            if estimates::FIELDS.iter().all(|spec| spec.key != key) {
                fields.push(Spec {
                    is_numeric: column.is_numeric(),
                    group: Some(group),
                    column: Some((column, kind)),
                    ..text(Topic::Estimate, key, column.label, column.heading)
                });
            }
        }
    }
    fields
});

pub(super) fn all() -> impl Iterator<Item = &'static Spec> {
    [
        plan::FIELDS,
        estimates::FIELDS,
        &COLUMN_FIELDS,
        results::FIELDS,
    ]
    .into_iter()
    .flatten()
}

fn words(text: impl Into<String>) -> Option<Value> {
    Some(Value::text(text))
}

#[cfg(test)]
mod tests {
    use crate::view::Field;

    #[test]
    fn each_key_finds_its_own_field() {
        for spec in super::all() {
            assert!(
                matches!(Field::parse(spec.key), Some(Field::Plain(found)) if std::ptr::eq(found, spec))
            );
        }
    }
}
