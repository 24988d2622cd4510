//! Decides when each remaining cost of a block is paid. Whatever the ledger prices needs a date here.

use super::spending::Spending;
use crate::engine::Network;
use crate::engine::block::Block;
use crate::engine::graph::{Graph, NodeEnds, NodeId};
use crate::engine::lanes::{BLOCK, LaneBuffer, LaneRow, Mask, sums};
use crate::engine::model::{CompiledRisk, Inputs};
use crate::engine::tick::{EARLIEST, LATEST, Pass, Tick, instant_of, tick_at};
use crate::risk::ImpactUnit;
use crate::schedule::{ActivityEnd, Instant, Row};

/// Work with no cost or no duration has this weight, so that it takes a risk's cost only when the risk
/// has no other work.
const LEAST_WEIGHT: f64 = 1e-9;

/// Returns the node on whose dates a row's own remaining cost is paid, if the row has work left.
pub(super) fn paid_node(network: &Network, row: Row) -> Option<NodeId> {
    if network.planned[row].has_work_left() {
        network.graph.priced_node(row)
    } else {
        None
    }
}

pub(super) struct Payments<'a> {
    network: &'a Network,
    inputs: &'a Inputs,
    width: usize,
    /// Each node has its planned remaining cost here.
    remaining: Vec<f64>,
    /// Each risk has the nodes that share its cost, with their weights.
    risk_weights: Vec<Vec<(NodeId, f64)>>,
    /// Each node has the risks whose cost it shares, by their indexes, with its weight in each.
    shares: Vec<Vec<(usize, f64)>>,
    /// Each risk has a row with its cost for each unit of weight.
    cost_per_weight: LaneBuffer<f64>,
    /// Nothing that remains is paid before this tick of the project's calendar.
    data_date: Tick,
    spending: Spending<'a>,
}

impl<'a> Payments<'a> {
    pub fn new(
        network: &'a Network,
        inputs: &'a Inputs,
        ends: &'a [Instant],
        width: usize,
    ) -> Self {
        let graph = &network.graph;
        let mut remaining = vec![0.0; graph.nodes.len()];
        for row in network.outline.rows() {
            if let Some(node) = paid_node(network, row) {
                let (assignments, expenses) = network.schedule.own_charges(row);
                let assigned = assignments.iter().map(|charge| charge.remaining_cost);
                let spent = expenses.iter().map(|charge| charge.remaining_cost);
                remaining[node] = assigned.chain(spent).sum();
            }
        }
        let data_date = network.schedule[network.outline.project].data_date_or_start();
        let weights = |risk| risk_weights(network, risk, &remaining);
        let risk_weights: Vec<Vec<_>> = inputs.risks.all.iter().map(weights).collect();
        let mut shares = vec![Vec::new(); graph.nodes.len()];
        for (index, weights) in risk_weights.iter().enumerate() {
            for &(node, weight) in weights {
                shares[node].push((index, weight));
            }
        }
        Self {
            network,
            inputs,
            width,
            cost_per_weight: LaneBuffer::new(risk_weights.len(), width),
            risk_weights,
            remaining,
            shares,
            data_date: tick_at(graph.time(graph.project_timeline), data_date, Pass::Forward) | 1,
            spending: Spending::new(graph, ends, width),
        }
    }

    /// Estimates the working memory of one thread.
    pub fn bytes(graph: &Graph, periods: usize) -> usize {
        let money = 2 * periods * size_of::<f64>();
        BLOCK * (money + graph.timelines.len() * periods * size_of::<Tick>())
    }

    /// Returns a row for each period, with the remaining cost that is paid by its end. The block must
    /// have run, and must have stored its dates.
    pub fn spread(&mut self, block: &mut Block<'_>) -> &LaneBuffer<f64> {
        self.spending.clear();
        self.add_risks(block);
        self.add_overheads(block);
        self.add_damages(block);
        let money = &mut *LaneRow::new(self.width);
        for (id, node) in self.network.graph.nodes.iter().enumerate() {
            let cost = self.inputs.costs.at(id);
            if self.remaining[id] == 0.0 && cost.is_none() && self.shares[id].is_empty() {
                continue;
            }
            sums::fill(money, self.remaining[id]);
            if let Some(cost) = cost {
                sums::add_scaled(money, block.ledger.activity(cost), 1.0);
            }
            for &(index, weight) in &self.shares[id] {
                let per_weight = self.cost_per_weight.row(index);
                match block.conditions.active.of_node(id) {
                    None => sums::add_scaled(money, per_weight, weight),
                    Some(active) => {
                        for lane in active.lanes().take_while(|&lane| lane < self.width) {
                            money[lane] += weight * per_weight[lane];
                        }
                    }
                }
            }
            let dates = block.forward.early.span(id);
            self.spending
                .add(&mut block.conditions, node.timeline, dates, money);
        }
        self.spending.cumulative()
    }

