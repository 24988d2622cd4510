//! Works out which dates the targets read, and which nodes a change can reach. This is the same for
//! every block.

use std::collections::HashMap;

use super::change::WhatIf;
use super::lists::NodeLists;
use crate::engine::graph::{EdgeLag, Graph, NodeId, Role};
use crate::engine::model::{ActivityCost, CompiledModel};
use crate::schedule::{ActivityEnd, Row};

const BOTH_ENDS: [ActivityEnd; 2] = [ActivityEnd::Start, ActivityEnd::Finish];

/// A reader is a reason why the schedule target or the cost target depends on a node's dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

impl Reader {
    /// Returns the end of a node that this reader reads.
    pub fn end(self) -> ActivityEnd {
        match self {
            Self::Target | Self::Overhead(_) | Self::Damages(_) => ActivityEnd::Finish,
            Self::Cost(end) => end,
        }
    }
}

pub struct Reach<'a> {
    pub(super) model: &'a CompiledModel,
    /// Each node has the edges by which it bounds early dates.
    pub(super) edges_from: NodeLists<usize>,
    /// Each node has the dates of other nodes that its own dates and its cost are worked out from.
    pub(super) inputs: NodeLists<(NodeId, ActivityEnd)>,
    /// Each node has the nodes that must be done again when it moves.
    pub(super) dependants: NodeLists<NodeId>,
    /// Each node has its readers. A rate that changes with time is not counted as a reader.
    pub(super) readers: NodeLists<Reader>,
    /// These are the nodes that have any reader, in order.
    pub(super) read_nodes: Vec<NodeId>,
    /// Each reader has the last node that it reads.
    pub(super) last_node_of: HashMap<Reader, NodeId>,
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
        let (graph, count) = (&model.network.graph, model.network.graph.nodes.len());
        let (mut edges_from, mut dependants) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let (mut inputs, mut readers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let (mut last_node_of, mut is_monotone) = (HashMap::new(), true);
        for id in 0..count {
            let mut add_input = |input: NodeId, ends: &[ActivityEnd]| {
                dependants[input].push(id);
                inputs[id].extend(ends.iter().map(|&end| (input, end)));
            };
            for (edge_index, edge) in graph.forward_edges_into(id) {
                edges_from[edge.from].push(edge_index);
                add_input(edge.from, &[edge.from_event]);
                if let EdgeLag::Share { of, .. } = edge.lag {
                    add_input(of.node, &BOTH_ENDS);
                    is_monotone = false;
                }
            }
            readers[id] = readers_of(model, id);
            last_node_of.extend(readers[id].iter().map(|&reader| (reader, id)));
            if let Some(cost) = target_cost(model, id)
                && !prices_own_minutes(graph, id, cost)
            {
                readers[id].extend(BOTH_ENDS.map(Reader::Cost));
                if cost.duration.node != id {
                    readers[cost.duration.node].extend(BOTH_ENDS.map(Reader::Cost));
                    add_input(cost.duration.node, &BOTH_ENDS);
                }
            }
        }
        let mut reach = Self {
            model,
            read_nodes: (0..count).filter(|&id| !readers[id].is_empty()).collect(),
            edges_from: edges_from.into(),
            inputs: inputs.into(),
            dependants: dependants.into(),
            readers: readers.into(),
            last_node_of,
            leads_to_reader: Vec::new(),
            leads_to_escalation: Vec::new(),
            is_monotone,
            nodes_of_row: HashMap::new(),
            nodes_of_risk: vec![Vec::new(); model.inputs.risks.all.len()],
        };
        let mut escalating = Vec::new();
        for id in 0..count {
            reach.add_changes(id);
            if target_cost(model, id).is_some() && model.inputs.costs.escalates(id) {
                escalating.push(id);
            }
        }
        reach.leads_to_reader = reach.leading_to(&reach.read_nodes);
        reach.leads_to_escalation = reach.leading_to(&escalating);
        reach
    }

    pub(super) fn graph(&self) -> &'a Graph {
        &self.model.network.graph
    }

    fn add_changes(&mut self, id: NodeId) {
        let inputs = &self.model.inputs;
        if let Some(row) = self.graph().nodes[id].owner
            && (inputs.durations[id].is_some() || target_cost(self.model, id).is_some())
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
        let mut leads = vec![false; self.graph().nodes.len()];
        for &id in ends {
            leads[id] = true;
        }
        for id in (0..=ends.iter().copied().max().unwrap_or(0)).rev() {
            leads[id] = leads[id] || self.dependants[id].iter().any(|&later| leads[later]);
        }
        leads
    }

    /// Returns true if a move of the node can change either target.
    #[inline]
    pub(super) fn is_followed(&self, id: NodeId) -> bool {
        self.leads_to_reader[id] || self.leads_to_escalation[id]
    }

    /// Returns true if a node's start can change either target, other than through the node's finish.
    pub(super) fn start_matters(&self, id: NodeId) -> bool {
        let mut edges = self.edges_from[id]
            .iter()
            .map(|&index| &self.graph().edges[index]);
        self.model.inputs.costs.escalates(id)
            || self.readers[id].contains(&Reader::Cost(ActivityEnd::Start))
            || edges.any(|edge| edge.from_event == ActivityEnd::Start && self.is_followed(edge.to))
    }
}

/// Returns a node's cost, if that cost can vary and is a part of the cost target.
#[inline]
pub(super) fn target_cost(model: &CompiledModel, id: NodeId) -> Option<&ActivityCost> {
    let cost = model.inputs.costs.at(id)?;
    cost.in_target.then_some(cost)
}

/// Returns true if a node's charges measure only the minutes that the node itself draws.
#[inline]
pub(super) fn prices_own_minutes(graph: &Graph, id: NodeId, cost: &ActivityCost) -> bool {
    let node = &graph.nodes[id];
    node.role == Role::Work && cost.duration.node == id && cost.duration.timeline == node.timeline
}

/// Returns a node's readers, apart from the charges for work.
fn readers_of(model: &CompiledModel, id: NodeId) -> Vec<Reader> {
    let (inputs, mut readers) = (&model.inputs, Vec::new());
    if model.finishes_target(id) {
        readers.push(Reader::Target);
    }
    for &index in inputs.overheads.spanning(id) {
        let overhead = &inputs.overheads.all[index];
        if overhead.in_target {
            readers.push(Reader::Overhead(index));
            if overhead.span.fixed_start.is_none() {
                readers.push(Reader::Cost(ActivityEnd::Start));
            }
        }
    }
    if inputs.milestones.damages_in_target && inputs.milestones.reads(id) {
        for index in inputs.milestones.reading(id) {
            if inputs.milestones.all[index].terms.has_damages() {
                readers.push(Reader::Damages(index));
            }
        }
    }
    readers
}
