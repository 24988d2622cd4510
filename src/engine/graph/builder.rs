//! This module has the graph while it is being put together, and the steps that build it.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::{
    DurationMeasure, Edge, EdgeLag, Graph, LateRule, LateSource, NO_CAPS, NO_FLOORS, Node,
    NodeEnds, NodeId, Placement, Role, Timeline, TimelineId, WeatherLimits, order,
};
use crate::Problem;
use crate::engine::tick::{Pass, Tick, instant_of, tick_at};
use crate::schedule::{
    ActivityEnd, ActivityIndex, CalendarIndex, Instant, Link, ProjectIndex, Row, RowMap, Schedule,
    Tool, WorkMinutes, WorkingTime,
};

/// These facts can only be found by scheduling the project once. They are then compiled in.
#[derive(Clone, Debug, Default)]
pub struct PrepassResults {
    /// Expected finishes give these remaining durations.
    pub durations: HashMap<ActivityIndex, WorkMinutes>,
    /// A project that is scheduled from its finish starts here.
    pub start: Option<Instant>,
}

/// The union timeline has this id. Its working time is set when all the others are known.
pub(super) const UNION_TIMELINE: TimelineId = 0;

/// A draft is a node whose bounds are still instants.
#[derive(Clone, Debug)]
pub(super) struct DraftNode {
    pub node: Node,
    pub floors: NodeEnds<Option<Instant>>,
    pub early_caps: NodeEnds<Option<Instant>>,
    pub late_caps: NodeEnds<Option<Instant>>,
    /// This project's late finish bounds the node.
    pub anchored_to: Option<ProjectIndex>,
    /// The node is unfinished work, so its project cannot finish before it does.
    pub bounds_project_finish: bool,
}

impl DraftNode {
    pub fn new(owner: Option<Row>, role: Role, timeline: TimelineId) -> Self {
        let node = Node {
            owner,
            role,
            timeline,
            work: 0,
            gap: 0,
            snap_early: false,
            snap_late: false,
            floors: NO_FLOORS,
            early_caps: NO_CAPS,
            late_caps: NO_CAPS,
            anchor: None,
            no_float: false,
            late_rule: LateRule::Unlimited,
            is_relay: false,
            as_late: None,
            inbound: 0..0,
            outbound: 0..0,
        };
        Self {
            node,
            floors: NodeEnds {
                start: Some(Instant::BEGINNING),
                finish: None,
            },
            early_caps: NodeEnds::default(),
            late_caps: NodeEnds::default(),
            anchored_to: None,
            bounds_project_finish: false,
        }
    }

    /// Makes a node that passes bounds on unchanged.
    pub fn relay(owner: Option<Row>, role: Role) -> Self {
        let mut draft = Self::new(owner, role, UNION_TIMELINE);
        draft.node.is_relay = true;
        draft
    }

    /// Makes a node that stays at the given dates.
    pub fn fixed(owner: Row, start: Instant, finish: Instant) -> Self {
        let mut draft = Self::new(Some(owner), Role::Envelope, UNION_TIMELINE);
        draft.raise(ActivityEnd::Start, start);
        draft.raise(ActivityEnd::Finish, finish);
        draft
    }

    pub fn raise(&mut self, event: ActivityEnd, floor: Instant) {
        self.floors[event] = self.floors[event].max(Some(floor));
    }

    pub fn cap_late(&mut self, event: ActivityEnd, cap: Instant) {
        self.late_caps[event] = Some(self.late_caps[event].map_or(cap, |earlier| earlier.min(cap)));
    }
}

/// The ports are the nodes at which links meet an activity or a summary.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ports {
    /// An end has no node if links into it are ignored.
    pub inbound: NodeEnds<Option<NodeId>>,
    pub outbound: NodeEnds<Option<NodeId>>,
    /// The row's early dates follow its predecessors.
    pub follows_predecessors: bool,
    /// The row's late dates follow its successors.
    pub follows_successors: bool,
    /// This is the row's whole duration, if that can differ between iterations.
    pub whole_duration: Option<DurationMeasure>,
    /// A link into the row's finish never moves that finish past a break.
    pub finishes_before_break: bool,
}

impl Ports {
    pub fn on(node: NodeId) -> Self {
        let both = NodeEnds::both(Some(node));
        Self {
            inbound: both,
            outbound: both,
            follows_predecessors: true,
            follows_successors: true,
            whole_duration: None,
            finishes_before_break: false,
        }
    }
}

/// A timeline is found by its weather and by the address of its working time. Using the address saves
/// hashing the working time for every activity.
type TimelineKey = (*const WorkingTime, Option<CalendarIndex>);

