//! Takes gathered lanes through the nodes that their what-ifs move, and prices what has moved.

use std::collections::BTreeMap;

use super::change::read_minutes;
use super::gathering::{Gathering, Patch};
use super::reach::{Reach, Reader};
use crate::engine::block::forward::{ForwardPass, Round};
use crate::engine::block::key_milestones::MilestoneFinishes;
use crate::engine::block::overheads::OverheadSpans;
use crate::engine::block::pricing::Pricer;
use crate::engine::block::{Block, PassMode};
use crate::engine::graph::{EdgeLag, NodeId};
use crate::engine::lanes::{BLOCK, LaneRow, LaneSources, sums};
use crate::engine::model::ActivityCost;
use crate::engine::tick::{EARLIEST, Tick};
use crate::schedule::ActivityEnd;

/// The effect is the most that a what-if can do in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// No date that has a reader can move. Only the changed work, and rates, can change the cost.
    OnlyCost,
    MovesReadDates,
}

/// The scope says which nodes can matter in one block.
pub(super) struct Scope<'r> {
    pub reach: &'r Reach<'r>,
    /// These nodes may move across a change of rate. They are in order.
    pub near_rate_steps: Vec<NodeId>,
    /// Each node has a flag that is set if it is such a node, or leads to one.
    pub leads_to_rate_step: Vec<bool>,
}

impl Scope<'_> {
    fn includes(&self, id: NodeId, effect: Effect) -> bool {
        self.leads_to_rate_step[id]
            || (effect == Effect::MovesReadDates && self.reach.leads_to_reader[id])
    }
}

/// This says what is still to be done at a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    /// The node has a reader, which needs its dates even if they have not moved.
    Read,
    Schedule,
}

/// A rerun has the rows for gathered lanes of one width.
pub(super) struct Rerun {
    /// This row has the schedule target's finish, unless the effect was only on the cost.
    pub target_finish: LaneRow<Tick>,
    /// This row has the change in the cost target.
    pub cost_change: LaneRow<f64>,
    forward: ForwardPass,
    pending: BTreeMap<NodeId, Visit>,
    /// A node has its dates in `forward` if its number here is the number of the present run.
    filled_in_run: Vec<u64>,
    run_number: u64,
    minutes: LaneRow<i32>,
    pricer: Pricer,
    cost: LaneRow<f64>,
    spans: OverheadSpans,
    milestones: MilestoneFinishes,
}

impl Rerun {
    pub fn new(reach: &Reach<'_>, width: usize) -> Self {
        let (graph, inputs) = (reach.graph(), &reach.model.inputs);
        Self {
            target_finish: LaneRow::new(width),
            cost_change: LaneRow::new(width),
            forward: ForwardPass::new(graph, width, PassMode::ForwardStreaming),
            pending: BTreeMap::new(),
            filled_in_run: vec![0; graph.nodes.len()],
            run_number: 0,
            minutes: LaneRow::new(width),
            pricer: Pricer::new(width),
            cost: LaneRow::new(width),
            spans: OverheadSpans::new(&inputs.overheads, width),
            milestones: MilestoneFinishes::new(&inputs.milestones, width),
        }
    }

    /// Runs the gathered lanes of a block that has run. The block's own results stay as they were.
    pub fn run(
        &mut self,
        block: &mut Block<'_>,
        scope: &Scope<'_>,
        gathering: &Gathering,
        effect: Effect,
    ) {
        let (inputs, sources) = (block.conditions.inputs, &gathering.sources);
        self.run_number += 1;
        self.cost_change.fill(0.0);
        if effect == Effect::MovesReadDates {
            self.target_finish.fill(EARLIEST);
            self.spans.clear(&inputs.overheads);
            self.milestones.clear(&inputs.milestones);
            self.pending = scope
                .reach
                .read_nodes
                .iter()
                .map(|&id| (id, Visit::Read))
                .collect();
        }
        for patch in gathering.patches() {
            self.pending.insert(patch.node, Visit::Schedule);
        }
        block.conditions.gather(Some(*sources));
        block.conditions.converter.restart_prefetching();
        while let Some((id, visit)) = self.pending.pop_first() {
            if let Some((&next, _)) = self.pending.first_key_value() {
                block.prefetch_dates(next);
            }
            if visit == Visit::Schedule {
                self.schedule(block, scope, gathering, id, effect);
            }
            if effect == Effect::MovesReadDates && !scope.reach.readers[id].is_empty() {
                self.read(block, scope.reach, sources, id);
            }
        }
        if effect == Effect::MovesReadDates {
            self.price_overheads_and_damages(block, sources);
        }
        block.conditions.gather(None);
    }

