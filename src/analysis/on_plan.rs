//! Allows for finished work that is reported as exactly on plan.
//!
//! Some work really takes its planned time, to the day. Much more is reported so because its dates were
//! copied from the plan, and such a report says nothing about the time taken. A fit therefore keeps only
//! as many on-plan reports as the spread of the other work explains.

use super::forecast::mean_and_sd;
use super::history::Outcome;
use crate::risk::normal_cdf;

/// A duration within this share of the plan is exactly on plan.
const TOLERANCE: f64 = 0.005;

/// No activity is given a higher chance of being on plan, so the kept reports never outnumber the others.
const MAX_CHANCE: f64 = 0.5;

/// The steps of the estimate settle well within this number.
const STEPS: usize = 30;

impl Outcome {
    pub fn is_on_plan(&self) -> bool {
        (self.ratio() - 1.0).abs() <= TOLERANCE
    }

    fn differs_by_whole_days(&self) -> bool {
        let days = self.actual_days - self.planned_days;
        (days - days.round()).abs() < 0.01
    }
}

/// Returns the logarithms of actual over planned duration for one project, without the on-plan reports
/// that chance does not explain. Work that took no time has no logarithm, and is skipped.
pub(super) fn credible_logarithms(outcomes: &[Outcome]) -> Vec<f64> {
    let (on_plan, others): (Vec<&Outcome>, Vec<&Outcome>) = outcomes
        .iter()
        .filter(|outcome| outcome.actual_days > 0.0)
        .partition(|outcome| outcome.is_on_plan());
    let mut logarithms: Vec<f64> = others
        .iter()
        .map(|outcome| libm::log(outcome.ratio()))
        .collect();
    let in_whole_days = others.iter().filter(|other| other.differs_by_whole_days());
    let whole_day_share = in_whole_days.count() as f64 / others.len().max(1) as f64;
    for _ in 0..STEPS {
        let (mean, sd) = mean_and_sd(logarithms.iter().copied());
        if sd < TOLERANCE {
            break;
        }
        let chance_within = |share: f64| {
            let below = |ratio: f64| normal_cdf((libm::log(ratio) - mean) / sd);
            below(1.0 + share) - below(1.0 - share)
        };
        // Each activity that missed its plan stands for `chance / (1 - chance)` that met it.
        let mut explained = 0.0;
        for other in &others {
            let half_day = (0.5 / other.planned_days).clamp(TOLERANCE, 0.5);
            let chance = whole_day_share * chance_within(half_day)
                + (1.0 - whole_day_share) * chance_within(TOLERANCE);
            let chance = chance.min(MAX_CHANCE);
            explained += chance / (1.0 - chance);
        }
        let count = others.len() + on_plan.len().min(explained.round() as usize);
        if count == logarithms.len() {
            break;
        }
        logarithms.resize(count, 0.0);
    }
    logarithms
}
