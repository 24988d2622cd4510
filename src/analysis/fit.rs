//! Proposes an estimate from how long finished work took.

use super::Study;
use super::forecast::mean_and_sd;
use crate::Problem;
use crate::risk::{
    Estimate, Points, Selection, Shape, Template, Uncertainty, Unit, normal_cdf, normal_quantile,
};
use crate::schedule::{ActivityIndex, Row};
use crate::text::counted;

/// With fewer finished activities than this, the spread is too uncertain to rely on.
const MIN_FINISHED: usize = 10;

/// A fit is a lognormal fitted to actual over original duration.
#[derive(Clone, Debug)]
pub struct Fit {
    pub count: usize,
    /// The estimate is in percent, with its ends at P10 and P90.
    pub estimate: Estimate,
    /// This is the Kolmogorov-Smirnov distance from the fitted distribution, from 0 to 1.
    pub distance: f64,
    /// A true lognormal would exceed this distance one time in twenty (Lilliefors).
    pub limit: f64,
}

impl Fit {
    /// Fits the finished activities among `activities`.
    pub fn of(study: &Study, activities: &[ActivityIndex]) -> Result<Self, Problem> {
        Self::new(
            activities
                .iter()
                .filter_map(|&index| study.actual_over_original(index)),
        )
    }

    pub fn template(&self, name: &str) -> Template {
        Template {
            name: name.to_owned(),
            duration: Some(Uncertainty::Estimated(self.estimate)),
            correlations: None,
        }
    }

    /// Fits `ratios`, which are factors. A ratio of zero has no logarithm, and is skipped.
    fn new(ratios: impl Iterator<Item = f64>) -> Result<Self, Problem> {
        let mut logarithms: Vec<f64> = ratios.filter(|&ratio| ratio > 0.0).map(libm::log).collect();
        logarithms.sort_by(f64::total_cmp);
        let (count, (mean, sd)) = (logarithms.len(), mean_and_sd(logarithms.iter().copied()));
        if count < MIN_FINISHED {
            let cause = format!(
                "only {} finished here, and a fit needs {MIN_FINISHED}",
                counted(count, "activity has", "activities have")
            );
            return Err(Problem::new(cause).remedy("Choose a larger part of the work"));
        }
        let end =
            |chance: f64| (1000.0 * libm::exp(mean + sd * normal_quantile(chance))).round() / 10.0;
        let points = Points {
            shape: Shape::Lognormal,
            unit: Unit::Percent,
            optimistic: end(0.1),
            most_likely: None,
            pessimistic: end(0.9),
            confidence: 80.0,
        };
        let estimate = Estimate::new(points).map_err(|_| {
            Problem::new("the finished work shows no spread to fit")
                .remedy("Check that its actual dates are real, and not copied from the plan")
        })?;
        let size = count as f64;
        let gap = |(index, logarithm): (usize, &f64)| {
            let above = normal_cdf((logarithm - mean) / sd) - index as f64 / size;
            above.max(1.0 / size - above)
        };
        Ok(Self {
            count,
            estimate,
            distance: logarithms.iter().enumerate().map(gap).fold(0.0, f64::max),
            limit: 0.895 / (size.sqrt() - 0.01 + 0.85 / size.sqrt()),
        })
    }

    /// Returns one sentence about the estimate, and one about how well it fits.
    pub fn describe(&self) -> [String; 2] {
        let (distance, limit) = (self.distance, self.limit);
        let verdict = if distance <= limit {
            "good"
        } else {
            "poor: use it with care"
        };
        [
            format!(
                "From {}: {}",
                counted(self.count, "finished activity", "finished activities"),
                self.estimate.in_percent()
            ),
            format!(
                "The fit is {verdict} (Kolmogorov-Smirnov distance {distance:.3}, limit {limit:.3})"
            ),
        ]
    }
}

impl Study {
    /// Returns the activities in a WBS element, or those that a rule such as `Phase=Civil` matches.
    pub fn group(&self, name: &str) -> Result<Vec<ActivityIndex>, Problem> {
        let (schedule, outline) = (self.schedule(), self.outline());
        if let Some(element) = outline.find_element(name) {
            return Ok(self.activities_in(Row::Wbs(element)));
        }
        let chosen = Selection::known(name, schedule, outline)?.activities(outline);
        Ok(chosen.into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lognormal_is_recovered_and_other_shapes_fit_poorly() {
        let lognormal = |count: u32| {
            (0..count).map(move |index| {
                1.1 * (0.25 * normal_quantile((f64::from(index) + 0.5) / f64::from(count))).exp()
            })
        };
        let fit = Fit::new(lognormal(200)).unwrap();
        assert_eq!(
            fit.estimate.in_percent(),
            "lognormal 79.9/151.5% at 80% confidence"
        );
        assert!(fit.distance < fit.limit);
        let two_humps =
            Fit::new((0..100).map(|index| if index % 2 == 0 { 0.5 } else { 2.0 })).unwrap();
        assert!(two_humps.distance > two_humps.limit);
        assert!(Fit::new(lognormal(9)).is_err() && Fit::new([1.0; 20].into_iter()).is_err());
    }
}
