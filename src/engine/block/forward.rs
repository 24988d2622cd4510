//! The forward pass gives one node at a time its early dates, and records what drove them.

use super::convert::EdgeInput;
use super::dates::Dates;
use super::durations::DurationDrawer;
use super::envelope::{EnvelopeSources, EnvelopeSpanner};
use super::link_gaps::LinkGapTotals;
use super::milestones::{delay_milestone, draw_delay, move_by_delay};
use super::{Conditions, PassMode};
use crate::engine::graph::{AsLate, Graph, NodeEnds, NodeId, Role};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{LaneRow, Mask, dates};
use crate::engine::model::Inputs;
use crate::engine::tick::{Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

/// The round says why the pass goes through a node.
#[derive(Clone, Copy)]
pub enum Round<'l> {
    /// The first round draws durations and branches, and records which edges drive.
    First,
    /// This round holds work that is as late as possible at its late start, which is given here.
    AfterLateDates(&'l Dates),
    /// A what-if gives the node's drawn minutes, and needs only the dates.
    WhatIf(&'l [i32]),
    /// This round is like [`Self::WhatIf`], but it also records which edges drive.
    TracedWhatIf(&'l [i32]),
}

impl Round<'_> {
    fn records_drivers(self) -> bool {
        matches!(self, Self::First | Self::TracedWhatIf(_))
    }
}

pub struct ForwardPass {
    pub early: Dates,
    /// Each edge has a mask of the lanes in which it drives its successor.
    pub drives: Vec<Mask>,
    /// Each node has a mask of the lanes in which a bound on its start set its dates. In the other
    /// lanes a bound on its finish, or a cap, set them.
    pub driven_from_start: Vec<Mask>,
    /// The pass adds to these totals while a collector lends them to it.
    pub link_gaps: Option<LinkGapTotals>,
    durations: DurationDrawer,
    envelopes: EnvelopeSpanner,
    scratch: Scratch,
}

/// These rows hold the node that is being scheduled.
struct Scratch {
    duration: LaneRow<i32>,
    /// These rows hold the latest bound so far on each end.
    bounds: NodeEnds<LaneRow<Tick>>,
    /// This row holds one edge's bound, when it had to be converted.
    converted: LaneRow<Tick>,
    /// This row holds the start bound after finish bounds and caps have moved it.
    moved_start: LaneRow<Tick>,
    caps: NodeEnds<LaneRow<Tick>>,
    /// Each edge so far has a mask of the lanes in which it was later than all the bounds before it.
    later_than_before: Vec<Mask>,
}

impl ForwardPass {
    pub(super) fn new(graph: &Graph, width: usize, mode: PassMode) -> Self {
        Self {
            early: match mode {
                PassMode::ForwardStreaming => Dates::streaming_forward(graph, width),
                PassMode::ForwardStored | PassMode::BackwardStreaming | PassMode::BothStored => {
                    Dates::stored(graph, width)
                }
            },
            drives: vec![Mask::NONE; graph.edges.len()],
            driven_from_start: vec![Mask::ALL; graph.nodes.len()],
            link_gaps: None,
            durations: DurationDrawer::new(width),
            envelopes: EnvelopeSpanner::new(width),
            scratch: Scratch {
                duration: LaneRow::new(width),
                bounds: NodeEnds::both(LaneRow::new(width)),
                converted: LaneRow::new(width),
                moved_start: LaneRow::new(width),
                caps: NodeEnds::both(LaneRow::new(width)),
                later_than_before: Vec::new(),
            },
        }
    }

    /// Makes a streaming pass that takes less memory, and runs only [`Round::WhatIf`].
    pub(super) fn without_drivers(graph: &Graph, width: usize) -> Self {
        Self {
            drives: Vec::new(),
            driven_from_start: Vec::new(),
            ..Self::new(graph, width, PassMode::ForwardStreaming)
        }
    }

    /// Gives a node its early dates. All the nodes before it must have theirs.
    pub(super) fn schedule(&mut self, conditions: &mut Conditions<'_>, id: NodeId, round: Round) {
        let is_first = matches!(round, Round::First);
        if is_first {
            conditions.active.activate(id);
        }
        match conditions.graph.nodes[id].role {
            Role::Work => self.schedule_work(conditions, id, round),
            Role::Envelope => {
                let sources = EnvelopeSources::early(&self.early);
                let drives = round.records_drivers().then_some(&mut self.drives[..]);
                let span = self.envelopes.span(conditions, id, sources, drives);
                self.early.store(id, span.start, span.finish);
            }
        }
        if is_first && let Some(fork) = conditions.active.fork_at(id) {
            let (streams, converter) = (conditions.sampler.streams, &mut conditions.converter);
            conditions.active.choose_branch(
                id,
                fork,
                streams,
                self.early.lanes(id, ActivityEnd::Finish),
                converter,
            );
        }
    }

    #[inline]
    fn schedule_work(&mut self, conditions: &mut Conditions<'_>, id: NodeId, round: Round) {
        let (graph, node) = (conditions.graph, &conditions.graph.nodes[id]);
        let only_start_bounds = graph.has_only_start_bounds(node);
        self.find_duration(conditions, id, round);

        let (converter, bounds) = (&mut conditions.converter, &mut self.scratch.bounds);
        let (floors, timeline) = (node.floors, node.timeline);
        converter.fill(&mut bounds.start, floors.start, timeline, Pass::Forward);
        if !only_start_bounds {
            converter.fill(&mut bounds.finish, floors.finish, timeline, Pass::Forward);
        }
        let is_delayed_milestone = conditions.inputs.risks.delays_milestone(graph, id);
        if let Round::AfterLateDates(late) = round
            && node.as_late == Some(AsLate::UsingTotalFloat)
        {
            let late_start = &mut *self.scratch.converted;
            late_start.copy_from_slice(late.lanes(id, ActivityEnd::Start));
            if is_delayed_milestone {
                move_by_delay(conditions, id, late_start, Pass::Backward);
            }
            dates::raise(&mut bounds.start, late_start, Shift::NONE);
        }

        if round.records_drivers() {
            self.raise_and_compare_bounds(conditions, id);
        } else {
            self.raise_bounds(conditions, id);
        }
        let binding = if only_start_bounds {
            self.place_from_start(conditions, id)
        } else {
            self.place_from_both_ends(conditions, id)
        };
        if round.records_drivers() {
            self.record_drivers(conditions, id, binding);
        }
        if is_delayed_milestone {
            let delay = &mut *self.scratch.duration;
            match round {
                Round::WhatIf(minutes) | Round::TracedWhatIf(minutes) => {
                    delay.copy_from_slice(minutes);
                }
                Round::First | Round::AfterLateDates(_) => draw_delay(conditions, id, delay),
            }
            delay_milestone(conditions, id, &mut self.early, delay);
        }
    }

    #[inline]
    fn find_duration(&mut self, conditions: &Conditions<'_>, id: NodeId, round: Round) {
        let (node, duration) = (&conditions.graph.nodes[id], &mut *self.scratch.duration);
        let Some(variable) = &conditions.inputs.durations[id] else {
            return dates::fill(duration, node.work + node.gap);
        };
        match round {
            Round::First => self.durations.draw(conditions, id, variable, duration),
            Round::AfterLateDates(_) => {
                let drawn = self.early.span(id);
                dates::between(duration, drawn.start, drawn.finish, 0);
            }
            Round::WhatIf(minutes) | Round::TracedWhatIf(minutes) => {
                duration.copy_from_slice(minutes);
            }
        }
    }

    /// Raises the node's bounds to those that its edges give.
    #[inline]
    fn raise_bounds(&mut self, conditions: &mut Conditions<'_>, id: NodeId) {
        let scratch = &mut self.scratch;
        for (edge_index, edge) in conditions.graph.forward_edges_into(id) {
            if conditions.omits(edge.from) {
                continue;
            }
            let active = conditions.active.of_edge(edge_index);
            let input = EdgeInput::forward(edge, &self.early, active);
            let (lanes, shift) = conditions.converter.bound(input, &mut scratch.converted);
            dates::raise(&mut scratch.bounds[edge.to_event], lanes, shift);
        }
    }

    /// Does what [`Self::raise_bounds`] does, and notes where each edge is the latest bound so far.
    #[inline]
    fn raise_and_compare_bounds(&mut self, conditions: &mut Conditions<'_>, id: NodeId) {
        let (graph, scratch) = (conditions.graph, &mut self.scratch);
        let links_merge = graph.nodes[id].inbound.len() > 1;
        if links_merge && let Some(gaps) = &mut self.link_gaps {
            gaps.subtract_floor(id, &scratch.bounds.start, conditions.active.of_node(id));
        }
        scratch.later_than_before.clear();
        for (edge_index, edge) in graph.forward_edges_into(id) {
            let active = conditions.active.of_edge(edge_index);
            let input = EdgeInput::forward(edge, &self.early, active);
            let (lanes, shift) = conditions.converter.bound(input, &mut scratch.converted);
            if links_merge && let Some(gaps) = &mut self.link_gaps {
                gaps.subtract_bound(edge_index, lanes, shift, active);
            }
            let compared =
                dates::raise_and_compare(&mut scratch.bounds[edge.to_event], lanes, shift);
            self.drives[edge_index] = compared.equal_or_later & active.unwrap_or(Mask::ALL);
            scratch.later_than_before.push(compared.later);
        }
    }

    /// Sets the dates from the start bound. Returns the lanes in which each end's bound is binding.
    #[inline]
    fn place_from_start(&mut self, conditions: &Conditions<'_>, id: NodeId) -> NodeEnds<Mask> {
        let (scratch, early) = (&self.scratch, self.early.span_mut(id));
        let snap = conditions.graph.nodes[id].snap_early.into();
        let bound = &scratch.bounds.start;
        dates::place_early(early.start, early.finish, bound, &scratch.duration, snap);
        NodeEnds {
            start: Mask::ALL,
            finish: Mask::NONE,
        }
    }

    /// Sets the dates from the bounds and caps on both ends. Returns the lanes in which each end's
    /// bound is binding.
    fn place_from_both_ends(
        &mut self,
        conditions: &mut Conditions<'_>,
        id: NodeId,
    ) -> NodeEnds<Mask> {
        let node = &conditions.graph.nodes[id];
        let Scratch {
            duration,
            bounds,
            moved_start,
            caps,
            ..
        } = &mut self.scratch;
        for event in [ActivityEnd::Start, ActivityEnd::Finish] {
            let cap = node.early_caps[event];
            conditions
                .converter
                .fill(&mut caps[event], cap, node.timeline, Pass::Backward);
        }
        moved_start.copy_from_slice(&bounds.start);
        dates::move_start(
            moved_start,
            &bounds.finish,
            duration,
            &caps.start,
            &caps.finish,
        );
        let (early, snap) = (self.early.span_mut(id), node.snap_early.into());
        dates::place_early(early.start, early.finish, moved_start, duration, snap);
        dates::keep_finish_after_break(early.finish, &bounds.finish);
        NodeEnds {
            start: dates::same_position(early.start, &bounds.start),
            finish: dates::same_position(early.finish, &bounds.finish),
        }
    }

    /// An edge drives where it matched the bound so far, no later edge beat it, and its end's bound
    /// is `binding`.
    #[inline]
    fn record_drivers(
        &mut self,
        conditions: &Conditions<'_>,
        id: NodeId,
        mut binding: NodeEnds<Mask>,
    ) {
        let graph = conditions.graph;
        self.driven_from_start[id] = binding.start;
        let last_edge_first = graph.forward_edges_into(id).rev();
        let later_than_before = self.scratch.later_than_before.iter().rev();
        for ((edge_index, edge), &later) in last_edge_first.zip(later_than_before) {
            self.drives[edge_index] &= binding[edge.to_event];
            binding[edge.to_event] &= !later;
        }
        if let Some(gaps) = &mut self.link_gaps
            && graph.nodes[id].inbound.len() > 1
        {
            gaps.add_dates(graph, id, &self.early, &conditions.active);
        }
    }

    /// Asks the processor for what the pass will need at a `near` node and at a `far` one. Each request
    /// reads only memory that an earlier request has brought in, when the near node was the far one.
    #[inline]
    pub(super) fn prefetch_nodes(&self, graph: &Graph, inputs: &Inputs, near: NodeId, far: NodeId) {
        prefetch(graph.nodes.get(far));
        prefetch(inputs.durations.get(near));
        prefetch(self.driven_from_start.get(near));
        if let Some(node) = graph.nodes.get(near) {
            prefetch(graph.edges.get(node.inbound.clone()));
            prefetch(self.drives.get(node.inbound.clone()));
            if let Some(gaps) = &self.link_gaps {
                prefetch(gaps.edges.get(node.inbound.clone()));
                prefetch(gaps.floors.get(near));
            }
        }
    }
}
