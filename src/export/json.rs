//! A run's results as one JSON object.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::json_findings;
use crate::analysis::{Findings, Forecast, Interval, Study, Value};
use crate::engine::QUANTITIES;
use crate::schedule::Row;
use crate::text::printable;
use crate::view::{Field, Kind, Subject, Table, plain_number, plain_text, quantity_names};

pub fn json_value(value: &Value) -> Json {
    match value {
        Value::Empty => Json::Null,
        Value::Flag(flag) => (*flag).into(),
        Value::Count(count) => (*count).into(),
        _ => plain_number(value).map_or_else(|| plain_text(value).into(), Json::from),
    }
}

/// The fields that machine-readable output has: all but the pictures, and what a seed does not repeat.
pub fn data_fields(study: &Study, kind: Kind, percentiles: &[f64]) -> Vec<Field> {
    let mut fields = Field::all(study, kind, percentiles);
    fields.retain(|field| !field.key().ends_with(".histogram") && field.key() != "simulated_at");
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

#[derive(Clone, Copy, Debug)]
pub struct JsonOptions<'a> {
    pub percentiles: &'a [f64],
    /// Gives each quantity that varies its histogram.
    pub histograms: bool,
    pub interval: Option<Interval>,
}

/// Each row takes a line, so that results diff well.
pub fn write_json(
    study: &Study,
    forecast: &Forecast,
    findings: &Findings,
    options: JsonOptions<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let layout = |kind: Kind| Layout::new(data_fields(study, kind, options.percentiles));
    let rows = layout(Kind::Rows);
    let object = |layout: &Layout, subject: Subject| {
        let mut object = layout.object(study, subject);
        for quantity in QUANTITIES.into_iter().filter(|_| options.histograms) {
            if let Some(distribution) = subject
                .row()
                .and_then(|row| forecast.distribution(row, quantity))
            {
                object[quantity_names(quantity)[0]]["histogram"] =
                    json_findings::histogram(&distribution, options);
            }
        }
        object
    };
    let mut project = object(&rows, Subject::Row(study.root()));
    project.extend(findings.chance_of_targets(forecast).map(|chance| {
        (
            "chance_of_targets".to_owned(),
            json_value(&Value::Percent(chance)),
        )
    }));
    let (settings, targets) = (forecast.outcome.settings, forecast.targets());
    let id = |row: Row| json_value(&Value::text(study.schedule().id(row)));
    let mut head = vec![
        ("version", json!(env!("CARGO_PKG_VERSION"))),
        ("iterations", json!(settings.iterations)),
        ("seed", json!(settings.seed)),
        ("schedule_target", id(targets.schedule)),
        ("cost_target", id(targets.cost)),
        ("estimates", json!(study.basis_of_estimates())),
        (
            "dates",
            json!({ "compared": study.agreement.compared, "matched": study.agreement.matched() }),
        ),
        (
            "warnings",
            study.warnings().iter().map(ToString::to_string).collect(),
        ),
        ("mitigated", json!(forecast.assumptions.mitigated)),
        (
            "sampling_error",
            json_findings::sampling_error(forecast, options.percentiles),
        ),
        ("project", Json::Object(project)),
    ];
    let ranked = |are_risks: bool| {
        findings
            .ranking
            .iter()
            .filter(move |ranked| ranked.id.is_some() == are_risks)
            .map(json_findings::ranked)
            .collect()
    };
    head.push(("risks", ranked(true)));
    head.extend((!findings.ranking.is_empty()).then(|| ("wholes", ranked(false))));
    let paths = findings
        .paths
        .iter()
        .map(|path| json_findings::path(forecast, path));
    head.extend((!findings.paths.is_empty()).then(|| ("paths", paths.collect())));
    head.extend(findings.joint.iter().map(|joint| {
        (
            "joint_confidence",
            json_findings::joint(forecast, findings, joint),
        )
    }));
    let analyses = findings
        .analyses
        .iter()
        .map(|analysis| json_findings::full_analysis(forecast, analysis, options));
    head.extend((!findings.analyses.is_empty()).then(|| ("full_analyses", analyses.collect())));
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
            subjects.into_iter().map(|subject| object(layout, subject)),
            out,
        )?;
    }
    out.write_all(b"\n}\n")
}

fn table_objects(table: &Table) -> impl Iterator<Item = Map<String, Json>> {
    let keys = || {
        table
            .headings
            .iter()
            .map(|heading| printable(&heading.key).into_owned())
    };
    table
        .rows
        .iter()
        .map(move |row| keys().zip(row.iter().map(json_value)).collect())
}

/// A table as a list of objects.
pub fn json_rows(table: &Table) -> Json {
    table_objects(table).collect()
}

/// Likewise, with an object to a line.
pub fn write_json_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    write_list(table_objects(table), out)?;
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
