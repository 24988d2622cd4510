//! Replays the plan or a simulation, to count where each link drives and what drives one row.
//!
//! A run keeps none of these counts, so it pays nothing for them.

use std::collections::HashMap;
use std::hash::Hash;

use super::block::{Block, PassMode, Trace};
use super::graph::{NodeId, Placement};
use super::lanes::{BLOCK, GROUP, Mask};
use super::model::{CompiledModel, Inputs};
use super::network::Network;
use super::outcome::Detail;
use super::run::{Batch, Control, Settings, Stopped, run_blocks};
use super::sample::Streams;
use super::simulate::{bytes_per_worker, pass_mode_for};
use super::tick::{EARLIEST, Pass, Tick, instant_of};
use crate::schedule::{ActivityEnd, ActivityIndex, Row, Schedule, Span};

/// A replay repeats the deterministic schedule, which counts as one iteration, or a simulation's draws.
#[derive(Clone, Copy)]
pub enum Replay<'a> {
    Plan(&'a Network),
    Simulation(&'a CompiledModel, Settings),
}

/// A link can set the dates of its own successor and, if that is a summary, of the activities below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LinkTo {
    /// This is the link's index among the schedule's links.
    pub link: usize,
    pub row: Row,
}

impl Replay<'_> {
    /// Returns the number of iterations in which each link set the dates of each row that it limits.
    /// A link that limits no remaining work has no entry.
    pub fn count_driving_links(self, control: &Control) -> Result<HashMap<LinkTo, u64>, Stopped> {
        let schedule = &self.network().schedule;
        self.count(control, |block, streams| {
            block.run(streams, |_, _| {});
            driving_links(block, schedule)
        })
    }

    /// Returns the number of iterations in which each unfinished activity was on a driving chain to the
    /// finish of `target`. An activity that never was has no entry.
    pub fn count_driving_activities(
        self,
        target: Row,
        control: &Control,
    ) -> Result<HashMap<ActivityIndex, u64>, Stopped> {
        let graph = &self.network().graph;
        let is_in_target = nodes_of(self.network(), target);
        let mut counts = self.count(control, |block, streams| {
            let last_nodes = run_and_find_last(block, streams, &is_in_target);
            let mut trace = Trace::new(graph);
            trace.follow_all(block, &last_nodes);
            let mut on_chain = HashMap::new();
            for (id, node) in graph.nodes.iter().enumerate() {
                if let Some(row @ Row::Activity(activity)) = node.owner
                    && trace.critical(id).any()
                    && graph.scheduled(row).is_some()
                {
                    *on_chain.entry(activity).or_default() |= trace.critical(id);
                }
            }
            on_chain
        })?;
        counts.retain(|_, count| *count > 0);
        Ok(counts)
    }

    fn network(&self) -> &Network {
        match self {
            Self::Plan(network) => network,
            Self::Simulation(model, _) => &model.network,
        }
    }

    /// Adds up the masks that `run_block` returns for each block.
    fn count<K: Eq + Hash + Send>(
        self,
        control: &Control,
        run_block: impl Fn(&mut Block<'_>, Streams) -> HashMap<K, Mask> + Sync,
    ) -> Result<HashMap<K, u64>, Stopped> {
        let graph = &self.network().graph;
        let add = |counts: &mut HashMap<K, u64>, masks: HashMap<K, Mask>, counted: Mask| {
            for (key, mask) in masks {
                *counts.entry(key).or_default() += u64::from((mask & counted).count());
            }
        };
        let mut all = HashMap::new();
        let Self::Simulation(model, settings) = self else {
            let inputs = Inputs::certain(graph);
            let mut block = Block::new(graph, &inputs, GROUP, PassMode::BothStored);
            let masks = run_block(&mut block, Streams::default());
            add(&mut all, masks, Mask::first(1));
            return Ok(all);
        };
        let mode = pass_mode_for(model, Detail::Headline);
        let make_worker = || {
            (
                Block::new(graph, &model.inputs, BLOCK, mode),
                HashMap::new(),
            )
        };
        let run_batch = |(block, counts): &mut (Block<'_>, HashMap<K, u64>), batch: &Batch| {
            add(counts, run_block(block, batch.streams), batch.counted);
            Ok(())
        };
        let bytes = bytes_per_worker(model, mode);
        for (_, counts) in run_blocks(&settings, control, bytes, make_worker, run_batch)? {
            for (key, count) in counts {
                *all.entry(key).or_default() += count;
            }
        }
        Ok(all)
    }
}