    /// Gives a node the block's own dates, unless it has dates already.
    #[inline]
    fn fill(&mut self, block: &Block<'_>, sources: &LaneSources, id: NodeId) {
        if self.filled_in_run[id] != self.run_number {
            self.filled_in_run[id] = self.run_number;
            let (gathered, own) = (
                self.forward.early.span_mut(id),
                block.forward.early.span(id),
            );
            sources.gather(gathered.start, own.start);
            sources.gather(gathered.finish, own.finish);
        }
    }

    fn schedule(
        &mut self,
        block: &mut Block<'_>,
        scope: &Scope<'_>,
        gathering: &Gathering,
        id: NodeId,
        effect: Effect,
    ) {
        let (reach, sources) = (scope.reach, &gathering.sources);
        for (_, edge) in reach.graph().forward_edges_into(id) {
            self.fill(block, sources, edge.from);
            if let EdgeLag::Share { of, .. } = edge.lag {
                self.fill(block, sources, of.node);
            }
        }
        let (patches, mut own_minutes) = (gathering.patches_at(id), [0; BLOCK]);
        read_minutes(
            &block.conditions,
            &block.forward.early,
            id,
            &mut own_minutes,
        );
        gathering.gather_minutes(&mut self.minutes, &own_minutes, patches);
        self.forward
            .schedule(&mut block.conditions, id, Round::WhatIf(&self.minutes));
        self.filled_in_run[id] = self.run_number;

        let (new, old) = (self.forward.early.span(id), block.forward.early.span(id));
        let has_moved =
            sources.differs(new.finish, old.finish) || sources.differs(new.start, old.start);
        if has_moved {
            for &dependant in &reach.dependants[id] {
                if scope.includes(dependant, effect) {
                    self.pending.insert(dependant, Visit::Schedule);
                }
            }
        }
        if let Some(cost) = reach.target_cost(id)
            && (!patches.is_empty()
                || !reach.prices_own_minutes(id, cost)
                || (has_moved && scope.near_rate_steps.binary_search(&id).is_ok()))
        {
            self.reprice(block, sources, id, cost, patches);
        }
    }

    fn reprice(
        &mut self,
        block: &mut Block<'_>,
        sources: &LaneSources,
        id: NodeId,
        cost: &ActivityCost,
        patches: &[Patch],
    ) {
        self.fill(block, sources, cost.duration.node);
        let conditions = &mut block.conditions;
        self.pricer.draw_factor(conditions, id, cost);
        for patch in patches {
            if let Some(variable) = &cost.untimed_factor
                && let Some(extreme) = patch.what_if.pins(conditions.graph.nodes[id].owner)
            {
                let factor = variable.extreme(extreme).max(0.0);
                self.pricer.untimed_factor[patch.lanes.clone()].fill(factor);
            }
        }
        let (early, rates) = (&self.forward.early, &block.ledger.rates);
        self.pricer
            .price(conditions, early, id, rates, &mut self.cost, |_, _| {});
        self.add_change(sources, block.ledger.activity(cost));
    }

    /// Adds the change from the block's `own` money to the money in [`Self::cost`].
    fn add_change(&mut self, sources: &LaneSources, own: &[f64]) {
        let old = &mut [0.0; BLOCK][..self.cost.len()];
        sources.gather(old, own);
        sums::add_scaled(&mut self.cost, old, -1.0);
        sums::add_scaled(&mut self.cost_change, &self.cost, 1.0);
    }

    /// Shows a node's dates to its readers.
    fn read(
        &mut self,
        block: &mut Block<'_>,
        reach: &Reach<'_>,
        sources: &LaneSources,
        id: NodeId,
    ) {
        self.fill(block, sources, id);
        let (conditions, early) = (&mut block.conditions, &self.forward.early);
        if reach.readers[id].contains(&Reader::Target) {
            conditions.raise_to_finish(
                &mut self.target_finish,
                id,
                early.lanes(id, ActivityEnd::Finish),
            );
        }
        self.spans.add_node(conditions, early, id);
        if conditions.inputs.milestones.damages_in_target {
            self.milestones.add_node(conditions, early, id);
        }
    }

    fn price_overheads_and_damages(&mut self, block: &Block<'_>, sources: &LaneSources) {
        let inputs = block.conditions.inputs;
        self.cost.fill(0.0);
        for (index, overhead) in inputs.overheads.all.iter().enumerate() {
            if overhead.in_target {
                sums::add_scaled(&mut self.cost, self.spans.price(index, overhead), 1.0);
            }
        }
        self.add_change(sources, block.ledger.target_overheads());
        if inputs.milestones.damages_in_target {
            self.cost
                .copy_from_slice(self.milestones.price(&block.conditions));
            self.add_change(sources, block.ledger.milestones.damages());
        }
    }
}
