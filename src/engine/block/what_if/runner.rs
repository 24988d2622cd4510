//! Runs a block, and then has the lanes that each what-if changes run again.

use super::change::{Minutes, WhatIf, draw_minutes};
use super::gathering::Gathering;
use super::reach::Reach;
use super::rerun::Rerun;
use super::scope::{Effect, Scope};
use crate::engine::block::{Block, Ledger, PassMode};
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, Mask, sums};
use crate::engine::run::{Batch, Control};
use crate::engine::tick::{EARLIEST, Tick};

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
    scope: Scope<'a>,
    rerun: Rerun<'a>,
    /// Each what-if has its results here.
    results: Vec<TargetLanes>,
    /// Each what-if has the lanes that have to be run again with no threshold.
    in_doubt: Vec<Mask>,
}

impl<'a> WhatIfRunner<'a> {
    /// Only [`PassMode::ForwardStored`] takes shortcuts. Any other mode runs the whole block again.
    pub fn new(reach: &'a Reach<'a>, what_ifs: &'a [WhatIf], mode: PassMode) -> Self {
        let inputs = &reach.model.inputs;
        let mut block = Block::new(reach.graph(), inputs, BLOCK, mode);
        // A what-if reads only the ledger's totals, so no activity's cost is stored.
        block.ledger = Ledger::new(inputs, BLOCK, PassMode::ForwardStreaming);
        Self {
            block,
            reach,
            what_ifs,
            scope: Scope::new(reach, what_ifs),
            rerun: Rerun::new(reach),
            results: Vec::new(),
            in_doubt: Vec::new(),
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
                block.raise_to_finish(&mut result.finish, id);
            }
        });
        result
            .cost
            .copy_from_slice(&self.block.ledger.totals.target);
        result
    }

    fn run_changed_lanes(&mut self, batch: &Batch, control: &Control) {
        let unchanged = self.run_block(batch);
        self.scope.find(&mut self.block, &unchanged.finish);
        self.results.resize(self.what_ifs.len(), unchanged);
        self.in_doubt = vec![Mask::NONE; self.what_ifs.len()];
        let mut gatherings =
            Effect::ALL.map(|effect| (effect, Gathering::new(self.rerun.max_lanes())));
        let mut changed = Vec::new();
        for (index, &what_if) in self.what_ifs.iter().enumerate() {
            if control.is_cancelled() {
                return;
            }
            what_if.begin(&mut self.block.conditions);
            self.add_risk_cost(index);
            self.draw_changed(what_if, &mut changed);
            let changes = self.scope.changes(&self.block, what_if, &changed);
            for (effect, gathering) in &mut gatherings {
                let lanes = self.scope.lanes_with(&changes, *effect) & batch.counted;
                self.gather(gathering, *effect, index, lanes, &changed);
            }
        }
        for (effect, gathering) in &mut gatherings {
            self.rerun(gathering, *effect);
        }
        let mut gathering = Gathering::new(self.rerun.max_lanes());
        for (index, &what_if) in self.what_ifs.iter().enumerate() {
            if self.in_doubt[index].any() {
                what_if.begin(&mut self.block.conditions);
                self.draw_changed(what_if, &mut changed);
                self.gather(
                    &mut gathering,
                    Effect::Any,
                    index,
                    self.in_doubt[index],
                    &changed,
                );
            }
        }
        self.rerun(&mut gathering, Effect::Any);
    }

    /// Adds the change in its risk's own cost to the results of the what-if that is in force.
    fn add_risk_cost(&mut self, index: usize) {
        let conditions = &self.block.conditions;
        if let Some(risk_index) = self.what_ifs[index].risk_index()
            && conditions.inputs.risks.all[risk_index].in_target
        {
            let (cost, risks) = (&mut self.results[index].cost, &conditions.risks);
            sums::add_scaled(cost, risks.cost_without_what_if(risk_index), -1.0);
            sums::add_scaled(cost, risks.cost(risk_index), 1.0);
        }
    }

    /// Fills `changed` with the minutes of each node that the what-if in force changes, and then ends it.
    fn draw_changed(&mut self, what_if: WhatIf, changed: &mut Vec<(NodeId, Minutes)>) {
        changed.clear();
        for &id in self.reach.changed_by(what_if) {
            changed.push((id, draw_minutes(&self.block.conditions, id)));
        }
        WhatIf::end(&mut self.block.conditions);
    }

    /// Adds a what-if's lanes to a gathering, which is run whenever it is full.
    fn gather(
        &mut self,
        gathering: &mut Gathering,
        effect: Effect,
        index: usize,
        mut lanes: Mask,
        changed: &[(NodeId, Minutes)],
    ) {
        while lanes.any() {
            lanes = gathering.add(index, self.what_ifs[index], lanes, changed);
            if gathering.is_full() {
                self.rerun(gathering, effect);
            }
        }
    }

    /// Runs the gathered lanes, gives each what-if its results, and empties the gathering.
    fn rerun(&mut self, gathering: &mut Gathering, effect: Effect) {
        if gathering.is_empty() {
            return;
        }
        self.rerun
            .run(&mut self.block, &self.scope, gathering, effect);
        for (lane, index, source) in gathering.lanes() {
            if self.rerun.is_in_doubt(lane) {
                self.in_doubt[index].set(source, true);
                continue;
            }
            let result = &mut self.results[index];
            result.cost[source] += self.rerun.cost_changes[lane];
            if let Some(finish) = self.rerun.target_finish(lane) {
                result.finish[source] = finish;
            }
        }
        gathering.clear();
    }
}
