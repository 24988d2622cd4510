//! These kernels turn random bits into durations and factors.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16, u64x8};

use super::vectors::{LookupRows, VECTOR, Vectors, gather, in_vectors};
use super::{BLOCK, GROUP, kernel, shuffled};
use crate::risk::{Curve, normal_quantile};
use crate::schedule::WorkMinutes;

/// Each cell has a function's value at the cell's left edge, and the rise across the cell.
type Cells = Vec<[f32; 2]>;

fn tabulate(count: usize, at_edge: impl Fn(usize) -> f64) -> Cells {
    let edges: Vec<f64> = (0..=count).map(at_edge).collect();
    let cell = |pair: &[f64]| [pair[0] as f32, (pair[1] - pair[0]) as f32];
    edges.windows(2).map(cell).collect()
}

/// Returns the values that lie `within` of the way across the cells.
#[inline(always)]
fn interpolate<S: Simd>(simd: S, cells: &[[f32; 2]; VECTOR], within: f32x16<S>) -> f32x16<S> {
    let (first, second) = cells.as_flattened().split_at(VECTOR);
    let (left, rise) =
        f32x16::from_slice(simd, first).deinterleave(f32x16::from_slice(simd, second));
    left + rise * within
}

/// This table has the size of the standard normal score against the chance of its tail.
///
/// A cell is named by the exponent and leading bits of that chance as an `f32`, so cells shrink
/// towards the tail, which stays accurate to the last of the 2^32 possible draws.
pub struct TailTable(Cells);

const TAIL_SHIFT: u32 = 17;
const TAIL_FIRST: u32 = 0.5_f32.to_bits() >> TAIL_SHIFT;
/// The cells reach the middle draw, which is 2^31 from either end.
const TAIL_CELLS: usize =
    ((((1_u32 << 31) as f32).to_bits() >> TAIL_SHIFT) - TAIL_FIRST + 1) as usize;

impl TailTable {
    pub fn new() -> Self {
        Self(tabulate(TAIL_CELLS, |edge| {
            let draws = f32::from_bits((edge as u32 + TAIL_FIRST) << TAIL_SHIFT);
            -normal_quantile((f64::from(draws) / 2.0_f64.powi(32)).min(0.5))
        }))
    }
}

/// This table has a curve's values against the standard normal score, on an even grid from -8 to 8.
#[derive(Debug)]
pub struct ScoreTable(Cells);

const CELLS_PER_SCORE: f32 = 32.0;
const LOWEST_SCORE: f32 = -8.0;

impl ScoreTable {
    pub fn new(curve: Curve) -> Self {
        Self(tabulate(512, |edge| {
            curve.at_score(f64::from(LOWEST_SCORE + edge as f32 / CELLS_PER_SCORE))
        }))
    }
}

kernel!(
    /// Draws a block of bits from each of several xoshiro256++ generators, all stepped at once.
    pub fn generate<S: Simd>(
        simd: S,
        bits: &mut [Vectors<u32>; GROUP],
        states: &[[u64; GROUP]; 4],
    ) {
        let mut state = [u64x8::splat(simd, 0); 4];
        for (word, states) in state.iter_mut().zip(states) {
            *word = u64x8::from_slice(simd, states);
        }
        for vector in 0..BLOCK / VECTOR {
            let mut words = [state[0]; GROUP];
            for word in &mut words {
                let [a, b, c, d] = state;
                let (sum, ac, bd) = (a + d, a ^ c, b ^ d);
                *word = (sum << 23 | sum >> 41) + a;
                state = [a ^ bd, b ^ ac, ac ^ b << 17, bd << 45 | bd >> 19];
            }
            for (bits, words) in bits.iter_mut().zip(&shuffled(shuffled(shuffled(words)))) {
                // Each word's low half comes first, as it lies in memory.
                let words = if cfg!(target_endian = "big") {
                    *words << 32 | *words >> 32
                } else {
                    *words
                };
                words
                    .bitcast::<u32x16<S>>()
                    .store_slice(&mut bits.0[vector]);
            }
        }
    }
);

/// Returns the bits of an `f32` that says how far each draw is from the nearer end.
#[inline(always)]
fn tail_pattern<S: Simd>(simd: S, bits: &[u32; VECTOR]) -> u32x16<S> {
    let bits = u32x16::from_slice(simd, bits).cast_signed();
    ((bits ^ bits >> 31).to_float::<f32x16<S>>() + 0.5).to_bits()
}

