//! Compiles the key milestones: the nodes that give each one its finish, and its damages.

use crate::Problem;
use crate::engine::graph::{NodeId, Placement};
use crate::engine::tick::{EARLIEST, Pass, Tick, tick_at};
use crate::engine::{Network, Quantity};
use crate::risk::{KeyMilestone, MAX_KEY_MILESTONES, MilestoneList};
use crate::schedule::Row;

/// A set has one bit for each compiled milestone.
type MilestoneSet = u64;
const _: () = assert!(MAX_KEY_MILESTONES <= MilestoneSet::BITS as usize);

/// This is a key milestone that has work left.
#[derive(Debug)]
pub struct CompiledMilestone {
    pub terms: KeyMilestone,
    /// The finish is no earlier than this tick of the union timeline, because some work finished then.
    pub finish_floor: Tick,
}

#[derive(Debug, Default)]
pub struct CompiledMilestones {
    pub all: Vec<CompiledMilestone>,
    /// Each node has the milestones that finish no earlier than it does. The list may be empty.
    by_node: Vec<MilestoneSet>,
    /// Milestones that have finished late cost this much in every iteration.
    pub incurred_damages: f64,
    /// This is the project's row, if any milestone has damages.
    pub charged_to: Option<Row>,
    /// There are damages, and they count towards the cost target.
    pub damages_in_target: bool,
}

impl CompiledMilestones {
    pub(super) fn new(
        network: &Network,
        list: &MilestoneList,
        cost_target: Row,
        warnings: &mut Vec<Problem>,
    ) -> Self {
        let (schedule, root) = (&network.schedule, network.outline.root());
        let mut milestones = Self::default();
        for &terms in &list.all {
            let planned = &network.planned[terms.row];
            if terms.has_damages() {
                milestones.charged_to = Some(root);
                milestones.damages_in_target = cost_target == root;
            } else if terms.damages_per_day > 0.0 {
                let problem = Problem::new("it has no required date, so its damages cost nothing")
                    .remedy("Give the key milestone a required date");
                warnings.push(problem.about(schedule.describe(terms.row)));
            }
            // Every run keeps the project's finishes, so the project is needed here only for damages.
            if planned.has_work_left() && (terms.row != root || terms.has_damages()) {
                milestones.add(network, terms);
            } else if let Some(finish) = planned.date(Quantity::EarlyFinish) {
                milestones.incurred_damages += terms.damages_at(finish);
            }
        }
        for &row in &list.left_out {
            let cause = format!(
                "it is left out of the key milestones, with any damages, because the limit is {MAX_KEY_MILESTONES}"
            );
            let problem = Problem::new(cause).remedy("Remove another key milestone");
            warnings.push(problem.about(schedule.describe(row)));
        }
        milestones
    }

    fn add(&mut self, network: &Network, terms: KeyMilestone) {
        let graph = &network.graph;
        let bit = 1 << self.all.len();
        self.by_node.resize(graph.nodes.len(), 0);
        let rows: Vec<Row> = match terms.row {
            row if row == network.outline.root() => {
                self.by_node[graph.finish] |= bit;
                Vec::new()
            }
            Row::Wbs(element) => network.outline.below(element).collect(),
            activity => vec![activity],
        };
        let mut finish_floor = EARLIEST;
        for activity in rows.into_iter().filter_map(Row::activity) {
            match &graph.placements[activity.get()] {
                Placement::Scheduled(at) => self.by_node[at.node] |= bit,
                Placement::Fixed { early, .. } if graph.summaries_include_finished_work => {
                    let time = graph.time(graph.union_timeline);
                    finish_floor = finish_floor.max(tick_at(time, early.finish, Pass::Forward));
                }
                _ => {}
            }
        }
        self.all.push(CompiledMilestone {
            terms,
            finish_floor,
        });
    }

    /// Returns true if a node's finish is, or is a part of, any milestone's finish.
    #[inline]
    pub fn reads(&self, node: NodeId) -> bool {
        self.by_node.get(node).is_some_and(|&set| set != 0)
    }

    /// Returns the indexes of the milestones whose finishes depend on a node's.
    pub fn reading(&self, node: NodeId) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(move |index| self.by_node[node] & (1 << index) != 0)
    }

    /// Returns the damages that one more week adds to the cost target, if every milestone is late.
    pub fn weekly_damages_in_target(&self) -> f64 {
        let mut total = 0.0;
        for milestone in &self.all {
            if self.damages_in_target && milestone.terms.has_damages() {
                total += 7.0 * milestone.terms.damages_per_day;
            }
        }
        total
    }
}
