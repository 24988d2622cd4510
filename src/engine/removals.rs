//! Removes risks from a run for good, one after another, and gives the schedule target's finishes.
//!
//! Each block keeps its draws between the steps, as far as memory allows, so a step costs much less than
//! a run.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::block::{KeptBlock, Reach, RemovalRunner};
use super::collectors::{lock, take_shared};
use super::lanes::BLOCK;
use super::model::CompiledModel;
use super::outcome::Samples;
use super::run::{Batch, Control, Settings, Stopped, run_blocks};
use super::simulate::check_finishes;
use super::tick::Tick;

/// The blocks keep their draws in at most this much memory.
const MAX_KEPT_BYTES: usize = 256 << 20;

pub struct Removals<'a> {
    model: &'a CompiledModel,
    reach: Arc<Reach<'a>>,
    settings: Settings,
    blocks: Vec<Mutex<KeptBlock<'a>>>,
    /// Runners wait here between the steps, because their calendar tables take time to build.
    idle_runners: Mutex<Vec<RemovalRunner<'a>>>,
    /// The blocks may still keep this many bytes of draws.
    room: AtomicUsize,
    removed: Vec<usize>,
}

impl<'a> Removals<'a> {
    /// Returns `None` if a part of the network could finish later than the whole. That can happen with
    /// lags in percent, with branches that a date chooses, and with work that is as late as possible.
    pub fn new(model: &'a CompiledModel, settings: Settings) -> Option<Self> {
        let reach = Reach::new(model);
        if !reach.is_monotone || model.has_dated_branches() || model.target_needs_late_dates() {
            return None;
        }
        let mut blocks = Vec::new();
        blocks.resize_with(settings.iterations.div_ceil(BLOCK), Mutex::default);
        Some(Self {
            model,
            reach: Arc::new(reach),
            settings,
            blocks,
            idle_runners: Mutex::default(),
            room: AtomicUsize::new(MAX_KEPT_BYTES),
            removed: Vec::new(),
        })
    }

    /// Makes the blocks that have not run yet keep no draws.
    #[cfg(test)]
    pub fn keep_no_draws(&mut self) {
        self.room = AtomicUsize::new(0);
    }

    /// Removes a risk, which is an index in [`CompiledModel::risks`], from all later results.
    pub fn remove(&mut self, risk: usize) {
        self.removed.push(risk);
    }

    /// Returns the target's finishes without one more risk. The samples have no costs.
    pub fn without(&self, risk: usize, control: &Control) -> Result<Samples, Stopped> {
        let mut samples = self.run(1, control, |runner, kept, batch| {
            vec![runner.finishes_without(kept, batch, risk)]
        })?;
        Ok(samples.pop().unwrap_or_default())
    }

    /// Returns, for each of the `risks`, finishes that are never later than those of [`Self::without`].
    /// Most are equal, except in the iterations that now finish before `from`.
    pub fn lower_bounds(
        &self,
        risks: &[usize],
        from: Tick,
        control: &Control,
    ) -> Result<Vec<Samples>, Stopped> {
        self.run(risks.len(), control, |runner, kept, _| {
            runner.lower_bounds(kept, risks, from)
        })
    }

    /// Gathers the `count` rows of finishes that `work` gives for each block.
    fn run(
        &self,
        count: usize,
        control: &Control,
        work: impl Fn(&mut RemovalRunner<'a>, &mut KeptBlock<'a>, &Batch) -> Vec<[Tick; BLOCK]> + Sync,
    ) -> Result<Vec<Samples>, Stopped> {
        let mut results = Vec::new();
        results.resize_with(count, || {
            Mutex::new(Samples::of_finishes(self.settings.iterations))
        });
        let take_runner = || {
            lock(&self.idle_runners)
                .pop()
                .unwrap_or_else(|| RemovalRunner::new(&self.reach))
        };
        let take_room = |bytes: usize| {
            self.room
                .fetch_update(Relaxed, Relaxed, |room| room.checked_sub(bytes))
                .is_ok()
        };
        let run_batch = |runner: &mut RemovalRunner<'a>, batch: &Batch| {
            let kept = &mut *lock(&self.blocks[batch.first / BLOCK]);
            runner.open(kept, batch, &self.removed);
            let rows = work(runner, kept, batch);
            runner.close(kept, take_room);
            for (samples, finishes) in results.iter().zip(&rows) {
                check_finishes(self.model, finishes, batch)?;
                lock(samples).record_finishes(batch, finishes);
            }
            Ok(())
        };
        let bytes = 2 * self.model.network.graph.nodes.len() * BLOCK * size_of::<Tick>();
        let runners = run_blocks(&self.settings, control, bytes, take_runner, run_batch)?;
        lock(&self.idle_runners).extend(runners);
        Ok(results.iter().map(take_shared).collect())
    }
}
