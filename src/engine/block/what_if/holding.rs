//! Finds the lanes in which a node holds up a date that is read.
//!
//! In the other lanes the node may become earlier, and a chain of driving edges still keeps each such
//! date where it was. A [`Trace`](crate::engine::block::Trace) is not enough for this, because it
//! follows only what drives now, and not what would drive after a change.

use crate::engine::graph::{Graph, NO_CAPS, NodeEnds, NodeId, Role};
use crate::engine::lanes::Mask;
use crate::schedule::ActivityEnd;

pub(super) struct HoldingLanes {
    ends: Vec<NodeEnds<Mask>>,
}

impl HoldingLanes {
    pub fn new(graph: &Graph) -> Self {
        Self {
            ends: vec![NodeEnds::default(); graph.nodes.len()],
        }
    }

    pub fn clear(&mut self) {
        self.ends.fill(NodeEnds::default());
    }

    /// Notes that one end of a node sets a date that is read.
    pub fn mark(&mut self, id: NodeId, end: ActivityEnd, lanes: Mask) {
        self.ends[id][end] |= lanes;
    }

    /// Returns the lanes in which either end of a node holds up a date.
    #[inline]
    pub fn of(&self, id: NodeId) -> Mask {
        self.ends[id].start | self.ends[id].finish
    }

    /// Carries the marks back along the edges. `drives` has the lanes in which each edge drives.
    pub fn follow(&mut self, graph: &Graph, drives: &[Mask]) {
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            let (ends, either_end) = (self.ends[id], self.of(id));
            if !either_end.any() {
                continue;
            }
            for (edge_index, edge) in graph.forward_edges_into(id) {
                self.ends[edge.from][edge.from_event] |= match (node.role, edge.to_event) {
                    // A bound that a cap overrules begins to matter when it falls below that cap.
                    (Role::Work, _) if node.early_caps != NO_CAPS => either_end,
                    (Role::Work, _) => either_end & drives[edge_index],
                    // Any of an envelope's parts can become its first.
                    (Role::Envelope, ActivityEnd::Start) => either_end,
                    (Role::Envelope, ActivityEnd::Finish) => ends.finish & drives[edge_index],
                };
            }
        }
    }
}
