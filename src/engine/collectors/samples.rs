//! Keeps the finish and the cost of every iteration, for the project and for the targets, and the
//! finishes of the key milestones.

use std::sync::{Arc, Mutex};

use super::money::cost_too_large;
use super::{Collector, Traces, lock, take_shared};
use crate::Problem;
use crate::engine::block::Block;
use crate::engine::graph::NodeId;
use crate::engine::lanes::BLOCK;
use crate::engine::model::{CompiledModel, Targets};
use crate::engine::outcome::{Outcome, Samples};
use crate::engine::run::Batch;
use crate::engine::tally::Quantised;
use crate::engine::tick::{EARLIEST, Tick};
use crate::schedule::ActivityEnd;

/// A key milestone keeps the finishes of this many iterations at most, which limits the memory of a run.
const MAX_MILESTONE_SAMPLES: usize = 1_000_000;

#[derive(Clone)]
pub(super) struct SampleCollector<'a> {
    model: &'a CompiledModel,
    project: Arc<Mutex<Samples>>,
    /// The targets have no samples of their own when both are the project.
    targets: Option<Arc<Mutex<Samples>>>,
    /// Each compiled key milestone has its finishes here.
    milestones: Arc<Mutex<Vec<Vec<Tick>>>>,
    /// This row holds the latest finish so far of the schedule target's nodes, in the present block.
    target_finish: [Tick; BLOCK],
}

impl<'a> SampleCollector<'a> {
    pub fn new(model: &'a CompiledModel, iterations: usize) -> Self {
        let new_samples = || Arc::new(Mutex::new(Samples::new(iterations)));
        let project = Targets::both(model.network.outline.root());
        let finishes = vec![EARLIEST; iterations.min(MAX_MILESTONE_SAMPLES)];
        Self {
            model,
            project: new_samples(),
            targets: (model.targets != project).then(new_samples),
            milestones: Arc::new(Mutex::new(vec![
                finishes;
                model.inputs.milestones.all.len()
            ])),
            target_finish: [EARLIEST; BLOCK],
        }
    }
}

impl Collector for SampleCollector<'_> {
    fn begin_block(&mut self, _: &mut Block<'_>, _: &Batch) {
        self.target_finish.fill(EARLIEST);
    }

    #[inline]
    fn visit_node(&mut self, block: &mut Block<'_>, _: &Batch, id: NodeId) {
        if self.model.in_target[id] {
            block.raise_to_finish(&mut self.target_finish, id);
        }
    }

    fn end_block(
        &mut self,
        block: &mut Block<'_>,
        batch: &Batch,
        _: Traces<'_>,
    ) -> Result<(), Problem> {
        let (model, costs) = (self.model, &block.ledger.totals);
        Quantised::new(&costs.project[..batch.count], model.quantum())
            .ok_or_else(cost_too_large)?;
        let finish = block
            .forward
            .early
            .lanes(model.network.graph.finish, ActivityEnd::Finish);
        lock(&self.project).record(batch, finish, &costs.project);
        if let Some(targets) = &self.targets {
            let finish = if model.targets_project_finish() {
                finish
            } else {
                &self.target_finish
            };
            lock(targets).record(batch, finish, &costs.target);
        }
        for (index, finishes) in lock(&self.milestones).iter_mut().enumerate() {
            let lanes = &block.ledger.milestones.of(index)[..batch.count];
            for (kept, &finish) in finishes.iter_mut().skip(batch.first).zip(lanes) {
                *kept = finish;
            }
        }
        Ok(())
    }

    fn merge(&mut self, _: Self) {}

    fn store(self, outcome: &mut Outcome) {
        outcome.project = take_shared(&self.project);
        outcome.targets = self.targets.as_deref().map(take_shared);
        let compiled = &self.model.inputs.milestones.all;
        for (milestone, finish) in compiled.iter().zip(take_shared(&self.milestones)) {
            let (row, cost) = (milestone.terms.row, Vec::new());
            if row != self.model.network.outline.root() {
                outcome.milestones.push((row, Samples { finish, cost }));
            }
        }
    }
}
