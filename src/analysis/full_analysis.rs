//! Measures tornado bars, by running the same draws again with an activity held at each end of its
//! estimate.

use std::collections::{BTreeSet, HashSet};

use super::{Bar, BarBasis, Forecast, Sampled, Swing};
use crate::engine::{
    Control, Extreme, Quantity, Samples, Settings, Stopped, WhatIf, simulate_what_ifs,
};
use crate::risk::Choice;
use crate::schedule::{ActivityIndex, Row};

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

/// How many pairs of what-ifs to run together, which bounds the memory that their samples take.
pub(super) fn pairs_at_once(iterations: usize) -> usize {
    const SAMPLES_AT_ONCE: usize = 8_000_000;
    (SAMPLES_AT_ONCE / iterations / 2).max(1)
}

impl Forecast {
    /// How far the pessimistic duration outruns the float. Few draws come near a long tail's end, so
    /// this says more than they do about an activity that seldom drives. Float is measured to the
    /// project's finish, so other targets do without; and deadlines can make it overstate.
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

    /// The most uncertain activities that drive a branch by date, whose effect no estimate can see.
    fn choosing_branches(&self) -> Vec<(ActivityIndex, Bar)> {
        let is_dated = |&row: &Row| {
            let branches = self
                .assumptions
                .own(row)
                .and_then(|entry| entry.branches.as_ref());
            branches.is_some_and(|branches| matches!(branches.choice(), Choice::ByDate(_)))
        };
        let mut pending: Vec<Row> = self.network().outline.rows().filter(is_dated).collect();
        let mut reached: HashSet<Row> = pending.iter().copied().collect();
        while let Some(row) = pending.pop() {
            let drivers = self
                .basis(row)
                .into_iter()
                .flat_map(|basis| basis.start.iter().chain(&basis.finish));
            pending.extend(
                drivers
                    .map(|&(driver, _)| driver)
                    .filter(|&driver| reached.insert(driver)),
            );
        }
        let range = |activity: ActivityIndex| {
            self.outcome
                .plan
                .duration_extremes(activity)
                .map_or(0.0, |[low, high]| high - low)
        };
        let mut activities: Vec<ActivityIndex> =
            reached.into_iter().filter_map(Row::activity).collect();
        activities.sort_by(|&a, &b| range(b).total_cmp(&range(a)).then(a.cmp(&b)));
        activities
            .into_iter()
            .take(2 * MEASURED_BARS)
            .filter_map(|activity| Some((activity, self.bar(activity)?)))
            .collect()
    }

    /// The bars still to be measured that are, or might prove to be, among the longest.
    fn contenders(&self) -> Vec<ActivityIndex> {
        let mut wanted = self.choosing_branches();
        for quantity in [Quantity::EarlyFinish, Quantity::Cost] {
            let bars = self.tornado(quantity);
            let (longest, others) = bars.split_at(bars.len().min(MEASURED_BARS));
            wanted.extend(longest.iter().copied());
            if let Some((_, last)) = longest.last().filter(|_| quantity == Quantity::EarlyFinish) {
                let reach = |&(activity, bar): &(ActivityIndex, Bar)| {
                    let [_, pessimistic] = self.outcome.plan.duration_extremes(activity)?;
                    Some((
                        self.beyond_float(Row::Activity(activity), pessimistic)?
                            - bar.finish.optimistic,
                        (activity, bar),
                    ))
                };
                let mut reaches: Vec<_> = others
                    .iter()
                    .filter_map(reach)
                    .filter(|(reach, _)| *reach > last.finish.length())
                    .collect();
                reaches.sort_by(|a, b| b.0.total_cmp(&a.0));
                wanted.extend(reaches.into_iter().take(MEASURED_BARS).map(|(_, bar)| bar));
            }
        }
        let estimated = wanted
            .into_iter()
            .filter(|(_, bar)| bar.basis == BarBasis::Estimate);
        let unique: BTreeSet<ActivityIndex> = estimated.map(|(activity, _)| activity).collect();
        unique.into_iter().collect()
    }

    /// Measures bars until the longest of each tornado all have been.
    pub(super) fn measure_longest_bars(&self, control: &Control) -> Result<(), Stopped> {
        let short = self.iterations().min(REFINING_ITERATIONS);
        loop {
            let (contenders, mut doubtful) = (self.contenders(), Vec::new());
            if contenders.is_empty() {
                return Ok(());
            }
            self.measure(&contenders, short, control, |activity, _, is_precise| {
                doubtful.extend((!is_precise && short < self.iterations()).then_some(activity));
            })?;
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
        let settings = Settings {
            iterations,
            ..self.outcome.settings
        };
        let basis = if iterations == self.iterations() {
            BarBasis::FullAnalysis
        } else {
            BarBasis::Refined
        };
        for batch in activities.chunks(pairs_at_once(iterations)) {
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
    fn the_longest_bars_are_found_and_measured() {
        let study = sample_study("satellite-programme");
        let request = Request {
            settings: Settings {
                iterations: 1024,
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
        let longest =
            |forecast: &Forecast| forecast.tornado(Quantity::EarlyFinish)[..MEASURED_BARS].to_vec();
        let before = longest(&forecast);
        let all: Vec<ActivityIndex> = study.outline().activities().collect();
        forecast.analyse_all(&all, &Control::default()).unwrap();
        assert_eq!(
            before,
            longest(&forecast),
            "measuring every bar changed the longest"
        );
    }
}
