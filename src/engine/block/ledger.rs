//! Prices each activity's work, each risk, each overhead and the damages. Every sum is a departure
//! from the planned cost.

use super::dates::Dates;
use super::key_milestones::MilestoneFinishes;
use super::overheads::OverheadSpans;
use super::pricing::{Pricer, raise_to_zero};
use super::{Conditions, PassMode};
use crate::engine::graph::{NodeEnds, NodeId};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{LaneBuffer, LaneRow, sums};
use crate::engine::model::{ActivityCost, Costs, Inputs, Overhead};
use crate::engine::tick::Tick;
use crate::schedule::Row;

/// The totals are a sum of money in each lane, for the whole project and for the cost target.
#[derive(Clone)]
pub struct CostTotals {
    pub project: LaneRow<f64>,
    pub target: LaneRow<f64>,
}

impl CostTotals {
    fn new(width: usize) -> Self {
        Self {
            project: LaneRow::new(width),
            target: LaneRow::new(width),
        }
    }

    fn clear(&mut self) {
        self.project.fill(0.0);
        self.target.fill(0.0);
    }

    #[inline]
    fn add(&mut self, money: &[f64], in_target: bool) {
        sums::add_scaled(&mut self.project, money, 1.0);
        if in_target {
            sums::add_scaled(&mut self.target, money, 1.0);
        }
    }
}

/// The ledger holds the money of one block.
pub struct Ledger {
    pub totals: CostTotals,
    /// Each activity whose cost varies has a row here, and one spare row follows. When dates are not
    /// stored there is only the spare row, which holds the activity that was priced last.
    activities: LaneBuffer<f64>,
    spare_row: usize,
    /// Each resource has a row with its rate as a multiple of the planned rate.
    pub rates: LaneBuffer<f32>,
    /// Each resource's charges at planned rates. The list is empty unless a collector has asked for it.
    pub usage: Vec<CostTotals>,
    spans: OverheadSpans,
    /// Each overhead has a row here. The row includes the other own costs of the overhead's activity or
    /// summary, if those are stored.
    overheads: LaneBuffer<f64>,
    /// This row holds the sum of the overheads in the cost target.
    target_overheads: LaneRow<f64>,
    pub milestones: MilestoneFinishes,
    pricer: Pricer,
}

impl Ledger {
    pub(super) fn new(inputs: &Inputs, width: usize, mode: PassMode) -> Self {
        let costs = &inputs.costs;
        let spare_row = if mode == PassMode::ForwardStreaming {
            0
        } else {
            costs.activity_count
        };
        Self {
            totals: CostTotals::new(width),
            activities: LaneBuffer::new(spare_row + 1, width),
            spare_row,
            rates: LaneBuffer::new(costs.resources.len(), width),
            usage: Vec::new(),
            spans: OverheadSpans::new(&inputs.overheads, width),
            overheads: LaneBuffer::new(inputs.overheads.all.len(), width),
            target_overheads: LaneRow::new(width),
            milestones: MilestoneFinishes::new(&inputs.milestones, width),
            pricer: Pricer::new(width),
        }
    }

    /// Makes the ledger fill [`Self::usage`] from now on.
    pub fn keep_usage(&mut self, costs: &Costs) {
        let width = self.totals.project.len();
        self.usage
            .resize_with(costs.resources.len(), || CostTotals::new(width));
    }

    /// Returns an activity's departure from its planned cost.
    pub fn activity(&self, cost: &ActivityCost) -> &[f64] {
        self.activities.row(self.row_of(cost))
    }

    /// Returns the departure of a row's own cost, with its overhead, or `None` if it cannot vary.
    /// `node` is the node that the row's cost belongs to. Dates must be stored.
    #[inline]
    pub(super) fn own_cost(
        &self,
        inputs: &Inputs,
        row: Row,
        node: Option<NodeId>,
    ) -> Option<&[f64]> {
        match inputs.overheads.index_of(row) {
            Some(index) => Some(self.overheads.row(index)),
            None => Some(self.activity(inputs.costs.at(node?)?)),
        }
    }

    /// Returns an overhead's span on the project's calendar, and its departure from plan.
    pub fn overhead(&mut self, index: usize, overhead: &Overhead) -> (NodeEnds<&[Tick]>, &[f64]) {
        self.spans.span_and_price(index, overhead)
    }

