//! Key milestones: the rows whose dates matter most, each with the date that it must meet.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::{Key, MilestoneEntry, RiskModel};
use crate::Problem;
use crate::schedule::{
    Constraint, Instant, MINUTES_PER_DAY, Member, Mode, Outline, Row, RowMap, Schedule,
};

/// A run keeps every sample of each key milestone, so their number is limited.
pub const MAX_KEY_MILESTONES: usize = 50;
/// With none starred, at most this many milestones are chosen beside the project's finish.
const MAX_CHOSEN_MILESTONES: usize = 4;

impl RiskModel {
    /// Stars a row or replaces its entry, unless the entry is wrong or too many rows are starred.
    pub fn set_milestone(&mut self, key: Key, entry: MilestoneEntry) -> Result<(), Problem> {
        entry.check()?;
        if self.milestones.len() >= MAX_KEY_MILESTONES && !self.milestones.contains_key(&key) {
            let cause = format!("a project can have at most {MAX_KEY_MILESTONES} key milestones");
            return Err(Problem::new(cause).remedy("Remove another key milestone first"));
        }
        self.milestones.insert(key, entry);
        Ok(())
    }
}

/// The source says where a required date came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequiredSource {
    Typed,
    Deadline,
    Constraint,
    MustFinishBy,
}

impl RequiredSource {
    /// Returns the name that JSON and CSV use.
    pub fn key(self) -> &'static str {
        match self {
            Self::Typed => "typed",
            Self::Deadline => "deadline",
            Self::Constraint => "constraint",
            Self::MustFinishBy => "must_finish_by",
        }
    }

    /// Returns words that can follow "from".
    pub fn words(self) -> &'static str {
        match self {
            Self::Typed => "the risk model",
            Self::Deadline => "its deadline",
            Self::Constraint => "its constraint",
            Self::MustFinishBy => "the project's Must Finish By",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RequiredDate {
    /// A finish at or before this instant is on time.
    pub date: Instant,
    pub source: RequiredSource,
}

impl RequiredDate {
    /// Returns the earliest date that a row's own constraints require, or else Must Finish By.
    pub fn in_schedule(schedule: &Schedule, row: Row) -> Option<Self> {
        Self::of_constraints(schedule, row).or_else(|| {
            Some(Self {
                date: schedule[schedule.project_of(row)].must_finish_by?,
                source: RequiredSource::MustFinishBy,
            })
        })
    }

    fn of_constraints(schedule: &Schedule, row: Row) -> Option<Self> {
        let required = |constraint: &Constraint| {
            let (date, source) = match *constraint {
                Constraint::Deadline(date) => (date, RequiredSource::Deadline),
                Constraint::FinishOnOrBefore(date)
                | Constraint::FinishOn(date)
                | Constraint::MandatoryFinish(date)
                | Constraint::FinishNoLaterThan(date) => (date, RequiredSource::Constraint),
                // A milestone's start is also its finish.
                Constraint::StartOnOrBefore(date)
                | Constraint::StartOn(date)
                | Constraint::MandatoryStart(date)
                | Constraint::StartNoLaterThan(date)
                    if is_milestone(schedule, row) =>
                {
                    (date, RequiredSource::Constraint)
                }
                _ => return None,
            };
            Some(Self { date, source })
        };
        let dates = schedule.constraints(row).iter().filter_map(required);
        dates.min_by_key(|required| required.date)
    }
}

/// A key milestone is a row of this export, with the terms that hold for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyMilestone {
    pub row: Row,
    pub required: Option<RequiredDate>,
    pub damages_per_day: f64,
}

impl KeyMilestone {
    pub fn new(schedule: &Schedule, row: Row, entry: MilestoneEntry) -> Self {
        let typed = entry.required.map(|date| RequiredDate {
            date,
            source: RequiredSource::Typed,
        });
        Self {
            row,
            required: typed.or_else(|| RequiredDate::in_schedule(schedule, row)),
            damages_per_day: entry.damages_per_day.unwrap_or(0.0),
        }
    }

    /// Returns true if a late finish costs money, which needs both a rate and a required date.
    pub fn has_damages(&self) -> bool {
        self.damages_per_day > 0.0 && self.required.is_some()
    }

