//! MS Project's outline: summary tasks as WBS elements, and the other tasks as activities.

use std::collections::HashSet;

use super::inserted::project_in;
use super::{Insertion, MspReader, duration, is_elapsed, is_fixed_duration};
use crate::Problem;
use crate::import::quantities::work_minutes;
use crate::import::record::{Field, Record, span};
use crate::import::warnings::Warnings;
use crate::import::xml::Element;
use crate::limits::ACTIVITIES;
use crate::schedule::{
    Activity, ActivityKind, Baseline, Constraint, Instant, Mode, ResourceCalendars, Row,
    StoredDates, WbsIndex, WorkMinutes, WorkingTime,
};

/// A task's element, with its row number and its outline level.
struct TaskLine<'a> {
    task: &'a Element<'a>,
    number: Option<u32>,
    level: i32,
}

fn lines<'a>(root: &'a Element<'a>) -> Result<Vec<TaskLine<'a>>, Problem> {
    let mut lines = Vec::new();
    for task in root.list("Tasks", "Task") {
        let record = Record::Xml(task);
        let dotted = || {
            record
                .get("OutlineNumber")
                .map(|number| number.split('.').count() as i32)
        };
        if !record.is("IsNull") {
            lines.push(TaskLine {
                task,
                number: record.integer("ID")?.and_then(|id| id.try_into().ok()),
                level: record.integer("OutlineLevel")?.or_else(dotted).unwrap_or(1),
            });
        }
    }
    ACTIVITIES.check(lines.len().saturating_sub(1))?;
    if lines.iter().all(|line| line.number.is_some()) {
        lines.sort_by_key(|line| line.number);
    }
    Ok(lines)
}

impl MspReader<'_, '_> {
    pub(super) fn read_tasks(&mut self) -> Result<(), Problem> {
        let lines = lines(self.root)?;
        let root = self.top;
        let mut open: Vec<(i32, WbsIndex)> = Vec::new();
        for (line_index, line) in lines.iter().enumerate() {
            let record = Record::Xml(line.task);
            let Some(key) = record.get("UID").or(record.get("ID")) else {
                let problem =
                    Problem::new("a task has no UID").remedy("Save the file from MS Project again");
                return Err(record.locate(problem));
            };
            let id = &format!("{}{key}", self.id_prefix);
            let locate = |problem: Problem| record.locate(problem.about(format!("task {id}")));
            open.truncate(open.partition_point(|&(level, _)| level < line.level));
            let parent = open.last().map_or(root, |&(_, element)| element);
            let has_children = lines
                .get(line_index + 1)
                .is_some_and(|next| next.level > line.level);
            // Other programs number ordinary tasks from 0.
            let is_project =
                key == "0" && (line.level == 0 || record.is("Summary") && !has_children);
            let inserted = project_in(line.task);
            let row = if is_project && self.draft.schedule[root].parent.is_some() {
                // The task that holds an inserted project has already described its summary.
                continue;
            } else if is_project {
                self.read_summary(root, line, id).map_err(locate)?
            } else if has_children || inserted.is_some() {
                // Project renumbers its WBS codes as rows move, so estimates are tied to names.
                let name = record.text("Name");
                let code = if name.is_empty() { id } else { &name };
                let index = self
                    .draft
                    .add_wbs(parent, code, &name, line_index as u32)
                    .map_err(locate)?;
                open.push((line.level, index));
                if !has_children && let Some(root) = inserted {
                    self.insertions.push(Insertion {
                        root,
                        summary: index,
                        summary_id: id.clone(),
                        path: record.get("SubprojectName").unwrap_or_default(),
                    });
                }
                self.read_summary(index, line, id).map_err(locate)?
            } else {
                let activity = Activity {
                    order: line_index as u32,
                    row_number: line.number,
                    ..self.activity(line.task, id, parent).map_err(locate)?
                };
                Row::Activity(self.draft.add_activity(activity)?)
            };
            if self.rows.insert(key, row).is_some() {
                let problem = Problem::new("another task has the same Unique ID");
                return Err(locate(
                    problem.remedy("Save the file from MS Project again"),
                ));
            }
            self.tasks.push((row, line.task));
        }
        Ok(())
    }

    /// Reads a summary task's details into its WBS element.
    fn read_summary(&mut self, index: WbsIndex, line: &TaskLine, id: &str) -> Result<Row, Problem> {
        let record = Record::Xml(line.task);
        let element = &mut self.draft.schedule.wbs[index.get()];
        element.unique_id = Some(id.to_owned());
        element.row_number = line.number;
        element.constraints = constraints(record, id, &mut self.draft.warnings)?;
        element
            .constraints
            .retain(|c| *c != Constraint::AsLateAsPossible);
        if record.is("Manual") && element.parent.is_some() {
            // Dates left blank are rolled up, and then only `Start` and `Finish` hold them.
            let is_typed = record.span("ManualStart", "ManualFinish")?.is_some();
            let dates = record.span("Start", "Finish")?;
            if is_typed {
                element.manual = dates;
            }
        }
        Ok(Row::Wbs(index))
    }

