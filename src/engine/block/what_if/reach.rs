//! Works out which dates the targets read, and which nodes a change can reach. This is the same for
//! every block.

use std::collections::HashMap;

use super::change::WhatIf;
use crate::engine::graph::{EdgeLag, Graph, NodeId, Role};
use crate::engine::model::{ActivityCost, CompiledModel};
use crate::schedule::{ActivityEnd, Row};

const BOTH_ENDS: [ActivityEnd; 2] = [ActivityEnd::Start, ActivityEnd::Finish];

/// A reader is a reason why the schedule target or the cost target depends on a node's dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reader {
    /// The schedule target finishes with the last of its nodes.
    Target,
    /// The overhead with this index ends with the last of its nodes.
    Overhead(usize),
    /// The key milestone with this index has damages, and finishes with the last of its nodes.
    Damages(usize),
    /// Any move of this end of the node may change a cost.
    Cost(ActivityEnd),
}

pub struct Reach<'a> {
    pub(super) model: &'a CompiledModel,
    /// Each node has the edges by which it bounds early dates.
    pub(super) edges_from: Vec<Vec<usize>>,
    /// Each node has the dates of other nodes that its own dates and its cost are worked out from.
    pub(super) inputs: Vec<Vec<(NodeId, ActivityEnd)>>,
    /// Each node has the nodes that must be done again when it moves.
    pub(super) dependants: Vec<Vec<NodeId>>,
    /// Each node has its readers. A rate that changes with time is not counted as a reader.
    pub(super) readers: Vec<Vec<Reader>>,
    /// These are the nodes that have any reader, in order.
    pub(super) read_nodes: Vec<NodeId>,
    /// Each node has a flag that is set if it has a reader, or leads to a node that has one.
    pub(super) leads_to_reader: Vec<bool>,
    /// Each node has a flag that is set if it has a cost in the target at a rate that changes with time,
    /// or leads to a node that has one.
    pub(super) leads_to_escalation: Vec<bool>,
    /// No date becomes earlier because another became later. A lag in percent can break this rule, and
    /// most of the shortcuts need it.
    pub is_monotone: bool,
    /// Each activity has the nodes that draw its duration or bear its cost, in order.
    nodes_of_row: HashMap<Row, Vec<NodeId>>,
    /// Each risk has the nodes whose duration or cost it changes, in order.
    nodes_of_risk: Vec<Vec<NodeId>>,
}

impl<'a> Reach<'a> {
    pub fn new(model: &'a CompiledModel) -> Self {
        let (graph, inputs) = (&model.network.graph, &model.inputs);
        let count = graph.nodes.len();
        let mut reach = Self {
            model,
            edges_from: vec![Vec::new(); count],
            inputs: vec![Vec::new(); count],
            dependants: vec![Vec::new(); count],
            readers: vec![Vec::new(); count],
            read_nodes: Vec::new(),
            leads_to_reader: Vec::new(),
            leads_to_escalation: Vec::new(),
            is_monotone: true,
            nodes_of_row: HashMap::new(),
            nodes_of_risk: vec![Vec::new(); inputs.risks.all.len()],
        };
        for id in 0..count {
            for (edge_index, edge) in graph.forward_edges_into(id) {
                reach.edges_from[edge.from].push(edge_index);
                reach.add_input(id, edge.from, &[edge.from_event]);
                if let EdgeLag::Share { of, .. } = edge.lag {
                    reach.add_input(id, of.node, &BOTH_ENDS);
                    reach.is_monotone = false;
                }
            }
            reach.add_readers(id);
            reach.add_changes(id);
        }
        reach.read_nodes = (0..count)
            .filter(|&id| !reach.readers[id].is_empty())
            .collect();
        reach.leads_to_reader = reach.leading_to(&reach.read_nodes);
        let escalates =
            |&id: &NodeId| reach.target_cost(id).is_some() && inputs.costs.escalates(id);
        let escalating: Vec<NodeId> = (0..count).filter(escalates).collect();
        reach.leads_to_escalation = reach.leading_to(&escalating);
        reach
    }

