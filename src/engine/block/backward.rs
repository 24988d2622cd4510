//! The backward pass finds late dates and free float, and moves work that is as late as possible.

use super::backward_edges::{BackwardEdge, Route, backward_edges, ends_leaving_weather};
use super::convert::EdgeInput;
use super::dates::Dates;
use super::envelope::{EnvelopeSources, EnvelopeSpanner};
use super::forward::ForwardPass;
use super::milestones::move_by_delay;
use super::{Conditions, PassMode};
use crate::engine::graph::{
    AnchorDate, AsLate, Graph, LateRule, LateSource, NodeEnds, NodeId, Role,
};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{BLOCK, LaneBuffer, LaneRow, Mask, dates, late_dates};
use crate::engine::tick::{LATEST, Pass, Shift, Tick};
use crate::schedule::ActivityEnd;

/// The pass works out two sets of dates for each node, by the same steps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum DateSet {
    /// Late dates are as late as the successors' late dates allow.
    Late,
    /// Free dates are as late as the successors' early dates allow.
    Free,
}

pub(super) struct BackwardPass {
    pub late: Dates,
    /// Free dates are the latest dates that delay no successor. A node whose free dates nothing will
    /// read later has them in `latest_free` instead.
    free: Dates,
    latest_free: NodeEnds<LaneRow<Tick>>,
    /// Each node has a flag that is set if its free dates are in `free`.
    stores_free_dates: Vec<bool>,
    mode: PassMode,
    /// This list has an entry for each of [`Graph::outbound`], once the first pass has begun.
    edges: Vec<BackwardEdge>,
    without_weather: Option<DatesWithoutWeather>,
    /// Each anchor has a row with the date from which late dates are counted back.
    late_anchors: LaneBuffer<Tick>,
    /// Each anchor has a row with its project's early finish, which limits an open end's free dates.
    free_anchors: LaneBuffer<Tick>,
    envelopes: EnvelopeSpanner,
    scratch: Scratch,
}

/// A row's dates leave their weather when the row is read. Those that a predecessor on another timeline
/// will need are kept here, so that they need not leave it again.
struct DatesWithoutWeather {
    early: Dates,
    late: Dates,
    /// These ends of each node are kept.
    ends: Vec<NodeEnds<bool>>,
}

/// These rows hold the node that is being scheduled.
struct Scratch {
    duration: LaneRow<i32>,
    bounds: NodeEnds<Bound>,
    /// This row holds one edge's bound, when it had to be converted.
    converted: LaneRow<Tick>,
}

/// A bound holds the earliest date so far for one end of a node.
#[derive(Clone)]
struct Bound {
    lanes: LaneRow<Tick>,
    /// The lanes mean nothing until the first date is offered.
    is_set: bool,
}

/// These lanes bound nothing.
static UNBOUNDED: [Tick; BLOCK] = [LATEST; BLOCK];

impl Bound {
    #[inline]
    fn lower(&mut self, source: &[Tick], shift: Shift) {
        if self.is_set {
            dates::lower(&mut self.lanes, source, shift);
        } else {
            late_dates::set_bound(&mut self.lanes, source, shift);
            self.is_set = true;
        }
    }

    #[inline]
    fn lanes(&self) -> &[Tick] {
        if self.is_set {
            &self.lanes
        } else {
            &UNBOUNDED[..self.lanes.len()]
        }
    }
}

impl BackwardPass {
    pub fn new(graph: &Graph, width: usize, mode: PassMode) -> Self {
        let new_dates = || match mode {
            PassMode::ForwardStreaming | PassMode::ForwardStored => Dates::unused(graph),
            PassMode::BackwardStreaming => Dates::streaming_backward(graph, width),
            PassMode::BothStored => Dates::stored(graph, width),
        };
        Self {
            late: new_dates(),
            free: new_dates(),
            latest_free: NodeEnds::both(LaneRow::new(width)),
            stores_free_dates: Vec::new(),
            mode,
            edges: Vec::new(),
            without_weather: None,
            late_anchors: LaneBuffer::new(graph.anchors.len(), width),
            free_anchors: LaneBuffer::new(graph.anchors.len(), width),
            envelopes: EnvelopeSpanner::new(width),
            scratch: Scratch {
                duration: LaneRow::new(width),
                bounds: NodeEnds::both(Bound {
                    lanes: LaneRow::new(width),
                    is_set: false,
                }),
                converted: LaneRow::new(width),
            },
        }
    }

