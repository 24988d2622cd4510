//! Reads each row's results out of a block, rolling activities up through the WBS.

use super::{Block, Trace};
use crate::engine::graph::{AxisId, Graph, Placement, Role, Scheduled};
use crate::engine::lanes::{Mask, Sheet, dates, sums};
use crate::engine::tick::{EARLIEST, LATEST, Pass, Shift, Tick, tick_at};
use crate::schedule::{Event, FloatBasis, Outline, Row, Schedule, Span, Tool};

/// The eight things that vary for every row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    EarlyStart,
    EarlyFinish,
    LateStart,
    LateFinish,
    Duration,
    TotalFloat,
    FreeFloat,
    Cost,
}

pub const QUANTITIES: [Quantity; 8] = [
    Quantity::EarlyStart,
    Quantity::EarlyFinish,
    Quantity::LateStart,
    Quantity::LateFinish,
    Quantity::Duration,
    Quantity::TotalFloat,
    Quantity::FreeFloat,
    Quantity::Cost,
];

impl Quantity {
    pub fn is_date(self) -> bool {
        (self as usize) < 4
    }
}

/// One row in one block.
pub struct RowLanes<'l> {
    pub row: Row,
    /// The first seven quantities: ticks on `axis`, then working minutes. `None` for a row with
    /// no work left.
    pub times: Option<[&'l [i32]; 7]>,
    pub axis: AxisId,
    /// A WBS element's dates on its project's calendar, if that is another axis.
    pub own_calendar: Option<[&'l [Tick]; 4]>,
    /// The departure from the planned cost, unless there can be none.
    pub cost: Option<&'l [f64]>,
    pub active: Mask,
    /// The lanes in which `times` hold.
    pub dated: Mask,
    pub critical: Mask,
}

/// What has been gathered so far from the rows below one WBS element.
struct Rollup {
    /// The four dates, then the latest finish that uses only free float; on the wide axis.
    dates: Sheet<Tick>,
    cost: Sheet<f64>,
    /// Whether any row below has work left, and so has dates that can vary.
    has_work: bool,
    has_cost: bool,
    active: Mask,
    /// The lanes in which some row below has dates.
    working: Mask,
    critical: Mask,
}

/// Whether each of the rolled-up dates is the earliest of its kind, not the latest.
const IS_START: [bool; 5] = [true, false, true, false, false];

impl Rollup {
    fn new(width: usize) -> Self {
        let mut rollup = Self {
            dates: Sheet::new(IS_START.len(), width),
            cost: Sheet::new(1, width),
            has_work: false,
            has_cost: false,
            active: Mask::NONE,
            working: Mask::NONE,
            critical: Mask::NONE,
        };
        rollup.clear();
        rollup
    }

    fn clear(&mut self) {
        for (place, is_start) in IS_START.into_iter().enumerate() {
            dates::fill(
                self.dates.row_mut(place),
                if is_start { LATEST } else { EARLIEST },
            );
        }
        self.cost.row_mut(0).fill(0.0);
        (self.has_work, self.has_cost) = (false, false);
        (self.active, self.working, self.critical) = Default::default();
    }

    fn add_date(&mut self, place: usize, lanes: &[Tick]) {
        match IS_START[place] {
            true => dates::lower(self.dates.row_mut(place), lanes, Shift::NONE),
            false => dates::raise(self.dates.row_mut(place), lanes, Shift::NONE),
        }
    }

    fn add(&mut self, row: &RowLanes<'_>) {
        if let Some(cost) = row.cost {
            sums::add_scaled(self.cost.row_mut(0), cost, 1.0);
        }
        self.has_cost |= row.cost.is_some();
        self.has_work |= row.times.is_some();
        self.active |= row.active;
        self.working |= row.dated;
        self.critical |= row.critical;
    }
}

impl Block<'_> {
    /// Shows `sink` every row of `outline`, each WBS element after all that is below it.
    pub fn report(
        &mut self,
        schedule: &Schedule,
        outline: &Outline,
        trace: &Trace,
        mut sink: impl FnMut(&RowLanes<'_>),
    ) {
        let mut work = Sheet::new(10, self.width);
        let mut levels: Vec<Rollup> = Vec::new();
        for line in outline.lines().iter().rev() {
            // Level `depth` gathers the rows at that depth, for their parent.
            levels.resize_with(levels.len().max(line.depth + 2), || Rollup::new(self.width));
            let [parent, own, ..] = &mut levels[line.depth..] else {
                unreachable!("there are two more levels than the depth");
            };
            match line.row {
                Row::Wbs(_) => {
                    for (place, _) in self
                        .inputs
                        .events
                        .all
                        .iter()
                        .enumerate()
                        .filter(|(_, event)| event.home == line.row)
                    {
                        sums::add_scaled(own.cost.row_mut(0), self.happenings.cost.row(place), 1.0);
                        own.has_cost = true;
                    }
                    self.report_element(line.row, own, parent, &mut work, &mut sink);
                    own.clear();
                }
                Row::Activity(index) => match self.graph.placements[index.get()] {
                    Placement::Scheduled(at) => {
                        let critical = trace.critical(at.node);
                        self.report_activity(
                            (line.row, &at, critical),
                            parent,
                            &mut work,
                            &mut sink,
                        );
                    }
                    placement => {
                        let absent = matches!(placement, Placement::Absent);
                        let counts = !absent && schedule.tool == Tool::MsProject;
                        if let (Placement::Fixed { early, .. }, true) = (placement, counts) {
                            add_fixed(self.graph, early, parent, work.row_mut(0));
                        }
                        let lanes = RowLanes {
                            row: line.row,
                            times: None,
                            axis: self.graph.wide,
                            own_calendar: None,
                            cost: None,
                            active: if absent { Mask::NONE } else { Mask::ALL },
                            dated: if counts { Mask::ALL } else { Mask::NONE },
                            critical: Mask::NONE,
                        };
                        parent.add(&lanes);
                        sink(&lanes);
                    }
                },
            }
        }
    }

    fn report_activity(
        &mut self,
        (row, at, critical): (Row, &Scheduled, Mask),
        parent: &mut Rollup,
        work: &mut Sheet<i32>,
        sink: &mut impl FnMut(&RowLanes<'_>),
    ) {
        let (graph, node) = (self.graph, &self.graph.nodes[at.node]);
        let (axis, fair) = (node.axis, graph.axes[node.axis].fair);
        let [
            duration,
            total_float,
            free_float,
            start_float,
            a,
            b,
            c,
            d,
            spare,
            free_finish,
        ] = work.rows_mut(0);
        let ([early_start, early_finish], [late_start, late_finish]) =
            (self.early.span(at.node), self.late.span(at.node));
        self.axes.measure(&self.early, at.duration, duration);
        let mut float = |minutes: &mut [i32], from: &[Tick], to: &[Tick], axis: AxisId| {
            let from = self.axes.view(from, axis, at.float_axis, a);
            dates::between(minutes, from, self.axes.view(to, axis, at.float_axis, b), 0);
        };
        // Start and finish float are the same for work that is counted on its own axis.
        let basis = match node.role == Role::Work && axis == at.float_axis {
            true => FloatBasis::Finish,
            false => at.float_basis,
        };
        match basis {
            FloatBasis::Start => float(total_float, early_start, late_start, axis),
            _ => float(total_float, early_finish, late_finish, axis),
        }
        if basis == FloatBasis::Smaller {
            float(start_float, early_start, late_start, axis);
            dates::lower(total_float, start_float, Shift::NONE);
        }
        let part = &graph.nodes[at.duration.node];
        let own_finish = self.early.lanes(at.duration.node, Event::Finish);
        free_finish.copy_from_slice(own_finish);
        if part.role == Role::Work && at.has_free_float {
            let dates = if graph.open_ends_use_total_float && part.outbound.is_empty() {
                &self.late
            } else {
                &self.free
            };
            dates::raise(
                free_finish,
                dates.lanes(at.duration.node, Event::Finish),
                Shift::NONE,
            );
        }
        float(free_float, own_finish, free_finish, part.axis);
        let sources = [
            (early_start, a),
            (early_finish, b),
            (late_start, c),
            (late_finish, d),
        ];
        let shown = sources.map(|(lanes, spare)| self.axes.view(lanes, axis, fair, spare));
        let active = self.activity.of_node(at.node);
        let axes = [fair, fair, fair, fair, part.axis];
        for (place, (lanes, from)) in shown
            .into_iter()
            .chain([&*free_finish])
            .zip(axes)
            .enumerate()
        {
            let start = at.shown_start.filter(|_| IS_START[place]);
            if start.is_none() && active.is_none() && self.axes.alike(from, graph.wide) {
                parent.add_date(place, lanes);
                continue;
            }
            match start {
                Some(start) => {
                    dates::fill(spare, tick_at(graph.time(graph.wide), start, Pass::Forward))
                }
                None => {
                    spare.copy_from_slice(lanes);
                    self.axes.convert(spare, from, graph.wide, Pass::Forward);
                }
            }
            if let Some(active) = &active {
                dates::keep_only(
                    spare,
                    active,
                    if IS_START[place] { LATEST } else { EARLIEST },
                );
            }
            parent.add_date(place, spare);
        }
        let lanes = RowLanes {
            row,
            times: Some([
                shown[0],
                shown[1],
                shown[2],
                shown[3],
                duration,
                total_float,
                free_float,
            ]),
            axis: fair,
            own_calendar: None,
            cost: self
                .inputs
                .costs
                .at(at.node)
                .map(|costing| self.ledger.activity(costing)),
            active: active.unwrap_or(Mask::ALL),
            dated: active.unwrap_or(Mask::ALL),
            critical,
        };
        parent.add(&lanes);
        sink(&lanes);
    }

    fn report_element(
        &mut self,
        row: Row,
        own: &mut Rollup,
        parent: &mut Rollup,
        work: &mut Sheet<i32>,
        sink: &mut impl FnMut(&RowLanes<'_>),
    ) {
        let graph = self.graph;
        (0..IS_START.len()).for_each(|place| parent.add_date(place, own.dates.row(place)));
        let mut lanes = RowLanes {
            row,
            times: None,
            axis: graph.wide,
            own_calendar: None,
            cost: own.has_cost.then(|| own.cost.row(0)),
            active: own.active,
            dated: own.working,
            critical: own.critical,
        };
        if own.has_work {
            // Lanes with nothing active take another lane's dates, so that they stay in range.
            let sample = own.working.lanes().next().unwrap_or(0);
            for lanes in own
                .dates
                .rows_mut::<5>(0)
                .into_iter()
                .filter(|_| own.working != Mask::ALL)
            {
                dates::keep_only(lanes, &own.working, lanes[sample]);
            }
            let [duration, total_float, free_float, a, b, c, d, e] = work.rows_mut(0);
            let wide: [&[Tick]; 5] = std::array::from_fn(|place| own.dates.row(place));
            let sources = [
                (wide[0], a),
                (wide[1], b),
                (wide[2], c),
                (wide[3], d),
                (wide[4], e),
            ];
            let [es, ef, ls, lf, free] = sources
                .map(|(lanes, spare)| self.axes.view(lanes, graph.wide, graph.project_axis, spare));
            dates::between(duration, es, ef, 0);
            dates::between(total_float, ef, lf, 0);
            dates::between(free_float, ef, free, 0);
            lanes.times = Some([
                wide[0],
                wide[1],
                wide[2],
                wide[3],
                duration,
                total_float,
                free_float,
            ]);
            lanes.own_calendar =
                (!self.axes.alike(graph.wide, graph.project_axis)).then_some([es, ef, ls, lf]);
        }
        parent.add(&lanes);
        sink(&lanes);
    }
}

/// MS Project counts finished tasks in a summary's dates; P6's early and late dates leave them out.
fn add_fixed(graph: &Graph, span: Span, parent: &mut Rollup, spare: &mut [Tick]) {
    for (place, is_start) in IS_START.into_iter().enumerate() {
        let instant = if is_start { span.start } else { span.finish };
        dates::fill(
            spare,
            tick_at(graph.time(graph.wide), instant, Pass::Forward),
        );
        parent.add_date(place, spare);
    }
}
