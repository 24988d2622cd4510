//! The working time that weather is expected to take: a percentage by week, or lost days by month.

use std::fmt;

use chrono::Datelike;

use crate::Problem;
use crate::schedule::{Day, WorkingTime};

pub const WEEKS_PER_YEAR: u32 = 52;

/// Each month has its short name and the most days that it can have.
const MONTHS: [(&str, u32); 12] = [
    ("Jan", 31),
    ("Feb", 29),
    ("Mar", 31),
    ("Apr", 30),
    ("May", 31),
    ("Jun", 30),
    ("Jul", 31),
    ("Aug", 31),
    ("Sep", 30),
    ("Oct", 31),
    ("Nov", 30),
    ("Dec", 31),
];

/// Weather that takes more than this percentage of the year is refused.
const MAX_YEARLY_LOSS: f64 = 95.0;

/// The expected loss, as the analyst typed it.
#[derive(Clone, Debug, PartialEq)]
pub enum WeatherLoss {
    /// Each week number has the percentage of working time lost. Other weeks are interpolated.
    PercentByWeek(Vec<(u32, f64)>),
    /// Each month, where January is 1, has its mean of lost working days. Other months lose none.
    DaysByMonth(Vec<(u32, f64)>),
}

impl Default for WeatherLoss {
    fn default() -> Self {
        Self::PercentByWeek(Vec::new())
    }
}

/// The text is the form that tables use: `38:0%; 39:20%`, or `Jan:5; Feb:4`.
impl fmt::Display for WeatherLoss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = |&(number, value): &(u32, f64)| match self {
            Self::PercentByWeek(_) => format!("{number}:{value}%"),
            Self::DaysByMonth(_) => format!("{}:{value}", month_name(number)),
        };
        let items: Vec<String> = self.points().iter().map(item).collect();
        formatter.write_str(&items.join("; "))
    }
}

impl WeatherLoss {
    fn points(&self) -> &[(u32, f64)] {
        let (Self::PercentByWeek(points) | Self::DaysByMonth(points)) = self;
        points
    }

    /// Describes the loss for a reader who does not know how it is typed.
    pub fn in_words(&self) -> String {
        let item = |&(number, value): &(u32, f64)| match self {
            Self::PercentByWeek(_) => format!("{value}% in week {number}"),
            Self::DaysByMonth(_) => format!("{value} in {}", month_name(number)),
        };
        let items: Vec<String> = self.points().iter().map(item).collect();
        let list = items.join(", ");
        match self {
            Self::PercentByWeek(weeks) => match weeks[..] {
                [(_, percent)] => format!("{percent}% of working time, all year"),
                _ => format!(
                    "Share of working time: {list}, changing evenly between these weeks of the year"
                ),
            },
            Self::DaysByMonth(_) => format!("Working days, on average: {list}"),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.points().is_empty()
    }

    /// Returns the loss in the order of the year, if it keeps every rule.
    pub(super) fn checked(mut self) -> Result<Self, Problem> {
        let (Self::PercentByWeek(points) | Self::DaysByMonth(points)) = &mut self;
        points.sort_by_key(|(number, _)| *number);
        let yearly_loss = match &self {
            Self::PercentByWeek(weeks) => {
                check_weeks(weeks)?;
                mean_of_weeks(weeks)
            }
            Self::DaysByMonth(months) => {
                check_months(months)?;
                100.0 * months.iter().map(|(_, days)| days).sum::<f64>() / 365.0
            }
        };
        if yearly_loss > MAX_YEARLY_LOSS {
            return Err(
                Problem::new("the weather would take more than 95% of the year")
                    .remedy("Lower the loss, or add weeks that have less"),
            );
        }
        Ok(self)
    }

    /// Returns the percentage of a calendar's working time that is lost in a year. Lost days by month
    /// are compared with the working days of the twelve months that begin with the month of `from`.
    pub fn yearly_percent(&self, time: &WorkingTime, from: Day) -> f64 {
        match self {
            Self::PercentByWeek(weeks) => mean_of_weeks(weeks),
            Self::DaysByMonth(months) => {
                let (mut lost, mut working) = (0.0, 0.0);
                for month in CalendarMonth::onward_from(from).take(MONTHS.len()) {
                    let days = month.working_days(time);
                    lost += days * month.lost_share(months, time);
                    working += days;
                }
                100.0 * lost / f64::max(working, 1.0)
            }
        }
    }
}

/// Returns the short name of a month, where January is 1.
fn month_name(month: u32) -> &'static str {
    month_facts(month).map_or("?", |(name, _)| name)
}

fn month_facts(month: u32) -> Option<(&'static str, u32)> {
    MONTHS.get(month.checked_sub(1)? as usize).copied()
}

fn check_weeks(weeks: &[(u32, f64)]) -> Result<(), Problem> {
    let example = "Write the loss by week number, like 38:0%; 39:20%; 47:20%; 48:0%, \
        or the lost days by month, like Jan:5; Feb:4";
    let refuse = |cause: String| Err(Problem::new(cause).remedy(example));
    if weeks.is_empty() {
        return refuse("the weather has no expected loss".to_owned());
    }
    for (index, (week, percent)) in weeks.iter().enumerate() {
        if !(1..=WEEKS_PER_YEAR).contains(week) {
            return refuse(format!("week {week} is not from 1 to 52"));
        }
        if !(0.0..=100.0).contains(percent) {
            return refuse(format!("the loss in week {week} is not from 0% to 100%"));
        }
        if index > 0 && weeks[index - 1].0 == *week {
            return refuse(format!("week {week} is listed twice"));
        }
    }
    Ok(())
}

