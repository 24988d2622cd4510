//! Reads a scenario's changes against one export, and derives a new schedule from them.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::scenario_links::LinkEditor;
use crate::Problem;
use crate::columns::scenarios::{
    ACTIVITY, ADD_PREDECESSORS, CALENDAR, CONSTRAINT, MITIGATE, REMAINING, REMOVE_PREDECESSORS,
};
use crate::columns::{Column, ColumnError};
use crate::import::quantities::{Amount, work_minutes};
use crate::import::table::scenario_values::{ConstraintChange, read_constraint, read_remaining};
use crate::risk::{Assumptions, Scenario, ScenarioChange, Selection};
use crate::schedule::{
    ActivityIndex, ActivityKind, CalendarIndex, Constraint, Derivation, Mode, Outline,
    ResourceCalendars, Row, Schedule, Tool,
};
use crate::text::{listed, plain_spaces};

/// A problem with one change of a scenario.
#[derive(Clone, Debug)]
pub struct ChangeProblem {
    pub index: usize,
    pub error: ColumnError,
}

impl ChangeProblem {
    /// Returns the problem with the names of the scenario, the change and the column.
    pub fn named(self, name: &str, scenario: &Scenario) -> Problem {
        let subject = scenario.changes[self.index].describe(name, self.index);
        let problem = self.error.problem.without_subject().about(subject);
        match self.error.column {
            Some(column) => problem.in_field(column.key),
            None => problem,
        }
    }
}

pub struct DerivedSchedule {
    pub schedule: Schedule,
    /// The scenario mitigates the risks with these ids.
    pub mitigated: BTreeSet<String>,
    /// The value `not hard` removed these constraints.
    pub removed_constraints: Vec<(Row, Constraint)>,
    /// Each warning is about a part of a change that has no effect in this export.
    pub warnings: Vec<ChangeProblem>,
}

/// Applies the changes to a copy of `plan`. Only the engine can find a loop among several links.
pub fn derive_schedule(
    name: &str,
    scenario: &Scenario,
    plan: &Arc<Schedule>,
    outline: &Outline,
    assumptions: &Assumptions,
) -> Result<DerivedSchedule, ChangeProblem> {
    let mut deriver = Deriver {
        outline,
        links: LinkEditor::new(plan, outline),
        index: 0,
        derived: DerivedSchedule {
            schedule: Schedule::clone(plan),
            mitigated: BTreeSet::new(),
            removed_constraints: Vec::new(),
            warnings: Vec::new(),
        },
    };
    for (index, change) in scenario.changes.iter().enumerate() {
        deriver.index = index;
        deriver.mitigate(&change.mitigate, assumptions);
        if change.changes_activities() {
            (deriver.change_activities(change, plan))
                .map_err(|error| ChangeProblem { index, error })?;
        }
    }
    let mut derived = deriver.derived;
    let schedule = &mut derived.schedule;
    let mut changed = deriver.links.changed;
    for row in outline.rows() {
        let differs = match row {
            Row::Activity(index) => schedule[index] != plan[index],
            Row::Wbs(_) => schedule.constraints(row) != plan.constraints(row),
        };
        if differs {
            changed.insert(row);
        }
    }
    schedule.derivation = Some(Derivation {
        scenario: name.to_owned(),
        file_plan: Arc::clone(plan),
        changed,
    });
    Ok(derived)
}

struct Deriver<'a> {
    outline: &'a Outline,
    links: LinkEditor,
    /// This is the index of the change that is being applied.
    index: usize,
    derived: DerivedSchedule,
}

fn at(column: &'static Column) -> impl Fn(Problem) -> ColumnError {
    move |problem| ColumnError::new(column, problem)
}

