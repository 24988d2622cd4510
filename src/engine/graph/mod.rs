//! The graph is a schedule compiled into plain nodes and edges, in the order in which they can be
//! computed.
//!
//! Only this module knows whether a schedule came from P6 or from MS Project. The rest of the engine
//! sees bounds, lags and flags. Two options need a first run of the scheduler, which `Network::new`
//! makes: P6's expected finishes, and MS Project's scheduling from the finish. Their results come back
//! here as [`PrepassResults`].

mod activity;
mod builder;
mod constraints;
mod finish;
mod links;
mod manual;
mod order;
mod parts;
mod summary;
mod weather_limits;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::tick::{EARLIEST, LATEST, Tick};
use crate::schedule::{
    ActivityEnd, CalendarIndex, FloatBasis, Instant, ProjectIndex, Row, Span, WbsIndex, WorkingTime,
};

pub use builder::{CompiledGraph, PrepassResults, compile};
pub use weather_limits::WeatherLimits;

pub type NodeId = usize;
pub type TimelineId = usize;

/// A timeline is a working time that dates are counted on, with the weather that it may have.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub time: Arc<WorkingTime>,
    /// The timeline has this calendar's weather.
    pub calendar: Option<CalendarIndex>,
    /// This is the one timeline that has the same working time and never any weather.
    pub without_weather: TimelineId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The node runs for its duration, as early as its latest bound allows.
    Work,
    /// The node runs from its earliest start bound to its latest finish bound.
    Envelope,
}

/// These are the two meanings of "as late as possible".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AsLate {
    /// P6 moves the work as late as its successors' early dates allow.
    UsingFreeFloat,
    /// MS Project moves the work to its late dates, which delays its successors.
    UsingTotalFloat,
}

/// The rule says what, apart from its successors and its caps, decides a node's late dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LateRule {
    /// The late dates can be before the early dates, which gives negative float.
    Unlimited,
    /// The late dates are never before the early dates, as for MS Project's started tasks.
    NotBeforeEarly,
    /// A manual task's late dates are never before its own dates. They lie these working minutes apart
    /// on its calendar, whatever time its own dates span.
    Manual { minutes: i32 },
}

/// This says which dates of an edge's successor bound the late dates of its predecessor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LateSource {
    LateDates,
    EarlyDates,
    /// The edge bounds free float, but not late dates.
    Nothing,
}

/// This pair has a value for each end of a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NodeEnds<T> {
    pub start: T,
    pub finish: T,
}

impl<T: Clone> NodeEnds<T> {
    /// Gives both ends the same value.
    pub fn both(value: T) -> Self {
        Self {
            start: value.clone(),
            finish: value,
        }
    }
}

impl<T> std::ops::Index<ActivityEnd> for NodeEnds<T> {
    type Output = T;
    fn index(&self, event: ActivityEnd) -> &T {
        match event {
            ActivityEnd::Start => &self.start,
            ActivityEnd::Finish => &self.finish,
        }
    }
}

impl<T> std::ops::IndexMut<ActivityEnd> for NodeEnds<T> {
    fn index_mut(&mut self, event: ActivityEnd) -> &mut T {
        match event {
            ActivityEnd::Start => &mut self.start,
            ActivityEnd::Finish => &mut self.finish,
        }
    }
}

pub const NO_FLOORS: NodeEnds<Tick> = NodeEnds {
    start: EARLIEST,
    finish: EARLIEST,
};
pub const NO_CAPS: NodeEnds<Tick> = NodeEnds {
    start: LATEST,
    finish: LATEST,
};

