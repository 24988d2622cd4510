//! These kernels serve weather that takes away whole periods, which are all of one length.
//!
//! A lane's stretch is then a bit for each period and one position. That is small enough to stay in the
//! processor's cache, and a conversion reads it with one load.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u16x32};

use super::lookup::{AtBreaks, Divisor};
use super::vectors::{LookupRows, Sources, VECTOR, Vectors, gather, sources_of};
use super::{BLOCK, kernel};
use crate::engine::tick::{LATEST, Pass, Tick};

/// A stretch has this many periods. Those beyond the end of the calendar count as kept.
pub const PERIODS: usize = 32;

/// This is one lane's stretch: a bit for each period that is kept, from the lowest bit up, and then
/// the position at which the stretch begins in the time that is left.
pub type KeptPeriods = [i32; 2];

/// The periods are evenly spaced in the full working time.
#[derive(Clone, Copy, Debug)]
pub struct EqualPeriods {
    /// The first period begins at this position, which may lie before the data date.
    pub start: i32,
    pub minutes: Divisor,
}

/// This is all the weather that has been drawn. There is at least one stretch of it.
#[derive(Clone, Copy, Debug)]
pub struct DrawnPeriods<'a> {
    pub stretches: &'a [[KeptPeriods; BLOCK]],
    pub sources: &'a Sources,
    pub periods: EqualPeriods,
    /// The weather begins at this position in the full working time.
    pub origin: i32,
    /// This is the position in the full working time at which the last stretch ends.
    pub end: i32,
}

kernel!(
    /// Clears the bit of `period` in the lanes whose score is above `level`.
    pub fn lose<S: Simd>(
        _simd: S,
        kept: &mut Vectors<i32>,
        period: usize,
        scores: &Vectors<f32>,
        level: f32,
    ) {
        for (kept, &score) in kept.lanes_mut().iter_mut().zip(scores.lanes()) {
            *kept &= if score > level { !(1 << period) } else { !0 };
        }
    }
);

kernel!(
    /// Stores a stretch, and moves `positions` from its beginning to its end.
    pub fn store<S: Simd>(
        simd: S,
        stretch: &mut [KeptPeriods; BLOCK],
        kept: &Vectors<i32>,
        positions: &mut Vectors<i32>,
        minutes: i32,
    ) {
        let vectors = stretch.as_chunks_mut::<VECTOR>().0.iter_mut();
        for ((stored, kept), positions) in vectors.zip(&kept.0).zip(&mut positions.0) {
            let (kept, begins) = (
                i32x16::from_slice(simd, kept),
                i32x16::from_slice(simd, positions),
            );
            let (first, second) = kept.interleave(begins);
            first.store_slice(&mut stored.as_flattened_mut()[..VECTOR]);
            second.store_slice(&mut stored.as_flattened_mut()[VECTOR..]);
            (begins + kept.count_ones() * minutes).store_slice(positions);
        }
    }
);

/// Returns the bits and the positions of a vector's stretches.
#[inline(always)]
fn split<S: Simd>(simd: S, found: &[KeptPeriods; VECTOR]) -> (i32x16<S>, i32x16<S>) {
    let (first, second) = found.as_flattened().split_at(VECTOR);
    i32x16::from_slice(simd, first).deinterleave(i32x16::from_slice(simd, second))
}

kernel!(
    /// Returns each lane's position when a stretch ends.
    pub fn ends_of<S: Simd>(simd: S, stretch: &[KeptPeriods; BLOCK], minutes: i32) -> Vectors<i32> {
        let mut ends = Vectors::default();
        for (ends, stored) in ends.0.iter_mut().zip(stretch.as_chunks().0) {
            let (kept, begins) = split(simd, stored);
            (begins + kept.count_ones() * minutes).store_slice(ends);
        }
        ends
    }
);

kernel!(
    /// Converts from the full working time to what is left. Lanes outside what is drawn stay as they
    /// are.
    pub fn enter<S: Simd>(
        simd: S,
        lanes: &mut [[Tick; VECTOR]],
        at_breaks: &AtBreaks,
        drawn: &DrawnPeriods<'_>,
        pass: Pass,
        rows: &mut LookupRows,
    ) {
        let (origin, span) = (drawn.origin, (drawn.end - drawn.origin) as u32);
        let EqualPeriods { start, minutes } = drawn.periods;
        let backward = i32::from(pass == Pass::Backward);
        let LookupRows {
            indexes,
            values: periods,
            pairs: found,
        } = rows;
        for (vector, lanes) in lanes.iter_mut().enumerate().take(BLOCK / VECTOR) {
            let ticks = i32x16::from_slice(simd, lanes);
            // Inside a shift both ticks are one instant, until the weather opens a break there.
            let in_shift = !mask32x16::from_bitmask(simd, at_breaks[vector].into());
            let is_drawn = ((ticks >> 1) - origin).cast_unsigned().simd_lt(span);
            let ticks = (in_shift & is_drawn).select(ticks & !1 | backward, ticks);
            ticks.store_slice(lanes);
            let minute = ((ticks - 1) >> 1).max(origin).min(drawn.end - 1);
            let period = minutes.divide_lanes(minute - start).0;
            period.store_slice(&mut periods.0[vector]);
            let sources = sources_of(simd, drawn.sources, vector);
            ((period >> PERIODS.ilog2() << BLOCK.ilog2()) + sources)
                .store_slice(&mut indexes.0[vector]);
        }

        gather(
            &mut found.0,
            drawn.stretches.as_flattened(),
            &indexes.0[..lanes.len()],
        );
        for ((lanes, found), period) in lanes.iter_mut().zip(&found.0).zip(&periods.0) {
            let (ticks, period) = (
                i32x16::from_slice(simd, lanes),
                i32x16::from_slice(simd, period),
            );
            let (kept, begins) = split(simd, found);
            // The shift drops the later periods, and makes this period's bit the sign.
            let so_far = kept << (!period & (PERIODS as i32 - 1));
            let end = (begins + so_far.count_ones() * minutes.get()) << 1;
            let full_end = ((period + 1) * minutes.get() + start) << 1;
            let left = end
                + so_far
                    .simd_lt(0)
                    .select(ticks - full_end, i32x16::splat(simd, 1 - backward));
            let inside = (ticks - (2 * origin + 1)).cast_unsigned().simd_lt(2 * span);
            inside.select(left, ticks).store_slice(lanes);
        }
    }
);

