//! Measures how long finished work took, against what was expected of it.

use super::{Distribution, Scale, Study, Units};
use crate::schedule::{ActivityIndex, ActivityKind, Row, WorkMinutes};

/// The ratios are actual over expected duration, in percent, for some finished activities.
#[derive(Clone, Debug, Default)]
pub struct Ratios(pub Vec<f64>);

impl Ratios {
    pub fn mean(&self) -> Option<f64> {
        (!self.0.is_empty()).then(|| self.0.iter().sum::<f64>() / self.0.len() as f64)
    }

    pub fn distribution(&self) -> Option<Distribution> {
        Distribution::from_samples(
            Scale::Percent,
            self.0
                .iter()
                .map(|ratio| (100.0 * ratio).round() as i64)
                .collect(),
        )
    }
}

/// An outcome is the planned and the actual duration of one finished task. The plan is above zero.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub planned_days: f64,
    pub actual_days: f64,
}

impl Outcome {
    pub fn ratio(&self) -> f64 {
        self.actual_days / self.planned_days
    }
}

impl Study {
    /// Compares a finished task with its original duration.
    pub(super) fn outcome(&self, index: ActivityIndex) -> Option<Outcome> {
        self.outcome_against(index, self.schedule()[index].original_duration)
    }

    /// Compares a finished task with a planned duration, which may be that of an earlier update.
    pub(super) fn outcome_against(
        &self,
        index: ActivityIndex,
        planned: WorkMinutes,
    ) -> Option<Outcome> {
        let schedule = self.schedule();
        if planned.0 <= 0 || schedule[index].kind != ActivityKind::Task {
            return None;
        }
        let actual = schedule.time_taken(index)?;
        let day = f64::from(Units::of(schedule, Row::Activity(index)).day);
        Some(Outcome {
            planned_days: f64::from(planned.0) / day,
            actual_days: f64::from(actual.0) / day,
        })
    }

    /// Returns the mean of an activity's estimate, as a factor of its original duration.
    pub(super) fn expected_factor(&self, index: ActivityIndex) -> f64 {
        let estimate = self
            .assumptions
            .duration(Row::Activity(index))
            .value
            .estimate();
        let original = f64::from(self.schedule()[index].original_duration.0);
        estimate.map_or(1.0, |estimate| {
            estimate.distribution().mean() * estimate.factor(original) / original
        })
    }

    /// Returns the activities at and below a row.
    pub fn activities_in(&self, row: Row) -> Vec<ActivityIndex> {
        match row {
            Row::Activity(index) => vec![index],
            Row::Wbs(element) => self
                .outline()
                .below(element)
                .filter_map(Row::activity)
                .collect(),
        }
    }

    /// Returns the ratios of the finished work in a row. The expected duration is the original one
    /// times the mean of the activity's estimate.
    pub fn history(&self, row: Row) -> Ratios {
        let ratio = |index: ActivityIndex| {
            Some(100.0 * self.outcome(index)?.ratio() / self.expected_factor(index))
        };
        Ratios(
            self.activities_in(row)
                .into_iter()
                .filter_map(ratio)
                .collect(),
        )
    }
}
