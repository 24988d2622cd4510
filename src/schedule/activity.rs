//! Activities and the links between them.

use super::{
    ActivityIndex, Assignment, CalendarIndex, Expense, FieldIndex, Instant, ProjectIndex, Row,
    WbsIndex, WorkMinutes,
};

/// A P6 activity, or an MS Project task that is not a summary.
#[derive(Clone, Debug, PartialEq)]
pub struct Activity {
    /// The id is P6's Activity ID or MS Project's Unique ID. It is unique within the project.
    pub id: String,
    pub name: String,
    /// Only MS Project gives a row number.
    pub row_number: Option<u32>,
    /// This number sorts the activity among the activities and elements of its WBS element.
    pub order: u32,
    pub project: ProjectIndex,
    pub wbs: WbsIndex,
    pub kind: ActivityKind,
    pub mode: Mode,
    /// An activity that has no calendar of its own uses the project's calendar.
    pub calendar: CalendarIndex,
    /// The file lacks the activity's calendar or that calendar's hours, so a substitute is used.
    pub calendar_assumed: bool,
    pub resource_calendars: ResourceCalendars,
    /// An elapsed activity measures its durations in clock time, not in working time.
    pub elapsed: bool,
    /// This field holds P6's original duration, or MS Project's whole duration.
    pub original_duration: WorkMinutes,
    /// The remaining duration is what is scheduled and what varies. It is never negative, and it is
    /// zero once the activity is complete.
    pub remaining_duration: WorkMinutes,
    /// The actual duration is present only when the file states it.
    pub actual_duration: Option<WorkMinutes>,
    /// The actual start is always present when there is an actual finish.
    pub actual_start: Option<Instant>,
    pub actual_finish: Option<Instant>,
    /// Only P6 gives a suspend date.
    pub suspend: Option<Instant>,
    /// The remaining work of a started activity begins no earlier than this.
    pub resume: Option<Instant>,
    /// The primary constraint comes first.
    pub constraints: Vec<Constraint>,
    /// Only P6 gives an expected finish.
    pub expected_finish: Option<Instant>,
    /// This date is used in place of a link from a project that is not in the file.
    pub external_early_start: Option<Instant>,
    /// P6 uses this date in place of a link to a project that is not in the file.
    pub external_late_finish: Option<Instant>,
    /// MS Project's levelling delay is measured in clock time.
    pub levelling_delay: WorkMinutes,
    /// Splits inside the remaining work add this much working time to the remaining duration.
    pub split_gap: WorkMinutes,
    pub assignments: Vec<Assignment>,
    pub expenses: Vec<Expense>,
    /// This list holds the values of the activity's codes and custom fields.
    pub fields: Vec<(FieldIndex, String)>,
    pub stored: StoredDates,
    pub baseline: Option<Baseline>,
}

impl Activity {
    /// Creates an automatically scheduled task that has not started.
    pub fn new(
        id: String,
        project: ProjectIndex,
        wbs: WbsIndex,
        calendar: CalendarIndex,
        duration: WorkMinutes,
    ) -> Self {
        Self {
            id,
            name: String::new(),
            row_number: None,
            order: 0,
            project,
            wbs,
            kind: ActivityKind::Task,
            mode: Mode::Automatic,
            calendar,
            calendar_assumed: false,
            resource_calendars: ResourceCalendars::Ignored,
            elapsed: false,
            original_duration: duration,
            remaining_duration: duration,
            actual_duration: None,
            actual_start: None,
            actual_finish: None,
            suspend: None,
            resume: None,
            constraints: Vec::new(),
            expected_finish: None,
            external_early_start: None,
            external_late_finish: None,
            levelling_delay: WorkMinutes::ZERO,
            split_gap: WorkMinutes::ZERO,
            assignments: Vec::new(),
            expenses: Vec::new(),
            fields: Vec::new(),
            stored: StoredDates::default(),
            baseline: None,
        }
    }

    pub fn is_started(&self) -> bool {
        self.actual_start.is_some()
    }

    pub fn is_complete(&self) -> bool {
        self.actual_finish.is_some()
    }

    /// Returns true if an estimate can change the duration, which needs an ordinary task with some
    /// work remaining.
    pub fn can_vary(&self) -> bool {
        self.kind == ActivityKind::Task
            && self.mode == Mode::Automatic
            && !self.is_complete()
            && self.remaining_duration > WorkMinutes::ZERO
    }

    /// Sets the remaining duration. Work that is paid by time follows it, as it follows a drawn duration.
    pub fn resize(&mut self, remaining: WorkMinutes) {
        let before = f64::from(self.remaining_duration.0);
        let after = f64::from(remaining.0);
        let whole = f64::from(self.original_duration.0) + after - before;
        self.original_duration = WorkMinutes::saturating(whole.max(0.0));
        self.remaining_duration = remaining;
        // An expected finish would set the duration again.
        self.expected_finish = None;
        for assignment in &mut self.assignments {
            if before == 0.0 {
                assignment.timing = None;
            } else if assignment.kind.is_paid_by_time() {
                let factor = after / before;
                assignment.remaining_cost *= factor;
                if let Some(timing) = &mut assignment.timing {
                    timing.delay = WorkMinutes::saturating(f64::from(timing.delay.0) * factor);
                    timing.length = WorkMinutes::saturating(f64::from(timing.length.0) * factor);
                }
            }
        }
    }

    pub fn remaining_cost(&self) -> f64 {
        let expenses: f64 = self.expenses.iter().map(|e| e.remaining_cost).sum();
        expenses
            + self
                .assignments
                .iter()
                .map(|a| a.remaining_cost)
                .sum::<f64>()
    }

