//! Finds the bars that belong at the top of a tornado, and has them measured.
//!
//! An estimated bar can be much too short, so measuring only the longest estimates could hide a longer
//! bar. The likeliest of the others are therefore screened, by measuring them on a few iterations.

use std::collections::{HashMap, HashSet};

use super::full_analysis::{PossibleLengths, possible_lengths, refine_bars, refining_iterations};
use super::{BarBasis, Forecast, SensitivityBar, measure_risks_and_weather};
use crate::engine::{Control, Quantity, Stopped};
use crate::risk::Choice;
use crate::schedule::{ActivityIndex, Row};

/// This many of the longest bars of each tornado are measured in every run.
pub(crate) const MEASURED_BARS: usize = 10;
/// Each round of screening uses this many iterations, on the bars that passed the round before. A later
/// round is left out if a bar would then be measured on no more iterations.
const SCREENING_ITERATIONS: [usize; 2] = [256, 2048];
/// The number of bars that are screened, times the number of activities, can always reach this.
const SCREENING_BUDGET: usize = 150_000;
/// Until the longest bars are measured, the last of them is taken to have this share of its estimate.
const SHARE_OF_ESTIMATE: f64 = 0.85;

/// Measures the bars that every run with all the details has.
pub(super) fn measure_longest_bars(forecast: &Forecast, control: &Control) -> Result<(), Stopped> {
    refine_bars(forecast, &drivers_of_dated_branches(forecast), control)?;
    let quantities = [Quantity::EarlyFinish, Quantity::Cost];
    measure_activity_bars(forecast, &quantities, MEASURED_BARS, control)
}

/// Measures bars until the first `count` of a tornado are all measured. The forecast keeps the bars.
pub(crate) fn measure_shown_bars(
    forecast: &Forecast,
    quantity: Quantity,
    count: usize,
    control: &Control,
) -> Result<(), Stopped> {
    measure_risks_and_weather(forecast, control)?;
    measure_activity_bars(forecast, &[quantity], count, control)
}

/// Every pass over the iterations has a fixed cost, so each pass measures all the bars that may be needed.
fn measure_activity_bars(
    forecast: &Forecast,
    quantities: &[Quantity],
    count: usize,
    control: &Control,
) -> Result<(), Stopped> {
    let mut tornadoes: Vec<Tornado> = quantities
        .iter()
        .map(|&quantity| Tornado::new(forecast, quantity, count))
        .collect();
    let mut screening = Screening::default();
    loop {
        for tornado in &mut tornadoes {
            tornado.update(forecast);
        }
        screening.run(forecast, &tornadoes, control)?;
        let mut pending = Vec::new();
        for tornado in &mut tornadoes {
            pending.extend(tornado.take_bars_to_measure(&screening));
        }
        if pending.is_empty() {
            return Ok(());
        }
        // Measuring a bar for one tornado also moves it in the other, so both are checked again.
        refine_bars(forecast, &pending, control)?;
    }
}

/// This is the search for the first `count` bars of one tornado.
struct Tornado {
    quantity: Quantity,
    count: usize,
    /// These bars are at or near the top, and only estimated.
    estimated: Vec<ActivityIndex>,
    length_to_beat: f64,
    /// These bars are lower down, but may be longer than their estimates.
    suspects: Vec<ActivityIndex>,
    /// This many more of the suspects may be measured on all the iterations.
    allowance: usize,
}

impl Tornado {
    fn new(forecast: &Forecast, quantity: Quantity, count: usize) -> Self {
        let mut tornado = Self {
            quantity,
            count,
            estimated: Vec::new(),
            length_to_beat: 0.0,
            suspects: Vec::new(),
            allowance: count,
        };
        tornado.update(forecast);
        tornado.suspects = suspects(forecast, &tornado);
        tornado
    }

