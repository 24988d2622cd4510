//! Draws one duration, rate or fixed cost apart from a run, with the values that the run would draw.

use super::CompiledModel;
use crate::engine::lanes::{BLOCK, draws};
use crate::engine::sample::{Sampler, Streams, Variable};
use crate::schedule::{ActivityIndex, ResourceIndex, Row};

/// An uncertain value is something that can have an estimate and correlations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UncertainValue {
    Duration(ActivityIndex),
    Rate(ResourceIndex),
    FixedCost(ActivityIndex),
}

impl CompiledModel {
    fn variable_of(&self, value: UncertainValue) -> Option<&Variable> {
        let costs = &self.inputs.costs;
        let variable = match value {
            UncertainValue::Duration(activity) => self.estimated_duration(activity)?,
            UncertainValue::Rate(resource) => {
                let priced = costs.resources.iter().find(|own| own.resource == resource);
                priced?.rate.as_ref()?
            }
            UncertainValue::FixedCost(activity) => {
                let node = self.network.graph.priced_node(Row::Activity(activity))?;
                costs.at(node)?.untimed_factor.as_ref()?
            }
        };
        variable.varies().then_some(variable)
    }

    /// Returns true if a run draws this value.
    pub fn draws(&self, value: UncertainValue) -> bool {
        self.variable_of(value).is_some()
    }

    /// Returns what a value draws in the first `count` iterations, if it draws. A duration is in working
    /// minutes, a rate is in percent of the planned rate, and a fixed cost is in money.
    pub fn sample(&self, value: UncertainValue, seed: u64, count: usize) -> Option<Vec<f64>> {
        let variable = self.variable_of(value)?;
        let mut sampler = Sampler::new(&self.inputs.sources, BLOCK);
        let mut samples = Vec::new();
        for block in 0..count.div_ceil(BLOCK) {
            let mut drawn = [0.0; BLOCK];
            sampler.begin(&self.inputs.sources, Streams::new(seed, block));
            sampler.draw(variable, &mut drawn);
            let times = |planned: f64| drawn.map(|factor| planned * f64::from(factor.max(0.0)));
            samples.extend(match value {
                UncertainValue::Duration(activity) => {
                    let mut minutes = [0; BLOCK];
                    draws::to_minutes(&mut minutes, &drawn, 1, 0);
                    let at = self.network.graph.scheduled(Row::Activity(activity))?;
                    at.scale_duration(&mut minutes);
                    minutes.map(f64::from)
                }
                UncertainValue::Rate(_) => times(100.0),
                UncertainValue::FixedCost(activity) => {
                    let planned = self.network.schedule[activity].fixed_remaining_cost();
                    // With nothing budgeted, the draw is the whole cost.
                    times(if planned == 0.0 { 1.0 } else { planned })
                }
            });
        }
        samples.truncate(count);
        Some(samples)
    }
}
