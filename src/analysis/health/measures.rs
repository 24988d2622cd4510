//! This module has the figure behind each of the 14 points.

use std::sync::Arc;

use crate::analysis::Study;
use crate::analysis::hazards::only_spans;
use crate::engine::{Network, Planned, Quantity};
use crate::schedule::{
    Activity, ActivityIndex, Constraint, Instant, Lag, Link, LinkKind, Mode, Row, Schedule, Tool,
    WorkMinutes,
};
use crate::text::grouped;

const NOTHING_DUE: &str = "nothing is due yet";

pub struct Measured {
    pub figure: f64,
    pub detail: String,
    pub rows: Vec<Row>,
}

/// A measure is a figure, or the reason why there is none.
pub type Measure = Result<Measured, &'static str>;

pub struct Measurer<'a> {
    study: &'a Study,
    schedule: &'a Schedule,
    /// These are all the tasks and milestones, finished or not.
    all: Vec<ActivityIndex>,
    /// These tasks and milestones are not finished.
    open: Vec<ActivityIndex>,
    /// These are the tasks, finished or not. The DCMA's counts leave milestones out.
    tasks: Vec<ActivityIndex>,
    open_tasks: Vec<ActivityIndex>,
    /// These links lead into a task or a summary that is not finished.
    links: Vec<Link>,
    data_date: Option<Instant>,
    high_float_days: f64,
    high_duration_days: f64,
}

fn share(rows: Vec<Row>, of: usize, reason_if_none: &'static str) -> Measure {
    let measured = Measured {
        figure: 100.0 * rows.len() as f64 / of as f64,
        detail: format!("{} of {}", grouped(rows.len() as u64), grouped(of as u64)),
        rows,
    };
    if of == 0 {
        Err(reason_if_none)
    } else {
        Ok(measured)
    }
}

fn lag(link: &Link) -> f64 {
    match link.lag {
        Lag::Working(minutes) | Lag::Elapsed(minutes) => minutes.0.into(),
        Lag::Share { of_duration, .. } => of_duration,
    }
}

/// A constraint is hard if it stops an activity from moving later.
fn is_hard(constraint: &Constraint) -> bool {
    !matches!(
        constraint,
        Constraint::StartOnOrAfter(_)
            | Constraint::FinishOnOrAfter(_)
            | Constraint::AsLateAsPossible
            | Constraint::Deadline(_)
    )
}

impl<'a> Measurer<'a> {
    pub fn new(study: &'a Study, high_float_days: f64, high_duration_days: f64) -> Self {
        let schedule = study.schedule();
        let counts = |&index: &ActivityIndex| {
            !only_spans(schedule, Row::Activity(index))
                && matches!(schedule[index].mode, Mode::Automatic | Mode::Manual { .. })
        };
        let all: Vec<ActivityIndex> = study.outline().activities().filter(counts).collect();
        let is_task =
            |index: &ActivityIndex| counts(index) && !schedule[*index].kind.is_milestone();
        let is_open = |&index: &ActivityIndex| !schedule[index].is_complete();
        let tasks: Vec<ActivityIndex> = all.iter().copied().filter(is_task).collect();
        let unfinished = study.outline().rows().filter(|&row| {
            study.network.planned[row].has_work_left()
                && row.activity().is_none_or(|index| is_task(&index))
        });
        Self {
            study,
            schedule,
            open: all.iter().copied().filter(is_open).collect(),
            open_tasks: tasks.iter().copied().filter(is_open).collect(),
            all,
            tasks,
            links: unfinished
                .flat_map(|row| study.logic.links_into(row))
                .copied()
                .collect(),
            data_date: schedule[study.outline().project].data_date,
            high_float_days,
            high_duration_days,
        }
    }

    fn days(&self, index: ActivityIndex, minutes: WorkMinutes) -> f64 {
        f64::from(minutes.0) / f64::from(self.schedule.minutes_per_day(Row::Activity(index)))
    }

    fn float_days(&self, index: ActivityIndex) -> f64 {
        self.days(index, self.planned(index).total_float.unwrap_or_default())
    }

    pub fn leads(&self) -> Measure {
        self.of_links(|link| lag(link) < 0.0)
    }

    pub fn lags(&self) -> Measure {
        self.of_links(|link| lag(link) > 0.0)
    }

    pub fn finish_to_start(&self) -> Measure {
        let others = self.of_links(|link| link.kind != LinkKind::FinishToStart)?;
        Ok(Measured {
            figure: 100.0 - others.figure,
            detail: format!("all but {}", others.detail),
            rows: others.rows,
        })
    }

    pub fn hard_constraints(&self) -> Measure {
        self.of_open(|_, activity| activity.constraints.iter().any(is_hard))
    }

    pub fn high_float(&self) -> Measure {
        self.of_open(|index, _| self.float_days(index) > self.high_float_days)
    }

    pub fn negative_float(&self) -> Measure {
        self.of_open(|index, _| self.float_days(index) < 0.0)
    }

