//! Says how much of a project a compiled model's uncertainty reaches, without simulating it.

use std::collections::{BTreeMap, HashSet};

use super::delays::count_in_series;
use super::{ActivityCost, CompiledModel, UncertaintyKind};
use crate::engine::graph::{NodeId, Role};
use crate::risk::ImpactUnit;
use crate::schedule::{ActivityIndex, Row};

/// This is what one simulated risk acts on.
pub struct RiskReach<'a> {
    pub id: &'a str,
    /// The risk's time impact reaches these activities. Each has its share of a length of time.
    pub delayed: BTreeMap<ActivityIndex, f64>,
    nodes: Vec<NodeId>,
}

impl CompiledModel {
    /// Returns true if any draw can change a date.
    pub fn has_uncertain_dates(&self) -> bool {
        self.has(UncertaintyKind::Durations)
            || self.has(UncertaintyKind::Weather)
            || self.inputs.forks.is_some()
            || (self.inputs.risks.all.iter())
                .any(|risk| risk.exposure.chance > 0.0 && risk.exposure.time.is_some())
    }

    /// Returns true if a risk that can happen has a cost impact.
    pub fn has_cost_risks(&self) -> bool {
        (self.inputs.risks.all.iter())
            .any(|risk| risk.exposure.chance > 0.0 && risk.exposure.cost.is_some())
    }

    /// Returns true if a row with work left has an overhead.
    pub fn has_overheads(&self) -> bool {
        !self.inputs.overheads.all.is_empty()
    }

    /// Returns true if a key milestone has damages.
    pub fn has_damages(&self) -> bool {
        self.inputs.milestones.charged_to.is_some()
    }

    /// Returns what the overheads cost over the rest of their planned spans, if any date can vary.
    pub fn varying_overheads(&self) -> f64 {
        let mut total = 0.0;
        if self.has_overheads() && self.has_uncertain_dates() {
            for overhead in &self.inputs.overheads.all {
                total += overhead.per_minute * f64::from(overhead.span.remaining_minutes);
            }
        }
        total
    }

    /// Returns the remaining cost that an estimate, a duration, a rate, a branch or a risk in percent
    /// can change. A credit counts by its size.
    pub fn varying_cost(&self) -> f64 {
        let (network, inputs) = (&self.network, &self.inputs);
        let mut exposed: HashSet<NodeId> = HashSet::new();
        for risk in &inputs.risks.all {
            let cost = risk.exposure.cost.as_ref();
            if risk.exposure.chance > 0.0
                && cost.is_some_and(|cost| cost.unit == ImpactUnit::Percent)
            {
                if risk.nodes.is_empty() {
                    return risk.exposed.total.abs();
                }
                exposed.extend(&risk.nodes);
            }
        }
        let mut total = 0.0;
        for (id, node) in network.graph.nodes.iter().enumerate() {
            if exposed.contains(&id)
                && let Some(Row::Activity(index)) = node.owner
            {
                total += network.schedule[index].remaining_cost().abs();
            } else if let Some(cost) = inputs.costs.at(id) {
                total += self.varying_charges(id, cost);
            }
        }
        total
    }

    /// Adds up a node's charges that are drawn. A known change of rate is not an uncertainty.
    fn varying_charges(&self, id: NodeId, cost: &ActivityCost) -> f64 {
        let inputs = &self.inputs;
        let is_optional = (inputs.forks.as_ref()).is_some_and(|forks| forks.optional[id]);
        let stretches = cost.planned_minutes > 0.0
            && (inputs.durations[cost.duration.node].is_some()
                || self.network.graph.nodes[cost.duration.node].role == Role::Envelope);
        let mut total = 0.0;
        for charge in &cost.charges {
            let amount_varies = if charge.timed {
                stretches
            } else {
                cost.untimed_factor.is_some()
            };
            let rate_varies = (charge.resource)
                .is_some_and(|resource| inputs.costs.resources[resource].rate.is_some());
            if is_optional || amount_varies || rate_varies {
                total += charge.amount.abs();
            }
        }
        total
    }

    pub fn risk_reaches(&self) -> Vec<RiskReach<'_>> {
        let mut reaches = Vec::new();
        for risk in &self.inputs.risks.all {
            reaches.push(RiskReach {
                id: &risk.id,
                delayed: BTreeMap::new(),
                nodes: Vec::new(),
            });
        }
        for (id, node) in self.network.graph.nodes.iter().enumerate() {
            for target in self.inputs.risks.targets_at(id) {
                let reach = &mut reaches[target.risk];
                reach.nodes.push(id);
                if let Some(Row::Activity(index)) = node.owner {
                    reach.delayed.insert(index, target.activity_share);
                }
            }
        }
        reaches
    }

    /// Returns the greatest number of a risk's activities whose delays add up along one path.
    pub fn count_in_series(&self, reach: &RiskReach<'_>) -> usize {
        count_in_series(&self.network.graph, &reach.nodes)
    }
}
