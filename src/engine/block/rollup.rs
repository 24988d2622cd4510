//! Gathers the dates and costs below each WBS element, until the element can be read.

use super::convert::Converter;
use super::rows::RowLanes;
use crate::engine::graph::TimelineId;
use crate::engine::lanes::{LaneBuffer, LaneRow, Mask, cache, dates, sums};
use crate::engine::tick::{EARLIEST, LATEST, Pass, Shift, Tick};
use crate::schedule::WbsIndex;

/// A WBS element takes these dates from the rows below it: the earliest of the starts, and the latest
/// of the finishes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RolledDate {
    EarlyStart,
    EarlyFinish,
    LateStart,
    LateFinish,
    /// The free finish is the latest finish that uses only free float.
    FreeFinish,
}

impl RolledDate {
    pub const ALL: [Self; 5] = [
        Self::EarlyStart,
        Self::EarlyFinish,
        Self::LateStart,
        Self::LateFinish,
        Self::FreeFinish,
    ];

    pub fn is_start(self) -> bool {
        matches!(self, Self::EarlyStart | Self::LateStart)
    }

    /// Returns the value that leaves this date as it is.
    pub fn neutral(self) -> Tick {
        if self.is_start() { LATEST } else { EARLIEST }
    }
}

/// Dates on further timelines are converted one by one, which limits the memory that an element takes.
const MAX_OTHER_TIMELINES: usize = 4;

/// These rows hold one value so far for each date.
struct GatheredDates {
    rows: LaneBuffer<Tick>,
    /// Each date that has a value has the timeline of that value here.
    timelines: [Option<TimelineId>; RolledDate::ALL.len()],
}

impl GatheredDates {
    fn new(width: usize) -> Self {
        Self {
            rows: LaneBuffer::new(RolledDate::ALL.len(), width),
            timelines: Default::default(),
        }
    }

    /// Adds a date. Any value so far must be on the same `timeline`.
    fn add(&mut self, date: RolledDate, lanes: &[Tick], timeline: TimelineId) {
        let own = self.rows.row_mut(date as usize);
        if self.timelines[date as usize].replace(timeline).is_none() {
            own.copy_from_slice(lanes);
        } else if date.is_start() {
            dates::lower(own, lanes, Shift::NONE);
        } else {
            dates::raise(own, lanes, Shift::NONE);
        }
    }

    /// Returns a date's lanes and their timeline if there are any, and lets the next date that is
    /// added replace them.
    fn take(&mut self, date: RolledDate) -> Option<(&mut [Tick], TimelineId)> {
        let timeline = self.timelines[date as usize].take()?;
        Some((self.rows.row_mut(date as usize), timeline))
    }
}

/// A rollup holds what has been gathered so far from the rows below one WBS element.
pub(super) struct Rollup {
    union_timeline: TimelineId,
    on_union_timeline: GatheredDates,
    /// Converting keeps dates in order, so each of these is converted only once, at the end.
    on_other_timelines: Vec<GatheredDates>,
    cost: Box<LaneRow<f64>>,
    has_cost: bool,
    /// Some row below has work left, and so has dates that can vary.
    pub has_work: bool,
    /// Some row below is active in these lanes.
    pub active: Mask,
    /// Some row below has dates in these lanes.
    pub dated: Mask,
    /// Some row below is critical in these lanes.
    pub critical: Mask,
}

impl Rollup {
    fn new(union_timeline: TimelineId, width: usize) -> Self {
        Self {
            union_timeline,
            on_union_timeline: GatheredDates::new(width),
            on_other_timelines: Vec::new(),
            cost: Box::new(LaneRow::new(width)),
            has_cost: false,
            has_work: false,
            active: Mask::NONE,
            dated: Mask::NONE,
            critical: Mask::NONE,
        }
    }

    /// Makes a closed rollup ready for another element.
    fn clear(&mut self) {
        self.on_union_timeline.timelines = Default::default();
        self.has_work = false;
        self.has_cost = false;
        self.active = Mask::NONE;
        self.dated = Mask::NONE;
        self.critical = Mask::NONE;
    }

