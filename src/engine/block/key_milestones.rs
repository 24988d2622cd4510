//! Finds the finish of each key milestone, and prices the damages for the late ones.

use super::Conditions;
use super::dates::Dates;
use crate::engine::graph::NodeId;
use crate::engine::lanes::{LaneBuffer, LaneRow, dates, sums};
use crate::engine::model::CompiledMilestones;
use crate::engine::tick::{EARLIEST, Pass, Shift, Tick, instant_of, tick_at};
use crate::schedule::ActivityEnd;

/// These rows hold each key milestone's latest finish so far, on the union timeline.
pub struct MilestoneFinishes {
    finishes: LaneBuffer<Tick>,
    /// This row holds the node that is being added.
    node_finish: LaneRow<Tick>,
    damages: LaneRow<f64>,
}

impl MilestoneFinishes {
    pub(super) fn new(milestones: &CompiledMilestones, width: usize) -> Self {
        Self {
            finishes: LaneBuffer::new(milestones.all.len(), width),
            node_finish: LaneRow::new(width),
            damages: LaneRow::new(width),
        }
    }

    /// Returns a milestone's finishes. A lane in which it does not take place has [`EARLIEST`].
    pub fn of(&self, index: usize) -> &[Tick] {
        self.finishes.row(index)
    }

    /// Returns the damages as they were last priced.
    pub(super) fn damages(&self) -> &[f64] {
        &self.damages
    }

    /// Leaves in each finish only what no draw can change.
    pub(super) fn clear(&mut self, milestones: &CompiledMilestones) {
        for (index, milestone) in milestones.all.iter().enumerate() {
            dates::fill(self.finishes.row_mut(index), milestone.finish_floor);
        }
    }

    /// Raises each finish that depends on a node, in the lanes where that node is active.
    #[inline]
    pub(super) fn add_node(&mut self, conditions: &mut Conditions<'_>, early: &Dates, id: NodeId) {
        let (graph, milestones) = (conditions.graph, &conditions.inputs.milestones);
        if !milestones.reads(id) {
            return;
        }
        let finish = &mut *self.node_finish;
        finish.copy_from_slice(early.lanes(id, ActivityEnd::Finish));
        conditions.convert_active(finish, id, graph.union_timeline, EARLIEST);
        for index in milestones.reading(id) {
            dates::raise(self.finishes.row_mut(index), finish, Shift::NONE);
        }
    }

    /// Returns the sum of all the damages. Every node must have been added.
    pub(super) fn price(&mut self, conditions: &Conditions<'_>) -> &[f64] {
        let (graph, milestones) = (conditions.graph, &conditions.inputs.milestones);
        let time = graph.time(graph.union_timeline);
        sums::fill(&mut self.damages, milestones.incurred_damages);
        for (index, milestone) in milestones.all.iter().enumerate() {
            let terms = &milestone.terms;
            if let Some(required) = terms.required
                && terms.has_damages()
            {
                let last_on_time = tick_at(time, required.date, Pass::Backward);
                for (damages, &finish) in self.damages.iter_mut().zip(self.finishes.row(index)) {
                    if finish > last_on_time {
                        *damages += terms.damages_at(instant_of(time, finish));
                    }
                }
            }
        }
        &self.damages
    }
}
