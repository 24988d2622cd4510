//! Works out a row's duration and floats, and converts its dates to the timeline that they are shown on.

use super::Conditions;
use super::backward::BackwardPass;
use super::convert::Converter;
use super::dates::Dates;
use super::rollup::{RolledDate, Rollup};
use crate::engine::Quantity;
use crate::engine::graph::{Graph, NodeEnds, Role, Scheduled, TimelineId};
use crate::engine::lanes::{LaneRow, dates, late_dates};
use crate::engine::tick::{Shift, Tick};
use crate::schedule::{ActivityEnd, FloatBasis};

/// These are a row's four dates in each lane.
#[derive(Clone, Copy)]
pub struct RowDates<'l> {
    pub early: NodeEnds<&'l [Tick]>,
    pub late: NodeEnds<&'l [Tick]>,
}

impl<'l> RowDates<'l> {
    /// Returns `None` for a quantity that is not a date.
    #[inline]
    pub fn of(&self, quantity: Quantity) -> Option<&'l [Tick]> {
        match quantity {
            Quantity::EarlyStart => Some(self.early.start),
            Quantity::EarlyFinish => Some(self.early.finish),
            Quantity::LateStart => Some(self.late.start),
            Quantity::LateFinish => Some(self.late.finish),
            Quantity::Duration | Quantity::TotalFloat | Quantity::FreeFloat | Quantity::Cost => {
                None
            }
        }
    }
}

/// These are a row's dates as ticks, and its duration and floats as working minutes, in each lane.
#[derive(Clone, Copy)]
pub struct RowTimes<'l> {
    pub dates: RowDates<'l>,
    pub duration: &'l [i32],
    pub total_float: &'l [i32],
    pub free_float: &'l [i32],
}

impl<'l> RowTimes<'l> {
    /// Returns `None` for a quantity that is not a date or a length of time.
    #[inline]
    pub fn of(&self, quantity: Quantity) -> Option<&'l [i32]> {
        match quantity {
            Quantity::EarlyStart
            | Quantity::EarlyFinish
            | Quantity::LateStart
            | Quantity::LateFinish => self.dates.of(quantity),
            Quantity::Duration => Some(self.duration),
            Quantity::TotalFloat => Some(self.total_float),
            Quantity::FreeFloat => Some(self.free_float),
            Quantity::Cost => None,
        }
    }
}

/// These rows hold a row's four dates, when they have to be converted.
struct ConvertedDates {
    early: NodeEnds<LaneRow<Tick>>,
    late: NodeEnds<LaneRow<Tick>>,
}

impl ConvertedDates {
    fn new(width: usize) -> Self {
        Self {
            early: NodeEnds::both(LaneRow::new(width)),
            late: NodeEnds::both(LaneRow::new(width)),
        }
    }

    #[inline]
    fn view<'l>(
        &'l mut self,
        converter: &mut Converter<'_>,
        dates: RowDates<'l>,
        from: TimelineId,
        to: TimelineId,
    ) -> RowDates<'l> {
        RowDates {
            early: NodeEnds {
                start: converter.view(dates.early.start, from, to, &mut self.early.start),
                finish: converter.view(dates.early.finish, from, to, &mut self.early.finish),
            },
            late: NodeEnds {
                start: converter.view(dates.late.start, from, to, &mut self.late.start),
                finish: converter.view(dates.late.finish, from, to, &mut self.late.finish),
            },
        }
    }
}

/// These are an activity's times, and the dates that it gives to its WBS element.
pub(super) struct FoundTimes<'l> {
    pub times: RowTimes<'l>,
    /// The dates in `times` are on this timeline.
    pub timeline_without_weather: TimelineId,
    /// These are the same dates on the activity's own calendar, if that is another timeline.
    pub on_own_calendar: Option<RowDates<'l>>,
    free_finish: &'l [Tick],
    free_finish_timeline: TimelineId,
}

impl FoundTimes<'_> {
    /// Returns a date, and the timeline that it is on.
    #[inline]
    pub fn for_rollup(&self, date: RolledDate) -> (&[Tick], TimelineId) {
        let (RowDates { early, late }, timeline) =
            (self.times.dates, self.timeline_without_weather);
        match date {
            RolledDate::EarlyStart => (early.start, timeline),
            RolledDate::EarlyFinish => (early.finish, timeline),
            RolledDate::LateStart => (late.start, timeline),
            RolledDate::LateFinish => (late.finish, timeline),
            RolledDate::FreeFinish => (self.free_finish, self.free_finish_timeline),
        }
    }
}

/// These rows hold the activity that is being read.
pub(super) struct ActivityTimes {
    duration: LaneRow<i32>,
    total_float: LaneRow<i32>,
    start_float: LaneRow<i32>,
    free_float: LaneRow<i32>,
    free_finish: LaneRow<Tick>,
    converted: ConvertedDates,
    on_own_calendar: ConvertedDates,
}

impl ActivityTimes {
    pub fn new(width: usize) -> Self {
        Self {
            duration: LaneRow::new(width),
            total_float: LaneRow::new(width),
            start_float: LaneRow::new(width),
            on_own_calendar: ConvertedDates::new(width),
            free_float: LaneRow::new(width),
            free_finish: LaneRow::new(width),
            converted: ConvertedDates::new(width),
        }
    }