    /// Uses the baseline duration, or the original duration of a task that has no baseline.
    pub fn high_duration(&self) -> Measure {
        self.of_open(|index, activity| {
            let time = &self.schedule[activity.calendar].time;
            let duration = match activity.baseline {
                Some(baseline) => (baseline.duration)
                    .unwrap_or_else(|| time.between(baseline.span.start, baseline.span.finish)),
                None => activity.original_duration,
            };
            self.days(index, duration) > self.high_duration_days
        })
    }

    fn planned(&self, index: ActivityIndex) -> &Planned {
        &self.study.network.planned[Row::Activity(index)]
    }

    fn among(
        &self,
        indexes: &[ActivityIndex],
        reason_if_none: &'static str,
        counts: impl Fn(ActivityIndex, &Activity) -> bool,
    ) -> Measure {
        let found = indexes
            .iter()
            .copied()
            .filter(|&index| counts(index, &self.schedule[index]));
        share(
            found.map(Row::Activity).collect(),
            indexes.len(),
            reason_if_none,
        )
    }

    fn of_open(&self, counts: impl Fn(ActivityIndex, &Activity) -> bool) -> Measure {
        self.among(&self.open_tasks, "no work is left", counts)
    }

    fn of_links(&self, counts: impl Fn(&Link) -> bool) -> Measure {
        let found = self
            .links
            .iter()
            .filter(|link| counts(link))
            .map(|link| link.successor);
        let mut measured = share(found.collect(), self.links.len(), "no links")?;
        measured.rows.dedup();
        Ok(measured)
    }

    /// Returns true if no link leads from `row` to work that it can delay.
    fn has_no_successor(&self, row: Row) -> bool {
        let mut links = self.study.logic.inherited_links_out_of(self.schedule, row);
        links.all(|link| only_spans(self.schedule, link.successor))
    }

    /// One activity may begin the project, and one may end it. A link with level of effort drives
    /// nothing, so it does not count as logic.
    pub fn missing_logic(&self) -> Measure {
        let (schedule, logic) = (self.schedule, &self.study.logic);
        let begins = |&index: &ActivityIndex| {
            let mut links = logic.inherited_links_into(schedule, Row::Activity(index));
            links.all(|link| only_spans(schedule, link.predecessor))
        };
        let ends = |&index: &ActivityIndex| self.has_no_successor(Row::Activity(index));
        let start = |&index: &ActivityIndex| {
            schedule[index]
                .actual_start
                .or(self.planned(index).date(Quantity::EarlyStart))
        };
        let first = self.all.iter().copied().filter(begins).min_by_key(start);
        let last = self
            .all
            .iter()
            .copied()
            .filter(ends)
            .max_by_key(|&index| self.planned(index).date(Quantity::EarlyFinish));
        self.of_open(|index, _| {
            (begins(&index) && Some(index) != first) || (ends(&index) && Some(index) != last)
        })
    }

    /// Counts actual dates after the data date, and forecast dates before it.
    pub fn invalid_dates(&self) -> Measure {
        if self.data_date.is_none() || self.schedule.tool == Tool::Table {
            return Err("no data date");
        }
        self.among(&self.tasks, "no activities", |index, activity| {
            let data_date = self.schedule[activity.project].data_date_or_start();
            let after = |from: Instant, to: Instant| {
                self.schedule[activity.calendar].time.between(from, to).0 > 0
            };
            let (early, stored) = (self.planned(index).early, activity.stored);
            let forecast = if activity.is_started() {
                [early.map(|early| early.finish), stored.early_finish]
            } else {
                [early.map(|early| early.start), stored.early_start]
            };
            [activity.actual_start, activity.actual_finish]
                .into_iter()
                .flatten()
                .any(|actual| after(data_date, actual))
                || (!activity.is_complete()
                    && forecast
                        .into_iter()
                        .flatten()
                        .any(|date| after(date, data_date)))
        })
    }

    pub fn unresourced(&self) -> Measure {
        let is_loaded =
            |activity: &Activity| !activity.assignments.is_empty() || !activity.expenses.is_empty();
        let loaded = self
            .all
            .iter()
            .any(|&index| is_loaded(&self.schedule[index]));
        if !loaded {
            return Err("no resources or costs");
        }
        let mut work = self.open_tasks.clone();
        work.retain(|&index| self.schedule[index].remaining_duration.0 > 0);
        self.among(&work, "no work is left", |_, activity| !is_loaded(activity))
    }

