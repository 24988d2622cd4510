//! A network is one project, compiled and scheduled with no uncertainty by the code that simulates it.

use std::sync::Arc;

use super::Quantity;
use super::block::{Block, PassMode, RowLanes, RowReader, Trace};
use super::graph::{
    CompiledGraph, Graph, NodeEnds, Placement, PrepassResults, WeatherLimits, compile,
};
use super::lanes::{GROUP, Mask};
use super::model::Inputs;
use super::prepass::expected_durations;
use super::sample::Streams;
use super::tick::{Tick, instant_of};
use crate::Problem;
use crate::schedule::{
    ActivityEnd, Instant, Outline, ProjectIndex, Row, RowMap, Schedule, Span, WorkMinutes,
    WorkingTime,
};

/// These are a row's deterministic results.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Planned {
    /// A started P6 activity has the dates of its remaining work, and a finished one has its actual
    /// dates. An inactive task and an empty WBS element have no dates.
    pub early: Option<Span>,
    pub late: Option<Span>,
    /// This is the remaining duration.
    pub duration: WorkMinutes,
    /// A row with no work left has no float.
    pub total_float: Option<WorkMinutes>,
    pub free_float: Option<WorkMinutes>,
    /// This is the actual and remaining cost of the row and of everything below it.
    pub cost: f64,
    /// The row drives the project's finish.
    pub critical: bool,
    /// These are the early dates on the row's own timeline, if the row has work left.
    pub(super) work_ticks: Option<NodeEnds<Tick>>,
}

impl Planned {
    /// Returns `None` for a quantity that is not a date, or for a row that has no dates.
    pub fn date(&self, quantity: Quantity) -> Option<Instant> {
        match quantity {
            Quantity::EarlyStart => Some(self.early?.start),
            Quantity::EarlyFinish => Some(self.early?.finish),
            Quantity::LateStart => Some(self.late?.start),
            Quantity::LateFinish => Some(self.late?.finish),
            _ => None,
        }
    }

    pub fn has_work_left(&self) -> bool {
        self.work_ticks.is_some()
    }

    /// Takes everything except the cost from one lane, if the row has work left.
    pub(super) fn read(&mut self, graph: &Graph, lanes: &RowLanes<'_>, lane: usize) {
        let Some(times) = lanes.times else { return };
        let time = graph.time(lanes.timeline);
        let shown_start = graph.scheduled(lanes.row).and_then(|at| at.shown_start);
        let span = |ticks: NodeEnds<&[Tick]>| Span {
            start: shown_start.unwrap_or(instant_of(time, ticks.start[lane])),
            finish: instant_of(time, ticks.finish[lane]),
        };
        self.early = Some(span(times.dates.early));
        self.late = Some(span(times.dates.late));
        self.duration = WorkMinutes(times.duration[lane]);
        self.total_float = Some(WorkMinutes(times.total_float[lane]));
        self.free_float = Some(WorkMinutes(times.free_float[lane]));
        self.critical = lanes.critical.has(lane);
        self.work_ticks = Some(NodeEnds {
            start: times.dates.early.start[lane],
            finish: times.dates.early.finish[lane],
        });
    }
}

/// A network has one project's graph, with its deterministic results.
#[derive(Debug)]
pub struct Network {
    pub schedule: Arc<Schedule>,
    pub outline: Outline,
    pub planned: RowMap<Planned>,
    /// The warnings name what could not be scheduled as the file has it.
    pub warnings: Vec<Problem>,
    pub(super) graph: Graph,
    /// This is the planned date of the graph's finish node.
    pub(super) finish: Instant,
    /// The graph was compiled with these results and these limits.
    prepass: PrepassResults,
    weather_limits: WeatherLimits,
}

/// Returns the error for dates after the last that can be scheduled.
pub(super) fn runs_too_long(what: &str) -> Problem {
    Problem::new(format!("{what} runs past the year 2299"))
        .remedy("Check for a very long duration, lag or estimate, or a calendar that stops working")
}

impl Network {
    /// Compiles and schedules a project. This fails on a loop, or on work that never finishes.
    pub fn new(schedule: &Arc<Schedule>, project: ProjectIndex) -> Result<Self, Problem> {
        let (mut prepass, no_limits) = (PrepassResults::default(), WeatherLimits::default());
        let mut compiled = compile(schedule, project, &prepass, &no_limits)?;
        prepass.durations = expected_durations(schedule, &compiled.graph);
        if !prepass.durations.is_empty() {
            compiled = compile(schedule, project, &prepass, &no_limits)?;
        }
        let outline = Outline::new(schedule, project);
        let network = Self::schedule(schedule, outline, compiled, prepass.clone())?;
        if !schedule[project].options.from_finish {
            return Ok(network);
        }
        prepass.start = network.project().late.map(|late| late.start);
        let compiled = compile(schedule, project, &prepass, &no_limits)?;
        Self::schedule(schedule, network.outline, compiled, prepass)
    }

