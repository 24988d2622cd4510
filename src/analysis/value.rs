//! A figure with its unit, before it is formatted.

use crate::schedule::{Instant, MINUTES_PER_DAY, Row, Schedule};

/// What a day and a week of working time are worth, in minutes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Units {
    pub day: i32,
    pub week: i32,
}

impl Units {
    pub const CLOCK: Self = Self {
        day: MINUTES_PER_DAY,
        week: 7 * MINUTES_PER_DAY,
    };

    pub fn of(schedule: &Schedule, row: Row) -> Self {
        let (day, week) = schedule.day_and_week(row);
        Self { day, week }
    }

    pub fn minutes(self, minutes: impl Into<f64>) -> Value {
        Value::Duration {
            minutes: minutes.into(),
            units: self,
        }
    }
}

/// The heights of a thumbnail histogram's bars, from 0 to 8.
pub type Sketch = [u8; 10];

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Empty,
    Text(String),
    Flag(bool),
    Count(u64),
    Percent(f64),
    Money(f64),
    /// Working time.
    Duration {
        minutes: f64,
        units: Units,
    },
    Date(Instant),
    /// A date that ends something: at midnight it belongs to the day before.
    Finish(Instant),
    Sketch(Sketch),
}

impl Value {
    /// Empty text is no value.
    pub fn text(text: impl Into<String>) -> Self {
        Some(text.into())
            .filter(|text| !text.is_empty())
            .map_or(Self::Empty, Self::Text)
    }

    /// Days for a duration, and minutes since 1900 for a date.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Percent(number) | Self::Money(number) => Some(number),
            Self::Duration { minutes, units } => Some(minutes / f64::from(units.day)),
            Self::Date(instant) | Self::Finish(instant) => Some(instant.0.into()),
            Self::Empty | Self::Text(_) | Self::Flag(_) | Self::Sketch(_) => None,
        }
    }

    pub fn instant(&self) -> Option<Instant> {
        match *self {
            Self::Date(instant) | Self::Finish(instant) => Some(instant),
            _ => None,
        }
    }
}
