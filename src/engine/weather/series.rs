//! Draws the series of scores that decides each period's loss.

use super::periods::{Period, Stretch};
use crate::engine::lanes::vectors::{LookupRows, Vectors};
use crate::engine::lanes::{GROUP, draws};
use crate::engine::sample::{GroupBits, Streams, TAILS};

/// These rows are used while a series is drawn.
#[derive(Debug, Default)]
pub struct SeriesRows {
    /// These rows hold the random bits for the next few steps.
    bits: GroupBits,
    lookup: LookupRows<f32>,
}

/// A series has each lane's score in the last period that was drawn.
#[derive(Debug, Default)]
pub struct Series {
    pub streams: Streams,
    scores: Vectors<f32>,
}

impl Series {
    /// Goes through the next stretch, and shows `visit` each period with its index and its scores.
    pub fn draw(
        &mut self,
        stretch: &Stretch,
        rows: &mut SeriesRows,
        mut visit: impl FnMut(usize, &Period, &Vectors<f32>),
    ) {
        let mut taken = 0;
        for (index, period) in stretch.periods.iter().enumerate() {
            for _ in 0..period.loss_draw.map_or(0, |loss_draw| loss_draw.step_count) {
                let steps = &stretch.steps[taken..];
                if taken % GROUP == 0 {
                    let streams = steps.iter().take(GROUP).map(|step| step.stream);
                    self.streams.bits_of_each(streams, &mut rows.bits);
                }
                let (step, bits) = (steps[0], &rows.bits[taken % GROUP]);
                draws::blend_normal(
                    &mut self.scores,
                    step.last_weight,
                    bits,
                    step.fresh_weight,
                    &TAILS,
                    &mut rows.lookup,
                );
                taken += 1;
            }
            visit(index, period, &self.scores);
        }
    }
}
