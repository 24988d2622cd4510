//! These kernels serve weather that takes away whole periods, which are all of one length.
//!
//! A lane's stretch is then a bit for each period and one position. That is small enough to stay in the
//! processor's cache, and a conversion reads it with one load.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::lookup::{AtBreaks, Divisor};
use super::vectors::{VECTOR, Vectors, gather};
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
    /// Each lane of a row has the weather of the block's lane that is named here.
    pub sources: &'a Vectors<i32>,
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
        _simd: S,
        stretch: &mut [KeptPeriods; BLOCK],
        kept: &Vectors<i32>,
        positions: &mut Vectors<i32>,
        minutes: i32,
    ) {
        for ((stored, &kept), position) in stretch
            .iter_mut()
            .zip(kept.lanes())
            .zip(positions.lanes_mut())
        {
            *stored = [kept, *position];
            *position += kept.count_ones() as i32 * minutes;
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
    /// Writes the position at which a stretch ends, for the lanes that `sources` names.
    pub fn find_ends<S: Simd>(
        simd: S,
        ends: &mut [[i32; VECTOR]],
        stretch: &[KeptPeriods; BLOCK],
        sources: &Vectors<i32>,
        minutes: i32,
    ) {
        let mut found = Vectors::default();
        gather(&mut found.0[..ends.len()], stretch, &sources.0);
        for (ends, found) in ends.iter_mut().zip(&found.0) {
            let (kept, begins) = split(simd, found);
            (begins + kept.count_ones() * minutes).store_slice(ends);
        }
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
    ) {
        let (origin, span) = (drawn.origin, (drawn.end - drawn.origin) as u32);
        let EqualPeriods { start, minutes } = drawn.periods;
        let backward = i32::from(pass == Pass::Backward);
        let (mut indexes, mut periods) = (Vectors::default(), Vectors::default());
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
            let sources = i32x16::from_slice(simd, &drawn.sources.0[vector]);
            ((period >> PERIODS.ilog2() << BLOCK.ilog2()) + sources)
                .store_slice(&mut indexes.0[vector]);
        }
        let mut found = Vectors::default();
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

/// A search looks for the kept period that has a given rank among a stretch's kept periods.
#[derive(Clone, Copy)]
struct Search<S: Simd> {
    /// These count the kept periods in each run of 1, 2, 4, 8 and 16.
    counts: [i32x16<S>; 5],
    /// The search has reached this period, and must pass `remaining` more that are kept.
    period: i32x16<S>,
    remaining: i32x16<S>,
}

impl<S: Simd> Search<S> {
    #[inline(always)]
    fn new(simd: S, kept: i32x16<S>, rank: i32x16<S>) -> Self {
        let twos = kept - (kept >> 1 & 0x5555_5555);
        let fours = (twos & 0x3333_3333) + (twos >> 2 & 0x3333_3333);
        let eights = (fours + (fours >> 4)) & 0x0f0f_0f0f;
        Self {
            counts: [kept, twos, fours, eights, eights + (eights >> 8)],
            period: i32x16::splat(simd, 0),
            remaining: rank,
        }
    }

    /// Passes the next 2^`level` periods, unless the one that is sought is among them.
    #[inline(always)]
    fn step(&mut self, level: usize) {
        let count = self.counts[level] >> self.period & ((2 << level) - 1);
        let passes = count.simd_le(self.remaining);
        self.remaining = passes.select(self.remaining - count, self.remaining);
        self.period = passes.select(self.period + (1 << level), self.period);
    }
}

kernel!(
    /// Converts from what is left back to the full working time, for the lanes from the origin to
    /// `most`. `stretches` has the stretch that each lane lies in. The number of vectors is even.
    pub fn leave<S: Simd>(
        simd: S,
        lanes: &mut [[Tick; VECTOR]],
        stretches: &mut Vectors<i32>,
        drawn: &DrawnPeriods<'_>,
        most: Tick,
    ) {
        let EqualPeriods { start, minutes } = drawn.periods;
        let indexes = &mut stretches.0[..lanes.len()];
        for (indexes, sources) in indexes.iter_mut().zip(&drawn.sources.0) {
            let first = i32x16::from_slice(simd, indexes) << BLOCK.ilog2();
            (first + i32x16::from_slice(simd, sources)).store_slice(indexes);
        }
        let mut found = Vectors::default();
        gather(&mut found.0, drawn.stretches.as_flattened(), indexes);
        let (origin, reciprocal) = (drawn.origin, 1.0 / minutes.get() as f32);
        let pairs = lanes
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .zip(found.0.as_chunks::<2>().0);
        for ((lanes, found), indexes) in pairs.zip(indexes.as_chunks::<2>().0) {
            let zero = i32x16::splat(simd, 0);
            let (mut searches, mut lost) = ([Search::new(simd, zero, zero); 2], [zero; 2]);
            for half in 0..2 {
                let (kept, begins) = split(simd, &found[half]);
                let since = ((i32x16::from_slice(simd, &lanes[half]) - 1) >> 1) - begins;
                // A stretch has so few minutes that the middle of one never rounds into another period.
                let rank = ((since.to_float::<f32x16<S>>() + 0.5) * reciprocal).to_int();
                searches[half] = Search::new(simd, kept, rank);
                let stretch = i32x16::from_slice(simd, &indexes[half]) >> BLOCK.ilog2();
                lost[half] = ((stretch << PERIODS.ilog2()) - rank) * minutes.get() + start - begins;
            }
            // Each step waits for the last, so two searches go side by side. The extra step passes the
            // last period, for a lane beyond the end of the calendar.
            for level in [4, 3, 2, 1, 0, 0] {
                searches[0].step(level);
                searches[1].step(level);
            }
            for half in 0..2 {
                let (ticks, search) = (i32x16::from_slice(simd, &lanes[half]), searches[half]);
                let lost = lost[half] + (search.period + search.remaining) * minutes.get();
                let inside = ticks.simd_gt(2 * origin) & ticks.simd_le(most);
                inside
                    .select((ticks + (lost << 1)).min(LATEST), ticks)
                    .store_slice(&mut lanes[half]);
            }
        }
    }
);
