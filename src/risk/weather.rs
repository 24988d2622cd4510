//! Working time that a calendar loses at random, by season.

use std::collections::BTreeSet;

use super::{Selection, WeatherLoss};
use crate::Problem;
use crate::schedule::{ActivityIndex, Outline, Schedule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WeatherModel {
    WholeDays,
    PartDays,
    WholeWeeks,
    PartWeeks,
}

impl WeatherModel {
    pub const ALL: [Self; 4] = [
        Self::WholeDays,
        Self::PartDays,
        Self::WholeWeeks,
        Self::PartWeeks,
    ];

    /// A table that names no model uses this one.
    pub const DEFAULT: Self = Self::WholeDays;

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|model| model.name() == name)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::WholeDays => "whole-days",
            Self::PartDays => "part-days",
            Self::WholeWeeks => "whole-weeks",
            Self::PartWeeks => "part-weeks",
        }
    }

    pub fn is_weekly(self) -> bool {
        matches!(self, Self::WholeWeeks | Self::PartWeeks)
    }

    /// Says whether each period is lost whole or not at all.
    pub fn is_whole(self) -> bool {
        matches!(self, Self::WholeDays | Self::WholeWeeks)
    }
}

/// A calendar's weather as the analyst gives it, not yet checked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WeatherInput {
    /// The analyst has chosen the model `none`, so the other fields do not matter.
    pub is_off: bool,
    pub model: Option<WeatherModel>,
    pub loss: WeatherLoss,
    pub autocorrelation: Option<f64>,
    /// These ids and rules limit the weather. With none, all the work on the calendar has it.
    pub activities: Vec<String>,
    /// Calendars with one source share their bad days. A blank source is shared with no calendar.
    pub source: String,
}

impl WeatherInput {
    /// Returns the weather, or `None` if the input is blank or turns the weather off.
    pub fn checked(self) -> Result<Option<Weather>, Problem> {
        if self.is_off || self == Self::default() {
            return Ok(None);
        }
        self.into_weather().map(Some)
    }

    /// Returns the weather of an input that is known to have some.
    pub fn into_weather(self) -> Result<Weather, Problem> {
        let model = self.model.unwrap_or(WeatherModel::DEFAULT);
        let weather = match self.loss {
            WeatherLoss::PercentByWeek(weeks) => Weather::new(model, weeks, self.autocorrelation),
            WeatherLoss::DaysByMonth(days) => Weather::by_month(model, days, self.autocorrelation),
        };
        Ok(Weather {
            activities: self.activities,
            source: self.source.trim().to_owned(),
            ..weather?
        })
    }
}

/// A calendar's weather that keeps every rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Weather {
    model: WeatherModel,
    loss: WeatherLoss,
    autocorrelation: f64,
    activities: Vec<String>,
    source: String,
}

impl Weather {
    /// `loss` is the percentage of working time expected to be lost, by week number.
    /// `autocorrelation`, in percent, defaults to 50 between days and 0 between weeks.
    pub fn new(
        model: WeatherModel,
        loss: Vec<(u32, f64)>,
        autocorrelation: Option<f64>,
    ) -> Result<Self, Problem> {
        Self::with_loss(model, WeatherLoss::PercentByWeek(loss), autocorrelation)
    }

    fn by_month(
        model: WeatherModel,
        lost_days: Vec<(u32, f64)>,
        autocorrelation: Option<f64>,
    ) -> Result<Self, Problem> {
        if model.is_weekly() {
            return Err(Problem::new(
                "lost days by month need a model of days, because a week can lie in two months",
            )
            .remedy("Use the model whole-days or part-days"));
        }
        Self::with_loss(model, WeatherLoss::DaysByMonth(lost_days), autocorrelation)
    }

    fn with_loss(
        model: WeatherModel,
        loss: WeatherLoss,
        autocorrelation: Option<f64>,
    ) -> Result<Self, Problem> {
        let loss = loss.checked()?;
        let autocorrelation = autocorrelation.unwrap_or(if model.is_weekly() { 0.0 } else { 50.0 });
        if !(0.0..=99.0).contains(&autocorrelation) {
            return Err(Problem::new("the autocorrelation must be from 0% to 99%"));
        }
        Ok(Self {
            model,
            loss,
            autocorrelation,
            activities: Vec::new(),
            source: String::new(),
        })
    }

    /// Returns the input that gives this weather.
    pub fn input(&self) -> WeatherInput {
        let Self {
            model,
            loss,
            autocorrelation,
            activities,
            source,
        } = self.clone();
        WeatherInput {
            is_off: false,
            model: Some(model),
            loss,
            autocorrelation: Some(autocorrelation),
            activities,
            source,
        }
    }

    pub fn model(&self) -> WeatherModel {
        self.model
    }

    /// Returns the given loss, in the order of the year.
    pub fn loss(&self) -> &WeatherLoss {
        &self.loss
    }

    /// Returns the autocorrelation in percent.
    pub fn autocorrelation(&self) -> f64 {
        self.autocorrelation
    }

    /// Returns the ids and rules that limit the weather.
    pub fn activities(&self) -> &[String] {
        &self.activities
    }

    pub(super) fn set_activities(&mut self, activities: Vec<String>) {
        self.activities = activities;
    }

    /// Returns the activities that the weather is limited to, or `None` if it is not limited.
    pub fn chosen_activities(
        &self,
        schedule: &Schedule,
        outline: &Outline,
    ) -> Option<BTreeSet<ActivityIndex>> {
        if self.activities.is_empty() {
            return None;
        }
        let mut chosen = BTreeSet::new();
        for rule in &self.activities {
            chosen.extend(Selection::or_nothing(rule, schedule, outline).activities(outline));
        }
        Some(chosen)
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// Returns the spelling in which sources are compared, if the weather has a source.
    pub fn source_key(&self) -> Option<String> {
        (!self.source.is_empty()).then(|| self.source.to_lowercase())
    }

    /// Returns a warning if the autocorrelation is higher than real weather shows.
    pub fn caution(&self) -> Option<Problem> {
        let usual_limit = if self.model.is_weekly() { 8.0 } else { 70.0 };
        (self.autocorrelation > usual_limit).then(|| {
            Problem::new(format!(
                "an autocorrelation above {usual_limit}% can give very long periods with no work"
            ))
            .remedy("Lower it, unless records support it")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_autocorrelation_depends_on_the_period() {
        let weather = |model, autocorrelation| {
            Weather::new(model, vec![(30, 20.0)], autocorrelation).unwrap()
        };
        let daily = weather(WeatherModel::WholeDays, None);
        assert_eq!((daily.autocorrelation(), daily.caution()), (50.0, None));
        assert!(
            weather(WeatherModel::PartWeeks, Some(9.0))
                .caution()
                .is_some()
        );
    }
}