/// Reads the cell of each draw.
#[inline(always)]
fn find_tails<S: Simd>(
    simd: S,
    rows: &mut LookupRows<f32>,
    bits: &[[u32; VECTOR]],
    table: &TailTable,
) {
    let indexes = &mut rows.indexes;
    for (indexes, bits) in indexes.0.iter_mut().zip(bits) {
        ((tail_pattern(simd, bits) >> TAIL_SHIFT) - TAIL_FIRST)
            .cast_signed()
            .store_slice(indexes);
    }
    gather(&mut rows.pairs.0, &table.0, &indexes.0[..bits.len()]);
}

#[inline(always)]
fn score_in<S: Simd>(simd: S, cells: &[[f32; 2]; VECTOR], bits: &[u32; VECTOR]) -> f32x16<S> {
    let steps = (tail_pattern(simd, bits) & ((1 << TAIL_SHIFT) - 1)).cast_signed();
    let size = interpolate(
        simd,
        cells,
        steps.to_float::<f32x16<S>>() * (1.0 / (1 << TAIL_SHIFT) as f32),
    );
    f32x16::from_bits(size.to_bits() ^ (!u32x16::from_slice(simd, bits) & 1 << 31))
}

kernel!(
    /// Turns bits into standard normal scores, which rise with the bits.
    pub fn normal<S: Simd>(
        simd: S,
        scores: &mut [[f32; VECTOR]],
        bits: &[[u32; VECTOR]],
        table: &TailTable,
        rows: &mut LookupRows<f32>,
    ) {
        find_tails(simd, rows, &bits[..scores.len()], table);
        for ((scores, cells), bits) in scores.iter_mut().zip(&rows.pairs.0).zip(bits) {
            score_in(simd, cells, bits).store_slice(scores);
        }
    }
);

kernel!(
    /// `score = own × score + weight × fresh`, where `fresh` is what [`normal`] makes of the bits.
    pub fn blend_normal<S: Simd>(
        simd: S,
        scores: &mut Vectors<f32>,
        own: f32,
        bits: &Vectors<u32>,
        weight: f32,
        table: &TailTable,
        rows: &mut LookupRows<f32>,
    ) {
        find_tails(simd, rows, &bits.0, table);
        for ((scores, cells), bits) in scores.0.iter_mut().zip(&rows.pairs.0).zip(&bits.0) {
            let fresh = score_in(simd, cells, bits);
            (f32x16::from_slice(simd, scores) * own + fresh * weight).store_slice(scores);
        }
    }
);

/// Replaces each score by the table's value for it.
pub fn look_up_scores(values: &mut [f32], table: &ScoreTable) {
    // Adding a negative zero changes no bit of any number.
    in_vectors(values, |values| {
        look_up_scaled(values, table, -0.0, 1.0, &mut LookupRows::default())
    });
}

kernel!(
    /// Replaces each score by `location + scale × value`, where `value` is the table's for that score.
    pub fn look_up_scaled<S: Simd>(
        simd: S,
        values: &mut [[f32; VECTOR]],
        table: &ScoreTable,
        location: f32,
        scale: f32,
        rows: &mut LookupRows<f32>,
    ) {
        let indexes = &mut rows.indexes;
        for (indexes, values) in indexes.0.iter_mut().zip(&mut *values) {
            let position = (f32x16::from_slice(simd, values) - LOWEST_SCORE) * CELLS_PER_SCORE;
            let position = position.max(0.0).min(511.999);
            let whole: i32x16<S> = position.to_int();
            // The mask changes only the index of a score that is not a number.
            (whole & 511).store_slice(indexes);
            (position - whole.to_float::<f32x16<S>>()).store_slice(values);
        }
        gather(&mut rows.pairs.0, &table.0, &indexes.0[..values.len()]);
        for (values, cells) in values.iter_mut().zip(&rows.pairs.0) {
            let value = interpolate(simd, cells, f32x16::from_slice(simd, values));
            (value * scale + location).store_slice(values);
        }
    }
);

