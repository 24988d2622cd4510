//! Runs many changed models on the draws of one forecast, under one progress bar.

use super::full_analysis::pairs_at_once;
use super::{CONTINGENCY_PERCENTILE, Distribution, Forecast, Value, planned_value};
use crate::engine::{
    CompiledModel, Control, Quantity, Samples, Stopped, WhatIf, simulate_what_ifs,
};
use crate::risk::Assumptions;
use crate::schedule::Row;

/// These are a row's results in one run, in working minutes or in money.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Overrun {
    /// This is how far P80 is beyond the plan.
    pub p80: f64,
    /// Only the difference between two means has a meaning.
    pub mean: f64,
}

impl Overrun {
    /// Reads the finishes or the costs in `samples`. A row with no work left has no overrun in time.
    pub fn of(forecast: &Forecast, row: Row, quantity: Quantity, samples: &Samples) -> Self {
        let Some(sampled) = forecast.summarise(row, quantity, samples) else {
            return Self::default();
        };
        Self {
            p80: p80_beyond_plan(forecast, row, quantity, &sampled.distribution),
            mean: sampled.mean,
        }
    }

    /// Reads only P80, which is quicker. The mean is given as the lowest possible.
    pub fn at_p80(forecast: &Forecast, row: Row, quantity: Quantity, samples: &Samples) -> Self {
        match forecast.sort_samples(row, quantity, samples) {
            Some(distribution) => Self {
                p80: p80_beyond_plan(forecast, row, quantity, &distribution),
                mean: f64::NEG_INFINITY,
            },
            None => Self::default(),
        }
    }
}

fn p80_beyond_plan(
    forecast: &Forecast,
    row: Row,
    quantity: Quantity,
    distribution: &Distribution,
) -> f64 {
    let planned = planned_value(forecast.network(), row, quantity);
    match forecast.difference(
        row,
        &planned,
        &distribution.percentile(CONTINGENCY_PERCENTILE),
    ) {
        Some(Value::Duration { minutes, .. }) => minutes,
        Some(Value::Money(money)) => money,
        _ => 0.0,
    }
}

/// Returns the forecast's assumptions with every mitigation free, so that its price can be counted apart.
pub(super) fn without_prices(forecast: &Forecast) -> Assumptions {
    let mut assumptions = Assumptions::clone(&forecast.assumptions);
    for risk in assumptions.model.risks.values_mut() {
        risk.mitigation_cost = 0.0;
    }
    assumptions
}

pub(super) struct Reruns<'a> {
    forecast: &'a Forecast,
    control: &'a Control,
    /// The progress is complete after this many what-ifs.
    expected: usize,
    done: usize,
}

impl<'a> Reruns<'a> {
    pub fn new(forecast: &'a Forecast, control: &'a Control, expected: usize) -> Self {
        Self {
            forecast,
            control,
            expected,
            done: 0,
        }
    }

    /// Runs each what-if of `model`, and returns what `read` makes of the targets' samples in each.
    pub fn run<T>(
        &mut self,
        model: &CompiledModel,
        what_ifs: &[WhatIf],
        read: impl Fn(&Samples) -> T,
    ) -> Result<Vec<T>, Stopped> {
        let settings = self.forecast.outcome.settings;
        let mut results = Vec::new();
        for batch in what_ifs.chunks(2 * pairs_at_once(settings.iterations)) {
            let samples = simulate_what_ifs(model, batch, settings, self.begin_stage(batch.len()))?;
            results.extend(samples.iter().map(&read));
        }
        Ok(results)
    }

    /// Gives the next pass the share of the progress bar that `count` what-ifs have.
    pub fn begin_stage(&mut self, count: usize) -> &'a Control {
        let start = self.share_done();
        self.done += count;
        self.control.set_stage(Some(start..self.share_done()));
        self.control
    }

    fn share_done(&self) -> f64 {
        (self.done as f64 / self.expected.max(1) as f64).min(1.0)
    }
}

/// Later work on the same control has the whole progress bar again.
impl Drop for Reruns<'_> {
    fn drop(&mut self) {
        self.control.set_stage(None);
    }
}
