//! Prices the work of one activity, from its duration, its dates and its resources' rates.

use super::Conditions;
use super::dates::Dates;
use super::durations::draw_or_pin;
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, LaneBuffer, LaneRow, sums};
use crate::engine::model::{ActivityCost, Charge, Escalation};
use crate::engine::tick::{Pass, Tick};

/// These rows hold the activity that is being priced.
pub(super) struct Pricer {
    duration: LaneRow<i32>,
    /// This row holds the drawn factor on the charges that do not grow with the duration.
    pub untimed_factor: LaneRow<f32>,
    charge: LaneRow<f64>,
    /// This row holds the date of one change of rate.
    rate_change: LaneRow<Tick>,
}

impl Pricer {
    pub fn new(width: usize) -> Self {
        Self {
            duration: LaneRow::new(width),
            untimed_factor: LaneRow::new(width),
            charge: LaneRow::new(width),
            rate_change: LaneRow::new(width),
        }
    }

    /// Draws the factor on a node's charges that do not grow with its duration, if it has one.
    #[inline]
    pub fn draw_factor(&mut self, conditions: &Conditions<'_>, id: NodeId, cost: &ActivityCost) {
        let Some(variable) = &cost.untimed_factor else {
            return;
        };
        if let Some(sources) = &conditions.sources {
            let mut drawn = [0.0; BLOCK];
            draw_or_pin(conditions, id, variable, &mut drawn);
            sources.gather(&mut self.untimed_factor, &drawn);
        } else {
            draw_or_pin(conditions, id, variable, &mut self.untimed_factor);
        }
        raise_to_zero(&mut self.untimed_factor);
    }

    /// Writes a priced node's departure from its planned cost. The node's factor must have been drawn.
    /// `note_usage` sees each charge of a resource at the planned rates.
    #[inline]
    pub fn price(
        &mut self,
        conditions: &mut Conditions<'_>,
        early: &Dates,
        id: NodeId,
        rates: &LaneBuffer<f32>,
        departure: &mut [f64],
        mut note_usage: impl FnMut(usize, &[f64]),
    ) {
        let costs = &conditions.inputs.costs;
        let Some(cost) = costs.at(id) else { return };
        conditions
            .converter
            .measure(early, cost.duration, &mut self.duration);
        sums::fill(departure, -cost.remaining);
        for charge in &cost.charges {
            let money = self.price_charge(conditions, early, id, cost, charge);
            if let Some(resource) = charge.resource {
                note_usage(resource, money);
                if costs.resources[resource].rate.is_some() {
                    apply_rates(conditions, money, rates.row(resource));
                }
            }
            sums::add_scaled(departure, money, 1.0);
        }
    }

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
            let width = money.len();
            for lane in (!active).lanes().take_while(|&lane| lane < width) {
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
        // Adding the steps one by one gives each lane the same bits, whatever the other lanes hold.
        let mut at_rate = amount * escalation.first;
        for step in before {
            at_rate += amount * step.change;
        }
        let (money, date) = (&mut *self.charge, &mut *self.rate_change);
        sums::fill(money, at_rate);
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
pub(super) fn raise_to_zero(factors: &mut [f32]) {
    for factor in factors {
        *factor = factor.max(0.0);
    }
}

fn apply_rates(conditions: &Conditions<'_>, money: &mut [f64], rates: &[f32]) {
    if let Some(sources) = &conditions.sources {
        let mut gathered = [0.0; BLOCK];
        sources.gather(&mut gathered, rates);
        sums::multiply(money, &gathered);
    } else {
        sums::multiply(money, rates);
    }
}
