//! One project, compiled and scheduled with no uncertainty by the code that simulates it.

use std::sync::Arc;

use super::block::{Block, Depth, Quantity, RowLanes, Trace};
use super::graph::{Graph, Placement, Settled, compile};
use super::lanes::GROUP;
use super::plan::Inputs;
use super::sample::Streams;
use super::tick::{Tick, instant_of};
use crate::Problem;
use crate::schedule::{
    ActivityKind, Event, Instant, Outline, ProjectIndex, Row, RowMap, Schedule, Span, Tool,
    WorkMinutes, WorkingTime,
};

/// A row's deterministic results.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Planned {
    /// A started P6 activity has the dates of its remaining work, and a finished one its actual
    /// dates. `None` for an inactive task or an empty WBS element.
    pub early: Option<Span>,
    pub late: Option<Span>,
    /// Remaining.
    pub duration: WorkMinutes,
    /// `None` where no work is left.
    pub total_float: Option<WorkMinutes>,
    pub free_float: Option<WorkMinutes>,
    /// Actual and remaining, with everything below it.
    pub cost: f64,
    /// It drives the project's finish.
    pub critical: bool,
    /// Its start and finish on its own axis, where work is left.
    pub(super) work_ticks: Option<[Tick; 2]>,
}

impl Planned {
    /// One of the four dates.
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
}

#[derive(Debug)]
pub struct Network {
    pub schedule: Arc<Schedule>,
    pub outline: Outline,
    pub planned: RowMap<Planned>,
    /// What could not be scheduled as the file has it.
    pub warnings: Vec<Problem>,
    pub(super) graph: Graph,
}

/// The refusal for dates beyond the last that can be scheduled.
pub(super) fn runs_too_long(what: &str) -> Problem {
    Problem::new(format!("{what} runs past the year 2299"))
        .remedy("Check for a very long duration, lag or estimate, or a calendar that stops working")
}

impl Network {
    /// Fails on a loop, or on work that never finishes.
    pub fn new(schedule: &Arc<Schedule>, project: ProjectIndex) -> Result<Self, Problem> {
        let mut settled = Settled::default();
        let mut network = Self::schedule(schedule, Outline::new(schedule, project), &settled)?;
        // One expected finish can move another's start, so this may take a few rounds.
        for _ in 0..MOST_SETTLING_ROUNDS {
            if !network.settle(&mut settled) {
                break;
            }
            network = Self::schedule(schedule, network.outline, &settled)?;
        }
        Ok(network)
    }

    fn schedule(
        schedule: &Arc<Schedule>,
        outline: Outline,
        settled: &Settled,
    ) -> Result<Self, Problem> {
        let (graph, warnings) = compile(schedule, outline.project, settled)?;
        let inputs = Inputs::certain(&graph);
        let mut block = Block::new(&graph, &inputs, GROUP, Depth::Full);
        block.run(Streams::default(), |_, _| {});
        let finish = block.early.lanes(graph.finish, Event::Finish)[0];
        if instant_of(graph.time(graph.wide), finish) >= Instant::END {
            return Err(runs_too_long("the schedule"));
        }
        let mut trace = Trace::new(&graph);
        trace.follow(&block, graph.finish, super::lanes::Mask::ALL);
        let mut planned: RowMap<Planned> = RowMap::new(schedule);
        block.report(schedule, &outline, &trace, |lanes| {
            record(schedule, &graph, lanes, &mut planned);
        });
        drop(block);
        Ok(Self {
            schedule: Arc::clone(schedule),
            outline,
            planned,
            warnings,
            graph,
        })
    }

    /// Notes what this pass has shown, and says whether that calls for another.
    fn settle(&self, settled: &mut Settled) -> bool {
        let (schedule, root) = (&*self.schedule, self.outline.root());
        let options = schedule[self.outline.project].options;
        if options.from_finish && settled.start.is_none() {
            settled.start = self.planned[root].late.map(|late| late.start);
            return settled.start.is_some();
        }
        let mut changed = false;
        for index in self
            .outline
            .activities()
            .filter(|_| options.use_expected_finish)
        {
            let (activity, planned) = (&schedule[index], &self.planned[Row::Activity(index)]);
            if let Some((expected, early)) = activity.expected_finish.zip(planned.early)
                && activity.kind == ActivityKind::Task
                && planned.has_work_left()
                && expected > early.start
                && self.start_governs(Row::Activity(index), early.finish, expected)
            {
                let duration = schedule[activity.calendar]
                    .time
                    .between(early.start, expected);
                changed |= duration != planned.duration
                    && settled.durations.insert(index, duration) != Some(duration);
            }
        }
        changed
    }

    /// Whether a change of duration would leave the row's start where it is.
    fn start_governs(&self, row: Row, finish: Instant, expected: Instant) -> bool {
        let edges = self
            .graph
            .scheduled(row)
            .map(|at| self.graph.nodes[at.node].inbound.clone());
        let pulled = |edge: usize| self.graph.edges[edge].to_event == Event::Finish;
        expected >= finish || !edges.into_iter().flatten().any(pulled)
    }

    pub fn project(&self) -> &Planned {
        &self.planned[self.outline.root()]
    }

    /// Whether the row's early and late start are its actual start, whatever is drawn.
    pub fn shows_actual_start(&self, row: Row) -> bool {
        (self.graph.scheduled(row)).is_some_and(|at| at.shown_start.is_some())
    }

    /// The working time that a row's simulated dates are counted in.
    pub fn time_of(&self, row: Row) -> &Arc<WorkingTime> {
        let axis = self
            .graph
            .scheduled(row)
            .map(|at| self.graph.nodes[at.node].axis);
        &self.graph.axes[axis.unwrap_or(self.graph.wide)].time
    }
}

const MOST_SETTLING_ROUNDS: usize = 8;

/// Rows arrive with everything below them already recorded, and added into their own entry.
fn record(schedule: &Schedule, graph: &Graph, lanes: &RowLanes<'_>, planned: &mut RowMap<Planned>) {
    let row = lanes.row;
    let own = &mut planned[row];
    own.cost += schedule.own_cost(row);
    own.critical = lanes.critical.has(0);
    let placement = row.activity().map(|index| graph.placements[index.get()]);
    if let Some(Placement::Fixed { early, late }) = placement {
        (own.early, own.late) = (Some(early), late);
    }
    if let Some(times) = lanes.times {
        let [es, ef, ls, lf, duration, total_float, free_float] = times.map(|lanes| lanes[0]);
        let shown_start = graph.scheduled(row).and_then(|at| at.shown_start);
        let span = |start: Tick, finish: Tick| Span {
            start: shown_start.unwrap_or(instant_of(graph.time(lanes.axis), start)),
            finish: instant_of(graph.time(lanes.axis), finish),
        };
        (own.early, own.late) = (Some(span(es, ef)), Some(span(ls, lf)));
        own.duration = WorkMinutes(duration);
        own.total_float = Some(WorkMinutes(total_float));
        own.free_float = Some(WorkMinutes(free_float));
        own.work_ticks = Some([es, ef]);
    } else if row.activity().is_none() && schedule.tool == Tool::MsProject {
        own.late = own.early;
    }
    let (cost, early) = (own.cost, own.early);
    if let Some(parent) = schedule.parent(row) {
        let parent = &mut planned[Row::Wbs(parent)];
        parent.cost += cost;
        // This stands only if the parent turns out to have no work left.
        parent.early = [parent.early, early]
            .into_iter()
            .flatten()
            .reduce(|a, b| Span {
                start: a.start.min(b.start),
                finish: a.finish.max(b.finish),
            });
    }
}
