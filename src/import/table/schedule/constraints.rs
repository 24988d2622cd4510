//! The constraints that a row states in columns of their own.

use super::entries::Entry;
use crate::columns::schedule::{CONSTRAINT_TYPE, SECONDARY_CONSTRAINT};
use crate::import::table::constraint_names::dated_constraint;
use crate::import::warnings::Warnings;
use crate::import::words;
use crate::schedule::{Constraint, WorkingTime};

pub fn read(entry: &Entry, time: &WorkingTime, warnings: &mut Warnings) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    for (column, date) in [
        (&CONSTRAINT_TYPE, entry.constraint_date),
        (&SECONDARY_CONSTRAINT, entry.secondary_constraint_date),
    ] {
        let name = entry.row.text(column).map(words::key).unwrap_or_default();
        match name.as_str() {
            "" if date.is_some() => {
                warnings.add(
                    "constraint dates that have no type are ignored",
                    entry.label(),
                );
            }
            "" | "none" | "assoonaspossible" => {}
            "aslateaspossible" | "csalap" => constraints.push(Constraint::AsLateAsPossible),
            name => match dated_constraint(name, date, time) {
                Some(constraint) => constraints.push(constraint),
                None => {
                    let cause = "constraints that have an unknown type or no date are ignored";
                    warnings.add(cause, entry.label());
                }
            },
        }
    }
    if let Some(date) = entry.not_before {
        constraints.push(Constraint::StartOnOrAfter(date.instant));
    }
    if let Some(date) = entry.deadline {
        constraints.push(Constraint::Deadline(date.instant));
    }
    constraints
}
