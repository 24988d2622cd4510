//! P6's forward and backward passes, which leave out level-of-effort and WBS summary activities.

use std::sync::Arc;

use super::dates::*;
use super::spanning::spans_others;
use super::{Draws, Figures, Scheduled, activity_index, branching};
use crate::risk::RiskModel;
use crate::schedule::Constraint as C;
use crate::schedule::*;

/// Returns an entry for each activity, which is `None` unless the activity is active, unfinished,
/// and takes part in the passes.
pub fn schedule_activities(
    schedule: &Schedule,
    model: &RiskModel,
    draws: &Draws,
    any_calendar: &WorkingTime,
) -> Vec<Option<Scheduled>> {
    let project = &schedule.projects[0];
    let count = schedule.activities.len();
    let takes_part = |index: usize| !spans_others(&schedule.activities[index]);
    let mut links = schedule.links.clone();
    links.retain(|link| {
        takes_part(activity_index(link.predecessor)) && takes_part(activity_index(link.successor))
    });
    let mut passes = Passes {
        schedule,
        model,
        draws,
        project,
        data_date: project.data_date.unwrap_or(project.start),
        links,
        live_links: Vec::new(),
        active: vec![false; count],
        undelayed: vec![point(Instant::BEGINNING); count],
        early: vec![point(Instant::BEGINNING); count],
        late: vec![point(Instant::END); count],
        critical: vec![false; count],
        project_finish: Instant::BEGINNING,
    };
    let order: Vec<usize> = (0..count).filter(|&index| takes_part(index)).collect();
    for &index in &order {
        passes.forward(index);
    }
    for &index in order.iter().rev() {
        passes.mark_critical(index, any_calendar);
    }
    for &index in order.iter().rev() {
        passes.backward(index);
        if passes.is_as_late_as_possible(index) {
            passes.use_up_free_float(index);
        }
    }
    (0..count).map(|index| passes.result(index)).collect()
}

/// A link that takes effect in this iteration.
struct LiveLink {
    predecessor: usize,
    predecessor_end: ActivityEnd,
    successor: usize,
    successor_end: ActivityEnd,
    lag: DrawnLag,
    /// The successor's end cannot be earlier than this instant.
    bound: Instant,
    /// The bound is counted from the data date, so the predecessor does not drive it.
    from_data_date: bool,
}

/// The bounds that an activity's constraints put on its early dates and on its late dates.
struct ConstraintBounds {
    early: Span,
    late: Span,
    /// A mandatory constraint overrides the activity's links.
    mandatory: bool,
}

fn constraint_bounds(activity: &Activity) -> ConstraintBounds {
    let mut bounds = ConstraintBounds {
        early: point(Instant::BEGINNING),
        late: point(Instant::END),
        mandatory: false,
    };
    for &constraint in &activity.constraints {
        let (end, date) = match constraint {
            C::StartOnOrAfter(date)
            | C::StartOnOrBefore(date)
            | C::StartOn(date)
            | C::MandatoryStart(date) => (ActivityEnd::Start, date),
            C::FinishOnOrAfter(date)
            | C::FinishOnOrBefore(date)
            | C::FinishOn(date)
            | C::MandatoryFinish(date) => (ActivityEnd::Finish, date),
            _ => continue,
        };
        // A constraint lapses once the end that it names has an actual date.
        if actual_date(activity, end).is_some() {
            continue;
        }
        if !matches!(constraint, C::StartOnOrBefore(_) | C::FinishOnOrBefore(_)) {
            raise(&mut bounds.early, end, date);
        }
        if !matches!(constraint, C::StartOnOrAfter(_) | C::FinishOnOrAfter(_)) {
            lower(&mut bounds.late, end, date);
        }
        if matches!(constraint, C::MandatoryStart(_) | C::MandatoryFinish(_)) {
            bounds.mandatory = true;
        }
    }
    bounds
}

struct Passes<'a> {
    schedule: &'a Schedule,
    model: &'a RiskModel,
    draws: &'a Draws,
    project: &'a Project,
    data_date: Instant,
    /// These links join two activities that take part in the passes.
    links: Vec<Link>,
    live_links: Vec<LiveLink>,
    active: Vec<bool>,
    /// Links and constraints give these early dates, before a risk delays a milestone.
    undelayed: Vec<Span>,
    early: Vec<Span>,
    late: Vec<Span>,
    critical: Vec<bool>,
    project_finish: Instant,
}

