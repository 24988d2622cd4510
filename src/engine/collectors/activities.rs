//! Counts how often each activity is active and critical, and sums its durations.

use super::selected::SelectedLanes;
use super::{Collector, Traces};
use crate::Problem;
use crate::engine::block::Block;
use crate::engine::graph::{NodeId, Placement};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{BLOCK, LaneRow, dates};
use crate::engine::model::CompiledModel;
use crate::engine::outcome::{Counts, Outcome};
use crate::engine::run::Batch;
use crate::schedule::Row;

#[derive(Clone)]
pub(super) struct ActivityCounter<'a> {
    model: &'a CompiledModel,
    by_node: Vec<Counts>,
    /// Some activity's duration must be scaled, because its resources work on other calendars.
    scales_durations: bool,
    duration: LaneRow<i32>,
    selected: SelectedLanes,
}

impl<'a> ActivityCounter<'a> {
    pub fn new(model: &'a CompiledModel) -> Self {
        let is_scaled = |placement: &Placement| matches!(placement, Placement::Scheduled(at) if at.duration_scale != 1.0);
        Self {
            model,
            scales_durations: model.network.graph.placements.iter().any(is_scaled),
            by_node: vec![Counts::default(); model.network.graph.nodes.len()],
            duration: LaneRow::new(BLOCK),
            selected: SelectedLanes::new(),
        }
    }
}

impl Collector for ActivityCounter<'_> {
    #[inline]
    fn visit_node(&mut self, block: &mut Block<'_>, batch: &Batch, id: NodeId) {
        prefetch(self.by_node.get(id + 3));
        let node = &block.conditions.graph.nodes[id];
        let Some(row) = node.owner else { return };
        let counts = &mut self.by_node[id];
        let active = block.conditions.active.of_node(id).unwrap_or(batch.counted);
        counts.active += self.selected.select(active, batch.counted);
        let early = block.forward.early.span(id);
        dates::between(&mut self.duration, early.start, early.finish, -node.gap);
        if self.scales_durations
            && let Some(at) = block.conditions.graph.scheduled(row)
        {
            at.scale_duration(&mut self.duration);
        }
        let minutes = self.selected.of(&self.duration);
        counts.duration.add(minutes, 0, 0);
    }

    fn end_block(
        &mut self,
        _: &mut Block<'_>,
        _: &Batch,
        traces: Traces<'_>,
    ) -> Result<(), Problem> {
        // A target that is a WBS element has no node to trace from.
        let model = self.model;
        let is_traced = model.targets_project_finish() || model.target_node().is_some();
        for (id, counts) in self.by_node.iter_mut().enumerate() {
            counts.critical += u64::from(traces.to_finish.critical(id).count());
            if is_traced {
                counts.drove_target += u64::from(traces.to_target.duration_drives[id].count());
            }
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) {
        for (own, other) in self.by_node.iter_mut().zip(other.by_node) {
            own.active += other.active;
            own.critical += other.critical;
            own.drove_target += other.drove_target;
            own.duration.merge(&other.duration);
        }
    }

    fn store(self, outcome: &mut Outcome) {
        let network = &self.model.network;
        outcome.activity_counts = vec![Counts::default(); network.graph.placements.len()];
        for activity in network.outline.activities() {
            if let Some(at) = network.graph.scheduled(Row::Activity(activity)) {
                outcome.activity_counts[activity.get()] = Counts {
                    critical: self.by_node[at.node].critical,
                    ..self.by_node[at.duration.node]
                };
            }
        }
    }
}
