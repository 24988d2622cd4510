//! Finds the date up to which an export reports progress, although its own data date may be wrong.

use crate::schedule::{Instant, ProjectIndex, Schedule, Tool};

/// An actual date that is this many days after all the others is taken as a typing error.
const ISOLATED_DAYS: i32 = 300;

/// P6 schedules from its data date, so that date is doubted only if actual dates pass it by this many days.
const P6_TOLERANCE_DAYS: i32 = 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataDateBasis {
    Stated,
    /// The file has no data date and no progress, so the project's start is used.
    ProjectStart,
    /// The file has progress and no data date, so its latest actual date is used.
    Missing,
    /// The file reports progress after this data date, so its latest actual date is used.
    Stale(Instant),
}

/// Returns the date by which an export is placed in a series, and where the date came from.
pub fn effective_data_date(schedule: &Schedule, index: ProjectIndex) -> (Instant, DataDateBasis) {
    let project = &schedule[index];
    let mut actuals = Vec::new();
    for activity in &schedule.activities {
        if activity.project == index {
            actuals.extend(activity.actual_start);
            actuals.extend(activity.actual_finish);
        }
    }
    actuals.sort_unstable();
    drop_typing_errors(&mut actuals);
    let (stated, latest) = match (project.data_date, actuals.last()) {
        (None, None) => return (project.start, DataDateBasis::ProjectStart),
        (None, Some(&latest)) => return (latest, DataDateBasis::Missing),
        (Some(stated), None) => return (stated, DataDateBasis::Stated),
        (Some(stated), Some(&latest)) => (stated, latest),
    };
    let later_by = |days: i32| {
        let is_later = |actual: &&Instant| actual.day().0 > stated.day().0 + days;
        actuals.iter().filter(is_later).count()
    };
    let is_stale = match schedule.tool {
        Tool::MsProject => later_by(0) > 0,
        Tool::P6 | Tool::Table => later_by(P6_TOLERANCE_DAYS) >= (actuals.len() / 10).max(5),
    };
    if is_stale {
        (latest, DataDateBasis::Stale(stated))
    } else {
        (stated, DataDateBasis::Stated)
    }
}

/// Removes up to four of the latest dates, if a long gap parts them from many others. The dates are sorted.
fn drop_typing_errors(actuals: &mut Vec<Instant>) {
    let most = (actuals.len() / 5).min(4);
    for kept in actuals.len() - most..actuals.len() {
        if actuals[kept].day().0 - actuals[kept - 1].day().0 > ISOLATED_DAYS {
            return actuals.truncate(kept);
        }
    }
}
