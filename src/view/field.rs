//! A column that any table can have, and the subjects that it can be read from.

use std::borrow::Cow;

use super::Named;
use super::catalogue::{self, Spec};
use super::records::has_own_value;
use crate::analysis::{HEADLINE_PERCENTILES, Study, Value};
use crate::engine::{QUANTITIES, Quantity};
use crate::schedule::{CalendarIndex, FieldIndex, ResourceIndex, Row};
use crate::text::trimmed;

/// What one line of a table is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Subject {
    Row(Row),
    /// The resources inherit from this subject, whose id is `*`.
    AllResources,
    Resource(ResourceIndex),
    Calendar(CalendarIndex),
}

/// A kind of subject, and so of table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rows,
    Resources,
    Calendars,
}

impl Named for Kind {
    const NAMES: &[(Self, &str)] = &[
        (Self::Rows, "activities"),
        (Self::Resources, "resources"),
        (Self::Calendars, "calendars"),
    ];
}

impl Subject {
    /// Says whether the subject is a WBS element or the project.
    pub fn is_element(self) -> bool {
        matches!(self, Self::Row(Row::Wbs(_)))
    }

    pub fn resource(self) -> Option<ResourceIndex> {
        match self {
            Self::Resource(resource) => Some(resource),
            _ => None,
        }
    }

    pub fn row(self) -> Option<Row> {
        match self {
            Self::Row(row) => Some(row),
            _ => None,
        }
    }
}

/// The groups that fields are offered in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Identity,
    Plan,
    Estimate,
    Simulated(Quantity),
    TrackRecord,
    Criticality,
    Sensitivity,
    History,
    Diagnostics,
    /// The schedule's own codes and custom fields.
    Custom,
}

impl Topic {
    pub fn title(self) -> &'static str {
        match self {
            Self::Identity => "Identity",
            Self::Plan => "Schedule",
            Self::Estimate => "Estimate",
            Self::Simulated(_) => "Results",
            Self::TrackRecord => "Track record",
            Self::Criticality => "Criticality",
            Self::Sensitivity => "Sensitivity",
            Self::History => "History",
            Self::Diagnostics => "Diagnostics",
            Self::Custom => "Codes and custom fields",
        }
    }
}

/// What a field always measures, and so which others it can share a scale with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Date,
    Duration,
    Money,
    Percent,
}

impl Named for Dimension {
    const NAMES: &[(Self, &str)] = &[
        (Self::Date, "dates"),
        (Self::Duration, "durations"),
        (Self::Money, "costs"),
        (Self::Percent, "percentages"),
    ];
}

impl Dimension {
    pub fn of_value(value: &Value) -> Option<Self> {
        match value {
            Value::Date(_) | Value::Finish(_) => Some(Self::Date),
            Value::Duration { .. } => Some(Self::Duration),
            Value::Money(_) => Some(Self::Money),
            Value::Percent(_) => Some(Self::Percent),
            Value::Empty
            | Value::Text(_)
            | Value::Flag(_)
            | Value::Count(_)
            | Value::Thumbnail(_) => None,
        }
    }

    pub fn of(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Cost => Self::Money,
            _ if quantity.is_date() => Self::Date,
            _ => Self::Duration,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Mean,
    Sd,
    Percentile(f64),
    /// The histogram is a thumbnail, or the value itself if that never varied.
    Histogram,
}

impl Statistic {
    /// Returns the key, such as `mean` or `p80`.
    pub fn key(self) -> String {
        match self {
            Self::Mean => "mean".to_owned(),
            Self::Sd => "sd".to_owned(),
            Self::Percentile(percent) => format!("p{}", trimmed(percent, 3)),
            Self::Histogram => "histogram".to_owned(),
        }
    }

