//! Every field that is not a statistic of one of the eight quantities, each defined once.

mod basis;
mod estimates;
mod plan;
mod results;

pub(super) use estimates::is_inherited;
pub(super) use results::simulated;

use super::{Dimension, Kind, Subject, Topic};
use crate::analysis::{Study, Value};
use crate::schedule::{CalendarIndex, ResourceIndex, Row};

type Reader<S> = Option<fn(&Study, S) -> Option<Value>>;

#[derive(Debug)]
pub struct Spec {
    /// Scripts and stored views rely on it, so it never changes.
    pub key: &'static str,
    pub title: &'static str,
    pub heading: &'static str,
    pub topic: Topic,
    pub is_numeric: bool,
    pub dimension: Option<Dimension>,
    of_row: Reader<Row>,
    of_resource: Reader<ResourceIndex>,
    of_calendar: Reader<CalendarIndex>,
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

/// A field of text. `names` are its key, its title and its heading.
const fn text(topic: Topic, [key, title, heading]: [&'static str; 3]) -> Spec {
    Spec {
        key,
        title,
        heading,
        topic,
        is_numeric: false,
        dimension: None,
        of_row: None,
        of_resource: None,
        of_calendar: None,
    }
}

/// A field of figures.
const fn figure(topic: Topic, names: [&'static str; 3]) -> Spec {
    Spec {
        is_numeric: true,
        ..text(topic, names)
    }
}

impl Spec {
    const fn of(mut self, dimension: Dimension) -> Self {
        self.dimension = Some(dimension);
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

    const fn calendar(mut self, read: fn(&Study, CalendarIndex) -> Option<Value>) -> Self {
        self.of_calendar = Some(read);
        self
    }

    pub(super) fn serves(&self, kind: Kind) -> bool {
        match kind {
            Kind::Rows => self.of_row.is_some(),
            Kind::Resources => self.of_resource.is_some(),
            Kind::Calendars => self.of_calendar.is_some(),
        }
    }

    pub(super) fn read(&self, study: &Study, subject: Subject) -> Option<Value> {
        match subject {
            Subject::Row(row) => self.of_row?(study, row),
            Subject::Resource(resource) => self.of_resource?(study, resource),
            Subject::Calendar(calendar) => self.of_calendar?(study, calendar),
        }
    }
}

pub(super) fn all() -> impl Iterator<Item = &'static Spec> {
    [plan::FIELDS, estimates::FIELDS, results::FIELDS]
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
