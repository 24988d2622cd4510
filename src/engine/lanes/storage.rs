//! Stores rows of lanes in memory. Every row begins on a line of the processor's cache.

use std::ops::{Deref, DerefMut};

use super::BLOCK;
use super::cache::LINE;

/// A lane row is one row of lanes, and is used as a slice. Scratch rows are fields of this type.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct LaneRow<T> {
    lanes: [T; BLOCK],
    width: usize,
}

impl<T: Copy + Default> LaneRow<T> {
    pub fn new(width: usize) -> Self {
        Self {
            lanes: [T::default(); BLOCK],
            width,
        }
    }
}

impl<T> Deref for LaneRow<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.lanes[..self.width]
    }
}

impl<T> DerefMut for LaneRow<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.lanes[..self.width]
    }
}

/// A buffer has many rows of lanes in one allocation, such as a row for each node or for each risk.
#[derive(Debug, Default)]
pub struct LaneBuffer<T> {
    cells: Vec<T>,
    /// The first row begins at this cell.
    first: usize,
    width: usize,
}

impl<T: Copy + Default> LaneBuffer<T> {
    pub fn new(rows: usize, width: usize) -> Self {
        let cells = vec![T::default(); rows * width + LINE];
        let first = cells.as_ptr().align_offset(LINE).min(LINE);
        Self {
            cells,
            first,
            width,
        }
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.cells[self.first + row * self.width..][..self.width]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[self.first + row * self.width..][..self.width]
    }

    /// Returns a row and the row after it.
    #[inline]
    pub fn pair_mut(&mut self, row: usize) -> (&mut [T], &mut [T]) {
        self.cells[self.first + row * self.width..][..2 * self.width].split_at_mut(self.width)
    }
}
