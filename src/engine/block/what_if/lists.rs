//! Keeps a short list for each node in one run of memory, which a pass reads in order.

use std::ops::Index;

use crate::engine::graph::NodeId;

pub(super) struct NodeLists<T> {
    /// Each node's list begins at its entry here, and ends at the next entry.
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> From<Vec<Vec<T>>> for NodeLists<T> {
    fn from(lists: Vec<Vec<T>>) -> Self {
        let (mut starts, mut items) = (vec![0], Vec::new());
        for list in lists {
            items.extend(list);
            starts.push(items.len());
        }
        Self { starts, items }
    }
}

impl<T> Index<NodeId> for NodeLists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, id: NodeId) -> &[T] {
        &self.items[self.starts[id]..self.starts[id + 1]]
    }
}