pub(super) struct GraphBuilder<'a> {
    pub schedule: &'a Schedule,
    pub project: ProjectIndex,
    pub prepass: &'a PrepassResults,
    pub weather_limits: &'a WeatherLimits,
    /// Each project has a flag that is set if it is the project under analysis, or is linked to it.
    pub included: Vec<bool>,
    pub timelines: Vec<Timeline>,
    timelines_without_weather: HashMap<Arc<WorkingTime>, TimelineId>,
    known_timelines: HashMap<TimelineKey, (Arc<WorkingTime>, TimelineId)>,
    pub intersections: HashMap<(CalendarIndex, CalendarIndex), Arc<WorkingTime>>,
    continuous: Arc<WorkingTime>,
    pub drafts: Vec<DraftNode>,
    pub edges: Vec<Edge>,
    pub ports: RowMap<Option<Ports>>,
    pub placements: Vec<Placement>,
    pub warnings: Vec<Problem>,
}

/// The result of compiling is a graph, and the warnings about what could not be compiled as the file
/// has it.
pub struct CompiledGraph {
    pub graph: Graph,
    pub warnings: Vec<Problem>,
}

/// Compiles `project`, with the projects that it is linked to. A loop is refused.
pub fn compile(
    schedule: &Schedule,
    project: ProjectIndex,
    prepass: &PrepassResults,
    weather_limits: &WeatherLimits,
) -> Result<CompiledGraph, Problem> {
    let continuous = Arc::new(WorkingTime::continuous());
    let mut builder = GraphBuilder {
        schedule,
        project,
        prepass,
        weather_limits,
        included: schedule.linked_projects(project),
        timelines: vec![Timeline {
            time: Arc::clone(&continuous),
            calendar: None,
            without_weather: UNION_TIMELINE,
        }],
        timelines_without_weather: HashMap::new(),
        known_timelines: HashMap::new(),
        intersections: HashMap::new(),
        continuous,
        drafts: Vec::with_capacity(schedule.activities.len() + 8),
        edges: Vec::with_capacity(schedule.links.len()),
        ports: RowMap::new(schedule),
        placements: vec![Placement::Absent; schedule.activities.len()],
        warnings: Vec::new(),
    };
    let links = builder.live_links();
    builder.add_activities(&links);
    builder.add_summaries(&links);
    builder.add_links(&links);
    builder.add_wbs_summary_spans();
    let priced_summaries = builder.add_priced_summaries();
    let project_timeline = builder.timeline_without_weather(schedule[project].calendar);
    let mut member_timelines = BTreeMap::new();
    for member in schedule.members() {
        let project = member.outline.project;
        let timeline = builder.timeline_without_weather(schedule[project].calendar);
        member_timelines.insert(project, timeline);
    }
    builder.set_union_time();
    let (finish, anchors) = builder.add_finishes();
    let finished =
        |draft: &DraftNode| with_ticks(draft, &builder.timelines[draft.node.timeline].time);
    let mut graph = Graph {
        nodes: builder.drafts.iter().map(finished).collect(),
        timelines: builder.timelines,
        union_timeline: UNION_TIMELINE,
        edges: builder.edges,
        outbound: Vec::new(),
        anchors,
        placements: builder.placements,
        priced_summaries,
        finish,
        project_timeline,
        member_timelines,
        open_ends_use_total_float: schedule.tool == Tool::MsProject,
        summaries_include_finished_work: schedule.tool == Tool::MsProject,
    };
    order::sort(&mut graph, schedule)?;
    Ok(CompiledGraph {
        graph,
        warnings: builder.warnings,
    })
}

/// Returns a draft's node, with its bounds turned from instants into ticks.
fn with_ticks(draft: &DraftNode, time: &WorkingTime) -> Node {
    let ticks = |instants: NodeEnds<Option<Instant>>, pass: Pass| {
        let tick = |instant: Option<Instant>| -> Tick {
            instant.map_or(pass.unbounded(), |instant| tick_at(time, instant, pass))
        };
        NodeEnds {
            start: tick(instants.start),
            finish: tick(instants.finish),
        }
    };
    let floors = ticks(draft.floors, Pass::Forward);
    // A manual task spans its own dates, on a timeline whose working time was not known before.
    let gap = match draft.node.late_rule {
        LateRule::Manual { .. } => (floors.finish >> 1) - (floors.start >> 1) - draft.node.work,
        _ => draft.node.gap,
    };
    Node {
        floors,
        gap,
        early_caps: ticks(draft.early_caps, Pass::Backward),
        late_caps: ticks(draft.late_caps, Pass::Backward),
        ..draft.node.clone()
    }
}

