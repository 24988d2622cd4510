//! A run's results as one JSON object.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::json_findings;
use crate::analysis::{Findings, Forecast, Interval, Study, Value};
use crate::engine::Quantity;
use crate::schedule::Row;
use crate::text::printable;
use crate::view::{Field, Kind, Subject, Table, plain_number, plain_text};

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

/// One member of a row's object.
enum Member {
    Field(Field),
    /// The fields whose keys agree up to the first dot, by the rest of their keys.
    Group(Vec<(String, Field)>),
}

/// A kind of row's members, by their keys. The keys are already JSON, with their colons.
struct Layout(Vec<(String, Member)>);

fn member_key(key: &str) -> String {
    format!("{}:", Json::from(key))
}

fn comma(place: usize, out: &mut Vec<u8>) {
    out.extend((place > 0).then_some(b','));
}

impl Layout {
    fn new(fields: Vec<Field>) -> Self {
        let mut members: Vec<(String, Member)> = Vec::new();
        for field in fields {
            let key = printable(&field.key()).into_owned();
            let Some((group, name)) = key
                .split_once('.')
                .map(|(a, b)| (member_key(a), member_key(b)))
            else {
                members.push((member_key(&key), Member::Field(field)));
                continue;
            };
            match members.iter_mut().find(|(known, _)| *known == group) {
                Some((_, Member::Group(inner))) => {
                    match inner.iter_mut().find(|(known, _)| *known == name) {
                        Some((_, earlier)) => *earlier = field,
                        None => inner.push((name, field)),
                    }
                }
                _ => members.push((group, Member::Group(vec![(name, field)]))),
            }
        }
        Self(members)
    }

    /// A row's object, still open for more members. `histogram` may add to a quantity's group.
    fn open_object(
        &self,
        study: &Study,
        subject: Subject,
        histogram: impl Fn(Quantity) -> Option<Json>,
    ) -> io::Result<Vec<u8>> {
        let mut out = vec![b'{'];
        let write = |field: &Field, out: &mut Vec<u8>| {
            serde_json::to_writer(out, &json_value(&field.value(study, subject)))
        };
        for (place, (key, member)) in self.0.iter().enumerate() {
            comma(place, &mut out);
            out.extend_from_slice(key.as_bytes());
            match member {
                Member::Field(field) => write(field, &mut out)?,
                Member::Group(inner) => {
                    out.push(b'{');
                    for (place, (key, field)) in inner.iter().enumerate() {
                        comma(place, &mut out);
                        out.extend_from_slice(key.as_bytes());
                        write(field, &mut out)?;
                    }
                    if let Some(&(_, Field::Simulated(quantity, _))) = inner.first()
                        && let Some(histogram) = histogram(quantity)
                    {
                        write!(out, ",\"histogram\":{histogram}")?;
                    }
                    out.push(b'}');
                }
            }
        }
        Ok(out)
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
    let open_object = |layout: &Layout, subject: Subject| {
        layout.open_object(study, subject, |quantity| {
            let row = subject.row().filter(|_| options.histograms)?;
            Some(json_findings::histogram(
                &forecast.distribution(row, quantity)?,
                options,
            ))
        })
    };
    let mut project = open_object(&rows, Subject::Row(study.root()))?;
    if let Some(chance) = findings.chance_of_targets(forecast) {
        write!(
            project,
            ",\"chance_of_targets\":{}",
            json_value(&Value::Percent(chance))
        )?;
    }
    let (settings, targets) = (forecast.outcome.settings, forecast.targets());
    let id = |row: Row| json_value(&Value::text(study.schedule().id(row)));
    let head = [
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
    ];
    let ranked = |are_risks: bool| {
        findings
            .ranking
            .iter()
            .filter(move |ranked| ranked.id.is_some() == are_risks)
            .map(json_findings::ranked)
            .collect()
    };
    let mut found: Vec<(&str, Json)> = vec![("risks", ranked(true))];
    found.extend((!findings.ranking.is_empty()).then(|| ("wholes", ranked(false))));
    let paths = findings
        .paths
        .iter()
        .map(|path| json_findings::path(forecast, path));
    found.extend((!findings.paths.is_empty()).then(|| ("paths", paths.collect())));
    found.extend(findings.joint.iter().map(|joint| {
        (
            "joint_confidence",
            json_findings::joint(forecast, findings, joint),
        )
    }));
    let analyses = findings
        .analyses
        .iter()
        .map(|analysis| json_findings::full_analysis(forecast, analysis, options));
    found.extend((!findings.analyses.is_empty()).then(|| ("full_analyses", analyses.collect())));
    out.write_all(b"{")?;
    for (key, value) in &head {
        write!(out, "\n\"{key}\": {value},")?;
    }
    out.write_all(&[b"\n\"project\": ", &project[..], b"}"].concat())?;
    for (key, value) in &found {
        write!(out, ",\n\"{key}\": {value}")?;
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
        let object = |subject: Subject| {
            let mut object = open_object(layout, subject)?;
            object.push(b'}');
            Ok(object)
        };
        write_list(subjects.into_iter().map(object), out)?;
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
    write_list(
        table_objects(table).map(|object| Ok(serde_json::to_vec(&object)?)),
        out,
    )?;
    out.write_all(b"\n")
}

fn write_list(
    objects: impl Iterator<Item = io::Result<Vec<u8>>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (place, object) in objects.enumerate() {
        out.write_all(if place == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&object?)?;
    }
    out.write_all(b"\n]")
}
