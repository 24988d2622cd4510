//! This is the scheduler itself. It runs a block of iterations at a time, each iteration in its own
//! lane.
//!
//! A [`Block`] is made of four parts, and each part owns its results and its scratch rows. The block
//! only decides the order in which the parts work. Memory is allocated once, except that calendar
//! tables and weather grow when a draw runs past them.

mod backward;
mod backward_edges;
mod branches;
mod convert;
mod dates;
mod driving_edges;
mod durations;
mod envelope;
mod forward;
mod key_milestones;
mod ledger;
mod link_gaps;
mod lost_time;
mod milestones;
mod occurrences;
mod overheads;
mod pricing;
mod risks;
mod rollup;
mod rollup_order;
mod row_times;
mod rows;
mod trace;
mod what_if;

use backward::BackwardPass;
use branches::ActiveMasks;
use convert::Converter;
pub use driving_edges::DrivingEdges;
use forward::{ForwardPass, Round};
use ledger::Ledger;
pub use link_gaps::LinkGapTotals;
use risks::RiskSamples;
pub use row_times::RowTimes;
pub use rows::{RowContext, RowLanes, RowReader};
pub use trace::Trace;
pub use what_if::{KeptBlock, Reach, RemovalRunner, WhatIf, WhatIfRunner};

use super::graph::{AsLate, Graph, NodeId, TimelineId};
use super::lanes::cache::prefetch;
use super::lanes::dates::{keep_only, raise};
use super::lanes::{BLOCK, LaneSources};
use super::model::Inputs;
use super::sample::{Sampler, Streams};
use super::tick::{EARLIEST, Pass, Shift, Tick};

/// The mode says which passes a block runs, and how long it keeps their dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PassMode {
    /// Only the forward pass runs. A node's dates last until its successors have read them.
    ForwardStreaming,
    /// Only the forward pass runs. All dates are kept, so a what-if can redo just what it changes.
    ForwardStored,
    /// All early dates are kept. The [`RowReader`] runs the backward pass, and reads each row before
    /// the row's late dates are overwritten.
    BackwardStreaming,
    /// Both passes run, and all dates are kept. This mode is needed when early dates or costs depend
    /// on late dates.
    BothStored,
}

/// A block is scheduled under these conditions: the model, and what chance decides in each lane.
pub struct Conditions<'a> {
    pub graph: &'a Graph,
    inputs: &'a Inputs,
    /// The width is the number of lanes.
    width: usize,
    sampler: Sampler,
    pub risks: RiskSamples,
    pub active: ActiveMasks<'a>,
    /// The converter holds each lane's weather.
    pub converter: Converter<'a>,
    /// This what-if is in force, if there is one.
    what_if: Option<WhatIf>,
    /// While lanes are gathered, each one has the draws of the lane that is given here.
    sources: Option<LaneSources>,
    /// The forward pass ignores the edges from each node that is marked here. The list may be empty.
    omitted: Vec<bool>,
}

impl<'a> Conditions<'a> {
    fn new(graph: &'a Graph, inputs: &'a Inputs, width: usize) -> Self {
        Self {
            graph,
            inputs,
            width,
            sampler: Sampler::new(&inputs.sources, width),
            risks: RiskSamples::new(inputs.risks.all.len(), width),
            active: ActiveMasks::new(graph, inputs.forks.as_ref()),
            converter: Converter::new(graph, inputs),
            what_if: None,
            sources: None,
            omitted: Vec::new(),
        }
    }

    /// Moves to a new block's random streams, and draws what many nodes share.
    fn begin(&mut self, streams: Streams) {
        self.sampler.begin(&self.inputs.sources, streams);
        self.converter.begin(streams);
        for (index, risk) in self.inputs.risks.all.iter().enumerate() {
            self.risks.draw(index, risk, &self.sampler, self.what_if);
        }
    }

    /// Makes the passes work on gathered lanes, or with `None` on the block's own lanes again.
    fn gather(&mut self, sources: Option<LaneSources>) {
        self.converter
            .set_sources(sources.as_ref().map(LaneSources::all));
        self.active.sources = sources;
        self.sources = sources;
    }

    /// Converts a node's dates to another timeline, and gives `neutral` to its inactive lanes.
    fn convert_active(&mut self, lanes: &mut [Tick], id: NodeId, to: TimelineId, neutral: Tick) {
        let from = self.graph.nodes[id].timeline;
        self.converter.convert(lanes, from, to, Pass::Forward);
        if let Some(active) = self.active.of_node(id) {
            keep_only(lanes, &active, neutral);
        }
    }

    /// Raises `finish` to a node's `own` finish, on the union timeline, where the node is active.
    fn raise_to_finish(&mut self, finish: &mut [Tick], id: NodeId, own: &[Tick]) {
        let converted = &mut [0; BLOCK][..own.len()];
        converted.copy_from_slice(own);
        self.convert_active(converted, id, self.graph.union_timeline, EARLIEST);
        raise(finish, converted, Shift::NONE);
    }