    /// Returns the tasks that should have finished by the data date, according to the baseline.
    fn due(&self) -> Result<Vec<ActivityIndex>, &'static str> {
        self.all
            .iter()
            .find_map(|&index| self.schedule[index].baseline)
            .ok_or("no baseline")?;
        self.data_date.ok_or("no data date")?;
        let is_due = |&index: &ActivityIndex| {
            let data_date = self.schedule[self.schedule[index].project].data_date_or_start();
            self.schedule[index]
                .baseline
                .is_some_and(|baseline| baseline.span.finish <= data_date)
        };
        Ok(self.tasks.iter().copied().filter(is_due).collect())
    }

    pub fn missed_tasks(&self) -> Measure {
        self.among(&self.due()?, NOTHING_DUE, |_, activity| {
            let finishes = activity.baseline.zip(activity.actual_finish);
            finishes.is_none_or(|(baseline, actual)| {
                self.schedule[activity.calendar]
                    .time
                    .between(baseline.span.finish, actual)
                    .0
                    > 0
            })
        })
    }

    /// Divides the tasks that are finished by those that are due or have no baseline.
    pub fn execution_index(&self) -> Measure {
        let mut expected = self.due()?;
        let due = expected.len();
        let has_no_baseline = |&index: &ActivityIndex| self.schedule[index].baseline.is_none();
        expected.extend(self.tasks.iter().copied().filter(has_no_baseline));
        expected.sort();
        let is_done = |activity: &Activity| {
            (activity
                .actual_finish
                .zip(self.schedule[activity.project].data_date))
            .is_some_and(|(finish, data_date)| finish.day() <= data_date.day())
        };
        let tasks = self.tasks.iter();
        let done = tasks
            .filter(|&&index| is_done(&self.schedule[index]))
            .count();
        let mut detail = format!(
            "{} finished, {} due",
            grouped(done as u64),
            grouped(due as u64)
        );
        if expected.len() > due {
            detail += &format!(
                ", {} with no baseline",
                grouped((expected.len() - due) as u64)
            );
        }
        Ok(Measured {
            figure: done as f64 / expected.len() as f64,
            detail,
            ..self.among(&expected, NOTHING_DUE, |_, activity| !is_done(activity))?
        })
    }

    /// Adds 600 days to the first task with the least float, and sees how far the work that ended the project moves.
    pub fn critical_path_test(&self) -> Measure {
        const DAYS: i32 = 600;
        let tasks = self
            .open
            .iter()
            .copied()
            .filter(|&index| self.schedule[index].can_vary());
        let rank = |&index: &ActivityIndex| {
            let planned = self.planned(index);
            (planned.total_float, planned.date(Quantity::EarlyStart))
        };
        let chosen = tasks.min_by_key(rank).ok_or("no work is left")?;
        let (mut delayed, row) = (self.schedule.clone(), Row::Activity(chosen));
        let activity = &mut delayed.activities[chosen.get()];
        activity.remaining_duration.0 += DAYS * self.schedule.minutes_per_day(row);
        (activity.expected_finish, activity.constraints) = (None, Vec::new());
        activity.assignments.clear();
        let after = Network::new(&Arc::new(delayed), self.study.outline().project)
            .map_err(|_| "the delay cannot be scheduled")?;
        let slip = |row: Row| {
            let [before, after] = [&*self.study.network, &after]
                .map(|network| network.planned[row].date(Quantity::EarlyFinish));
            before
                .zip(after)
                .map_or(0.0, |(before, after)| f64::from(after.0 - before.0))
        };
        let is_end =
            |&row: &Row| self.study.network.planned[row].critical && self.has_no_successor(row);
        let ends = self.open.iter().copied().map(Row::Activity).filter(is_end);
        let reached = ends
            .map(slip)
            .reduce(f64::max)
            .unwrap_or_else(|| slip(self.study.root()));
        Ok(Measured {
            figure: (100.0 * reached / slip(row).max(1.0)).clamp(0.0, 100.0),
            detail: format!("of {DAYS}d on {}", self.schedule.id(row)),
            rows: vec![row],
        })
    }

    /// Divides the working time left to the required finish by the working time left to the forecast one.
    pub fn length_index(&self) -> Measure {
        let project = &self.schedule[self.study.outline().project];
        let finish = |&index: &ActivityIndex| self.planned(index).date(Quantity::EarlyFinish);
        let end = self
            .open
            .iter()
            .filter_map(finish)
            .max()
            .ok_or("no work is left")?;
        let last: Vec<ActivityIndex> = self
            .open
            .iter()
            .copied()
            .filter(|index| finish(index) == Some(end))
            .collect();
        let required = |constraint: &Constraint| match *constraint {
            Constraint::FinishOnOrBefore(date)
            | Constraint::FinishOn(date)
            | Constraint::MandatoryFinish(date) => Some(date),
            Constraint::FinishNoLaterThan(date) | Constraint::Deadline(date) => Some(date),
            _ => None,
        };
        let given = last
            .iter()
            .flat_map(|&index| &self.schedule[index].constraints)
            .filter_map(required)
            .chain(project.must_finish_by)
            .min();
        let baseline = self
            .all
            .iter()
            .filter_map(|&index| Some(self.schedule[index].baseline?.span.finish))
            .max();
        let target = given.or(baseline).ok_or("no required finish or baseline")?;
        let (calendar, now) = (
            &self.schedule[project.calendar],
            self.data_date.unwrap_or(project.start),
        );
        let [length, float] = [(now, end), (end, target)]
            .map(|(from, to)| calendar.days(calendar.time.between(from, to).0.into()));
        let measured = Measured {
            figure: (length + float) / length,
            detail: format!("{length:.0}d left, {float:.0}d float"),
            rows: last.into_iter().map(Row::Activity).collect(),
        };
        if length > 0.0 {
            Ok(measured)
        } else {
            Err("no work is left")
        }
    }
}
