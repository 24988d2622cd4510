//! Calendars as files define them, one upon another, flattened into plain working time.

use std::collections::HashMap;
use std::sync::Arc;

use super::draft::Draft;
use super::limits::{Budget, CALENDAR_DAYS, CALENDAR_DEPTH, SHIFTS};
use crate::Problem;
use crate::schedule::{Calendar, CalendarIndex, Day, MINUTES_PER_DAY, Shifts, WorkingTime};

/// What one calendar says itself. What it leaves unsaid comes from its base.
#[derive(Debug, Default)]
pub struct Definition<'a> {
    pub key: &'a str,
    pub base: Option<&'a str>,
    pub name: String,
    pub minutes_per_day: Option<f64>,
    pub minutes_per_week: Option<f64>,
    /// From Monday.
    pub week: [Option<Shifts>; 7],
    /// The days of MS Project's work weeks, which yield to any exception.
    pub seasonal: Vec<(Day, Shifts)>,
    /// Of several for one day, the last wins.
    pub exceptions: Vec<(Day, Shifts)>,
    /// Part of it could not be read.
    pub damaged: bool,
}

impl Definition<'_> {
    fn has_week(&self) -> bool {
        self.week.iter().any(Option::is_some)
    }

    fn adds_nothing(&self) -> bool {
        !self.has_week() && self.seasonal.is_empty() && self.exceptions.is_empty()
    }
}

/// A day's shifts from the times on the clock. A finish at midnight ends the day, and a shift that
/// runs past midnight gives its last part to the same day's morning.
pub fn shifts(times: &[(i32, i32)]) -> Result<Shifts, Problem> {
    SHIFTS.check(times.len())?;
    Ok(Shifts::new(times.iter().flat_map(|&(from, to)| {
        match to == 0 || to < from {
            true => [(from, MINUTES_PER_DAY), (0, to)],
            false => [(from, to), (0, 0)],
        }
    })))
}

/// The place in a week from Monday of a day that both tools number from 1 for Sunday.
pub fn weekday(number: i32) -> Option<usize> {
    (1..=7).contains(&number).then(|| (number as usize + 5) % 7)
}

/// A calendar of the same shifts on the first `days` days of the week.
pub fn weekly(name: &str, days: usize, shifts: &Shifts) -> Calendar {
    Calendar {
        name: name.to_owned(),
        minutes_per_day: shifts.minutes(),
        minutes_per_week: shifts.minutes() * days as i32,
        time: Arc::new(WorkingTime::weekly(days, shifts)),
    }
}

/// Adds the calendars to `draft`, and returns their places by key. A day from Monday to Friday
/// that neither a calendar nor its bases describe works `usual`.
pub fn add_all<'a>(
    draft: &mut Draft,
    definitions: &[Definition<'a>],
    usual: &Shifts,
) -> Result<HashMap<&'a str, CalendarIndex>, Problem> {
    let places: HashMap<&str, usize> = definitions.iter().map(|d| d.key).zip(0..).collect();
    let mut flattened: HashMap<usize, Arc<WorkingTime>> = HashMap::new();
    let mut budget = Budget::new(CALENDAR_DAYS);
    let mut indexes = HashMap::new();
    for (place, definition) in definitions.iter().enumerate() {
        let mut chain = vec![place];
        let base_of = |place: &usize| places.get(definitions[*place].base?).copied();
        while let Some(base) = chain
            .last()
            .and_then(base_of)
            .filter(|b| !chain.contains(b))
        {
            chain.push(base);
            CALENDAR_DEPTH.check(chain.len())?;
        }
        let layers: Vec<&Definition> = chain.iter().rev().map(|&c| &definitions[c]).collect();
        let owner = chain.iter().find(|&&c| !definitions[c].adds_nothing());
        let owner = *owner.unwrap_or(&place);
        let time = match flattened.get(&owner) {
            Some(time) => Arc::clone(time),
            None => Arc::new(flatten(&layers, usual, &mut budget)?),
        };
        flattened.insert(owner, Arc::clone(&time));
        let index = CalendarIndex::new(draft.schedule.calendars.len());
        if !layers.iter().any(|layer| layer.has_week()) {
            draft.doubt(index, NO_WEEK);
        } else if layers.iter().any(|layer| layer.damaged) {
            draft.doubt(index, DAMAGED);
        }
        draft.schedule.calendars.push(calendar(definition, time));
        indexes.insert(definition.key, index);
    }
    Ok(indexes)
}

const NO_WEEK: &str = "calendars whose working week is not in the file are taken as 8 hours from \
    Monday to Friday, so dates may differ";
const DAMAGED: &str =
    "calendars are used without the parts that cannot be read, so dates may differ";

/// `layers` begins with the furthest base.
fn flatten(
    layers: &[&Definition],
    usual: &Shifts,
    budget: &mut Budget,
) -> Result<WorkingTime, Problem> {
    let mut week: [Shifts; 7] = Default::default();
    week[..5].fill(usual.clone());
    let mut dated: Vec<(Day, Shifts)> = Vec::new();
    for layer in layers {
        budget.spend(layer.seasonal.len() + layer.exceptions.len())?;
        for (day, own) in week.iter_mut().zip(&layer.week) {
            *day = own.as_ref().unwrap_or(day).clone();
        }
        dated.retain(|(day, _)| layer.week[day.weekday()].is_none());
        dated.extend_from_slice(&layer.seasonal);
    }
    let exceptions = layers.iter().flat_map(|layer| &layer.exceptions).cloned();
    Ok(WorkingTime::new(week, dated.into_iter().chain(exceptions)))
}

fn calendar(definition: &Definition, time: Arc<WorkingTime>) -> Calendar {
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
    let minutes_per_week = stated(definition.minutes_per_week, 7)
        .or(Some(time.minutes_per_week()).filter(|&minutes| minutes > 0))
        .unwrap_or(5 * minutes_per_day);
    let name = match definition.name.is_empty() {
        true => format!("Calendar {}", definition.key),
        false => definition.name.clone(),
    };
    Calendar {
        name,
        minutes_per_day,
        minutes_per_week,
        time,
    }
}