    fn row_of(&self, cost: &ActivityCost) -> usize {
        cost.index.min(self.spare_row)
    }

    /// Clears the totals, and draws each resource's rate.
    pub(super) fn begin(&mut self, conditions: &Conditions<'_>) {
        self.totals.clear();
        self.spans.clear(&conditions.inputs.overheads);
        self.milestones.clear(&conditions.inputs.milestones);
        for usage in &mut self.usage {
            usage.clear();
        }
        for (index, resource) in conditions.inputs.costs.resources.iter().enumerate() {
            let rates = self.rates.row_mut(index);
            match &resource.rate {
                Some(rate) => {
                    conditions.sampler.draw(rate, rates);
                    raise_to_zero(rates);
                }
                None => rates.fill(1.0),
            }
        }
    }

    /// Prices a node, if its cost can vary, and adds it to the totals and to the overheads' spans.
    #[inline]
    pub(super) fn price(&mut self, conditions: &mut Conditions<'_>, early: &Dates, id: NodeId) {
        self.spans.add_node(conditions, early, id);
        self.milestones.add_node(conditions, early, id);
        if let Some(cost) = conditions.inputs.costs.at(id) {
            let row = self.row_of(cost);
            let (rates, departure) = (&self.rates, self.activities.row_mut(row));
            self.pricer.draw_factor(conditions, id, cost);
            self.pricer.price(
                conditions,
                early,
                id,
                rates,
                departure,
                |resource, money| {
                    if let Some(usage) = self.usage.get_mut(resource) {
                        usage.add(money, cost.in_target);
                    }
                },
            );
            self.totals.add(self.activities.row(row), cost.in_target);
        }
    }

    /// Adds the risks' costs to the totals. All the branches must have been chosen.
    pub(super) fn price_risks(&mut self, conditions: &mut Conditions<'_>) {
        for (index, risk) in conditions.inputs.risks.all.iter().enumerate() {
            conditions
                .risks
                .mask_inactive_risk(index, risk, &conditions.active);
            self.totals
                .add(conditions.risks.cost(index), risk.in_target);
        }
    }

    /// Adds the overheads to the totals. Every node must have been priced.
    pub(super) fn price_overheads(&mut self, conditions: &Conditions<'_>) {
        let Conditions { graph, inputs, .. } = conditions;
        self.target_overheads.fill(0.0);
        for (index, overhead) in inputs.overheads.all.iter().enumerate() {
            let money = self.spans.price(index, overhead);
            self.totals.add(money, overhead.in_target);
            if overhead.in_target {
                sums::add_scaled(&mut self.target_overheads, money, 1.0);
            }
            let own_cost = self.overheads.row_mut(index);
            own_cost.copy_from_slice(money);
            if let Some(node) = graph.priced_node(overhead.row)
                && let Some(cost) = inputs.costs.at(node)
                && cost.index < self.spare_row
            {
                sums::add_scaled(own_cost, self.activities.row(cost.index), 1.0);
            }
        }
    }

    /// Adds the damages to the totals. Every node must have been priced.
    pub(super) fn price_damages(&mut self, conditions: &Conditions<'_>) {
        let milestones = &conditions.inputs.milestones;
        if milestones.charged_to.is_some() {
            self.totals.add(
                self.milestones.price(conditions),
                milestones.damages_in_target,
            );
        }
    }

    /// Returns the sum of the overheads in the cost target.
    pub(super) fn target_overheads(&self) -> &[f64] {
        &self.target_overheads
    }

    /// Returns the finish of an overhead's span.
    pub(super) fn overhead_finish(&self, index: usize) -> &[Tick] {
        self.spans.finish(index)
    }
}

/// Asks the processor for what pricing will need a few nodes after `id`. Each request reads only memory
/// that an earlier request has brought in.
#[inline]
pub(super) fn prefetch_after(costs: &Costs, id: NodeId) {
    prefetch(costs.at(id + 6));
    prefetch(costs.at(id + 4).map(|cost| &cost.charges[..]));
    if let Some(cost) = costs.at(id + 2) {
        for charge in &cost.charges {
            prefetch(charge.escalation.as_ref().map(|rate| &rate.steps[..]));
        }
    }
}