    /// Adds a date that is on the union timeline.
    pub fn add_date(&mut self, date: RolledDate, lanes: &[Tick]) {
        self.on_union_timeline.add(date, lanes, self.union_timeline);
    }

    /// Adds a date that is on another timeline. Returns false if there are too many timelines already.
    pub fn try_add_date(&mut self, date: RolledDate, lanes: &[Tick], timeline: TimelineId) -> bool {
        for gathered in &mut self.on_other_timelines {
            if gathered.timelines[date as usize].is_none_or(|own| own == timeline) {
                gathered.add(date, lanes, timeline);
                return true;
            }
        }
        if self.on_other_timelines.len() == MAX_OTHER_TIMELINES {
            return false;
        }
        let mut gathered = GatheredDates::new(lanes.len());
        gathered.add(date, lanes, timeline);
        self.on_other_timelines.push(gathered);
        true
    }

    pub fn add_cost(&mut self, cost: &[f64]) {
        if self.has_cost {
            sums::add_scaled(&mut self.cost, cost, 1.0);
        } else {
            self.cost.copy_from_slice(cost);
            self.has_cost = true;
        }
    }

    /// Adds everything of a row except its dates.
    pub fn add_row(&mut self, row: &RowLanes<'_>) {
        if let Some(cost) = row.cost {
            self.add_cost(cost);
        }
        self.has_work |= row.times.is_some();
        self.active |= row.active;
        self.dated |= row.dated;
        self.critical |= row.critical;
    }

    /// Brings all the dates to the union timeline, and passes them on to the element above.
    pub fn close(&mut self, converter: &mut Converter<'_>, parent: &mut Self) {
        let (own, union) = (&mut self.on_union_timeline, self.union_timeline);
        for date in RolledDate::ALL {
            for other in &mut self.on_other_timelines {
                if let Some((lanes, timeline)) = other.take(date) {
                    converter.convert(lanes, timeline, union, Pass::Forward);
                    own.add(date, lanes, union);
                }
            }
            if let Some((lanes, _)) = own.take(date) {
                parent.add_date(date, lanes);
                // Lanes with nothing active take another lane's dates, so that they stay in range.
                if self.dated != Mask::ALL {
                    let dated_lane = self.dated.lanes().next().unwrap_or(0);
                    dates::keep_only(lanes, &self.dated, lanes[dated_lane]);
                }
            }
        }
    }

    /// Returns a date on the union timeline. The rollup must have work, and must have been closed.
    pub fn date(&self, date: RolledDate) -> &[Tick] {
        self.on_union_timeline.rows.row(date as usize)
    }

    pub fn cost(&self) -> Option<&[f64]> {
        self.has_cost.then_some(&self.cost[..])
    }
}

/// These are the rollups of the elements whose rows are being read. Finished rollups are used again.
pub(super) struct OpenRollups {
    union_timeline: TimelineId,
    width: usize,
    /// An element has a rollup here from its first row until its own step.
    by_element: Vec<Option<Rollup>>,
    unused: Vec<Rollup>,
}

impl OpenRollups {
    pub fn new(element_count: usize, union_timeline: TimelineId, width: usize) -> Self {
        Self {
            union_timeline,
            width,
            by_element: (0..element_count).map(|_| None).collect(),
            unused: Vec::new(),
        }
    }

    /// Takes out an element's rollup, or an empty one if nothing has been gathered for the element.
    pub fn take(&mut self, element: Option<WbsIndex>) -> Rollup {
        let open = element.and_then(|element| self.by_element[element.get()].take());
        open.or_else(|| self.unused.pop())
            .unwrap_or_else(|| Rollup::new(self.union_timeline, self.width))
    }

    pub fn put_back(&mut self, element: WbsIndex, rollup: Rollup) {
        self.by_element[element.get()] = Some(rollup);
    }

    pub fn recycle(&mut self, mut rollup: Rollup) {
        rollup.clear();
        self.unused.push(rollup);
    }

    /// Asks the processor for an element's rollup.
    pub fn prefetch(&self, element: WbsIndex) {
        cache::prefetch(self.by_element.get(element.get()));
    }
}
