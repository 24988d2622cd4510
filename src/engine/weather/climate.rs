//! Compiles the analyst's weather for one calendar, as the levels that draws are compared with.

use std::ops::Range;
use std::sync::Arc;

use chrono::Datelike;

use crate::engine::lanes::draws::ScoreTable;
use crate::engine::sample::{Stream, score_table};
use crate::risk::{
    CalendarMonth, Curve, WEEKS_PER_YEAR, Weather, WeatherLoss, WeatherModel, loss_in_week,
    normal_cdf, normal_quantile,
};
use crate::schedule::{Calendar, Day, Instant, WorkingTime};

/// A lognormal whose spread equals its mean has this variance in its logarithm.
const LOG_VARIANCE: f64 = std::f64::consts::LN_2;

/// This is a calendar's weather, ready to be drawn.
#[derive(Debug)]
pub struct CompiledWeather {
    pub(super) stream: Stream,
    /// Other calendars draw from the same stream, so the series takes a step in every period, whether
    /// or not this calendar can lose time in it.
    pub(super) is_shared: bool,
    pub(super) time: Arc<WorkingTime>,
    pub(super) from: Instant,
    pub(super) days_per_period: i32,
    pub(super) autocorrelation: f64,
    model: WeatherModel,
    levels: Levels,
    /// Only the part models have this table.
    pub(super) lognormal: Option<Arc<ScoreTable>>,
}

/// A period has a level, or `None` if nothing is lost in it. A whole model loses a period whose score
/// is above the level. A part model loses the level times a lognormal draw.
#[derive(Debug)]
enum Levels {
    /// Each week of the year has its level.
    ByWeek(Vec<Option<f32>>),
    /// A month's level depends on the working days that the calendar has in it, in that year.
    ByMonth {
        lost_days: Vec<(u32, f64)>,
        calendar_time: Arc<WorkingTime>,
    },
}

/// This is the last month whose level was worked out, with that level.
pub(super) type KnownLevel = Option<(CalendarMonth, Option<f32>)>;

impl CompiledWeather {
    /// Compiles the weather of `calendar` for work that is done in `time`. `autocorrelation` is in
    /// percent.
    pub fn new(
        weather: &Weather,
        autocorrelation: f64,
        calendar: &Calendar,
        time: &Arc<WorkingTime>,
        from: Instant,
    ) -> Self {
        let (model, source) = (weather.model(), weather.source_key());
        let levels = match weather.loss() {
            WeatherLoss::PercentByWeek(weeks) => {
                let of_week = |week: u32| level(model, loss_in_week(weeks, week) / 100.0);
                Levels::ByWeek((1..=WEEKS_PER_YEAR).map(of_week).collect())
            }
            WeatherLoss::DaysByMonth(months) => Levels::ByMonth {
                lost_days: months.clone(),
                calendar_time: Arc::clone(&calendar.time),
            },
        };
        let sigma = LOG_VARIANCE.sqrt();
        Self {
            stream: match &source {
                Some(source) if model.is_weekly() => Stream::named("weeks of source", source),
                Some(source) => Stream::named("days of source", source),
                None => Stream::named("weather", &calendar.name),
            },
            is_shared: source.is_some(),
            time: Arc::clone(time),
            from,
            days_per_period: if model.is_weekly() { 7 } else { 1 },
            autocorrelation: autocorrelation / 100.0,
            model,
            levels,
            lognormal: (!model.is_whole()).then(|| score_table(Curve::Lognormal { sigma })),
        }
    }

    /// Returns the days of the period that has `day`.
    pub(super) fn period_of(&self, day: Day) -> Range<Day> {
        let first = day.0 / self.days_per_period * self.days_per_period;
        Day(first)..Day(first + self.days_per_period)
    }

    /// Returns the level of the period that has `day`, or `None` if nothing is lost in it.
    pub(super) fn level_on(&self, day: Day, known: &mut KnownLevel) -> Option<f32> {
        match &self.levels {
            Levels::ByWeek(levels) => {
                levels[day.date().iso_week().week().min(WEEKS_PER_YEAR) as usize - 1]
            }
            Levels::ByMonth {
                lost_days,
                calendar_time,
            } => {
                let month = CalendarMonth::of(day);
                if known.is_none_or(|(known_month, _)| known_month != month) {
                    let share = month.lost_share(lost_days, calendar_time);
                    *known = Some((month, level(self.model, share)));
                }
                known.and_then(|(_, level)| level)
            }
        }
    }
}

/// Returns the level at which a model loses the share `loss` of a period, on average.
fn level(model: WeatherModel, loss: f64) -> Option<f32> {
    if loss <= 0.0 {
        None
    } else if model.is_whole() {
        Some(-normal_quantile(loss.min(1.0)) as f32)
    } else {
        Some(median_for_capped_mean(loss) as f32)
    }
}

/// Returns the median of the lognormal that has mean `mean` once it is capped at 1.
fn median_for_capped_mean(mean: f64) -> f64 {
    let sigma = LOG_VARIANCE.sqrt();
    let capped_mean = |mu: f64| {
        libm::exp(mu + LOG_VARIANCE / 2.0) * normal_cdf(-mu / sigma - sigma)
            + normal_cdf(mu / sigma)
    };
    let (mut low, mut high) = (-40.0, 8.0);
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if capped_mean(middle) < mean {
            low = middle;
        } else {
            high = middle;
        }
    }
    libm::exp(high)
}
