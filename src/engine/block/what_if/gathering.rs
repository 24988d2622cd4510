//! Gathers the lanes that several what-ifs change, with the minutes that they change to.

use std::ops::Range;

use super::change::{Minutes, WhatIf};
use crate::engine::graph::NodeId;
use crate::engine::lanes::Mask;

/// A patch is what one what-if does to one node, in that what-if's gathered lanes.
pub(super) struct Patch {
    pub node: NodeId,
    pub what_if: WhatIf,
    pub lanes: Range<usize>,
    /// The minutes for those lanes begin at this index in [`Gathering::minutes`].
    first_minutes: usize,
}

/// Each gathered lane is one iteration of the block under one what-if.
pub(super) struct Gathering {
    /// Each gathered lane has its lane in the block here.
    pub sources: Vec<u8>,
    max_lanes: usize,
    /// Each part has the index of a what-if, and the gathered lanes that belong to it.
    parts: Vec<(usize, Range<usize>)>,
    patches: Vec<Patch>,
    minutes: Vec<i32>,
}

impl Gathering {
    pub fn new(max_lanes: usize) -> Self {
        Self {
            sources: Vec::new(),
            max_lanes,
            parts: Vec::new(),
            patches: Vec::new(),
            minutes: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.sources.len() == self.max_lanes
    }

    pub fn clear(&mut self) {
        self.sources.clear();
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
        mut lanes: Mask,
        changed: &[(NodeId, Minutes)],
    ) -> Mask {
        let first = self.sources.len();
        for source in lanes.lanes().take(self.max_lanes - first) {
            self.sources.push(source as u8);
            lanes.set(source, false);
        }
        let taken = first..self.sources.len();
        for (node, minutes) in changed {
            self.patches.push(Patch {
                node: *node,
                what_if,
                lanes: taken.clone(),
                first_minutes: self.minutes.len(),
            });
            let sources = &self.sources[taken.clone()];
            self.minutes
                .extend(sources.iter().map(|&source| minutes[usize::from(source)]));
        }
        self.parts.push((index, taken));
        self.patches.sort_by_key(|patch| patch.node);
        lanes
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

    /// Returns the minutes that a patch gives to each of its lanes.
    pub fn minutes_of(&self, patch: &Patch) -> &[i32] {
        &self.minutes[patch.first_minutes..][..patch.lanes.len()]
    }

    /// Returns each gathered lane, with the index of its what-if and with its lane in the block.
    pub fn lanes(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.parts.iter().flat_map(|(index, lanes)| {
            lanes
                .clone()
                .map(|lane| (lane, *index, self.sources[lane].into()))
        })
    }
}
