//! P6's rules for one iteration, an activity at a time and in real instants.
//!
//! It shares only calendar arithmetic with the engine. Links must lead to later activities.

use std::sync::Arc;

use crate::engine::Planned;
use crate::risk::{Choice, Key, RiskModel};
use crate::schedule::Constraint as C;
use crate::schedule::*;

/// All that chance decides in one iteration.
#[derive(Clone)]
pub struct Draws {
    /// These three are by activity.
    pub minutes: Vec<i32>,
    pub cost_factors: Vec<f64>,
    pub chances: Vec<f64>,
    /// By resource.
    pub rate_factors: Vec<f64>,
    /// By calendar: what the weather leaves.
    pub times: Vec<Arc<WorkingTime>>,
}

impl Draws {
    pub fn planned(schedule: &Schedule) -> Self {
        let activities = &schedule.activities;
        Self {
            minutes: activities.iter().map(|a| a.remaining_duration.0).collect(),
            cost_factors: vec![1.0; activities.len()],
            chances: vec![0.0; activities.len()],
            rate_factors: vec![1.0; schedule.resources.len()],
            times: (schedule.calendars.iter().map(|c| Arc::clone(&c.time))).collect(),
        }
    }
}

/// A link as it stands in this iteration.
struct Tie {
    from: (usize, Event),
    to: (usize, Event),
    lag: WorkMinutes,
    time: Arc<WorkingTime>,
    /// The instant that it asks of its successor.
    bound: Instant,
}

fn end(span: Span, event: Event) -> Instant {
    match event {
        Event::Start => span.start,
        Event::Finish => span.finish,
    }
}

fn point(instant: Instant) -> Span {
    Span {
        start: instant,
        finish: instant,
    }
}

fn raise(bounds: &mut Span, event: Event, date: Instant) {
    match event {
        Event::Start => bounds.start = bounds.start.max(date),
        Event::Finish => bounds.finish = bounds.finish.max(date),
    }
}

fn lower(bounds: &mut Span, event: Event, date: Instant) {
    match event {
        Event::Start => bounds.start = bounds.start.min(date),
        Event::Finish => bounds.finish = bounds.finish.min(date),
    }
}

fn place(row: Row) -> usize {
    row.activity().unwrap().get()
}

/// The constraints that have not lapsed: which end, the date, and whether each pass obeys it.
fn constraints(activity: &Activity) -> Vec<(Event, Instant, bool, bool)> {
    let all = activity.constraints.iter().filter_map(|c| match *c {
        C::StartOnOrAfter(date) => Some((Event::Start, date, true, false)),
        C::StartOnOrBefore(date) => Some((Event::Start, date, false, true)),
        C::StartOn(date) | C::MandatoryStart(date) => Some((Event::Start, date, true, true)),
        C::FinishOnOrAfter(date) => Some((Event::Finish, date, true, false)),
        C::FinishOnOrBefore(date) => Some((Event::Finish, date, false, true)),
        C::FinishOn(date) | C::MandatoryFinish(date) => Some((Event::Finish, date, true, true)),
        _ => None,
    });
    let lapsed = |event| activity.is_complete() || (activity.is_started() && event == Event::Start);
    all.filter(|c| !lapsed(c.0)).collect()
}

fn is_pinned(activity: &Activity) -> bool {
    let mandatory = |c: &C| matches!(c, C::MandatoryStart(_) | C::MandatoryFinish(_));
    activity.constraints.iter().any(mandatory) && !constraints(activity).is_empty()
}

pub struct Oracle<'a> {
    schedule: &'a Schedule,
    model: &'a RiskModel,
    draws: &'a Draws,
    project: &'a Project,
    data_date: Instant,
    ties: Vec<Tie>,
    active: Vec<bool>,
    early: Vec<Span>,
    late: Vec<Span>,
    critical: Vec<bool>,
    pub finish: Instant,
}

impl<'a> Oracle<'a> {
    /// `any_calendar` works whenever some calendar of the schedule does.
    pub fn new(
        schedule: &'a Schedule,
        model: &'a RiskModel,
        draws: &'a Draws,
        any_calendar: &WorkingTime,
    ) -> Self {
        let (project, count) = (&schedule.projects[0], schedule.activities.len());
        let mut this = Self {
            schedule,
            model,
            draws,
            project,
            data_date: project.data_date.unwrap_or(project.start),
            ties: Vec::new(),
            active: Vec::new(),
            early: Vec::new(),
            late: vec![point(Instant::END); count],
            critical: vec![false; count],
            finish: Instant::BEGINNING,
        };
        (0..count).for_each(|index| this.forward(index));
        for index in (0..count).rev() {
            this.trace(index, any_calendar);
        }
        for index in (0..count).rev() {
            this.backward(index);
            this.slide(index);
        }
        this
    }

