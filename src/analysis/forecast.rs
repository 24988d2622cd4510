//! Reads one run's results, row by row.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::distribution::{Bracket, at_position};
use super::sensitivity::SensitivityBar;
use super::shown_bars::measure_longest_bars;
use super::{Distribution, DriverKind, Scale, Units, Value};
use crate::engine::{
    CompiledModel, Control, Counts, DateCauses, Detail, Network, Outcome, Quantity, ResourceTally,
    RowTally, Samples, Settings, Stopped, Targets, UncertaintyKind, WhatIf, instant_of, simulate,
    simulate_what_ifs,
};
use crate::risk::{Assumptions, Mitigations};
use crate::schedule::{
    ActivityIndex, ActivityKind, Instant, ResourceIndex, Row, Schedule, WorkingTime,
};

/// A request says what one simulation is to draw and collect.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ForecastRequest {
    pub settings: Settings,
    pub targets: Targets,
    pub detail: Detail,
}

/// Contingency, the savings of a ranking and the precision of a run are all quoted at P80.
pub const CONTINGENCY_PERCENTILE: f64 = 80.0;
/// A summary or a report gives these percentiles, unless the user asks for others.
pub const HEADLINE_PERCENTILES: [f64; 4] = [10.0, 50.0, CONTINGENCY_PERCENTILE, 90.0];
pub const DEFAULT_ITERATIONS: usize = 10_000;

/// Returns a seed that is short enough to type, and that any JSON reader reads exactly.
pub fn fresh_seed() -> u64 {
    rand::random_range(1..1_000_000_000)
}

/// Every sample of this quantity is kept.
#[derive(Clone, Debug)]
pub struct Sampled {
    pub distribution: Distribution,
    /// The mean and the spread are working minutes on the row's calendar, or money above the planned cost.
    pub mean: f64,
    pub sd: f64,
}

/// The key is a WBS element, a quantity, and the bits of a percentage.
pub(super) type ElementPercentiles = HashMap<(Row, Quantity, u64), Option<Bracket>>;

/// A forecast holds the tallies of one simulation, and reads each row's statistics from them.
#[derive(Debug)]
pub struct Forecast {
    pub outcome: Outcome,
    pub assumptions: Arc<Assumptions>,
    sampled: HashMap<(Row, Quantity), Sampled>,
    /// Each key milestone's finishes are sorted when they are first needed.
    milestone_finishes: HashMap<Row, OnceLock<Option<Sampled>>>,
    /// These tornado bars have been measured by running the same draws again.
    pub(super) measured: Mutex<HashMap<ActivityIndex, SensitivityBar>>,
    /// These bars of risks and of weather have been measured by running the same draws without them.
    pub(super) removed: Mutex<HashMap<DriverKind, SensitivityBar>>,
    /// Each activity's estimated tornado bar is calculated when it is first needed.
    pub(super) estimated: Vec<OnceLock<Option<SensitivityBar>>>,
    /// Each percentile of a WBS element is calculated when it is first needed.
    pub(super) element_percentiles: Mutex<ElementPercentiles>,
}

pub(super) fn mean_and_sd(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.clone().count().max(1) as f64;
    let mean = values.clone().sum::<f64>() / count;
    let squares: f64 = values.map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (count - 1.0).max(1.0)).sqrt())
}

impl Forecast {
    pub fn run(
        network: &Arc<Network>,
        assumptions: &Arc<Assumptions>,
        request: ForecastRequest,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let forecast = Self::run_without_tornado(network, assumptions, request, control)?;
        if request.detail == Detail::Everything {
            measure_longest_bars(&forecast, control)?;
        }
        Ok(forecast)
    }

    /// Works like [`Self::run`], but saves the time that measuring the longest tornado bars takes.
    pub(super) fn run_without_tornado(
        network: &Arc<Network>,
        assumptions: &Arc<Assumptions>,
        request: ForecastRequest,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let model = Arc::new(CompiledModel::new(network, assumptions, request.targets));
        let mut forecast = Self {
            outcome: simulate(&model, request.settings, request.detail, control)?,
            assumptions: Arc::clone(assumptions),
            sampled: HashMap::new(),
            milestone_finishes: HashMap::new(),
            measured: Mutex::default(),
            removed: Mutex::default(),
            estimated: vec![OnceLock::new(); network.schedule.activities.len()],
            element_percentiles: Mutex::default(),
        };
        let (root, outcome) = (network.outline.root(), &forecast.outcome);
        let mut kept = vec![
            (root, Quantity::EarlyFinish, &outcome.project),
            (root, Quantity::Cost, &outcome.project),
        ];
        for quantity in [Quantity::EarlyFinish, Quantity::Cost] {
            let target = forecast.target_of(quantity);
            if target != root {
                kept.push((target, quantity, outcome.targets()));
            }
        }
        let summarise = |(row, quantity, samples)| {
            Some(((row, quantity), forecast.summarise(row, quantity, samples)?))
        };
        forecast.sampled = kept.into_iter().filter_map(summarise).collect();
        for (row, _) in &forecast.outcome.milestones {
            forecast.milestone_finishes.insert(*row, OnceLock::new());
        }
        Ok(forecast)
    }

