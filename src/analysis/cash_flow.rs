//! The probabilistic cash flow: the project's cost in each period, and up to the end of each period.

use super::{Distribution, Forecast, Period, PeriodLength};
use crate::Problem;
use crate::engine::{CashFlowReplay, Control, FixedCosts, Stopped};
use crate::schedule::{Instant, Span};
use crate::text::grouped;

/// One replay keeps at most this many samples, which take 256 MiB. More periods take more replays.
const MAX_SAMPLES: usize = 1 << 25;
const MAX_PERIODS: usize = 2_000;
/// When the user gives no length, a cash flow has a number of periods in this range if it can.
const READABLE_PERIODS: std::ops::RangeInclusive<usize> = 4..=60;

/// These are the statistics of a sum of money over the iterations.
#[derive(Clone, Debug, PartialEq)]
pub struct MoneySpread {
    pub mean: f64,
    /// Each percentage is paired with its percentile.
    percentiles: Vec<(f64, f64)>,
}

impl MoneySpread {
    /// Summarises `samples`, which are quanta above `origin`, at every whole percentage and at `percents`.
    fn new(forecast: &Forecast, origin: f64, samples: Vec<i64>, percents: &[f64]) -> Self {
        let quantum = forecast.outcome.model.quantum();
        let money = |quanta: f64| without_dust(origin + quanta * quantum, quantum);
        let sum: i128 = samples.iter().copied().map(i128::from).sum();
        let mean = money(sum as f64 / samples.len() as f64);
        let mut percentiles = Vec::new();
        if let Some(all) = Distribution::from_samples(forecast.money_scale(origin), samples) {
            for percent in (0..=100).map(f64::from).chain(percents.iter().copied()) {
                percentiles.push((percent, money(all.raw_percentile(percent))));
            }
        }
        Self { mean, percentiles }
    }

    /// Returns `None` for a fraction of a percent that the cash flow was not asked for.
    pub fn percentile(&self, percent: f64) -> Option<f64> {
        let found = self.percentiles.iter().find(|known| known.0 == percent);
        found.map(|known| known.1)
    }
}

/// Returns zero in place of what rounding leaves of a zero.
fn without_dust(money: f64, quantum: f64) -> f64 {
    if money.abs() < 0.501 * quantum {
        0.0
    } else {
        money
    }
}

/// This pair has a value for one period alone, and a value for all the time up to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flow<T> {
    pub in_period: T,
    pub cumulative: T,
}

#[derive(Clone, Debug)]
pub struct CashFlowPeriod {
    pub period: Period,
    /// A period after the last actual cost has none.
    pub actual: Option<Flow<f64>>,
    /// The plan is the deterministic schedule. It includes the actual cost, as the forecast does.
    pub planned: Flow<f64>,
    pub forecast: Flow<MoneySpread>,
}

#[derive(Clone, Debug)]
pub struct CashFlow {
    pub length: PeriodLength,
    /// There is at least one period.
    pub periods: Vec<CashFlowPeriod>,
    /// The last actual cost is paid by this date.
    pub end_of_actuals: Option<Instant>,
}

impl CashFlow {
    /// Replays the forecast's draws. With no `length`, the periods suit the length of the project.
    pub fn run(
        forecast: &Forecast,
        length: Option<PeriodLength>,
        percents: &[f64],
        control: &Control,
    ) -> Result<Self, Stopped> {
        let at_once = (MAX_SAMPLES / forecast.iterations()).max(1);
        let cash_flow = Self::run_in_parts(forecast, length, percents, at_once, control);
        control.set_stage(None);
        cash_flow
    }

