//! Says what a what-if changes, and draws the minutes of a node with and without that change.

use crate::engine::block::Conditions;
use crate::engine::block::dates::Dates;
use crate::engine::block::durations::DurationDrawer;
use crate::engine::block::milestones::draw_delay;
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, dates};
use crate::engine::sample::Extreme;
use crate::schedule::{ActivityIndex, Row};

/// A what-if is one change to a compiled model. A risk is named by its index in the model's list of
/// risks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhatIf {
    /// Nothing changes, so the samples are those of the model itself.
    Unchanged,
    /// The activity's duration and its own cost always take one end of their estimates.
    Pin(ActivityIndex, Extreme),
    /// The risk never happens.
    Without(usize),
    /// The risk is mitigated, or is not if it was. What is spent on mitigation stays as it was.
    Swap(usize),
}

impl WhatIf {
    /// Returns the end of its estimates at which this what-if holds a row, if it holds that row.
    pub(in crate::engine::block) fn pins(self, row: Option<Row>) -> Option<Extreme> {
        match self {
            Self::Pin(activity, extreme) if row == Some(Row::Activity(activity)) => Some(extreme),
            _ => None,
        }
    }

    pub(super) fn risk_index(self) -> Option<usize> {
        match self {
            Self::Unchanged | Self::Pin(..) => None,
            Self::Without(index) | Self::Swap(index) => Some(index),
        }
    }

    /// Puts this what-if in force, and draws its risk again. The block's own draws stay as they are.
    pub(super) fn begin(self, conditions: &mut Conditions<'_>) {
        conditions.what_if = Some(self);
        conditions.risks.replace(self.risk_index());
        if let Some(index) = self.risk_index() {
            let (risk, samples) = (&conditions.inputs.risks.all[index], &mut conditions.risks);
            samples.draw(index, risk, &conditions.sampler, Some(self));
            samples.mask_inactive_risk(index, risk, &conditions.active);
        }
    }

    /// Goes back to the block's own draws.
    pub(super) fn end(conditions: &mut Conditions<'_>) {
        conditions.what_if = None;
        conditions.risks.replace(None);
    }
}

/// These are a node's drawn minutes in each lane: the delay of a milestone, or the duration of any other
/// work.
pub(super) type Minutes = [i32; BLOCK];

/// Draws a node's minutes, under the what-if that is in force.
pub(super) fn draw_minutes(conditions: &Conditions<'_>, id: NodeId) -> Minutes {
    let (inputs, node) = (conditions.inputs, &conditions.graph.nodes[id]);
    let mut minutes = [node.work + node.gap; BLOCK];
    if let Some(variable) = &inputs.durations[id] {
        DurationDrawer::new(BLOCK).draw(conditions, id, variable, &mut minutes);
    } else if inputs.risks.delays_milestone(conditions.graph, id) {
        draw_delay(conditions, id, &mut minutes);
    }
    minutes
}

/// Writes the minutes that gave a node its `early` dates. This is quicker than drawing them again. No
/// what-if may be in force.
#[inline]
pub(super) fn read_minutes(
    conditions: &Conditions<'_>,
    early: &Dates,
    id: NodeId,
    minutes: &mut [i32],
) {
    let (inputs, node) = (conditions.inputs, &conditions.graph.nodes[id]);
    if inputs.durations[id].is_some() {
        let span = early.span(id);
        dates::between(minutes, span.start, span.finish, 0);
    } else if inputs.risks.delays_milestone(conditions.graph, id) {
        draw_delay(conditions, id, minutes);
    } else {
        dates::fill(minutes, node.work + node.gap);
    }
}
