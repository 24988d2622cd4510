//! These kernels take working time away, and move ticks between the full time and what is left.
//!
//! Lanes lie months apart, so each reads its own part of the weather. A lane's [`StretchRecord`] of a whole
//! stretch of periods therefore takes just one line of the processor's cache.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u16x32};

use super::cache::prefetch_at;
use super::lookup::{AtBreaks, Divisor};
use super::vectors::{LookupRows, Sources, VECTOR, Vectors, gather};
use super::{BLOCK, kernel, shuffled};
use crate::engine::tick::{LATEST, Pass, Tick, minute_of};

/// A period's slot is its stretch's number times this, plus its index in that stretch.
pub const SLOTS: usize = 32;
/// This is the most periods in a stretch.
pub const PERIODS: usize = SLOTS - 3;

/// A record is one lane's stretch. It holds the minutes that are left before each period and by the
/// end, with the last repeated to fill [`PERIODS`]. Then it holds the two halves of the position at
/// which the stretch begins.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct StretchRecord([u16; SLOTS]);

impl StretchRecord {
    #[inline(always)]
    fn begins(&self) -> i32 {
        i32::from(self.0[PERIODS + 1]) | i32::from(self.0[PERIODS + 2]) << 16
    }
}

/// A stretch is drawn into these rows, with a row of lanes for each number in a [`StretchRecord`].
pub type StretchRows = [[u16; BLOCK]; SLOTS];

/// This is all the weather that has been drawn. There is at least one stretch of it.
#[derive(Clone, Copy, Debug)]
pub struct DrawnWeather<'a> {
    /// Each stretch has a record for each lane.
    pub records: &'a [[StretchRecord; BLOCK]],
    pub sources: &'a Sources,
    /// This is the position in the full working time at which each slot's period begins.
    pub positions: &'a [i32],
    pub origin: i32,
    /// This is the position in the full working time at which the last stretch ends.
    pub end: i32,
}

impl DrawnWeather<'_> {
    /// Shows `visit` each lane with the record that has its index. Records are seldom in the cache, so
    /// they are fetched some lanes ahead.
    #[inline(always)]
    fn visit_records(&self, indexes: &[i32], mut visit: impl FnMut(usize, &StretchRecord)) {
        const AHEAD: usize = 80;
        let (records, indexes) = (
            self.records.as_flattened(),
            &indexes[..indexes.len().min(BLOCK)],
        );
        for &index in indexes.iter().take(AHEAD) {
            prefetch_at(records, index as usize);
        }
        for (lane, &index) in indexes.iter().enumerate() {
            if let Some(&later) = indexes.get(lane + AHEAD) {
                prefetch_at(records, later as usize);
            }
            visit(lane, &records[index as usize]);
        }
    }
}

/// This table says where the periods lie in the full working time.
#[derive(Clone, Copy, Debug)]
pub struct Granules<'a> {
    /// The first cell is spare. Each granule from the origin, and the end, then has a cell with twice
    /// its period's slot, plus one if a break comes before it.
    pub cells: &'a [i32],
    pub minutes: Divisor,
}

impl Granules<'_> {
    /// Returns the granule that begins at or before a tick, within `span` minutes from `origin`.
    #[inline(always)]
    fn index_of(&self, tick: Tick, origin: i32, span: i32) -> i32 {
        self.minutes.divide(((tick >> 1) - origin).max(0).min(span)) as i32
    }
}

kernel!(
    /// `after = before + minutes`, except where the score is above `level`.
    pub fn keep_whole<S: Simd>(
        _simd: S,
        after: &mut [u16; BLOCK],
        before: &[u16; BLOCK],
        minutes: u16,
        scores: &Vectors<f32>,
        level: f32,
    ) {
        for ((after, before), &score) in after.iter_mut().zip(before).zip(scores.lanes()) {
            *after = before + if score > level { 0 } else { minutes };
        }
    }
);