/// Returns the lanes in which each link drives. A link may reach an activity through relays, and it
/// drives only where every edge on that way does.
fn driving_links(block: &Block<'_>, schedule: &Schedule) -> HashMap<LinkTo, Mask> {
    let graph = block.conditions.graph;
    let mut masks: HashMap<LinkTo, Mask> = HashMap::with_capacity(schedule.links.len());
    let mut pending = Vec::new();
    for (activity, _) in schedule.indexed_activities() {
        let row = Row::Activity(activity);
        let Some(at) = graph.scheduled(row) else {
            continue;
        };
        let active = block.conditions.active.of_node(at.node);
        pending.push((at.node, active.unwrap_or(Mask::ALL)));
        while let Some((id, lanes)) = pending.pop() {
            for (edge_index, edge) in graph.forward_edges_into(id) {
                let driving = lanes & block.forward.drives[edge_index];
                if let Some(link) = edge.link {
                    *masks.entry(LinkTo { link, row }).or_default() |= driving;
                    if let row @ Row::Wbs(_) = schedule.links[link].successor {
                        *masks.entry(LinkTo { link, row }).or_default() |= driving;
                    }
                } else if graph.activity_shown_by(edge.from).is_none() {
                    pending.push((edge.from, driving));
                }
            }
        }
    }
    masks
}

/// Returns a flag for each node, which is set if the node's finish can be the finish of `target`.
fn nodes_of(network: &Network, target: Row) -> Vec<bool> {
    let graph = &network.graph;
    let mut flags = vec![false; graph.nodes.len()];
    if target == network.outline.root() {
        flags[graph.finish] = true;
        return flags;
    }
    let rows = match target {
        Row::Activity(_) => vec![target],
        Row::Wbs(element) => network.outline.below(element).collect(),
    };
    for at in rows.into_iter().filter_map(|row| graph.scheduled(row)) {
        flags[at.node] = true;
    }
    flags
}

/// Runs a block. Returns each flagged node, with the lanes in which no flagged node finishes later.
fn run_and_find_last(
    block: &mut Block<'_>,
    streams: Streams,
    is_flagged: &[bool],
) -> Vec<(NodeId, Mask)> {
    let mut latest: [Tick; BLOCK] = [EARLIEST; BLOCK];
    let mut compared = Vec::new();
    block.run(streams, |block, id| {
        if !is_flagged[id] {
            return;
        }
        let conditions = &mut block.conditions;
        let graph = conditions.graph;
        let mut finish = block.forward.early.lanes(id, ActivityEnd::Finish).to_vec();
        let (from, to) = (graph.nodes[id].timeline, graph.union_timeline);
        (conditions.converter).convert(&mut finish, from, to, Pass::Forward);
        let active = conditions.active.of_node(id).unwrap_or(Mask::ALL);
        let not_earlier = active & Mask::from_fn(finish.len(), |lane| finish[lane] >= latest[lane]);
        let later = active & Mask::from_fn(finish.len(), |lane| finish[lane] > latest[lane]);
        for lane in later.lanes() {
            latest[lane] = finish[lane];
        }
        compared.push((id, not_earlier, later));
    });
    let mut not_passed = Mask::ALL;
    let mut last_nodes = Vec::new();
    for (id, not_earlier, later) in compared.into_iter().rev() {
        last_nodes.push((id, not_earlier & not_passed));
        not_passed &= !later;
    }
    last_nodes
}

/// Returns the planned early dates of the activities of other projects, as this project's links see them.
pub fn dates_in_other_projects(network: &Network) -> HashMap<Row, Span> {
    let graph = &network.graph;
    let mut dates = HashMap::new();
    if network.schedule.projects.len() == 1 {
        return dates;
    }
    let inputs = Inputs::certain(graph);
    let mut block = Block::new(graph, &inputs, GROUP, PassMode::BothStored);
    block.run(Streams::default(), |_, _| {});
    for (index, activity) in network.schedule.indexed_activities() {
        if (network.schedule).is_part_of(activity.project, network.outline.project) {
            continue;
        }
        let span = match graph.placements[index.get()] {
            Placement::Absent => continue,
            Placement::Fixed { early, .. } => early,
            Placement::Scheduled(at) => {
                let time = graph.time(graph.nodes[at.node].timeline);
                let date = |end| instant_of(time, block.forward.early.lanes(at.node, end)[0]);
                Span {
                    start: at.shown_start.unwrap_or(date(ActivityEnd::Start)),
                    finish: date(ActivityEnd::Finish),
                }
            }
        };
        dates.insert(Row::Activity(index), span);
    }
    dates
}
