//! Finds remaining durations with which the deterministic schedule finishes at a percentile.
//!
//! The iterations near the percentile give a pattern of durations. One factor then stretches that
//! pattern until the scheduler gives the percentile's date.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::milestones::held_by;
use super::{Forecast, Hazard, Study, Units, Value, planned_value};
use crate::Problem;
use crate::engine::{Control, Network, Quantity, Stopped, times_taken};
use crate::schedule::{ActivityIndex, ActivityKind, Instant, Mode, Row, WorkMinutes};

/// The pattern comes from this share of the iterations on each side of the percentile.
const NEIGHBOUR_SHARE: f64 = 0.025;
const MIN_NEIGHBOURS: usize = 10;
/// The search for the factor begins at this size, and doubles it up to the largest size.
const FIRST_FACTOR: f64 = 0.125;
const MAX_FACTOR: f64 = 8.0;
const BISECTIONS: usize = 14;
const HOUR: i32 = 60;

pub type Durations = BTreeMap<ActivityIndex, WorkMinutes>;

/// All three figures are working minutes of one task.
struct TaskPattern {
    planned: f64,
    mean: f64,
    /// The factor multiplies this weight, which is zero for a task whose duration is certain.
    weight: f64,
}

type Pattern = BTreeMap<ActivityIndex, TaskPattern>;

/// A miss says how far a finish is from its target. The order of the fields ranks two misses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Miss {
    is_on_another_day: bool,
    working_minutes: i32,
    clock_minutes: i32,
}

/// A calibration tries durations with the deterministic scheduler, and keeps the best.
struct Calibration<'a> {
    study: &'a Study,
    target: Instant,
    control: &'a Control,
    best: Option<(Miss, Durations)>,
}

/// Returns the remaining durations that must change for the project to finish at `percent`.
pub fn risk_adjusted_durations(
    study: &Study,
    percent: f64,
    control: &Control,
) -> Result<Durations, Stopped> {
    let forecast = study.required_forecast()?;
    let target = finish_at(forecast, study.root(), percent).instant();
    let Some(target) = target else {
        return Ok(Durations::new());
    };
    let mut calibration = Calibration {
        study,
        target,
        control,
        best: None,
    };
    let share = (forecast.iterations() as f64 * NEIGHBOUR_SHARE) as usize;
    // A mean of many iterations can jump past the date at a long break in a calendar. The one
    // iteration at the percentile is then the pattern.
    for neighbours in [share.max(MIN_NEIGHBOURS), 0] {
        let chosen = iterations_near(forecast, percent, neighbours);
        let pattern = pattern(study, forecast, &chosen, control)?;
        for step in [HOUR, 1] {
            calibration.search(&pattern, step)?;
            if calibration.is_within(HOUR) {
                break;
            }
        }
        if (calibration.best.as_ref())
            .is_some_and(|(miss, _)| miss.working_minutes <= working_day(study, study.root()))
        {
            break;
        }
    }
    let (_, durations) = calibration.best.ok_or_else(|| {
        Problem::new("the risk-adjusted durations run past the year 2299")
            .remedy("Choose a lower percentile, or check for a very long estimate")
    })?;
    Ok(durations)
}

fn working_day(study: &Study, row: Row) -> i32 {
    Units::of(study.schedule(), row).day
}

fn finish_at(forecast: &Forecast, row: Row, percent: f64) -> Value {
    match forecast.milestone_finish(row) {
        Some(exact) => exact.percentile(percent),
        None => (forecast.percentile(row, Quantity::EarlyFinish, percent)).unwrap_or_default(),
    }
}

