//! Keeps only those gathered lanes in which a node has moved, and lines them up for the next node.

use std::ops::Range;

use crate::engine::graph::NodeEnds;
use crate::engine::lanes::{BLOCK, KeptLanes, Mask, WIDTH_STEP, gather_numbers, keep_chosen};
use crate::engine::tick::Tick;
use crate::schedule::ActivityEnd;

/// A gathering has at most this many lanes.
pub(super) const MAX_GATHERED_LANES: usize = 8192;

/// These are some of the gathered lanes, in any order, each with its lane in the block.
#[derive(Clone, Default)]
pub(super) struct LaneList {
    pub lanes: Vec<u16>,
    pub sources: Vec<u8>,
}

/// These are the lanes in which one node has moved, with its dates in them.
#[derive(Clone, Default)]
pub(super) struct MovedLanes {
    /// Only this many values at the front of each list have a meaning.
    count: usize,
    list: LaneList,
    pub dates: NodeEnds<Vec<Tick>>,
}

impl MovedLanes {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn lanes(&self) -> &[u16] {
        &self.list.lanes[..self.count]
    }

    pub fn clear(&mut self) {
        self.count = 0;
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
        let (count, width) = (self.count, dates.start.len());
        if self.list.lanes.len() < count + width {
            self.list.lanes.resize(count + width, 0);
            self.list.sources.resize(count + width, 0);
            self.dates.start.resize(count + width, 0);
            self.dates.finish.resize(count + width, 0);
        }
        let kept = KeptLanes {
            lanes: &mut self.list.lanes[count..],
            sources: &mut self.list.sources[count..],
            dates: [
                &mut self.dates.start[count..],
                &mut self.dates.finish[count..],
            ],
        };
        // The spare lanes at the end of a row never move.
        let (list, row) = (&selection.list, part.start..part.start + width);
        let (lanes, sources) = (&list.lanes[row.clone()], &list.sources[row]);
        self.count += keep_chosen(kept, lanes, sources, [dates.start, dates.finish], &moved);
    }
}

/// A selection is the gathered lanes in which one node has to be looked at.
pub(super) struct Selection {
    /// After [`Self::close`], the list goes on through the spare lanes of the last row.
    pub list: LaneList,
    count: usize,
    /// Each gathered lane in the list has its index there, plus `first_mark`. Lower marks are stale.
    marks: Box<[u32; MAX_GATHERED_LANES]>,
    first_mark: u32,
    /// This many of the list's lanes have their marks.
    marked_count: usize,
}

impl Selection {
    pub fn new() -> Self {
        Self {
            list: LaneList::default(),
            count: 0,
            marks: Box::new([0; _]),
            first_mark: 1,
            marked_count: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// Returns the number of lanes, with the spare lanes of the last row.
    pub fn width(&self) -> usize {
        self.count.next_multiple_of(WIDTH_STEP)
    }

    /// Begins again with the lanes of `first`, in their order.
    pub fn begin(&mut self, first: &MovedLanes) {
        self.count = first.count;
        first.lanes().clone_into(&mut self.list.lanes);
        first.list.sources[..first.count].clone_into(&mut self.list.sources);
        self.first_mark += self.marked_count as u32;
        self.marked_count = 0;
        if self.first_mark > u32::MAX / 2 {
            self.marks.fill(0);
            self.first_mark = 1;
        }
    }

    /// Adds each of `lanes` that is not selected yet. `sources` has the source of every gathered lane.
    #[inline]
    pub fn add(&mut self, lanes: impl ExactSizeIterator<Item = u16>, sources: &[u8]) {
        let (marks, first_mark, old_count) = (&mut *self.marks, self.first_mark, self.count);
        let unmarked = &self.list.lanes[self.marked_count..];
        for (mark, &lane) in (first_mark + self.marked_count as u32..).zip(unmarked) {
            marks[usize::from(lane) % MAX_GATHERED_LANES] = mark;
        }
        // Each lane is written to the end of the list, and stays there only if it is new. Whether it is
        // new cannot be foreseen, so a branch would be slower.
        self.list.lanes.resize(old_count + lanes.len(), 0);
        let (list, mut count) = (&mut self.list.lanes[..], old_count);
        for lane in lanes {
            list[count] = lane;
            count += usize::from(marks[usize::from(lane) % MAX_GATHERED_LANES] < first_mark);
        }
        self.list.lanes.truncate(count);
        let added = &self.list.lanes[old_count..];
        for (mark, &lane) in (first_mark + old_count as u32..).zip(added) {
            marks[usize::from(lane) % MAX_GATHERED_LANES] = mark;
        }
        self.list
            .sources
            .extend(added.iter().map(|&lane| sources[usize::from(lane)]));
        (self.count, self.marked_count) = (count, count);
    }

    /// Ends the adding of lanes.
    pub fn close(&mut self) {
        self.list.lanes.resize(self.width(), 0);
        self.list.sources.resize(self.width(), 0);
    }

    /// Returns the index of a lane that was given to [`Self::add`].
    #[inline]
    pub fn index_of(&self, lane: usize) -> usize {
        (self.marks[lane % MAX_GATHERED_LANES] - self.first_mark) as usize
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
        gather_numbers(values, own, &self.list.sources);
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
        first.copy_from_slice(&moved.dates[end][..moved.len()]);
        gather_numbers(rest, own, &self.list.sources[moved.len()..]);
    }

    /// Fills `dates` with one end of a node whose moved lanes were added to the selection.
    #[inline]
    pub fn line_up(&self, dates: &mut [Tick], moved: &MovedLanes, end: ActivityEnd, own: &[Tick]) {
        self.gather(dates, own);
        for (&lane, &date) in moved.lanes().iter().zip(&moved.dates[end]) {
            dates[self.index_of(lane.into())] = date;
        }
    }
}