    fn activity(&mut self, task: &Element, id: &str, wbs: WbsIndex) -> Result<Activity, Problem> {
        let record = Record::Xml(task);
        let (schedule, warnings) = (&self.draft.schedule, &mut self.draft.warnings);
        let key = record
            .get("CalendarUID")
            .filter(|key| !matches!(*key, "-1" | "0"));
        let own = key.and_then(|key| self.calendars.get(key).copied());
        let calendar_assumed = key.is_some() && own.is_none();
        if calendar_assumed {
            warnings.add(
                "tasks whose calendar is not in the file use the project's",
                id,
            );
        }
        let calendar = own.unwrap_or(self.calendar);
        let elapsed = is_elapsed(record.integer("DurationFormat")?);
        let clock = elapsed.then(WorkingTime::continuous);
        let time = clock.as_ref().unwrap_or(&schedule[calendar].time);
        let scheduled = warnings.warn_on_error(record.span("Start", "Finish"), id);
        let whole = match (record.read("Duration", duration)?, scheduled) {
            (Some(whole), _) => whole,
            (None, Some(span)) => work_minutes(time.between(span.start, span.finish).0.into())?,
            (None, None) => {
                warnings.add(
                    "tasks with no duration and no dates are given a duration of zero",
                    id,
                );
                WorkMinutes::ZERO
            }
        };
        if whole < WorkMinutes::ZERO {
            warnings.add("negative durations are treated as zero", id);
        }
        if record.is("IsSubproject") {
            warnings.add(
                "inserted projects whose tasks are not in the file are each read as one task",
                id,
            );
        }
        let whole = whole.max(WorkMinutes::ZERO);
        let mut date = |name| warnings.warn_on_error(record.date(name), id);
        let stored = StoredDates {
            early_start: date("EarlyStart"),
            early_finish: date("EarlyFinish"),
            late_start: date("LateStart"),
            late_finish: date("LateFinish"),
            scheduled,
        };
        let mut activity = Activity {
            name: record.text("Name"),
            kind: match whole {
                WorkMinutes::ZERO => ActivityKind::Milestone,
                _ => ActivityKind::Task,
            },
            calendar_assumed,
            resource_calendars: match own {
                _ if elapsed => ResourceCalendars::Ignored,
                None => ResourceCalendars::Used,
                Some(_) if record.is("IgnoreResourceCalendar") => ResourceCalendars::Ignored,
                Some(_) => ResourceCalendars::Intersected,
            },
            elapsed,
            constraints: constraints(record, id, warnings)?,
            levelling_delay: record
                .time("LevelingDelay", 0.1)?
                .unwrap_or_default()
                .max(WorkMinutes::ZERO),
            stored,
            baseline: warnings.warn_on_error(baseline(task), id),
            ..Activity::new(id.to_owned(), self.project, wbs, calendar, whole)
        };
        activity.mode = mode(record, &activity, time, warnings)?;
        read_progress(record, &mut activity, time)?;
        Ok(activity)
    }

    /// Makes hard constraints soft if "tasks always honor their constraint dates" is off.
    ///
    /// The file's own flag cannot be trusted. The evidence is a task that its links have pushed
    /// past a hard constraint.
    pub(super) fn soften_constraints_if_not_honoured(&mut self) {
        let schedule = &mut self.draft.schedule;
        let linked: HashSet<Row> = schedule.links.iter().map(|link| link.successor).collect();
        let pushed = schedule.indexed_activities().find(|&(index, activity)| {
            let is_free = activity.mode == Mode::Automatic
                && !activity.is_started()
                && activity.levelling_delay == WorkMinutes::ZERO
                && linked.contains(&Row::Activity(index));
            let time = &schedule[activity.calendar].time;
            let is_past = |date, stored: Instant| time.between(date, stored) > WorkMinutes::ZERO;
            let is_broken = |constraint: &Constraint| match (*constraint, activity.stored.scheduled)
            {
                (
                    Constraint::MandatoryStart(date) | Constraint::StartNoLaterThan(date),
                    Some(span),
                ) => is_past(date, span.start),
                (
                    Constraint::MandatoryFinish(date) | Constraint::FinishNoLaterThan(date),
                    Some(span),
                ) => is_past(date, span.finish),
                _ => false,
            };
            is_free && activity.constraints.iter().any(is_broken)
        });
        let Some((_, pushed)) = pushed else { return };
        let cause = "links are given priority over constraints, because the file does the same for this task";
        self.draft.warnings.add(cause, &pushed.id);
        let of_tasks = schedule
            .activities
            .iter_mut()
            .flat_map(|a| &mut a.constraints);
        for constraint in of_tasks.chain(schedule.wbs.iter_mut().flat_map(|w| &mut w.constraints)) {
            *constraint = match *constraint {
                Constraint::MandatoryStart(date) => Constraint::StartOn(date),
                Constraint::MandatoryFinish(date) => Constraint::FinishOn(date),
                Constraint::StartNoLaterThan(date) => Constraint::StartOnOrBefore(date),
                Constraint::FinishNoLaterThan(date) => Constraint::FinishOnOrBefore(date),
                soft => soft,
            };
        }
    }
}

