//! This module has the results that a simulation collects.

use std::sync::Arc;

use super::block::DrivingEdges;
use super::histogram::Histogram;
use super::model::CompiledModel;
use super::quantity::ByQuantity;
use super::run::{Batch, Settings};
use super::tally::Moments;
use super::tick::{EARLIEST, Tick};
use crate::schedule::{ResourceIndex, Row, RowMap};

/// This many iterations give each risk path's share to within about one percentage point.
pub const MAX_PATH_ITERATIONS: usize = 10_240;

/// The detail says how much a run collects. Both levels give the same figures for what they share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// The run keeps the samples of the project, the targets and the key milestones, and each activity's
    /// criticality.
    Headline,
    /// The run also tallies every quantity of every row.
    Everything,
}

/// The samples are a finish and a cost for each iteration, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Samples {
    /// The finishes are on the union timeline; see [`Self::finishes`].
    pub(super) finish: Vec<Tick>,
    /// The costs are departures from the planned cost.
    pub cost: Vec<f64>,
}

impl Samples {
    pub(super) fn new(iterations: usize) -> Self {
        Self {
            finish: vec![EARLIEST; iterations],
            cost: vec![0.0; iterations],
        }
    }

    /// Makes samples that have no costs.
    pub(super) fn of_finishes(iterations: usize) -> Self {
        Self {
            finish: vec![EARLIEST; iterations],
            cost: Vec::new(),
        }
    }

    /// Returns the samples that a run of only `count` iterations would have given.
    pub fn first(&self, count: usize) -> Self {
        Self {
            finish: self.finish.iter().take(count).copied().collect(),
            cost: self.cost.iter().take(count).copied().collect(),
        }
    }

    /// Keeps the counted lanes of one block.
    pub(super) fn record(&mut self, batch: &Batch, finish: &[Tick], cost: &[f64]) {
        self.record_finishes(batch, finish);
        self.cost[batch.first..][..batch.count].copy_from_slice(&cost[..batch.count]);
    }

    pub(super) fn record_finishes(&mut self, batch: &Batch, finish: &[Tick]) {
        self.finish[batch.first..][..batch.count].copy_from_slice(&finish[..batch.count]);
    }

    /// Returns the finishes as ticks in the project's [`super::Network::time_of`]. A finish is `None`
    /// where the row was inactive or has no work left.
    pub fn finishes(&self) -> impl Iterator<Item = Option<Tick>> {
        self.finish
            .iter()
            .map(|&tick| (tick != EARLIEST).then_some(tick))
    }
}

/// These are the figures that every run has for one activity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// This counts the iterations in which the activity took place.
    pub active: u64,
    /// This counts the iterations in which the activity drove the project's finish.
    pub critical: u64,
    /// This counts the iterations in which the activity's duration affected the schedule target.
    pub drove_target: u64,
    /// These are the activity's working minutes, in the iterations where it was active.
    pub duration: Moments,
}

/// A spread says how one quantity varies over the iterations.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spread {
    /// The moments are in working minutes on the row's calendar, or in quanta of money above the
    /// planned cost.
    pub moments: Moments,
    /// The histogram has the same units, except that dates are ticks in the row's
    /// [`super::Network::time_of`].
    pub histogram: Histogram,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RowTally {
    /// The spreads count only the iterations in which the row was active, except that the cost's
    /// moments count all the iterations.
    pub spreads: ByQuantity<Spread>,
    /// This counts the iterations in which the row took place.
    pub active: u64,
    /// This counts the iterations in which the row drove the project's finish.
    pub critical: u64,
    /// This counts the iterations in which the duration of the row, or of a row below it,
    /// affected the schedule target.
    pub drove_target: u64,
    /// This counts the iterations that met the planned finish.
    pub on_time: u64,
    /// This counts the active iterations that met the planned cost.
    pub on_budget: u64,
    /// This is the sum of the row's cost departure times the cost target's, in quanta squared.
    pub product_with_target: i128,
    /// These are the row's durations in the iterations where a longer one would have delayed the
    /// schedule target.
    pub durations_when_driving: Histogram,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ResourceTally {
    pub cost: Spread,
    /// This counts the iterations that met the planned cost.
    pub on_budget: u64,
    /// These are the resource's varying charges within the cost target, in quanta, at the drawn rates.
    pub in_target: Moments,
    /// These are the same charges at the planned rates.
    pub in_target_at_planned_rates: Moments,
    /// This is the sum of the `in_target` charges times the target's departure, in quanta squared.
    pub product_with_target: i128,
}

/// This is the tally of one risk's own cost. It is empty for a risk outside the cost target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RiskCostTally {
    /// These are the risk's costs, in quanta.
    pub cost: Moments,
    /// This is the sum of the risk's cost times the target's departure, in quanta squared.
    pub product_with_target: i128,
}

