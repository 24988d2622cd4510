//! Stores each node's start and finish lanes, in a pair of rows that is called a slot.
//!
//! Memory is slower than the arithmetic, so a slot is used again as soon as nothing will read it. That
//! keeps the work in the processor's cache however large the schedule.

use crate::engine::graph::{EdgeLag, Graph, NodeEnds, NodeId, Role};
use crate::engine::lanes::LaneBuffer;
use crate::engine::tick::Tick;
use crate::schedule::ActivityEnd;

pub struct Dates {
    rows: LaneBuffer<Tick>,
    /// This list has the slot of each node.
    slots: Vec<u32>,
}

/// A layout has the slot of each node, and the number of different slots.
struct SlotLayout {
    slots: Vec<u32>,
    count: usize,
}

impl SlotLayout {
    fn one_for_each_node(graph: &Graph) -> Self {
        let count = graph.nodes.len();
        Self {
            slots: (0..count as u32).collect(),
            count,
        }
    }

    /// Gives a slot to each step of a pass. `last_read` has the last step that reads each step's dates.
    /// A step that is read after the end of the pass has a slot to itself.
    fn shared(last_read: &[usize]) -> Self {
        let step_count = last_read.len();
        let mut by_last_read: Vec<usize> = (0..step_count).collect();
        by_last_read.sort_by_key(|&step| last_read[step]);
        let mut ending = by_last_read.into_iter().peekable();
        let mut slots = Vec::with_capacity(step_count);
        let mut unused = Vec::new();
        let mut count = 0;
        for (step, &last) in last_read.iter().enumerate() {
            if last < step_count
                && let Some(slot) = unused.pop()
            {
                slots.push(slot);
            } else {
                slots.push(count as u32);
                count += 1;
            }
            while let Some(ended) = ending.next_if(|&ended| last_read[ended] == step) {
                unused.push(slots[ended]);
            }
        }
        Self { slots, count }
    }

    /// Early dates last until the node's successors are done. The project's finish lasts to the end.
    fn for_forward_pass(graph: &Graph) -> Self {
        let mut last_read: Vec<NodeId> = (0..graph.nodes.len()).collect();
        for edge in &graph.edges {
            last_read[edge.from] = last_read[edge.from].max(edge.to);
            if let EdgeLag::Share { of, .. } = edge.lag {
                last_read[of.node] = last_read[of.node].max(edge.to);
            }
        }
        last_read[graph.finish] = graph.nodes.len();
        Self::shared(&last_read)
    }

    /// Late dates last until the node's predecessors are done, or to the end if an envelope needs them.
    fn for_backward_pass(graph: &Graph) -> Self {
        let count = graph.nodes.len();
        let step = |node: NodeId| count - 1 - node;
        let mut last_read: Vec<usize> = (0..count).collect();
        for edge in &graph.edges {
            last_read[step(edge.to)] = last_read[step(edge.to)].max(step(edge.from));
            if graph.nodes[edge.to].role == Role::Envelope {
                last_read[step(edge.from)] = count;
            }
        }
        for id in 0..count {
            if !graph.is_whole_activity(id) {
                last_read[step(id)] = count;
            }
        }
        let mut layout = Self::shared(&last_read);
        layout.slots.reverse();
        layout
    }
}

impl Dates {
    fn new(layout: SlotLayout, width: usize) -> Self {
        Self {
            rows: LaneBuffer::new(2 * layout.count, width),
            slots: layout.slots,
        }
    }

    /// Makes dates with no lanes, for a pass that will not run.
    pub fn unused(graph: &Graph) -> Self {
        Self::stored(graph, 0)
    }

    /// Makes dates with a slot for every node.
    pub fn stored(graph: &Graph, width: usize) -> Self {
        Self::new(SlotLayout::one_for_each_node(graph), width)
    }

    /// Makes dates with shared slots, for a forward pass that nothing reads afterwards.
    pub fn streaming_forward(graph: &Graph, width: usize) -> Self {
        Self::new(SlotLayout::for_forward_pass(graph), width)
    }

    /// Makes dates with shared slots, for a backward pass that is read as it goes.
    pub fn streaming_backward(graph: &Graph, width: usize) -> Self {
        Self::new(SlotLayout::for_backward_pass(graph), width)
    }

    pub fn slot_count(&self) -> usize {
        self.slots.iter().max().map_or(0, |&last| last as usize + 1)
    }

    #[inline]
    pub fn slot(&self, node: NodeId) -> usize {
        self.slots[node] as usize
    }

    #[inline]
    pub fn lanes(&self, node: NodeId, event: ActivityEnd) -> &[Tick] {
        let is_finish = event == ActivityEnd::Finish;
        self.rows.row(2 * self.slot(node) + usize::from(is_finish))
    }

    #[inline]
    pub fn span(&self, node: NodeId) -> NodeEnds<&[Tick]> {
        let slot = self.slot(node);
        NodeEnds {
            start: self.rows.row(2 * slot),
            finish: self.rows.row(2 * slot + 1),
        }
    }

    #[inline]
    pub fn span_mut(&mut self, node: NodeId) -> NodeEnds<&mut [Tick]> {
        let (start, finish) = self.rows.pair_mut(2 * self.slot(node));
        NodeEnds { start, finish }
    }

    pub fn store(&mut self, node: NodeId, start: &[Tick], finish: &[Tick]) {
        let span = self.span_mut(node);
        span.start.copy_from_slice(start);
        span.finish.copy_from_slice(finish);
    }
}