    /// Works out what is the same in every block.
    fn prepare(&mut self, conditions: &Conditions<'_>) {
        let (graph, width) = (conditions.graph, conditions.width);
        let is_streaming = self.mode == PassMode::BackwardStreaming;
        self.edges = backward_edges(conditions);
        // While the pass is streaming, a whole activity is read before the next node is scheduled.
        for (id, node) in graph.nodes.iter().enumerate() {
            let is_read_at_once = is_streaming && graph.is_whole_activity(id);
            self.stores_free_dates
                .push(node.is_relay || !is_read_at_once);
        }
        let ends = ends_leaving_weather(conditions, &self.edges);
        if is_streaming && ends.iter().any(|ends| ends.start || ends.finish) {
            self.without_weather = Some(DatesWithoutWeather {
                early: Dates::streaming_backward(graph, width),
                late: Dates::streaming_backward(graph, width),
                ends,
            });
        }
    }

    /// Returns a node's free finish. While the pass is streaming, it must not have gone past a node
    /// that is a whole activity.
    #[inline]
    pub fn free_finish(&self, id: NodeId) -> &[Tick] {
        if self.stores_free_dates[id] {
            self.free.lanes(id, ActivityEnd::Finish)
        } else {
            &self.latest_free.finish
        }
    }

    /// Takes a node's dates without their weather. While the pass is streaming, this must be called
    /// for each whole activity with weather, before the pass goes on.
    #[inline]
    pub fn keep_without_weather(
        &mut self,
        id: NodeId,
        early: NodeEnds<&[Tick]>,
        late: NodeEnds<&[Tick]>,
    ) {
        let Some(kept) = &mut self.without_weather else {
            return;
        };
        for end in [ActivityEnd::Start, ActivityEnd::Finish] {
            if kept.ends[id][end] {
                kept.early.span_mut(id)[end].copy_from_slice(early[end]);
                kept.late.span_mut(id)[end].copy_from_slice(late[end]);
            }
        }
    }

    /// Sets the anchors' dates. The forward pass must be complete.
    pub fn begin(&mut self, conditions: &mut Conditions<'_>, early: &Dates) {
        if self.stores_free_dates.is_empty() {
            self.prepare(conditions);
        }
        let (graph, converter) = (conditions.graph, &mut conditions.converter);
        converter.restart_prefetching();
        for (index, anchor) in graph.anchors.iter().enumerate() {
            let mut set = |lanes: &mut [Tick], date: AnchorDate| match date {
                AnchorDate::Fixed(tick) => {
                    converter.fill(lanes, tick, anchor.timeline, Pass::Backward);
                }
                AnchorDate::Node(node) => {
                    lanes.copy_from_slice(early.lanes(node, ActivityEnd::Finish));
                    converter.convert(lanes, graph.union_timeline, anchor.timeline, Pass::Backward);
                }
            };
            set(self.late_anchors.row_mut(index), anchor.late_finish);
            set(
                self.free_anchors.row_mut(index),
                AnchorDate::Node(anchor.own_finish),
            );
        }
    }

