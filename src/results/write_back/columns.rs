//! Reads the mapped fields of each activity, and says what the estimates among them leave out.

use std::collections::BTreeMap;

use crate::Problem;
use crate::analysis::{Study, Units, Value};
use crate::columns::NONE;
use crate::risk::Shape;
use crate::schedule::{ActivityIndex, Row, WorkMinutes};
use crate::text::{counted, trimmed};
use crate::view::{Dimension, Field, FieldMapping, Format, MappedField, Subject, THREE_POINTS};
use crate::write_back::{Column, Values};

type ActivityValues = BTreeMap<ActivityIndex, Value>;

/// Returns one column for each mapped field, and warns of each that has no value.
pub(super) fn columns(
    study: &Study,
    mapping: &FieldMapping,
    warnings: &mut Vec<Problem>,
) -> Vec<Column> {
    let mut columns = Vec::new();
    for mapped in &mapping.0 {
        let mut values = ActivityValues::new();
        for activity in study.outline().activities() {
            let subject = Subject::Row(Row::Activity(activity));
            let value = mapped.field.value(study, subject);
            if value != Value::Empty {
                values.insert(activity, value);
            }
        }
        let values = if mapped.is_estimate_point() {
            estimate_points(study, mapped, values)
        } else {
            if values.is_empty() {
                let cause = format!("no activity has a value for '{}'", mapped.label);
                warnings.push(Problem::new(cause));
            }
            typed(&mapped.field, &values)
        };
        columns.push(Column {
            label: mapped.label.clone(),
            slot: mapped.slot.clone(),
            values,
        });
    }
    columns
}

fn convert<T>(
    values: &ActivityValues,
    read: impl Fn(&Value) -> Option<T>,
) -> BTreeMap<ActivityIndex, T> {
    (values.iter())
        .filter_map(|(&activity, value)| Some((activity, read(value)?)))
        .collect()
}

fn typed(field: &Field, values: &ActivityValues) -> Values {
    let is_count = |value: &Value| matches!(value, Value::Count(_));
    match field.dimension() {
        Some(Dimension::Date) => Values::Date(convert(values, Value::instant)),
        Some(Dimension::Money) => Values::Cost(convert(values, Value::number)),
        Some(Dimension::Percent) => Values::Number(convert(values, Value::number)),
        Some(Dimension::Duration) => Values::Duration(convert(values, |value| match value {
            Value::Duration { minutes, .. } => Some(WorkMinutes::saturating(*minutes)),
            _ => None,
        })),
        None if field.is_numeric() && !values.is_empty() && values.values().all(is_count) => {
            Values::Number(convert(values, Value::number))
        }
        None => Values::Text(convert(values, |value| Some(with_unit(value)))),
    }
}

/// Returns a value as text that `--estimates-from` reads back with no loss that a minute would show.
fn with_unit(value: &Value) -> String {
    match value {
        Value::Percent(percent) => format!("{}%", trimmed(*percent, 6)),
        Value::Duration { minutes, units } => {
            format!("{}d", trimmed(minutes / f64::from(units.day), 6))
        }
        _ => Format::default().text(value),
    }
}

/// Returns one point of each estimate. The point is text, which keeps its unit and can say `none`,
/// unless the user has chosen one of MS Project's slots for durations.
fn estimate_points(study: &Study, mapped: &MappedField, mut values: ActivityValues) -> Values {
    let schedule = study.schedule();
    let slot = mapped.slot.as_deref().unwrap_or_default().to_lowercase();
    if (slot.strip_prefix("duration")).is_some_and(|number| number.parse::<u8>().is_ok()) {
        for (&activity, value) in &mut values {
            if let Value::Percent(percent) = *value {
                let planned = f64::from(schedule[activity].remaining_duration.0);
                let units = Units::of(schedule, Row::Activity(activity));
                *value = units.minutes(planned * percent / 100.0);
            }
        }
        return typed(&Field::known("duration.mean"), &values);
    }
    for activity in study.outline().activities() {
        if schedule[activity].can_vary() {
            values.entry(activity).or_insert_with(|| Value::text(NONE));
        }
    }
    Values::Text(convert(&values, |value| Some(with_unit(value))))
}

/// Returns the labels of the three points, if the mapping has them all.
pub(super) fn estimate_labels(mapping: &FieldMapping) -> Option<Vec<&str>> {
    let label = |key: &&str| {
        let field = Field::known(key);
        let mapped = mapping.0.iter().find(|mapped| mapped.field == field)?;
        Some(mapped.label.as_str())
    };
    THREE_POINTS.iter().map(label).collect()
}

/// Names the parts of the risk model that three numbers for each activity cannot carry.
pub(super) fn not_carried(study: &Study) -> Option<Problem> {
    let (assumptions, model) = (&study.assumptions, study.model());
    let (mut shapes, mut confidences, mut correlations, mut costs) = (0, 0, 0, 0);
    for activity in study.outline().activities() {
        let (row, activity) = (Row::Activity(activity), &study.schedule()[activity]);
        if activity.can_vary()
            && let Some(estimate) = assumptions.duration(row).value.estimate()
        {
            shapes += usize::from(estimate.points().shape != Shape::Triangular);
            confidences += usize::from(estimate.points().confidence < 100.0);
            let sources = assumptions.correlations(row);
            correlations += usize::from(sources.is_some_and(|own| !own.value.sources().is_empty()));
        }
        let cost = assumptions.cost(row).and_then(|own| own.value.estimate());
        costs += usize::from(cost.is_some() && !activity.is_complete());
    }
    let (mut branches, mut overheads) = (0, 0);
    for row in study.outline().rows() {
        let has = |part: fn(&crate::risk::Entry) -> bool| assumptions.entries_of(row).any(part);
        branches += usize::from(has(|entry| entry.branches.is_some()));
        overheads += usize::from(has(|entry| entry.overhead_per_day.is_some()));
    }
    let parts = [
        (
            shapes,
            "shape that is not triangular",
            "shapes that are not triangular",
        ),
        (
            confidences,
            "confidence below 100%",
            "confidences below 100%",
        ),
        (
            correlations,
            "activity's correlations",
            "activities' correlations",
        ),
        (branches, "choice of branches", "choices of branches"),
        (model.risks.len(), "risk", "risks"),
        (
            model.weather.len(),
            "calendar's weather",
            "calendars' weather",
        ),
        (
            costs + model.rates.len(),
            "estimate of cost",
            "estimates of cost",
        ),
        (overheads, "overhead", "overheads"),
    ];
    let mut lost = Vec::new();
    for (count, one, many) in parts {
        if count > 0 {
            lost.push(counted(count, one, many));
        }
    }
    if lost.is_empty() {
        return None;
    }
    let cause = format!(
        "the three-point estimates alone give another forecast, because they leave out {}",
        lost.join(", ")
    );
    Some(Problem::new(cause).remedy("Keep the risk file, which has the whole model"))
}