    fn parse(key: &str) -> Option<Self> {
        if let Some(number) = key.strip_prefix('p')
            && let Ok(percent) = number.parse()
            && (0.0..=100.0).contains(&percent)
        {
            return Some(Self::Percentile(percent));
        }
        let others = [Self::Mean, Self::Sd, Self::Histogram];
        others.into_iter().find(|statistic| statistic.key() == key)
    }
}

pub struct QuantityNames {
    /// The key names the quantity in JSON and CSV.
    pub key: &'static str,
    pub title: &'static str,
    /// The short title follows a statistic in a narrow column, as in `P80 finish`.
    pub short_title: &'static str,
}

pub fn quantity_names(quantity: Quantity) -> QuantityNames {
    let (key, title, short_title) = match quantity {
        Quantity::EarlyStart => ("early_start", "Early start", "start"),
        Quantity::EarlyFinish => ("early_finish", "Early finish", "finish"),
        Quantity::LateStart => ("late_start", "Late start", "late start"),
        Quantity::LateFinish => ("late_finish", "Late finish", "late finish"),
        Quantity::Duration => ("duration", "Duration", "duration"),
        Quantity::TotalFloat => ("total_float", "Total float", "float"),
        Quantity::FreeFloat => ("free_float", "Free float", "free float"),
        Quantity::Cost => ("cost", "Cost", "cost"),
    };
    QuantityNames {
        key,
        title,
        short_title,
    }
}

const CUSTOM_PREFIX: &str = "fields.";
const TRACK_RECORD_PREFIX: &str = "track_record.";

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Plain(&'static Spec),
    Simulated(Quantity, Statistic),
    /// This percentile of the finish comes from the project's track record, and not from the model.
    TrackRecord(f64),
    /// A code or custom field, by name, so that a view can outlive the schedule that had it.
    Custom(String),
}

impl Field {
    /// Returns the field with this [`Self::key`].
    pub fn parse(key: &str) -> Option<Self> {
        if let Some(name) = key.strip_prefix(CUSTOM_PREFIX) {
            return Some(Self::Custom(name.to_owned()));
        }
        if let Some(statistic) = key.strip_prefix(TRACK_RECORD_PREFIX)
            && let Some(Statistic::Percentile(percent)) = Statistic::parse(statistic)
        {
            return Some(Self::TrackRecord(percent));
        }
        let simulated = key.split_once('.').and_then(|(quantity, statistic)| {
            let quantity = QUANTITIES
                .into_iter()
                .find(|&q| quantity_names(q).key == quantity)?;
            Some(Self::Simulated(quantity, Statistic::parse(statistic)?))
        });
        simulated.or_else(|| {
            catalogue::all()
                .find(|spec| spec.key == key)
                .map(Self::Plain)
        })
    }

    /// Returns the field for a key that is written in the source code.
    pub fn known(key: &str) -> Self {
        Self::parse(key).unwrap_or_else(|| unreachable!("{key} is not in the catalogue"))
    }

    pub fn id() -> Self {
        Self::known("id")
    }

    pub fn name() -> Self {
        Self::known("name")
    }

    /// Returns every field that a kind of table can have, by topic.
    pub fn all(study: &Study, kind: Kind, percentiles: &[f64]) -> Vec<Self> {
        let mut fields: Vec<Self> = catalogue::all()
            .filter(|spec| spec.serves(kind))
            .map(Self::Plain)
            .collect();
        let quantities: &[Quantity] = match kind {
            Kind::Rows => &QUANTITIES,
            Kind::Resources => &[Quantity::Cost],
            Kind::Calendars => &[],
        };
        for &quantity in quantities {
            let percentiles = percentiles
                .iter()
                .map(|&percent| Statistic::Percentile(percent));
            let statistics = [Statistic::Mean, Statistic::Sd]
                .into_iter()
                .chain(percentiles)
                .chain([Statistic::Histogram]);
            fields.extend(statistics.map(|statistic| Self::Simulated(quantity, statistic)));
        }
        if kind == Kind::Rows {
            fields.extend(study.schedule().fields.iter().cloned().map(Self::Custom));
        }
        if kind == Kind::Rows && study.series().is_some() {
            let mut percentiles = [&HEADLINE_PERCENTILES, percentiles].concat();
            percentiles.sort_by(f64::total_cmp);
            percentiles.dedup();
            fields.extend(percentiles.into_iter().map(Self::TrackRecord));
        }
        fields.sort_by_key(Self::topic);
        fields
    }

    /// Returns the field's name in stored views and in JSON, where the part before a dot is an object.
    pub fn key(&self) -> Cow<'static, str> {
        match self {
            Self::Plain(spec) => spec.key.into(),
            Self::Simulated(quantity, statistic) => {
                format!("{}.{}", quantity_names(*quantity).key, statistic.key()).into()
            }
            Self::TrackRecord(percent) => format!(
                "{TRACK_RECORD_PREFIX}{}",
                Statistic::Percentile(*percent).key()
            )
            .into(),
            Self::Custom(name) => format!("{CUSTOM_PREFIX}{name}").into(),
        }
    }

    pub fn topic(&self) -> Topic {
        match self {
            Self::Plain(spec) => spec.topic,
            Self::Simulated(quantity, _) => Topic::Simulated(*quantity),
            Self::TrackRecord(_) => Topic::TrackRecord,
            Self::Custom(_) => Topic::Custom,
        }
    }