/// Flags the iteration at the percentile, and this many on each side of it in order of finish.
fn iterations_near(forecast: &Forecast, percent: f64, neighbours: usize) -> Vec<bool> {
    let finishes = forecast.instants(&forecast.outcome.project);
    let mut ranked: Vec<(Option<Instant>, usize)> = finishes.zip(0..).collect();
    ranked.sort_unstable();
    let rank = (percent / 100.0 * ranked.len() as f64).ceil() as usize;
    let middle = rank.clamp(1, ranked.len()) - 1;
    let mut chosen = vec![false; ranked.len()];
    let near = middle.saturating_sub(neighbours)..(middle + neighbours + 1).min(ranked.len());
    for &(_, iteration) in &ranked[near] {
        chosen[iteration] = true;
    }
    chosen
}

fn pattern(
    study: &Study,
    forecast: &Forecast,
    chosen: &[bool],
    control: &Control,
) -> Result<Pattern, Stopped> {
    let (schedule, outcome) = (study.schedule(), &forecast.outcome);
    let times = times_taken(&outcome.model, outcome.settings, chosen, control)?;
    let mut pattern = Pattern::new();
    for (&index, time) in &times {
        let activity = &schedule[index];
        let planned = f64::from(study.network.planned[Row::Activity(index)].duration.0);
        if activity.kind == ActivityKind::Task && activity.mode == Mode::Automatic && planned > 0.0
        {
            let task = TaskPattern {
                planned,
                mean: time.mean,
                weight: time.sd + (time.mean - planned).abs(),
            };
            pattern.insert(index, task);
        }
    }
    for (&milestone, delay) in &times {
        if schedule[milestone].kind.is_milestone() && delay.mean > 0.0 {
            let day = f64::from(working_day(study, Row::Activity(milestone)));
            for index in tasks_beside(study, milestone, &pattern) {
                let scale = f64::from(working_day(study, Row::Activity(index))) / day;
                pattern.entry(index).and_modify(|task| {
                    task.mean += scale * delay.mean;
                    task.weight += scale * (delay.mean + delay.sd);
                });
            }
        }
    }
    Ok(pattern)
}

/// Returns the tasks that take a milestone's delay, because a milestone has no duration of its own.
/// These are the nearest tasks before it, or the nearest tasks after it if there are none before.
fn tasks_beside(study: &Study, milestone: ActivityIndex, pattern: &Pattern) -> Vec<ActivityIndex> {
    let (schedule, logic) = (study.schedule(), &study.logic);
    let nearest = |linked: &dyn Fn(Row) -> Vec<Row>| {
        let (mut tasks, mut seen) = (Vec::new(), BTreeSet::new());
        let mut pending = linked(Row::Activity(milestone));
        while let Some(row) = pending.pop() {
            if !seen.insert(row) {
                continue;
            }
            match row {
                Row::Activity(index) if pattern.contains_key(&index) => tasks.push(index),
                Row::Activity(index) if schedule[index].kind.is_milestone() => {
                    pending.extend(linked(row));
                }
                Row::Activity(_) => {}
                Row::Wbs(element) => {
                    let finish = |row: Row| study.network.planned[row].date(Quantity::EarlyFinish);
                    let below = study.outline().below(element);
                    pending.extend(below.filter(|&part| finish(part) == finish(row)));
                }
            }
        }
        tasks
    };
    let before = nearest(&|row| {
        let links = logic.links_into(row).iter();
        links.map(|link| link.predecessor).collect()
    });
    if !before.is_empty() {
        return before;
    }
    nearest(&|row| {
        let links = logic.inherited_links_out_of(schedule, row);
        links.map(|link| link.successor).collect()
    })
}

