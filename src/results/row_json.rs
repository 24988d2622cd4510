//! The rows of a run as JSON. The field catalogue decides their keys, and each row is read as it is written.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::presentation::Presentation;
use crate::analysis::{Distribution, Interval, Study, Value};
use crate::engine::Quantity;
use crate::text::printable;
use crate::view::{BRIEF_ESTIMATE, Field, Kind, Statistic, Subject};

/// Returns the fields that data formats have. They omit the thumbnails, the brief estimate, which
/// repeats other fields, and the time of the run, which a seed does not repeat.
pub fn data_fields(study: &Study, kind: Kind, percentiles: &[f64]) -> Vec<Field> {
    let omitted = [
        Field::known(BRIEF_ESTIMATE),
        Field::known("history.histogram"),
        Field::known("simulated_at"),
    ];
    let mut fields = Field::all(study, kind, percentiles);
    fields.retain(|field| {
        !matches!(field, Field::Simulated(_, Statistic::Histogram)) && !omitted.contains(field)
    });
    fields
}

#[derive(Serialize)]
pub struct HistogramBarJson {
    from: Value,
    to: Value,
    percent: Value,
}

pub fn histogram_json(
    distribution: &Distribution,
    interval: Option<Interval>,
) -> Vec<HistogramBarJson> {
    let mut bars = Vec::new();
    for class in distribution.classes(interval) {
        bars.push(HistogramBarJson {
            from: class.from,
            to: class.to,
            percent: Value::Percent(class.percent),
        });
    }
    bars
}

/// A member of a row's object is one field, or an inner object of related fields.
enum Member {
    Field(Field),
    Group(Group),
}

#[derive(Default)]
struct Group {
    fields: Vec<(String, Field)>,
    /// The group also has this quantity's histogram.
    histogram: Option<Quantity>,
}

impl Group {
    /// Adds a field. A later field replaces an earlier one that has the same key.
    fn add(&mut self, key: &str, field: Field) {
        match self.fields.iter_mut().find(|(known, _)| known == key) {
            Some((_, earlier)) => *earlier = field,
            None => self.fields.push((key.to_owned(), field)),
        }
    }
}

/// The layout lists the members of one kind of row. A field's key is its path: the part before the
/// first dot names an inner object.
pub struct RowLayout<'a> {
    presentation: &'a Presentation<'a>,
    members: Vec<(String, Member)>,
}

impl<'a> RowLayout<'a> {
    pub fn new(kind: Kind, presentation: &'a Presentation<'a>) -> Self {
        let mut members: Vec<(String, Member)> = Vec::new();
        for field in data_fields(presentation.study, kind, presentation.percentiles) {
            let key = printable(&field.key()).into_owned();
            let Some((outer, inner)) = key.split_once('.') else {
                members.push((key, Member::Field(field)));
                continue;
            };
            if let Some((_, Member::Group(group))) =
                members.iter_mut().find(|(known, _)| known == outer)
            {
                group.add(inner, field);
                continue;
            }
            let mut group = Group::default();
            if presentation.json_histograms
                && let Field::Simulated(quantity, _) = field
            {
                group.histogram = Some(quantity);
            }
            group.add(inner, field);
            members.push((outer.to_owned(), Member::Group(group)));
        }
        Self {
            presentation,
            members,
        }
    }

    pub fn row(&self, subject: Subject) -> RowJson<'_> {
        RowJson {
            layout: self,
            subject,
        }
    }

    pub fn rows(&self, subjects: impl Iterator<Item = Subject>) -> Vec<RowJson<'_>> {
        subjects.map(|subject| self.row(subject)).collect()
    }
}

pub struct RowJson<'a> {
    layout: &'a RowLayout<'a>,
    subject: Subject,
}

impl RowJson<'_> {
    fn value(&self, field: &Field) -> Value {
        field.value(self.layout.presentation.study, self.subject)
    }

    fn histogram(&self, quantity: Quantity) -> Option<Vec<HistogramBarJson>> {
        let presentation = self.layout.presentation;
        let forecast = presentation.study.forecast.as_ref()?;
        let distribution = forecast.distribution(self.subject.row()?, quantity)?;
        Some(histogram_json(
            &distribution,
            presentation.histograms.interval,
        ))
    }
}

impl Serialize for RowJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        for (key, member) in &self.layout.members {
            match member {
                Member::Field(field) => object.serialize_entry(key, &self.value(field))?,
                Member::Group(group) => {
                    object.serialize_entry(key, &GroupJson { row: self, group })?
                }
            }
        }
        object.end()
    }
}

struct GroupJson<'a> {
    row: &'a RowJson<'a>,
    group: &'a Group,
}

impl Serialize for GroupJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        for (key, field) in &self.group.fields {
            object.serialize_entry(key, &self.row.value(field))?;
        }
        if let Some(quantity) = self.group.histogram
            && let Some(histogram) = self.row.histogram(quantity)
        {
            object.serialize_entry("histogram", &histogram)?;
        }
        object.end()
    }
}

/// One value for each percentile, with keys like `p80`.
pub struct PercentilesJson(Vec<(String, Value)>);

impl PercentilesJson {
    pub fn new(percentiles: &[f64], value: impl Fn(f64) -> Value) -> Self {
        let mut members: Vec<(String, Value)> = Vec::new();
        for &percent in percentiles {
            let key = Statistic::Percentile(percent).key();
            if members.iter().all(|(known, _)| *known != key) {
                members.push((key, value(percent)));
            }
        }
        Self(members)
    }
}

impl Serialize for PercentilesJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}