    /// Keeps the samples of only `at_once` periods in each replay.
    fn run_in_parts(
        forecast: &Forecast,
        length: Option<PeriodLength>,
        percents: &[f64],
        at_once: usize,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let model = &forecast.outcome.model;
        let fixed = FixedCosts::new(&model.network);
        let dates = dates_with_cost(forecast, &fixed);
        let length = length.unwrap_or_else(|| readable_length(dates));
        let all = length.covering(dates);
        if all.len() > MAX_PERIODS {
            let (count, limit) = (grouped(all.len() as u64), grouped(MAX_PERIODS as u64));
            let name = length.name();
            let cause = format!("the cash flow has {count} {name}s, and the limit is {limit}");
            return Err(Problem::new(cause).remedy("Choose a longer period").into());
        }
        let ends: Vec<Instant> = all.iter().map(|period| period.dates.finish).collect();
        let replay = CashFlowReplay::new(model, &fixed, &ends);
        let (planned, end_of_actuals) = (replay.planned(), fixed.end_of_actuals());
        let (total, quantum) = (model.network.project().cost, model.quantum());
        let flow = |before: f64, cumulative: f64| Flow {
            in_period: without_dust(cumulative - before, quantum),
            cumulative,
        };
        let mut before = vec![(-total / quantum).round() as i64; forecast.iterations()];
        let (mut planned_before, mut actual_before) = (0.0, 0.0);
        let mut periods = Vec::new();
        for first in (0..all.len()).step_by(at_once) {
            let part = first..all.len().min(first + at_once);
            let share = |index: usize| index as f64 / all.len() as f64;
            control.set_stage(Some(share(part.start)..share(part.end)));
            let samples = replay.samples(part.clone(), forecast.outcome.settings, control)?;
            for (index, cumulative) in part.zip(samples) {
                if control.is_cancelled() {
                    return Err(Stopped::Cancelled);
                }
                let in_period = cumulative.iter().zip(&before).map(|(a, b)| a - b).collect();
                before.copy_from_slice(&cumulative);
                let (period, actual) = (all[index].clone(), fixed.actual_by(ends[index]));
                let has_actual =
                    end_of_actuals.is_some_and(|end| index == 0 || end > period.dates.start);
                periods.push(CashFlowPeriod {
                    period,
                    actual: has_actual.then(|| flow(actual_before, actual)),
                    planned: flow(planned_before, planned[index]),
                    forecast: Flow {
                        in_period: MoneySpread::new(forecast, 0.0, in_period, percents),
                        cumulative: MoneySpread::new(forecast, total, cumulative, percents),
                    },
                });
                (planned_before, actual_before) = (planned[index], actual);
            }
        }
        Ok(Self {
            length,
            periods,
            end_of_actuals,
        })
    }
}

/// Returns the time from the first cost to the latest finish of the plan or of any iteration.
fn dates_with_cost(forecast: &Forecast, fixed: &FixedCosts<'_>) -> Span {
    let network = forecast.network();
    let data_date = network.schedule[network.outline.project].data_date_or_start();
    let latest = forecast.instants(&forecast.outcome.project).flatten().max();
    let mut dates = Span {
        start: data_date,
        finish: latest.unwrap_or(data_date),
    };
    for other in fixed.dates().chain(network.project().early) {
        dates.start = dates.start.min(other.start);
        dates.finish = dates.finish.max(other.finish);
    }
    dates
}

fn readable_length(dates: Span) -> PeriodLength {
    let count = |length: PeriodLength| length.covering(dates).len();
    if count(PeriodLength::Month) < *READABLE_PERIODS.start() {
        PeriodLength::Week
    } else if count(PeriodLength::Month) <= *READABLE_PERIODS.end() {
        PeriodLength::Month
    } else if count(PeriodLength::Quarter) <= *READABLE_PERIODS.end() {
        PeriodLength::Quarter
    } else {
        PeriodLength::Year
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::ForecastRequest;
    use crate::engine::tests::sketch::Sketch;
    use crate::engine::{Detail, Settings, Targets};

    #[test]
    fn a_cash_flow_that_takes_several_replays_is_the_same() {
        let sketch = Sketch::new("$R; A 20d pays=R:1000 varies=50..200");
        let (network, assumptions) = sketch.network_and_assumptions();
        let request = ForecastRequest {
            settings: Settings {
                iterations: 300,
                seed: 1,
                threads: None,
            },
            targets: Targets::both(network.outline.root()),
            detail: Detail::Headline,
        };
        let control = Control::default();
        let forecast = Forecast::run(&network, &assumptions, request, &control).unwrap();
        let [whole, in_parts] = [100, 3].map(|at_once| {
            let cash_flow = CashFlow::run_in_parts(&forecast, None, &[], at_once, &control);
            let periods = cash_flow.unwrap().periods.into_iter();
            periods.map(|period| period.forecast).collect::<Vec<_>>()
        });
        assert_eq!(whole.len(), 8);
        assert_eq!(whole, in_parts);
    }
}
