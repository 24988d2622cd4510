//! Finds the work that a what-if could move across a change of rate, and the work that leads to it.
//!
//! Work that starts after its last change of rate costs the same wherever it lies. One forward pass gives
//! the earliest that each node could be under any of the what-ifs, and so proves which work that is.

use super::change::read_minutes;
use super::extremes::Extremes;
use super::reach::Reach;
use crate::engine::block::forward::{ForwardPass, Round};
use crate::engine::block::{Block, Conditions, PassMode};
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, Mask, dates};
use crate::engine::tick::{Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

pub(super) struct RateSteps {
    /// Each node has the lanes in which its dates may decide a rate.
    lanes: Vec<Mask>,
    earliest: ForwardPass,
}

impl RateSteps {
    /// Takes it that a node may decide a rate in every lane, if it leads to a rate that changes.
    pub fn new(reach: &Reach<'_>) -> Self {
        let all_or_none = |&leads: &bool| if leads { Mask::ALL } else { Mask::NONE };
        Self {
            lanes: reach.leads_to_escalation.iter().map(all_or_none).collect(),
            earliest: ForwardPass::new(reach.graph(), BLOCK, PassMode::ForwardStreaming),
        }
    }

    #[inline]
    pub fn of(&self, id: NodeId) -> Mask {
        self.lanes[id]
    }

    /// Narrows the lanes down to those of a block that has run.
    pub fn find(&mut self, block: &mut Block<'_>, reach: &Reach<'_>, extremes: &Extremes) {
        let (earliest, mut minutes) = (&mut self.earliest, [0; BLOCK]);
        let count = reach
            .leads_to_escalation
            .iter()
            .rposition(|&leads| leads)
            .map_or(0, |last| last + 1);
        block.conditions.converter.restart_prefetching();
        for id in (0..count).filter(|&id| reach.leads_to_escalation[id]) {
            block.prefetch_after(id);
            let conditions = &mut block.conditions;
            if let Some(range) = extremes.ranges.get(&id) {
                // Where a bound holds the finish, the longest duration gives the earliest start.
                earliest.schedule(conditions, id, Round::WhatIf(&range.most));
                minutes.copy_from_slice(earliest.early.lanes(id, ActivityEnd::Start));
                earliest.schedule(conditions, id, Round::WhatIf(&range.least));
                dates::lower(earliest.early.span_mut(id).start, &minutes, Shift::NONE);
            } else {
                read_minutes(conditions, &block.forward.early, id, &mut minutes);
                earliest.schedule(conditions, id, Round::WhatIf(&minutes));
            }
            self.lanes[id] =
                before_last_step(conditions, id, earliest.early.lanes(id, ActivityEnd::Start));
        }
        for id in (0..count).rev() {
            for &dependant in &reach.dependants[id] {
                self.lanes[id] = self.lanes[id] | self.lanes[dependant];
            }
        }
    }
}

/// Returns the lanes in which a node's `start` is before its last change of rate.
fn before_last_step(conditions: &mut Conditions<'_>, id: NodeId, start: &[Tick]) -> Mask {
    let Some(last_step) = conditions.inputs.costs.last_rate_step(id) else {
        return Mask::NONE;
    };
    let (timeline, mut step) = (conditions.graph.nodes[id].timeline, [0; BLOCK]);
    conditions
        .converter
        .fill(&mut step, last_step, timeline, Pass::Backward);
    dates::greater(&step, start)
}
