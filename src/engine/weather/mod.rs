//! Draws one calendar's weather in each lane, as a map between its working time and what is left of it.
//!
//! Nodes on such a calendar count only the minutes that are left, so their links and durations stay
//! plain sums. Time is lost at the end of each day or week, and never before the data date.

mod block;
mod climate;
mod index;
mod periods;
mod series;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use block::BlockWeather;
use block::DrawingRows;
pub use climate::CompiledWeather;
use index::StretchIndex;
use periods::WeatherPeriods;

use super::lanes::kept_periods::{self, DrawnPeriods, EqualPeriods};
use super::lanes::lookup::AtBreaks;
use super::lanes::vectors::{LookupRows, OWN_LANES, Sources, VECTOR};
use super::lanes::weather::{self, DrawnWeather};
use super::lanes::{BLOCK, dates, stretch_index, sums};
use super::sample::Streams;
use super::tick::{EARLIEST, Pass, Tick, minute_of};
use crate::schedule::Instant;

/// The data date and the changes of rate come up at node after node; few other dates do.
const MAX_REMEMBERED: usize = 24;

/// The kernels need rows whose width is a multiple of this.
const WIDTH_STEP: usize = 2 * VECTOR;

/// This says how a fixed date falls in the lanes of the block.
#[derive(Clone, Copy, Debug)]
enum FixedDate {
    /// No lane's weather moves the date differently, as at the data date.
    Same(Tick),
    /// The lanes are in the row with this index.
    InRow(usize),
}

/// A lookup is shared by the weather of all calendars.
#[derive(Debug, Default)]
pub struct Lookup {
    /// Lane `j` of a row has the weather of the block's lane `sources[j]`, or without sources its own.
    pub sources: Option<Sources>,
    pub rows: LookupRows,
}

/// The samples are the weather of one block, drawn as far ahead as the passes have looked.
#[derive(Debug)]
pub struct WeatherSamples {
    periods: WeatherPeriods,
    /// Later ticks stand for no bound, or for work that never ends, so no weather is drawn for them.
    horizon: Tick,
    block: BlockWeather,
    index: StretchIndex,
    remembered: Vec<((Tick, Pass), FixedDate)>,
    remembered_rows: Vec<[Tick; BLOCK]>,
    drawing_rows: Box<DrawingRows>,
}

impl WeatherSamples {
    pub fn new(compiled: &Arc<CompiledWeather>) -> Self {
        let (last, stops) = (
            compiled.time.position(Instant::END),
            compiled.time.minutes_per_week() == 0,
        );
        let periods = WeatherPeriods::new(compiled);
        let mut samples = Self {
            index: StretchIndex::new(periods.origin, periods.usual_stretch_minutes()),
            periods,
            horizon: 2 * last - i32::from(!stops),
            block: BlockWeather::default(),
            remembered: Vec::new(),
            remembered_rows: Vec::new(),
            drawing_rows: DrawingRows::new(),
        };
        samples.begin(Streams::default());
        samples
    }

    pub fn begin(&mut self, streams: Streams) {
        self.block.begin(streams, self.periods.origin);
        self.index.clear();
        self.forget_dates();
    }

    /// Exchanges the present block's weather with another's, which any thread may have drawn.
    pub fn swap(&mut self, other: &mut BlockWeather) {
        std::mem::swap(&mut self.block, other);
        self.index.clear();
        self.forget_dates();
        if let Some(last) = self.block.stretch_count().checked_sub(1) {
            self.periods.lay_out(last);
        }
    }

    fn forget_dates(&mut self) {
        self.remembered.clear();
        self.remembered_rows.clear();
    }

    /// Returns the position in the full working time up to which the weather is drawn.
    fn drawn_end(&self) -> i32 {
        self.periods.end_of(self.block.stretch_count())
    }

    fn drawn_records<'a>(&'a self, sources: &'a Sources) -> DrawnWeather<'a> {
        DrawnWeather {
            records: &self.block.records,
            sources,
            positions: &self.periods.positions,
            origin: self.periods.origin,
            end: self.drawn_end(),
        }
    }

