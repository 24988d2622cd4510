//! Finds the correlation between two durations, rates or fixed costs, as implied and as sampled.

use super::forecast::mean_and_sd;
use super::{Distribution, Scale, Study, Units, Value};
use crate::Problem;
use crate::engine::{CompiledModel, Targets, UncertainValue};
use crate::risk::Correlations;
use crate::schedule::Row;

/// A marginal is one side of a scatter.
#[derive(Clone, Debug)]
pub struct Marginal {
    pub of: UncertainValue,
    /// The id is that of the activity or the resource.
    pub id: String,
    /// Only a duration uses these units.
    pub units: Units,
    /// The samples, their mean and their spread are in working minutes for a duration, in percent for a
    /// rate, and in money for a fixed cost.
    pub samples: Vec<f64>,
    pub mean: f64,
    pub sd: f64,
}

impl Marginal {
    /// Gives its unit to a sample, the mean or the spread.
    pub fn value(&self, number: f64) -> Value {
        match self.of {
            UncertainValue::Duration(_) => self.units.minutes(number),
            UncertainValue::Rate(_) => Value::Percent(number),
            UncertainValue::FixedCost(_) => Value::Money(number),
        }
    }

    pub fn distribution(&self) -> Option<Distribution> {
        let cents = Scale::Money {
            planned: 0.0,
            quantum: 0.01,
        };
        let (scale, factor) = match self.of {
            UncertainValue::Duration(_) => (Scale::Duration(self.units), 1.0),
            UncertainValue::Rate(_) => (Scale::Percent, 100.0),
            UncertainValue::FixedCost(_) => (cents, 100.0),
        };
        let whole = self.samples.iter().map(|sample| (factor * sample) as i64);
        Distribution::from_samples(scale, whole.collect())
    }
}

#[derive(Clone, Debug)]
pub struct Scatter {
    pub sides: [Marginal; 2],
    /// The implied correlation is between the normal scores, in percent.
    pub implied: f64,
    /// The sampled correlation is Pearson's, between the values, in percent.
    pub sampled: f64,
}

impl Study {
    fn compiled(&self) -> CompiledModel {
        CompiledModel::new(&self.network, &self.assumptions, Targets::both(self.root()))
    }

    fn sources_of(&self, value: UncertainValue) -> Option<&Correlations> {
        let assumptions = &self.assumptions;
        let resolved = match value {
            UncertainValue::Duration(index) => assumptions.correlations(Row::Activity(index)),
            UncertainValue::FixedCost(index) => assumptions.cost_correlations(Row::Activity(index)),
            UncertainValue::Rate(index) => {
                assumptions.of_resource(self.schedule(), index, |entry| entry.correlations.as_ref())
            }
        };
        Some(resolved?.value)
    }

    /// Returns the correlation that two values' shared sources imply, in percent.
    fn implied_correlation(&self, a: UncertainValue, b: UncertainValue) -> f64 {
        match (self.sources_of(a), self.sources_of(b)) {
            _ if a == b => 100.0,
            (Some(a), Some(b)) => a.implied_with(b),
            _ => 0.0,
        }
    }

    /// Names a value. A duration has just the title of its activity.
    pub fn title_of(&self, value: UncertainValue) -> String {
        let schedule = self.schedule();
        match value {
            UncertainValue::Duration(index) => schedule.title(Row::Activity(index)),
            UncertainValue::Rate(index) => format!("Rate of {}", schedule[index].name),
            UncertainValue::FixedCost(index) => {
                format!("Fixed cost of {}", schedule.title(Row::Activity(index)))
            }
        }
    }

    /// Returns the drawn values that are correlated with one, with the highest correlation first.
    pub fn correlated_with(&self, value: UncertainValue) -> Vec<(UncertainValue, f64)> {
        if self.sources_of(value).is_none() {
            return Vec::new();
        }
        let model = self.compiled();
        if !model.draws(value) {
            return Vec::new();
        }
        let durations = self.outline().activities().map(UncertainValue::Duration);
        let rates = self.resources.all().map(UncertainValue::Rate);
        let costs = self.outline().activities().map(UncertainValue::FixedCost);
        let mut implied = Vec::new();
        for other in durations.chain(rates).chain(costs) {
            let percent = self.implied_correlation(value, other);
            if other != value && percent != 0.0 && model.draws(other) {
                implied.push((other, percent));
            }
        }
        implied.sort_by(|a, b| b.1.total_cmp(&a.1));
        implied
    }

    fn marginal(
        &self,
        model: &CompiledModel,
        of: UncertainValue,
        seed: u64,
        count: usize,
    ) -> Result<Marginal, Problem> {
        let schedule = self.schedule();
        let (id, row) = match of {
            UncertainValue::Duration(index) | UncertainValue::FixedCost(index) => {
                (&schedule[index].id, Row::Activity(index))
            }
            UncertainValue::Rate(index) => (&schedule[index].id, self.root()),
        };
        let Some(samples) = model.sample(of, seed, count) else {
            return Err(match of {
                UncertainValue::Duration(_) => Problem::new("its duration does not vary")
                    .about(schedule.describe(row))
                    .remedy("Choose an activity that has an estimate"),
                _ => Problem::new("it does not vary")
                    .about(self.title_of(of))
                    .remedy("Give it an estimate"),
            });
        };
        let (mean, sd) = mean_and_sd(samples.iter().copied());
        Ok(Marginal {
            of,
            id: id.clone(),
            units: Units::of(schedule, row),
            samples,
            mean,
            sd,
        })
    }

    /// Returns the first `count` pairs that a run with this seed draws.
    pub fn scatter(
        &self,
        [first, second]: [UncertainValue; 2],
        seed: u64,
        count: usize,
    ) -> Result<Scatter, Problem> {
        let model = self.compiled();
        let a = self.marginal(&model, first, seed, count)?;
        let b = self.marginal(&model, second, seed, count)?;
        let products: f64 = a
            .samples
            .iter()
            .zip(&b.samples)
            .map(|(x, y)| (x - a.mean) * (y - b.mean))
            .sum();
        let scale = (count as f64 - 1.0) * a.sd * b.sd;
        Ok(Scatter {
            implied: self.implied_correlation(first, second),
            sampled: if scale > 0.0 {
                100.0 * products / scale
            } else {
                0.0
            },
            sides: [a, b],
        })
    }
}
