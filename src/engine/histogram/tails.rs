//! The tails hold the values outside a histogram's body, in bins that follow the samples.
//!
//! A bin holds so few values that any value in it is within the sampling error of any other, however
//! far the bin is from the body and however wide it is.

use super::bin::Bin;
use crate::engine::lanes::cache;

/// Bins are joined while they hold no more than this many standard errors of their rank. The sampling
/// error of a percentile is 1.96 standard errors.
const STANDARD_ERRORS_IN_BIN: f64 = 1.25;
/// A longer run has the same bins as a run of this length, which limits the memory that they take.
const MAX_RESOLVED_ITERATIONS: usize = 100_000;
/// An empty space is a gap between clusters if it is this many times as wide as the bins beside it.
const GAP_RATIO: i64 = 4;
/// This many bins on each side of an empty space are compared with it.
const GAP_NEIGHBOURS: usize = 4;
/// At least this many values wait before their bins are found, because the bins are seldom in the cache.
const BATCH: usize = 16;

/// These are the counts that a histogram keeps outside its tails.
pub(super) struct InnerCounts {
    /// The body and each common value are one bin each, in rising order. A common value may lie in the body.
    pub parts: Vec<Bin>,
    /// This is the width of the body's bins, or one if there is no body.
    pub bin_width: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Tails {
    /// The bins are in rising order and do not overlap. Each begins and ends at a sample.
    pub bins: Box<[Bin]>,
    /// These values are not yet counted. Any that lie in no bin wait for the end of the round.
    pub waiting: Vec<i64>,
    /// This many of the first waiting values are known to lie in no bin.
    searched: usize,
}

impl Tails {
    /// Asks the processor for the memory in which the next values will wait.
    #[inline]
    pub fn prefetch(&self) {
        cache::prefetch(self.waiting.last());
    }

    /// Returns the waiting values, with room for `count` more.
    #[inline]
    pub fn make_room(&mut self, count: usize) -> &mut Vec<i64> {
        if self.waiting.len() + count > self.waiting.capacity() {
            self.count_waiting_values();
            if self.waiting.len() + count.max(BATCH) > self.waiting.capacity() {
                self.waiting
                    .reserve_exact(count.max(BATCH) + self.waiting.len() / 2);
            }
        }
        &mut self.waiting
    }

    /// Counts each waiting value that lies in a bin. The others go on waiting.
    fn count_waiting_values(&mut self) {
        let Some(last) = self.bins.len().checked_sub(1) else {
            return;
        };
        cache::prefetch(Some(&self.bins[..]));
        // Nothing here branches on a value, so that the processor can make several searches at once.
        let mut kept = self.searched;
        for index in self.searched..self.waiting.len() {
            let value = self.waiting[index];
            let found = self.bins[..last].partition_point(|bin| bin.to < value);
            let bin = &mut self.bins[found];
            let is_inside = (bin.from <= value) & (value <= bin.to);
            bin.count += u64::from(is_inside);
            self.waiting[kept] = value;
            kept += usize::from(!is_inside);
        }
        self.waiting.truncate(kept);
        self.searched = kept;
    }

    /// Counts every waiting value, in a new bin of its own if it lies in no other.
    pub fn bin_waiting_values(&mut self) {
        self.bins = self.take_bins().into();
    }

    /// Returns the bins as [`Self::bin_waiting_values`] leaves them. No value waits afterwards.
    fn take_bins(&mut self) -> Vec<Bin> {
        self.count_waiting_values();
        self.searched = 0;
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_unstable();
        let mut bins = Vec::with_capacity(self.bins.len() + waiting.len());
        let mut old = self.bins.iter().copied().peekable();
        for same in waiting.chunk_by(|a, b| a == b) {
            while let Some(bin) = old.next_if(|bin| bin.to < same[0]) {
                bins.push(bin);
            }
            bins.push(Bin::at(same[0], same.len() as u64));
        }
        bins.extend(old);
        bins
    }

    /// Bins the waiting values, and joins the bins that are finer than they need to be. The histogram
    /// has `total` values, from the first `done` of the run's `iterations`.
    pub fn settle(&mut self, inner: &InnerCounts, total: u64, done: usize, iterations: usize) {
        let bins = self.take_bins();
        // The bins will go on filling, so they are judged by the sampling error of the whole run.
        let share_done = done as f64 / iterations.min(MAX_RESOLVED_ITERATIONS) as f64;
        let allowance = STANDARD_ERRORS_IN_BIN.powi(2) * share_done / total as f64;
        let mut parts = inner.parts.iter().peekable();
        let mut joined: Vec<Bin> = Vec::with_capacity(bins.len());
        let mut below = 0;
        for (index, &bin) in bins.iter().enumerate() {
            let mut follows_part = false;
            while let Some(part) = parts.next_if(|part| part.to < bin.from) {
                below += part.count;
                follows_part = true;
            }
            below += bin.count;
            if !follows_part && let Some(last) = joined.last_mut() {
                let count = last.count + bin.count;
                let outside = (below - count).min(total - below) as f64;
                let is_small =
                    (count as f64).powi(2) <= allowance * outside * (total as f64 - outside);
                let is_narrow = bin.to - last.from < inner.bin_width;
                if is_narrow || (is_small && !follows_gap(&bins, index)) {
                    (last.to, last.count) = (bin.to, count);
                    continue;
                }
            }
            joined.push(bin);
        }
        self.bins = joined[..].into();
    }
}

/// Returns true if the bin at `index` is the first of a cluster, or follows the last of one.
fn follows_gap(bins: &[Bin], index: usize) -> bool {
    let (before, after) = bins.split_at(index);
    let space = after[0].from - before[index - 1].to;
    let is_far_narrower = |run: &[Bin; GAP_NEIGHBOURS]| {
        GAP_RATIO * (run[GAP_NEIGHBOURS - 1].to - run[0].from) < space
    };
    before.last_chunk().is_some_and(is_far_narrower)
        || after.first_chunk().is_some_and(is_far_narrower)
}