    fn update(&mut self, forecast: &Forecast) {
        let bars = forecast.tornado(self.quantity);
        self.length_to_beat = match bars.get(self.count.saturating_sub(1)) {
            Some((_, last)) => last.swing(self.quantity).length(),
            None => forecast.longest_insignificant_length(self.quantity),
        };
        self.estimated = estimates_among(&bars, self.count);
        if !self.estimated.is_empty() {
            // Some of the first bars will turn out shorter, and the next ones will take their places.
            self.estimated = estimates_among(&bars, self.count.saturating_add(self.count / 4));
            self.length_to_beat *= SHARE_OF_ESTIMATE;
        }
        let is_estimate = |activity: ActivityIndex| {
            forecast
                .bar(activity)
                .is_some_and(|bar| bar.basis == BarBasis::Estimate)
        };
        self.suspects
            .retain(|&activity| is_estimate(activity) && !self.estimated.contains(&activity));
    }

    /// Returns the suspects that the screening has not yet ruled out, each with its possible length.
    fn open_suspects(&self, screening: &Screening) -> Vec<(ActivityIndex, f64)> {
        let mut open = Vec::new();
        for &activity in &self.suspects {
            let length = (screening.results.get(&activity))
                .map_or(f64::INFINITY, |(_, lengths)| lengths.of(self.quantity));
            if length > self.length_to_beat && self.allowance > 0 {
                open.push((activity, length));
            }
        }
        open
    }

    fn take_bars_to_measure(&mut self, screening: &Screening) -> Vec<ActivityIndex> {
        let mut bars = longest_first(self.open_suspects(screening));
        bars.truncate(self.allowance);
        self.allowance -= bars.len();
        bars.append(&mut self.estimated);
        bars
    }
}

#[derive(Default)]
struct Screening {
    /// Each screened bar has the most iterations that it has been tried on, and the lengths that they gave.
    results: HashMap<ActivityIndex, (usize, PossibleLengths)>,
}

impl Screening {
    /// Takes each suspect through the rounds, until it is ruled out or has passed them all.
    fn run(
        &mut self,
        forecast: &Forecast,
        tornadoes: &[Tornado],
        control: &Control,
    ) -> Result<(), Stopped> {
        for iterations in SCREENING_ITERATIONS {
            if iterations > SCREENING_ITERATIONS[0] && iterations >= refining_iterations(forecast) {
                break;
            }
            let mut pending = Vec::new();
            for tornado in tornadoes {
                for (activity, _) in tornado.open_suspects(self) {
                    if self
                        .results
                        .get(&activity)
                        .is_none_or(|&(tried, _)| tried < iterations)
                    {
                        pending.push(activity);
                    }
                }
            }
            pending.sort_unstable();
            pending.dedup();
            for (activity, lengths) in possible_lengths(forecast, &pending, iterations, control)? {
                self.results.insert(activity, (iterations, lengths));
            }
        }
        Ok(())
    }
}

/// Returns the activities among the first `count` of a tornado whose bars are only estimated.
fn estimates_among(bars: &[(ActivityIndex, SensitivityBar)], count: usize) -> Vec<ActivityIndex> {
    let mut estimated = Vec::new();
    for &(activity, bar) in bars.iter().take(count) {
        if bar.basis == BarBasis::Estimate {
            estimated.push(activity);
        }
    }
    estimated
}

fn longest_first(mut lengths: Vec<(ActivityIndex, f64)>) -> Vec<ActivityIndex> {
    lengths.sort_by(|a, b| b.1.total_cmp(&a.1));
    lengths.into_iter().map(|(activity, _)| activity).collect()
}

