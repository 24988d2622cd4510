//! The stored form of a risk in the register. It changes only with the format version.

use serde::{Deserialize, Serialize};

use super::entries::{StoredCorrelations, load_correlations, named, store_correlations};
use crate::Problem;
use crate::risk::{BrokenRule, Exposure, Impact, ImpactUnit, Probability, Risk, Shape};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredImpact {
    /// `%`, `h`, `d` or `w`; empty for money.
    unit: String,
    /// One for a fixed impact. Otherwise as in an estimate.
    values: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shape: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    confidence: Option<f64>,
}

impl StoredImpact {
    fn new(impact: &Impact) -> Self {
        let points = impact.estimate().map(|estimate| estimate.points());
        Self {
            unit: impact.unit.suffix().to_owned(),
            values: impact.points().into_iter().flatten().collect(),
            shape: points.map(|points| points.shape.name().to_owned()),
            confidence: points
                .map(|points| points.confidence)
                .filter(|&confidence| confidence != 100.0),
        }
    }

    fn load(&self, units: &[ImpactUnit]) -> Result<Impact, Problem> {
        let points = match self.values[..] {
            [fixed] => [None, Some(fixed), None],
            [low, high] => [Some(low), None, Some(high)],
            [low, likely, high] => [low, likely, high].map(Some),
            _ => return Err(BrokenRule::Incomplete.into()),
        };
        let shape = self.shape.as_ref().map_or(Ok(Shape::Triangular), |name| {
            named(&Shape::ALL, Shape::name, name)
        })?;
        Ok(Impact::new(
            shape,
            named(units, ImpactUnit::suffix, &self.unit)?,
            points,
            self.confidence.unwrap_or(100.0),
        )?)
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StoredExposure {
    #[serde(skip_serializing_if = "Option::is_none")]
    probability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<StoredImpact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<StoredImpact>,
}

impl StoredExposure {
    fn new(exposure: &Exposure) -> Self {
        Self {
            probability: exposure.probability.map(Probability::percent),
            time: exposure.time.as_ref().map(StoredImpact::new),
            cost: exposure.cost.as_ref().map(StoredImpact::new),
        }
    }

    fn load(&self) -> Result<Exposure, Problem> {
        use ImpactUnit::{Days, Hours, Money, Percent, Weeks};
        Ok(Exposure {
            probability: self.probability.map(Probability::new).transpose()?,
            time: self
                .time
                .as_ref()
                .map(|time| time.load(&[Percent, Hours, Days, Weeks]))
                .transpose()?,
            cost: self
                .cost
                .as_ref()
                .map(|cost| cost.load(&[Percent, Money]))
                .transpose()?,
        })
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StoredRisk {
    name: String,
    activities: Vec<String>,
    before: StoredExposure,
    mitigated: StoredExposure,
    mitigation_cost: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    correlations: Option<StoredCorrelations>,
    #[serde(skip_serializing_if = "String::is_empty")]
    notes: String,
}

impl StoredRisk {
    pub fn new(risk: &Risk) -> Self {
        Self {
            name: risk.name.clone(),
            activities: risk.activities.clone(),
            before: StoredExposure::new(&risk.before),
            mitigated: StoredExposure::new(&risk.mitigated),
            mitigation_cost: risk.mitigation_cost,
            correlations: store_correlations(risk.correlations.as_ref()),
            notes: risk.notes.clone(),
        }
    }

    pub fn load(self) -> Result<Risk, Problem> {
        Ok(Risk {
            before: self.before.load()?,
            mitigated: self.mitigated.load()?,
            mitigation_cost: Some(self.mitigation_cost)
                .filter(|cost| cost.is_finite())
                .ok_or(BrokenRule::TooLarge)?,
            correlations: load_correlations(self.correlations.as_ref())?,
            name: self.name,
            activities: self.activities,
            notes: self.notes,
        })
    }
}
