//! Reruns a block with one thing changed, on the same draws.

use super::forward::Round;
use super::{Block, Depth};
use crate::engine::graph::NodeId;
use crate::engine::sample::{Extreme, Streams};
use crate::schedule::{ActivityIndex, Row};

/// One change to a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhatIf {
    /// The activity's duration and its own cost always take one end of their estimates.
    Pin(ActivityIndex, Extreme),
}

impl WhatIf {
    pub(super) fn pins(self, row: Option<Row>) -> Option<Extreme> {
        let Self::Pin(activity, extreme) = self;
        (row == Some(Row::Activity(activity))).then_some(extreme)
    }

    fn touches(self, row: Option<Row>) -> bool {
        self.pins(row).is_some()
    }
}

impl Block<'_> {
    /// Runs the block under `what_if`, as [`Self::run`] does, and returns the cost target's
    /// departure from plan. A kept block must have been run on the same streams: it redoes only the
    /// nodes that the change reaches, and is then as it was.
    pub fn rerun(
        &mut self,
        what_if: WhatIf,
        streams: Streams,
        visit: impl FnMut(&mut Self, NodeId),
    ) -> Vec<f64> {
        self.what_if = Some(what_if);
        let cost = if self.depth == Depth::Kept {
            self.redo(what_if, visit)
        } else {
            self.run(streams, visit);
            self.ledger.target().to_vec()
        };
        self.what_if = None;
        cost
    }

    fn redo(&mut self, what_if: WhatIf, mut visit: impl FnMut(&mut Self, NodeId)) -> Vec<f64> {
        let (graph, mut cost) = (self.graph, self.ledger.target().to_vec());
        let mut reached = false;
        for (id, node) in graph.nodes.iter().enumerate() {
            let touched = what_if.touches(node.owner);
            let moved = |edge: usize| self.early.is_aside(graph.edges[edge].from);
            reached |= touched;
            if touched || (reached && node.inbound.clone().any(moved)) {
                self.early.set_aside(id, true);
                self.forward(id, Round::WhatIf);
                match touched || self.early.has_moved(id) {
                    true => self.reprice(id, &mut cost),
                    false => self.early.set_aside(id, false),
                }
            }
            visit(self, id);
        }
        (0..graph.nodes.len()).for_each(|id| self.early.set_aside(id, false));
        cost
    }
}
