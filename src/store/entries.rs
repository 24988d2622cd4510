//! The stored forms of a risk model's parts, which change only with the format version.
//!
//! Each `new` takes its value apart with no `..`, so a new field must be stored before it compiles.

use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::risk::{
    self, Branches, Choice, Correlations, Estimate, Points, Shape, Uncertainty, Unit, WeatherLoss,
    WeatherModel,
};
use crate::schedule::Instant;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredEstimate {
    /// The shape is a shape's name, or `none`.
    shape: String,
    /// The values are optimistic, most likely if the shape takes it, and pessimistic.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    values: Vec<f64>,
    /// The planned working minutes or money that the values were given against. Without it they
    /// are percentages.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    against: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    confidence: Option<f64>,
}

/// Returns the item of `all` that has this name.
pub fn named<T: Copy>(all: &[T], name_of: fn(T) -> &'static str, name: &str) -> Result<T, Problem> {
    let found = all.iter().copied().find(|&item| name_of(item) == name);
    found.ok_or_else(|| Problem::new(format!("'{name}' is not known")))
}

impl StoredEstimate {
    pub fn new(uncertainty: &Uncertainty) -> Self {
        let Some(estimate) = uncertainty.estimate() else {
            return Self {
                shape: "none".to_owned(),
                values: Vec::new(),
                against: None,
                confidence: None,
            };
        };
        let points = estimate.points();
        let values = [
            Some(points.optimistic),
            points.most_likely,
            Some(points.pessimistic),
        ];
        Self {
            shape: points.shape.name().to_owned(),
            values: values.into_iter().flatten().collect(),
            against: match points.unit {
                Unit::Percent => None,
                Unit::Absolute { against } => Some(against),
            },
            confidence: store_confidence(points),
        }
    }

    pub fn load(&self) -> Result<Uncertainty, Problem> {
        let (optimistic, most_likely, pessimistic) = match self.values[..] {
            [] if self.shape == "none" => return Ok(Uncertainty::Certain),
            [low, high] => (low, None, high),
            [low, likely, high] => (low, Some(likely), high),
            _ => return Err(Problem::new("an estimate needs two or three values")),
        };
        Ok(Uncertainty::Estimated(Estimate::new(Points {
            shape: named(&Shape::ALL, Shape::name, &self.shape)?,
            unit: self
                .against
                .map_or(Unit::Percent, |against| Unit::Absolute { against }),
            optimistic,
            most_likely,
            pessimistic,
            confidence: self.confidence.unwrap_or(100.0),
        })?))
    }
}

/// Returns the confidence, unless it is the default of 100%.
pub fn store_confidence(points: &Points) -> Option<f64> {
    (points.confidence != 100.0).then_some(points.confidence)
}

/// Each source is stored with its coefficient in percent.
pub type StoredCorrelations = Vec<(String, f64)>;

pub fn store_correlations(correlations: Option<&Correlations>) -> Option<StoredCorrelations> {
    correlations.map(|correlations| correlations.sources().to_vec())
}

pub fn load_correlations(
    stored: Option<&StoredCorrelations>,
) -> Result<Option<Correlations>, Problem> {
    stored.cloned().map(Correlations::new).transpose()
}

