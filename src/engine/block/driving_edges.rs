//! Copies from a block the few edges that drive a target, and follows them in each lane.

use super::Block;
use crate::engine::graph::{Graph, NodeId, Role};
use crate::engine::lanes::Mask;
use crate::schedule::{ActivityEnd, ActivityIndex, Row};

/// These are the edges of one block that drive a target, directly or through other edges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DrivingEdges {
    target: NodeId,
    /// The target takes place in these lanes of the run.
    lanes: Mask,
    /// Each edge has its index and the lanes in which it drives. The indexes are in rising order.
    edges: Vec<(usize, Mask)>,
}

impl DrivingEdges {
    /// Reads the `counted` lanes of a block that has run. With no `target`, the target is the finish.
    pub fn new(block: &Block<'_>, target: Option<NodeId>, counted: Mask) -> Self {
        let graph = block.conditions.graph;
        let target = target.unwrap_or(graph.finish);
        let lanes = block.conditions.active.of_node(target).unwrap_or(Mask::ALL) & counted;
        let (mut reached, mut edges) = (vec![Mask::NONE; target + 1], Vec::new());
        reached[target] = lanes;
        for id in (0..=target).rev() {
            if !reached[id].any() {
                continue;
            }
            for edge_index in graph.nodes[id].inbound.clone() {
                let drives = block.forward.drives[edge_index] & reached[id];
                if drives.any() {
                    reached[graph.edges[edge_index].from] |= drives;
                    edges.push((edge_index, drives));
                }
            }
        }
        edges.sort_unstable_by_key(|(edge_index, _)| *edge_index);
        edges.shrink_to_fit();
        Self {
            target,
            lanes,
            edges,
        }
    }

    pub fn count(&self) -> usize {
        self.edges.len()
    }

    /// Returns each lane's chain of activities to the target, in order of work.
    pub fn chains(&self, graph: &Graph) -> impl Iterator<Item = Vec<ActivityIndex>> {
        self.lanes.lanes().map(|lane| self.chain(graph, lane))
    }

    /// Where links tie, the chain follows the first.
    fn chain(&self, graph: &Graph, lane: usize) -> Vec<ActivityIndex> {
        let (mut id, mut event) = (self.target, ActivityEnd::Finish);
        let mut activities = Vec::new();
        loop {
            let node = &graph.nodes[id];
            activities.extend(node.owner.and_then(Row::activity));
            let first = (self.edges).partition_point(|(index, _)| *index < node.inbound.start);
            let mut inbound = self.edges[first..]
                .iter()
                .take_while(|(index, _)| *index < node.inbound.end);
            let Some(&(edge_index, _)) = inbound.find(|(index, drives)| {
                drives.has(lane)
                    && (node.role == Role::Work || graph.edges[*index].to_event == event)
            }) else {
                activities.dedup();
                activities.reverse();
                return activities;
            };
            let edge = &graph.edges[edge_index];
            (id, event) = (edge.from, edge.from_event);
        }
    }
}