impl Deriver<'_> {
    fn warn(&mut self, column: &'static Column, problem: Problem) {
        self.derived.warnings.push(ChangeProblem {
            index: self.index,
            error: ColumnError::new(column, problem),
        });
    }

    fn mitigate(&mut self, text: &str, assumptions: &Assumptions) {
        let risks = &assumptions.model.risks;
        for item in text.split([';', '\n']).map(str::trim) {
            // An id may itself contain a comma.
            let ids = if risks.contains_key(item) {
                vec![item]
            } else {
                item.split(',').map(str::trim).collect()
            };
            for id in ids {
                if assumptions.has_mitigation(id) {
                    self.derived.mitigated.insert(id.to_owned());
                } else if !id.is_empty() {
                    let cause = format!("the register has no risk '{id}' with a mitigation");
                    let problem = Problem::new(cause).remedy("Check the id against the register");
                    self.warn(&MITIGATE, problem);
                }
            }
        }
    }

    fn change_activities(
        &mut self,
        change: &ScenarioChange,
        plan: &Schedule,
    ) -> Result<(), ColumnError> {
        let text = &change.activity;
        let selection = match Selection::of(text, plan, self.outline) {
            Ok(Selection::Unknown) => {
                let cause = format!("the schedule has no activity '{text}'");
                let problem = Problem::new(cause).remedy("Correct the id, or delete the change");
                self.warn(&ACTIVITY, problem);
                return Ok(());
            }
            Ok(selection) => selection,
            Err(problem) => return Err(ColumnError::new(&ACTIVITY, problem)),
        };
        if let Some(warning) = selection.warning(text) {
            self.warn(&ACTIVITY, warning);
        }
        let mut open = selection.clone().activities(self.outline);
        if open.is_empty() {
            return Ok(());
        }
        open.retain(|&index| !plan[index].is_complete());
        if open.is_empty() {
            let problem = Problem::new("the work is complete, so it cannot be changed")
                .remedy("Choose work that has not finished, or delete the change");
            self.warn(&ACTIVITY, problem);
            return Ok(());
        }
        // The calendar comes first, because it says how long a day of the new duration is.
        if !change.calendar.is_empty() {
            self.set_calendar(&change.calendar, &open)
                .map_err(at(&CALENDAR))?;
        }
        if !change.remaining.is_empty() {
            self.set_remaining(&change.remaining, &open)
                .map_err(at(&REMAINING))?;
        }
        if !change.constraint.is_empty() {
            self.set_constraints(&change.constraint, &selection, &open)
                .map_err(at(&CONSTRAINT))?;
        }
        let successors: BTreeSet<Row> = match selection {
            Selection::Row(row) if plan.tool == Tool::MsProject && row != self.outline.root() => {
                BTreeSet::from([row])
            }
            _ => open.into_iter().map(Row::Activity).collect(),
        };
        let schedule = &mut self.derived.schedule;
        let not_removed = (self.links).remove(&change.remove_predecessors, &successors, schedule);
        let not_added = (self
            .links
            .add(&change.add_predecessors, &successors, schedule))
        .map_err(at(&ADD_PREDECESSORS))?;
        for warning in not_removed {
            self.warn(&REMOVE_PREDECESSORS, warning);
        }
        for warning in not_added {
            self.warn(&ADD_PREDECESSORS, warning);
        }
        Ok(())
    }

    fn set_calendar(&mut self, name: &str, open: &BTreeSet<ActivityIndex>) -> Result<(), Problem> {
        let schedule = &mut self.derived.schedule;
        let Some(calendar) = find_calendar(schedule, self.outline, name) else {
            let names: Vec<&String> = schedule.calendars.iter().map(|own| &own.name).collect();
            let problem = Problem::new(format!("the schedule has no calendar '{name}'"))
                .remedy(format!("Use one of: {}", listed(&names, 10)));
            self.warn(&CALENDAR, problem);
            return Ok(());
        };
        if schedule[calendar].time.minutes_per_week() == 0 {
            let cause = format!("the calendar '{name}' has no working time in a usual week");
            return Err(Problem::new(cause).remedy("Choose another calendar"));
        }
        let mut has_effect = false;
        for index in open {
            let activity = &mut schedule.activities[index.get()];
            if !activity.elapsed {
                has_effect = true;
                activity.calendar = calendar;
                activity.calendar_assumed = false;
                // The resources' calendars would otherwise override the one that was chosen.
                activity.resource_calendars = ResourceCalendars::Ignored;
            }
        }
        if !has_effect {
            let problem = Problem::new("a duration in elapsed time uses no calendar");
            self.warn(&CALENDAR, problem);
        }
        Ok(())
    }

    fn set_remaining(&mut self, text: &str, open: &BTreeSet<ActivityIndex>) -> Result<(), Problem> {
        let (amount, schedule) = (read_remaining(text)?, &mut self.derived.schedule);
        let mut has_effect = false;
        for &index in open {
            let activity = &schedule[index];
            if activity.kind != ActivityKind::Task || activity.mode != Mode::Automatic {
                continue;
            }
            let minutes = match amount {
                Amount::Percent(percent) => {
                    f64::from(activity.remaining_duration.0) * percent / 100.0
                }
                Amount::Time(length) => length.minutes(schedule, Row::Activity(index))?,
            };
            schedule.activities[index.get()].resize(work_minutes(minutes)?);
            has_effect = true;
        }
        if !has_effect {
            let cause = "only an automatically scheduled task has a duration that can be changed";
            let problem = Problem::new(cause).remedy("Choose a task, and not a milestone");
            self.warn(&REMAINING, problem);
        }
        Ok(())
    }

    fn set_constraints(
        &mut self,
        text: &str,
        selection: &Selection,
        open: &BTreeSet<ActivityIndex>,
    ) -> Result<(), Problem> {
        let schedule = &mut self.derived.schedule;
        let mut rows: Vec<Row> = open.iter().copied().map(Row::Activity).collect();
        // An MS Project summary task has constraints of its own, which hold for the tasks below it.
        if let Selection::Row(row @ Row::Wbs(element)) = *selection {
            let below = self.outline.below(element);
            rows.extend(below.filter(|row| row.activity().is_none()));
            rows.push(row);
        }
        for row in rows {
            let change = read_constraint(text, &schedule[schedule.calendar_of(row)].time)?;
            let constraints = match row {
                Row::Activity(index) => &mut schedule.activities[index.get()].constraints,
                Row::Wbs(index) => &mut schedule.wbs[index.get()].constraints,
            };
            match change {
                ConstraintChange::RemoveHard => {
                    for removed in constraints.extract_if(.., |own| own.is_hard()) {
                        self.derived.removed_constraints.push((row, removed));
                    }
                }
                ConstraintChange::Replace(_) if row.activity().is_none() => constraints.clear(),
                ConstraintChange::Replace(new) => *constraints = new,
            }
        }
        Ok(())
    }
}

/// Finds a calendar by its name. If several have that name, one that the project uses is preferred.
fn find_calendar(schedule: &Schedule, outline: &Outline, name: &str) -> Option<CalendarIndex> {
    let folded = |name: &str| plain_spaces(name).to_lowercase();
    let used: HashSet<CalendarIndex> = (outline.rows())
        .map(|row| schedule.calendar_of(row))
        .collect();
    (0..schedule.calendars.len())
        .map(CalendarIndex::new)
        .filter(|&index| folded(&schedule[index].name) == folded(name))
        .min_by_key(|index| (schedule[*index].name != name, !used.contains(index)))
}