impl<'a> Passes<'a> {
    fn time(&self, index: usize) -> &'a Arc<WorkingTime> {
        &self.draws.working_times[self.schedule.activities[index].calendar.get()]
    }

    fn keeps_actual_dates(&self, activity: &Activity) -> bool {
        activity.is_complete() && self.project.options.out_of_sequence == OutOfSequence::ActualDates
    }

    fn ignores_links(&self, index: usize) -> bool {
        let activity = &self.schedule.activities[index];
        constraint_bounds(activity).mandatory || self.keeps_actual_dates(activity)
    }

    fn is_as_late_as_possible(&self, index: usize) -> bool {
        let activity = &self.schedule.activities[index];
        activity.constraints.contains(&C::AsLateAsPossible) && !activity.is_started()
    }

    /// Returns `None` for a link that progress has overridden.
    fn live_link(&self, link: &Link) -> Option<LiveLink> {
        let predecessor = activity_index(link.predecessor);
        let successor = activity_index(link.successor);
        let before = &self.schedule.activities[predecessor];
        let after = &self.schedule.activities[successor];
        let (predecessor_end, successor_end) = link.kind.ends();
        let options = self.project.options;
        if options.out_of_sequence == OutOfSequence::ProgressOverride
            && actual_date(after, successor_end).is_some()
        {
            return None;
        }
        let minutes = self.draws.minutes[predecessor];
        let mut lag = DrawnLag::new(self.schedule, self.draws, link, minutes);
        if let Some(actual) = actual_date(before, predecessor_end)
            && !self.keeps_actual_dates(before)
        {
            let expired = lag.time.between(actual, self.data_date).0.max(0);
            lag.minutes = WorkMinutes((lag.minutes.0 - expired).max(0));
        }
        let from_data_date = link.kind == LinkKind::StartToStart
            && before.is_started()
            && !before.is_complete()
            && !options.start_lag_from_early_start;
        let bound = if from_data_date {
            lag.after(self.data_date)
        } else if before.is_complete() && after.is_complete() {
            date_of(self.early[predecessor], predecessor_end)
        } else {
            lag.after(date_of(self.early[predecessor], predecessor_end))
        };
        Some(LiveLink {
            predecessor,
            predecessor_end,
            successor,
            successor_end,
            lag,
            bound,
            from_data_date,
        })
    }

    /// Returns true if the link's predecessor is active and the link is not a skipped branch.
    fn is_followed(&self, link: &Link) -> bool {
        let predecessor = activity_index(link.predecessor);
        let actual_finish = self.schedule.activities[predecessor].actual_finish;
        let finish = actual_finish.unwrap_or(self.early[predecessor].finish);
        self.active[predecessor]
            && branching::is_taken(self.schedule, self.model, self.draws, link, finish)
    }

    fn forward(&mut self, index: usize) {
        let activity = &self.schedule.activities[index];
        let constraints = constraint_bounds(activity);
        let mut bounds = constraints.early;
        raise(&mut bounds, ActivityEnd::Start, self.data_date);
        if let Some(resume) = activity.resume {
            raise(&mut bounds, ActivityEnd::Start, resume);
        }
        if !activity.is_started() && !constraints.mandatory {
            raise(&mut bounds, ActivityEnd::Start, self.project.start);
        }
        let mut has_predecessor = false;
        let mut is_reached = false;
        for link in &self.links {
            if activity_index(link.successor) != index {
                continue;
            }
            has_predecessor = true;
            if !self.is_followed(link) {
                continue;
            }
            is_reached = true;
            if let Some(live) = self.live_link(link) {
                if !self.ignores_links(index) {
                    raise(&mut bounds, live.successor_end, live.bound);
                }
                self.live_links.push(live);
            }
        }
        self.active[index] = activity.is_started() || !has_predecessor || is_reached;
        self.early[index] = match activity.actual_start.zip(activity.actual_finish) {
            Some((start, finish)) if self.keeps_actual_dates(activity) => Span { start, finish },
            Some(_) => point(bounds.start.max(bounds.finish)),
            None => self.earliest(index, bounds),
        };
        self.undelayed[index] = self.early[index];
        let delay = self.draws.milestone_delays[index];
        if delay > 0 && !constraints.mandatory {
            let time = self.time(index);
            let position = time.position(self.early[index].finish) + delay;
            self.early[index] = if activity.kind == ActivityKind::FinishMilestone {
                point(time.finish_at(position))
            } else {
                point(time.start_at(position))
            };
        }
        if self.active[index] {
            let finish = activity.actual_finish.unwrap_or(self.early[index].finish);
            self.project_finish = self.project_finish.max(finish);
        }
    }

    fn earliest(&self, index: usize, bounds: Span) -> Span {
        let (time, minutes) = (self.time(index), self.draws.minutes[index]);
        let position = first_position(time, minutes, bounds);
        if minutes > 0 {
            work_from(time, position, minutes, bounds.finish)
        } else if self.schedule.activities[index].kind == ActivityKind::FinishMilestone {
            point(forward_out_of_break(time, bounds.start.max(bounds.finish)))
        } else {
            point(time.start_at(position))
        }
    }

    fn latest(&self, index: usize, bounds: Span) -> Span {
        let (time, minutes) = (self.time(index), self.draws.minutes[index]);
        if minutes > 0 {
            latest_work(time, minutes, bounds)
        } else if self.schedule.activities[index].kind == ActivityKind::StartMilestone {
            point(back_out_of_break(time, bounds.start.min(bounds.finish)))
        } else {
            point(time.finish_at(last_position(time, 0, bounds)))
        }
    }

    /// Returns the upper bounds that the successors' `dates` give, or `None` if none gives any.
    fn successor_bounds(&self, index: usize, dates: &[Span]) -> Option<Span> {
        if self.ignores_links(index) {
            return None;
        }
        let mut bounds = None;
        for link in &self.live_links {
            if link.predecessor == index {
                let mut date = date_of(dates[link.successor], link.successor_end);
                let delay = self.draws.milestone_delays[link.successor];
                if delay > 0 {
                    date = self.time(link.successor).shift(date, WorkMinutes(-delay));
                }
                let bounds = bounds.get_or_insert(point(Instant::END));
                lower(bounds, link.predecessor_end, link.lag.before(date));
            }
        }
        bounds
    }

    /// Returns the upper bounds from the successors' `dates`, the constraints and `finish`.
    fn upper_bounds(&self, index: usize, dates: &[Span], finish: Instant) -> Span {
        let constraints = constraint_bounds(&self.schedule.activities[index]);
        let mut bounds = constraints.late;
        if let Some(successors) = self.successor_bounds(index, dates) {
            lower(&mut bounds, ActivityEnd::Start, successors.start);
            lower(&mut bounds, ActivityEnd::Finish, successors.finish);
        }
        if !constraints.mandatory {
            lower(&mut bounds, ActivityEnd::Finish, finish);
        }
        bounds
    }

    fn backward(&mut self, index: usize) {
        let activity = &self.schedule.activities[index];
        let leaves = |link: &Link| activity_index(link.predecessor) == index;
        let is_open_end = !self.links.iter().any(leaves) && !activity.is_complete();
        let finish = if is_open_end && self.project.options.open_ends_critical {
            self.early[index].finish
        } else {
            self.project.must_finish_by.unwrap_or(self.project_finish)
        };
        let bounds = self.upper_bounds(index, &self.late, finish);
        self.late[index] = if self.keeps_actual_dates(activity) {
            self.early[index]
        } else if activity.is_complete() {
            point(bounds.start.min(bounds.finish))
        } else {
            self.latest(index, bounds)
        };
    }

    /// Moves the early dates as late as the successors' early dates allow.
    fn use_up_free_float(&mut self, index: usize) {
        let bounds = self.upper_bounds(index, &self.early, self.project_finish);
        let time = self.time(index);
        let mut moved = self.latest(index, bounds);
        // Work starts after a break. A milestone does so only if its bounds allow that.
        let after_break = time.start_at(time.position(moved.start));
        let kind = self.schedule.activities[index].kind;
        let milestone_can_wait =
            kind != ActivityKind::FinishMilestone && after_break <= bounds.start.min(bounds.finish);
        if self.draws.minutes[index] > 0 || milestone_can_wait {
            moved.start = after_break;
        }
        let early = &mut self.early[index];
        raise(early, ActivityEnd::Start, moved.start);
        raise(early, ActivityEnd::Finish, moved.finish.max(moved.start));
    }

    /// Marks the activity if it ends the project. If it is critical, marks those that drive it.
    fn mark_critical(&mut self, index: usize, any_calendar: &WorkingTime) {
        let (activity, early) = (&self.schedule.activities[index], self.early[index]);
        let is_last = no_work_between(any_calendar, early.finish, self.project_finish);
        if is_last && self.active[index] && !activity.is_complete() {
            self.critical[index] = true;
        }
        if !self.critical[index] || self.ignores_links(index) {
            return;
        }
        let time: &WorkingTime = if activity.is_complete() {
            any_calendar
        } else {
            self.time(index)
        };
        let early = self.undelayed[index];
        for link in &self.live_links {
            if link.successor == index
                && !link.from_data_date
                && no_work_between(time, link.bound, date_of(early, link.successor_end))
            {
                self.critical[link.predecessor] = true;
            }
        }
    }

    fn free_float(&self, index: usize) -> WorkMinutes {
        if self.ignores_links(index) || self.is_as_late_as_possible(index) {
            return WorkMinutes::ZERO;
        }
        let open_end = Span {
            start: Instant::END,
            finish: self.project_finish,
        };
        let bounds = self.successor_bounds(index, &self.early);
        let bounds = bounds.unwrap_or(open_end);
        room_to_slip(self.time(index), self.early[index], bounds)
    }

    fn result(&self, index: usize) -> Option<Scheduled> {
        if !self.active[index] || self.schedule.activities[index].is_complete() {
            return None;
        }
        let (time, early, late) = (self.time(index), self.early[index], self.late[index]);
        Some(Scheduled {
            figures: Figures {
                early,
                late,
                duration: WorkMinutes(self.draws.minutes[index]),
                total_float: time.between(early.finish, late.finish),
                free_float: self.free_float(index),
                critical: self.critical[index],
            },
            work: early,
            time: Arc::clone(time),
        })
    }
}
