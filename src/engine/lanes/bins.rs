//! These kernels count lanes into the bins of a histogram.

use fearless_simd::{prelude::*, u8x64};

use super::{BLOCK, kernel};

/// A bin's index is one byte, so a table of counts has this many entries.
pub const BINS: usize = 256;
/// This many indexes stand for bins. The other two are [`COMMON`] and [`OUTSIDE`].
pub const BODY_BINS: usize = 254;
/// This index is given to a lane that equals a common value.
const COMMON: u32 = 254;
/// This index is given to any other lane that is in no bin.
const OUTSIDE: u32 = 255;
/// The width of a bin has at most this many significant bits, so that a multiplication divides exactly.
pub const STEP_BITS: u32 = 6;
const RECIPROCAL_BITS: u32 = 22;

/// This describes [`BODY_BINS`] bins of one width.
#[derive(Clone, Copy)]
pub struct EqualBins {
    from: i32,
    span: u32,
    shift: u32,
    reciprocal: u32,
}

impl EqualBins {
    /// No lane is in these bins.
    const NONE: Self = Self {
        from: 0,
        span: 0,
        shift: 0,
        reciprocal: 0,
    };

    /// Describes bins that begin at `from`, and are each `steps << shift` wide.
    #[inline]
    pub fn new(from: i32, steps: u32, shift: u32) -> Self {
        Self {
            from,
            span: (steps << shift) * BODY_BINS as u32,
            shift,
            reciprocal: (1_u32 << RECIPROCAL_BITS).div_ceil(steps),
        }
    }
}

/// This is what a kernel found among the lanes, apart from the counts of the bins.
pub struct Found {
    /// Each common value has this many lanes below it.
    pub below: [u32; 2],
    /// Each common value has this many lanes equal to it.
    pub equal: [u32; 2],
    /// The first `outside_count` of these lanes are in no bin, and equal no common value.
    pub outside: [u8; BLOCK],
    pub outside_count: usize,
}

impl Default for Found {
    #[inline]
    fn default() -> Self {
        Self {
            below: [0; 2],
            equal: [0; 2],
            outside: [0; BLOCK],
            outside_count: 0,
        }
    }
}

/// Each lane, or each bin, has one of these bytes. They begin on a line of the processor's cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bytes([u8; BLOCK]);

/// Writes each lane's bin to `indexes`, which must be zero, and fills in `found`.
#[inline(always)]
fn find_indexes<S: Simd>(
    simd: S,
    indexes: &mut [u8; BLOCK],
    lanes: &[i32],
    bins: EqualBins,
    [a, b]: [i32; 2],
    found: &mut Found,
) {
    // The low half of each sum counts the lanes below a common value, and the high half those at it.
    let (mut sum_a, mut sum_b) = (0, 0);
    for (index, &value) in indexes.iter_mut().zip(lanes) {
        let above = value.wrapping_sub(bins.from) as u32;
        let bin = (above >> bins.shift).wrapping_mul(bins.reciprocal) >> RECIPROCAL_BITS;
        let bin = if above < bins.span { bin } else { OUTSIDE };
        let is_common = (value == a) | (value == b);
        *index = if is_common { COMMON } else { bin } as u8;
        sum_a += u32::from(value < a) + (u32::from(value == a) << 16);
        sum_b += u32::from(value < b) + (u32::from(value == b) << 16);
    }
    found.below = [sum_a & 0xffff, sum_b & 0xffff];
    found.equal = [sum_a >> 16, sum_b >> 16];
    let mut count = 0;
    for (part, indexes) in indexes.as_chunks::<64>().0.iter().enumerate() {
        let is_outside = u8x64::from_slice(simd, indexes).simd_eq(OUTSIDE as u8);
        let bits = is_outside.to_bitmask();
        if bits != 0 {
            let lanes = u8x64::from_fn(simd, |lane| lane as u8) + (64 * part) as u8;
            let outside = lanes.compress(is_outside);
            outside.store_slice(&mut found.outside[count..count + 64]);
            count += bits.count_ones() as usize;
        }
    }
    found.outside_count = count;
}

