//! Decides what a what-if can do in each lane of a block, and which moves then have to be followed.

use super::change::{Minutes, WhatIf, read_minutes};
use super::extremes::Extremes;
use super::holding::HoldingLanes;
use super::leeway::Leeway;
use super::rate_steps::RateSteps;
use super::reach::{Reach, target_cost};
use super::thresholds::Thresholds;
use crate::engine::block::Block;
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, Mask, dates};
use crate::engine::tick::{Pass, Tick};

/// With fewer what-ifs than this, a pass that finds what to ignore takes longer than it saves.
const MIN_WHAT_IFS: usize = 4;

/// The effect is the most that a what-if can do in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// Nothing that is followed can move far enough to matter. Only the changed work changes the cost.
    OnlyCost,
    /// No date can become earlier.
    OnlyDelay,
    /// Read dates are expected to stay after their thresholds. That has to be checked.
    NearOwnDates,
    /// Nothing is known, so every move is followed.
    Any,
}

impl Effect {
    pub const ALL: [Self; 4] = [
        Self::OnlyCost,
        Self::OnlyDelay,
        Self::NearOwnDates,
        Self::Any,
    ];
}

/// These are the lanes in which one what-if does each thing.
#[derive(Default)]
pub(super) struct Changes {
    changes_cost: Mask,
    /// These lanes include all those in which a read date moves, or a rate changes.
    must_follow: Mask,
    /// The what-if may make some date earlier in these lanes.
    advances: Mask,
}

pub(super) struct Scope<'a> {
    reach: &'a Reach<'a>,
    what_ifs: &'a [WhatIf],
    holding: HoldingLanes,
    rate_steps: RateSteps,
    /// This leeway is for lanes that are only delayed. Its thresholds are the block's own dates.
    delay_leeway: Leeway,
    /// This leeway is for the thresholds in `near_thresholds`, if the block has them.
    near_leeway: Leeway,
    near_thresholds: Option<Thresholds>,
}

impl<'a> Scope<'a> {
    pub fn new(reach: &'a Reach<'a>, what_ifs: &'a [WhatIf]) -> Self {
        let graph = reach.graph();
        Self {
            reach,
            what_ifs,
            holding: HoldingLanes::new(graph),
            rate_steps: RateSteps::new(reach),
            delay_leeway: Leeway::new(graph),
            near_leeway: Leeway::new(graph),
            near_thresholds: None,
        }
    }

    /// Studies a block that has run.
    pub fn find(&mut self, block: &mut Block<'_>, target_finish: &[Tick; BLOCK]) {
        let reach = self.reach;
        if !reach.is_monotone {
            return;
        }
        let own_dates = Thresholds::at_own_dates(target_finish);
        self.find_holding_lanes(block, &own_dates);
        let extremes = Extremes::find(block, reach, self.what_ifs, &self.holding);
        if extremes.lengthens {
            self.rate_steps.find_for_delays(block, reach);
            self.delay_leeway
                .find(block, reach, &own_dates, &self.rate_steps, &extremes);
        }
        if self.what_ifs.len() >= MIN_WHAT_IFS {
            self.rate_steps.find(block, reach, &extremes);
            let thresholds = self
                .near_thresholds
                .insert(own_dates.before(&extremes.weeks_saved));
            self.near_leeway
                .find(block, reach, thresholds, &self.rate_steps, &extremes);
        }
    }

    fn find_holding_lanes(&mut self, block: &mut Block<'_>, own_dates: &Thresholds) {
        let (graph, mut own) = (self.reach.graph(), [0; BLOCK]);
        self.holding.clear();
        for &id in &self.reach.read_nodes {
            for &reader in &self.reach.readers[id] {
                let (read, timeline) = own_dates.of(block, id, reader);
                own.copy_from_slice(block.forward.early.lanes(id, reader.end()));
                let from = graph.nodes[id].timeline;
                block
                    .conditions
                    .converter
                    .convert(&mut own, from, timeline, Pass::Forward);
                self.holding
                    .mark(id, reader.end(), dates::same_position(&own, &read));
            }
        }
        self.holding.follow(graph, &block.forward.drives);
    }