    /// Runs the same draws again, for other targets.
    pub fn replay(
        &self,
        targets: Targets,
        detail: Detail,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let request = ForecastRequest {
            settings: self.outcome.settings,
            targets,
            detail,
        };
        Self::run(self.network(), &self.assumptions, request, control)
    }

    /// Returns the targets' samples on the same draws, without one whole kind of uncertainty.
    pub(super) fn run_without(
        &self,
        kind: UncertaintyKind,
        control: &Control,
    ) -> Result<Samples, Stopped> {
        let model = CompiledModel::omitting(
            Some(kind),
            self.network(),
            &self.assumptions,
            self.targets(),
        );
        let mut samples =
            simulate_what_ifs(&model, &[WhatIf::Unchanged], self.outcome.settings, control)?;
        Ok(samples.pop().unwrap_or_default())
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.outcome.model.network
    }

    pub fn schedule(&self) -> &Schedule {
        &self.network().schedule
    }

    pub fn root(&self) -> Row {
        self.network().outline.root()
    }

    pub fn targets(&self) -> Targets {
        self.outcome.model.targets
    }

    /// Returns the cost target for the cost, and the schedule target for the finish.
    pub fn target_of(&self, quantity: Quantity) -> Row {
        if quantity == Quantity::Cost {
            self.targets().cost
        } else {
            self.targets().schedule
        }
    }

    pub fn iterations(&self) -> usize {
        self.outcome.settings.iterations
    }

    /// Describes the run, as in `10,000 iterations, seed 7`.
    pub fn describe(&self) -> String {
        format!(
            "{}{}, seed {}{}",
            match self.schedule().scenario() {
                Some(name) => format!("Scenario '{name}', "),
                None => String::new(),
            },
            crate::text::counted(self.iterations(), "iteration", "iterations"),
            self.outcome.settings.seed,
            match self.assumptions.mitigations_in_force() {
                Mitigations::Off => String::new(),
                Mitigations::All => ", risks mitigated".to_owned(),
                Mitigations::Only(ids) => format!(
                    ", {} mitigated",
                    crate::text::counted(ids.len(), "risk", "risks")
                ),
            }
        )
    }

    /// Returns true if the project costs anything, in the plan or in any iteration.
    pub fn has_cost(&self) -> bool {
        self.network().project().cost != 0.0
            || self.outcome.project.cost.iter().any(|&cost| cost != 0.0)
    }