fn constraints(
    record: Record,
    id: &str,
    warnings: &mut Warnings,
) -> Result<Vec<Constraint>, Problem> {
    let constraint = match record.integer("ConstraintType")?.unwrap_or(0) {
        0 => None,
        1 => Some(Constraint::AsLateAsPossible),
        code => {
            let date = record.date("ConstraintDate")?;
            let found = date.and_then(|date| dated_constraint(code, date));
            if found.is_none() {
                warnings.add(
                    "constraints of an unknown type or with no date are ignored",
                    id,
                );
            }
            found
        }
    };
    let deadline = record.date("Deadline")?.map(Constraint::Deadline);
    Ok(constraint.into_iter().chain(deadline).collect())
}

fn dated_constraint(code: i32, date: Instant) -> Option<Constraint> {
    match code {
        2 => Some(Constraint::MandatoryStart(date)),
        3 => Some(Constraint::MandatoryFinish(date)),
        4 => Some(Constraint::StartOnOrAfter(date)),
        5 => Some(Constraint::StartNoLaterThan(date)),
        6 => Some(Constraint::FinishOnOrAfter(date)),
        7 => Some(Constraint::FinishNoLaterThan(date)),
        _ => None,
    }
}

fn mode(
    record: Record,
    activity: &Activity,
    time: &WorkingTime,
    warnings: &mut Warnings,
) -> Result<Mode, Problem> {
    let stored = activity.stored;
    if record.flag("Active") == Some(false) {
        return Ok(Mode::Inactive);
    }
    if record.is("ExternalTask") {
        let late = span(stored.late_start, stored.late_finish);
        return Ok(match stored.scheduled {
            Some(early) => Mode::External { early, late },
            None => {
                warnings.add(
                    "external tasks that have no dates are skipped",
                    &activity.id,
                );
                Mode::Inactive
            }
        });
    }
    if !record.is("Manual") {
        return Ok(Mode::Automatic);
    }
    let Some(start) = record.date("Start")?.or(record.date("ManualStart")?) else {
        warnings.add(
            "manually scheduled tasks with no start date are scheduled by their links",
            &activity.id,
        );
        return Ok(Mode::Automatic);
    };
    let finish = record.date("Finish")?.or(record.date("ManualFinish")?);
    let finish = finish
        .unwrap_or_else(|| time.shift(start, activity.original_duration))
        .max(start);
    Ok(Mode::Manual { start, finish })
}

fn read_progress(
    record: Record,
    activity: &mut Activity,
    time: &WorkingTime,
) -> Result<(), Problem> {
    let whole = activity.original_duration;
    let done = record.amount("PercentComplete")?.clamp(0.0, 100.0) / 100.0;
    let mut finish = record.date("ActualFinish")?;
    let mut start = record.date("ActualStart")?;
    // Other programs give a percentage with no actual dates.
    if let Some(scheduled) = activity.stored.scheduled {
        if done == 1.0 {
            finish.get_or_insert(scheduled.finish);
        }
        if done > 0.0 {
            start.get_or_insert(scheduled.start);
        }
    }
    let Some(start) = start.or(finish) else {
        return Ok(());
    };
    (activity.actual_start, activity.actual_finish) = (Some(start), finish);
    let remaining = match (
        record.read("RemainingDuration", duration)?,
        record.read("ActualDuration", duration)?,
    ) {
        _ if finish.is_some() => WorkMinutes::ZERO,
        (Some(remaining), _) => remaining,
        (None, Some(actual)) => whole - actual,
        (None, None) => work_minutes(f64::from(whole.0) * (1.0 - done))?,
    };
    activity.remaining_duration = remaining.clamp(WorkMinutes::ZERO, whole);
    let actual = whole - activity.remaining_duration;
    activity.actual_duration = Some(actual);
    if finish.is_none() {
        let resume = record.date("Resume")?.filter(|&resume| resume > start);
        activity.resume = Some(resume.unwrap_or_else(|| time.shift(start, actual)));
        // The remaining duration of a fixed-duration task also holds the gap before it resumes.
        if let Some(resume) = resume
            && is_fixed_duration(record)
        {
            let after_resume = whole - time.between(start, resume);
            if after_resume > WorkMinutes::ZERO {
                activity.remaining_duration = after_resume.min(activity.remaining_duration);
            }
        }
    }
    Ok(())
}

/// Reads the lowest-numbered baseline that has dates.
fn baseline(task: &Element) -> Field<Baseline> {
    let mut found = Vec::new();
    for record in task.all("Baseline").map(Record::Xml) {
        if let Some(span) = record.span("Start", "Finish")? {
            let duration = record.read("Duration", duration)?;
            found.push((record.integer("Number")?, Baseline { span, duration }));
        }
    }
    Ok(found
        .into_iter()
        .min_by_key(|(number, _)| *number)
        .map(|(_, baseline)| baseline))
}
