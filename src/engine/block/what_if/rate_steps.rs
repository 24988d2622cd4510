//! Limits the dates of work whose rates change with time, so that an ignored move never changes its cost.
//!
//! Work that lies wholly between two changes of rate costs the same wherever it lies between them. One
//! forward pass gives the earliest that each node could be under any of the what-ifs. That proves which
//! work can never move back across a change.

use std::collections::BTreeMap;

use super::change::read_minutes;
use super::extremes::Extremes;
use super::reach::{Reach, target_cost};
use crate::engine::block::forward::{ForwardPass, Round};
use crate::engine::block::{Block, Conditions};
use crate::engine::graph::{NodeEnds, NodeId};
use crate::engine::lanes::{BLOCK, dates};
use crate::engine::tick::{LATEST, Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

/// These are the latest dates that a node may have.
pub(super) type Limits = NodeEnds<[Tick; BLOCK]>;

pub(super) struct RateSteps {
    /// Each node that may start before a change of its rates has its limits here.
    pub limits: BTreeMap<NodeId, Box<Limits>>,
    earliest: ForwardPass,
}

impl RateSteps {
    pub fn new(reach: &Reach<'_>) -> Self {
        Self {
            limits: BTreeMap::new(),
            earliest: ForwardPass::without_drivers(reach.graph(), BLOCK),
        }
    }

    /// Finds the limits in a block that has run, for what-ifs that make no date earlier.
    pub fn find_for_delays(&mut self, block: &mut Block<'_>, reach: &Reach<'_>) {
        self.limits.clear();
        for id in 0..reach.graph().nodes.len() {
            let own = block.forward.early.span(id);
            if let Some(limits) = limits_of(&mut block.conditions, reach, id, own, own) {
                self.limits.insert(id, limits);
            }
        }
    }

    /// Finds the limits in a block that has run, for any of the what-ifs.
    pub fn find(&mut self, block: &mut Block<'_>, reach: &Reach<'_>, extremes: &Extremes) {
        let (earliest, mut minutes) = (&mut self.earliest, [0; BLOCK]);
        self.limits.clear();
        block.conditions.converter.restart_prefetching();
        for id in 0..reach.graph().nodes.len() {
            if !reach.leads_to_escalation[id] {
                continue;
            }
            block.prefetch_dates_after(id);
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
            let own = block.forward.early.span(id);
            if let Some(limits) = limits_of(conditions, reach, id, own, earliest.early.span(id)) {
                self.limits.insert(id, limits);
            }
        }
    }
}

/// Returns the limits that a node's changes of rate put on it, given its `own` dates and its `earliest`.
fn limits_of(
    conditions: &mut Conditions<'_>,
    reach: &Reach<'_>,
    id: NodeId,
    own: NodeEnds<&[Tick]>,
    earliest: NodeEnds<&[Tick]>,
) -> Option<Box<Limits>> {
    let (timeline, mut date) = (conditions.graph.nodes[id].timeline, [0; BLOCK]);
    let mut limits: Option<Box<Limits>> = None;
    for charge in &target_cost(reach.model, id)?.charges {
        let steps = charge
            .escalation
            .as_ref()
            .map_or(&[][..], |escalation| &escalation.steps);
        for step in steps.iter().rev() {
            conditions
                .converter
                .fill(&mut date, step.at, timeline, Pass::Backward);
            if !dates::greater(&date, earliest.start).any() {
                break;
            }
            let limits = limits.get_or_insert_with(|| Box::new(NodeEnds::both([LATEST; BLOCK])));
            dates::limit_by_step(
                [&mut limits.start, &mut limits.finish],
                &date,
                own.finish,
                [earliest.start, earliest.finish],
            );
        }
    }
    limits
}
