//! Projects, their scheduling options and their work breakdown structure.

use super::{
    CalendarIndex, Constraint, Expense, FieldIndex, Instant, ProjectIndex, Span, WbsIndex,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    /// P6's Project ID. Unique within the schedule.
    pub id: String,
    pub name: String,
    /// The WBS element that stands for the whole project.
    pub root: WbsIndex,
    /// Only there to hold the far ends of links; never offered for analysis.
    pub external: bool,
    pub calendar: CalendarIndex,
    /// The planned start.
    pub start: Instant,
    /// P6's data date, or MS Project's status date.
    pub data_date: Option<Instant>,
    /// P6's Must Finish By.
    pub must_finish_by: Option<Instant>,
    /// The finish that the tool computed, or that an MS Project plan is scheduled back from.
    pub stored_finish: Option<Instant>,
    pub options: Options,
}

/// The tool's scheduling options. The defaults are P6's usual settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub out_of_sequence: OutOfSequence,
    pub lag_calendar: LagCalendar,
    /// A start-to-start lag runs from a started predecessor's early start, not its actual start.
    pub start_lag_from_early_start: bool,
    pub total_float: FloatBasis,
    /// P6's "make open-ended activities critical"; MS Project's multiple critical paths.
    pub open_ends_critical: bool,
    pub use_expected_finish: bool,
    pub ignore_other_projects: bool,
    /// Late dates run back from this project's finish, not the latest of all linked projects.
    pub float_from_own_finish: bool,
    /// Levelling may have overwritten the stored dates.
    pub levelling_moves_dates: bool,
    /// MS Project's Schedule From: Project Finish Date.
    pub from_finish: bool,
    /// An inactive task's predecessors still hold back its successors, as from MS Project 2013.
    pub bridge_inactive_tasks: bool,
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
        }
    }
}

/// What links do to work that began before its predecessors finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfSequence {
    /// Also MS Project with "split in-progress tasks" on.
    RetainedLogic,
    /// Also MS Project with "split in-progress tasks" off.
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
    /// Its codes below the project, joined by `/`. Unique within its project; empty for the root.
    pub id: String,
    pub name: String,
    /// An MS Project summary's Unique ID, which also names it.
    pub unique_id: Option<String>,
    /// MS Project's row number.
    pub row_number: Option<u32>,
    /// Its place among its parent's children, activities and elements alike.
    pub order: u32,
    pub project: ProjectIndex,
    /// `None` only for a project's root.
    pub parent: Option<WbsIndex>,
    /// A summary task's constraint and deadline, which bound everything below it.
    pub constraints: Vec<Constraint>,
    /// A manually scheduled summary's own dates.
    pub manual: Option<Span>,
    /// Costs on a summary task itself.
    pub expenses: Vec<Expense>,
    pub fields: Vec<(FieldIndex, String)>,
}

impl WbsElement {
    /// An element with nothing else set.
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
            expenses: Vec::new(),
            fields: Vec::new(),
        }
    }
}

/// A risk in the scheduling tool's own register. It has grades, not numbers, so it is never simulated.
#[derive(Clone, Debug, PartialEq)]
pub struct ListedRisk {
    pub project: super::ProjectIndex,
    pub id: String,
    pub name: String,
    pub activities: Vec<super::ActivityIndex>,
    /// In words.
    pub grades: String,
}
