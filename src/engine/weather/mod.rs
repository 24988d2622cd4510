//! One calendar's weather in each lane, as a map between its working time and what is left of it.
//!
//! Nodes on such a calendar count only the minutes that are left, so their links and durations stay
//! plain sums. Time is lost at the end of each day or week, and never before the data date.

mod losses;

use std::sync::Arc;

use chrono::Datelike;

use super::crossing::Divisor;
use super::lanes::draws::{self, ScoreTable};
use super::lanes::{BLOCK, sums};
use super::sample::{Stream, Streams, score_table};
use super::tick::{LATEST, Pass, Tick, minute_of};
use crate::risk::{Curve, WEEKS_PER_YEAR, Weather, normal_cdf, normal_quantile};
use crate::schedule::{Day, Instant, WorkingTime};
use losses::Losses;

/// A lognormal whose spread equals its mean has this variance in its logarithm.
const LOG_VARIANCE: f64 = std::f64::consts::LN_2;

/// A calendar's weather, ready to be drawn.
#[derive(Debug)]
pub struct Climate {
    stream: Stream,
    time: Arc<WorkingTime>,
    from: Instant,
    days_per_period: i32,
    autocorrelation: f64,
    /// By week number less one. Whole models lose the period above this score; part models lose
    /// this multiple of a lognormal. `None` where nothing is lost.
    levels: Vec<Option<f32>>,
    /// Present for the part models.
    lognormal: Option<Arc<ScoreTable>>,
}

impl Climate {
    pub fn new(weather: &Weather, calendar: &str, time: &Arc<WorkingTime>, from: Instant) -> Self {
        let whole = weather.model().is_whole();
        let level = |week: u32| match weather.loss_in_week(week) / 100.0 {
            loss if loss <= 0.0 => None,
            loss if whole => Some(-normal_quantile(loss.min(1.0)) as f32),
            loss => Some(median_for_capped_mean(loss) as f32),
        };
        let sigma = LOG_VARIANCE.sqrt();
        Self {
            stream: Stream::named("weather", calendar),
            time: Arc::clone(time),
            from,
            days_per_period: if weather.model().is_weekly() { 7 } else { 1 },
            autocorrelation: weather.autocorrelation() / 100.0,
            levels: (1..=WEEKS_PER_YEAR).map(level).collect(),
            lognormal: (!whole).then(|| score_table(Curve::Lognormal { sigma })),
        }
    }
}

