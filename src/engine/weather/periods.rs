//! Periods are a calendar's days or weeks from the data date on. These periods are the same in every
//! block. They are laid out as they are needed, in runs that are called stretches.

use std::sync::Arc;

use super::climate::{CompiledWeather, KnownLevel};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::kept_periods::{self, EqualPeriods};
use crate::engine::lanes::lookup::Divisor;
use crate::engine::lanes::weather::{Granules, PERIODS, SLOTS};
use crate::engine::sample::Stream;
use crate::schedule::{Day, Instant};

/// A step leads from one score of the series to the next.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub stream: Stream,
    /// The period's score is the last period's times this weight, plus a fresh score times the next.
    pub last_weight: f32,
    pub fresh_weight: f32,
}

impl Step {
    /// Returns the step to the period `number` from the period `last`, or else the first step.
    fn new(weather: &CompiledWeather, last: Option<i32>, number: i32) -> Self {
        let memory = last.map_or(0.0, |last| {
            libm::pow(weather.autocorrelation, (number - last).into())
        });
        Self {
            stream: weather.stream.part(number as u64),
            last_weight: memory as f32,
            fresh_weight: (1.0 - memory * memory).sqrt() as f32,
        }
    }
}

/// This says how the loss of one period is drawn.
#[derive(Clone, Copy, Debug)]
pub struct LossDraw {
    /// The series takes this many steps to reach the period's score.
    pub step_count: u32,
    pub level: f32,
}

/// A period is a day or week that has working time.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub minutes: u16,
    pub loss_draw: Option<LossDraw>,
}

/// A stretch is a run of periods.
#[derive(Debug)]
pub struct Stretch {
    pub periods: Vec<Period>,
    /// These are the steps of all the periods, in order.
    pub steps: Vec<Step>,
    /// The stretch ends at this position.
    end: i32,
}

#[derive(Debug)]
pub struct WeatherPeriods {
    pub weather: Arc<CompiledWeather>,
    /// This is the position in the calendar's full working time at which the first period begins.
    pub origin: i32,
    /// This is given if periods are lost whole, and are all of one length.
    pub equal: Option<EqualPeriods>,
    stretches: Vec<Stretch>,
    /// This list has the position at which each slot's period begins. A stretch's spare slots have the
    /// stretch's end.
    pub positions: Vec<i32>,
    /// These are the cells of [`Granules`], for the first `slots_with_cells` slots.
    cells: Vec<i32>,
    slots_with_cells: usize,
    resolution_minutes: Divisor,
    /// This is the last period that can lose time, in days or weeks since 1900.
    last_drawn_period: Option<i32>,
    known_level: KnownLevel,
}

impl WeatherPeriods {
    pub fn new(weather: &Arc<CompiledWeather>) -> Self {
        let resolution_minutes = weather.time.resolution_minutes();
        // Beginning on a granule keeps the table exact; the data date is never moved earlier.
        let origin = (weather.time.position(weather.from) + resolution_minutes - 1)
            / resolution_minutes
            * resolution_minutes;
        Self {
            weather: Arc::clone(weather),
            origin,
            equal: equal_periods(weather, origin),
            stretches: Vec::new(),
            positions: Vec::new(),
            cells: vec![0; 2],
            slots_with_cells: 0,
            resolution_minutes: Divisor::new(resolution_minutes),
            last_drawn_period: None,
            known_level: None,
        }
    }

    pub fn stretch(&self, number: usize) -> &Stretch {
        &self.stretches[number]
    }

    /// Returns roughly how many working minutes a stretch has.
    pub fn usual_stretch_minutes(&self) -> i32 {
        if let Some(equal) = self.equal {
            return kept_periods::PERIODS as i32 * equal.minutes.get();
        }
        let time = &self.weather.time;
        let works_on = |&weekday: &i32| time.shifts_on(usual_day(weekday)).minutes() > 0;
        let periods_per_week =
            ((0..7).filter(works_on).count() as i32 / self.weather.days_per_period).max(1);
        (PERIODS as i32 * time.minutes_per_week() / periods_per_week).min(u16::MAX.into())
    }

    /// Asks the processor for what drawing and entering a stretch will read, if the stretch is laid out.
    pub fn prefetch(&self, number: usize) {
        prefetch(self.stretches.get(number + 1));
        if let Some(stretch) = self.stretches.get(number) {
            prefetch(Some(&stretch.periods[..]));
            prefetch(Some(&stretch.steps[..]));
            if self.equal.is_none() {
                let cell = |end: i32| self.resolution_minutes.divide(end - self.origin) as usize;
                prefetch(self.cells.get(cell(self.end_of(number))..cell(stretch.end)));
            }
        }
    }

    /// Returns the position at which the first `count` stretches end.
    pub fn end_of(&self, count: usize) -> i32 {
        count
            .checked_sub(1)
            .map_or(self.origin, |last| self.stretches[last].end)
    }

