//! Finds the stretch in which a date lies, when the date counts only the time that is left.

use crate::engine::lanes::stretch_index::{self, MAX_CELL_SHIFT, StretchTable};
use crate::engine::lanes::vectors::Vectors;
use crate::engine::lanes::{BLOCK, sums};

/// Shorter cells would take too much memory on a calendar whose days grow longer.
const MIN_CELL_SHIFT: u32 = 11;

/// The index is worked out from a block's weather as it is needed, so kept weather need not hold it.
#[derive(Debug)]
pub struct StretchIndex {
    origin: i32,
    cell_shift: u32,
    /// Each stretch so far has a row with each lane's position when the stretch ends.
    ends: Vec<Vectors<i32>>,
    /// This list has the least and the greatest value in each row of `ends`.
    extremes: Vec<(i32, i32)>,
    cells: Vec<[i32; BLOCK]>,
}

impl StretchIndex {
    /// Makes an index for stretches that have about `stretch_minutes` before any are lost.
    pub fn new(origin: i32, stretch_minutes: i32) -> Self {
        // Two stretches end in one cell only if the second loses over two fifths of its time.
        let cell_minutes = (stretch_minutes * 3 / 5).max(1);
        Self {
            origin,
            cell_shift: cell_minutes.ilog2().clamp(MIN_CELL_SHIFT, MAX_CELL_SHIFT),
            ends: Vec::new(),
            extremes: Vec::new(),
            cells: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.ends.clear();
        self.extremes.clear();
        self.cells.clear();
    }

    /// Extends the index over `minute`, and returns it unless the calendar has no stretch at all.
    /// `ends_of` gives each lane's position at the end of a stretch, if the calendar has that stretch.
    pub fn cover(
        &mut self,
        minute: i32,
        mut ends_of: impl FnMut(usize) -> Option<Vectors<i32>>,
    ) -> Option<StretchTable<'_>> {
        let minutes = 1 << self.cell_shift;
        let mut start = self.origin + self.cells.len() as i32 * minutes;
        while start <= minute {
            while self
                .extremes
                .last()
                .is_none_or(|&(earliest, _)| earliest < start + minutes)
                && let Some(ends) = ends_of(self.ends.len())
            {
                self.extremes.push(sums::range(ends.lanes()));
                self.ends.push(ends);
            }
            // A lane's stretch is the first that ends after it, or else the last.
            let (_, ended) = self.extremes.split_last()?;
            let first = ended.partition_point(|&(_, latest)| latest <= start);
            let last = ended.partition_point(|&(earliest, _)| earliest < start + minutes);
            let entries = self.cells.push_mut([0; BLOCK]);
            stretch_index::fill_cell(entries, start, minutes, first, &self.ends[first..last]);
            start += minutes;
        }
        Some(StretchTable {
            cells: &self.cells,
            origin: self.origin,
            cell_shift: self.cell_shift,
            ends: self.ends.split_last()?.1,
        })
    }
}
