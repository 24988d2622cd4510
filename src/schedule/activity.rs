//! Activities and the links between them.

use super::{
    ActivityIndex, Assignment, CalendarIndex, Expense, FieldIndex, Instant, ProjectIndex, Row,
    WbsIndex, WorkMinutes,
};

/// A P6 activity, or an MS Project task that is not a summary.
#[derive(Clone, Debug, PartialEq)]
pub struct Activity {
    /// P6's Activity ID or MS Project's Unique ID. Unique within its project.
    pub id: String,
    pub name: String,
    /// MS Project's row number.
    pub row_number: Option<u32>,
    /// Its place among its WBS element's children, activities and elements alike.
    pub order: u32,
    pub project: ProjectIndex,
    pub wbs: WbsIndex,
    pub kind: ActivityKind,
    pub mode: Mode,
    /// Its own calendar, or else its project's.
    pub calendar: CalendarIndex,
    /// The file lacks its calendar, or that calendar's hours, so another stands in.
    pub calendar_assumed: bool,
    pub resource_calendars: ResourceCalendars,
    /// Its durations are clock time, not working time.
    pub elapsed: bool,
    /// P6's original duration; MS Project's whole duration.
    pub original_duration: WorkMinutes,
    /// The duration that is scheduled, and that varies. Never negative, and zero once complete.
    pub remaining_duration: WorkMinutes,
    /// Where the file states it.
    pub actual_duration: Option<WorkMinutes>,
    /// Always present when there is an actual finish.
    pub actual_start: Option<Instant>,
    pub actual_finish: Option<Instant>,
    /// P6's suspend date.
    pub suspend: Option<Instant>,
    /// The remaining work of a started activity begins no earlier than this.
    pub resume: Option<Instant>,
    /// Primary first.
    pub constraints: Vec<Constraint>,
    /// P6's expected finish.
    pub expected_finish: Option<Instant>,
    /// P6's stand-in for a link from a project that is not in the file.
    pub external_early_start: Option<Instant>,
    /// P6's stand-in for a link to a project that is not in the file.
    pub external_late_finish: Option<Instant>,
    /// MS Project's levelling delay, in clock time.
    pub levelling_delay: WorkMinutes,
    /// Working time lost to splits inside the remaining work, beyond the remaining duration.
    pub split_gap: WorkMinutes,
    pub assignments: Vec<Assignment>,
    pub expenses: Vec<Expense>,
    /// Its codes and custom fields.
    pub fields: Vec<(FieldIndex, String)>,
    pub stored: StoredDates,
    pub baseline: Option<Baseline>,
}

impl Activity {
    /// An unstarted, automatically scheduled task with nothing else set.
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

    /// Whether an estimate can change its duration: it is ordinary work, and some is left.
    pub fn can_vary(&self) -> bool {
        self.kind == ActivityKind::Task
            && self.mode == Mode::Automatic
            && !self.is_complete()
            && self.remaining_duration > WorkMinutes::ZERO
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

    /// The remaining cost that does not depend on its duration: expenses and materials.
    pub fn untimed_cost(&self) -> f64 {
        let materials = self.assignments.iter().filter(|a| !a.kind.works());
        let expenses = self.expenses.iter().map(|e| e.remaining_cost);
        materials.map(|a| a.remaining_cost).chain(expenses).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActivityKind {
    Task,
    StartMilestone,
    FinishMilestone,
    /// A task with no duration in MS Project or a table: it sits where its links put it.
    Milestone,
    LevelOfEffort,
    /// P6's activity that spans its WBS element.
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

/// Who decides an activity's dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Automatic,
    /// MS Project's manually scheduled task.
    Manual {
        start: Instant,
        finish: Instant,
    },
    /// MS Project's inactive task: no dates, no cost.
    Inactive,
    /// The far end of a link to a project that is not scheduled here.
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

/// Whether an activity works on its resources' calendars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResourceCalendars {
    /// P6's task-dependent activity; MS Project's task that ignores resource calendars.
    Ignored,
    /// P6's resource-dependent activity; MS Project's task with no calendar of its own.
    Used,
    /// MS Project's task with its own calendar: work needs both to be working.
    Intersected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    StartOnOrAfter(Instant),
    /// Bounds the late dates only.
    StartOnOrBefore(Instant),
    /// P6's soft Start On: both of the above.
    StartOn(Instant),
    FinishOnOrAfter(Instant),
    /// Bounds the late dates only.
    FinishOnOrBefore(Instant),
    /// P6's soft Finish On: both of the above.
    FinishOn(Instant),
    /// P6's Mandatory Start, MS Project's Must Start On: overrides links.
    MandatoryStart(Instant),
    /// P6's Mandatory Finish, MS Project's Must Finish On: overrides links.
    MandatoryFinish(Instant),
    /// MS Project's: overrides links that would start it later.
    StartNoLaterThan(Instant),
    /// MS Project's: overrides links that would finish it later.
    FinishNoLaterThan(Instant),
    /// MS Project's deadline. Bounds the late dates only.
    Deadline(Instant),
    AsLateAsPossible,
}

/// The results that the scheduling tool left in the file, to compare with ours.
///
/// For a started P6 activity these are the dates of its remaining work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StoredDates {
    pub early_start: Option<Instant>,
    pub early_finish: Option<Instant>,
    pub late_start: Option<Instant>,
    pub late_finish: Option<Instant>,
    /// MS Project's Start and Finish, which follow levelling and as-late-as-possible.
    pub scheduled: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Baseline {
    pub span: Span,
    pub duration: Option<WorkMinutes>,
}

/// A dependency. Only MS Project links WBS elements (its summary tasks).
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Start,
    Finish,
}

impl LinkKind {
    /// The predecessor's end, then the successor's.
    pub fn events(self) -> (Event, Event) {
        match self {
            Self::FinishToStart => (Event::Finish, Event::Start),
            Self::StartToStart => (Event::Start, Event::Start),
            Self::FinishToFinish => (Event::Finish, Event::Finish),
            Self::StartToFinish => (Event::Start, Event::Finish),
        }
    }
}

/// A link's lag; a lead when negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lag {
    Working(WorkMinutes),
    Elapsed(WorkMinutes),
    /// A share of the predecessor's whole duration: 0.5 is 50%.
    Share {
        of_duration: f64,
        elapsed: bool,
    },
}
