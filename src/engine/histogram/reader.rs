//! Reads a histogram's parts as one series of bins, in rising order.

use super::Histogram;
use super::bin::Bin;
use super::body::Body;
use super::layout::CommonValue;
use crate::engine::lanes::bins::{BINS, BODY_BINS};

/// A reader finds the bins that hold some ranks. The least value has rank 1, and the ranks that one
/// reader is asked for must not fall.
pub(super) struct BinReader<'h> {
    histogram: &'h Histogram,
    common: &'h [CommonValue],
    /// The reader has not yet passed these bins of the tail below the body.
    lower: &'h [Bin],
    body: Option<&'h Body>,
    body_counts: [u32; BINS],
    /// The reader has passed this many bins of the body.
    body_index: usize,
    /// The reader has not yet passed these bins of the tail above the body.
    upper: &'h [Bin],
    /// The bins that have been passed hold this many values, none of which is a common value.
    passed: u64,
}

impl<'h> BinReader<'h> {
    #[inline]
    pub fn new(histogram: &'h Histogram) -> Self {
        let (layout, tails) = (histogram.layout.as_ref(), &histogram.tails.bins);
        let body = layout.and_then(|layout| layout.body.as_deref());
        let body_from = body.map_or(0, |body| body.span().start);
        let (lower, upper) = tails.split_at(tails.partition_point(|bin| bin.to < body_from));
        Self {
            histogram,
            common: layout.map_or(&[], |layout| &layout.common),
            lower,
            body,
            body_counts: body.map_or([0; BINS], Body::counts),
            body_index: 0,
            upper,
            passed: 0,
        }
    }

    /// Returns the bin that holds `rank`, and the number of values before that bin. The least and the
    /// greatest value have bins to themselves.
    pub fn find(&mut self, rank: u64) -> Option<(Bin, u64)> {
        let (mut bin, before) = self.find_between_common_values(rank)?;
        let all = self.histogram;
        let (is_first, is_last) = (before == 0, before + bin.count == all.count);
        if is_first || is_last {
            (bin.from, bin.to) = (bin.from.max(all.least), bin.to.min(all.greatest));
        }
        if bin.from == bin.to {
            Some((bin, before))
        } else if rank == 1 {
            Some((Bin::at(all.least, 1), 0))
        } else if rank == all.count {
            Some((Bin::at(all.greatest, 1), rank - 1))
        } else {
            bin.count -= u64::from(is_first) + u64::from(is_last);
            Some((bin, before + u64::from(is_first)))
        }
    }

    /// Gives each common value a bin to itself, and divides any bin in which it lies.
    fn find_between_common_values(&mut self, rank: u64) -> Option<(Bin, u64)> {
        let mut common_before = 0;
        for common in self.common {
            let (below, count) = (u64::from(common.below), u64::from(common.count));
            if rank > below + count {
                common_before += count;
            } else if rank > below {
                return Some((Bin::at(common.value, count), below));
            }
        }
        let mut bin = self.find_among_other_values(rank - common_before)?;
        let mut before = self.passed + common_before;
        let mut last_rank = before + bin.count;
        for common in self.common {
            if rank > u64::from(common.below) {
                bin.from = bin.from.max(common.value + 1);
                before = before.max((common.below + common.count).into());
            } else {
                bin.to = bin.to.min(common.value - 1);
                last_rank = last_rank.min(common.below.into());
            }
        }
        bin.count = last_rank - before;
        Some((bin, before))
    }

    /// Returns the bin that holds a rank among the values that are not common values.
    fn find_among_other_values(&mut self, rank: u64) -> Option<Bin> {
        if let Some(bin) = find_in_tail(&mut self.lower, &mut self.passed, rank) {
            return Some(bin);
        }
        if let Some(body) = self.body {
            let (mut index, mut passed) = (self.body_index, self.passed);
            while index < BODY_BINS && passed + u64::from(self.body_counts[index]) < rank {
                passed += u64::from(self.body_counts[index]);
                index += 1;
            }
            (self.body_index, self.passed) = (index, passed);
            if index < BODY_BINS {
                let from = body.span().start + index as i64 * body.width();
                return Some(Bin {
                    from,
                    to: from + body.width() - 1,
                    count: self.body_counts[index].into(),
                });
            }
        }
        find_in_tail(&mut self.upper, &mut self.passed, rank)
    }
}

/// Drops the bins of `tail` that come before `rank`, and adds their counts to `passed`.
fn find_in_tail(tail: &mut &[Bin], passed: &mut u64, rank: u64) -> Option<Bin> {
    while let Some((bin, rest)) = tail.split_first() {
        if *passed + bin.count >= rank {
            return Some(*bin);
        }
        *passed += bin.count;
        *tail = rest;
    }
    None
}