/// Returns the estimated bars that are most likely to be longer than the length to beat when measured.
fn suspects(forecast: &Forecast, tornado: &Tornado) -> Vec<ActivityIndex> {
    let Tornado {
        quantity,
        count,
        length_to_beat,
        ..
    } = *tornado;
    let (model, outline) = (&forecast.outcome.model, &forecast.network().outline);
    let is_cost = quantity == Quantity::Cost;
    let costs_depend_on_dates = is_cost && model.costs_depend_on_dates();
    // This is the most that one working minute of delay is expected to add to a bar.
    let length_per_minute = if is_cost {
        let target_time = forecast.own_time(forecast.targets().schedule);
        model.weekly_cost_of_spans() / f64::from(target_time.minutes_per_week().max(1))
    } else {
        1.0
    };
    let margin_factor = forecast.target_minutes_per_minute(forecast.root());
    let mut lengths = Vec::new();
    for activity in outline.activities() {
        let estimate = match forecast.bar(activity) {
            _ if tornado.estimated.contains(&activity) => continue,
            Some(bar) if bar.basis == BarBasis::Estimate => bar.swing(quantity).length(),
            _ => continue,
        };
        let (range, overrun) =
            range_and_overrun(forecast, activity, margin_factor).unwrap_or_default();
        // Weather, risks in percent and uncertain rates can multiply an effect, which the factor allows for.
        let limit = 2.0 * estimate.max(length_per_minute * range);
        if limit > length_to_beat || (costs_depend_on_dates && range > 0.0) {
            lengths.push((
                activity,
                estimate + length_per_minute * (overrun + range / 20.0),
            ));
        }
    }
    let affordable = SCREENING_BUDGET / outline.activities().count().max(1);
    let mut suspects = longest_first(lengths);
    suspects.truncate(affordable.max(count.saturating_mul(4)));
    suspects
}

/// Returns the range of an activity's estimate, and the time by which its pessimistic duration exceeds a
/// low value of its float. Both are in the schedule target's working minutes.
///
/// Few draws come near the end of a long tail, so the overrun says more than the draws do about an
/// activity that seldom drives. `margin_factor` turns the project's working minutes into the target's.
fn range_and_overrun(
    forecast: &Forecast,
    activity: ActivityIndex,
    margin_factor: f64,
) -> Option<(f64, f64)> {
    let (row, root) = (Row::Activity(activity), forecast.root());
    let [optimistic, pessimistic] = forecast.outcome.model.duration_extremes(activity)?;
    let (mean, _) = forecast.moments(row, Quantity::Duration)?;
    let (float, float_sd) = forecast.moments(row, Quantity::TotalFloat)?;
    // A deadline adds its own margin to every float.
    let (margin, _) = forecast.moments(root, Quantity::TotalFloat)?;
    let own_factor = forecast.target_minutes_per_minute(row);
    let low_float = own_factor * (float - float_sd) - margin_factor * margin;
    let overrun = own_factor * (pessimistic - mean) - low_float.max(0.0);
    Some((own_factor * (pessimistic - optimistic), overrun.max(0.0)))
}

/// Returns the most uncertain activities that drive a branch chosen by date. An estimated bar cannot
/// show their effect on that choice.
fn drivers_of_dated_branches(forecast: &Forecast) -> Vec<ActivityIndex> {
    let is_dated = |&row: &Row| {
        let entry = forecast.assumptions.own(row);
        let branches = entry.and_then(|entry| entry.branches.as_ref());
        branches.is_some_and(|branches| matches!(branches.choice(), Choice::ByDate(_)))
    };
    let mut pending: Vec<Row> = forecast.network().outline.rows().filter(is_dated).collect();
    let mut reached: HashSet<Row> = pending.iter().copied().collect();
    while let Some(row) = pending.pop() {
        let Some(basis) = forecast.basis(row) else {
            continue;
        };
        for &(driver, _) in basis.start.iter().chain(&basis.finish) {
            if reached.insert(driver) {
                pending.push(driver);
            }
        }
    }
    let range = |activity: ActivityIndex| {
        let extremes = forecast.outcome.model.duration_extremes(activity);
        extremes.map_or(0.0, |[low, high]| high - low)
    };
    let mut activities: Vec<ActivityIndex> =
        reached.into_iter().filter_map(Row::activity).collect();
    activities.sort_by(|&a, &b| range(b).total_cmp(&range(a)).then(a.cmp(&b)));
    activities.truncate(2 * MEASURED_BARS);
    activities
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{ForecastRequest, measure_bars};
    use crate::engine::{Detail, Settings, Targets};
    use crate::files::sample_study;

    #[test]
    fn the_longest_bars_are_found_and_measured() {
        let study = sample_study("satellite-programme");
        let request = ForecastRequest {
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
        measure_bars(&forecast, &all, &Control::default()).unwrap();
        assert_eq!(
            before,
            longest(&forecast),
            "measuring every bar changed the longest"
        );
    }
}
