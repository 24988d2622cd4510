//! Runs a block again with one thing changed, on the same draws.

use super::dates::WhatIfSet;
use super::follow::LinkFollower;
use super::forward::Round;
use super::key_milestones::MilestoneFinishes;
use super::overheads::OverheadSpans;
use super::{Block, Conditions, PassMode};
use crate::engine::graph::NodeId;
use crate::engine::lanes::sums;
use crate::engine::sample::{Extreme, Streams};
use crate::schedule::{ActivityIndex, Row};

/// A what-if is one change to a compiled model. A risk is named by its index in the model's list of
/// risks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhatIf {
    /// Nothing changes, so the samples are those of the model itself.
    Unchanged,
    /// The activity's duration and its own cost always take one end of their estimates.
    Pin(ActivityIndex, Extreme),
    /// The risk never happens.
    Without(usize),
    /// The risk is mitigated, or is not if it was. What is spent on mitigation stays as it was.
    Swap(usize),
}

impl WhatIf {
    /// Returns the end of its estimates at which this what-if holds a row, if it holds that row.
    pub(super) fn pins(self, row: Option<Row>) -> Option<Extreme> {
        match self {
            Self::Pin(activity, extreme) if row == Some(Row::Activity(activity)) => Some(extreme),
            _ => None,
        }
    }

    fn risk_index(self) -> Option<usize> {
        match self {
            Self::Unchanged | Self::Pin(..) => None,
            Self::Without(index) | Self::Swap(index) => Some(index),
        }
    }

    /// Returns true if this what-if changes a node's own duration or cost.
    #[inline]
    pub(super) fn changes(self, conditions: &Conditions<'_>, id: NodeId) -> bool {
        match self.risk_index() {
            Some(index) => {
                let targets = conditions.inputs.risks.targets_at(id);
                targets.iter().any(|target| target.risk == index)
            }
            None => self.pins(conditions.graph.nodes[id].owner).is_some(),
        }
    }
}

/// Runs groups of what-ifs on one block.
pub struct WhatIfRunner<'a> {
    block: Block<'a>,
    streams: Streams,
    follower: LinkFollower,
    /// Each what-if of a group has its spans here. The list is empty when there is no overhead.
    spans: Vec<OverheadSpans>,
    /// Each what-if has its key milestones here, if their damages count towards the cost target.
    milestones: Vec<MilestoneFinishes>,
}

impl<'a> WhatIfRunner<'a> {
    pub fn new(block: Block<'a>) -> Self {
        let Conditions { inputs, width, .. } = block.conditions;
        let mut spans = Vec::new();
        if !inputs.overheads.all.is_empty() {
            let capacity = block.forward.early.what_if_capacity;
            spans.resize_with(capacity, || OverheadSpans::new(&inputs.overheads, width));
        }
        let mut milestones = Vec::new();
        if inputs.milestones.damages_in_target {
            let capacity = block.forward.early.what_if_capacity;
            milestones.resize_with(capacity, || {
                MilestoneFinishes::new(&inputs.milestones, width)
            });
        }
        Self {
            spans,
            milestones,
            follower: LinkFollower::new(block.conditions.width),
            streams: Streams::default(),
            block,
        }
    }

    /// Returns the most what-ifs that [`Self::run`] takes at once.
    pub fn capacity(&self) -> usize {
        self.block.forward.early.what_if_capacity
    }

    /// Moves to the iterations that `streams` name.
    pub fn begin(&mut self, streams: Streams) {
        self.streams = streams;
        if self.block.mode == PassMode::ForwardStored {
            self.block.run(streams, |_, _| {});
        }
    }

