//! Draws and stores one block's weather on one calendar.

use super::periods::WeatherPeriods;
use super::series::{Series, SeriesRows};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::kept_periods::{self, EqualPeriods, KeptPeriods};
use crate::engine::lanes::vectors::{LookupRows, VECTOR, Vectors};
use crate::engine::lanes::weather::{self, PERIODS, SLOTS, StretchRecord, StretchRows};
use crate::engine::lanes::{BLOCK, draws};
use crate::engine::sample::Streams;

/// These rows are used while a stretch is drawn.
#[derive(Debug)]
#[repr(C, align(64))]
pub struct DrawingRows {
    series: SeriesRows,
    losses: LookupRows<f32>,
    stretch: StretchRows,
}

impl DrawingRows {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            series: SeriesRows::default(),
            losses: LookupRows::default(),
            stretch: [[0; BLOCK]; SLOTS],
        })
    }
}

/// This is the weather that one block has drawn on one calendar, with all that is needed to draw more.
#[derive(Debug, Default)]
pub struct BlockWeather {
    series: Series,
    /// Each lane has reached this position in the time that is left.
    positions: Vectors<i32>,
    /// The stretches are stored here if whole periods of one length are lost.
    pub(super) kept_periods: Vec<[KeptPeriods; BLOCK]>,
    /// The stretches of all other weather are stored here.
    pub(super) records: Vec<[StretchRecord; BLOCK]>,
    /// Each row of records has a row with each lane's position when the stretch ends.
    record_ends: Vec<Vectors<i32>>,
}

impl BlockWeather {
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.kept_periods.capacity() * size_of::<[KeptPeriods; BLOCK]>()
            + self.records.capacity() * size_of::<[StretchRecord; BLOCK]>()
            + self.record_ends.capacity() * size_of::<Vectors<i32>>()
    }

    pub(super) fn begin(&mut self, streams: Streams, origin: i32) {
        self.series.streams = streams;
        self.positions.lanes_mut().fill(origin);
        self.kept_periods.clear();
        self.record_ends.clear();
    }

    /// Returns the number of stretches that are drawn. Any later records are left from an earlier block.
    pub(super) fn stretch_count(&self) -> usize {
        self.kept_periods.len() + self.record_ends.len()
    }

    /// Draws the next stretch. Returns false if the calendar has no more.
    pub(super) fn draw_stretch(
        &mut self,
        periods: &mut WeatherPeriods,
        rows: &mut DrawingRows,
    ) -> bool {
        if !periods.lay_out(self.stretch_count()) {
            return false;
        }
        periods.prefetch(self.stretch_count() + 1);
        match periods.equal {
            Some(equal) => self.draw_kept_periods(periods, equal, &mut rows.series),
            None => self.draw_records(periods, rows),
        }
        true
    }

    fn draw_kept_periods(
        &mut self,
        periods: &WeatherPeriods,
        equal: EqualPeriods,
        rows: &mut SeriesRows,
    ) {
        let (number, mut kept) = (self.stretch_count(), Vectors([[!0; VECTOR]; _]));
        self.series
            .draw(periods.stretch(number), rows, |index, period, scores| {
                if let Some(loss_draw) = period.loss_draw {
                    kept_periods::lose(&mut kept, index, scores, loss_draw.level);
                }
            });
        if number == 0 {
            // A first period that is kept counts in full, so its count begins before the data date.
            for (position, kept) in self.positions.lanes_mut().iter_mut().zip(kept.lanes()) {
                *position = if kept & 1 == 1 {
                    equal.start
                } else {
                    periods.origin
                };
            }
        }
        let stretch = self.kept_periods.push_mut([[0; 2]; BLOCK]);
        kept_periods::store(stretch, &kept, &mut self.positions, equal.minutes.get());
    }

    fn draw_records(&mut self, periods: &WeatherPeriods, rows: &mut DrawingRows) {
        let number = self.stretch_count();
        if number == self.records.len() {
            self.records.push([StretchRecord::default(); BLOCK]);
        }
        let mut stale = self.records[number].chunks(BLOCK.div_ceil(PERIODS));
        let stretch = periods.stretch(number);
        self.series
            .draw(stretch, &mut rows.series, |index, period, scores| {
                prefetch(stale.next());
                let [before, after, ..] = &mut rows.stretch[index..] else {
                    unreachable!("there are more slots than periods");
                };
                match period.loss_draw.zip(periods.weather.lognormal.as_ref()) {
                    Some((loss_draw, lognormal)) => {
                        let (minutes, mut left, mut kept) =
                            (f32::from(period.minutes), *scores, [0; BLOCK]);
                        draws::look_up_scaled(
                            &mut left.0,
                            lognormal,
                            minutes,
                            -minutes * loss_draw.level,
                            &mut rows.losses,
                        );
                        draws::to_minutes(&mut kept, left.lanes(), 0, 0);
                        weather::keep_part(after, before, &kept);
                    }
                    None => {
                        let level = period
                            .loss_draw
                            .map_or(f32::INFINITY, |loss_draw| loss_draw.level);
                        weather::keep_whole(after, before, period.minutes, scores, level);
                    }
                }
            });
        for index in stretch.periods.len()..PERIODS {
            rows.stretch[index + 1] = rows.stretch[index];
        }
        let positions = self.positions.lanes_mut();
        weather::store_records(&mut self.records[number], &mut rows.stretch, positions);
        self.record_ends.push(self.positions);
    }

    /// Returns each lane's position when a stretch ends. The stretch is drawn if it is the next one.
    pub(super) fn ends_of(
        &mut self,
        stretch: usize,
        periods: &mut WeatherPeriods,
        rows: &mut DrawingRows,
    ) -> Option<Vectors<i32>> {
        if stretch == self.stretch_count() {
            return self.draw_stretch(periods, rows).then_some(self.positions);
        }
        Some(match periods.equal {
            Some(equal) => kept_periods::ends_of(&self.kept_periods[stretch], equal.minutes.get()),
            None => self.record_ends[stretch],
        })
    }
}
