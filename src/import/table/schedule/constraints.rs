//! The constraints that a row states in columns of their own.

use super::entries::Entry;
use crate::columns::schedule::{CONSTRAINT_TYPE, SECONDARY_CONSTRAINT};
use crate::import::table::row_dates::CellDate;
use crate::import::warnings::Warnings;
use crate::import::words;
use crate::schedule::{ActivityEnd, Constraint, Instant, WorkingTime};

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

/// Reads the names that P6 and MS Project show, and the codes in P6's workbook.
fn dated_constraint(name: &str, date: Option<CellDate>, time: &WorkingTime) -> Option<Constraint> {
    use ActivityEnd::{Finish, Start};
    let (end, constraint): (ActivityEnd, fn(Instant) -> Constraint) = match name {
        "startonorafter" | "startnoearlierthan" | "snet" | "csmsoa" => {
            (Start, Constraint::StartOnOrAfter)
        }
        "startonorbefore" | "csmsob" => (Start, Constraint::StartOnOrBefore),
        "starton" | "csmso" => (Start, Constraint::StartOn),
        "startnolaterthan" | "snlt" => (Start, Constraint::StartNoLaterThan),
        "mandatorystart" | "muststarton" | "mso" | "csmandstart" => {
            (Start, Constraint::MandatoryStart)
        }
        "finishonorafter" | "finishnoearlierthan" | "fnet" | "csmeoa" => {
            (Finish, Constraint::FinishOnOrAfter)
        }
        "finishonorbefore" | "csmeob" => (Finish, Constraint::FinishOnOrBefore),
        "finishon" | "csmeo" => (Finish, Constraint::FinishOn),
        "finishnolaterthan" | "fnlt" => (Finish, Constraint::FinishNoLaterThan),
        "mandatoryfinish" | "mustfinishon" | "mfo" | "csmandfin" => {
            (Finish, Constraint::MandatoryFinish)
        }
        _ => return None,
    };
    let date = date?;
    Some(constraint(match end {
        Start => date.as_start(time),
        Finish if date.has_time => date.instant,
        Finish => CellDate {
            instant: date.instant.day().end(),
            ..date
        }
        .as_finish(time),
    }))
}