    #[inline]
    fn omits(&self, id: NodeId) -> bool {
        self.omitted.get(id) == Some(&true)
    }
}

/// A block is one thread's scheduler.
pub struct Block<'a> {
    mode: PassMode,
    pub conditions: Conditions<'a>,
    pub forward: ForwardPass,
    backward: BackwardPass,
    pub ledger: Ledger,
}

impl<'a> Block<'a> {
    pub(super) fn new(graph: &'a Graph, inputs: &'a Inputs, width: usize, mode: PassMode) -> Self {
        Self {
            mode,
            conditions: Conditions::new(graph, inputs, width),
            forward: ForwardPass::new(graph, width, mode),
            backward: BackwardPass::new(graph, width, mode),
            ledger: Ledger::new(inputs, width, mode),
        }
    }

    /// Runs the iterations that `streams` name. `visit` sees each node in order, once the node has its
    /// early dates and its cost.
    pub fn run(&mut self, streams: Streams, mut visit: impl FnMut(&mut Self, NodeId)) {
        self.conditions.begin(streams);
        self.ledger.begin(&self.conditions);
        let node_count = self.conditions.graph.nodes.len();
        let mut price_and_visit = |block: &mut Self, id: NodeId| {
            let (conditions, early) = (&mut block.conditions, &block.forward.early);
            block.ledger.price(conditions, early, id);
            visit(block, id);
        };
        for id in 0..node_count {
            self.prefetch_after(id);
            self.forward
                .schedule(&mut self.conditions, id, Round::First);
            if self.mode != PassMode::BothStored {
                price_and_visit(self, id);
            }
        }
        if self.mode == PassMode::BothStored {
            self.apply_late_dates();
            for id in 0..node_count {
                price_and_visit(self, id);
            }
        }
        self.ledger.price_risks(&mut self.conditions);
        self.ledger.price_overheads(&self.conditions);
        self.ledger.price_damages(&self.conditions);
    }

    /// Raises `finish` to a node's early finish, on the union timeline, where the node is active.
    pub fn raise_to_finish(&mut self, finish: &mut [Tick], id: NodeId) {
        let own = self.forward.early.span(id).finish;
        self.conditions.raise_to_finish(finish, id, own);
    }

    /// Runs the whole backward pass, and moves the work that is as late as possible.
    fn apply_late_dates(&mut self) {
        let nodes = &self.conditions.graph.nodes;
        self.run_backward(0..nodes.len());
        let delays_successors = Some(AsLate::UsingTotalFloat);
        if nodes.iter().any(|node| node.as_late == delays_successors) {
            for id in 0..nodes.len() {
                let round = Round::AfterLateDates(&self.backward.late);
                self.forward.schedule(&mut self.conditions, id, round);
            }
            self.run_backward(0..nodes.len());
        }
        self.backward
            .span_envelopes(&mut self.conditions, &mut self.forward);
    }

    /// Takes the backward pass through `nodes`. The pass must have been through all the later nodes.
    fn run_backward(&mut self, nodes: std::ops::Range<NodeId>) {
        let graph = self.conditions.graph;
        if nodes.end == graph.nodes.len() {
            self.backward
                .begin(&mut self.conditions, &self.forward.early);
        }
        for id in nodes.rev() {
            backward::prefetch_before(graph, id);
            if let Some(previous) = id.checked_sub(1) {
                self.prefetch_stored(previous);
            }
            self.backward
                .schedule(&mut self.conditions, &mut self.forward, id);
        }
    }

    /// Asks the processor for what the forward pass and pricing will need a few nodes after `id`.
    #[inline]
    fn prefetch_after(&self, id: NodeId) {
        let Conditions { graph, inputs, .. } = self.conditions;
        self.forward.prefetch_nodes(graph, inputs, id + 3, id + 6);
        prefetch(Some(inputs.risks.targets_at(id + 2)));
        ledger::prefetch_after(&inputs.costs, id);
        if self.mode != PassMode::ForwardStreaming && id + 1 < graph.nodes.len() {
            self.prefetch_stored(id + 1);
        }
    }

    /// Does the same for a later pass through stored dates, which reads no stored cost.
    #[inline]
    fn prefetch_dates_after(&self, id: NodeId) {
        let Conditions { graph, inputs, .. } = self.conditions;
        self.forward.prefetch_nodes(graph, inputs, id + 3, id + 6);
        ledger::prefetch_after(&inputs.costs, id);
        if id + 1 < graph.nodes.len() {
            self.prefetch_dates(id + 1);
        }
    }

    /// Asks the processor for a node's stored dates and cost.
    fn prefetch_stored(&self, id: NodeId) {
        self.prefetch_dates(id);
        let cost = self.conditions.inputs.costs.at(id);
        prefetch(cost.map(|cost| self.ledger.activity(cost)));
    }

    #[inline]
    fn prefetch_dates(&self, id: NodeId) {
        let dates = self.forward.early.span(id);
        prefetch(Some(dates.start));
        prefetch(Some(dates.finish));
    }
}
