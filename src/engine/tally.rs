//! Running summaries of a quantity, in whole numbers, so that the order of blocks cannot matter.

use super::lanes::{BLOCK, sums};

/// Exact sums, from which the mean and the spread follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moments {
    pub count: u64,
    sum: i128,
    squares: i128,
}

impl Moments {
    /// Adds each `(lane >> down) << up`. `range` is the least and the greatest lane.
    #[inline]
    pub(super) fn add(&mut self, lanes: &[i32], range: (i32, i32), down: u32, up: u32) {
        let (origin, count) = (range.0 >> down, lanes.len() as i128);
        let (sum, squares): (i128, i128) = match i64::from(range.1 >> down) - i64::from(origin) {
            ..=0 => (0, 0),
            1..0x1000_0000 => {
                let (sum, squares) = sums::powers(lanes, down, origin);
                (sum.into(), squares.into())
            }
            _ => lanes.iter().fold((0, 0), |(sum, squares), lane| {
                let above = i128::from(lane >> down) - i128::from(origin);
                (sum + above, squares + above * above)
            }),
        };
        let origin = i128::from(origin);
        self.count += lanes.len() as u64;
        self.sum += (sum + count * origin) << up;
        self.squares += (squares + origin * (2 * sum + count * origin)) << (2 * up);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// Zero when there are no values.
    pub fn mean(&self) -> f64 {
        self.sum as f64 / self.count.max(1) as f64
    }

    /// The sample variance; zero with fewer than two values.
    pub fn variance(&self) -> f64 {
        let count = i128::from(self.count.max(1));
        // Centring on a whole number near the mean keeps the subtraction exact.
        let (centre, excess) = (self.sum / count, self.sum % count);
        let squares = self.squares - centre * (self.sum + excess);
        (squares as f64 - (excess * excess) as f64 / count as f64).max(0.0)
            / (count - 1).max(1) as f64
    }
}

const BINS: usize = 256;

/// Counts in 128 to 256 equal bins that span all the values, with both ends kept exactly.
///
/// Bin widths are powers of two, and bins merge in pairs as the range grows. The result therefore
/// depends only on the values, not on their order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Histogram {
    pub count: u64,
    /// The least value, and how often it came up.
    pub least: (i64, u64),
    pub greatest: (i64, u64),
    /// Bin `value >> shift` is kept at that number modulo [`BINS`].
    shift: u32,
    /// Absent while all the values are the same.
    bins: Option<Box<[u32; BINS]>>,
}

/// A run of values, both ends included, and how many fell in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bin {
    pub from: i64,
    pub to: i64,
    pub count: u64,
}

impl Histogram {
    /// Adds each `lane << up`. `range` is the least and the greatest lane.
    pub(super) fn add(&mut self, lanes: &[i32], range: (i32, i32), up: u32) {
        if lanes.is_empty() {
            return;
        }
        let (low, high) = (i64::from(range.0) << up, i64::from(range.1) << up);
        if self.count == 0 {
            (self.least, self.greatest) = ((low, 0), (low, 0));
        }
        self.widen(low.min(self.least.0), high.max(self.greatest.0));
        if low <= self.least.0 || high >= self.greatest.0 {
            let (at_low, at_high) = sums::count_each(lanes, range.0, range.1);
            let ends = [
                (&mut self.least, low, at_low, -1),
                (&mut self.greatest, high, at_high, 1),
            ];
            for (end, value, count, outward) in ends {
                match (value - end.0) * outward {
                    1.. => *end = (value, count.into()),
                    0 => end.1 += u64::from(count),
                    _ => {}
                }
            }
        }
        self.count += lanes.len() as u64;
        match &mut self.bins {
            Some(bins) if low == high => {
                bins[(low >> self.shift) as usize % BINS] += lanes.len() as u32
            }
            Some(bins) => {
                let (up, down) = (up.saturating_sub(self.shift), self.shift.saturating_sub(up));
                sums::count_into(bins, lanes, up, down.min(31));
            }
            None => {}
        }
    }