kernel!(
    /// `after = before + kept`.
    pub fn keep_part<S: Simd>(
        _simd: S,
        after: &mut [u16; BLOCK],
        before: &[u16; BLOCK],
        kept: &[i32; BLOCK],
    ) {
        for ((after, before), &kept) in after.iter_mut().zip(before).zip(kept) {
            *after = before + kept as u16;
        }
    }
);

kernel!(
    /// Turns a stretch into records, and moves `position` from its beginning to its end.
    pub fn store_records<S: Simd>(
        simd: S,
        records: &mut [StretchRecord; BLOCK],
        stretch_rows: &mut StretchRows,
        position: &mut [i32],
    ) {
        let [.., kept, low, high] = stretch_rows;
        for (lane, position) in position[..BLOCK].iter_mut().enumerate() {
            (low[lane], high[lane]) = (*position as u16, (*position >> 16) as u16);
            *position += i32::from(kept[lane]);
        }
        for (part, records) in records.chunks_exact_mut(SLOTS).enumerate() {
            // Five rounds of shuffling transpose 32 rows. Split as two and three, they fit in registers.
            let mut half_way = [u16x32::splat(simd, 0); SLOTS];
            for (first, half_way) in half_way.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let mut rows = *half_way;
                for (step, row) in rows.iter_mut().enumerate() {
                    *row = u16x32::from_slice(
                        simd,
                        &stretch_rows[first + 8 * step][part * SLOTS..][..SLOTS],
                    );
                }
                *half_way = shuffled(shuffled(rows));
            }
            for (first, records) in records.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                let mut rows = [half_way[0]; 8];
                for (step, row) in rows.iter_mut().enumerate() {
                    *row = half_way[first + 4 * step];
                }
                for (record, row) in records.iter_mut().zip(&shuffled(shuffled(shuffled(rows)))) {
                    row.store_slice(&mut record.0);
                }
            }
        }
    }
);

kernel!(
    /// Returns the least and the greatest of the lanes that lie from `least` to `most`.
    pub fn range_within<S: Simd>(
        _simd: S,
        lanes: &[Tick],
        least: Tick,
        most: Tick,
    ) -> (Tick, Tick) {
        let (mut low, mut high) = (Tick::MAX, Tick::MIN);
        for &tick in lanes {
            let outside = -i32::from((tick < least) | (tick > most));
            low = low.min(tick & !outside | Tick::MAX & outside);
            high = high.max(tick & !outside | Tick::MIN & outside);
        }
        (low, high)
    }
);

kernel!(
    /// Converts from the full working time to what is left. Lanes outside what is drawn stay as they
    /// are.
    pub fn enter<S: Simd>(
        _simd: S,
        lanes: &mut [Tick],
        drawn: DrawnWeather<'_>,
        granules: Granules<'_>,
        pass: Pass,
        rows: &mut LookupRows,
    ) {
        let (span, backward) = (drawn.end - drawn.origin, i32::from(pass == Pass::Backward));
        let indexes = &mut rows.indexes.lanes_mut()[..lanes.len()];
        let (slots, pairs) = (rows.values.lanes_mut(), rows.pairs.lanes_mut());
        for (index, tick) in indexes.iter_mut().zip(&*lanes) {
            *index = granules.index_of(*tick, drawn.origin, span);
        }
        for (pair, &index) in pairs.iter_mut().zip(&*indexes) {
            pair.copy_from_slice(&granules.cells[index as usize..][..2]);
        }
        for ((tick, index), (&[before, cell], slot)) in lanes
            .iter_mut()
            .zip(&*indexes)
            .zip(pairs.iter().zip(&mut *slots))
        {
            let worked = (*tick >> 1) - drawn.origin;
            let on_edge = index * granules.minutes.get() == worked;
            // Inside a shift both ticks are one instant, until the weather opens a break there.
            let is_free = (worked >= 0) & (worked < span) & !(on_edge & (cell & 1 == 1));
            *tick = if is_free {
                *tick & !1 | backward
            } else {
                *tick
            };
            let cell = if on_edge & (*tick & 1 == 0) {
                before
            } else {
                cell
            };
            let inside = ((minute_of(*tick) - drawn.origin) as u32) < span as u32;
            *slot = if inside { cell >> 1 } else { 0 };
        }
        for ((index, slot), &source) in indexes.iter_mut().zip(&*slots).zip(drawn.sources) {
            *index = (slot >> SLOTS.ilog2() << BLOCK.ilog2()) + i32::from(source);
        }
        drawn.visit_records(
            indexes,
            #[inline(always)]
            |lane, record| {
                let (slot, begins) = (slots[lane] as usize, record.begins());
                pairs[lane] = [
                    begins + i32::from(record.0[slot % SLOTS]) - drawn.positions[slot],
                    begins + i32::from(record.0[(slot + 1) % SLOTS]),
                ];
            },
        );
        for (tick, [slide, end]) in lanes.iter_mut().zip(&*pairs) {
            let inside = ((minute_of(*tick) - drawn.origin) as u32) < span as u32;
            let slid = (*tick + 2 * slide).min(2 * end + 1 - backward);
            *tick = if inside { slid } else { *tick };
        }
    }
);