/// The median of the lognormal that has mean `mean` once it is capped at 1.
fn median_for_capped_mean(mean: f64) -> f64 {
    let sigma = LOG_VARIANCE.sqrt();
    let capped_mean = |mu: f64| {
        libm::exp(mu + LOG_VARIANCE / 2.0) * normal_cdf(-mu / sigma - sigma)
            + normal_cdf(mu / sigma)
    };
    let (mut low, mut high) = (-40.0, 8.0);
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        *(if capped_mean(middle) < mean {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    libm::exp(high)
}

/// A day or week that has working time.
#[derive(Clone, Copy, Debug)]
struct Period {
    /// Days or weeks since 1900.
    number: i32,
    /// Where it begins, in the calendar's full working time.
    position: i32,
    level: Option<f32>,
}

/// The weather of one block, drawn as far ahead as the passes have looked.
#[derive(Debug)]
pub struct Skies {
    climate: Arc<Climate>,
    /// The same in every block. The last one is only there to end the one before it.
    periods: Vec<Period>,
    /// For each granule of full working time from the first period's, the period that it is in.
    period_of: Vec<u32>,
    /// For each of those granules, whether a break comes before it.
    after_break: Vec<bool>,
    granule: (i32, Divisor),
    width: usize,
    /// For each period drawn and one more, each lane's position when it begins.
    left: Vec<i32>,
    /// The least and greatest of each of those rows.
    extremes: Vec<(i32, i32)>,
    /// How often this block has had to search those rows.
    searches: usize,
    losses: Losses,
    scores: [f32; BLOCK],
    last_scored: Option<i32>,
    streams: Streams,
}

impl Skies {
    pub fn new(climate: &Arc<Climate>, width: usize) -> Self {
        let granule = climate.time.granule();
        let mut skies = Self {
            climate: Arc::clone(climate),
            periods: Vec::new(),
            period_of: Vec::new(),
            after_break: Vec::new(),
            granule: (granule, Divisor::new(granule)),
            width,
            left: Vec::new(),
            extremes: Vec::new(),
            searches: 0,
            losses: Losses::default(),
            scores: [0.0; BLOCK],
            last_scored: None,
            streams: Streams::default(),
        };
        // Beginning on a granule keeps the table exact; the data date is never moved earlier.
        let origin = climate.time.position(climate.from);
        skies.add_period((origin + granule - 1) / granule * granule);
        skies
    }

    pub fn begin(&mut self, streams: Streams) {
        let origin = self.periods[0].position;
        (self.streams, self.last_scored) = (streams, None);
        self.searches = 0;
        self.losses.forget();
        self.left.clear();
        self.left.resize(self.width, origin);
        self.extremes.clear();
        self.extremes.push((origin, origin));
    }

    fn add_period(&mut self, position: i32) {
        let day = self.climate.time.start_at(position).day();
        let week = day.date().iso_week().week().min(WEEKS_PER_YEAR);
        if let Some(first) = self.periods.first() {
            let granules = (position - first.position) / self.granule.0;
            self.period_of
                .resize(granules as usize, self.periods.len() as u32 - 1);
            let time = &self.climate.time;
            let added = self.after_break.len() as i32..granules;
            let edges = added.map(|granule| first.position + granule * self.granule.0);
            (self.after_break).extend(edges.map(|edge| time.finish_at(edge) < time.start_at(edge)));
        }
        self.periods.push(Period {
            number: day.0 / self.climate.days_per_period,
            position,
            level: self.climate.levels[week as usize - 1],
        });
    }

    /// Draws one more period. False once the calendar has no more.
    fn draw_period(&mut self) -> bool {
        let drawn = self.extremes.len() - 1;
        let period = self.periods[drawn];
        if drawn + 1 == self.periods.len() {
            let end = Day((period.number + 1) * self.climate.days_per_period).start();
            if end >= Instant::END {
                return false;
            }
            self.add_period(self.climate.time.position(end).max(period.position));
        }
        let minutes = self.periods[drawn + 1].position - period.position;
        let mut kept = [minutes; BLOCK];
        if let Some(level) = period.level {
            self.lose(period.number, level, &mut kept[..self.width]);
        }
        self.left.extend_from_within(drawn * self.width..);
        let next = &mut self.left[(drawn + 1) * self.width..];
        next.iter_mut()
            .zip(kept)
            .for_each(|(position, kept)| *position += kept);
        self.extremes.push(sums::range(next));
        true
    }

    fn lose(&mut self, number: i32, level: f32, kept: &mut [i32]) {
        let climate = &self.climate;
        let (scores, mut fresh) = (&mut self.scores[..self.width], [0.0; BLOCK]);
        let fresh = &mut fresh[..self.width];
        self.streams
            .scores(climate.stream.part(number as u64), fresh);
        // Periods that can lose nothing are not drawn: the series steps over them exactly.
        let steps = self
            .last_scored
            .replace(number)
            .map(|last| f64::from(number - last));
        let memory = steps.map_or(0.0, |steps| libm::pow(climate.autocorrelation, steps));
        draws::blend(
            scores,
            memory as f32,
            fresh,
            (1.0 - memory * memory).sqrt() as f32,
        );
        match &climate.lognormal {
            None => {
                for (kept, &score) in kept.iter_mut().zip(&*scores) {
                    *kept = if score > level { 0 } else { *kept };
                }
            }
            Some(lognormal) => {
                let minutes = kept[0] as f32;
                fresh.copy_from_slice(scores);
                draws::through(fresh, lognormal);
                draws::stretch(fresh, minutes, -minutes * level);
                draws::to_minutes(kept, fresh, 0, 0);
            }
        }
    }

    /// From the calendar's full working time to what is left of it.
    pub fn enter(&mut self, lanes: &mut [Tick], pass: Pass) {
        let (low, high) = sums::range(lanes);
        let last = high.min(LATEST - 2) >> 1;
        while low < LATEST - 2
            && self.periods[self.extremes.len() - 1].position <= last
            && self.draw_period()
        {}
        let slid = |tick: Tick, position: i32, [begins, ends]: [i32; 2]| {
            (tick + 2 * (begins - position)).min(2 * ends + i32::from(pass == Pass::Forward))
        };
        if low == high {
            let (tick, period) = self.locate(low, pass);
            lanes.fill(tick);
            if let Some(period) = period {
                let (begins, ends) = self.left[period * self.width..].split_at(self.width);
                let position = self.periods[period].position;
                for (lane, (&begins, &ends)) in lanes.iter_mut().zip(begins.iter().zip(ends)) {
                    *lane = slid(tick, position, [begins, ends]);
                }
            }
            return;
        }
        for (lane, tick) in lanes.iter_mut().enumerate() {
            *tick = match self.locate(*tick, pass) {
                (tick, Some(period)) => slid(
                    tick,
                    self.periods[period].position,
                    [period, period + 1].map(|p| self.left[p * self.width + lane]),
                ),
                (tick, None) => tick,
            };
        }
    }

    /// The tick as the weather must see it, and its period if that has been drawn.
    #[inline(always)]
    fn locate(&self, mut tick: Tick, pass: Pass) -> (Tick, Option<usize>) {
        let origin = self.periods[0].position;
        // Inside a shift both ticks are one instant, until the weather opens a break there.
        let worked = (tick >> 1) - origin;
        let place = self.granule.1.divide(worked);
        if let Some(&after_break) = self.after_break.get(place) {
            let is_at_break = after_break & (place as i32 * self.granule.0 == worked);
            tick = std::hint::select_unpredictable(
                is_at_break,
                tick,
                (tick & !1) | i32::from(pass == Pass::Backward),
            );
        }
        let period = self
            .period_of
            .get(self.granule.1.divide(minute_of(tick) - origin));
        (
            tick,
            period
                .map(|&period| period as usize)
                .filter(|&period| period + 1 < self.extremes.len()),
        )
    }

    /// From what is left back to the calendar's full working time.
    pub fn leave(&mut self, lanes: &mut [Tick]) {
        let (low, high) = sums::range(lanes);
        let (low, high) = (minute_of(low), minute_of(high));
        if low >= minute_of(LATEST - 2) {
            return;
        }
        while self.extremes[self.extremes.len() - 1].0 <= high && self.draw_period() {}
        self.searches += 1;
        let drawn = self.extremes.len() - 1;
        // The table costs about as much as one search for every sixteen periods.
        if self.climate.lognormal.is_none()
            && 16 * self.searches > drawn
            && self.extremes[drawn].0 > high
            && self.losses.cover(&self.periods[..=drawn], &self.left)
        {
            return self.losses.restore(lanes);
        }
        self.search(lanes, (low, high));
    }

    /// Does what [`Self::leave`] does, for lanes whose minutes lie in a range that has been drawn.
    fn search(&self, lanes: &mut [Tick], (low, high): (i32, i32)) {
        // Each lane's period is the last that begins at or before it, and lies in this range.
        let first = self
            .extremes
            .partition_point(|&(_, latest)| latest <= low)
            .max(1)
            - 1;
        let mut count = self
            .extremes
            .partition_point(|&(earliest, _)| earliest <= high)
            .max(1)
            - first;
        let mut found = [first as u32; BLOCK];
        while count > 1 {
            let half = count / 2;
            for (lane, (found, &tick)) in found.iter_mut().zip(&*lanes).enumerate() {
                let begins = self.left[(*found as usize + half) * self.width + lane];
                *found += half as u32 & u32::from(begins > minute_of(tick)).wrapping_sub(1);
            }
            count -= half;
        }
        for (lane, (&found, tick)) in found.iter().zip(lanes).enumerate() {
            let found = found as usize;
            let begins = self.left[found * self.width + lane];
            if begins <= minute_of(*tick) {
                *tick = (*tick + 2 * (self.periods[found].position - begins)).min(LATEST);
            }
        }
    }
}
