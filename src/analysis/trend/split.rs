//! Divides the move in P80 between two updates among its causes, by a half-step analysis.
//!
//! The earlier plan is simulated with the later progress, and then with each kind of change in turn. A
//! part is the difference between two neighbouring steps, so the parts add up to the move.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::aligned::unused_id;
use super::model_changes::{ModelEdit, model_changes};
use super::plan_changes::{Description, Part, PlanChanges};
use super::simulator::{Simulator, content_key};
use super::updates::{FINISH, Trend, TrendPoint, UPDATES_SHARE, starred};
use crate::analysis::series::{Match, MatchBasis};
use crate::analysis::{CONTINGENCY_PERCENTILE, Forecast, ForecastRequest, Study, Units, Value};
use crate::engine::{Detail, Network, Settings, Stopped, Targets};
use crate::risk::{KeyMilestone, MilestoneEntry};
use crate::schedule::{Instant, Row, Schedule};

/// The number of changes that are measured alone is this number divided by the number of activities.
const MEASURED_ACTIVITIES: usize = 160_000;
const MIN_MEASURED_CHANGES: usize = 24;
const MAX_MEASURED_CHANGES: usize = 200;
/// The iterations that measure one change are this number divided by the number of activities.
const MEASURED_DRAWS: usize = 1_000_000;
const MIN_MEASURED_ITERATIONS: usize = 1024;

pub struct Split {
    /// This is the index of the later update.
    pub later: usize,
    /// Each milestone of the trend has a split, if it has a P80 in both updates.
    pub milestones: Vec<Option<MilestoneSplit>>,
    /// These steps could not be simulated, so their moves are counted in the next part.
    pub joined_parts: Vec<Part>,
    pub change_count: usize,
    pub measured_count: usize,
    pub measured_iterations: usize,
}

pub struct MilestoneSplit {
    units: Units,
    /// Each part has its move in working minutes.
    parts: BTreeMap<Part, i32>,
    /// These changes moved the milestone. The largest effect is first.
    pub changes: Vec<MeasuredChange>,
}

pub struct MeasuredChange {
    pub part: Part,
    pub words: String,
    /// This is the move in P80 when the change is made alone.
    pub effect: Value,
}

impl MilestoneSplit {
    /// Returns the sum of the chosen parts.
    pub fn sum(&self, is_chosen: impl Fn(Part) -> bool) -> Value {
        let chosen = self.parts.iter().filter(|(part, _)| is_chosen(**part));
        (self.units).minutes(chosen.map(|(_, minutes)| minutes).sum::<i32>())
    }

    pub fn part(&self, part: Part) -> Value {
        self.sum(|own| own == part)
    }

    pub fn total(&self) -> Value {
        self.sum(|_| true)
    }
}

/// A step is one schedule and one risk model that lie between the two updates. `extra` is the index
/// of one further change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// The earlier plan has the later progress and the changes of each part up to `through`.
    EarlierPlan { through: Part, extra: Option<usize> },
    /// The later schedule has the earlier risk model.
    LaterPlan { extra: Option<usize> },
}

/// Each followed milestone has its P80. A step that cannot be simulated has no list.
type StepResult = Option<Vec<Option<i32>>>;

/// A change is measured as the move from one step to another.
struct Trial<'a> {
    description: &'a Description,
    from: Step,
    to: Step,
}

struct Steps<'a> {
    earlier: &'a Study,
    later: &'a Study,
    matches: &'a [Match],
    plan: PlanChanges<'a>,
    model: Vec<(Description, ModelEdit)>,
    /// Each followed milestone has its index in the trend, and its points in the two updates.
    followed: Vec<(usize, &'a TrendPoint, &'a TrendPoint)>,
    key: String,
}

impl Trend {
    /// Splits the move between the last two updates, unless there is only one update.
    pub fn latest_split(&self, simulator: &Simulator<'_>) -> Result<Option<Split>, Stopped> {
        if self.simulated.len() < 2 {
            return Ok(None);
        }
        Split::run(self, self.simulated.len() - 1, UPDATES_SHARE, simulator).map(Some)
    }

    /// Splits the move from the update before `later` to `later`, which must not be the first update.
    pub fn split(&self, later: usize, simulator: &Simulator<'_>) -> Result<Split, Stopped> {
        Split::run(self, later, 0.0, simulator)
    }
}

