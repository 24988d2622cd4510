//! Follows driving edges back from a finish, to find what that finish depends on.

use super::Block;
use crate::engine::graph::{EdgeLag, Graph, NodeEnds, NodeId, Role};
use crate::engine::lanes::{Mask, cache};

/// A trace has masks for each node, which say how the node affects the traced finish in each lane.
pub struct Trace {
    /// In these lanes, a chain of driving edges leads from each end of the node to the finish.
    on_driving_path: Vec<NodeEnds<Mask>>,
    /// In these lanes, a longer duration would make the finish later.
    pub longer_delays: Vec<Mask>,
    /// In these lanes, the duration changes the finish, in either direction.
    pub duration_drives: Vec<Mask>,
    /// Each further part of an activity is paired with the node that has the activity's duration.
    further_parts: Vec<(NodeId, NodeId)>,
}

impl Trace {
    pub fn new(graph: &Graph) -> Self {
        let count = graph.nodes.len();
        let mut further_parts = Vec::new();
        for (id, node) in graph.nodes.iter().enumerate() {
            if let Some(at) = node.owner.and_then(|row| graph.scheduled(row))
                && node.work > 0
                && at.duration.node != id
            {
                further_parts.push((id, at.duration.node));
            }
        }
        Self {
            further_parts,
            on_driving_path: vec![NodeEnds::default(); count],
            longer_delays: vec![Mask::NONE; count],
            duration_drives: vec![Mask::NONE; count],
        }
    }

    /// Returns the lanes in which either end of a node is on a driving path.
    #[inline]
    pub fn critical(&self, node: NodeId) -> Mask {
        self.on_driving_path[node].start | self.on_driving_path[node].finish
    }

    /// Asks the processor for a node's masks.
    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        cache::prefetch(self.on_driving_path.get(node));
        cache::prefetch(self.longer_delays.get(node));
        cache::prefetch(self.duration_drives.get(node));
    }

    /// Traces back from the finish of `target`, in the given lanes.
    pub fn follow(&mut self, block: &Block<'_>, target: NodeId, lanes: Mask) {
        self.follow_all(block, &[(target, lanes)]);
    }

    /// Traces back from the finishes of several nodes, each in its own lanes.
    pub fn follow_all(&mut self, block: &Block<'_>, targets: &[(NodeId, Mask)]) {
        let (graph, forward) = (block.conditions.graph, &block.forward);
        self.on_driving_path.fill(NodeEnds::default());
        self.longer_delays.fill(Mask::NONE);
        self.duration_drives.fill(Mask::NONE);
        let mut end = 0;
        for &(target, lanes) in targets {
            let active = block.conditions.active.of_node(target);
            self.on_driving_path[target].finish = lanes & active.unwrap_or(Mask::ALL);
            end = end.max(target + 1);
        }
        for (id, node) in graph.nodes[..end].iter().enumerate().rev() {
            let (ends, either_end) = (self.on_driving_path[id], self.critical(id));
            if !either_end.any() {
                continue;
            }
            let from_start = forward.driven_from_start[id];
            self.longer_delays[id] |= ends.finish & from_start;
            // When a bound holds the finish, longer work starts sooner.
            let longer_advances = ends.start & !ends.finish & !from_start;
            self.duration_drives[id] |= self.longer_delays[id] | longer_advances;
            for edge_index in node.inbound.clone() {
                let edge = &graph.edges[edge_index];
                let on_path = match node.role {
                    Role::Work => either_end,
                    Role::Envelope => ends[edge.to_event],
                };
                let driving = on_path & forward.drives[edge_index];
                self.on_driving_path[edge.from][edge.from_event] |= driving;
                if let EdgeLag::Share { of, share, .. } = edge.lag {
                    self.duration_drives[of.node] |= driving;
                    if share > 0.0 {
                        self.longer_delays[of.node] |= driving;
                    }
                }
            }
        }
        // One draw stretches all the parts, so the duration drives wherever any of them does.
        for &(part, measured) in &self.further_parts {
            let (delays, drives) = (self.longer_delays[part], self.duration_drives[part]);
            self.longer_delays[measured] |= delays;
            self.duration_drives[measured] |= drives;
        }
    }
}