/// Returns true if an instant lies inside a break, so that no tick of this working time can hold it.
pub(super) fn is_in_break(time: &WorkingTime, instant: Instant) -> bool {
    instant_of(time, tick_at(time, instant, Pass::Forward)) != instant
}

impl GraphBuilder<'_> {
    pub fn is_ms_project(&self) -> bool {
        self.schedule.tool == Tool::MsProject
    }

    pub fn includes(&self, row: Row) -> bool {
        self.included[self.schedule.project_of(row).get()]
    }

    /// Returns true if a link leaves a member of a programme that ignores other projects. The link delays
    /// its successor, but leaves its predecessor's late dates as they are in that project alone.
    pub fn is_ignored_by_predecessor(&self, link: &Link) -> bool {
        let schedule = self.schedule;
        let [from, to] = [link.predecessor, link.successor].map(|row| schedule.project_of(row));
        schedule.programme.is_some() && from != to && schedule[from].options.ignore_other_projects
    }

    pub fn project_start(&self, project: ProjectIndex) -> Instant {
        match self.prepass.start {
            Some(start) if project == self.project => start,
            _ => self.schedule[project].start,
        }
    }

    pub fn data_date(&self, project: ProjectIndex) -> Instant {
        let project = &self.schedule[project];
        project.data_date_or_start()
    }

    pub fn add(&mut self, draft: DraftNode) -> NodeId {
        self.drafts.push(draft);
        self.drafts.len() - 1
    }

    /// Adds an edge from start to start or from finish to finish, with no lag, that acts in both
    /// passes.
    pub fn connect(&mut self, from: NodeId, to: NodeId, event: ActivityEnd) -> &mut Edge {
        self.edges.push_mut(Edge {
            from,
            from_event: event,
            to,
            to_event: event,
            lag: EdgeLag::None,
            forward: true,
            backward: true,
            late_source: LateSource::LateDates,
            before_break: false,
            link: None,
        })
    }

    /// Returns the timeline for `time` under the weather of `calendar`.
    pub fn timeline(
        &mut self,
        time: &Arc<WorkingTime>,
        calendar: Option<CalendarIndex>,
    ) -> TimelineId {
        let key = (Arc::as_ptr(time), calendar);
        if let Some(&(_, known)) = self.known_timelines.get(&key) {
            return known;
        }
        let timelines = &mut self.timelines;
        let mut add = |calendar: Option<CalendarIndex>, without_weather: Option<TimelineId>| {
            timelines.push(Timeline {
                time: Arc::clone(time),
                calendar,
                without_weather: without_weather.unwrap_or(timelines.len()),
            });
            timelines.len() - 1
        };
        let without_weather = *(self.timelines_without_weather.entry(Arc::clone(time)))
            .or_insert_with(|| add(None, None));
        let timeline = calendar.map_or(without_weather, |_| add(calendar, Some(without_weather)));
        self.known_timelines
            .insert(key, (Arc::clone(time), timeline));
        timeline
    }

    /// Returns a calendar's timeline, with its weather if that reaches all of `rows`.
    pub fn calendar_timeline(&mut self, calendar: CalendarIndex, rows: &[Row]) -> TimelineId {
        let weather = self.weather_limits.weather_for(calendar, rows);
        self.timeline(&self.schedule[calendar].time, weather)
    }

    pub fn timeline_without_weather(&mut self, calendar: CalendarIndex) -> TimelineId {
        self.timeline(&self.schedule[calendar].time, None)
    }

    pub fn clock_timeline(&mut self) -> TimelineId {
        self.timeline(&Arc::clone(&self.continuous), None)
    }

    /// Makes sure that the union timeline can hold an instant, which may lie in a break of `calendar`.
    pub fn keep_instant(&mut self, instant: Instant, calendar: CalendarIndex) {
        if is_in_break(&self.schedule[calendar].time, instant) {
            self.clock_timeline();
        } else {
            self.timeline_without_weather(calendar);
        }
    }

    /// Gives the union timeline its working time, once no more timelines will be added.
    fn set_union_time(&mut self) {
        let mut times = self.timelines_without_weather.keys();
        let first = times.next().unwrap_or(&self.continuous);
        let union = times.fold(WorkingTime::clone(first), |all, time| all.union(time));
        self.timelines[UNION_TIMELINE].without_weather = self
            .timelines_without_weather
            .get(&union)
            .copied()
            .unwrap_or(UNION_TIMELINE);
        self.timelines[UNION_TIMELINE].time = Arc::new(union);
    }
}
