//! Runs a block, decides what each what-if can do in each lane, and has those lanes run again.

use super::change::{Minutes, WhatIf, draw_minutes, read_minutes};
use super::gathering::Gathering;
use super::holding::HoldingLanes;
use super::leeway::{Leeway, latest_finish};
use super::reach::{Reach, Reader};
use super::rerun::{Effect, Rerun};
use crate::engine::block::forward::Round;
use crate::engine::block::{Block, PassMode};
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, Mask, dates, sums};
use crate::engine::run::{Batch, Control};
use crate::engine::tick::{EARLIEST, Pass, Tick};
use crate::schedule::ActivityEnd;

/// These are the targets' results in each lane.
#[derive(Clone)]
pub struct TargetLanes {
    /// The finish is on the union timeline.
    pub finish: [Tick; BLOCK],
    /// The cost is a departure from the plan.
    pub cost: [f64; BLOCK],
}

/// Runs the same list of what-ifs on one block after another.
pub struct WhatIfRunner<'a> {
    block: Block<'a>,
    reach: &'a Reach<'a>,
    what_ifs: &'a [WhatIf],
    holding: HoldingLanes,
    leeway: Leeway,
    rerun: Rerun<'a>,
    /// Each what-if has its results here.
    results: Vec<TargetLanes>,
}

impl<'a> WhatIfRunner<'a> {
    /// Only [`PassMode::ForwardStored`] takes shortcuts. Any other mode runs the whole block again.
    pub fn new(reach: &'a Reach<'a>, what_ifs: &'a [WhatIf], mode: PassMode) -> Self {
        let graph = reach.graph();
        let mut single_nodes = Vec::new();
        for &what_if in what_ifs {
            if let &[id] = reach.changed_by(what_if)
                && graph.nodes[id].work > 0
                && reach.leads_to_reader[id]
            {
                single_nodes.push(id);
            }
        }
        Self {
            block: Block::new(graph, &reach.model.inputs, BLOCK, mode),
            reach,
            what_ifs,
            holding: HoldingLanes::new(graph),
            leeway: Leeway::new(graph, single_nodes.into_iter()),
            rerun: Rerun::new(reach),
            results: Vec::new(),
        }
    }

    /// Returns the results of each what-if. They are incomplete if the run has been cancelled.
    pub fn run(&mut self, batch: &Batch, control: &Control) -> &[TargetLanes] {
        self.results.clear();
        if self.block.mode == PassMode::ForwardStored {
            self.run_changed_lanes(batch, control);
            return &self.results;
        }
        for &what_if in self.what_ifs {
            if control.is_cancelled() {
                break;
            }
            self.block.conditions.what_if = Some(what_if);
            let result = self.run_block(batch);
            self.results.push(result);
        }
        &self.results
    }

    fn run_block(&mut self, batch: &Batch) -> TargetLanes {
        let mut result = TargetLanes {
            finish: [EARLIEST; BLOCK],
            cost: [0.0; BLOCK],
        };
        self.block.run(batch.streams, |block, id| {
            if self.reach.model.finishes_target(id) {
                let finish = block.forward.early.lanes(id, ActivityEnd::Finish);
                block
                    .conditions
                    .raise_to_finish(&mut result.finish, id, finish);
            }
        });
        result
            .cost
            .copy_from_slice(&self.block.ledger.totals.target);
        result
    }

    fn run_changed_lanes(&mut self, batch: &Batch, control: &Control) {
        let (reach, unchanged) = (self.reach, self.run_block(batch));
        self.results.resize(self.what_ifs.len(), unchanged.clone());
        if reach.is_monotone {
            self.find_holding_lanes(&unchanged.finish);
            self.leeway.find(&mut self.block, reach, &unchanged.finish);
        }
        let mut gatherings = [Effect::MovesReadDates, Effect::OnlyCost]
            .map(|effect| (effect, Gathering::new(self.rerun.max_lanes())));
        let mut changed = Vec::new();
        for (index, &what_if) in self.what_ifs.iter().enumerate() {
            if control.is_cancelled() {
                return;
            }
            self.draw(index, &mut changed);
            let (moves_read_dates, changes_cost) = self.classify(what_if, &changed);
            for (effect, gathering) in &mut gatherings {
                let mut lanes = batch.counted
                    & match effect {
                        Effect::MovesReadDates => moves_read_dates,
                        Effect::OnlyCost => changes_cost & !moves_read_dates,
                    };
                while lanes.any() {
                    lanes = gathering.add(index, what_if, lanes, &changed);
                    if gathering.is_full() {
                        self.rerun(gathering, *effect);
                    }
                }
            }
        }
        for (effect, gathering) in &mut gatherings {
            if !gathering.is_empty() {
                self.rerun(gathering, *effect);
            }
        }
    }