/// A node has a start and a finish. Most activities are one node.
#[derive(Clone, Debug)]
pub struct Node {
    /// The node is a part of this activity or summary.
    pub owner: Option<Row>,
    pub role: Role,
    pub timeline: TimelineId,
    /// An estimate scales these working minutes.
    pub work: i32,
    /// The node also spans these working minutes, whatever is drawn. A split is an example.
    pub gap: i32,
    /// The early start moves past a break. Otherwise it keeps its bound's instant, as a milestone does.
    pub snap_early: bool,
    /// The late finish moves to before a break. Otherwise it keeps its bound's instant.
    pub snap_late: bool,
    /// The floors are the earliest that the early dates can be. Floors and caps are on the timeline
    /// without its weather.
    pub floors: NodeEnds<Tick>,
    /// These caps are the latest that the early dates can be, whatever the links say.
    pub early_caps: NodeEnds<Tick>,
    /// These caps are the latest that the late dates can be.
    pub late_caps: NodeEnds<Tick>,
    /// The node's late dates are counted back from this anchor, which is an index in
    /// [`Graph::anchors`].
    pub anchor: Option<usize>,
    /// The node's late finish is its early finish.
    pub no_float: bool,
    pub late_rule: LateRule,
    /// A relay only passes bounds on, so free float is measured through it to its successors.
    pub is_relay: bool,
    pub as_late: Option<AsLate>,
    /// These are the edges into the node, as indexes in [`Graph::edges`].
    pub inbound: Range<usize>,
    /// These are the edges that bound the node's late dates, as indexes in [`Graph::outbound`].
    pub outbound: Range<usize>,
}

/// An edge is a bound that one node puts on another.
#[derive(Clone, Debug)]
pub struct Edge {
    pub from: NodeId,
    pub from_event: ActivityEnd,
    pub to: NodeId,
    pub to_event: ActivityEnd,
    pub lag: EdgeLag,
    /// The edge bounds early dates. An edge that does not can still make its successor active.
    pub forward: bool,
    /// The edge bounds late dates and free float.
    pub backward: bool,
    pub late_source: LateSource,
    /// A forward bound that lies across a break from the successor's last work moves to before the break.
    pub before_break: bool,
    /// The edge stands for the schedule's link with this index.
    pub link: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EdgeLag {
    None,
    Minutes {
        timeline: TimelineId,
        minutes: i32,
    },
    /// The lag is a share of a duration that is drawn again in each iteration.
    Share {
        timeline: TimelineId,
        share: f64,
        of: DurationMeasure,
    },
}

/// This duration is the working time on `timeline` between a node's ends, plus `extra`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DurationMeasure {
    pub node: NodeId,
    pub timeline: TimelineId,
    pub extra: i32,
}

/// An anchor is the start of the backward pass for one project's nodes on one timeline.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub timeline: TimelineId,
    /// An open end's free float is measured to this node, which is the project's computed finish.
    pub own_finish: NodeId,
    pub late_finish: AnchorDate,
}

#[derive(Clone, Copy, Debug)]
pub enum AnchorDate {
    Fixed(Tick),
    Node(NodeId),
}

/// A placement says where an activity's results are found.
#[derive(Clone, Copy, Debug)]
pub enum Placement {
    /// The activity is inactive, or belongs to a project that is not scheduled.
    Absent,
    /// The activity is finished, or lies outside the file.
    Fixed {
        early: Span,
        late: Option<Span>,
    },
    Scheduled(Scheduled),
}

/// This is the placement of an activity that has work left.
#[derive(Clone, Copy, Debug)]
pub struct Scheduled {
    /// This node has the activity's dates.
    pub node: NodeId,
    /// This is the activity's remaining duration.
    pub duration: DurationMeasure,
    /// This factor turns the minutes of `duration` into the minutes in which the file states the
    /// duration. It is 1 unless the resources work on other calendars than the activity.
    pub duration_scale: f64,
    /// The means and spreads of the activity's dates are counted on this timeline, which has no weather.
    pub own_timeline: TimelineId,
    /// The activity's floats are counted on this timeline.
    pub float_timeline: TimelineId,
    pub float_basis: FloatBasis,
    /// P6 gives no free float to an activity with an expected finish.
    pub has_free_float: bool,
    /// MS Project shows a started task's actual start as both its early and its late start.
    pub shown_start: Option<Instant>,
}

