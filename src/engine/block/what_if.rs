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
    /// The risk at that place in the plan never happens.
    Without(usize),
    /// That risk is mitigated, or is not if it was. What is spent on mitigation stays as it was.
    Swap(usize),
}

impl WhatIf {
    pub(super) fn pins(self, row: Option<Row>) -> Option<Extreme> {
        match self {
            Self::Pin(activity, extreme) if row == Some(Row::Activity(activity)) => Some(extreme),
            _ => None,
        }
    }

    fn event(self) -> Option<usize> {
        match self {
            Self::Pin(..) => None,
            Self::Without(place) | Self::Swap(place) => Some(place),
        }
    }
}

impl Block<'_> {
    /// Whether the what-if changes a node's own duration or cost.
    pub(super) fn is_touched(&self, node: NodeId) -> bool {
        self.what_if.is_some_and(|what_if| match what_if.event() {
            Some(place) => self
                .inputs
                .events
                .hits(node)
                .iter()
                .any(|hit| hit.event == place),
            None => what_if.pins(self.graph.nodes[node].owner).is_some(),
        })
    }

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
        if let Some(place) = what_if.event() {
            self.draw_event(place);
            self.confine_event(place);
        }
        cost
    }

    fn redo(&mut self, what_if: WhatIf, mut visit: impl FnMut(&mut Self, NodeId)) -> Vec<f64> {
        let (graph, mut cost) = (self.graph, self.ledger.target().to_vec());
        if let Some(place) = what_if.event() {
            self.redraw_event(place, &mut cost);
        }
        let mut reached = false;
        for (id, node) in graph.nodes.iter().enumerate() {
            let touched = self.is_touched(id);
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
