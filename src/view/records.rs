//! The records of the column tables as a grid or a form sees them: inherited, and as typed values.

use super::Subject;
use super::risk_tables::table_scope;
use crate::analysis::{Study, Units, Value};
use crate::columns::{
    About, Cells, Column, ColumnTable, Content, Group, Property, Scope, estimates, rates, weather,
};
use crate::risk::{ALL_RESOURCES, Entry, ImpactUnit, RateEntry, Uncertainty};
use crate::schedule::{ResourceIndex, Row};

/// Returns the entry of a row, if it has one, and then those of its rules and the rows above it.
fn entries_upward(study: &Study, row: Row) -> impl Iterator<Item = Option<&Entry>> {
    let assumptions = &study.assumptions;
    study.schedule().lineage(row).flat_map(|row| {
        let of_rules = assumptions.rules_of(row).map(|rule| Some(&rule.entry));
        std::iter::once(assumptions.own(row)).chain(of_rules)
    })
}

/// Returns the entry of a resource, if it has one, and then that of each resource above it. `None`
/// stands for all resources.
fn rates_upward(
    study: &Study,
    resource: Option<ResourceIndex>,
) -> impl Iterator<Item = Option<&RateEntry>> {
    let schedule = study.schedule();
    let lineage = std::iter::successors(resource, |&own| schedule[own].parent);
    let ids = lineage.map(|own| schedule[own].id.as_str());
    ids.chain([ALL_RESOURCES])
        .map(|id| study.model().rates.get(id))
}

/// Returns the id of a resource in the rates table. `None` stands for all resources.
pub fn rate_id(study: &Study, resource: Option<ResourceIndex>) -> &str {
    resource.map_or(ALL_RESOURCES, |own| &study.schedule()[own].id)
}

fn in_force<'a, T: Clone + Default>(
    table: &'a ColumnTable<T>,
    mut upward: impl Iterator<Item = Option<&'a T>>,
) -> T {
    let mut record = upward.next().flatten().cloned().unwrap_or_default();
    for above in upward.flatten() {
        table.inherit(&mut record, above);
    }
    record
}

/// Returns the values that hold for a row, whether they are its own or inherited.
pub fn entry_in_force(study: &Study, row: Row) -> Entry {
    let mut entry = in_force(&estimates::TABLE, entries_upward(study, row));
    entry.duration = Some(*study.assumptions.duration(row).value);
    entry
}

/// Returns the values that hold for a resource, whether they are its own or inherited.
pub fn rate_in_force(study: &Study, resource: Option<ResourceIndex>) -> RateEntry {
    let mut entry = in_force(&rates::TABLE, rates_upward(study, resource));
    entry.rate.get_or_insert(Uncertainty::Certain);
    entry
}

/// Says whether a subject has a value of its own in a group.
pub(super) fn has_own_value(study: &Study, subject: Subject, group: Group) -> bool {
    let (schedule, model) = (study.schedule(), study.model());
    match subject {
        Subject::Row(row) => {
            let own = study.assumptions.own(row);
            own.is_some_and(|entry| estimates::TABLE.has_values(entry, group))
        }
        Subject::AllResources | Subject::Resource(_) => {
            let own = model.rates.get(rate_id(study, subject.resource()));
            own.is_some_and(|entry| rates::TABLE.has_values(entry, group))
        }
        Subject::Calendar(calendar) => model.weather.contains_key(&schedule[calendar].name),
    }
}

/// Returns the value that holds for a subject in a column of its table.
pub(super) fn column_value(
    study: &Study,
    subject: Subject,
    group: Group,
    column: &Column,
) -> Option<Value> {
    match subject {
        Subject::Row(row) => {
            let entry = nearest(&estimates::TABLE, group, entries_upward(study, row))?;
            Some(value_in(
                &estimates::TABLE,
                table_scope(study, About::Row(row)),
                entry,
                column,
            ))
        }
        Subject::AllResources | Subject::Resource(_) => {
            let resource = subject.resource();
            let entry = nearest(&rates::TABLE, group, rates_upward(study, resource))?;
            Some(value_in(
                &rates::TABLE,
                table_scope(study, resource.map_or(About::Other, About::Resource)),
                entry,
                column,
            ))
        }
        Subject::Calendar(calendar) => {
            let own = study
                .model()
                .weather
                .get(&study.schedule()[calendar].name)?;
            Some(value_in(
                &weather::TABLE,
                table_scope(study, About::Other),
                &own.input(),
                column,
            ))
        }
    }
}

/// Returns the nearest record that has a value in a group. Only an inherited group looks upward.
fn nearest<'a, T: Default>(
    table: &ColumnTable<T>,
    group: Group,
    upward: impl Iterator<Item = Option<&'a T>>,
) -> Option<&'a T> {
    let reach = if group.is_inherited { usize::MAX } else { 1 };
    let mut records = upward.take(reach).flatten();
    records.find(|record| table.has_values(record, group))
}

/// Returns a record's value in one column: a number if the column holds one, and otherwise text.
pub(super) fn value_in<T>(
    table: &ColumnTable<T>,
    scope: Scope,
    record: &T,
    column: &Column,
) -> Value {
    for property in table.properties {
        if property.columns().contains(&column) {
            let value = property_value(property, scope, record, column);
            if value != Value::Empty {
                return value;
            }
        }
    }
    Value::Empty
}

fn property_value<T>(
    property: &'static Property<T>,
    scope: Scope,
    record: &T,
    column: &Column,
) -> Value {
    let as_text = || Value::text(Cells::of_property(property, scope, record).get(column));
    match &property.content {
        Content::Percent(_, slot) => (slot.get)(record).map_or(Value::Empty, Value::Percent),
        Content::Money(_, slot) => (slot.get)(record).map_or(Value::Empty, Value::Money),
        Content::FinishDate(_, slot) => (slot.get)(record).map_or(Value::Empty, Value::Finish),
        Content::Impact(columns, slot) => {
            let Some(impact) = (slot.get)(record) else {
                return Value::Empty;
            };
            for (own, point) in columns.range.points().into_iter().zip(impact.points()) {
                if own == column {
                    return point
                        .map_or(Value::Empty, |size| impact_value(size, impact.unit, scope));
                }
            }
            if columns.range.confidence.as_ref() == Some(column)
                && let Some(estimate) = impact.estimate()
                && estimate.points().confidence < 100.0
            {
                return Value::Percent(estimate.points().confidence);
            }
            as_text()
        }
        Content::Band(columns, slot) => (slot.get)(record).map_or(Value::Empty, |impact| {
            let [low, high] = impact.ends();
            impact_value(
                if *column == columns.low { low } else { high },
                impact.unit,
                scope,
            )
        }),
        // The catalogue has its own fields for estimates, which it prorates to the planned value.
        Content::Estimate(..)
        | Content::Text(..)
        | Content::Activities(..)
        | Content::Choice(..)
        | Content::Frequency(..)
        | Content::Correlations(..)
        | Content::Branches(..)
        | Content::ActivityDelays(..)
        | Content::WeatherLoss(..) => as_text(),
    }
}

/// Returns the size of an impact. A time is counted on the project's calendar.
fn impact_value(size: f64, unit: ImpactUnit, scope: Scope) -> Value {
    match unit {
        ImpactUnit::Percent => Value::Percent(size),
        ImpactUnit::Money => Value::Money(size),
        ImpactUnit::Hours | ImpactUnit::Days | ImpactUnit::Weeks => {
            let units = Units::of(scope.schedule, scope.outline.root());
            units.minutes(size * unit.minutes(units.day, units.week))
        }
    }
}
