//! Draws one calendar's weather in each lane, as a map between its working time and what is left of it.
//!
//! Nodes on such a calendar count only the minutes that are left, so their links and durations stay
//! plain sums. Time is lost at the end of each day or week, and never before the data date.

mod block;
mod climate;
mod periods;
mod series;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use block::BlockWeather;
use block::DrawingRows;
pub use climate::CompiledWeather;
use periods::WeatherPeriods;

use super::lanes::kept_periods::{self, DrawnPeriods, EqualPeriods};
use super::lanes::lookup::AtBreaks;
use super::lanes::vectors::{VECTOR, Vectors};
use super::lanes::weather::{self, DrawnWeather};
use super::lanes::{BLOCK, dates, sums};
use super::sample::Streams;
use super::tick::{EARLIEST, Pass, Tick, minute_of};
use crate::schedule::Instant;

/// The data date and the changes of rate come up at node after node; few other dates do.
const MAX_REMEMBERED: usize = 24;

/// The kernels need rows whose width is a multiple of this.
const WIDTH_STEP: usize = 2 * VECTOR;

/// This is what has been worked out for the lanes of rows, given whose weather each lane has.
#[derive(Debug, Default)]
struct KnownLanes {
    /// The lists cover this many lanes.
    width: usize,
    /// Each stretch so far has a row with each lane's position when the stretch ends.
    ends: Vec<Vectors<i32>>,
    /// This list has the least and the greatest value in each row of `ends`.
    extremes: Vec<(i32, i32)>,
    /// These are fixed dates, and `remembered` has each of them as it falls in each lane.
    fixed_dates: Vec<(Tick, Pass)>,
    remembered: Vec<Vectors<Tick>>,
}

impl KnownLanes {
    /// Forgets everything, and prepares for rows of this width.
    fn reset(&mut self, width: usize) {
        self.width = width.next_multiple_of(WIDTH_STEP);
        self.extremes.clear();
        self.fixed_dates.clear();
    }

    fn widen(&mut self, width: usize) {
        if width > self.width {
            self.reset(width);
        }
    }
}

/// Returns a row of a list, which grows by that row if it has to.
fn row_or_new(rows: &mut Vec<Vectors<i32>>, index: usize) -> &mut Vectors<i32> {
    if index == rows.len() {
        rows.push(Vectors::default());
    }
    &mut rows[index]
}

/// The samples are the weather of one block, drawn as far ahead as the passes have looked.
#[derive(Debug)]
pub struct WeatherSamples {
    periods: WeatherPeriods,
    /// Later ticks stand for no bound, or for work that never ends, so no weather is drawn for them.
    horizon: Tick,
    block: BlockWeather,
    /// Each lane of a row has the weather of the block's lane that is named here.
    sources: Vectors<i32>,
    known: KnownLanes,
    drawing_rows: Box<DrawingRows>,
}

impl WeatherSamples {
    pub fn new(compiled: &Arc<CompiledWeather>) -> Self {
        let (last, stops) = (
            compiled.time.position(Instant::END),
            compiled.time.minutes_per_week() == 0,
        );
        let mut samples = Self {
            periods: WeatherPeriods::new(compiled),
            horizon: 2 * last - i32::from(!stops),
            block: BlockWeather::default(),
            sources: Vectors::default(),
            known: KnownLanes::default(),
            drawing_rows: DrawingRows::new(),
        };
        samples.set_sources(None);
        samples.begin(Streams::default());
        samples
    }

    pub fn begin(&mut self, streams: Streams) {
        self.block.begin(streams, self.periods.origin);
        self.known.reset(0);
    }

    /// Gives each lane of later rows the weather of the block's lane that `sources` names, or its own.
    pub fn set_sources(&mut self, sources: Option<&[u8; BLOCK]>) {
        for (lane, source) in self.sources.lanes_mut().iter_mut().enumerate() {
            *source = sources.map_or(lane as i32, |sources| sources[lane].into());
        }
        self.known.reset(0);
    }

    /// Exchanges the present block's weather with another's, which any thread may have drawn.
    pub fn swap(&mut self, other: &mut BlockWeather) {
        std::mem::swap(&mut self.block, other);
        self.known.reset(0);
        if let Some(last) = self.block.stretch_count().checked_sub(1) {
            self.periods.lay_out(last);
        }
    }

    /// Draws the next stretch. Returns false if the calendar has no more.
    fn draw_stretch(&mut self) -> bool {
        self.block
            .draw_stretch(&mut self.periods, &mut self.drawing_rows)
    }

    /// Returns the position in the full working time up to which the weather is drawn.
    fn drawn_end(&self) -> i32 {
        self.periods.end_of(self.block.stretch_count())
    }

