//! Finds cost that cannot vary, and correlations that do not reach a cost.

use std::collections::BTreeMap;

use super::{Affects, MAX_NAMES, MIN_ITERATIONS, NotModelled, SMALL_SHARE, small_share};
use crate::Problem;
use crate::analysis::Forecast;
use crate::engine::Quantity;
use crate::risk::{Entry, Key, source_key};
use crate::schedule::Row;

/// A missing correlation matters when it would multiply the cost's standard deviation by this much.
const WIDER_SPREAD: f64 = 1.25;

/// This describes the activities that take their correlations from one row.
#[derive(Default)]
struct CorrelatedWork {
    has_fixed_cost: bool,
    has_cost_estimate: bool,
    has_varying_duration: bool,
}

impl NotModelled {
    pub(super) fn check_cost(&mut self, forecast: &Forecast) {
        if !forecast.has_cost() {
            // A project with no cost shows no cost figure, so there is nothing to warn about.
            self.fixed.push(Quantity::Cost);
            return;
        }
        let model = &forecast.outcome.model;
        let varying = model.varying_cost() + model.varying_overheads();
        let remaining = remaining_cost(forecast);
        let remedy = if model.has_overheads() {
            "Add cost estimates, or uncertain rates"
        } else {
            "Add cost estimates, uncertain rates, or an overhead_per_day"
        };
        let is_constant = forecast.constant(forecast.root(), Quantity::Cost).is_some();
        if is_constant
            && !model.has_cost_risks()
            && (varying == 0.0 || forecast.iterations() >= MIN_ITERATIONS)
        {
            let problem = if remaining == 0.0 {
                Problem::new("cost risk was not modelled: the work that is left has no cost")
            } else {
                Problem::new("cost risk was not modelled: no cost can vary").remedy(remedy)
            };
            self.add(Affects::Cost, "cost risk not modelled", problem);
            self.fixed.push(Quantity::Cost);
        } else if 100.0 * varying < SMALL_SHARE * remaining {
            let share = if varying == 0.0 {
                "0%".to_owned()
            } else {
                small_share(100.0 * varying / remaining)
            };
            let mut cause =
                format!("{share} of the remaining cost can vary, and the rest is taken as certain");
            if model.has_cost_risks() {
                cause += ", apart from the risks in the register";
            }
            if model.has_damages() {
                cause += ". Damages are added to it";
            }
            let problem = Problem::new(cause).remedy(remedy);
            self.add(Affects::Cost, format!("{share} varies"), problem);
        }
        self.check_correlations(forecast);
        self.check_cost_correlations(forecast);
    }

    /// Says so if there are cost correlations, and none of them meets a cost estimate.
    fn check_cost_correlations(&mut self, forecast: &Forecast) {
        let (assumptions, mut is_given) = (&forecast.assumptions, false);
        for row in forecast.network().outline.activities().map(Row::Activity) {
            if let Some(correlations) = assumptions.cost_correlations(row)
                && !correlations.value.sources().is_empty()
            {
                if assumptions
                    .cost(row)
                    .is_some_and(|cost| cost.value.estimate().is_some())
                {
                    return;
                }
                is_given = true;
            }
        }
        if is_given {
            let problem = Problem::new(
                "cost_correlations have no effect: their activities have no cost estimate",
            )
            .remedy("Give those rows a cost_optimistic and a cost_pessimistic");
            self.add(Affects::Cost, "not correlated", problem);
        }
    }

    /// Names the rows whose correlations were probably meant for a fixed cost, or would matter there.
    fn check_correlations(&mut self, forecast: &Forecast) {
        let (schedule, assumptions) = (forecast.schedule(), &forecast.assumptions);
        let mut groups: BTreeMap<Row, CorrelatedWork> = BTreeMap::new();
        // Each source has the sum of its parts of the costs' standard deviations, and of their squares.
        let mut sums: BTreeMap<&str, (f64, f64)> = BTreeMap::new();
        for index in forecast.network().outline.activities() {
            let (row, activity) = (Row::Activity(index), &schedule[index]);
            let Some(correlations) = assumptions.correlations(row) else {
                continue;
            };
            let sources = correlations.value.sources();
            let gives = |&above: &Row| {
                (assumptions.entries_of(above)).any(|entry| entry.correlations.is_some())
            };
            if sources.is_empty()
                || assumptions.cost_correlations(row).is_some()
                || !forecast.network().planned[row].has_work_left()
            {
                continue;
            }
            let group = groups.entry(schedule.lineage(row).find(gives).unwrap_or(row));
            let (group, fixed_cost) = (group.or_default(), activity.fixed_remaining_cost());
            group.has_fixed_cost |= fixed_cost != 0.0;
            group.has_varying_duration |=
                activity.can_vary() && assumptions.duration(row).value.estimate().is_some();
            let estimate = assumptions.cost(row).and_then(|cost| cost.value.estimate());
            let Some(estimate) = estimate else { continue };
            let sd = estimate.distribution().sd() * estimate.factor(fixed_cost);
            group.has_cost_estimate |= sd != 0.0;
            for (name, percent) in sources {
                let (sum, squares) = sums.entry(name).or_default();
                *sum += sd * percent / 100.0;
                *squares += (sd * percent / 100.0).powi(2);
            }
        }
        let would_matter = would_widen_cost(forecast, &sums);
        let gives_duration = |entry: &Entry| entry.duration.is_some();
        let mut ids = Vec::new();
        for (row, group) in groups {
            let is_for_durations =
                group.has_varying_duration && assumptions.entries_of(row).any(gives_duration);
            if (group.has_fixed_cost && !group.has_varying_duration)
                || (group.has_cost_estimate && (would_matter || !is_for_durations))
            {
                ids.push(Key::of(schedule, row).id().to_owned());
            }
        }
        if !ids.is_empty() {
            let cause = "correlations act on durations and do not reach the fixed cost of";
            let remedy = "To move these costs together, give them cost_correlations. To keep them independent, write none there";
            let problem = Problem::listing(cause, &ids, MAX_NAMES).remedy(remedy);
            self.add(Affects::Cost, "not correlated", problem);
        }
    }
}

/// Returns true if correlating the fixed costs would make the project's cost much less certain.
fn would_widen_cost(forecast: &Forecast, sums: &BTreeMap<&str, (f64, f64)>) -> bool {
    let mut by_source: BTreeMap<String, f64> = BTreeMap::new();
    let mut added_variance = 0.0;
    for (name, (sum, squares)) in sums {
        *by_source.entry(source_key(name)).or_default() += sum;
        added_variance -= squares;
    }
    added_variance += by_source.values().map(|sum| sum * sum).sum::<f64>();
    let moments = forecast.moments(forecast.root(), Quantity::Cost);
    forecast.iterations() >= MIN_ITERATIONS
        && moments.is_some_and(|(_, sd)| sd * sd + added_variance > (WIDER_SPREAD * sd).powi(2))
}

/// Returns the cost that is still to be spent. A credit counts by its size.
fn remaining_cost(forecast: &Forecast) -> f64 {
    let (network, schedule) = (forecast.network(), forecast.schedule());
    let mut total = 0.0;
    for row in network.outline.rows() {
        if network.planned[row].has_work_left() {
            total += schedule.own_remaining_cost(row).abs();
        }
    }
    total
}
