//! A run's results as one JSON object.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use crate::analysis::{Study, Value};
use crate::schedule::Row;
use crate::text::printable;
use crate::view::{Field, Kind, Statistic, Subject, Table, plain_number, plain_text};

pub fn json_value(value: &Value) -> Json {
    match value {
        Value::Empty => Json::Null,
        Value::Flag(flag) => (*flag).into(),
        Value::Count(count) => (*count).into(),
        _ => plain_number(value).map_or_else(|| plain_text(value).into(), Json::from),
    }
}

/// The fields that machine-readable output has: all but the pictures.
pub fn data_fields(study: &Study, kind: Kind, percentiles: &[f64]) -> Vec<Field> {
    let mut fields = Field::all(study, kind, percentiles);
    fields.retain(|field| {
        !matches!(field, Field::Simulated(_, Statistic::Histogram)) && field.key() != "simulated_at"
    });
    fields
}

/// Fields with their keys split at the first dot, which nests them.
struct Layout(Vec<(Field, String, Option<String>)>);

impl Layout {
    fn new(fields: Vec<Field>) -> Self {
        let split = |field: Field| {
            let key = printable(&field.key()).into_owned();
            match key.split_once('.') {
                Some((group, name)) => (field, group.to_owned(), Some(name.to_owned())),
                None => (field, key, None),
            }
        };
        Self(fields.into_iter().map(split).collect())
    }

    fn object(&self, study: &Study, subject: Subject) -> Map<String, Json> {
        let mut object = Map::new();
        for (field, key, inner) in &self.0 {
            let value = json_value(&field.value(study, subject));
            let slot = object.entry(key).or_insert(Json::Null);
            match inner {
                Some(inner) => slot[inner] = value,
                None => *slot = value,
            }
        }
        object
    }
}

/// `extras` are added to the project's row. Each row takes a line, so that results diff well.
pub fn write_json(
    study: &Study,
    percentiles: &[f64],
    extras: Map<String, Json>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let layout = |kind: Kind| Layout::new(data_fields(study, kind, percentiles));
    let rows = layout(Kind::Rows);
    let mut project = rows.object(study, Subject::Row(study.root()));
    project.extend(extras);
    let settings = study
        .forecast
        .as_ref()
        .map(|forecast| forecast.outcome.settings);
    let targets = study.forecast.as_ref().map(|forecast| forecast.targets());
    let id = |row: Row| json_value(&Value::text(study.schedule().id(row)));
    let head = [
        ("version", json!(env!("CARGO_PKG_VERSION"))),
        (
            "iterations",
            json!(settings.map(|settings| settings.iterations)),
        ),
        ("seed", json!(settings.map(|settings| settings.seed))),
        (
            "schedule_target",
            json!(targets.map(|targets| id(targets.schedule))),
        ),
        (
            "cost_target",
            json!(targets.map(|targets| id(targets.cost))),
        ),
        ("estimates", json!(study.basis_of_estimates())),
        (
            "warnings",
            json!(
                study
                    .warnings()
                    .iter()
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
            ),
        ),
        ("project", Json::Object(project)),
    ];
    out.write_all(b"{")?;
    for (place, (key, value)) in head.iter().enumerate() {
        write!(
            out,
            "{}\n\"{key}\": {value}",
            if place == 0 { "" } else { "," }
        )?;
    }
    let below = study.outline().rows().skip(1);
    let (activities, elements): (Vec<Row>, Vec<Row>) =
        below.partition(|row| row.activity().is_some());
    let lists: [(&str, &Layout, Vec<Subject>); 4] = [
        (
            "activities",
            &rows,
            activities.into_iter().map(Subject::Row).collect(),
        ),
        (
            "wbs",
            &rows,
            elements.into_iter().map(Subject::Row).collect(),
        ),
        (
            "resources",
            &layout(Kind::Resources),
            study.resources.all().map(Subject::Resource).collect(),
        ),
        (
            "calendars",
            &layout(Kind::Calendars),
            study
                .resources
                .calendars
                .iter()
                .copied()
                .map(Subject::Calendar)
                .collect(),
        ),
    ];
    for (key, layout, subjects) in lists {
        write!(out, ",\n\"{key}\": ")?;
        write_list(
            subjects
                .into_iter()
                .map(|subject| layout.object(study, subject)),
            out,
        )?;
    }
    out.write_all(b",\n\"risks\": []\n}\n")
}

/// A table as a list of objects, one to a line.
pub fn write_json_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let keys = || {
        table
            .headings
            .iter()
            .map(|heading| printable(&heading.key).into_owned())
    };
    write_list(
        table
            .rows
            .iter()
            .map(|row| keys().zip(row.iter().map(json_value)).collect()),
        out,
    )?;
    out.write_all(b"\n")
}

fn write_list(
    objects: impl Iterator<Item = Map<String, Json>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (place, object) in objects.enumerate() {
        out.write_all(if place == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&serde_json::to_vec(&object)?)?;
    }
    out.write_all(b"\n]")
}
