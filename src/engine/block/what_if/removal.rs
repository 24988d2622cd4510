//! Removes risks from one block for good, one after another, and follows the schedule target's finish.
//!
//! A part of the network never finishes later than the whole. So the nodes that have held up the target
//! give a quick lower bound for each risk, and the whole network is needed only for the best risks.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::change::{Minutes, WhatIf, draw_minutes};
use super::gathering::Gathering;
use super::holding::HoldingLanes;
use super::reach::Reach;
use crate::engine::block::branches::ActiveMasks;
use crate::engine::block::convert::KeptWeather;
use crate::engine::block::forward::{ForwardPass, Round};
use crate::engine::block::risks::RiskSamples;
use crate::engine::block::{Conditions, PassMode};
use crate::engine::graph::NodeId;
use crate::engine::lanes::cache::prefetch;
use crate::engine::lanes::{BLOCK, LaneBuffer, LaneSources, Mask, dates, gather_numbers};
use crate::engine::run::Batch;
use crate::engine::sample::Sampler;
use crate::engine::tick::{EARLIEST, Shift, Tick};
use crate::schedule::ActivityEnd;

/// This is all that chance decided in one block.
struct Draws<'a> {
    sampler: Sampler,
    risks: RiskSamples,
    active: ActiveMasks<'a>,
    weather: KeptWeather,
    minutes: LaneBuffer<i32>,
}

/// This is what is known about one block, with some risks removed.
#[derive(Clone)]
struct Knowledge {
    finish: [Tick; BLOCK],
    /// Each risk has the lanes in which one of its nodes holds up the target.
    holding: Vec<Mask>,
    /// Each node has a flag that is set if the node has never held up the target in any lane.
    never_held: Vec<bool>,
}

/// This is what one block keeps between the steps.
#[derive(Default)]
pub struct KeptBlock<'a> {
    /// The draws are made again in each step, if there is no room to keep them.
    draws: Option<Draws<'a>>,
    /// The draws and the knowledge are without this many of the removed risks.
    removed_count: usize,
    knowledge: Option<Knowledge>,
    /// This is the last risk that was tried, with what would be known without it.
    trial: Option<(usize, Knowledge)>,
}

/// This is one thread's scheduler for removals.
pub struct RemovalRunner<'a> {
    reach: Arc<Reach<'a>>,
    conditions: Conditions<'a>,
    minutes: LaneBuffer<i32>,
    /// Each width that has been needed has a pass.
    passes: BTreeMap<usize, ForwardPass>,
    holding: HoldingLanes,
    /// Each node has a flag that is set if the node does not lead to the target.
    unrelated: Vec<bool>,
    /// The last pass gave these finishes to the target's nodes, on the union timeline.
    target_nodes: Vec<(NodeId, [Tick; BLOCK])>,
}

impl<'a> RemovalRunner<'a> {
    /// The model's finishes must not depend on late dates, on dated branches or on lags in percent.
    pub fn new(reach: &Arc<Reach<'a>>) -> Self {
        let (model, graph) = (reach.model, reach.graph());
        let mut targets = reach.read_nodes.clone();
        targets.retain(|&id| model.finishes_target(id));
        Self {
            reach: Arc::clone(reach),
            conditions: Conditions::new(graph, &model.inputs, BLOCK),
            minutes: LaneBuffer::new(graph.nodes.len(), BLOCK),
            passes: BTreeMap::new(),
            holding: HoldingLanes::new(graph),
            unrelated: reach
                .leading_to(&targets)
                .iter()
                .map(|leads| !leads)
                .collect(),
            target_nodes: Vec::new(),
        }
    }

    /// Moves to a block, and takes the `removed` risks out of it.
    pub fn open(&mut self, kept: &mut KeptBlock<'a>, batch: &Batch, removed: &[usize]) {
        match &mut kept.draws {
            Some(draws) => self.swap(draws),
            None => self.draw(batch, &removed[..kept.removed_count]),
        }
        if kept.knowledge.is_none() {
            let nothing = Knowledge {
                finish: [EARLIEST; BLOCK],
                holding: vec![Mask::NONE; self.conditions.inputs.risks.all.len()],
                never_held: vec![true; self.unrelated.len()],
            };
            kept.knowledge = Some(self.learn(nothing, WhatIf::Unchanged, batch.counted));
        }
        for &risk in &removed[kept.removed_count..] {
            if kept.trial.as_ref().is_none_or(|(tried, _)| *tried != risk) {
                self.finishes_without(kept, batch, risk);
            }
            kept.knowledge = kept.trial.take().map(|(_, knowledge)| knowledge);
            self.cancel_risk(risk);
            for &id in self.reach.changed_by(WhatIf::Without(risk)) {
                self.minutes
                    .row_mut(id)
                    .copy_from_slice(&draw_minutes(&self.conditions, id));
            }
        }
        kept.removed_count = removed.len();
    }