    #[inline]
    pub fn find<'l>(
        &'l mut self,
        conditions: &mut Conditions<'_>,
        early: &'l Dates,
        backward: &'l BackwardPass,
        at: &Scheduled,
    ) -> FoundTimes<'l> {
        let (graph, converter) = (conditions.graph, &mut conditions.converter);
        let node = &graph.nodes[at.node];
        let own = RowDates {
            early: early.span(at.node),
            late: backward.late.span(at.node),
        };
        converter.measure(early, at.duration, &mut self.duration);
        at.scale_duration(&mut self.duration);

        let spare = &mut self.converted;
        let mut float = |minutes: &mut [i32], from: &[Tick], to: &[Tick], timeline| {
            let from = converter.view(from, timeline, at.float_timeline, &mut spare.early.finish);
            let to = converter.view(to, timeline, at.float_timeline, &mut spare.late.finish);
            dates::between(minutes, from, to, 0);
        };
        // Start float and finish float are the same for work that is counted on its own timeline.
        let basis = if node.role == Role::Work && node.timeline == at.float_timeline {
            FloatBasis::Finish
        } else {
            at.float_basis
        };
        let end = if basis == FloatBasis::Start {
            ActivityEnd::Start
        } else {
            ActivityEnd::Finish
        };
        float(
            &mut self.total_float,
            own.early[end],
            own.late[end],
            node.timeline,
        );
        if basis == FloatBasis::Smaller {
            float(
                &mut self.start_float,
                own.early.start,
                own.late.start,
                node.timeline,
            );
            dates::lower(&mut self.total_float, &self.start_float, Shift::NONE);
        }

        // An activity of several nodes has the free float of its slowest part.
        let part = &graph.nodes[at.duration.node];
        let part_finish = early.lanes(at.duration.node, ActivityEnd::Finish);
        let limit = free_float_limit(graph, backward, at).unwrap_or(part_finish);
        late_dates::free_finish(&mut self.free_finish, part_finish, limit);
        float(
            &mut self.free_float,
            part_finish,
            &self.free_finish,
            part.timeline,
        );

        let without_weather = graph.timelines[node.timeline].without_weather;
        let dates = self
            .converted
            .view(converter, own, node.timeline, without_weather);
        let mut on_own_calendar = None;
        if at.own_timeline != without_weather {
            let converted = &mut self.on_own_calendar;
            on_own_calendar =
                Some(converted.view(converter, dates, without_weather, at.own_timeline));
        }
        FoundTimes {
            on_own_calendar,
            times: RowTimes {
                dates,
                duration: &self.duration,
                total_float: &self.total_float,
                free_float: &self.free_float,
            },
            timeline_without_weather: without_weather,
            free_finish: &self.free_finish,
            free_finish_timeline: part.timeline,
        }
    }

    /// Returns the dates that were found last, without their weather. The activity must have had weather.
    #[inline]
    pub fn without_weather(&self) -> RowDates<'_> {
        let ConvertedDates { early, late } = &self.converted;
        let [early, late] = [early, late].map(|rows| NodeEnds {
            start: &*rows.start,
            finish: &*rows.finish,
        });
        RowDates { early, late }
    }
}

/// Returns the finish to which an activity's free float is measured, or `None` if it has no free float.
#[inline]
fn free_float_limit<'l>(
    graph: &Graph,
    backward: &'l BackwardPass,
    at: &Scheduled,
) -> Option<&'l [Tick]> {
    let (id, node) = (at.duration.node, &graph.nodes[at.duration.node]);
    if node.role != Role::Work || !at.has_free_float {
        None
    } else if graph.open_ends_use_total_float && graph.nodes[at.node].outbound.is_empty() {
        Some(backward.late.lanes(id, ActivityEnd::Finish))
    } else {
        Some(backward.free_finish(id))
    }
}

/// These rows hold the WBS element that is being read.
pub(super) struct ElementTimes {
    duration: LaneRow<i32>,
    total_float: LaneRow<i32>,
    free_float: LaneRow<i32>,
    free_finish: LaneRow<Tick>,
    converted: ConvertedDates,
}

impl ElementTimes {
    pub fn new(width: usize) -> Self {
        Self {
            duration: LaneRow::new(width),
            total_float: LaneRow::new(width),
            free_float: LaneRow::new(width),
            free_finish: LaneRow::new(width),
            converted: ConvertedDates::new(width),
        }
    }

    /// Returns the element's times, whose dates are on the union timeline, and the same dates on the
    /// project's calendar. The duration and the floats are counted on the project's calendar.
    pub fn find<'l>(
        &'l mut self,
        conditions: &mut Conditions<'_>,
        rollup: &'l Rollup,
    ) -> (RowTimes<'l>, RowDates<'l>) {
        let (graph, converter) = (conditions.graph, &mut conditions.converter);
        let (union, project) = (graph.union_timeline, graph.project_timeline);
        let rolled = RowDates {
            early: NodeEnds {
                start: rollup.date(RolledDate::EarlyStart),
                finish: rollup.date(RolledDate::EarlyFinish),
            },
            late: NodeEnds {
                start: rollup.date(RolledDate::LateStart),
                finish: rollup.date(RolledDate::LateFinish),
            },
        };
        let on_project_calendar = self.converted.view(converter, rolled, union, project);
        let RowDates { early, late } = on_project_calendar;
        let free_finish = rollup.date(RolledDate::FreeFinish);
        let free_finish = converter.view(free_finish, union, project, &mut self.free_finish);
        dates::between(&mut self.duration, early.start, early.finish, 0);
        dates::between(&mut self.total_float, early.finish, late.finish, 0);
        dates::between(&mut self.free_float, early.finish, free_finish, 0);
        let times = RowTimes {
            dates: rolled,
            duration: &self.duration,
            total_float: &self.total_float,
            free_float: &self.free_float,
        };
        (times, on_project_calendar)
    }
}
