//! MS Project's calendars: weeks, work weeks and exceptions.

use super::recurrence::Recurrence;
use crate::Problem;
use crate::import::calendars::{CalendarDefinition, shifts, weekday};
use crate::import::dates::time_of_day;
use crate::import::record::{Field, Record};
use crate::import::unreadable;
use crate::import::xml::Element;
use crate::limits::Budget;
use crate::schedule::{Day, Instant, Shifts};

pub fn define_all<'a>(
    root: &'a Element<'a>,
    budget: &mut Budget,
) -> Result<Vec<CalendarDefinition<'a>>, Problem> {
    let project = Record::Xml(root);
    let minutes_per_day = project.number("MinutesPerDay")?.or(Some(480.0));
    let minutes_per_week = project.number("MinutesPerWeek")?.or(Some(2400.0));
    let define = |calendar: &'a Element<'a>| {
        let record = Record::Xml(calendar);
        let mut definition = CalendarDefinition {
            key: record.get("UID").unwrap_or_default(),
            base: record.get("BaseCalendarUID"),
            name: record.text("Name"),
            minutes_per_day,
            minutes_per_week,
            ..CalendarDefinition::default()
        };
        read(calendar, &mut definition, budget).map_err(|problem| {
            record.locate(problem.about(format!("calendar {}", definition.name)))
        })?;
        Ok(definition)
    };
    root.list("Calendars", "Calendar").map(define).collect()
}

fn read(
    calendar: &Element,
    definition: &mut CalendarDefinition,
    budget: &mut Budget,
) -> Result<(), Problem> {
    definition.week = week(calendar)?;
    for work_week in calendar.list("WorkWeeks", "WorkWeek") {
        let week = week(work_week)?;
        if let Some((from, to)) = period(work_week, budget)? {
            let hours = |day: Day| Some((day, week[day.weekday()].clone()?));
            definition
                .work_week_days
                .extend((from.0..=to.0).map(Day).filter_map(hours));
        }
    }
    let mut exceptions: Vec<&Element> = calendar.list("Exceptions", "Exception").collect();
    if exceptions.is_empty() {
        // Project 2003 lists exceptions as weekdays. Later versions write both forms.
        let days = calendar.list("WeekDays", "WeekDay");
        exceptions.extend(days.filter(|day| day.value("DayType") == Some("0")));
    }
    let mut dated = Vec::new();
    for exception in exceptions {
        let Some((from, to)) = period(exception, budget)? else {
            definition.damaged = true;
            continue;
        };
        let recurrence = Recurrence::read(Record::Xml(exception))?;
        let hours = hours(exception)?.unwrap_or_default();
        let days = recurrence.days(from, to);
        dated.extend(days.map(|day| (recurrence.precedence(), day, hours.clone())));
    }
    dated.sort_by_key(|(precedence, ..)| *precedence);
    definition.exceptions = dated
        .into_iter()
        .map(|(_, day, hours)| (day, hours))
        .collect();
    Ok(())
}

fn week(owner: &Element) -> Result<[Option<Shifts>; 7], Problem> {
    let mut week: [Option<Shifts>; 7] = Default::default();
    for day in owner.list("WeekDays", "WeekDay") {
        if let Some(index) = Record::Xml(day).integer("DayType")?.and_then(weekday) {
            week[index] = hours(day)?;
        }
    }
    Ok(week)
}

/// Reads the first and last day of a time period.
fn period(owner: &Element, budget: &mut Budget) -> Field<(Day, Day)> {
    let Some(period) = owner.child("TimePeriod").map(Record::Xml) else {
        return Ok(None);
    };
    let Some((from, to)) = period.date("FromDate")?.zip(period.date("ToDate")?) else {
        return Ok(None);
    };
    // 23:59:59 has been rounded up to the next day.
    let rounded_up = period
        .get("ToDate")
        .is_some_and(|text| text.contains("23:59"))
        && to.minute_of_day() == 0;
    let (from, to) = (from.day(), Instant(to.0 - i32::from(rounded_up)).day());
    budget.spend((to.0 - from.0).max(0) as usize)?;
    Ok(Some((from, to)))
}

/// Reads a day's shifts. Returns `None` if the day states nothing.
fn hours(day: &Element) -> Field<Shifts> {
    let mut times = Vec::new();
    for shift in day.list("WorkingTimes", "WorkingTime").map(Record::Xml) {
        let time = |name| {
            shift.read(name, |text| {
                time_of_day(text).ok_or_else(|| unreadable(text, "a time of day"))
            })
        };
        times.extend(time("FromTime")?.zip(time("ToTime")?));
    }
    Ok(match Record::Xml(day).flag("DayWorking") {
        Some(false) => Some(Shifts::default()),
        Some(true) if times.is_empty() => Some(Shifts::office_hours()),
        None if times.is_empty() => None,
        _ => Some(shifts(&times)?),
    })
}
