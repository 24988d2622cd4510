//! Says which work has the weather of a calendar, when that weather is limited to outdoor work.

use std::collections::{BTreeMap, BTreeSet};

use crate::risk::RiskModel;
use crate::schedule::{CalendarIndex, Outline, Row, Schedule};

/// Each calendar whose weather is limited has the rows that the weather reaches. A WBS element is
/// among them if all its activities are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WeatherLimits(BTreeMap<CalendarIndex, BTreeSet<Row>>);

impl WeatherLimits {
    pub fn new(model: &RiskModel, schedule: &Schedule, outline: &Outline) -> Self {
        let mut limits = BTreeMap::new();
        for (index, calendar) in schedule.calendars.iter().enumerate() {
            if let Some(weather) = model.weather.get(&calendar.name)
                && let Some(chosen) = weather.chosen_activities(schedule, outline)
            {
                let mut rows: BTreeSet<Row> = outline.rows().collect();
                for other in outline.activities().filter(|own| !chosen.contains(own)) {
                    for row in schedule.lineage(Row::Activity(other)) {
                        rows.remove(&row);
                    }
                }
                limits.insert(CalendarIndex::new(index), rows);
            }
        }
        Self(limits)
    }

    /// Returns `calendar` if its weather reaches all of `rows`.
    pub(super) fn weather_for(
        &self,
        calendar: CalendarIndex,
        rows: &[Row],
    ) -> Option<CalendarIndex> {
        let has_all = |reached: &BTreeSet<Row>| rows.iter().all(|row| reached.contains(row));
        self.0
            .get(&calendar)
            .is_none_or(has_all)
            .then_some(calendar)
    }
}
