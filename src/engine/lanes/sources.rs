//! Gathers chosen lanes of a block into a new row, so that no time goes on the other lanes.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask8x32, mask16x32, mask32x16, u8x32, u16x32};

use super::{BLOCK, Mask, kernel};

/// The width of a gathered row is a multiple of this.
pub const WIDTH_STEP: usize = 32;

const _: () = assert!(BLOCK == 1 << u8::BITS, "one byte names any lane");

/// Fills `gathered` with the lanes of a whole `row` that `sources` names.
#[inline]
fn gather<T: Copy>(gathered: &mut [T], row: &[T], sources: &[u8]) {
    let row = &row[..BLOCK];
    for (value, &source) in gathered.iter_mut().zip(sources) {
        *value = row[usize::from(source)];
    }
}

/// Does what [`gather`] does for whole numbers, several times as fast where the processor allows.
#[inline]
pub fn gather_numbers(gathered: &mut [i32], row: &[i32], sources: &[u8]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = super::level().as_avx512() {
        let count = gathered.len().min(sources.len()) / 16 * 16;
        gather_in_registers(avx512, &mut gathered[..count], row, &sources[..count]);
        return gather(&mut gathered[count..], row, &sources[count..]);
    }
    gather(gathered, row, sources);
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// The whole row fits in sixteen registers. The low five bits of a source choose a lane in each
    /// pair of registers, and the high three bits choose among the pairs.
    fn gather_in_registers(avx512: Avx512, gathered: &mut [i32], row: &[i32], sources: &[u8]) {
        use std::arch::x86_64::{
            _mm512_cvtepu8_epi32, _mm512_mask_blend_epi32, _mm512_permutex2var_epi32,
            _mm512_set1_epi32, _mm512_setzero_si512, _mm512_test_epi32_mask,
        };
        let mut parts = [_mm512_setzero_si512(); BLOCK / 16];
        for (part, lanes) in parts.iter_mut().zip(row[..BLOCK].as_chunks::<16>().0) {
            *part = i32x16::from_slice(avx512, lanes).into();
        }
        let vectors = gathered.as_chunks_mut::<16>().0.iter_mut();
        for (gathered, sources) in vectors.zip(sources.as_chunks::<16>().0) {
            let indexes =
                _mm512_cvtepu8_epi32(fearless_simd::u8x16::from_slice(avx512, sources).into());
            let mut found = [_mm512_setzero_si512(); BLOCK / 32];
            for pair in 0..BLOCK / 32 {
                found[pair] =
                    _mm512_permutex2var_epi32(parts[2 * pair], indexes, parts[2 * pair + 1]);
            }
            for (bit, count) in [(32, 4), (64, 2), (128, 1)] {
                let is_second = _mm512_test_epi32_mask(indexes, _mm512_set1_epi32(bit));
                for pair in 0..count {
                    found[pair] =
                        _mm512_mask_blend_epi32(is_second, found[2 * pair], found[2 * pair + 1]);
                }
            }
            i32x16::simd_from(avx512, found[0]).store_slice(gathered);
        }
    }
);

/// These rows take what is kept of a gathered row. Each must have room for all its lanes.
pub struct KeptLanes<'l> {
    pub lanes: &'l mut [u16],
    pub sources: &'l mut [u8],
    pub dates: [&'l mut [i32]; 2],
}

kernel!(
    /// Moves the `chosen` lanes of four rows to the front of `kept`, and returns their number.
    pub fn keep_chosen<S: Simd>(
        simd: S,
        kept: KeptLanes<'_>,
        lanes: &[u16],
        sources: &[u8],
        dates: [&[i32]; 2],
        chosen: &Mask,
    ) -> usize {
        let (mut kept, mut count) = (kept, 0);
        for first in (0..lanes.len()).step_by(WIDTH_STEP) {
            let bits = chosen.bits_from(first);
            u16x32::from_slice(simd, &lanes[first..][..32])
                .compress(mask16x32::from_bitmask(simd, bits.into()))
                .store_slice(&mut kept.lanes[count..][..32]);
            u8x32::from_slice(simd, &sources[first..][..32])
                .compress(mask8x32::from_bitmask(simd, bits.into()))
                .store_slice(&mut kept.sources[count..][..32]);
            for (first, bits) in [(first, bits & 0xffff), (first + 16, bits >> 16)] {
                for (kept, dates) in kept.dates.iter_mut().zip(dates) {
                    i32x16::from_slice(simd, &dates[first..][..16])
                        .compress(mask32x16::from_bitmask(simd, bits.into()))
                        .store_slice(&mut kept[count..][..16]);
                }
                count += bits.count_ones() as usize;
            }
        }
        count
    }
);

/// Each lane of a gathered row has its source, which is a lane of the block. A source may come more than
/// once.
#[derive(Clone, Copy, Debug)]
pub struct LaneSources {
    sources: [u8; BLOCK],
    width: usize,
}

impl LaneSources {
    /// Takes at most one block of `sources`. The row's spare lanes copy the block's first lane.
    #[inline]
    pub fn new(given: &[u8]) -> Self {
        let mut sources = [0; BLOCK];
        sources[..given.len()].copy_from_slice(given);
        let width = given.len().next_multiple_of(WIDTH_STEP);
        Self { sources, width }
    }

    /// Returns the width of the narrowest row that holds the gathered lanes.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Returns the source of every lane, with the spare lanes.
    pub fn all(&self) -> &[u8; BLOCK] {
        &self.sources
    }

    /// Fills `gathered` from a whole row of the block.
    #[inline]
    pub fn gather<T: Copy>(&self, gathered: &mut [T], row: &[T]) {
        gather(gathered, row, &self.sources);
    }

    pub fn gather_mask(&self, mask: Mask) -> Mask {
        Mask::from_fn(self.width, |lane| mask.has(self.sources[lane].into()))
    }
}
