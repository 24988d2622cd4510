//! Measures tornado bars, by running the same draws again with an activity held at each end of its
//! estimate.

use std::ops::RangeInclusive;

use super::forecast::mean_and_sd;
use super::{BarBasis, Forecast, MEASURED_BARS, Sampled, SensitivityBar, Swing};
use crate::engine::{
    Control, Extreme, Quantity, Samples, Settings, Stopped, WhatIf, instant_of, simulate_what_ifs,
};
use crate::schedule::ActivityIndex;

/// These are the targets' distributions with one activity at its optimistic, then its pessimistic,
/// value.
#[derive(Clone, Debug)]
pub struct FullAnalysis {
    pub activity: ActivityIndex,
    pub finish: [Option<Sampled>; 2],
    pub cost: [Option<Sampled>; 2],
}

/// A bar is first measured on a number of iterations in this range.
const REFINING_ITERATIONS: RangeInclusive<usize> = 2048..=10_240;
/// Within that range, those iterations times the number of activities are at most this.
const REFINING_BUDGET: usize = 8_000_000;
/// The standard error of each end of a refined bar is at most this share of the bar's length, or of
/// the tenth bar in its tornado if that is longer.
const ALLOWED_ERROR: f64 = 0.02;

/// Returns the number of iterations that a bar is first measured on.
pub(super) fn refining_iterations(forecast: &Forecast) -> usize {
    let activities = forecast.network().outline.activities().count();
    let affordable = REFINING_BUDGET / activities.max(1) / 256 * 256;
    let (least, most) = REFINING_ITERATIONS.into_inner();
    affordable.clamp(least, most).min(forecast.iterations())
}

/// Returns how many pairs of what-ifs to run together, which limits the memory that their samples take.
pub(super) fn pairs_at_once(iterations: usize) -> usize {
    const SAMPLES_AT_ONCE: usize = 8_000_000;
    (SAMPLES_AT_ONCE / iterations / 2).max(1)
}

impl FullAnalysis {
    /// Measures one bar on all the run's draws, and gives both its S-curves. The forecast keeps the bar.
    pub fn run(
        forecast: &Forecast,
        activity: ActivityIndex,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let mut analysis = Self {
            activity,
            finish: [None, None],
            cost: [None, None],
        };
        measure(
            forecast,
            &[activity],
            forecast.iterations(),
            control,
            |measurement| {
                let both_ends = |quantity: Quantity| {
                    [measurement.optimistic, measurement.pessimistic]
                        .map(|samples| forecast.summarise_target(quantity, samples))
                };
                analysis.finish = both_ends(Quantity::EarlyFinish);
                analysis.cost = both_ends(Quantity::Cost);
            },
        )?;
        Ok(analysis)
    }
}

/// Measures the bars of `activities` on all the run's draws. The forecast keeps the bars.
pub fn measure_bars(
    forecast: &Forecast,
    activities: &[ActivityIndex],
    control: &Control,
) -> Result<(), Stopped> {
    let pending = less_exact_than(forecast, activities, BarBasis::FullAnalysis);
    measure(forecast, &pending, forecast.iterations(), control, |_| {})
}

/// Measures those bars of `activities` that are only estimated, on as many iterations as each needs.
pub(super) fn refine_bars(
    forecast: &Forecast,
    activities: &[ActivityIndex],
    control: &Control,
) -> Result<(), Stopped> {
    let mut pending = less_exact_than(forecast, activities, BarBasis::Refined);
    let mut iterations = refining_iterations(forecast);
    while !pending.is_empty() {
        let (mut imprecise, mut largest_error) = (Vec::new(), 1.0_f64);
        measure(forecast, &pending, iterations, control, |measurement| {
            if measurement.error > 1.0 && iterations < forecast.iterations() {
                imprecise.push(measurement.activity);
                largest_error = largest_error.max(measurement.error);
            }
        })?;
        // The error falls with the square root of the iterations. A fifth more allows for chance.
        let needed =
            (1.2 * iterations as f64 * largest_error.powi(2)).min(forecast.iterations() as f64);
        (pending, iterations) = (
            imprecise,
            (needed as usize)
                .next_multiple_of(256)
                .min(forecast.iterations()),
        );
    }
    Ok(())
}

/// Returns each of `activities` once, if it has a bar whose basis is less exact than `basis`.
fn less_exact_than(
    forecast: &Forecast,
    activities: &[ActivityIndex],
    basis: BarBasis,
) -> Vec<ActivityIndex> {
    let mut pending = activities.to_vec();
    pending.retain(|&activity| forecast.bar(activity).is_some_and(|bar| bar.basis < basis));
    pending.sort_unstable();
    pending.dedup();
    pending
}

/// These are the lengths of an activity's bars on a part of the run, plus two standard errors.
pub(super) struct PossibleLengths {
    finish: f64,
    cost: f64,
}

impl PossibleLengths {
    pub fn of(&self, quantity: Quantity) -> f64 {
        if quantity == Quantity::Cost {
            self.cost
        } else {
            self.finish
        }
    }
}