    /// Gives a node its late and free dates. All the nodes after it must have theirs.
    #[inline]
    pub fn schedule(
        &mut self,
        conditions: &mut Conditions<'_>,
        forward: &mut ForwardPass,
        id: NodeId,
    ) {
        let node = &conditions.graph.nodes[id];
        if node.owner.is_none() {
            return;
        }
        self.prefetch_successors(conditions.graph, &forward.early, id);
        for set in [DateSet::Late, DateSet::Free] {
            self.begin_bounds(conditions, &forward.early, id, set);
            self.lower_bounds(conditions, forward, id, set);
            self.place(conditions, &forward.early, id, set);
        }
        if node.as_late == Some(AsLate::UsingFreeFloat) {
            self.use_up_free_float(conditions, &mut forward.early, id);
        }
    }

    /// Asks the processor for the dates of the successors of the node before `id`.
    #[inline]
    fn prefetch_successors(&self, graph: &Graph, early: &Dates, id: NodeId) {
        let Some(previous) = graph.nodes.get(id.wrapping_sub(1)) else {
            return;
        };
        for edge in &self.edges[previous.outbound.clone()] {
            if edge.route == Route::Direct {
                let successor = edge.successor as NodeId;
                prefetch(Some(self.late.lanes(successor, edge.to_event)));
                prefetch(Some(early.lanes(successor, edge.to_event)));
            }
        }
    }

    /// Sets the node's bounds to its caps and its project's finish.
    #[inline]
    fn begin_bounds(
        &mut self,
        conditions: &mut Conditions<'_>,
        early: &Dates,
        id: NodeId,
        set: DateSet,
    ) {
        let node = &conditions.graph.nodes[id];
        // Work that is as late as possible will move to its free dates, so they must obey its caps.
        let obeys_caps = set == DateSet::Late || node.as_late == Some(AsLate::UsingFreeFloat);
        for event in [ActivityEnd::Start, ActivityEnd::Finish] {
            let (bound, cap) = (&mut self.scratch.bounds[event], node.late_caps[event]);
            bound.is_set = obeys_caps && cap != LATEST;
            if bound.is_set {
                conditions
                    .converter
                    .fill(&mut bound.lanes, cap, node.timeline, Pass::Backward);
            }
        }
        // Free float is measured to the project's finish only in the lanes with no successor.
        let anchored = if obeys_caps {
            Mask::ALL
        } else {
            self.open_lanes(conditions, id)
        };
        let early_finish = early.lanes(id, ActivityEnd::Finish);
        let project_end = match set {
            DateSet::Late if node.no_float => Some(early_finish),
            DateSet::Late => node.anchor.map(|anchor| self.late_anchors.row(anchor)),
            DateSet::Free if node.is_relay || !anchored.any() => None,
            DateSet::Free => match node.anchor {
                Some(anchor) => Some(self.free_anchors.row(anchor)),
                None => Some(early_finish),
            },
        };
        if let Some(project_end) = project_end {
            let bound = &mut self.scratch.bounds.finish;
            bound.lower(project_end, Shift::NONE);
            if anchored != Mask::ALL {
                dates::keep_only(&mut bound.lanes, &anchored, LATEST);
            }
        }
    }

    /// Returns the lanes in which a node has no active successor, apart from relays.
    #[inline]
    fn open_lanes(&self, conditions: &Conditions<'_>, id: NodeId) -> Mask {
        let graph = conditions.graph;
        let mut open = Mask::ALL;
        for index in graph.nodes[id].outbound.clone() {
            let edge = &self.edges[index];
            if edge.leads_to_relay {
                continue;
            } else if !edge.is_optional {
                return Mask::NONE;
            }
            let active = conditions.active.of_edge(graph.outbound[index]);
            open &= !active.unwrap_or(Mask::ALL);
        }
        open
    }