    fn drawn_records(&self) -> DrawnWeather<'_> {
        DrawnWeather {
            records: &self.block.records,
            sources: &self.sources,
            positions: &self.periods.positions,
            origin: self.periods.origin,
            end: self.drawn_end(),
        }
    }

    fn drawn_periods(&self, periods: EqualPeriods) -> DrawnPeriods<'_> {
        DrawnPeriods {
            stretches: &self.block.kept_periods,
            sources: &self.sources,
            periods,
            origin: self.periods.origin,
            end: self.drawn_end(),
        }
    }

    /// Fills `lanes` with a date in the calendar's full working time, as [`Self::enter`] would leave it.
    pub fn fill(&mut self, lanes: &mut [Tick], tick: Tick, pass: Pass) {
        self.known.widen(lanes.len());
        let found = self
            .known
            .fixed_dates
            .iter()
            .position(|&date| date == (tick, pass));
        let index = found.unwrap_or_else(|| self.remember(tick, pass));
        lanes.copy_from_slice(&self.known.remembered[index].lanes()[..lanes.len()]);
    }

    /// Works out where a fixed date falls in each lane, and returns its index among those remembered.
    fn remember(&mut self, tick: Tick, pass: Pass) -> usize {
        let mut row = Vectors::default();
        let lanes = &mut row.lanes_mut()[..self.known.width];
        dates::fill(lanes, tick);
        let time = &self.periods.weather.time;
        let is_at_break = time.finish_at(tick >> 1) < time.start_at(tick >> 1);
        self.enter_at(lanes, Some(&[if is_at_break { !0 } else { 0 }; _]), pass);
        if self.known.fixed_dates.len() == MAX_REMEMBERED {
            self.known.fixed_dates.clear();
        }
        let index = self.known.fixed_dates.len();
        self.known.fixed_dates.push((tick, pass));
        *row_or_new(&mut self.known.remembered, index) = row;
        index
    }

    /// Converts from the calendar's full working time to what is left of it.
    #[cfg(test)]
    pub fn enter(&mut self, lanes: &mut [Tick], pass: Pass) {
        self.enter_at(lanes, None, pass);
    }

    /// Converts from the calendar's full working time to what is left of it. The work is less if the
    /// caller knows which lanes are at a break.
    pub fn enter_at(&mut self, lanes: &mut [Tick], at_breaks: Option<&AtBreaks>, pass: Pass) {
        if !lanes.len().is_multiple_of(WIDTH_STEP) {
            return with_padding(lanes, |padded| self.enter_at(padded, at_breaks, pass));
        }
        let origin = self.periods.origin;
        let (low, high) = weather::range_within(lanes, 2 * origin, self.horizon);
        while self.drawn_end() <= high >> 1 && self.draw_stretch() {}
        if low > high || self.block.stretch_count() == 0 {
            return;
        }
        let Some(equal) = self.periods.equal else {
            self.periods.cover_granules();
            return weather::enter(lanes, self.drawn_records(), self.periods.granules(), pass);
        };
        let (vectors, _) = lanes.as_chunks_mut();
        let at_breaks = at_breaks.copied().unwrap_or_else(|| {
            self.periods.cover_granules();
            weather::find_breaks(vectors, origin, self.periods.granules())
        });
        kept_periods::enter(vectors, &at_breaks, &self.drawn_periods(equal), pass);
    }

    /// Converts from what is left back to the calendar's full working time.
    pub fn leave(&mut self, lanes: &mut [Tick]) {
        if !lanes.len().is_multiple_of(WIDTH_STEP) {
            return with_padding(lanes, |padded| self.leave(padded));
        }
        let (low, high) = weather::range_within(lanes, 2 * self.periods.origin + 1, self.horizon);
        if low > high {
            return;
        }
        let (low, high) = (minute_of(low), minute_of(high));
        self.known.widen(lanes.len());
        while self.known.extremes.last().is_none_or(|ends| ends.0 <= high) && self.find_ends() {}
        // A lane's stretch is the first that ends after it, or else the last.
        let Some((_, ended)) = self.known.extremes.split_last() else {
            return;
        };
        let first = ended.partition_point(|&(_, latest)| latest <= low);
        let last = ended.partition_point(|&(earliest, _)| earliest <= high);
        let ((vectors, _), mut stretches) = (lanes.as_chunks_mut(), Vectors::default());
        weather::find_stretches(
            &mut stretches,
            vectors,
            first,
            &self.known.ends[first..last],
        );
        match self.periods.equal {
            Some(equal) => kept_periods::leave(
                vectors,
                &mut stretches,
                &self.drawn_periods(equal),
                self.horizon,
            ),
            None => weather::leave(lanes, stretches.lanes(), self.drawn_records(), self.horizon),
        }
    }

    /// Finds where one more stretch ends in each lane. Returns false if the calendar has no more.
    fn find_ends(&mut self) -> bool {
        let stretch = self.known.extremes.len();
        if stretch == self.block.stretch_count() && !self.draw_stretch() {
            return false;
        }
        let ends = &mut row_or_new(&mut self.known.ends, stretch).0[..self.known.width / VECTOR];
        self.block
            .find_ends(ends, stretch, &self.sources, self.periods.equal);
        self.known.extremes.push(sums::range(ends.as_flattened()));
        true
    }
}

/// Converts a row of any width, by adding lanes that no weather moves.
fn with_padding(lanes: &mut [Tick], convert: impl FnOnce(&mut [Tick])) {
    let mut padded = [EARLIEST; BLOCK];
    padded[..lanes.len()].copy_from_slice(lanes);
    convert(&mut padded[..lanes.len().next_multiple_of(WIDTH_STEP)]);
    lanes.copy_from_slice(&padded[..lanes.len()]);
}