impl Scheduled {
    /// Turns the minutes that `duration` measured into the activity's own.
    #[inline]
    pub fn scale_duration(&self, minutes: &mut [i32]) {
        if self.duration_scale != 1.0 {
            for minutes in minutes {
                *minutes = (f64::from(*minutes) * self.duration_scale).round() as i32;
            }
        }
    }
}

#[derive(Debug)]
pub struct Graph {
    pub timelines: Vec<Timeline>,
    /// The union timeline works whenever any other timeline does, so it can hold any of their dates.
    pub union_timeline: TimelineId,
    /// Every edge leads from an earlier node to a later one.
    pub nodes: Vec<Node>,
    /// The edges are grouped by the node that they lead to.
    pub edges: Vec<Edge>,
    /// These are the indexes of the edges that bound late dates, grouped by the node that they leave.
    pub outbound: Vec<usize>,
    pub anchors: Vec<Anchor>,
    /// Each activity has its placement here.
    pub placements: Vec<Placement>,
    /// Each summary with a remaining cost of its own has a node here, which spans the tasks below it.
    pub priced_summaries: BTreeMap<WbsIndex, NodeId>,
    /// This node is the finish of the project under analysis, on the union timeline.
    pub finish: NodeId,
    /// This is the timeline of that project's calendar, without weather.
    pub project_timeline: TimelineId,
    /// Each project of a programme has the timeline of its own calendar here, without weather.
    pub member_timelines: BTreeMap<ProjectIndex, TimelineId>,
    /// An open end's free float is its total float, as in MS Project.
    pub open_ends_use_total_float: bool,
    /// A summary's early and late dates include finished work, as in MS Project. P6's leave it out.
    pub summaries_include_finished_work: bool,
}

impl Graph {
    pub fn time(&self, timeline: TimelineId) -> &WorkingTime {
        &self.timelines[timeline].time
    }

    /// Returns the edges that bound a node's early dates, each with its index.
    #[inline(always)]
    pub fn forward_edges_into(
        &self,
        id: NodeId,
    ) -> impl DoubleEndedIterator<Item = (usize, &Edge)> {
        let indexes = self.nodes[id].inbound.clone();
        indexes
            .clone()
            .zip(&self.edges[indexes])
            .filter(|(_, edge)| edge.forward)
    }

    /// Returns true if only the bounds on a node's start can set its early dates.
    #[inline]
    pub fn has_only_start_bounds(&self, node: &Node) -> bool {
        let edges = &self.edges[node.inbound.clone()];
        node.floors.finish == EARLIEST
            && node.early_caps == NO_CAPS
            && edges.iter().all(|edge| edge.to_event == ActivityEnd::Start)
    }

    /// Returns the placement of the activity whose dates are this node's, if there is one.
    pub fn activity_shown_by(&self, id: NodeId) -> Option<&Scheduled> {
        let at = self.scheduled(self.nodes[id].owner?)?;
        (at.node == id).then_some(at)
    }

    /// Returns true if a node is the whole of an activity, whose results then need no other node's late dates.
    pub fn is_whole_activity(&self, id: NodeId) -> bool {
        self.nodes[id].role == Role::Work
            && self
                .activity_shown_by(id)
                .is_some_and(|at| at.duration.node == id)
    }

    /// Returns the node that a row's own remaining cost belongs to.
    pub fn priced_node(&self, row: Row) -> Option<NodeId> {
        match row {
            Row::Activity(_) => Some(self.scheduled(row)?.node),
            Row::Wbs(element) => self.priced_summaries.get(&element).copied(),
        }
    }

    /// Returns `None` for a row that has no node of its own.
    pub fn scheduled(&self, row: Row) -> Option<&Scheduled> {
        match &self.placements[row.activity()?.get()] {
            Placement::Scheduled(scheduled) => Some(scheduled),
            _ => None,
        }
    }
}
