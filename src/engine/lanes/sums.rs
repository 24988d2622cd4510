//! These kernels price work and summarise lanes.

use super::{GROUP, kernel};

kernel!(
    /// Returns the least and the greatest value.
    pub fn range<S: Simd>(_simd: S, lanes: &[i32]) -> (i32, i32) {
        let (mut low, mut high) = (i32::MAX, i32::MIN);
        for &value in lanes {
            (low, high) = (low.min(value), high.max(value));
        }
        (low, high)
    }
);

/// A summary has the range of some lanes, and the low bits of two sums.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub least: i32,
    pub greatest: i32,
    pub wrapped_sum: i32,
    pub wrapped_squares: i64,
}

kernel!(
    /// Finds the range of the values, and the sum and the sum of squares of `value >> shift`.
    pub fn summarise<S: Simd>(_simd: S, lanes: &[i32], shift: u32) -> Summary {
        let (mut least, mut greatest) = (i32::MAX, i32::MIN);
        let (mut wrapped_sum, mut wrapped_squares) = (0_i32, 0_i64);
        for &value in lanes {
            (least, greatest) = (least.min(value), greatest.max(value));
            let value = value >> shift;
            wrapped_sum = wrapped_sum.wrapping_add(value);
            wrapped_squares = wrapped_squares.wrapping_add(i64::from(value) * i64::from(value));
        }
        Summary {
            least,
            greatest,
            wrapped_sum,
            wrapped_squares,
        }
    }
);

kernel!(
    pub fn count_up_to<S: Simd>(_simd: S, lanes: &[i32], limit: i32) -> u32 {
        lanes.iter().map(|&value| u32::from(value <= limit)).sum()
    }
);

kernel!(
    /// Returns the sum and the sum of squares of `(value >> shift) - origin`, which is from 0 to 2^28.
    pub fn powers<S: Simd>(_simd: S, lanes: &[i32], shift: u32, origin: i32) -> (u64, u64) {
        let (mut sum, mut squares) = (0, 0);
        for &value in lanes {
            let above = u64::from(((value >> shift) - origin) as u32);
            sum += above;
            squares += above * above;
        }
        (sum, squares)
    }
);

kernel!(
    /// `target += factor × source`.
    pub fn add_scaled<S: Simd>(_simd: S, target: &mut [f64], source: &[f64], factor: f64) {
        for (target, source) in target.iter_mut().zip(source) {
            *target += factor * source;
        }
    }
);

kernel!(
    /// `target *= factors`.
    pub fn multiply<S: Simd>(_simd: S, target: &mut [f64], factors: &[f32]) {
        for (target, &factor) in target.iter_mut().zip(factors) {
            *target *= f64::from(factor);
        }
    }
);

kernel!(
    /// `target *= factor × source`.
    pub fn multiply_linear<S: Simd>(_simd: S, target: &mut [f64], source: &[i32], factor: f64) {
        for (target, &source) in target.iter_mut().zip(source) {
            *target *= factor * f64::from(source);
        }
    }
);

/// Returns the share of the work from `start` to `finish` that falls after `step`, all in ticks. Work
/// with no length is all on one side.
#[inline(always)]
pub fn share_after(start: i32, finish: i32, step: i32) -> f64 {
    let length = (finish >> 1) - (start >> 1);
    let after = ((finish >> 1) - (step >> 1)).max(0).min(length);
    let point = i32::from(length == 0);
    f64::from(after + (point & i32::from(start >= step))) / f64::from(length + point)
}

kernel!(
    /// Adds a change of rate, weighted by the share of the work done after it.
    pub fn add_step<S: Simd>(
        _simd: S,
        rate: &mut [f64],
        start: &[i32],
        finish: &[i32],
        step: &[i32],
        change: f64,
    ) {
        let spans = start.iter().zip(finish).zip(step);
        for (rate, ((&start, &finish), &step)) in rate.iter_mut().zip(spans) {
            *rate += change * share_after(start, finish, step);
        }
    }
);

kernel!(
    /// Returns the sum of products, added in an order that does not depend on the vector width.
    pub fn dot<S: Simd>(_simd: S, a: &[f64], b: &[f64]) -> f64 {
        let mut sums = [0.0; GROUP];
        let (a, b) = (a.as_chunks::<GROUP>(), b.as_chunks::<GROUP>());
        for (a, b) in a.0.iter().zip(b.0) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        for ((sum, a), b) in sums.iter_mut().zip(a.1).zip(b.1) {
            *sum += a * b;
        }
        sums.iter().sum()
    }
);

kernel!(
    pub fn fill<S: Simd>(_simd: S, lanes: &mut [f64], value: f64) {
        lanes.fill(value);
    }
);

kernel!(
    /// Returns the exponent of a power of two that is above every magnitude.
    pub fn magnitude<S: Simd>(_simd: S, values: &[f64]) -> i32 {
        let exponent = |value: &f64| (value.to_bits() >> 52) as i32 & 0x7ff;
        values.iter().map(exponent).fold(0, i32::max) - 1022
    }
);

kernel!(
    /// `whole = round(factor × value)`, which must fit.
    pub fn round_scaled<S: Simd>(_simd: S, whole: &mut [i32], values: &[f64], factor: f64) {
        // Adding this leaves the rounded value in the low bits.
        const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
        for (whole, value) in whole.iter_mut().zip(values) {
            *whole = (factor * value + ROUNDER).to_bits() as i32;
        }
    }
);
