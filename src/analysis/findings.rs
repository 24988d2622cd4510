//! The answers to questions that go beyond a run's own rows.

use super::{Check, Forecast, FullAnalysis, Joint, Pair, Ranked, RiskPath};
use crate::schedule::Instant;

#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub target_date: Option<Instant>,
    pub target_cost: Option<f64>,
    pub joint: Option<Joint>,
    pub analyses: Vec<FullAnalysis>,
    pub ranking: Vec<Ranked>,
    pub paths: Vec<RiskPath>,
    pub health: Vec<Check>,
}

impl Findings {
    /// The project's chance of meeting whichever targets were given, if any were.
    pub fn chance_of_targets(&self, forecast: &Forecast) -> Option<f64> {
        let targets = (
            self.target_date.unwrap_or(Instant::END),
            self.target_cost.unwrap_or(f64::INFINITY),
        );
        (self.target_date.is_some() || self.target_cost.is_some())
            .then(|| forecast.project_joint().quadrants(targets).both_met)
    }

    /// Where a joint confidence plot is divided: at the targets, or else at each median.
    pub fn centre(&self, joint: &Joint) -> Option<Pair> {
        joint.medians().map(|(date, cost)| {
            (
                self.target_date.unwrap_or(date),
                self.target_cost.unwrap_or(cost),
            )
        })
    }
}
