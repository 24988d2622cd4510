//! How much each activity and resource moves the targets.
//!
//! Every bar is first estimated from the run itself. The longest are then measured, by running the
//! same draws again with the activity held at each end of its estimate.

use std::collections::HashMap;
use std::sync::{MutexGuard, PoisonError};

use super::{Distribution, Forecast, Sampled};
use crate::engine::{
    Control, Extreme, Quantity, Samples, Settings, Stopped, WhatIf, simulate_what_ifs,
};
use crate::risk::Estimate;
use crate::schedule::{ActivityIndex, ResourceIndex, Row};

/// How a bar was found, from the least exact to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BarBasis {
    Estimate,
    /// Measured on the first part of the run.
    Refined,
    FullAnalysis,
}

impl BarBasis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Estimate => "estimate",
            Self::Refined => "refined",
            Self::FullAnalysis => "full analysis",
        }
    }
}

/// The change in a target's mean at each end of an estimate: working minutes, or money.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Swing {
    pub optimistic: f64,
    pub pessimistic: f64,
}

impl Swing {
    pub fn length(&self) -> f64 {
        (self.pessimistic - self.optimistic).abs()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bar {
    pub finish: Swing,
    pub cost: Swing,
    pub basis: BarBasis,
}

impl Bar {
    /// `quantity` is the finish or the cost.
    pub fn swing(&self, quantity: Quantity) -> Swing {
        if quantity == Quantity::Cost {
            self.cost
        } else {
            self.finish
        }
    }
}

/// The targets' distributions with one activity at its optimistic, then its pessimistic, value.
#[derive(Clone, Debug)]
pub struct FullAnalysis {
    pub activity: ActivityIndex,
    pub finish: [Option<Sampled>; 2],
    pub cost: [Option<Sampled>; 2],
}

/// The iterations that a bar is first measured on.
const REFINING_ITERATIONS: usize = 10_240;
/// How many bars of each tornado are always measured.
const MEASURED_BARS: usize = 10;
/// The percentiles of a duration between which its chance of driving is taken as constant.
const SLICES: [f64; 9] = [0.0, 10.0, 25.0, 50.0, 75.0, 90.0, 97.0, 99.5, 100.0];

fn ends(estimate: &Estimate, planned: f64) -> (Swing, f64) {
    let (factor, points) = (estimate.factor(planned), estimate.points());
    let swing = Swing {
        optimistic: factor * points.optimistic,
        pessimistic: factor * points.pessimistic,
    };
    (swing, factor * estimate.distribution().mean())
}

impl Forecast {
    /// The schedule target for the finish, and the cost target for the cost.
    pub fn target_of(&self, quantity: Quantity) -> Row {
        if quantity == Quantity::Cost {
            self.targets().cost
        } else {
            self.targets().schedule
        }
    }

    fn target_moments(&self, quantity: Quantity) -> Option<(f64, f64)> {
        self.moments(self.target_of(quantity), quantity)
    }

    /// The percentage of iterations in which the row's duration affected the schedule target.
    pub fn percent_critical_sensitivity(&self, row: Row) -> Option<f64> {
        match row {
            Row::Activity(_) => Some(self.share(self.counts(row)?.mattered)),
            Row::Wbs(_) => Some(self.share(self.tally(row)?.mattered)),
        }
    }

    /// That percentage, times the spread of the duration over the spread of the target.
    pub fn sensitivity_index(&self, row: Row) -> Option<f64> {
        let in_days =
            |row: Row, minutes: f64| minutes / f64::from(self.schedule().minutes_per_day(row));
        let own = self
            .moments(row, Quantity::Duration)
            .map_or(0.0, |(_, sd)| in_days(row, sd));
        let target = self
            .target_moments(Quantity::EarlyFinish)
            .map_or(0.0, |(_, sd)| sd);
        let ratio = if target > 0.0 {
            own / in_days(self.targets().schedule, target)
        } else {
            0.0
        };
        Some(self.percent_critical_sensitivity(row)? * ratio)
    }

    /// The activities with the highest sensitivity index, highest first.
    pub fn drivers(&self, at_most: usize) -> Vec<Row> {
        let ranked = |row: Row| {
            Some((
                self.sensitivity_index(row)?,
                self.percent_critical(row)?,
                row,
            ))
        };
        let activities = self.network().outline.activities().map(Row::Activity);
        let mut all: Vec<(f64, f64, Row)> = activities
            .filter_map(ranked)
            .filter(|r| r.0 > 0.0)
            .collect();
        all.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
        all.into_iter().take(at_most).map(|(.., row)| row).collect()
    }

    fn variance_share(&self, with_target: i128, own_mean_quanta: f64) -> Option<f64> {
        let (mean, sd) = self
            .target_moments(Quantity::Cost)
            .filter(|(_, sd)| *sd > 0.0)?;
        let (count, quantum) = (self.iterations() as f64, self.outcome.plan.quantum());
        let covariance = (with_target as f64 * quantum - count * own_mean_quanta * mean) * quantum
            / (count - 1.0);
        Some(100.0 * covariance / (sd * sd))
    }

    fn is_in_cost_target(&self, row: Row) -> bool {
        self.schedule()
            .lineage(row)
            .any(|above| above == self.targets().cost)
    }

    /// The row's covariance with the cost target, as a percentage of the target's variance. Over
    /// the target's activities these sum to 100.
    pub fn attributable_variance(&self, row: Row) -> Option<f64> {
        let tally = self.tally(row).filter(|_| self.is_in_cost_target(row))?;
        self.variance_share(
            tally.with_target,
            tally.spreads[Quantity::Cost as usize].moments.mean(),
        )
    }

    pub fn resource_variance(&self, resource: ResourceIndex) -> Option<f64> {
        let tally = self.resource_tally(resource)?;
        self.variance_share(tally.with_target, tally.in_target.mean())
    }

    /// Cost is linear in a rate, so this is what a full analysis would give.
    pub fn resource_bar(&self, resource: ResourceIndex) -> Option<Bar> {
        let held = self
            .assumptions
            .of_resource(self.schedule(), resource, |entry| entry.rate.as_ref())?;
        let ((factors, _), tally) = (
            ends(held.value.estimate()?, 1.0),
            self.resource_tally(resource)?,
        );
        let change = |factor: f64| {
            self.outcome.plan.quantum()
                * (factor * tally.in_target_at_planned_rates.mean() - tally.in_target.mean())
        };
        Some(Bar {
            finish: Swing::default(),
            cost: Swing {
                optimistic: change(factors.optimistic),
                pessimistic: change(factors.pessimistic),
            },
            basis: BarBasis::FullAnalysis,
        })
    }

    fn measured_bars(&self) -> MutexGuard<'_, HashMap<ActivityIndex, Bar>> {
        self.measured.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` for an activity with nothing uncertain, or when only the headline was collected.
    pub fn bar(&self, activity: ActivityIndex) -> Option<Bar> {
        let measured = self.measured_bars().get(&activity).copied();
        measured.or_else(|| self.estimate_bar(activity))
    }

    /// Whether a swing stands out from the noise of the run, and so belongs in a tornado.
    pub fn is_significant(&self, swing: Swing, quantity: Quantity) -> bool {
        let sd = self.target_moments(quantity).map_or(0.0, |(_, sd)| sd);
        let least = if quantity == Quantity::Cost {
            self.outcome.plan.quantum()
        } else {
            1.0
        };
        swing.length() > (2.0 * sd / (self.iterations() as f64).sqrt()).max(least)
    }

    /// The significant bars for the finish or the cost, longest first.
    pub fn tornado(&self, quantity: Quantity) -> Vec<(ActivityIndex, Bar)> {
        let bars = self
            .network()
            .outline
            .activities()
            .filter_map(|activity| Some((activity, self.bar(activity)?)));
        let mut bars: Vec<_> = bars
            .filter(|(_, bar)| self.is_significant(bar.swing(quantity), quantity))
            .collect();
        bars.sort_by(|a, b| {
            b.1.swing(quantity)
                .length()
                .total_cmp(&a.1.swing(quantity).length())
        });
        bars
    }

    fn estimate_bar(&self, index: ActivityIndex) -> Option<Bar> {
        let (row, activity) = (Row::Activity(index), &self.schedule()[index]);
        let active = self
            .percent_active(row)
            .filter(|_| self.network().planned[row].has_work_left())?
            / 100.0;
        let durations = self.outcome.plan.duration_extremes(index);
        let untimed = self
            .assumptions
            .cost(row)
            .and_then(|held| held.value.estimate());
        let untimed = untimed.map(|estimate| ends(estimate, activity.untimed_cost()));
        if durations.is_none() && untimed.is_none() {
            return None;
        }
        let mut cost = untimed.map_or(Swing::default(), |(swing, mean)| Swing {
            optimistic: swing.optimistic - mean,
            pessimistic: swing.pessimistic - mean,
        });
        if let Some(([optimistic, pessimistic], (mean, _))) =
            durations.zip(self.moments(row, Quantity::Duration))
        {
            let timed = activity
                .assignments
                .iter()
                .filter(|a| a.kind.works())
                .map(|a| a.remaining_cost);
            let per_minute =
                timed.sum::<f64>() / f64::from(self.network().planned[row].duration.0.max(1));
            cost.optimistic += per_minute * (optimistic - mean);
            cost.pessimistic += per_minute * (pessimistic - mean);
        }
        let weight = if self.is_in_cost_target(row) {
            active
        } else {
            0.0
        };
        Some(Bar {
            finish: durations
                .and_then(|ends| self.estimate_finish(row, ends))
                .unwrap_or_default(),
            cost: Swing {
                optimistic: weight * cost.optimistic,
                pessimistic: weight * cost.pessimistic,
            },
            basis: BarBasis::Estimate,
        })
    }

    /// A further minute of work delays the target by the chance that the activity drives it at that
    /// duration. Summing that chance allows for merge bias, and an activity that never drives gets
    /// nothing from being correlated with one that does.
    fn estimate_finish(&self, row: Row, [optimistic, pessimistic]: [f64; 2]) -> Option<Swing> {
        let scale = self.scale(row, Quantity::Duration);
        let driving = Distribution::from_bins(scale, self.tally(row)?.when_driving.bins())?;
        let all = self.distribution(row, Quantity::Duration)?;
        let edge = |percent: f64| match percent {
            0.0 => (all.range().0 - 1.0).min(optimistic),
            100.0 => all.range().1.max(pessimistic),
            _ => all.raw_percentile(percent),
        };
        let mut swing = Swing::default();
        for pair in SLICES.windows(2) {
            let (from, to) = (edge(pair[0]), edge(pair[1]));
            let within =
                |of: &Distribution| (of.raw_chance(to) - of.raw_chance(from)) * of.count() as f64;
            let chance = (within(&driving) / within(&all).max(1.0)).min(1.0);
            const STEPS: usize = 8;
            let step = (to - from) / STEPS as f64;
            for duration in (0..STEPS).map(|place| from + step * (place as f64 + 0.5)) {
                // The share of draws that fixing the duration at an end carries past this one.
                let shorter = all.raw_chance(duration) / 100.0;
                let moved = |end: f64| {
                    if duration < end {
                        shorter
                    } else {
                        shorter - 1.0
                    }
                };
                swing.optimistic += chance * step * moved(optimistic);
                swing.pessimistic += chance * step * moved(pessimistic);
            }
        }
        swing.pessimistic = swing
            .pessimistic
            .max(self.beyond_float(row, pessimistic).unwrap_or(0.0));
        let pace = |row: Row| f64::from(self.own_time(row).minutes_per_week().max(1));
        let factor = self.percent_active(row)? / 100.0 * pace(self.targets().schedule) / pace(row);
        Some(Swing {
            optimistic: factor * swing.optimistic,
            pessimistic: factor * swing.pessimistic,
        })
    }

    /// How far the pessimistic duration outruns the float. Few draws come near a long tail's end, so
    /// this says more than they do about an activity that seldom drives. Float is measured to the
    /// project's finish, so other targets do without.
    fn beyond_float(&self, row: Row, pessimistic: f64) -> Option<f64> {
        const POINTS: u32 = 20;
        let float = self
            .distribution(row, Quantity::TotalFloat)
            .filter(|_| self.targets().schedule == self.root())?;
        // A deadline adds its own margin to every float.
        let margin = self.distribution(self.root(), Quantity::TotalFloat)?;
        let extra = pessimistic - self.moments(row, Quantity::Duration)?.0;
        let overrun = |point: u32| {
            let percent = 100.0 * (f64::from(point) + 0.5) / f64::from(POINTS);
            (extra - (float.raw_percentile(percent) - margin.raw_percentile(percent)).max(0.0))
                .max(0.0)
        };
        Some((0..POINTS).map(overrun).sum::<f64>() / f64::from(POINTS))
    }

    /// Measures bars until the longest of each tornado all have been.
    pub(super) fn measure_longest_bars(&self, control: &Control) -> Result<(), Stopped> {
        let short = self.iterations().min(REFINING_ITERATIONS);
        loop {
            let estimated = |at_most: usize| -> Vec<ActivityIndex> {
                let tornadoes =
                    [Quantity::EarlyFinish, Quantity::Cost].map(|quantity| self.tornado(quantity));
                let longest = tornadoes.iter().flat_map(|bars| bars.iter().take(at_most));
                let mut wanted: Vec<_> = longest
                    .filter(|(_, bar)| bar.basis == BarBasis::Estimate)
                    .map(|bar| bar.0)
                    .collect();
                wanted.sort_unstable();
                wanted.dedup();
                wanted
            };
            if estimated(MEASURED_BARS).is_empty() {
                return Ok(());
            }
            // The runners-up are often longer than they look, and cost less now than in a round of their own.
            let mut doubtful = Vec::new();
            self.measure(
                &estimated(MEASURED_BARS + 2),
                short,
                control,
                |activity, _, is_precise| {
                    doubtful.extend((!is_precise && short < self.iterations()).then_some(activity));
                },
            )?;
            self.measure(&doubtful, self.iterations(), control, |_, _, _| {})?;
        }
    }

    /// Measures the bars of `activities` on all the run's draws, and keeps the results.
    pub fn analyse_all(
        &self,
        activities: &[ActivityIndex],
        control: &Control,
    ) -> Result<(), Stopped> {
        let pending = |activity: &&ActivityIndex| {
            self.bar(**activity)
                .is_some_and(|bar| bar.basis != BarBasis::FullAnalysis)
        };
        let mut pending: Vec<ActivityIndex> = activities.iter().filter(pending).copied().collect();
        pending.sort_unstable();
        pending.dedup();
        self.measure(&pending, self.iterations(), control, |_, _, _| {})
    }

    /// Measures one bar on all the run's draws, keeps the result, and gives both its S-curves.
    pub fn analyse(
        &self,
        activity: ActivityIndex,
        control: &Control,
    ) -> Result<FullAnalysis, Stopped> {
        let mut analysis = FullAnalysis {
            activity,
            finish: [None, None],
            cost: [None, None],
        };
        self.measure(&[activity], self.iterations(), control, |_, samples, _| {
            let both = |quantity: Quantity| {
                [0, 1].map(|end| self.summarise(self.target_of(quantity), quantity, &samples[end]))
            };
            (analysis.finish, analysis.cost) = (both(Quantity::EarlyFinish), both(Quantity::Cost));
        })?;
        Ok(analysis)
    }

    /// `each` sees an activity's two sets of samples, and whether its bar's ends are known closely.
    fn measure(
        &self,
        activities: &[ActivityIndex],
        iterations: usize,
        control: &Control,
        mut each: impl FnMut(ActivityIndex, &[Samples], bool),
    ) -> Result<(), Stopped> {
        /// Bounds the memory that the samples take.
        const SAMPLES_AT_ONCE: usize = 8_000_000;
        let settings = Settings {
            iterations,
            ..self.outcome.settings
        };
        let basis = if iterations == self.iterations() {
            BarBasis::FullAnalysis
        } else {
            BarBasis::Refined
        };
        for batch in activities.chunks((SAMPLES_AT_ONCE / iterations / 2).max(1)) {
            let pins = |&activity: &ActivityIndex| {
                [Extreme::Optimistic, Extreme::Pessimistic].map(|end| WhatIf::Pin(activity, end))
            };
            let what_ifs: Vec<WhatIf> = batch.iter().flat_map(pins).collect();
            let results = simulate_what_ifs(&self.outcome.plan, &what_ifs, settings, control)?;
            for (&activity, samples) in batch.iter().zip(results.chunks(2)) {
                let [finish, cost] = [Quantity::EarlyFinish, Quantity::Cost].map(|quantity| {
                    let [(optimistic, a), (pessimistic, b)] =
                        [0, 1].map(|end| self.mean_change(quantity, &samples[end]));
                    let swing = Swing {
                        optimistic,
                        pessimistic,
                    };
                    (
                        swing,
                        a.max(b) <= swing.length() / 50.0 || !self.is_significant(swing, quantity),
                    )
                });
                let bar = Bar {
                    finish: finish.0,
                    cost: cost.0,
                    basis,
                };
                self.measured_bars().insert(activity, bar);
                each(activity, samples, finish.1 && cost.1);
            }
        }
        Ok(())
    }

    /// The mean change in a target from the run's samples to `changed`, and its standard error.
    pub(super) fn mean_change(&self, quantity: Quantity, changed: &Samples) -> (f64, f64) {
        let base = self.outcome.targets();
        let changes: Vec<f64> = match quantity {
            Quantity::Cost => changed
                .cost
                .iter()
                .zip(&base.cost)
                .map(|(new, old)| new - old)
                .collect(),
            _ => {
                let (own, wide) = (
                    self.own_time(self.targets().schedule),
                    self.network().time_of(self.root()),
                );
                let change = |(new, old): (Option<i32>, Option<i32>)| match (new?, old?) {
                    (new, old) if new == old => Some(0.0),
                    (new, old) => {
                        let [new, old] =
                            [new, old].map(|tick| crate::engine::instant_of(wide, tick));
                        Some(f64::from(own.between(old, new).0))
                    }
                };
                changed
                    .finishes()
                    .zip(base.finishes())
                    .filter_map(change)
                    .collect()
            }
        };
        let (mean, sd) = super::forecast::mean_and_sd(changes.iter().copied());
        (mean, sd / (changes.len().max(1) as f64).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Request;
    use crate::engine::{Detail, Targets};
    use crate::files::sample_study;

    #[test]
    fn the_longest_bars_are_close_to_their_full_analysis() {
        let study = sample_study("satellite-programme");
        let request = Request {
            settings: Settings {
                iterations: 2048,
                seed: 3,
                threads: None,
            },
            targets: Targets::both(study.root()),
            detail: Detail::Everything,
        };
        let forecast = Forecast::run(
            &study.network,
            &study.assumptions,
            request,
            &Control::default(),
        )
        .unwrap();
        for quantity in [Quantity::EarlyFinish, Quantity::Cost] {
            let bars = forecast.tornado(quantity);
            assert!(
                bars[..MEASURED_BARS]
                    .iter()
                    .all(|(_, bar)| bar.basis == BarBasis::FullAnalysis)
            );
        }
        // The estimates that rank the other bars are in the right region too.
        for (activity, full) in forecast.tornado(Quantity::EarlyFinish).into_iter().take(5) {
            let (estimate, full) = (forecast.estimate_bar(activity).unwrap().finish, full.finish);
            let error = (estimate.optimistic - full.optimistic)
                .abs()
                .max((estimate.pessimistic - full.pessimistic).abs());
            assert!(error < 0.2 * full.length(), "{estimate:?} against {full:?}");
        }
    }
}
