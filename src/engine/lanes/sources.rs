//! Gathers chosen lanes of a block into a new row, so that no time goes on the other lanes.

use super::{BLOCK, Mask};

/// The width of a gathered row is a multiple of this.
pub const WIDTH_STEP: usize = 32;

const _: () = assert!(BLOCK == 1 << u8::BITS, "one byte names any lane");

/// Fills `gathered` with the lanes of a whole `row` that `sources` names.
#[inline]
pub fn gather<T: Copy>(gathered: &mut [T], row: &[T], sources: &[u8]) {
    let row = &row[..BLOCK];
    for (value, &source) in gathered.iter_mut().zip(sources) {
        *value = row[usize::from(source)];
    }
}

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
