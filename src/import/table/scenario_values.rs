//! Reads the remaining duration and the constraint of a scenario's change.

use super::constraint_names::dated_constraint;
use super::row_dates::CellDate;
use crate::Problem;
use crate::import::dates::{DayEdge, parse_date};
use crate::import::quantities::{Amount, parse_amount};
use crate::import::{unreadable, words};
use crate::risk::NOT_HARD;
use crate::schedule::{Constraint, WorkingTime};

/// The longest name of a constraint, such as `start no earlier than`, has this many words.
const MAX_NAME_WORDS: usize = 4;
/// P6 gives an activity two constraints, and a table can add a start date and a deadline.
const MAX_CONSTRAINTS: usize = 4;

pub enum ConstraintChange {
    RemoveHard,
    Replace(Vec<Constraint>),
}

pub fn read_remaining(text: &str) -> Result<Amount, Problem> {
    let amount = parse_amount(text)?;
    let count = match amount {
        Amount::Percent(percent) => percent,
        Amount::Time(length) => length.count,
    };
    // A leading plus sign looks like an addition, and would be taken as the whole duration.
    if count < 0.0 || text.starts_with('+') {
        return Err(Problem::new("a remaining duration cannot have a sign")
            .remedy("Write the new duration, like 12d, or a percentage of it, like 80%"));
    }
    Ok(amount)
}

/// Reads `none`, `not hard`, or constraints such as `start on or after 2026-03-16; deadline 2026-06-01`.
pub fn read_constraint(text: &str, time: &WorkingTime) -> Result<ConstraintChange, Problem> {
    if text.eq_ignore_ascii_case(NOT_HARD) {
        return Ok(ConstraintChange::RemoveHard);
    }
    if text.split(';').count() > MAX_CONSTRAINTS {
        let cause = format!("an activity can have at most {MAX_CONSTRAINTS} constraints");
        return Err(Problem::new(cause).remedy("Remove the others"));
    }
    let mut constraints = Vec::new();
    for item in text.split(';').map(str::trim) {
        match words::key(item).as_str() {
            _ if item.is_empty() => {}
            "none" | "assoonaspossible" => {}
            "aslateaspossible" => constraints.push(Constraint::AsLateAsPossible),
            _ => constraints.push(read_dated(item, time).ok_or_else(|| {
                unreadable(item, "a constraint")
                    .remedy("Write none, or a type and a date like start on or after 2026-03-16")
            })?),
        }
    }
    Ok(ConstraintChange::Replace(constraints))
}

fn read_dated(text: &str, time: &WorkingTime) -> Option<Constraint> {
    for (index, _) in text.match_indices(' ').take(MAX_NAME_WORDS) {
        let (name, date) = text.split_at(index);
        if let Ok(instant) = parse_date(date.trim(), DayEdge::Start) {
            let date = CellDate {
                instant,
                has_time: date.contains(':'),
                mark: None,
            };
            return dated_constraint(&words::key(name), Some(date), time);
        }
    }
    None
}
