//! Draws one calendar's weather in each lane, as a map between its working time and what is left of it.
//!
//! Nodes on such a calendar count only the minutes that are left, so their links and durations stay
//! plain sums. Time is lost at the end of each day or week, and never before the data date.

mod climate;
mod periods;

use std::sync::Arc;

pub use climate::CompiledWeather;
use periods::WeatherPeriods;

use super::lanes::cache::prefetch;
use super::lanes::weather::{self, DrawnWeather, PERIODS, SLOTS, StretchRecord, StretchRows};
use super::lanes::{BLOCK, GROUP, dates, draws, sums};
use super::sample::{Streams, to_scores};
use super::tick::{Pass, Tick, minute_of};
use crate::schedule::Instant;

/// The data date and the changes of rate come up at node after node; few other dates do.
const MAX_REMEMBERED: usize = 24;

/// This is the weather that one block has drawn on one calendar, with all that is needed to draw more.
#[derive(Debug)]
pub struct BlockWeather {
    streams: Streams,
    scores: [f32; BLOCK],
    /// Each stretch has a record for each lane. Records beyond the number drawn are left over from an
    /// earlier block.
    records: Vec<[StretchRecord; BLOCK]>,
    /// Each stretch that is drawn has a row with each lane's position when the stretch ends.
    ends: Vec<[i32; BLOCK]>,
    /// This list has the least and the greatest value in each row of `ends`.
    extremes: Vec<(i32, i32)>,
}

impl Default for BlockWeather {
    fn default() -> Self {
        Self {
            streams: Streams::default(),
            scores: [0.0; BLOCK],
            records: Vec::new(),
            ends: Vec::new(),
            extremes: Vec::new(),
        }
    }
}

impl BlockWeather {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.records[..]) + size_of_val(&self.ends[..])
    }
}

/// The samples are the weather of one block, drawn as far ahead as the passes have looked.
#[derive(Debug)]
pub struct WeatherSamples {
    periods: WeatherPeriods,
    /// Later ticks stand for no bound, or for work that never ends, so no weather is drawn for them.
    horizon: Tick,
    block: BlockWeather,
    /// Each lane of a row has the weather of the block's lane that is named here.
    sources: [u8; BLOCK],
    /// These rows hold the random bits for the next few periods.
    bits: Box<[[u32; BLOCK]; GROUP]>,
    stretch_rows: Box<StretchRows>,
    /// This list has fixed dates as they fall in each lane.
    remembered: Vec<((Tick, Pass), [Tick; BLOCK])>,
}

impl WeatherSamples {
    pub fn new(compiled: &Arc<CompiledWeather>) -> Self {
        let (last, stops) = (
            compiled.time.position(Instant::END),
            compiled.time.minutes_per_week() == 0,
        );
        Self {
            periods: WeatherPeriods::new(compiled),
            horizon: 2 * last - i32::from(!stops),
            block: BlockWeather::default(),
            sources: std::array::from_fn(|lane| lane as u8),
            bits: Box::new([[0; BLOCK]; GROUP]),
            stretch_rows: Box::new([[0; BLOCK]; SLOTS]),
            remembered: Vec::new(),
        }
    }

    pub fn begin(&mut self, streams: Streams) {
        self.block.streams = streams;
        self.block.ends.clear();
        self.block.extremes.clear();
        self.remembered.clear();
    }

    /// Gives each lane of later rows the weather of the block's lane that `sources` names, or its own.
    pub fn set_sources(&mut self, sources: Option<&[u8; BLOCK]>) {
        self.sources = sources.map_or_else(|| std::array::from_fn(|lane| lane as u8), |s| *s);
        self.remembered.clear();
    }

    /// Exchanges the present block's weather with another's, which any thread may have drawn.
    pub fn swap(&mut self, other: &mut BlockWeather) {
        std::mem::swap(&mut self.block, other);
        self.remembered.clear();
        for stretch in 0..self.block.ends.len() {
            self.periods.lay_out(stretch);
        }
    }

