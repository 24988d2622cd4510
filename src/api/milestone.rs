//! The public results of a key milestone.

use super::date_text;
use crate::analysis::MilestoneResult;
use crate::risk::MilestoneOrigin;
use crate::schedule::Schedule;

/// A key milestone, with its simulated finish. [`Results::milestones`](crate::Results::milestones) lists them.
///
/// The [crate's documentation](crate#dates-and-numbers) says how dates and numbers are written.
#[derive(Debug)]
pub struct Milestone {
    id: String,
    name: String,
    origin: MilestoneOrigin,
    result: MilestoneResult,
}

impl Milestone {
    pub(super) fn new(
        schedule: &Schedule,
        origin: MilestoneOrigin,
        result: MilestoneResult,
    ) -> Self {
        Self {
            id: schedule.id(result.row).to_owned(),
            name: schedule.name(result.row).to_owned(),
            origin,
            result,
        }
    }

    /// Returns the id of the activity, the WBS element or the project.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Returns the name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns false if the milestone was chosen because none is starred.
    pub fn is_starred(&self) -> bool {
        self.origin == MilestoneOrigin::Starred
    }

    /// Returns the required date, if the risk model or the schedule gives one. A date that was
    /// typed with no time is the end of that day, so 17 March is written `2028-03-18T00:00`.
    pub fn required(&self) -> Option<String> {
        date_text(&self.result.required_value())
    }

    /// Returns the planned finish, or the actual finish of a finished milestone.
    pub fn planned_finish(&self) -> Option<String> {
        date_text(&self.result.plan)
    }

    /// Returns the finish that has this chance, in percent.
    pub fn finish(&self, percent: f64) -> Option<String> {
        match &self.result.distribution {
            Some(distribution) => date_text(&distribution.percentile(percent)),
            // A finished milestone has one date at every percentile.
            None => date_text(&self.result.p80),
        }
    }

    /// Returns the chance, in percent, of meeting the required date. Show [`Self::warning`] beside it.
    /// Returns `None` if there is no required date.
    pub fn chance_of_required(&self) -> Option<f64> {
        self.result.chance
    }

    /// Returns the working days from the P80 finish to the required date. The margin is negative if P80
    /// is late, and `None` if there is no required date.
    pub fn margin(&self) -> Option<f64> {
        self.result.margin.number()
    }

    /// Returns the money that is paid for each 24 hours after the required date, or zero.
    pub fn damages_per_day(&self) -> f64 {
        self.result.damages_per_day
    }

    /// Returns true if the milestone has already finished.
    pub fn is_finished(&self) -> bool {
        self.result.is_finished
    }

    /// Returns a sentence if the chance may hide risk, as it does when a hard constraint holds the date.
    pub fn warning(&self) -> Option<&str> {
        self.result.warning()
    }
}
