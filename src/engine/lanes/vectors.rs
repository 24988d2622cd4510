//! Kernels that read tables see a row as whole vectors of lanes.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::BLOCK;

/// The kernels that read tables take this many lanes at a time.
pub const VECTOR: usize = 16;

/// This row has a value for each lane of a block, and begins on a line of the processor's cache.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Vectors<T>(pub [[T; VECTOR]; BLOCK / VECTOR]);

impl<T: Copy + Default> Default for Vectors<T> {
    #[inline(always)]
    fn default() -> Self {
        Self([[T::default(); VECTOR]; BLOCK / VECTOR])
    }
}

impl<T> Vectors<T> {
    #[inline(always)]
    pub fn lanes(&self) -> &[T] {
        self.0.as_flattened()
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [T] {
        self.0.as_flattened_mut()
    }
}

/// Kernels read tables into these rows. The caller keeps them, because clearing new rows for each call
/// would take a tenth of the time.
#[derive(Debug, Default)]
pub struct LookupRows<T: Copy + Default = i32> {
    pub indexes: Vectors<i32>,
    pub values: Vectors<T>,
    pub pairs: Vectors<[T; 2]>,
}

/// Each lane of a row has the weather of the block's lane that is named here.
pub type Sources = [u8; BLOCK];

/// These sources give each lane its own weather.
pub const OWN_LANES: Sources = {
    let (mut sources, mut lane) = ([0; BLOCK], 0);
    while lane < BLOCK {
        sources[lane] = lane as u8;
        lane += 1;
    }
    sources
};

#[inline(always)]
pub fn sources_of<S: Simd>(simd: S, sources: &Sources, vector: usize) -> i32x16<S> {
    let bytes = &sources.as_chunks::<VECTOR>().0[vector];
    i32x16::from_fn(simd, |lane| bytes[lane].into())
}

/// Reads the table at each index.
#[inline(always)]
pub fn gather<T: Copy>(values: &mut [[T; VECTOR]], table: &[T], indexes: &[[i32; VECTOR]]) {
    for (values, indexes) in values.iter_mut().zip(indexes) {
        for lane in 0..VECTOR {
            values[lane] = table[indexes[lane] as u32 as usize];
        }
    }
}

/// Lets `change` work on a row of any width as whole vectors.
#[inline]
pub fn in_vectors(values: &mut [f32], change: impl FnOnce(&mut [[f32; VECTOR]])) {
    if let (vectors, []) = values.as_chunks_mut() {
        return change(vectors);
    }
    let mut padded = Vectors::default();
    padded.lanes_mut()[..values.len()].copy_from_slice(values);
    change(&mut padded.0[..values.len().div_ceil(VECTOR)]);
    values.copy_from_slice(&padded.lanes()[..values.len()]);
}
