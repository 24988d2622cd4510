//! These kernels convert ticks through a table with a cell for each granule of working time.
//!
//! A kernel works out all its cell indexes, then reads the cells, then applies them. Only the reading
//! goes lane by lane, and nothing branches on a lane's value.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::vectors::{LookupRows, VECTOR, gather};
use super::{BLOCK, kernel};
use crate::engine::tick::{Pass, Tick};

/// Divides numbers below 2^31 by a multiplication.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    value: i32,
    factor: u32,
    shift: u32,
    /// The reciprocal is a little too small, so that rounding never makes a quotient too large.
    reciprocal: f32,
}

impl Divisor {
    /// [`Self::divide_lanes`] is exact for quotients below this.
    pub const QUOTIENT_LIMIT: i32 = 1 << 21;

    pub fn new(divisor: i32) -> Self {
        let shift = 31 + (divisor as u32).next_power_of_two().ilog2();
        Self {
            value: divisor,
            factor: (1_u64 << shift).div_ceil(divisor as u64) as u32,
            shift,
            reciprocal: ((1.0 - 0.5 / f64::from(Self::QUOTIENT_LIMIT)) / f64::from(divisor)) as f32,
        }
    }

    #[inline(always)]
    pub fn get(self) -> i32 {
        self.value
    }

    /// A negative number gives a quotient too large to be an index in any table.
    #[inline(always)]
    pub fn divide(self, number: i32) -> u32 {
        ((u64::from(number as u32) * u64::from(self.factor)) >> self.shift) as u32
    }

    /// Returns the quotients and the remainders of numbers that are not negative.
    #[inline(always)]
    pub fn divide_lanes<S: Simd>(self, numbers: i32x16<S>) -> (i32x16<S>, i32x16<S>) {
        let estimate: i32x16<S> = (numbers.to_float::<f32x16<S>>() * self.reciprocal).to_int();
        let rest = numbers - estimate * self.value;
        let is_exact = rest.simd_lt(self.value);
        (
            is_exact.select(estimate, estimate + 1),
            is_exact.select(rest, rest - self.value),
        )
    }
}

/// This has a bit for each lane, which is set if the tick is at a break in its working time. Only
/// starts are marked going forward, and only finishes going backward; other bits mean nothing.
pub type AtBreaks = [u16; BLOCK / VECTOR];

/// A cell says what a granule's ticks map to. It has four bytes, so that tables stay in the processor's
/// cache.
pub type Cell = i32;

/// The anchor of a cell that has this bit is at a break in the target.
pub const AT_BREAK: Cell = 2;
/// All the ticks of a cell that has this bit stay at the position of its anchor.
pub const IN_BREAK: Cell = 1;

/// `anchor` is what the first tick maps to going forward, or the last going backward. The others
/// keep their distance from it, unless [`IN_BREAK`] is added.
pub fn cell_with(anchor: Tick) -> Cell {
    anchor << 2
}

#[derive(Clone, Copy, Debug)]
pub struct ConversionTable<'a> {
    /// There are fewer cells than [`Divisor::QUOTIENT_LIMIT`].
    pub cells: &'a [Cell],
    pub first_tick: Tick,
    pub ticks_per_cell: Divisor,
}

impl ConversionTable<'_> {
    /// Maps one tick, if the table covers it.
    pub fn map(&self, tick: Tick, pass: Pass) -> Option<Tick> {
        let index = self.ticks_per_cell.divide(tick - self.first_tick);
        let cell = self.cells.get(index as usize)?;
        let within = tick - self.first_tick - index as i32 * self.ticks_per_cell.get();
        let steps = match pass {
            Pass::Forward => within,
            Pass::Backward => self.ticks_per_cell.get() - 1 - within,
        };
        let (anchor, stays) = (cell >> 2, cell & IN_BREAK != 0 && steps > 0);
        Some(match pass {
            Pass::Forward if stays => anchor | 1,
            Pass::Forward => anchor + steps,
            Pass::Backward if stays => anchor & !1,
            Pass::Backward => anchor - steps,
        })
    }
}

kernel!(
    /// Maps every lane, and returns the first and last cell that it read. If a lane falls outside the
    /// table, it maps no lane and returns `None`.
    pub fn convert<S: Simd>(
        simd: S,
        lanes: &mut [[Tick; VECTOR]],
        at_breaks: &mut AtBreaks,
        table: &ConversionTable<'_>,
        pass: Pass,
        rows: &mut LookupRows,
    ) -> Option<(u32, u32)> {
        let (first_tick, divisor) = (table.first_tick, table.ticks_per_cell);
        let indexes = &mut rows.indexes.0[..lanes.len()];
        let (mut low, mut high) = (u32x16::splat(simd, u32::MAX), u32x16::splat(simd, 0));
        for (indexes, ticks) in indexes.iter_mut().zip(&*lanes) {
            let offsets = i32x16::from_slice(simd, ticks) - first_tick;
            (low, high) = (
                low.min(offsets.cast_unsigned()),
                high.max(offsets.cast_unsigned()),
            );
            divisor.divide_lanes(offsets).0.store_slice(indexes);
        }
        let first = divisor.divide(low.reduce_min() as i32);
        let last = divisor.divide(high.reduce_max() as i32);
        gather(
            &mut rows.values.0,
            table.cells.get(..=last as usize)?,
            indexes,
        );
        let vectors = lanes
            .iter_mut()
            .zip(&rows.values.0)
            .zip(&*indexes)
            .zip(at_breaks);
        for (((ticks, cells), indexes), at_breaks) in vectors {
            let cells = i32x16::from_slice(simd, cells);
            let begins = i32x16::from_slice(simd, indexes) * divisor.get() + first_tick;
            let within = i32x16::from_slice(simd, ticks) - begins;
            let (anchors, slides) = (cells >> 2, (cells & IN_BREAK).simd_eq(0));
            let mapped = match pass {
                Pass::Forward => slides.select(anchors + within, anchors | within.min(1)),
                Pass::Backward => {
                    let steps = -within + (divisor.get() - 1);
                    slides.select(anchors - steps, anchors & !steps.min(1))
                }
            };
            mapped.store_slice(ticks);
            let at_anchor = (mapped | 1).simd_eq(anchors | 1);
            *at_breaks = (at_anchor & (cells & AT_BREAK).simd_eq(AT_BREAK)).to_bitmask() as u16;
        }
        Some((first, last))
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_divide_exactly_on_both_sides_of_a_multiple() {
        for value in [1, 2, 3, 120, 457, 480, 563, 2880, 10_080] {
            let limit = Divisor::QUOTIENT_LIMIT.min(i32::MAX / value);
            for quotient in (1..limit).rev().step_by(997).chain(1..40) {
                let numbers: [i32; VECTOR] =
                    std::array::from_fn(|lane| (quotient * value - lane as i32).max(0));
                let found = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => {
                    let (whole, rest) = Divisor::new(value).divide_lanes(i32x16::from_slice(simd, &numbers));
                    (whole.to_array(), rest.to_array())
                });
                assert_eq!(
                    found,
                    (numbers.map(|n| n / value), numbers.map(|n| n % value))
                );
            }
        }
    }
}