    /// Turns the node's bounds into its dates.
    #[inline]
    fn place(&mut self, conditions: &mut Conditions<'_>, early: &Dates, id: NodeId, set: DateSet) {
        let (node, early) = (&conditions.graph.nodes[id], early.span(id));
        let mut needs_duration = node.role == Role::Work;
        if let LateRule::Manual { minutes } = node.late_rule {
            self.place_manual_task(conditions, id, set, minutes);
            needs_duration = false;
        }
        let NodeEnds { start, finish } = match set {
            DateSet::Late => self.late.span_mut(id),
            DateSet::Free if self.stores_free_dates[id] => self.free.span_mut(id),
            DateSet::Free => NodeEnds {
                start: &mut *self.latest_free.start,
                finish: &mut *self.latest_free.finish,
            },
        };
        let bounds = NodeEnds {
            start: self.scratch.bounds.start.lanes(),
            finish: self.scratch.bounds.finish.lanes(),
        };
        if needs_duration {
            let will_move = set == DateSet::Free && node.as_late == Some(AsLate::UsingFreeFloat);
            let is_moving_start_milestone = will_move && node.snap_early && node.work == 0;
            let snap = node.snap_late && !is_moving_start_milestone;
            late_dates::place(start, finish, bounds, early, snap.into());
        } else {
            start.copy_from_slice(bounds.start);
            finish.copy_from_slice(bounds.finish);
        }
        if set == DateSet::Late && node.late_rule != LateRule::Unlimited {
            dates::raise(start, early.start, Shift::NONE);
            dates::raise(finish, early.finish, Shift::NONE);
        }
    }

    /// Turns a manual task's bounds into dates. The finish keeps the instant of its bound, and the start
    /// is `whole_minutes` before it on the task's calendar.
    fn place_manual_task(
        &mut self,
        conditions: &mut Conditions<'_>,
        id: NodeId,
        set: DateSet,
        whole_minutes: i32,
    ) {
        let (graph, converter) = (conditions.graph, &mut conditions.converter);
        let (node, scratch) = (&graph.nodes[id], &mut self.scratch);
        let Some(at) = graph.activity_shown_by(id) else {
            return;
        };
        // Free float measures how far the task's own dates could move.
        let minutes = match set {
            DateSet::Late => whole_minutes,
            DateSet::Free => node.work - at.duration.extra,
        };
        let mut limit = |limited: &mut Bound, other_end: &Bound, minutes: i32| {
            let (moved, own) = (&mut *scratch.converted, at.duration.timeline);
            moved.copy_from_slice(other_end.lanes());
            if minutes != 0 {
                converter.convert(moved, node.timeline, own, Pass::Backward);
                dates::shift_and_clamp(moved, Shift::by(minutes), 0, LATEST);
                converter.convert(moved, own, node.timeline, Pass::Backward);
            }
            limited.lower(moved, Shift::NONE);
        };
        let NodeEnds { start, finish } = &mut scratch.bounds;
        start.lower(finish.lanes(), Shift::NONE);
        limit(finish, start, minutes);
        limit(start, finish, -minutes);
    }

    /// Lowers the node's bounds to those that its successors give.
    #[inline]
    fn lower_bounds(
        &mut self,
        conditions: &mut Conditions<'_>,
        forward: &ForwardPass,
        id: NodeId,
        set: DateSet,
    ) {
        let (graph, scratch) = (conditions.graph, &mut self.scratch);
        let node = &graph.nodes[id];
        for index in node.outbound.clone() {
            let edge = &self.edges[index];
            let (successor, end) = (edge.successor as NodeId, edge.to_event);
            let kept = self.without_weather.as_ref();
            let (dates, without_weather) = match (set, edge.late_source) {
                (DateSet::Late, LateSource::Nothing) => continue,
                (DateSet::Late, LateSource::LateDates) => (&self.late, kept.map(|kept| &kept.late)),
                (DateSet::Free, _) if edge.leads_to_relay => (&self.free, None),
                _ => (&forward.early, kept.map(|kept| &kept.early)),
            };
            let spare = &mut *scratch.converted;
            let (lanes, shift) = match edge.route {
                Route::Direct => (dates.lanes(successor, end), edge.shift),
                Route::Converted => {
                    let (mut dates, mut from) = (dates, graph.nodes[successor].timeline);
                    if let Some(without_weather) = without_weather
                        && kept.is_some_and(|kept| kept.ends[successor][end])
                    {
                        (dates, from) = (without_weather, graph.timelines[from].without_weather);
                    }
                    spare.copy_from_slice(dates.lanes(successor, end));
                    let converter = &mut conditions.converter;
                    converter.convert(spare, from, node.timeline, Pass::Backward);
                    (&*spare, edge.shift)
                }
                Route::General => {
                    general_bound(conditions, forward, graph.outbound[index], dates, spare)
                }
            };
            scratch.bounds[edge.from_event].lower(lanes, shift);
        }
    }

