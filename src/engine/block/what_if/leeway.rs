//! Finds how late a node can finish in each lane, without delaying any date that is read.
//!
//! The schedule's own late dates cannot say this, because they follow the source tool's rules for float.
//! These limits may be a little too early, which costs only time.

use std::collections::BTreeMap;

use super::reach::{Reach, Reader};
use crate::engine::block::Block;
use crate::engine::block::convert::EdgeInput;
use crate::engine::block::dates::Dates;
use crate::engine::block::milestones::move_by_delay;
use crate::engine::graph::{EdgeLag, Graph, NodeEnds, NodeId, Role, TimelineId};
use crate::engine::lanes::{BLOCK, dates};
use crate::engine::tick::{Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

/// Each limit gives up this many ticks, so that no rounding to a break can pass it.
const MARGIN: Tick = 2;

/// Returns the latest finish of all the nodes that a reader reads, and the timeline that it is on. A
/// reader of one node has no such finish.
pub(super) fn latest_finish<'l>(
    block: &'l Block<'_>,
    target_finish: &'l [Tick],
    reader: Reader,
) -> Option<([Tick; BLOCK], TimelineId)> {
    let (graph, inputs) = (block.conditions.graph, block.conditions.inputs);
    let (lanes, timeline) = match reader {
        Reader::Target => (target_finish, graph.union_timeline),
        Reader::Overhead(index) => (
            block.ledger.overhead_finish(index),
            inputs.overheads.all[index].timeline,
        ),
        Reader::Damages(index) => (block.ledger.milestones.of(index), graph.union_timeline),
        Reader::Cost(_) => return None,
    };
    Some((*lanes.first_chunk()?, timeline))
}

pub(super) struct Leeway {
    /// Each node has the latest that the bounds on its two ends may be.
    bounds: Dates,
    /// Each node that was asked for has the latest that it may finish.
    finishes: BTreeMap<NodeId, [Tick; BLOCK]>,
    /// Each timeline that has been needed has the project's finish, which no limit passes.
    project_finishes: BTreeMap<TimelineId, [Tick; BLOCK]>,
}

impl Leeway {
    /// Prepares to find the latest finishes of `nodes`.
    pub fn new(graph: &Graph, nodes: impl Iterator<Item = NodeId>) -> Self {
        Self {
            bounds: Dates::streaming_backward(graph, BLOCK),
            finishes: nodes.map(|id| (id, [0; BLOCK])).collect(),
            project_finishes: BTreeMap::new(),
        }
    }

    /// Returns the latest that a node may finish, if it was asked for and leads to a reader.
    pub fn finish_limit(&self, id: NodeId) -> Option<&[Tick; BLOCK]> {
        self.finishes.get(&id)
    }

    /// Goes back through a block that has run.
    pub fn find(&mut self, block: &mut Block<'_>, reach: &Reach<'_>, target_finish: &[Tick]) {
        let Some((&first, _)) = self.finishes.first_key_value() else {
            return;
        };
        self.project_finishes.clear();
        block.conditions.converter.restart_prefetching();
        for id in (first..reach.graph().nodes.len()).rev() {
            if let Some(previous) = id.checked_sub(1) {
                block.prefetch_dates(previous);
            }
            if !reach.leads_to_reader[id] {
                continue;
            }
            let mut limits = NodeEnds::both(self.project_finish(block, id));
            limit_by_readers(block, reach, target_finish, id, &mut limits);
            self.limit_by_edges(block, reach, id, &mut limits);
            // A node that stays where it is delays nothing.
            let early = block.forward.early.span(id);
            dates::raise(&mut limits.start, early.start, Shift::NONE);
            dates::raise(&mut limits.finish, early.finish, Shift::NONE);
            if let Some(finish) = self.finishes.get_mut(&id) {
                *finish = limits.finish;
            }
            self.limit_bounds(block, id, &limits);
        }
    }

    fn project_finish(&mut self, block: &mut Block<'_>, id: NodeId) -> [Tick; BLOCK] {
        let graph = block.conditions.graph;
        let timeline = graph.nodes[id].timeline;
        *self.project_finishes.entry(timeline).or_insert_with(|| {
            let mut finish = [0; BLOCK];
            finish.copy_from_slice(block.forward.early.lanes(graph.finish, ActivityEnd::Finish));
            let converter = &mut block.conditions.converter;
            converter.convert(&mut finish, graph.union_timeline, timeline, Pass::Backward);
            finish
        })
    }

    fn limit_by_edges(
        &self,
        block: &mut Block<'_>,
        reach: &Reach<'_>,
        id: NodeId,
        limits: &mut NodeEnds<[Tick; BLOCK]>,
    ) {
        let (early, mut spare) = (&block.forward.early, [0; BLOCK]);
        for &edge_index in &reach.edges_from[id] {
            let edge = &reach.graph().edges[edge_index];
            if !reach.leads_to_reader[edge.to] {
                continue;
            }
            let limit = &mut limits[edge.from_event];
            // A negative lag can round past a break of another calendar, so it is given no leeway.
            if matches!(edge.lag, EdgeLag::Minutes { minutes: ..0, .. }) {
                dates::lower(limit, early.lanes(id, edge.from_event), Shift::NONE);
                continue;
            }
            let input = EdgeInput {
                pass: Pass::Backward,
                dates: &self.bounds,
                ..EdgeInput::forward(edge, early, None)
            };
            let (lanes, mut shift) = block.conditions.converter.bound(input, &mut spare);
            shift.add -= MARGIN;
            dates::lower(limit, lanes, shift);
        }
    }

    /// Turns the limits on a node's dates into limits on its bounds.
    fn limit_bounds(
        &mut self,
        block: &mut Block<'_>,
        id: NodeId,
        limits: &NodeEnds<[Tick; BLOCK]>,
    ) {
        let conditions = &mut block.conditions;
        let (graph, early) = (conditions.graph, block.forward.early.span(id));
        let (bounds, mut minutes) = (self.bounds.span_mut(id), [0; BLOCK]);
        let role = graph.nodes[id].role;
        if role == Role::Work {
            dates::between(&mut minutes, early.start, early.finish, 0);
        }
        dates::limit_bounds(
            bounds.start,
            bounds.finish,
            &limits.start,
            &limits.finish,
            &minutes,
            MARGIN,
        );
        if role == Role::Envelope {
            bounds.finish.copy_from_slice(&limits.finish);
        } else if conditions.inputs.risks.delays_milestone(graph, id) {
            for bound in [bounds.start, bounds.finish] {
                move_by_delay(conditions, id, bound, Pass::Backward);
            }
        }
    }
}

fn limit_by_readers(
    block: &mut Block<'_>,
    reach: &Reach<'_>,
    target_finish: &[Tick],
    id: NodeId,
    limits: &mut NodeEnds<[Tick; BLOCK]>,
) {
    for &reader in &reach.readers[id] {
        if let Reader::Cost(end) = reader {
            dates::lower(
                &mut limits[end],
                block.forward.early.lanes(id, end),
                Shift::NONE,
            );
        } else if let Some((mut latest, timeline)) = latest_finish(block, target_finish, reader) {
            let own = reach.graph().nodes[id].timeline;
            // A lane in which the reader has no work holds no date, so it must not be converted.
            dates::shift_and_clamp(&mut latest, Shift::NONE, 0, Tick::MAX);
            block
                .conditions
                .converter
                .convert(&mut latest, timeline, own, Pass::Backward);
            dates::lower(
                &mut limits.finish,
                &latest,
                Shift {
                    or: 0,
                    add: -MARGIN,
                },
            );
        }
    }
}
