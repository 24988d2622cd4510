//! Finds how far each node can move in each lane, without taking a read date past its threshold,
//! and without changing any rate.
//!
//! The schedule's own late dates cannot say this, because they follow the source tool's rules for float.
//! A leeway may be a little too small, which costs only time.

use std::collections::BTreeMap;

use super::extremes::Extremes;
use super::rate_steps::{Limits, RateSteps};
use super::reach::{Reach, Reader};
use super::thresholds::Thresholds;
use crate::engine::block::Block;
use crate::engine::block::convert::EdgeInput;
use crate::engine::block::dates::Dates;
use crate::engine::block::milestones::{draw_delay, move_by};
use crate::engine::graph::{EdgeLag, Graph, NodeEnds, NodeId, Role, TimelineId};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{BLOCK, dates};
use crate::engine::tick::{Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

/// Inside a shift two ticks are one instant, and a backward conversion gives the later. A limit that will
/// be converted gives up that tick.
const ONE_TICK_LESS: Shift = Shift { or: 0, add: -1 };

pub(super) struct Leeway {
    /// Each node has the latest that the bounds on its two ends may be.
    bounds: Dates,
    /// Each node has its leeway here, rounded down as [`dates::pack_leeway`] does.
    packed: Vec<[i16; BLOCK]>,
    /// Each timeline that has been needed has the project's finish, which no limit passes.
    project_finishes: BTreeMap<TimelineId, [Tick; BLOCK]>,
}

impl Leeway {
    pub fn new(graph: &Graph) -> Self {
        Self {
            bounds: Dates::streaming_backward(graph, BLOCK),
            packed: Vec::new(),
            project_finishes: BTreeMap::new(),
        }
    }

    /// Returns the ticks by which a node that is followed may move later. A negative leeway says
    /// that the node matters even where it is.
    #[inline]
    pub fn of(&self, id: NodeId) -> [Tick; BLOCK] {
        let mut leeway = [0; BLOCK];
        dates::unpack_leeway(&mut leeway, &self.packed[id]);
        leeway
    }

    #[inline]
    pub fn prefetch(&self, id: NodeId) {
        prefetch(self.packed.get(id));
    }

    /// Goes back through a block that has run, as far as the first node that a what-if changes.
    pub fn find(
        &mut self,
        block: &mut Block<'_>,
        reach: &Reach<'_>,
        thresholds: &Thresholds,
        rate_steps: &RateSteps,
        extremes: &Extremes,
    ) {
        let count = reach.graph().nodes.len();
        let first = extremes.ranges.keys().next().map_or(count, |&first| first);
        self.packed.resize(count, [0; BLOCK]);
        self.project_finishes.clear();
        block.conditions.converter.restart_prefetching();
        for id in (first..count).rev() {
            if let Some(previous) = id.checked_sub(1) {
                block.prefetch_dates(previous);
                self.prefetch(previous);
                prefetch(reach.graph().nodes.get(id.wrapping_sub(4)));
                for &edge_index in &reach.edges_from[previous] {
                    prefetch(reach.graph().edges.get(edge_index));
                }
            }
            if !reach.is_followed(id) {
                continue;
            }
            let mut limits = NodeEnds::both(self.project_finish(block, id));
            for &reader in &reach.readers[id] {
                limit_by_reader(block, thresholds, id, reader, &mut limits);
            }
            if let Some(for_rates) = rate_steps.limits.get(&id) {
                dates::lower(&mut limits.start, &for_rates.start, Shift::NONE);
                dates::lower(&mut limits.finish, &for_rates.finish, Shift::NONE);
            }
            self.limit_by_edges(block, reach, id, &mut limits);
            let early = block.forward.early.span(id);
            if thresholds.are_own_dates() {
                // A node that stays where it is delays nothing.
                dates::raise(&mut limits.start, early.start, Shift::NONE);
                dates::raise(&mut limits.finish, early.finish, Shift::NONE);
            }
            dates::pack_leeway(
                &mut self.packed[id],
                early.start,
                early.finish,
                &limits.start,
                &limits.finish,
            );
            self.limit_bounds(block, extremes, id, &limits);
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
        limits: &mut Limits,
    ) {
        let mut spare = [0; BLOCK];
        for &edge_index in &reach.edges_from[id] {
            let mut edge = reach.graph().edges[edge_index].clone();
            if !reach.is_followed(edge.to) {
                continue;
            }
            // A negative lag lands after a break, so the limit gives up a minute to stay before it.
            if let EdgeLag::Minutes {
                minutes: minutes @ ..0,
                ..
            } = &mut edge.lag
            {
                *minutes += 1;
            }
            let input = EdgeInput {
                pass: Pass::Backward,
                dates: &self.bounds,
                ..EdgeInput::forward(&edge, &block.forward.early, None)
            };
            let (lanes, shift) = block.conditions.converter.bound(input, &mut spare);
            dates::lower(&mut limits[edge.from_event], lanes, shift);
        }
    }

    /// Turns the limits on a node's dates into limits on its bounds. The limits must also hold for a
    /// what-if that changes both this node and an earlier one.
    fn limit_bounds(
        &mut self,
        block: &mut Block<'_>,
        extremes: &Extremes,
        id: NodeId,
        limits: &Limits,
    ) {
        let conditions = &mut block.conditions;
        let (graph, early) = (conditions.graph, block.forward.early.span(id));
        let (bounds, mut own, none) = (self.bounds.span_mut(id), [0; BLOCK], [0; BLOCK]);
        let is_delayed_milestone = conditions.inputs.risks.delays_milestone(graph, id);
        if is_delayed_milestone {
            draw_delay(conditions, id, &mut own);
        } else if graph.nodes[id].role == Role::Work {
            dates::between(&mut own, early.start, early.finish, 0);
        }
        let (least, most) = match extremes.ranges.get(&id) {
            Some(range) if range.changes_with_others => (&range.least, &range.most),
            _ => (&own, &own),
        };
        if graph.nodes[id].role == Role::Envelope {
            dates::limit_bounds(
                bounds.start,
                bounds.finish,
                &limits.start,
                &limits.finish,
                &none,
                &none,
            );
            dates::shifted(bounds.finish, &limits.finish, ONE_TICK_LESS);
        } else if is_delayed_milestone {
            let gap = [graph.nodes[id].gap; BLOCK];
            dates::limit_bounds(
                bounds.start,
                bounds.finish,
                &limits.start,
                &limits.finish,
                &gap,
                &gap,
            );
            // A further minute keeps the milestone before any break that its delay ends on.
            let delay = most.map(|minutes| -minutes - 1);
            move_by(conditions, id, bounds.start, &delay, Pass::Backward);
            move_by(conditions, id, bounds.finish, &delay, Pass::Backward);
        } else {
            dates::limit_bounds(
                bounds.start,
                bounds.finish,
                &limits.start,
                &limits.finish,
                least,
                most,
            );
        }
    }
}

fn limit_by_reader(
    block: &mut Block<'_>,
    thresholds: &Thresholds,
    id: NodeId,
    reader: Reader,
    limits: &mut Limits,
) {
    let (mut threshold, timeline) = thresholds.of(block, id, reader);
    // A lane in which the reader has no work holds no date that could be converted.
    dates::shift_and_clamp(&mut threshold, Shift::NONE, 0, Tick::MAX);
    let own = block.conditions.graph.nodes[id].timeline;
    block
        .conditions
        .converter
        .convert(&mut threshold, timeline, own, Pass::Backward);
    dates::lower(&mut limits[reader.end()], &threshold, ONE_TICK_LESS);
}
