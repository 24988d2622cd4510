//! Collectors turn blocks of iterations into results. Each kind of result has one collector.
//!
//! A run makes one set of collectors, and gives each thread a clone. When all the blocks are done, the
//! clones are merged and the result is stored in the [`Outcome`]. Threads take blocks in any order, so
//! a collector must give the same result in any order: it adds whole numbers, or keeps each sample.
//! A histogram also rearranges its bins, but only between the rounds of a run.

mod activities;
mod drivers;
mod driving_edges;
mod money;
mod resources;
mod risks;
mod rows;
mod samples;
mod selected;
mod target_finish;

use std::sync::{Mutex, MutexGuard, PoisonError};

use activities::ActivityCounter;
use drivers::DriverCounter;
use driving_edges::DrivingEdgeCollector;
use resources::ResourceCollector;
use risks::RiskCounter;
use rows::RowCollector;
use samples::SampleCollector;
use target_finish::TargetFinishCollector;

use super::block::{Block, RowContext, RowLanes, Trace};
use super::graph::NodeId;
use super::model::CompiledModel;
use super::outcome::{Detail, Outcome};
use super::run::{Batch, Settings};
use crate::Problem;

/// Returns all the collectors of a run. A new collector is added to this list.
pub(super) fn for_run<'a>(
    model: &'a CompiledModel,
    settings: &Settings,
    detail: Detail,
) -> impl Collector + use<'a> {
    let details = (detail == Detail::Everything).then(|| {
        DriverCounter::new(model)
            .and(RowCollector::new(model))
            .and(TargetFinishCollector::new(model))
            .and(ResourceCollector::new(model))
            .and(DrivingEdgeCollector::new(model))
    });
    SampleCollector::new(model, settings.iterations)
        .and(ActivityCounter::new(model))
        .and(RiskCounter::new(model))
        .and(details)
}

/// The traces are the driving paths of one block.
#[derive(Clone, Copy)]
pub(super) struct Traces<'t> {
    pub to_finish: &'t Trace,
    /// This trace is the same as `to_finish` unless the schedule target is an activity.
    pub to_target: &'t Trace,
}

/// A collector is called in the order of these methods. It must count only the lanes in
/// [`Batch::counted`], because a run's last block may not be full.
///
/// Each thread has a clone. A large tally is kept behind an `Arc` and a lock, so that the clones share
/// it and memory does not grow with the number of threads.
pub(super) trait Collector: Clone + Send + Sync {
    /// Prepares for a block. This is where a collector asks the block to record something extra.
    fn begin_block(&mut self, _block: &mut Block<'_>, _batch: &Batch) {}

    /// Sees a node that has its early dates and its cost. They may be overwritten soon afterwards.
    #[inline(always)]
    fn visit_node(&mut self, _block: &mut Block<'_>, _batch: &Batch, _id: NodeId) {}

    /// Sees an activity or a WBS element with all its quantities. Only a run with
    /// [`Detail::Everything`] reads rows.
    #[inline(always)]
    fn visit_row(
        &mut self,
        _row: &RowLanes<'_>,
        _context: &RowContext<'_>,
        _batch: &Batch,
        _traces: Traces<'_>,
    ) {
    }

    /// Sees the finished block. An error stops the run.
    fn end_block(
        &mut self,
        block: &mut Block<'_>,
        batch: &Batch,
        traces: Traces<'_>,
    ) -> Result<(), Problem>;

    /// Adds what another thread's clone has collected and does not share.
    fn merge(&mut self, other: Self);

    /// Writes the result of the whole run.
    fn store(self, outcome: &mut Outcome);

    /// Joins two collectors into one.
    fn and<C: Collector>(self, other: C) -> (Self, C) {
        (self, other)
    }
}

/// A pair of collectors calls the first and then the second.
impl<A: Collector, B: Collector> Collector for (A, B) {
    fn begin_block(&mut self, block: &mut Block<'_>, batch: &Batch) {
        self.0.begin_block(block, batch);
        self.1.begin_block(block, batch);
    }

    #[inline(always)]
    fn visit_node(&mut self, block: &mut Block<'_>, batch: &Batch, id: NodeId) {
        self.0.visit_node(block, batch, id);
        self.1.visit_node(block, batch, id);
    }

    #[inline(always)]
    fn visit_row(
        &mut self,
        row: &RowLanes<'_>,
        context: &RowContext<'_>,
        batch: &Batch,
        traces: Traces<'_>,
    ) {
        self.0.visit_row(row, context, batch, traces);
        self.1.visit_row(row, context, batch, traces);
    }

    fn end_block(
        &mut self,
        block: &mut Block<'_>,
        batch: &Batch,
        traces: Traces<'_>,
    ) -> Result<(), Problem> {
        self.0.end_block(block, batch, traces)?;
        self.1.end_block(block, batch, traces)
    }

    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }

    fn store(self, outcome: &mut Outcome) {
        self.0.store(outcome);
        self.1.store(outcome);
    }
}

/// A collector that the run does not need is `None`, and does nothing.
impl<C: Collector> Collector for Option<C> {
    fn begin_block(&mut self, block: &mut Block<'_>, batch: &Batch) {
        if let Some(collector) = self {
            collector.begin_block(block, batch);
        }
    }

    #[inline(always)]
    fn visit_node(&mut self, block: &mut Block<'_>, batch: &Batch, id: NodeId) {
        if let Some(collector) = self {
            collector.visit_node(block, batch, id);
        }
    }

    #[inline(always)]
    fn visit_row(
        &mut self,
        row: &RowLanes<'_>,
        context: &RowContext<'_>,
        batch: &Batch,
        traces: Traces<'_>,
    ) {
        if let Some(collector) = self {
            collector.visit_row(row, context, batch, traces);
        }
    }

    fn end_block(
        &mut self,
        block: &mut Block<'_>,
        batch: &Batch,
        traces: Traces<'_>,
    ) -> Result<(), Problem> {
        match self {
            Some(collector) => collector.end_block(block, batch, traces),
            None => Ok(()),
        }
    }

    fn merge(&mut self, other: Self) {
        if let (Some(own), Some(other)) = (self, other) {
            own.merge(other);
        }
    }

    fn store(self, outcome: &mut Outcome) {
        if let Some(collector) = self {
            collector.store(outcome);
        }
    }
}

pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes a finished tally out from behind its lock.
pub(super) fn take_shared<T: Default>(shared: &Mutex<T>) -> T {
    std::mem::take(&mut *lock(shared))
}
