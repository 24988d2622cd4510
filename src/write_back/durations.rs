//! Decides which remaining durations can be set, in any format.

use super::request::Request;
use crate::import::Warnings;
use crate::schedule::{Activity, ActivityIndex, ActivityKind, Mode, WorkMinutes};

/// Returns an activity's new remaining duration, unless nothing needs to change or nothing can.
pub fn new_duration(
    request: &Request,
    index: ActivityIndex,
    warnings: &mut Warnings,
) -> Option<WorkMinutes> {
    let new = *request.remaining_durations.get(&index)?;
    let new = new.clamp(WorkMinutes::ZERO, WorkMinutes::MAX);
    let activity = &request.schedule[index];
    let obstacle = if activity.is_complete() {
        "completed activities"
    } else if activity.kind != ActivityKind::Task {
        "milestones, level of effort and WBS summary activities"
    } else if activity.mode != Mode::Automatic {
        "manually scheduled, inactive and external tasks"
    } else if new != activity.remaining_duration || obeys_expected_finish(request, activity) {
        return Some(new);
    } else {
        return None;
    };
    if new != activity.remaining_duration {
        let cause = format!("the remaining duration of {obstacle} is not changed");
        warnings.add(&cause, &activity.id);
    }
    None
}

pub fn obeys_expected_finish(request: &Request, activity: &Activity) -> bool {
    activity.expected_finish.is_some()
        && request.schedule[activity.project]
            .options
            .use_expected_finish
}

/// Returns the factor by which the remaining work grows, so that the work per day stays the same.
pub fn work_factor(activity: &Activity, new: WorkMinutes) -> f64 {
    if activity.remaining_duration == WorkMinutes::ZERO {
        return 1.0;
    }
    f64::from(new.0) / f64::from(activity.remaining_duration.0)
}