    fn time(&self, index: usize) -> &'a WorkingTime {
        &self.draws.times[self.schedule.activities[index].calendar.get()]
    }

    fn is_chosen(&self, link: &Link) -> bool {
        let from = place(link.predecessor);
        let entry = self.model.entry(&Key::of(self.schedule, link.predecessor));
        let Some(branches) = entry.and_then(|entry| entry.branches.as_ref()) else {
            return true;
        };
        let (arms, id) = (branches.successors(), self.schedule.id(link.successor));
        let arm = arms.iter().position(|arm| arm == id);
        let Some(arm) = arm.filter(|_| link.kind == LinkKind::FinishToStart) else {
            return true;
        };
        let activities = &self.schedule.activities;
        let started = |id: &String| activities.iter().any(|a| a.id == *id && a.is_started());
        if arms.iter().any(started) {
            return started(&arms[arm]);
        }
        match branches.choice() {
            Choice::ByChance(weights) => {
                let drawn = self.draws.chances[from] * weights.iter().sum::<f64>();
                let before: f64 = weights[..arm].iter().sum();
                (before..before + weights[arm]).contains(&drawn)
            }
            Choice::ByDate(dates) => {
                let finish = activities[from].actual_finish;
                let finish = finish.unwrap_or(self.early[from].finish);
                arm == dates.iter().filter(|&&date| date < finish).count()
            }
        }
    }

    /// `None` for a link that progress has overridden.
    fn tie(&self, link: &Link) -> Option<Tie> {
        let (from, to) = (place(link.predecessor), place(link.successor));
        let [before, after] = [from, to].map(|index| &self.schedule.activities[index]);
        let ((from_event, to_event), options) = (link.kind.events(), self.project.options);
        if options.out_of_sequence == OutOfSequence::ProgressOverride
            && (after.is_complete() || (after.is_started() && to_event == Event::Start))
        {
            return None;
        }
        let (mut lag, elapsed) = match link.lag {
            Lag::Working(lag) => (lag.0, false),
            Lag::Elapsed(lag) => (lag.0, true),
            Lag::Share {
                of_duration: share,
                elapsed,
            } => {
                let lag = share * f64::from(self.draws.minutes[from]);
                (lag.round() as i32, elapsed)
            }
        };
        let calendar = match options.lag_calendar {
            LagCalendar::Predecessor if !elapsed => Some(before.calendar),
            LagCalendar::Successor if !elapsed => Some(after.calendar),
            LagCalendar::Project if !elapsed => Some(self.project.calendar),
            _ => None,
        };
        let time = calendar.map_or_else(
            || Arc::new(WorkingTime::continuous()),
            |calendar| Arc::clone(&self.draws.times[calendar.get()]),
        );
        let actual = [before.actual_start, before.actual_finish][from_event as usize];
        if let Some(actual) = actual.filter(|_| !self.keeps_actuals(before)) {
            lag = (lag - time.between(actual, self.data_date).0.max(0)).max(0);
        }
        let under_way = before.is_started() && !before.is_complete();
        let origin = match link.kind {
            LinkKind::StartToStart if under_way && !options.start_lag_from_early_start => {
                self.data_date
            }
            _ => end(self.early[from], from_event),
        };
        Some(Tie {
            from: (from, from_event),
            to: (to, to_event),
            lag: WorkMinutes(lag),
            bound: time.shift(origin, WorkMinutes(lag)),
            time,
        })
    }

    fn keeps_actuals(&self, activity: &Activity) -> bool {
        activity.is_complete() && self.project.options.out_of_sequence == OutOfSequence::ActualDates
    }

    fn ignores_links(&self, index: usize) -> bool {
        let activity = &self.schedule.activities[index];
        is_pinned(activity) || self.keeps_actuals(activity)
    }

    fn forward(&mut self, index: usize) {
        let activity = &self.schedule.activities[index];
        let links = self.schedule.links.iter();
        let links: Vec<&Link> = links.filter(|l| place(l.successor) == index).collect();
        let is_live = |link: &&&Link| self.active[place(link.predecessor)] && self.is_chosen(link);
        let live: Vec<&&Link> = links.iter().filter(is_live).collect();
        let active = links.is_empty() || !live.is_empty() || activity.is_started();
        let ties: Vec<Tie> = live.iter().filter_map(|link| self.tie(link)).collect();
        let mut bounds = point(Instant::BEGINNING);
        bounds.start = self.data_date.max(activity.resume.unwrap_or(bounds.start));
        if !activity.is_started() && !is_pinned(activity) {
            raise(&mut bounds, Event::Start, self.project.start);
        }
        for tie in ties.iter().filter(|_| !self.ignores_links(index)) {
            raise(&mut bounds, tie.to.1, tie.bound);
        }
        for (event, date, ..) in constraints(activity).into_iter().filter(|c| c.2) {
            raise(&mut bounds, event, date);
        }
        let early = match activity.actual_start.zip(activity.actual_finish) {
            Some((start, finish)) if self.keeps_actuals(activity) => Span { start, finish },
            Some(_) => point(bounds.start.max(bounds.finish)),
            None => self.earliest(index, bounds),
        };
        if active {
            self.finish = (self.finish).max(activity.actual_finish.unwrap_or(early.finish));
        }
        self.early.push(early);
        self.active.push(active);
        self.ties.extend(ties);
    }

    fn earliest(&self, index: usize, bounds: Span) -> Span {
        let (time, length) = (self.time(index), self.draws.minutes[index]);
        let w = (time.position(bounds.start)).max(time.position(bounds.finish) - length);
        let (start, finish) = (time.start_at(w), time.finish_at(w + length));
        match self.schedule.activities[index].kind {
            ActivityKind::FinishMilestone if bounds.start.max(bounds.finish) == finish => {
                point(finish)
            }
            _ if length == 0 => point(start),
            _ if bounds.finish > finish => Span {
                start,
                finish: time.start_at(w + length),
            },
            _ => Span { start, finish },
        }
    }

    fn latest(&self, index: usize, bounds: Span) -> Span {
        let (time, length) = (self.time(index), self.draws.minutes[index]);
        let w = (time.position(bounds.finish)).min(time.position(bounds.start) + length);
        let (start, finish) = (time.start_at(w - length), time.finish_at(w));
        match self.schedule.activities[index].kind {
            ActivityKind::StartMilestone if bounds.start.min(bounds.finish) == start => {
                point(start)
            }
            _ if length == 0 => point(finish),
            _ if bounds.start < start => Span {
                start: time.finish_at(w - length),
                finish,
            },
            _ => Span { start, finish },
        }
    }

    /// What the successors' `dates` allow; `None` without successors.
    fn allowed(&self, index: usize, dates: &[Span]) -> Option<Span> {
        let mut bounds = None;
        let leaving = self.ties.iter().filter(|tie| tie.from.0 == index);
        for tie in leaving.filter(|_| !self.ignores_links(index)) {
            let date = tie.time.shift(end(dates[tie.to.0], tie.to.1), -tie.lag);
            lower(bounds.get_or_insert(point(Instant::END)), tie.from.1, date);
        }
        bounds
    }

    /// Those bounds, with the activity's constraints and `finish`.
    fn capped(&self, index: usize, dates: &[Span], finish: Instant) -> Span {
        let activity = &self.schedule.activities[index];
        let mut bounds = self.allowed(index, dates).unwrap_or(point(Instant::END));
        if !is_pinned(activity) {
            lower(&mut bounds, Event::Finish, finish);
        }
        for (event, date, ..) in constraints(activity).into_iter().filter(|c| c.3) {
            lower(&mut bounds, event, date);
        }
        bounds
    }

    fn backward(&mut self, index: usize) {
        let activity = &self.schedule.activities[index];
        let is_open = !(self.schedule.links.iter()).any(|link| place(link.predecessor) == index);
        let anchor = match self.project.options.open_ends_critical && is_open {
            true if !activity.is_complete() => self.early[index].finish,
            _ => self.project.must_finish_by.unwrap_or(self.finish),
        };
        let bounds = self.capped(index, &self.late, anchor);
        self.late[index] = match activity.is_complete() {
            true if self.keeps_actuals(activity) => self.early[index],
            true => point(bounds.start.min(bounds.finish)),
            false => self.latest(index, bounds),
        };
    }

    fn slides(&self, index: usize) -> bool {
        let activity = &self.schedule.activities[index];
        activity.constraints.contains(&C::AsLateAsPossible) && !activity.is_started()
    }

    fn slide(&mut self, index: usize) {
        if self.slides(index) {
            let bounds = self.capped(index, &self.early, self.finish);
            let (time, length) = (self.time(index), self.draws.minutes[index]);
            let mut slid = self.latest(index, bounds);
            let start = time.start_at(time.position(slid.start));
            let finishes = self.schedule.activities[index].kind == ActivityKind::FinishMilestone;
            if length > 0 || (!finishes && start <= bounds.start.min(bounds.finish)) {
                slid.start = start;
            }
            raise(&mut self.early[index], Event::Start, slid.start);
            raise(
                &mut self.early[index],
                Event::Finish,
                slid.finish.max(slid.start),
            );
        }
    }

    fn trace(&mut self, index: usize, any_calendar: &WorkingTime) {
        let (activity, early) = (&self.schedule.activities[index], self.early[index]);
        let last = any_calendar.between(early.finish, self.finish) == WorkMinutes::ZERO;
        self.critical[index] |= last && self.active[index] && !activity.is_complete();
        if !self.critical[index] || self.ignores_links(index) {
            return;
        }
        let time = match activity.is_complete() {
            true => any_calendar,
            false => self.time(index),
        };
        for tie in self.ties.iter().filter(|tie| tie.to.0 == index) {
            let before = &self.schedule.activities[tie.from.0];
            let from_data_date = (tie.from.1, tie.to.1) == (Event::Start, Event::Start)
                && before.is_started()
                && !before.is_complete()
                && !self.project.options.start_lag_from_early_start;
            let drives = time.between(tie.bound, end(early, tie.to.1)) == WorkMinutes::ZERO;
            self.critical[tie.from.0] |= drives && !from_data_date;
        }
    }

    /// An unfinished activity's results; `None` if it is inactive.
    pub fn result(&self, index: usize) -> Option<Planned> {
        let (time, early, late) = (self.time(index), self.early[index], self.late[index]);
        let room = self.allowed(index, &self.early).unwrap_or(Span {
            start: Instant::END,
            finish: self.finish,
        });
        let free = (time.between(early.start, room.start))
            .min(time.between(early.finish, room.finish))
            .max(WorkMinutes::ZERO);
        let has_none = self.ignores_links(index) || self.slides(index);
        self.active[index].then(|| Planned {
            early: Some(early),
            late: Some(late),
            duration: WorkMinutes(self.draws.minutes[index]),
            total_float: Some(time.between(early.finish, late.finish)),
            free_float: Some(if has_none { WorkMinutes::ZERO } else { free }),
            critical: self.critical[index],
            ..Planned::default()
        })
    }

    /// Each working minute of the activity at the rate then in force.
    fn labour(&self, index: usize, resource: ResourceIndex) -> f64 {
        let (rates, work) = (&self.schedule[resource].rate_tables[0], self.early[index]);
        let changes = rates[1..].iter().map(|rate| rate.from);
        let starts = [Instant::BEGINNING].into_iter().chain(changes.clone());
        let periods = starts.zip(changes.chain([Instant::END])).zip(rates);
        let priced = periods.map(|((from, to), rate)| {
            let worked = (self.time(index)).between(from.max(work.start), to.min(work.finish));
            rate.price * f64::from(worked.0.max(0))
        });
        priced.sum()
    }

    /// An unfinished activity's cost, given the iteration in which nothing varies.
    pub fn cost(&self, index: usize, planned: &Oracle) -> f64 {
        let activity = &self.schedule.activities[index];
        let expenses: f64 = activity.expenses.iter().map(|e| e.remaining_cost).sum();
        let labour = activity.assignments.iter().map(|assignment| {
            let resource = assignment.resource.unwrap();
            let growth = self.labour(index, resource) / planned.labour(index, resource);
            assignment.remaining_cost * growth * self.draws.rate_factors[resource.get()]
        });
        match self.active[index] {
            true => expenses * self.draws.cost_factors[index] + labour.sum::<f64>(),
            false => 0.0,
        }
    }
}
