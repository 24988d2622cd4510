//! Compiles how each activity's cost departs from the file's as its work and rates vary.
//!
//! Only departures are simulated, so with no uncertainty the cost is the file's to the cent, and an
//! activity whose cost cannot vary takes no time.

use std::collections::HashMap;

use super::Inputs;
use crate::engine::Network;
use crate::engine::graph::{DurationMeasure, Graph, NodeEnds, NodeId, Role};
use crate::engine::lanes::sums::share_after;
use crate::engine::sample::{CorrelationSources, Stream, Variable};
use crate::engine::tick::{Pass, Tick, instant_of, tick_at};
use crate::risk::{Assumptions, Unit};
use crate::schedule::{Assignment, Rate, ResourceIndex, Row, WbsIndex};

/// An escalation is a rate through time, as a multiple of its average over the planned dates.
#[derive(Debug)]
pub struct Escalation {
    /// This is the rate before the first step.
    pub first: f64,
    pub steps: Vec<RateStep>,
}

/// A step is a date on which a rate changes, and the size of the change.
#[derive(Debug)]
pub struct RateStep {
    pub at: Tick,
    pub change: f64,
}

/// A charge is a part of an activity's remaining cost.
#[derive(Debug)]
pub struct Charge {
    pub amount: f64,
    /// A timed charge scales with the duration.
    pub timed: bool,
    /// The resource is an index in [`Costs::resources`].
    pub resource: Option<usize>,
    pub escalation: Option<Escalation>,
}

/// This is the remaining cost of an activity, or of a summary task itself, whose cost can vary.
#[derive(Debug)]
pub struct ActivityCost {
    /// This is the index among those activities, which is the activity's row in the ledger.
    pub index: usize,
    pub in_target: bool,
    pub duration: DurationMeasure,
    pub planned_minutes: f64,
    /// This is the sum of the charges' amounts.
    pub remaining: f64,
    pub charges: Vec<Charge>,
    /// This factor multiplies the charges that are not timed.
    pub untimed_factor: Option<Variable>,
}

/// A priced resource has a part in some varying cost.
#[derive(Debug)]
pub struct PricedResource {
    pub resource: ResourceIndex,
    /// This factor multiplies all the resource's rates.
    pub rate: Option<Variable>,
    /// This is the planned total of the resource's varying charges.
    pub planned_cost: f64,
}

#[derive(Debug, Default)]
pub struct Costs {
    /// Each node whose cost can vary has that cost here. The list is empty when no cost varies.
    by_node: Vec<Option<Box<ActivityCost>>>,
    /// This is the number of activities whose cost can vary.
    pub activity_count: usize,
    pub resources: Vec<PricedResource>,
    /// Tallies count money in this unit. It is a cent, unless the sums are extremely large.
    pub quantum: f64,
}

impl Costs {
    pub(super) fn new(
        network: &Network,
        assumptions: &Assumptions,
        target: Row,
        inputs: &mut Inputs,
    ) -> Self {
        let total = network.planned[network.outline.root()].cost.abs();
        let mut builder = CostBuilder {
            network,
            assumptions,
            resource_indexes: HashMap::new(),
            costs: Self {
                quantum: 10.0_f64.powi((total.max(1.0).log10().ceil() as i32 - 13).max(-2)),
                ..Self::default()
            },
        };
        for row in network.outline.rows() {
            if let Some(work) = PricedWork::of(network, row) {
                let in_target = network.schedule.lineage(row).any(|above| above == target);
                builder.add(&work, in_target, inputs);
            }
        }
        builder.costs
    }

    #[inline]
    pub fn at(&self, node: NodeId) -> Option<&ActivityCost> {
        self.by_node.get(node)?.as_deref()
    }

    /// Returns what a week of a level of effort or of a summary adds to the cost target. Any other
    /// node gives zero.
    pub fn weekly_cost_of_span(&self, graph: &Graph, node: NodeId) -> f64 {
        let Some(cost) = self.at(node) else {
            return 0.0;
        };
        let is_span = graph.nodes[cost.duration.node].role == Role::Envelope;
        if !is_span || !cost.in_target || cost.planned_minutes <= 0.0 {
            return 0.0;
        }
        let timed = cost.charges.iter().filter(|charge| charge.timed);
        let per_week = f64::from(graph.time(cost.duration.timeline).minutes_per_week());
        timed.map(|charge| charge.amount).sum::<f64>() * per_week / cost.planned_minutes
    }