    /// Draws the next stretch. Returns false if the calendar has no more.
    fn draw_stretch(&mut self) -> bool {
        let stretch = self.block.ends.len();
        if !self.periods.lay_out(stretch) {
            return false;
        }
        let (periods, mut fresh) = (self.periods.in_stretch(stretch), [0.0; BLOCK]);
        if stretch == self.block.records.len() {
            self.block.records.push([StretchRecord::default(); BLOCK]);
        }
        prefetch(Some(periods));
        let mut stale = self.block.records[stretch].chunks(BLOCK.div_ceil(PERIODS));
        let (steps, mut taken) = (self.periods.steps_in_stretch(stretch), 0);
        for index in 0..PERIODS {
            prefetch(stale.next());
            let [before, after, ..] = &mut self.stretch_rows[index..] else {
                unreachable!("there are more slots than periods");
            };
            let (minutes, loss_draw) = periods
                .get(index)
                .map_or((0, None), |p| (p.minutes, p.loss_draw));
            for _ in 0..loss_draw.map_or(0, |loss_draw| loss_draw.step_count) {
                if taken % GROUP == 0 {
                    let streams = steps[taken..].iter().take(GROUP).map(|step| step.stream);
                    self.block.streams.bits_of_each(streams, &mut self.bits);
                }
                to_scores(&mut fresh, &self.bits[taken % GROUP]);
                let step = steps[taken];
                draws::blend(
                    &mut self.block.scores,
                    step.last_weight,
                    &fresh,
                    step.fresh_weight,
                );
                taken += 1;
            }
            match loss_draw.zip(self.periods.weather.lognormal.as_ref()) {
                Some((loss_draw, lognormal)) => {
                    let (minutes, mut kept) = (f32::from(minutes), [0; BLOCK]);
                    fresh = self.block.scores;
                    draws::look_up_scores(&mut fresh, lognormal);
                    draws::scale_and_shift(&mut fresh, minutes, -minutes * loss_draw.level);
                    draws::to_minutes(&mut kept, &fresh, 0, 0);
                    weather::keep_part(after, before, &kept);
                }
                None => {
                    let level = loss_draw.map_or(f32::INFINITY, |loss_draw| loss_draw.level);
                    weather::keep_whole(after, before, minutes, &self.block.scores, level);
                }
            }
        }

        prefetch(Some(self.periods.cells_of(stretch)));
        let begins = self.block.ends.last().copied();
        self.block
            .ends
            .push(begins.unwrap_or([self.periods.origin; BLOCK]));
        weather::store_records(
            &mut self.block.records[stretch],
            &mut self.stretch_rows,
            &mut self.block.ends[stretch],
        );
        self.block
            .extremes
            .push(sums::range(&self.block.ends[stretch]));
        true
    }