/// Counts the bits that are set among the lowest `run`, which is a power of two.
#[inline(always)]
fn count_lowest<S: Simd>(bits: u16x32<S>, run: u16) -> u16x32<S> {
    let mut counts = bits & (u16::MAX >> (16 - run));
    if run > 1 {
        counts -= counts >> 1 & 0x5555;
    }
    if run > 2 {
        counts = (counts & 0x3333) + (counts >> 2 & 0x3333);
    }
    if run > 4 {
        counts = (counts + (counts >> 4)) & 0x0f0f;
    }
    if run > 8 {
        counts = (counts * 0x0101) >> 8;
    }
    counts
}

/// Counts the lost periods that come before the kept period with each lane's rank. All lost periods
/// count if there is no such period. Two vectors are searched as one, in lanes of half the size.
#[inline(always)]
fn lost_before<S: Simd>(simd: S, kept: [i32x16<S>; 2], ranks: [i32x16<S>; 2]) -> [i32x16<S>; 2] {
    let (first, second) = (kept[0].cast_unsigned(), kept[1].cast_unsigned());
    let (mut bits, high) = (first.narrow(second), (first >> 16).narrow(second >> 16));
    let mut rank = ranks[0]
        .cast_unsigned()
        .saturating_narrow(ranks[1].cast_unsigned());
    let mut lost = u16x32::splat(simd, 0);
    // Each step passes a run of periods, unless the one that is sought is among them.
    for run in [16, 8, 4, 2, 1] {
        let count = count_lowest(bits, run);
        let later = if run == 16 {
            high
        } else {
            bits >> u32::from(run)
        };
        let passes = count.simd_le(rank);
        bits = passes.select(later, bits);
        rank = passes.select(rank - count, rank);
        lost = passes.select(lost + run - count, lost);
    }
    let (first, second) = (lost + (!bits & 1)).widen();
    [first.cast_signed(), second.cast_signed()]
}

kernel!(
    /// Converts from what is left back to the full working time, for the lanes from the origin to
    /// `most`. `rows` has the index of each lane's stretch. The number of vectors is even.
    pub fn leave<S: Simd>(
        simd: S,
        lanes: &mut [[Tick; VECTOR]],

        drawn: &DrawnPeriods<'_>,
        most: Tick,
        rows: &mut LookupRows,
    ) {
        let EqualPeriods { start, minutes } = drawn.periods;
        let (indexes, found) = (&rows.indexes.0[..lanes.len()], &mut rows.pairs);
        gather(&mut found.0, drawn.stretches.as_flattened(), indexes);
        let (origin, reciprocal) = (drawn.origin, 1.0 / minutes.get() as f32);
        let pairs = lanes
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .zip(found.0.as_chunks::<2>().0);
        for ((lanes, found), indexes) in pairs.zip(indexes.as_chunks::<2>().0) {
            let [mut kept, mut begins, mut ranks] = [[i32x16::splat(simd, 0); 2]; 3];
            for half in 0..2 {
                (kept[half], begins[half]) = split(simd, &found[half]);
                let since = ((i32x16::from_slice(simd, &lanes[half]) - 1) >> 1) - begins[half];
                // A stretch has so few minutes that the middle of one never rounds into another period.
                ranks[half] = ((since.to_float::<f32x16<S>>() + 0.5) * reciprocal).to_int();
            }
            let lost_periods = lost_before(simd, kept, ranks);
            for half in 0..2 {
                let ticks = i32x16::from_slice(simd, &lanes[half]);
                let stretch = i32x16::from_slice(simd, &indexes[half]) >> BLOCK.ilog2();
                let periods = (stretch << PERIODS.ilog2()) + lost_periods[half];
                let lost = periods * minutes.get() + start - begins[half];
                let inside = ticks.simd_gt(2 * origin) & ticks.simd_le(most);
                inside
                    .select((ticks + (lost << 1)).min(LATEST), ticks)
                    .store_slice(&mut lanes[half]);
            }
        }
    }
);
