//! Keeps the edges that drove the schedule target, so that the risk paths need no replay.

use super::{Collector, Traces};
use crate::Problem;
use crate::engine::block::{Block, DrivingEdges};
use crate::engine::model::CompiledModel;
use crate::engine::outcome::{MAX_PATH_ITERATIONS, Outcome};
use crate::engine::run::Batch;

/// Nothing is kept if a block has more driving edges than this, which limits the memory to 16 MB.
const MAX_EDGES_IN_BLOCK: usize = 10_000;

#[derive(Clone)]
pub(super) struct DrivingEdgeCollector<'a> {
    model: &'a CompiledModel,
    /// Each block is listed with its first iteration. The list is `None` once a block had too many edges.
    blocks: Option<Vec<(usize, DrivingEdges)>>,
}

impl<'a> DrivingEdgeCollector<'a> {
    pub fn new(model: &'a CompiledModel) -> Self {
        Self {
            model,
            blocks: Some(Vec::new()),
        }
    }
}

impl Collector for DrivingEdgeCollector<'_> {
    fn end_block(
        &mut self,
        block: &mut Block<'_>,
        batch: &Batch,
        _: Traces<'_>,
    ) -> Result<(), Problem> {
        if let Some(blocks) = &mut self.blocks
            && batch.first < MAX_PATH_ITERATIONS
        {
            let edges = DrivingEdges::new(block, self.model.target_node(), batch.counted);
            if edges.count() > MAX_EDGES_IN_BLOCK {
                self.blocks = None;
            } else {
                blocks.push((batch.first, edges));
            }
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) {
        match (&mut self.blocks, other.blocks) {
            (Some(own), Some(other)) => own.extend(other),
            _ => self.blocks = None,
        }
    }

    fn store(self, outcome: &mut Outcome) {
        outcome.details_mut().driving_edges = self.blocks.map(|mut blocks| {
            blocks.sort_by_key(|(first, _)| *first);
            blocks.into_iter().map(|(_, edges)| edges).collect()
        });
    }
}
