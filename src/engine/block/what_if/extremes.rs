//! Finds the most that a list of what-ifs does to one block.

use std::collections::BTreeMap;

use super::change::{Minutes, WhatIf, draw_minutes, read_minutes};
use super::holding::HoldingLanes;
use super::reach::Reach;
use crate::engine::block::Block;
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, dates};
use crate::engine::tick::Shift;

/// These are the least and the most minutes that a node has, with or without any of the what-ifs.
pub(super) struct MinutesRange {
    pub least: Minutes,
    pub most: Minutes,
    /// One of the what-ifs changes both this node and another.
    pub changes_with_others: bool,
}

pub(super) struct Extremes {
    /// Each node that a what-if changes has its range here.
    pub ranges: BTreeMap<NodeId, MinutesRange>,
    /// Each lane has the most weeks that one what-if takes out of the work that holds up a read date.
    pub weeks_saved: [f32; BLOCK],
    /// Some what-if gives some node more minutes.
    pub lengthens: bool,
}

impl Extremes {
    /// Draws every what-if in a block that has run.
    pub fn find(
        block: &mut Block<'_>,
        reach: &Reach<'_>,
        what_ifs: &[WhatIf],
        holding: &HoldingLanes,
    ) -> Self {
        let (graph, conditions) = (reach.graph(), &mut block.conditions);
        let mut extremes = Self {
            ranges: BTreeMap::new(),
            weeks_saved: [0.0; BLOCK],
            lengthens: false,
        };
        let mut own_minutes = Vec::new();
        for &what_if in what_ifs {
            let changed = reach.changed_by(what_if);
            own_minutes.resize(changed.len(), [0; BLOCK]);
            for (&id, own) in changed.iter().zip(&mut own_minutes) {
                read_minutes(conditions, &block.forward.early, id, own);
            }
            let mut weeks_saved = [0.0; BLOCK];
            what_if.begin(conditions);
            for (&id, own) in changed.iter().zip(&own_minutes) {
                let minutes = draw_minutes(conditions, id);
                let range = extremes.ranges.entry(id).or_insert(MinutesRange {
                    least: *own,
                    most: *own,
                    changes_with_others: false,
                });
                dates::lower(&mut range.least, &minutes, Shift::NONE);
                dates::raise(&mut range.most, &minutes, Shift::NONE);
                range.changes_with_others |= changed.len() > 1;
                extremes.lengthens |= dates::greater(&minutes, own).any();
                let per_week = graph
                    .time(graph.nodes[id].timeline)
                    .minutes_per_week()
                    .max(1);
                for lane in (holding.of(id) & dates::greater(own, &minutes)).lanes() {
                    weeks_saved[lane] += (own[lane] - minutes[lane]) as f32 / per_week as f32;
                    extremes.weeks_saved[lane] = extremes.weeks_saved[lane].max(weeks_saved[lane]);
                }
            }
            WhatIf::end(conditions);
        }
        extremes
    }
}
