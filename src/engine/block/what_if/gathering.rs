//! Gathers the lanes that several what-ifs change into one row, with the minutes that they change to.

use std::ops::Range;

use super::change::{Minutes, WhatIf};
use crate::engine::graph::NodeId;
use crate::engine::lanes::{BLOCK, LaneSources, Mask};

/// A patch is what one what-if does to one node, in that what-if's gathered lanes.
pub(super) struct Patch {
    pub node: NodeId,
    pub what_if: WhatIf,
    pub lanes: Range<usize>,
    /// The minutes for those lanes begin at this index in [`Gathering::minutes`].
    first_minutes: usize,
}

#[derive(Default)]
pub(super) struct Gathering {
    pub sources: LaneSources,
    /// Each part has the index of a what-if, and the gathered lanes that belong to it.
    parts: Vec<(usize, Range<usize>)>,
    patches: Vec<Patch>,
    minutes: Vec<i32>,
}

impl Gathering {
    pub fn is_empty(&self) -> bool {
        self.sources.count() == 0
    }

    pub fn is_full(&self) -> bool {
        self.sources.count() == BLOCK
    }

    pub fn clear(&mut self) {
        self.sources = LaneSources::default();
        self.parts.clear();
        self.patches.clear();
        self.minutes.clear();
    }

    /// Adds as many of a what-if's `lanes` as there is room for, and returns the others. `changed` has
    /// the nodes that the what-if changes, with their minutes in all the lanes of the block.
    pub fn add(
        &mut self,
        index: usize,
        what_if: WhatIf,
        lanes: Mask,
        changed: &[(NodeId, Minutes)],
    ) -> Mask {
        let first = self.sources.count();
        let left = self.sources.take(lanes);
        let taken = first..self.sources.count();
        for (node, minutes) in changed {
            self.patches.push(Patch {
                node: *node,
                what_if,
                lanes: taken.clone(),
                first_minutes: self.minutes.len(),
            });
            let sources = &self.sources.all()[taken.clone()];
            self.minutes
                .extend(sources.iter().map(|&source| minutes[usize::from(source)]));
        }
        self.parts.push((index, taken));
        self.patches.sort_by_key(|patch| patch.node);
        left
    }

    /// Returns all the patches, in the order of their nodes.
    pub fn patches(&self) -> &[Patch] {
        &self.patches
    }

    pub fn patches_at(&self, id: NodeId) -> &[Patch] {
        let first = self.patches.partition_point(|patch| patch.node < id);
        let count = self.patches[first..]
            .iter()
            .take_while(|patch| patch.node == id)
            .count();
        &self.patches[first..first + count]
    }

    /// Fills `gathered` with a node's minutes: those of its `patches`, and elsewhere the block's `own`.
    #[inline]
    pub fn gather_minutes(&self, gathered: &mut [i32], own: &[i32], patches: &[Patch]) {
        self.sources.gather(gathered, own);
        for patch in patches {
            let minutes = &self.minutes[patch.first_minutes..][..patch.lanes.len()];
            gathered[patch.lanes.clone()].copy_from_slice(minutes);
        }
    }

    /// Returns each gathered lane, with the index of its what-if and with its lane in the block.
    pub fn lanes(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.parts.iter().flat_map(|(index, lanes)| {
            lanes
                .clone()
                .map(|lane| (lane, *index, self.sources.source_of(lane)))
        })
    }
}
