//! Prices each activity's work, each risk, each overhead and the damages. Every sum is a departure
//! from the planned cost.

use super::dates::Dates;
use super::durations::draw_or_pin;
use super::key_milestones::MilestoneFinishes;
use super::overheads::OverheadSpans;
use super::{Conditions, PassMode};
use crate::engine::graph::{NodeEnds, NodeId, Role};
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{LaneBuffer, LaneRow, sums};
use crate::engine::model::{ActivityCost, Charge, Costs, Escalation, Inputs, Overhead};
use crate::engine::tick::{Pass, Tick};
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
    scratch: Scratch,
}

/// These rows hold the activity that is being priced.
struct Scratch {
    duration: LaneRow<i32>,
    /// This row holds the drawn factor on the charges that do not grow with the duration.
    untimed_factor: LaneRow<f32>,
    charge: LaneRow<f64>,
    /// This row holds the date of one change of rate.
    rate_change: LaneRow<Tick>,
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
            scratch: Scratch {
                duration: LaneRow::new(width),
                untimed_factor: LaneRow::new(width),
                charge: LaneRow::new(width),
                rate_change: LaneRow::new(width),
            },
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
            self.price_into(conditions, early, id, cost, row);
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

    /// Prices the overheads again on a what-if's `spans`, and adds the change to `target_cost`.
    pub(super) fn reprice_overheads(
        &self,
        inputs: &Inputs,
        spans: &mut OverheadSpans,
        target_cost: &mut [f64],
    ) {
        sums::add_scaled(target_cost, &self.target_overheads, -1.0);
        for (index, overhead) in inputs.overheads.all.iter().enumerate() {
            if overhead.in_target {
                sums::add_scaled(target_cost, spans.price(index, overhead), 1.0);
            }
        }
    }

    /// Prices a node again under the what-if in force, and adds the change to `target_cost`.
    pub(super) fn reprice(
        &mut self,
        conditions: &mut Conditions<'_>,
        early: &Dates,
        id: NodeId,
        target_cost: &mut [f64],
    ) {
        let (node, costs) = (&conditions.graph.nodes[id], &conditions.inputs.costs);
        let Some(cost) = costs.at(id) else { return };
        if !cost.in_target {
            return;
        }
        let keeps_duration = node.role == Role::Work
            && cost.duration.node == id
            && cost.duration.timeline == node.timeline
            && !conditions
                .what_if
                .is_some_and(|what_if| what_if.changes(conditions, id));
        if keeps_duration && !costs.escalates(id) {
            return;
        }
        self.price_into(conditions, early, id, cost, self.spare_row);
        sums::add_scaled(target_cost, self.activities.row(self.spare_row), 1.0);
        sums::add_scaled(target_cost, self.activity(cost), -1.0);
    }

    fn price_into(
        &mut self,
        conditions: &mut Conditions<'_>,
        early: &Dates,
        id: NodeId,
        cost: &ActivityCost,
        row: usize,
    ) {
        let scratch = &mut self.scratch;
        conditions
            .converter
            .measure(early, cost.duration, &mut scratch.duration);
        if let Some(variable) = &cost.untimed_factor {
            draw_or_pin(conditions, id, variable, &mut scratch.untimed_factor);
            raise_to_zero(&mut scratch.untimed_factor);
        }
        let departure = self.activities.row_mut(row);
        sums::fill(departure, -cost.remaining);
        for charge in &cost.charges {
            let money = scratch.price_charge(conditions, early, id, cost, charge);
            if let Some(resource) = charge.resource {
                if let Some(usage) = self.usage.get_mut(resource) {
                    usage.add(money, cost.in_target);
                }
                if conditions.inputs.costs.resources[resource].rate.is_some() {
                    sums::multiply(money, self.rates.row(resource));
                }
            }
            sums::add_scaled(departure, money, 1.0);
        }
    }
}

impl Scratch {
    /// Returns one charge at its planned rates.
    #[inline]
    fn price_charge(
        &mut self,
        conditions: &mut Conditions<'_>,
        early: &Dates,
        id: NodeId,
        cost: &ActivityCost,
        charge: &Charge,
    ) -> &mut [f64] {
        match &charge.escalation {
            Some(escalation) => self.escalate(conditions, early, id, escalation, charge.amount),
            None => sums::fill(&mut self.charge, charge.amount),
        }
        let money = &mut *self.charge;
        if charge.timed && cost.planned_minutes > 0.0 {
            sums::multiply_linear(money, &self.duration, 1.0 / cost.planned_minutes);
        } else if !charge.timed && cost.untimed_factor.is_some() {
            sums::multiply(money, &self.untimed_factor);
        }
        if let Some(active) = conditions.active.of_node(id) {
            for lane in (!active)
                .lanes()
                .take_while(|&lane| lane < conditions.width)
            {
                money[lane] = 0.0;
            }
        }
        money
    }

    /// Sets the charge to `amount` times the average rate in force while the work happens.
    fn escalate(
        &mut self,
        conditions: &mut Conditions<'_>,
        early: &Dates,
        id: NodeId,
        escalation: &Escalation,
        amount: f64,
    ) {
        let timeline = conditions.graph.nodes[id].timeline;
        let work = early.span(id);
        let first_start = sums::range(work.start).0;
        let last_finish = sums::range(work.finish).1;
        // Weather only ever moves a step earlier in the lanes' own time.
        let passed = escalation
            .steps
            .partition_point(|step| step.at <= first_start);
        let (before, after) = escalation.steps.split_at(passed);
        let rate = escalation.first + before.iter().map(|step| step.change).sum::<f64>();
        let (money, date) = (&mut *self.charge, &mut *self.rate_change);
        sums::fill(money, amount * rate);
        for step in after {
            conditions
                .converter
                .fill(date, step.at, timeline, Pass::Backward);
            if sums::range(date).0 > last_finish {
                break;
            }
            sums::add_step(money, work.start, work.finish, date, amount * step.change);
        }
    }
}

/// A drawn factor on a cost is never negative.
fn raise_to_zero(factors: &mut [f32]) {
    for factor in factors {
        *factor = factor.max(0.0);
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