    /// Runs the block under each what-if, and returns the cost target's departure from plan under each.
    /// `visit` sees each `watched` node under each what-if, and is given the index of that what-if.
    pub fn run(
        &mut self,
        what_ifs: &[WhatIf],
        watched: &[bool],
        visit: impl FnMut(&mut Block<'a>, usize, NodeId),
    ) -> Vec<Vec<f64>> {
        let target_costs = if self.block.mode == PassMode::ForwardStored {
            self.run_changed_nodes(what_ifs, watched, visit)
        } else {
            self.run_all_nodes(what_ifs, watched, visit)
        };
        self.block.conditions.what_if = None;
        self.block.conditions.risks.replace(None, 0);
        self.block.forward.early.selected_what_if = None;
        target_costs
    }

    fn run_all_nodes(
        &mut self,
        what_ifs: &[WhatIf],
        watched: &[bool],
        mut visit: impl FnMut(&mut Block<'a>, usize, NodeId),
    ) -> Vec<Vec<f64>> {
        let mut target_costs = Vec::new();
        for (index, &what_if) in what_ifs.iter().enumerate() {
            self.block.conditions.what_if = Some(what_if);
            self.block.run(self.streams, |block, id| {
                if watched[id] {
                    visit(block, index, id);
                }
            });
            target_costs.push(self.block.ledger.totals.target.to_vec());
        }
        target_costs
    }

    /// Forgets the last group of what-ifs, and returns each new what-if's cost with its risk redrawn.
    fn begin_group(&mut self, what_ifs: &[WhatIf]) -> Vec<Vec<f64>> {
        let block = &mut self.block;
        let inputs = block.conditions.inputs;
        let mut target_costs = vec![block.ledger.totals.target.to_vec(); what_ifs.len()];
        block.conditions.converter.restart_prefetching();
        for spans in &mut self.spans {
            spans.clear(&inputs.overheads);
        }
        for finishes in &mut self.milestones {
            finishes.clear(&inputs.milestones);
        }
        for (index, target_cost) in target_costs.iter_mut().enumerate() {
            select_what_if(block, what_ifs[index], index);
            if let Some(risk_index) = what_ifs[index].risk_index() {
                redraw_risk(&mut block.conditions, risk_index, target_cost);
            }
        }
        target_costs
    }

    /// Redoes only the nodes that a change reaches, and leaves the stored dates as they were. All the
    /// what-ifs go through each node in turn, so that its stored dates are read from memory only once.
    fn run_changed_nodes(
        &mut self,
        what_ifs: &[WhatIf],
        watched: &[bool],
        mut visit: impl FnMut(&mut Block<'a>, usize, NodeId),
    ) -> Vec<Vec<f64>> {
        let mut target_costs = self.begin_group(what_ifs);
        let block = &mut self.block;
        let Conditions { graph, inputs, .. } = block.conditions;
        for (id, node) in graph.nodes.iter().enumerate() {
            let mut move_a_bound: WhatIfSet = 0;
            for edge in &graph.edges[node.inbound.clone()] {
                move_a_bound |= block.forward.early.what_ifs_moving(edge);
            }
            let mut change_node: WhatIfSet = 0;
            for (index, what_if) in what_ifs.iter().enumerate() {
                change_node |= WhatIfSet::from(what_if.changes(&block.conditions, id)) << index;
            }
            block.forward.early.moved[id] = 0;
            block.prefetch_after(id);
            let mut need_forward_pass = move_a_bound | change_node;
            let only_move = move_a_bound & !change_node;
            if only_move != 0
                && LinkFollower::can_move(graph, node)
                && !inputs.risks.delays_milestone(graph, id)
            {
                let early = &mut block.forward.early;
                self.follower
                    .follow(&mut block.conditions, early, id, only_move);
                need_forward_pass = change_node;
            }
            let needs_price = block.forward.early.moved[id] != 0 && inputs.costs.at(id).is_some();
            let is_spanned = !inputs.overheads.spanning(id).is_empty();
            let sets_damages = inputs.milestones.damages_in_target && inputs.milestones.reads(id);
            if need_forward_pass == 0 && !(needs_price || is_spanned || sets_damages || watched[id])
            {
                continue;
            }
            for (index, target_cost) in target_costs.iter_mut().enumerate() {
                let bit = 1 << index;
                select_what_if(block, what_ifs[index], index);
                let Block {
                    conditions,
                    forward,
                    ledger,
                    ..
                } = block;
                if need_forward_pass & bit != 0 {
                    forward.early.moved[id] |= bit;
                    forward.schedule(conditions, id, Round::WhatIf);
                    let early = &mut forward.early;
                    if change_node & bit == 0 && early.span(id) == early.without_what_if(id) {
                        early.moved[id] &= !bit;
                    }
                }
                if forward.early.moved[id] & bit != 0 {
                    ledger.reprice(conditions, &forward.early, id, target_cost);
                }
                if is_spanned {
                    self.spans[index].add_node(conditions, &forward.early, id);
                }
                if sets_damages {
                    self.milestones[index].add_node(conditions, &forward.early, id);
                }
                if watched[id] {
                    visit(block, index, id);
                }
            }
        }
        for (finishes, target_cost) in self.milestones.iter_mut().zip(&mut target_costs) {
            sums::add_scaled(target_cost, block.ledger.milestones.damages(), -1.0);
            sums::add_scaled(target_cost, finishes.price(&block.conditions), 1.0);
        }
        for (spans, target_cost) in self.spans.iter_mut().zip(&mut target_costs) {
            block.ledger.reprice_overheads(inputs, spans, target_cost);
        }
        target_costs
    }
}

/// Makes the block read and write the dates and the risk that belong to one what-if of the group.
#[inline]
fn select_what_if(block: &mut Block<'_>, what_if: WhatIf, index: usize) {
    block.conditions.what_if = Some(what_if);
    block.conditions.risks.replace(what_if.risk_index(), index);
    block.forward.early.selected_what_if = Some(index);
}

/// Draws a risk again under the selected what-if, and adds the change in its cost to `target_cost`.
fn redraw_risk(conditions: &mut Conditions<'_>, risk_index: usize, target_cost: &mut [f64]) {
    let (risk, samples) = (
        &conditions.inputs.risks.all[risk_index],
        &mut conditions.risks,
    );
    let weight = f64::from(risk.in_target);
    sums::add_scaled(
        target_cost,
        samples.cost_without_what_if(risk_index),
        -weight,
    );
    samples.draw(risk_index, risk, &conditions.sampler, conditions.what_if);
    samples.mask_inactive_risk(risk_index, risk, &conditions.active);
    sums::add_scaled(target_cost, samples.cost(risk_index), weight);
}
