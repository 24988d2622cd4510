//! Reads each row's results out of a block: activities from their nodes, and WBS elements from the
//! rows below them.

use std::ops::Range;

use super::rollup::{OpenRollups, RolledDate, Rollup};
use super::rollup_order::{RollupStep, rollup_order};
use super::row_times::{ActivityTimes, ElementTimes, FoundTimes, RowDates, RowTimes};
use super::{Block, Conditions, Ledger, PassMode, Trace};
use crate::engine::graph::{Graph, NodeId, Placement, Scheduled, TimelineId};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{LaneRow, Mask, dates};
use crate::engine::tick::{Pass, Tick, tick_at};
use crate::schedule::{Outline, Row, Schedule, WbsIndex};

/// These are one row's results in one block.
pub struct RowLanes<'l> {
    pub row: Row,
    /// A row with no work left has no times.
    pub times: Option<RowTimes<'l>>,
    /// The dates in `times` are ticks on this timeline, which has no weather.
    pub timeline: TimelineId,
    /// A WBS element also has its dates on the project's calendar, if that is another timeline.
    /// An activity whose resources work on other calendars has its dates on its own calendar here.
    pub on_project_calendar: Option<RowDates<'l>>,
    /// The departure from the planned cost is `None` if the cost cannot vary.
    pub cost: Option<&'l [f64]>,
    /// The row takes place in these lanes.
    pub active: Mask,
    /// The `times` are valid in these lanes.
    pub dated: Mask,
    /// The row drives the project's finish in these lanes.
    pub critical: Mask,
}

/// The context holds what else is known while a row is read.
pub struct RowContext<'l> {
    pub parent: Option<WbsIndex>,
    /// Every block reads its rows in the same order, and this many come before this row.
    pub index: usize,
    /// The next step lets the caller prefetch what it will need.
    pub next: Option<&'l RollupStep>,
    /// This row holds the cost target's departure from plan in each lane.
    pub target_cost: &'l [f64],
}

pub struct RowReader {
    steps: Vec<RollupStep>,
    rollups: OpenRollups,
    activity_times: ActivityTimes,
    element_times: ElementTimes,
    /// This row holds one date on its way into a rollup.
    rolled_date: LaneRow<Tick>,
}

impl RowReader {
    pub fn new(block: &Block<'_>, schedule: &Schedule, outline: &Outline) -> Self {
        let Conditions { graph, width, .. } = block.conditions;
        Self {
            steps: rollup_order(graph, schedule, outline, block.mode),
            rollups: OpenRollups::new(schedule.wbs.len(), graph.union_timeline, width),
            activity_times: ActivityTimes::new(width),
            element_times: ElementTimes::new(width),
            rolled_date: LaneRow::new(width),
        }
    }

    /// Shows `visit` every row of a block that has run. A WBS element comes after all the rows below it.
    /// Unless the block has run its backward pass already, that pass runs here, just ahead of the rows.
    pub fn read(
        &mut self,
        block: &mut Block<'_>,
        to_finish: &Trace,
        mut visit: impl FnMut(&RowLanes<'_>, &RowContext<'_>),
    ) {
        let graph = block.conditions.graph;
        let mut backward_pass_at = if block.mode == PassMode::BothStored {
            0
        } else {
            graph.nodes.len()
        };
        for (index, step) in self.steps.iter().enumerate() {
            let next = self.steps.get(index + 1);
            if let Some(next) = next {
                self.prefetch(graph, next);
            }
            if step.ready_at_node < backward_pass_at {
                continue_backward_pass(block, step.ready_at_node..backward_pass_at);
                backward_pass_at = step.ready_at_node;
            }
            let Block {
                conditions,
                forward,
                backward,
                ledger,
                ..
            } = block;
            let mut parent = self.rollups.take(step.parent);
            let mut own_rollup = None;
            let spare = &mut *self.rolled_date;
            let lanes = match step.row {
                Row::Wbs(element) => {
                    let own = own_rollup.insert(self.rollups.take(Some(element)));
                    let times = &mut self.element_times;
                    read_element(conditions, ledger, step.row, own, &mut parent, times)
                }
                Row::Activity(activity) => match &graph.placements[activity.get()] {
                    Placement::Scheduled(at) => {
                        let found =
                            self.activity_times
                                .find(conditions, &forward.early, backward, at);
                        for date in RolledDate::ALL {
                            roll_up(conditions, at, &found, date, &mut parent, spare);
                        }
                        activity_lanes(conditions, ledger, to_finish, step.row, at, &found)
                    }
                    placement => read_unscheduled(graph, step.row, placement, &mut parent, spare),
                },
            };
            parent.add_row(&lanes);
            let target_cost = &ledger.totals.target;
            let context = RowContext {
                parent: step.parent,
                index,
                next,
                target_cost,
            };
            visit(&lanes, &context);
            if let Some(at) = graph.scheduled(step.row) {
                let RowDates { early, late } = self.activity_times.without_weather();
                backward.keep_without_weather(at.node, early, late);
            }
            if let Some(own) = own_rollup {
                self.rollups.recycle(own);
            }
            match step.parent {
                Some(element) => self.rollups.put_back(element, parent),
                None => self.rollups.recycle(parent),
            }
        }
    }

