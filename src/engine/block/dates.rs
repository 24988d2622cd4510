//! Where each node's start and finish lanes are kept.

use crate::engine::graph::{EdgeLag, Graph, NodeId};
use crate::engine::lanes::Sheet;
use crate::engine::tick::Tick;
use crate::schedule::Event;

pub struct Dates {
    sheet: Sheet<Tick>,
    /// By node: its pair of rows.
    pub slots: Vec<u32>,
}

impl Dates {
    /// A slot for every node, then `spare` more.
    pub fn kept(graph: &Graph, spare: usize, width: usize) -> Self {
        let count = graph.nodes.len();
        Self {
            sheet: Sheet::new(2 * (count + spare), width),
            slots: (0..count as u32).collect(),
        }
    }

    /// For a forward pass alone. A node's slot is used again once its successors are done, which
    /// keeps the work in the processor's cache however large the schedule.
    pub fn reused(graph: &Graph, width: usize) -> Self {
        let count = graph.nodes.len();
        let mut last_read: Vec<NodeId> = (0..count).collect();
        for edge in &graph.edges {
            last_read[edge.from] = last_read[edge.from].max(edge.to);
            if let EdgeLag::Share { of, .. } = edge.lag {
                last_read[of.node] = last_read[of.node].max(edge.to);
            }
        }
        last_read[graph.finish] = count;
        let mut by_last_read: Vec<NodeId> = (0..count).collect();
        by_last_read.sort_by_key(|&node| last_read[node]);
        let mut ending = by_last_read.into_iter().peekable();
        let (mut slots, mut free, mut made) = (Vec::with_capacity(count), Vec::new(), 0);
        for node in 0..count {
            slots.push(free.pop().unwrap_or_else(|| {
                made += 1;
                made - 1
            }));
            while let Some(ended) = ending.next_if(|&ended| last_read[ended] == node) {
                free.push(slots[ended]);
            }
        }
        Self {
            sheet: Sheet::new(2 * made as usize, width),
            slots,
        }
    }

    #[inline]
    pub fn lanes(&self, node: NodeId, event: Event) -> &[Tick] {
        self.sheet
            .row(2 * self.slots[node] as usize + event as usize)
    }

    /// Its start, then its finish.
    #[inline]
    pub fn span(&self, node: NodeId) -> [&[Tick]; 2] {
        [
            self.lanes(node, Event::Start),
            self.lanes(node, Event::Finish),
        ]
    }

    #[inline]
    pub fn span_mut(&mut self, node: NodeId) -> [&mut [Tick]; 2] {
        self.sheet.rows_mut(2 * self.slots[node] as usize)
    }

    /// Whether two slots hold the same dates.
    pub fn same(&self, a: u32, b: u32) -> bool {
        let row = |slot: u32, end: usize| self.sheet.row(2 * slot as usize + end);
        row(a, 1) == row(b, 1) && row(a, 0) == row(b, 0)
    }

    pub fn store(&mut self, node: NodeId, start: &[Tick], finish: &[Tick]) {
        let [own_start, own_finish] = self.span_mut(node);
        own_start.copy_from_slice(start);
        own_finish.copy_from_slice(finish);
    }
}