    /// Works out what a what-if does, from the minutes that it gives to the `changed` nodes.
    pub fn changes(
        &self,
        block: &Block<'_>,
        what_if: WhatIf,
        changed: &[(NodeId, Minutes)],
    ) -> Changes {
        let (reach, graph) = (self.reach, self.reach.graph());
        let (mut changes, mut own) = (Changes::default(), [0; BLOCK]);
        for (id, minutes) in changed {
            let (id, node) = (*id, &graph.nodes[*id]);
            read_minutes(&block.conditions, &block.forward.early, id, &mut own);
            let (shorter, longer) = (dates::greater(&own, minutes), dates::greater(minutes, &own));
            let (differs, cost) = (shorter | longer, target_cost(reach.model, id));
            if cost.is_some_and(|cost| cost.untimed_factor.is_some())
                && what_if.pins(node.owner).is_some()
            {
                changes.changes_cost = Mask::ALL;
            }
            if cost.is_some() {
                changes.changes_cost |= differs;
            }
            if !reach.is_followed(id) {
                continue;
            } else if !reach.is_monotone {
                changes.must_follow |= differs;
                continue;
            }
            changes.advances |= shorter;
            if reach.leads_to_escalation[id] {
                changes.must_follow |= differs;
            }
            changes.must_follow |= differs & self.holding.of(id);
            if longer.any() {
                changes.must_follow |= longer & self.passes_leeway(id, &own, minutes);
            }
            // Where a bound holds the finish, shorter work starts later and longer work starts sooner.
            if !graph.has_only_start_bounds(node) && reach.start_matters(id) {
                changes.must_follow |= shorter;
                changes.advances |= longer;
            }
        }
        changes
    }

    /// Returns the lanes in which a node may use more than its leeway, with `minutes` in place of its `own`.
    fn passes_leeway(&self, id: NodeId, own: &Minutes, minutes: &Minutes) -> Mask {
        // A milestone's delay can be on another calendar than its dates.
        if self.reach.graph().nodes[id].work == 0 {
            return Mask::ALL;
        }
        let delay: [Tick; BLOCK] = std::array::from_fn(|lane| 2 * (minutes[lane] - own[lane]));
        dates::greater(&delay, &self.delay_leeway.of(id))
    }

    /// Returns the lanes in which a what-if has one effect. No lane has two.
    pub fn lanes_with(&self, changes: &Changes, effect: Effect) -> Mask {
        let moves = changes.must_follow;
        match effect {
            Effect::OnlyCost => changes.changes_cost & !moves,
            Effect::Any if !self.reach.is_monotone => moves,
            _ if !self.reach.is_monotone => Mask::NONE,
            Effect::OnlyDelay => moves & !changes.advances,
            Effect::NearOwnDates if self.near_thresholds.is_some() => moves & changes.advances,
            Effect::Any if self.near_thresholds.is_none() => moves & changes.advances,
            Effect::NearOwnDates | Effect::Any => Mask::NONE,
        }
    }

    /// Returns the thresholds that the read dates must stay after, if the effect has any.
    pub fn thresholds(&self, effect: Effect) -> Option<&Thresholds> {
        if effect == Effect::NearOwnDates {
            self.near_thresholds.as_ref()
        } else {
            None
        }
    }

    /// Returns true if a move of the node can matter in any lane.
    #[inline]
    pub fn includes(&self, id: NodeId, effect: Effect) -> bool {
        effect != Effect::OnlyCost && self.reach.is_followed(id)
    }

    /// Asks the processor for what [`Self::ignored_moves`] will need.
    #[inline]
    pub fn prefetch(&self, id: NodeId, effect: Effect) {
        match effect {
            Effect::OnlyDelay => self.delay_leeway.prefetch(id),
            Effect::NearOwnDates => self.near_leeway.prefetch(id),
            Effect::OnlyCost | Effect::Any => {}
        }
    }

    /// Returns the ticks by which a node may move later in each lane, and still be treated as unmoved.
    /// Where that is zero or more, a move to an earlier date does not matter either. Returns `None` if
    /// every move matters.
    #[inline]
    pub fn ignored_moves(&self, id: NodeId, effect: Effect) -> Option<[Tick; BLOCK]> {
        match effect {
            _ if !self.includes(id, effect) => Some([Tick::MAX; BLOCK]),
            Effect::OnlyDelay => Some(self.delay_leeway.of(id)),
            Effect::NearOwnDates => Some(self.near_leeway.of(id)),
            Effect::OnlyCost | Effect::Any => None,
        }
    }
}
