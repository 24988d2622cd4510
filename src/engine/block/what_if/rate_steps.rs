//! Finds the work that a what-if could move across a change of rate.
//!
//! Work that starts after its last change of rate costs the same wherever it lies. One forward pass gives
//! the earliest that each node could be under any of the what-ifs, and so proves which work that is.

use std::collections::BTreeMap;

use super::change::{Minutes, WhatIf, draw_minutes, read_minutes};
use super::reach::Reach;
use crate::engine::block::forward::{ForwardPass, Round};
use crate::engine::block::{Block, Conditions};
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, dates};
use crate::engine::tick::{Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

/// The pass takes longer than it saves, if there are fewer what-ifs than this.
const MIN_WHAT_IFS: usize = 4;

/// Returns the nodes whose rate any of the `what_ifs` may change, in a block that has run.
pub(super) fn nodes_near_rate_steps(
    block: &mut Block<'_>,
    reach: &Reach<'_>,
    what_ifs: &[WhatIf],
    earliest: &mut ForwardPass,
) -> Vec<NodeId> {
    let Some(&last) = reach.escalating.last() else {
        return Vec::new();
    };
    let last_start = block.forward.early.lanes(last, ActivityEnd::Start);
    if !reach.is_monotone
        || what_ifs.len() < MIN_WHAT_IFS
        || starts_before_last_step(&mut block.conditions, last, last_start)
    {
        return reach.escalating.clone();
    }
    let ranges = ranges_of_minutes(block, reach, what_ifs);
    let mut escalating = reach.escalating.iter().peekable();
    let (mut near, mut minutes) = (Vec::new(), [0; BLOCK]);
    block.conditions.converter.restart_prefetching();
    for id in 0..=last {
        block.prefetch_dates(last.min(id + 1));
        let conditions = &mut block.conditions;
        if let Some([least, most]) = ranges.get(&id) {
            // Where a bound holds the finish, the longest duration gives the earliest start.
            earliest.schedule(conditions, id, Round::WhatIf(most));
            minutes.copy_from_slice(earliest.early.lanes(id, ActivityEnd::Start));
            earliest.schedule(conditions, id, Round::WhatIf(least));
            dates::lower(earliest.early.span_mut(id).start, &minutes, Shift::NONE);
        } else {
            read_minutes(conditions, &block.forward.early, id, &mut minutes);
            earliest.schedule(conditions, id, Round::WhatIf(&minutes));
        }
        if escalating.next_if_eq(&&id).is_some()
            && starts_before_last_step(conditions, id, earliest.early.lanes(id, ActivityEnd::Start))
        {
            near.push(id);
        }
    }
    near
}

/// Returns each changed node with the least and the most minutes that it has, with or without a what-if.
fn ranges_of_minutes(
    block: &mut Block<'_>,
    reach: &Reach<'_>,
    what_ifs: &[WhatIf],
) -> BTreeMap<NodeId, [Minutes; 2]> {
    let (conditions, mut ranges) = (&mut block.conditions, BTreeMap::new());
    for &what_if in what_ifs {
        for &id in reach.changed_by(what_if) {
            ranges.entry(id).or_insert_with(|| {
                let mut minutes = [0; BLOCK];
                read_minutes(conditions, &block.forward.early, id, &mut minutes);
                [minutes; 2]
            });
        }
        what_if.begin(conditions);
        for &id in reach.changed_by(what_if) {
            if let Some([least, most]) = ranges.get_mut(&id) {
                let minutes = draw_minutes(conditions, id);
                dates::lower(least, &minutes, Shift::NONE);
                dates::raise(most, &minutes, Shift::NONE);
            }
        }
        WhatIf::end(conditions);
    }
    ranges
}

/// Returns true if a node's `start` is before its last change of rate in any lane.
fn starts_before_last_step(conditions: &mut Conditions<'_>, id: NodeId, start: &[Tick]) -> bool {
    let Some(last_step) = conditions.inputs.costs.last_rate_step(id) else {
        return false;
    };
    let (timeline, mut step) = (conditions.graph.nodes[id].timeline, [0; BLOCK]);
    conditions
        .converter
        .fill(&mut step, last_step, timeline, Pass::Backward);
    dates::greater(&step, start).any()
}
