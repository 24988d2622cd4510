//! Where each node's start and finish lanes are kept.

use crate::engine::graph::{EdgeLag, Graph, NodeId};
use crate::engine::lanes::Sheet;
use crate::engine::tick::Tick;
use crate::schedule::Event;

pub struct Dates {
    sheet: Sheet<Tick>,
    /// By node: its pair of rows.
    slots: Vec<u32>,
    /// By node, if there are spares: the slot for its dates under a what-if.
    spares: Vec<u32>,
}

/// A slot for each node, used again once its successors are done, and the number of slots. This
/// keeps the work in the processor's cache however large the schedule.
fn reused_slots(graph: &Graph) -> (Vec<u32>, usize) {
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
    (slots, made as usize)
}

impl Dates {
    /// A slot for every node.
    pub fn kept(graph: &Graph, width: usize) -> Self {
        Self {
            sheet: Sheet::new(2 * graph.nodes.len(), width),
            slots: (0..graph.nodes.len() as u32).collect(),
            spares: Vec::new(),
        }
    }

    pub fn kept_with_spares(graph: &Graph, width: usize) -> Self {
        let (count, (spares, made)) = (graph.nodes.len() as u32, reused_slots(graph));
        Self {
            sheet: Sheet::new(2 * (graph.nodes.len() + made), width),
            slots: (0..count).collect(),
            spares: spares.into_iter().map(|slot| count + slot).collect(),
        }
    }

    /// For a forward pass alone.
    pub fn reused(graph: &Graph, width: usize) -> Self {
        let (slots, made) = reused_slots(graph);
        Self {
            sheet: Sheet::new(2 * made, width),
            slots,
            spares: Vec::new(),
        }
    }

    /// Moves a node to its spare slot, or back to its own.
    pub fn set_aside(&mut self, node: NodeId, aside: bool) {
        self.slots[node] = if aside {
            self.spares[node]
        } else {
            node as u32
        };
    }

    pub fn is_aside(&self, node: NodeId) -> bool {
        self.slots[node] as usize != node
    }

    /// Whether a node that is set aside has other dates than those in its own slot.
    pub fn has_moved(&self, node: NodeId) -> bool {
        let [start, finish] = self.span(node);
        finish != self.sheet.row(2 * node + 1) || start != self.sheet.row(2 * node)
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

    pub fn store(&mut self, node: NodeId, start: &[Tick], finish: &[Tick]) {
        let [own_start, own_finish] = self.span_mut(node);
        own_start.copy_from_slice(start);
        own_finish.copy_from_slice(finish);
    }
}