    /// Leaves the open block. It keeps its draws if it had them, or if `has_room` for their bytes.
    pub fn close(&mut self, kept: &mut KeptBlock<'a>, has_room: impl FnOnce(usize) -> bool) {
        if let Some(draws) = &mut kept.draws {
            return self.swap(draws);
        }
        let Conditions { graph, inputs, .. } = self.conditions;
        let mut draws = Draws {
            sampler: Sampler::new(&inputs.sources, BLOCK),
            risks: RiskSamples::new(inputs.risks.all.len(), BLOCK),
            active: ActiveMasks::new(graph, inputs.forks.as_ref()),
            weather: KeptWeather::default(),
            minutes: LaneBuffer::new(graph.nodes.len(), BLOCK),
        };
        self.swap(&mut draws);
        let bytes =
            graph.nodes.len() * size_of::<Minutes>() + draws.risks.bytes() + draws.weather.bytes();
        if has_room(bytes) {
            kept.draws = Some(draws);
        } else {
            self.swap(&mut draws);
        }
    }

    fn swap(&mut self, draws: &mut Draws<'a>) {
        std::mem::swap(&mut self.conditions.sampler, &mut draws.sampler);
        std::mem::swap(&mut self.conditions.risks, &mut draws.risks);
        std::mem::swap(&mut self.conditions.active, &mut draws.active);
        std::mem::swap(&mut self.minutes, &mut draws.minutes);
        self.conditions.converter.swap_weather(&mut draws.weather);
    }

    fn draw(&mut self, batch: &Batch, removed: &[usize]) {
        self.conditions.begin(batch.streams);
        for &risk in removed {
            self.cancel_risk(risk);
        }
        let conditions = &mut self.conditions;
        for id in 0..conditions.graph.nodes.len() {
            self.minutes
                .row_mut(id)
                .copy_from_slice(&draw_minutes(conditions, id));
            conditions.active.activate(id);
            if let Some(fork) = conditions.active.fork_at(id) {
                conditions.active.choose_branch(
                    id,
                    fork,
                    batch.streams,
                    &[0; BLOCK],
                    &mut conditions.converter,
                );
            }
        }
    }

    fn cancel_risk(&mut self, index: usize) {
        let conditions = &mut self.conditions;
        let (risk, without) = (
            &conditions.inputs.risks.all[index],
            Some(WhatIf::Without(index)),
        );
        conditions
            .risks
            .draw(index, risk, &conditions.sampler, without);
    }

    /// Returns the target's finishes in the open block without one more risk.
    pub fn finishes_without(
        &mut self,
        kept: &mut KeptBlock<'a>,
        batch: &Batch,
        risk: usize,
    ) -> [Tick; BLOCK] {
        let before = kept.knowledge.clone().expect("the block is open");
        let lanes = self.conditions.risks.occurred(risk) & batch.counted;
        let after = self.learn(before, WhatIf::Without(risk), lanes);
        kept.trial.insert((risk, after)).1.finish
    }

    /// Returns finishes that are no later than the target's, without each of the `risks` in turn. No time
    /// goes on a lane that now finishes before `from`, so its bound may be the earliest date of all.
    pub fn lower_bounds(
        &mut self,
        kept: &KeptBlock<'a>,
        risks: &[usize],
        from: Tick,
    ) -> Vec<[Tick; BLOCK]> {
        let knowledge = kept.knowledge.as_ref().expect("the block is open");
        self.conditions.omitted.clone_from(&knowledge.never_held);
        let (mut bounds, mut gathering) =
            (vec![knowledge.finish; risks.len()], Gathering::new(BLOCK));
        let early_lanes = dates::greater(&[from; BLOCK], &knowledge.finish);
        let run = |runner: &mut Self, gathering: &mut Gathering, bounds: &mut [[Tick; BLOCK]]| {
            let finishes = runner.pass(gathering, |minutes| Round::WhatIf(minutes));
            for (lane, index, source) in gathering.lanes() {
                bounds[index][source] = finishes[lane];
            }
            gathering.clear();
        };
        for (index, &risk) in risks.iter().enumerate() {
            // In the other lanes, the path that holds up the target is still there.
            let mut lanes = self.conditions.risks.occurred(risk) & knowledge.holding[risk];
            for lane in (lanes & early_lanes).lanes() {
                bounds[index][lane] = bounds[index][lane].min(0);
            }
            lanes &= !early_lanes;
            if !lanes.any() {
                continue;
            }
            let what_if = WhatIf::Without(risk);
            let changed = self.changed_minutes(what_if);
            while lanes.any() {
                lanes = gathering.add(index, what_if, lanes, &changed);
                if gathering.is_full() {
                    run(self, &mut gathering, &mut bounds);
                }
            }
        }
        if !gathering.is_empty() {
            run(self, &mut gathering, &mut bounds);
        }
        bounds
    }

