//! Periods are a calendar's days or weeks from the data date on. These periods are the same in every
//! block. They are laid out as they are needed, in runs that are called stretches.

use std::sync::Arc;

use super::climate::{CompiledWeather, KnownLevel};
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

#[derive(Debug)]
pub struct WeatherPeriods {
    pub weather: Arc<CompiledWeather>,
    /// This is the position in the calendar's full working time at which the first period begins.
    pub origin: i32,
    /// Each stretch has few enough minutes to count in 16 bits.
    stretches: Vec<Vec<Period>>,
    /// Each stretch has the steps of all its periods, in order.
    steps: Vec<Vec<Step>>,
    /// This list has the position at which each slot's period begins. A stretch's spare slots have the
    /// stretch's end.
    pub positions: Vec<i32>,
    cells: Vec<u32>,
    resolution_minutes: Divisor,
    /// This is the last period that can lose time, in days or weeks since 1900.
    last_drawn_period: Option<i32>,
    known_level: KnownLevel,
}

impl WeatherPeriods {
    pub fn new(weather: &Arc<CompiledWeather>) -> Self {
        let resolution_minutes = weather.time.resolution_minutes();
        Self {
            weather: Arc::clone(weather),
            // Beginning on a granule keeps the table exact; the data date is never moved earlier.
            origin: (weather.time.position(weather.from) + resolution_minutes - 1)
                / resolution_minutes
                * resolution_minutes,
            stretches: Vec::new(),
            steps: Vec::new(),
            positions: Vec::new(),
            cells: vec![0; 2],
            resolution_minutes: Divisor::new(resolution_minutes),
            last_drawn_period: None,
            known_level: None,
        }
    }

    /// Returns the position at which the first `count` stretches end.
    pub fn end_of(&self, count: usize) -> i32 {
        (count * SLOTS)
            .checked_sub(1)
            .map_or(self.origin, |slot| self.positions[slot])
    }

    pub fn granules(&self) -> Granules<'_> {
        Granules {
            cells: &self.cells,
            minutes: self.resolution_minutes,
        }
    }

    /// Lays out one more stretch if that is the one asked for. Returns false if the calendar has no
    /// more.
    pub fn lay_out(&mut self, stretch: usize) -> bool {
        if stretch < self.stretches.len() {
            return true;
        }
        let (weather, begins) = (Arc::clone(&self.weather), self.end_of(stretch));
        let (mut periods, mut steps, mut position) = (Vec::new(), Vec::new(), begins);
        while periods.len() < PERIODS {
            let day = weather.time.start_at(position).day();
            let next = Day((day.0 / weather.days_per_period + 1) * weather.days_per_period).start();
            if next >= Instant::END || weather.time.position(next) - begins > u16::MAX.into() {
                break;
            }
            let end = weather.time.position(next);
            self.add_cells(position, end);
            self.positions.push(position);
            periods.push(Period {
                minutes: (end - position) as u16,
                loss_draw: self.loss_draw(day, &mut steps),
            });
            position = end;
        }
        if !periods.is_empty() {
            self.positions.resize((stretch + 1) * SLOTS, position);
            self.stretches.push(periods);
            self.steps.push(steps);
        }
        stretch < self.stretches.len()
    }

    pub fn cells_of(&self, stretch: usize) -> &[u32] {
        let cell = |count: usize| {
            ((self.end_of(count) - self.origin) / self.resolution_minutes.get()) as usize
        };
        &self.cells[cell(stretch)..cell(stretch + 1)]
    }

    pub fn in_stretch(&self, stretch: usize) -> &[Period] {
        &self.stretches[stretch]
    }

    pub fn steps_in_stretch(&self, stretch: usize) -> &[Step] {
        &self.steps[stretch]
    }

    /// Gives the next slot the granules between two positions.
    fn add_cells(&mut self, mut position: i32, end: i32) {
        let (time, cell) = (&self.weather.time, 2 * self.positions.len() as u32);
        self.cells.pop();
        while position < end {
            let (from, to) = time.rest_of_shift(position);
            let granules = ((to.0 - from.0) / self.resolution_minutes.get()).max(1);
            self.cells
                .push(cell + u32::from(time.finish_at(position) < from));
            self.cells
                .extend(std::iter::repeat_n(cell, granules as usize - 1));
            position += granules * self.resolution_minutes.get();
        }
        self.cells.push(0);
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
