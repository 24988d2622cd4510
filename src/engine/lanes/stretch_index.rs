//! These kernels find the stretch of weather in which a lane's date lies, with one load.
//!
//! The time that is left is cut into cells of equal length. Each lane has an entry for each cell, which
//! names the stretch in which the cell begins, and says where that stretch ends.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};

use super::vectors::{Sources, VECTOR, Vectors, gather, sources_of};
use super::{BLOCK, kernel};
use crate::engine::tick::{Tick, minute_of};

/// A cell has no more minutes than two to this power.
pub const MAX_CELL_SHIFT: u32 = 14;
/// An entry has this bit if several stretches end in its cell. The bits below have the minutes to the
/// first of those ends, and the bits above have the stretch.
const HAS_SEVERAL_ENDS: i32 = 2 << MAX_CELL_SHIFT;
const STRETCH_SHIFT: u32 = MAX_CELL_SHIFT + 2;

#[derive(Clone, Copy, Debug)]
pub struct StretchTable<'a> {
    pub cells: &'a [[i32; BLOCK]],
    /// The first cell begins at this position.
    pub origin: i32,
    /// A cell has two to this power of minutes.
    pub cell_shift: u32,
    /// Each stretch but the last has a row with each lane's position when the stretch ends.
    pub ends: &'a [Vectors<i32>],
}

kernel!(
    /// Writes the entries of the cell that has `minutes` from `start`. `first` stretches have ended
    /// before it in every lane, and `ends` are those of the next stretches that may matter.
    pub fn fill_cell<S: Simd>(
        simd: S,
        entries: &mut [i32; BLOCK],
        start: i32,
        minutes: i32,
        first: usize,
        ends: &[Vectors<i32>],
    ) {
        for (vector, entries) in entries.as_chunks_mut::<VECTOR>().0.iter_mut().enumerate() {
            let [mut after_start, mut after_end] = [i32x16::splat(simd, 0); 2];
            let mut nearest = u32x16::splat(simd, minutes as u32 - 1);
            for ends in ends {
                let ahead = i32x16::from_slice(simd, &ends.0[vector]) - (start + 1);
                after_start += ahead >> 31;
                after_end += (ahead - (minutes - 1)) >> 31;
                nearest = nearest.min(ahead.cast_unsigned());
            }
            // The counts are of stretches that have ended, and are negative.
            let entry =
                (-after_start + first as i32) << STRETCH_SHIFT | (nearest.cast_signed() + 1);
            let has_several = (after_start - after_end).simd_gt(1);
            has_several
                .select(entry | HAS_SEVERAL_ENDS, entry)
                .store_slice(entries);
        }
    }
);

kernel!(
    /// Finds the stretch that each lane lies in. A lane outside the table gets some stretch that is drawn.
    pub fn find_stretches<S: Simd>(
        simd: S,
        stretches: &mut Vectors<i32>,
        lanes: &[[Tick; VECTOR]],
        sources: &Sources,
        table: &StretchTable<'_>,
    ) {
        let (origin, shift) = (table.origin, table.cell_shift);
        let last_minute = ((table.cells.len() as i32) << shift) - 1;
        let mut indexes = Vectors::default();
        for (vector, (indexes, ticks)) in indexes.0.iter_mut().zip(lanes).enumerate() {
            let since = ((i32x16::from_slice(simd, ticks) - 1) >> 1) - origin;
            let cells = since.max(0).min(last_minute) >> shift;
            ((cells << BLOCK.ilog2()) + sources_of(simd, sources, vector)).store_slice(indexes);
        }
        gather(
            &mut stretches.0,
            table.cells.as_flattened(),
            &indexes.0[..lanes.len()],
        );
        let mut uncertain = i32x16::splat(simd, 0);
        for (stretches, ticks) in stretches.0.iter_mut().zip(lanes) {
            let entries = i32x16::from_slice(simd, stretches);
            let within =
                (((i32x16::from_slice(simd, ticks) - 1) >> 1) - origin) & ((1 << shift) - 1);
            let has_ended = within.simd_ge(entries & (HAS_SEVERAL_ENDS - 1));
            let stretch = entries >> STRETCH_SHIFT;
            has_ended
                .select(stretch + 1, stretch)
                .store_slice(stretches);
            uncertain = has_ended.select(uncertain | entries, uncertain);
        }
        if (uncertain & HAS_SEVERAL_ENDS).simd_eq(0).all_true() {
            return;
        }
        // Stretches are this short only when most of their time is lost.
        let lanes = stretches
            .lanes_mut()
            .iter_mut()
            .zip(lanes.as_flattened())
            .zip(sources);
        for ((stretch, &tick), &source) in lanes {
            while let Some(ends) = table.ends.get(*stretch as usize)
                && ends.lanes()[usize::from(source)] <= minute_of(tick)
            {
                *stretch += 1;
            }
        }
    }
);
