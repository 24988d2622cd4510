//! Spreads sums of money evenly over working time, and adds them up by period.

use crate::engine::block::Conditions;
use crate::engine::graph::{Graph, NodeEnds, TimelineId};
use crate::engine::lanes::payment::{self, Payment};
use crate::engine::lanes::{BLOCK, LaneBuffer, sums};
use crate::engine::tick::{Pass, Tick};
use crate::schedule::Instant;

/// These are the ends of the periods on one timeline. Weather gives each lane its own.
struct PeriodEnds {
    ticks: LaneBuffer<Tick>,
    /// Each period has the least and the greatest of its ticks here. The list is empty until the present
    /// block needs the timeline.
    ranges: Vec<(Tick, Tick)>,
}

/// The spending is what one block has paid by the end of each period.
pub(super) struct Spending<'a> {
    ends: &'a [Instant],
    width: usize,
    by_timeline: Vec<Option<PeriodEnds>>,
    /// Each period has a row with the paid part of the sums that are still being paid at its end.
    in_progress: LaneBuffer<f64>,
    /// Each period has a row with the sums that are first paid in full, in every lane, by its end.
    completed: LaneBuffer<f64>,
    /// This is the sum that is being spread.
    payment: Payment,
}

impl<'a> Spending<'a> {
    pub fn new(graph: &Graph, ends: &'a [Instant], width: usize) -> Self {
        Self {
            ends,
            width,
            by_timeline: graph.timelines.iter().map(|_| None).collect(),
            in_progress: LaneBuffer::new(ends.len(), width),
            completed: LaneBuffer::new(ends.len(), width),
            payment: Payment::new(),
        }
    }

    /// Forgets the last block's money and weather.
    pub fn clear(&mut self) {
        for period in 0..self.ends.len() {
            self.in_progress.row_mut(period).fill(0.0);
            self.completed.row_mut(period).fill(0.0);
        }
        for ends in self.by_timeline.iter_mut().flatten() {
            ends.ranges.clear();
        }
    }

    /// Spreads `money` between `dates`. Where they have no working time between them, all is paid at the
    /// finish.
    pub fn add(
        &mut self,
        conditions: &mut Conditions<'_>,
        timeline: TimelineId,
        dates: NodeEnds<&[Tick]>,
        money: &[f64],
    ) {
        let (earliest, latest) = payment::spread(&mut self.payment, dates, money);
        if earliest > latest {
            return;
        }
        let ends = self.by_timeline[timeline].get_or_insert_with(|| PeriodEnds {
            ticks: LaneBuffer::new(self.ends.len(), self.width),
            ranges: Vec::new(),
        });
        if ends.ranges.is_empty() {
            ends.fill(conditions, timeline, self.ends);
        }
        let first = ends.ranges.partition_point(|range| range.1 <= earliest);
        for period in first..self.ends.len() {
            if ends.ranges[period].0 >= latest {
                return sums::add_scaled(self.completed.row_mut(period), money, 1.0);
            }
            let (paid, ticks) = (self.in_progress.row_mut(period), ends.ticks.row(period));
            payment::add_paid(paid, &self.payment, ticks);
        }
    }

    /// Returns a row for each period, with all that is paid by its end. Call this once for each block.
    pub fn cumulative(&mut self) -> &LaneBuffer<f64> {
        let completed = &mut [0.0; BLOCK][..self.width];
        for period in 0..self.ends.len() {
            sums::add_scaled(completed, self.completed.row(period), 1.0);
            sums::add_scaled(self.in_progress.row_mut(period), completed, 1.0);
        }
        &self.in_progress
    }
}

impl PeriodEnds {
    fn fill(&mut self, conditions: &mut Conditions<'_>, timeline: TimelineId, ends: &[Instant]) {
        let time = conditions.graph.time(timeline);
        for (period, &end) in ends.iter().enumerate() {
            let (ticks, tick) = (self.ticks.row_mut(period), 2 * time.position(end));
            let converter = &mut conditions.converter;
            converter.fill(ticks, tick, timeline, Pass::Backward);
            // Work that finishes at a period's end is in that period, and work that starts there is not.
            for tick in ticks.iter_mut() {
                *tick &= !1;
            }
            self.ranges.push(sums::range(ticks));
        }
    }
}