    /// Returns the date of the last change in any rate of a node's charges.
    pub fn last_rate_step(&self, node: NodeId) -> Option<Tick> {
        let escalations = self
            .at(node)?
            .charges
            .iter()
            .filter_map(|charge| charge.escalation.as_ref());
        escalations
            .filter_map(|escalation| Some(escalation.steps.last()?.at))
            .max()
    }

    pub fn escalates(&self, node: NodeId) -> bool {
        let charges = self.at(node).map_or(&[][..], |cost| &cost.charges);
        charges.iter().any(|charge| charge.escalation.is_some())
    }
}

/// This is the work that a row's own remaining cost pays for.
struct PricedWork {
    row: Row,
    node: NodeId,
    duration: DurationMeasure,
    /// This is what `duration` measures in the plan. It is zero if no charge can stretch.
    planned_minutes: i32,
}

impl PricedWork {
    /// Returns `None` for a row with no work left, and for a summary with no remaining cost of its own.
    fn of(network: &Network, row: Row) -> Option<Self> {
        let (graph, planned) = (&network.graph, &network.planned[row]);
        let node = graph.priced_node(row)?;
        if !planned.has_work_left() {
            return None;
        }
        let (duration, planned_minutes) = match row {
            Row::Activity(_) => {
                let duration = graph.scheduled(row)?.duration;
                let measured = &graph.nodes[duration.node];
                match measured.role {
                    Role::Work => (duration, measured.work),
                    Role::Envelope => (duration, planned.duration.0),
                }
            }
            Row::Wbs(element) => {
                let paid = minutes_already_paid(network, element);
                let duration = DurationMeasure {
                    node,
                    timeline: graph.project_timeline,
                    extra: -paid,
                };
                match network.schedule[element].manual {
                    Some(_) => (duration, 0),
                    None => (duration, planned.duration.0 - paid),
                }
            }
        };
        Some(Self {
            row,
            node,
            duration,
            planned_minutes,
        })
    }
}

/// Returns the part of a summary's planned duration that the actual cost of its labour has paid for.
/// That part ends no later than the first remaining work below the summary begins.
fn minutes_already_paid(network: &Network, element: WbsIndex) -> i32 {
    let (graph, planned) = (&network.graph, &network.planned[Row::Wbs(element)]);
    let (mut actual, mut total) = (0.0, 0.0);
    for assignment in &network.schedule[element].assignments {
        if assignment.kind.is_paid_by_time() {
            actual += assignment.actual_cost;
            total += assignment.actual_cost + assignment.remaining_cost;
        }
    }
    let resumes_at = |row: Row| {
        row.activity()?;
        let ticks = network.planned[row].work_ticks?;
        Some(instant_of(network.time_of(row), ticks.start))
    };
    let resumes = network.outline.below(element).filter_map(resumes_at).min();
    match planned.early.zip(resumes) {
        Some((early, resumes)) if total > 0.0 => {
            let time = graph.time(graph.project_timeline);
            let by_cost = (f64::from(planned.duration.0) * actual / total) as i32;
            by_cost.min(time.between(early.start, resumes).0).max(0)
        }
        _ => 0,
    }
}

struct CostBuilder<'a> {
    network: &'a Network,
    assumptions: &'a Assumptions,
    resource_indexes: HashMap<ResourceIndex, usize>,
    costs: Costs,
}

