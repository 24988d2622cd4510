//! The oracle: a plain scalar scheduler that the engine is compared with.
//!
//! The oracle schedules one iteration, one activity at a time, in real instants. It follows the
//! rules in `docs/scheduling.md` and `docs/method.md`, and shares only calendar arithmetic and the
//! normal distribution function with the engine. Where those pages are silent, a comment states the
//! engine's rule. Every link must lead to a later activity, except the links of a level-of-effort or
//! WBS summary activity.

mod branching;
pub mod cost;
mod dates;
mod last_activities;
mod ms_project;
mod ms_project_links;
pub mod overheads;
mod p6;
pub mod register;
mod spanning;

use std::sync::Arc;

use crate::risk::RiskModel;
use crate::schedule::{Row, Schedule, Span, Tool, WorkMinutes, WorkingTime};

/// The random values of one iteration, apart from those of the risk register.
#[derive(Clone)]
pub struct Draws {
    /// Each activity has this remaining duration, in working minutes.
    pub minutes: Vec<i32>,
    /// Each milestone is late by this many working minutes. Only the P6 passes use them.
    pub milestone_delays: Vec<i32>,
    /// Each activity's expenses are multiplied by this factor.
    pub cost_factors: Vec<f64>,
    /// Each activity has a number from 0 to 1, which chooses among its branches.
    pub branch_chances: Vec<f64>,
    /// Each resource's rate is multiplied by this factor.
    pub rate_factors: Vec<f64>,
    /// Each calendar has this working time left after the weather.
    pub working_times: Vec<Arc<WorkingTime>>,
}

impl Draws {
    /// Returns the values of the iteration in which nothing varies.
    pub fn planned(schedule: &Schedule) -> Self {
        let activities = &schedule.activities;
        Self {
            minutes: activities.iter().map(|a| a.remaining_duration.0).collect(),
            milestone_delays: vec![0; activities.len()],
            cost_factors: vec![1.0; activities.len()],
            branch_chances: vec![0.0; activities.len()],
            rate_factors: vec![1.0; schedule.resources.len()],
            working_times: (schedule.calendars.iter().map(|c| Arc::clone(&c.time))).collect(),
        }
    }
}

/// The figures of an unfinished activity that the engine and the oracle must agree on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    pub early: Span,
    pub late: Span,
    pub duration: WorkMinutes,
    pub total_float: WorkMinutes,
    pub free_float: WorkMinutes,
    pub critical: bool,
}

/// An activity that is active and unfinished in one iteration.
pub struct Scheduled {
    pub figures: Figures,
    /// The remaining work has these early dates. A started MS Project task shows an earlier start.
    pub work: Span,
    /// The work is counted in this working time.
    pub time: Arc<WorkingTime>,
}

/// Schedules one iteration, and returns an entry for each activity. The entry is `None` if the
/// activity is complete or inactive.
///
/// `any_calendar` works whenever some calendar that the schedule uses does.
pub fn schedule_iteration(
    schedule: &Schedule,
    model: &RiskModel,
    draws: &Draws,
    any_calendar: &WorkingTime,
) -> Vec<Option<Scheduled>> {
    if schedule.tool == Tool::MsProject {
        return ms_project::schedule_tasks(schedule, draws, any_calendar);
    }
    let mut activities = p6::schedule_activities(schedule, model, draws, any_calendar);
    spanning::add_levels_of_effort(schedule, draws, &mut activities);
    spanning::add_wbs_summaries(schedule, &mut activities);
    activities
}

/// Returns the indexes of the activities in and below a WBS element, or an activity's own index.
pub fn activities_in(schedule: &Schedule, row: Row) -> Vec<usize> {
    let mut found = Vec::new();
    for (index, _) in schedule.indexed_activities() {
        let mut lineage = schedule.lineage(Row::Activity(index));
        if lineage.any(|above| above == row) {
            found.push(index.get());
        }
    }
    found
}

/// Returns the span from the earliest start to the latest finish, or `None` if there are no spans.
pub fn covering(spans: impl IntoIterator<Item = Span>) -> Option<Span> {
    spans.into_iter().reduce(|a, b| Span {
        start: a.start.min(b.start),
        finish: a.finish.max(b.finish),
    })
}

fn activity_index(row: Row) -> usize {
    row.activity().unwrap().get()
}