    /// Returns the finish, and also the cost if the project has one.
    pub fn headline_quantities(&self) -> &'static [Quantity] {
        if self.has_cost() {
            &[Quantity::EarlyFinish, Quantity::Cost]
        } else {
            &[Quantity::EarlyFinish]
        }
    }

    /// Returns `count` iterations as a percentage of all the iterations.
    pub fn share(&self, count: u64) -> f64 {
        100.0 * count as f64 / self.iterations() as f64
    }

    /// Returns the working time in which a row's mean dates are calculated.
    pub fn own_time(&self, row: Row) -> &WorkingTime {
        self.network().own_time(row)
    }

    /// Returns each finish in `samples`, or `None` where the row was inactive.
    pub fn instants<'a>(
        &'a self,
        samples: &'a Samples,
    ) -> impl Iterator<Item = Option<Instant>> + 'a {
        let project_time = self.network().time_of(self.root());
        samples
            .finishes()
            .map(move |tick| Some(instant_of(project_time, tick?)))
    }

    /// Summarises the finishes or the costs in `samples`, which must belong to `row`.
    pub fn summarise(&self, row: Row, quantity: Quantity, samples: &Samples) -> Option<Sampled> {
        let distribution = self.sort_samples(row, quantity, samples)?;
        let own = self.own_time(row);
        let (mean, sd) = if quantity == Quantity::Cost {
            mean_and_sd(samples.cost.iter().copied())
        } else if **self.network().time_of(self.root()) == *own {
            let positions: Vec<i32> = samples.finishes().flatten().map(|tick| tick >> 1).collect();
            mean_and_sd(positions.into_iter().map(f64::from))
        } else {
            let positions: Vec<i32> = self
                .instants(samples)
                .flatten()
                .map(|at| own.position(at))
                .collect();
            mean_and_sd(positions.into_iter().map(f64::from))
        };
        Some(Sampled {
            distribution,
            mean,
            sd,
        })
    }

    /// Returns only the distribution that [`Self::summarise`] gives.
    pub(super) fn sort_samples(
        &self,
        row: Row,
        quantity: Quantity,
        samples: &Samples,
    ) -> Option<Distribution> {
        let mut scale = self.scale(row, quantity);
        let raw = match &mut scale {
            Scale::Money { quantum, .. } => samples
                .cost
                .iter()
                .map(|cost| (cost / *quantum).round() as i64)
                .collect(),
            Scale::Date { time, .. } if self.network().planned[row].has_work_left() => {
                *time = Arc::clone(self.network().time_of(self.root()));
                samples.finishes().flatten().map(i64::from).collect()
            }
            _ => return None,
        };
        Distribution::from_samples(scale, raw)
    }

    /// Summarises the schedule target's finishes, or the cost target's costs, in a what-if's samples.
    pub fn summarise_target(&self, quantity: Quantity, samples: &Samples) -> Option<Sampled> {
        self.summarise(self.target_of(quantity), quantity, samples)
    }

    /// Samples are kept only for the finish and the cost of the project and of the targets.
    pub fn sampled(&self, row: Row, quantity: Quantity) -> Option<&Sampled> {
        self.sampled.get(&(row, quantity))
    }

    /// Returns the finishes that were kept for the project or for a key milestone.
    fn finish_samples(&self, row: Row) -> Option<&Samples> {
        if row == self.root() {
            return Some(&self.outcome.project);
        }
        let found = self.outcome.milestones.iter().find(|(own, _)| *own == row);
        found.map(|(_, samples)| samples)
    }

    /// Returns the exact distribution of a key milestone's finish, unless the row is the project.
    pub(super) fn milestone_finish(&self, row: Row) -> Option<&Distribution> {
        let summarise = || self.summarise(row, Quantity::EarlyFinish, self.finish_samples(row)?);
        let sampled = self.milestone_finishes.get(&row)?.get_or_init(summarise);
        Some(&sampled.as_ref()?.distribution)
    }

    /// Returns true if the date is shown after a break in working time, and false if before it.
    pub(super) fn is_start(&self, row: Row, quantity: Quantity) -> bool {
        match row.activity().map(|index| self.schedule()[index].kind) {
            Some(ActivityKind::StartMilestone) => true,
            Some(ActivityKind::FinishMilestone) => false,
            // This milestone is on whichever side of a break its links put it.
            Some(ActivityKind::Milestone) => (self.network().planned[row].date(quantity))
                .is_some_and(|at| {
                    let time = self.network().time_of(row);
                    at > time.finish_at(time.position(at))
                }),
            _ => matches!(quantity, Quantity::EarlyStart | Quantity::LateStart),
        }
    }

    pub fn scale(&self, row: Row, quantity: Quantity) -> Scale {
        let units = Units::of(self.schedule(), row);
        match quantity {
            Quantity::Cost => self.money_scale(self.network().planned[row].cost),
            _ if quantity.is_date() => Scale::Date {
                time: Arc::clone(self.network().time_of(row)),
                starts: self.is_start(row, quantity),
            },
            _ => Scale::Duration(units),
        }
    }

    pub fn money_scale(&self, planned: f64) -> Scale {
        Scale::Money {
            planned,
            quantum: self.outcome.model.quantum(),
        }
    }

    pub fn tally(&self, row: Row) -> Option<&RowTally> {
        Some(&self.outcome.details.as_ref()?.rows[row])
    }

    pub fn basis(&self, row: Row) -> Option<&DateCauses> {
        Some(&self.outcome.details.as_ref()?.date_causes[row])
    }

    pub fn counts(&self, row: Row) -> Option<&Counts> {
        self.outcome.activity_counts.get(row.activity()?.get())
    }

    /// Returns `None` for a resource whose cost cannot vary.
    pub fn resource_tally(&self, resource: ResourceIndex) -> Option<&ResourceTally> {
        let resources = &self.outcome.details.as_ref()?.resources;
        resources
            .iter()
            .find(|(index, _)| *index == resource)
            .map(|(_, tally)| tally)
    }

    /// Returns the value if no draw can change it, because the work has finished, has started or has no cost.
    pub(super) fn fixed_value(&self, row: Row, quantity: Quantity) -> Option<Value> {
        let (network, planned) = (self.network(), &self.network().planned[row]);
        let fixed = match quantity {
            Quantity::Cost => self.tally(row)?.spreads[quantity].moments.count == 0,
            Quantity::EarlyStart | Quantity::LateStart if network.shows_actual_start(row) => true,
            _ => !planned.has_work_left(),
        };
        fixed.then(|| planned_value(network, row, quantity))
    }

    /// Returns the samples themselves, if they are kept and cover only the row's active iterations.
    pub(super) fn exact(&self, row: Row, quantity: Quantity) -> Option<&Distribution> {
        let always_active =
            (self.tally(row)).is_none_or(|tally| tally.active == self.iterations() as u64);
        if quantity == Quantity::Cost && !always_active {
            return None;
        }
        if let Some(sampled) = self.sampled(row, quantity) {
            return Some(&sampled.distribution);
        }
        // A row that was only chosen keeps its bins, so that its own results do not depend on that choice.
        if quantity == Quantity::EarlyFinish && self.assumptions.milestones.is_starred(row) {
            return self.milestone_finish(row);
        }
        None
    }

    /// Returns `None` if the quantity is fixed, was not collected, or never had a value.
    pub fn distribution(&self, row: Row, quantity: Quantity) -> Option<Distribution> {
        if let Some(exact) = self.exact(row, quantity) {
            return Some(exact.clone());
        }
        if self.fixed_value(row, quantity).is_some() {
            return None;
        }
        let histogram = &self.tally(row)?.spreads[quantity].histogram;
        Distribution::from_bins(self.scale(row, quantity), histogram.bins())
    }

    /// Returns the mean and the standard deviation, in working minutes or in money above the planned cost.
    pub fn moments(&self, row: Row, quantity: Quantity) -> Option<(f64, f64)> {
        if let Some(sampled) = self.sampled(row, quantity) {
            return Some((sampled.mean, sampled.sd));
        }
        let moments = match self.tally(row) {
            Some(tally) => tally.spreads[quantity].moments,
            None if quantity == Quantity::Duration => self.counts(row)?.duration,
            None => return None,
        };
        let unit = if quantity == Quantity::Cost {
            self.outcome.model.quantum()
        } else {
            1.0
        };
        (moments.count > 0).then(|| (unit * moments.mean(), unit * moments.variance().sqrt()))
    }

    /// Turns a mean from [`Self::moments`] into a date, a duration or a sum of money.
    pub fn at_mean(&self, row: Row, quantity: Quantity, mean: f64) -> Value {
        match quantity {
            Quantity::Cost => Value::Money(self.network().planned[row].cost + mean),
            _ if quantity.is_date() => {
                at_position(self.own_time(row), mean, self.is_start(row, quantity))
            }
            _ => Units::of(self.schedule(), row).minutes(mean),
        }
    }

    /// Returns the one value that a quantity always had, if it never varied.
    pub fn constant(&self, row: Row, quantity: Quantity) -> Option<Value> {
        (self.fixed_value(row, quantity)).or_else(|| self.distribution(row, quantity)?.constant())
    }

    pub fn mean(&self, row: Row, quantity: Quantity) -> Option<Value> {
        self.fixed_value(row, quantity).or_else(|| {
            let (mean, sd) = self.moments(row, quantity)?;
            // A fixed date keeps its instant, even outside the row's working time.
            if sd == 0.0
                && quantity.is_date()
                && let Some(date) = self.constant(row, quantity)
            {
                return Some(date);
            }
            Some(self.at_mean(row, quantity, mean))
        })
    }

    pub fn sd(&self, row: Row, quantity: Quantity) -> Option<Value> {
        let sd = match self.fixed_value(row, quantity) {
            Some(Value::Empty) => return None,
            Some(_) => 0.0,
            None => self.moments(row, quantity)?.1,
        };
        Some(match quantity {
            Quantity::Cost => Value::Money(sd),
            _ => Units::of(self.schedule(), row).minutes(sd),
        })
    }

    /// Returns how near the true percentile is to the simulated one, with 95% confidence.
    pub fn sampling_error(&self, row: Row, quantity: Quantity, percent: f64) -> Option<Value> {
        let distribution = self.distribution(row, quantity)?;
        let [low, high] = distribution.percentile_range(percent);
        let middle = distribution.percentile(percent);
        let below = self.difference(row, &low, &middle)?;
        let above = self.difference(row, &middle, &high)?;
        Some(if below.number() > above.number() {
            below
        } else {
            above
        })
    }

    /// Returns how far a percentile of the project has moved since `earlier`, a run of the same schedule
    /// and seed. Only the iterations that both runs have are compared, so sampling error cancels out.
    pub fn moved_since(&self, earlier: &Self, quantity: Quantity, percent: f64) -> Option<Value> {
        self.row_moved_since(earlier, self.root(), quantity, percent)
    }

    /// Works like [`Self::moved_since`], for the finish of a row that is a key milestone in both runs.
    pub fn finish_moved_since(&self, earlier: &Self, row: Row, percent: f64) -> Option<Value> {
        self.row_moved_since(earlier, row, Quantity::EarlyFinish, percent)
    }

    /// Only the project's samples hold costs, so any other row must be asked about its finish.
    fn row_moved_since(
        &self,
        earlier: &Self,
        row: Row,
        quantity: Quantity,
        percent: f64,
    ) -> Option<Value> {
        let shared = self.iterations().min(earlier.iterations());
        let percentile = |forecast: &Self| {
            let samples = forecast.finish_samples(row)?.first(shared);
            let sampled = forecast.summarise(row, quantity, &samples)?;
            Some(sampled.distribution.percentile(percent))
        };
        self.difference(row, &percentile(earlier)?, &percentile(self)?)
    }

    /// Returns the chance of the planned finish or cost, given that the row is active.
    pub fn chance_of_plan(&self, row: Row, quantity: Quantity) -> Option<f64> {
        if let Some(fixed) = self.fixed_value(row, quantity) {
            return (fixed != Value::Empty).then_some(100.0);
        }
        let Some(tally) = self.tally(row) else {
            let planned = planned_value(self.network(), row, quantity);
            return self.sampled(row, quantity)?.distribution.chance(&planned);
        };
        let met = if quantity == Quantity::Cost {
            tally.on_budget
        } else {
            tally.on_time
        };
        let count = tally.spreads[quantity].histogram.count;
        (count > 0).then(|| 100.0 * met as f64 / count as f64)
    }

    /// Returns how far a percentile is beyond the plan, in working time on the row's calendar, or money.
    pub fn contingency(&self, row: Row, quantity: Quantity, percent: f64) -> Option<Value> {
        let planned = planned_value(self.network(), row, quantity);
        self.difference(row, &planned, &self.percentile(row, quantity, percent)?)
    }

    /// Returns the working time or the money from one of a row's dates or costs to another.
    pub fn difference(&self, row: Row, from: &Value, to: &Value) -> Option<Value> {
        Some(match from.instant().zip(to.instant()) {
            Some((from, to)) => {
                Units::of(self.schedule(), row).minutes(self.own_time(row).between(from, to).0)
            }
            None => Value::Money(to.number()? - from.number()?),
        })
    }

    pub fn percent_critical(&self, row: Row) -> Option<f64> {
        let counted = self.counts(row).map(|counts| counts.critical);
        Some(self.share(counted.or(self.tally(row).map(|tally| tally.critical))?))
    }

    pub fn percent_active(&self, row: Row) -> Option<f64> {
        Some(self.share(self.tally(row)?.active))
    }

    /// Returns the working minutes that merging paths add to an activity's start, or to an element's finish.
    pub fn merge_delay(&self, row: Row) -> Option<f64> {
        let Row::Wbs(element) = row else {
            return Some(self.basis(row)?.merge_delay);
        };
        self.tally(row)?;
        let (own, _) = self.moments(row, Quantity::EarlyFinish)?;
        let activities = self
            .network()
            .outline
            .below(element)
            .filter(|row| row.activity().is_some());
        let latest = activities
            .filter_map(|row| self.mean(row, Quantity::EarlyFinish)?.instant())
            .max()?;
        Some((own.round() - f64::from(self.own_time(row).position(latest))).max(0.0))
    }
}

/// Returns a row's deterministic value of a quantity.
pub fn planned_value(network: &Network, row: Row, quantity: Quantity) -> Value {
    let (planned, units) = (&network.planned[row], Units::of(&network.schedule, row));
    let minutes = match quantity {
        Quantity::Cost => return Value::Money(planned.cost),
        Quantity::EarlyStart | Quantity::LateStart => {
            return planned.date(quantity).map_or(Value::Empty, Value::Date);
        }
        Quantity::EarlyFinish | Quantity::LateFinish => {
            let is_point = planned
                .early
                .is_some_and(|early| early.start == early.finish);
            return planned.date(quantity).map_or(
                Value::Empty,
                if is_point { Value::Date } else { Value::Finish },
            );
        }
        Quantity::Duration => planned.early.map(|_| planned.duration),
        Quantity::TotalFloat => planned.total_float,
        Quantity::FreeFloat => planned.free_float,
    };
    minutes.map_or(Value::Empty, |minutes| units.minutes(minutes.0))
}
