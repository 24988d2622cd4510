//! Merges a weather table. Lost days may have a column for each month, or a row for each month.

use std::collections::HashMap;

use super::lists::{choice, lost_days};
use super::merge::Merge;
use super::rows::{TableRow, TextTable};
use crate::Problem;
use crate::columns::weather::{
    ACTIVITIES, LOSS, LOST_DAYS, MODEL, MODELS, MONTH, MONTHS, SOURCE, TABLE,
};
use crate::columns::{About, NONE};
use crate::import::{normalised, unreadable, words};
use crate::risk::{WeatherInput, WeatherLoss};
use crate::schedule::Schedule;

/// A row with one of these words in place of its month holds a sum.
const TOTALS: [&str; 6] = ["total", "totals", "sum", "year", "annual", "annualtotal"];

const UNKNOWN_CALENDAR: &str = "weather for calendars that are not in the schedule is skipped";

impl<'a> Merge<'a> {
    /// Merges weather. The table replaces all the earlier weather of each calendar that it has.
    pub fn weather(&mut self, table: &TextTable) -> Result<(), Problem> {
        if table.header.has(&MONTH) {
            return self.weather_by_month(table);
        }
        for row in table.rows() {
            let mut months = Vec::new();
            for (month, column) in &MONTHS {
                months.extend(row.read(column, lost_days)?.map(|days| (*month, days)));
            }
            if row.has(&LOST_DAYS) {
                let problem = Problem::new("the lost days have no month")
                    .remedy("Add a column called month, or write Jan:5; Feb:4 in the column loss");
                return Err(row.locate_in(&LOST_DAYS, problem));
            }
            let has_values = [MODEL, LOSS, ACTIVITIES, SOURCE]
                .iter()
                .any(|column| row.has(column));
            if (has_values || !months.is_empty())
                && let Some(calendar) = self.calendar_of(row, row.text(TABLE.key))
            {
                let mut input = WeatherInput::default();
                if !months.is_empty() {
                    input.loss = WeatherLoss::DaysByMonth(months);
                }
                self.read_weather(row, calendar, &mut input)?;
            }
        }
        Ok(())
    }

    /// Merges a table that has a row for each month. The days are in the column `lost_days`, or in
    /// columns that have the names of calendars.
    fn weather_by_month(&mut self, table: &TextTable) -> Result<(), Problem> {
        let mut calendar_columns = Vec::new();
        for (index, title) in table.header.unknown() {
            if let Some(calendar) = find_calendar(self.schedule, title) {
                calendar_columns.push((calendar, index));
            } else {
                let cause = "columns that are not lost_days or the name of a calendar are ignored";
                self.warnings.add(cause, title);
            }
        }
        if calendar_columns.is_empty() && !table.header.has(&LOST_DAYS) {
            let problem = Problem::new("the table of months has no lost days, and is skipped")
                .remedy("Call their column lost_days, or give it the name of a calendar");
            self.warnings.push(problem);
            return Ok(());
        }
        let mut inputs: HashMap<&str, WeatherInput> = HashMap::new();
        let mut name = None;
        for row in table.rows() {
            // A calendar's name may stand on only the first of its rows.
            name = row.text(TABLE.key).or(name);
            let mut given = Vec::new();
            if let Some(days) = row.text(&LOST_DAYS) {
                given.extend(self.calendar_of(row, name).map(|calendar| (calendar, days)));
            }
            for &(calendar, index) in &calendar_columns {
                given.extend(row.text_at(index).map(|days| (calendar, days)));
            }
            for (calendar, days) in given {
                let Some(month) = month_of(row)? else {
                    continue;
                };
                let days = lost_days(days)
                    .map_err(|problem| row.locate(problem.about(format!("calendar {calendar}"))))?;
                let input = inputs.entry(calendar).or_default();
                match &mut input.loss {
                    WeatherLoss::DaysByMonth(months) => months.push((month, days)),
                    blank => *blank = WeatherLoss::DaysByMonth(vec![(month, days)]),
                }
                self.read_weather(row, calendar, input)?;
            }
        }
        Ok(())
    }

    /// Finds the calendar that a row is about. A table that names none is about the project's.
    fn calendar_of(&mut self, row: TableRow, name: Option<&str>) -> Option<&'a str> {
        let schedule = self.schedule;
        if !row.table.header.has(TABLE.key) {
            let own = schedule[schedule[self.outline.project].calendar]
                .name
                .as_str();
            let cause = "the lost days name no calendar (add a column called calendar), so they are given to the project's";
            self.warnings.add(cause, own);
            return Some(own);
        }
        let calendar = name.and_then(|name| find_calendar(schedule, name));
        if calendar.is_none() {
            let name = name.map_or_else(|| row.name(), str::to_owned);
            self.warnings.add(UNKNOWN_CALENDAR, name);
        }
        calendar
    }

    /// Adds a row's cells to `input`, which has the lost days so far, and stores the weather.
    fn read_weather(
        &mut self,
        row: TableRow,
        calendar: &str,
        input: &mut WeatherInput,
    ) -> Result<(), Problem> {
        let about = |problem: Problem| problem.about(format!("calendar {calendar}"));
        // The other cells do not matter when the row turns the weather off.
        if row.read(&MODEL, |text| choice(text, &MODELS)) == Ok(Some(NONE)) {
            input.is_off = true;
        } else if row.has(&LOSS) && !input.loss.is_empty() {
            let problem = Problem::new("the row has both a loss and lost days by month")
                .remedy("Delete one of them");
            return Err(about(row.locate_in(&LOSS, problem)));
        } else {
            self.read(&TABLE, row, About::Other, input).map_err(about)?;
        }
        self.model.set_weather(calendar, input.clone().checked()?);
        Ok(())
    }
}

/// Returns the number of a row's month, or `None` if the row holds the sum of the year.
fn month_of(row: TableRow) -> Result<Option<u32>, Problem> {
    let text = row.text(&MONTH).unwrap_or_default();
    if TOTALS.contains(&normalised(text).as_str()) {
        return Ok(None);
    }
    match words::month(text).or(text.parse().ok()) {
        Some(month) => Ok(Some(month)),
        None => {
            let problem = unreadable(text, "a month").remedy("Write it like Jan, January or 1");
            Err(row.locate_in(&MONTH, problem))
        }
    }
}

/// Returns a calendar's name as the schedule spells it. An exact match wins over a loose one.
fn find_calendar<'a>(schedule: &'a Schedule, name: &str) -> Option<&'a str> {
    let names = || schedule.calendars.iter().map(|own| own.name.as_str());
    let single_spaced = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let wanted = single_spaced(name);
    let exact = names().find(|&own| own == name);
    exact.or_else(|| names().find(|own| single_spaced(own).eq_ignore_ascii_case(&wanted)))
}
