//! Reads the target's finish, the overheads and the damages from one row of gathered lanes.

use super::reach::{Reach, Reader};
use super::thresholds::Thresholds;
use crate::engine::block::dates::Dates;
use crate::engine::block::key_milestones::MilestoneFinishes;
use crate::engine::block::overheads::OverheadSpans;
use crate::engine::block::{Block, Conditions};
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, LaneRow, LaneSources, Mask, dates, sums};
use crate::engine::model::Inputs;
use crate::engine::tick::{EARLIEST, Tick};
use crate::schedule::ActivityEnd;

pub(super) struct Readings {
    pub sources: LaneSources,
    /// The finish is on the union timeline.
    pub target_finish: LaneRow<Tick>,
    /// In these lanes a read date is not after its threshold.
    pub in_doubt: Mask,
    spans: OverheadSpans,
    milestones: MilestoneFinishes,
}

impl Readings {
    pub fn new(inputs: &Inputs, sources: LaneSources) -> Self {
        let width = sources.width();
        let mut readings = Self {
            sources,
            target_finish: LaneRow::new(width),
            in_doubt: Mask::NONE,
            spans: OverheadSpans::new(&inputs.overheads, width),
            milestones: MilestoneFinishes::new(&inputs.milestones, width),
        };
        dates::fill(&mut readings.target_finish, EARLIEST);
        readings.spans.clear(&inputs.overheads);
        readings.milestones.clear(&inputs.milestones);
        readings
    }

    /// Shows a node's dates to its readers. The conditions must be gathered from this row's sources.
    pub fn add_node(
        &mut self,
        conditions: &mut Conditions<'_>,
        reach: &Reach<'_>,
        early: &Dates,
        id: NodeId,
    ) {
        if reach.readers[id].contains(&Reader::Target) {
            conditions.raise_to_finish(
                &mut self.target_finish,
                id,
                early.lanes(id, ActivityEnd::Finish),
            );
        }
        self.spans.add_node(conditions, early, id);
        if conditions.inputs.milestones.damages_in_target {
            self.milestones.add_node(conditions, early, id);
        }
    }

    /// Compares each date that the node `id` completes with its threshold. The node must have been added.
    pub fn check(
        &mut self,
        block: &Block<'_>,
        reach: &Reach<'_>,
        thresholds: &Thresholds,
        early: &Dates,
        id: NodeId,
    ) {
        for &reader in &reach.readers[id] {
            let read = match reader {
                Reader::Cost(end) => early.lanes(id, end),
                _ if reach.last_node_of[&reader] != id => continue,
                Reader::Target => &self.target_finish,
                Reader::Overhead(index) => self.spans.finish(index),
                Reader::Damages(index) => self.milestones.of(index),
            };
            let mut threshold = [0; BLOCK];
            self.sources
                .gather(&mut threshold, &thresholds.of(block, id, reader).0);
            self.in_doubt |= !dates::greater(read, &threshold);
        }
    }

    /// Returns the change in the target's overheads and damages. Every node must have been added.
    pub fn cost_change(&mut self, block: &Block<'_>) -> [f64; BLOCK] {
        let inputs = block.conditions.inputs;
        let (mut change, mut own) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (index, overhead) in inputs.overheads.all.iter().enumerate() {
            if overhead.in_target {
                sums::add_scaled(&mut change, self.spans.price(index, overhead), 1.0);
            }
        }
        self.sources
            .gather(&mut own, block.ledger.target_overheads());
        sums::add_scaled(&mut change, &own, -1.0);
        if inputs.milestones.damages_in_target {
            self.sources
                .gather(&mut own, block.ledger.milestones.damages());
            sums::add_scaled(&mut own, self.milestones.price(&block.conditions), -1.0);
            sums::add_scaled(&mut change, &own, -1.0);
        }
        change
    }
}
