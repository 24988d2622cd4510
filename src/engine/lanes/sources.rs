//! Gathers chosen lanes of a block into a new row, so that no time goes on the other lanes.

use super::{BLOCK, Mask};

/// The width of a gathered row is a multiple of this.
const WIDTH_STEP: usize = 32;

const _: () = assert!(BLOCK == 1 << u8::BITS, "one byte names any lane");

/// Each gathered lane has its source, which is a lane of the block. A source may come more than once.
#[derive(Clone, Copy, Debug)]
pub struct LaneSources {
    sources: [u8; BLOCK],
    count: usize,
}

impl Default for LaneSources {
    fn default() -> Self {
        Self {
            sources: [0; BLOCK],
            count: 0,
        }
    }
}

impl LaneSources {
    /// Returns the number of lanes that have been gathered.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Returns the width of the narrowest row that holds the gathered lanes. Its spare lanes copy the
    /// block's first lane.
    pub fn width(&self) -> usize {
        self.count.next_multiple_of(WIDTH_STEP)
    }

    /// Returns the source of every lane, with the spare lanes.
    pub fn all(&self) -> &[u8; BLOCK] {
        &self.sources
    }

    pub fn source_of(&self, lane: usize) -> usize {
        self.sources[lane].into()
    }

    /// Takes as many of `lanes` as there is room for, and returns the others.
    pub fn take(&mut self, mut lanes: Mask) -> Mask {
        for source in lanes.lanes().take(BLOCK - self.count) {
            self.sources[self.count] = source as u8;
            self.count += 1;
            lanes.set(source, false);
        }
        lanes
    }

    /// Fills `gathered` from a whole row of the block.
    #[inline]
    pub fn gather<T: Copy>(&self, gathered: &mut [T], row: &[T]) {
        let row = &row[..BLOCK];
        for (value, &source) in gathered.iter_mut().zip(&self.sources) {
            *value = row[usize::from(source)];
        }
    }

    pub fn gather_mask(&self, mask: Mask) -> Mask {
        Mask::from_fn(BLOCK, |lane| mask.has(self.source_of(lane)))
    }

    /// Returns true if any lane of `gathered` differs from its source in `row`.
    #[inline]
    pub fn differs(&self, gathered: &[i32], row: &[i32]) -> bool {
        let row = &row[..BLOCK];
        let mut lanes = gathered.iter().zip(&self.sources);
        lanes.any(|(&value, &source)| value != row[usize::from(source)])
    }
}