kernel!(
    /// Fills in `found` for a histogram that has no bins.
    pub fn find_common<S: Simd>(simd: S, lanes: &[i32], common: [i32; 2], found: &mut Found) {
        find_indexes(simd, &mut [0; BLOCK], lanes, EqualBins::NONE, common, found);
    }
);

kernel!(
    /// Adds one to each lane's bin, and fills in `found`. If a count could pass a byte, the counts stay
    /// as they are, and the kernel returns what it would have added.
    pub fn count_into<S: Simd>(
        simd: S,
        counts: &mut [u8; BINS],
        lanes: &[i32],
        bins: EqualBins,
        common: [i32; 2],
        found: &mut Found,
    ) -> Option<Box<[u16; BINS]>> {
        let Bytes(indexes) = &mut Bytes([0; BLOCK]);
        find_indexes(simd, indexes, lanes, bins, common, found);
        // Four tables are used in turn, so that a run of one value, such as no float, does not wait on
        // itself.
        let mut tables = [Bytes([0; BINS]); 4];
        let (eights, rest) = indexes[..lanes.len()].as_chunks::<8>();
        for eight in eights {
            for (turn, &bin) in eight.iter().enumerate() {
                tables[turn % 4].0[usize::from(bin)] += 1;
            }
        }
        for &bin in rest {
            tables[0].0[usize::from(bin)] += 1;
        }
        let [Bytes(a), Bytes(b), Bytes(c), Bytes(d)] = &tables;
        let (mut sums, mut greatest) = ([0; BINS], 0);
        for bin in 0..BINS {
            let added = (a[bin] + b[bin]).saturating_add(c[bin] + d[bin]);
            sums[bin] = counts[bin].saturating_add(added) & IS_BODY_BIN[bin];
            greatest = greatest.max(sums[bin]);
        }
        if greatest < u8::MAX {
            *counts = sums;
            return None;
        }
        let mut added = Box::new([0; BINS]);
        for bin in 0..BODY_BINS {
            added[bin] = u16::from(a[bin] + b[bin]) + u16::from(c[bin] + d[bin]);
        }
        Some(added)
    }
);

/// Every bit is set in the byte of each index that stands for a bin.
const IS_BODY_BIN: [u8; BINS] = {
    let mut bytes = [u8::MAX; BINS];
    (bytes[COMMON as usize], bytes[OUTSIDE as usize]) = (0, 0);
    bytes
};

kernel!(
    /// Returns the lanes in rising order. This is a bitonic sort, in which each step compares the first
    /// half of the lanes with the second half and then interleaves them.
    pub fn sorted<S: Simd>(_simd: S, lanes: &[i32; BLOCK]) -> [i32; BLOCK] {
        const BITS: u32 = BLOCK.ilog2();
        let (mut from, mut to) = (&mut { *lanes }, &mut [0; BLOCK]);
        for stage in 1..=BITS {
            // Every second run must be sorted in falling order, so its bits are inverted meanwhile.
            let invert = |lanes: &mut [i32; BLOCK]| {
                for (lane, value) in lanes.iter_mut().enumerate() {
                    *value ^= -(lane as i32 >> stage & 1);
                }
            };
            invert(from);
            for bit in (0..BITS).rev() {
                let (first, second) = from.split_at(BLOCK / 2);
                let pairs = to.as_chunks_mut::<2>().0.iter_mut();
                for (pair, (&a, &b)) in pairs.zip(first.iter().zip(second)) {
                    *pair = if bit < stage {
                        [a.min(b), a.max(b)]
                    } else {
                        [a, b]
                    };
                }
                (from, to) = (to, from);
            }
            invert(from);
        }
        *from
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(32))]

        #[test]
        fn lanes_are_sorted(mut values in prop::collection::vec(prop_oneof![any::<i32>(), -3..3], BLOCK)) {
            let by_kernel = sorted(&std::array::from_fn(|lane| values[lane]));
            values.sort_unstable();
            prop_assert_eq!(&by_kernel[..], &values[..]);
        }
    }
}
