//! What the scheduling tool owns: WBS, activities, links, calendars and resources.
//!
//! A [`Schedule`] never changes after import, and every index in it is valid.

mod activity;
mod attribute;
mod calendar;
mod derived;
mod logic;
mod outline;
mod programme;
mod project;
mod resource;
mod time;
mod value_index;

pub use activity::*;
pub use attribute::*;
pub use calendar::*;
pub use derived::*;
pub use logic::*;
pub use outline::*;
pub use programme::*;
pub use project::*;
pub use resource::*;
pub use time::*;

use std::sync::Arc;

use crate::Problem;
use crate::text::listed;

/// A schedule holds everything in one file. Its projects share calendars, resources and fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    pub tool: Tool,
    /// The file shows that this other program wrote it in the tool's format.
    pub written_by: Option<String>,
    /// The currency is a symbol or a code. It is empty when the file has none.
    pub currency: String,
    pub listed_risks: Vec<ListedRisk>,
    pub listed_bands: Vec<(ProjectIndex, ListedBand)>,
    pub projects: Vec<Project>,
    pub wbs: Vec<WbsElement>,
    pub activities: Vec<Activity>,
    pub links: Vec<Link>,
    pub calendars: Vec<Calendar>,
    pub resources: Vec<Resource>,
    /// This list names the codes and custom fields. No name appears twice.
    pub fields: Vec<String>,
    /// Only a schedule that a scenario has derived has a derivation.
    pub derivation: Option<Derivation>,
    /// Only a schedule whose projects have been joined is a programme.
    pub programme: Option<Arc<Programme>>,
}

/// The tool decides which scheduling rules apply to the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    P6,
    MsProject,
    /// A CSV or spreadsheet table is scheduled by P6's rules.
    Table,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::P6 => "P6",
            Self::MsProject => "MS Project",
            Self::Table => "the table",
        }
    }
}

macro_rules! index {
    ($name:ident, $list:ident, $item:ty) => {
        #[doc = concat!("An index into [`Schedule::", stringify!($list), "`].")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn get(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$name> for Schedule {
            type Output = $item;
            fn index(&self, index: $name) -> &$item {
                &self.$list[index.get()]
            }
        }
    };
}

index!(ProjectIndex, projects, Project);
index!(WbsIndex, wbs, WbsElement);
index!(ActivityIndex, activities, Activity);
index!(CalendarIndex, calendars, Calendar);
index!(ResourceIndex, resources, Resource);
index!(FieldIndex, fields, String);

/// A row is anything that has dates and a cost. A project's row is its root WBS element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Row {
    Wbs(WbsIndex),
    Activity(ActivityIndex),
}

impl Row {
    pub fn activity(self) -> Option<ActivityIndex> {
        match self {
            Self::Activity(index) => Some(index),
            Self::Wbs(_) => None,
        }
    }
}

/// A value for every row of a schedule.
#[derive(Clone, Debug, PartialEq)]
pub struct RowMap<T> {
    wbs: Vec<T>,
    activities: Vec<T>,
}

impl<T: Default> RowMap<T> {
    pub fn new(schedule: &Schedule) -> Self {
        let defaults = |count: usize| (0..count).map(|_| T::default()).collect();
        Self {
            wbs: defaults(schedule.wbs.len()),
            activities: defaults(schedule.activities.len()),
        }
    }
}

impl<T> std::ops::Index<Row> for RowMap<T> {
    type Output = T;
    fn index(&self, row: Row) -> &T {
        match row {
            Row::Wbs(index) => &self.wbs[index.get()],
            Row::Activity(index) => &self.activities[index.get()],
        }
    }
}

impl<T> std::ops::IndexMut<Row> for RowMap<T> {
    fn index_mut(&mut self, row: Row) -> &mut T {
        match row {
            Row::Wbs(index) => &mut self.wbs[index.get()],
            Row::Activity(index) => &mut self.activities[index.get()],
        }
    }
}

impl Schedule {
    /// Creates an empty schedule for an importer to fill.
    pub fn new(tool: Tool) -> Self {
        Self {
            tool,
            written_by: None,
            currency: String::new(),
            listed_risks: Vec::new(),
            listed_bands: Vec::new(),
            projects: Vec::new(),
            wbs: Vec::new(),
            activities: Vec::new(),
            links: Vec::new(),
            calendars: Vec::new(),
            resources: Vec::new(),
            fields: Vec::new(),
            derivation: None,
            programme: None,
        }
    }

    /// Returns the projects that can be analysed.
    pub fn own_projects(&self) -> impl Iterator<Item = ProjectIndex> {
        let all = (0..self.projects.len()).map(ProjectIndex::new);
        all.filter(|&project| !self[project].external)
    }

    pub fn indexed_activities(&self) -> impl Iterator<Item = (ActivityIndex, &Activity)> {
        (0..).map(ActivityIndex::new).zip(&self.activities)
    }

    pub fn indexed_wbs(&self) -> impl Iterator<Item = (WbsIndex, &WbsElement)> {
        (0..).map(WbsIndex::new).zip(&self.wbs)
    }

    /// Returns the id of a row. A root WBS element uses its project's id.
    pub fn id(&self, row: Row) -> &str {
        match row {
            Row::Activity(index) => &self[index].id,
            Row::Wbs(index) if self[index].parent.is_none() => &self[self[index].project].id,
            Row::Wbs(index) => &self[index].id,
        }
    }

    pub fn name(&self, row: Row) -> &str {
        match row {
            Row::Activity(index) => &self[index].name,
            Row::Wbs(index) => &self[index].name,
        }
    }

