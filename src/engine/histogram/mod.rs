//! A histogram counts the values of one quantity, finely enough for any percentile.
//!
//! The first values decide the [`Layout`]: two common values that are counted exactly, and equal bins
//! over the body. A value outside the body goes to the tails, whose bins follow the samples. Bins
//! change only between [`Round`]s, so the order of the blocks within a round cannot matter.

mod bin;
mod body;
mod layout;
mod reader;
mod tails;
#[cfg(test)]
mod tests;

use super::lanes::{BLOCK, bins};
use super::run::Round;
pub use bin::Bin;
use layout::{Layout, MIN_LAYOUT_VALUES};
use reader::BinReader;
use tails::Tails;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Histogram {
    pub count: u64,
    pub least: i64,
    pub greatest: i64,
    /// This is the number of the latest round that added a value.
    round: u32,
    /// All the values wait in the tails until there are enough to decide the layout.
    layout: Option<Layout>,
    tails: Tails,
}

impl Histogram {
    /// Asks the processor for the bins, which will soon be added to.
    #[inline]
    pub(super) fn prefetch(&self) {
        if let Some(layout) = &self.layout {
            layout.prefetch();
        }
        self.tails.prefetch();
    }

    /// Adds at most one block of lanes. `range` is the least and the greatest lane.
    pub(super) fn add(&mut self, lanes: &[i32], range: (i32, i32), round: Round) {
        if lanes.is_empty() {
            return;
        }
        self.begin(round);
        let (low, high) = (i64::from(range.0), i64::from(range.1));
        match &mut self.layout {
            Some(layout) if low == high => layout.add(low, lanes.len() as u32, &mut self.tails),
            Some(layout) if layout.fits_lanes => layout.add_lanes(lanes, &mut self.tails),
            _ => {
                let mut values = [0; BLOCK];
                for (value, &lane) in values.iter_mut().zip(lanes) {
                    *value = lane.into();
                }
                return self.add_wide(&values[..lanes.len()], round);
            }
        }
        self.count_added(lanes.len(), low, high);
    }

    /// Adds at most one block of values, one by one. The values need not fit in a lane.
    pub(super) fn add_wide(&mut self, values: &[i64], round: Round) {
        let Some((&low, &high)) = values.iter().min().zip(values.iter().max()) else {
            return;
        };
        self.begin(round);
        match &mut self.layout {
            Some(layout) => {
                for &value in values {
                    layout.add(value, 1, &mut self.tails);
                }
            }
            None => self.tails.waiting.extend_from_slice(values),
        }
        self.count_added(values.len(), low, high);
        // The first round has only this block, so its values need not take up memory until the next.
        if round.number == 0 {
            self.decide_layout();
        }
    }

    fn count_added(&mut self, count: usize, low: i64, high: i64) {
        if self.count == 0 {
            (self.least, self.greatest) = (low, high);
        }
        (self.least, self.greatest) = (self.least.min(low), self.greatest.max(high));
        self.count += count as u64;
    }

    /// Settles the earlier rounds' values, if `round` has just begun.
    #[inline]
    fn begin(&mut self, round: Round) {
        if round.number != self.round {
            self.round = round.number;
            self.decide_layout();
            self.settle(round.first, round.iterations);
        }
    }

    /// Gives the waiting values their bins, once there is a layout and `done` iterations have run.
    fn settle(&mut self, done: usize, iterations: usize) {
        if let Some(layout) = &self.layout
            && !self.tails.waiting.is_empty()
        {
            self.tails
                .settle(&layout.inner_counts(), self.count, done, iterations);
        }
    }

    fn decide_layout(&mut self) {
        if self.layout.is_some() || self.tails.waiting.len() < MIN_LAYOUT_VALUES {
            return;
        }
        let mut values = std::mem::take(&mut self.tails.waiting);
        let (count, range) = (values.len(), (self.least, self.greatest));
        let mut lanes = None;
        if count <= BLOCK && i32::try_from(range.0).is_ok() && i32::try_from(range.1).is_ok() {
            let lanes = lanes.insert([i32::MAX; BLOCK]);
            for (lane, &value) in lanes.iter_mut().zip(&values) {
                *lane = value as i32;
            }
            for (value, &lane) in values.iter_mut().zip(&bins::sorted(lanes)) {
                *value = lane.into();
            }
        } else {
            values.sort_unstable();
        }
        let layout = self.layout.insert(Layout::around(&values));
        match &lanes {
            Some(lanes) if layout.fits_lanes => layout.add_lanes(&lanes[..count], &mut self.tails),
            _ => {
                for value in values {
                    layout.add(value, 1, &mut self.tails);
                }
            }
        }
    }

    /// Bins the values that still wait at the end of a run. The bins can be read only after this call.
    pub(super) fn finish(&mut self, iterations: usize) {
        self.settle(iterations, iterations);
        if self.layout.is_none() {
            self.tails.bin_waiting_values();
        }
    }

    /// Returns the bin that holds the value with `rank`, and the number of values before that bin. The
    /// least value has rank 1. The common values and both end values have bins to themselves.
    pub fn bin_with_rank(&self, rank: u64) -> Option<(Bin, u64)> {
        BinReader::new(self).find(rank)
    }

    /// Returns the occupied bins in rising order, as [`Self::bin_with_rank`] gives them.
    pub fn bins(&self) -> impl Iterator<Item = Bin> {
        let (mut reader, mut rank) = (BinReader::new(self), 1);
        std::iter::from_fn(move || {
            let (bin, _) = reader.find(rank)?;
            rank += bin.count;
            Some(bin)
        })
    }
}