impl Split {
    /// The split covers the progress from `done` to the end.
    fn run(
        trend: &Trend,
        later: usize,
        done: f64,
        simulator: &Simulator<'_>,
    ) -> Result<Self, Stopped> {
        let steps = Steps::new(trend, later);
        let half = (done + 1.0) / 2.0;
        let of_parts: Vec<(Part, Step)> = steps.of_parts();
        let wanted = of_parts.iter().map(|&(_, step)| step).collect();
        let full = steps.simulate(wanted, trend.settings.iterations, done..half, simulator)?;

        let activities = steps.later.outline().activities().count().max(1);
        let limit =
            (MEASURED_ACTIVITIES / activities).clamp(MIN_MEASURED_CHANGES, MAX_MEASURED_CHANGES);
        let trials = shortlist(steps.trials(), limit);
        let iterations = (MEASURED_DRAWS / activities).max(MIN_MEASURED_ITERATIONS);
        let iterations = iterations.min(trend.settings.iterations);
        let wanted = trials.iter().flat_map(|own| [own.from, own.to]).collect();
        let alone = steps.simulate(wanted, iterations, half..1.0, simulator)?;
        simulator.control.set_stage(None);

        let mut milestones: Vec<_> = trend.milestones.iter().map(|_| None).collect();
        for (position, &(index, before, after)) in steps.followed.iter().enumerate() {
            let time = steps.later.network.own_time(after.row);
            let units = Units::of(steps.later.schedule(), after.row);
            let minutes =
                |result: &StepResult| Some(time.position(Instant(result.as_ref()?[position]?)));
            let ends = before.p80().instant().zip(after.p80().instant());
            let Some((from, to)) = ends else { continue };
            let (mut parts, mut reached) = (BTreeMap::new(), time.position(from));
            for (part, step) in &of_parts {
                if let Some(next) = minutes(&full[step]) {
                    parts.insert(*part, next - reached);
                    reached = next;
                }
            }
            parts.insert(steps.last_part(), time.position(to) - reached);
            let mut effects = Vec::new();
            for trial in &trials {
                if let Some(from) = minutes(&alone[&trial.from])
                    && let Some(to) = minutes(&alone[&trial.to])
                    && from != to
                {
                    effects.push((trial.description, to - from));
                }
            }
            effects.sort_by_key(|(_, effect)| Reverse(effect.abs()));
            let change = |(description, effect): (&Description, i32)| MeasuredChange {
                part: description.part,
                words: description.words.clone(),
                effect: units.minutes(effect),
            };
            milestones[index] = Some(MilestoneSplit {
                units,
                parts,
                changes: effects.into_iter().map(change).collect(),
            });
        }
        let failed = of_parts.iter().filter(|(_, step)| full[step].is_none());
        let is_measured = |own: &&Trial<'_>| alone[&own.from].is_some() && alone[&own.to].is_some();
        Ok(Self {
            later,
            milestones,
            joined_parts: failed.map(|&(part, _)| part).collect(),
            change_count: steps.plan.descriptions().count() + steps.model.len(),
            measured_count: trials.iter().filter(is_measured).count(),
            measured_iterations: iterations,
        })
    }
}

