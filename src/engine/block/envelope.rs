//! Finds the dates of an envelope, which runs from its earliest start bound to its latest finish bound.

use super::Conditions;
use super::convert::EdgeInput;
use super::dates::Dates;
use crate::engine::graph::{NodeEnds, NodeId, Role};
use crate::engine::lanes::{LaneRow, Mask, dates};
use crate::engine::tick::{EARLIEST, LATEST, Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

/// An envelope spans these dates. Its late dates come from its sources' late dates.
#[derive(Clone, Copy)]
pub(super) struct EnvelopeSources<'l> {
    early: &'l Dates,
    late: Option<&'l Dates>,
}

impl<'l> EnvelopeSources<'l> {
    pub fn early(early: &'l Dates) -> Self {
        Self { early, late: None }
    }

    pub fn late(early: &'l Dates, late: &'l Dates) -> Self {
        let late = Some(late);
        Self { early, late }
    }

    fn along(self, conditions: &Conditions<'l>, edge_index: usize) -> EdgeInput<'l> {
        let edge = &conditions.graph.edges[edge_index];
        let source = &conditions.graph.nodes[edge.from];
        let has_fixed_dates = source.role == Role::Envelope && source.floors.finish != EARLIEST;
        EdgeInput {
            edge,
            pass: Pass::Forward,
            dates: match self.late {
                Some(late) if !has_fixed_dates => late,
                _ => self.early,
            },
            early: self.early,
            active: conditions.active.of_edge(edge_index),
            inactive_value: match edge.to_event {
                ActivityEnd::Start => LATEST,
                ActivityEnd::Finish => EARLIEST,
            },
        }
    }
}

/// These rows hold the envelope that is being spanned.
pub(super) struct EnvelopeSpanner {
    span: NodeEnds<LaneRow<Tick>>,
    /// This row holds one edge's bound, when it had to be converted.
    converted: LaneRow<Tick>,
    /// This row holds one edge's bound with its lag applied.
    with_lag: LaneRow<Tick>,
    start_floor: LaneRow<Tick>,
}

impl EnvelopeSpanner {
    pub fn new(width: usize) -> Self {
        Self {
            span: NodeEnds::both(LaneRow::new(width)),
            converted: LaneRow::new(width),
            with_lag: LaneRow::new(width),
            start_floor: LaneRow::new(width),
        }
    }

    /// Returns the envelope's dates. If `drives` is given, it records which edges set them.
    pub fn span(
        &mut self,
        conditions: &mut Conditions<'_>,
        id: NodeId,
        sources: EnvelopeSources<'_>,
        drives: Option<&mut [Mask]>,
    ) -> NodeEnds<&[Tick]> {
        let has_start = self.span_edges(conditions, id, sources);
        if let Some(drives) = drives {
            self.record_drivers(conditions, id, sources, drives);
        }
        let node = &conditions.graph.nodes[id];
        let (start, finish) = (&mut *self.span.start, &mut *self.span.finish);
        let floor = &mut *self.start_floor;
        conditions
            .converter
            .fill(floor, node.floors.start, node.timeline, Pass::Forward);
        if sources.late.is_some() {
            // Late dates may come before the floor, so the floor is used only for a missing start.
            dates::keep_only(floor, &!has_start, EARLIEST);
        }
        dates::keep_only(start, &has_start, EARLIEST);
        dates::raise(start, floor, Shift::NONE);
        let snap = i32::from(node.snap_early);
        for (start, finish) in start.iter_mut().zip(finish.iter_mut()) {
            *start = (*start | snap).min(LATEST);
            *finish = (*finish & !snap).clamp(*start, LATEST);
        }
        NodeEnds { start, finish }
    }

    /// Spans the bounds that the edges give. Returns the lanes in which some edge gives a start.
    fn span_edges(
        &mut self,
        conditions: &mut Conditions<'_>,
        id: NodeId,
        sources: EnvelopeSources<'_>,
    ) -> Mask {
        let node = &conditions.graph.nodes[id];
        let NodeEnds { start, finish } = &mut self.span;
        dates::fill(start, LATEST);
        let floor = match sources.late {
            Some(_) => EARLIEST,
            None => node.floors.finish,
        };
        conditions
            .converter
            .fill(finish, floor, node.timeline, Pass::Forward);
        let mut has_start = Mask::NONE;
        for (edge_index, edge) in conditions.graph.forward_edges_into(id) {
            if conditions.omits(edge.from) {
                continue;
            }
            let input = sources.along(conditions, edge_index);
            let (lanes, shift) = conditions.converter.bound(input, &mut self.converted);
            match edge.to_event {
                ActivityEnd::Start => {
                    dates::lower(start, lanes, shift);
                    has_start |= input.active.unwrap_or(Mask::ALL);
                }
                ActivityEnd::Finish => dates::raise(finish, lanes, shift),
            }
        }
        has_start
    }

    fn record_drivers(
        &mut self,
        conditions: &mut Conditions<'_>,
        id: NodeId,
        sources: EnvelopeSources<'_>,
        drives: &mut [Mask],
    ) {
        for (edge_index, edge) in conditions.graph.forward_edges_into(id) {
            let input = sources.along(conditions, edge_index);
            let (lanes, shift) = conditions.converter.bound(input, &mut self.converted);
            dates::shifted(&mut self.with_lag, lanes, shift);
            let sets_end = dates::same_position(&self.with_lag, &self.span[edge.to_event]);
            drives[edge_index] = sets_end & input.active.unwrap_or(Mask::ALL);
        }
    }
}