impl Calibration<'_> {
    fn is_within(&self, minutes: i32) -> bool {
        (self.best.as_ref())
            .is_some_and(|(miss, _)| !miss.is_on_another_day && miss.clock_minutes <= minutes)
    }

    /// Brackets the factor, and then bisects it. Each duration changes by a multiple of `step` minutes.
    fn search(&mut self, pattern: &Pattern, step: i32) -> Result<(), Stopped> {
        let starts_late = self.finishes_late(pattern, 0.0, step)?;
        let mut near = 0.0;
        let mut far = if starts_late {
            -FIRST_FACTOR
        } else {
            FIRST_FACTOR
        };
        while !self.is_within(step - 1) && self.finishes_late(pattern, far, step)? == starts_late {
            (near, far) = (far, 2.0 * far);
            if far.abs() > MAX_FACTOR {
                return Ok(());
            }
        }
        for _ in 0..BISECTIONS {
            if self.is_within(step - 1) {
                break;
            }
            let middle = (near + far) / 2.0;
            if self.finishes_late(pattern, middle, step)? == starts_late {
                near = middle;
            } else {
                far = middle;
            }
        }
        Ok(())
    }

    /// Schedules the pattern with one factor, and keeps its durations if they are the best so far.
    fn finishes_late(
        &mut self,
        pattern: &Pattern,
        factor: f64,
        step: i32,
    ) -> Result<bool, Stopped> {
        if self.control.is_cancelled() {
            return Err(Stopped::Cancelled);
        }
        let (study, step) = (self.study, f64::from(step));
        let mut schedule = study.schedule().clone();
        let mut durations = Durations::new();
        for (&index, task) in pattern {
            let change = task.mean + factor * task.weight - task.planned;
            let minutes = (task.planned + (change / step).round() * step).max(1.0);
            // An expected finish did not hold in the simulation, so a duration always replaces it.
            if minutes != task.planned
                || Hazard::ExpectedFinish.affects(&study.network, &study.logic, index)
            {
                let duration = WorkMinutes::saturating(minutes);
                schedule.activities[index.get()].resize(duration);
                durations.insert(index, duration);
            }
        }
        // The links are those of the plan, so the only failure is a finish after the last date.
        let network = Network::new(&Arc::new(schedule), study.outline().project).ok();
        let Some(span) = network.and_then(|network| network.project().early) else {
            return Ok(true);
        };
        let time = study.network.own_time(study.root());
        // A finish at midnight belongs to the day before.
        let day = |finish: Instant| Instant(finish.0 - 1).day();
        let miss = Miss {
            is_on_another_day: day(span.finish) != day(self.target),
            working_minutes: time.between(self.target, span.finish).0.abs(),
            clock_minutes: (span.finish.0 - self.target.0).abs(),
        };
        if self.best.as_ref().is_none_or(|(best, _)| miss < *best) {
            self.best = Some((miss, durations));
        }
        Ok(span.finish > self.target)
    }
}

/// A landing compares a row's finish in the risk-adjusted schedule with its own percentile.
#[derive(Clone, Debug)]
pub struct Landing {
    pub row: Row,
    pub percentile: Value,
    pub finish: Value,
    /// The difference is working time, and is positive if the finish is after the percentile.
    pub difference: Value,
    /// This hard constraint or manual date holds the finish.
    pub held_by: Option<Hazard>,
    /// The finish was the same in every iteration.
    pub never_moved: bool,
}

impl Landing {
    /// Returns the landings of the project and then of each unfinished key milestone. The `adjusted`
    /// study is of a copy of the same file.
    pub fn all(study: &Study, adjusted: &Study, percent: f64) -> Result<Vec<Self>, Problem> {
        let forecast = study.required_forecast()?;
        let mut rows = vec![study.root()];
        for milestone in &study.assumptions.milestones.all {
            let row = milestone.row;
            if row != study.root() && study.network.planned[row].has_work_left() {
                rows.push(row);
            }
        }
        let mut landings = Vec::new();
        for row in rows {
            let percentile = finish_at(forecast, row, percent);
            let finish = planned_value(&adjusted.network, row, Quantity::EarlyFinish);
            landings.push(Self {
                row,
                difference: (forecast.difference(row, &percentile, &finish)).unwrap_or_default(),
                percentile,
                finish,
                held_by: held_by(adjusted, row),
                never_moved: forecast.iterations() > 1
                    && forecast.constant(row, Quantity::EarlyFinish).is_some(),
            });
        }
        Ok(landings)
    }

    pub fn is_within_a_day(&self) -> bool {
        self.difference
            .number()
            .is_none_or(|days| days.abs() <= 1.0)
    }
}
