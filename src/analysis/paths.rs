//! Finds the few chains of activities that most often drive the schedule target.

use super::Forecast;
use crate::engine::{Control, MAX_PATH_ITERATIONS, Stopped, driving_paths};
use crate::schedule::ActivityIndex;

const MAX_PATHS: usize = 8;

#[derive(Clone, Debug)]
pub struct RiskPath {
    /// The activities are in the order in which they are worked.
    pub activities: Vec<ActivityIndex>,
    /// The path drove the target in this percentage of the iterations.
    pub percent: f64,
}

/// Returns the paths that drive the schedule target, with the most frequent first.
pub fn risk_paths(forecast: &Forecast, control: &Control) -> Result<Vec<RiskPath>, Stopped> {
    let iterations = forecast.iterations().min(MAX_PATH_ITERATIONS);
    let mut paths = Vec::new();
    for (activities, count) in driving_paths(&forecast.outcome, control)? {
        paths.push(RiskPath {
            activities,
            percent: 100.0 * count as f64 / iterations as f64,
        });
    }
    paths.sort_by(|a, b| b.percent.total_cmp(&a.percent));
    paths.truncate(MAX_PATHS);
    Ok(paths)
}
