//! Flattens a file's calendars, which may be based on one another, into plain working time.

use std::collections::HashMap;
use std::sync::Arc;

use crate::Problem;
use crate::limits::{Budget, CALENDAR_DAYS, CALENDAR_DEPTH, SHIFTS};
use crate::schedule::{Calendar, Day, MINUTES_PER_DAY, Shifts, WorkingTime};

/// A definition holds what one calendar states. Everything else comes from its base calendar.
#[derive(Debug, Default)]
pub struct CalendarDefinition<'a> {
    pub key: &'a str,
    pub base: Option<&'a str>,
    pub name: String,
    pub minutes_per_day: Option<f64>,
    pub minutes_per_week: Option<f64>,
    /// The week begins on Monday.
    pub week: [Option<Shifts>; 7],
    /// These days come from MS Project's work weeks. Any exception overrides them.
    pub work_week_days: Vec<(Day, Shifts)>,
    /// If a day has several exceptions, the last one is used.
    pub exceptions: Vec<(Day, Shifts)>,
    /// Part of the calendar could not be read.
    pub damaged: bool,
}

impl CalendarDefinition<'_> {
    fn has_week(&self) -> bool {
        self.week.iter().any(Option::is_some)
    }

    fn adds_nothing(&self) -> bool {
        !self.has_week() && self.work_week_days.is_empty() && self.exceptions.is_empty()
    }
}

/// Builds a day's shifts from clock times. A finish at midnight ends the day, and a shift that runs
/// past midnight gives its last part to the same day's morning.
pub fn shifts(times: &[(i32, i32)]) -> Result<Shifts, Problem> {
    SHIFTS.check(times.len())?;
    Ok(Shifts::new(times.iter().flat_map(|&(from, to)| {
        if to == 0 || to < from {
            [(from, MINUTES_PER_DAY), (0, to)]
        } else {
            [(from, to), (0, 0)]
        }
    })))
}

/// Converts both tools' day numbers, where 1 is Sunday, to an index where 0 is Monday.
pub fn weekday(number: i32) -> Option<usize> {
    (1..=7).contains(&number).then(|| (number as usize + 5) % 7)
}

/// Creates a calendar with the same shifts on the first `days` days of the week.
pub fn weekly(name: &str, days: usize, shifts: &Shifts) -> Calendar {
    Calendar {
        name: name.to_owned(),
        minutes_per_day: shifts.minutes(),
        minutes_per_week: shifts.minutes() * days as i32,
        time: Arc::new(WorkingTime::weekly(days, shifts)),
    }
}

/// A calendar that no longer depends on its base calendars.
pub struct Flattened {
    pub calendar: Calendar,
    /// The user sees this warning only if the calendar is used.
    pub warning: Option<&'static str>,
}

/// Flattens each definition, in order. A day from Monday to Friday has the `usual` shifts if
/// neither the calendar nor its bases describe it.
pub fn flatten_all(
    definitions: &[CalendarDefinition],
    usual: &Shifts,
) -> Result<Vec<Flattened>, Problem> {
    let index_by_key: HashMap<&str, usize> = definitions.iter().map(|d| d.key).zip(0..).collect();
    // A calendar that adds nothing to its base shares the working time of that base.
    let mut shared_times: HashMap<usize, Arc<WorkingTime>> = HashMap::new();
    let mut budget = Budget::new(CALENDAR_DAYS);
    let mut calendars = Vec::new();
    for (index, definition) in definitions.iter().enumerate() {
        let mut chain = vec![index];
        let mut base_key = definition.base;
        while let Some(&base) = base_key.and_then(|key| index_by_key.get(key))
            && !chain.contains(&base)
        {
            chain.push(base);
            CALENDAR_DEPTH.check(chain.len())?;
            base_key = definitions[base].base;
        }
        let layers: Vec<&CalendarDefinition> =
            chain.iter().rev().map(|&c| &definitions[c]).collect();
        let owner = chain.iter().find(|&&c| !definitions[c].adds_nothing());
        let owner = *owner.unwrap_or(&index);
        let time = match shared_times.get(&owner) {
            Some(time) => Arc::clone(time),
            None => Arc::new(flatten(&layers, usual, &mut budget)?),
        };
        shared_times.insert(owner, Arc::clone(&time));
        let warning = if !layers.iter().any(|layer| layer.has_week()) {
            Some(NO_WEEK)
        } else if layers.iter().any(|layer| layer.damaged) {
            Some(DAMAGED)
        } else {
            None
        };
        calendars.push(Flattened {
            calendar: calendar(definition, time),
            warning,
        });
    }
    Ok(calendars)
}

const NO_WEEK: &str = "calendars whose working week is not in the file are given 8 hours a day from \
    Monday to Friday, so dates may differ";
const DAMAGED: &str =
    "calendars are used without the parts that cannot be read, so dates may differ";

/// Combines the `layers`, which begin with the furthest base and end with the calendar itself.
fn flatten(
    layers: &[&CalendarDefinition],
    usual: &Shifts,
    budget: &mut Budget,
) -> Result<WorkingTime, Problem> {
    let mut week: [Shifts; 7] = Default::default();
    week[..5].fill(usual.clone());
    let mut dated: Vec<(Day, Shifts)> = Vec::new();
    for layer in layers {
        budget.spend(layer.work_week_days.len() + layer.exceptions.len())?;
        for (day, own) in week.iter_mut().zip(&layer.week) {
            *day = own.as_ref().unwrap_or(day).clone();
        }
        dated.retain(|(day, _)| layer.week[day.weekday()].is_none());
        dated.extend_from_slice(&layer.work_week_days);
    }
    let exceptions = layers.iter().flat_map(|layer| &layer.exceptions).cloned();
    Ok(WorkingTime::new(week, dated.into_iter().chain(exceptions)))
}

fn calendar(definition: &CalendarDefinition, time: Arc<WorkingTime>) -> Calendar {
    let stated = |minutes: Option<f64>, days: i32| {
        let minutes = minutes?.round() as i32;
        (1..=days * MINUTES_PER_DAY)
            .contains(&minutes)
            .then_some(minutes)
    };
    let longest_day = (0..7).map(|day| time.shifts_on(Day(day)).minutes()).max();
    let minutes_per_day = stated(definition.minutes_per_day, 1)
        .or(longest_day.filter(|&minutes| minutes > 0))
        .unwrap_or(8 * 60);
    let minutes_per_week = match stated(definition.minutes_per_week, 7) {
        Some(minutes) => minutes,
        None if time.minutes_per_week() > 0 => time.minutes_per_week(),
        None => 5 * minutes_per_day,
    };
    let name = if definition.name.is_empty() {
        format!("Calendar {}", definition.key)
    } else {
        definition.name.clone()
    };
    Calendar {
        name,
        minutes_per_day,
        minutes_per_week,
        time,
    }
}
