//! Keeps only those gathered lanes in which a node has moved, and lines them up for the next node.

use std::ops::Range;

use crate::engine::graph::NodeEnds;
use crate::engine::lanes::{BLOCK, Mask, WIDTH_STEP, gather};
use crate::engine::tick::Tick;
use crate::schedule::ActivityEnd;

/// A gathering has at most this many lanes.
pub(super) const MAX_GATHERED_LANES: usize = 4096;

/// These are some of the gathered lanes, in any order, each with its lane in the block.
#[derive(Clone, Default)]
pub(super) struct LaneList {
    pub lanes: Vec<u16>,
    pub sources: Vec<u8>,
}

/// These are the lanes in which one node has moved, with its dates in them.
#[derive(Clone, Default)]
pub(super) struct MovedLanes {
    pub list: LaneList,
    pub dates: NodeEnds<Vec<Tick>>,
}

impl MovedLanes {
    pub fn len(&self) -> usize {
        self.list.lanes.len()
    }

    pub fn clear(&mut self) {
        self.list.lanes.clear();
        self.list.sources.clear();
        self.dates.start.clear();
        self.dates.finish.clear();
    }

    /// Adds the lanes that have `moved`, out of one row's `part` of a selection.
    #[inline]
    pub fn extend(
        &mut self,
        selection: &Selection,
        part: Range<usize>,
        dates: NodeEnds<&[Tick]>,
        moved: Mask,
    ) {
        let (list, count) = (&selection.list, part.len());
        // The spare lanes at the end of a row never move.
        let moved_count = moved.count() as usize;
        if moved_count == count {
            self.list.lanes.extend_from_slice(&list.lanes[part.clone()]);
            self.list.sources.extend_from_slice(&list.sources[part]);
            self.dates.start.extend_from_slice(&dates.start[..count]);
            self.dates.finish.extend_from_slice(&dates.finish[..count]);
            return;
        }
        let mut kept = [0; BLOCK];
        let kept = moved.list_lanes(&mut kept);
        append(&mut self.list.lanes, &list.lanes[part.clone()], kept);
        append(&mut self.list.sources, &list.sources[part], kept);
        append(&mut self.dates.start, dates.start, kept);
        append(&mut self.dates.finish, dates.finish, kept);
    }
}

#[inline]
fn append<T: Copy>(values: &mut Vec<T>, row: &[T], indexes: &[u8]) {
    values.extend(indexes.iter().map(|&index| row[usize::from(index)]));
}

/// A selection is the gathered lanes in which one node has to be looked at.
pub(super) struct Selection {
    /// After [`Self::close`], the sources go on through the spare lanes of the last row.
    pub list: LaneList,
    /// Each gathered lane has its index in the list, if it is in the list. Other entries are stale.
    indexes: Box<[u16; MAX_GATHERED_LANES]>,
    /// This many of the list's lanes have their entries in `indexes`.
    indexed_count: usize,
}

impl Selection {
    pub fn new() -> Self {
        Self {
            list: LaneList::default(),
            indexes: Box::new([0; _]),
            indexed_count: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.list.lanes.len()
    }

    /// Returns the number of lanes, with the spare lanes of the last row.
    pub fn width(&self) -> usize {
        self.len().next_multiple_of(WIDTH_STEP)
    }

    /// Begins again with the lanes of `first`, in their order.
    pub fn begin(&mut self, first: &LaneList) {
        self.list.lanes.clone_from(&first.lanes);
        self.list.sources.clone_from(&first.sources);
        self.indexed_count = 0;
    }

    /// Adds each of `lanes` that is not selected yet. `sources` has the source of every gathered lane.
    #[inline]
    pub fn add(&mut self, lanes: impl Iterator<Item = u16>, sources: &[u8]) {
        for (index, &lane) in self.list.lanes.iter().enumerate().skip(self.indexed_count) {
            self.indexes[usize::from(lane) % MAX_GATHERED_LANES] = index as u16;
        }
        for lane in lanes {
            let index = &mut self.indexes[usize::from(lane) % MAX_GATHERED_LANES];
            if self.list.lanes.get(usize::from(*index)) != Some(&lane) {
                *index = self.list.lanes.len() as u16;
                self.list.lanes.push(lane);
                self.list.sources.push(sources[usize::from(lane)]);
            }
        }
        self.indexed_count = self.len();
    }

    /// Ends the adding of lanes.
    pub fn close(&mut self) {
        self.list.sources.resize(self.width(), 0);
    }

    /// Returns the index of a lane that was given to [`Self::add`].
    #[inline]
    pub fn index_of(&self, lane: usize) -> usize {
        self.indexes[lane % MAX_GATHERED_LANES].into()
    }

    /// Returns the indexes that each row of at most one block has.
    pub fn rows(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.len();
        (0..count)
            .step_by(BLOCK)
            .map(move |first| first..count.min(first + BLOCK))
    }

    /// Fills `values` from one of the block's own rows.
    #[inline]
    pub fn gather(&self, values: &mut [i32], own: &[i32]) {
        gather(values, own, &self.list.sources);
    }

    /// Fills `dates` with one end of the node whose lanes began the selection.
    #[inline]
    pub fn line_up_first(
        &self,
        dates: &mut [Tick],
        moved: &MovedLanes,
        end: ActivityEnd,
        own: &[Tick],
    ) {
        let (first, rest) = dates.split_at_mut(moved.len());
        first.copy_from_slice(&moved.dates[end]);
        gather(rest, own, &self.list.sources[moved.len()..]);
    }

    /// Fills `dates` with one end of a node whose moved lanes were added to the selection.
    #[inline]
    pub fn line_up(&self, dates: &mut [Tick], moved: &MovedLanes, end: ActivityEnd, own: &[Tick]) {
        self.gather(dates, own);
        for (&lane, &date) in moved.list.lanes.iter().zip(&moved.dates[end]) {
            dates[self.index_of(lane.into())] = date;
        }
    }
}
