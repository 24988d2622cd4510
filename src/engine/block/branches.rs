//! Chooses the branches that each lane takes, and so which nodes and edges are active in it.

use super::convert::Converter;
use crate::engine::graph::{Graph, NodeId};
use crate::engine::lanes::{BLOCK, LaneSources, Mask};
use crate::engine::model::{BranchRule, Fork, Forks};
use crate::engine::sample::Streams;
use crate::engine::tick::Tick;

/// These masks hold the lanes in which each node and each branch is active. Both lists are empty if
/// nothing branches.
pub struct ActiveMasks<'a> {
    graph: &'a Graph,
    forks: Option<&'a Forks>,
    nodes: Vec<Mask>,
    branches: Vec<Mask>,
    /// While lanes are gathered, each mask is given for those lanes.
    pub(super) sources: Option<LaneSources>,
}

impl<'a> ActiveMasks<'a> {
    pub fn new(graph: &'a Graph, forks: Option<&'a Forks>) -> Self {
        Self {
            graph,
            forks,
            nodes: vec![Mask::ALL; forks.map_or(0, |_| graph.nodes.len())],
            branches: vec![Mask::ALL; forks.map_or(0, |forks| forks.branch_count)],
            sources: None,
        }
    }

    /// Returns the lanes in which a node is active, or `None` if it always is.
    #[inline]
    pub fn of_node(&self, node: NodeId) -> Option<Mask> {
        self.forks?.optional[node].then(|| self.in_lanes(self.nodes[node]))
    }

    fn in_lanes(&self, mask: Mask) -> Mask {
        match &self.sources {
            Some(sources) => sources.gather_mask(mask),
            None => mask,
        }
    }

    /// Returns the lanes in which an edge is active, or `None` if it always is.
    #[inline]
    pub fn of_edge(&self, edge_index: usize) -> Option<Mask> {
        let (forks, edge) = (self.forks?, &self.graph.edges[edge_index]);
        let branch = forks.branch_of[edge_index].map(|branch| self.in_lanes(self.branches[branch]));
        let successor = if forks.activates[edge_index] {
            None
        } else {
            self.of_node(edge.to)
        };
        let conditions = [branch, self.of_node(edge.from), successor];
        conditions
            .into_iter()
            .flatten()
            .reduce(|all, one| all & one)
    }

    /// Makes a node active in the lanes where any edge into it is active.
    #[inline]
    pub(super) fn activate(&mut self, node: NodeId) {
        if let Some(forks) = self.forks
            && forks.optional[node]
        {
            let mut active = Mask::NONE;
            for edge_index in self.graph.nodes[node].inbound.clone() {
                if forks.activates[edge_index] {
                    active |= self.of_edge(edge_index).unwrap_or(Mask::ALL);
                }
            }
            self.nodes[node] = active;
        }
    }

    /// Returns the fork that leaves `node`, if there is one.
    #[inline]
    pub(super) fn fork_at(&self, node: NodeId) -> Option<&'a Fork> {
        self.forks?.at.get(&node)
    }

    /// Chooses between the branches that leave `node`. Only a choice by date reads the node's early `finish`.
    pub(super) fn choose_branch(
        &mut self,
        node: NodeId,
        fork: &Fork,
        streams: Streams,
        finish: &[Tick],
        converter: &mut Converter<'_>,
    ) {
        let width = finish.len();
        let branches = &mut self.branches[fork.first_branch..];
        match &fork.rule {
            BranchRule::Decided(taken) => {
                for (&taken, branch) in taken.iter().zip(branches) {
                    *branch = if taken { Mask::ALL } else { Mask::NONE };
                }
            }
            BranchRule::ByChance(stream, limits) => {
                let bits = &mut [0; BLOCK][..width];
                streams.bits(*stream, bits);
                take_first_within(branches, limits, bits);
            }
            BranchRule::ByDate(limits) => {
                let own = self.graph.nodes[node].timeline;
                let without_weather = self.graph.timelines[own].without_weather;
                let spare = &mut [0; BLOCK][..width];
                let finish = converter.view(finish, own, without_weather, spare);
                take_first_within(branches, limits, finish);
            }
        }
    }
}

/// Gives each lane to the first branch whose limit its value does not pass. The last branch has no
/// limit, and takes the lanes that are left.
fn take_first_within<T: PartialOrd>(branches: &mut [Mask], limits: &[T], values: &[T]) {
    let mut left = Mask::ALL;
    for (branch, limit) in branches.iter_mut().zip(limits) {
        let within = Mask::from_fn(values.len(), |lane| values[lane] <= *limit);
        *branch = within & left;
        left &= !within;
    }
    if let Some(last) = branches.get_mut(limits.len()) {
        *last = left;
    }
}