    /// Returns the damages that are paid if the row finishes at `finish`.
    pub fn damages_at(&self, finish: Instant) -> f64 {
        let Some(required) = self.required else {
            return 0.0;
        };
        let minutes_late = (finish.0 - required.date.0).max(0);
        self.damages_per_day * f64::from(minutes_late) / f64::from(MINUTES_PER_DAY)
    }
}

/// The origin says who decided which rows are key milestones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MilestoneOrigin {
    Starred,
    /// No row of this export is starred, so a few were chosen for the analyst.
    Chosen,
}

/// The key milestones of one export, in the order of the outline.
#[derive(Clone, Debug, PartialEq)]
pub struct MilestoneList {
    pub origin: MilestoneOrigin,
    /// The list is never empty.
    pub all: Vec<KeyMilestone>,
    /// These starred rows are beyond [`MAX_KEY_MILESTONES`], which a merge of two models can cause.
    pub left_out: Vec<Row>,
}

impl MilestoneList {
    pub fn new(schedule: &Schedule, outline: &Outline, model: &RiskModel) -> Self {
        let mut starred = HashMap::new();
        for (key, &entry) in &model.milestones {
            if let Some(row) = key.row(outline) {
                starred.insert(row, entry);
            }
        }
        let mut origin = MilestoneOrigin::Starred;
        if starred.is_empty() {
            origin = MilestoneOrigin::Chosen;
            for row in chosen_rows(schedule, outline) {
                starred.insert(row, MilestoneEntry::default());
            }
        }
        if schedule.programme.is_some() {
            let roots = schedule.members().iter().map(Member::root);
            for row in roots.chain([outline.root()]) {
                starred.entry(row).or_default();
            }
        }
        let (mut all, mut left_out) = (Vec::new(), Vec::new());
        for row in outline.rows() {
            let Some(&entry) = starred.get(&row) else {
                continue;
            };
            if all.len() < MAX_KEY_MILESTONES {
                all.push(KeyMilestone::new(schedule, row, entry));
            } else {
                left_out.push(row);
            }
        }
        Self {
            origin,
            all,
            left_out,
        }
    }

    pub fn find(&self, row: Row) -> Option<&KeyMilestone> {
        self.all.iter().find(|milestone| milestone.row == row)
    }

    pub fn is_starred(&self, row: Row) -> bool {
        self.origin == MilestoneOrigin::Starred
            && (self.find(row).is_some() || self.left_out.contains(&row))
    }
}

fn is_milestone(schedule: &Schedule, row: Row) -> bool {
    row.activity()
        .is_some_and(|index| schedule[index].kind.is_milestone())
}

/// Chooses the project, and a few unfinished rows. Milestones with a date of their own come first, then
/// other activities with one, and then milestones that end a chain. A later date wins among equals.
fn chosen_rows(schedule: &Schedule, outline: &Outline) -> Vec<Row> {
    let mut has_successor: RowMap<bool> = RowMap::new(schedule);
    let mut has_predecessor: RowMap<bool> = RowMap::new(schedule);
    for link in &schedule.links {
        has_successor[link.predecessor] = true;
        has_predecessor[link.successor] = true;
    }
    let mut candidates = Vec::new();
    for index in outline.activities() {
        let (activity, row) = (&schedule[index], Row::Activity(index));
        // Work that is as late as possible would make every run take a backward pass.
        let is_as_late = activity.constraints.contains(&Constraint::AsLateAsPossible);
        // No delay can reach a row that has no predecessor, such as a date for site access.
        if activity.is_complete()
            || activity.mode == Mode::Inactive
            || is_as_late
            || !has_predecessor[row]
        {
            continue;
        }
        let date = RequiredDate::of_constraints(schedule, row).map(|required| required.date);
        let is_milestone = activity.kind.is_milestone();
        if date.is_some() || (is_milestone && !has_successor[row]) {
            candidates.push((Reverse((date.is_some(), is_milestone, date)), row));
        }
    }
    candidates.sort();
    candidates.truncate(MAX_CHOSEN_MILESTONES);
    let mut rows = vec![outline.root()];
    rows.extend(candidates.into_iter().map(|(_, row)| row));
    rows
}