    /// Returns the field's name at the head of a column.
    pub fn heading(&self) -> String {
        match self {
            Self::Plain(spec) => spec.heading.to_owned(),
            Self::TrackRecord(percent) => format!("Record P{}", trimmed(*percent, 3)),
            Self::Simulated(quantity, Statistic::Histogram) => {
                quantity_names(*quantity).title.to_owned()
            }
            Self::Simulated(quantity, Statistic::Sd) => {
                format!("SD {}", quantity_names(*quantity).short_title)
            }
            Self::Simulated(quantity, statistic) => {
                format!(
                    "{} {}",
                    crate::text::capitalised(&statistic.key()),
                    quantity_names(*quantity).short_title
                )
            }
            Self::Custom(name) => name.clone(),
        }
    }

    /// Returns the heading for a study, whose track record may be only the prior.
    pub fn heading_in(&self, study: &Study) -> String {
        match self {
            Self::TrackRecord(percent) => {
                let word = super::TrackRecordLabels::of(study).word;
                format!("{word} P{}", trimmed(*percent, 3))
            }
            _ => self.heading(),
        }
    }

    /// Returns the field's name in full.
    pub fn title(&self) -> String {
        match self {
            Self::Plain(spec) => spec.title.to_owned(),
            Self::TrackRecord(percent) => {
                format!("P{} finish by the track record", trimmed(*percent, 3))
            }
            Self::Simulated(quantity, statistic) => {
                let name = quantity_names(*quantity).title.to_lowercase();
                match statistic {
                    Statistic::Histogram => format!("Histogram of {name}"),
                    Statistic::Sd => format!("Standard deviation of {name}"),
                    _ => format!("{} {name}", crate::text::capitalised(&statistic.key())),
                }
            }
            Self::Custom(name) => name.clone(),
        }
    }

    pub fn dimension(&self) -> Option<Dimension> {
        match *self {
            Self::Plain(spec) => spec.dimension,
            Self::TrackRecord(_) => Some(Dimension::Date),
            Self::Simulated(_, Statistic::Histogram) | Self::Custom(_) => None,
            Self::Simulated(quantity, Statistic::Sd) if quantity.is_date() => {
                Some(Dimension::Duration)
            }
            Self::Simulated(quantity, _) => Some(Dimension::of(quantity)),
        }
    }

    /// Returns the quantity whose graph goes with the field.
    pub fn quantity(&self) -> Option<Quantity> {
        match self {
            Self::Plain(spec) if spec.dimension == Some(Dimension::Money) => Some(Quantity::Cost),
            Self::Plain(spec) => spec.quantity,
            Self::Simulated(quantity, _) => Some(*quantity),
            Self::TrackRecord(_) | Self::Custom(_) => None,
        }
    }

    /// Says whether the field comes from a run, and so can be out of date.
    pub fn is_result(&self) -> bool {
        match self {
            Self::Plain(spec) => spec.is_result,
            Self::Simulated(..) => true,
            Self::TrackRecord(_) | Self::Custom(_) => false,
        }
    }

    /// Says whether the field is the target's mean with an estimate at one of its two ends.
    pub fn is_swing_end(&self) -> bool {
        matches!(self, Self::Plain(spec) if spec.is_swing_end)
    }

    /// Says whether the subject has this value only from a row above it.
    pub fn is_inherited(&self, study: &Study, subject: Subject) -> bool {
        let Self::Plain(Spec {
            group: Some(group), ..
        }) = self
        else {
            return false;
        };
        group.is_inherited
            && !has_own_value(study, subject, *group)
            && self.value(study, subject) != Value::Empty
    }

    /// Says whether the field holds figures, which line up on the right.
    pub fn is_numeric(&self) -> bool {
        match self {
            Self::Plain(spec) => spec.is_numeric,
            Self::Simulated(..) | Self::TrackRecord(_) => true,
            Self::Custom(_) => false,
        }
    }

    pub fn value(&self, study: &Study, subject: Subject) -> Value {
        let value = match self {
            Self::Plain(spec) => spec.read(study, subject),
            Self::Simulated(quantity, statistic) => {
                catalogue::simulated(study, subject, *quantity, *statistic)
            }
            Self::TrackRecord(percent) => {
                (subject.row()).and_then(|row| study.track_record()?.finish(row, *percent))
            }
            Self::Custom(name) => subject.row().and_then(|row| {
                let schedule = study.schedule();
                let field =
                    FieldIndex::new(schedule.fields.iter().position(|known| known == name)?);
                schedule.field(row, field).map(Value::text)
            }),
        };
        value.unwrap_or_default()
    }
}