kernel!(
    /// Marks the lanes that are at a break, among those that the table covers.
    pub fn find_breaks<S: Simd>(
        simd: S,
        lanes: &[[Tick; VECTOR]],
        origin: i32,
        granules: Granules<'_>,
        rows: &mut LookupRows,
    ) -> AtBreaks {
        let span = (granules.cells.len() as i32 - 2) * granules.minutes.get();
        let LookupRows {
            indexes,
            values: cells,
            ..
        } = rows;
        for (index, tick) in indexes.lanes_mut().iter_mut().zip(lanes.as_flattened()) {
            *index = granules.index_of(*tick, origin, span);
        }
        gather(
            &mut cells.0[..lanes.len()],
            &granules.cells[1..],
            &indexes.0,
        );
        let mut at_breaks = AtBreaks::default();
        let vectors = at_breaks
            .iter_mut()
            .zip(lanes)
            .zip(&indexes.0)
            .zip(&cells.0);
        for (((at_breaks, ticks), indexes), cells) in vectors {
            let edges = i32x16::from_slice(simd, indexes) * granules.minutes.get() + origin;
            let on_edge = (i32x16::from_slice(simd, ticks) >> 1).simd_eq(edges);
            *at_breaks =
                (on_edge & (i32x16::from_slice(simd, cells) & 1).simd_eq(1)).to_bitmask() as u16;
        }
        at_breaks
    }
);

kernel!(
    /// Converts from what is left back to the full working time, for the lanes from the origin to
    /// `most`. `rows` has the index of each lane's record.
    pub fn leave<S: Simd>(
        simd: S,
        lanes: &mut [Tick],

        drawn: DrawnWeather<'_>,
        most: Tick,
        rows: &mut LookupRows,
    ) {
        let (indexes, lost) = (
            &rows.indexes.lanes()[..lanes.len()],
            rows.values.lanes_mut(),
        );
        drawn.visit_records(
            indexes,
            #[inline(always)]
            |lane, record| {
                let since =
                    ((minute_of(lanes[lane]) - record.begins()) as u32).min(u16::MAX.into()) as u16;
                let begun = u16x32::from_slice(simd, &record.0)
                    .simd_le(since)
                    .to_bitmask();
                // This finds the last period that has begun. The first period has always begun.
                let period = (begun & ((1 << (PERIODS + 1)) - 2)).count_ones() as usize;
                lost[lane] = drawn.positions[indexes[lane] as usize / BLOCK * SLOTS + period]
                    - (record.begins() + i32::from(record.0[period]));
            },
        );
        for (tick, lost) in lanes.iter_mut().zip(&*lost) {
            let inside = (*tick > 2 * drawn.origin) & (*tick <= most);
            *tick = if inside {
                (*tick + 2 * lost).min(LATEST)
            } else {
                *tick
            };
        }
    }
);
