//! Finds the calendars that share their bad days, because their weather has one source.

use super::{RiskModel, Weather};

impl RiskModel {
    /// Returns the weather of each calendar that has the source of `weather` and the same kind of
    /// period. Days and weeks cannot share their draws.
    pub(super) fn weather_shared_with(&self, weather: &Weather) -> impl Iterator<Item = &Weather> {
        let (key, is_weekly) = (weather.source_key(), weather.model().is_weekly());
        self.weather.values().filter(move |other| {
            key.is_some() && other.source_key() == key && other.model().is_weekly() == is_weekly
        })
    }

    /// Returns the autocorrelation that a calendar is simulated with, in percent. One source has one
    /// series of draws, and so takes the highest autocorrelation of its calendars.
    pub fn weather_autocorrelation(&self, weather: &Weather) -> f64 {
        let shared = self.weather_shared_with(weather);
        (shared.map(Weather::autocorrelation)).fold(weather.autocorrelation(), f64::max)
    }
}
