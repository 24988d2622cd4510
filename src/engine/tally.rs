//! Tallies are running summaries of a quantity, in whole numbers, so that the order of blocks cannot
//! matter.

use super::lanes::{BLOCK, sums};

/// The moments are exact sums, from which the mean and the spread follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moments {
    pub count: u64,
    sum: i128,
    squares: i128,
}

impl Moments {
    /// Adds each `(lane >> shift_down) << shift_up`, for at most one block of lanes. Returns the least
    /// and the greatest lane.
    #[inline]
    pub(super) fn add(&mut self, lanes: &[i32], shift_down: u32, shift_up: u32) -> (i32, i32) {
        let summary = sums::summarise(lanes, shift_down);
        let (origin, count) = (summary.least >> shift_down, lanes.len() as i128);
        let (sum, squares): (i128, i128) =
            match i64::from(summary.greatest >> shift_down) - i64::from(origin) {
                ..=0 => (0, 0),
                // Measured from the origin, both sums are so small that their low bits are all of them.
                1..0x100_0000 => {
                    let (origin, count) = (i64::from(origin), lanes.len() as i64);
                    let sum = i64::from((i64::from(summary.wrapped_sum) - count * origin) as u32);
                    let of_origin = origin.wrapping_mul(2 * sum + count * origin);
                    let squares = summary.wrapped_squares.wrapping_sub(of_origin);
                    (sum.into(), squares.into())
                }
                0x100_0000..0x1000_0000 => {
                    let (sum, squares) = sums::powers(lanes, shift_down, origin);
                    (sum.into(), squares.into())
                }
                _ => lanes.iter().fold((0, 0), |(sum, squares), lane| {
                    let above = i128::from(lane >> shift_down) - i128::from(origin);
                    (sum + above, squares + above * above)
                }),
            };
        let origin = i128::from(origin);
        self.count += lanes.len() as u64;
        self.sum += (sum + count * origin) << shift_up;
        self.squares += (squares + origin * (2 * sum + count * origin)) << (2 * shift_up);
        (summary.least, summary.greatest)
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// Returns the mean, or zero when there are no values.
    pub fn mean(&self) -> f64 {
        self.sum as f64 / self.count.max(1) as f64
    }

    /// Returns the sample variance, or zero when there are fewer than two values.
    pub fn variance(&self) -> f64 {
        let count = i128::from(self.count.max(1));
        // Centring on a whole number near the mean keeps the subtraction exact.
        let (centre, excess) = (self.sum / count, self.sum % count);
        let squares = self.squares - centre * (self.sum + excess);
        (squares as f64 - (excess * excess) as f64 / count as f64).max(0.0)
            / (count - 1).max(1) as f64
    }
}

/// Lanes of money as whole quanta: each lane stands for `lane << shift_up`.
pub(super) struct Quantised {
    pub lanes: [i32; BLOCK],
    pub shift_up: u32,
}

impl Quantised {
    /// Returns `None` if the sums of squares could overflow.
    pub fn new(money: &[f64], quantum: f64) -> Option<Self> {
        let bits = sums::magnitude(money) + sums::magnitude(&[1.0 / quantum]);
        let shift_up = u32::try_from(bits - 30).unwrap_or(0);
        (shift_up <= 20).then(|| {
            let mut lanes = [0; BLOCK];
            sums::round_scaled(&mut lanes, money, 1.0 / quantum / f64::from(1 << shift_up));
            Self { lanes, shift_up }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn tallied(blocks: &[Vec<i32>]) -> Moments {
        let mut moments = Moments::default();
        for lanes in blocks {
            moments.add(lanes, 0, 0);
        }
        moments
    }

    proptest! {
        #![proptest_config(crate::seeded(128))]

        #[test]
        fn a_full_block_is_summed_exactly_wherever_it_lies(
            origin in prop_oneof![Just(i32::MIN), Just(i32::MAX - (1 << 29)), -1000..1000],
            range in prop_oneof![(1 << 24) - 2..(1 << 24) + 2, 0..1 << 29],
        ) {
            let mut lanes = vec![origin + range; BLOCK];
            lanes[0] = origin;
            let values = || lanes.iter().copied().map(i128::from);
            let moments = tallied(std::slice::from_ref(&lanes));
            prop_assert_eq!(moments.sum, values().sum::<i128>());
            prop_assert_eq!(moments.squares, values().map(|value| value * value).sum::<i128>());
        }

        #[test]
        fn tallies_are_exact_whatever_the_order(
            mut blocks in prop::collection::vec(
                (0..31_u32).prop_flat_map(|bits| prop::collection::vec(-(1 << bits)..1 << bits, 1..40)),
                1..6,
            )
        ) {
            let moments = tallied(&blocks);
            blocks.reverse();
            prop_assert_eq!(moments, tallied(&blocks));
            let values: Vec<f64> = blocks.concat().into_iter().map(f64::from).collect();
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            let variance = squares / (values.len() - 1).max(1) as f64;
            prop_assert!((moments.variance() - variance).abs() <= 1e-9 * variance);
        }
    }
}