kernel!(
    /// Draws from the triangular distribution on 0 to 1, whose inverse is quicker than a table, and gives
    /// `location + scale × value`.
    pub fn triangular<S: Simd>(
        simd: S,
        values: &mut [[f32; VECTOR]],
        bits: &[[u32; VECTOR]],
        mode: f32,
        location: f32,
        scale: f32,
    ) {
        const STEPS: f32 = (1 << 23) as f32;
        let one = f32x16::splat(simd, 1.0);
        // Written lane by lane, this compiles to a square root for each side.
        for (values, bits) in values.iter_mut().zip(bits) {
            let step = (u32x16::from_slice(simd, bits) >> 9).cast_signed();
            let chance = (step.to_float::<f32x16<S>>() + 0.5) * (1.0 / STEPS);
            let rising = chance.simd_lt(mode);
            let area = rising.select(chance * mode, (one - chance) * (1.0 - mode));
            let reach = area.sqrt();
            (rising.select(reach, one - reach) * scale + location).store_slice(values);
        }
    }
);

kernel!(
    /// `value = location + scale × value`.
    pub fn scale_and_shift<S: Simd>(_simd: S, values: &mut [f32], location: f32, scale: f32) {
        for value in values {
            *value = location + scale * *value;
        }
    }
);

kernel!(
    /// `value = own × value + weight × other`.
    pub fn blend<S: Simd>(_simd: S, values: &mut [f32], own: f32, other: &[f32], weight: f32) {
        for (value, other) in values.iter_mut().zip(other) {
            *value = own * *value + weight * other;
        }
    }
);

kernel!(
    /// Adds a percentage to each value, which can take away no more than the whole.
    pub fn add_percent<S: Simd>(_simd: S, values: &mut [f32], percents: &[f32]) {
        for (value, percent) in values.iter_mut().zip(percents) {
            *value *= (1.0 + percent / 100.0).max(0.0);
        }
    }
);

kernel!(
    /// Rounds to whole minutes, at least `least`, and adds `extra`.
    pub fn to_minutes<S: Simd>(
        simd: S,
        minutes: &mut [i32],
        values: &[f32],
        least: i32,
        extra: i32,
    ) {
        let (least, most) = (least as f32, 2.0 * WorkMinutes::MAX.0 as f32);
        let width = minutes.len().min(values.len());
        let (minutes, last_minutes) = minutes[..width].as_chunks_mut::<VECTOR>();
        let (values, last_values) = values[..width].as_chunks::<VECTOR>();
        for (minutes, values) in minutes.iter_mut().zip(values) {
            let held = f32x16::from_slice(simd, values).max(least).min(most);
            ((held + 0.5).to_int::<i32x16<S>>() + extra).store_slice(minutes);
        }
        for (minutes, value) in last_minutes.iter_mut().zip(last_values) {
            *minutes = (value.max(least).min(most) + 0.5) as i32 + extra;
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tabulated_scores_match_the_exact_ones_to_the_last_draw() {
        let table = TailTable::new();
        let lower = (0..128).map(|step| 2.0_f64.powf(f64::from(step) * 0.244) as u32 - 1);
        let bits: Vec<u32> = lower.flat_map(|bits| [bits, !bits]).collect();
        let mut scores = [0.0; BLOCK];
        normal(
            scores.as_chunks_mut().0,
            bits.as_chunks().0,
            &table,
            &mut LookupRows::default(),
        );
        for (bits, score) in bits.into_iter().zip(scores) {
            let exact = normal_quantile((f64::from(bits) + 0.5) / 2.0_f64.powi(32));
            assert!(
                (f64::from(score) - exact).abs() < 3e-5,
                "{bits}: {score} for {exact}"
            );
        }
    }

    #[test]
    fn tabulated_curves_match_the_exact_ones() {
        let curves = [
            Curve::Beta { mode: 0.15 },
            Curve::Triangular { mode: 0.9 },
            Curve::Uniform,
        ];
        for curve in curves {
            let scores: [f32; BLOCK] = std::array::from_fn(|lane| lane as f32 * 0.0491 - 6.3);
            let mut values = scores;
            look_up_scores(&mut values, &ScoreTable::new(curve));
            for (score, value) in scores.into_iter().zip(values) {
                assert!((f64::from(value) - curve.at_score(score.into())).abs() < 5e-5);
            }
        }
    }
}
