//! Finds the weather that will not act as the analyst may expect.

use super::{CalendarMonth, RiskModel, Weather, WeatherLoss, rule_warning};
use crate::Problem;
use crate::schedule::{ActivityIndex, Day, Outline, Schedule};
use crate::text::listed;

/// Lost days are compared with the working days until this many days after the planned finish.
const DAYS_AFTER_FINISH: i32 = 365;

impl RiskModel {
    /// Returns the warnings about each calendar's weather. `finish` is the project's planned finish.
    pub fn weather_warnings(
        &self,
        schedule: &Schedule,
        outline: &Outline,
        finish: Option<Day>,
    ) -> Vec<Problem> {
        let from = schedule[outline.project].data_date_or_start().day();
        let until = Day(finish.unwrap_or(from).0 + DAYS_AFTER_FINISH);
        let mut warnings = Vec::new();
        for (name, weather) in &self.weather {
            let mut own = weather.rule_warnings(name, schedule, outline);
            own.extend(weather.caution());
            own.extend(self.source_warning(weather));
            own.extend(short_months_warning(weather, name, schedule, from, until));
            for warning in own {
                warnings.push(warning.about(format!("calendar {name}")));
            }
        }
        warnings
    }

    fn source_warning(&self, weather: &Weather) -> Option<Problem> {
        weather.source_key()?;
        let (source, used) = (weather.source(), self.weather_autocorrelation(weather));
        if self.weather_shared_with(weather).count() == 1 {
            let period = if weather.model().is_weekly() {
                "weeks"
            } else {
                "days"
            };
            let cause = format!(
                "no other calendar with a model of {period} has the weather source '{source}', so its bad {period} are not shared"
            );
            let remedy =
                "Give the site's other calendars the same source, and the same kind of model";
            return Some(Problem::new(cause).remedy(remedy));
        }
        if used == weather.autocorrelation() {
            return None;
        }
        let cause = format!(
            "the calendars with the weather source '{source}' have different autocorrelations, so all use the highest, {used}%"
        );
        Some(Problem::new(cause).remedy("Give them the same autocorrelation"))
    }
}

impl Weather {
    /// Returns a warning for each rule that matches nothing, or else one if the weather of `calendar`
    /// reaches none of the chosen activities.
    pub fn rule_warnings(
        &self,
        calendar: &str,
        schedule: &Schedule,
        outline: &Outline,
    ) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for rule in self.activities() {
            warnings.extend(rule_warning(rule, schedule, outline));
        }
        if warnings.is_empty()
            && let Some(chosen) = self.chosen_activities(schedule, outline)
            && !(chosen.iter()).any(|&index| works_on(schedule, index, calendar))
        {
            let cause = "none of the weather's activities is on this calendar, so the weather has no effect";
            let remedy = "Give the weather to the calendar of those activities, or change the rule";
            warnings.push(Problem::new(cause).remedy(remedy));
        }
        warnings
    }
}

/// Says whether an activity or one of its resources has the calendar with this name.
fn works_on(schedule: &Schedule, index: ActivityIndex, calendar: &str) -> bool {
    let activity = &schedule[index];
    let assignments = activity.assignments.iter();
    let of_resources = assignments.filter_map(|own| schedule[own.resource?].calendar);
    (of_resources.chain([activity.calendar])).any(|own| schedule[own].name == calendar)
}

/// Names the months that have fewer working days than they are to lose.
fn short_months_warning(
    weather: &Weather,
    name: &str,
    schedule: &Schedule,
    from: Day,
    until: Day,
) -> Option<Problem> {
    let WeatherLoss::DaysByMonth(months) = weather.loss() else {
        return None;
    };
    let calendar = schedule.calendars.iter().find(|own| own.name == name)?;
    let mut short_months = Vec::new();
    for month in CalendarMonth::onward_from(from).take_while(|month| month.first_day <= until) {
        if month.lost_days(months) > month.working_days(&calendar.time) {
            short_months.push(month.to_string());
        }
    }
    if short_months.is_empty() {
        return None;
    }
    let cause = format!(
        "the weather has more lost days than there are working days, so all the working days are lost in {}",
        listed(&short_months, 3)
    );
    Some(
        Problem::new(cause)
            .with_whole_list(&short_months, 3)
            .remedy("Count only the working days that are lost"),
    )
}
