//! Compiles overheads, which are paid for each working day that a row's span passes its planned span.

use std::collections::BTreeMap;

use crate::Problem;
use crate::engine::Network;
use crate::engine::graph::{NodeEnds, NodeId, TimelineId};
use crate::engine::tick::{EARLIEST, Pass, Tick, instant_of, tick_at};
use crate::risk::Assumptions;
use crate::schedule::{Instant, Row};

/// This is one row's overhead. Its ticks and minutes are on its project's calendar, without weather.
#[derive(Debug)]
pub struct Overhead {
    pub row: Row,
    pub timeline: TimelineId,
    pub in_target: bool,
    pub per_minute: f64,
    pub per_week: f64,
    pub span: PlannedSpan,
}

/// This is a row's span in the plan, with the parts of it that no draw can change.
#[derive(Debug)]
pub struct PlannedSpan {
    /// The project, and a row that has started, have the same start in every iteration.
    pub fixed_start: Option<Tick>,
    /// The span ends no earlier than this, because some work finished then.
    pub finish_floor: Tick,
    pub minutes: i32,
    /// This is the part of `minutes` from the start of the remaining work.
    pub remaining_minutes: i32,
    /// This node sets the span's start in the plan, unless the start is fixed.
    pub first_node: Option<NodeId>,
    /// This node sets the span's finish in the plan.
    pub last_node: NodeId,
}

#[derive(Debug, Default)]
pub struct Overheads {
    pub all: Vec<Overhead>,
    /// Each node has the indexes of the overheads whose spans include it. The list is empty when there
    /// is no overhead.
    by_node: Vec<Vec<usize>>,
    by_row: BTreeMap<Row, usize>,
}

impl Overheads {
    pub(super) fn new(
        network: &Network,
        assumptions: &Assumptions,
        target: Row,
        warnings: &mut Vec<Problem>,
    ) -> Self {
        let (schedule, graph) = (&network.schedule, &network.graph);
        let mut overheads = Self::default();
        for row in network.outline.rows() {
            let own = assumptions.own(row);
            let per_day = own.and_then(|entry| entry.overhead_per_day).unwrap_or(0.0);
            if per_day == 0.0 || !network.planned[row].has_work_left() {
                continue;
            }
            if row
                .activity()
                .is_some_and(|index| schedule[index].kind.is_milestone())
            {
                let problem =
                    Problem::new("a milestone has no span, so its overhead costs nothing")
                        .remedy("Put the overhead on a WBS element or on the project");
                warnings.push(problem.about(schedule.describe(row)));
                continue;
            }
            let project = schedule.project_of(row);
            let timeline =
                *(graph.member_timelines.get(&project)).unwrap_or(&graph.project_timeline);
            let minutes_per_day =
                f64::from(schedule[schedule[project].calendar].minutes_per_day.max(1));
            let minutes_per_week = f64::from(graph.time(timeline).minutes_per_week());
            let Some((span, nodes)) = planned_span(network, row, timeline) else {
                continue;
            };
            let index = overheads.all.len();
            overheads.by_node.resize_with(graph.nodes.len(), Vec::new);
            for node in nodes {
                overheads.by_node[node].push(index);
            }
            overheads.by_row.insert(row, index);
            let per_minute = per_day / minutes_per_day;
            overheads.all.push(Overhead {
                row,
                timeline,
                in_target: schedule.lineage(row).any(|above| above == target),
                per_minute,
                per_week: per_minute * minutes_per_week,
                span,
            });
        }
        overheads
    }

    /// Returns the indexes of the overheads whose spans include a node.
    #[inline]
    pub fn spanning(&self, node: NodeId) -> &[usize] {
        self.by_node.get(node).map_or(&[], Vec::as_slice)
    }

    /// Returns the index of a row's own overhead.
    #[inline]
    pub fn index_of(&self, row: Row) -> Option<usize> {
        self.by_row.get(&row).copied()
    }

    /// Returns the overheads that count towards the cost target.
    pub fn in_target(&self) -> impl Iterator<Item = &Overhead> {
        self.all.iter().filter(|overhead| overhead.in_target)
    }
}

/// Returns a row's planned span, and the nodes whose dates give its span in an iteration.
fn planned_span(
    network: &Network,
    row: Row,
    timeline: TimelineId,
) -> Option<(PlannedSpan, Vec<NodeId>)> {
    let graph = &network.graph;
    let tick = |at: Instant| tick_at(graph.time(timeline), at, Pass::Forward);
    let rows: Vec<Row> = match row {
        Row::Wbs(element) => network.outline.below(element).collect(),
        Row::Activity(_) => vec![row],
    };
    let mut work: Vec<(NodeId, NodeEnds<Tick>)> = Vec::new();
    let (mut actual_starts, mut finish_floor) = (Vec::new(), EARLIEST);
    for row in rows {
        let Some(index) = row.activity() else {
            continue;
        };
        let (activity, planned) = (&network.schedule[index], &network.planned[row]);
        if planned.early.is_none() {
            continue;
        }
        actual_starts.extend(activity.actual_start.or(activity.actual_finish).map(tick));
        if let Some((at, ticks)) = graph.scheduled(row).zip(planned.work_ticks) {
            let [start, finish] =
                [ticks.start, ticks.finish].map(|own| tick(instant_of(network.time_of(row), own)));
            work.push((at.node, NodeEnds { start, finish }));
        } else if let Some(finish) = activity.actual_finish {
            finish_floor = finish_floor.max(tick(finish));
        }
    }
    let &(first_node, first) = work.iter().min_by_key(|(_, ends)| ends.start)?;
    let &(mut last_node, NodeEnds { mut finish, .. }) =
        work.iter().max_by_key(|(_, ends)| ends.finish)?;
    let mut fixed_start = actual_starts.into_iter().min();
    let mut nodes: Vec<NodeId> = work.iter().map(|&(node, _)| node).collect();
    if row == network.outline.root() {
        // The project's finish has a node, so no activity's dates need to be read.
        (last_node, finish) = (graph.finish, tick(network.finish));
        nodes = vec![graph.finish];
        fixed_start.get_or_insert(first.start);
    }
    let minutes_from = |start: Tick| ((finish.max(finish_floor) >> 1) - (start >> 1)).max(0);
    let span = PlannedSpan {
        fixed_start,
        finish_floor,
        minutes: minutes_from(fixed_start.unwrap_or(first.start)),
        remaining_minutes: minutes_from(first.start),
        first_node: fixed_start.is_none().then_some(first_node),
        last_node,
    };
    Some((span, nodes))
}
