//! Gives each read date a threshold. Whatever cannot take that date past its threshold may be ignored.
//!
//! A result that lies after its threshold is then exact. Any other result has to be worked out again.

use super::reach::Reader;
use crate::engine::block::Block;
use crate::engine::graph::{NodeId, TimelineId};
use crate::engine::lanes::BLOCK;
use crate::engine::tick::{LATEST, Tick};

/// Weather and days off can add to a saving, so a threshold allows for these weeks more. The number
/// changes only the speed. Tests have short networks, and must also see thresholds that are passed.
const SPARE_WEEKS: f32 = if cfg!(test) { 0.01 } else { 3.0 };

#[derive(Clone)]
pub(super) struct Thresholds {
    /// This is the block's own finish of the schedule target, on the union timeline.
    target_finish: [Tick; BLOCK],
    /// Each threshold lies this many weeks before the block's own date, if it is not that date itself.
    weeks_before: Option<[f32; BLOCK]>,
}

impl Thresholds {
    /// Makes the block's own dates the thresholds.
    pub fn at_own_dates(target_finish: &[Tick; BLOCK]) -> Self {
        Self {
            target_finish: *target_finish,
            weeks_before: None,
        }
    }

    /// Returns thresholds that a what-if seldom reaches, if it saves these weeks of work.
    pub fn before(&self, weeks_saved: &[f32; BLOCK]) -> Self {
        Self {
            target_finish: self.target_finish,
            weeks_before: Some(weeks_saved.map(|weeks| weeks + SPARE_WEEKS)),
        }
    }

    pub fn are_own_dates(&self) -> bool {
        self.weeks_before.is_none()
    }

    /// Returns the threshold of the date that a reader of the node `id` reads, and its timeline.
    pub fn of(&self, block: &Block<'_>, id: NodeId, reader: Reader) -> ([Tick; BLOCK], TimelineId) {
        let (graph, inputs) = (block.conditions.graph, block.conditions.inputs);
        let (own, timeline) = match reader {
            Reader::Target => (&self.target_finish[..], graph.union_timeline),
            Reader::Overhead(index) => (
                block.ledger.overhead_finish(index),
                inputs.overheads.all[index].timeline,
            ),
            Reader::Damages(index) => (block.ledger.milestones.of(index), graph.union_timeline),
            Reader::Cost(end) => (block.forward.early.lanes(id, end), graph.nodes[id].timeline),
        };
        let mut threshold = [0; BLOCK];
        threshold.copy_from_slice(own);
        if let Some(weeks_before) = &self.weeks_before {
            let ticks_per_week = 2.0 * graph.time(timeline).minutes_per_week().max(1) as f32;
            for (threshold, weeks) in threshold.iter_mut().zip(weeks_before) {
                *threshold -= ((weeks * ticks_per_week) as Tick).min(LATEST);
            }
        }
        (threshold, timeline)
    }
}
