//! Proposes an estimate from how long finished work took.

use super::Study;
use super::forecast::mean_and_sd;
use super::history::Outcome;
use super::on_plan::credible_logarithms;
use super::project_correlation::ProjectCorrelation;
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
    /// This many finished activities took some time.
    pub count: usize,
    /// This many of them are reported as exactly on plan.
    pub on_plan: usize,
    /// This many on-plan reports are more than chance explains, and are not fitted.
    pub set_aside: usize,
    pub correlation: ProjectCorrelation,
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
        let outcomes = activities.iter().filter_map(|&index| study.outcome(index));
        Self::across(&[outcomes.collect()])
    }

    /// Returns a template with the estimate, and with the correlation if one is proposed.
    pub fn template(&self, name: &str) -> Template {
        Template {
            name: name.to_owned(),
            duration: Some(Uncertainty::Estimated(self.estimate)),
            correlations: self.correlation.proposal(),
        }
    }

    /// Fits the finished work of one or more projects. Work that took no time is skipped.
    pub(super) fn across(projects: &[Vec<Outcome>]) -> Result<Self, Problem> {
        let timed = projects
            .iter()
            .flatten()
            .filter(|outcome| outcome.actual_days > 0.0);
        let count = timed.clone().count();
        let on_plan = timed.filter(|outcome| outcome.is_on_plan()).count();
        let by_project: Vec<Vec<f64>> = projects
            .iter()
            .map(|project| credible_logarithms(project))
            .collect();
        let mut logarithms = by_project.concat();
        logarithms.sort_by(f64::total_cmp);
        let (mean, sd) = mean_and_sd(logarithms.iter().copied());
        if count < MIN_FINISHED {
            let cause = format!(
                "only {} finished here, and a fit needs {MIN_FINISHED}",
                counted(count, "activity has", "activities have")
            );
            return Err(Problem::new(cause).remedy("Choose a larger part of the work"));
        }
        if logarithms.len() < MIN_FINISHED {
            return Err(Problem::new(format!(
                "{on_plan} of the {count} finished activities are reported as exactly on plan, \
                 which leaves too few to fit"
            ))
            .remedy("Check that their actual dates are real, and not copied from the plan"));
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
        let size = logarithms.len() as f64;
        let gap = |(index, logarithm): (usize, &f64)| {
            let above = normal_cdf((logarithm - mean) / sd) - index as f64 / size;
            above.max(1.0 / size - above)
        };
        Ok(Self {
            count,
            on_plan,
            set_aside: count - logarithms.len(),
            correlation: ProjectCorrelation::of(&by_project),
            estimate,
            distance: logarithms.iter().enumerate().map(gap).fold(0.0, f64::max),
            limit: 0.895 / (size.sqrt() - 0.01 + 0.85 / size.sqrt()),
        })
    }

    pub fn percent_on_plan(&self) -> f64 {
        100.0 * self.on_plan as f64 / self.count as f64
    }

    /// Says how much work is reported as exactly on plan, if any, and what the fit did with it.
    pub fn describe_on_plan(&self) -> Option<String> {
        if self.on_plan == 0 {
            return None;
        }
        let share = format!(
            "Reported as exactly on plan: {} ({:.0}%)",
            self.on_plan,
            self.percent_on_plan()
        );
        if self.set_aside == 0 {
            return Some(format!(
                "{share}. Chance explains that many, so the fit keeps them"
            ));
        }
        Some(format!(
            "{share}. The spread of the other work explains {}. The fit leaves out the other {}, \
             whose dates may be copied from the plan",
            self.on_plan - self.set_aside,
            self.set_aside
        ))
    }

    /// Describes the estimate, how well it fits, the work that is on plan, and the correlation.
    pub fn describe(&self) -> Vec<String> {
        let (distance, limit) = (self.distance, self.limit);
        let verdict = if distance <= limit {
            "good"
        } else {
            "poor: use it with care"
        };
        let mut sentences = vec![
            format!(
                "From {}: {}",
                counted(self.count, "finished activity", "finished activities"),
                self.estimate.in_percent()
            ),
            format!(
                "The fit is {verdict} (Kolmogorov-Smirnov distance {distance:.3}, limit {limit:.3})"
            ),
        ];
        sentences.extend(self.describe_on_plan());
        sentences.push(self.correlation.describe());
        sentences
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
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn fit_ratios(ratios: impl Iterator<Item = f64>) -> Result<Fit, Problem> {
        let outcome = |ratio: f64| Outcome {
            planned_days: 10.0,
            actual_days: 10.0 * ratio,
        };
        Fit::across(&[ratios.map(outcome).collect()])
    }

    /// Makes up projects of 60 activities, in whole days. The ratios have a median of 1.15 and a
    /// logarithm with a standard deviation of 0.4, so P10 is 68.9% and P90 is 192%. Each activity has
    /// the `coefficient` with its project, and a share `copied` is reported as on plan regardless.
    fn made_up(projects: u32, coefficient: f64, copied: f64) -> Fit {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(17);
        let mut all = Vec::new();
        for project in 0..projects {
            let shared = normal_quantile((f64::from(project) + 0.5) / f64::from(projects));
            let mut outcomes = Vec::new();
            for _ in 0..60 {
                let own = normal_quantile(random.random_range(1e-9..1.0));
                let score = coefficient * shared + (1.0 - coefficient.powi(2)).sqrt() * own;
                let planned_days = f64::from(random.random_range(4..16));
                let mut actual_days = (planned_days * 1.15 * libm::exp(0.4 * score)).round();
                if random.random_bool(copied) {
                    actual_days = planned_days;
                }
                outcomes.push(Outcome {
                    planned_days,
                    actual_days,
                });
            }
            all.push(outcomes);
        }
        Fit::across(&all).unwrap()
    }

    #[test]
    fn a_known_range_and_correlation_are_recovered_under_any_spike() {
        for (coefficient, copied) in [(0.6, 0.0), (0.6, 0.5), (0.35, 0.3), (0.8, 0.3)] {
            let fit = made_up(100, coefficient, copied);
            let points = fit.estimate.points();
            assert!((points.optimistic - 68.9).abs() < 3.0, "{fit:?}");
            assert!((points.pessimistic - 192.0).abs() < 7.0, "{fit:?}");
            let set_aside = fit.set_aside as f64 / fit.count as f64;
            assert!((set_aside - copied).abs() < 0.03, "{fit:?}");
            let proposed = fit.template("Ours").correlations.unwrap();
            let implied = proposed.implied_with(&proposed) / 100.0;
            assert!(
                (implied - coefficient * coefficient).abs() < 0.04,
                "{fit:?}"
            );
        }
    }

    #[test]
    fn few_or_alike_projects_give_no_correlation() {
        let (few, alike) = (made_up(4, 0.8, 0.0), made_up(30, 0.0, 0.4));
        assert_eq!(
            few.correlation,
            ProjectCorrelation::TooFewProjects { projects: 4 }
        );
        assert_eq!(
            alike.correlation,
            ProjectCorrelation::NoClearDifference { projects: 30 }
        );
        assert_eq!(few.template("Ours").correlations, None);
    }

    #[test]
    fn a_lognormal_is_recovered_and_other_shapes_fit_poorly() {
        let lognormal = |count: u32| {
            (0..count).map(move |index| {
                1.1 * (0.25 * normal_quantile((f64::from(index) + 0.5) / f64::from(count))).exp()
            })
        };
        let fit = fit_ratios(lognormal(200)).unwrap();
        assert_eq!(
            fit.estimate.in_percent(),
            "lognormal 79.9/151.5% at 80% confidence"
        );
        assert!(fit.distance < fit.limit);
        let two_humps =
            fit_ratios((0..100).map(|index| if index % 2 == 0 { 0.5 } else { 2.0 })).unwrap();
        assert!(two_humps.distance > two_humps.limit);
        assert!(fit_ratios(lognormal(9)).is_err() && fit_ratios([1.0; 20].into_iter()).is_err());
    }
}