    /// Returns the network in which only the work within `limits` is on timelines with weather. The
    /// plan has no weather, so it stays the same.
    pub(super) fn with_weather_limits(self: &Arc<Self>, limits: WeatherLimits) -> Arc<Self> {
        if limits == self.weather_limits {
            return Arc::clone(self);
        }
        let compiled = compile(&self.schedule, self.outline.project, &self.prepass, &limits)
            .expect("the same links had no loop before");
        Arc::new(Self {
            schedule: Arc::clone(&self.schedule),
            outline: self.outline.clone(),
            planned: self.planned.clone(),
            warnings: self.warnings.clone(),
            graph: compiled.graph,
            finish: self.finish,
            prepass: self.prepass.clone(),
            weather_limits: limits,
        })
    }

    fn schedule(
        schedule: &Arc<Schedule>,
        outline: Outline,
        compiled: CompiledGraph,
        prepass: PrepassResults,
    ) -> Result<Self, Problem> {
        let CompiledGraph {
            graph,
            mut warnings,
        } = compiled;
        let inputs = Inputs::certain(&graph);
        let mut block = Block::new(&graph, &inputs, GROUP, PassMode::BothStored);
        block.run(Streams::default(), |_, _| {});
        for (id, node) in graph.nodes.iter().enumerate() {
            let finish = block.forward.early.lanes(id, ActivityEnd::Finish)[0];
            if instant_of(graph.time(node.timeline), finish) >= Instant::END {
                let what = node.owner.map(|row| schedule.describe(row));
                return Err(runs_too_long(what.as_deref().unwrap_or("the schedule")));
            }
        }
        let mut trace = Trace::new(&graph);
        trace.follow(&block, graph.finish, Mask::ALL);
        let mut planned: RowMap<Planned> = RowMap::new(schedule);
        let mut reader = RowReader::new(&block, schedule, &outline);
        reader.read(&mut block, &trace, |lanes, _| {
            record(schedule, &graph, lanes, &mut planned);
        });
        let finish = block.forward.early.lanes(graph.finish, ActivityEnd::Finish)[0];
        let finish = instant_of(graph.time(graph.union_timeline), finish);
        drop(block);
        let is_cut_short = |&row: &Row| {
            let first_day = Instant::BEGINNING.day();
            planned[row].has_work_left()
                && planned[row]
                    .late
                    .is_some_and(|late| late.start.day() == first_day)
        };
        if let Some(row) = outline.activities().map(Row::Activity).find(is_cut_short) {
            let cause =
                "its late dates fall before the year 1900, so the float that is shown is too large";
            let remedy = "Check the constraint dates and lags that follow it";
            let warning = Problem::new(cause).remedy(remedy);
            warnings.push(warning.about(schedule.describe(row)));
        }
        Ok(Self {
            schedule: Arc::clone(schedule),
            outline,
            planned,
            warnings,
            graph,
            finish,
            prepass,
            weather_limits: WeatherLimits::default(),
        })
    }

    pub fn project(&self) -> &Planned {
        &self.planned[self.outline.root()]
    }

    /// Returns true if the row's early and late start are its actual start, whatever is drawn.
    pub fn shows_actual_start(&self, row: Row) -> bool {
        self.graph
            .scheduled(row)
            .is_some_and(|at| at.shown_start.is_some())
    }

    /// Returns the working time that a row's simulated dates are counted in.
    pub fn time_of(&self, row: Row) -> &Arc<WorkingTime> {
        let timeline = self
            .graph
            .scheduled(row)
            .map(|at| self.graph.nodes[at.node].timeline);
        &self.graph.timelines[timeline.unwrap_or(self.graph.union_timeline)].time
    }

    /// Returns the working time in which the means and spreads of a row's dates are counted.
    pub fn own_time(&self, row: Row) -> &Arc<WorkingTime> {
        match (row, self.graph.scheduled(row)) {
            (_, Some(at)) => &self.graph.timelines[at.own_timeline].time,
            (Row::Activity(_), None) => self.time_of(row),
            (Row::Wbs(_), None) => &self.schedule[self.schedule.calendar_of(row)].time,
        }
    }

    /// Returns the working time that a row's duration uses up, and the minutes of that time that one
    /// minute of the duration takes.
    pub(crate) fn duration_time(&self, row: Row) -> (&WorkingTime, f64) {
        match self.graph.scheduled(row) {
            Some(at) => (
                self.graph.time(at.duration.timeline),
                1.0 / at.duration_scale,
            ),
            None => (self.own_time(row), 1.0),
        }
    }
}

/// Records one row, and adds its cost and dates to its parent's. The rows below it were recorded
/// before.
fn record(schedule: &Schedule, graph: &Graph, lanes: &RowLanes<'_>, planned: &mut RowMap<Planned>) {
    let row = lanes.row;
    let own = &mut planned[row];
    own.cost += schedule.own_cost(row);
    let placement = row.activity().map(|index| graph.placements[index.get()]);
    if let Some(Placement::Fixed { early, late }) = placement {
        (own.early, own.late) = (Some(early), late);
    }
    if lanes.times.is_some() {
        own.read(graph, lanes, 0);
    } else if row.activity().is_none() && graph.summaries_include_finished_work {
        own.late = own.early;
    }
    let (cost, early) = (own.cost, own.early);
    if let Some(parent) = schedule.parent(row) {
        let parent = &mut planned[Row::Wbs(parent)];
        parent.cost += cost;
        // These dates are kept only if the parent has no work left.
        parent.early = [parent.early, early]
            .into_iter()
            .flatten()
            .reduce(|a, b| Span {
                start: a.start.min(b.start),
                finish: a.finish.max(b.finish),
            });
    }
}