pub fn load_estimate(stored: Option<&StoredEstimate>) -> Result<Option<Uncertainty>, Problem> {
    stored.map(StoredEstimate::load).transpose()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum StoredBranches {
    /// Each successor has its weight.
    ByChance(Vec<(String, f64)>),
    /// Each successor has the latest finish that chooses it. The date of the last one is empty.
    ByDate(Vec<(String, String)>),
}

/// Reads a date in the form that [`Instant`] displays.
pub fn load_instant(text: &str) -> Result<Instant, Problem> {
    let moment = chrono::NaiveDateTime::parse_from_str(text, "%Y-%m-%dT%H:%M").ok();
    moment
        .and_then(Instant::from_date_time)
        .ok_or_else(|| Problem::new(format!("'{text}' is not a date like 2026-01-05T08:00")))
}

impl StoredBranches {
    fn new(branches: &Branches) -> Self {
        let ids = branches.successors().iter().cloned();
        match branches.choice() {
            Choice::ByChance(weights) => Self::ByChance(ids.zip(weights.iter().copied()).collect()),
            Choice::ByDate(dates) => Self::ByDate(
                ids.zip(dates.iter().map(Instant::to_string).chain([String::new()]))
                    .collect(),
            ),
        }
    }

    fn load(&self) -> Result<Branches, Problem> {
        let dated = |(id, date): &(String, String)| {
            Ok((
                id.clone(),
                (!date.is_empty()).then(|| load_instant(date)).transpose()?,
            ))
        };
        match self {
            Self::ByChance(branches) => Branches::by_chance(branches.clone()),
            Self::ByDate(branches) => {
                Branches::by_date(branches.iter().map(dated).collect::<Result<_, Problem>>()?)
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StoredEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<StoredEstimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    template: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    correlations: Option<StoredCorrelations>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<StoredEstimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    branches: Option<StoredBranches>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_correlations: Option<StoredCorrelations>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overhead_per_day: Option<f64>,
}

impl StoredEntry {
    pub fn new(entry: &risk::Entry) -> Self {
        let risk::Entry {
            duration,
            template,
            correlations,
            cost,
            branches,
            cost_correlations,
            overhead_per_day,
        } = entry;
        Self {
            duration: duration.as_ref().map(StoredEstimate::new),
            template: template.clone(),
            correlations: store_correlations(correlations.as_ref()),
            cost: cost.as_ref().map(StoredEstimate::new),
            branches: branches.as_ref().map(StoredBranches::new),
            cost_correlations: store_correlations(cost_correlations.as_ref()),
            overhead_per_day: *overhead_per_day,
        }
    }

    pub fn load(&self) -> Result<risk::Entry, Problem> {
        // A template's name means nothing without the duration that was copied from it.
        let template = self.duration.as_ref().and(self.template.clone());
        Ok(risk::Entry {
            duration: load_estimate(self.duration.as_ref())?,
            template,
            correlations: load_correlations(self.correlations.as_ref())?,
            cost: load_estimate(self.cost.as_ref())?,
            branches: self
                .branches
                .as_ref()
                .map(StoredBranches::load)
                .transpose()?,
            cost_correlations: load_correlations(self.cost_correlations.as_ref())?,
            overhead_per_day: self.overhead_per_day,
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StoredRate {
    #[serde(skip_serializing_if = "Option::is_none")]
    rate: Option<StoredEstimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    correlations: Option<StoredCorrelations>,
}

impl StoredRate {
    pub fn new(entry: &risk::RateEntry) -> Self {
        let risk::RateEntry { rate, correlations } = entry;
        Self {
            rate: rate.as_ref().map(StoredEstimate::new),
            correlations: store_correlations(correlations.as_ref()),
        }
    }

    pub fn load(&self) -> Result<risk::RateEntry, Problem> {
        if self
            .rate
            .as_ref()
            .and_then(|rate| rate.against)
            .is_some_and(|price| price <= 0.0)
        {
            return Err(Problem::new(
                "a rate must be estimated against a price above zero",
            ));
        }
        Ok(risk::RateEntry {
            rate: load_estimate(self.rate.as_ref())?,
            correlations: load_correlations(self.correlations.as_ref())?,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredWeather {
    model: String,
    /// Each week number has its loss in percent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    loss: Vec<(u32, f64)>,
    /// Each month's number has its lost working days. This list stands in place of `loss`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lost_days: Vec<(u32, f64)>,
    autocorrelation: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    activities: Vec<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    source: String,
}

impl StoredWeather {
    pub fn new(weather: &risk::Weather) -> Self {
        let (loss, lost_days) = match weather.loss().clone() {
            WeatherLoss::PercentByWeek(weeks) => (weeks, Vec::new()),
            WeatherLoss::DaysByMonth(months) => (Vec::new(), months),
        };
        Self {
            model: weather.model().name().to_owned(),
            loss,
            lost_days,
            autocorrelation: weather.autocorrelation(),
            activities: weather.activities().to_vec(),
            source: weather.source().to_owned(),
        }
    }

    pub fn load(self) -> Result<risk::Weather, Problem> {
        let loss = if self.lost_days.is_empty() {
            WeatherLoss::PercentByWeek(self.loss)
        } else if self.loss.is_empty() {
            WeatherLoss::DaysByMonth(self.lost_days)
        } else {
            return Err(Problem::new("the weather has both loss and lost_days")
                .remedy("Delete one of them"));
        };
        let input = risk::WeatherInput {
            is_off: false,
            model: Some(named(&WeatherModel::ALL, WeatherModel::name, &self.model)?),
            loss,
            autocorrelation: Some(self.autocorrelation),
            activities: self.activities,
            source: self.source,
        };
        input.into_weather()
    }
}
