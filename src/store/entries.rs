//! The stored forms of a risk model's parts. They change only with the format version.

use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::risk::{
    self, Branches, Choice, Correlations, Estimate, Points, Shape, Uncertainty, Unit, WeatherModel,
};
use crate::schedule::Instant;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredEstimate {
    /// A shape's name, or `none`.
    shape: String,
    /// Optimistic, then most likely where the shape takes one, then pessimistic.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    values: Vec<f64>,
    /// The planned working minutes or money that the values were given against. Without it they
    /// are percentages.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    against: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    confidence: Option<f64>,
}

pub fn named<T: Copy>(all: &[T], name_of: fn(T) -> &'static str, name: &str) -> Result<T, Problem> {
    let found = all.iter().copied().find(|&item| name_of(item) == name);
    found.ok_or_else(|| Problem::new(format!("'{name}' is not known")))
}

impl StoredEstimate {
    pub fn new(uncertainty: &Uncertainty) -> Self {
        let points = uncertainty.estimate().map(Estimate::points);
        Self {
            shape: points
                .map_or("none", |points| points.shape.name())
                .to_owned(),
            values: points
                .into_iter()
                .flat_map(|p| [Some(p.optimistic), p.most_likely, Some(p.pessimistic)])
                .flatten()
                .collect(),
            against: points.and_then(|points| match points.unit {
                Unit::Percent => None,
                Unit::Absolute { against } => Some(against),
            }),
            confidence: points
                .map(|points| points.confidence)
                .filter(|&confidence| confidence != 100.0),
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

/// Each source with its coefficient in percent.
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
    /// Each successor with its weight.
    ByChance(Vec<(String, f64)>),
    /// Each successor with the latest finish that chooses it; empty for the last.
    ByDate(Vec<(String, String)>),
}

/// As [`Instant`] displays it.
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
            Self::ByChance(arms) => Branches::by_chance(arms.clone()),
            Self::ByDate(arms) => {
                Branches::by_date(arms.iter().map(dated).collect::<Result<_, Problem>>()?)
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
}

impl StoredEntry {
    pub fn new(entry: &risk::Entry) -> Self {
        Self {
            duration: entry.duration.as_ref().map(StoredEstimate::new),
            template: entry.template.clone(),
            correlations: store_correlations(entry.correlations.as_ref()),
            cost: entry.cost.as_ref().map(StoredEstimate::new),
            branches: entry.branches.as_ref().map(StoredBranches::new),
        }
    }

    pub fn load(&self) -> Result<risk::Entry, Problem> {
        Ok(risk::Entry {
            duration: load_estimate(self.duration.as_ref())?,
            template: self.template.clone(),
            correlations: load_correlations(self.correlations.as_ref())?,
            cost: load_estimate(self.cost.as_ref())?,
            branches: self
                .branches
                .as_ref()
                .map(StoredBranches::load)
                .transpose()?,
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
        Self {
            rate: entry.rate.as_ref().map(StoredEstimate::new),
            correlations: store_correlations(entry.correlations.as_ref()),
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
    /// Week numbers with their loss in percent.
    loss: Vec<(u32, f64)>,
    autocorrelation: f64,
}

impl StoredWeather {
    pub fn new(weather: &risk::Weather) -> Self {
        Self {
            model: weather.model().name().to_owned(),
            loss: weather.loss().to_vec(),
            autocorrelation: weather.autocorrelation(),
        }
    }

    pub fn load(&self) -> Result<risk::Weather, Problem> {
        let model = named(&WeatherModel::ALL, WeatherModel::name, &self.model)?;
        risk::Weather::new(model, self.loss.clone(), Some(self.autocorrelation))
    }
}