    fn find_holding_lanes(&mut self, target_finish: &[Tick]) {
        let (block, graph) = (&mut self.block, self.reach.graph());
        self.holding.clear();
        for &id in &self.reach.read_nodes {
            for &reader in &self.reach.readers[id] {
                if let Reader::Cost(end) = reader {
                    self.holding.mark(id, end, Mask::ALL);
                } else if let Some((latest, timeline)) = latest_finish(block, target_finish, reader)
                {
                    let mut own = [0; BLOCK];
                    own.copy_from_slice(block.forward.early.lanes(id, ActivityEnd::Finish));
                    let from = graph.nodes[id].timeline;
                    block
                        .conditions
                        .converter
                        .convert(&mut own, from, timeline, Pass::Forward);
                    self.holding
                        .mark(id, ActivityEnd::Finish, dates::same_position(&own, &latest));
                }
            }
        }
        self.holding.follow(graph, &block.forward.drives);
    }

    /// Fills `changed` with the minutes of each node that a what-if changes, and adds the change in its
    /// risk's own cost to its result.
    fn draw(&mut self, index: usize, changed: &mut Vec<(NodeId, Minutes)>) {
        let (what_if, conditions) = (self.what_ifs[index], &mut self.block.conditions);
        what_if.begin(conditions);
        if let Some(risk_index) = what_if.risk_index()
            && conditions.inputs.risks.all[risk_index].in_target
        {
            let (cost, risks) = (&mut self.results[index].cost, &conditions.risks);
            sums::add_scaled(cost, risks.cost_without_what_if(risk_index), -1.0);
            sums::add_scaled(cost, risks.cost(risk_index), 1.0);
        }
        changed.clear();
        for &id in self.reach.changed_by(what_if) {
            changed.push((id, draw_minutes(conditions, id)));
        }
        WhatIf::end(conditions);
    }

    /// Returns the lanes in which a what-if may move a date that is read, and the lanes in which it may
    /// change the cost of some work.
    fn classify(&mut self, what_if: WhatIf, changed: &[(NodeId, Minutes)]) -> (Mask, Mask) {
        let (reach, graph) = (self.reach, self.reach.graph());
        let (mut moves_read_dates, mut changes_cost) = (Mask::NONE, Mask::NONE);
        for (id, minutes) in changed {
            let (id, mut own) = (*id, [0; BLOCK]);
            read_minutes(
                &self.block.conditions,
                &self.block.forward.early,
                id,
                &mut own,
            );
            let (shorter, longer) = (dates::greater(&own, minutes), dates::greater(minutes, &own));
            let cost = reach.target_cost(id);
            if cost.is_some_and(|cost| cost.untimed_factor.is_some())
                && what_if.pins(graph.nodes[id].owner).is_some()
            {
                changes_cost = Mask::ALL;
            } else if cost.is_some() || reach.leads_to_escalation[id] {
                changes_cost |= shorter | longer;
            }
            if !reach.leads_to_reader[id] {
                continue;
            } else if !reach.is_monotone {
                moves_read_dates |= shorter | longer;
                continue;
            }
            moves_read_dates |= (shorter | longer) & self.holding.of(id);
            // Two delays on one path add up, so only a single delay can be compared with its leeway.
            if changed.len() == 1 && longer.any() {
                moves_read_dates |= longer & self.passes_limit(id, &own, minutes);
            } else {
                moves_read_dates |= longer;
            }
            if shorter.any()
                && !graph.has_only_start_bounds(&graph.nodes[id])
                && reach.start_matters(id)
            {
                moves_read_dates |= shorter & self.starts_later(id, minutes);
            }
        }
        (moves_read_dates, changes_cost)
    }

    /// Returns the lanes in which a node may finish after its limit, with `minutes` in place of its `own`.
    fn passes_limit(&self, id: NodeId, own: &Minutes, minutes: &Minutes) -> Mask {
        let Some(limit) = self.leeway.finish_limit(id) else {
            return Mask::ALL;
        };
        let finish = self.block.forward.early.lanes(id, ActivityEnd::Finish);
        let mut later = [0; BLOCK];
        for (((later, finish), minutes), own) in later.iter_mut().zip(finish).zip(minutes).zip(own)
        {
            *later = finish + 2 * (minutes - own);
        }
        dates::greater(&later, limit)
    }

    /// Returns the lanes in which a node starts later with these `minutes`. Shorter work does so when a
    /// bound holds its finish.
    fn starts_later(&mut self, id: NodeId, minutes: &Minutes) -> Mask {
        let (forward, mut start, mut finish) = (&mut self.block.forward, [0; BLOCK], [0; BLOCK]);
        start.copy_from_slice(forward.early.lanes(id, ActivityEnd::Start));
        finish.copy_from_slice(forward.early.lanes(id, ActivityEnd::Finish));
        forward.schedule(&mut self.block.conditions, id, Round::WhatIf(minutes));
        let later = dates::greater(forward.early.lanes(id, ActivityEnd::Start), &start);
        forward.early.store(id, &start, &finish);
        later
    }

    /// Runs the gathered lanes, gives each what-if its results, and empties the gathering.
    fn rerun(&mut self, gathering: &mut Gathering, effect: Effect) {
        self.rerun.run(&mut self.block, gathering, effect);
        for (lane, index, source) in gathering.lanes() {
            let result = &mut self.results[index];
            result.cost[source] += self.rerun.cost_changes[lane];
            if let Some(finish) = self.rerun.target_finish(lane) {
                result.finish[source] = finish;
            }
        }
        gathering.clear();
    }
}
