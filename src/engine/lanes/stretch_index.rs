//! These kernels find the stretch of weather in which a lane's date lies, with one load.
//!
//! The time that is left is cut into cells of equal length. Each lane has an entry for each cell, which
//! names the stretch in which the cell begins, and says where that stretch ends.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};

use super::vectors::{LookupRows, Sources, VECTOR, Vectors, gather, sources_of};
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
    /// Finds the stretch that each lane lies in, and leaves `stretch × BLOCK + source` in the indexes of
    /// `rows`. A lane outside the table gets some stretch that is drawn.
    pub fn find_stretches<S: Simd>(
        simd: S,
        lanes: &[[Tick; VECTOR]],
        sources: &Sources,
        table: &StretchTable<'_>,
        rows: &mut LookupRows,
    ) {
        let (origin, shift) = (table.origin, table.cell_shift);
        let last_minute = ((table.cells.len() as i32) << shift) - 1;
        let indexes = &mut rows.indexes.0[..lanes.len()];
        for (vector, (indexes, ticks)) in indexes.iter_mut().zip(lanes).enumerate() {
            let since = ((i32x16::from_slice(simd, ticks) - 1) >> 1) - origin;
            let cells = since.max(0).min(last_minute) >> shift;
            ((cells << BLOCK.ilog2()) + sources_of(simd, sources, vector)).store_slice(indexes);
        }
        gather(&mut rows.values.0, table.cells.as_flattened(), indexes);
        let mut uncertain = i32x16::splat(simd, 0);
        for ((indexes, entries), ticks) in indexes.iter_mut().zip(&rows.values.0).zip(lanes) {
            let entries = i32x16::from_slice(simd, entries);
            let since = ((i32x16::from_slice(simd, ticks) - 1) >> 1) - origin;
            let has_ended = (since & ((1 << shift) - 1)).simd_ge(entries & (HAS_SEVERAL_ENDS - 1));
            let sources = i32x16::from_slice(simd, indexes) & (BLOCK as i32 - 1);
            let index = (entries >> STRETCH_SHIFT << BLOCK.ilog2()) + sources;
            has_ended
                .select(index + BLOCK as i32, index)
                .store_slice(indexes);
            uncertain = has_ended.select(uncertain | entries, uncertain);
        }
        if (uncertain & HAS_SEVERAL_ENDS).simd_eq(0).all_true() {
            return;
        }
        // Stretches are this short only when much of their time is lost.
        for (index, &tick) in indexes
            .as_flattened_mut()
            .iter_mut()
            .zip(lanes.as_flattened())
        {
            while let Some(ends) = table.ends.get(*index as usize / BLOCK)
                && ends.lanes()[*index as usize % BLOCK] <= minute_of(tick)
            {
                *index += BLOCK as i32;
            }
        }
    }
);