fn check_months(months: &[(u32, f64)]) -> Result<(), Problem> {
    let example = "Give each month its lost working days once, like Jan:5; Feb:4";
    let refuse = |cause: String| Err(Problem::new(cause).remedy(example));
    if months.is_empty() {
        return refuse("the weather has no expected loss".to_owned());
    }
    for (index, &(month, days)) in months.iter().enumerate() {
        let Some((name, length)) = month_facts(month) else {
            return refuse(format!("month {month} is not from 1 to 12"));
        };
        if !(0.0..=f64::from(length)).contains(&days) {
            return refuse(format!(
                "the lost days in {name} are not from 0 to {length}"
            ));
        }
        if index > 0 && months[index - 1].0 == month {
            return refuse(format!("{name} is listed twice"));
        }
    }
    Ok(())
}

/// Returns the expected loss in percent, between the nearest given weeks. Week 53 counts as week 52.
///
/// `weeks` must be in order, and must not be empty.
pub fn loss_in_week(weeks: &[(u32, f64)], week: u32) -> f64 {
    let week = week.min(WEEKS_PER_YEAR);
    let earlier_count = weeks.partition_point(|(given, _)| *given <= week);
    let count = weeks.len();
    let (week_before, loss_before) = weeks[(earlier_count + count - 1) % count];
    let (week_after, loss_after) = weeks[earlier_count % count];
    let weeks_until = |week: u32| f64::from((week + WEEKS_PER_YEAR - week_before) % WEEKS_PER_YEAR);
    loss_before + (loss_after - loss_before) * weeks_until(week) / weeks_until(week_after).max(1.0)
}

fn mean_of_weeks(weeks: &[(u32, f64)]) -> f64 {
    let losses = (1..=WEEKS_PER_YEAR).map(|week| loss_in_week(weeks, week));
    losses.sum::<f64>() / f64::from(WEEKS_PER_YEAR)
}

/// A calendar month is one month of one year, such as March 2027.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CalendarMonth {
    pub first_day: Day,
}

impl fmt::Display for CalendarMonth {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let date = self.first_day.date();
        write!(formatter, "{} {}", month_name(date.month()), date.year())
    }
}

impl CalendarMonth {
    pub fn of(day: Day) -> Self {
        Self {
            first_day: Day(day.0 - day.date().day0() as i32),
        }
    }

    /// Returns the month of `day`, and each later month that can be scheduled.
    pub fn onward_from(day: Day) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self::of(day)), |month| {
            let next = month.first_day.date() + chrono::Months::new(1);
            Day::from_date(next).map(Self::of)
        })
    }

    /// Counts the days that have any working time.
    pub fn working_days(self, time: &WorkingTime) -> f64 {
        let length = i32::from(self.first_day.date().num_days_in_month());
        let days = (0..length).map(|offset| Day(self.first_day.0 + offset));
        days.filter(|&day| time.shifts_on(day).minutes() > 0)
            .count() as f64
    }

    /// Returns the lost days that a table by month gives for this month.
    pub fn lost_days(self, months: &[(u32, f64)]) -> f64 {
        let number = self.first_day.date().month();
        let found = months.iter().find(|(month, _)| *month == number);
        found.map_or(0.0, |&(_, days)| days)
    }

    /// Returns the share of each working day, from 0 to 1, that gives the month its lost days.
    pub fn lost_share(self, months: &[(u32, f64)], time: &WorkingTime) -> f64 {
        (self.lost_days(months) / self.working_days(time).max(1.0)).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::{Shifts, at};

    #[test]
    fn loss_is_interpolated_round_the_year_end() {
        let winter = [(4, 50.0), (48, 10.0)];
        for (week, loss) in [(52, 30.0), (53, 30.0), (2, 40.0), (26, 30.0)] {
            assert_eq!(loss_in_week(&winter, week), loss);
        }
    }

    #[test]
    fn one_point_holds_all_year() {
        assert_eq!(mean_of_weeks(&[(30, 20.0)]), 20.0);
        let always = WeatherLoss::PercentByWeek(vec![(30, 100.0)]);
        assert!(always.checked().is_err());
    }

    #[test]
    fn lost_days_are_a_share_of_each_years_own_working_days() {
        let time = WorkingTime::weekly(5, &Shifts::office_hours());
        let months = [(1, 11.0), (2, 25.0)];
        let share = |date: &str| CalendarMonth::of(at(date).day()).lost_share(&months, &time);
        assert_eq!(share("2026-01-31 08:00"), 11.0 / 22.0);
        assert_eq!(share("2027-01-01 08:00"), 11.0 / 21.0);
        assert_eq!(share("2026-02-10 08:00"), 1.0);
        assert_eq!(share("2026-03-10 08:00"), 0.0);
        // February 2026 has only 20 working days to lose, and the year has 261.
        let loss = WeatherLoss::DaysByMonth(months.to_vec());
        let percent = loss.yearly_percent(&time, at("2026-01-05 08:00").day());
        assert_eq!(percent, 3100.0 / 261.0);
    }
}
