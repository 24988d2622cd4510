//! Measures the span of each row that has an overhead, and prices its difference from the plan.

use super::Conditions;
use super::dates::Dates;
use crate::engine::graph::{NodeEnds, NodeId};
use crate::engine::lanes::{LaneBuffer, LaneRow, dates};
use crate::engine::model::{Overhead, Overheads};
use crate::engine::tick::{EARLIEST, LATEST, Shift, Tick};

/// These rows hold the spans so far, each on its project's calendar.
pub(super) struct OverheadSpans {
    /// Each overhead has a row of starts, and then a row of finishes.
    ends: LaneBuffer<Tick>,
    /// These rows hold the node that is being added.
    start: LaneRow<Tick>,
    finish: LaneRow<Tick>,
    cost: LaneRow<f64>,
}

impl OverheadSpans {
    pub fn new(overheads: &Overheads, width: usize) -> Self {
        Self {
            ends: LaneBuffer::new(2 * overheads.all.len(), width),
            start: LaneRow::new(width),
            finish: LaneRow::new(width),
            cost: LaneRow::new(width),
        }
    }

    /// Leaves in each span only what no draw can change.
    pub fn clear(&mut self, overheads: &Overheads) {
        for (index, overhead) in overheads.all.iter().enumerate() {
            let (start, finish) = self.ends.pair_mut(2 * index);
            dates::fill(start, overhead.span.fixed_start.unwrap_or(LATEST));
            dates::fill(finish, overhead.span.finish_floor);
        }
    }

    /// Widens each span that includes a node, in the lanes where that node is active.
    #[inline]
    pub fn add_node(&mut self, conditions: &mut Conditions<'_>, early: &Dates, id: NodeId) {
        let overheads = &conditions.inputs.overheads;
        let mut held_on = None;
        let has_own_start = |&index: &usize| overheads.all[index].span.fixed_start.is_none();
        let needs_start = overheads.spanning(id).iter().any(has_own_start);
        for &index in overheads.spanning(id) {
            let overhead = &overheads.all[index];
            if held_on != Some(overhead.timeline) {
                let (own, timeline) = (early.span(id), overhead.timeline);
                if needs_start {
                    self.start.copy_from_slice(own.start);
                    conditions.convert_active(&mut self.start, id, timeline, LATEST);
                }
                self.finish.copy_from_slice(own.finish);
                conditions.convert_active(&mut self.finish, id, timeline, EARLIEST);
                held_on = Some(overhead.timeline);
            }
            let (start, finish) = self.ends.pair_mut(2 * index);
            if overhead.span.fixed_start.is_none() {
                dates::lower(start, &self.start, Shift::NONE);
            }
            dates::raise(finish, &self.finish, Shift::NONE);
        }
    }

    /// Returns the finish of an overhead's span. All its nodes must have been added.
    pub fn finish(&self, index: usize) -> &[Tick] {
        self.ends.row(2 * index + 1)
    }

    /// Returns an overhead's span and its departure from plan. All its nodes must have been added.
    pub fn span_and_price(
        &mut self,
        index: usize,
        overhead: &Overhead,
    ) -> (NodeEnds<&[Tick]>, &[f64]) {
        self.price(index, overhead);
        let (start, finish) = (self.ends.row(2 * index), self.ends.row(2 * index + 1));
        (NodeEnds { start, finish }, &self.cost)
    }

    /// Returns an overhead's departure from plan. All its nodes must have been added.
    pub fn price(&mut self, index: usize, overhead: &Overhead) -> &[f64] {
        let (starts, finishes) = (self.ends.row(2 * index), self.ends.row(2 * index + 1));
        for ((cost, start), finish) in self.cost.iter_mut().zip(starts).zip(finishes) {
            // A lane in which none of the row's work takes place has a span of zero.
            let minutes = ((finish >> 1) - (start >> 1)).max(0);
            *cost = overhead.per_minute * f64::from(minutes - overhead.span.minutes);
        }
        &self.cost
    }
}