    /// Lays out the stretches up to this one. Returns false if the calendar ends before it.
    pub fn lay_out(&mut self, stretch: usize) -> bool {
        while stretch >= self.stretches.len() && self.add_stretch() {}
        stretch < self.stretches.len()
    }

    fn add_stretch(&mut self) -> bool {
        let (weather, begins) = (Arc::clone(&self.weather), self.end_of(self.stretches.len()));
        // A record counts its stretch's minutes in 16 bits.
        let (most_periods, most_minutes) = match self.equal {
            Some(_) => (kept_periods::PERIODS, i32::MAX),
            None => (PERIODS, u16::MAX.into()),
        };
        let (mut periods, mut steps, mut position) = (Vec::new(), Vec::new(), begins);
        while periods.len() < most_periods {
            let day = weather.time.start_at(position).day();
            let next = weather.period_of(day).end.start();
            let end = weather.time.position(next);
            if next >= Instant::END || end - begins > most_minutes {
                break;
            }
            self.positions.push(position);
            periods.push(Period {
                minutes: (end - position) as u16,
                loss_draw: self.loss_draw(day, &mut steps),
            });
            position = end;
        }
        if periods.is_empty() {
            return false;
        }
        self.stretches.push(Stretch {
            periods,
            steps,
            end: position,
        });
        self.positions
            .resize(self.stretches.len() * SLOTS, position);
        true
    }

    /// Extends the table of granules over all the stretches that are laid out.
    pub fn cover_granules(&mut self) {
        let Some(&(mut position)) = self.positions.get(self.slots_with_cells) else {
            return;
        };
        let (time, end) = (&self.weather.time, self.end_of(self.stretches.len()));
        let (mut slot, mut finish) = (self.slots_with_cells, time.finish_at(position));
        self.cells.pop();
        for (from, to) in time.shifts_from(position) {
            if position >= end {
                break;
            }
            while self
                .positions
                .get(slot + 1)
                .is_some_and(|&next| next <= position)
            {
                slot += 1;
            }
            let (cell, granules) = (
                2 * slot as i32,
                self.resolution_minutes.divide(to.0 - from.0),
            );
            self.cells.push(cell + i32::from(finish < from));
            self.cells
                .extend(std::iter::repeat_n(cell, granules as usize - 1));
            (position, finish) = (position + to.0 - from.0, to);
        }
        self.cells.push(0);
        self.slots_with_cells = self.positions.len();
    }

    /// Returns the table of granules, as far as [`Self::cover_granules`] has extended it.
    pub fn granules(&self) -> Granules<'_> {
        Granules {
            cells: &self.cells,
            minutes: self.resolution_minutes,
        }
    }

    /// Returns the draw of the period that has `day`, and adds the steps that lead to it.
    fn loss_draw(&mut self, day: Day, steps: &mut Vec<Step>) -> Option<LossDraw> {
        let weather = &self.weather;
        let level = weather.level_on(day, &mut self.known_level)?;
        let number = day.0 / weather.days_per_period;
        // Periods that can lose nothing are not drawn: the series steps over them exactly. A shared
        // series must have the same score on each date for every calendar, so it draws them all.
        let first = if weather.is_shared {
            let at_data_date = weather.from.day().0 / weather.days_per_period;
            (self.last_drawn_period).map_or(at_data_date.min(number), |last| last + 1)
        } else {
            number
        };
        for period in first..=number {
            let last = self.last_drawn_period.replace(period);
            steps.push(Step::new(weather, last, period));
        }
        Some(LossDraw {
            step_count: (number - first + 1) as u32,
            level,
        })
    }
}

/// Returns a day that has a weekday's usual hours, because no exception falls after the last date.
fn usual_day(weekday: i32) -> Day {
    Day(Instant::END.day().0 + weekday)
}

/// Returns the spacing of the periods from `origin` on, if they are lost whole and all have one length.
fn equal_periods(weather: &CompiledWeather, origin: i32) -> Option<EqualPeriods> {
    let time = &weather.time;
    if weather.lognormal.is_some() || time.minutes_per_week() == 0 {
        return None;
    }
    let first = weather.period_of(time.start_at(origin).day());
    let length_on = |day: Day| {
        let days = weather.period_of(day);
        time.between(days.start.start(), days.end.start()).0
    };
    let minutes = length_on(first.start);
    let usual_week = (0..7).map(usual_day);
    let exceptions = time.exception_days().filter(|&day| day >= first.start);
    let mut lengths = usual_week.chain(exceptions).map(length_on);
    (minutes > 0 && lengths.all(|length| length == 0 || length == minutes)).then(|| EqualPeriods {
        start: time.position(first.start.start()),
        minutes: Divisor::new(minutes),
    })
}