    /// Works out each risk's cost for each unit of its activities' weight. A risk with no activities is paid
    /// over the rest of the project, and a mitigation is paid at the data date.
    fn add_risks(&mut self, block: &mut Block<'_>) {
        let (graph, width) = (&self.network.graph, self.width);
        let (mut mitigations, mut general) = (0.0, [0.0; BLOCK]);
        for (index, risk) in self.inputs.risks.all.iter().enumerate() {
            mitigations += risk.mitigation_cost;
            let costs = block.conditions.risks.cost(index);
            let struck = Mask::from_fn(width, |lane| costs[lane] != risk.mitigation_cost);
            let lanes_of = |node| {
                (struck & block.conditions.active.of_node(node).unwrap_or(Mask::ALL)).lanes()
            };
            let mut total_weights = [0.0; BLOCK];
            for &(node, weight) in &self.risk_weights[index] {
                for lane in lanes_of(node) {
                    total_weights[lane] += weight;
                }
            }
            let per_weight = self.cost_per_weight.row_mut(index);
            per_weight.fill(0.0);
            for lane in struck.lanes() {
                let cost = costs[lane] - risk.mitigation_cost;
                if total_weights[lane] > 0.0 {
                    per_weight[lane] = cost / total_weights[lane];
                } else {
                    general[lane] += cost;
                }
            }
        }
        let (conditions, project) = (&mut block.conditions, graph.project_timeline);
        let (start, spare) = (&[self.data_date; BLOCK][..width], &mut [0; BLOCK][..width]);
        let mitigations = &[mitigations; BLOCK][..width];
        self.spending
            .add(conditions, project, NodeEnds::both(start), mitigations);
        let finish = block.forward.early.lanes(graph.finish, ActivityEnd::Finish);
        let finish = (conditions.converter).view(finish, graph.union_timeline, project, spare);
        let rest = NodeEnds { start, finish };
        self.spending
            .add(conditions, project, rest, &general[..width]);
    }

    /// Pays each key milestone's damages when it finishes. The damages of those that have finished
    /// already are paid at the data date.
    fn add_damages(&mut self, block: &mut Block<'_>) {
        let (graph, milestones) = (&self.network.graph, &self.inputs.milestones);
        let (conditions, union) = (&mut block.conditions, graph.union_timeline);
        let data_date = &[self.data_date; BLOCK][..];
        let at_data_date = NodeEnds::both(data_date);
        let incurred = &[milestones.incurred_damages; BLOCK][..self.width];
        self.spending
            .add(conditions, graph.project_timeline, at_data_date, incurred);
        for (index, milestone) in milestones.all.iter().enumerate() {
            if !milestone.terms.has_damages() {
                continue;
            }
            let finishes = block.ledger.milestones.of(index);
            let damages = &mut [0.0; BLOCK][..self.width];
            for (damages, &finish) in damages.iter_mut().zip(finishes) {
                if finish != EARLIEST {
                    *damages = (milestone.terms).damages_at(instant_of(graph.time(union), finish));
                }
            }
            self.spending
                .add(conditions, union, NodeEnds::both(finishes), damages);
        }
    }

    /// Spreads each overhead over the part of its row's span that has not passed. The saving on a row
    /// that does not take place falls at the row's planned finish.
    fn add_overheads(&mut self, block: &mut Block<'_>) {
        let (network, schedule) = (self.network, &self.network.schedule);
        for (index, overhead) in self.inputs.overheads.all.iter().enumerate() {
            let (timeline, time) = (overhead.timeline, network.graph.time(overhead.timeline));
            let data_date = schedule[schedule.project_of(overhead.row)].data_date_or_start();
            let data_date = tick_at(time, data_date, Pass::Forward) | 1;
            let planned = network.planned[overhead.row].early;
            let planned_finish = planned.map_or(data_date, |dates| {
                tick_at(time, dates.finish, Pass::Backward)
            });
            let (span, money) = block.ledger.overhead(index, overhead);
            let (mut start, mut finish) = ([0; BLOCK], [0; BLOCK]);
            for lane in 0..self.width {
                if span.start[lane] == LATEST {
                    (start[lane], finish[lane]) = (planned_finish, planned_finish);
                } else {
                    start[lane] = span.start[lane].max(data_date);
                    finish[lane] = span.finish[lane].max(data_date);
                }
            }
            let dates = NodeEnds {
                start: &start[..],
                finish: &finish[..],
            };
            self.spending
                .add(&mut block.conditions, timeline, dates, money);
        }
    }
}

/// Returns the nodes that share a risk's cost. A percentage follows the cost that it is a percentage of.
/// Money follows the planned durations, unless the risk strikes each activity for an equal share.
fn risk_weights(network: &Network, risk: &CompiledRisk, remaining: &[f64]) -> Vec<(NodeId, f64)> {
    let Some(impact) = &risk.exposure.cost else {
        return Vec::new();
    };
    let is_percent = impact.unit == ImpactUnit::Percent;
    let mut nodes = risk.nodes.clone();
    if is_percent && nodes.is_empty() {
        nodes.extend((0..remaining.len()).filter(|&node| remaining[node] != 0.0));
    }
    let weight = |node: NodeId| {
        if is_percent {
            remaining[node].abs()
        } else if risk.separate_draws.is_empty() {
            let owner = network.graph.nodes[node].owner;
            owner.map_or(0.0, |row| network.planned[row].duration.0.into())
        } else {
            1.0
        }
    };
    let weighted = |node| (node, weight(node).max(LEAST_WEIGHT));
    nodes.into_iter().map(weighted).collect()
}
