//! Replays a run, and finds how much each iteration has spent by the end of each period.
//!
//! A run that does not ask for a cash flow does none of this work.

mod fixed;
mod payments;
mod spending;

use std::ops::Range;
use std::sync::Mutex;

use super::block::{Block, PassMode};
use super::collectors::{lock, take_shared};
use super::lanes::{BLOCK, GROUP};
use super::model::{CompiledModel, Inputs};
use super::run::{Batch, Control, Settings, Stopped, run_blocks};
use super::sample::Streams;
use super::simulate::bytes_per_worker;
use crate::schedule::Instant;
pub use fixed::FixedCosts;
use payments::Payments;

/// A replay gives a model's cumulative cost at the ends of some periods.
///
/// The first period also takes any cost before it, and the last period takes any cost after it.
pub struct CashFlowReplay<'a> {
    model: &'a CompiledModel,
    /// The ends are in rising order, and there is at least one.
    ends: &'a [Instant],
    /// This list has the cost by each end that no draw can change or move.
    fixed: Vec<f64>,
}

impl<'a> CashFlowReplay<'a> {
    pub fn new(model: &'a CompiledModel, fixed: &FixedCosts<'_>, ends: &'a [Instant]) -> Self {
        Self {
            model,
            ends,
            fixed: ends.iter().map(|&end| fixed.total_by(end)).collect(),
        }
    }

    /// Returns the cumulative cost of the deterministic schedule in each period.
    pub fn planned(&self) -> Vec<f64> {
        let network = &*self.model.network;
        let inputs = Inputs::certain(&network.graph);
        let mut block = Block::new(&network.graph, &inputs, GROUP, PassMode::BothStored);
        block.run(Streams::default(), |_, _| {});
        let mut payments = Payments::new(network, &inputs, self.ends, GROUP);
        let spent = payments.spread(&mut block);
        let mut planned = Vec::new();
        for period in 0..self.ends.len() - 1 {
            planned.push(self.fixed[period] + spent.row(period)[0]);
        }
        planned.push(network.project().cost);
        planned
    }

    /// Returns each iteration's cumulative cost in each of the `periods`, in quanta above the project's
    /// planned cost. The draws are those of [`super::simulate`].
    pub fn samples(
        &self,
        periods: Range<usize>,
        settings: Settings,
        control: &Control,
    ) -> Result<Vec<Vec<i64>>, Stopped> {
        let (model, network) = (self.model, &*self.model.network);
        let graph = &network.graph;
        // Work that is as late as possible is paid for on its late dates.
        let mode = if graph.nodes.iter().any(|node| node.as_late.is_some()) {
            PassMode::BothStored
        } else {
            PassMode::ForwardStored
        };
        let samples = Mutex::new(vec![vec![0; settings.iterations]; periods.len()]);
        let make_worker = || {
            (
                Block::new(graph, &model.inputs, BLOCK, mode),
                Payments::new(network, &model.inputs, self.ends, BLOCK),
            )
        };
        let run_batch = |(block, payments): &mut (Block<'_>, Payments<'_>), batch: &Batch| {
            block.run(batch.streams, |_, _| {});
            let spent = payments.spread(block);
            let mut samples = lock(&samples);
            for (period, kept) in periods.clone().zip(samples.iter_mut()) {
                // The ledger's own total ends the cash flow, so that no rounding sets the two apart.
                let (money, offset) = if period + 1 == self.ends.len() {
                    (&*block.ledger.totals.project, 0.0)
                } else {
                    let offset = self.fixed[period] - network.project().cost;
                    (spent.row(period), offset)
                };
                for (sample, money) in kept[batch.first..][..batch.count].iter_mut().zip(money) {
                    *sample = ((money + offset) / model.quantum()).round() as i64;
                }
            }
            Ok(())
        };
        let bytes = bytes_per_worker(model, mode) + Payments::bytes(graph, self.ends.len());
        run_blocks(&settings, control, bytes, make_worker, run_batch)?;
        Ok(take_shared(&samples))
    }
}