    /// Asks the processor for what a step will need.
    #[inline]
    fn prefetch(&self, graph: &Graph, step: &RollupStep) {
        if let Some(activity) = step.row.activity() {
            prefetch(graph.placements.get(activity.get()));
        }
        if let Some(parent) = step.parent {
            self.rollups.prefetch(parent);
        }
    }
}

/// Takes the backward pass through `nodes`, and completes it when it reaches the first node.
#[inline]
fn continue_backward_pass(block: &mut Block<'_>, nodes: Range<NodeId>) {
    let reaches_first_node = nodes.start == 0;
    block.run_backward(nodes);
    if reaches_first_node {
        block
            .backward
            .span_envelopes(&mut block.conditions, &mut block.forward);
    }
}

/// Puts a scheduled activity's times together with its cost and its masks.
#[inline]
fn activity_lanes<'l>(
    conditions: &Conditions<'_>,
    ledger: &'l Ledger,
    to_finish: &Trace,
    row: Row,
    at: &Scheduled,
    found: &FoundTimes<'l>,
) -> RowLanes<'l> {
    let active = conditions.active.of_node(at.node).unwrap_or(Mask::ALL);
    RowLanes {
        row,
        times: Some(found.times),
        timeline: found.timeline_without_weather,
        on_project_calendar: found.on_own_calendar,
        cost: ledger.own_cost(conditions.inputs, row, Some(at.node)),
        active,
        dated: active,
        critical: to_finish.critical(at.node),
    }
}

/// Adds one of an activity's dates to its parent's rollup.
#[inline]
fn roll_up(
    conditions: &mut Conditions<'_>,
    at: &Scheduled,
    found: &FoundTimes<'_>,
    date: RolledDate,
    parent: &mut Rollup,
    spare: &mut [Tick],
) {
    let (graph, converter) = (conditions.graph, &mut conditions.converter);
    let (lanes, timeline) = found.for_rollup(date);
    let union = graph.union_timeline;
    let active = conditions.active.of_node(at.node);
    if let Some(start) = at.shown_start
        && date.is_start()
    {
        dates::fill(spare, tick_at(graph.time(union), start, Pass::Forward));
    } else if active.is_none() && converter.same_ticks(timeline, union) {
        return parent.add_date(date, lanes);
    } else if active.is_none() && parent.try_add_date(date, lanes, timeline) {
        return;
    } else {
        spare.copy_from_slice(lanes);
        converter.convert(spare, timeline, union, Pass::Forward);
    }
    if let Some(active) = &active {
        dates::keep_only(spare, active, date.neutral());
    }
    parent.add_date(date, spare);
}

/// Reads an activity that has no node to schedule, because it is finished, external or inactive.
fn read_unscheduled(
    graph: &Graph,
    row: Row,
    placement: &Placement,
    parent: &mut Rollup,
    spare: &mut [Tick],
) -> RowLanes<'static> {
    let mut lanes = RowLanes {
        row,
        times: None,
        timeline: graph.union_timeline,
        on_project_calendar: None,
        cost: None,
        active: Mask::NONE,
        dated: Mask::NONE,
        critical: Mask::NONE,
    };
    if let Placement::Fixed { early, .. } = placement {
        lanes.active = Mask::ALL;
        if graph.summaries_include_finished_work {
            lanes.dated = Mask::ALL;
            let time = graph.time(graph.union_timeline);
            for date in RolledDate::ALL {
                let instant = if date.is_start() {
                    early.start
                } else {
                    early.finish
                };
                dates::fill(spare, tick_at(time, instant, Pass::Forward));
                parent.add_date(date, spare);
            }
        }
    }
    lanes
}

/// Reads a WBS element from its `own` rollup, and adds its dates to its parent's.
fn read_element<'l>(
    conditions: &mut Conditions<'_>,
    ledger: &Ledger,
    row: Row,
    own: &'l mut Rollup,
    parent: &mut Rollup,
    element_times: &'l mut ElementTimes,
) -> RowLanes<'l> {
    for (index, risk) in conditions.inputs.risks.all.iter().enumerate() {
        if risk.charged_to == row {
            own.add_cost(conditions.risks.cost(index));
        }
    }
    if let Some(cost) = ledger.own_cost(conditions.inputs, row, conditions.graph.priced_node(row)) {
        own.add_cost(cost);
    }
    if conditions.inputs.milestones.charged_to == Some(row) {
        own.add_cost(ledger.milestones.damages());
    }
    own.close(&mut conditions.converter, parent);
    let graph = conditions.graph;
    let mut lanes = RowLanes {
        row,
        times: None,
        timeline: graph.union_timeline,
        on_project_calendar: None,
        cost: own.cost(),
        active: own.active,
        dated: own.dated,
        critical: own.critical,
    };
    if own.has_work {
        let (times, on_project_calendar) = element_times.find(conditions, own);
        lanes.times = Some(times);
        if !conditions
            .converter
            .same_ticks(graph.union_timeline, graph.project_timeline)
        {
            lanes.on_project_calendar = Some(on_project_calendar);
        }
    }
    lanes
}
