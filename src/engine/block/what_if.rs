//! Reruns a block with one thing changed, on the same draws.

use super::forward::Round;
use super::{Block, Depth};
use crate::engine::graph::NodeId;
use crate::engine::sample::Extreme;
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
    /// Makes later runs of the whole block take `what_if`.
    pub fn suppose(&mut self, what_if: Option<WhatIf>) {
        self.what_if = what_if;
    }

    /// Redoes only the nodes that `what_if` reaches, lets `read` see the result with the target's
    /// departure from its planned cost, and then puts the block back as it was.
    pub fn rerun(&mut self, what_if: WhatIf, read: impl FnOnce(&mut Self, &[f64])) {
        debug_assert_eq!(self.depth, Depth::Kept);
        let (graph, count) = (self.graph, self.graph.nodes.len() as u32);
        let mut cost = self.ledger.target().to_vec();
        let mut changed: Vec<NodeId> = Vec::new();
        self.what_if = Some(what_if);
        for (id, node) in graph.nodes.iter().enumerate() {
            let touched = what_if.touches(node.owner);
            let moved = |edge: usize| self.early.slots[graph.edges[edge].from] >= count;
            if !touched && (changed.is_empty() || !node.inbound.clone().any(moved)) {
                continue;
            }
            let (earlier_slot, slot) = (id as u32, count + changed.len() as u32);
            self.early.slots[id] = slot;
            self.forward(id, Round::WhatIf { earlier_slot });
            if touched || !self.early.same(slot, earlier_slot) {
                changed.push(id);
                self.reprice(id, &mut cost);
            } else {
                self.early.slots[id] = earlier_slot;
            }
        }
        read(self, &cost);
        changed
            .into_iter()
            .for_each(|id| self.early.slots[id] = id as u32);
        self.what_if = None;
    }
}
