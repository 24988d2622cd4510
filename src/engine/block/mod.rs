//! One worker's scheduler: it runs a block of iterations at a time, each in its own lane.
//!
//! Its dates are allocated once. Calendar tables and weather grow when a draw outruns them.

mod agenda;
mod ahead;
mod axes;
mod backward;
mod branching;
mod dates;
mod events;
mod follow;
mod forward;
mod price;
mod report;
mod rollup;
mod trace;
mod what_if;

pub use agenda::Agenda;
use axes::Axes;
use branching::Activity;
pub use dates::Dates;
use events::Happenings;
pub use forward::Slack;
use price::Ledger;
pub use report::RowLanes;
pub use trace::Trace;
pub use what_if::WhatIf;

use super::graph::{AsLate, Graph, NodeId};
use super::lanes::{Mask, Sheet};
use super::plan::Inputs;
use super::sample::{Sampler, Streams};
use super::tick::Tick;

/// How much of each iteration a block works out and keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// The forward pass; each node's dates last only until its successors are done.
    Passing,
    /// The forward pass, kept whole, so that what-ifs can redo just what they change.
    Kept,
    /// The forward pass, kept whole. The backward pass is left to [`Block::report`], which passes on
    /// each row while its late dates are at hand.
    Reported,
    /// Both passes, kept whole, for when early dates or costs depend on late dates.
    Full,
}

pub struct Block<'a> {
    pub graph: &'a Graph,
    inputs: &'a Inputs,
    pub width: usize,
    depth: Depth,
    pub axes: Axes<'a>,
    sampler: Sampler,
    pub early: Dates,
    /// These two are empty unless there is a backward pass.
    late: Dates,
    /// The latest dates that delay no successor.
    free: Dates,
    anchors: Sheet<Tick>,
    /// By edge: the lanes in which it sets its successor's dates.
    pub drives: Vec<Mask>,
    /// By node: the lanes in which its start bounds, not its finish bounds, set its dates.
    pub start_governs: Vec<Mask>,
    pub activity: Activity<'a>,
    pub ledger: Ledger,
    pub happenings: Happenings,
    /// How far each link falls short of driving, if asked for.
    pub slack: Option<Slack>,
    what_if: Option<WhatIf>,
    scratch: Sheet<i32>,
    values: Sheet<f32>,
    wins: Vec<Mask>,
}

impl<'a> Block<'a> {
    pub(super) fn new(graph: &'a Graph, inputs: &'a Inputs, width: usize, depth: Depth) -> Self {
        let late = || match depth {
            Depth::Passing | Depth::Kept => Dates::kept(graph, 0),
            Depth::Reported => Dates::passing_backward(graph, width),
            Depth::Full => Dates::kept(graph, width),
        };
        Self {
            graph,
            inputs,
            width,
            depth,
            axes: Axes::new(graph, inputs),
            sampler: Sampler::new(&inputs.sources, width),
            early: match depth {
                Depth::Passing => Dates::passing_forward(graph, width),
                Depth::Kept => Dates::kept_with_spares(graph, width),
                Depth::Reported | Depth::Full => Dates::kept(graph, width),
            },
            late: late(),
            free: late(),
            anchors: Sheet::new(2 * graph.anchors.len(), width),
            drives: vec![Mask::NONE; graph.edges.len()],
            start_governs: vec![Mask::ALL; graph.nodes.len()],
            activity: Activity::new(graph, inputs.forks.as_ref()),
            ledger: Ledger::new(&inputs.costs, width, depth != Depth::Passing),
            happenings: Happenings::new(inputs.events.all.len(), width),
            slack: None,
            what_if: None,
            scratch: Sheet::new(follow::ROWS, width),
            values: Sheet::new(2, width),
            wins: Vec::new(),
        }
    }

    /// Runs the iterations that `streams` name. `visit` sees each node once its early dates are
    /// final and it has been priced.
    pub fn run(&mut self, streams: Streams, mut visit: impl FnMut(&mut Self, NodeId)) {
        self.sampler.begin(&self.inputs.sources, streams);
        self.axes.begin(streams);
        self.begin_pricing();
        (0..self.inputs.events.all.len()).for_each(|place| self.draw_event(place));
        let nodes = 0..self.graph.nodes.len();
        let mut settle = |block: &mut Self, node: NodeId| {
            block.price(node);
            visit(block, node);
        };
        for node in nodes.clone() {
            self.look_forward(node);
            self.forward(node, forward::Round::First);
            if self.depth != Depth::Full {
                settle(self, node);
            }
        }
        if self.depth == Depth::Full {
            self.backward(nodes.clone());
            if (self.graph.nodes.iter()).any(|node| node.as_late == Some(AsLate::UsingTotalFloat)) {
                nodes
                    .clone()
                    .for_each(|node| self.forward(node, forward::Round::AfterLateDates));
                self.backward(nodes.clone());
            }
            self.respan_envelopes();
            nodes.for_each(|node| settle(self, node));
        }
        self.price_events();
    }
}
