//! The names that tables give to constraints which have a date.

use super::row_dates::CellDate;
use crate::schedule::{ActivityEnd, Constraint, Instant, WorkingTime};

/// Reads the names that P6 and MS Project show, and the codes in P6's workbook.
pub fn dated_constraint(
    name: &str,
    date: Option<CellDate>,
    time: &WorkingTime,
) -> Option<Constraint> {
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
        "deadline" => (Finish, Constraint::Deadline),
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