impl CostBuilder<'_> {
    fn add(&mut self, at: &PricedWork, in_target: bool, inputs: &mut Inputs) {
        let (network, row) = (self.network, at.row);
        let planned_minutes = f64::from(at.planned_minutes);
        let stretches = planned_minutes > 0.0
            && (inputs.durations[at.duration.node].is_some()
                || network.graph.nodes[at.duration.node].role == Role::Envelope);
        let mut charges = self.assignment_charges(at, &mut inputs.sources);
        let (_, expenses) = network.schedule.own_charges(row);
        let mut expenses: f64 = expenses.iter().map(|e| e.remaining_cost).sum();
        let mut untimed_factor = None;
        if let Some(activity) = row.activity().map(|index| &network.schedule[index])
            && let Some(estimate) =
                (self.assumptions.cost(row)).and_then(|given| given.value.estimate())
        {
            let (untimed, stream) = (
                activity.fixed_remaining_cost(),
                Stream::named("cost", &activity.id),
            );
            let correlations = self.assumptions.cost_correlations(row);
            let loadings = inputs
                .sources
                .loadings(correlations.map(|given| given.value));
            if untimed != 0.0 {
                let factor = estimate.factor(untimed) / untimed;
                untimed_factor = Some(Variable::new(stream, estimate, factor.abs(), loadings));
            } else if let Unit::Absolute { against: 0.0 } = estimate.points().unit {
                // Nothing is budgeted, so the estimate is the whole of this cost: it multiplies one unit.
                expenses += 1.0;
                untimed_factor = Some(Variable::new(stream, estimate, 1.0, loadings));
            }
        }
        if expenses != 0.0 {
            charges.push(Charge {
                amount: expenses,
                timed: false,
                resource: None,
                escalation: None,
            });
        }
        let optional = inputs
            .forks
            .as_ref()
            .is_some_and(|forks| forks.optional[at.node]);
        let resources = &mut self.costs.resources;
        let varies = |charge: &Charge| {
            let amount_varies = if charge.timed {
                stretches
            } else {
                untimed_factor.is_some()
            };
            let rate_varies = charge
                .resource
                .is_some_and(|resource| resources[resource].rate.is_some());
            optional || amount_varies || rate_varies || charge.escalation.is_some()
        };
        if !charges.iter().any(varies) {
            return;
        }
        for charge in &charges {
            if let Some(resource) = charge.resource {
                resources[resource].planned_cost += charge.amount;
            }
        }
        self.costs
            .by_node
            .resize_with(network.graph.nodes.len(), || None);
        self.costs.by_node[at.node] = Some(Box::new(ActivityCost {
            index: self.costs.activity_count,
            in_target,
            duration: at.duration,
            planned_minutes,
            remaining: network.schedule.own_remaining_cost(row),
            charges,
            untimed_factor,
        }));
        self.costs.activity_count += 1;
    }

    /// Returns a charge for each of a row's assignments that has some cost left.
    fn assignment_charges(
        &mut self,
        at: &PricedWork,
        sources: &mut CorrelationSources,
    ) -> Vec<Charge> {
        let mut charges = Vec::new();
        let (assignments, _) = self.network.schedule.own_charges(at.row);
        for assignment in assignments {
            if assignment.remaining_cost != 0.0 {
                charges.push(Charge {
                    amount: assignment.remaining_cost,
                    timed: assignment.kind.is_paid_by_time(),
                    resource: assignment
                        .resource
                        .map(|resource| self.index_of(resource, sources)),
                    escalation: self.escalation(assignment, at),
                });
            }
        }
        charges
    }

    /// Returns a resource's index in [`Costs::resources`], and adds the resource if it is new.
    fn index_of(&mut self, resource: ResourceIndex, sources: &mut CorrelationSources) -> usize {
        let (schedule, assumptions) = (&*self.network.schedule, self.assumptions);
        *self.resource_indexes.entry(resource).or_insert_with(|| {
            let given = assumptions.of_resource(schedule, resource, |entry| entry.rate.as_ref());
            let rate = given
                .and_then(|given| given.value.estimate())
                .map(|estimate| {
                    let correlations =
                        assumptions.of_resource(schedule, resource, |e| e.correlations.as_ref());
                    let loadings = sources.loadings(correlations.map(|given| given.value));
                    // The copies of one resource in a programme share their draws.
                    let stream =
                        Stream::named("rate", schedule.unqualified(&schedule[resource].id));
                    Variable::new(stream, estimate, estimate.factor(1.0), loadings)
                });
            self.costs.resources.push(PricedResource {
                resource,
                rate,
                planned_cost: 0.0,
            });
            self.costs.resources.len() - 1
        })
    }

    fn escalation(&self, assignment: &Assignment, at: &PricedWork) -> Option<Escalation> {
        let network = self.network;
        let tables = &network.schedule[assignment.resource?].rate_tables;
        let rates: &[Rate] = tables.get(assignment.rate_table?)?;
        let time = network.graph.time(network.graph.nodes[at.node].timeline);
        let mut steps = Vec::new();
        for [before, after] in rates.array_windows() {
            let change = after.price - before.price;
            if change != 0.0 {
                let at = tick_at(time, after.from, Pass::Backward);
                steps.push(RateStep { at, change });
            }
        }
        let NodeEnds { start, finish } = network.planned[at.row].work_ticks?;
        let weighted = |step: &RateStep| step.change * share_after(start, finish, step.at);
        let average = rates.first()?.price + steps.iter().map(weighted).sum::<f64>();
        // With no planned rate there is nothing to scale the file's cost by.
        if steps.is_empty() || average <= 1e-9 {
            return None;
        }
        for step in &mut steps {
            step.change /= average;
        }
        Some(Escalation {
            first: rates[0].price / average,
            steps,
        })
    }
}