    fn widen(&mut self, low: i64, high: i64) {
        let fits = |shift: u32| (high >> shift) - (low >> shift) < BINS as i64;
        if low == high || (self.bins.is_some() && fits(self.shift)) {
            return;
        }
        let shift = (self.shift..63).find(|&shift| fits(shift)).unwrap_or(63);
        let mut bins = Box::new([0; BINS]);
        for bin in self.least.0 >> self.shift..=self.greatest.0 >> self.shift {
            let count = self
                .bins
                .as_ref()
                .map_or(self.count as u32, |old| old[bin as usize % BINS]);
            bins[(bin >> (shift - self.shift)) as usize % BINS] += count;
        }
        (self.shift, self.bins) = (shift, Some(bins));
    }

    /// The occupied bins in rising order. Each end value has a bin to itself.
    pub fn bins(&self) -> impl Iterator<Item = Bin> {
        let ((least, at_least), (greatest, at_greatest)) = (self.least, self.greatest);
        let point = |value: i64, count: u64| Bin {
            from: value,
            to: value,
            count,
        };
        // A chain of adaptors costs several times this loop, and reports read every histogram.
        let mut all = Vec::with_capacity(self.bins.as_ref().map_or(1, |_| BINS + 2));
        all.push(point(least, at_least));
        if let Some(bins) = &self.bins {
            let (first, last) = (least >> self.shift, greatest >> self.shift);
            all.extend((first..last + 1).map(|bin| Bin {
                from: (bin << self.shift).max(least + 1),
                to: (((bin + 1) << self.shift) - 1).min(greatest - 1),
                count: u64::from(bins[bin as usize % BINS])
                    - u64::from(bin == first) * at_least
                    - u64::from(bin == last) * at_greatest,
            }));
            all.push(point(greatest, at_greatest));
        }
        all.retain(|bin| bin.count > 0);
        all.into_iter()
    }
}

/// Lanes of money as whole quanta: each lane stands for `lane << up`.
pub(super) struct Quantised {
    pub lanes: [i32; BLOCK],
    pub up: u32,
}

impl Quantised {
    /// `None` if the sums of squares could overflow.
    pub fn new(money: &[f64], quantum: f64) -> Option<Self> {
        let bits = sums::magnitude(money) + sums::magnitude(&[1.0 / quantum]);
        let up = u32::try_from(bits - 30).unwrap_or(0);
        (up <= 20).then(|| {
            let mut lanes = [0; BLOCK];
            sums::round_scaled(&mut lanes, money, 1.0 / quantum / f64::from(1 << up));
            Self { lanes, up }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn tallied(blocks: &[Vec<i32>]) -> (Moments, Histogram) {
        let mut tallies = (Moments::default(), Histogram::default());
        for lanes in blocks {
            tallies.0.add(lanes, sums::range(lanes), 0, 0);
            tallies.1.add(lanes, sums::range(lanes), 0);
        }
        tallies
    }

    proptest! {
        #![proptest_config(crate::seeded(128))]

        #[test]
        fn tallies_are_exact_whatever_the_order(
            mut blocks in prop::collection::vec(
                (0..31_u32).prop_flat_map(|bits| prop::collection::vec(-(1 << bits)..1 << bits, 1..40)),
                1..6,
            )
        ) {
            let (moments, histogram) = tallied(&blocks);
            blocks.reverse();
            prop_assert_eq!((moments, histogram.clone()), tallied(&blocks));
            let values: Vec<f64> = blocks.concat().into_iter().map(f64::from).collect();
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            let variance = squares / (values.len() - 1).max(1) as f64;
            prop_assert!((moments.variance() - variance).abs() <= 1e-9 * variance);
            for bin in histogram.bins() {
                let inside = values.iter().filter(|&&v| (bin.from..=bin.to).contains(&(v as i64)));
                prop_assert_eq!(bin.count, inside.count() as u64);
            }
            prop_assert_eq!(histogram.bins().map(|bin| bin.count).sum::<u64>(), values.len() as u64);
        }
    }
}