    fn drawn_periods<'a>(
        &'a self,
        periods: EqualPeriods,
        sources: &'a Sources,
    ) -> DrawnPeriods<'a> {
        DrawnPeriods {
            stretches: &self.block.kept_periods,
            sources,
            periods,
            origin: self.periods.origin,
            end: self.drawn_end(),
        }
    }

    /// Fills `lanes` with a date in the calendar's full working time, as [`Self::enter_at`] would leave it.
    pub fn fill(&mut self, lanes: &mut [Tick], sources: Option<&Sources>, tick: Tick, pass: Pass) {
        let known = self
            .remembered
            .iter()
            .find(|(date, _)| *date == (tick, pass));
        let date = match known {
            Some(&(_, date)) => date,
            None => self.remember(tick, pass),
        };
        match (date, sources) {
            (FixedDate::Same(tick), _) => dates::fill(lanes, tick),
            (FixedDate::InRow(row), None) => {
                lanes.copy_from_slice(&self.remembered_rows[row][..lanes.len()])
            }
            (FixedDate::InRow(row), Some(sources)) => {
                let row = &self.remembered_rows[row];
                for (tick, &source) in lanes.iter_mut().zip(sources) {
                    *tick = row[usize::from(source)];
                }
            }
        }
    }

    /// Works out how a fixed date falls in the lanes of the block.
    fn remember(&mut self, tick: Tick, pass: Pass) -> FixedDate {
        let (time, mut row) = (&self.periods.weather.time, [tick; BLOCK]);
        let is_at_break = time.finish_at(tick >> 1) < time.start_at(tick >> 1);
        self.enter_at(
            &mut row,
            Some(&[if is_at_break { !0 } else { 0 }; _]),
            pass,
            &mut Lookup::default(),
        );
        if self.remembered.len() == MAX_REMEMBERED {
            self.forget_dates();
        }
        let (low, high) = sums::range(&row);
        let date = if low == high {
            FixedDate::Same(low)
        } else {
            self.remembered_rows.push(row);
            FixedDate::InRow(self.remembered_rows.len() - 1)
        };
        self.remembered.push(((tick, pass), date));
        date
    }

    /// Converts the block's own lanes from the calendar's full working time to what is left of it.
    #[cfg(test)]
    pub fn enter(&mut self, lanes: &mut [Tick], pass: Pass) {
        self.enter_at(lanes, None, pass, &mut Lookup::default());
    }

    /// Converts from the calendar's full working time to what is left of it. The work is less if the
    /// caller knows which lanes are at a break.
    pub fn enter_at(
        &mut self,
        lanes: &mut [Tick],
        at_breaks: Option<&AtBreaks>,
        pass: Pass,
        lookup: &mut Lookup,
    ) {
        if !lanes.len().is_multiple_of(WIDTH_STEP) {
            return with_padding(lanes, |padded| {
                self.enter_at(padded, at_breaks, pass, lookup)
            });
        }
        let (sources, rows) = (
            lookup.sources.as_ref().unwrap_or(&OWN_LANES),
            &mut lookup.rows,
        );
        let origin = self.periods.origin;
        let (low, high) = weather::range_within(lanes, 2 * origin, self.horizon);
        while self.drawn_end() <= high >> 1
            && self
                .block
                .draw_stretch(&mut self.periods, &mut self.drawing_rows)
        {}
        if low > high || self.block.stretch_count() == 0 {
            return;
        }
        let Some(equal) = self.periods.equal else {
            self.periods.cover_granules();
            return weather::enter(
                lanes,
                self.drawn_records(sources),
                self.periods.granules(),
                pass,
                rows,
            );
        };
        let (vectors, _) = lanes.as_chunks_mut();
        let at_breaks = at_breaks.copied().unwrap_or_else(|| {
            self.periods.cover_granules();
            weather::find_breaks(vectors, origin, self.periods.granules(), rows)
        });
        kept_periods::enter(
            vectors,
            &at_breaks,
            &self.drawn_periods(equal, sources),
            pass,
            rows,
        );
    }

    /// Converts from what is left back to the calendar's full working time.
    pub fn leave(&mut self, lanes: &mut [Tick], lookup: &mut Lookup) {
        if !lanes.len().is_multiple_of(WIDTH_STEP) {
            return with_padding(lanes, |padded| self.leave(padded, lookup));
        }
        let (low, high) = weather::range_within(lanes, 2 * self.periods.origin + 1, self.horizon);
        if low > high {
            return;
        }
        let ends_of = |stretch| {
            self.block
                .ends_of(stretch, &mut self.periods, &mut self.drawing_rows)
        };
        let Some(table) = self.index.cover(minute_of(high), ends_of) else {
            return;
        };
        let (sources, rows) = (
            lookup.sources.as_ref().unwrap_or(&OWN_LANES),
            &mut lookup.rows,
        );
        let (vectors, _) = lanes.as_chunks_mut();
        stretch_index::find_stretches(vectors, sources, &table, rows);
        match self.periods.equal {
            Some(equal) => kept_periods::leave(
                vectors,
                &self.drawn_periods(equal, sources),
                self.horizon,
                rows,
            ),
            None => weather::leave(lanes, self.drawn_records(sources), self.horizon, rows),
        }
    }
}

/// Converts a row of any width, by adding lanes that no weather moves.
fn with_padding(lanes: &mut [Tick], convert: impl FnOnce(&mut [Tick])) {
    let mut padded = [EARLIEST; BLOCK];
    padded[..lanes.len()].copy_from_slice(lanes);
    convert(&mut padded[..lanes.len().next_multiple_of(WIDTH_STEP)]);
    lanes.copy_from_slice(&padded[..lanes.len()]);
}
