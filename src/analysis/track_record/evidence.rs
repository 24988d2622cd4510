//! Reads what each earlier plan promised, and how each promise that has fallen due turned out.

use super::slip::{Observation, PlannedFinish};
use crate::analysis::hazards::only_spans;
use crate::analysis::{Fate, Series, Update};
use crate::schedule::{ActivityIndex, Instant, MINUTES_PER_DAY, Row};

/// Work counts as critical with up to two weeks of float, which is ten days of a five-day week.
const CRITICAL_FLOAT_DAYS: f64 = 14.0;
/// The finishes of one plan share their causes, so together they count as at most this many.
const INDEPENDENT_FINISHES: f64 = 10.0;
/// More finishes of one plan add nothing to the fit, so only about this many are taken, evenly.
const MAX_FINISHES_PER_PLAN: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WorkKind {
    Critical,
    Floating,
}

/// The evidence counts the planned finishes that have fallen due. An activity counts once for each plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    pub finished: usize,
    pub overdue: usize,
    /// The finishes are worth about this many independent ones.
    pub weight: f64,
    /// No finish was planned further ahead than this many calendar days.
    pub longest_days_ahead: f64,
}

pub(super) fn days_between(from: Instant, to: Instant) -> f64 {
    f64::from(to.0 - from.0) / f64::from(MINUTES_PER_DAY)
}

/// Reads one update's plan in calendar days.
pub(super) struct PlanReader<'a> {
    update: &'a Update,
    /// The project's finish has this float. It is taken from every float, so that a Must Finish By
    /// date does not make all the work critical, or none of it.
    finish_float: f64,
}

impl<'a> PlanReader<'a> {
    pub fn new(update: &'a Update) -> Self {
        let network = &update.study.network;
        let mut reader = Self {
            update,
            finish_float: 0.0,
        };
        let rows = network.outline.activities().map(Row::Activity);
        let driving = rows.filter(|&row| network.planned[row].critical);
        let last = driving.max_by_key(|&row| network.planned[row].early.map(|early| early.finish));
        reader.finish_float = last.map_or(0.0, |row| reader.float_days(row));
        reader
    }

    fn float_days(&self, row: Row) -> f64 {
        let network = &self.update.study.network;
        let minutes = network.planned[row].total_float.unwrap_or_default();
        let week = network.own_time(row).minutes_per_week().max(1);
        7.0 * f64::from(minutes.0) / f64::from(week) - self.finish_float
    }

    fn planned_finish(&self, row: Row) -> Option<PlannedFinish> {
        let planned = &self.update.study.network.planned[row];
        if !planned.has_work_left() {
            return None;
        }
        let mut float_days = 0.0;
        if !planned.critical && row.activity().is_some() {
            float_days = self.float_days(row).max(0.0);
        }
        Some(PlannedFinish {
            days_ahead: days_between(self.update.data_date, planned.early?.finish).max(0.0),
            float_days,
        })
    }

    /// Returns `None` for an activity that has no work left.
    pub fn activity(&self, index: ActivityIndex) -> Option<(WorkKind, PlannedFinish)> {
        let planned = self.planned_finish(Row::Activity(index))?;
        if planned.float_days <= CRITICAL_FLOAT_DAYS {
            Some((WorkKind::Critical, planned))
        } else {
            Some((WorkKind::Floating, planned))
        }
    }

    pub fn project(&self) -> Option<PlannedFinish> {
        self.planned_finish(self.update.study.root())
    }
}

/// Returns how one kind of work turned out in the plans before the update `known`.
///
/// A finish is taken only if it has fallen due. Taking early finishes too, but not the unfinished work
/// beside them, would make every project look punctual.
pub(super) fn observe(
    series: &Series,
    known: usize,
    kind: WorkKind,
) -> (Vec<Observation>, Evidence) {
    let (mut observations, mut evidence) = (Vec::new(), Evidence::default());
    let today = series.updates()[known].data_date;
    for (number, update) in series.updates()[..known].iter().enumerate() {
        let plan = PlanReader::new(update);
        let mut own = Vec::new();
        for index in update.study.outline().activities() {
            if !only_spans(update.study.schedule(), Row::Activity(index))
                && let Some((own_kind, planned)) = plan.activity(index)
                && own_kind == kind
                && planned.days_ahead < days_between(update.data_date, today)
                && let Some(fate) = series.fate(number, index, known)
            {
                let (Fate::Finished(date) | Fate::UnfinishedAt(date)) = fate;
                own.push(Observation {
                    planned,
                    days: days_between(update.data_date, date).max(0.0),
                    has_finished: matches!(fate, Fate::Finished(_)),
                    weight: 0.0,
                });
            }
        }
        for observation in &own {
            evidence.finished += usize::from(observation.has_finished);
            evidence.overdue += usize::from(!observation.has_finished);
            evidence.longest_days_ahead = evidence
                .longest_days_ahead
                .max(observation.planned.days_ahead);
        }
        let stride = own.len().div_ceil(MAX_FINISHES_PER_PLAN).max(1);
        let count = own.len().div_ceil(stride) as f64;
        // Successive plans describe the same work, so more plans add less and less.
        let weight = 1.0 / (1.0 + (count - 1.0) / INDEPENDENT_FINISHES) / (known as f64).sqrt();
        evidence.weight += weight * count;
        for observation in own.into_iter().step_by(stride) {
            observations.push(Observation {
                weight,
                ..observation
            });
        }
    }
    (observations, evidence)
}