    /// Moves a node's early dates to its free dates.
    fn use_up_free_float(&mut self, conditions: &Conditions<'_>, early: &mut Dates, id: NodeId) {
        let node = &conditions.graph.nodes[id];
        let Scratch {
            duration, bounds, ..
        } = &mut self.scratch;
        let (start, finish) = (&mut *bounds.start.lanes, &mut *bounds.finish.lanes);
        // Moving a milestone past a break could take it past what follows it.
        let snap = node.snap_early && node.work > 0;
        let free_start = if self.stores_free_dates[id] {
            self.free.lanes(id, ActivityEnd::Start)
        } else {
            &self.latest_free.start
        };
        let early = early.span_mut(id);
        dates::between(duration, early.start, early.finish, 0);
        dates::place_early(start, finish, free_start, duration, snap.into());
        dates::raise(early.start, start, Shift::NONE);
        dates::raise(early.finish, finish, Shift::NONE);
    }

    /// Gives each activity that spans other work the final dates of that work. The pass must be complete.
    pub fn span_envelopes(&mut self, conditions: &mut Conditions<'_>, forward: &mut ForwardPass) {
        let graph = conditions.graph;
        let early_dates_moved = graph.nodes.iter().any(|node| node.as_late.is_some());
        for (id, node) in graph.nodes.iter().enumerate() {
            if node.role != Role::Envelope || graph.activity_shown_by(id).is_none() {
                continue;
            }
            if early_dates_moved {
                let sources = EnvelopeSources::early(&forward.early);
                let span = self.envelopes.span(conditions, id, sources, None);
                forward.early.store(id, span.start, span.finish);
            }
            let sources = EnvelopeSources::late(&forward.early, &self.late);
            let span = self.envelopes.span(conditions, id, sources, None);
            self.late.store(id, span.start, span.finish);
        }
    }
}

/// Returns the bound that any edge gives from its successor's `dates`, as lanes and a shift.
fn general_bound<'a: 'l, 'l>(
    conditions: &mut Conditions<'a>,
    forward: &'l ForwardPass,
    edge_index: usize,
    dates: &'l Dates,
    spare: &'l mut [Tick],
) -> (&'l [Tick], Shift) {
    let graph = conditions.graph;
    let edge = &graph.edges[edge_index];
    let successor = &graph.nodes[edge.to];
    let mut active = conditions.active.of_edge(edge_index);
    if successor.role == Role::Envelope && successor.is_relay && edge.to_event == ActivityEnd::Start
    {
        // An envelope's start is the start of whichever part is earliest.
        active = Some(forward.drives[edge_index]);
    }
    let input = EdgeInput {
        edge,
        pass: Pass::Backward,
        dates,
        early: &forward.early,
        active,
        inactive_value: LATEST,
    };
    if conditions.inputs.risks.delays_milestone(graph, edge.to) {
        spare.copy_from_slice(dates.lanes(edge.to, edge.to_event));
        move_by_delay(conditions, edge.to, spare, Pass::Backward);
        conditions.converter.bound_from(input, spare)
    } else {
        conditions.converter.bound(input, spare)
    }
}

/// Asks the processor for a node that the pass will need soon after `id`.
#[inline]
pub(super) fn prefetch_before(graph: &Graph, id: NodeId) {
    prefetch(graph.nodes.get(id.wrapping_sub(4)));
}