    pub(super) fn graph(&self) -> &'a Graph {
        &self.model.network.graph
    }

    /// Returns a node's cost, if that cost can vary and is a part of the cost target.
    #[inline]
    pub(super) fn target_cost(&self, id: NodeId) -> Option<&'a ActivityCost> {
        let cost = self.model.inputs.costs.at(id)?;
        cost.in_target.then_some(cost)
    }

    /// Returns true if a node's charges measure only the minutes that the node itself draws.
    #[inline]
    pub(super) fn prices_own_minutes(&self, id: NodeId, cost: &ActivityCost) -> bool {
        let node = &self.graph().nodes[id];
        node.role == Role::Work
            && cost.duration.node == id
            && cost.duration.timeline == node.timeline
    }

    fn add_input(&mut self, id: NodeId, input: NodeId, ends: &[ActivityEnd]) {
        self.dependants[input].push(id);
        self.inputs[id].extend(ends.iter().map(|&end| (input, end)));
    }

    fn add_readers(&mut self, id: NodeId) {
        let (model, inputs) = (self.model, &self.model.inputs);
        if model.finishes_target(id) {
            self.readers[id].push(Reader::Target);
        }
        for &index in inputs.overheads.spanning(id) {
            let overhead = &inputs.overheads.all[index];
            if overhead.in_target {
                self.readers[id].push(Reader::Overhead(index));
                if overhead.span.fixed_start.is_none() {
                    self.readers[id].push(Reader::Cost(ActivityEnd::Start));
                }
            }
        }
        if inputs.milestones.damages_in_target && inputs.milestones.reads(id) {
            for index in inputs.milestones.reading(id) {
                if inputs.milestones.all[index].terms.has_damages() {
                    self.readers[id].push(Reader::Damages(index));
                }
            }
        }
        let Some(cost) = self.target_cost(id) else {
            return;
        };
        if !self.prices_own_minutes(id, cost) {
            for node in [id, cost.duration.node] {
                self.readers[node].extend(BOTH_ENDS.map(Reader::Cost));
            }
            if cost.duration.node != id {
                self.add_input(id, cost.duration.node, &BOTH_ENDS);
            }
        }
    }

    fn add_changes(&mut self, id: NodeId) {
        let inputs = &self.model.inputs;
        if let Some(row) = self.graph().nodes[id].owner
            && (inputs.durations[id].is_some() || self.target_cost(id).is_some())
        {
            self.nodes_of_row.entry(row).or_default().push(id);
        }
        for target in inputs.risks.targets_at(id) {
            let nodes = &mut self.nodes_of_risk[target.risk];
            if nodes.last() != Some(&id) {
                nodes.push(id);
            }
        }
    }

    /// Returns the nodes whose own minutes or cost a what-if changes, in order.
    pub(super) fn changed_by(&self, what_if: WhatIf) -> &[NodeId] {
        match what_if {
            WhatIf::Unchanged => &[],
            WhatIf::Pin(activity, _) => {
                let nodes = self.nodes_of_row.get(&Row::Activity(activity));
                nodes.map_or(&[], Vec::as_slice)
            }
            WhatIf::Without(index) | WhatIf::Swap(index) => &self.nodes_of_risk[index],
        }
    }

    /// Returns a flag for each node, which is set if the node is one of `ends` or leads to one.
    pub(super) fn leading_to(&self, ends: &[NodeId]) -> Vec<bool> {
        let mut leads = vec![false; self.dependants.len()];
        for &id in ends {
            leads[id] = true;
        }
        for id in (0..=ends.iter().copied().max().unwrap_or(0)).rev() {
            leads[id] = leads[id] || self.dependants[id].iter().any(|&later| leads[later]);
        }
        leads
    }

    /// Returns true if a node's start bounds a date that is read, apart from the node's own finish.
    pub(super) fn start_matters(&self, id: NodeId) -> bool {
        let mut edges = self.edges_from[id]
            .iter()
            .map(|&index| &self.graph().edges[index]);
        self.readers[id].contains(&Reader::Cost(ActivityEnd::Start))
            || edges
                .any(|edge| edge.from_event == ActivityEnd::Start && self.leads_to_reader[edge.to])
    }
}