/// Measures each activity's bars on the first `iterations`. The forecast does not keep these bars.
pub(super) fn possible_lengths(
    forecast: &Forecast,
    activities: &[ActivityIndex],
    iterations: usize,
    control: &Control,
) -> Result<Vec<(ActivityIndex, PossibleLengths)>, Stopped> {
    let iterations = iterations.min(forecast.iterations());
    let mut lengths = Vec::new();
    hold_at_each_end(
        forecast,
        activities,
        iterations,
        control,
        |activity, optimistic, pessimistic| {
            let [finish, cost] = [Quantity::EarlyFinish, Quantity::Cost].map(|quantity| {
                let (change, error) = mean_change(forecast, quantity, optimistic, pessimistic);
                change.abs() + 2.0 * error
            });
            lengths.push((activity, PossibleLengths { finish, cost }));
        },
    )?;
    Ok(lengths)
}

/// Shows `visit` the targets' samples with each activity at its optimistic and its pessimistic value.
fn hold_at_each_end(
    forecast: &Forecast,
    activities: &[ActivityIndex],
    iterations: usize,
    control: &Control,
    mut visit: impl FnMut(ActivityIndex, &Samples, &Samples),
) -> Result<(), Stopped> {
    let settings = Settings {
        iterations,
        ..forecast.outcome.settings
    };
    for batch in activities.chunks(pairs_at_once(iterations)) {
        let mut what_ifs = Vec::new();
        for &activity in batch {
            what_ifs.push(WhatIf::Pin(activity, Extreme::Optimistic));
            what_ifs.push(WhatIf::Pin(activity, Extreme::Pessimistic));
        }
        let samples = simulate_what_ifs(&forecast.outcome.model, &what_ifs, settings, control)?;
        let (pairs, _) = samples.as_chunks();
        for (&activity, [optimistic, pessimistic]) in batch.iter().zip(pairs) {
            visit(activity, optimistic, pessimistic);
        }
    }
    Ok(())
}

/// These are the targets' samples with one activity held at each end of its estimate.
struct Measurement<'a> {
    activity: ActivityIndex,
    optimistic: &'a Samples,
    pessimistic: &'a Samples,
    /// This is the largest standard error of a significant bar's ends, as a multiple of what is allowed.
    error: f64,
}

/// Measures each activity's bar on the first `iterations`, stores it in the forecast, and calls `visit`.
fn measure(
    forecast: &Forecast,
    activities: &[ActivityIndex],
    iterations: usize,
    control: &Control,
    mut visit: impl FnMut(Measurement<'_>),
) -> Result<(), Stopped> {
    let basis = if iterations == forecast.iterations() {
        BarBasis::FullAnalysis
    } else {
        BarBasis::Refined
    };
    let base = forecast.outcome.targets();
    let tenth_length = |quantity: Quantity| {
        let tenth = forecast.tornado(quantity).get(MEASURED_BARS - 1).copied();
        tenth.map_or(0.0, |(_, bar)| bar.swing(quantity).length())
    };
    let (mut tenth_finish, mut tenth_cost) = (0.0, 0.0);
    if basis == BarBasis::Refined {
        (tenth_finish, tenth_cost) = (
            tenth_length(Quantity::EarlyFinish),
            tenth_length(Quantity::Cost),
        );
    }
    let keep_bar = |activity: ActivityIndex, optimistic: &Samples, pessimistic: &Samples| {
        let mut error = 0.0_f64;
        let mut measure_swing = |quantity: Quantity, tenth_length: f64| {
            let (low, low_error) = mean_change(forecast, quantity, base, optimistic);
            let (high, high_error) = mean_change(forecast, quantity, base, pessimistic);
            let swing = Swing {
                optimistic: low,
                pessimistic: high,
            };
            if forecast.is_significant(swing, quantity) {
                error = error.max(
                    low_error.max(high_error) / (ALLOWED_ERROR * swing.length().max(tenth_length)),
                );
            }
            swing
        };
        let bar = SensitivityBar {
            finish: measure_swing(Quantity::EarlyFinish, tenth_finish),
            cost: measure_swing(Quantity::Cost, tenth_cost),
            basis,
        };
        // Another thread may have measured the same bar on all the iterations in the meantime.
        let mut measured = forecast.measured_bars();
        if measured
            .get(&activity)
            .is_none_or(|kept| kept.basis <= basis)
        {
            measured.insert(activity, bar);
        }
        drop(measured);
        visit(Measurement {
            activity,
            optimistic,
            pessimistic,
            error,
        });
    };
    hold_at_each_end(forecast, activities, iterations, control, keep_bar)
}

/// Returns the mean change in a target from `base` to `changed`, and its standard error.
pub(super) fn mean_change(
    forecast: &Forecast,
    quantity: Quantity,
    base: &Samples,
    changed: &Samples,
) -> (f64, f64) {
    let changes: Vec<f64> = if quantity == Quantity::Cost {
        let costs = changed.cost.iter().zip(&base.cost);
        costs.map(|(new, old)| new - old).collect()
    } else {
        let target_time = forecast.own_time(forecast.targets().schedule);
        let project_time = forecast.network().time_of(forecast.root());
        let change = |(new, old): (Option<i32>, Option<i32>)| {
            let (new, old) = (new?, old?);
            if new == old {
                return Some(0.0);
            }
            let [new, old] = [new, old].map(|tick| instant_of(project_time, tick));
            Some(f64::from(target_time.between(old, new).0))
        };
        let finishes = changed.finishes().zip(base.finishes());
        finishes.filter_map(change).collect()
    };
    let (mean, sd) = mean_and_sd(changes.iter().copied());
    (mean, sd / (changes.len().max(1) as f64).sqrt())
}