/// Keeps at most `limit` trials. The parts take turns, and each gives its highest priority first.
fn shortlist(mut trials: Vec<Trial<'_>>, limit: usize) -> Vec<Trial<'_>> {
    trials.sort_by_key(|trial| Reverse(trial.description.priority));
    let mut taken: BTreeMap<Part, usize> = BTreeMap::new();
    let mut ranked = Vec::new();
    for trial in trials {
        let rank = taken.entry(trial.description.part).or_default();
        *rank += 1;
        ranked.push((*rank, trial));
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked
        .into_iter()
        .take(limit)
        .map(|(_, trial)| trial)
        .collect()
}

impl<'a> Steps<'a> {
    fn new(trend: &'a Trend, number: usize) -> Self {
        let (earlier, earlier_key) = &trend.simulated[number - 1];
        let (later, later_key) = &trend.simulated[number];
        let matches = trend.series.matches(number);
        let (mut followed, mut rows) = (Vec::new(), Vec::new());
        for (index, milestone) in trend.milestones.iter().enumerate() {
            if let Some(before) = &milestone.points[number - 1]
                && let Some(after) = &milestone.points[number]
            {
                followed.push((index, before, after));
                rows.push((before.row, after.row));
            }
        }
        Self {
            earlier,
            later,
            matches,
            plan: PlanChanges::new(earlier, later, matches),
            model: model_changes(earlier, later),
            followed,
            key: content_key(&(earlier_key, later_key, rows)),
        }
    }

    /// Returns the part that ends at the later update's own forecast.
    fn last_part(&self) -> Part {
        if self.model.is_empty() {
            Part::Other
        } else {
            Part::RiskModel
        }
    }

    /// Returns each part that has a change, with the step that ends it. The last part needs no step.
    fn of_parts(&self) -> Vec<(Part, Step)> {
        let mut parts = BTreeSet::from([Part::Progress]);
        parts.extend(self.plan.descriptions().map(|own| own.part));
        let step = |through| {
            (
                through,
                Step::EarlierPlan {
                    through,
                    extra: None,
                },
            )
        };
        let mut steps: Vec<_> = parts.into_iter().map(step).collect();
        if self.last_part() == Part::RiskModel {
            steps.push((Part::Other, Step::LaterPlan { extra: None }));
        }
        steps
    }

    fn trials(&self) -> Vec<Trial<'_>> {
        let mut trials = Vec::new();
        let (mut through, mut present) = (Part::Progress, Part::Progress);
        for (index, description) in self.plan.descriptions().enumerate() {
            if description.part != present {
                (through, present) = (present, description.part);
            }
            let [mut from, mut to] =
                [None, Some(index)].map(|extra| Step::EarlierPlan { through, extra });
            // The edit of late work takes the delay away, so its effect runs the other way.
            if description.part == Part::Progress {
                std::mem::swap(&mut from, &mut to);
            }
            trials.push(Trial {
                description,
                from,
                to,
            });
        }
        // The steps keep the earlier ids, so an item that names a changed id cannot be copied alone.
        let mut renumbered = BTreeSet::new();
        for pair in self
            .matches
            .iter()
            .filter(|pair| pair.basis == MatchBasis::Name)
        {
            renumbered.insert(self.earlier.schedule()[pair.earlier].id.as_str());
            renumbered.insert(self.later.schedule()[pair.later].id.as_str());
        }
        for (index, (description, edit)) in self.model.iter().enumerate() {
            if !edit.names_any(&renumbered, [self.earlier.model(), self.later.model()]) {
                let [from, to] = [None, Some(index)].map(|extra| Step::LaterPlan { extra });
                trials.push(Trial {
                    description,
                    from,
                    to,
                });
            }
        }
        trials
    }

    fn simulate(
        &self,
        steps: BTreeSet<Step>,
        iterations: usize,
        stage: Range<f64>,
        simulator: &Simulator<'_>,
    ) -> Result<BTreeMap<Step, StepResult>, Stopped> {
        let steps: Vec<Step> = steps.into_iter().collect();
        let results = simulator.each(&steps, stage, |&step, settings| {
            simulator.cached(&content_key(&(&self.key, step, iterations)), || {
                let settings = Settings {
                    iterations,
                    ..settings
                };
                match self.percentiles(step, settings, simulator) {
                    Ok(dates) => Ok(Some(dates)),
                    // Old and new links together can form a loop that neither update has.
                    Err(Stopped::Failed(_)) => Ok(None),
                    Err(cancelled) => Err(cancelled),
                }
            })
        })?;
        Ok(steps.into_iter().zip(results).collect())
    }

    fn percentiles(
        &self,
        step: Step,
        settings: Settings,
        simulator: &Simulator<'_>,
    ) -> Result<Vec<Option<i32>>, Stopped> {
        let mut model = self.earlier.model().clone();
        let followed = self.followed.iter();
        let (schedule, study, rows): (_, _, Vec<Row>) = match step {
            Step::EarlierPlan { through, extra } => {
                let rows = followed.map(|(_, before, _)| before.row).collect();
                (self.plan.schedule(through, extra), self.earlier, rows)
            }
            Step::LaterPlan { extra } => {
                if let Some(index) = extra {
                    self.model[index].1.apply(&mut model, self.later.model());
                }
                let rows = followed.map(|(_, _, after)| after.row).collect();
                (self.later_with_earlier_ids(), self.later, rows)
            }
        };
        let schedule = Arc::new(schedule);
        let network = Arc::new(Network::new(&schedule, study.outline().project)?);
        let mut assumptions =
            (self.earlier.assumptions).for_schedule(&schedule, &network.outline, model);
        let milestone = |&row: &Row| KeyMilestone::new(&schedule, row, MilestoneEntry::default());
        assumptions.milestones = starred(rows.iter().map(milestone).collect());
        let request = ForecastRequest {
            settings,
            targets: Targets::both(study.root()),
            detail: Detail::Headline,
        };
        let forecast = Forecast::run(&network, &Arc::new(assumptions), request, simulator.control)?;
        let p80 = |row| {
            Some(
                forecast
                    .percentile(row, FINISH, CONTINGENCY_PERCENTILE)?
                    .instant()?
                    .0,
            )
        };
        Ok(rows.into_iter().map(p80).collect())
    }

    /// Returns the later schedule with the ids by which the earlier risk model knows its activities.
    fn later_with_earlier_ids(&self) -> Schedule {
        let mut schedule = self.later.schedule().clone();
        for index in self.later.outline().activities() {
            schedule.activities[index.get()].id = unused_id(&schedule[index].id, self.earlier);
        }
        for pair in self.matches {
            let id = &self.earlier.schedule()[pair.earlier].id;
            schedule.activities[pair.later.get()].id.clone_from(id);
        }
        schedule
    }
}