    /// Returns the remaining cost that does not depend on the duration: expenses and materials.
    pub fn fixed_remaining_cost(&self) -> f64 {
        let materials = self
            .assignments
            .iter()
            .filter(|a| !a.kind.is_paid_by_time());
        let expenses = self.expenses.iter().map(|e| e.remaining_cost);
        materials.map(|a| a.remaining_cost).chain(expenses).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActivityKind {
    Task,
    StartMilestone,
    FinishMilestone,
    /// A task with no duration, in MS Project or a table, is dated by its links alone.
    Milestone,
    LevelOfEffort,
    /// P6's WBS summary activity spans its WBS element.
    WbsSummary,
}

impl ActivityKind {
    pub fn is_milestone(self) -> bool {
        matches!(
            self,
            Self::StartMilestone | Self::FinishMilestone | Self::Milestone
        )
    }
}

/// The mode says what decides an activity's dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Automatic,
    /// A manually scheduled task of MS Project keeps these dates.
    Manual {
        start: Instant,
        finish: Instant,
    },
    /// An inactive task of MS Project has no dates and no cost.
    Inactive,
    /// An external activity is the far end of a link to a project that is not scheduled here.
    External {
        early: Span,
        late: Option<Span>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: Instant,
    pub finish: Instant,
}

/// This setting says whether an activity works on its resources' calendars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResourceCalendars {
    /// P6's task-dependent activities ignore resource calendars, and so can MS Project's tasks.
    Ignored,
    /// P6's resource-dependent activities use resource calendars, and so do MS Project's tasks that
    /// have no calendar of their own.
    Used,
    /// An MS Project task with its own calendar works only when both calendars are working.
    Intersected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    StartOnOrAfter(Instant),
    /// This constraint limits the late dates only.
    StartOnOrBefore(Instant),
    /// P6's soft Start On combines `StartOnOrAfter` and `StartOnOrBefore`.
    StartOn(Instant),
    FinishOnOrAfter(Instant),
    /// This constraint limits the late dates only.
    FinishOnOrBefore(Instant),
    /// P6's soft Finish On combines `FinishOnOrAfter` and `FinishOnOrBefore`.
    FinishOn(Instant),
    /// P6's Mandatory Start and MS Project's Must Start On override links.
    MandatoryStart(Instant),
    /// P6's Mandatory Finish and MS Project's Must Finish On override links.
    MandatoryFinish(Instant),
    /// This MS Project constraint overrides links that would start the task later.
    StartNoLaterThan(Instant),
    /// This MS Project constraint overrides links that would finish the task later.
    FinishNoLaterThan(Instant),
    /// MS Project's deadline limits the late dates only.
    Deadline(Instant),
    AsLateAsPossible,
}

impl Constraint {
    /// Returns true if the constraint overrides links, so that delay stops at its activity.
    pub fn is_hard(self) -> bool {
        matches!(
            self,
            Self::MandatoryStart(_)
                | Self::MandatoryFinish(_)
                | Self::StartNoLaterThan(_)
                | Self::FinishNoLaterThan(_)
        )
    }
}

/// The scheduling tool left these results in the file, and we compare our dates with them.
///
/// A started P6 activity stores the dates of its remaining work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StoredDates {
    pub early_start: Option<Instant>,
    pub early_finish: Option<Instant>,
    pub late_start: Option<Instant>,
    pub late_finish: Option<Instant>,
    /// MS Project's Start and Finish include levelling and as-late-as-possible constraints.
    pub scheduled: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Baseline {
    pub span: Span,
    pub duration: Option<WorkMinutes>,
}

/// A link is a dependency between two rows. Only MS Project links WBS elements, which are its
/// summary tasks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub predecessor: Row,
    pub successor: Row,
    pub kind: LinkKind,
    pub lag: Lag,
}

impl Link {
    pub fn between(
        predecessor: ActivityIndex,
        successor: ActivityIndex,
        kind: LinkKind,
        lag: Lag,
    ) -> Self {
        Self {
            predecessor: Row::Activity(predecessor),
            successor: Row::Activity(successor),
            kind,
            lag,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    FinishToStart,
    StartToStart,
    FinishToFinish,
    StartToFinish,
}

/// One end of an activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ActivityEnd {
    Start,
    Finish,
}

impl LinkKind {
    /// Returns the linked end of the predecessor, and then the linked end of the successor.
    pub fn ends(self) -> (ActivityEnd, ActivityEnd) {
        match self {
            Self::FinishToStart => (ActivityEnd::Finish, ActivityEnd::Start),
            Self::StartToStart => (ActivityEnd::Start, ActivityEnd::Start),
            Self::FinishToFinish => (ActivityEnd::Finish, ActivityEnd::Finish),
            Self::StartToFinish => (ActivityEnd::Start, ActivityEnd::Finish),
        }
    }
}

/// A lag delays a link's successor. A negative lag is a lead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lag {
    Working(WorkMinutes),
    Elapsed(WorkMinutes),
    /// The lag is a fraction of the predecessor's whole duration, where 0.5 means 50%.
    Share {
        of_duration: f64,
        elapsed: bool,
    },
}

impl Lag {
    pub fn is_lead(self) -> bool {
        match self {
            Self::Working(minutes) | Self::Elapsed(minutes) => minutes < WorkMinutes::ZERO,
            Self::Share { of_duration, .. } => of_duration < 0.0,
        }
    }
}