    /// Returns the minutes of each node that a what-if changes, unless the node is omitted.
    fn changed_minutes(&mut self, what_if: WhatIf) -> Vec<(NodeId, Minutes)> {
        let mut changed = Vec::new();
        what_if.begin(&mut self.conditions);
        for &id in self.reach.changed_by(what_if) {
            if !self.conditions.omits(id) {
                changed.push((id, draw_minutes(&self.conditions, id)));
            }
        }
        WhatIf::end(&mut self.conditions);
        changed
    }

    /// Runs some `lanes` through the whole network under a what-if, and updates what is known of them.
    fn learn(&mut self, mut knowledge: Knowledge, what_if: WhatIf, lanes: Mask) -> Knowledge {
        if !lanes.any() {
            return knowledge;
        }
        self.conditions.omitted.clone_from(&self.unrelated);
        let mut gathering = Gathering::new(BLOCK);
        gathering.add(0, what_if, lanes, &self.changed_minutes(what_if));
        let finishes = self.pass(&gathering, |minutes| Round::TracedWhatIf(minutes));

        let gathered = Mask::first(gathering.sources.len());
        self.holding.clear();
        for (id, own) in &self.target_nodes {
            self.holding.mark(
                *id,
                ActivityEnd::Finish,
                dates::same_position(own, &finishes) & gathered,
            );
        }
        let drives = &self.passes[&LaneSources::new(&gathering.sources).width()].drives;
        self.holding.follow(self.reach.graph(), drives);

        for (lane, _, source) in gathering.lanes() {
            knowledge.finish[source] = finishes[lane];
        }
        for (id, never_held) in knowledge.never_held.iter_mut().enumerate() {
            *never_held &= !self.holding.of(id).any();
        }
        for (risk, holding) in knowledge.holding.iter_mut().enumerate() {
            let mut held = Mask::NONE;
            for &id in self.reach.changed_by(WhatIf::Without(risk)) {
                held |= self.holding.of(id);
            }
            *holding &= !lanes;
            for lane in held.lanes() {
                holding.set(gathering.sources[lane].into(), true);
            }
        }
        knowledge
    }

    /// Takes gathered lanes through the nodes that are not omitted, and returns the target's finishes.
    fn pass(&mut self, gathering: &Gathering, round: fn(&[i32]) -> Round<'_>) -> [Tick; BLOCK] {
        let sources = LaneSources::new(&gathering.sources);
        let (graph, width) = (self.reach.graph(), sources.width());
        let new_pass = || ForwardPass::new(graph, width, PassMode::ForwardStreaming);
        let (forward, conditions) = (
            self.passes.entry(width).or_insert_with(new_pass),
            &mut self.conditions,
        );
        let (mut latest, minutes) = ([EARLIEST; BLOCK], &mut [0; BLOCK][..width]);
        let nodes: Vec<NodeId> = (0..graph.nodes.len())
            .filter(|&id| !conditions.omits(id))
            .collect();
        self.target_nodes.clear();
        conditions.gather(Some(sources));
        conditions.converter.restart_prefetching();
        for (index, &id) in nodes.iter().enumerate() {
            prefetch(nodes.get(index + 2).map(|&later| self.minutes.row(later)));
            if let Some(&[near, _, _, far]) = nodes.get(index + 3..index + 7) {
                forward.prefetch_nodes(graph, conditions.inputs, near, far);
            }
            gather_numbers(minutes, self.minutes.row(id), sources.all());
            for patch in gathering.patches_at(id) {
                minutes[patch.lanes.clone()].copy_from_slice(gathering.minutes_of(patch));
            }
            forward.schedule(conditions, id, round(minutes));
            if self.reach.model.finishes_target(id) {
                let mut own = [EARLIEST; BLOCK];
                conditions.raise_to_finish(
                    &mut own,
                    id,
                    forward.early.lanes(id, ActivityEnd::Finish),
                );
                dates::raise(&mut latest, &own, Shift::NONE);
                self.target_nodes.push((id, own));
            }
        }
        conditions.gather(None);
        latest
    }
}