/// These are a row's duration and the schedule target's finish, in working minutes, over the
/// iterations in which both took place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DurationAndFinish {
    pub duration: Moments,
    pub finish: Moments,
    /// The variance of the sum of the two gives their covariance.
    pub sum: Moments,
}

/// A basis says how a row's early dates came about.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DateCauses {
    /// Each predecessor that drove the start is listed with its number of iterations.
    pub start: Vec<(Row, u64)>,
    /// Each predecessor that drove the finish is listed with its number of iterations.
    pub finish: Vec<(Row, u64)>,
    /// This counts the iterations in which a date, not a link, set the start.
    pub start_from_date: u64,
    /// This counts the iterations in which a date or a link set the start, and no link drove the
    /// finish.
    pub start_from_start: u64,
    /// This counts the iterations in which a date set the finish.
    pub finish_from_date: u64,
    /// This counts the iterations in which the finish followed from the start.
    pub finish_from_start: u64,
    /// Where links merge, the row comes some mean number of working minutes after each of its bounds.
    /// The merge delay is the least of those means.
    pub merge_delay: f64,
    /// One more minute of the row's duration adds about this much to the cost target, by stretching the
    /// level-of-effort work, the summaries and the overheads that span the row.
    pub span_cost_per_minute: f64,
}

/// These are the results that only a run with [`Detail::Everything`] has.
#[derive(Debug)]
pub struct Details {
    pub rows: RowMap<RowTally>,
    pub date_causes: RowMap<DateCauses>,
    pub durations_and_finishes: RowMap<DurationAndFinish>,
    /// Only resources whose cost can vary are listed.
    pub resources: Vec<(ResourceIndex, ResourceTally)>,
    /// Each block of the first [`MAX_PATH_ITERATIONS`] has the edges that drove the schedule target here,
    /// unless there were too many to keep.
    pub(super) driving_edges: Option<Vec<DrivingEdges>>,
}

#[derive(Debug)]
pub struct Outcome {
    pub model: Arc<CompiledModel>,
    pub settings: Settings,
    pub project: Samples,
    /// The targets have no samples of their own when both are the project.
    pub(super) targets: Option<Samples>,
    /// Each key milestone that has work left, apart from the project, has its finishes here, with no costs.
    pub milestones: Vec<(Row, Samples)>,
    /// This list has the counts of each activity.
    pub activity_counts: Vec<Counts>,
    /// This counts the iterations in which each of [`CompiledModel::risks`] happened.
    pub risk_counts: Vec<u64>,
    /// This list has a tally for each of those risks.
    pub risk_costs: Vec<RiskCostTally>,
    pub details: Option<Details>,
}

impl Outcome {
    /// Makes an outcome for the collectors to fill.
    pub(super) fn empty(model: &Arc<CompiledModel>, settings: Settings) -> Self {
        Self {
            model: Arc::clone(model),
            settings,
            project: Samples::default(),
            targets: None,
            milestones: Vec::new(),
            activity_counts: Vec::new(),
            risk_counts: Vec::new(),
            risk_costs: Vec::new(),
            details: None,
        }
    }

    /// Returns the details for a collector to fill. The first call makes them.
    pub(super) fn details_mut(&mut self) -> &mut Details {
        let schedule = &self.model.network.schedule;
        self.details.get_or_insert_with(|| Details {
            rows: RowMap::new(schedule),
            date_causes: RowMap::new(schedule),
            durations_and_finishes: RowMap::new(schedule),
            resources: Vec::new(),
            driving_edges: None,
        })
    }

    /// Returns the schedule target's finishes and the cost target's costs.
    pub fn targets(&self) -> &Samples {
        self.targets.as_ref().unwrap_or(&self.project)
    }
}
