//! Counts the chains of activities that drive the schedule target.

use std::collections::BTreeMap;

use super::block::{Block, DrivingEdges};
use super::lanes::BLOCK;
use super::model::CompiledModel;
use super::outcome::{Detail, MAX_PATH_ITERATIONS, Outcome};
use super::run::{Batch, Control, Settings, Stopped, run_blocks};
use super::simulate::{bytes_per_worker, pass_mode_for};
use crate::schedule::ActivityIndex;

type PathCounts = BTreeMap<Vec<ActivityIndex>, u64>;

fn count_chains(model: &CompiledModel, edges: &DrivingEdges, counts: &mut PathCounts) {
    for mut path in edges.chains(&model.network.graph) {
        path.retain(|&index| !model.network.schedule[index].is_complete());
        if !path.is_empty() {
            *counts.entry(path).or_default() += 1;
        }
    }
}

/// Returns each chain, in order of work, with the number of iterations in which it drove the target.
/// Only the first [`MAX_PATH_ITERATIONS`] are counted. They are replayed unless the run kept their edges.
pub fn driving_paths(outcome: &Outcome, control: &Control) -> Result<PathCounts, Stopped> {
    let (model, mut all) = (&*outcome.model, PathCounts::new());
    if let Some(details) = &outcome.details
        && let Some(blocks) = &details.driving_edges
    {
        for edges in blocks {
            if control.is_cancelled() {
                return Err(Stopped::Cancelled);
            }
            count_chains(model, edges, &mut all);
        }
        return Ok(all);
    }
    let settings = Settings {
        iterations: outcome.settings.iterations.min(MAX_PATH_ITERATIONS),
        ..outcome.settings
    };
    let mode = pass_mode_for(model, Detail::Headline);
    let make_worker = || {
        (
            Block::new(&model.network.graph, &model.inputs, BLOCK, mode),
            PathCounts::new(),
        )
    };
    let run_batch = |(block, counts): &mut (Block<'_>, PathCounts), batch: &Batch| {
        block.run(batch.streams, |_, _| {});
        let edges = DrivingEdges::new(block, model.target_node(), batch.counted);
        count_chains(model, &edges, counts);
        Ok(())
    };
    let bytes = bytes_per_worker(model, mode);
    for (_, counts) in run_blocks(&settings, control, bytes, make_worker, run_batch)? {
        for (path, count) in counts {
            *all.entry(path).or_default() += count;
        }
    }
    Ok(all)
}
