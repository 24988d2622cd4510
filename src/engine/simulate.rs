//! Runs a compiled model, or several what-ifs of it, and gathers the results.

use std::sync::{Arc, Mutex};

use super::block::{Block, PassMode, Reach, RowReader, Trace, WhatIf, WhatIfRunner};
use super::collectors::{self, Collector, Traces, lock, take_shared};
use super::graph::NodeId;
use super::lanes::{BLOCK, sums};
use super::model::CompiledModel;
use super::network::runs_too_long;
use super::outcome::{Detail, Outcome, Samples};
use super::run::{Batch, Control, Rounds, Settings, Stopped, run_blocks, run_rounds};
use super::tick::{Tick, instant_of};
use crate::Problem;
use crate::schedule::{ActivityEnd, Instant};

/// Returns the cheapest mode that can give the `detail`.
pub(super) fn pass_mode_for(model: &CompiledModel, detail: Detail) -> PassMode {
    match detail {
        _ if model.needs_late_dates => PassMode::BothStored,
        Detail::Headline => PassMode::ForwardStreaming,
        Detail::Everything => PassMode::BackwardStreaming,
    }
}

/// Estimates the working memory of one thread.
pub(super) fn bytes_per_worker(model: &CompiledModel, mode: PassMode) -> usize {
    let rows_per_node = match mode {
        PassMode::ForwardStreaming => 0,
        PassMode::BackwardStreaming => 4,
        PassMode::ForwardStored => 6,
        PassMode::BothStored => 8,
    };
    model.network.graph.nodes.len() * (256 + rows_per_node * BLOCK * size_of::<Tick>())
}

/// Fails if an iteration finishes after the last date that can be scheduled.
pub(super) fn check_finishes(
    model: &CompiledModel,
    finishes: &[Tick],
    batch: &Batch,
) -> Result<(), Problem> {
    let graph = &model.network.graph;
    let (_, latest) = sums::range(&finishes[..batch.count]);
    if instant_of(graph.time(graph.union_timeline), latest.max(0)) >= Instant::END {
        return Err(runs_too_long("an iteration"));
    }
    Ok(())
}

/// A worker has one thread's block, and the collectors that it feeds.
struct Worker<'a, C> {
    model: &'a CompiledModel,
    block: Block<'a>,
    to_finish: Trace,
    /// A schedule target that is an activity has its node, and the trace from that node, here.
    to_target: Option<(NodeId, Trace)>,
    /// Only a run with [`Detail::Everything`] reads rows.
    rows: Option<RowReader>,
    collector: C,
}

impl<'a, C: Collector> Worker<'a, C> {
    fn new(model: &'a CompiledModel, detail: Detail, collector: C) -> Self {
        let (network, graph) = (&model.network, &model.network.graph);
        let block = Block::new(graph, &model.inputs, BLOCK, pass_mode_for(model, detail));
        let new_reader = || RowReader::new(&block, &network.schedule, &network.outline);
        Self {
            model,
            rows: (detail == Detail::Everything).then(new_reader),
            block,
            to_finish: Trace::new(graph),
            to_target: model.target_node().map(|node| (node, Trace::new(graph))),
            collector,
        }
    }

    fn run(&mut self, batch: &Batch) -> Result<(), Problem> {
        let (block, collector) = (&mut self.block, &mut self.collector);
        collector.begin_block(block, batch);
        block.run(batch.streams, |block, id| {
            collector.visit_node(block, batch, id)
        });
        let finish = block.conditions.graph.finish;
        check_finishes(
            self.model,
            block.forward.early.lanes(finish, ActivityEnd::Finish),
            batch,
        )?;
        self.to_finish.follow(block, finish, batch.counted);
        let mut traces = Traces {
            to_finish: &self.to_finish,
            to_target: &self.to_finish,
        };
        if let Some((node, trace)) = &mut self.to_target {
            trace.follow(block, *node, batch.counted);
            traces.to_target = trace;
        }
        if let Some(rows) = &mut self.rows {
            rows.read(block, traces.to_finish, |row, context| {
                collector.visit_row(row, context, batch, traces);
            });
        }
        collector.end_block(block, batch, traces)
    }
}

/// Runs `model`. The outcome depends on the seed and the number of iterations, never on the threads.
pub fn simulate(
    model: &Arc<CompiledModel>,
    settings: Settings,
    detail: Detail,
    control: &Control,
) -> Result<Outcome, Stopped> {
    let mut collector = collectors::for_run(model, &settings, detail);
    let bytes = bytes_per_worker(model, pass_mode_for(model, detail));
    let make_worker = || Worker::new(model, detail, collector.clone());
    let rounds = match detail {
        Detail::Headline => Rounds::One,
        Detail::Everything => Rounds::Growing,
    };
    for worker in run_rounds(&settings, rounds, control, bytes, make_worker, Worker::run)? {
        collector.merge(worker.collector);
    }
    let mut outcome = Outcome::empty(model, settings);
    collector.store(&mut outcome);
    Ok(outcome)
}

/// Returns the targets' samples under each what-if in turn, on the draws that [`simulate`] uses.
pub fn simulate_what_ifs(
    model: &CompiledModel,
    what_ifs: &[WhatIf],
    settings: Settings,
    control: &Control,
) -> Result<Vec<Samples>, Stopped> {
    // Every node must be redone if a change can travel back through late dates, or switch a branch.
    // A single run of the model as it is needs no stored dates.
    let mode = if model.needs_late_dates {
        PassMode::BothStored
    } else if model.has_dated_branches() || what_ifs == [WhatIf::Unchanged] {
        PassMode::ForwardStreaming
    } else {
        PassMode::ForwardStored
    };
    let results: Vec<Mutex<Samples>> = what_ifs
        .iter()
        .map(|_| Mutex::new(Samples::new(settings.iterations)))
        .collect();
    let reach = Reach::new(model);
    let make_worker = || WhatIfRunner::new(&reach, what_ifs, mode);
    let run_batch = |runner: &mut WhatIfRunner<'_>, batch: &Batch| {
        for (samples, lanes) in results.iter().zip(runner.run(batch, control)) {
            check_finishes(model, &lanes.finish, batch)?;
            lock(samples).record(batch, &lanes.finish, &lanes.cost);
        }
        Ok(())
    };
    let bytes = bytes_per_worker(model, mode);
    run_blocks(&settings, control, bytes, make_worker, run_batch)?;
    Ok(results.iter().map(take_shared).collect())
}