    /// Returns a title such as `A1030 Drive piles`. A project has only its name, and so does a row
    /// whose id repeats its name.
    pub fn title(&self, row: Row) -> String {
        match (self.id(row), self.name(row)) {
            (id, "") => id.to_owned(),
            (id, name) if id.ends_with(name) || self.parent(row).is_none() => name.to_owned(),
            (id, name) => format!("{id} {name}"),
        }
    }

    /// Names a row for a message, as in `activity A1030`.
    pub fn describe(&self, row: Row) -> String {
        let noun = match row {
            Row::Activity(_) => "activity",
            Row::Wbs(index) if self[self[index].project].root == index => "project",
            Row::Wbs(_) => "WBS element",
        };
        format!("{noun} {}", self.id(row))
    }

    pub fn parent(&self, row: Row) -> Option<WbsIndex> {
        match row {
            Row::Activity(index) => Some(self[index].wbs),
            Row::Wbs(index) => self[index].parent,
        }
    }

    /// Returns the row's own constraints, without those of the rows above it.
    pub fn constraints(&self, row: Row) -> &[Constraint] {
        match row {
            Row::Activity(index) => &self[index].constraints,
            Row::Wbs(index) => &self[index].constraints,
        }
    }

    /// Returns `row` and then each WBS element above it, up to its project's root.
    pub fn lineage(&self, row: Row) -> impl Iterator<Item = Row> {
        std::iter::successors(Some(row), |&row| self.parent(row).map(Row::Wbs))
    }

    pub fn project_of(&self, row: Row) -> ProjectIndex {
        match row {
            Row::Activity(index) => self[index].project,
            Row::Wbs(index) => self[index].project,
        }
    }

    /// Returns an activity's own calendar, or the project's calendar for a WBS element. In a programme,
    /// every WBS element has the programme's calendar.
    pub fn calendar_of(&self, row: Row) -> CalendarIndex {
        match (row, &self.programme) {
            (Row::Activity(index), _) => self[index].calendar,
            (Row::Wbs(_), Some(programme)) => self[programme.project].calendar,
            (Row::Wbs(index), None) => self[self[index].project].calendar,
        }
    }

    /// Returns the assignments and the expenses of a row itself. An inactive task has none.
    pub(crate) fn own_charges(&self, row: Row) -> (&[Assignment], &[Expense]) {
        match row {
            Row::Activity(index) if self[index].mode == Mode::Inactive => (&[], &[]),
            Row::Activity(index) => (&self[index].assignments, &self[index].expenses),
            Row::Wbs(index) => (&self[index].assignments, &self[index].expenses),
        }
    }

    /// Returns a row's own remaining cost, without the cost of the rows below it.
    pub(crate) fn own_remaining_cost(&self, row: Row) -> f64 {
        match row {
            Row::Activity(index) => self[index].remaining_cost(),
            Row::Wbs(index) => self[index].remaining_cost(),
        }
    }

    /// Returns a row's own actual and remaining cost, without the cost of the rows below it.
    pub fn own_cost(&self, row: Row) -> f64 {
        let (assignments, expenses) = self.own_charges(row);
        let assigned = assignments.iter().map(|a| a.actual_cost + a.remaining_cost);
        let spent = expenses.iter().map(|e| e.actual_cost + e.remaining_cost);
        assigned.chain(spent).fold(0.0, |sum, cost| sum + cost)
    }

    /// Finds a code or custom field by its name, in any letter case.
    pub fn find_field(&self, name: &str) -> Result<FieldIndex, Problem> {
        let wanted = name.trim().to_lowercase();
        let found = self
            .fields
            .iter()
            .position(|field| field.to_lowercase() == wanted);
        found.map(FieldIndex::new).ok_or_else(|| {
            let problem = Problem::new(format!(
                "the schedule has no code or custom field called '{name}'"
            ));
            if self.fields.is_empty() {
                problem
            } else {
                problem.remedy(format!("Use one of: {}", listed(&self.fields, 40)))
            }
        })
    }

    /// Returns a row's value of a code or custom field.
    pub fn field(&self, row: Row, field: FieldIndex) -> Option<&str> {
        let values = match row {
            Row::Activity(index) => &self[index].fields,
            Row::Wbs(index) => &self[index].fields,
        };
        let found = values.iter().find(|(index, _)| *index == field);
        found.map(|(_, value)| value.as_str())
    }

    /// Returns the working time that a finished activity took, without any suspension.
    pub fn time_taken(&self, index: ActivityIndex) -> Option<WorkMinutes> {
        let activity = &self[index];
        let (start, finish) = activity.actual_start.zip(activity.actual_finish)?;
        let between = |from: Instant, to: Instant| {
            if activity.elapsed {
                WorkMinutes(to.0 - from.0)
            } else {
                self[activity.calendar].time.between(from, to)
            }
        };
        let suspended = activity
            .suspend
            .zip(activity.resume)
            .map(|(from, to)| between(from, to));
        let measured = between(start, finish) - suspended.unwrap_or_default();
        Some(
            activity
                .actual_duration
                .unwrap_or(measured)
                .max(WorkMinutes::ZERO),
        )
    }

    /// Returns the minutes that `1d` means in a row's durations.
    pub fn minutes_per_day(&self, row: Row) -> i32 {
        match row {
            Row::Activity(index) if self[index].elapsed => MINUTES_PER_DAY,
            _ => self[self.calendar_of(row)].minutes_per_day,
        }
    }

    /// Returns the minutes in a day and in a week of a row's duration. An elapsed duration uses
    /// clock time.
    pub fn day_and_week(&self, row: Row) -> (i32, i32) {
        if row.activity().is_some_and(|index| self[index].elapsed) {
            return (MINUTES_PER_DAY, 7 * MINUTES_PER_DAY);
        }
        let calendar = &self[self.calendar_of(row)];
        (calendar.minutes_per_day, calendar.minutes_per_week)
    }
}
