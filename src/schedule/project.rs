//! Projects, their scheduling options and their work breakdown structure.

use super::{
    Assignment, CalendarIndex, Constraint, Expense, FieldIndex, Instant, ProjectIndex, Span,
    WbsIndex,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    /// The id is P6's Project ID. It is unique within the schedule.
    pub id: String,
    pub name: String,
    /// The root is the WBS element that represents the whole project.
    pub root: WbsIndex,
    /// An external project only holds the far ends of links, and is never offered for analysis.
    pub external: bool,
    pub calendar: CalendarIndex,
    /// The project is planned to start at this instant.
    pub start: Instant,
    /// MS Project calls the data date the status date.
    pub data_date: Option<Instant>,
    /// Only P6 gives a Must Finish By date.
    pub must_finish_by: Option<Instant>,
    /// The tool computed this finish, or MS Project schedules the project backward from it.
    pub stored_finish: Option<Instant>,
    pub options: Options,
}

impl Project {
    /// A project with no data date is scheduled from its start.
    pub fn data_date_or_start(&self) -> Instant {
        self.data_date.unwrap_or(self.start)
    }
}

/// The tool's scheduling options. The defaults are P6's usual settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub out_of_sequence: OutOfSequence,
    pub lag_calendar: LagCalendar,
    /// A start-to-start lag runs from a started predecessor's early start, not its actual start.
    pub start_lag_from_early_start: bool,
    pub total_float: FloatBasis,
    /// P6 calls this "make open-ended activities critical", and MS Project "multiple critical
    /// paths".
    pub open_ends_critical: bool,
    pub use_expected_finish: bool,
    pub ignore_other_projects: bool,
    /// Late dates run back from this project's finish, not the latest of all linked projects.
    pub float_from_own_finish: bool,
    /// Levelling may have overwritten the stored dates.
    pub levelling_moves_dates: bool,
    /// MS Project's "Schedule from" option is set to "Project Finish Date".
    pub from_finish: bool,
    /// An inactive task's predecessors still delay its successors, as in MS Project 2013 and later.
    pub bridge_inactive_tasks: bool,
    /// A link into a started task's start runs back from the task's early dates, as in MS Project
    /// after 2007.
    pub started_tasks_give_no_slack: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            out_of_sequence: OutOfSequence::RetainedLogic,
            lag_calendar: LagCalendar::Predecessor,
            start_lag_from_early_start: true,
            total_float: FloatBasis::Finish,
            open_ends_critical: false,
            use_expected_finish: true,
            ignore_other_projects: false,
            float_from_own_finish: true,
            levelling_moves_dates: false,
            from_finish: false,
            bridge_inactive_tasks: true,
            started_tasks_give_no_slack: true,
        }
    }
}

/// This option says how links affect work that began before its predecessors finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfSequence {
    /// MS Project also works this way when "split in-progress tasks" is on.
    RetainedLogic,
    /// MS Project also works this way when "split in-progress tasks" is off.
    ProgressOverride,
    ActualDates,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LagCalendar {
    Predecessor,
    Successor,
    Continuous,
    Project,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatBasis {
    Start,
    Finish,
    Smaller,
}

/// A P6 WBS node, or an MS Project summary task. A parent comes before its children.
#[derive(Clone, Debug, PartialEq)]
pub struct WbsElement {
    /// The id is the path of codes below the project, joined by `/`. It is unique within the
    /// project, and empty for the root.
    pub id: String,
    pub name: String,
    /// An MS Project summary can also be found by its Unique ID.
    pub unique_id: Option<String>,
    /// Only MS Project gives a row number.
    pub row_number: Option<u32>,
    /// This number sorts the element among its parent's activities and elements.
    pub order: u32,
    pub project: ProjectIndex,
    /// Only a project's root has no parent. In a programme, its parent is the programme's root.
    pub parent: Option<WbsIndex>,
    /// A summary task's constraint and deadline limit everything below it.
    pub constraints: Vec<Constraint>,
    /// A manually scheduled summary has dates of its own.
    pub manual: Option<Span>,
    /// These assignments and expenses are on the summary task itself.
    pub assignments: Vec<Assignment>,
    pub expenses: Vec<Expense>,
    pub fields: Vec<(FieldIndex, String)>,
}

impl WbsElement {
    /// Creates an element with no constraints, costs or fields.
    pub fn new(id: String, name: String, project: ProjectIndex, parent: Option<WbsIndex>) -> Self {
        Self {
            id,
            name,
            unique_id: None,
            row_number: None,
            order: 0,
            project,
            parent,
            constraints: Vec::new(),
            manual: None,
            assignments: Vec::new(),
            expenses: Vec::new(),
            fields: Vec::new(),
        }
    }

    /// Returns the part of the element's own cost that is still to be spent.
    pub(crate) fn remaining_cost(&self) -> f64 {
        let assigned = self.assignments.iter().map(|a| a.remaining_cost);
        assigned
            .chain(self.expenses.iter().map(|e| e.remaining_cost))
            .sum()
    }
}

/// A risk in the scheduling tool's own register. It is simulated only once it is in the risk model.
#[derive(Clone, Debug, PartialEq)]
pub struct ListedRisk {
    pub project: super::ProjectIndex,
    pub id: String,
    pub name: String,
    pub activities: Vec<super::ActivityIndex>,
    pub is_opportunity: bool,
    /// The status is spelled as in the register's `status` column.
    pub status: &'static str,
    pub owner: String,
    pub category: String,
    pub grades: ListedGrades,
    pub mitigated_grades: ListedGrades,
    pub mitigation_cost: f64,
}

/// The kind says what the numbers of a risk threshold measure. A probability and a share are in percent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThresholdKind {
    Probability,
    Hours,
    ShareOfDuration,
    Money,
    ShareOfCost,
}

/// The scheduling tool's own thresholds give a grade this band.
#[derive(Clone, Debug, PartialEq)]
pub struct ListedBand {
    pub grade: String,
    pub kind: ThresholdKind,
    pub ends: [f64; 2],
}

/// The grades of a listed risk are letters, such as `VH`. An empty grade is not given.
#[derive(Clone, Debug, PartialEq)]
pub struct ListedGrades {
    pub probability: String,
    pub time: String,
    pub cost: String,
}