    fn drawn(&self) -> Option<DrawnWeather<'_>> {
        (!self.block.ends.is_empty()).then(|| DrawnWeather {
            records: &self.block.records,
            sources: &self.sources,
            positions: &self.periods.positions,
            origin: self.periods.origin,
            end: self.periods.end_of(self.block.ends.len()),
        })
    }

    /// Fills `lanes` with a date in the calendar's full working time, as [`Self::enter`] would leave it.
    pub fn fill(&mut self, lanes: &mut [Tick], tick: Tick, pass: Pass) {
        if let Some((_, known)) = self
            .remembered
            .iter()
            .find(|(date, _)| *date == (tick, pass))
        {
            return lanes.copy_from_slice(&known[..lanes.len()]);
        }
        let mut all = [0; BLOCK];
        dates::fill(&mut all, tick);
        self.enter(&mut all, pass);
        lanes.copy_from_slice(&all[..lanes.len()]);
        if self.remembered.len() == MAX_REMEMBERED {
            self.remembered.clear();
        }
        self.remembered.push(((tick, pass), all));
    }

    /// Converts from the calendar's full working time to what is left of it.
    pub fn enter(&mut self, lanes: &mut [Tick], pass: Pass) {
        let (low, high) = weather::range_within(lanes, 2 * self.periods.origin, self.horizon);
        while self.periods.end_of(self.block.ends.len()) <= high >> 1 && self.draw_stretch() {}
        if low <= high
            && let Some(drawn) = self.drawn()
        {
            weather::enter(lanes, drawn, self.periods.granules(), pass);
        }
    }

    /// Converts from what is left back to the calendar's full working time.
    pub fn leave(&mut self, lanes: &mut [Tick]) {
        let (low, high) = weather::range_within(lanes, 2 * self.periods.origin + 1, self.horizon);
        if low > high {
            return;
        }
        let (low, high) = (minute_of(low), minute_of(high));
        while self.block.extremes.last().is_none_or(|ends| ends.0 <= high) && self.draw_stretch() {}
        if let Some(drawn) = self.drawn() {
            // A lane's stretch is the first that ends after it, or else the last.
            let ended = &self.block.extremes[..self.block.extremes.len() - 1];
            let first = ended.partition_point(|&(_, latest)| latest <= low);
            let last = ended.partition_point(|&(earliest, _)| earliest <= high);
            weather::leave(
                lanes,
                drawn,
                first,
                &self.block.ends[first..last],
                self.horizon,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::risk::{WeatherInput, WeatherLoss, WeatherModel};
    use crate::schedule::{Calendar, Day, Shifts, WorkingTime, at};

    fn steady(model: WeatherModel, percent: f64) -> WeatherInput {
        WeatherInput {
            model: Some(model),
            loss: WeatherLoss::PercentByWeek(vec![(1, percent)]),
            ..WeatherInput::default()
        }
    }

    fn samples(input: WeatherInput, time: &Arc<WorkingTime>, from: Instant) -> WeatherSamples {
        let calendar = Calendar {
            name: format!("{} minutes", time.minutes_per_week()),
            minutes_per_day: 480,
            minutes_per_week: time.minutes_per_week(),
            time: Arc::clone(time),
        };
        let weather = input.into_weather().unwrap();
        let compiled =
            CompiledWeather::new(&weather, weather.autocorrelation(), &calendar, time, from);
        WeatherSamples::new(&Arc::new(compiled))
    }

    fn week_of(days: usize) -> Arc<WorkingTime> {
        Arc::new(WorkingTime::weekly(days, &Shifts::office_hours()))
    }

    /// Returns the working minutes that each lane loses from the start of one day to that of another.
    fn lost_minutes(samples: &mut WeatherSamples, from: Day, to: Day) -> [i32; BLOCK] {
        let [before, after] = [from, to].map(|day| {
            let position = samples.periods.weather.time.position(day.start());
            let mut lanes = [2 * position; BLOCK];
            samples.enter(&mut lanes, Pass::Forward);
            lanes.map(|tick| position - (tick >> 1))
        });
        std::array::from_fn(|lane| after[lane] - before[lane])
    }

    /// Counts the weekdays that a five-day calendar loses, and those of them that a worse one works.
    fn lost_and_not_shared(mild: WeatherInput, worse: WeatherInput) -> (usize, usize) {
        // Only the seven-day calendar works on the data date, which is a Saturday.
        let from = at("2026-01-03 08:00");
        let mut calendars = [(mild, 5), (worse, 7)].map(|(input, days)| {
            let mut samples = samples(input, &week_of(days), from);
            samples.begin(Streams::new(3, 0));
            samples
        });
        let (mut lost, mut not_shared) = (0, 0);
        for day in from.day().0..from.day().0 + 500 {
            let [mild, worse] =
                (calendars.each_mut()).map(|samples| lost_minutes(samples, Day(day), Day(day + 1)));
            lost += mild.iter().filter(|&&minutes| minutes > 0).count();
            not_shared += mild.iter().zip(worse).filter(|&(a, b)| *a > b).count();
        }
        (lost, not_shared)
    }

    #[test]
    fn with_one_source_each_bad_day_of_the_milder_calendar_is_bad_for_the_worse() {
        for model in [WeatherModel::WholeDays, WeatherModel::PartDays] {
            let on = |source: &str, input: WeatherInput| WeatherInput {
                source: source.to_owned(),
                ..input
            };
            let seasonal = WeatherInput {
                loss: WeatherLoss::DaysByMonth(vec![(2, 4.0), (10, 5.0)]),
                ..steady(model, 0.0)
            };
            for mild in [steady(model, 30.0), steady(model, 10.0), seasonal] {
                let with = |source| {
                    lost_and_not_shared(on("Site", mild.clone()), on(source, steady(model, 30.0)))
                };
                let (lost, not_shared) = with("SITE");
                assert!(lost > 2000 && not_shared == 0, "{lost}, {not_shared}");
                assert!(with("Quarry").1 > lost / 10 && with("").1 > lost / 10);
            }
        }
    }

    #[test]
    fn each_month_loses_its_days_on_average() {
        const BLOCKS: usize = 32;
        let holidays = (21..=31).map(|day| at(&format!("2026-12-{day} 08:00")).day());
        let week = std::array::from_fn(|day| week_of(5).shifts_on(Day(day as i32)).clone());
        let with_holidays = WorkingTime::new(week, holidays.map(|day| (day, Shifts::new([]))));
        let from = at("2026-12-01 00:00");
        let months = [
            ("2026-12-01", "2027-01-01", 7.0),
            ("2027-01-01", "2027-02-01", 2.5),
            ("2027-02-01", "2027-03-01", 0.0),
            ("2027-12-01", "2028-01-01", 7.0),
        ];
        for (model, time, source) in [
            (WeatherModel::WholeDays, Arc::new(with_holidays), ""),
            (WeatherModel::WholeDays, week_of(7), "Site"),
            (WeatherModel::PartDays, week_of(6), ""),
        ] {
            let input = WeatherInput {
                loss: WeatherLoss::DaysByMonth(vec![(12, 7.0), (1, 2.5)]),
                source: source.to_owned(),
                ..steady(model, 0.0)
            };
            let mut samples = samples(input, &time, from);
            for (first, next, expected) in months {
                let [first, next] = [first, next].map(|date| at(&format!("{date} 08:00")).day());
                let mut minutes = 0;
                for block in 0..BLOCKS {
                    samples.begin(Streams::new(1, block));
                    minutes += lost_minutes(&mut samples, first, next).iter().sum::<i32>();
                }
                let days = f64::from(minutes) / (480 * BLOCK * BLOCKS) as f64;
                assert!(
                    (days - expected).abs() <= 0.03 * expected,
                    "{model:?}: {days}"
                );
            }
        }
    }

    #[test]
    fn work_that_leaves_the_weather_enters_it_again_where_it_was() {
        let times = [
            WorkingTime::weekly(5, &Shifts::office_hours()),
            WorkingTime::weekly(6, &Shifts::new([(457, 1020)])),
            WorkingTime::continuous(),
        ];
        for (time, model) in times
            .map(Arc::new)
            .iter()
            .flat_map(|time| WeatherModel::ALL.map(|model| (time, model)))
        {
            let from = at("2026-01-07 13:00");
            let mut weather_samples = samples(steady(model, 40.0), time, from);
            for block in 0..2 {
                weather_samples.begin(Streams::new(1, block));
                for step in 0..40 {
                    // These are starts of working minutes, spread over many stretches and just before
                    // the first.
                    let minute = |lane: i32| time.position(from) + 60 * step * lane + step - 3;
                    let ticks: [Tick; BLOCK] =
                        std::array::from_fn(|lane| 2 * minute(lane as i32) + 1);
                    let mut carried = ticks;
                    weather_samples.leave(&mut carried);
                    assert!(carried.iter().zip(ticks).all(|(&full, left)| full >= left));
                    assert!(step < 20 || carried != ticks);
                    weather_samples.enter(&mut carried, Pass::Backward);
                    assert_eq!(carried.map(minute_of), ticks.map(minute_of));
                }
            }
        }
    }

    #[test]
    fn no_weather_is_drawn_for_lanes_with_no_bound() {
        let (time, from) = (week_of(5), at("2026-01-07 08:00"));
        let mut weather_samples = samples(steady(WeatherModel::WholeDays, 40.0), &time, from);
        let far = [Pass::Backward.unbounded(), 2 * time.position(Instant::END)];
        let mut lanes = [far[0], far[1], 2 * time.position(from) + 500];
        weather_samples.leave(&mut lanes);
        weather_samples.enter(&mut lanes, Pass::Backward);
        assert_eq!(
            (&lanes[..2], weather_samples.block.ends.len()),
            (&far[..], 1)
        );
    }
}
